"""Translates layouts, predicates and the assertions of proof annotations."""

from __future__ import annotations

import ast
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import count
from types import FunctionType

from bridge.algebra import folding, lattice
from bridge.frontend.formulas import paths
from bridge.frontend.formulas.executor import Executor
from bridge.frontend.formulas.models import checked
from bridge.frontend.formulas.paths import Leaf, Tree
from bridge.frontend.naming import Namer
from bridge.frontend.python import calls, ordering
from bridge.frontend.python.machine import placeholder
from bridge.frontend.reading.annotations import Annotation, annotation_of
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.reading.syntax import parameters_of
from bridge.frontend.values.symbolic import (
    NOTHING,
    Closure,
    Collection,
    Formula,
    Frame,
    Record,
    Scalar,
    Sorted,
    Value,
    describe,
    leaves,
    variable_value,
)
from bridge.ir import terms, types
from bridge.ir.assertions import (
    Apply,
    Assertion,
    Branch,
    Exists,
    PointsTo,
    Predicate,
    Pure,
    Star,
    star,
)
from bridge.ir.spans import Span
from bridge.ir.terms import FALSE, TRUE, Term, Var
from bridge.ir.types import Sort, Type
from bridge.language import assertions as language

Fresh = Callable[[Sort, str], Var]
_IMMUTABLE = "a collection that an assertion describes"


def conjoined(parts: Sequence[Assertion]) -> Assertion:
    """The parts as one flat star."""

    def flat(part: Assertion) -> list[Assertion]:
        return flat(part.one) + flat(part.other) if isinstance(part, Star) else [part]

    return star(leaf for part in parts for leaf in flat(part) if leaf != Pure(TRUE))


def typing(variable: Term, kind_of: Type) -> Assertion:
    """What a variable's type says beyond its sort."""
    plain = kind_of in (types.ANY, types.INT, types.BOOL) and variable.sort is kind_of.sort
    return Pure(TRUE if plain else terms.is_a(kind_of, variable))


def quantified(variables: Mapping[Var, Type], body: Assertion) -> Assertion:
    body = conjoined([*map(typing, variables, variables.values()), body])
    for variable in reversed(list(variables)):
        body = Exists(variable, body)
    return body


@dataclass
class _Entry:
    name: str
    definition: Definition
    parameters: dict[str, Record | Sorted | Type]  # A record is passed as its fields.
    predicate: Predicate | None = None


class Predicates:
    """The predicates of everything loaded together. Each is translated when first applied."""

    def __init__(self, sources: Sources, namer: Namer) -> None:
        self.sources = sources
        self._namer = namer
        self._entries: dict[tuple[object, ...], _Entry] = {}

    def table(self) -> dict[str, Predicate]:
        while waiting := [entry for entry in self._entries.values() if not entry.predicate]:
            while not self._translate(waiting[0]):
                pass
        return {e.name: e.predicate for e in self._entries.values() if e.predicate}

    def parameter_type(self, definition: Definition, name: str) -> Type | None:
        for entry in self._entries.values():
            if entry.definition is definition and isinstance(found := entry.parameters[name], Type):
                return found
        annotation = annotation_of(definition, name)
        return annotation.as_type() if annotation else None

    def application(self, m: Executor, definition: Definition, args: dict[str, Value]) -> Apply:
        owners = [arg.cls if isinstance(arg, Record) else None for arg in args.values()]
        # A predicate that is given `sorted(items)` is translated anew, as one of `items`.
        orders = [(n, a.of.type, a.descending) for n, a in args.items() if isinstance(a, Sorted)]
        key = (definition, *owners, *orders)
        if key not in self._entries:
            name = self._namer.for_function(definition, owners)
            self._entries[key] = _Entry(name, definition, {})
        entry = self._entries[key]
        passed: list[Term] = []
        for name, arg in args.items():
            if isinstance(arg, Record):
                entry.parameters.setdefault(name, arg)
                passed += [m.data(leaf).term for _, leaf in leaves(arg)]
            elif isinstance(arg, Sorted):
                entry.parameters.setdefault(name, _fitting(m, definition, name, arg))
                passed.append(arg.of.term)
            else:
                passed.append(self._argument(m, entry, name, m.data(arg)))
        return Apply(entry.name, tuple(passed))

    def _argument(self, m: Executor, entry: _Entry, name: str, arg: Scalar | Collection) -> Term:
        annotation, known = annotation_of(entry.definition, name), entry.parameters.get(name)
        assert not isinstance(known, Record | Sorted)
        expected = annotation.as_type() if annotation else known or _generalized(arg.type)
        if arg.term.sort is not expected.sort and (
            arg.term.sort.is_collection or expected.sort.is_collection
        ):
            message = f"`{name}` of `{entry.definition.name}` cannot be {describe(arg)}"
            hint = f"its type is {lattice.describe(expected)}; a keyword types a bound variable"
            raise m.error(message, hint)
        if not annotation and not lattice.within(arg.type, expected):
            expected = _generalized(lattice.join(expected, arg.type))
        if expected != known:
            entry.parameters[name], entry.predicate = expected, None
        if expected.sort in (Sort.INT, Sort.BOOL):  # Reading the parameter would convert the value.
            m.require(m.has_type(arg, lattice.signed(expected)), "")
        return folding.cast(expected.sort, arg.term)

    def _translate(self, entry: _Entry) -> bool:
        """Whether it stands: a recursive use may widen the type of a parameter."""
        definition, before = entry.definition, dict(entry.parameters)
        indices = count()
        variables: list[Var] = []
        typed: list[Assertion] = []

        def parameter(name: str, like: Value | Type) -> Value:
            if isinstance(like, Record):
                return Record(
                    like.cls, {k: parameter(f"{name}.{k}", v) for k, v in like.fields.items()}
                )
            if isinstance(like, Sorted):
                members = parameter(name, like.of.type)
                assert isinstance(members, Collection)
                return Sorted(members, like.descending)
            assert isinstance(like, Type | Scalar | Collection)
            kind_of = lattice.inhabited(like) if isinstance(like, Type) else like.type
            variables.append(Var(kind_of.sort, next(indices), name))
            if isinstance(like, Type):
                typed.append(typing(variables[-1], kind_of))
            return variable_value(variables[-1], kind_of, _IMMUTABLE)

        arguments = {name: parameter(name, like) for name, like in before.items()}
        m = AssertionExecutor(self, Frame(definition, {}))
        body = conjoined([*typed, m.assertion(lambda: m.body_of(definition, arguments))])
        body = m.numbered(body, lambda sort, name: Var(sort, next(indices), name))
        if entry.parameters == before:
            entry.predicate = Predicate(entry.name, tuple(variables), body, definition.span)
        return entry.parameters == before


def _fitting(m: Executor, definition: Definition, name: str, items: Sorted) -> Sorted:
    annotation, given = annotation_of(definition, name), types.list_of(ordering.item_type(items))
    if annotation and not lattice.within(given, annotation.as_type()):
        message = f"`{name}` of `{definition.name}` cannot be a sorted {lattice.describe(given)}"
        raise m.error(message, f"its type is {lattice.describe(annotation.as_type())}")
    return items


def _generalized(kind_of: Type) -> Type:
    """The type that an unannotated parameter takes from an argument."""
    if kind_of.sort.is_collection:
        return lattice.bounded(kind_of)
    return types.ANY if kind_of.sort is Sort.VAL else lattice.signed(kind_of)


class AssertionExecutor(Executor):
    casts_early = False
    has_identity = False

    def __init__(self, predicates: Predicates, frame: Frame, *, is_hint: bool = False) -> None:
        """A hint to the prover is not part of any theorem, so it may be read more freely."""
        super().__init__(predicates.sources, frame)
        self._predicates = predicates
        self._is_hint = is_hint

    def require(self, ok: Term, cause: str, unless: Term = FALSE) -> None:
        super().require(ok, cause, FALSE if self._is_hint else unless)

    def store_field(self, record: Record, name: str, value: Value) -> None:
        raise self.error(f"an assertion cannot assign `{name}`", "use a local name")

    def assertion(self, run: Callable[[], Value]) -> Assertion:
        return _as_assertion(self.explore_purely(lambda: self._formula(run())))

    def body_of(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        value = self.inline(definition, arguments)
        with self.at(self.last_statement):
            return self._formula(value)

    def _formula(self, value: Value) -> Value:
        if isinstance(value, Formula):
            return value
        if value == NOTHING:
            return Formula(Pure(FALSE))
        if self._is_hint:
            return Formula(Pure(self.truth(value)))
        hint = (
            "return points_to(...), pure(...), exists(...), a predicate, or several joined by `*`"
        )
        raise self.error(f"expected an assertion, but this gives {describe(value)}", hint)

    def joined(self, tree: Tree[Value], began: int) -> tuple[Term, Value | None]:
        found = list(paths.outcomes(tree))
        if found and all(isinstance(outcome, Formula) for outcome in found):
            return TRUE, Formula(_as_assertion(tree))
        return super().joined(tree, began)

    def call(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        is_layout = definition.name == "layout" and definition.owner
        if is_layout or language.is_predicate(definition.function):
            return Formula(self._predicates.application(self, definition, arguments))
        return super().call(definition, arguments)

    def call_primitive(self, function: FunctionType, node: ast.Call) -> Value:
        if function is language.exists:
            body, keywords = self.lambda_of(node)
            bound: dict[Var, Type] = {}
            for name, kind_of in self.parameter_types(body, keywords).items():
                if name not in keywords and not kind_of.sort.is_collection:
                    kind_of = types.ANY
                bound[placeholder(kind_of.sort, name)] = kind_of
            values = {
                v.name: variable_value(v, kind_of, _IMMUTABLE) for v, kind_of in bound.items()
            }
            return Formula(quantified(bound, self.assertion(partial(self.apply, body, values))))
        if function is language.pure:
            for argument in node.args:
                self.demand(argument)
            (fact,) = calls.primitive_arguments(self, function, node)
            return Formula(Pure(self.truth(fact)))
        if function is language.points_to:
            address, value = calls.primitive_arguments(self, function, node)
            return Formula(PointsTo(self.scalar(address).term, self.scalar(value).term))
        return super().call_primitive(function, node)

    def lambda_of(self, node: ast.Call) -> tuple[Closure, dict[str, ast.expr]]:
        """The lambda that a binder takes first, and the call's keywords."""
        keywords = {keyword.arg: keyword.value for keyword in node.keywords if keyword.arg}
        if len(node.args) != 1 or len(keywords) != len(node.keywords):
            hint = f"write {ast.unparse(node.func)}(lambda x, y: ..., x=Nat)"
            raise self.error("expected one lambda, and then keywords", hint)
        return self.closure(node.args[0]), keywords

    def closure(self, node: ast.expr) -> Closure:
        with self.at(node):
            value = self.evaluate(node)
            if not isinstance(value, Closure):
                raise self.error(
                    f"expected a lambda, but this is {describe(value)}", "add `lambda:`"
                )
            written = value.node.args
            if written.vararg or written.kwarg or written.defaults or any(written.kw_defaults):
                raise self.error("this lambda can only have plain parameters", "remove the others")
            return value

    def apply(self, closure: Closure, values: Mapping[str, Value]) -> Value:
        names = {}
        with self.at(closure.node, closure.frame):
            for parameter in parameters_of(closure.node):
                if parameter.arg not in values:
                    hint = f"it can take: {', '.join(values) or 'no parameters'}"
                    raise self.error(f"`{parameter.arg}` is not a ghost here", hint)
                names[parameter.arg] = values[parameter.arg]
        with self.at(closure.node, Frame(closure.frame.definition, names, closure.frame)):
            return self.evaluate(closure.node.body)

    def parameter_types(
        self, closure: Closure, keywords: Mapping[str, ast.expr]
    ) -> dict[str, Type]:
        """The types of a lambda's parameters: by keyword, or by the predicates that take them."""
        found = dict.fromkeys((p.arg for p in parameters_of(closure.node)), types.ANY)
        for name, kind_of in self._uses(closure.frame, closure.node.body, set(found)):
            if found[name] == types.ANY:
                found[name] = lattice.inhabited(kind_of)
        definition = self.frame.definition
        for name, node in keywords.items():
            with self.at(node):
                if name not in found:
                    hint = f"its parameters are: {', '.join(found) or 'none'}"
                    raise self.error(f"the lambda has no parameter `{name}`", hint)
                written = Annotation(
                    ast.unparse(node), definition.outer_names, self.span, self.sources
                )
                found[name] = written.as_type()
        return found

    def _uses(self, frame: Frame, node: ast.AST, names: set[str]) -> Iterator[tuple[str, Type]]:
        if isinstance(node, ast.Lambda):
            names = names - {parameter.arg for parameter in parameters_of(node)}
        function = calls.resolved(frame, node.func) if isinstance(node, ast.Call) else None
        if isinstance(function, FunctionType) and language.is_predicate(function):
            assert isinstance(node, ast.Call)
            definition = self.sources.definition(function)
            parameters = [parameter.arg for parameter in definition.parameters]
            passed = {k.arg: k.value for k in node.keywords if k.arg and k.arg in parameters}
            # A method's receiver is not among the arguments.
            positional = [name for name in parameters if name not in passed]
            skipped = int(len(positional) > len(node.args) and isinstance(node.func, ast.Attribute))
            passed |= zip(positional[skipped:], node.args, strict=False)
            for parameter, arg in passed.items():
                wanted = isinstance(arg, ast.Name) and arg.id in names
                if wanted and (kind_of := self._predicates.parameter_type(definition, parameter)):
                    yield ast.unparse(arg), kind_of
        for child in ast.iter_child_nodes(node):
            yield from self._uses(frame, child, names)

    def numbered(self, assertion: Assertion, fresh: Fresh) -> Assertion:
        return numbered(assertion, fresh, self.span, {})


def numbered(assertion: Assertion, fresh: Fresh, span: Span, free: dict[Term, Term]) -> Assertion:
    """The assertion with a final variable of its own for each binder."""

    def visit(part: Assertion, renamed: dict[Term, Term]) -> Assertion:
        def term(old: Term) -> Term:
            return terms.replace(checked(old, span), renamed)

        match part:
            case Pure(fact):
                return Pure(term(fact))
            case PointsTo(address, value):
                return PointsTo(term(address), term(value))
            case Star(one, other):
                return conjoined([visit(one, renamed), visit(other, renamed)])
            case Exists(old, body):
                new = fresh(old.sort, old.name)
                return Exists(new, visit(body, renamed | {old: new}))
            case Branch(test, yes, no):
                return Branch(term(test), visit(yes, renamed), visit(no, renamed))
        return Apply(part.predicate, tuple(map(term, part.args)))

    return visit(assertion, free)


def _as_assertion(tree: Tree[Value]) -> Assertion:
    if isinstance(tree, Leaf):
        rest = tree.outcome.assertion if isinstance(tree.outcome, Formula) else Pure(TRUE)
    else:
        yes, no = _as_assertion(tree.yes), _as_assertion(tree.no)
        rest = Branch(tree.test, yes, no)
    return conjoined([Pure(tree.guard), rest])
