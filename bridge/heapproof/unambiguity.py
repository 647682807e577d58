"""Unambiguity: two descriptions of one heap are read in step until they are seen to agree."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel.goals import layout_agreement
from bridge.heapproof.kernel.states import Chunk
from bridge.heapproof.lemmas.induction import is_smaller, proved_by_induction
from bridge.heapproof.scripts import Agreement, Import, Match, Ranked
from bridge.heapproof.search import rearrangement
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.derivations import positions
from bridge.heapproof.search.predicates import InductivePredicate
from bridge.heapproof.search.proof_trees import Continuation, Failure, Point, Proved, Tree
from bridge.heapproof.search.substitution import Closure, FreshVariables
from bridge.ir.assertions import Apply, PointsTo, Pure, star
from bridge.ir.terms import NONE, Const, Op, Term, Var, conjunction
from bridge.ir.types import Sort
from bridge.theories import tuples

MAX_UNFOLDS = 8


@dataclass(frozen=True, slots=True)
class _Pattern:
    """What two calls of a predicate are known to have in common, by the position of arguments.

    A stop is a cell at a fixed argument on both sides: it is what tells where a segment ends.
    Its outline is its value with a hole for everything but the constants.
    """

    predicate: str
    equal: tuple[int, ...]
    null: tuple[int, ...]
    stops: tuple[tuple[int, Term], ...]


_HOLE = Var(Sort.VAL, 0, "_")


def _outline(value: Term) -> Term:
    if value.op is tuples.CONS:
        return tuples.CONS(*map(_outline, value.args))
    return value if isinstance(value, Const) else _HOLE


def _holes(outline: Term, value: Term) -> list[Term]:
    """The parts of a value that fill the holes of its outline."""
    if outline.op is not tuples.CONS:
        return [value] if outline is _HOLE else []
    parts = value.args if value.op is tuples.CONS else (tuples.HEAD(value), tuples.TAIL(value))
    return [hole for pair in zip(outline.args, parts, strict=True) for hole in _holes(*pair)]


def _filled(outline: Term, names: FreshVariables, made: list[Var]) -> Term:
    if outline is _HOLE:
        made.append(names.new(Sort.VAL, "value"))
        return made[-1]
    return (
        tuples.CONS(*(_filled(a, names, made) for a in outline.args)) if outline.args else outline
    )


def _conjectures(
    names: FreshVariables, definition: InductivePredicate, pattern: _Pattern
) -> Iterator[Agreement]:
    """The parameters are the two calls' arguments, the holes of their stops, and a rank."""
    left, right = ([names.like(p) for p in definition.parameters] for _ in range(2))
    depth, holes = names.new(Sort.INT, "depth"), list[Var]()
    stops = [
        [PointsTo(side[i], _filled(outline, names, holes)) for i, outline in pattern.stops]
        for side in (left, right)
    ]
    others = [i for i in range(len(left)) if i not in pattern.equal]
    rooted = [i for i in pattern.equal if i not in definition.cursors or i == definition.root]
    ends = [i for i in others if i in definition.payloads + definition.fixed]
    collections = [i for i in others if left[i].sort.is_collection]
    options = [(pattern.equal, outputs) for outputs in (others, ends, collections)]
    options += [(tuple(rooted), outputs) for outputs in (ends, collections)]
    options += [(pattern.equal, [i]) for i in others]
    for equal, outputs in dict.fromkeys((equal, tuple(outputs)) for equal, outputs in options):
        given = [Op.EQ(left[i], right[i]) for i in equal]
        given += [Op.EQ(left[i], NONE) for i in pattern.null]
        closure = Closure([*left, *right, *holes, depth])
        subject = Ranked(definition.name, tuple(left), depth)
        if outputs:
            yield Agreement(
                closure.parameters,
                closure.assertion(star([Pure(conjunction(given)), subject, *stops[0]])),
                closure.assertion(star([Apply(definition.name, tuple(right)), *stops[1]])),
                closure.term(conjunction(Op.EQ(left[i], right[i]) for i in outputs)),
                closure.term(depth),
            )


def _derive(library: Library, pattern: _Pattern) -> Agreement | None:
    conjectures = _conjectures(library.names, library.inductive[pattern.predicate], pattern)
    proved = (c for c in conjectures if proved_by_induction(library, c, pattern, pattern.predicate))
    return next(proved, None)


def _cell_at(
    search: Search, point: Point, address: Term, chunks: Sequence[Chunk]
) -> PointsTo | None:
    cells = [chunk for chunk in chunks if isinstance(chunk, PointsTo)]
    return next(iter(search.at_address(point, address, cells)), None)


def _pattern_of(search: Search, point: Point, one: Apply, other: Apply) -> _Pattern:
    definition, state = search.library.inductive[one.predicate], point.state
    equal = [
        i
        for i, pair in enumerate(zip(one.args, other.args, strict=True))
        if search.same(point, *pair)
    ]
    pointers = [i for i in definition.fixed if definition.parameters[i].sort is Sort.VAL]
    null = [i for i in pointers if i in equal and search.same(point, one.args[i], NONE)]
    stops = []
    for i in pointers:
        here = _cell_at(search, point, one.args[i], state.heap)
        there = _cell_at(search, point, other.args[i], state.shadow)
        if here and there:
            outline = _outline(here.value)
            stops.append((i, outline if outline is _outline(there.value) else _HOLE))
    return _Pattern(definition.name, tuple(equal), tuple(null), tuple(stops))


def _by_lemma(
    search: Search, point: Point, one: Apply, other: Apply, then: Continuation
) -> Tree | None:
    """Apply a lemma that says how two calls with one root agree, if there is one that fits."""
    library, state, pattern = search.library, point.state, search.purpose
    if isinstance(pattern, _Pattern):
        if pattern.predicate == one.predicate and not is_smaller(one):
            return None
        if pattern.predicate != one.predicate:
            pattern = None
    lemma = search.own
    if not isinstance(pattern, _Pattern):
        fresh = pattern = _pattern_of(search, point, one, other)
        if (derived := library.derive(fresh, None, lambda: _derive(library, fresh))) is None:
            return None
        lemma = derived
    if not isinstance(one, Ranked):
        return search.take(point, steps.Rank(state.heap.index(one)), then)
    matches, holes = [], []
    for call, chunks in ((one, state.heap), (other, state.shadow)):
        cells = [_cell_at(search, point, call.args[i], chunks) for i, _ in pattern.stops]
        if not all(cells):
            return None
        for (_, outline), cell in zip(pattern.stops, filter(None, cells), strict=True):
            holes += _holes(outline, cell.value)
        matches.append(Match((), (), positions(chunks, [call, *filter(None, cells)])))
    step = steps.UseAgreement(0, (*one.args, *other.args, *holes, one.rank), *matches)
    if not search.allows(point, step, lemma):
        return None
    return search.take(point.marking(("agreed", one.args, other.args)), step, then, lemma)


def _by_part(search: Search, point: Point, one: Apply, other: Apply, then: Continuation) -> Tree:
    library, state = search.library, point.state
    part = library.sealed[one.predicate].structure
    assert part.heap is not None
    lemma = layout_agreement(part)
    library.import_once(Proved(lemma, Import(part, None)))
    here, there = (
        Match((), (), (c.index(a),)) for c, a in ((state.heap, one), (state.shadow, other))
    )
    step = steps.UseAgreement(0, (*one.args, *other.args[len(part.heap.roots) :]), here, there)
    return search.take(point.marking(("agreed", one.args, other.args)), step, then, lemma)


def _unfold(search: Search, point: Point, chunk: Apply, in_heap: bool, then: Continuation) -> Tree:
    def unfold(side: Point, onward: Continuation) -> Tree:
        return search.unfold(
            side, chunk, lambda after: rearrangement.normalize(search, after, onward)
        )

    if in_heap:
        return unfold(point, then)
    return search.take(
        point, steps.Swap(), lambda side: unfold(side, lambda p: search.take(p, steps.Swap(), then))
    )


def agree(search: Search, point: Point, unfolds: int = 0, first: Point | None = None) -> Tree:
    library, state, own = search.library, point.state, search.own
    assert isinstance(own, Agreement)

    def again(after: Point) -> Tree:
        return agree(search, after, unfolds, first)

    for chunk in state.shadow:
        if isinstance(chunk, Apply) and library.is_plain(chunk):
            return _unfold(search, point, chunk, False, again)
    if search.knows(point, own.conclusion):
        return search.take(point, steps.Finish(Match((), (), ())))
    for position, cell in enumerate(state.heap):
        if not isinstance(cell, PointsTo) or ("linked", cell) in point.done:
            continue
        if twin := _cell_at(search, point, cell.address, state.shadow):
            step = steps.Link(position, state.shadow.index(twin))
            return search.take(point.marking(("linked", cell)), step, again)
    for one in [chunk for chunk in state.heap if isinstance(chunk, Apply)]:
        alike = [c for c in state.shadow if isinstance(c, Apply) and c.predicate == one.predicate]
        root = library.root(one)
        for other in alike if root is None else search.at_address(point, root, alike):
            if ("agreed", one.args, other.args) in point.done:
                continue
            use = _by_part if one.predicate in library.sealed else _by_lemma
            if tree := use(search, point, one, other, again):
                return tree
    first = first or point
    candidates = [
        (not (root and _cell_at(search, point, root, across)), point.depth(chunk), side, chunk)
        for side, (chunks, across) in enumerate(
            [(state.heap, state.shadow), (state.shadow, state.heap)]
        )
        for chunk in library.recursive_chunks(chunks)
        for root in [library.root(chunk)]
    ]
    if not candidates or unfolds == MAX_UNFOLDS:
        raise Failure(first, Pure(own.conclusion))
    *_, side, chunk = min(candidates, key=lambda candidate: candidate[:3])
    return _unfold(search, point, chunk, side == 0, lambda p: agree(search, p, unfolds + 1, first))
