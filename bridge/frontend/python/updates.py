"""Changing the items of lists and dicts."""

from bridge.algebra import folding, lattice
from bridge.frontend.loops.domains import Domain, variable
from bridge.frontend.python import aliasing, sequences, streams
from bridge.frontend.python.machine import Machine
from bridge.frontend.python.sequences import Slice
from bridge.frontend.values import classes, places
from bridge.frontend.values.places import Step
from bridge.frontend.values.symbolic import (
    Collection,
    Row,
    Scalar,
    Stream,
    Value,
    View,
    describe,
    term_of,
    whole,
)
from bridge.ir import types
from bridge.ir.terms import ONE, TRUE, ZERO, Const, Term, replace
from bridge.ir.types import Form, Kind, PythonClass, Sort
from bridge.theories import containers, dicts, folds, lists


def new_dict(
    m: Machine, entries: list[tuple[Value, Value]], cls: PythonClass | None = None
) -> Collection:
    made = Collection(dicts.EMPTY, types.dict_of(lattice.NEVER, lattice.NEVER).labelled(cls))
    for key, value in entries:
        put(m, made, key, value)
    return made


def put(m: Machine, entries: Collection, index: Value, value: Value) -> None:
    key = m.snapshot(index)
    step = Step(Kind.DICT, key.term)
    if not aliasing.is_at(m, value, entries, step):
        item = m.snapshot(value)
        changed = dicts.put(entries.term, key.term, item.term)
        m.update(entries, changed, key.type, item.type, moves=places.all_but(key.term))
        aliasing.adopt(m, entries, value, step)


def remove_key(m: Machine, entries: Collection, key: Term) -> None:
    m.update(entries, dicts.REMOVE(entries.term, key), moves=places.all_but(key))


def fill_missing(m: Machine, entries: Collection, index: Value, default: Scalar) -> Value:
    """`entries.setdefault(index, default)`, for a default that has no other name."""
    key, present = (
        m.snapshot(index),
        m.knowledge.simplified(sequences.has_key(m, entries, index)[0]),
    )
    stored = dicts.get(entries.term, key.term)
    sort = lattice.join(entries.type.args[1], default.type).sort
    if sort.is_collection:
        sides = (containers.unbox(sort, side) for side in (stored, default.term))
        held = places.boxed(folding.choice(present, *sides))
    else:
        held = folding.choice(present, folding.cast(sort, stored), default.term)
    changed = dicts.put(entries.term, key.term, held)
    m.update(entries, changed, key.type, default.type, moves=places.unmoved)
    return sequences.entry_at(m, entries, key.term)


def read_entry(m: Machine, entries: Collection, key: Value) -> Value:
    """`entries[key]`, which a Counter answers with 0, and a defaultdict by making an entry."""
    cls = entries.type.python
    if cls is None:
        return sequences.lookup(m, entries, key)
    present, term = sequences.has_key(m, entries, key)
    if m.knowledge.simplified(present) is TRUE:
        return sequences.entry_at(m, entries, term)
    if cls.form is Form.COUNTER:
        return m.choose(present, lambda: sequences.entry_at(m, entries, term), lambda: whole(ZERO))
    if entries.fixed:
        message = f"reading a missing key of a defaultdict would change {entries.fixed}"
        raise m.error(message, "read it with .get(key, default)")
    return fill_missing(m, entries, key, m.typed(term_of(cls.values[0]), entries.type.args[1]))


def splice(
    m: Machine, items: Collection, start: Term, stop: Term, source: Value, *, in_range: bool = True
) -> None:
    """`items[start:stop] = source`, where `start <= stop`."""
    known = sequences.known_items(m, source)
    if known is None:
        other = sequences.listed(m, source)
        middle, kind_of = other.term, other.type.args[0]
    else:
        scalars = [m.snapshot(item) for item in known]
        middle = lists.list_term(scalar.term for scalar in scalars)
        kind_of = m.united(*(scalar.type for scalar in scalars))
    old, size = items.term, containers.size(items.term)
    first, last = (
        bound if in_range or bound in (ZERO, size) else _clamped(bound, size)
        for bound in (start, stop)
    )

    def moves(index: Term) -> tuple[Term, Term]:
        is_before, is_after = folding.less(index, first), folding.at_most(last, index)
        is_single = last is folding.shift(first, 1)
        removed = ONE if is_single else folding.subtract(last, first)
        growth = folding.subtract(containers.size(middle), removed)
        moved = (
            index
            if growth is ZERO
            else folding.choice(is_before, index, folding.add(index, growth))
        )
        if is_single:
            return folding.negate(folding.equal(index, first)), moved
        return TRUE if first is last else folding.either(is_before, is_after), moved

    changed = lists.append(lists.take(old, start), middle, lists.drop(old, stop))
    m.update(items, changed, kind_of, moves=places.unmoved if first is size else moves)
    if known is None:
        aliasing.share(m, other, items)
    for offset, item in enumerate(known or ()):
        aliasing.adopt(m, items, item, Step(Kind.LIST, folding.shift(first, offset)))


def _clamped(bound: Term, size: Term) -> Term:
    low = folding.choice(folding.less(bound, ZERO), ZERO, bound)
    return folding.choice(folding.less(size, low), size, low)


def extend(m: Machine, items: Collection, source: Value) -> None:
    size = containers.size(items.term)
    splice(m, items, size, size, source)
    if (bound := classes.maxlen(items.type)) is not None:
        excess = folding.shift(containers.size(items.term), -bound)
        splice(m, items, ZERO, excess, Row(()), in_range=False)


def extend_left(m: Machine, items: Collection, source: Value) -> None:
    """The items keep their order."""
    splice(m, items, ZERO, ZERO, source)
    if (bound := classes.maxlen(items.type)) is not None:
        splice(m, items, Const(bound), containers.size(items.term), Row(()), in_range=False)


def reverse(m: Machine, items: Collection) -> None:
    last = folding.shift(containers.size(items.term), -1)
    m.update(items, lists.reverse(items.term), moves=lambda i: (TRUE, folding.subtract(last, i)))


def _mutable(m: Machine, container: Value, index: Value | Slice) -> Collection:
    m.not_none(container)
    if not isinstance(container, Collection) or container.sort is Sort.SET:
        hint = "tuples and strings are immutable: build a new one, as in `(v, old[1])`"
        message = f"the items of {describe(container)} cannot be changed"
        raise m.error(message, hint if isinstance(container, Scalar | Row) else "")
    if isinstance(index, Slice) and (
        index.step != 1 or container.type.kind is not Kind.LIST or container.type.python
    ):
        raise m.error(
            "only a list's slices can be changed, and only those without a step",
            "build a new collection, and assign that",
        )
    return container


def replace_slice(m: Machine, items: Collection, part: Slice, source: Value) -> None:
    start, stop = sequences.cut(m, containers.size(items.term), part)
    if part.start is not None and part.stop is not None:
        stop = folding.choice(folding.less(stop, start), start, stop)
    splice(m, items, start, stop, source, in_range=False)


def store(m: Machine, container: Value, index: Value | Slice, value: Value) -> None:
    """`container[index] = value`."""
    if not isinstance(index, Slice) and m.special(container, "__setitem__", index, value):
        return
    target = _mutable(m, container, index)
    if isinstance(index, Slice):
        replace_slice(m, target, index, value)
    elif target.sort is Sort.MAP:
        put(m, target, index, value)
    else:
        at = sequences.position(m, target.size, index)
        if not aliasing.is_at(m, value, target, Step(Kind.LIST, at)):
            size = target.size
            splice(m, target, at, folding.shift(at, 1), Row((value,)))
            if classes.has_mutable_items(target.type):
                aliasing.here(m, target).root.lengths[target.term] = size


def delete(m: Machine, container: Value, index: Value | Slice) -> None:
    """`del container[index]`."""
    if not isinstance(index, Slice) and m.special(container, "__delitem__", index):
        return
    target = _mutable(m, container, index)
    if isinstance(index, Slice):
        replace_slice(m, target, index, Row(()))
    elif target.sort is Sort.MAP:
        present, key = sequences.has_key(m, target, index)
        if not classes.has_form(target.type, Form.COUNTER):
            m.check(present, "missing key", KeyError)
        remove_key(m, target, key)
    else:
        at = sequences.position(m, target.size, index)
        splice(m, target, at, folding.shift(at, 1), Row(()))


def load(m: Machine, container: Value, index: Value | Slice) -> Value:
    """`container[index]`. Reading a defaultdict is an update."""
    if not isinstance(index, Slice):
        if isinstance(container, Collection) and container.sort is Sort.MAP:
            return read_entry(m, container, index)
        if own := m.special(container, "__getitem__", index):
            return own
    return sequences.load(m, container, index)


def table(m: Machine, domain: Domain, key: Term, value: Term) -> Term:
    """The dict with an entry for each round. Of two with one key, the later stays."""
    if domain.bare(key) is domain.element and not domain.is_positional:
        return domain.table(value)
    wanted = variable(Sort.VAL, "k")
    by_key = replace(value, {domain.bare(key): wanted})
    if folds.mentions(by_key, domain.element):
        if not domain.is_ordered:
            raise streams.order_matters(m, "which value a repeated key gets")
        by_key = domain.pick(value, key, wanted, last=True)
    return folds.tabulated(wanted, by_key, domain.image(key))


def _merged(entries: Term, more: Term) -> Term:
    if more.op is dicts.PUT:
        return dicts.put(_merged(entries, more.args[0]), *more.args[1:])
    if dicts.EMPTY in (entries, more):
        return entries if more is dicts.EMPTY else more
    return dicts.MERGE(entries, more)


def merge(m: Machine, entries: Collection, more: Value, /, **named: Value) -> None:
    """`dict.update`."""
    m.not_none(more)
    if isinstance(more, View) and more.kind == "items":
        more = more.of
    if isinstance(more, Collection) and more.sort is Sort.MAP:
        added, keys = more.term, containers.members(more.term)
        m.update(
            entries,
            _merged(entries.term, added),
            *more.type.args,
            moves=lambda key: (folding.negate(containers.member(key, keys)), key),
        )
        aliasing.share(m, more, entries)
    elif (known := sequences.known_items(m, more)) is not None:
        for pair in known:
            key, value = sequences.unpack(m, pair, 2, None)
            put(m, entries, key, value)
    elif isinstance(more, Stream | Collection):
        stream = streams.of(m, more)
        pair = stream.item(stream.domain.element)
        if len(parts := sequences.known_items(m, pair) or ()) != 2:
            raise m.error("a dict is made of pairs", "use a dict comprehension")
        index, held = map(m.scalar, parts)
        added = table(m, stream.domain, index.term, held.term)
        merge(m, entries, Collection(added, types.dict_of(index.type, held.type)))
    else:
        raise m.error(f"cannot make a dict from {describe(more)}", "use a dict comprehension")
    for name, value in named.items():
        put(m, entries, m.constant(name), value)
