"""Ties a plain class to its model."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, NamedTuple, TypeVar, overload

from bridge.language.structures import Origin, origin_of_caller

_Function = TypeVar("_Function", bound=Callable[[Any], Any])


class StatedAbstraction(NamedTuple):
    function: Any  # A plain function.
    given: Any  # Another, or None.
    origin: Origin


@overload
def abstraction(function: _Function, /) -> _Function: ...
@overload
def abstraction(*, given: Callable[..., object]) -> Callable[[_Function], _Function]: ...
def abstraction(function: Any = None, /, *, given: Any = None) -> Any:
    """Say which state of a model an object stands for: `def as_stack(stack: MyStack) -> Stack`.

    The function's assertions are the class's invariant. `given` takes some of the constructor's
    parameters and says which values are meant; the others keep their defaults.
    """
    origin = origin_of_caller()
    if given is not None and not isinstance(given, FunctionType):
        raise TypeError("given= takes a plain function of some of the constructor's parameters")

    def record(function: _Function) -> _Function:
        if not isinstance(function, FunctionType):
            raise TypeError("abstraction decorates a plain function: def f(obj: Class) -> Model")
        vars(function)["__abstraction__"] = StatedAbstraction(function, given, origin)
        return function

    return record if function is None else record(function)


def stated_abstraction(value: object) -> StatedAbstraction | None:
    return getattr(value, "__abstraction__", None) if isinstance(value, FunctionType) else None
