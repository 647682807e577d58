"""What an object gets from its class, and how arguments meet a function's parameters."""

from collections.abc import Callable, Mapping, Sequence
from enum import Enum
from inspect import Signature
from types import FunctionType

from bridge.frontend.python.machine import Machine
from bridge.frontend.values.symbolic import Bound, Record, Static, Value


def bound_arguments(
    m: Machine,
    function: Callable[..., object],
    args: Sequence[Value],
    keywords: Mapping[str, Value],
) -> dict[str, Value]:
    """The arguments by the names of their parameters, without the defaults."""
    signature = Signature.from_callable(function, follow_wrapped=False)
    try:
        return dict(signature.bind(*args, **keywords).arguments)
    except TypeError as error:
        hint = f"its parameters are: {', '.join(signature.parameters) or 'none'}"
        raise m.error(f"bad call of `{function.__name__}`: {error}", hint) from None


def member(
    m: Machine, receiver: Value, cls: type | None, classes: tuple[type, ...], name: str
) -> Value:
    """An attribute that an object gets from the first of the classes that has it."""
    m.sources.constants.members.add((cls, name))
    if name == "__class__" and cls:
        return Static(cls)
    match [vars(base)[name] for base in classes if name in vars(base)][:1]:
        case (FunctionType() as function,):
            is_own = classes[0] is cls  # It is not, through `super()`.
            return Bound(receiver, Static(getattr(classes[0], name) if is_own else function))
        case (staticmethod() as wrapped,) if type(wrapped) is staticmethod:
            return Static(wrapped.__func__)
        case (classmethod() as wrapped,) if type(wrapped) is classmethod:
            return Bound(Static(cls), Static(wrapped.__func__))
        case (property(fget=FunctionType() as getter) as wrapped,) if type(wrapped) is property:
            definition = m.sources.definition(getter)
            return m.call(definition, {p.arg: receiver for p in definition.parameters[:1]})
        case (python,):
            if hasattr(type(python), "__get__") and not isinstance(python, Enum):
                message = f"`{name}` is a {type(python).__name__}, which is not supported"
                raise m.error(message, "use a plain method or a property")
            return m.constant(python)
    owner = cls.__name__ if cls else "this call"
    kind = "fields" if cls else "parameters"
    fields = receiver.fields if isinstance(receiver, Record) else ()
    hint = f"its {kind} are: {', '.join(fields) or 'none'}"
    if cls:
        hint += "; a field is declared by an annotation in the class's body"
    raise m.error(f"{owner} has no `{name}`", hint)
