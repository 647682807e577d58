"""Tuples, which are chains of pairs: `(a, *b)` is `CONS(a, b)`."""

import operator
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import product
from typing import Any

from bridge.algebra import hooks, lattice, slots
from bridge.algebra.folding import operands
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import difference, rank, signs
from bridge.algebra.simplify import (
    all_of,
    cast,
    choice,
    folds,
    make,
    type_test,
)
from bridge.algebra.slots import Slot, Slots
from bridge.ir import types
from bridge.ir.evaluate import holds
from bridge.ir.terms import (
    FALSE,
    NIL,
    TRUE,
    App,
    Const,
    Op,
    Term,
    Var,
    conjunction,
    is_a,
    ite,
    replace,
    subterms,
)
from bridge.ir.types import Form, Kind, Sort, Type
from bridge.printing.code import Code, Level, guarded, infix
from bridge.printing.idioms import IDIOMS
from bridge.printing.writer import Writer, writes, writes_uncopied, written_as
from bridge.theories import lists, strings
from bridge.theories.lists.slices import sliced

_VAL, _LIST = Sort.VAL, Sort.LIST
_LONGEST_EXPANDED, _LONGEST_ORDERED = 8, 4
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def _items(value: object) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else ()


CONS = Op("CONS", (_VAL, _VAL), _VAL, lambda head, tail: (head, *_items(tail)), injective=True)
HEAD = Op("HEAD", (_VAL,), _VAL, lambda row: row[0] if _items(row) else None, projects=True)
TAIL = Op("TAIL", (_VAL,), _VAL, lambda row: row[1:] if _items(row) else None)
TO_LIST = Op("TO_LIST", (_VAL,), _LIST, lambda row: list(_items(row)))
TO_TUPLE = Op("TO_TUPLE", (_LIST,), _VAL, tuple)


def tuple_term(items: Iterable[Term]) -> Term:
    rest: Term = NIL
    return reduce(lambda tail, item: CONS(item, tail), reversed(list(items)), rest)


def head(row: Term) -> Term:
    return row.args[0] if row.op is CONS else HEAD(row)


def tail(row: Term) -> Term:
    return row.args[1] if row.op is CONS else TAIL(row)


def path_to(part: Term) -> tuple[Term, int]:
    """The tuple of which this is an item or a tail, and how many items come before it."""
    row, skipped = part.args[0], 0
    while row.op is TAIL:
        row, skipped = row.args[0], skipped + 1
    return row, skipped


folds(HEAD, head)
folds(TAIL, tail)


@hooks.simplifies(HEAD, TAIL, TO_LIST)
def _opened(term: App) -> Term | None:
    (row,) = term.args
    if term.op is not TO_LIST:
        is_chosen = row.op is Op.ITE and CONS in (row.args[1].op, row.args[2].op)
        return choice(row.args[0], *[make(term.op, r) for r in row.args[1:]]) if is_chosen else None
    if row.op is CONS:
        return make(lists.APPEND, lists.SINGLE(row.args[0]), make(TO_LIST, row.args[1]))
    return row.args[0] if row.op is TO_TUPLE else lists.EMPTY if isinstance(row, Const) else None


@hooks.simplifies(Op.IS, Op.CAST)
def _of_pair(term: App) -> Term | None:
    (value,), kind_of = term.args, term.parameter
    if value.op is not CONS or not isinstance(kind_of, Type):
        return TRUE if value.op is CONS and term.sort is Sort.BOOL else None
    if kind_of.kind is Kind.CONS:
        return all_of(map(type_test, kind_of.args, value.args))
    return None if lattice.overlap(kind_of, types.NONEMPTY_TUPLE) else FALSE


@hooks.lowers(Op.EQ)
def _equal_values(term: App, _: Knowledge) -> Term | None:
    """Opens a value up when the other side is made from its parts, so that they can cancel."""
    for value, made in term.args, term.args[::-1]:
        if value.sort is not Sort.VAL or made.op is None:
            continue
        if made.sort is Sort.BOOL:
            return ite(made, Op.EQ(value, TRUE), Op.EQ(value, FALSE))
        if made.sort is Sort.INT and (number := cast(Sort.INT, value)) in subterms([made]):
            return Op.AND(is_a(types.INT, value), Op.EQ(number, made))
        if made.op is CONS and path_to(HEAD(value))[0] in subterms([made]):
            same = map(Op.EQ, made.args, [HEAD(value), TAIL(value)])
            return conjunction([is_a(types.NONEMPTY_TUPLE, value), *same])
    return None


@hooks.infers(CONS, HEAD, TAIL, TO_LIST, TO_TUPLE)
def _type(term: App, known: Knowledge) -> Type:
    first = known.type_of(term.args[0])
    if term.op is CONS:
        return Type(Kind.CONS, (first, known.type_of(term.args[1])))
    if term.op is TO_LIST:
        return types.list_of(lattice.tuple_item(first))
    if term.op is TO_TUPLE:
        return types.tuples_of(first.args[0])
    part = lattice.split(first)[term.op is TAIL]
    return part if lattice.within(first, types.NONEMPTY_TUPLE) else lattice.join(part, types.NONE)


written_as(TO_TUPLE, "tuple({0})")
writes(TO_LIST)(lambda w, term: Code(f"list({_as_tuple(w, term.args[0])})"))


@writes_uncopied(TO_LIST, lists.TAKE, lists.DROP, lists.APPEND)
def _kept_as_tuple(w: Writer, items: App) -> Code | None:
    """Tuples that are only sliced and joined need not become lists."""
    if not _is_from_tuples(items):
        return None
    if items.op is TO_LIST:
        return _as_tuple(w, items.args[0])
    if items.op is lists.APPEND:
        parts = [
            w.code(CONS(part.args[0], NIL)) if part.op is lists.SINGLE else w.uncopied(part)
            for part in operands(lists.APPEND, items)
        ]
        return Code(" + ".join(part.at(Level.PRODUCT) for part in parts), Level.SUM)
    return sliced(w, w.uncopied(items.args[0]), items)


def _is_from_tuples(items: Term) -> bool:
    if items.op is lists.APPEND:
        parts = [part for part in operands(lists.APPEND, items) if part.op is not lists.SINGLE]
        return bool(parts) and all(map(_is_from_tuples, parts))
    is_cut = items.op in (lists.TAKE, lists.DROP)
    return _is_from_tuples(items.args[0]) if is_cut else items.op is TO_LIST


@writes(TO_TUPLE)
def _still_a_tuple(w: Writer, term: App) -> Code | None:
    (items,) = term.args
    return w.uncopied(items) if _is_from_tuples(items) else None


def _as_tuple(w: Writer, row: Term) -> Code:
    if w.trusts_type(row, lattice.TUPLE):
        return w.code(row)
    return guarded("{0:OR} if isinstance({0}, tuple) else ()", w.code(row))


@writes(CONS)
def _display(w: Writer, row: Term) -> Code:
    items = []
    while row.op is CONS:
        items.append(w.code(row.args[0]).text)
        row = row.args[1]
    if row is not NIL:
        items.append(f"*{_as_tuple(w, row):UNION}")
    return Code(f"({', '.join(items)}{',' * (len(items) == 1)})")


@writes(HEAD, TAIL)
def _subscript(w: Writer, term: App) -> Code:
    row, skipped = path_to(term)
    long_enough = lattice.tuple_starting([types.ANY] * (skipped + 1))
    part = f"{{0:ATOM}}[{skipped if term.op is HEAD else f'{skipped + 1}:'}]"
    cls = lattice.without(w.known.type_of(row), types.NONE).python
    if term.op is HEAD and cls and cls.form is Form.NAMED_TUPLE and w.is_given(row):
        part = f"{{0:ATOM}}.{cls.members[skipped]}" if skipped < len(cls.members) else part
    if w.trusts_type(row, long_enough):
        return Code(part.format(w.code(row)))
    test = f"isinstance({{0}}, tuple) and len({{0}}) > {skipped}"
    if w.trusts_type(row, types.union_of(long_enough, types.NONE)):
        test = "{0:OR}"
    return guarded(f"{part} if {test} else None", w.code(row))


def _item_order(test: Term) -> tuple[Term, Term, int] | None:
    """The two tuples whose items at one position a test compares, and that position."""
    test = test.args[0] if test.op is Op.NOT else test
    sides = [side.args[0] if side.op is Op.CAST else side for side in test.args]
    if test.op not in (Op.EQ, Op.LE, Op.LT, strings.STR_LESS) or any(
        s.op is not HEAD for s in sides
    ):
        return None
    (one, position), (other, same) = sorted(map(path_to, sides), key=lambda path: rank(path[0]))
    return (one, other, position) if position == same else None


def _tests(formula: Term) -> list[Term]:
    is_joined = formula.op in (Op.AND, Op.OR, Op.NOT)
    return [test for part in formula.args for test in _tests(part)] if is_joined else [formula]


def _lexicographic(w: Writer, op: Op, parts: Sequence[Term]) -> tuple[Code, Sequence[Term]] | None:
    """`x >= y` on tuples, for parts that compare their items in turn."""
    compared = [{found and found[:2] for found in map(_item_order, _tests(part))} for part in parts]
    rows = next(iter(compared[0]))
    if rows is None or len(compared[0]) > 1:
        return None
    kinds = [w.known.type_of(row) for row in rows]
    length = lattice.tuple_length(kinds[0])
    if not length or length > _LONGEST_ORDERED or lattice.tuple_length(kinds[1]) != length:
        return None
    scales: list[tuple[Any, ...]] = []
    for _ in range(length):
        item, kinds = (
            lattice.join(*[lattice.split(k)[0] for k in kinds]),
            [lattice.split(k)[1] for k in kinds],
        )
        scales.append(
            (0, 1)
            if lattice.within(item, types.INT)
            else ("a", "b") * lattice.within(item, types.STR)
        )
    alike = [part for part, found in zip(parts, compared, strict=True) if found == compared[0]]
    names = {row: Var(Sort.VAL, i, f"_{i}") for i, row in enumerate(rows)}
    whole = replace(reduce(op, alike), names)
    points = list(product(product(*scales), repeat=2))
    for symbol, order in _ORDERS.items() if points else ():
        if all(holds(whole, point) == order(*point) for point in points):
            return infix(w.code(rows[0]), symbol, w.code(rows[1]), Level.COMPARISON), alike
    return None


IDIOMS.insert(0, _lexicographic)


@hooks.suggests(Op.EQ)
def _halves(test: App) -> Iterator[Term]:
    left, right = test.args
    for half in (HEAD, TAIL) if CONS in (left.op, right.op) else ():
        same = make(Op.EQ, make(half, left), make(half, right))
        yield same
        yield from _halves(same) if isinstance(same, App) and same.op is Op.EQ else ()
        if same.op is Op.EQ and all(side.sort is Sort.INT for side in same.args):
            yield from signs(difference(*same.args))


hooks.burdens(Op.EQ)(lambda test: 0.5 * any(side.op is TAIL for side in test.args))
hooks.SMT_BODIES[CONS] = "(pair {0} (ite (is-pair {1}) {1} unit))"
hooks.SMT_BODIES[HEAD] = "(ite (is-pair {0}) (first {0}) none)"
hooks.SMT_BODIES[TAIL] = "(ite (is-pair {0}) (rest {0}) none)"


@hooks.expands(TO_TUPLE)
def _from_slots(items: Slots) -> Term:
    row: Term = NIL
    for present, _, value in reversed(items.slots):
        row = ite(present, CONS(value, row), NIL)
    return row


@hooks.expands(TO_LIST)
def _to_slots(row: Term) -> Slots:
    found = []
    for position in range(_LONGEST_EXPANDED):
        found.append(Slot(is_a(types.NONEMPTY_TUPLE, row), Const(position), HEAD(row)))
        row = TAIL(row)
    return slots.counted(found)
