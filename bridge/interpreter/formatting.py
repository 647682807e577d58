"""Data as a user would write it. An address is `@3`."""

from collections.abc import Iterable

from bridge.interpreter.values import leaves, order
from bridge.ir.structures import Binding, Method
from bridge.ir.values import Data

_MOST_BITS = 10_000  # Python refuses to print integers that are much longer.


def show(data: Data) -> str:
    if isinstance(data, dict):
        entries = (f"{show(key)}: {show(data[key])}" for key in sorted(data, key=order))
        return f"{{{', '.join(entries)}}}"
    if isinstance(data, frozenset):
        return f"{{{', '.join(map(show, leaves(data)))}}}" if data else "set()"
    if isinstance(data, list):
        return f"[{', '.join(map(show, data))}]"
    if isinstance(data, tuple):
        return f"({', '.join(map(show, data))}{',' if len(data) == 1 else ''})"
    return hex(data) if isinstance(data, int) and data.bit_length() > _MOST_BITS else repr(data)


def show_state(fields: Iterable[Binding], state: Iterable[Data]) -> str:
    return _named(fields, state, " = ") or "no fields"


def show_call(method: Method, args: Iterable[Data]) -> str:
    return f"{method.name}({_named(method.parameters, args, '=')})"


def _named(bindings: Iterable[Binding], values: Iterable[Data], between: str) -> str:
    pairs = zip(bindings, values, strict=True)
    return ", ".join(f"{binding.name}{between}{show(value)}" for binding, value in pairs)
