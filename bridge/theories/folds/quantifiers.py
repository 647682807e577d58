"""Tests on whole collections as `all(...)` of a test on one element, and that test kept short."""

from collections.abc import Iterator

from bridge.algebra import hooks
from bridge.algebra.folding import operands
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.lowering import lower, lower_given
from bridge.algebra.simplify import any_of, cast, make, negation, simplify
from bridge.ir.terms import (
    FALSE,
    TRUE,
    ZERO,
    App,
    Op,
    Term,
    Var,
    body_at,
    conjunction,
    free_variables,
    implication,
    replace,
    subterms,
)
from bridge.ir.types import Sort
from bridge.theories import containers, dicts, folds, lists, sets
from bridge.theories.folds import FILTER, MAP, RANGE, TABULATE, UNITE, mentions
from bridge.theories.folds.binders import flattened, point_in, unused, within
from bridge.theories.sets.solving import tested_for_emptiness

_LARGEST_TEST = 80


def every(x: Var, test: Term, among: Term) -> Term:
    return sets.SUBSET(among, sets.select(x, simplify(test), among))


def _every_shortened(x: Var, test: Term, among: Term, known: Knowledge) -> Term | None:
    known = within(known, x, among)
    test = flattened(known.prune(lower_given(simplify(test), known)), known)
    return every(x, test, among) if test.size <= _LARGEST_TEST else None


@hooks.lowers(sets.SUBSET)
def _universal(term: App, known: Knowledge) -> Term | None:
    """`all(...)` over a collection that a loop made, or with a test that an update has split."""
    members, selection = term.args
    if selection.op is not sets.SELECT or selection.args[0] is not members:
        return None
    x = unused(term)
    body = simplify(body_at(selection, x))
    made = members.args[0] if members.op in (lists.ELEMENTS, dicts.VALUES) else members
    if not mentions(body, x):
        return Op.OR(body, Op.EQ(containers.size(made), ZERO))
    if made.op in (MAP, TABULATE):
        return every(x, body_at(selection, body_at(made, x)), containers.members(made.args[0]))
    found = point_in(body, x)
    if found and any(part.op is Op.ITE and part.args[0] is found[0] for part in subterms([body])):
        test, point = found
        there = implication(sets.MEMBER(point, members), replace(body, {test: TRUE, x: point}))
        return Op.AND(there, every(x, Op.OR(test, replace(body, {test: FALSE})), members))
    return None


@hooks.simplifies(sets.MEMBER)
def _is_ever_true(term: App) -> Term | None:
    match term.args:
        case value, App(lists.ELEMENTS, (App(folds.MAP, (items, *_)) as tests,)) if value is TRUE:
            if (test := body_at(tests, x := unused(term))).sort is Sort.BOOL:
                return negation(simplify(every(x, Op.NOT(test), lists.ELEMENTS(items))))
    return None


@hooks.suggests(lists.INDEX)
def _found_at_once(term: App) -> Iterator[Term]:
    tests, sought = term.args
    if tests.op is MAP:
        yield lower(Op.EQ(body_at(tests, lists.NTH(tests.args[0], ZERO)), sought))


@hooks.lowers(sets.MEMBER)
def _is_made(term: App, known: Knowledge) -> Term | None:
    value, members = term.args
    if members.op not in (lists.ELEMENTS, dicts.VALUES) or members.args[0].op not in (
        MAP,
        TABULATE,
    ):
        return None
    x, made = unused(term), members.args[0]
    differs = Op.NOT(Op.EQ(body_at(made, x), value))
    return Op.NOT(every(x, differs, containers.members(made.args[0])))


@hooks.lowers(Op.EQ, Op.LE, Op.LT)
def _is_empty(test: App, known: Knowledge) -> Term | None:
    """An image is empty when its source is, and what a filter keeps when every item fails."""
    members = tested_for_emptiness(test)
    if members and members.op in (lists.ELEMENTS, dicts.VALUES):
        made = members.args[0]
        if made.op in (MAP, TABULATE):
            return replace(test, {sets.SIZE(members): containers.size(made.args[0])})
    if members and members.op is sets.SELECT and members.args[0].op is lists.ELEMENTS:
        x = unused(test)
        is_empty = every(x, Op.NOT(body_at(members, x)), members.args[0])
        return Op.EQ(is_empty, simplify(replace(test, {sets.SIZE(members): ZERO})))
    return None


def _sources(collection: Term) -> list[Term]:
    """Sets that together have each member or key."""
    op, args = collection.op, collection.args
    if op in (sets.UNION, dicts.MERGE):
        return _sources(args[0]) + _sources(args[1])
    if op is dicts.PUT:
        return [*_sources(args[0]), sets.SINGLETON(args[1])]
    if op in (
        sets.SELECT,
        sets.DIFF,
        sets.INTER,
        TABULATE,
        dicts.RESTRICT,
        dicts.REMOVE,
        dicts.KEYS,
    ):
        return _sources(args[0])
    return [] if collection in containers.EMPTIES else [containers.members(collection)]


def _by_element(x: Var, items: Term) -> tuple[Term, Term, Term]:
    """A list as `[item for x in source if kept]`: the source, `kept` and the item."""
    if items.op not in (MAP, FILTER):
        return items, TRUE, x
    source, kept, item = _by_element(x, items.args[0])
    if items.op is MAP:
        return source, kept, body_at(items, item)
    return source, Op.AND(kept, body_at(items, item)), item


def _unrestricted(entries: Term) -> Term:
    return _unrestricted(entries.args[0]) if entries.op is dicts.RESTRICT else entries


@hooks.lowers(Op.EQ)
def _equal_everywhere(term: App, known: Knowledge) -> Term | None:
    left, right = term.args
    if not left.sort.is_collection or left.sort is not right.sort:
        return None
    x = unused(term)
    if left.sort is Sort.LIST:
        (source, kept, item), (other, also_kept, twin) = (
            _by_element(x, side) for side in term.args
        )
        if source is not other or (kept is not also_kept and not (item is twin is x)):
            return None
        same = Op.AND(Op.EQ(kept, also_kept), implication(kept, Op.EQ(item, twin)))
        return _every_shortened(x, same, lists.ELEMENTS(source), known)
    if not any(part.op in (TABULATE, sets.SELECT) for part in subterms([term])):
        return None
    has, other_has = (sets.MEMBER(x, containers.members(side)) for side in term.args)
    same = Op.EQ(has, other_has)
    is_one_dict = left.sort is Sort.MAP and _unrestricted(left) is _unrestricted(right)
    if left.sort is Sort.MAP and not is_one_dict:
        same = Op.AND(
            same,
            implication(Op.AND(has, other_has), Op.EQ(dicts.GET(left, x), dicts.GET(right, x))),
        )
    sources = dict.fromkeys(_sources(left) + _sources(right))
    points = [source.args[0] for source in sources if source.op is sets.SINGLETON]
    elsewhere = any_of([*(make(Op.EQ, x, point) for point in points), same])
    tests = [
        _every_shortened(x, elsewhere, source, known)
        for source in sources
        if source.op is not sets.SINGLETON
    ]
    if None in tests:
        return None
    return conjunction([*(replace(same, {x: p}) for p in points), *filter(None, tests)])


def _summand(x: Var, total: Term) -> tuple[Term, Term] | None:
    """The set that a sum or a count goes through, and what it adds for each member."""
    source = total.args[0] if total.args else total
    if total.op is dicts.TOTAL:
        return simplify(dicts.keys(source)), cast(Sort.INT, dicts.GET(source, x))
    if total.op is lists.SUM and source.op is MAP:
        return lists.ELEMENTS(source.args[0]), cast(Sort.INT, body_at(source, x))
    return (lists.ELEMENTS(source), cast(Sort.INT, x)) if total.op is lists.SUM else None


@hooks.suggests(Op.EQ)
def _term_by_term(test: App) -> Iterator[Term]:
    """Two sums are equal only where their terms are, if those of one are never the greater."""
    x = unused(test)
    one, other = (_summand(x, side) for side in test.args)
    if not (one and other) or not any(part.op in (MAP, TABULATE) for part in subterms([test])):
        return
    for (among, added), (source, twin) in (one, other), (other, one):
        if among.op is lists.ELEMENTS and among.args[0].op is RANGE and twin.args == (x,):
            twin, source = cast(Sort.INT, lists.NTH(source.args[0], cast(Sort.INT, x))), among
        is_covered = source is among or among.op is sets.UNION
        for part in operands(sets.UNION, among) if is_covered else ():
            if (found := _every_shortened(x, Op.EQ(added, twin), part, Knowledge())) is not None:
                yield found


@hooks.suggests(UNITE)
def _among_all(term: App) -> Iterator[Term]:
    """Whether a value that the formula names is in any set of a dict."""
    named = free_variables([term])
    for entries in (v for v in named if v.sort is Sort.MAP):
        everything = UNITE(dicts.VALUES(entries))
        yield from (sets.MEMBER(v, everything) for v in named if not v.sort.is_collection)
