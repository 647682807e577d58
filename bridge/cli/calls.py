"""Calls and states as they are typed on a command line. Nothing typed there is executed."""

import ast
from collections.abc import Iterable, Sequence
from typing import Any

from bridge.errors import SpecError
from bridge.interpreter import show
from bridge.ir.structures import Binding, Method, Model
from bridge.ir.values import Data, has_type, truth
from bridge.printing import describe_type

_VALUES = "a value is an integer, True, False, None or a tuple; a field may be a list, set or dict"


def parse_call(model: Model, text: str) -> tuple[Method, list[Data]]:
    match _expression(text):
        case ast.Call(ast.Name(name), positional, keywords):
            pass
        case ast.Name(name):
            positional, keywords = [], []
        case _:
            raise SpecError(f"{text!r} is not a call", hint="write a call as in 'push(1)'")
    method = next((method for method in model.methods if method.name == name), None)
    if method is None:
        hint = f"its methods are {', '.join(map(_signature, model.methods))}"
        raise SpecError(f"{text!r}: {model.name} has no public method {name}", hint=hint)
    names = [parameter.name for parameter in method.parameters]
    given = dict(zip(names, positional, strict=False)) | {k.arg: k.value for k in keywords}
    if len(positional) + len(keywords) != len(names) or set(given) != set(names):
        raise SpecError(f"{text!r} does not fit {_signature(method)}")
    return method, [_typed(text, one, given[one.name]) for one in method.parameters]


def parse_fields(model: Model, texts: Iterable[str]) -> dict[int, Data]:
    """By the fields' positions, from texts such as `items=[1, 2]`."""
    names = [field.name for field in model.fields]
    values = {}
    for text in texts:
        name, is_assignment, value = text.partition("=")
        name = name.strip() if name.strip() in names else name.strip().removeprefix("s.")
        if not is_assignment or name not in names:
            hint = f"write FIELD=VALUE; the fields are {_listed(model.fields) or 'none'}"
            raise SpecError(f"--state {text!r} does not set a field of {model.name}", hint=hint)
        position = names.index(name)
        values[position] = _typed(text, model.fields[position], _expression(value))
    return values


def _listed(bindings: Sequence[Binding]) -> str:
    return ", ".join(f"{one.name}: {describe_type(one.type)}" for one in bindings)


def _signature(method: Method) -> str:
    return f"{method.name}({_listed(method.parameters)})"


def _expression(text: str) -> ast.expr:
    try:
        return ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError, MemoryError) as error:
        cause = error.msg if isinstance(error, SyntaxError) else "it cannot be read"
        raise SpecError(f"{text!r} is not a Python expression: {cause}") from None


def _typed(text: str, binding: Binding, node: ast.expr) -> Data:
    value: Data = _data(text, node, may_collect=True)
    if not has_type(binding.type, value):
        wanted = describe_type(binding.type)
        raise SpecError(f"{text!r}: {binding.name} must have type {wanted}, unlike {show(value)}")
    return value


def _data(text: str, node: ast.expr | None, may_collect: bool = False) -> Any:
    """Not `ast.literal_eval`, in whose sets and dicts True and 1 would be one value."""
    match node:
        case ast.Constant(bool(flag)):
            return truth(flag)
        case ast.Constant(int() | None as value):
            return value
        case ast.UnaryOp(ast.USub(), ast.Constant(int(number))):
            return -number
        case ast.Tuple(items):
            return tuple(_data(text, item) for item in items)
        case ast.List(items) if may_collect:
            return [_data(text, item) for item in items]
        case ast.Set(items) if may_collect:
            return frozenset(_data(text, item) for item in items)
        case ast.Call(ast.Name("set"), [], []) if may_collect:
            return frozenset()
        case ast.Dict(keys, values) if may_collect:
            return {_data(text, k): _data(text, v) for k, v in zip(keys, values, strict=True)}
    written = ast.unparse(node) if node else "**"
    raise SpecError(f"{text!r}: {written} is not a value that can be used here", hint=_VALUES)
