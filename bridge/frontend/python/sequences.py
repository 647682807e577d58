"""Reading sequences and dicts: iteration, indexing, slicing and unpacking."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import EnumType

from bridge.algebra import folding, lattice
from bridge.frontend.python import aliasing, enums, equality, ordering, strings, tables
from bridge.frontend.python.kept_items import Keeper
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes
from bridge.frontend.values.places import Step
from bridge.frontend.values.symbolic import (
    Collection,
    Range,
    Row,
    Scalar,
    Sorted,
    Static,
    Stream,
    Value,
    View,
    describe,
    whole,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, ZERO, Const, Term
from bridge.ir.types import Form, Kind, Sort, Type
from bridge.theories import containers, dicts, lists, tuples
from bridge.theories import strings as texts


@dataclass(frozen=True)
class Slice:
    start: Value | None
    stop: Value | None
    step: int


def is_a(value: Value, sort: Sort) -> bool:
    return isinstance(value, Collection) and value.sort is sort


def new_list(m: Machine, items: Iterable[Value]) -> Collection:
    items = list(items)
    scalars = [m.snapshot(item) for item in items]
    kind_of = types.list_of(m.united(*(scalar.type for scalar in scalars)))
    made = Collection(lists.list_term(scalar.term for scalar in scalars), kind_of)
    for position, item in enumerate(items):
        aliasing.adopt(m, made, item, Step(Kind.LIST, Const(position)))
    return made


def item_at(m: Machine, items: Collection, position: Term) -> Value:
    """The item of a list at a position that is in range."""
    return m.part(items, Step(Kind.LIST, position))


def entry_at(m: Machine, entries: Collection, key: Term) -> Value:
    """What a dict holds under a key that it has."""

    def entry(known: Term) -> Value:
        return m.part(entries, Step(Kind.DICT, known))

    keys = tables.keys_of(entries)
    return tables.by_cases(m, entries, keys, key, entry) if keys and key not in keys else entry(key)


def known_items(m: Machine, value: Value) -> list[Value] | None:
    """The items in order, if their number is known."""
    match value:
        case Row(items):
            return list(items)
        case Scalar(Const(str(text))):
            m.check_count(len(text))
            return [strings.text(Const(letter)) for letter in text]
        case Scalar() if (length := lattice.tuple_length(m.snapshot(value).type)) is not None:
            return _leading(m, m.snapshot(value), length)[0]
        case Collection() if value.sort is Sort.LIST:
            known = lists.list_items(value.term)
            return (
                None if known is None else [item_at(m, value, Const(i)) for i in range(len(known))]
            )
        case Range(Const(int(start)), Const(int(stop)), step):
            m.check_count(-((start - stop) // step))
            return [whole(Const(number)) for number in range(start, stop, step)]
        case Static(EnumType() as cls):
            return enums.members(m, cls)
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
    if isinstance(value, Scalar) and not isinstance(getattr(value.term, "value", None), str):
        value = m.expect(value, lattice.TUPLE, "a tuple", strings.may_be(m, value))
    if (items := known_items(m, value)) is not None:
        return new_list(m, items)
    if isinstance(value, Scalar):
        return _items_of(value)
    if isinstance(value, Collection) and value.sort is Sort.LIST:
        return aliasing.shallow_copy(m, value, value.term, value.type.labelled(None))
    if isinstance(value, Sorted):
        raise ordering.refusal(m)
    if isinstance(value, Stream) and value.domain.is_ordered:
        keeper = Keeper(m, value.domain)
        item = m.snapshot(keeper.frozen(value.item(value.domain.element)))
        return keeper.shared(Collection(value.domain.listed(item.term), types.list_of(item.type)))
    if isinstance(value, Collection | View | Stream):
        raise m.error(
            f"this depends on the order of {describe(value)}, which is not modelled",
            "use `in`, len, min, max, all, any or a comprehension, or keep a list",
        )
    raise m.error(f"cannot list the items of {describe(value)}", "use a list, a tuple or a range")


def _items_of(row: Scalar) -> Collection:
    term = row.term.args[0] if row.term.op is tuples.TO_TUPLE else tuples.TO_LIST(row.term)
    return Collection(term, types.list_of(lattice.tuple_item(row.type)))


def listed(m: Machine, value: Value) -> Collection:
    """A list itself, or else a list of the items, where it is only read."""
    return value if isinstance(value, Collection) and value.sort is Sort.LIST else as_list(m, value)


def as_tuple(m: Machine, items: Collection) -> Value:
    if (known := known_items(m, items)) is not None:
        return Row(tuple(known))
    if classes.has_mutable_items(items.type):
        raise m.error("a tuple of unknown length cannot hold mutable items", "use a list")
    return Scalar(
        tuples.TO_TUPLE(items.term), types.tuples_of(lattice.inhabited(items.type.args[0]))
    )


def members_of(m: Machine, value: Value) -> Collection:
    """The set of what `in` finds, even if CPython could not make a set of it."""
    if isinstance(value, Sorted) and value.of.sort is Sort.SET:
        value = value.of
    if isinstance(value, Stream):
        item = m.snapshot(value.item(value.domain.element))
        return Collection(value.domain.image(item.term), types.set_of(item.type))
    if isinstance(value, View) and value.kind == "values":
        return Collection(dicts.VALUES(value.of.term), types.set_of(value.of.type.args[1]))
    if isinstance(value, View) and value.kind == "keys":
        value = value.of
    if isinstance(value, View):
        raise m.error("a dict's items cannot be made into a set", "use its keys, or all(...)")
    source = value if isinstance(value, Collection) else as_list(m, value)
    return Collection(containers.members(source.term), types.set_of(source.type.args[0]))


def as_set(m: Machine, value: Value) -> Collection:
    """`set(value)`."""
    made = members_of(m, value)
    m.check_keys(made.type)
    return made


def length(m: Machine, value: Value) -> Term:
    if own := m.special(value, "__len__"):
        size = m.number(own)
        m.check(folding.at_most(ZERO, size), "a negative length", ValueError)
        return size
    match value:
        case Row(items):
            return Const(len(items))
        case Stream(domain):
            return domain.size()
        case (Collection() as collection) | View(_, collection) | Sorted(collection):
            return containers.size(collection.term)
        case Scalar() if flags := enums.flag_type(m, value) if value.type.python else None:
            return enums.count(m, flags, value)
        case Scalar():
            return m.number(
                strings.either(
                    m,
                    [value],
                    lambda text: whole(texts.length(text), natural=True),
                    lambda: whole(containers.size(as_list(m, value).term), natural=True),
                )
            )
    return containers.size(as_list(m, value).term)


def _bound(m: Machine, size: Term, index: Value) -> Term:
    """An index counted from the front. One that is still negative acts as 0 in TAKE and DROP."""
    number = m.number(index)
    negative = FALSE if m.is_natural(index) else m.knowledge.simplified(folding.less(number, ZERO))
    return folding.choice(negative, folding.add(size, number), number)


def position(m: Machine, size: Term, index: Value) -> Term:
    """An index counted from the front, which must be in range."""
    number = m.number(index)
    if (constant := folding.integer(number)) is not None:
        in_range = folding.less(Const(max(constant, -constant - 1)), size)
    else:
        low = TRUE if m.is_natural(index) else folding.at_most(ZERO, folding.add(size, number))
        in_range = folding.both(low, folding.less(number, size))
    m.check(in_range, "index out of range", IndexError)
    return _bound(m, size, index)


def cut(m: Machine, size: Term, part: Slice) -> tuple[Term, Term]:
    start = ZERO if part.start is None else _bound(m, size, part.start)
    return start, size if part.stop is None else _bound(m, size, part.stop)


def _sliced(m: Machine, items: Collection, part: Slice) -> Collection:
    if items.type.form is Form.DEQUE:
        raise m.error("a deque cannot be sliced", "slice list(...) of it")
    if part.step == 1:
        start, stop = cut(m, containers.size(items.term), part)
        return aliasing.shallow_copy(m, items, lists.drop(lists.take(items.term, stop), start))
    if part == Slice(None, None, -1):
        return aliasing.shallow_copy(m, items, lists.reverse(items.term))
    raise m.error(
        "slices with a step are not supported, except [::-1]", "write a comprehension over a range"
    )


def has_key(m: Machine, entries: Collection, key: Value) -> tuple[Term, Term]:
    """Whether a dict has a key, and the key as the dict would hold it."""
    term = equality.sought(m, key, entries)
    if tables.covers(tables.keys_of(entries), m.snapshot(key).type):
        return TRUE, term
    return containers.member(term, containers.members(entries.term)), term


def lookup(m: Machine, entries: Collection, key: Value) -> Value:
    """What a plain dict gives."""
    present, term = has_key(m, entries, key)
    m.check(present, "missing key", KeyError)
    return entry_at(m, entries, term)


def load(m: Machine, container: Value, index: Value | Slice) -> Value:
    """`container[index]`, for a sequence."""
    if isinstance(container, Sorted):
        return _load_sorted(m, container, index)
    if isinstance(container, Scalar):
        return strings.either(
            m,
            [container],
            lambda text: _load_text(m, text, index),
            lambda: _load_item(m, container, index),
        )
    if not (isinstance(container, Row) or is_a(container, Sort.LIST)):
        raise m.error(
            f"{describe(container)} cannot be indexed in this way",
            "index a list, a tuple, a string or a dict; test a set with `in`",
        )
    return _load_item(m, container, index)


def _load_text(m: Machine, text: Term, index: Value | Slice) -> Value:
    size = texts.length(text)
    if not isinstance(index, Slice):
        start = position(m, size, index)
        stop = folding.shift(start, 1)
    elif index.step == 1:
        start, stop = cut(m, size, index)
    else:
        raise m.error("a string cannot be sliced with a step", "leave out the step")
    front = text if stop is size else texts.take(text, stop)
    return strings.text(front if start is ZERO else texts.drop(front, start))


def _load_item(m: Machine, container: Value, index: Value | Slice) -> Value:
    known = known_items(m, container)
    if isinstance(index, Slice):
        start, stop = map(_constant, (index.start, index.stop))
        is_fixed = (start, stop).count(None) == (index.start, index.stop).count(None)
        if isinstance(container, Collection):
            return _sliced(m, container, index)
        if known is not None and is_fixed:
            return Row(tuple(known[start : stop : index.step]))  # Keeps each item's own type.
        return as_tuple(m, _sliced(m, as_list(m, container), index))
    constant = _constant(index)
    if constant is not None and known is not None:
        m.check(Const(-len(known) <= constant < len(known)), "index out of range", IndexError)
        return known[constant]
    if (
        constant is not None
        and constant >= 0
        and isinstance(container, Scalar)
        and container.type.kind is not Kind.TUPLE
    ):
        m.check_count(constant)
        shape = lattice.tuple_starting([types.ANY] * (constant + 1))
        row = _expect_shape(m, container, shape, f"a tuple with an item {constant}", IndexError)
        return _leading(m, row, constant + 1)[0][constant]
    items = listed(m, container)
    return item_at(m, items, position(m, items.size, index))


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
    m.check(folding.less(Const(at), length(m, items)), "index out of range", IndexError)
    return ordering.ends(m, items, at + 1, 0)[at]


def _constant(index: Value | None) -> int | None:
    return folding.integer(index.term) if isinstance(index, Scalar) else None


def _shape(count: int, star: int | None) -> Type:
    if star is None:
        return types.tuple_of(*[types.ANY] * count)
    return lattice.tuple_starting([types.ANY] * (count - 1)) if count > 1 else lattice.TUPLE


def fits(m: Machine, value: Value, count: int, star: int | None) -> Term:
    """Whether a sequence fills `count` targets, of which the one at `star` is starred."""
    if isinstance(value, Scalar) and value.type.kind is not Kind.TUPLE:
        return m.has_type(value, _shape(count, star))
    size = length(m, value if isinstance(value, Row | Sorted) else listed(m, value))
    if star is None:
        return folding.equal(size, Const(count))
    return folding.less(Const(count - 2), size) if count > 1 else TRUE


def pieces(m: Machine, value: Value, count: int, star: int | None) -> Sequence[Value]:
    """What each target gets from a sequence that fits."""
    if isinstance(value, Scalar) and value.type.kind is not Kind.TUPLE:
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
    items = _items_of(value) if isinstance(value, Scalar) else listed(m, value)
    end_term = folding.shift(containers.size(items.term), -after)
    places = [*map(Const, range(before)), *(folding.shift(end_term, i) for i in range(after))]
    found = [item_at(m, items, place) for place in places]
    if star is not None:
        middle = lists.drop(lists.take(items.term, end_term), Const(before))
        found.insert(star, aliasing.shallow_copy(m, items, middle, items.type.labelled(None)))
    return found


def unpack(m: Machine, value: Value, count: int, star: int | None) -> Sequence[Value]:
    what = f"{count} items" if star is None else f"at least {count - 1} items"
    value = m.opened(value)
    if isinstance(value, Scalar) and value.type.kind is not Kind.TUPLE:
        value = _expect_shape(m, value, _shape(count, star), f"a tuple of {what}", ValueError)
    else:
        m.check(fits(m, value, count, star), f"expected {what}", ValueError)
    return pieces(m, value, count, star)


def _expect_shape(
    m: Machine, value: Scalar, shape: Type, what: str, otherwise: type[Exception]
) -> Scalar:
    """`otherwise` is what a tuple of another length raises."""
    if m.is_catching:
        value = m.expect(value, lattice.TUPLE, what, strings.may_be(m, value))
    return m.expect(value, shape, what, strings.may_be(m, value), otherwise)


def is_tuple(m: Machine, value: Value) -> Term:
    return TRUE if isinstance(value, Row) else m.has_type(value, lattice.TUPLE)


def as_set_operand(m: Machine, value: Value) -> Collection | None:
    if isinstance(value, View) and value.kind == "keys":
        return as_set(m, value)
    return value if isinstance(value, Collection) and value.sort is Sort.SET else None


def surely_tuple(m: Machine, value: Value) -> Value:
    return value if isinstance(value, Row) else m.expect(value, lattice.TUPLE, "a tuple")
