"""The procedures of one plain class. They are translated again until their types are settled."""

from __future__ import annotations

import ast
import inspect
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from bridge.algebra import lattice
from bridge.errors import SpecError
from bridge.frontend.naming import Namer
from bridge.frontend.objects import members
from bridge.frontend.objects.code.inlining import mentioned
from bridge.frontend.objects.code.locks import LockEmitter
from bridge.frontend.objects.definitions import ClassSources, Inner
from bridge.frontend.objects.hints import Hints
from bridge.frontend.objects.schema import Class, Schema
from bridge.frontend.programs.loops import Hint
from bridge.frontend.python.machine import Failure
from bridge.frontend.reading.sources import Definition
from bridge.frontend.refusals import Refusals
from bridge.frontend.values.symbolic import NOTHING, Frame, Scalar, Static, Value
from bridge.ir import types
from bridge.ir.programs import Call, Invariant, Procedure, Return
from bridge.ir.types import Type

Body = Callable[["Compiler", list[Value]], Value]


@dataclass(eq=False)
class Entry:
    """A procedure to translate. Functions and classes among its arguments are fixed in it."""

    name: str
    definition: Definition
    parameters: dict[str, Type | Static]
    body: Body | None = None  # What it does, if that is not the definition's body.
    returns: Type = lattice.NEVER
    changes: set[Class | str] = field(default_factory=set)  # Collections, and the names of locks.
    outcome: Procedure | SpecError | None = None  # Of its last translation.
    version: int | None = None  # The schema's, when that began. None if it is out of date.
    callers: set[Entry] = field(default_factory=set)  # Their translations read its result's type.

    def outdate_callers(self) -> None:
        for caller in self.callers:
            caller.version = None


class Procedures:
    def __init__(self, sources: ClassSources, schema: Schema, namer: Namer) -> None:
        self.sources = sources
        self.schema = schema
        self.hints: Hints | None = None
        self._namer = namer
        self._entries: dict[tuple[object, ...], Entry] = {}

    def entry(self, definition: Definition, arguments: dict[str, Value]) -> Entry:
        statics = {name: arg for name, arg in arguments.items() if isinstance(arg, Static)}
        key = (definition, *arguments, *(id(static.object) for static in statics.values()))
        if key not in self._entries:
            first = next(iter(arguments.values()), None)
            owners = self.schema.classes_in(first.type) if isinstance(first, Scalar) else []
            is_method = "." in definition.function.__qualname__ and not isinstance(
                definition, Inner
            )
            name = self._namer.for_function(definition, [o.python for o in owners if is_method])
            blank = dict.fromkeys(arguments, lattice.NEVER)
            self._entries[key] = Entry(name, definition, {**blank, **statics})
        entry = self._entries[key]
        for name, arg in arguments.items():
            if isinstance(known := entry.parameters[name], Type) and isinstance(arg, Scalar):
                entry.parameters[name] = self.schema.widened(known, arg.type)
                if entry.parameters[name] != known:
                    entry.version = None
        return entry

    def written(
        self, name: str, place: Definition, parameters: dict[str, Type], body: Body
    ) -> Entry:
        """A procedure that stands for no function of the user's."""
        return self._entries.setdefault(
            (name,), Entry(self._namer.fresh(name), place, {**parameters}, body)
        )

    def table(self) -> dict[str, Procedure]:
        """An error counts only once the types are settled, as it may come from too narrow a one."""
        while not all(map(self._is_current, self._entries.values())):
            for entry in self._each_entry():
                if not self._is_current(entry):
                    self._translate(entry)
        done, refusals = dict[str, Procedure](), Refusals()
        for entry in self._entries.values():
            if isinstance(entry.outcome, SpecError):
                refusals.add(entry.outcome)
            elif entry.outcome:
                done[entry.name] = entry.outcome
        refusals.raise_any()
        return done

    def drop_parameter(self, entry: Entry, name: str) -> None:
        del entry.parameters[name]
        entry.version = None

    def use_hints(self, hints: Hints) -> None:
        """They can be read only once the types are settled."""
        self.hints = hints
        self.schema.version += 1

    def _is_current(self, entry: Entry) -> bool:
        return entry.version == self.schema.version

    def _translate(self, entry: Entry) -> None:
        entry.version = self.schema.version
        try:
            entry.outcome = Compiler(self, entry).procedure()
        except SpecError as error:
            entry.outcome = error

    def _each_entry(self) -> Iterator[Entry]:
        """Those that are added in the meantime come too."""
        position = 0
        while position < len(self._entries):
            yield list(self._entries.values())[position]
            position += 1


class Compiler(LockEmitter):
    def __init__(self, procedures: Procedures, entry: Entry) -> None:
        super().__init__(procedures.sources, Frame(entry.definition, {}))
        self.schema = procedures.schema
        self._procedures = procedures
        self._entry = entry
        self._hint: Hint | None = None  # For the next loop to begin, even within a generator.

    def procedure(self) -> Procedure:
        entry = self._entry
        for name, like in entry.parameters.items():
            self.root.names[name] = (
                Scalar(self.local(name), like) if isinstance(like, Type) else like
            )
        parameters, contract = tuple(self.variables), None
        hints, definition = self._procedures.hints, entry.definition
        if hints and not entry.body and (hint := hints.at(definition, definition.node)):
            entry.callers.add(entry)
            contract = hints.contract(self, hint, entry.returns)
        with suppress(Failure):
            if entry.body:
                self._return(entry.body(self, list(self.root.names.values())))
            self.statements(entry.definition.body)
            self._may_return(types.NONE)
        if not entry.changes.issuperset(self.changed):
            entry.changes.update(self.changed)
            entry.outdate_callers()
        return self.finished(entry.name, parameters, contract)

    def _may_return(self, kind_of: Type) -> None:
        entry = self._entry
        if (wider := self.schema.widened(entry.returns, kind_of)) != entry.returns:
            entry.returns = wider
            entry.outdate_callers()

    def _return(self, value: Value) -> None:
        result = self.scalar(value)
        self._may_return(result.type)
        self.emit(Return(result.term, self.span))
        raise Failure

    def statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Return(value) if self.frame is self.root:
                self._return(self.evaluate(value) if value else NOTHING)
            case ast.FunctionDef(name) if not node.decorator_list:
                self.root.names[name] = Static(self.sources.inner(node, self.root.definition))
            case ast.While() | ast.For() if hint_of_loop := self._hint_at(node):
                self._hint = hint_of_loop
                try:
                    super().statement(node)
                finally:
                    self._hint = None
            case ast.Nonlocal():
                hint = "return the new value, or keep it in a field"
                raise self.error("`nonlocal` is not supported in a class's methods", hint)
            case _:
                super().statement(node)

    def _hint_at(self, node: ast.stmt) -> Hint | None:
        hints, frame = self._procedures.hints, self.frame
        if hints is None or (stated := hints.at(frame.definition, node)) is None:
            return None

        def invariant(at_head: Mapping[str, Value]) -> Invariant:
            names = self.locals_of(self.frame, at_head) | self.locals_of(frame, at_head)
            return hints.invariant(self, stated, names)

        return invariant

    def is_hinted(self, node: ast.While | ast.For) -> bool:
        return self._hint is not None

    def take_hint(self, node: ast.While | ast.For) -> Hint | None:
        hint, self._hint = self._hint, None
        return hint

    def call_inner(self, callee: Value, node: ast.Call) -> Value | None:
        """What a nested function reads of the one around it is passed as further arguments."""
        if not (isinstance(callee, Static) and isinstance(inner := callee.object, Inner)):
            return None
        here = self.root.definition
        shared = mentioned(inner.outer) - inner.own_names
        is_sibling = isinstance(here, Inner) and here.outer is inner.outer
        is_hidden = isinstance(here, Inner) and is_sibling and bool(shared & here.own_names)
        if is_hidden or not (here is inner.outer or is_sibling) or isinstance(inner.outer, Inner):
            message = f"the nested function `{inner.name}` cannot be called from here"
            raise self.error(message, "make it a method")
        arguments = self.bound_by_syntax(inner, node)
        captured = {name: self.root.names[name] for name in sorted(shared & self.root.names.keys())}
        return self.call(inner, arguments | captured)

    def call_function(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        first = next(iter(arguments.values()), NOTHING)
        is_initializer = definition.name in ("__init__", "_object_init") and self.is_newborn(first)
        arguments = {name: self.kept(arg) for name, arg in arguments.items()}
        is_data = all(isinstance(arg, Scalar | Static) for arg in arguments.values())
        if (
            is_initializer
            or self.is_catching
            or self.is_incomplete(first)
            or not is_data
            or _gives_iterator(self, definition)
        ):
            return self.inlined(definition, arguments, lambda result: result)
        passed = {k: v if isinstance(v, Static) else self.scalar(v) for k, v in arguments.items()}
        entry = self._procedures.entry(definition, {**passed})
        return self.call_entry(entry, [arg for arg in passed.values() if isinstance(arg, Scalar)])

    def call_entry(self, entry: Entry, args: Sequence[Scalar]) -> Scalar:
        entry.callers.add(self._entry)
        target = self.temporary()
        self.emit(Call(target, entry.name, tuple(arg.term for arg in args), self.span))
        self.changed += entry.changes
        if entry.returns == lattice.NEVER:
            raise Failure
        return Scalar(target, entry.returns)


def _gives_iterator(m: Compiler, definition: Definition) -> bool:
    """Whether its one statement plainly returns an iterator, which no local can hold."""
    match definition.body:
        case [ast.Return(ast.GeneratorExp())]:
            return True
        case [ast.Return(ast.Call(ast.Name(name) | ast.Attribute(_, name)))]:
            found = [definition.outer_names.get(name)]
            found += [members.find(owner.python, name) for owner in m.schema.classes]
            return iter in found or any(map(inspect.isgeneratorfunction, found))
    return False
