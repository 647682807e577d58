"""Rewrites `for i in range(n): ... table[i] ...` as a loop over `enumerate(table)`."""

import ast
from collections.abc import Iterator, Sequence

from bridge.frontend.objects.definitions import Evaluated, changed, copied, placed
from bridge.frontend.reading.syntax import assigned_names
from bridge.frontend.values.symbolic import Static

_SLOT = "slot'"


def indexed(body: Sequence[ast.stmt], index: str) -> Iterator[ast.expr]:
    """What the body subscripts with the index, and which is the same in every round."""
    assigned = set(assigned_names(body))
    for node in (node for statement in body for node in ast.walk(statement)):
        match node:
            case ast.Subscript(listed, ast.Name(name), ast.Load()) if name == index:
                root = listed
                while isinstance(root, ast.Attribute):
                    root = root.value
                if isinstance(root, ast.Name) and assigned.isdisjoint([root.id, index]):
                    yield listed


def over_slots(loop: ast.For, listed: ast.expr, items: ast.expr) -> ast.For:
    slot = f"{ast.unparse(listed)}[{ast.unparse(loop.target)}]"

    class Slots(ast.NodeTransformer):
        def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
            is_slot = ast.unparse(node) == slot
            return (
                placed(ast.Name(_SLOT, ast.Load()), node) if is_slot else self.generic_visit(node)
            )

    target = ast.Tuple([loop.target, ast.Name(_SLOT, ast.Store())], ast.Store())
    source = ast.Call(Evaluated(Static(enumerate), listed), [items], [])
    body = [Slots().visit(copied(statement)) for statement in loop.body]
    return changed(loop, target=placed(target, loop), iter=placed(source, loop.iter), body=body)
