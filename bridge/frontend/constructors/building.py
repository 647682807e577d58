"""Runs a class's own constructor on sample arguments, and inspects the objects that it makes."""

import ast
import inspect
from collections import defaultdict, deque
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from types import FunctionType
from typing import Any

from bridge.algebra import lattice
from bridge.errors import SpecError
from bridge.frontend.constructors import faults
from bridge.frontend.constructors.faults import Fault
from bridge.frontend.conversion import (
    MAXLEN_HINT,
    Converter,
    Unrepresentable,
    is_data,
    is_larger,
    misfit,
    mutable_parts,
    parts,
)
from bridge.frontend.reading.annotations import Annotation
from bridge.frontend.reading.classes import Declared
from bridge.frontend.reading.members import CONSTRUCTORS, final_parameters
from bridge.frontend.reading.running import Attempt, attempt, silenced
from bridge.frontend.reading.sources import Sources
from bridge.frontend.values import classes
from bridge.ir import types
from bridge.ir.spans import Span
from bridge.ir.types import Form, PythonClass, Type
from bridge.ir.values import boxed
from bridge.language.memory import Cell, Memory
from bridge.language.structures import Declaration, Heap, own_annotations

_SAMPLES = 12
_LARGEST = 2_000_000  # Parts of an initial value.
_GUESSES = (types.NAT, types.list_of(types.NAT), types.dict_of(types.NAT, types.NAT), types.BOOL)


@dataclass(frozen=True)
class Construction:
    """One call of a class."""

    cls: type
    args: tuple[Any, ...]
    keywords: Mapping[str, Any]
    is_guessed: bool = False  # Whether some argument may be of a type that is not meant.

    def run(self) -> Attempt:
        return attempt(self.make)

    def make(self) -> Any:
        args, keywords = deepcopy((self.args, dict(self.keywords)))
        with silenced(), Memory().active():
            return self.cls(*args, **keywords)

    def __str__(self) -> str:
        shown = [*map(repr, self.args), *(f"{k}={v!r}" for k, v in self.keywords.items())]
        return f"{self.cls.__name__}({', '.join(shown)})"


def constructions(
    declared: Declared, sources: Sources, fields: Mapping[str, Type]
) -> Iterator[Construction]:
    """First the call with the fewest arguments."""
    parameters = list(_parameters(declared, sources, fields))
    yield Construction(declared.cls, (), {})
    if not parameters:
        return
    from bridge.algebra.samples import one_of, seeded
    from bridge.interpreter.inputs import Values

    pick = seeded(declared.name)
    for number in range(_SAMPLES):
        values, memory, given, is_guessed = Values(pick), Memory(), {}, False
        with suppress(Unrepresentable):
            for parameter, kind_of in parameters:
                is_needed = parameter.default is parameter.empty or _is_positional(parameter)
                if is_needed or (number and pick(3)):
                    is_guessed |= kind_of is None
                    drawn = kind_of or fields.get(parameter.name) or one_of(pick, _GUESSES)
                    given[parameter.name] = Converter(sources.classes, memory).python(
                        values.of(drawn), drawn
                    )
            args = tuple(given.pop(p.name) for p, _ in parameters if _is_positional(p))
            yield Construction(declared.cls, args, given, is_guessed)


def _is_positional(parameter: inspect.Parameter) -> bool:
    return parameter.kind is parameter.POSITIONAL_ONLY


def _parameters(
    declared: Declared, sources: Sources, fields: Mapping[str, Type]
) -> Iterator[tuple[inspect.Parameter, Type | None]]:
    initializer = inspect.unwrap(declared.members["__init__"])
    if not isinstance(initializer, FunctionType):
        return
    _, *parameters = inspect.signature(initializer).parameters.values()
    annotations = own_annotations(initializer)
    for parameter in parameters:
        if parameter.kind is parameter.VAR_KEYWORD:
            taken = [one.name for one in parameters]
            for name, kind_of in fields.items():
                if name not in taken and name not in declared.members:
                    yield inspect.Parameter(name, parameter.KEYWORD_ONLY), kind_of
        elif (
            parameter.kind is not parameter.VAR_POSITIONAL
            and parameter.name not in final_parameters(declared)
        ):
            stated = None
            if parameter.name in annotations:
                with suppress(SpecError):
                    names = initializer.__globals__
                    stated = Annotation(
                        annotations[parameter.name], names, declared.span, sources
                    ).as_type()
            elif type(parameter.default) in (bool, int):
                stated = types.BOOL if isinstance(parameter.default, bool) else types.NAT
            yield parameter, stated


def as_built(declared: Declared, sources: Sources, fields: Mapping[str, Type]) -> dict[str, Type]:
    """The types, with what no annotation says: a deque's `maxlen`, and a defaultdict's default.

    They are read off the first object that is built. `build` then holds the others to them.
    """
    found = dict(fields)
    open_ended = [name for name in fields if fields[name].form in (Form.DEQUE, Form.DEFAULTDICT)]
    if not open_ended or _is_bare(declared):
        return found
    runs = (one.run() for one in constructions(declared, sources, fields))
    made = next((ran.value for ran in runs if ran.value is not None), None)
    for name in open_ended:
        value = getattr(made, name, None)
        if isinstance(value, deque) and value.maxlen is not None:
            found[name] = fields[name].labelled(PythonClass(Form.DEQUE, values=(value.maxlen,)))
        elif isinstance(value, defaultdict) and value.default_factory:
            default = attempt(value.default_factory).value
            data = boxed(Converter(sources.classes).data(default))
            if is_data(data) and not misfit(sources.classes, fields[name].args[-1], default):
                found[name] = fields[name].labelled(PythonClass(Form.DEFAULTDICT, values=(data,)))
    return found


def _is_bare(declared: Declared) -> bool:
    """Whether an object is just what the caller passes."""
    own = (
        declared.members.get(name) is not getattr(Declaration, name, None) for name in CONSTRUCTORS
    )
    return not any(own) and not any(name in declared.members for name in declared.fields)


def build(
    declared: Declared, sources: Sources, fields: Mapping[str, Type], valid: Callable[[Any], bool]
) -> tuple[Construction, ...]:
    """The sample calls that succeed. `fields` is empty for a Heap."""
    if _is_bare(declared):
        return ()
    for name in fields:
        if fault := _too_large(name, declared.members.get(name)):
            raise SpecError(fault.message, declared.span_of(name), fault.hint)
    inspector, succeeded = _Inspector(declared, sources, fields, valid), []
    for construction in constructions(declared, sources, fields):
        ran = construction.run()
        if ran.error or not ran.has_ended:
            continue
        if fault := next(inspector.faults(construction, ran.value), None):
            message = f"{fault.message}, as `{construction}` shows"
            raise SpecError(message, _place(declared, sources, ran, fault.attribute), fault.hint)
        succeeded.append(construction)
    return tuple(succeeded)


class _Inspector:
    def __init__(
        self,
        declared: Declared,
        sources: Sources,
        fields: Mapping[str, Type],
        valid: Callable[[Any], bool],
    ) -> None:
        self._declared = declared
        self._constants = sources.constants
        self._classes = sources.classes
        self._fields = fields
        self._valid = valid
        self._before = deepcopy(self._constants.collections)

    def faults(self, construction: Construction, made: Any) -> Iterator[Fault]:
        declared, locks = self._declared, self._declared.cls.__locks__
        if type(made) is not declared.cls:
            yield Fault(
                f"the constructor gives a {type(made).__name__}", "let it make the class itself"
            )
        if self._constants.collections != self._before:
            yield Fault(f"the constructor changes {faults.CONSTANT}", "keep it in a field")
        for name in sorted(faults.fixed_members(declared, self._constants) & vars(made).keys()):
            if vars(made)[name] is not declared.members[name] and name not in locks:
                yield faults.shadowed(name)
        for name in locks:
            if not _is_free_like(vars(made).get(name), declared.members[name]):
                yield faults.no_lock(name)
        for name in declared.fields:
            if not hasattr(made, name):
                yield Fault(f"the constructor leaves `{name}` unset", "give it a value", name)
        if isinstance(made, Heap):
            yield from self._of_heap(construction, made)
            return
        is_whole = not (construction.args or construction.keywords)
        for name, kind_of in self._fields.items():
            yield from self._of_field(
                construction,
                name,
                getattr(made, name),
                kind_of if is_whole else lattice.signed(kind_of),
            )
        yield from self._sharing({name: getattr(made, name) for name in self._fields})
        if is_whole and not attempt(lambda: self._valid(made)).value:
            yield Fault(
                "the constructor breaks the invariant", "start in a valid state", "__init__"
            )

    def _of_field(
        self, construction: Construction, name: str, value: object, kind_of: Type
    ) -> Iterator[Fault]:
        if large := _too_large(name, value):
            yield large
        if found := misfit(self._classes, kind_of, value):
            part, wanted = found
            if type(part) is deque and part.maxlen != classes.maxlen(wanted):
                yield Fault(
                    f"the `maxlen` of the deque in `{name}` is not one constant",
                    MAXLEN_HINT,
                    name,
                )
            if type(part) is defaultdict and wanted.python and wanted.form is Form.DEFAULTDICT:
                message = f"a missing key of `{name}` must give {wanted.python.values[0]!r}"
                yield Fault(message, "use a plain dict, with .get(key, default)", name)
            passed = [*construction.args, *construction.keywords.values()]
            # What a caller passes in is the caller's to get right.
            if any(type(part) is type(one) for arg in passed for one in parts(arg)):
                return
            if not construction.is_guessed or type(part).__module__ != "builtins":
                fault = faults.wrong_class(name, type(part), lattice.describe(wanted))
                if part is None or type(part) in (int, bool):
                    fault = fault._replace(
                        message=fault.message.replace(f"a {type(part).__name__}", repr(part), 1)
                    )
                yield fault

    def _sharing(self, values: Mapping[str, object]) -> Iterator[Fault]:
        holders = dict.fromkeys(self._constants.collections, faults.CONSTANT)
        for name, value in values.items():
            for part in mutable_parts(value):
                label = f"`{name}`" if part is value else f"a part of `{name}`"
                if id(part) in holders:
                    other = label if label != holders[id(part)] else "another"
                    yield faults.shared(holders[id(part)], other, name)
                holders[id(part)] = label

    def _of_heap(self, construction: Construction, made: Heap) -> Iterator[Fault]:
        holders: dict[Cell, str] = {}
        parts = self._declared.parts()
        for name in self._declared.fields:
            wanted = parts.get(name, Cell)
            value = getattr(made, name)
            if type(value) is not wanted and not construction.is_guessed:
                yield faults.wrong_class(name, type(value), wanted.__name__)
            for root in _roots(value):
                if holders.setdefault(root, name) != name:
                    yield faults.shared(f"`{holders[root]}`", f"`{name}`", name)._replace(
                        hint="allocate each by itself"
                    )


def _is_free_like(lock: Any, model: Any) -> bool:
    if type(lock) is not type(model) or not lock.acquire(blocking=False):
        return False
    lock.release()
    return True


def _too_large(name: str, value: object) -> Fault | None:
    if not is_larger(value, _LARGEST):
        return None
    message = f"written out, the initial `{name}` is past the limit of {_LARGEST:,} parts"
    return Fault(message, "start with a smaller value", name)


def _roots(value: object) -> Iterator[Cell]:
    if isinstance(value, Cell):
        yield value
    elif isinstance(value, Heap):
        for part in vars(value).values():
            yield from _roots(part) if type(part) is not type(value) else ()


def _place(declared: Declared, sources: Sources, ran: Attempt, attribute: str) -> Span:
    """Where the code that ran assigns the attribute, or else where the class declares it."""
    for code in reversed(ran.codes):
        if code.co_filename.startswith("<frozen") or code is Declaration.__init__.__code__:
            continue
        source = sources[code.co_filename]
        for function in source.declarations.get(code.co_firstlineno, []):
            for node in ast.walk(function):
                if (
                    isinstance(node, ast.Attribute)
                    and isinstance(node.ctx, ast.Store)
                    and node.attr == attribute
                ):
                    return source.span(node)
    return declared.span_of(attribute or "__init__")
