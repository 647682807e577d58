"""Tells whether a run in CPython took True for 1, or False for 0.

Among opaque values that is a stated difference, so such a run cannot count against a translation.
The code runs once more with its operands watched. Only a disagreement pays for this.
"""

import ast
import contextlib
import gc
import linecache
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence, Set, ValuesView
from types import CodeType, FunctionType
from typing import Any

from bridge.crosscheck.cpython import attempt

_WATCHER = "<operand>"  # No user's name can clash with it.
_SEARCHES = ("index", "count", "remove")  # The methods of a list that compare.
_KEYED = (Set, dict)


def conflates(action: Callable[[], object]) -> bool:
    """`action` runs functions of the user's, from the same start each time."""
    operands = _Operands()
    gc.unfreeze()  # A worker freezes what it inherits, which hides it from `get_referrers`.
    copies = operands.watched_copies(list(attempt(action).codes))
    with contextlib.ExitStack() as undo:
        for function in gc.get_referrers(*copies):
            if isinstance(function, FunctionType) and function.__code__ in copies:
                undo.callback(setattr, function, "__code__", function.__code__)
                undo.callback(function.__globals__.pop, _WATCHER, None)
                function.__code__ = copies[function.__code__]
                function.__globals__[_WATCHER] = operands.note
        attempt(action)
    return operands.have_twins


def expression_conflates(text: str, names: dict[str, Any]) -> bool:
    operands = _Operands()
    code = operands.compiled(text, "<condition>", "eval")
    attempt(lambda: eval(code, names | {_WATCHER: operands.note}))
    return operands.have_twins


class _Operands(ast.NodeTransformer):
    """Wraps the operands of whatever may compare values, and keeps what passes through them."""

    def __init__(self) -> None:
        self._atoms: defaultdict[int, set[tuple[bool, int]]] = defaultdict(set)  # By site.
        self._comparing: set[int] = set()  # The other sites compare only in a set or a dict.
        self._sites = 0

    @property
    def have_twins(self) -> bool:
        found = (self._atoms[site] for site in self._comparing)
        return any((not flag, number) in atoms for atoms in found for flag, number in atoms)

    def note(self, site: int, operand: object, *others: object) -> object:
        if isinstance(operand, _KEYED):
            self._comparing.add(site)
        self._atoms[site].update(_atoms((operand, *others)))
        return operand

    def compiled(self, text: str, file: str, mode: str) -> CodeType:
        tree = ast.fix_missing_locations(self.visit(ast.parse(text, file, mode)))
        code: CodeType = compile(tree, file, mode, dont_inherit=True, optimize=0)
        return code

    def watched_copies(self, codes: Sequence[CodeType]) -> dict[CodeType, CodeType]:
        def place(code: CodeType) -> object:
            return code.co_filename, code.co_firstlineno, code.co_qualname, code.co_freevars

        copies: dict[object, CodeType] = {}
        for file in dict.fromkeys(code.co_filename for code in codes):
            linecache.checkcache(file)
            module = self.compiled("".join(linecache.getlines(file)), file, "exec")
            copies |= {place(copy): copy for copy in _nested(module)}
        return {code: copies[place(code)] for code in codes if place(code) in copies}

    def generic_visit(self, node: ast.AST) -> ast.AST:
        super().generic_visit(node)
        self._sites += 1
        compares = True
        match node:
            case ast.Compare():
                node.left, *node.comparators = self._each([node.left, *node.comparators])
                compares = any(
                    isinstance(op, ast.Eq | ast.NotEq | ast.In | ast.NotIn) for op in node.ops
                )
            case ast.Set():
                node.elts = self._each(node.elts)
            case ast.SetComp():
                node.elt = self._watched(node.elt)
            case ast.DictComp():
                node.key = self._watched(node.key)
            case ast.Dict():
                for i, key in enumerate(node.keys):
                    if key is None:
                        node.values[i] = self._watched(node.values[i])
                    else:
                        node.keys[i] = self._watched(key)
            case ast.Match():
                patterns = [part for case in node.cases for part in ast.walk(case.pattern)]
                literals = [part.value for part in patterns if isinstance(part, ast.MatchValue)]
                node.subject = self._watched(node.subject, *literals)
            case ast.Call(ast.Attribute() as function):
                function.value, *node.args = self._each([function.value, *node.args])
                compares = function.attr in _SEARCHES
            case ast.Call(ast.Name("set" | "frozenset" | "dict")):
                node.args = self._each(node.args)
            case ast.Subscript() if not isinstance(node.slice, ast.Slice):
                node.value, node.slice = self._each([node.value, node.slice])
                compares = False
            case ast.BinOp():
                node.left, node.right = self._each([node.left, node.right])
                compares = False
            case ast.AugAssign(op=ast.BitOr() | ast.BitAnd() | ast.BitXor() | ast.Sub()):
                if not any(
                    isinstance(part, ast.Subscript | ast.Call) for part in ast.walk(node.target)
                ):
                    before = ast.parse(ast.unparse(node.target), mode="eval").body
                    node.value = self._watched(node.value, before)
                compares = False
        if compares:
            self._comparing.add(self._sites)
        return node

    def _each(self, operands: Iterable[ast.expr]) -> list[ast.expr]:
        return list(map(self._watched, operands))

    def _watched(self, operand: ast.expr, *others: ast.expr) -> ast.expr:
        if isinstance(operand, ast.Starred):
            operand.value = self._watched(operand.value)
            return operand
        if isinstance(operand, ast.GeneratorExp):
            operand.elt = self._watched(operand.elt)
            return operand
        args = [ast.Constant(self._sites), operand, *others]
        return ast.copy_location(ast.Call(ast.Name(_WATCHER, ast.Load()), args, []), operand)


def _atoms(value: object) -> Iterator[tuple[bool, int]]:
    """Each 0, 1, False and True in a value, with whether it is a boolean."""
    if isinstance(value, int):
        if value in (0, 1):
            yield isinstance(value, bool), int(value)
    elif isinstance(value, range):
        yield from ((False, number) for number in (0, 1) if number in value)
    elif isinstance(value, (tuple, list, ValuesView, *_KEYED)):
        for item in value.items() if isinstance(value, dict) else value:
            yield from _atoms(item)


def _nested(code: CodeType) -> Iterator[CodeType]:
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield constant
            yield from _nested(constant)
