"""Data as a user would write it. An address is `@3`."""

from collections.abc import Iterable

from bridge.ir.structures import Binding, Method
from bridge.ir.values import Data
from bridge.printing import describe_value

show = describe_value


def show_state(fields: Iterable[Binding], state: Iterable[Data]) -> str:
    return _named(fields, state, " = ") or "no fields"


def show_call(method: Method, args: Iterable[Data]) -> str:
    return f"{method.name}({_named(method.parameters, args, '=')})"


def _named(bindings: Iterable[Binding], values: Iterable[Data], between: str) -> str:
    pairs = zip(bindings, values, strict=True)
    return ", ".join(
        f"{binding.name}{between}{show(value, binding.type)}" for binding, value in pairs
    )
