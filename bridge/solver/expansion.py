"""Formulas without collections: each collection becomes a fixed number of slots.

A boxed collection is an opaque value with slots of its own, and two such values are equal exactly
when their slots hold the same.
"""

from collections.abc import Mapping
from itertools import combinations, pairwise
from typing import NamedTuple

from bridge.algebra import hooks, slots
from bridge.algebra.slots import Slot, Slots
from bridge.ir import types
from bridge.ir.terms import (
    FALSE,
    ZERO,
    App,
    Const,
    Op,
    Term,
    Var,
    body_at,
    coerce,
    conjunction,
    disjunction,
    implication,
    is_a,
    ite,
)
from bridge.ir.types import Kind, Sort, Type
from bridge.theories import containers, folds, records, tuples
from bridge.theories.folds.solving import united

_LARGEST_INNER = 3
_LONGEST_TUPLE = 4


class Box(NamedTuple):
    value: Var
    sort: Sort
    content: Slots


def is_boxed(sort: Sort, value: Term) -> Term:
    return is_a(containers.any_of_sort(sort), value)


def _same(one: Slots, other: Slots, sort: Sort) -> Term:
    kept = [
        other.has(slot.key)
        if sort is Sort.SET
        else Op.AND(other.has(slot.key), Op.EQ(other.held(slot.key), slot.value))
        for slot in one.slots
    ]
    return Op.AND(Op.EQ(one.size, other.size), one.every(kept))


def _chosen(test: Term, yes: Slots, no: Slots, sort: Sort) -> Slots:
    count = max(len(yes.slots), len(no.slots))
    padded = [(c.slots + [Slot(FALSE, ZERO, ZERO)] * count)[:count] for c in (yes, no)]
    merged = [
        Slot(*[p if p is q else ite(test, p, q) for p, q in zip(*pair, strict=True)])
        for pair in zip(*padded, strict=True)
    ]
    size = ite(test, yes.size, no.size)
    return (
        slots.listed([s.value for s in merged], size) if sort is Sort.LIST else Slots(merged, size)
    )


class Expansion:
    """`integers` names the collection variables whose keys, and whose values, are integers."""

    def __init__(
        self, capacity: int, first_free_index: int, integers: Mapping[int, tuple[bool, bool]]
    ) -> None:
        self._capacity = capacity
        self._next_index = first_free_index
        self._integers = integers
        self._done: dict[Term, Term | Slots] = {}
        self._opened: dict[tuple[Sort, Term], Slots] = {}
        self._boxes: list[Box] = []
        self.unknown_boxes: list[Box] = []
        self.constraints: list[Term] = []
        self.lengths: list[Var] = []

    def _fresh(self, is_integer: bool) -> Var:
        self._next_index += 1
        return Var(Sort.INT if is_integer else Sort.VAL, self._next_index - 1, "slot")

    def _unknown(
        self, sort: Sort, capacity: int, integer_keys: bool, integer_values: bool
    ) -> Slots:
        keys = [self._fresh(integer_keys) for _ in range(capacity)]
        self.lengths.append(length := self._fresh(True))
        items = slots.listed(keys, length)
        self.constraints += [Op.LE(ZERO, length), Op.LE(length, Const(capacity))]
        if sort is Sort.LIST:
            return items
        entries = [
            Slot(slot.present, key, key if sort is Sort.SET else self._fresh(integer_values))
            for slot, key in zip(items.slots, keys, strict=True)
        ]
        # The order of the slots means nothing, so Z3 is spared the other orders of integers.
        for one, other in pairwise(entries) if integer_keys else combinations(entries, 2):
            apart = Op.LT(one.key, other.key) if integer_keys else Op.NOT(Op.EQ(one.key, other.key))
            self.constraints.append(implication(other.present, apart))
        return Slots(entries, length)

    def scalar(self, term: Term) -> Term:
        expanded = self._expanded(term)
        assert isinstance(expanded, Term)
        return expanded

    def collection(self, term: Term) -> Slots:
        expanded = self._expanded(term)
        assert isinstance(expanded, Slots)
        return expanded

    def _expanded(self, term: Term) -> Term | Slots:
        if not isinstance(term, App) and not term.sort.is_collection:
            return term
        if isinstance(term, Var):
            term = Var(term.sort, term.index, "")  # Only the index identifies a variable.
        if term not in self._done:
            if isinstance(term, Var):
                kinds = self._integers.get(term.index, (False, False))
                self._done[term] = self._unknown(term.sort, self._capacity, *kinds)
            else:
                assert isinstance(term, App)
                result = self._applied(term)
                if isinstance(result, Term):
                    result = coerce(term.sort, result)
                    self._done.setdefault(result, result)
                self._done[term] = result
        return self._done[term]

    def _applied(self, term: App) -> Term | Slots:
        operands = [self._expanded(arg) for arg in term.args[: len(term.op.operands)]]
        sorts = [arg.sort for arg in term.args]
        match term.op, operands, term.parameter:
            case Op.EQ, [Slots() as one, Slots() as other], _ if sorts[0] is sorts[1]:
                return _same(one, other, sorts[0])
            case Op.EQ, _, _ if any(sort.is_collection for sort in sorts):
                return FALSE
            case Op.ITE, [Term() as test, Slots() as yes, Slots() as no], _:
                return _chosen(test, yes, no, term.sort)
            case Op.IS, [Slots() as source], Type() as kind_of:
                return self._holds(source, kind_of) if kind_of.sort is sorts[0] else FALSE
            case Op.IS, [Term() as value], Type() as kind_of:
                return self._has_type(value, kind_of)
            case containers.BOX, [Slots() as content], _:
                box = self._new_box(sorts[0], content)
                self.constraints.append(is_boxed(box.sort, box.value))
                return box.value
            case containers.UNBOX, [Term() as value], _:
                return self._content(term.sort, value)
            case folds.UNITE, [Slots() as boxes], _:
                return united(boxes, lambda box: self._content(Sort.SET, box))
        for limit in hooks.limits[term.op]:
            self.constraints += limit(*operands)
        for rule in hooks.expands[term.op]:
            function = [lambda *bound: self.scalar(body_at(term, *bound))] if term.op.binds else []
            expanded: Term | Slots = rule(*function, *operands)
            return expanded
        return App(term.op, tuple(map(self.scalar, term.args)), term.parameter)

    def _new_box(self, sort: Sort, content: Slots) -> Box:
        new = Box(self._fresh(False), sort, content)
        is_true = Op.EQ(coerce(Sort.BOOL, new.value), Op.LT(ZERO, content.size))
        self.constraints.append(implication(is_boxed(sort, new.value), is_true))
        for old in self._boxes:
            if old.sort is sort:
                agree = Op.EQ(Op.EQ(old.value, new.value), _same(old.content, content, sort))
                are_boxed = Op.AND(is_boxed(sort, old.value), is_boxed(sort, new.value))
                self.constraints.append(implication(are_boxed, agree))
        self._boxes.append(new)
        return new

    def _content(self, sort: Sort, value: Term) -> Slots:
        if (sort, value) not in self._opened:
            capacity = min(self._capacity, _LARGEST_INNER)
            content = self._opened[sort, value] = self._unknown(sort, capacity, False, False)
            self.unknown_boxes.append(box := self._new_box(sort, content))
            is_empty = Op.EQ(content.size, ZERO)
            self.constraints += [Op.EQ(box.value, value), Op.OR(is_boxed(sort, value), is_empty)]
        return self._opened[sort, value]

    def _holds(self, source: Slots, kind_of: Type) -> Term:
        *keyed, held = kind_of.args
        return source.every(
            conjunction([*[self._has_type(s.key, t) for t in keyed], self._has_type(s.value, held)])
            for s in source.slots
        )

    def _has_type(self, value: Term, kind_of: Type) -> Term:
        """A test in which only `is_boxed` names a collection, and nothing a tuple of any length."""
        kind, parts = kind_of.kind, kind_of.args
        if not any(t.sort.is_collection or t.kind is Kind.TUPLE for t in types.parts_of(kind_of)):
            return is_a(kind_of, value)
        if kind is Kind.UNION:
            return disjunction(self._has_type(value, part) for part in parts)
        if kind is Kind.TUPLE:
            rows = [types.tuple_of(*parts * n) for n in range(_LONGEST_TUPLE + 1)]
            return disjunction(self._has_type(value, row) for row in rows)
        outline = is_a(kind_of.with_args([types.ANY] * len(parts)), value)
        if kind_of.sort.is_collection:
            return Op.AND(outline, self._holds(self._content(kind_of.sort, value), kind_of))
        inside = [records.UNWRAP] if kind is Kind.TAGGED else [tuples.HEAD, tuples.TAIL]
        return conjunction([outline, *map(self._has_type, [op(value) for op in inside], parts)])
