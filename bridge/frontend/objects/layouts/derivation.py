"""From an abstraction function or a hint to assertions and their predicates."""

import ast
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial

from bridge.algebra import folding, lattice
from bridge.algebra.simplify import simplify
from bridge.errors import SpecError
from bridge.frontend.formulas import paths
from bridge.frontend.formulas.models import Shape
from bridge.frontend.formulas.paths import Tree
from bridge.frontend.formulas.predicates import conjoined, numbered
from bridge.frontend.naming import Namer
from bridge.frontend.objects.definitions import ClassSources
from bridge.frontend.objects.layouts import forms, walks
from bridge.frontend.objects.layouts.assertions import written
from bridge.frontend.objects.layouts.cases import Case, Chain
from bridge.frontend.objects.layouts.executor import AbstractionExecutor, FoundRecursion
from bridge.frontend.objects.layouts.fusion import Fusion
from bridge.frontend.objects.layouts.ownership import Ownership, typing_of
from bridge.frontend.objects.layouts.reads import Reads, Untraceable
from bridge.frontend.objects.layouts.slices import with_slices
from bridge.frontend.objects.layouts.tidying import tidy
from bridge.frontend.objects.layouts.walks import Site
from bridge.frontend.objects.schema import Schema
from bridge.frontend.reading.sources import Definition
from bridge.frontend.values.symbolic import Collection, Record, Row, Scalar, Value, describe, leaves
from bridge.ir import types
from bridge.ir.assertions import Assertion, Branch, Predicate, Pure
from bridge.ir.spans import Span
from bridge.ir.terms import Op, Term, Var, free_variables
from bridge.ir.types import Sort, Type

_Results = Callable[[AbstractionExecutor], list[Scalar | Collection]]


@dataclass(frozen=True)
class Derived:
    """The assertion of a hint. It is still over placeholders."""

    assertion: Assertion
    inputs: dict[Term, Term]  # What each placeholder for an argument stands for.
    outputs: dict[str, Var]
    types: dict[Term, Type]


class Layouts:
    """Chains that come out alike share one predicate, so that nodes can move between them."""

    def __init__(self, sources: ClassSources, schema: Schema, namer: Namer) -> None:
        self.shape = schema.shape
        self.predicates: dict[str, Predicate] = {}
        self._sources = sources
        self._schema = schema
        self._namer = namer
        self._prefix = namer.for_class(schema.classes[0].python)
        self._names: dict[object, str] = {}  # Of the chains' predicates, by their form.

    def of_abstraction(self, definition: Definition) -> str:
        """Where this predicate holds, the function returns the state that it is given."""
        reads = Reads(self._schema)
        state = [reads.variable(f"s.{field.name}", field.type) for field in self.shape.model.fields]

        def fields(m: AbstractionExecutor) -> list[Scalar | Collection]:
            made = m.inline(definition, {definition.parameters[0].arg: m.itself()})
            return _fields(m, definition, made, self.shape)

        tree, sites = self._explore(reads, definition, fields)
        facts = _facts(tree, state)
        bound = [reads.itself, *state]
        body = self._assertion(reads, definition, facts, sites, bound, [reads.itself])
        name = self._namer.fresh(f"{self._prefix}.layout")
        self.predicates[name] = _predicate(name, bound, body, definition.span)
        return name

    def of_hint(
        self, definition: Definition, arguments: dict[str, Value], names: Sequence[str]
    ) -> Derived:
        """The function returns a tuple, whose items become outputs with these names."""
        reads, inputs, passed = Reads(self._schema), dict[Term, Term](), dict(arguments)
        for name, value in arguments.items():
            if isinstance(value, Scalar):
                is_itself = value.type == reads.types[reads.itself] and reads.itself not in inputs
                own = (
                    reads.itself if is_itself else reads.variable(name, value.type, value.term.sort)
                )
                inputs[own], passed[name] = value.term, Scalar(own, value.type)

        def results(m: AbstractionExecutor) -> list[Scalar | Collection]:
            row = m.inline(definition, passed)
            assert isinstance(row, Row)
            return [m.data(m.settled(item)) for item in row.items]

        tree, sites = self._explore(reads, definition, results)
        outputs = {name: _output(reads, tree, i, name) for i, name in enumerate(names)}
        facts = _facts(tree, list(outputs.values()))
        _follow_aliases(reads, facts, sites, list(inputs))
        ghosts = free_variables(
            part.term
            for value in arguments.values()
            for _, part in leaves(value)
            if isinstance(part, Scalar | Collection)
        )
        bound = free_variables([*inputs, *ghosts, *outputs.values()])
        body = self._assertion(reads, definition, facts, sites, bound, [])
        return Derived(body, inputs, outputs, reads.types)

    def _explore(
        self, reads: Reads, definition: Definition, results: _Results
    ) -> tuple[Tree[list[Scalar | Collection]], list[Site]]:
        recursive: set[ast.AST] = set()
        while True:
            m = AbstractionExecutor(self._sources, reads, definition, recursive)
            with suppress(FoundRecursion), _tracing(definition.span):
                return m.explore_purely(partial(results, m)), m.sites

    def _assertion(
        self,
        reads: Reads,
        definition: Definition,
        facts: list[Term],
        sites: list[Site],
        bound: Sequence[Var],
        owned: list[Var],
    ) -> Assertion:
        with _tracing(definition.span):
            used = list(walks.used(reads, sites, facts))
            layout = Fusion(reads, reads.itself).layout(Case(facts), used)
            Ownership(reads, reads.itself, layout, definition.span).settle(owned)
        tidy(layout, reads.types)
        names: dict[Chain, str] = {}
        for chain in layout.chains[::-1]:  # A chain comes before those in its nodes.
            names[chain] = self._name(chain, reads, names)
        return written(layout.top, bound, names)

    def _name(self, chain: Chain, reads: Reads, names: dict[Chain, str]) -> str:
        def body(name: str) -> Assertion:
            known = {**names, chain: name}
            cases = (written(case, chain.parameters, known) for case in (chain.base, chain.step))
            typed = [Pure(fact) for o in chain.outputs for fact in typing_of(o, reads.types[o])]
            return conjoined([*typed, Branch(forms.equal(chain.cursor, chain.end), *cases)])

        draft = _predicate("", chain.parameters, body(""), chain.span)
        if (form := (draft.parameters, draft.body)) not in self._names:
            links = "_".join(link.strip("_") for link in chain.links)
            name = self._names[form] = self._namer.fresh(f"{self._prefix}.nodes_by_{links}")
            self.predicates[name] = _predicate(name, chain.parameters, body(name), chain.span)
        return self._names[form]


@contextmanager
def _tracing(span: Span) -> Iterator[None]:
    try:
        yield
    except Untraceable:
        message = "this reaches an object in some other way than by following links"
        raise SpecError(message, span, "keep each node in a variable of its own") from None


def _fields(
    m: AbstractionExecutor, definition: Definition, made: Value, shape: Shape
) -> list[Scalar | Collection]:
    if not (isinstance(made, Record) and made.cls is shape.cls):
        hint = f"end it with `return {shape.model.name}(...)`"
        raise m.error(f"`{definition.name}` can return {describe(made)}", hint)
    found = []
    for field in shape.model.fields:
        if field.name not in made.fields:
            raise m.error(f"the state that `{definition.name}` returns lacks `{field.name}`")
        value = m.data(m.settled(made.fields[field.name]))
        if lattice.has_objects(value.type):
            message = f"`{field.name}` is given the structure's own objects"
            raise m.error(message, "a state holds values, such as `node.item`")
        is_collection = value.term.sort.is_collection or field.type.sort.is_collection
        if is_collection and value.term.sort is not field.type.sort:
            kinds = f"{lattice.describe(field.type)}, but is given {describe(value)}"
            raise m.error(f"the field `{field.name}` has type {kinds}", "convert the value")
        found.append(value)
    return found


def _output(reads: Reads, tree: Tree[list[Scalar | Collection]], position: int, name: str) -> Var:
    kind_of = paths.merge(
        tree, lambda found: found[position].type, lambda _, yes, no: lattice.join(yes, no)
    )
    return reads.variable(name, lattice.inhabited(kind_of or types.ANY))


def _facts(tree: Tree[list[Scalar | Collection]], outputs: Sequence[Var]) -> list[Term]:
    """That the function returns, and what."""
    facts = forms.conjuncts(simplify(paths.succeeds(tree)))
    for position, output in enumerate(outputs):
        value = paths.merge(tree, partial(_term_at, position), folding.choice)
        facts += [Op.EQ(output, simplify(value))] if value else []
    return with_slices(facts)


def _term_at(position: int, found: list[Scalar | Collection]) -> Term:
    return found[position].term


def _follow_aliases(
    reads: Reads, facts: list[Term], sites: list[Site], locals_: list[Term]
) -> None:
    """After `assert node is before.next`, both names must lead to the same fields."""
    for position in range(len(facts)):
        sides = facts[position].args if facts[position].op is Op.EQ else ()
        for name, other in (sides, sides[::-1]) if sides else ():
            is_alias = name in locals_ and name is not reads.itself and other in reads.types
            if is_alias and reads.classes(name) and reads.root(other) is not name:
                change = partial(reads.substitute, values={name: other})
                facts[:] = [f if i == position else change(f) for i, f in enumerate(facts)]
                sites[:] = [site.mapped(change) for site in sites]
                break


def _predicate(name: str, parameters: Sequence[Var], body: Assertion, span: Span) -> Predicate:
    """With no name, its variables have none either, so that only its form remains."""
    names: list[str] = []

    def fresh(sort: Sort, word: str) -> Var:
        while word in names:
            word += "'"
        names.append(word)
        return Var(sort, len(names) - 1, name and word)

    final = tuple(fresh(old.sort, old.name) for old in parameters)
    return Predicate(
        name, final, numbered(body, fresh, span, dict(zip(parameters, final, strict=True))), span
    )
