"""Ties a plain class to its model."""

from collections.abc import Callable
from types import FunctionType
from typing import Any, NamedTuple, TypeVar, overload

from bridge.language.structures import Origin, origin_of_caller

_Function = TypeVar("_Function", bound=Callable[[Any], Any])
_Hint = TypeVar("_Hint", bound=Callable[..., object])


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


class StatedHint(NamedTuple):
    function: Any  # A plain function.
    target: Any  # Another, which it is about.
    loop: int | None  # Counted from 1. None for a contract.


def loop_invariant(method: object, /, loop: int = 1) -> Callable[[_Hint], _Hint]:
    """State what holds whenever a loop of a plain class is about to start a round.

    The function takes variables of the method, and `s` for the state in which the operation
    began. It asserts facts as an abstraction does, and may assign an integer to `decreases`.
    """
    if type(loop) is not int:
        raise TypeError("loop= counts the loops of the method, from 1")
    return _hint(method, loop)


def contract(helper: object, /) -> Callable[[_Hint], _Hint]:
    """State what a recursive helper of a plain class needs, and what it leaves.

    The function takes parameters of the helper, and `result = yield` marks the call. Before that,
    it may assign a truth value to `fails` and an integer to `decreases`.
    """
    return _hint(helper, None)


def _hint(target: object, loop: int | None) -> Callable[[_Hint], _Hint]:
    target = target.fget if isinstance(target, property) else getattr(target, "__func__", target)

    def record(function: _Hint) -> _Hint:
        if not (isinstance(function, FunctionType) and isinstance(target, FunctionType)):
            raise TypeError("a hint is a plain function about a method, such as MyStack.clear")
        vars(function).setdefault("__hints__", []).append(StatedHint(function, target, loop))
        return function

    return record


def stated_hints(function: FunctionType) -> list[StatedHint]:
    """Those in the module of an abstraction."""
    neighbours = (one for one in function.__globals__.values() if isinstance(one, FunctionType))
    return [hint for one in dict.fromkeys(neighbours) for hint in getattr(one, "__hints__", ())]
