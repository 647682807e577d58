"""What can be told of a function from its syntax alone."""

import ast
from collections.abc import Callable, Container, Iterable, Iterator, Sequence

from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.frontend.refusals import Refusals
from bridge.ir.spans import Span


def parameters_of(node: ast.FunctionDef | ast.Lambda) -> list[ast.arg]:
    return [*node.args.posonlyargs, *node.args.args, *node.args.kwonlyargs]


def returned_expressions(body: Iterable[ast.stmt]) -> list[ast.expr]:
    nodes = [node for statement in body for node in ast.walk(statement)]
    return [node.value for node in nodes if isinstance(node, ast.Return) and node.value]


def returns_booleans(body: Iterable[ast.stmt]) -> bool:
    """Whether some `return` plainly gives one."""

    def is_boolean(node: ast.expr) -> bool:
        match node:
            case ast.Compare() | ast.UnaryOp(ast.Not()) | ast.Constant(bool()):
                return True
            case ast.BoolOp(_, parts):
                return any(map(is_boolean, parts))
            case ast.IfExp(_, yes, no):
                return is_boolean(yes) or is_boolean(no)
        return False

    return any(map(is_boolean, returned_expressions(body)))


def conjuncts(test: ast.expr) -> list[ast.expr]:
    if isinstance(test, ast.BoolOp) and isinstance(test.op, ast.And):
        return [part for value in test.values for part in conjuncts(value)]
    return [test]


def walrus_targets(node: ast.AST) -> set[str]:
    """What `:=` assigns in the node's own expressions, leaving out the blocks under it."""
    own = [node] if isinstance(node, ast.expr) else list(ast.iter_child_nodes(node))
    inner = [part for child in own if isinstance(child, ast.expr) for part in ast.walk(child)]
    return {part.target.id for part in inner if isinstance(part, ast.NamedExpr)}


def statements_in(tree: ast.AST) -> list[ast.AST]:
    """What `ast.walk` gives, without the expressions, which are most of it."""
    nodes = [tree]
    for node in nodes:  # Grows as it goes.
        nodes += [part for part in ast.iter_child_nodes(node) if not isinstance(part, ast.expr)]
    return nodes


def own_nodes(nodes: Iterable[ast.AST]) -> Iterator[ast.AST]:
    """The nodes at every depth, without the insides of nested functions."""
    for node in nodes:
        yield node
        if not isinstance(node, ast.FunctionDef | ast.Lambda):
            yield from own_nodes(ast.iter_child_nodes(node))


def assigned_names(nodes: Iterable[ast.AST]) -> Iterator[str]:
    """The names that some code binds in its own scope."""
    for node in nodes:
        match node:
            case ast.Name(name, ast.Store() | ast.Del()):
                yield name
            case ast.MatchAs(name=str(name)) | ast.MatchStar(name=str(name)):
                yield name
            case ast.FunctionDef(name):
                yield name
                continue
            case ast.ExceptHandler(name=str(name)):
                yield name
            case ast.Lambda():
                continue
            case ast.comprehension():
                yield from assigned_names(node.ifs)
                continue
        yield from assigned_names(ast.iter_child_nodes(node))


def spelled_with(
    block: Sequence[ast.stmt], is_lock: Callable[[ast.expr], bool]
) -> Iterator[ast.stmt]:
    """The block, with `lock.acquire()` and a `try` that finally releases it as one `with`."""
    position = 0
    while position < len(block):
        joined = _as_with(*block[position : position + 2])
        is_joined = joined is not None and is_lock(joined.items[0].context_expr)
        yield joined if joined and is_joined else block[position]
        position += 1 + is_joined


def _as_with(first: ast.stmt, second: ast.stmt | None = None) -> ast.With | None:
    if not isinstance(second, ast.Try):
        return None
    match first, second.finalbody:
        case (
            ast.Expr(ast.Call(ast.Attribute(lock, "acquire"), [], [])),
            [ast.Expr(ast.Call(ast.Attribute(released, "release"), [], []))],
        ) if ast.dump(lock) == ast.dump(released):
            holder = lock.value if isinstance(lock, ast.Attribute) else lock
            if isinstance(holder, ast.Name) and holder.id not in assigned_names([second]):
                rest = ast.Try(second.body, second.handlers, second.orelse, [])
                body = [ast.copy_location(rest, second)] if second.handlers else second.body
                return ast.copy_location(ast.With([ast.withitem(lock)], [*body]), first)
    return None


def check_function(
    function: ast.FunctionDef | ast.Lambda,
    span: Callable[[ast.AST], Span],
    allowed: Container[type] = (),
) -> None:
    """Refuse what changes the meaning of a whole function, even from a line that never runs."""
    if variadic := function.args.vararg or function.args.kwarg:
        raise SpecError(
            "`*args` and `**kwargs` are not supported",
            span(variadic),
            "name each parameter; a decorator's wrapper must do so too",
        )
    refusals = Refusals()
    pending: list[tuple[ast.AST, int]] = [(function, 0)]
    while pending:
        node, depth = pending.pop()
        if depth > limits.NESTING and hasattr(node, "lineno"):
            message = f"this code is nested more than {limits.NESTING} deep, which is the limit"
            raise SpecError(message, span(node), "split it into several statements")
        if depth and type(node) in _REFUSED and type(node) not in allowed:
            what, hint = _REFUSED[type(node)]
            refusals.add(SpecError(f"{what} is not supported", span(node), hint))
        pending += [(child, depth + 1) for child in ast.iter_child_nodes(node)][::-1]
    refusals.raise_any()


_MOVE_OUT = "move it to the top level of the module"
_REFUSED: dict[type, tuple[str, str]] = {
    ast.Yield: ("`yield`", "return a value"),
    ast.YieldFrom: ("`yield from`", "return a value"),
    ast.Global: ("`global`", "keep all state in fields"),
    ast.Nonlocal: ("`nonlocal`", "keep all state in fields"),
    ast.TryStar: ("`except*`", "use `except`"),
    ast.Import: ("`import` inside a function", _MOVE_OUT),
    ast.ImportFrom: ("`import` inside a function", _MOVE_OUT),
    ast.FunctionDef: ("a nested function", _MOVE_OUT),
    ast.AsyncFunctionDef: ("a nested function", _MOVE_OUT),
    ast.ClassDef: ("a nested class", _MOVE_OUT),
}
