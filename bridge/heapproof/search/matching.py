"""Finding an assertion in a symbolic heap, by depth-first search over the ways to get each chunk.

Matching takes no step. Where the state says too little, it notes what would help, and the caller
refines the state and matches again.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import filterfalse

from bridge.heapproof.kernel.moves import inner_rank
from bridge.heapproof.kernel.states import Bindings, Chunk, fitting, instance
from bridge.heapproof.lemmas.bounds import rebounding_lemmas
from bridge.heapproof.lemmas.buckets import is_lent_table
from bridge.heapproof.lemmas.composition import composition_lemmas
from bridge.heapproof.lemmas.empty_tables import empty_table, stocking_lemmas
from bridge.heapproof.scripts import Lemma, Ranked, Wand
from bridge.heapproof.search import existentials
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.derivations import (
    Choice,
    Composing,
    Derivation,
    Folding,
    Packaging,
    Place,
    Trading,
)
from bridge.heapproof.search.predicates import conjuncts
from bridge.heapproof.search.proof_trees import Point
from bridge.heapproof.search.substitution import chunk_terms
from bridge.ir import terms
from bridge.ir.assertions import Apply, Assertion, Branch, Exists, PointsTo, Pure, Star
from bridge.ir.assertions import subassertions as parts_of
from bridge.ir.terms import Op, Term, Var, coerce, substitution
from bridge.ir.types import Sort
from bridge.theories import tuples

MAX_ATTEMPTS = 1500


@dataclass(frozen=True, slots=True)
class _Want:
    place: Place
    part: Chunk | Branch  # A chunk is over symbolic terms already; a branch is not.
    bindings: Bindings
    rank: Term | None
    folds: int  # Recursive predicates entered on the way here.


@dataclass(frozen=True, slots=True)
class _Attempt:
    heap: tuple[Chunk, ...]
    unknowns: tuple[Var, ...]
    wants: tuple[_Want, ...] = ()
    facts: tuple[Term, ...] = ()  # Still to be checked.
    checks: tuple[Term, ...] = ()  # Likewise, but they do not settle unknowns.
    values: Mapping[Term, Term] = field(default_factory=dict)
    choices: Mapping[Place, Choice] = field(default_factory=dict)

    def asking(self, facts: Sequence[Term]) -> _Attempt:
        return replace(self, facts=self.facts + tuple(facts))

    def choosing(self, place: Place, choice: Choice) -> _Attempt:
        return replace(self, choices={**self.choices, place: choice})

    def dropping(self, want: _Want) -> _Attempt:
        return replace(self, wants=tuple(other for other in self.wants if other is not want))

    def spending(self, chunk: Chunk) -> _Attempt:
        position = self.heap.index(chunk)
        return replace(self, heap=self.heap[:position] + self.heap[position + 1 :])

    def settling(self, unknown: Var, value: Term) -> _Attempt:
        left = tuple(other for other in self.unknowns if other is not unknown)
        values = {**self.values, unknown: coerce(unknown.sort, value)}
        return replace(self, unknowns=left, values=values)

    def value(self, term: Term) -> Term:
        return terms.replace(term, self.values)

    def is_known(self, term: Term) -> bool:
        """For a term in which the settled unknowns have been replaced."""
        return not any(variable in self.unknowns for variable in terms.free_variables([term]))


class Matcher:
    """After a failed `find`, the attributes say what stood in the way."""

    def __init__(self, search: Search, point: Point) -> None:
        self._search, self._point, self._library = search, point, search.library
        self._attempts = 0
        self._progress = -1
        self.undecided: list[Term] = []  # Tests of branches.
        self.addresses: list[Term] = []  # At which no cell was found.
        self.unranked = self.lacks_types = False
        self.follows_pointers = False  # Some list was read off the cells.
        self.holds_another_list = False  # The cells fit, but what they hold may not.
        self.missing: Assertion | None = None

    def find(
        self, assertion: Assertion, bindings: Bindings, open_: Sequence[Var]
    ) -> Derivation | None:
        start = _Attempt(self._point.state.heap, tuple(open_))
        found = next(self._complete(self._expand(start, (), assertion, bindings)), None)
        return Derivation(assertion, found.choices, found.values, found.heap) if found else None

    @cached_property
    def _terms_around(self) -> list[Term]:
        """The values in the cells, and then the variables of the state."""
        values = [cell.value for cell in self._point.cells]
        for value in values:
            values.extend(value.args if value.op is tuples.CONS else ())
        atoms = [
            value for value in values if value.op is not tuples.CONS and value is not terms.NIL
        ]
        return [*atoms, *terms.free_variables(self._point.state.facts)]

    def _expand(
        self,
        attempt: _Attempt,
        place: Place,
        part: Assertion,
        bindings: Bindings,
        rank: Term | None = None,
        folds: int = 0,
    ) -> _Attempt:
        match part:
            case Pure(fact):
                return attempt.asking(list(conjuncts(substitution(bindings)(fact))))
            case Star(one, other):
                attempt = self._expand(attempt, (*place, 0), one, bindings, rank, folds)
                return self._expand(attempt, (*place, 1), other, bindings, rank, folds)
            case Exists(variable, body):
                attempt, (witness,) = self._open(attempt, [variable])
                attempt = attempt.choosing(place, witness)
                bindings = {**bindings, variable.index: witness}
                return self._expand(attempt, (*place, 0), body, bindings, rank, folds)
        wanted = part if isinstance(part, Branch) else instance(part, bindings, rank)
        return replace(attempt, wants=(*attempt.wants, _Want(place, wanted, bindings, rank, folds)))

    def _open(self, attempt: _Attempt, like: Sequence[Var]) -> tuple[_Attempt, tuple[Var, ...]]:
        new = tuple(map(self._library.names.like, like))
        return replace(attempt, unknowns=attempt.unknowns + new), new

    def _give_up(self, attempt: _Attempt, missing: Assertion) -> None:
        if len(attempt.choices) > self._progress:
            self._progress, self.missing = len(attempt.choices), missing

    def _check(self, attempt: _Attempt) -> _Attempt | None:
        """Settle the unknowns that an equation gives outright, and check the facts without any."""
        while True:
            facts = [attempt.value(fact) for fact in attempt.facts]
            before = attempt
            for pattern, value in existentials.equations_in(facts, attempt.is_known):
                if isinstance(pattern, Var) and pattern in attempt.unknowns:
                    attempt = attempt.settling(pattern, value)
            if attempt is before:
                break
        checks = [attempt.value(fact) for fact in attempt.checks]
        for fact in filter(attempt.is_known, facts + checks):
            trivial = fact.op is Op.EQ and fact.args[0] is fact.args[1]
            if not trivial and not self._search.knows(self._point, fact):
                self._give_up(attempt, Pure(fact))
                self.lacks_types |= fact.op is Op.IS
                self.holds_another_list |= fact in checks
                return None
        left = [tuple(filterfalse(attempt.is_known, some)) for some in (facts, checks)]
        return replace(attempt, facts=left[0], checks=left[1])

    def _complete(self, unchecked: _Attempt) -> Iterator[_Attempt]:
        self._attempts += 1
        attempt = self._check(unchecked) if self._attempts < MAX_ATTEMPTS else None
        if attempt is None:
            return
        if not attempt.wants and not attempt.unknowns:
            yield attempt
            return
        for further in self._advance(attempt):
            yield from self._complete(further)

    def _urgency(self, attempt: _Attempt, want: _Want) -> int:
        """Wants that leave no choice come first, and wands, which take what is left, come last."""
        part = want.part
        if isinstance(part, Branch):
            return 0 if attempt.is_known(self._test(attempt, want, part)) else 3
        if isinstance(part, Wand):
            return 7
        if self._library.is_plain(part):
            return 2
        anchored = self._anchor(attempt, part) is not None
        if isinstance(part, PointsTo):
            return 1 if anchored else 6
        return 4 if anchored else 5

    def _test(self, attempt: _Attempt, want: _Want, branch: Branch) -> Term:
        return attempt.value(substitution(want.bindings)(branch.test))

    def _anchor(self, attempt: _Attempt, chunk: Chunk) -> Term | None:
        root = self._library.root(chunk)
        root = root and attempt.value(root)
        return root if root and attempt.is_known(root) else None

    def _advance(self, attempt: _Attempt) -> Iterator[_Attempt]:
        want = min(attempt.wants, key=lambda want: self._urgency(attempt, want), default=None)
        if want is None or (
            isinstance(want.part, Wand) and self._instantiates_first(attempt, want.part)
        ):
            unknown, candidates = existentials.next_candidates(
                attempt.unknowns, attempt.facts, attempt.is_known, self._terms_around
            )
            yield from (attempt.settling(unknown, guess) for guess in candidates)
            return
        attempt, part = attempt.dropping(want), want.part
        if isinstance(part, Branch):
            yield from self._sides(attempt, want, part)
            return
        held = [checked for a in self._held(attempt, want, part) if (checked := self._check(a))]
        yield from held
        if isinstance(part, Wand):
            packaged = attempt.choosing(want.place, Packaging(part, attempt.heap))
            yield replace(packaged, heap=())
        elif isinstance(part, Apply) and part.predicate not in self._library.sealed:
            if not isinstance(part, Ranked) and not self._library.is_plain(part):
                attempt, part = self._bottom_up(attempt, part)
                yield from self._traded(attempt, want, part)
                yield from self._joined(attempt, want, part)
                yield from () if held else self._rebounded(attempt, want, part)
                yield from () if held else self._restocked(attempt, want, part)
                yield from () if held else self._from_nothing(attempt, want, part)
            if is_lent_table(self._search, self._point, part):
                return
            if not held or self._may_be_shorter(attempt, part):
                yield from self._folded(attempt, want, part)

    def _assembled_lists(self, wanted: Apply) -> list[int]:
        """The lists that can be read off the cells, as pointers alone say which cells those are."""
        definition = self._library.inductive.get(wanted.predicate)
        if definition is None or not (definition.stops_at_first_sight and definition.is_linear):
            return []
        return [i for i in definition.payloads if definition.parameters[i].sort is Sort.LIST]

    def _bottom_up(self, attempt: _Attempt, wanted: Apply) -> tuple[_Attempt, Apply]:
        """Ask once whether the list in the heap is the wanted one, and not again at each cell."""
        args = [attempt.value(arg) for arg in wanted.args]
        for i in self._assembled_lists(wanted) if self._anchor(attempt, wanted) else ():
            if attempt.is_known(args[i]):
                like = self._library.inductive[wanted.predicate].parameters[i]
                attempt, (found,) = self._open(attempt, [like])
                attempt = replace(attempt, checks=(*attempt.checks, Op.EQ(found, args[i])))
                args[i], self.follows_pointers = found, True
        return attempt, Apply(wanted.predicate, tuple(args))

    def _may_be_shorter(self, attempt: _Attempt, wanted: Apply) -> bool:
        """Whether a chunk that fits may still be the wrong one, as it is not fixed by its root."""
        definition = self._library.inductive.get(wanted.predicate)
        anchor = self._anchor(attempt, wanted)
        if definition is None or anchor is None or definition.is_segment:
            return True
        return self._search.same(self._point, anchor, terms.NONE)

    def _instantiates_first(self, attempt: _Attempt, wand: Wand) -> bool:
        return not all(attempt.is_known(attempt.value(arg)) for arg in wand.args)

    def _sides(self, attempt: _Attempt, want: _Want, branch: Branch) -> Iterator[_Attempt]:
        test = self._test(attempt, want, branch)
        sides = [(True, test, branch.yes), (False, Op.NOT(test), branch.no)]
        if attempt.is_known(test):
            sides = [side for side in sides if self._search.knows(self._point, side[1])][:1]
            if not sides:
                self.undecided.append(test)
        sides.sort(key=lambda side: sum(isinstance(p, PointsTo | Apply) for p in parts_of(side[2])))
        for side, fact, body in sides:
            chosen = attempt.choosing(want.place, side).asking([fact])
            yield self._expand(chosen, (*want.place, 0), body, want.bindings, want.rank, want.folds)

    def _near(self, attempt: _Attempt, wanted: Chunk, chunks: Sequence[Chunk]) -> Sequence[Chunk]:
        """Those of the chunks that may be rooted where the wanted one is."""
        anchor = self._anchor(attempt, wanted)
        return chunks if anchor is None else self._search.at_address(self._point, anchor, chunks)

    def _held(self, attempt: _Attempt, want: _Want, wanted: Chunk) -> Iterator[_Attempt]:
        alike = self._near(attempt, wanted, [c for c in attempt.heap if _alike(c, wanted)])
        for held in alike:
            if isinstance(wanted, Ranked) and not isinstance(held, Ranked):
                self.unranked = True
            else:
                yield (
                    attempt.spending(held).choosing(want.place, held).asking(fitting(held, wanted))
                )
        if not alike and not isinstance(wanted, Wand) and not self._library.is_plain(wanted):
            derivation = Derivation(wanted, {}, attempt.values, ())
            self._give_up(attempt, derivation.chunk(wanted))
            if (anchor := self._anchor(attempt, wanted)) is not None:
                self.addresses.append(anchor)

    def _traded(self, attempt: _Attempt, want: _Want, wanted: Apply) -> Iterator[_Attempt]:
        for wand in [chunk for chunk in attempt.heap if isinstance(chunk, Wand)]:
            for number, rule in enumerate(self._library.wands[wand.predicate]):
                opened, args = self._open(attempt.spending(wand), rule.parameters)
                bindings = dict(enumerate(wand.args + args))
                *borrowed, given = _chunks(rule.conclusion, bindings)
                if _alike(given, wanted) and self._near(attempt, wanted, [given]):
                    chosen = opened.choosing(want.place, Trading(wand, number, args, rule.premise))
                    chosen = self._expand(chosen, (*want.place, 0), rule.premise, bindings)
                    yield from self._lending(chosen, borrowed, fitting(given, wanted))

    def _lending(
        self, attempt: _Attempt, borrowed: Sequence[Chunk], fits: list[Term]
    ) -> Iterator[_Attempt]:
        """A rule or a lemma may borrow one cell, which is the last thing that it wants."""
        if not borrowed:
            yield attempt.asking(fits)
            return
        want = attempt.wants[-1]
        for cell in self._point.cells:
            # The cell's terms are settled first, so that it comes back as it was.
            lending = attempt.dropping(want).choosing(want.place, cell)
            yield lending.asking(fitting(cell, borrowed[0]) + fits)
        checked = self._check(attempt.asking(fits))
        if checked and (anchor := self._anchor(checked, borrowed[0])):
            self.addresses.append(anchor)

    def _joined(self, attempt: _Attempt, want: _Want, wanted: Apply) -> Iterator[_Attempt]:
        held = self._library.recursive_chunks(attempt.heap)
        segments = [chunk for chunk in held if self._library.inductive[chunk.predicate].is_segment]
        for segment in self._near(attempt, wanted, segments):
            assert isinstance(segment, Apply)
            if self._ends_alike(attempt, segment, wanted):
                continue
            lemmas = composition_lemmas(self._search, segment, wanted.predicate)
            yield from self._joined_by_any(attempt, want, wanted, segment, lemmas)

    def _rebounded(self, attempt: _Attempt, want: _Want, wanted: Apply) -> Iterator[_Attempt]:
        if not self._library.inductive[wanted.predicate].bounds or not self._anchor(
            attempt, wanted
        ):
            return
        for chunk in self._near(attempt, wanted, [c for c in attempt.heap if _alike(c, wanted)]):
            if isinstance(chunk, Ranked):
                for lemma in rebounding_lemmas(self._search, chunk):
                    yield from self._joined_by(attempt, want, wanted, chunk, lemma)
            else:
                self.unranked = True

    def _restocked(self, attempt: _Attempt, want: _Want, wanted: Apply) -> Iterator[_Attempt]:
        for chunk in [chunk for chunk in attempt.heap if _alike(chunk, wanted)]:
            lemmas = stocking_lemmas(self._search, wanted.predicate)
            yield from self._joined_by_any(attempt, want, wanted, chunk, lemmas)

    def _from_nothing(self, attempt: _Attempt, want: _Want, wanted: Apply) -> Iterator[_Attempt]:
        has_wand = any(isinstance(chunk, Wand) for chunk in self._point.state.heap)
        if not has_wand and (lemma := empty_table(self._search, wanted)):
            attempt, args = self._open(attempt, lemma.parameters)
            bindings = dict(enumerate(args))
            (given,) = _chunks(lemma.ensures, bindings)
            chosen = attempt.choosing(want.place, Composing(lemma, args, lemma.requires))
            yield self._expand(
                chosen.asking(fitting(given, wanted)), (*want.place, 0), lemma.requires, bindings
            )

    def _ends_alike(self, attempt: _Attempt, segment: Apply, wanted: Apply) -> bool:
        """Then nothing can follow the segment."""
        definition = self._library.inductive[segment.predicate]
        if segment.predicate != wanted.predicate or not definition.stops_at_first_sight:
            return False
        end = attempt.value(wanted.args[definition.stop or 0])
        return attempt.is_known(end) and self._search.knows(
            self._point, definition.is_at_end(segment.args, end)
        )

    def _joined_by_any(
        self, attempt: _Attempt, want: _Want, wanted: Apply, chunk: Chunk, lemmas: Iterable[Lemma]
    ) -> Iterator[_Attempt]:
        for lemma in lemmas:
            if isinstance(chunk, Ranked):
                yield from self._joined_by(attempt, want, wanted, chunk, lemma)
            else:
                self.unranked = True

    def _joined_by(
        self, attempt: _Attempt, want: _Want, wanted: Apply, segment: Ranked, lemma: Lemma
    ) -> Iterator[_Attempt]:
        """The lemma's parameters begin with the segment's terms; see `lemmas.composition`."""
        known = chunk_terms(segment)
        attempt, others = self._open(attempt, lemma.parameters[len(known) :])
        bindings = dict(enumerate(known + others))
        *borrowed, given = _chunks(lemma.ensures, bindings)
        chosen = attempt.choosing(want.place, Composing(lemma, known + others, lemma.requires))
        chosen = self._expand(chosen, (*want.place, 0), lemma.requires, bindings, None, want.folds)
        asked = chosen.wants[len(attempt.wants) :]
        chosen = chosen.dropping(asked[0]).spending(segment).choosing(asked[0].place, segment)
        yield from self._lending(chosen, borrowed, fitting(given, wanted))

    def _folded(self, attempt: _Attempt, want: _Want, wanted: Apply) -> Iterator[_Attempt]:
        predicate = self._library.heap.predicates[wanted.predicate]
        folds = want.folds + (wanted.predicate in self._library.inductive)
        if folds > len(self._point.cells) + 2:
            return
        args = [attempt.value(arg) for arg in wanted.args]
        starts = [attempt]
        if not all(map(attempt.is_known, args)) and self._anchor(attempt, wanted) is not None:
            # What was unfolded here may well fold back as it was.
            earlier = [chunk for chunk in self._point.unfolded if _alike(chunk, wanted)]
            for chunk in self._near(attempt, wanted, earlier)[-1:]:
                assert isinstance(chunk, Apply)
                kept = [i for i in range(len(args)) if i not in self._assembled_lists(wanted)]
                same = [
                    Op.EQ(args[i], chunk.args[i]) for i in kept if not attempt.is_known(args[i])
                ]
                starts[:0] = [attempt.asking(same)] if same else []
        for start in starts:
            # An argument with unknowns gets a name, so that it can be assembled from its parts.
            bindings = {}
            for parameter, arg in zip(predicate.parameters, args, strict=True):
                if not isinstance(arg, Var) and not start.is_known(arg):
                    start, (name,) = self._open(start, [parameter])
                    start, arg = start.asking([Op.EQ(arg, name)]), name
                bindings[parameter.index] = arg
            chosen = start.choosing(want.place, Folding(wanted, predicate.body))
            if isinstance(wanted, Ranked):
                chosen = chosen.asking([Op.LT(terms.ZERO, wanted.rank)])
            rank = inner_rank(wanted)
            yield self._expand(chosen, (*want.place, 0), predicate.body, bindings, rank, folds)


def _chunks(assertion: Assertion, bindings: Bindings) -> list[Chunk]:
    return [instance(p, bindings) for p in parts_of(assertion) if isinstance(p, PointsTo | Apply)]


def _alike(held: Chunk, wanted: Chunk) -> bool:
    if isinstance(held, PointsTo) or isinstance(wanted, PointsTo):
        return type(held) is type(wanted)
    return held.predicate == wanted.predicate and isinstance(held, Wand) == isinstance(wanted, Wand)
