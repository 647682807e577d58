"""A claim as one expression over `s`, `a`, `b` and builtins, for a report to show."""

import ast
import builtins
import linecache
from functools import lru_cache

from bridge.ir.structures import Claim


def as_written(claim: Claim) -> str | None:
    """The user's own text, if the function is a lone `return` that needs nothing else."""
    linecache.checkcache(claim.span.file)
    for function in _functions("".join(linecache.getlines(claim.span.file))):
        first_line = min([function.lineno, *(node.lineno for node in function.decorator_list)])
        if function.name == claim.name and first_line <= claim.span.line <= function.lineno:
            return _expression(function)
    return None


@lru_cache(maxsize=16)
def _functions(source: str) -> list[ast.FunctionDef]:
    try:
        return [node for node in ast.parse(source).body if isinstance(node, ast.FunctionDef)]
    except (SyntaxError, ValueError):  # It has changed since it was loaded.
        return []


def _expression(function: ast.FunctionDef) -> str | None:
    match function.body[ast.get_docstring(function) is not None :]:
        case [ast.Return(ast.expr() as value)] if [p.arg for p in function.args.args] == [*"sab"]:
            names = [node for node in ast.walk(value) if isinstance(node, ast.Name)]
            bound = {name.id for name in names if isinstance(name.ctx, ast.Store)}
            free = {name.id for name in names} - bound - {*"sab"}
            if bound.isdisjoint("sab") and all(hasattr(builtins, name) for name in free):
                return ast.unparse(value)
    return None
