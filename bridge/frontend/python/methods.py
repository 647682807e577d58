"""The methods of the built-in collections, and of deque, Counter and defaultdict."""

import ast
from collections.abc import Callable, Mapping, Sequence
from functools import partial, reduce
from inspect import signature

from bridge.algebra import folding, lattice
from bridge.frontend.loops.domains import variable
from bridge.frontend.python import (
    aliasing,
    comparisons,
    counters,
    equality,
    operators,
    ordering,
    sequences,
    strings,
    tables,
    updates,
)
from bridge.frontend.python.machine import Machine
from bridge.frontend.python.sequences import Slice
from bridge.frontend.values import classes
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
from bridge.ir.terms import FALSE, NONE, ONE, ZERO, Const, Term
from bridge.ir.types import Form, Sort
from bridge.theories import containers, dicts, folds, integers, lists, sets
from bridge.theories.strings import EMPTY as NO_TEXT

_FIRST, _LAST, _ONE, _EMPTY = whole(ZERO), whole(Const(-1)), whole(ONE), Row(())


def _clear(m: Machine, target: Collection, /) -> None:
    m.update(target, containers.default(target.sort))


def _copy(m: Machine, source: Collection, /) -> Value:
    return aliasing.shallow_copy(m, source, source.term)


def _insert(m: Machine, items: Collection, index: Value, item: Value, /) -> None:
    m.number(index)
    if (bound := classes.maxlen(items.type)) is not None:
        m.check(
            folding.less(containers.size(items.term), Const(bound)), "the deque is full", IndexError
        )
    updates.replace_slice(m, items, Slice(index, index, 1), Row((item,)))


def _sort(m: Machine, items: Collection, /, *, reverse: Value | None = None) -> None:
    descending = reverse is not None and ordering.is_descending(m, reverse)
    m.update(items, ordering.sorted_term(m, items, descending=descending))


def _pop(m: Machine, items: Collection, index: Value = _LAST, /) -> Value:
    item = sequences.load(m, items, index)
    updates.delete(m, items, index)
    return item


def _index(m: Machine, items: Collection, item: Value, /) -> Scalar:
    m.check(comparisons.contains(m, items, item), "the value is not in the sequence", ValueError)
    return whole(lists.INDEX(items.term, equality.sought(m, item, items)), natural=True)


def _count(m: Machine, items: Collection, item: Value, /) -> Value:
    return whole(lists.COUNT(items.term, equality.sought(m, item, items)), natural=True)


def _remove_first(m: Machine, items: Collection, item: Value, /) -> None:
    at = _index(m, items, item).term
    updates.splice(m, items, at, folding.shift(at, 1), _EMPTY)


def _extend_left(m: Machine, items: Collection, more: Value, /) -> None:
    added = sequences.as_list(m, more)
    updates.reverse(m, added)
    updates.extend_left(m, items, added)


def _rotate(m: Machine, items: Collection, steps: Value = _ONE, /) -> None:
    count, size = m.number(steps), containers.size(items.term)
    if folding.integer(count) in (1, -1):
        cut = folding.shift(size, -1) if count is ONE else ONE
    else:
        cut = integers.modulo(folding.subtract(ZERO, count), size)
    m.update(items, lists.append(lists.drop(items.term, cut), lists.take(items.term, cut)))


def _combined(op: type, m: Machine, members: Collection, /, *others: Value) -> Collection:
    operands = [sequences.as_set(m, other) for other in others]
    result = reduce(partial(operators.on_sets, m, op), operands, members)
    return Collection(result.term, result.type)


def _combine(op: type, m: Machine, members: Collection, /, *others: Value) -> None:
    result = _combined(op, m, members, *others)
    m.update(members, result.term, *result.type.args)


def _remove_member(m: Machine, members: Collection, item: Value, /) -> None:
    m.check(comparisons.contains(m, members, item), "the value is not in the set", KeyError)
    _discard(m, members, item)


def _discard(m: Machine, members: Collection, item: Value, /) -> None:
    unwanted = sets.set_term([equality.sought(m, item, members)])
    m.update(members, sets.difference(members.term, unwanted))


def _is_subset(m: Machine, small: Value, large: Value, /) -> Value:
    sides = [sequences.as_set(m, side) for side in (small, large)]
    return boolean(comparisons.ordered(m, *sides, strict=False))


def _is_disjoint(m: Machine, members: Collection, other: Value, /) -> Value:
    return boolean(folding.equal(_combined(ast.BitAnd, m, members, other).term, sets.EMPTY))


def _get(m: Machine, entries: Collection, key: Value, default: Value = NOTHING, /) -> Value:
    present, term = sequences.has_key(m, entries, key)
    kind_of = entries.type.args[1]
    is_plain = not classes.holds_mutable(kind_of) and not tables.keys_of(entries)
    if is_plain and isinstance(default, Scalar) and default.term is NONE:
        return m.typed(dicts.get(entries.term, term), lattice.join(kind_of, types.NONE))
    return m.choose(present, lambda: sequences.entry_at(m, entries, term), lambda: default)


def _pop_key(m: Machine, entries: Collection, key: Value, default: Value | None = None, /) -> Value:
    value = sequences.lookup(m, entries, key) if default is None else _get(m, entries, key, default)
    updates.remove_key(m, entries, equality.sought(m, key, entries))
    return value


def _is_nameless(m: Machine, default: Value) -> bool:
    """Whether the call's last argument is written as an empty collection."""
    match m.node:
        case ast.Call(_, [*_, ast.List([]) | ast.Dict([])]):
            return isinstance(default, Collection)
        case ast.Call(_, [*_, ast.Call(ast.Name(name), [], [])]):
            is_class = isinstance(m.frame.definition.outer_names.get(name), type)
            return is_class and name not in m.frame.definition.local_names
    return False


def _set_default(m: Machine, entries: Collection, key: Value, default: Value = NOTHING, /) -> Value:
    if _is_nameless(m, default):
        return updates.fill_missing(m, entries, key, m.snapshot(default))
    value = _get(m, entries, key, default)
    updates.put(m, entries, key, value)
    return value


def _update(m: Machine, entries: Collection, more: Value = _EMPTY, /, **named: Value) -> None:
    updates.merge(m, entries, more, **named)


def _join(m: Machine, separator: Term, source: Value, /) -> Value:
    if (known := sequences.known_items(m, source)) is not None:
        return strings.join(m, separator, known)
    items = sequences.listed(m, source)
    if not lattice.within(items.type.args[0], types.STR):
        raise m.error(f"`join` needs strings, but this is {describe(items)}", "declare them as str")
    so_far, item = variable(Sort.VAL, "so_far"), variable(Sort.VAL, "x")
    step, first, rest = strings.concat(so_far, separator, item), NO_TEXT, items.term
    if separator is not NO_TEXT:
        first = folding.choice(m.truth(items), lists.nth(rest, ZERO), NO_TEXT)
        rest = lists.drop(rest, ONE)
    return strings.text(folds.folded(so_far, item, step, first, rest))


_Method = Callable[..., Value | None]
_Table = Mapping[str, _Method]
_TUPLE: _Table = {"count": _count, "index": _index}
_LIST: _Table = {
    **_TUPLE,
    "append": lambda m, items, item, /: updates.extend(m, items, Row((item,))),
    "clear": _clear,
    "copy": _copy,
    "extend": lambda m, items, more, /: updates.extend(m, items, more),
    "insert": _insert,
    "pop": _pop,
    "remove": _remove_first,
    "reverse": lambda m, items, /: updates.reverse(m, items),
    "sort": _sort,
}
_DEQUE: _Table = {
    **{name: method for name, method in _LIST.items() if name != "sort"},
    "appendleft": lambda m, items, item, /: updates.extend_left(m, items, Row((item,))),
    "extendleft": _extend_left,
    "pop": lambda m, items, /: _pop(m, items),
    "popleft": lambda m, items, /: _pop(m, items, _FIRST),
    "rotate": _rotate,
}
_FROZENSET: _Table = {
    "copy": _copy,
    "difference": partial(_combined, ast.Sub),
    "intersection": partial(_combined, ast.BitAnd),
    "isdisjoint": _is_disjoint,
    "issubset": _is_subset,
    "issuperset": lambda m, a, b, /: _is_subset(m, b, a),
    "symmetric_difference": lambda m, a, b, /: _combined(ast.BitXor, m, a, b),
    "union": partial(_combined, ast.BitOr),
}
_SET: _Table = {
    **_FROZENSET,
    "add": lambda m, members, item, /: _combine(ast.BitOr, m, members, Row((item,))),
    "clear": _clear,
    "difference_update": partial(_combine, ast.Sub),
    "discard": _discard,
    "intersection_update": partial(_combine, ast.BitAnd),
    "remove": _remove_member,
    "symmetric_difference_update": lambda m, a, b, /: _combine(ast.BitXor, m, a, b),
    "update": partial(_combine, ast.BitOr),
}
_DICT: _Table = {
    "clear": _clear,
    "copy": _copy,
    "get": _get,
    "items": lambda m, entries, /: View("items", entries),
    "keys": lambda m, entries, /: View("keys", entries),
    "pop": _pop_key,
    "setdefault": _set_default,
    "update": _update,
    "values": lambda m, entries, /: View("values", entries),
}
_STRING: _Table = {
    **strings.METHODS,
    "join": _join,
}
_BY_SORT = {Sort.LIST: _LIST, Sort.SET: _SET, Sort.MAP: _DICT}
_BY_FORM: dict[Form | None, _Table] = {
    Form.DEQUE: _DEQUE,
    Form.FROZENSET: _FROZENSET,
    Form.COUNTER: {**_DICT, **counters.METHODS},
}
_ORDER_DEPENDENT = {
    (Sort.SET, "pop"),
    (Sort.MAP, "popitem"),
    (Sort.MAP, "most_common"),
    (Sort.MAP, "elements"),
}


def _table(m: Machine, receiver: Value, name: str) -> _Table:
    if isinstance(receiver, Collection):
        return _BY_FORM.get(receiver.type.form) or _BY_SORT[receiver.sort]
    if isinstance(receiver, View) and receiver.kind == "keys":
        return {"isdisjoint": _is_disjoint}
    is_text = isinstance(receiver, Scalar) and lattice.overlap(receiver.type, types.STR)
    if is_text and (name in _STRING or m.has_type(receiver, lattice.TUPLE) is FALSE):
        return _STRING
    return _TUPLE if isinstance(receiver, Row | Scalar) else {}


def check_method(m: Machine, receiver: Value, name: str) -> None:
    if isinstance(receiver, Collection) and (receiver.sort, name) in _ORDER_DEPENDENT:
        message = f"`{name}` picks an item by an order that is not modelled"
        raise m.error(message, "pick the item yourself, with min(...) for example, and remove it")
    if isinstance(receiver, Scalar) and receiver.type == types.NONE and not hasattr(None, name):
        m.check(FALSE, f"None has no `.{name}`", AttributeError)
    if name not in (table := _table(m, receiver, name)):
        hint = f"it supports: {', '.join(sorted(table)) or 'no attributes'}"
        if isinstance(receiver, Scalar) and table is _TUPLE:
            hint = "a cell has only `.value`; take a tuple apart by index or by unpacking"
        raise m.error(f"`.{name}` is not supported on {describe(receiver)}", hint)
    if isinstance(receiver, Scalar) and table is _STRING:
        strings.operand_of(m, receiver, AttributeError)
    elif isinstance(receiver, Scalar) and m.is_catching:
        m.expect(receiver, lattice.TUPLE, "a tuple", raises=AttributeError)


def call_method(
    m: Machine, receiver: Value, name: str, args: Sequence[Value], keywords: Mapping[str, Value]
) -> Value:
    table = _table(m, receiver, name)
    first: object = receiver
    if table is _STRING:
        first = m.scalar(receiver).term
    elif not isinstance(receiver, Collection):
        first = (sequences.as_set if isinstance(receiver, View) else sequences.as_list)(m, receiver)
    return apply(m, name, table[name], first, *args, **keywords)


def apply(m: Machine, name: str, operation: _Method, /, *args: object, **keywords: object) -> Value:
    """Run the meaning of a built-in, if it takes these arguments."""
    try:
        signature(operation).bind(m, *args, **keywords)
    except TypeError:
        raise m.error(
            f"`{name}` is not supported with these arguments",
            "use its plainest form, and a slice or a comprehension for the rest",
        ) from None
    return operation(m, *args, **keywords) or NOTHING
