"""Python objects that a function names: constants, functions, classes and modules."""

from types import FunctionType, ModuleType

from bridge.frontend import conversion, limits
from bridge.frontend.python import operators, sequences
from bridge.frontend.python.machine import Machine
from bridge.frontend.values.symbolic import (
    NOTHING,
    Bound,
    Range,
    Record,
    Row,
    Static,
    Value,
    boolean,
    whole,
)
from bridge.ir.terms import Const

_NOT_DATA = "values are integers, booleans, None and tuples; name integer constants for tags"


def constant(m: Machine, python: object) -> Value:
    """A Python object as a value."""
    if conversion.is_larger(python, limits.TERM_SIZE):
        message = f"written out, this constant is past the limit of {limits.TERM_SIZE:,} parts"
        raise m.error(message, "use a smaller one, which does not hold itself")
    return _constant(m, python, 0)


def _constant(m: Machine, python: object, depth: int) -> Value:
    """Subclasses of data are not data: they may redefine anything."""
    if python is None:
        return NOTHING
    if isinstance(python, bool):
        return boolean(Const(python))
    if type(python) is int:
        if python.bit_length() > limits.INTEGER_BITS:
            raise m.error(f"this integer is past the limit of {limits.INTEGER_BITS} bits")
        return whole(Const(python))
    if type(python) not in (tuple, list, set, frozenset, dict, range):
        if not callable(python) and not isinstance(python, ModuleType) and not _is_type(python):
            raise m.error(f"values of type {type(python).__name__} are not supported", _NOT_DATA)
        return Static(python)
    if isinstance(python, range):
        return Range(Const(python.start), Const(python.stop), python.step)
    assert isinstance(python, tuple | list | set | frozenset | dict)
    m.check_count(len(python))
    if depth > limits.NESTING:
        raise m.error(f"this constant is nested more than {limits.NESTING} deep")
    ordered = sorted(python, key=repr) if isinstance(python, set | frozenset) else python
    items = [_constant(m, item, depth + 1) for item in ordered]
    if isinstance(python, tuple):
        return Row(tuple(items))
    if isinstance(python, dict):
        stored = [_constant(m, item, depth + 1) for item in python.values()]
        made = sequences.new_dict(m, zip(items, stored, strict=True))
    else:
        made = sequences.new_list(m, items)
        made = made if isinstance(python, list) else sequences.as_set(m, made)
    m.sources.constants.collections[id(python)] = python
    made.fixed = operators.FROZEN if isinstance(python, frozenset) else "a shared constant"
    return made


def _is_type(python: object) -> bool:
    return type(python).__module__ in ("typing", "types") and hasattr(python, "__args__")


def outer(m: Machine, name: str) -> Value:
    """A name that is not local: of an enclosing function, the module, or Python itself."""
    if name not in (scope := m.frame.definition.outer_names):
        raise m.error(f"the name `{name}` is not defined", "define it, or import it")
    m.sources.constants.globals.add(name)
    return constant(m, scope[name])


def member(m: Machine, receiver: Record, classes: tuple[type, ...], name: str) -> Value:
    """An attribute that an object gets from the first of the classes that has it."""
    m.sources.constants.members.add((receiver.cls, name))
    if name == "__class__" and receiver.cls:
        return Static(receiver.cls)
    match [vars(cls)[name] for cls in classes if name in vars(cls)][:1]:
        case (FunctionType() as function,):
            is_own = classes[0] is receiver.cls  # It is not, through `super()`.
            return Bound(receiver, Static(getattr(classes[0], name) if is_own else function))
        case (staticmethod() as wrapped,) if type(wrapped) is staticmethod:
            return Static(wrapped.__func__)
        case (classmethod() as wrapped,) if type(wrapped) is classmethod:
            return Bound(Static(receiver.cls), Static(wrapped.__func__))
        case (property(fget=FunctionType() as getter) as wrapped,) if type(wrapped) is property:
            definition = m.sources.definition(getter)
            return m.call(definition, {p.arg: receiver for p in definition.parameters[:1]})
        case (python,):
            if hasattr(type(python), "__get__"):
                message = (
                    f"`{name}` is a {type(python).__name__}, a descriptor that is not supported"
                )
                raise m.error(message, "use a plain method or a property")
            return constant(m, python)
    owner = receiver.cls.__name__ if receiver.cls else "this call"
    kind = "fields" if receiver.cls else "parameters"
    hint = f"its {kind} are: {', '.join(receiver.fields) or 'none'}"
    if receiver.cls:
        hint += "; a field is declared by an annotation in the class's body"
    raise m.error(f"{owner} has no `{name}`", hint)
