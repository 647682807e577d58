"""Reaching the far end of a list: its last cells, and a wand that puts the front back on."""

from __future__ import annotations

from collections.abc import Callable

from bridge.heapproof import scripts as steps
from bridge.heapproof.lemmas.induction import inductive_step, is_proved, use_on
from bridge.heapproof.scripts import Lemma, Ranked, Rule, Wand
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.predicates import InductivePredicate
from bridge.heapproof.search.proof_trees import Continuation, Point, Tree
from bridge.heapproof.search.substitution import Closure
from bridge.ir.assertions import Apply, Assertion, Exists, PointsTo, Pure, star
from bridge.ir.terms import ONE, ZERO, Const, Op, Term, Var, conjunction, implication
from bridge.ir.types import Sort
from bridge.theories import lists
from bridge.theories.monoids import split

KEPT = Const(2)  # Removing the last cell changes the one before it too.


def _conjecture(library: Library, definition: InductivePredicate, may_move_end: bool) -> Lemma:
    """For 0 <= k < len(xs): list(xs) gives list(xs[k:]), and list(ys) -* list(xs[:k] + ys)."""
    names, (payload,) = library.names, definition.payloads
    outer = [names.like(parameter) for parameter in definition.parameters]
    inner = {i: names.like(definition.parameters[i]) for i in definition.cursors}
    depth, skipped = names.new(Sort.INT, "depth"), names.new(Sort.INT, "k")
    front = names.new(Sort.LIST, "front")
    # The new back may end elsewhere, unless that end could be mistaken for a cell in front.
    stop = definition.stop if definition.stops_at_first_sight else None
    free = [payload, *(i for i in definition.fixed if outer[i].sort is Sort.VAL and i != stop)]
    kept = [arg for i, arg in enumerate(outer) if i not in free]

    def call(changed: dict[int, Term] | dict[int, Var]) -> Apply:
        return Apply(definition.name, tuple(changed.get(i, arg) for i, arg in enumerate(outer)))

    def rule(moved_end: int | None) -> Rule:
        """The cell at a moved end is borrowed, to show that it lies apart from the front."""
        new = {i: names.like(outer[i]) for i in range(len(outer)) if i in (*free, moved_end)}
        value = [] if moved_end is None else [names.new(Sort.VAL, "value")]
        cells = [PointsTo(new[moved_end or 0], held) for held in value]
        closure = Closure([front, *kept, *inner.values(), *new.values(), *value])
        premise = star([Pure(Op.LT(ZERO, lists.LENGTH(new[payload]))), call(inner | new), *cells])
        conclusion = star([*cells, call({**new, payload: lists.APPEND(front, new[payload])})])
        parameters = closure.parameters[-len(new) - len(value) :]
        return Rule(parameters, closure.assertion(premise), closure.assertion(conclusion))

    rules = (rule(None), rule(stop)) if may_move_end else (rule(None),)
    items = outer[payload]
    passed, remaining = split(items, skipped)
    wand = Wand(library.wand_name(rules), (passed, *kept, *inner.values()))
    unmoved = conjunction([Op.EQ(inner[i], outer[i]) for i in inner])
    back = call({**inner, payload: remaining})
    ensures: Assertion = star([Pure(implication(Op.EQ(skipped, ZERO), unmoved)), back, wand])
    for cursor in inner.values():
        ensures = Exists(cursor, ensures)
    within = Op.AND(Op.LE(ZERO, skipped), Op.LT(skipped, lists.LENGTH(items)))
    requires = star([Ranked(definition.name, tuple(outer), depth), Pure(within)])
    closure = Closure([*outer, depth, skipped])
    return Lemma(
        closure.parameters,
        closure.assertion(requires),
        closure.assertion(ensures),
        closure.term(depth),
    )


def _is_lemma(library: Library, lemma: Lemma, predicate: str) -> bool:
    search, skipped = Search(library, lemma), lemma.parameters[-1]

    def step(point: Point, smaller: Apply) -> Tree:
        return use_on(search, point, lemma, smaller, [Op.SUB(skipped, ONE)], search.solve)

    def by_cases(point: Point) -> Tree:
        is_base = search.knows(point, Op.EQ(skipped, ZERO))
        return search.solve(point) if is_base else inductive_step(search, predicate, step)(point)

    split_cases = steps.Case(Op.EQ(skipped, ZERO))
    return is_proved(search, predicate, lambda point: search.take(point, split_cases, by_cases))


def _derive(library: Library, definition: InductivePredicate) -> Lemma | None:
    is_ring = definition.stops_at_first_sight and definition.stop is not None
    lemma = _conjecture(library, definition, may_move_end=is_ring)
    return lemma if _is_lemma(library, lemma, definition.name) else None


def split_off_end(
    search: Search, point: Point, chunk: Apply
) -> Callable[[Continuation], Tree] | None:
    """Split off the last cells of a long list; None if it is short or cannot be split."""
    library = search.library
    definition = library.inductive[chunk.predicate]
    if [definition.parameters[i].sort for i in definition.payloads] != [Sort.LIST]:
        return None
    length = lists.LENGTH(chunk.args[definition.payloads[0]])
    is_short = Op.LE(length, KEPT)
    if search.knows(point, is_short):
        return None
    purpose = ("splitting", definition.name)
    lemma = library.derive(purpose, None, lambda: _derive(library, definition))
    if lemma is None:
        return None
    if not search.knows(point, Op.NOT(is_short)):
        return lambda then: search.take(point, steps.Case(is_short), then)
    return lambda then: use_on(search, point, lemma, chunk, [Op.SUB(length, KEPT)], then)
