"""Puts a plain class, its model and its abstraction together into a structure."""

import ast
import inspect
from dataclasses import replace
from functools import partial

from bridge.algebra import folding, lattice
from bridge.frontend.loaded import Loaded
from bridge.frontend.naming import Namer
from bridge.frontend.objects import members, operations
from bridge.frontend.objects.code.procedures import Compiler, Entry, Procedures
from bridge.frontend.objects.constructors import Calls, covered_calls
from bridge.frontend.objects.definitions import ClassSources, Evaluated
from bridge.frontend.objects.hints import Hints
from bridge.frontend.objects.layouts.derivation import Layouts
from bridge.frontend.objects.schema import HASH, Schema, is_opaque
from bridge.frontend.objects.sides import sides
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.structures import Translator, callees, reachable, used_predicates
from bridge.frontend.values.symbolic import Scalar, Static, Value
from bridge.ir.structures import ITSELF, Binding, Constructor, Implementation, Method
from bridge.ir.terms import NONE
from bridge.ir.types import ANY, Type
from bridge.language.abstractions import StatedAbstraction, stated_hints


def translate_plain(stated: StatedAbstraction, shared: Sources, namer: Namer) -> Loaded:
    cls, model = sides(stated, shared)
    name, sources = namer.for_class(cls), ClassSources(shared)
    abstraction = sources.definition(stated.function)
    span = members.span_of(cls, sources) or abstraction.span
    (modelled,) = Translator(shared, namer, operations.Operations).translate([model])
    members.check(cls, sources, span)
    schema = Schema(modelled.shape)
    schema.of(cls)
    procedures, calls = (
        Procedures(sources, schema, namer),
        covered_calls(sources, cls, stated.given, span),
    )
    types = {binding.name: lattice.coarse(binding.type) for binding in calls.parameters}
    place = calls.initializer or abstraction
    new = procedures.written(
        f"{name}.new", place, types | {HASH: ANY}, partial(_construct, cls, calls)
    )
    entries = {
        method.name: _operation(
            procedures, operations.implementing(sources, cls, method, span), method
        )
        for method in modelled.structure.model.methods
    }
    procedures.table()
    hashes = (Binding(HASH, ANY),) * (HASH in schema.classes[0].fields)
    if not hashes:
        procedures.drop_parameter(new, HASH)
    methods = {name: _without_self(procedures, entry).name for name, entry in entries.items()}
    table, layouts = procedures.table(), Layouts(sources, schema, namer)
    layout = layouts.of_abstraction(abstraction)
    if hints := stated_hints(stated.function):
        procedures.use_hints(Hints(sources, layouts, hints))
        table = procedures.table()
    table = reachable([*methods.values(), new.name], table, callees)
    heap = Implementation(
        ("self",),
        layout,
        methods,
        used_predicates([layout], table, layouts.predicates),
        table,
        classes=tuple(owner.described() for owner in schema.classes),
        constructor=Constructor(calls.parameters + hashes, calls.given, new.name),
        not_covered=operations.uncovered(cls, modelled.structure.model),
    )
    return replace(
        modelled,
        structure=replace(modelled.structure, name=name, heap=heap, span=span),
        cls=cls,
        abstraction=stated.function,
        object_classes=tuple(owner.python for owner in schema.classes),
        field_types=tuple(owner.fields for owner in schema.classes),
        uncovered=(*modelled.uncovered, *calls.warnings),
    )


def _construct(cls: type, calls: Calls, m: Compiler, args: list[Value]) -> Value:
    passed = [Evaluated(arg, m.node) for arg in args[: len(calls.parameters)]]
    signature = inspect.signature(calls.initializer.function) if calls.initializer else None
    by_name = dict(zip((binding.name for binding in calls.parameters), passed, strict=True))
    positional = [
        by_name.pop(p.name)
        for p in (signature.parameters.values() if signature else ())
        if p.kind is p.POSITIONAL_ONLY and p.name in by_name
    ]
    keywords = [ast.keyword(name, value) for name, value in by_name.items()]
    node = ast.Call(Evaluated(Static(cls), m.node), [*positional], keywords)
    return m.instantiate(cls, ast.copy_location(node, m.node))


def _operation(procedures: Procedures, definition: Definition, method: Method) -> Entry:
    """The class's own function, unless a client's call does more than run that."""
    root = procedures.schema.classes[0]
    types = [root.type, *(lattice.coarse(parameter.type) for parameter in method.parameters)]
    parameters = dict(
        zip((parameter.arg for parameter in definition.parameters), types, strict=False)
    )
    if len(parameters) == len(definition.parameters):
        return procedures.entry(definition, {k: Scalar(NONE, t) for k, t in parameters.items()})

    def call(m: Compiler, args: list[Value]) -> Value:
        return m.apply(Static(definition.function), *args)

    return procedures.written(f"{root.name}.call_{method.name}", definition, parameters, call)


def _without_self(procedures: Procedures, entry: Entry) -> Entry:
    """A model has no address to return, so on both sides `self` is returned as a constant."""
    if procedures.schema.classes[0] not in procedures.schema.classes_in(entry.returns):
        return entry

    def call(m: Compiler, args: list[Value]) -> Value:
        result = m.call_entry(entry, list(map(m.scalar, args)))
        is_self = folding.equal(result.term, m.scalar(args[0]).term)
        if is_opaque(result.type):
            raise m.error("this returns `self` or a client's value, which could be the same")
        return m.choose(is_self, lambda: m.constant(ITSELF), lambda: result)

    types = {
        name: kind_of for name, kind_of in entry.parameters.items() if isinstance(kind_of, Type)
    }
    return procedures.written(f"{entry.name}_chained", entry.definition, types, call)
