"""Python's built-in functions."""

import ast
import copy
from collections.abc import Callable
from functools import partial, reduce
from types import NoneType

from bridge.algebra import folding, lattice
from bridge.frontend.python import comprehensions, methods, operators, ordering, sequences
from bridge.frontend.python.machine import Machine
from bridge.frontend.values.symbolic import (
    Collection,
    Range,
    Record,
    Row,
    Scalar,
    Static,
    Value,
    View,
    backing,
    boolean,
    describe,
    whole,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, ZERO, Const, Op, Term
from bridge.ir.types import Sort
from bridge.language.memory import Cell
from bridge.theories import dicts, lists, sets

_EMPTY = Row(())
_ZERO, _FALSE = whole(ZERO), boolean(FALSE)
_HEAP_CLASSES = {
    int: lattice.NUMBER,
    bool: types.BOOL,
    tuple: lattice.TUPLE,
    Cell: types.CELL,
    NoneType: types.NONE,
}
_COLLECTION_CLASSES = {list: Sort.LIST, set: Sort.SET, dict: Sort.MAP}


def _abs(m: Machine, value: Value, /) -> Value:
    n = m.number(value)
    flipped = folding.subtract(ZERO, n)
    return whole(folding.choice(folding.less(n, ZERO), flipped, n), natural=True)


def _extreme(
    op: Op, m: Machine, first: Value, /, *more: Value, default: Value | None = None
) -> Value:
    """`min` or `max`. Among equals the first wins, as in CPython."""

    def better(best: Value, new: Value) -> Value:
        small, large = (new, best) if op is sets.MIN else (best, new)
        return m.choose(operators.ordered(m, small, large, strict=True), lambda: new, lambda: best)

    if more and default is not None:
        raise m.error("`default` goes with a single collection")
    if items := [first, *more] if more else sequences.known_items(m, first):
        return reduce(better, items)
    members = sequences.as_set(m, first)
    if not lattice.within(members.type.args[0], types.INT):
        raise m.error(f"`{op.name.lower()}` needs integers, but this is {describe(first)}")
    found = Scalar(op(members.term), members.type.args[0])
    occupied = m.truth(first if isinstance(first, Collection | View) else members)
    if default is not None:
        return m.choose(occupied, lambda: found, lambda: default)
    m.require(occupied, "the collection is empty")
    return found


def _sorted(m: Machine, source: Value, /, *, reverse: Value = _FALSE) -> Value:
    if (descending := m.truth(reverse)) not in (TRUE, FALSE):
        raise m.error("`reverse` must be a constant")
    known = sequences.known_items(m, source)
    if known is None or any(m.has_type(item, types.INT) is not TRUE for item in known):
        return ordering.in_order(m, source, descending=descending is TRUE)
    ascending = ordering.ascending(list(map(m.number, known)))
    return sequences.new_list(m, map(whole, ascending[::-1] if descending is TRUE else ascending))


def _sum(m: Machine, source: Value, /, start: Value = _ZERO) -> Value:
    items = sequences.known_items(m, source)
    if items is None:
        if isinstance(source, View) and source.kind == "values":
            total, item = dicts.TOTAL(source.of.term), source.of.type.args[1]
        elif sequences.is_a(source, Sort.SET):
            raise m.error("the sum of a set is not supported", "keep the total in a field")
        else:
            listed = sequences.as_list(m, source)
            total, item = lists.SUM(listed.term), listed.type.args[0]
        if not lattice.within(item, lattice.NUMBER):
            raise m.error(f"`sum` needs numbers, but these are {lattice.describe(item)}")
        items = [whole(total)]
    return reduce(partial(operators.binary, m, ast.Add()), items, start)


def _divmod(m: Machine, a: Value, b: Value, /) -> Value:
    return Row(tuple(operators.binary(m, op, a, b) for op in (ast.FloorDiv(), ast.Mod())))


def is_instance(m: Machine, value: Value, classes: Value, /) -> Term:
    if isinstance(classes, Row):
        return folding.either(*(is_instance(m, value, one) for one in classes.items))
    cls = classes.object if isinstance(classes, Static) else None
    if isinstance(value, Record) and value.cls and isinstance(cls, type):
        return Const(issubclass(value.cls, cls))
    if isinstance(cls, type) and cls in _HEAP_CLASSES:
        return FALSE if isinstance(value, Collection) else m.has_type(value, _HEAP_CLASSES[cls])
    if isinstance(cls, type) and cls in _COLLECTION_CLASSES:
        value = m.data(value)
        frozen = isinstance(value, Collection) and value.fixed == operators.FROZEN
        return Const(value.term.sort is _COLLECTION_CLASSES[cls] and not frozen)
    hint = "it takes int, bool, tuple, Cell, list, set or dict, or a tuple of these"
    raise m.error(f"`isinstance` cannot test for {describe(classes)}", hint)


def _type(m: Machine, value: Value, /) -> Value:
    if not (isinstance(value, Record) and value.cls):
        raise m.error(f"`type` cannot take {describe(value)}", "use isinstance")
    return Static(value.cls)


def _range(
    m: Machine, first: Value, stop: Value | None = None, step: Value | None = None, /
) -> Value:
    start, end = (_ZERO, first) if stop is None else (first, stop)
    bounds = m.number(start), m.number(end)
    stride = 1 if step is None else folding.integer(m.number(step))
    if not stride:
        raise m.error("the step of a range must be a constant other than 0")
    return Range(*bounds, stride)


def _tuple(m: Machine, source: Value = _EMPTY, /) -> Value:
    known = sequences.known_items(m, source)
    return sequences.as_tuple(m, sequences.as_list(m, source)) if known is None else Row((*known,))


def _frozenset(m: Machine, source: Value = _EMPTY, /) -> Value:
    members = sequences.as_set(m, source)
    return Collection(members.term, members.type, operators.FROZEN)


def _copy(m: Machine, value: Value, /) -> Value:
    return (
        methods.call_method(m, value, "copy", [])
        if isinstance(value, Collection)
        else m.data(value)
    )


def _fixed(m: Machine, source: Value) -> list[Value]:
    if (items := sequences.known_items(m, source)) is None:
        raise m.error(f"this needs a sequence of known length, not {describe(source)}")
    return items


def _enumerate(m: Machine, source: Value, start: Value = _ZERO) -> Value:
    first = m.number(start)
    numbered = enumerate(_fixed(m, source))
    pairs = (Row((whole(folding.shift(first, i)), item)) for i, item in numbered)
    return Row(tuple(pairs), backing(source))


def _zip(m: Machine, /, *sources: Value) -> Value:
    rows = zip(*(_fixed(m, source) for source in sources), strict=False)
    return Row(tuple(map(Row, rows)), sum(map(backing, sources), ()))


def _reversed(m: Machine, source: Value, /) -> Value:
    if (known := sequences.known_items(m, source)) is not None:
        return Row(tuple(known[::-1]), backing(source))
    items = sequences.as_list(m, source)
    return Collection(lists.reverse(items.term), items.type)


FUNCTIONS: dict[object, Callable[..., Value]] = {
    abs: _abs,
    all: lambda m, source, /: boolean(comprehensions.quantify_items(m, source, universal=True)),
    any: lambda m, source, /: boolean(comprehensions.quantify_items(m, source, universal=False)),
    bool: lambda m, value=_FALSE, /: boolean(m.truth(value)),
    copy.copy: _copy,
    copy.deepcopy: _copy,
    dict: lambda m, source=_EMPTY, /: methods.as_dict(m, source),
    divmod: _divmod,
    frozenset: _frozenset,
    int: lambda m, value=_ZERO, /: whole(m.number(value), natural=m.is_natural(value)),
    isinstance: lambda m, value, classes, /: boolean(is_instance(m, value, classes)),
    len: lambda m, value, /: whole(sequences.length(m, value), natural=True),
    list: lambda m, source=_EMPTY, /: sequences.as_list(m, source),
    max: partial(_extreme, sets.MAX),
    min: partial(_extreme, sets.MIN),
    range: _range,
    set: lambda m, source=_EMPTY, /: sequences.as_set(m, source),
    sorted: _sorted,
    sum: _sum,
    tuple: _tuple,
    type: _type,
}
# These give iterators, which are read as sequences, and so must be used up where they are made.
ITERATORS: dict[object, Callable[..., Value]] = {
    enumerate: _enumerate,
    reversed: _reversed,
    zip: _zip,
}
CONSUMERS = (all, any, dict, frozenset, list, max, min, set, sum, tuple, *ITERATORS)


def consume(m: Machine, function: object, node: comprehensions.Comprehension) -> Value | None:
    """A call on a comprehension that has a meaning even where the comprehension alone has none."""
    if isinstance(node, ast.GeneratorExp | ast.ListComp) and function in (sum, len):
        is_error = function is len and isinstance(node, ast.GeneratorExp)
        return None if is_error else comprehensions.total(m, node, counting=function is len)
    if isinstance(node, ast.GeneratorExp) and function in (all, any):
        return boolean(comprehensions.quantify(m, node, universal=function is all))
    if isinstance(node, ast.ListComp) and function in (all, any):
        return boolean(comprehensions.quantify_list(m, node, universal=function is all))
    return None
