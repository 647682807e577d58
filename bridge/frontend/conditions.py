"""Reads a condition from its text. The text is compiled and translated, but never run."""

import ast
from types import CodeType, FunctionType

from bridge.errors import SpecError
from bridge.frontend.formulas.models import translate_claim
from bridge.frontend.loaded import Loaded
from bridge.frontend.reading.sources import Sources
from bridge.ir.structures import Claim
from bridge.language.memory import Cell
from bridge.language.structures import Origin, StatedClaim

_FILE = "<condition>"
_TYPE_TESTS = {
    "type(x) is int": "isinstance(x, int) and not isinstance(x, bool)",
    "type(x) is bool": "isinstance(x, bool)",
    "type(x).__name__ == 'Cell'": "isinstance(x, Cell)",
}


def read_condition(loaded: Loaded, first: str, second: str, expression: str) -> Claim:
    """The claim that an expression over `s`, `a`, `b` and builtins makes about a pair."""
    sources = Sources()
    sources.classes, sources.is_printed = loaded.classes, True
    try:
        body = ast.unparse(_Idioms().visit(ast.parse(expression, mode="eval")))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise SpecError("this is not a Python expression") from None
    module = sources.add(_FILE, f"def condition(s, a, b):\n    return ({body})\n").compiled(_FILE)
    code = next(constant for constant in module.co_consts if isinstance(constant, CodeType))
    stated = StatedClaim(FunctionType(code, {"Cell": Cell}), first, second, Origin(_FILE, 1, 0, {}))
    return translate_claim(sources, loaded.shape, stated)


class _Idioms(ast.NodeTransformer):
    """Respells what printed guards use and specs may not: `type(x)`, and calling a lambda."""

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        match node.left:
            case ast.Call(_, [value], []) | ast.Attribute(ast.Call(_, [value], [])):
                shape = ast.unparse(node).replace(f"type({ast.unparse(value)})", "type(x)", 1)
                if shape in _TYPE_TESTS:
                    test = ast.parse(_TYPE_TESTS[shape], mode="eval").body
                    return _substituted(test, {"x": value})
        return node

    def visit_Call(self, node: ast.Call) -> ast.AST:
        self.generic_visit(node)
        match node:
            case ast.Call(
                ast.Lambda(ast.arguments([], names, None, [], [], None, []), body), args, []
            ):
                values = dict(zip([name.arg for name in names], args, strict=False))
                free = {
                    one.id for arg in args for one in ast.walk(arg) if isinstance(one, ast.Name)
                }
                if len(names) == len(args) and _bound(body).isdisjoint([*free, *values]):
                    return _substituted(body, values)
        return node


def _bound(expression: ast.AST) -> set[str]:
    names = [node for node in ast.walk(expression) if isinstance(node, ast.Name)]
    parameters = {node.arg for node in ast.walk(expression) if isinstance(node, ast.arg)}
    return parameters | {name.id for name in names if isinstance(name.ctx, ast.Store)}


def _substituted(expression: ast.AST, values: dict[str, ast.expr]) -> ast.AST:
    class Substitution(ast.NodeTransformer):
        def visit_Name(self, node: ast.Name) -> ast.AST:
            return values.get(node.id, node)

    result: ast.AST = Substitution().visit(expression)
    return result
