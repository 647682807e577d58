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

_SET_OPERATORS = Op.UNION, Op.INTER, Op.DIFF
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
        case Op.MEMBER, (member, App(Op.UNION | Op.INTER | Op.DIFF as op, (one, other))):
            left, right = Op.MEMBER(member, one), Op.MEMBER(member, other)
            if op is Op.UNION:
                return Op.OR(left, right)
            return Op.AND(left, right if op is Op.INTER else Op.NOT(right))
        case Op.MEMBER, (member, App(Op.SELECT, (members, *captured), Term() as test)):
            return Op.AND(Op.MEMBER(member, members), instantiation([member, *captured])(test))
        case Op.SIZE, (members,) if points := _points(members):
            rest = _without(members, points[:1])
            gained, lost = (_indicator(Op.MEMBER(points[0], side)) for side in (members, rest))
            return Op.ADD(Op.SIZE(rest), Op.SUB(gained, lost))
        case Op.SIZE, (App(Op.UNION | Op.INTER | Op.DIFF) as members,):
            simpler = _simplest(members)
            return Op.SIZE(simpler) if simpler.size < members.size else None
        case Op.SUBSET, (small, large) if _points(small) or (_points(large) and _bases(large)):
            return _equal_sets(small, Op.INTER(small, large))
        case Op.MIN | Op.MAX, (App(Op.SINGLETON, (member,)),):
            return coerce(Sort.INT, member)
        case Op.MIN | Op.MAX, (App(Op.UNION, (one, other)),):
            left, right = term.op(one), term.op(other)
            wins = Op.LE(left, right) if term.op is Op.MIN else Op.LE(right, left)
            both = ite(Op.EQ(other, EMPTY_SET), left, ite(wins, left, right))
            return ite(Op.EQ(one, EMPTY_SET), right, both)
    return None


def _of_dict(term: App) -> Term | None:
    match term.op, term.args:
        case Op.GET, (App(Op.PUT | Op.REMOVE, (entries, key, *value)), asked):
            return ite(Op.EQ(key, asked), value[0] if value else NONE, Op.GET(entries, asked))
        case Op.GET, (App(Op.MERGE, (under, over)), asked):
            return ite(has_key(over, asked), Op.GET(over, asked), Op.GET(under, asked))
        case Op.GET, (App(Op.RESTRICT, (entries, keys)), asked):
            return ite(Op.MEMBER(asked, keys), Op.GET(entries, asked), NONE)
        case Op.KEYS, (App(Op.PUT | Op.REMOVE, (entries, key, *value)),):
            return (Op.UNION if value else Op.DIFF)(Op.KEYS(entries), Op.SINGLETON(key))
        case Op.KEYS, (App(Op.MERGE, (under, over)),):
            return Op.UNION(Op.KEYS(under), Op.KEYS(over))
        case Op.KEYS, (App(Op.RESTRICT, (entries, keys)),):
            return Op.INTER(Op.KEYS(entries), keys)
        case Op.VALUES, (App(Op.PUT, (entries, key, new)),):
            return Op.UNION(Op.VALUES(Op.REMOVE(entries, key)), Op.SINGLETON(new))
        case Op.TOTAL, (App(Op.PUT | Op.REMOVE, (entries, key, *value)),):
            rest = Op.SUB(Op.TOTAL(entries), coerce(Sort.INT, Op.GET(entries, key)))
            return Op.ADD(rest, coerce(Sort.INT, value[0])) if value else rest
    return None


def _of_list(term: App) -> Term | None:
    op = term.op
    match op, term.args:
        case Op.LENGTH, (App(Op.TAKE | Op.DROP as cut, (items, count)),):
            length = Op.LENGTH(items)
            taken = ite(Op.LT(count, ZERO), ZERO, ite(Op.LT(length, count), length, count))
            return taken if cut is Op.TAKE else Op.SUB(length, taken)
        case Op.NTH | Op.TAKE | Op.DROP, (App(Op.APPEND, (front, back)), position):
            first, second = op(front, position), op(back, Op.SUB(position, Op.LENGTH(front)))
            if op is Op.NTH:
                return ite(Op.LT(position, Op.LENGTH(front)), first, second)
            return Op.APPEND(first, second)
        case Op.NTH, (App(Op.SINGLE, (item,)), position):
            return ite(Op.EQ(position, ZERO), item, NONE)
        case Op.TAKE | Op.DROP, (App(Op.SINGLE) as items, count):
            return ite(
                (Op.LT(ZERO, count) if op is Op.TAKE else Op.LE(count, ZERO)), items, EMPTY_LIST
            )
        case Op.NTH | Op.TAKE, (App(Op.TAKE, (items, count)), position):
            beyond = NONE if op is Op.NTH else term.args[0]
            return ite(Op.LT(position, count), op(items, position), beyond)
        case Op.NTH | Op.TAKE | Op.DROP, (App(Op.DROP, (items, count)) as rest, position):
            shifted = op(items, Op.ADD(count, position))
            if op is Op.TAKE:
                shifted = Op.DROP(shifted, count)
            else:
                shifted = ite(Op.LT(position, ZERO), NONE if op is Op.NTH else rest, shifted)
            return ite(Op.LT(count, ZERO), op(items, position), shifted)
        case Op.NTH, (App(Op.REVERSE, (items,)), position):
            return Op.NTH(items, Op.SUB(Op.SUB(Op.LENGTH(items), ONE), position))
        case Op.REVERSE, (App(Op.APPEND, (front, back)),):
            return Op.APPEND(Op.REVERSE(back), Op.REVERSE(front))
        case Op.ELEMENTS, (App(Op.APPEND, (front, back)),):
            return Op.UNION(Op.ELEMENTS(front), Op.ELEMENTS(back))
        case Op.COUNT, (App(Op.APPEND, (front, back)), item):
            return Op.ADD(Op.COUNT(front, item), Op.COUNT(back, item))
        case Op.COUNT, (App(Op.SINGLE, (only,)), item):
            return _indicator(Op.EQ(only, item))
        case Op.INDEX, (App(Op.SINGLE, (only,)), item):
            return _indicator(Op.NOT(Op.EQ(only, item)))
        case Op.INDEX, (App(Op.APPEND, (front, back)), item):
            later = Op.ADD(Op.LENGTH(front), Op.INDEX(back, item))
            return ite(Op.MEMBER(item, Op.ELEMENTS(front)), Op.INDEX(front, item), later)
        case Op.SUM | Op.COUNT, (App(Op.TAKE | Op.DROP as cut, (items, count)), *sought):
            last = Op.SUB(Op.LENGTH(items), ONE)
            if difference(count, ONE if cut is Op.DROP else last) != difference(ZERO, ZERO):
                return None
            lost = Op.SINGLE(Op.NTH(items, ZERO if cut is Op.DROP else last))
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
        if made.op is Op.CONS and _root(value) in subterms([made]):
            same = map(Op.EQ, made.args, [Op.HEAD(value), Op.TAIL(value)])
            return conjunction([is_a(types.NONEMPTY_TUPLE, value), *same])
    return None


def _root(row: Term) -> Term:
    return _root(row.args[0]) if row.op is Op.TAIL else row


def _points(members: Term) -> list[Term]:
    """The members that a set expression names one by one."""
    if members.op in _SET_OPERATORS:
        return list(dict.fromkeys(_points(members.args[0]) + _points(members.args[1])))
    if members.op is Op.SELECT:
        return _points(members.args[0])
    return [members.args[0]] if members.op is Op.SINGLETON else []


def _without(members: Term, points: list[Term]) -> Term:
    """A set that no longer names these points, and has the same members elsewhere."""
    match members:
        case App(Op.SINGLETON, (point,)) if point in points:
            return EMPTY_SET
        case App(op, (one, other)) if op in _SET_OPERATORS:
            return make(op, _without(one, points), _without(other, points))
        case App(Op.SELECT, (source, *captured), test):
            return build(Op.SELECT, (_without(source, points), *captured), test)
    return members


def _bases(members: Term) -> list[Term]:
    if members.op in _SET_OPERATORS:
        return _bases(members.args[0]) + _bases(members.args[1])
    return [] if members.op in (Op.SINGLETON, Op.EMPTY_SET) else [members]


def _simplest(whole: Term) -> Term:
    """A short way to write a set that names no points."""
    bases = sorted(dict.fromkeys(_bases(whole)), key=rank)
    if len(bases) > _MOST_SETS:
        return whole

    def regions(members: Term) -> set[int]:
        if members.op in _SET_OPERATORS:
            one, other = map(regions, members.args)
            return {Op.UNION: one | other, Op.INTER: one & other}.get(members.op, one - other)
        bit = 1 << bases.index(members) if members in bases else 0
        return {region for region in range(1 << len(bases)) if region & bit}

    wanted = regions(whole)
    pairs = (op(*sides) for op in _SET_OPERATORS for sides in permutations(bases, 2))
    simple = [EMPTY_SET, *bases, *pairs, *whole.args, whole]
    return next(candidate for candidate in simple if regions(candidate) == wanted)


def _listing(points: list[Term]) -> Term:
    return reduce(Op.UNION, map(Op.SINGLETON, sorted(points, key=rank))) if points else EMPTY_SET


def _equal_sets(left: Term, right: Term) -> Term | None:
    points = _points(Op.UNION(left, right))
    one, other = _without(left, points), _without(right, points)
    apart = _simplest(Op.UNION(Op.DIFF(one, other), Op.DIFF(other, one)))
    if not points and apart.size > left.size + right.size:
        return None
    elsewhere = Op.SUBSET(apart, _listing(points)) if points else Op.EQ(apart, EMPTY_SET)
    same = [Op.EQ(Op.MEMBER(point, left), Op.MEMBER(point, right)) for point in points]
    return conjunction([*same, elsewhere])


def _equal_dicts(left: Term, right: Term) -> Term | None:
    keys: dict[Term, None] = {}
    bases = []
    for entries in left, right:
        while entries.op in (Op.PUT, Op.REMOVE):
            keys[entries.args[1]] = None
            entries = entries.args[0]
        bases.append(entries)
    if not keys or (bases[0] is not bases[1] and EMPTY_MAP not in bases):
        return None
    same = [Op.EQ(look(left, key), look(right, key)) for key in keys for look in (has_key, Op.GET)]
    if bases[0] is not bases[1]:
        other = bases[1] if bases[0] is EMPTY_MAP else bases[0]
        same.append(Op.SUBSET(Op.KEYS(other), _listing(list(keys))))
    return conjunction(same)


def _joined(segments: list[Term]) -> Term:
    return reduce(Op.APPEND, segments) if segments else EMPTY_LIST


def _equal_lists(left: Term, right: Term) -> Term | None:
    """Matches the two lists up from either end."""
    gap = difference(size_of(left), size_of(right))
    if FALSE in (nonnegative(gap), nonnegative(gap.times(-1))):
        return FALSE
    for one, other in permutations([operands(Op.APPEND, left), operands(Op.APPEND, right)]):
        for end, others in (0, slice(1, None)), (-1, slice(None, -1)):
            rest, other_rest = _joined(one[others]), _joined(other[others])
            if one[end] is other[end] or one[end].op is other[end].op is Op.SINGLE:
                return Op.AND(Op.EQ(one[end], other[end]), Op.EQ(rest, other_rest))
            if one[end].op is Op.SINGLE:
                whole = _joined(other)
                last = Op.SUB(Op.LENGTH(whole), ONE)
                item = Op.NTH(whole, ZERO if end == 0 else last)
                remainder = Op.DROP(whole, ONE) if end == 0 else Op.TAKE(whole, last)
                same = Op.EQ(one[end].args[0], item), Op.EQ(rest, remainder)
                return conjunction([Op.LE(ZERO, last), *same])
    (base, start), (other_base, other_start) = _window(left), _window(right)
    if base is other_base and start is other_start:
        return Op.EQ(Op.LENGTH(left), Op.LENGTH(right))
    return None


def _window(items: Term) -> tuple[Term, Term]:
    """The list that a slice is cut from, and where the slice starts."""
    items, start = items.args if items.op is Op.DROP else (items, ZERO)
    return items.args[0] if items.op is Op.TAKE else items, start


_EQUALITIES = {Sort.SET: _equal_sets, Sort.MAP: _equal_dicts, Sort.LIST: _equal_lists}
