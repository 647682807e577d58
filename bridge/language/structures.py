"""The base classes of specs, and claims about their methods."""

from __future__ import annotations

import sys
from abc import ABCMeta
from collections.abc import Callable, Iterable, Iterator
from copy import deepcopy
from itertools import count
from types import FunctionType, MemberDescriptorType
from typing import (
    Any,
    ClassVar,
    Final,
    ForwardRef,
    NamedTuple,
    TypeVar,
    dataclass_transform,
    get_origin,
)

from bridge.language.locks import kind_of_lock

_Condition = TypeVar("_Condition", bound=Callable[[Any, Any, Any], object])
_serials = count()
# These are operations too, in the model of a plain class.
SPECIAL_OPERATIONS = ("__len__", "__contains__", "__getitem__", "__setitem__", "__delitem__")


class Origin(NamedTuple):
    """Where a statement ran, and its rank in the order of running."""

    file: str
    line: int
    serial: int
    scope: dict[str, Any]  # The names that it could see.


class StatedClaim(NamedTuple):
    condition: Any  # A plain function.
    first: str
    second: str
    origin: Origin


def origin_of_caller() -> Origin:
    frame = sys._getframe(2)
    while frame.f_back and frame.f_code.co_name in ("__init_subclass__", "__new__"):
        frame = frame.f_back
    scope = frame.f_globals
    if frame.f_locals is not scope:
        scope = scope | dict(frame.f_locals)
    return Origin(frame.f_code.co_filename, frame.f_lineno, next(_serials), scope)


def own_annotations(owner: type | FunctionType) -> dict[str, Any]:
    """Without inherited ones. A name that is not defined stays a forward reference."""
    if sys.version_info >= (3, 14):
        import annotationlib

        return annotationlib.get_annotations(owner, format=annotationlib.Format.FORWARDREF)
    else:
        is_class = isinstance(owner, type)
        found = vars(owner).get("__annotations__") if is_class else owner.__annotations__
        return found if isinstance(found, dict) else {}


def annotated_fields(cls: type) -> dict[str, type]:
    """Each field, with the class that declares it. Inherited fields come first."""
    return {
        name: base
        for base in reversed(cls.__mro__)
        for name, annotation in own_annotations(base).items()
        if not (_declares_no_field(annotation) or kind_of_lock(vars(cls).get(name)))
    }


def _declares_no_field(annotation: object) -> bool:
    # Not at the top: `python -m bridge` gets here while a spec's `token.py` can hide Python's.
    from dataclasses import KW_ONLY, InitVar

    if isinstance(annotation, ForwardRef):
        annotation = annotation.__forward_arg__
    if isinstance(annotation, str):
        head = annotation.partition("[")[0].rpartition(".")[2]
        return head in ("ClassVar", "Final", "InitVar", "KW_ONLY")
    marker = get_origin(annotation) or annotation
    return isinstance(marker, InitVar) or any(marker is m for m in (ClassVar, Final, KW_ONLY))


def initial_values(cls: type, names: Iterable[str]) -> Iterator[tuple[str, Any]]:
    from dataclasses import MISSING, Field

    for name in names:
        default = getattr(cls, name, MISSING)
        if isinstance(default, Field) and default.default_factory is not MISSING:
            yield name, default.default_factory()
            continue
        default = default.default if isinstance(default, Field) else default
        if default is not MISSING and not isinstance(default, MemberDescriptorType):
            yield name, deepcopy(default)


class _Owner(ABCMeta):
    """Makes `T.f` a copy of the method that knows `T`, even if it is inherited, for `commutes`."""

    def __getattribute__(cls, name: str) -> Any:
        member = super().__getattribute__(name)
        if isinstance(member, FunctionType) and (name[:1] != "_" or name in SPECIAL_OPERATIONS):
            copies = vars(cls)["__copies__"]
            if (name, member) not in copies:
                copies[name, member] = _owned_copy(member, cls, name)
            return copies[name, member]
        return member


@dataclass_transform(kw_only_default=True)
class Declaration(metaclass=_Owner):
    """What models and heaps share: a keyword constructor, equality and a repr."""

    __defined_at__: ClassVar[Origin]
    __claims__: ClassVar[list[StatedClaim]]
    __locks__: ClassVar[tuple[str, ...]] = ()  # Each object gets its own from the constructor.
    __copies__: ClassVar[dict[tuple[str, FunctionType], FunctionType]] = {}

    def __init_subclass__(cls) -> None:
        cls.__defined_at__, cls.__claims__, cls.__copies__ = origin_of_caller(), [], {}
        super().__init_subclass__()

    def __init__(self, **fields: Any) -> None:
        cls = type(self)
        names = annotated_fields(cls)
        values = dict(initial_values(cls, (name for name in names if name not in fields))) | fields
        if values.keys() != names.keys():
            raise TypeError(f"{cls.__name__}() takes the keywords: {', '.join(names)}")
        for name in names:
            setattr(self, name, values[name])

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and _state(self) == _state(other)

    def __repr__(self) -> str:
        fields = ", ".join(f"{name}={value!r}" for name, value in _state(self).items())
        return f"{type(self).__name__}({fields})"


def _state(instance: object) -> dict[str, Any]:
    names = annotated_fields(type(instance))
    return {name: getattr(instance, name) for name in names if hasattr(instance, name)}


def _owned_copy(method: FunctionType, owner: type, name: str) -> FunctionType:
    twin = FunctionType(
        method.__code__, method.__globals__, name, method.__defaults__, method.__closure__
    )
    twin.__kwdefaults__ = method.__kwdefaults__
    twin.__annotations__ = own_annotations(method)
    if sys.version_info >= (3, 12):
        twin.__type_params__ = method.__type_params__
    twin.__doc__ = method.__doc__
    vars(twin).update(vars(method), __owner__=owner)
    return twin


class Model(Declaration):
    """An abstract data type. Its annotated fields are the state, and its public methods act on it.

    An optional `invariant(self)` narrows the states, and every method must keep it.
    """


class Heap(Declaration):
    """An implementation on the heap, declared as `class C(Heap, model=M)`.

    Its fields are `Cell`s, and `layout(self, s)` says how the heap stands for the state `s`.
    A `Heap` whose fields are `Heap`s is their conjunction, and needs no model or layout.
    """

    __model__: ClassVar[type[Model] | None] = None

    def __init_subclass__(cls, model: type[Model] | None = None) -> None:
        super().__init_subclass__()
        if model is not None:
            if not (isinstance(model, type) and issubclass(model, Model)):
                raise TypeError(f"model= takes a subclass of Model, not {model!r}")
            cls.__model__ = model


def commutes(
    first: Callable[..., object], second: Callable[..., object]
) -> Callable[[_Condition], _Condition]:
    """Claim that two methods commute wherever the decorated `claim(s, a, b)` is true.

    `s` is the state, and `a` and `b` hold the arguments of the first and the second call.
    """
    owner, other = (getattr(method, "__owner__", None) for method in (first, second))
    if owner is not other or owner is None:
        raise TypeError("commutes takes two public methods of one class: commutes(T.f, T.g)")
    origin, claims = origin_of_caller(), owner.__claims__

    def record(condition: _Condition) -> _Condition:
        if not isinstance(condition, FunctionType):
            raise TypeError("commutes decorates a plain function: def claim(s, a, b)")
        claim = StatedClaim(condition, first.__name__, second.__name__, origin)
        claims[:] = [old for old in claims if not _replaces(claim, old)]
        claims.append(claim)
        vars(condition).setdefault("__claimed_of__", []).append(owner)
        return condition

    return record


def claimed_classes(value: object) -> list[type[Declaration]]:
    """The classes that a claim's function is about. Any other value is about none."""
    return getattr(value, "__claimed_of__", []) if isinstance(value, FunctionType) else []


def _replaces(new: StatedClaim, old: StatedClaim) -> bool:
    """Whether a notebook has run the claim's cell again. A file's claims all stand."""
    return (
        "__file__" not in new.condition.__globals__
        and new.condition.__globals__ is old.condition.__globals__
        and new.condition.__name__ == old.condition.__name__
        and (new.first, new.second) == (old.first, old.second)
        and (new.origin.file != old.origin.file or new.origin.line == old.origin.line)
    )
