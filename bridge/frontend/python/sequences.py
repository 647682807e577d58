"""Iteration, indexing, slicing and unpacking."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from bridge.algebra import folding, lattice
from bridge.frontend.python import equality, ordering
from bridge.frontend.python.machine import Machine
from bridge.frontend.values.symbolic import (
    Collection,
    Range,
    Row,
    Scalar,
    Sorted,
    Value,
    View,
    describe,
    whole,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, ZERO, Const, Term
from bridge.ir.types import Sort, Type
from bridge.theories import containers, dicts, lists, tuples


@dataclass(frozen=True)
class Slice:
    start: Value | None
    stop: Value | None
    step: int


def is_a(value: Value, sort: Sort) -> bool:
    return isinstance(value, Collection) and value.sort is sort


def new_list(m: Machine, items: Iterable[Value]) -> Collection:
    scalars = [m.scalar(item) for item in items]
    item = lattice.join(*(scalar.type for scalar in scalars))
    return Collection(lists.list_term(scalar.term for scalar in scalars), types.list_of(item))


def new_dict(m: Machine, entries: Iterable[tuple[Value, Value]]) -> Collection:
    made = Collection(dicts.EMPTY, types.dict_of(lattice.NEVER, lattice.NEVER))
    for key, value in entries:
        store(m, made, key, value)
    return made


def known_items(m: Machine, value: Value) -> list[Value] | None:
    """The items in order, if their number is known."""
    match value:
        case Row(items):
            return list(items)
        case Scalar() if (length := lattice.tuple_length(m.scalar(value).type)) is not None:
            return _leading(m, m.scalar(value), length)[0]
        case Collection() if value.sort is Sort.LIST:
            listed = lists.list_items(value.term)
            return None if listed is None else [m.typed(t, value.type.args[0]) for t in listed]
        case Range(Const(int(start)), Const(int(stop)), step):
            m.check_count(-((start - stop) // step))
            return [whole(Const(number)) for number in range(start, stop, step)]
    return None


def _leading(m: Machine, row: Scalar, count: int) -> tuple[list[Value], Scalar]:
    """The first items of a tuple that has that many, and the rest."""
    items: list[Value] = []
    for _ in range(count):
        first, rest = lattice.split(row.type)
        items.append(m.typed(tuples.head(row.term), first))
        row = Scalar(tuples.tail(row.term), rest)
    return items, row


def as_list(m: Machine, value: Value) -> Collection:
    """`list(value)`."""
    if isinstance(value, Scalar):
        value = m.expect(value, lattice.TUPLE, "a tuple")
    if (items := known_items(m, value)) is not None:
        return new_list(m, items)
    if isinstance(value, Scalar):
        return Collection(tuples.TO_LIST(value.term), types.list_of(lattice.tuple_item(value.type)))
    if isinstance(value, Collection) and value.sort is Sort.LIST:
        return Collection(value.term, value.type)
    if isinstance(value, Sorted):
        raise ordering.refusal(m)
    if isinstance(value, Collection | View):
        raise m.error(
            f"this depends on the order of {describe(value)}, which is not modelled",
            "use `in`, len, min, max, all, any or a comprehension, or keep a list",
        )
    raise m.error(f"cannot list the items of {describe(value)}")


def as_tuple(m: Machine, items: Collection) -> Value:
    if (known := known_items(m, items)) is not None:
        return Row(tuple(known))
    return Scalar(tuples.TO_TUPLE(items.term), lattice.TUPLE)


def as_set(m: Machine, value: Value) -> Collection:
    """`set(value)`."""
    if isinstance(value, Sorted) and value.of.sort is Sort.SET:
        value = value.of
    if isinstance(value, View) and value.kind == "values":
        made = Collection(dicts.VALUES(value.of.term), types.set_of(value.of.type.args[1]))
        return equality.check_keys(m, made)
    if isinstance(value, View) and value.kind == "keys":
        value = value.of
    if isinstance(value, View):
        raise m.error("a dict's items cannot be made into a set", "use its keys, or all(...)")
    source = value if isinstance(value, Collection) else as_list(m, value)
    made = Collection(containers.members(source.term), types.set_of(source.type.args[0]))
    return equality.check_keys(m, made)


def length(m: Machine, value: Value) -> Term:
    match value:
        case Row(items):
            return Const(len(items))
        case (Collection() as collection) | View(_, collection) | Sorted(collection):
            return containers.size(collection.term)
    return containers.size(as_list(m, value).term)


def _bound(m: Machine, items: Term, index: Value) -> Term:
    """An index counted from the front. One that is still negative acts as 0 in TAKE and DROP."""
    number = m.number(index)
    negative = FALSE if m.is_natural(index) else m.knowledge.simplified(folding.less(number, ZERO))
    return folding.choice(negative, folding.add(containers.size(items), number), number)


def position(m: Machine, items: Term, index: Value) -> Term:
    """An index counted from the front, which must be in range."""
    number, size = m.number(index), containers.size(items)
    if (constant := folding.integer(number)) is not None:
        in_range = folding.less(Const(max(constant, -constant - 1)), size)
    else:
        low = TRUE if m.is_natural(index) else folding.at_most(ZERO, folding.add(size, number))
        in_range = folding.both(low, folding.less(number, size))
    m.require(in_range, "index out of range")
    return _bound(m, items, index)


def _cut(m: Machine, items: Term, part: Slice) -> tuple[Term, Term]:
    start = ZERO if part.start is None else _bound(m, items, part.start)
    return start, containers.size(items) if part.stop is None else _bound(m, items, part.stop)


def spliced(items: Term, start: Term, stop: Term, middle: Term = lists.EMPTY) -> Term:
    return lists.append(lists.take(items, start), middle, lists.drop(items, stop))


def _sliced(m: Machine, items: Collection, part: Slice) -> Collection:
    if part.step == 1:
        start, stop = _cut(m, items.term, part)
        return Collection(lists.drop(lists.take(items.term, stop), start), items.type)
    if part == Slice(None, None, -1):
        return Collection(lists.reverse(items.term), items.type)
    raise m.error("slices with a step are not supported, except [::-1]")


def lookup(m: Machine, entries: Collection, key: Value) -> Scalar:
    term = equality.sought(m, key, entries)
    m.require(containers.member(term, containers.members(entries.term)), "missing key")
    return m.typed(dicts.get(entries.term, term), entries.type.args[1])


def load(m: Machine, container: Value, index: Value | Slice) -> Value:
    """`container[index]`."""
    if isinstance(container, Sorted):
        return _load_sorted(m, container, index)
    if isinstance(container, Collection) and container.sort is not Sort.LIST:
        if container.sort is Sort.SET or isinstance(index, Slice):
            raise m.error(f"{describe(container)} cannot be indexed in this way")
        return lookup(m, container, index)
    if not isinstance(container, Collection | Row | Scalar):
        raise m.error(f"{describe(container)} cannot be indexed")
    if isinstance(index, Slice):
        part = _sliced(m, as_list(m, container), index)
        if isinstance(container, Collection):
            return part
        known, (start, stop) = known_items(m, container), map(_constant, (index.start, index.stop))
        if known is not None and (start, stop).count(None) == (index.start, index.stop).count(None):
            return Row(tuple(known[start : stop : index.step]))  # Keeps each item's own type.
        return as_tuple(m, part)
    constant, known = _constant(index), known_items(m, container)
    if constant is not None and known is not None:
        m.require(Const(-len(known) <= constant < len(known)), "index out of range")
        return known[constant]
    if constant is not None and constant >= 0 and isinstance(container, Scalar):
        m.check_count(constant)
        shape = lattice.tuple_starting([types.ANY] * (constant + 1))
        row = m.expect(container, shape, f"a tuple with an item {constant}")
        return _leading(m, row, constant + 1)[0][constant]
    items = as_list(m, container)
    return m.typed(lists.nth(items.term, position(m, items.term, index)), items.type.args[0])


def _load_sorted(m: Machine, items: Sorted, index: Value | Slice) -> Value:
    if index == Slice(None, None, -1):
        return ordering.turned(items)
    if isinstance(index, Slice):
        front = 0 if index.start is None else _constant(index.start)
        back = 0 if index.stop is None else _constant(index.stop) or None
        if index.step != 1 or front is None or back is None or front < 0 or back > 0:
            raise ordering.refusal(m)
        return ordering.ends(m, items, front, -back)[front]
    if (at := _constant(index)) is None:
        raise ordering.refusal(m)
    if at < 0:
        items, at = ordering.turned(items), -at - 1
    m.require(folding.less(Const(at), length(m, items)), "index out of range")
    return ordering.ends(m, items, at + 1, 0)[at]


def _constant(index: Value | None) -> int | None:
    return folding.integer(index.term) if isinstance(index, Scalar) else None


def _mutable(m: Machine, container: Value, index: Value | Slice) -> Collection:
    if not isinstance(container, Collection) or container.sort is Sort.SET:
        hint = "tuples are immutable: build a new one, as in `p.value = (v, p.value[1])`"
        message = f"the items of {describe(container)} cannot be changed"
        raise m.error(message, hint if isinstance(container, Scalar | Row) else "")
    if isinstance(index, Slice) and (index.step != 1 or container.sort is Sort.MAP):
        raise m.error("only a list's slices can be changed, and only those without a step")
    return container


def _replace_slice(m: Machine, items: Collection, part: Slice, new: Collection) -> None:
    start, stop = _cut(m, items.term, part)
    if part.start is not None and part.stop is not None:
        stop = folding.choice(folding.less(stop, start), start, stop)
    m.update(items, spliced(items.term, start, stop, new.term), *new.type.args)


def store(m: Machine, container: Value, index: Value | Slice, value: Value) -> None:
    """`container[index] = value`."""
    target = _mutable(m, container, index)
    if isinstance(index, Slice):
        _replace_slice(m, target, index, as_list(m, value))
        return
    item = m.scalar(value)
    if target.sort is Sort.MAP:
        key = m.scalar(index)
        m.update(target, dicts.put(target.term, key.term, item.term), key.type, item.type)
    else:
        at = position(m, target.term, index)
        changed = spliced(target.term, at, folding.shift(at, 1), lists.SINGLE(item.term))
        m.update(target, changed, item.type)


def delete(m: Machine, container: Value, index: Value | Slice) -> None:
    """`del container[index]`."""
    target = _mutable(m, container, index)
    if isinstance(index, Slice):
        _replace_slice(m, target, index, new_list(m, []))
    elif target.sort is Sort.MAP:
        lookup(m, target, index)
        m.update(target, dicts.REMOVE(target.term, equality.sought(m, index, target)))
    else:
        at = position(m, target.term, index)
        m.update(target, spliced(target.term, at, folding.shift(at, 1)))


def _shape(count: int, star: int | None) -> Type:
    if star is None:
        return types.tuple_of(*[types.ANY] * count)
    return lattice.tuple_starting([types.ANY] * (count - 1)) if count > 1 else lattice.TUPLE


def fits(m: Machine, value: Value, count: int, star: int | None) -> Term:
    """Whether a sequence fills `count` targets, of which the one at `star` is starred."""
    if isinstance(value, Scalar):
        return m.has_type(value, _shape(count, star))
    size = length(m, value if isinstance(value, Row | Sorted) else as_list(m, value))
    if star is None:
        return folding.equal(size, Const(count))
    return folding.less(Const(count - 2), size) if count > 1 else TRUE


def pieces(m: Machine, value: Value, count: int, star: int | None) -> Sequence[Value]:
    """What each target gets from a sequence that fits."""
    if isinstance(value, Scalar):
        value = Scalar(value.term, lattice.meet(value.type, _shape(count, star)))
        if star is None:
            return _leading(m, value, count)[0]
    known = known_items(m, value)
    if known is not None and star is None:
        return known
    before, after = (count, 0) if star is None else (star, count - star - 1)
    if isinstance(value, Sorted):
        parts = ordering.ends(m, value, before, after)
        return parts[:-1] if star is None else parts
    if known is not None:
        end = len(known) - after
        return [*known[:before], new_list(m, known[before:end]), *known[end:]]
    if isinstance(value, Scalar):
        items, kind_of = tuples.TO_LIST(value.term), lattice.tuple_item(value.type)
    else:
        source = as_list(m, value)
        items, kind_of = source.term, source.type.args[0]
    end_term = folding.shift(containers.size(items), -after)
    places = [*map(Const, range(before)), *(folding.shift(end_term, i) for i in range(after))]
    found: list[Value] = [m.typed(lists.nth(items, place), kind_of) for place in places]
    if star is not None:
        middle = lists.drop(lists.take(items, end_term), Const(before))
        found.insert(star, Collection(middle, types.list_of(kind_of)))
    return found


def unpack(m: Machine, value: Value, count: int, star: int | None) -> Sequence[Value]:
    what = f"{count} items" if star is None else f"at least {count - 1} items"
    if isinstance(value, Scalar):
        value = m.expect(value, _shape(count, star), f"a tuple of {what}")
    else:
        m.require(fits(m, value, count, star), f"expected {what}")
    return pieces(m, value, count, star)
