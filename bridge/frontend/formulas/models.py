"""Translates models, the derived models of composites, and claims."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import count, starmap
from typing import Self

from bridge.algebra import folding, lattice
from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.frontend.constructors import building
from bridge.frontend.formulas import paths
from bridge.frontend.formulas.executor import Executor
from bridge.frontend.formulas.outputs import Written
from bridge.frontend.loops.executor import LoopExecutor
from bridge.frontend.python import aliasing
from bridge.frontend.reading.annotations import annotation_of, parameter_type
from bridge.frontend.reading.classes import Declared
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.reading.syntax import returned_expressions
from bridge.frontend.refusals import Refusals
from bridge.frontend.values import classes
from bridge.frontend.values.places import boxed
from bridge.frontend.values.symbolic import (
    NOTHING,
    Frame,
    Mutable,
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
from bridge.ir.structures import ITSELF, Binding, Claim, Method, Model, Relation
from bridge.ir.terms import FALSE, TRUE, Term
from bridge.ir.types import Kind, Type
from bridge.language.structures import Declaration, StatedClaim
from bridge.theories import containers
from bridge.theories.orders import as_ascending

_ARGUMENT = "the caller's collection"
READ_ONLY = "the state, which only a model's methods may change"


@dataclass(frozen=True)
class Shape:
    """A model with the class that runs it. A composite's class is its `Heap`."""

    cls: type[Declaration]
    model: Model
    parts: Mapping[str, "Shape"]
    compares_opaque_with_numbers: bool = False

    def mentions(self, wanted: Type) -> bool:
        """Whether a field or a parameter is declared to hold such values."""
        model = self.model
        bindings = [*model.fields, *(p for method in model.methods for p in method.parameters)]
        found = (part for binding in bindings for part in classes.parts(binding.type))
        return any(part.kind is not Kind.UNION and lattice.within(part, wanted) for part in found)

    def state(self, values: Iterator[Term], fixed: str = "") -> Record:
        if self.parts:
            return Record(
                self.cls, {k: part.state(values, fixed) for k, part in self.parts.items()}
            )
        return Record(self.cls, _named(self.model.fields, values, fixed))


def _named(bindings: Sequence[Binding], values: Iterator[Term], fixed: str) -> dict[str, Value]:
    return {b.name: variable_value(next(values), b.type, fixed) for b in bindings}


class _ModelExecutor(LoopExecutor):
    """Runs the method of a part by its translation, and everything else from its source."""

    def __init__(self, sources: Sources, definition: Definition, shape: Shape) -> None:
        super().__init__(sources, Frame(definition, {}))
        self._shape = shape
        self._parts = {part.cls: part for part in shape.parts.values()}
        self.is_method = False

    def untyped_classes(self) -> list[Type]:
        return []

    def untyped_may_be_text(self) -> bool:
        return self._shape.mentions(types.STR)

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
            self.check_classes(self.snapshot(arg).type, parameter.type, f"`{parameter.name}`")
        if self.is_catching:
            message = "a composite cannot catch what a part raises, as the part may have changed"
            raise self.error(message, "test for the case with `if`, before the call")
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
    return tuple(Binding(p.arg, parameter_type(definition, p)) for p in definition.parameters[1:])


def _outputs(m: Executor, model: Model, state: Record, result: Value) -> list[tuple[Term, Type]]:
    """The fields and then the result, at the end of a path."""
    fields = dict(leaves(state))
    found: list[tuple[Term, Type]] = []
    for field, before in zip(model.fields, variables(0, model.fields, "s."), strict=True):
        value, label = fields[field.name], f"the field `{field.name}`"
        if isinstance(value, Scalar | Mutable) and value.term is before:
            m.check_classes(value.type, field.type, label)
            found.append((value.term, field.type))  # An untouched field stays its very variable.
            continue
        term, given = _output(m, label, m.opened(value) if field.type.sort.is_collection else value)
        if not _same_kind(field.type, given):
            kinds = f"{lattice.describe(field.type)}, but is given {lattice.describe(given)}"
            raise m.error(f"{label} has type {kinds}", "convert the value")
        m.check_classes(given, field.type, label)
        found.append((term if field.type.sort.is_collection else boxed(term), given))
    found.append(_output(m, "the result", result))
    aliasing.check_tree(m, fields, result)
    return found


def _output(m: Executor, label: str, value: Value) -> tuple[Term, Type]:
    if not isinstance(value, Scalar | Row | Mutable):
        raise m.error(
            f"{label} cannot be {describe(value)}", "convert it to a list, a set or a dict"
        )
    data = m.data(m.settled(value))
    return data.term, data.type


def _same_kind(declared: Type, given: Type) -> bool:
    """Whether each collection that is given or demanded has its like on the other side."""
    if declared.sort.is_collection:
        return declared.kind is given.kind
    kinds = {one.kind for one in lattice.alternatives(declared)}
    return classes.is_opaque(declared) or all(
        one.kind in kinds for one in lattice.alternatives(given) if one.sort.is_collection
    )


def _method(m: _ModelExecutor, shape: Shape, definition: Definition, written: Written) -> Method:
    m.is_method = True
    fields, parameters = shape.model.fields, _parameters(definition)
    before = variables(0, fields, "s.")

    def run() -> list[tuple[Term, Type]]:
        state = shape.state(iter(before))
        args = _named(parameters, iter(variables(len(fields), parameters)), _ARGUMENT)
        result = m.inline(definition, {definition.parameters[0].arg: state} | args)
        result = m.constant(ITSELF) if result is state else result
        with m.at(m.last_statement):
            return _outputs(m, shape.model, state, result)

    tree = m.explore(run)
    results = [outputs[-1][1] for outputs in paths.outcomes(tree)]
    annotation = annotation_of(definition, "return")
    returns = (
        annotation.as_type()
        if annotation and annotation.meaning not in (Self, *shape.cls.__mro__[:-1])
        else lattice.inhabited(lattice.signed(lattice.join(*results or [types.NONE])))
    )
    for result in results:
        if not _same_kind(returns, result):
            kinds = f"{lattice.describe(result)} where {lattice.describe(returns)} is expected"
            hint = "return one kind of collection on every path, or annotate the result as a union"
            raise m.error(f"`{definition.name}` can return {kinds}", hint)
    for outputs in paths.outcomes(tree):
        for position, (term, kind_of) in enumerate(outputs):
            if position == len(fields):
                written.note(m, f"the result of `{definition.name}`", term, kind_of)
            elif term is not before[position]:
                written.note(
                    m, f"the field `{fields[position].name}`", term, kind_of, fields[position].type
                )
    forms = {part.form for one in results for part in classes.parts(one) if part.kind is Kind.LIST}
    if len(forms) > 1:
        m.united(*results)

    def output(position: int, otherwise: Term) -> Term:
        fit = (lambda term: term) if otherwise.sort.is_collection else boxed
        term = paths.merge(tree, lambda outputs: fit(outputs[position][0]), folding.choice)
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
    written, refusals, methods, compares = Written(), Refusals(), [], False
    with refusals.gathering():
        for definition in declared.methods():
            m = _ModelExecutor(sources, definition, shape)
            with refusals.gathering():
                methods.append(_method(m, shape, definition, written))
            compares |= m.compares_opaque_with_numbers
    refusals.raise_any()
    if not methods:
        hint = "add a method whose name does not begin with an underscore"
        raise SpecError(f"{declared.name} has no public methods", declared.span, hint)
    return replace(
        shape,
        model=replace(shape.model, methods=tuple(methods)),
        compares_opaque_with_numbers=compares,
    )


def translate_model(sources: Sources, declared: Declared) -> Shape:
    written = {name: annotation.as_type() for name, annotation in declared.fields.items()}
    fields = tuple(starmap(Binding, building.as_built(declared, sources, written).items()))
    shape = Shape(declared.cls, Model(declared.name, fields, TRUE, (), declared.span), {})
    refusals = Refusals()
    with refusals.gathering():
        if definition := declared.special("invariant", ["self"]):
            state = shape.state(iter(variables(0, fields, "s.")), READ_ONLY)
            invariant = truth_of(sources, shape, definition, [state])
            parts = folding.operands(terms.Op.AND, invariant)
            invariant = terms.replace(invariant, {part: as_ascending(part) for part in parts})
            shape = replace(shape, model=replace(shape.model, invariant=invariant))
    bounds = [
        folding.at_most(containers.size(field), terms.Const(bound))
        for field, binding in zip(variables(0, fields, "s."), fields, strict=True)
        if (bound := classes.maxlen(binding.type)) is not None
    ]
    if bounds:
        shape = replace(
            shape,
            model=replace(shape.model, invariant=folding.both(*bounds, shape.model.invariant)),
        )
    with refusals.gathering():
        shape = _with_methods(sources, declared, shape)
    refusals.raise_any()
    return shape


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
