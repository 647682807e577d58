"""Simplifying and lowering terms on sets, and what is known of their members."""

from functools import reduce
from itertools import permutations

from bridge.algebra import hooks, lattice
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import Linear, difference, rank
from bridge.algebra.simplify import build, folds, make
from bridge.ir import types
from bridge.ir.terms import ONE, App, Op, Term, body_at, coerce, conjunction, indicator, ite
from bridge.ir.types import Sort, Type
from bridge.theories import containers, lists, sets
from bridge.theories.containers import size_of

_SET_OPERATORS = sets.UNION, sets.INTER, sets.DIFF
_MOST_SETS = 6  # In one Venn diagram.

folds(sets.UNION, sets.union)
folds(sets.INTER, sets.intersection)
folds(sets.DIFF, sets.difference)
folds(sets.SUBSET, sets.subset)
folds(sets.SIZE, sets.size)
folds(sets.MEMBER, containers.member)


@hooks.simplifies(sets.INTER, sets.DIFF, sets.SUBSET, sets.SELECT)
def _plain_cases(term: App) -> Term | None:
    match term.op, term.args:
        case sets.INTER | sets.DIFF, (one, other) if one is other:
            return one if term.op is sets.INTER else sets.EMPTY
        case sets.SUBSET, (App(sets.SINGLETON, (member,)), members):
            return make(sets.MEMBER, member, members)
        case sets.SELECT, (App(sets.EMPTY_SET), *_):
            return sets.EMPTY
    return None


@hooks.bounds(sets.MEMBER)
def _not_empty(test: App) -> list[Linear]:
    members = test.args[1]
    return [difference(size_of(members.args[0] if members.op is lists.ELEMENTS else members), ONE)]


@hooks.infers(sets.EMPTY_SET, sets.SINGLETON, *_SET_OPERATORS, sets.SELECT)
def _set_type(term: App, known: Knowledge) -> Type:
    if term.op is sets.SINGLETON:
        return types.set_of(known.type_of(term.args[0]))
    sources = term.args if term.op is sets.UNION else term.args[:1]
    return types.set_of(lattice.join(*map(known.items, sources)))


@hooks.lowers(sets.MEMBER, sets.SIZE, sets.SUBSET, sets.MIN, sets.MAX, Op.EQ)
def _of_set(term: App, known: Knowledge) -> Term | None:
    match term.op, term.args:
        case Op.EQ, (left, right) if left.sort is Sort.SET:
            return _equal_sets(left, right)
        case sets.MEMBER, (member, App(sets.UNION | sets.INTER | sets.DIFF as op, (one, other))):
            left, right = sets.MEMBER(member, one), sets.MEMBER(member, other)
            if op is sets.UNION:
                return Op.OR(left, right)
            return Op.AND(left, right if op is sets.INTER else Op.NOT(right))
        case sets.MEMBER, (member, App(sets.SELECT, (members, *_)) as selection):
            return Op.AND(sets.MEMBER(member, members), body_at(selection, member))
        case sets.SIZE, (members,) if points := _points(members):
            rest = _without(members, points[:1])
            gained, lost = (indicator(sets.MEMBER(points[0], side)) for side in (members, rest))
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
            both = ite(Op.EQ(other, sets.EMPTY), left, ite(wins, left, right))
            return ite(Op.EQ(one, sets.EMPTY), right, both)
    return None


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
            return sets.EMPTY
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
    simple = [sets.EMPTY, *bases, *pairs, *whole.args, whole]
    return next(candidate for candidate in simple if regions(candidate) == wanted)


def listing(points: list[Term]) -> Term:
    return (
        reduce(sets.UNION, map(sets.SINGLETON, sorted(points, key=rank))) if points else sets.EMPTY
    )


def _equal_sets(left: Term, right: Term) -> Term | None:
    points = _points(sets.UNION(left, right))
    one, other = _without(left, points), _without(right, points)
    apart = _simplest(sets.UNION(sets.DIFF(one, other), sets.DIFF(other, one)))
    if not points and apart.size > left.size + right.size:
        return None
    elsewhere = sets.SUBSET(apart, listing(points)) if points else Op.EQ(apart, sets.EMPTY)
    same = [Op.EQ(sets.MEMBER(point, left), sets.MEMBER(point, right)) for point in points]
    return conjunction([*same, elsewhere])
