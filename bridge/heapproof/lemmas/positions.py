"""What follows by induction from a fact about every position of a list.

The items may be in order, or all different. The latter holds if a dict gives each one's position.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import permutations, product

from bridge.algebra.simplify import simplify
from bridge.heapproof import scripts as steps
from bridge.heapproof.lemmas.induction import is_proved
from bridge.heapproof.scripts import Agreement, Match, Triple
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.predicates import conjuncts
from bridge.heapproof.search.proof_trees import Continuation, Point, Tree
from bridge.heapproof.search.substitution import Closure, terms_of
from bridge.ir.assertions import Pure
from bridge.ir.terms import (
    ONE,
    TRUE,
    ZERO,
    Op,
    Term,
    Var,
    body_at,
    coerce,
    conjunction,
    free_variables,
    implication,
    subterms,
)
from bridge.ir.types import Sort
from bridge.solver import arrays
from bridge.theories import dicts, lists, sets

_NOTHING = Match((), (), ())
_MOST_POSITIONS = 3
Use = tuple[Agreement, tuple[Term, ...]]


def _in_turn(search: Search, uses: Sequence[Use], point: Point, then: Continuation) -> Tree:
    if not uses:
        return then(point)
    (lemma, args), rest = uses[0], partial(_in_turn, search, uses[1:], then=then)
    return search.take(point, steps.UseAgreement(0, args, _NOTHING, _NOTHING), rest, lemma)


def _lemma(
    library: Library,
    parameters: Sequence[Var],
    given: Term,
    fact: Term,
    uses: Sequence[Use] = (),
    counted: Var | None = None,
) -> Agreement | None:
    """It is proved after `uses`, and by induction on `counted` if there is one."""
    closure = Closure(parameters)
    variant = closure.term(counted) if counted else ZERO
    lemma = Agreement(
        closure.parameters, Pure(closure.term(given)), Pure(TRUE), closure.term(fact), variant
    )
    search, is_later = Search(library, lemma), Op.LT(ZERO, variant)
    earlier = tuple(Op.SUB(p, ONE) if p is variant else p for p in closure.parameters)
    closed = [(used, tuple(map(closure.term, args))) for used, args in uses]

    def go_on(point: Point) -> Tree:
        own = [(lemma, earlier)] if counted and search.knows(point, is_later) else []
        return _in_turn(search, [*closed, *own], point, search.solve)

    def start(point: Point) -> Tree:
        return search.take(point, steps.Case(is_later), go_on) if counted else go_on(point)

    return lemma if is_proved(search, library.heap.layout, start) else None


def _orders(every: Term) -> list[Callable[[Term, Term], Term]]:
    """What may hold between an item and any later one, if the fact orders neighbours."""
    body = list(subterms([body_at(every.args[1], Var(Sort.INT, 999_999, "i"))]))
    tests = [t for t in body if t.op in (Op.LT, Op.LE)]
    ops = [t.op for t in tests if all(arrays.positions([side]) for side in t.args)]
    return [order for op in ops[:1] for order in (op, lambda a, b, op=op: op(b, a))]  # type: ignore[misc]


def _derive_order(library: Library, every: Term, items: Var) -> Agreement | None:
    i, j = (library.names.new(Sort.INT, name) for name in "ij")
    inside = conjunction([Op.LE(ZERO, i), Op.LT(i, j), Op.LT(j, lists.LENGTH(items))])
    pair = [coerce(Sort.INT, lists.NTH(items, at)) for at in (i, j)]
    parameters = [*free_variables([every]), i, j]
    for order in _orders(every):
        if lemma := _lemma(library, parameters, every, implication(inside, order(*pair)), (), j):
            return lemma
    return None


def _derive_distinctness(
    library: Library, every: Term, items: Var, order: Agreement | None
) -> Agreement | None:
    own, n = free_variables([every]), library.names.new(Sort.INT, "n")
    last, length = Op.SUB(n, ONE), lists.LENGTH(items)
    item, front = lists.NTH(items, last), lists.TAKE(items, last)
    is_inside = Op.AND(Op.LT(ZERO, n), Op.LE(n, length))
    is_new = implication(is_inside, Op.NOT(sets.MEMBER(item, lists.ELEMENTS(front))))
    uses = [(order, (*own, lists.INDEX(front, item), last))] if order else []
    if (fresh := _lemma(library, [*own, n], every, is_new, uses)) is None:
        return None
    longer = implication(
        is_inside, Op.EQ(lists.TAKE(items, n), lists.APPEND(front, lists.SINGLE(item)))
    )
    if (grown := _lemma(library, [items, n], TRUE, longer)) is None:
        return None
    counted = Op.EQ(sets.SIZE(lists.ELEMENTS(lists.TAKE(items, n))), n)
    within = Op.AND(Op.LE(ZERO, n), Op.LE(n, length))
    uses = [(fresh, (*own, n)), (grown, (items, n))]
    if (prefix := _lemma(library, [*own, n], every, implication(within, counted), uses, n)) is None:
        return None
    whole = Op.EQ(sets.SIZE(lists.ELEMENTS(items)), length)
    return _lemma(library, own, every, whole, [(prefix, (*own, length))])


def _derive_keys(library: Library, every: Term, items: Var, entries: Var) -> Agreement | None:
    """If the items are keys of the dict, and as many, they are all its keys."""
    own, held, keys = free_variables([every]), lists.ELEMENTS(items), dicts.KEYS(entries)
    if (among := _lemma(library, own, every, sets.SUBSET(held, keys))) is None:
        return None
    fact = implication(Op.EQ(sets.SIZE(held), sets.SIZE(keys)), Op.EQ(held, keys))
    return _lemma(library, own, every, fact, [(among, tuple(own))])


def _uses(search: Search, point: Point, every: Term, items: Var) -> Iterator[Use]:
    assert isinstance(search.own, Triple)
    library, own = search.library, tuple(free_variables([every]))
    said = list(subterms([*point.state.facts, *terms_of(search.own.ensures), search.own.fails]))
    if not any(term.op is lists.ELEMENTS for term in said):
        return
    order = library.derive(("order", every), None, partial(_derive_order, library, every, items))
    tables = [variable for variable in own if variable.sort is Sort.MAP]
    if tables or order:
        derivation = partial(_derive_distinctness, library, every, items, order)
        if distinct := library.derive(("distinct", every), None, derivation):
            yield distinct, own
    for entries in tables:
        derivation = partial(_derive_keys, library, every, items, entries)
        if keys := library.derive(("keys", every, entries), None, derivation):
            yield keys, own
    if order:
        passed = search.own.parameters[1 : search.own.arity]
        extremes = [term for term in said if term.op in (sets.MIN, sets.MAX)]
        read = list(dict.fromkeys(map(simplify, arrays.positions(point.state.facts[::-1]))))
        ends = [ZERO, Op.SUB(lists.LENGTH(items), ONE)]
        for value, position in [*product(passed, read[:_MOST_POSITIONS]), *product(extremes, ends)]:
            for pair in permutations([lists.INDEX(items, value), position]):
                yield order, (*own, *pair)


def by_positions(search: Search, point: Point) -> Callable[[Continuation], Tree] | None:
    """Learn all of this that applies, unless the state has it."""
    if not isinstance(search.own, Triple):
        return None
    facts = dict.fromkeys(part for fact in point.state.facts for part in conjuncts(fact))
    uses: list[Use] = []
    for every in [fact for fact in facts if fact in arrays.quantified(fact)]:
        listed = [variable for variable in free_variables([every]) if variable.sort is Sort.LIST]
        uses += _uses(search, point, every, listed[0]) if len(listed) == 1 else ()
    uses = [use for use in dict.fromkeys(uses) if use not in point.done]
    for use in uses:
        point = point.marking(use)
    return partial(_in_turn, search, uses, point) if uses else None
