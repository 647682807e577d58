"""Guessing the values of existentials from what is asked of them.

A guess is only a proposal: whatever was asked is checked afterwards, with the guess in place.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import reduce
from typing import TypeAlias

from bridge.heapproof.search.predicates import uncast
from bridge.ir.terms import (
    ONE,
    TRUE,
    ZERO,
    Const,
    Op,
    Term,
    Var,
    replace,
    subterms,
)
from bridge.ir.types import Sort
from bridge.theories import containers, dicts, lists, sets
from bridge.theories.equations import inverse
from bridge.theories.monoids import PROJECTIONS, split

Equation: TypeAlias = tuple[Term, Term]  # A pattern with unknowns, and the known term it equals.
IsKnown: TypeAlias = Callable[[Term], bool]
MAX_CANDIDATES = 12
_DEFAULTS: dict[Sort, list[Term]] = {Sort.VAL: [ZERO], Sort.BOOL: [TRUE]}  # Besides the usual one.


def _peeled(pattern: Term, value: Term, is_known: IsKnown) -> Iterator[Equation]:
    """Undo tuples, casts and linear arithmetic around the unknowns."""
    if is_known(pattern):
        return
    is_scalar = not any(term.sort.is_collection for term in (pattern, *pattern.args))
    if (is_scalar or pattern.op is containers.BOX) and (
        undone := inverse(pattern, value, is_known)
    ):
        for equation in zip(pattern.args, undone.args, strict=True):
            yield from _peeled(*equation, is_known)
    else:
        yield pattern, value


def equations_in(facts: Sequence[Term], is_known: IsKnown) -> list[Equation]:
    found: list[Equation] = []
    for fact in facts:
        if fact.op is Op.EQ:
            for pattern, value in (fact.args, fact.args[::-1]):
                if is_known(value):
                    found.extend(_peeled(pattern, value, is_known))
    return found


def _is_about(pattern: Term, unknown: Var) -> bool:
    """Whether the pattern is a part of the unknown collection: a slice, a subset or an item."""
    if pattern.op not in PROJECTIONS:
        return False
    return pattern.args[0] is unknown or _is_about(pattern.args[0], unknown)


def _with_extremes(unknown: Var, facts: Sequence[Term], is_known: IsKnown) -> Sequence[Term]:
    """A least or greatest member whose value is known is a member like any other."""
    for pattern, value in equations_in(facts, is_known):
        holder = pattern.args[0] if pattern.op in (sets.MIN, sets.MAX) else None
        if holder and (
            holder is unknown or (holder.op is dicts.KEYS and holder.args[0] is unknown)
        ):
            known = {pattern: value}
            facts = [sets.MEMBER(value, holder), *(replace(fact, known) for fact in facts)]
    return facts


def _assembled(unknown: Var, facts: Sequence[Term], is_known: IsKnown) -> Term | None:
    """The least collection that has all the parts that the facts ask for."""
    facts = _with_extremes(unknown, facts, is_known)
    parts = [(p, v) for p, v in equations_in(facts, is_known) if _is_about(p, unknown)]
    whole = [value for pattern, value in parts if pattern.sort is unknown.sort]
    if unknown.sort is Sort.LIST:
        items = {p.args[1]: lists.SINGLE(v) for p, v in parts if p.op is lists.NTH}
        front = sorted((i for i in items if isinstance(i, Const)), key=lambda i: repr(i.value))
        back = [] if front and not whole else [i for i in items if i not in front]
        pieces = [*(items[i] for i in front), *whole[:1], *(items[i] for i in back)]
        return lists.append(*pieces) if pieces else None
    holder = containers.members(unknown)
    members = [f.args[0] for f in facts if f.op is sets.MEMBER and f.args[1] is holder]
    members = list(filter(is_known, members))
    if unknown.sort is Sort.SET:
        pieces = [*whole, *map(sets.SINGLETON, members)]
        return reduce(sets.UNION, pieces) if pieces else None
    entries = {p.args[1]: v for p, v in parts if p.op is dicts.GET and is_known(p.args[1])}
    if not whole and not entries:
        return None
    merged = reduce(dicts.MERGE, whole) if whole else dicts.EMPTY
    return reduce(lambda m, key: dicts.PUT(m, key, entries[key]), entries, merged)


def _as_it_was(items: Term) -> list[Term]:
    """`[xs[0]] + xs[1:]` is likely `xs`, and so is `[xs[0]]`."""
    first, *rest = items.args if items.op is lists.APPEND else [items]
    if first.op is not lists.SINGLE or first.args[0].op is not lists.NTH:
        return []
    whole, position = first.args[0].args
    return [whole] if position is ZERO and rest in ([], [split(whole, ONE)[1]]) else []


def _with_taken_members(
    unknown: Var, least: Term, facts: Sequence[Term], is_known: IsKnown
) -> list[Term]:
    """From `S - {x}` alone there is no telling whether x is in S."""
    patterns = [pattern for pattern, _ in equations_in(facts, is_known)]
    taken = [p.args[1] for p in patterns if p.op is sets.DIFF and p.args[0] is unknown]
    return [sets.UNION(least, members) for members in taken if is_known(members)]


def _remainder(pattern: Term, value: Term, unknown: Var, is_known: IsKnown) -> Term | None:
    """Solve `known + unknown == value`, for any way of joining collections."""
    if pattern is unknown:
        return value
    if not pattern.sort.is_collection or not (undone := inverse(pattern, value, is_known)):
        return None
    (rest,) = [
        pair for pair in zip(pattern.args, undone.args, strict=True) if not is_known(pair[0])
    ]
    return _remainder(*rest, unknown, is_known) if rest[0].sort is pattern.sort else None


def _neighbours(unknown: Var, facts: Sequence[Term], is_known: IsKnown) -> Iterator[Term]:
    """The known terms that the unknown is compared with, anywhere in the facts."""
    for term in subterms(facts):
        if term.op in (Op.EQ, Op.LE, Op.LT):
            low, high = term.args
            for side, other, nudge in ((low, high, Op.SUB), (high, low, Op.ADD)):
                if uncast(side) is unknown and is_known(other):
                    yield nudge(other, ONE) if term.op is Op.LT else other


def next_candidates(
    unknowns: Sequence[Var], facts: Sequence[Term], is_known: IsKnown, around: Sequence[Term]
) -> tuple[Var, list[Term]]:
    """The unknown to settle next, and values to try, the last of them from those `around`.

    Later unknowns are parts of earlier ones.
    """

    def waits(unknown: Var) -> bool:
        pairs = [pair for f in facts if f.op is Op.EQ for pair in (f.args, f.args[::-1])]
        return any(_is_about(side, unknown) and not is_known(other) for side, other in pairs)

    collections = [u for u in reversed(unknowns) if u.sort.is_collection and not waits(u)]
    for unknown in collections:
        if (assembled := _assembled(unknown, facts, is_known)) is not None:
            taken = _with_taken_members(unknown, assembled, facts, is_known)
            return unknown, [*_as_it_was(assembled), assembled, *taken]
    for unknown in collections:
        for pattern, value in equations_in(facts, is_known):
            if (remainder := _remainder(pattern, value, unknown, is_known)) is not None:
                return unknown, [remainder, containers.default(unknown.sort)]
    unknown = next(iter(collections), unknowns[-1])
    defaults = [containers.default(unknown.sort), *_DEFAULTS.get(unknown.sort, ())]
    fitting = [term for term in around if term.sort.within(unknown.sort)]
    namesakes = [term for term in fitting if isinstance(term, Var) and term.name == unknown.name]
    candidates = [*_neighbours(unknown, facts, is_known), *namesakes, *defaults, *fitting]
    return unknown, list(dict.fromkeys(candidates))[:MAX_CANDIDATES]
