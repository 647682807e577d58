"""The syntax of a plain class's functions, with generators and generated methods spelled out."""

from __future__ import annotations

import ast
import copy
import dataclasses
import inspect
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from types import FunctionType
from typing import Any, TypeVar

from bridge.errors import SpecError
from bridge.frontend.objects import members, prelude
from bridge.frontend.reading.sources import Definition, Source, Sources
from bridge.frontend.reading.syntax import assigned_names, check_function, own_nodes
from bridge.frontend.reading.value_classes import is_generated
from bridge.frontend.values.symbolic import Frame, Value
from bridge.ir.spans import Span

Node = TypeVar("Node", bound=ast.AST)
Comprehension = ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp
ITEMS = "<items>"  # The parameter of a comprehension's generator.
_ALLOWED = (ast.Yield, ast.YieldFrom, ast.FunctionDef, ast.Nonlocal)


class Evaluated(ast.expr):
    """Stands in a syntax tree for an expression that has been evaluated already."""

    _fields = ()

    def __init__(self, value: Value, place: ast.AST) -> None:
        super().__init__()
        self.known = value
        ast.copy_location(self, place)


@dataclass(frozen=True, eq=False)
class Generator:
    """A generator that has not started. It runs where it is consumed, and only once."""

    definition: Definition
    arguments: dict[str, Value]
    parent: Frame | None = None


@dataclass(frozen=True, eq=False)
class Inner(Definition):
    """A nested function, a lambda or a comprehension. Its `function` is the one around it."""

    outer: Definition

    @property
    def name(self) -> str:
        return getattr(self.node, "name", "<lambda>")

    @cached_property
    def own_names(self) -> frozenset[str]:
        nodes = own_nodes(self.body)
        shared = [name for node in nodes if isinstance(node, ast.Nonlocal) for name in node.names]
        return frozenset([*(p.arg for p in self.parameters), *assigned_names(self.body)]) - {
            *shared
        }

    @cached_property
    def local_names(self) -> frozenset[str]:
        return self.own_names | self.outer.local_names


class _Elsewhere(Source):
    """Code that the user did not write is reported at the user's line that it stands for."""

    def __init__(self, place: Span) -> None:
        super().__init__(place.file, "")
        self._place = place

    def span(self, node: ast.AST) -> Span:
        return self._place


def placed(node: Node, place: ast.AST) -> Node:
    return ast.fix_missing_locations(ast.copy_location(node, place))


def changed(node: Node, **parts: object) -> Node:
    twin = copy.copy(node)
    vars(twin).update(parts)
    return twin


def copied(node: Node) -> Node:
    """A copy of the whole tree. Unlike `deepcopy`, it shares the values that are held in it."""

    def part(held: object) -> object:
        if isinstance(held, list):
            return [part(one) for one in held]
        return copied(held) if isinstance(held, ast.AST) else held

    twin = ast.AST.__new__(type(node))
    vars(twin).update({name: part(held) for name, held in vars(node).items()})
    return twin


def _function(name: str, parameter: str, body: list[ast.stmt], place: ast.AST) -> ast.FunctionDef:
    parameters = ast.arguments([], [ast.arg(parameter)], None, [], [], None, [])
    made = ast.parse("def f(): pass").body[0]
    assert isinstance(made, ast.FunctionDef)
    return placed(changed(made, name=name, args=parameters, body=body), place)


class _Delegation(ast.NodeTransformer):
    def visit_Expr(self, node: ast.Expr) -> ast.stmt:
        if not isinstance(node.value, ast.YieldFrom):
            return node
        passed = ast.Expr(ast.Yield(ast.Name("item'", ast.Load())))
        return placed(ast.For(ast.Name("item'", ast.Store()), node.value.value, [passed], []), node)


def _stops(node: ast.AST) -> bool:
    raised = node.exc if isinstance(node, ast.Raise) else None
    raised = raised.func if isinstance(raised, ast.Call) else raised
    return isinstance(raised, ast.Name) and raised.id == "StopIteration"


def _reused_handler(function: ast.AST) -> ast.ExceptHandler | None:
    """One whose `as` name is also a variable, which CPython deletes when the handler ends."""
    for scope in ast.walk(function):
        if isinstance(scope, ast.FunctionDef):
            handlers = [n for n in own_nodes(scope.body) if isinstance(n, ast.ExceptHandler)]
            bound = Counter(assigned_names(scope.body))
            bound.update(part.arg for part in ast.walk(scope.args) if isinstance(part, ast.arg))
            shared = (part for part in ast.walk(scope) if isinstance(part, ast.Nonlocal))
            bound.update(name for part in shared for name in part.names)
            bound.subtract(one.name for one in handlers if one.name)
            if reused := next((one for one in handlers if one.name and bound[one.name]), None):
                return reused
    return None


class _Stepping(ast.NodeTransformer):
    """Makes the body of `__next__` one round of a generator's loop."""

    def visit_Raise(self, node: ast.Raise) -> ast.stmt:
        return placed(ast.Return(None), node) if _stops(node) else node

    def visit_Return(self, node: ast.Return) -> list[ast.stmt]:
        given = ast.Expr(ast.Yield(node.value or ast.Constant(None)))
        return [placed(given, node), placed(ast.Continue(), node)]


class ClassSources(Sources):
    """Shares the text of the files, and lets functions yield and nest."""

    def __init__(self, shared: Sources) -> None:
        super().__init__()
        self._shared = shared
        self.constants, self.classes, self.scopes = shared.constants, shared.classes, shared.scopes
        self._made: dict[object, Any] = {}

    def __getitem__(self, file: str) -> Source:
        return self._shared[file]

    def _find(self, function: FunctionType) -> Definition:
        found = self._spelled_out(function)
        nodes = list(ast.walk(found.node))
        if stop := next(filter(_stops, nodes), None):
            hint = "raise it in the body of `__next__`, and let a loop call that"
            raise SpecError("StopIteration cannot be raised here", found.source.span(stop), hint)
        has_handlers = any(isinstance(node, ast.ExceptHandler) for node in nodes)
        if has_handlers and (handler := _reused_handler(found.node)):
            message = f"`{handler.name}` names both an exception and a variable"
            raise SpecError(message, found.source.span(handler), "rename one of them")
        return found

    def _spelled_out(self, function: FunctionType) -> Definition:
        if (found := self.syntax(function)) is None:
            return super()._find(function)
        check_function(found.node, found.source.span, _ALLOWED)
        return dataclasses.replace(found, node=_Delegation().visit(copied(found.node)))

    def built_in(self, function: object, place: Span) -> Definition:
        """A function of the prelude."""
        assert isinstance(function, FunctionType)
        return Definition(function, self.definition(function).node, _Elsewhere(place), self)

    def inner(self, node: ast.FunctionDef | ast.Lambda, outer: Definition) -> Inner:
        made: Inner = self._made.setdefault(
            node, Inner(outer.function, node, outer.source, self, outer)
        )
        return made

    def comprehension(self, node: Comprehension, outer: Definition) -> Inner:
        """The generator of its items, which takes what the first clause goes through."""
        if node not in self._made:
            is_dict = isinstance(node, ast.DictComp)
            item = ast.Tuple([node.key, node.value], ast.Load()) if is_dict else node.elt  # type: ignore[union-attr]
            body: ast.stmt = ast.Expr(ast.Yield(item))
            for clause in reversed(node.generators):
                for test in reversed(clause.ifs):
                    body = ast.If(test, [body], [])
                is_first = clause is node.generators[0]
                source = ast.Name(ITEMS, ast.Load()) if is_first else clause.iter
                body = ast.For(clause.target, source, [body], [])
            if walrus := next((n for n in ast.walk(node) if isinstance(n, ast.NamedExpr)), None):
                raise SpecError(
                    "`:=` is not supported here", outer.source.span(walrus), "use a loop"
                )
            self._made[node] = self.inner(_function("<generator>", ITEMS, [body], node), outer)
        made: Inner = self._made[node]
        return made

    def stepping(self, step: FunctionType) -> Definition:
        """The generator of what calls of a `__next__` return."""
        if step not in self._made:
            found = self._spelled_out(step)
            for loop in own_nodes(found.body):
                inside = own_nodes(loop.body) if isinstance(loop, ast.For | ast.While) else ()
                if inner := next((node for node in inside if isinstance(node, ast.Return)), None):
                    message = "`__next__` cannot return from inside a loop"
                    raise SpecError(message, found.source.span(inner), "use `break`")
            ending = placed(ast.Return(None), found.node)
            round_ = _Stepping().visit(ast.While(ast.Constant(True), [*found.body, ending], []))
            body = [placed(round_, found.node)]
            node = _function(found.name, found.parameters[0].arg, body, found.node)
            self._made[step] = dataclasses.replace(found, node=node)
        made: Definition = self._made[step]
        return made

    def member(self, cls: type, name: str, place: Span, after: type | None = None) -> object:
        """As `members.find`, but the `__init__` of a dataclass is written out."""
        found = members.find(cls, name, after)
        if name != "__init__" or not is_generated(found):
            return found
        if found not in self._made:
            owner = next(base for base in cls.__mro__ if vars(base).get(name) is found)
            self._made[found] = self._initializer(owner, members.span_of(owner, self) or place)
        return self._made[found]

    def _initializer(self, cls: Any, place: Span) -> FunctionType:
        """A field with a factory is left out of the parameters, so it cannot be passed."""
        names: dict[str, Any] = {"__name__": cls.__module__}
        written, lines = ["self"], []
        fields = {field.name: field for field in dataclasses.fields(cls)}
        parameters = list(inspect.signature(cls.__init__).parameters.values())[1:]
        for parameter in parameters:
            field = fields.get(parameter.name)
            is_made = field and field.default_factory is not dataclasses.MISSING
            if (is_made or parameter.kind is parameter.KEYWORD_ONLY) and "*" not in written:
                written.append("*")
            if not is_made:
                names[f"default_{parameter.name}"] = parameter.default
                default = (
                    "" if parameter.default is parameter.empty else f"=default_{parameter.name}"
                )
                written.append(parameter.name + default)
        for name, field in fields.items():
            if field.default_factory is not dataclasses.MISSING:
                names[f"new_{name}"] = field.default_factory
                lines.append(f"self.{name} = new_{name}()")
            elif field.init or field.default is not dataclasses.MISSING:
                names[f"default_{name}"] = field.default
                lines.append(f"self.{name} = {name if field.init else f'default_{name}'}")
        if hasattr(cls, "__post_init__"):
            passed = [parameter.name for parameter in parameters if parameter.name not in fields]
            lines.append(f"self.__post_init__({', '.join(passed)})")
        heading = ", ".join(written[:-1] if written[-1] == "*" else written)
        tree = ast.parse(f"def __init__({heading}): {'; '.join(lines) or 'pass'}")
        exec(compile(tree, "<string>", "exec"), names)
        function: FunctionType = names["__init__"]
        function.__annotations__ = {name: field.type for name, field in fields.items()}
        assert isinstance(tree.body[0], ast.FunctionDef)
        self._definitions[function] = Definition(function, tree.body[0], _Elsewhere(place), self)
        return function


def is_built_in(definition: Definition) -> bool:
    return definition.function.__module__ == prelude.__name__
