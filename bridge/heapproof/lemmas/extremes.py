"""If each item of a list is ordered after an earlier one, as in a heap, the first is the least."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import product

from bridge.algebra.simplify import simplify
from bridge.heapproof import scripts as steps
from bridge.heapproof.lemmas.induction import is_proved
from bridge.heapproof.scripts import Agreement, Match, Triple
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.predicates import conjuncts
from bridge.heapproof.search.proof_trees import Continuation, Point, Tree
from bridge.heapproof.search.substitution import terms_of
from bridge.ir import types
from bridge.ir.assertions import Pure
from bridge.ir.terms import (
    TRUE,
    ZERO,
    Op,
    Term,
    Var,
    coerce,
    free_variables,
    implication,
    is_a,
    replace,
    subterms,
)
from bridge.ir.types import Sort
from bridge.solver import arrays
from bridge.theories import lists, sets

_NOTHING = Match((), (), ())
_ITEMS, _AT = Var(Sort.LIST, 0, "items"), Var(Sort.INT, 1, "k")


def _derive_order(library: Library, ordered: Term, is_least: bool) -> Agreement | None:
    first, item = (coerce(Sort.INT, lists.NTH(_ITEMS, at)) for at in (ZERO, _AT))
    is_inside = Op.AND(Op.LE(ZERO, _AT), Op.LT(_AT, lists.LENGTH(_ITEMS)))
    fact = implication(is_inside, Op.LE(first, item) if is_least else Op.LE(item, first))
    lemma = Agreement((_ITEMS, _AT), Pure(ordered), Pure(TRUE), fact, _AT)
    search, is_later = Search(library, lemma), Op.LT(ZERO, _AT)

    def by_cases(point: Point) -> Tree:
        others = (
            i for c in arrays.offsets(ordered) for i in arrays.indices(ordered, Op.SUB(_AT, c))
        )
        for earlier in map(simplify, others) if search.knows(point, is_later) else ():
            if search.knows(point, Op.LT(earlier, _AT)):
                step = steps.UseAgreement(0, (_ITEMS, earlier), _NOTHING, _NOTHING)
                return search.take(point, step, uses=lemma)
        return search.solve(point)

    holds = is_proved(
        search, library.heap.layout, lambda p: search.take(p, steps.Case(is_later), by_cases)
    )
    return lemma if holds else None


def _derive(library: Library, ordered: Term, extreme: Op) -> Agreement | None:
    if (order := _derive_order(library, ordered, extreme is sets.MIN)) is None:
        return None
    best = extreme(lists.ELEMENTS(_ITEMS))
    given = Op.AND(is_a(types.list_of(types.INT), _ITEMS), Op.LT(ZERO, lists.LENGTH(_ITEMS)))
    fact = implication(given, Op.EQ(best, lists.NTH(_ITEMS, ZERO)))
    lemma = Agreement((_ITEMS,), Pure(ordered), Pure(TRUE), fact, ZERO)
    search = Search(library, lemma)
    step = steps.UseAgreement(0, (_ITEMS, lists.INDEX(_ITEMS, best)), _NOTHING, _NOTHING)
    holds = is_proved(search, library.heap.layout, lambda p: search.take(p, step, uses=order))
    return lemma if holds else None


def ordering_first(search: Search, point: Point) -> Callable[[Continuation], Tree] | None:
    """If the model asks for a least or greatest item, learn that it is the first of such a list."""
    if not isinstance(search.own, Triple):
        return None
    facts = [part for fact in point.state.facts for part in conjuncts(fact)]
    orders = [fact for fact in facts if fact in arrays.quantified(fact)]
    wanted = {term.op for term in subterms(terms_of(search.own.ensures))} if orders else set()
    for order, extreme in product(orders, [op for op in (sets.MIN, sets.MAX) if op in wanted]):
        items, *others = free_variables([order])
        if others or items.sort is not Sort.LIST or (order, extreme) in point.done:
            continue
        key = replace(order, {items: _ITEMS}), extreme
        if lemma := search.library.derive(key, None, partial(_derive, search.library, *key)):
            step = steps.UseAgreement(0, (items,), _NOTHING, _NOTHING)
            return partial(search.take, point.marking((order, extreme)), step, uses=lemma)
    return None
