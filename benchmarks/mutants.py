"""Small changes to the heap code or the plain classes of a spec, one at a time."""

import ast
import copy
import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from bridge import frontend
from bridge.frontend import Loaded

Variants = Callable[[ast.AST], Iterator[ast.AST]]

_OTHER_OPERATORS: dict[type[ast.AST], list[type[ast.AST]]] = {
    ast.Eq: [ast.NotEq],
    ast.NotEq: [ast.Eq],
    ast.Is: [ast.IsNot],
    ast.IsNot: [ast.Is],
    ast.Lt: [ast.LtE, ast.Gt],
    ast.LtE: [ast.Lt, ast.GtE],
    ast.Gt: [ast.GtE, ast.Lt],
    ast.GtE: [ast.Gt, ast.LtE],
    ast.And: [ast.Or],
    ast.Or: [ast.And],
    ast.Add: [ast.Sub],
    ast.Sub: [ast.Add],
}
_ANNOTATIONS = ("requires", "ensures", "invariant")
_LEFT_ALONE = ("layout", "__repr__", "__str__")
_RARE = 7_654_321


@dataclass(frozen=True)
class Mutant:
    spec: Path
    path: Path  # The file that is changed.
    structure: str
    line: int
    change: str
    source: str

    def __str__(self) -> str:
        return f"{self.path.name}:{self.line} {self.structure}: {self.change}"


def mutants(spec: Path) -> Iterator[Mutant]:
    module = ast.parse(spec.read_text(encoding="utf-8"))
    for cls in module.body:
        # A composite names no model: its own is derived from its code, and changes along with it.
        if isinstance(cls, ast.ClassDef) and any(k.arg == "model" for k in cls.keywords):
            fields = [ast.unparse(s.target) for s in cls.body if isinstance(s, ast.AnnAssign)]
            yield from _of_classes(spec, spec, module, cls.name, [cls], partial(_root, fields))
    for loaded in _plain_classes(spec):
        assert loaded.structure.heap is not None
        names = {base.__name__ for cls in loaded.object_classes for base in cls.__mro__}
        further = partial(_in_plain_class, [cls.fields for cls in loaded.structure.heap.classes])
        for path in (path for path in loaded.sources if path.is_relative_to(spec.parent)):
            module = ast.parse(path.read_text(encoding="utf-8"))
            classes = [c for c in module.body if isinstance(c, ast.ClassDef) and c.name in names]
            yield from _of_classes(spec, path, module, loaded.structure.name, classes, further)


def _plain_classes(spec: Path) -> list[Loaded]:
    """A library's file has none of its own: its classes are mutated through their spec."""
    if "@abstraction" not in spec.read_text(encoding="utf-8"):
        return []
    return [loaded for loaded in frontend.load([spec]) if loaded.object_classes]


def _of_classes(
    spec: Path,
    path: Path,
    module: ast.Module,
    structure: str,
    classes: list[ast.ClassDef],
    further: Variants,
) -> Iterator[Mutant]:
    seen = {ast.unparse(module)}
    for function in (member for cls in classes for member in cls.body):
        if isinstance(function, ast.FunctionDef) and function.name not in _LEFT_ALONE:
            for old, new in _replacements(function, further):
                if (source := _with(module, old, new)) not in seen:
                    seen.add(source)
                    change = f"{_brief(old)} => {_brief(new)}"
                    yield Mutant(spec, path, structure, old[0].lineno, change, source)


def _brief(nodes: list[ast.AST]) -> str:
    return "; ".join(ast.unparse(node).splitlines()[0] for node in nodes)


def _with(module: ast.Module, old: list[ast.AST], new: list[ast.AST]) -> str:
    """A deep copy takes whatever its memo holds in place of the original."""
    memo = {id(node): replacement for node, replacement in zip(old, new, strict=True)}
    return ast.unparse(copy.deepcopy(module, memo))


def _code(node: ast.AST) -> Iterator[ast.AST]:
    """The nodes that run, which leaves out annotations and the text of exceptions."""
    match node:
        case ast.Expr(ast.Call(ast.Name(name))) if name in _ANNOTATIONS:
            return
        case ast.Expr(ast.Constant()):
            return
    yield node
    if isinstance(node, ast.AnnAssign):
        yield from (inner for part in filter(None, [node.value]) for inner in _code(part))
    elif isinstance(node, ast.FunctionDef):
        yield from (inner for statement in node.body for inner in _code(statement))
    elif not isinstance(node, ast.Raise):
        yield from (inner for child in ast.iter_child_nodes(node) for inner in _code(child))


def _replacements(
    function: ast.FunctionDef, further: Variants
) -> Iterator[tuple[list[ast.AST], list[ast.AST]]]:
    nodes = list(_code(function))
    parameters = [arg.arg for arg in function.args.args[1:]]
    stored = [n.id for n in nodes if isinstance(n, ast.Name) and isinstance(n.ctx, ast.Store)]
    names = list(dict.fromkeys(parameters + stored))
    for node in nodes[1:]:
        yield from (([node], [new]) for new in (*_variants(node, names), *further(node)))
    for node in nodes:
        for block in getattr(node, "body", None), getattr(node, "orelse", None):
            running = [s for s in block if s in nodes] if isinstance(block, list) else []
            for one, other in itertools.pairwise(running):
                yield [one, other], [other, one]
    for node in nodes:
        if isinstance(node, ast.If):
            for name in parameters:
                # Wrong for one value in millions.
                rare = ast.parse(f"({ast.unparse(node.test)}) != ({name} == {_RARE})", mode="eval")
                yield [node.test], [rare.body]


def _changed(node: ast.AST, **fields: object) -> ast.AST:
    new = copy.copy(node)
    vars(new).update(fields)
    return new


def _following(options: list[str], current: str) -> list[str]:
    after = options.index(current) + 1
    return [*options[after:], *options[: after - 1]][:1]


def _variants(node: ast.AST, names: list[str]) -> Iterator[ast.AST]:
    match node:
        case ast.Compare(_, [op]):
            yield from (_changed(node, ops=[new()]) for new in _OTHER_OPERATORS.get(type(op), ()))
        case ast.BoolOp(op) | ast.BinOp(_, op) | ast.AugAssign(_, op):
            yield from (_changed(node, op=new()) for new in _OTHER_OPERATORS.get(type(op), ()))
        case ast.Constant(bool(flag)):
            yield ast.Constant(not flag)
        case ast.Constant(int(number)):
            yield from (ast.Constant(number + 1), ast.Constant(number - 1))
        case ast.Name(name, ast.Load()) if name in names:
            yield from map(ast.Name, _following(names, name))
        case ast.Tuple([first, *middle, last]):
            yield _changed(node, elts=[last, *middle, first])
        case ast.IfExp(_, yes, no):
            yield _changed(node, body=no, orelse=yes)
        case ast.While(test, body, []):
            yield ast.If(test, body, [])
    if isinstance(node, ast.stmt):
        yield ast.Pass()
    if isinstance(node, ast.Assign):
        yield _changed(node, value=ast.Constant(None))


def _root(fields: list[str], node: ast.AST) -> Iterator[ast.AST]:
    match node:
        case ast.Attribute(ast.Name("self"), name) if name in fields:
            yield from (_changed(node, attr=other) for other in _following(fields, name))


def _in_plain_class(classes: list[tuple[str, ...]], node: ast.AST) -> Iterator[ast.AST]:
    """Another field of the same class, a link too few, a lost `not`, and an index that is off."""
    match node:
        case ast.Attribute(owner, name, context):
            for fields in (list(fields) for fields in classes if name in fields):
                yield from (_changed(node, attr=other) for other in _following(fields, name))
                if isinstance(context, ast.Load):
                    yield owner
        case ast.UnaryOp(ast.Not(), operand) | ast.BinOp(operand, ast.Mod() | ast.FloorDiv()):
            yield operand
        case ast.Subscript(_, index) if not isinstance(index, ast.Slice | ast.Constant):
            for op in ast.Add(), ast.Sub():
                yield _changed(node, slice=ast.BinOp(index, op, ast.Constant(1)))
