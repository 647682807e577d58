"""Translates models, the derived models of composites, and claims."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count

from bridge.algebra import folding, lattice
from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.frontend.formulas import paths
from bridge.frontend.formulas.executor import Executor
from bridge.frontend.formulas.outputs import Written
from bridge.frontend.reading.annotations import annotation_of
from bridge.frontend.reading.classes import Declared
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.reading.syntax import returned_expressions
from bridge.frontend.values.symbolic import (
    NOTHING,
    Collection,
    Frame,
    Record,
    Row,
    Scalar,
    Value,
    describe,
    leaves,
    variable_value,
)
from bridge.ir import terms, types
from bridge.ir.goals import Pair, variables
from bridge.ir.spans import Span
from bridge.ir.structures import Binding, Claim, Method, Model, Relation
from bridge.ir.terms import FALSE, TRUE, Term
from bridge.ir.types import Type
from bridge.language.structures import Declaration, StatedClaim
from bridge.theories import containers

_ARGUMENT = "the caller's collection"
READ_ONLY = "the state, which only a model's methods may change"


@dataclass(frozen=True)
class Shape:
    """A model with the class that runs it. A composite's class is its `Heap`."""

    cls: type[Declaration]
    model: Model
    parts: Mapping[str, "Shape"]
    compares_opaque_with_numbers: bool = False

    def state(self, values: Iterator[Term], fixed: str = "") -> Record:
        if self.parts:
            return Record(
                self.cls, {k: part.state(values, fixed) for k, part in self.parts.items()}
            )
        return Record(self.cls, _named(self.model.fields, values, fixed))


def _named(bindings: Sequence[Binding], values: Iterator[Term], fixed: str) -> dict[str, Value]:
    return {b.name: variable_value(next(values), b.type, fixed) for b in bindings}


class _ModelExecutor(Executor):
    """Runs the method of a part by its translation, and everything else from its source."""

    def __init__(self, sources: Sources, definition: Definition, shape: Shape) -> None:
        super().__init__(sources, Frame(definition, {}))
        self._shape = shape
        self._parts = {part.cls: part for part in shape.parts.values()}
        self.is_method = False

    def attribute(self, owner: Value, name: str) -> Value:
        part = self._parts.get(owner.cls) if isinstance(owner, Record) and owner.cls else None
        if part and self.is_method and name not in [method.name for method in part.model.methods]:
            hint = f"its methods are: {', '.join(method.name for method in part.model.methods)}"
            raise self.error(
                f"a composite can only call the methods of a part, not use `{name}`", hint
            )
        return super().attribute(owner, name)

    def store_field(self, record: Record, name: str, value: Value) -> None:
        if not self.is_method or self._shape.parts:
            raise self.error(f"`{name}` cannot be assigned here", "only a model's methods do that")
        super().store_field(record, name, value)

    def call(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        receiver, *args = list(arguments.values()) or [NOTHING]
        if isinstance(receiver, Record) and receiver.cls in self._parts:
            part = self._parts[receiver.cls]
            if definition.owner is part.cls:
                return self._step(part, receiver, part.model.method(definition.name), args)
        return super().call(definition, arguments)

    def _step(self, part: Shape, state: Record, method: Method, args: list[Value]) -> Value:
        for parameter, arg in zip(method.parameters, args, strict=True):
            if self.has_type(arg, lattice.signed(parameter.type)) is FALSE:
                message = f"`{parameter.name}` of `{method.name}` cannot be {describe(arg)}"
                raise self.error(message, f"its type is {lattice.describe(parameter.type)}")
        before = [value for _, value in leaves(state)]
        at_call = terms.instantiation([self.data(value).term for value in before + args])
        self.require(at_call(method.succeeds), "")
        if method.updates != variables(0, part.model.fields, "s."):
            self.changing(state)
            state.fields = part.state(map(at_call, method.updates)).fields
        return variable_value(at_call(method.result), method.returns)


def checked(term: Term, span: Span) -> Term:
    depths: dict[Term, int] = {}
    for inner in terms.subterms([term]):
        depths[inner] = 1 + max((depths[arg] for arg in inner.args), default=0)
    if term.size > limits.TERM_SIZE or depths[term] > limits.TERM_DEPTH:
        limit = f"{limits.TERM_SIZE:,} nodes or {limits.TERM_DEPTH} levels"
        message = f"the formula for this is past the limit of {limit}"
        raise SpecError(message, span, "split it, or use fewer branches and shorter loops")
    return term


def _parameters(definition: Definition) -> tuple[Binding, ...]:
    found = []
    for parameter in definition.parameters[1:]:
        if (annotation := annotation_of(definition, parameter.arg)) is None:
            message = f"the parameter `{parameter.arg}` needs a type"
            hint = f"annotate it, as in `{parameter.arg}: Elem` or `{parameter.arg}: int`"
            raise SpecError(message, definition.source.span(parameter), hint)
        found.append(Binding(parameter.arg, annotation.as_type()))
    return tuple(found)


def _outputs(m: Executor, model: Model, state: Record, result: Value) -> list[tuple[Term, Type]]:
    """The fields and then the result, at the end of a path."""
    holders: dict[Collection, str] = {}
    untouched = dict(zip(model.fields, variables(0, model.fields, "s."), strict=True))

    def output(label: str, value: Value, field: Binding | None) -> tuple[Term, Type]:
        if not isinstance(value, Scalar | Row | Collection):
            hint = "convert it to a list, a set or a dict"
            raise m.error(f"{label} cannot be {describe(value)}", hint)
        if isinstance(value, Collection):
            if other := holders.get(value) or (value.fixed if field else ""):
                hint = "take a copy, with .copy(), list(...), set(...) or dict(...)"
                raise m.error(f"after this method, {label} is the same object as {other}", hint)
            holders[value] = label
        elif not (field and isinstance(value, Scalar) and value.term is untouched[field]):
            value = m.scalar(m.settled(value))  # An untouched field stays its very variable.
        return value.term, value.type

    fields = []
    for field, (name, value) in zip(model.fields, leaves(state), strict=True):
        fields.append(output(f"the field `{name}`", value, field))
        if not _same_kind(field.type, given := fields[-1][1]):
            kinds = f"{lattice.describe(field.type)}, but is given {lattice.describe(given)}"
            raise m.error(f"the field `{field.name}` has type {kinds}", "convert the value")
    return [*fields, output("the result", result, None)]


def _same_kind(one: Type, other: Type) -> bool:
    return one.sort is other.sort or not (one.sort.is_collection or other.sort.is_collection)


def _method(m: _ModelExecutor, shape: Shape, definition: Definition, written: Written) -> Method:
    m.is_method = True
    fields, parameters = shape.model.fields, _parameters(definition)
    before = variables(0, fields, "s.")

    def run() -> list[tuple[Term, Type]]:
        state = shape.state(iter(before))
        args = _named(parameters, iter(variables(len(fields), parameters)), _ARGUMENT)
        result = m.inline(definition, {definition.parameters[0].arg: state} | args)
        with m.at(m.last_statement):
            return _outputs(m, shape.model, state, result)

    tree = m.explore(run)
    results = [outputs[-1][1] for outputs in paths.outcomes(tree)]
    annotation = annotation_of(definition, "return")
    returns = annotation.as_type() if annotation else results[0] if results else types.NONE
    for result in results:
        if not _same_kind(returns, result):
            kinds = f"{lattice.describe(result)} where {lattice.describe(returns)} is expected"
            hint = "a method that returns a collection must return one of that kind on every path"
            raise m.error(f"`{definition.name}` can return {kinds}", hint)
    for outputs in paths.outcomes(tree):
        for position, (term, kind_of) in enumerate(outputs):
            if position == len(fields):
                written.note(m, f"the result of `{definition.name}`", term, kind_of)
            elif term is not before[position]:
                written.note(
                    m, f"the field `{fields[position].name}`", term, kind_of, fields[position].type
                )
    if not annotation:
        returns = lattice.inhabited(lattice.signed(lattice.join(returns, *results)))

    def output(position: int, otherwise: Term) -> Term:
        term = paths.merge(tree, lambda outputs: outputs[position][0], folding.choice)
        return checked(term or otherwise, definition.span)

    return Method(
        definition.name,
        parameters,
        returns,
        checked(paths.succeeds(tree), definition.span),
        tuple(map(output, count(), before)),
        output(-1, containers.default(returns.sort)),
        definition.span,
    )


def truth_of(
    sources: Sources, shape: Shape, definition: Definition, arguments: Sequence[Record]
) -> Term:
    """When a function returns something true, and so does not raise."""
    m = _ModelExecutor(sources, definition, shape)
    for node in returned_expressions(definition.body):
        m.demand(node)
    bound: dict[str, Value] = {
        p.arg: a for p, a in zip(definition.parameters, arguments, strict=True)
    }
    tree = m.explore_purely(lambda: m.knowledge.simplified(m.truth(m.inline(definition, bound))))
    return checked(paths.holds(tree), definition.span)


def _with_methods(sources: Sources, declared: Declared, shape: Shape) -> Shape:
    executors = [_ModelExecutor(sources, definition, shape) for definition in declared.methods()]
    written = Written()
    methods = tuple(_method(m, shape, m.frame.definition, written) for m in executors)
    compares = any(m.compares_opaque_with_numbers for m in executors)
    if not methods:
        hint = "add a method whose name does not begin with an underscore"
        raise SpecError(f"{declared.name} has no public methods", declared.span, hint)
    return replace(
        shape, model=replace(shape.model, methods=methods), compares_opaque_with_numbers=compares
    )


def translate_model(sources: Sources, declared: Declared) -> Shape:
    fields = tuple(Binding(name, written.as_type()) for name, written in declared.fields.items())
    shape = Shape(declared.cls, Model(declared.name, fields, TRUE, (), declared.span), {})
    if definition := declared.special("invariant", ["self"]):
        state = shape.state(iter(variables(0, fields, "s.")), READ_ONLY)
        invariant = truth_of(sources, shape, definition, [state])
        shape = replace(shape, model=replace(shape.model, invariant=invariant))
    return _with_methods(sources, declared, shape)


def derive_model(sources: Sources, declared: Declared, parts: Mapping[str, Shape]) -> Shape:
    fields: list[Binding] = []
    invariants = []
    for name, part in parts.items():
        own = [Binding(f"{name}.{field.name}", field.type) for field in part.model.fields]
        invariants.append(
            terms.instantiation(variables(len(fields), own, "s."))(part.model.invariant)
        )
        fields += own
    invariant = terms.conjunction(term for term in invariants if term is not TRUE)
    model = Model(declared.name, tuple(fields), invariant, (), declared.span)
    return _with_methods(sources, declared, Shape(declared.cls, model, parts))


def translate_claim(sources: Sources, shape: Shape, stated: StatedClaim) -> Claim:
    definition, span = sources.definition(stated.condition), sources.at(stated.origin)
    model = shape.model
    for name in (stated.first, stated.second):
        if name not in [method.name for method in model.methods]:
            hint = f"its methods are: {', '.join(method.name for method in model.methods)}"
            raise SpecError(f"`{name}` is not a public method of {model.name}", span, hint)
    if len(definition.parameters) != 3:
        hint = f"write `def {definition.name}(s, a, b)`: the state, and the two calls' arguments"
        raise SpecError("a claim takes three parameters", definition.span, hint)
    pair = Pair(Relation.COMMUTE, model, model.method(stated.first), model.method(stated.second))
    arguments = [
        shape.state(iter(pair.state), READ_ONLY),
        Record(None, _named(pair.first.parameters, iter(pair.a), _ARGUMENT)),
        Record(None, _named(pair.second.parameters, iter(pair.b), _ARGUMENT)),
    ]
    condition = truth_of(sources, shape, definition, arguments)
    return Claim(definition.name, stated.first, stated.second, condition, span)
