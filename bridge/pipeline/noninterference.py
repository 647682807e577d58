"""The premises of `exact_by_noninterference`, built as in `coq/Bridge/Parts.v`."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from typing import TypeVar

from bridge.ir.assertions import Apply, star
from bridge.ir.goals import Pair, Sequent, validity, variables
from bridge.ir.programs import Call, Statement, statements
from bridge.ir.structures import Implementation, Method, Part, Relation, Structure
from bridge.ir.terms import TRUE, Op, Term, Var, conjunction, free_variables, instantiation
from bridge.obligations import Obligation
from bridge.results import Kind

_RESTRICTED_LAYOUT = ""
T = TypeVar("T")


def separated(obligation: Obligation) -> Structure | None:
    """The composite of a pair, with parts of which the two methods touch none in common.

    Where both touch one nested composite, its own parts take its place.
    """
    if obligation.kind is not Kind.PAIR or not obligation.suite.parts:
        return None
    whole, opened = obligation.structure, set[str]()
    while True:
        parts = tuple(_parts_within(whole, opened))
        structure = replace(whole, heap=replace(_heap(whole), parts=parts))
        first, second = (touched_parts(structure, method) for method in obligation.methods)
        shared = [part for part in first if any(part is other for other in second)]
        if not shared:
            return structure
        if not all(_heap(part.structure).parts for part in shared):
            return None
        opened |= {part.structure.name for part in shared}


def _heap(structure: Structure) -> Implementation:
    assert structure.heap is not None
    return structure.heap


def _parts_within(structure: Structure, opened: set[str]) -> Iterator[Part]:
    for part in _heap(structure).parts:
        if part.structure.name not in opened:
            yield part
            continue
        for inner in _parts_within(part.structure, opened):
            root, field = part.first_root + inner.first_root, part.first_field + inner.first_field
            yield Part(f"{part.name}.{inner.name}", inner.structure, root, field)


def touched_parts(structure: Structure, method: Method) -> list[Part]:
    """The parts whose roots the method's code uses. Coq checks that it needs no others."""
    heap = _heap(structure)
    used = set(_used_roots(heap, heap.methods[method.name]))
    roots = range(len(heap.roots))
    return [part for part in heap.parts if not used.isdisjoint(_roots_in(part, roots))]


def _roots_in(part: Part, roots: Sequence[T]) -> Sequence[T]:
    return roots[part.first_root :][: len(_heap(part.structure).roots)]


def _fields_in(part: Part, state: Sequence[T]) -> Sequence[T]:
    return state[part.first_field :][: len(part.structure.model.fields)]


def _used_roots(heap: Implementation, procedure: str) -> Iterator[int]:
    """A root that is only handed on to the composite's own code is followed there."""
    of_parts = {name for part in heap.parts for name in _heap(part.structure).methods.values()}
    visits = [(procedure, {root: root for root in range(len(heap.roots))})]
    for name, roots in visits:  # Grows as it goes. `roots` says which parameter holds which root.
        for statement in statements(heap.procedures[name].body):
            terms = _terms_of(statement)
            if isinstance(statement, Call) and statement.procedure not in of_parts:
                passed = {
                    position: roots[arg.index]
                    for position, arg in enumerate(statement.args)
                    if isinstance(arg, Var) and arg.index in roots
                }
                if (statement.procedure, passed) not in visits:
                    visits.append((statement.procedure, passed))
                terms = [arg for arg in statement.args if not isinstance(arg, Var)]
            yield from (roots[v.index] for v in free_variables(terms) if v.index in roots)


def _terms_of(statement: Statement) -> list[Term]:
    if isinstance(statement, Call):
        return list(statement.args)
    members = (getattr(statement, field.name) for field in fields(statement))
    return [member for member in members if isinstance(member, Term)]


def restriction(structure: Structure, chosen: Sequence[Part]) -> Structure:
    """The composite with a layout of only the chosen parts."""
    heap = _heap(structure)
    whole = heap.predicates[heap.layout]
    roots, state = whole.parameters[: len(heap.roots)], whole.parameters[len(heap.roots) :]
    body = star(
        Apply(_heap(part.structure).layout, (*_roots_in(part, roots), *_fields_in(part, state)))
        for part in chosen
    )
    layout = replace(whole, name=_RESTRICTED_LAYOUT, body=body)
    predicates = {layout.name: layout, **heap.predicates}
    return replace(structure, heap=replace(heap, layout=layout.name, predicates=predicates))


def parts_goal(structure: Structure) -> Sequent:
    """That a valid state of the composite is valid in each part."""
    state = variables(0, structure.model.fields, "s.")
    each = [
        conjunction(validity(part.structure.model, _fields_in(part, state)))
        for part in _heap(structure).parts
    ]
    return Sequent(validity(structure.model, state), conjunction(each))


def independent_condition(pair: Pair) -> Term:
    if pair.relation is not Relation.COMMUTE:
        return TRUE
    first, second = instantiation(pair.state + pair.a), instantiation(pair.state + pair.b)
    return Op.AND(first(pair.first.succeeds), second(pair.second.succeeds))


def equivalence_goals(pair: Pair, condition: Term) -> tuple[Sequent, Sequent]:
    """That `condition` implies the independent condition, and the converse."""
    independent = independent_condition(pair)
    return (
        Sequent((*pair.hypotheses, condition), independent),
        Sequent((*pair.hypotheses, independent), condition),
    )
