"""Python's built-in functions."""

import ast
import copy
import dataclasses
import itertools
from collections import Counter, defaultdict, deque
from collections.abc import Callable
from functools import partial, reduce
from importlib import import_module

from bridge.algebra import folding, hooks, lattice
from bridge.frontend.conversion import MAXLEN_HINT
from bridge.frontend.loops.domains import variable
from bridge.frontend.python import (
    aliasing,
    comprehensions,
    counters,
    extremes,
    instances,
    operators,
    ordering,
    records,
    sequences,
    streams,
    strings,
    updates,
)
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import (
    NOTHING,
    Bound,
    Closure,
    Collection,
    Held,
    Range,
    Row,
    Scalar,
    Stream,
    Value,
    View,
    backing,
    boolean,
    tick,
    whole,
)
from bridge.ir import types
from bridge.ir.evaluate import evaluate
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, Const, Op, free_variables
from bridge.ir.types import Form, PythonClass, Sort, Type
from bridge.theories import dicts, folds, lists, sets

_EMPTY, _NO_TEXT = Row(()), strings.text(Const(""))
_ZERO, _FALSE = whole(ZERO), boolean(FALSE)


def _abs(m: Machine, value: Value, /) -> Value:
    n = m.number(value)
    flipped = folding.subtract(ZERO, n)
    return whole(folding.choice(folding.less(n, ZERO), flipped, n), natural=True)


def _is_left_unsorted(m: Machine, source: Value) -> bool:
    """Whether sorting cannot raise, and gives an order that is not modelled."""
    if not (isinstance(source, Stream) or lattice.within(_keys(source), types.STR)):
        return False
    stream = streams.of(m, source)
    item = stream.item(stream.domain.element)
    is_pair = isinstance(source, View) and source.kind == "items"
    kind_of = _keys(source) if is_pair else m.snapshot(item).type
    return any(lattice.within(kind_of, one) for one in (types.INT, types.STR))


def _keys(source: Value) -> Type:
    return backing(source.of if isinstance(source, View) else source)[0].type.args[0]


def _sorted(m: Machine, source: Value, /, *, reverse: Value = _FALSE) -> Value:
    descending = ordering.is_descending(m, reverse)
    if streams.is_unordered(source) and _is_left_unsorted(m, source):
        return streams.copied(m, source)
    known = sequences.known_items(m, source)
    if known is not None and all(
        isinstance(one, Scalar) and isinstance(one.term, Const) for one in known
    ):
        constants = {one: getattr(m.scalar(one).term, "value") for one in known}  # noqa: B009
        if {type(one) for one in constants.values()} in ({int}, {str}):
            return sequences.new_list(
                m, sorted(known, key=constants.__getitem__, reverse=descending)
            )
    if known is None or any(m.has_type(item, types.INT) is not TRUE for item in known):
        if isinstance(source, Collection) and source.sort is Sort.LIST:
            term = ordering.sorted_term(m, source, descending=descending)
            return Collection(term, source.type.labelled(None))
        return ordering.in_order(m, source, descending=descending)
    ascending = ordering.ascending(list(map(m.number, known)))
    return sequences.new_list(m, map(whole, ascending[::-1] if descending else ascending))


def _sum(m: Machine, source: Value, /, start: Value = _ZERO) -> Value:
    items = sequences.known_items(m, source)
    if items is None:
        if isinstance(source, View) and source.kind == "values":
            total, item = dicts.TOTAL(source.of.term), source.of.type.args[1]
        elif streams.is_unordered(source) or isinstance(source, Range | Stream):
            stream = streams.of(m, source)
            each = m.snapshot(stream.item(stream.domain.element))
            total, item = stream.domain.total(each.term), each.type
        else:
            listed = sequences.as_list(m, source)
            total, item = lists.SUM(listed.term), listed.type.args[0]
        if not lattice.within(item, lattice.NUMBER):
            raise m.error(
                f"`sum` needs numbers, but these are {lattice.describe(item)}",
                "add up a number of each item, as in `sum(x.price for x in items)`",
            )
        items = [whole(total)]
    return reduce(partial(operators.binary, m, ast.Add()), items, start)


def _divmod(m: Machine, a: Value, b: Value, /) -> Value:
    return Row(tuple(operators.binary(m, op, a, b) for op in (ast.FloorDiv(), ast.Mod())))


def _range(
    m: Machine, first: Value, stop: Value | None = None, step: Value | None = None, /
) -> Value:
    start, end = (_ZERO, first) if stop is None else (first, stop)
    bounds = m.number(start), m.number(end)
    stride = 1 if step is None else folding.integer(m.number(step))
    if not stride:
        raise m.error(
            "the step of a range must be a constant other than 0",
            "multiply inside the loop: `start + i * step`",
        )
    return Range(*bounds, stride)


def _list(m: Machine, source: Value = _EMPTY, /) -> Value:
    if streams.is_unordered(source):
        return streams.copied(m, source)
    is_open = isinstance(source, Range) and sequences.known_items(m, source) is None
    return sequences.as_list(m, streams.of(m, source) if is_open else source)


def _from_keys(m: Machine, keys: Value, value: Value = NOTHING, /) -> Value:
    members, held = sequences.as_set(m, keys), m.scalar(value)
    if (known := sequences.known_items(m, keys)) is not None:
        return updates.new_dict(m, [(key, held) for key in known])
    table = folds.tabulated(variable(Sort.VAL, "k"), held.term, members.term)
    return Collection(table, types.dict_of(members.type.args[0], held.type))


def _tuple(m: Machine, source: Value = _EMPTY, /) -> Value:
    known = sequences.known_items(m, source)
    return sequences.as_tuple(m, sequences.as_list(m, source)) if known is None else Row((*known,))


def _frozenset(m: Machine, source: Value = _EMPTY, /) -> Value:
    members = sequences.as_set(m, source)
    return Collection(members.term, members.type.labelled(classes.FROZENSET))


def _dict(m: Machine, source: Value = _EMPTY, /, **named: Value) -> Value:
    made = updates.new_dict(m, [])
    updates.merge(m, made, source, **named)
    return made


def _defaultdict(m: Machine, factory: Value, source: Value = _EMPTY, /, **named: Value) -> Value:
    if isinstance(factory, Closure) and any(
        isinstance(node, ast.Name) and node.id in factory.frame.definition.local_names
        for node in ast.walk(factory.node)
    ):
        raise m.error("a defaultdict's default cannot depend on a local", "use .setdefault")
    began = tick()
    first = m.apply_value(factory, [])
    made, is_new = (
        m.snapshot(first),
        all(one.birth > began and not one.fixed for one, _ in aliasing.mutables(first)),
    )
    if not is_new or isinstance(factory, Bound) or free_variables([made.term]):
        raise m.error(
            "a defaultdict's default must be a constant or a new object", "use a plain dict"
        )
    cls = PythonClass(Form.DEFAULTDICT, values=(evaluate(made.term, ()),))
    entries = Collection(dicts.EMPTY, types.dict_of(lattice.NEVER, made.type).labelled(cls))
    updates.merge(m, entries, source, **named)
    return entries


def _deque(m: Machine, iterable: Value = _EMPTY, maxlen: Value = NOTHING) -> Value:
    bound = None if maxlen == NOTHING else folding.integer(m.number(maxlen))
    if maxlen != NOTHING and (bound is None or bound < 0):
        raise m.error("a deque's `maxlen` must be a constant", MAXLEN_HINT)
    cls = classes.DEQUE if bound is None else PythonClass(Form.DEQUE, values=(bound,))
    made = Collection(lists.EMPTY, types.list_of(lattice.NEVER).labelled(cls))
    updates.extend(m, made, iterable)
    return made


def _getattr(m: Machine, owner: Value, name: Value, default: Value | None = None, /) -> Value:
    if not (
        isinstance(name, Scalar)
        and isinstance(name.term, Const)
        and isinstance(name.term.value, str)
    ):
        raise m.error("`getattr` needs a constant name", "keep the values in a dict")
    read = partial(m.attribute, owner, name.term.value)
    if default is None or not isinstance(owner, Scalar | Held | Row):
        return read()
    kind_of = m.snapshot(owner).type
    if classes.is_opaque(kind_of):
        raise m.error("`getattr` with a default needs a value of a known type", "use isinstance")
    having = (
        one
        for one in lattice.alternatives(kind_of)
        if instances.has_attribute(m, one, name.term.value)
    )
    return m.choose(m.has_type(owner, lattice.join(*having)), read, lambda: default)


def _int(m: Machine, value: Value = _ZERO, /) -> Value:
    return whole(m.number(value, strings.may_be(m, value)), natural=m.is_natural(value))


def _enumerate(m: Machine, source: Value, start: Value = _ZERO) -> Value:
    if (known := sequences.known_items(m, source)) is None:
        return streams.numbered(m, source, start)
    first, numbered = m.number(start), enumerate(known)
    pairs = (Row((whole(folding.shift(first, i)), item)) for i, item in numbered)
    return Row(tuple(pairs), backing(source))


def _zip(m: Machine, /, *sources: Value) -> Value:
    known = [sequences.known_items(m, source) for source in sources]
    if None in known:
        return streams.zipped(m, sources)
    rows = zip(*(items or () for items in known), strict=False)
    return Row(tuple(map(Row, rows)), sum(map(backing, sources), ()))


def _pairwise(m: Machine, source: Value, /) -> Value:
    items = sequences.as_list(m, source)
    return _zip(
        m, items, sequences.load(m, items, sequences.Slice(whole(ONE, natural=True), None, 1))
    )


def _reversed(m: Machine, source: Value, /) -> Value:
    if (known := sequences.known_items(m, source)) is not None:
        return Row(tuple(known[::-1]), backing(source))
    return streams.turned(m, source)


def _on_integers(op: Op, m: Machine, /, *args: Value) -> Value:
    if len(args) != len(op.operands):
        raise m.error(f"this function takes {len(op.operands)} positional arguments")
    return whole(op(*map(m.number, args)), natural=op.natural)


FUNCTIONS: dict[object, Callable[..., Value]] = {
    **{
        getattr(import_module(module), name): partial(_on_integers, op)
        for (module, name), op in hooks.INTEGER_FUNCTIONS.items()
    },
    abs: _abs,
    all: lambda m, source, /: boolean(comprehensions.quantify_items(m, source, universal=True)),
    any: lambda m, source, /: boolean(comprehensions.quantify_items(m, source, universal=False)),
    bool: lambda m, value=_FALSE, /: boolean(m.truth(value)),
    copy.copy: instances.shallow_copy,
    copy.deepcopy: instances.deep_copy,
    Counter: counters.new,
    dataclasses.replace: records.replace,
    defaultdict: _defaultdict,
    deque: _deque,
    records.replace_items: records.replace_items,
    dict: _dict,
    divmod: _divmod,
    frozenset: _frozenset,
    getattr: _getattr,
    int: _int,
    isinstance: lambda m, value, tested, /: boolean(instances.is_instance(m, value, tested)),
    len: lambda m, value, /: whole(sequences.length(m, value), natural=True),
    list: _list,
    dict.fromkeys: _from_keys,
    max: partial(extremes.extreme, sets.MAX),
    min: partial(extremes.extreme, sets.MIN),
    range: _range,
    set: lambda m, source=_EMPTY, /: sequences.as_set(m, source),
    sorted: _sorted,
    str: lambda m, value=_NO_TEXT, /: strings.text(strings.shown(m, value)),
    sum: _sum,
    tuple: _tuple,
    type: instances.type_of,
}
# These give iterators, which are read as sequences, and so must be used up where they are made.
ITERATORS: dict[object, Callable[..., Value]] = {
    enumerate: _enumerate,
    itertools.pairwise: _pairwise,
    reversed: _reversed,
    zip: _zip,
}
CONSUMERS = (all, any, Counter, deque, dict, frozenset, list, max, min, set, sum, tuple, *ITERATORS)
CONSUMERS += (sorted, dict.fromkeys)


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
