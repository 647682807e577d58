"""Formulas without collections: each collection variable becomes a fixed number of slots."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, pairwise
from typing import NamedTuple, cast

from bridge.ir import types
from bridge.ir.terms import (
    FALSE,
    NIL,
    NONE,
    TRUE,
    App,
    Const,
    Op,
    Term,
    Var,
    coerce,
    conjunction,
    disjunction,
    implication,
    instantiation,
    is_a,
    ite,
)
from bridge.ir.types import Sort, Type
from bridge.theories import dicts, lists, sets, tuples

_ZERO: Term = Const(0)
_ONE: Term = Const(1)
_LONGEST_TUPLE = 8


class Slot(NamedTuple):
    """A list's item under its position, a set's member under itself, or a dict's entry."""

    present: Term
    key: Term
    value: Term


@dataclass(frozen=True, slots=True)
class Slots:
    """The keys of present slots differ. In a list, the present slots come first."""

    slots: list[Slot]
    size: Term

    def has(self, key: Term) -> Term:
        return disjunction([Op.AND(slot.present, Op.EQ(slot.key, key)) for slot in self.slots])

    def get(self, key: Term) -> Term:
        return ite(self.has(key), self.held(key), NONE)

    def held(self, key: Term) -> Term:
        """The value under a key that is present. It is an integer term if the slots' are."""
        found = self.slots[0].value if self.slots else _ZERO
        for slot in self.slots[1:]:
            found = ite(Op.AND(slot.present, Op.EQ(slot.key, key)), slot.value, found)
        return found

    def where(self, tests: Iterable[Term]) -> list[Slot]:
        pairs = zip(self.slots, tests, strict=True)
        return [slot._replace(present=Op.AND(slot.present, test)) for slot, test in pairs]

    def outside(self, other: "Slots") -> list[Slot]:
        return self.where(Op.NOT(other.has(slot.key)) for slot in self.slots)

    def every(self, tests: Iterable[Term]) -> Term:
        return conjunction(map(implication, [slot.present for slot in self.slots], tests))


def _total(slots: list[Slot], amounts: Iterable[Term]) -> Term:
    parts = [ite(slot.present, n, _ZERO) for slot, n in zip(slots, amounts, strict=True)]
    return reduce(Op.ADD, parts, _ZERO)


def _counted(slots: list[Slot]) -> Slots:
    return Slots(slots, _total(slots, [_ONE] * len(slots)))


def _listed(items: Iterable[Term], length: Term) -> Slots:
    return Slots([Slot(Op.LT(Const(i), length), Const(i), v) for i, v in enumerate(items)], length)


def _values(source: Slots) -> Slots:
    slots: list[Slot] = []
    for present, _, value in source.slots:
        slots.append(Slot(Op.AND(present, Op.NOT(Slots(slots, _ZERO).has(value))), value, value))
    return _counted(slots)


def _clamped(count: Term, items: Slots) -> Term:
    return ite(Op.LE(count, _ZERO), _ZERO, ite(Op.LE(count, items.size), count, items.size))


def _extreme(members: Slots, op: Op) -> Term:
    best = _ZERO
    any_yet: Term = FALSE
    for present, key, _ in members.slots:
        number = coerce(Sort.INT, key)
        beats = Op.LT(number, best) if op is sets.MIN else Op.LT(best, number)
        best = ite(Op.AND(present, implication(any_yet, beats)), number, best)
        any_yet = Op.OR(any_yet, present)
    return best


class Expansion:
    """`integers` names the collection variables whose keys, and whose values, are integers."""

    def __init__(
        self, capacity: int, first_free_index: int, integers: Mapping[int, tuple[bool, bool]]
    ) -> None:
        self._capacity = capacity
        self._next_index = first_free_index
        self._integers = integers
        self._scalars: dict[Term, Term] = {}
        self._collections: dict[Term, Slots] = {}
        self.constraints: list[Term] = []
        self.lengths: list[Var] = []

    def _fresh(self, is_integer: bool) -> Var:
        self._next_index += 1
        return Var(Sort.INT if is_integer else Sort.VAL, self._next_index - 1, "slot")

    def _unknown(self, variable: Var) -> Slots:
        integer_keys, integer_values = self._integers.get(variable.index, (False, False))
        keys = [self._fresh(integer_keys) for _ in range(self._capacity)]
        self.lengths.append(length := self._fresh(True))
        items = _listed(keys, length)
        self.constraints += [Op.LE(_ZERO, length), Op.LE(length, Const(self._capacity))]
        if variable.sort is Sort.LIST:
            return items
        slots = [
            Slot(
                slot.present, key, key if variable.sort is Sort.SET else self._fresh(integer_values)
            )
            for slot, key in zip(items.slots, keys, strict=True)
        ]
        # The order of the slots means nothing, so Z3 is spared the other orders of integers.
        for one, other in pairwise(slots) if integer_keys else combinations(slots, 2):
            apart = Op.LT(one.key, other.key) if integer_keys else Op.NOT(Op.EQ(one.key, other.key))
            self.constraints.append(implication(other.present, apart))
        return Slots(slots, length)

    def scalar(self, term: Term) -> Term:
        if not isinstance(term, App):
            return term
        if term not in self._scalars:
            self._scalars[term] = coerce(term.sort, self._expand_scalar(term))
        return self._scalars[term]

    def collection(self, term: Term) -> Slots:
        if isinstance(term, Var):
            term = Var(term.sort, term.index, "")  # Only the index identifies a variable.
        if term not in self._collections:
            self._collections[term] = (
                self._unknown(term)
                if isinstance(term, Var)
                else self._expand_collection(cast("App", term))
            )
        return self._collections[term]

    def _operands(self, term: App) -> list[Term | Slots]:
        return [self.collection(a) if a.sort.is_collection else self.scalar(a) for a in term.args]

    def _expand_scalar(self, term: App) -> Term:
        match term.op, self._operands(term):
            case Op.EQ, [Slots() as one, Slots() as other] if (
                term.args[0].sort is term.args[1].sort
            ):
                kept = [
                    other.has(slot.key)
                    if term.args[0].sort is Sort.SET
                    else Op.AND(other.has(slot.key), Op.EQ(other.held(slot.key), slot.value))
                    for slot in one.slots
                ]
                return Op.AND(Op.EQ(one.size, other.size), one.every(kept))
            case Op.IS, [Slots() as source]:
                kind_of = cast("Type", term.parameter)
                if kind_of.sort is not term.args[0].sort:
                    return FALSE
                *keyed, held = kind_of.args
                typed = [
                    conjunction([*[is_a(t, slot.key) for t in keyed], is_a(held, slot.value)])
                    for slot in source.slots
                ]
                return source.every(typed)
            case lists.NTH | dicts.GET, [Slots() as source, Term() as key]:
                return source.get(key)
            case lists.LENGTH | sets.SIZE, [Slots() as source]:
                return source.size
            case sets.MEMBER, [Term() as member, Slots() as source]:
                return source.has(member)
            case sets.SUBSET, [Slots() as one, Slots() as other]:
                return one.every(other.has(slot.key) for slot in one.slots)
            case lists.SUM | dicts.TOTAL, [Slots(slots)]:
                return _total(slots, [coerce(Sort.INT, slot.value) for slot in slots])
            case lists.COUNT, [Slots() as source, Term() as item]:
                return _counted(source.where(Op.EQ(s.value, item) for s in source.slots)).size
            case lists.INDEX, [Slots(slots, found), Term() as item]:
                for present, position, value in reversed(slots):
                    found = ite(Op.AND(present, Op.EQ(value, item)), position, found)
                return found
            case sets.MIN | sets.MAX, [Slots() as source]:
                return _extreme(source, term.op)
            case tuples.TO_TUPLE, [Slots(slots)]:
                row: Term = NIL
                for present, _, value in reversed(slots):
                    row = ite(present, tuples.CONS(value, row), NIL)
                return row
            case _, operands if all(isinstance(operand, Term) for operand in operands):
                return App(term.op, tuple(map(self.scalar, term.args)), term.parameter)
        return FALSE  # An equation or a cast across sorts.

    def _expand_collection(self, term: App) -> Slots:
        match term.op, self._operands(term):
            case Op.ITE, [Term() as test, Slots() as yes, Slots() as no]:
                count = max(len(yes.slots), len(no.slots))
                padded = [
                    (c.slots + [Slot(FALSE, _ZERO, _ZERO)] * count)[:count] for c in (yes, no)
                ]
                slots = [
                    Slot(*[p if p is q else ite(test, p, q) for p, q in zip(*pair, strict=True)])
                    for pair in zip(*padded, strict=True)
                ]
                size = ite(test, yes.size, no.size)
                is_list = term.sort is Sort.LIST
                return _listed([s.value for s in slots], size) if is_list else Slots(slots, size)
            case lists.SINGLE, [Term() as item]:
                return _listed([item], _ONE)
            case lists.APPEND, [Slots() as front, Slots() as back]:
                count = len(front.slots) + len(back.slots)
                items = [back.held(Op.SUB(Const(i), front.size)) for i in range(count)]
                for i, slot in enumerate(front.slots):
                    items[i] = ite(slot.present, slot.value, items[i])
                return _listed(items, Op.ADD(front.size, back.size))
            case lists.TAKE, [Slots() as source, Term() as kept]:
                return _listed([slot.value for slot in source.slots], _clamped(kept, source))
            case lists.DROP, [Slots() as source, Term() as lost]:
                lost = _clamped(lost, source)
                items = [source.held(Op.ADD(slot.key, lost)) for slot in source.slots]
                return _listed(items, Op.SUB(source.size, lost))
            case lists.REVERSE, [Slots(slots, size) as source]:
                return _listed(
                    [source.held(Op.SUB(Op.SUB(size, _ONE), s.key)) for s in slots], size
                )
            case tuples.TO_LIST, [Term() as row]:
                slots = []
                for position in range(_LONGEST_TUPLE):
                    slots.append(
                        Slot(is_a(types.NONEMPTY_TUPLE, row), Const(position), tuples.HEAD(row))
                    )
                    row = tuples.TAIL(row)
                return _counted(slots)
            case lists.ELEMENTS | dicts.VALUES, [Slots() as source]:
                return _values(source)
            case dicts.KEYS, [Slots(slots, size)]:
                return Slots([slot._replace(value=slot.key) for slot in slots], size)
            case sets.SINGLETON, [Term() as member]:
                return Slots([Slot(TRUE, member, member)], _ONE)
            case sets.UNION | dicts.MERGE, [Slots() as one, Slots() as other]:
                return _counted(other.slots + one.outside(other))
            case sets.DIFF, [Slots() as one, Slots() as other]:
                return _counted(one.outside(other))
            case sets.INTER | dicts.RESTRICT, [Slots() as one, Slots() as other]:
                return _counted(one.where(other.has(slot.key) for slot in one.slots))
            case sets.SELECT, [Slots() as source, *_]:
                assert isinstance(term.parameter, Term)
                fills = [instantiation([slot.key, *term.args[1:]]) for slot in source.slots]
                return _counted(source.where([self.scalar(fill(term.parameter)) for fill in fills]))
            case dicts.PUT | dicts.REMOVE, [Slots() as source, Term() as key, *_]:
                others = source.where(Op.NOT(Op.EQ(slot.key, key)) for slot in source.slots)
                return _counted(others + [Slot(TRUE, key, self.scalar(v)) for v in term.args[2:]])
        return Slots([], _ZERO)  # An empty collection, or a cast from another sort.
