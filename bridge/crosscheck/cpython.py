"""Calls a user's own code in CPython, on the IR's data."""

from collections.abc import Sequence
from types import SimpleNamespace
from typing import Any

from bridge.frontend import Loaded
from bridge.frontend.conversion import Converter, Unrepresentable
from bridge.frontend.reading.running import LINES, Attempt, attempt
from bridge.ir.structures import ITSELF, Method
from bridge.ir.values import Data

__all__ = [
    "LINES",
    "Attempt",
    "Session",
    "Unrepresentable",
    "attempt",
    "call_method",
    "pair_arguments",
]


class Session:
    """One object of a model, and calls on it in terms of the IR's data."""

    def __init__(self, loaded: Loaded, instance: object, converter: Converter) -> None:
        self.instance = instance
        self._loaded = loaded
        self._converter = converter

    @classmethod
    def at(cls, loaded: Loaded, state: Sequence[Data]) -> "Session":
        converter = loaded.converter()
        return cls(
            loaded, loaded.state(converter.each(loaded.structure.model.fields, state)), converter
        )

    def arguments(self, method: Method, args: Sequence[Data]) -> list[Any]:
        return self._converter.each(method.parameters, args)

    def call(self, method: Method, args: Sequence[Data]) -> Any:
        result = call_method(self.instance, method, self.arguments(method, args))
        result = ITSELF if result is self.instance else result
        return self._converter.typed_data([method.returns], [result])[0]

    @property
    def state(self) -> list[Any]:
        kinds = (field.type for field in self._loaded.structure.model.fields)
        return self._converter.typed_data(kinds, self._loaded.values(self.instance))


def call_method(owner: object, method: Method, args: Sequence[Any]) -> Any:
    bound = getattr(owner, method.name)
    positional = bound.__code__.co_argcount - 1
    keywords = bound.__code__.co_varnames[positional + 1 :]
    return bound(*args[:positional], **dict(zip(keywords, args[positional:], strict=False)))


def pair_arguments(
    loaded: Loaded, methods: Sequence[Method], case: Sequence[Sequence[Data]]
) -> list[Any]:
    """The `s`, `a` and `b` of a condition, from a state and the two calls' arguments."""
    session, calls = Session.at(loaded, case[0]), []
    for method, args in zip(methods, case[1:], strict=True):
        names = (parameter.name for parameter in method.parameters)
        calls.append(
            SimpleNamespace(**dict(zip(names, session.arguments(method, args), strict=True)))
        )
    return [session.instance, *calls]
