"""Calls: what is called is decided by the object that a name is bound to, never by its spelling."""

import ast
import typing
from collections.abc import Sequence
from inspect import Parameter, Signature
from types import BuiltinFunctionType, FunctionType

from bridge.frontend.python import comprehensions, functions, methods, names, sequences
from bridge.frontend.python.machine import Machine
from bridge.frontend.values.symbolic import Bound, Closure, Frame, Record, Static, Value, describe

_AS_SET = (set, frozenset, min, max)  # For these, the order and repeats of items do not matter.


def call(m: Machine, node: ast.Call, *, consumed: bool = False) -> Value:
    callee = m.evaluate(node.func)
    match callee:
        case Bound(receiver, str(name)) if not node.keywords:
            return methods.call_method(m, receiver, name, _positional(m, node.args))
        case Bound(receiver, Static(FunctionType() as function)):
            return _call_function(m, function, [receiver], node)
        case Static(FunctionType() | BuiltinFunctionType() | type() as python):
            if python is typing.cast and len(node.args) == 2:
                return m.evaluate(node.args[1])
            if python in functions.FUNCTIONS or (consumed and python in functions.ITERATORS):
                return _call_builtin(m, python, node)
            if python in functions.ITERATORS:
                hint = "loop over it here, or wrap it in list(...) or tuple(...)"
                raise m.error("an iterator cannot be kept for later", hint)
            if isinstance(python, FunctionType):
                if str(python.__module__).startswith("bridge.language."):
                    return m.call_primitive(python, node)
                return _call_function(m, python, [], node)
        case Closure():
            raise m.error("a lambda cannot be called", "define a helper with `def`")
    supported = sorted({getattr(function, "__name__", "") for function in functions.FUNCTIONS})
    hint = f"a spec can call its own functions and: {', '.join(supported)}"
    raise m.error(f"calling {describe(callee)} like this is not supported", hint)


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
        case [ast.GeneratorExp() | ast.ListComp() as source] if function in _AS_SET:
            args = [comprehensions.to_set(m, source)]
        case [ast.GeneratorExp() as source] if function is dict:
            args = [comprehensions.to_dict(m, source)]
        case [source] if function in functions.CONSUMERS and not isinstance(source, ast.Starred):
            args = [
                m.drained(source) if function not in functions.ITERATORS else m.iterable(source)
            ]
        case _:
            args = _positional(m, node.args)
    meaning = functions.FUNCTIONS.get(function) or functions.ITERATORS[function]
    return methods.apply(m, getattr(function, "__name__", ""), meaning, *args, **_keywords(m, node))


def _call_function(m: Machine, function: FunctionType, first: list[Value], node: ast.Call) -> Value:
    args, keywords = first + _positional(m, node.args), _keywords(m, node)
    if m.sources.is_standard(function):
        raise m.error(f"the library function `{function.__name__}` is not supported")
    definition = m.sources.definition(function)
    return m.call(definition, _bind(m, function, args, keywords))


def _bind(
    m: Machine, function: FunctionType, args: Sequence[Value], keywords: dict[str, Value]
) -> dict[str, Value]:
    """Each parameter's value, in the order of the parameters."""
    signature = Signature.from_callable(function, follow_wrapped=False)
    try:
        given = signature.bind(*args, **keywords).arguments
    except TypeError as error:
        hint = f"its parameters are: {', '.join(signature.parameters) or 'none'}"
        raise m.error(f"bad call of `{function.__name__}`: {error}", hint) from None

    def value(parameter: Parameter) -> Value:
        passed: Value | None = given.get(parameter.name)
        return passed or names.constant(m, parameter.default)

    return {name: value(parameter) for name, parameter in signature.parameters.items()}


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
    return list(_bind(m, function, _positional(m, node.args), _keywords(m, node)).values())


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
