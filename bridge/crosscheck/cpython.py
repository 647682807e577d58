"""Calls a user's own code in CPython, on the IR's data."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from bridge.frontend import Loaded
from bridge.frontend.conversion import Unrepresentable, all_to_python, from_python, to_python
from bridge.frontend.reading.running import LINES, Attempt, attempt
from bridge.ir.structures import Method
from bridge.ir.values import Data
from bridge.language.memory import Memory

__all__ = [
    "LINES",
    "Attempt",
    "Unrepresentable",
    "all_to_python",
    "attempt",
    "call_method",
    "from_python",
    "pair_arguments",
    "to_python",
]


def call_method(owner: object, method: Method, args: Sequence[Any]) -> Any:
    bound = getattr(owner, method.name)
    positional = bound.__code__.co_argcount - 1
    keywords = bound.__code__.co_varnames[positional + 1 :]
    return bound(*args[:positional], **dict(zip(keywords, args[positional:], strict=False)))


def pair_arguments(
    loaded: Loaded, methods: Sequence[Method], case: Sequence[Sequence[Data]]
) -> list[Any]:
    """The `s`, `a` and `b` of a condition, from a state and the two calls' arguments."""
    memory = Memory()
    state, *calls = [all_to_python(values, memory) for values in case]
    named = [
        SimpleNamespace(**{p.name: arg for p, arg in zip(method.parameters, args, strict=True)})
        for method, args in zip(methods, calls, strict=True)
    ]
    return [loaded.state(state), *named]
