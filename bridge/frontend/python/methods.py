"""The methods of lists, tuples, sets and dicts."""

import ast
from collections.abc import Callable, Sequence
from functools import partial, reduce
from inspect import signature

from bridge.algebra import folding, lattice
from bridge.frontend.python import equality, operators, sequences
from bridge.frontend.python.machine import Machine
from bridge.frontend.python.sequences import Slice
from bridge.frontend.values.symbolic import (
    NOTHING,
    Collection,
    Row,
    Scalar,
    Value,
    View,
    boolean,
    describe,
    whole,
)
from bridge.ir import types
from bridge.ir.terms import NONE, Const
from bridge.ir.types import Sort
from bridge.theories import containers, dicts, lists, sets

_LAST = whole(Const(-1))


def _clear(m: Machine, target: Collection) -> None:
    m.update(target, containers.default(target.sort))


def _copy(m: Machine, source: Collection) -> Value:
    return Collection(source.term, source.type, operators.still_frozen(source))


def _extend(m: Machine, items: Collection, more: Value) -> None:
    operators.in_place(m, ast.Add(), items, more)


def _insert(m: Machine, items: Collection, index: Value, item: Value) -> None:
    sequences.store(m, items, Slice(index, index, 1), Row((item,)))


def _pop(m: Machine, items: Collection, index: Value = _LAST) -> Value:
    item = sequences.load(m, items, index)
    sequences.delete(m, items, index)
    return item


def _index(m: Machine, items: Collection, item: Value) -> Scalar:
    m.require(operators.contains(m, items, item), "the value is not in the sequence")
    return whole(lists.INDEX(items.term, equality.sought(m, item, items)), natural=True)


def _count(m: Machine, items: Collection, item: Value) -> Value:
    return whole(lists.COUNT(items.term, equality.sought(m, item, items)), natural=True)


def _remove_first(m: Machine, items: Collection, item: Value) -> None:
    at = _index(m, items, item).term
    m.update(items, sequences.spliced(items.term, at, folding.shift(at, 1)))


def _combined(op: type, m: Machine, members: Collection, *others: Value) -> Collection:
    operands = [sequences.as_set(m, other) for other in others]
    result = reduce(partial(operators.on_sets, m, op), operands, members)
    return Collection(result.term, result.type, operators.still_frozen(members))


def _combine(op: type, m: Machine, members: Collection, *others: Value) -> None:
    result = _combined(op, m, members, *others)
    m.update(members, result.term, *result.type.args)


def _remove_member(m: Machine, members: Collection, item: Value) -> None:
    m.require(operators.contains(m, members, item), "the value is not in the set")
    _discard(m, members, item)


def _discard(m: Machine, members: Collection, item: Value) -> None:
    unwanted = sets.set_term([equality.sought(m, item, members)])
    m.update(members, sets.difference(members.term, unwanted))


def _is_subset(m: Machine, small: Value, large: Value) -> Value:
    sides = [sequences.as_set(m, side) for side in (small, large)]
    return boolean(operators.ordered(m, *sides, strict=False))


def _is_disjoint(m: Machine, members: Collection, other: Value) -> Value:
    return boolean(folding.equal(_combined(ast.BitAnd, m, members, other).term, sets.EMPTY))


def _get(m: Machine, entries: Collection, key: Value, default: Value = NOTHING) -> Value:
    if isinstance(default, Scalar) and default.term is NONE:
        found = dicts.get(entries.term, equality.sought(m, key, entries))
        return m.typed(found, lattice.join(entries.type.args[1], types.NONE))
    present = operators.contains(m, entries, key)
    return m.choose(present, lambda: sequences.lookup(m, entries, key), lambda: default)


def _pop_key(m: Machine, entries: Collection, key: Value, default: Value | None = None) -> Value:
    value = sequences.lookup(m, entries, key) if default is None else _get(m, entries, key, default)
    m.update(entries, dicts.REMOVE(entries.term, equality.sought(m, key, entries)))
    return value


def _set_default(m: Machine, entries: Collection, key: Value, default: Value = NOTHING) -> Value:
    value = _get(m, entries, key, default)
    sequences.store(m, entries, key, value)
    return value


def as_dict(m: Machine, source: Value) -> Collection:
    """`dict(source)`."""
    if isinstance(source, View) and source.kind == "items":
        source = source.of
    if isinstance(source, Collection) and source.sort is Sort.MAP:
        return Collection(source.term, source.type)
    if (known := sequences.known_items(m, source)) is None:
        raise m.error(f"cannot make a dict from {describe(source)}")
    pairs = [sequences.unpack(m, pair, 2, None) for pair in known]
    return sequences.new_dict(m, [(key, value) for key, value in pairs])


def _update(m: Machine, entries: Collection, more: Value) -> None:
    operators.in_place(m, ast.BitOr(), entries, as_dict(m, more))


_Method = Callable[..., Value | None]
_TUPLE: dict[str, _Method] = {"count": _count, "index": _index}
_LIST: dict[str, _Method] = {
    "count": _count,
    "index": _index,
    "append": lambda m, items, item: _extend(m, items, Row((item,))),
    "clear": _clear,
    "copy": _copy,
    "extend": _extend,
    "insert": _insert,
    "pop": _pop,
    "remove": _remove_first,
    "reverse": lambda m, items: m.update(items, lists.reverse(items.term)),
}
_SET: dict[str, _Method] = {
    "add": lambda m, members, item: _combine(ast.BitOr, m, members, Row((item,))),
    "clear": _clear,
    "copy": _copy,
    "difference": partial(_combined, ast.Sub),
    "difference_update": partial(_combine, ast.Sub),
    "discard": _discard,
    "intersection": partial(_combined, ast.BitAnd),
    "intersection_update": partial(_combine, ast.BitAnd),
    "isdisjoint": _is_disjoint,
    "issubset": _is_subset,
    "issuperset": lambda m, a, b: _is_subset(m, b, a),
    "remove": _remove_member,
    "symmetric_difference": lambda m, a, b: _combined(ast.BitXor, m, a, b),
    "symmetric_difference_update": lambda m, a, b: _combine(ast.BitXor, m, a, b),
    "union": partial(_combined, ast.BitOr),
    "update": partial(_combine, ast.BitOr),
}
_DICT: dict[str, _Method] = {
    "clear": _clear,
    "copy": _copy,
    "get": _get,
    "items": lambda m, entries: View("items", entries),
    "keys": lambda m, entries: View("keys", entries),
    "pop": _pop_key,
    "setdefault": _set_default,
    "update": _update,
    "values": lambda m, entries: View("values", entries),
}
_METHODS = {Sort.LIST: _LIST, Sort.SET: _SET, Sort.MAP: _DICT}
_ORDER_DEPENDENT = {(Sort.SET, "pop"), (Sort.MAP, "popitem")}


def _table(receiver: Value) -> dict[str, _Method]:
    if isinstance(receiver, Collection):
        return _METHODS[receiver.sort]
    if isinstance(receiver, View) and receiver.kind == "keys":
        return {"isdisjoint": _is_disjoint}
    return _TUPLE if isinstance(receiver, Row | Scalar) else {}


def check_method(m: Machine, receiver: Value, name: str) -> None:
    if isinstance(receiver, Collection) and (receiver.sort, name) in _ORDER_DEPENDENT:
        message = f"`{name}` picks an item by an order that is not modelled"
        raise m.error(message, "pick the item yourself, with min(...) for example, and remove it")
    if name not in _table(receiver):
        hint = f"it supports: {', '.join(sorted(_table(receiver))) or 'no attributes'}"
        if isinstance(receiver, Scalar):
            hint = "a cell has only `.value`; take a tuple apart by index or by unpacking"
        raise m.error(f"`.{name}` is not supported on {describe(receiver)}", hint)


def call_method(m: Machine, receiver: Value, name: str, args: Sequence[Value]) -> Value:
    method = _table(receiver)[name]
    if not isinstance(receiver, Collection):
        convert = sequences.as_set if isinstance(receiver, View) else sequences.as_list
        receiver = convert(m, receiver)
    return apply(m, name, method, receiver, *args)


def apply(m: Machine, name: str, operation: _Method, *args: object, **keywords: object) -> Value:
    """Run the meaning of a built-in, if it takes these arguments."""
    try:
        signature(operation).bind(m, *args, **keywords)
    except TypeError:
        raise m.error(f"`{name}` is not supported with these arguments") from None
    return operation(m, *args, **keywords) or NOTHING
