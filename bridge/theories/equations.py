"""Solving an equation for the unknowns in it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from bridge.algebra.folding import operands
from bridge.algebra.simplify import simplify
from bridge.ir import types
from bridge.ir.terms import (
    FALSE,
    NIL,
    TRUE,
    ZERO,
    Op,
    Term,
    Var,
    coerce,
    free_variables,
    is_a,
    replace,
)
from bridge.ir.types import Sort
from bridge.theories import containers, dicts, integers, lists, sets, tuples
from bridge.theories.monoids import MONOIDS

_SCALAR_TYPES = {Sort.INT: types.INT, Sort.BOOL: types.BOOL}
_MEASURES = lists.LENGTH, lists.ELEMENTS, sets.SIZE, dicts.KEYS


class Inverse(NamedTuple):
    """Arguments that may give a value. Where `is_forced` holds, no others do."""

    args: tuple[Term, ...]
    is_forced: Term = TRUE


def inverse(pattern: Term, value: Term, is_known: Callable[[Term], bool]) -> Inverse | None:
    """Undo the pattern's outermost operator. For `3 + x` and `n`, the arguments are `3, n - 3`."""
    op, args = pattern.op, pattern.args
    if pattern.sort.is_collection != value.sort.is_collection:
        return None
    if op is Op.CAST:
        return Inverse((value,), FALSE)
    value = coerce(pattern.sort, value)
    if op is tuples.CONS:
        is_row = args[1] is NIL or args[1].op in (tuples.CONS, tuples.TO_TUPLE)
        return Inverse((tuples.head(value), tuples.tail(value)), TRUE if is_row else FALSE)
    if op is containers.BOX:
        return Inverse((containers.unbox(args[0].sort, value),))
    if op is tuples.TO_TUPLE:
        return Inverse((tuples.TO_LIST(value),))
    if op is Op.NOT or op is lists.REVERSE:
        return Inverse((op(value),))
    if op is lists.SINGLE:
        return Inverse((lists.NTH(value, ZERO),))
    if op in _MEASURES:
        is_empty = Op.EQ(value, MONOIDS[pattern.sort].neutral)
        return Inverse((containers.default(args[0].sort),), is_empty)
    if len(args) == 2 and is_known(args[0]) != is_known(args[1]):
        return _cancelled(pattern, value, is_known(args[0]))
    return None


def _cancelled(pattern: Term, value: Term, knows_first: bool) -> Inverse | None:
    known = pattern.args[not knows_first]
    is_forced: Term = TRUE
    if pattern.op is Op.SUB:
        other = Op.SUB(known, value) if knows_first else Op.ADD(value, known)
    elif pattern.op is Op.MUL:
        other, is_forced = integers.DIV(value, known), Op.NOT(Op.EQ(known, ZERO))
    elif (monoid := MONOIDS.get(pattern.sort)) and pattern.op is monoid.join:
        other = (monoid.back if knows_first else monoid.front)(value, known)
        is_forced = FALSE if pattern.sort in (Sort.SET, Sort.MAP) else TRUE
    else:
        return None
    other = simplify(other) if other.sort is Sort.INT else other
    return Inverse((known, other) if knows_first else (other, known), is_forced)


@dataclass(frozen=True)
class SolvedForm:
    """Simplified facts, without the unknowns that their equations define."""

    is_unknown: Callable[[Var], bool]
    facts: tuple[Term, ...] = ()  # Just FALSE, if they plainly contradict each other.
    definitions: Mapping[Term, Term] = field(default_factory=dict)

    def value(self, term: Term) -> Term:
        return simplify(replace(term, self.definitions))

    def assuming(self, *more: Term) -> SolvedForm:
        pending, facts, defined = list(more[::-1]), list(self.facts), self.definitions
        while pending:
            fact = simplify(replace(pending.pop(), defined))
            if fact.op is Op.AND:
                pending += operands(Op.AND, fact)[::-1]
            elif FALSE in (fact, *facts[:1]) or simplify(Op.NOT(fact)) in facts:
                return SolvedForm(self.is_unknown, (FALSE,), defined)
            elif definition := self._definition(fact):
                name, meaning = definition
                if not meaning.sort.within(name.sort):
                    pending.append(is_a(_SCALAR_TYPES[name.sort], meaning))
                new = {name: simplify(coerce(name.sort, meaning))}
                defined = {one: replace(old, new) for one, old in defined.items()} | new
                pending, facts = pending + facts[::-1], []
            elif fact is not TRUE and fact not in facts:
                facts.append(fact)
        return SolvedForm(self.is_unknown, tuple(facts), defined)

    def _definition(self, fact: Term) -> tuple[Term, Term] | None:
        for name, meaning in (fact.args, fact.args[::-1]) if fact.op is Op.EQ else ():
            while name.op in _MEASURES and meaning is MONOIDS[name.sort].neutral:
                name, meaning = name.args[0], containers.default(name.args[0].sort)
            is_unknown = isinstance(name, Var) and self.is_unknown(name)
            if is_unknown and name not in free_variables([meaning]):
                return name, meaning
        return None
