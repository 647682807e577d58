"""Reads constructors for what would break the theorems on any branch, however rarely taken."""

import ast
from collections.abc import Iterator
from itertools import combinations
from types import FunctionType

from bridge.errors import SpecError
from bridge.frontend.constructors import faults
from bridge.frontend.reading.classes import Declared
from bridge.frontend.reading.members import CONSTRUCTORS
from bridge.frontend.reading.sources import Definition, Sources
from bridge.language.locks import kind_made_by, kind_of_lock
from bridge.language.structures import Declaration

_Store = tuple[str, ast.AST, ast.expr | None]  # An attribute, the place, and the value if known.
_SETTERS = ("setattr", "__setattr__")


def scan(declared: Declared, sources: Sources, mutable: dict[str, type | None]) -> None:
    """`mutable` has the fields that must not share an object, with their classes if known."""
    for definition in _constructors(declared, sources):
        scanner = _Scanner(declared, sources, definition)
        scanner.check_constants()
        scanner.check_fields(mutable)


def _functions(member: object) -> list[FunctionType]:
    parts = [member, *(getattr(member, name, None) for name in ("__func__", "fget", "fset"))]
    return [part for part in parts if isinstance(part, FunctionType)]


def _constructors(declared: Declared, sources: Sources) -> Iterator[Definition]:
    """With class and static methods, which may be factories, and all that they call."""
    members = [
        (name, member)
        for base in declared.cls.__mro__
        if base is not Declaration
        for name, member in vars(base).items()
    ]
    pending = [
        function
        for name, member in members
        if name in CONSTRUCTORS
        or (isinstance(member, classmethod | staticmethod) and name[:2] != "__")
        for function in _functions(member)
    ]
    for function in pending:  # Grows as it goes.
        is_ours = str(function.__module__).startswith("bridge.")
        if is_ours or sources.is_standard(function) or sources.is_translated(function):
            continue
        if definition := sources.syntax(function):
            yield definition
            nodes = list(ast.walk(definition.node))
            attributes = {definition.mangled(n.attr) for n in nodes if isinstance(n, ast.Attribute)}
            named = [definition.outer_names.get(n.id) for n in nodes if isinstance(n, ast.Name)]
            named += [member for name, member in members if name in attributes]
            found = [f for one in named if isinstance(one, _CALLABLE) for f in _functions(one)]
            pending += [f for f in dict.fromkeys(found) if f not in pending]


_CALLABLE = (FunctionType, classmethod, staticmethod, property)


class _Scanner:
    def __init__(self, declared: Declared, sources: Sources, definition: Definition) -> None:
        self._declared = declared
        self._constants = sources.constants
        self._definition = definition
        self._nodes = [node for statement in definition.body for node in ast.walk(statement)]
        self._assigned = {
            target: value for node in self._nodes for target, value in _assignments(node)
        }

    def _error(self, node: ast.AST, fault: faults.Fault) -> SpecError:
        return SpecError(fault.message, self._definition.source.span(node), fault.hint)

    def _stores(self) -> Iterator[_Store]:
        for node in self._nodes:
            match node:
                case ast.Attribute(_, name, ast.Store() | ast.Del()):
                    yield self._definition.mangled(name), node, self._assigned.get(node)
                case ast.Subscript(inner, ast.Constant(str(name)), ast.Store()) if _is_vars(inner):
                    yield name, node, self._assigned.get(node)
                case ast.Call(callee, [*_, ast.Constant(str(name)), value]) if (
                    _name(callee) in _SETTERS
                ):
                    yield name, node, value
                case ast.Call(callee, _, keywords) if self._is_constructor(callee):
                    yield from (
                        (k.arg, k, k.value)
                        for k in keywords
                        if k.arg in self._declared.fields and k.arg
                    )

    def _is_constructor(self, callee: ast.expr) -> bool:
        return _name(callee) in ("cls", "__init__", self._declared.name)

    def check_constants(self) -> None:
        cls, members = self._declared.cls, self._declared.members
        read = {name for owner, name in self._constants.members if owner is cls}
        fixed = faults.fixed_members(self._declared, self._constants)
        for name, node, value in self._stores():
            if name in cls.__locks__:
                if self._renews_lock(name, value):
                    continue
                raise self._error(node, faults.no_lock(name))
            owner = node.value if isinstance(node, ast.Attribute) else None
            is_outer = isinstance(owner, ast.Call) or _name(owner) in (
                "cls",
                "__class__",
                *self._definition.outer_names,
            )
            if (
                name in fixed
                or name == "__class__"
                or (is_outer and name in self._constants.attributes)
            ):
                raise self._error(node, faults.shadowed(name))
        constants = sorted(name for name in read if not hasattr(members.get(name), "__get__"))
        for node in self._nodes:
            if isinstance(node, ast.Global | ast.Nonlocal):
                for name in self._constants.globals.intersection(node.names):
                    raise self._error(node, faults.shadowed(name))
            elif constants and _sets_any_attribute(node):
                raise self._error(node, faults.shadowed(constants[0]))

    def _renews_lock(self, name: str, value: ast.expr | None) -> bool:
        """Whether it puts a new lock, which nothing else gets, where the class has one like it."""
        if not isinstance(value, ast.Call):
            return False
        kind = kind_of_lock(self._declared.members[name])
        is_alone = list(self._assigned.values()).count(value) == 1
        return is_alone and kind_made_by(self._resolved(value.func)) == kind

    def check_fields(self, mutable: dict[str, type | None]) -> None:
        held: list[tuple[str, ast.AST, set[object]]] = []
        for name, node, value in self._stores():
            if name in mutable and value:
                origins = self._origins(value, set())
                held.append((name, node, origins))
                for origin in origins:
                    self._check_origin(name, mutable[name], node, origin)
        for (one, _, first), (other, node, second) in combinations(held, 2):
            if one != other and first & second:
                raise self._error(node, faults.shared(f"`{one}`", f"`{other}`"))

    def _check_origin(self, name: str, cls: type | None, node: ast.AST, origin: object) -> None:
        if origin in self._declared.fields and origin != name:
            raise self._error(node, faults.shared(f"`{origin}`", f"`{name}`"))
        if origin in self._constants.collections:
            raise self._error(node, faults.shared(f"`{name}`", faults.CONSTANT))
        made = self._resolved(origin.func) if isinstance(origin, ast.Call) else None
        if cls and isinstance(made, type) and made is not cls:
            raise self._error(node, faults.wrong_class(name, made, cls.__name__))

    def _resolved(self, node: ast.expr) -> object:
        if isinstance(node, ast.Attribute):
            return getattr(self._resolved(node.value), node.attr, None)
        is_outer = isinstance(node, ast.Name) and node.id not in self._definition.local_names
        return self._definition.outer_names.get(_name(node)) if is_outer else None

    def _origins(self, node: ast.expr, visited: set[str]) -> set[object]:
        """Where an expression's object may come from: a field, a local, a constant or a node."""
        parts: list[ast.expr] = []
        found: set[object] = set()
        match node:
            case ast.Constant():
                pass
            case ast.IfExp(_, yes, no):
                parts = [yes, no]
            case ast.BoolOp(_, values):
                parts = values
            case ast.NamedExpr(_, value):
                parts = [value]
            case ast.Attribute(_, name) if name in self._declared.fields:
                found = {name}
            case ast.Name(name) if name in self._definition.local_names:
                found = {("local", name)}
                if name not in visited:
                    parts = [
                        value
                        for target, value in self._assigned.items()
                        if isinstance(target, ast.Name) and target.id == name
                    ]
                visited.add(name)
            case ast.Name() | ast.Attribute() if (python := self._resolved(node)) is not None:
                found = {id(python)}
            case _:
                found = {node}
        return found.union(*(self._origins(part, visited) for part in parts))


def _assignments(node: ast.AST) -> Iterator[tuple[ast.expr, ast.expr]]:
    match node:
        case ast.Assign(targets, value):
            for target in targets:
                yield from _paired(target, value)
        case ast.AnnAssign(target, _, ast.expr() as value) | ast.NamedExpr(target, value):
            yield target, value


def _paired(target: ast.expr, value: ast.expr) -> Iterator[tuple[ast.expr, ast.expr]]:
    if isinstance(target, ast.Tuple | ast.List) and isinstance(value, ast.Tuple | ast.List):
        for part, piece in zip(target.elts, value.elts, strict=False):
            yield from _paired(part, piece)
    else:
        yield target, value


def _name(node: ast.AST | None) -> str:
    return node.id if isinstance(node, ast.Name) else getattr(node, "attr", "")


def _is_vars(node: ast.expr) -> bool:
    return _name(node) == "__dict__" or (isinstance(node, ast.Call) and _name(node.func) == "vars")


def _sets_any_attribute(node: ast.AST) -> bool:
    match node:
        case ast.Call(callee, [*_, name, _]) if _name(callee) in _SETTERS:
            return not isinstance(name, ast.Constant)
        case ast.Call(ast.Attribute(inner, "update" | "setdefault")):
            return _is_vars(inner)
        case ast.Subscript(inner, name, ast.Store()):
            return _is_vars(inner) and not isinstance(name, ast.Constant)
        case ast.Attribute(_, "__dict__", ast.Store()):
            return True
    return False
