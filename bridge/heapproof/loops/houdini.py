"""Houdini: facts are dropped from a candidate invariant until the rest are inductive."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from bridge.heapproof.kernel.goals import Execute, Goal
from bridge.heapproof.kernel.states import produce
from bridge.heapproof.loops.dry_runs import one_round
from bridge.heapproof.scripts import Cut
from bridge.heapproof.search.context import Search, abandoned
from bridge.heapproof.search.derivations import Derivation
from bridge.heapproof.search.entailment import locate
from bridge.heapproof.search.proof_trees import Point, Tree
from bridge.heapproof.search.substitution import Closure, as_is, variables_of
from bridge.ir import terms
from bridge.ir.assertions import Assertion, Pure, star
from bridge.ir.programs import Loop
from bridge.ir.terms import FALSE, Term, Var, free_variables

Values = Mapping[Term, Term]


@dataclass(frozen=True, slots=True)
class Candidate:
    """An invariant over symbolic terms, which stay as they are, and over `parameters`."""

    parameters: tuple[Var, ...]
    store: Mapping[int, Term]  # A parameter for each local that changes.
    spatial: Assertion
    facts: tuple[Term, ...] = ()
    # Coarser assertions, matched first to settle parameters that `spatial` alone would not.
    outlines: tuple[Assertion, ...] = ()

    @property
    def assertion(self) -> Assertion:
        return star([self.spatial, *map(Pure, self.facts)])

    def held_by_locals(self, point: Point) -> dict[Term, Term]:
        store = point.running.store
        return {
            term: terms.coerce(term.sort, store[local])
            for local, term in self.store.items()
            if term in self.parameters
        }

    def cut(self, variant: Term) -> Cut:
        mentioned = [*variables_of(self.assertion), *self.store.values(), variant]
        captured = [v for v in free_variables(mentioned) if v not in self.parameters]
        closure = Closure([*captured, *self.parameters])
        return Cut(
            captured=tuple(captured),
            parameters=closure.parameters[len(captured) :],
            assertion=closure.assertion(self.assertion),
            store=tuple((local, closure.term(term)) for local, term in self.store.items()),
            variant=closure.term(variant),
        )


def settled(
    search: Search,
    point: Point,
    candidate: Candidate,
    then: Callable[[Point, dict[Term, Term]], Tree],
) -> Tree:
    """Go on with the parameters that the locals and the outlines settle, in every case."""

    def match(point: Point, values: dict[Term, Term], outlines: Sequence[Assertion]) -> Tree:
        if not outlines:
            return then(point, values)
        unknowns = [
            v for v in variables_of(outlines[0]) if v in candidate.parameters and v not in values
        ]

        def outlined(after: Point, derivation: Derivation) -> Tree:
            return match(after, values | {v: derivation.value(v) for v in unknowns}, outlines[1:])

        return locate(search, point, outlines[0], outlined, unknowns, bound(outlines[0], values))

    return match(point, candidate.held_by_locals(point), candidate.outlines)


def bound(assertion: Assertion, values: Values) -> dict[int, Term]:
    return as_is(assertion) | {v.index: t for v, t in values.items() if isinstance(v, Var)}


def instances(search: Search, point: Point, candidate: Candidate) -> list[tuple[Point, Values]]:
    """The parameters' values at a point, in each case. Raises if the spatial part fails."""
    found: list[tuple[Point, Values]] = []

    def match(point: Point, values: dict[Term, Term]) -> Tree:
        unknowns = [parameter for parameter in candidate.parameters if parameter not in values]

        def record(after: Point, derivation: Derivation) -> Tree:
            found.append(
                (after, values | {unknown: derivation.value(unknown) for unknown in unknowns})
            )
            return abandoned(after)

        bindings = bound(candidate.spatial, values)
        return locate(search, point, candidate.spatial, record, unknowns, bindings)

    settled(search, point, candidate, match)
    return found


def holding_at(search: Search, points: Sequence[Point], candidate: Candidate) -> Candidate:
    """The candidate with only those facts that hold at all the points."""
    facts = list(candidate.facts)
    for start in points:
        for point, values in instances(search, start, candidate):
            verdicts = search.known_among(point, [terms.replace(fact, values) for fact in facts])
            facts = [fact for fact, holds in zip(facts, verdicts, strict=True) if holds]
    return replace(candidate, facts=tuple(facts))


def _typical_points(search: Search, entry: Point, candidate: Candidate) -> list[Point]:
    """Points at the start of a round about which only the candidate is known."""
    state, parameters = entry.state.holding([]).introduce(candidate.parameters)
    values: Values = dict(zip(candidate.parameters, parameters, strict=True))
    store = {local: terms.replace(term, values) for local, term in candidate.store.items()}
    states = produce(state, candidate.assertion, bound(candidate.assertion, values))
    points = [replace(entry, goal=Goal(s, Execute((), store)), unfolded=()) for s in states]
    return [point for point in points if not search.knows(point, FALSE)]


def inductive(search: Search, loop: Loop, entry: Point, candidate: Candidate) -> Candidate:
    """Drop facts until the rest are preserved. If the spatial part is not, fail as `entry` says."""
    while True:
        starts = _typical_points(search, entry, candidate)
        ends = [end for start in starts for end in one_round(search, loop, start)]
        weaker = holding_at(
            search, [e.blaming(entry.complaint, entry.span) for e in ends], candidate
        )
        if weaker.facts == candidate.facts:
            return candidate
        candidate = weaker


def without_repetition(search: Search, entry: Point, candidate: Candidate) -> Candidate:
    """Drop the facts that follow from those before them, since each costs a proof."""
    starts = _typical_points(search, entry, replace(candidate, facts=()))
    parameters = entry.state.introduce(candidate.parameters)[1]
    values: Values = dict(zip(candidate.parameters, parameters, strict=True))
    kept: list[Term] = []
    known: list[Term] = []
    for fact in candidate.facts:
        here = terms.replace(fact, values)
        if not all(search.library.entails((*s.state.facts, *known), here) for s in starts):
            kept.append(fact)
            known.append(here)
    return replace(candidate, facts=tuple(kept))
