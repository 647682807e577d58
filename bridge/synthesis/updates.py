"""What an observation of an updated collection says about the collection before the update."""

from functools import reduce
from itertools import permutations

from bridge.algebra.linear import difference, nonnegative, rank
from bridge.algebra.simplify import (
    EMPTY_LIST,
    EMPTY_MAP,
    EMPTY_SET,
    ONE,
    ZERO,
    build,
    cast,
    has_key,
    make,
    operands,
    size_of,
)
from bridge.ir import types
from bridge.ir.terms import (
    FALSE,
    NONE,
    TRUE,
    App,
    Op,
    Term,
    coerce,
    conjunction,
    instantiation,
    is_a,
    ite,
    subterms,
)
from bridge.ir.types import Sort
from bridge.theories import dicts, lists, sets, tuples

_SET_OPERATORS = sets.UNION, sets.INTER, sets.DIFF
_MOST_SETS = 6  # In one Venn diagram.


def look_through(term: App) -> Term | None:
    """An equal term that observes less-updated collections, if there is one."""
    if term.op is Op.EQ:
        return _EQUALITIES.get(term.args[0].sort, _equal_values)(*term.args)
    return _of_set(term) or _of_dict(term) or _of_list(term)


def _indicator(test: Term) -> Term:
    return ite(test, ONE, ZERO)


def _of_set(term: App) -> Term | None:
    match term.op, term.args:
        case sets.MEMBER, (member, App(sets.UNION | sets.INTER | sets.DIFF as op, (one, other))):
            left, right = sets.MEMBER(member, one), sets.MEMBER(member, other)
            if op is sets.UNION:
                return Op.OR(left, right)
            return Op.AND(left, right if op is sets.INTER else Op.NOT(right))
        case sets.MEMBER, (member, App(sets.SELECT, (members, *captured), Term() as test)):
            return Op.AND(sets.MEMBER(member, members), instantiation([member, *captured])(test))
        case sets.SIZE, (members,) if points := _points(members):
            rest = _without(members, points[:1])
            gained, lost = (_indicator(sets.MEMBER(points[0], side)) for side in (members, rest))
            return Op.ADD(sets.SIZE(rest), Op.SUB(gained, lost))
        case sets.SIZE, (App(sets.UNION | sets.INTER | sets.DIFF) as members,):
            simpler = _simplest(members)
            return sets.SIZE(simpler) if simpler.size < members.size else None
        case sets.SUBSET, (small, large) if _points(small) or (_points(large) and _bases(large)):
            return _equal_sets(small, sets.INTER(small, large))
        case sets.MIN | sets.MAX, (App(sets.SINGLETON, (member,)),):
            return coerce(Sort.INT, member)
        case sets.MIN | sets.MAX, (App(sets.UNION, (one, other)),):
            left, right = term.op(one), term.op(other)
            wins = Op.LE(left, right) if term.op is sets.MIN else Op.LE(right, left)
            both = ite(Op.EQ(other, EMPTY_SET), left, ite(wins, left, right))
            return ite(Op.EQ(one, EMPTY_SET), right, both)
    return None


def _of_dict(term: App) -> Term | None:
    match term.op, term.args:
        case dicts.GET, (App(dicts.PUT | dicts.REMOVE, (entries, key, *value)), asked):
            return ite(Op.EQ(key, asked), value[0] if value else NONE, dicts.GET(entries, asked))
        case dicts.GET, (App(dicts.MERGE, (under, over)), asked):
            return ite(has_key(over, asked), dicts.GET(over, asked), dicts.GET(under, asked))
        case dicts.GET, (App(dicts.RESTRICT, (entries, keys)), asked):
            return ite(sets.MEMBER(asked, keys), dicts.GET(entries, asked), NONE)
        case dicts.KEYS, (App(dicts.PUT | dicts.REMOVE, (entries, key, *value)),):
            return (sets.UNION if value else sets.DIFF)(dicts.KEYS(entries), sets.SINGLETON(key))
        case dicts.KEYS, (App(dicts.MERGE, (under, over)),):
            return sets.UNION(dicts.KEYS(under), dicts.KEYS(over))
        case dicts.KEYS, (App(dicts.RESTRICT, (entries, keys)),):
            return sets.INTER(dicts.KEYS(entries), keys)
        case dicts.VALUES, (App(dicts.PUT, (entries, key, new)),):
            return sets.UNION(dicts.VALUES(dicts.REMOVE(entries, key)), sets.SINGLETON(new))
        case dicts.TOTAL, (App(dicts.PUT | dicts.REMOVE, (entries, key, *value)),):
            rest = Op.SUB(dicts.TOTAL(entries), coerce(Sort.INT, dicts.GET(entries, key)))
            return Op.ADD(rest, coerce(Sort.INT, value[0])) if value else rest
    return None


def _of_list(term: App) -> Term | None:
    op = term.op
    match op, term.args:
        case lists.LENGTH, (App(lists.TAKE | lists.DROP as cut, (items, count)),):
            length = lists.LENGTH(items)
            taken = ite(Op.LT(count, ZERO), ZERO, ite(Op.LT(length, count), length, count))
            return taken if cut is lists.TAKE else Op.SUB(length, taken)
        case lists.NTH | lists.TAKE | lists.DROP, (App(lists.APPEND, (front, back)), position):
            first, second = op(front, position), op(back, Op.SUB(position, lists.LENGTH(front)))
            if op is lists.NTH:
                return ite(Op.LT(position, lists.LENGTH(front)), first, second)
            return lists.APPEND(first, second)
        case lists.NTH, (App(lists.SINGLE, (item,)), position):
            return ite(Op.EQ(position, ZERO), item, NONE)
        case lists.TAKE | lists.DROP, (App(lists.SINGLE) as items, count):
            return ite(
                (Op.LT(ZERO, count) if op is lists.TAKE else Op.LE(count, ZERO)), items, EMPTY_LIST
            )
        case lists.NTH | lists.TAKE, (App(lists.TAKE, (items, count)), position):
            beyond = NONE if op is lists.NTH else term.args[0]
            return ite(Op.LT(position, count), op(items, position), beyond)
        case lists.NTH | lists.TAKE | lists.DROP, (
            App(lists.DROP, (items, count)) as rest,
            position,
        ):
            shifted = op(items, Op.ADD(count, position))
            if op is lists.TAKE:
                shifted = lists.DROP(shifted, count)
            else:
                shifted = ite(Op.LT(position, ZERO), NONE if op is lists.NTH else rest, shifted)
            return ite(Op.LT(count, ZERO), op(items, position), shifted)
        case lists.NTH, (App(lists.REVERSE, (items,)), position):
            return lists.NTH(items, Op.SUB(Op.SUB(lists.LENGTH(items), ONE), position))
        case lists.REVERSE, (App(lists.APPEND, (front, back)),):
            return lists.APPEND(lists.REVERSE(back), lists.REVERSE(front))
        case lists.ELEMENTS, (App(lists.APPEND, (front, back)),):
            return sets.UNION(lists.ELEMENTS(front), lists.ELEMENTS(back))
        case lists.COUNT, (App(lists.APPEND, (front, back)), item):
            return Op.ADD(lists.COUNT(front, item), lists.COUNT(back, item))
        case lists.COUNT, (App(lists.SINGLE, (only,)), item):
            return _indicator(Op.EQ(only, item))
        case lists.INDEX, (App(lists.SINGLE, (only,)), item):
            return _indicator(Op.NOT(Op.EQ(only, item)))
        case lists.INDEX, (App(lists.APPEND, (front, back)), item):
            later = Op.ADD(lists.LENGTH(front), lists.INDEX(back, item))
            return ite(sets.MEMBER(item, lists.ELEMENTS(front)), lists.INDEX(front, item), later)
        case lists.SUM | lists.COUNT, (
            App(lists.TAKE | lists.DROP as cut, (items, count)),
            *sought,
        ):
            last = Op.SUB(lists.LENGTH(items), ONE)
            if difference(count, ONE if cut is lists.DROP else last) != difference(ZERO, ZERO):
                return None
            lost = lists.SINGLE(lists.NTH(items, ZERO if cut is lists.DROP else last))
            remaining = Op.SUB(op(items, *sought), op(lost, *sought))
            return ite(Op.EQ(items, EMPTY_LIST), ZERO, remaining)
    return None


def _equal_values(left: Term, right: Term) -> Term | None:
    """Opens a value up when the other side is made from its parts, so that they can cancel."""
    for value, made in (left, right), (right, left):
        if value.sort is not Sort.VAL or made.op is None:
            continue
        if made.sort is Sort.BOOL:
            return ite(made, Op.EQ(value, TRUE), Op.EQ(value, FALSE))
        if made.sort is Sort.INT and (number := cast(Sort.INT, value)) in subterms([made]):
            return Op.AND(is_a(types.INT, value), Op.EQ(number, made))
        if made.op is tuples.CONS and _root(value) in subterms([made]):
            same = map(Op.EQ, made.args, [tuples.HEAD(value), tuples.TAIL(value)])
            return conjunction([is_a(types.NONEMPTY_TUPLE, value), *same])
    return None


def _root(row: Term) -> Term:
    return _root(row.args[0]) if row.op is tuples.TAIL else row


def _points(members: Term) -> list[Term]:
    """The members that a set expression names one by one."""
    if members.op in _SET_OPERATORS:
        return list(dict.fromkeys(_points(members.args[0]) + _points(members.args[1])))
    if members.op is sets.SELECT:
        return _points(members.args[0])
    return [members.args[0]] if members.op is sets.SINGLETON else []


def _without(members: Term, points: list[Term]) -> Term:
    """A set that no longer names these points, and has the same members elsewhere."""
    match members:
        case App(sets.SINGLETON, (point,)) if point in points:
            return EMPTY_SET
        case App(op, (one, other)) if op in _SET_OPERATORS:
            return make(op, _without(one, points), _without(other, points))
        case App(sets.SELECT, (source, *captured), test):
            return build(sets.SELECT, (_without(source, points), *captured), test)
    return members


def _bases(members: Term) -> list[Term]:
    if members.op in _SET_OPERATORS:
        return _bases(members.args[0]) + _bases(members.args[1])
    return [] if members.op in (sets.SINGLETON, sets.EMPTY_SET) else [members]


def _simplest(whole: Term) -> Term:
    """A short way to write a set that names no points."""
    bases = sorted(dict.fromkeys(_bases(whole)), key=rank)
    if len(bases) > _MOST_SETS:
        return whole

    def regions(members: Term) -> set[int]:
        if members.op in _SET_OPERATORS:
            one, other = map(regions, members.args)
            return {sets.UNION: one | other, sets.INTER: one & other}.get(members.op, one - other)
        bit = 1 << bases.index(members) if members in bases else 0
        return {region for region in range(1 << len(bases)) if region & bit}

    wanted = regions(whole)
    pairs = (op(*sides) for op in _SET_OPERATORS for sides in permutations(bases, 2))
    simple = [EMPTY_SET, *bases, *pairs, *whole.args, whole]
    return next(candidate for candidate in simple if regions(candidate) == wanted)


def _listing(points: list[Term]) -> Term:
    return (
        reduce(sets.UNION, map(sets.SINGLETON, sorted(points, key=rank))) if points else EMPTY_SET
    )


def _equal_sets(left: Term, right: Term) -> Term | None:
    points = _points(sets.UNION(left, right))
    one, other = _without(left, points), _without(right, points)
    apart = _simplest(sets.UNION(sets.DIFF(one, other), sets.DIFF(other, one)))
    if not points and apart.size > left.size + right.size:
        return None
    elsewhere = sets.SUBSET(apart, _listing(points)) if points else Op.EQ(apart, EMPTY_SET)
    same = [Op.EQ(sets.MEMBER(point, left), sets.MEMBER(point, right)) for point in points]
    return conjunction([*same, elsewhere])


def _equal_dicts(left: Term, right: Term) -> Term | None:
    keys: dict[Term, None] = {}
    bases = []
    for entries in left, right:
        while entries.op in (dicts.PUT, dicts.REMOVE):
            keys[entries.args[1]] = None
            entries = entries.args[0]
        bases.append(entries)
    if not keys or (bases[0] is not bases[1] and EMPTY_MAP not in bases):
        return None
    same = [
        Op.EQ(look(left, key), look(right, key)) for key in keys for look in (has_key, dicts.GET)
    ]
    if bases[0] is not bases[1]:
        other = bases[1] if bases[0] is EMPTY_MAP else bases[0]
        same.append(sets.SUBSET(dicts.KEYS(other), _listing(list(keys))))
    return conjunction(same)


def _joined(segments: list[Term]) -> Term:
    return reduce(lists.APPEND, segments) if segments else EMPTY_LIST


def _equal_lists(left: Term, right: Term) -> Term | None:
    """Matches the two lists up from either end."""
    gap = difference(size_of(left), size_of(right))
    if FALSE in (nonnegative(gap), nonnegative(gap.times(-1))):
        return FALSE
    for one, other in permutations([operands(lists.APPEND, left), operands(lists.APPEND, right)]):
        for end, others in (0, slice(1, None)), (-1, slice(None, -1)):
            rest, other_rest = _joined(one[others]), _joined(other[others])
            if one[end] is other[end] or one[end].op is other[end].op is lists.SINGLE:
                return Op.AND(Op.EQ(one[end], other[end]), Op.EQ(rest, other_rest))
            if one[end].op is lists.SINGLE:
                whole = _joined(other)
                last = Op.SUB(lists.LENGTH(whole), ONE)
                item = lists.NTH(whole, ZERO if end == 0 else last)
                remainder = lists.DROP(whole, ONE) if end == 0 else lists.TAKE(whole, last)
                same = Op.EQ(one[end].args[0], item), Op.EQ(rest, remainder)
                return conjunction([Op.LE(ZERO, last), *same])
    (base, start), (other_base, other_start) = _window(left), _window(right)
    if base is other_base and start is other_start:
        return Op.EQ(lists.LENGTH(left), lists.LENGTH(right))
    return None


def _window(items: Term) -> tuple[Term, Term]:
    """The list that a slice is cut from, and where the slice starts."""
    items, start = items.args if items.op is lists.DROP else (items, ZERO)
    return items.args[0] if items.op is lists.TAKE else items, start


_EQUALITIES = {Sort.SET: _equal_sets, Sort.MAP: _equal_dicts, Sort.LIST: _equal_lists}
