"""How an assertion is found in a heap: the steps that build its chunks, and a match."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel.goals import Entail
from bridge.heapproof.kernel.states import Chunk, instance
from bridge.heapproof.scripts import Lemma, Match, Wand
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.proof_trees import Point, Tree
from bridge.heapproof.search.substitution import chunk_terms
from bridge.ir.assertions import Apply, Assertion, Branch, Exists, PointsTo, Pure, Star
from bridge.ir.terms import Term, Var, free_variables, replace

Place: TypeAlias = tuple[int, ...]  # The way from the top of an assertion to one of its parts.


@dataclass(frozen=True, slots=True)
class Folding:
    chunk: Apply
    needs: Assertion


@dataclass(frozen=True, slots=True)
class Trading:
    wand: Wand
    rule: int
    args: tuple[Term, ...]
    needs: Assertion


@dataclass(frozen=True, slots=True)
class Composing:
    """A lemma whose conclusion is the wanted chunk, after any cell that it only borrows."""

    lemma: Lemma
    args: tuple[Term, ...]
    needs: Assertion


@dataclass(frozen=True, slots=True)
class Packaging:
    wand: Wand
    chunks: tuple[Chunk, ...]


Building: TypeAlias = Folding | Trading | Composing
Choice: TypeAlias = Var | bool | Chunk | Building | Packaging


@dataclass(frozen=True, slots=True)
class Derivation:
    assertion: Assertion
    choices: Mapping[Place, Choice]
    values: Mapping[Term, Term]  # Of the unknowns.
    left: tuple[Chunk, ...]

    def value(self, term: Term) -> Term:
        return replace(term, self.values)

    def chunk(self, chunk: Chunk) -> Chunk:
        variables = free_variables(chunk_terms(chunk))
        return instance(chunk, {v.index: self.values.get(v, v) for v in variables})

    def parts(self, assertion: Assertion, place: Place) -> Iterator[tuple[Place, Choice]]:
        """The choices for one assertion, from left to right."""
        match assertion:
            case Pure():
                return
            case Star(one, other):
                yield from self.parts(one, (*place, 0))
                yield from self.parts(other, (*place, 1))
                return
        yield place, self.choices[place]
        if isinstance(assertion, Exists):
            yield from self.parts(assertion.body, (*place, 0))
        elif isinstance(assertion, Branch):
            side = assertion.yes if self.choices[place] else assertion.no
            yield from self.parts(side, (*place, 0))

    def builds(self, assertion: Assertion, place: Place) -> list[Place]:
        """The places whose chunks must be built, each after those that it is built from."""
        groups = []
        for inner, choice in self.parts(assertion, place):
            if isinstance(choice, Building):
                groups.append([*self.builds(choice.needs, (*inner, 0)), inner])
            elif isinstance(choice, Packaging):
                groups.append([inner])
        # A lemma may borrow a cell, so it goes before a fold can take that cell away.
        groups.sort(
            key=lambda group: not any(isinstance(self.choices[p], Composing) for p in group)
        )
        return [place for group in groups for place in group]

    def match(
        self,
        assertion: Assertion,
        place: Place,
        heap: Sequence[Chunk],
        built: Mapping[Place, Chunk],
    ) -> Match:
        witnesses, sides, chunks = [], [], []
        for inner, choice in self.parts(assertion, place):
            if isinstance(choice, Var):
                witnesses.append(self.value(choice))
            elif isinstance(choice, bool):
                sides.append(choice)
            else:
                chunks.append(choice if isinstance(choice, PointsTo | Apply) else built[inner])
        return Match(tuple(witnesses), tuple(sides), positions(heap, chunks))


def positions(heap: Sequence[Chunk], chunks: Sequence[Chunk]) -> tuple[int, ...]:
    """The position of each chunk among those left when the ones before it are gone."""
    left, found = list(heap), []
    for chunk in chunks:
        found.append(left.index(chunk))
        del left[found[-1]]
    return tuple(found)


Finisher: TypeAlias = Callable[[Point, Derivation, Match], Tree]


def replay(search: Search, point: Point, derivation: Derivation, finish: Finisher) -> Tree:
    task = point.goal.task

    def go_on(point: Point, places: Sequence[Place], built: Mapping[Place, Chunk]) -> Tree:
        heap = point.state.heap
        if not places:
            return finish(
                point, derivation, derivation.match(derivation.assertion, (), heap, built)
            )
        place, choice = places[0], derivation.choices[places[0]]

        def then(after: Point) -> Tree:
            if after.goal.task is not task:  # A rule of the wand that is being packaged.
                assert isinstance(after.goal.task, Entail)
                return search.solve(after)
            return go_on(after, places[1:], {**built, place: after.state.heap[-1]})

        if isinstance(choice, Packaging):
            wand = derivation.chunk(choice.wand)
            assert isinstance(wand, Wand)
            return search.take(point, steps.Package(wand, positions(heap, choice.chunks)), then)
        assert isinstance(choice, Building)
        if isinstance(choice, Trading):
            position = heap.index(choice.wand)
            heap = point.state.without(position).heap
        match = derivation.match(choice.needs, (*place, 0), heap, built)
        if isinstance(choice, Folding):
            folded = derivation.chunk(choice.chunk)
            assert isinstance(folded, Apply)
            return search.take(point, steps.Fold(folded, match), then)
        args = tuple(map(derivation.value, choice.args))
        if isinstance(choice, Trading):
            return search.take(point, steps.Redeem(position, choice.rule, args, match), then)
        return search.take(point, steps.UseLemma(0, args, match), then, choice.lemma)

    return go_on(point, derivation.builds(derivation.assertion, ()), {})
