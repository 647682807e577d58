"""Looks for the rest of the refusals in a model that has one. Nothing that it computes is kept.

A function is run again and again, each time without the statements that were refused before. What
such a statement would have assigned is unknown, and code that uses it is passed over in silence.
"""

import ast
from collections.abc import Callable, Mapping
from contextlib import suppress
from types import FunctionType

from bridge.errors import SpecError
from bridge.frontend.formulas.executor import Exit
from bridge.frontend.loops.executor import LoopExecutor
from bridge.frontend.python.machine import Failure, placeholder
from bridge.frontend.reading.annotations import Annotation, annotation_of, parameter_type
from bridge.frontend.reading.classes import Declared
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.reading.syntax import assigned_names
from bridge.frontend.refusals import Refusals
from bridge.frontend.values.symbolic import Frame, Record, Static, Value, variable_value
from bridge.ir.types import Sort, Type
from bridge.language.assertions import is_predicate

_UNKNOWN = Static(object())
_MOST_RUNS = 30
_Types = Mapping[str, Type | None]  # None where the annotation was refused.


class _Consequence(Exception):
    """The code uses something that was already refused."""


class _Surveyor(LoopExecutor):
    def __init__(self, sources: Sources, definition: Definition, skipped: set[ast.stmt]) -> None:
        super().__init__(sources, Frame(definition, {}))
        self._skipped = skipped
        self.culprits: dict[SpecError, ast.stmt] = {}

    def untyped_classes(self) -> list[Type]:
        return []

    def opened(self, value: Value) -> Value:
        if value is _UNKNOWN:
            raise _Consequence
        return super().opened(value)

    def _statement(self, node: ast.stmt) -> Exit:
        try:
            with suppress(_Consequence):
                if node not in self._skipped:
                    return super()._statement(node)
        except SpecError as error:
            self.culprits.setdefault(error, node)
            raise
        return self._pass_over(node)

    def _pass_over(self, node: ast.stmt) -> Exit:
        inner = [*getattr(node, "handlers", ()), *getattr(node, "cases", ())]
        blocks = [getattr(one, name, []) for one in (node, *inner) for name in ("body", "orelse")]
        blocks = (
            [] if isinstance(node, ast.FunctionDef | ast.ClassDef) else list(filter(None, blocks))
        )
        assigned = [*assigned_names([node]), *filter(None, [getattr(node, "name", None)])]
        assigned += [
            one.asname or one.name
            for one in getattr(node, "names", ())
            if isinstance(one, ast.alias)
        ]
        in_blocks = {name for block in blocks for name in assigned_names(block)}
        # The blocks assign their own names, and those that they read first keep their values.
        for name in assigned:
            if name not in in_blocks or name not in self.frame.names:
                self.bind(self.frame, name, _UNKNOWN)
        for block in blocks:
            if self.decide(placeholder(Sort.BOOL, "?")):
                self._block(block)
                raise Failure
        return _UNKNOWN if isinstance(node, ast.Return) else None


def known_type(annotation: Annotation | None, refusals: Refusals) -> Type | None:
    with refusals.gathering():
        return annotation.as_type() if annotation else None
    return None


def _record(cls: type | None, kinds: _Types) -> Record:
    fields = {
        name: variable_value(placeholder(kind_of.sort, name), kind_of) if kind_of else _UNKNOWN
        for name, kind_of in kinds.items()
    }
    return Record(cls, fields)


def _parameters(definition: Definition, refusals: Refusals) -> _Types:
    found: dict[str, Type | None] = {}
    for parameter in definition.parameters[1:]:
        found[parameter.arg] = None
        with refusals.gathering():
            found[parameter.arg] = parameter_type(definition, parameter)
    with refusals.gathering():
        known_type(annotation_of(definition, "return"), refusals)
    return found


def _run(
    sources: Sources,
    definition: Definition,
    arguments: Callable[[], list[Value]],
    refusals: Refusals,
) -> None:
    if definition.node.args.vararg or definition.node.args.kwarg:
        return
    skipped: set[ast.stmt] = set()
    with refusals.gathering():
        sources.definition(definition.function)
    for _ in range(_MOST_RUNS):
        m = _Surveyor(sources, definition, skipped)
        names = [parameter.arg for parameter in definition.parameters]
        try:
            m.explore(lambda: m.inline(definition, dict(zip(names, arguments(), strict=False))))  # noqa: B023
        except SpecError as error:
            # Passing over statements adds paths, and a run that meets a limit is slow.
            if "limit" in error.message or error not in m.culprits:
                return
            refusals.add(error)
            skipped.add(m.culprits[error])
        else:
            return


def survey(sources: Sources, declared: Declared, fields: _Types, refusals: Refusals) -> None:
    """Add the refusals of the model's methods, its invariant and its claims."""
    cls, parameters = declared.cls, {}
    for name, member in declared.members.items():
        is_public = not name.startswith("_") and isinstance(member, FunctionType)
        if (
            is_public
            and (definition := sources.syntax(getattr(cls, name)))
            and not is_predicate(member)
        ):
            kinds = parameters[name] = _parameters(definition, refusals)

            def arguments(kinds: _Types = kinds) -> list[Value]:
                return [_record(cls, fields), *_record(None, kinds).fields.values()]

            _run(sources, definition, arguments, refusals)
    for claim in cls.__claims__:
        calls = [parameters.get(name, {}) for name in (claim.first, claim.second)]
        if definition := sources.syntax(claim.condition):

            def sides(calls: list[_Types] = calls) -> list[Value]:
                return [_record(cls, fields), *(_record(None, kinds) for kinds in calls)]

            _run(sources, definition, sides, refusals)
