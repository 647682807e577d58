"""Proof that a layout describes no heap.

A predicate is unfolded a few levels, and the calls below those are taken to hold. If even that
much is contradictory, then so is every complete unfolding.
"""

from collections.abc import Collection, Iterator, Mapping, Sequence
from itertools import combinations, count

from bridge import solver
from bridge.ir import types
from bridge.ir.assertions import Apply, Assertion, Branch, Exists, PointsTo, Predicate, Pure, Star
from bridge.ir.goals import validity, variables
from bridge.ir.structures import Structure
from bridge.ir.terms import FALSE, TRUE, Op, Term, Var, implication, is_a, substitution
from bridge.ir.types import Sort
from bridge.refutation.invariants import has_no_valid_state

_DEEPEST = 4
_MOST_FACTS = 600


def why_unsatisfiable(structure: Structure) -> str | None:
    assert structure.heap is not None
    code = structure.heap
    roots = [Var(Sort.VAL, i, name) for i, name in enumerate(code.roots)]
    state = variables(len(roots), structure.model.fields)
    valid = validity(structure.model, state)
    if has_no_valid_state(structure.model):
        return "no state has the model's types and meets its invariant"
    inhabited = _possibly_inhabited(code.predicates)
    layout, args = code.predicates[code.layout], [*roots, *state]
    typed = [is_a(types.CELL, root) for root in roots]
    for depth in range(_DEEPEST):
        facts = _consequences(code.predicates, inhabited, layout, args, depth)
        if len(facts) > _MOST_FACTS:
            break
        if _are_contradictory([*typed, *valid, *facts]):
            empty = [name for name in code.predicates if name not in (*inhabited, code.layout)]
            if empty:
                return f"no unfolding of {' or '.join(empty)} ends without a contradiction"
            return "each unfolding contradicts itself or the model, or has two cells at one address"
    return None


def _are_contradictory(facts: Sequence[Term]) -> bool:
    return solver.entails(facts, FALSE, solver.Effort.DEEP)


def _possibly_inhabited(predicates: Mapping[str, Predicate]) -> list[str]:
    """A predicate is the least solution of its body, so one that only leads to itself is empty."""
    found: list[str] = []
    while new := [
        name
        for name, one in predicates.items()
        if name not in found
        and not _are_contradictory(_consequences(predicates, found, one, one.parameters, 0))
    ]:
        found += new
    return found


def _consequences(
    predicates: Mapping[str, Predicate],
    inhabited: Collection[str],
    predicate: Predicate,
    args: Sequence[Term],
    depth: int,
) -> list[Term]:
    indices = count(len(args))
    cells: list[tuple[Term, Term]] = []  # Each address, after the condition for having it.

    def visit(part: Assertion, bound: Mapping[int, Term], when: Term, left: int) -> Iterator[Term]:
        at = substitution(bound)
        match part:
            case Pure(fact):
                yield implication(when, at(fact))
            case PointsTo(address):
                cells.append((when, at(address)))
                yield implication(when, is_a(types.CELL, at(address)))
            case Star(one, other):
                yield from visit(one, bound, when, left)
                yield from visit(other, bound, when, left)
            case Exists(variable, body):
                new = Var(variable.sort, next(indices), variable.name)
                yield from visit(body, {**bound, variable.index: new}, when, left)
            case Branch(test, yes, no):
                yield from visit(yes, bound, Op.AND(when, at(test)), left)
                yield from visit(no, bound, Op.AND(when, Op.NOT(at(test))), left)
            case Apply(name) if name not in inhabited:
                yield Op.NOT(when)
            case Apply(name, passed) if left:
                inner = dict(enumerate(map(at, passed)))
                yield from visit(predicates[name].body, inner, when, left - 1)

    facts = list(visit(predicate.body, dict(enumerate(args)), TRUE, depth))
    for (one, here), (other, there) in combinations(cells, 2):
        facts.append(implication(Op.AND(one, other), Op.NOT(Op.EQ(here, there))))
    return facts
