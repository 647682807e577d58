"""The members of a class that CPython uses behind the methods' backs. None goes unremarked."""

from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from inspect import signature
from types import MemberDescriptorType

from bridge.errors import SpecError
from bridge.frontend.reading.classes import Declared
from bridge.frontend.reading.value_classes import is_generated
from bridge.ir.spans import Span
from bridge.language.structures import Declaration, Heap, Model

CONSTRUCTORS = ("__new__", "__init__", "__post_init__")
_INTERCEPTORS = ("__getattr__", "__getattribute__", "__setattr__", "__class__")
_OF_METACLASSES = ("__call__", "__getattr__", "__getattribute__", "__instancecheck__")
_EQUALITY = ("__eq__", "__ne__")
# They show an object or make a class, and so bear on no theorem.
_BYSTANDERS = (
    "__repr__",
    "__str__",
    "__format__",
    "__init_subclass__",
    "__class_getitem__",
    "__subclasshook__",
    "__dict__",
    "__weakref__",
    "__annotate__",
    "__annotate_func__",
    "__replace__",
)


def _written(declared: Declared) -> dict[str, object]:
    """The members that come from the user's classes."""
    ours = (object, Declaration, Model, Heap)
    owners = {name: base for base in reversed(declared.cls.__mro__) for name in vars(base)}
    return {name: vars(base)[name] for name, base in owners.items() if base not in ours}


def check_interception(declared: Declared) -> None:
    """Refuse whatever comes between an object and its fields."""
    hint = "fields are read and written directly; use a helper method"
    for base in declared.cls.__mro__[:-1]:
        if base.__module__ in ("builtins", "collections"):
            message = f"{declared.name} inherits from `{base.__name__}`, whose state is no field"
            raise SpecError(message, declared.span, f"keep the {base.__name__} in a field")
    for name, member in _written(declared).items():
        if name in _INTERCEPTORS:
            raise SpecError(f"`{name}` is not supported", declared.span_of(name), hint)
        is_descriptor = any(hasattr(type(member), hook) for hook in ("__get__", "__set__"))
        if name in declared.fields and is_descriptor and not _is_slot(member, name):
            message = f"the field `{name}` is a descriptor, which can change what it holds"
            raise SpecError(message, declared.span_of(name), hint)
    metaclass: type = type(declared.cls)
    for base in metaclass.__mro__:
        for name, member in vars(base).items() if base not in type(Model).__mro__ else ():
            if name in _OF_METACLASSES or (hasattr(type(member), "__set__") and name[:2] != "__"):
                message = f"the metaclass {base.__name__} defines `{name}`, which is not supported"
                raise SpecError(message, declared.span, "build the object in `__init__`")


def _is_slot(member: object, name: str) -> bool:
    return isinstance(member, MemberDescriptorType) and member.__name__ == name


def own_equalities(declared: Declared) -> Iterator[tuple[str, object]]:
    """`__eq__` and `__ne__`, unless they are a dataclass's comparison of all the fields."""
    for name, member in _written(declared).items():
        is_own = name in _EQUALITY and member is not Model.__eq__
        if is_own and not _compares_all_fields(declared, name):
            yield name, member


def _compares_all_fields(declared: Declared, name: str) -> bool:
    owner = next(base for base in declared.cls.__mro__ if name in vars(base))
    if not (is_dataclass(owner) and is_generated(vars(owner)[name])):
        return False
    return {field.name for field in fields(owner) if field.compare} >= declared.fields.keys()


def final_parameters(declared: Declared) -> list[str]:
    """The `Final` constants that a dataclass's constructor lets a caller replace."""
    if not (is_dataclass(declared.cls) and is_generated(declared.members["__init__"])):
        return []
    return [f.name for f in fields(declared.cls) if f.init and f.name not in declared.fields]


def uncovered(declared: Declared) -> Iterator[tuple[str, Span]]:
    """What clients can call that is no operation, each as a warning and its place."""
    for name in final_parameters(declared):
        message = f"no result covers a {declared.name} that is given its own `{name}`"
        is_lock = name in declared.cls.__locks__
        advice = "give it `init=False`" if is_lock else "declare it as a field, or with ClassVar"
        yield f"{message}; {advice}", declared.span_of(name)
    for method in declared.methods():
        for name, parameter in signature(method.function, follow_wrapped=False).parameters.items():
            if type(parameter.default) is object:
                call = f"a call of {declared.name}.{method.name} that leaves out `{name}`"
                yield f"no result covers {call}, whose default is a marker", method.span
    checked = [*CONSTRUCTORS, *(method.name for method in declared.methods())]
    checked += () if issubclass(declared.cls, Heap) else _EQUALITY
    for name, member in _written(declared).items():
        is_special = name.startswith("__") and name.endswith("__")
        if isinstance(member, property) and (member.fset or member.fdel):
            what = f"assigning or deleting `{name}`"
        elif is_special and name not in _BYSTANDERS and name not in checked:
            is_method = hasattr(type(member), "__get__") and not isinstance(member, type)
            if not is_method or is_generated(member):
                continue
            what = f"`{name}`"
        else:
            continue
        message = f"{what} is not an operation of {declared.name}, so no result covers it"
        yield f"{message}; call it from a public method to have it verified", declared.span_of(name)
