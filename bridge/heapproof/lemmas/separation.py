"""A cell that lies outside a list is not its last cell. This decides tests like `node is tail`."""

from __future__ import annotations

from collections.abc import Callable

from bridge.heapproof.lemmas.induction import inductive_step, is_proved, use_on
from bridge.heapproof.scripts import Agreement, Ranked
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.predicates import InductivePredicate
from bridge.heapproof.search.proof_trees import Continuation, Point, Tree
from bridge.heapproof.search.substitution import Closure
from bridge.ir.assertions import Apply, PointsTo, Pure, Star
from bridge.ir.terms import ONE, TRUE, ZERO, Op, Var, implication
from bridge.ir.types import Sort
from bridge.theories.monoids import size_of


def _derive(library: Library, definition: InductivePredicate, end: int) -> Agreement | None:
    names, args = library.names, definition.parameters
    depth = names.new(Sort.INT, "depth")
    cell = names.new(Sort.VAL, "cell"), names.new(Sort.VAL, "value")
    closure = Closure([*args, depth, *cell])
    is_inhabited = Op.LT(ZERO, size_of(args[definition.payloads[0]]))
    lemma = Agreement(
        closure.parameters,
        closure.assertion(Star(Ranked(definition.name, args, depth), PointsTo(*cell))),
        Pure(TRUE),
        closure.term(implication(is_inhabited, Op.NOT(Op.EQ(args[end], cell[0])))),
        closure.term(depth),
    )
    search = Search(library, lemma)

    def step(point: Point, smaller: Apply) -> Tree:
        return _use(search, point, lemma, smaller, PointsTo(*lemma.parameters[-2:]), search.solve)

    start = inductive_step(search, definition.name, step)
    return lemma if is_proved(search, definition.name, start) else None


def _use(
    search: Search, point: Point, lemma: Agreement, chunk: Apply, cell: PointsTo, then: Continuation
) -> Tree:
    return use_on(search, point, lemma, chunk, [cell.address, cell.value], then, [cell])


def apart_from_end(
    search: Search, point: Point, chunk: Apply, end: int, cell: PointsTo
) -> Callable[[Continuation], Tree] | None:
    """Learn that the cell is not at argument `end`, unless the list is empty."""
    library, key = search.library, ("apart", chunk.args, cell.address)
    definition = library.inductive[chunk.predicate]
    purpose = "separation", definition.name, end
    lemma = library.derive(purpose, None, lambda: _derive(library, definition, end))
    if lemma is None or key in point.done:
        return None
    return lambda then: _use(search, point.marking(key), lemma, chunk, cell, then)


def _derive_ends(library: Library, definition: InductivePredicate, end: int) -> Agreement | None:
    args, depth = definition.parameters, Var(Sort.INT, len(definition.parameters), "depth")
    size, root = size_of(args[definition.payloads[0]]), args[definition.root or 0]
    fact = implication(Op.LT(ZERO, size), Op.EQ(Op.EQ(root, args[end]), Op.EQ(size, ONE)))
    lemma = Agreement((*args, depth), Ranked(definition.name, args, depth), Pure(TRUE), fact, depth)
    search = Search(library, lemma)

    def step(point: Point, rest: Apply) -> Tree:
        cells = search.at_address(point, root, point.cells)
        apart = apart_from_end(search, point, rest, end, cells[0]) if cells else None
        return apart(search.solve) if apart else search.solve(point)

    start = inductive_step(search, definition.name, step)
    return lemma if is_proved(search, definition.name, start) else None


def comparing_ends(
    search: Search, point: Point, chunk: Apply, end: int
) -> Callable[[Continuation], Tree] | None:
    """Learn that the first cell is the one at argument `end` only in a list of one."""
    library, key = search.library, ("ends", chunk.args)
    definition = library.inductive[chunk.predicate]
    purpose = "ends", definition.name, end
    lemma = library.derive(purpose, None, lambda: _derive_ends(library, definition, end))
    if lemma is None or key in point.done:
        return None
    return lambda then: use_on(search, point.marking(key), lemma, chunk, (), then)
