"""Calls: what is called is decided by the object that a name is bound to, never by its spelling."""

import ast
import typing
from collections.abc import Mapping, Sequence
from enum import Enum, EnumType, Flag
from inspect import Signature
from types import BuiltinFunctionType, FunctionType
from typing import Any, NewType

from bridge.algebra import folding
from bridge.frontend.python import (
    comparisons,
    comprehensions,
    enums,
    functions,
    members,
    methods,
    records,
    sequences,
    streams,
)
from bridge.frontend.python.machine import Machine
from bridge.frontend.reading.syntax import parameters_of
from bridge.frontend.reading.value_classes import is_record
from bridge.frontend.values.symbolic import (
    Bound,
    Closure,
    Collection,
    Frame,
    Record,
    Static,
    Value,
    describe,
)
from bridge.ir.terms import Term
from bridge.ir.types import Sort
from bridge.language.memory import alloc

_FUNCTIONS = (FunctionType, BuiltinFunctionType, type)
_DRAINING = (
    "extend",
    "extendleft",
    "join",
    "update",
    "subtract",
)  # They read an iterator to its end.
_AS_SET = (set, frozenset, min, max)  # For these, the order and repeats of items do not matter.


def call(m: Machine, node: ast.Call, *, consumed: bool = False) -> Value:
    callee = m.evaluate(node.func)
    if isinstance(callee, Static) and isinstance(python := callee.object, _FUNCTIONS):
        if python is typing.cast and len(node.args) == 2:
            return m.evaluate(node.args[1])
        match node.args:
            case [ast.GeneratorExp() as items, *more] if python is next and not node.keywords:
                if len(more) <= 1:
                    return comprehensions.first(m, items, more[0] if more else None)
        if python in functions.FUNCTIONS or (consumed and python in functions.ITERATORS):
            return _call_builtin(m, python, node)
        if python in functions.ITERATORS:
            hint = "loop over it here, or wrap it in list(...) or tuple(...)"
            raise m.error("an iterator cannot be kept for later", hint)
        if isinstance(python, FunctionType) and str(python.__module__).startswith(
            "bridge.language."
        ):
            return m.call_primitive(python, node)
    _check_callable(m, callee)
    match callee, node.args:
        case Bound(Collection(sort=Sort.SET), "union" | "update"), [ast.Starred(parts)]:
            return apply(m, callee, streams.spread_sets(m, m.drained(parts)), _keywords(m, node))
    is_drained = isinstance(callee, Bound) and callee.method in _DRAINING and len(node.args) == 1
    if is_drained and _is_lazy(m, node.args[0]) and not m.is_catching:
        assert isinstance(callee, Bound)
        args = [_drained_into(m, callee.receiver, node.args[0])]
    else:
        args = _positional(m, node.args)
    return apply(m, callee, args, _keywords(m, node))


def _is_lazy(m: Machine, node: ast.expr) -> bool:
    python = resolved(m.frame, node.func) if isinstance(node, ast.Call) else None
    return isinstance(node, ast.GeneratorExp) or any(python is one for one in functions.ITERATORS)


def _drained_into(m: Machine, receiver: Value, node: ast.expr) -> Value:
    """CPython adds each item before it makes the next, so the items must not read the receiver."""
    if not isinstance(receiver, Collection):
        return m.drained(node)
    roots = [place.root for place in receiver.place.candidates()]
    hint = "build a list first, with [...] or list(...)"
    for root in roots:
        m.changing(root)
        root.stale = root.stale or m.error(
            "these items read the collection that they are added to", hint
        )
    try:
        return m.drained(node)
    finally:
        for root in roots:
            root.stale = None if root.stale and root.stale.hint == hint else root.stale


def _check_callable(m: Machine, callee: Value) -> None:
    python = callee.object if isinstance(callee, Static) else None
    if (
        isinstance(python, FunctionType)
        and python not in functions.FUNCTIONS
        and m.sources.is_standard(python)
    ):
        raise m.error(
            f"the library function `{python.__name__}` is not supported",
            "write what it does with operators, loops and the built-in functions",
        )
    is_known = isinstance(python, _FUNCTIONS) and python in functions.FUNCTIONS
    if not (
        is_known
        or isinstance(callee, Bound | Closure)
        or isinstance(python, FunctionType | NewType)
        or m.class_type(python)
    ):
        named = {getattr(function, "__name__", "") for function in functions.FUNCTIONS}
        hint = (
            f"a spec can call its own functions and: {', '.join(sorted(named - {'replace_items'}))}"
        )
        raise m.error(f"calling {describe(callee)} like this is not supported", hint)


def apply(
    m: Machine, callee: Value, args: Sequence[Value], keywords: Mapping[str, Value] | None = None
) -> Value:
    """Call a function, a method, a class or a lambda on values."""
    keywords = keywords or {}
    _check_callable(m, callee)
    match callee:
        case Bound(receiver, str(name)):
            return methods.call_method(m, receiver, name, args, keywords)
        case Bound(receiver, Static() as function):
            return apply(m, function, [receiver, *args], keywords)
        case Closure(node, frame):
            written = [parameter.arg for parameter in parameters_of(node)]
            if (
                keywords
                or len(args) != len(written)
                or node.args.kwonlyargs
                or node.args.vararg
                or node.args.kwarg
            ):
                raise m.error(
                    "a lambda takes each of its arguments by position", "define a helper with `def`"
                )
            with m.at(node, Frame(frame.definition, dict(zip(written, args, strict=True)), frame)):
                return m.evaluate(node.body)
        case Static(NewType()) if len(args) == 1 and not keywords:
            return args[0]
        case Static(python) if python in functions.FUNCTIONS:
            return methods.apply(
                m, getattr(python, "__name__", ""), functions.FUNCTIONS[python], *args, **keywords
            )
        case Static(FunctionType() as function):
            return m.call(m.sources.definition(function), _bind(m, function, args, keywords))
        case Static(EnumType() as cls) if len(args) == 1 and not keywords:
            return _by_value(m, cls, args[0])
        case Static(type() as cls) if is_record(cls):
            return records.construct(m, cls, args, keywords)
    raise m.error(
        f"{describe(callee)} cannot be called with these arguments",
        "pass it one value, by position",
    )


def _by_value(m: Machine, cls: Any, value: Value) -> Value:
    if not m.sources.is_standard(cls._missing_.__func__):
        raise m.error(f"{cls.__name__} defines `_missing_`, which is not supported", "use a dict")
    if issubclass(cls, Flag):
        return enums.flag_from(m, cls, value)

    def is_meant(member: Enum) -> Term:
        spellings = map(m.constant, (member.value, member))
        return folding.either(*(comparisons.equal(m, value, one) for one in spellings))

    return enums.look_up(m, [(is_meant(member), member) for member in cls], ValueError)


def _positional(m: Machine, nodes: Sequence[ast.expr]) -> list[Value]:
    args = []
    for node in nodes:
        if not isinstance(node, ast.Starred):
            args.append(m.evaluate(node))
        elif (items := sequences.known_items(m, m.drained(node.value))) is not None:
            args += items
        else:
            raise m.error("`*` in a call needs a sequence of known length", "unpack it first")
    return args


def _keywords(m: Machine, node: ast.Call) -> dict[str, Value]:
    if any(keyword.arg is None for keyword in node.keywords):
        raise m.error("`**` in a call is not supported", "pass each argument by itself")
    return {str(keyword.arg): m.evaluate(keyword.value) for keyword in node.keywords}


def _call_builtin(m: Machine, function: object, node: ast.Call) -> Value:
    args: list[Value]
    match node.args:
        case [ast.GeneratorExp() | ast.ListComp() as source] if not node.keywords and (
            result := functions.consume(m, function, source)
        ):
            return result
        case [ast.GeneratorExp() | ast.ListComp() as source] if function in _AS_SET and all(
            keyword.arg != "key" for keyword in node.keywords
        ):
            gather = (
                comprehensions.to_candidates if function in (min, max) else comprehensions.to_set
            )
            args = [gather(m, source)]
        case [ast.GeneratorExp() as source] if function is dict:
            args = [comprehensions.to_dict(m, source)]
        case sources if function in functions.ITERATORS and not any(
            isinstance(source, ast.Starred) for source in sources
        ):
            args = list(map(m.iterable, sources))
        case [source, *more] if (
            function in functions.CONSUMERS
            and not isinstance(source, ast.Starred)
            and not (more and function in _AS_SET)
        ):
            args = [m.drained(source), *_positional(m, more)]
        case _:
            args = _positional(m, node.args)
    meaning = functions.FUNCTIONS.get(function) or functions.ITERATORS[function]
    return methods.apply(m, getattr(function, "__name__", ""), meaning, *args, **_keywords(m, node))


def _bind(
    m: Machine, function: FunctionType, args: Sequence[Value], keywords: Mapping[str, Value]
) -> dict[str, Value]:
    """Each parameter's value, in the order of the parameters."""
    given = members.bound_arguments(m, function, args, keywords)
    parameters = Signature.from_callable(function, follow_wrapped=False).parameters
    return {name: given.get(name) or m.constant(p.default) for name, p in parameters.items()}


def inherited(m: Machine, node: ast.expr) -> tuple[Record, tuple[type, ...]] | None:
    """If the node is `super()`: the receiver, and the classes that are left to search."""
    if not (isinstance(node, ast.Call) and isinstance(node.func, ast.Name) and not node.args):
        return None
    callee, definition = m.evaluate(node.func), m.frame.definition
    if not (isinstance(callee, Static) and callee.object is super and definition.parameters):
        return None
    receiver, cls = (
        m.frame.names.get(definition.parameters[0].arg),
        definition.closure.get("__class__"),
    )
    if isinstance(receiver, Record) and receiver.cls and cls in receiver.cls.__mro__:
        return receiver, receiver.cls.__mro__[receiver.cls.__mro__.index(cls) + 1 :]
    return None


def primitive_arguments(m: Machine, function: FunctionType, node: ast.Call) -> list[Value]:
    args = list(_bind(m, function, _positional(m, node.args), _keywords(m, node)).values())
    if function is alloc:
        records.note_stored(m, args[0])
    return args


def resolved(frame: Frame, node: ast.expr) -> object:
    """The Python object that a dotted name refers to, if it can be told without evaluating."""
    if isinstance(node, ast.Attribute):
        return getattr(resolved(frame, node.value), node.attr, None)
    if not isinstance(node, ast.Name):
        return None
    scope: Frame | None = frame
    while scope and node.id not in scope.names:
        scope = scope.parent
    if scope:
        return getattr(scope.names[node.id], "cls", None)
    definition = frame.definition
    return None if node.id in definition.local_names else definition.outer_names.get(node.id)
