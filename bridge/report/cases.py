"""Lays a long condition out by cases. Only its spaces change."""

import ast
from collections.abc import Iterator

_WIDTH = 72


def by_cases(condition: str) -> str:
    """A part that is too wide has a line for each operand of its `or`, `and` or `if`."""
    text = condition.encode()  # The parser counts bytes.
    try:
        breaks = sorted(_breaks(ast.parse(condition, mode="eval").body, text, 0))
    except (SyntaxError, RecursionError, MemoryError):
        return condition
    lines, start, depth = [], 0, 0
    for end, next_depth in [*breaks, (len(text), 0)]:
        lines.append("    " * depth + text[start:end].decode().strip())
        start, depth = end, next_depth
    return "\n".join(lines)


def _breaks(node: ast.AST, text: bytes, depth: int) -> Iterator[tuple[int, int]]:
    """Where each new line starts, and how deep it is."""
    if isinstance(node, ast.expr) and (node.end_col_offset or 0) - node.col_offset <= _WIDTH:
        return
    before: list[tuple[ast.expr, bytes]] = []
    if isinstance(node, ast.BoolOp):
        word = b" or " if isinstance(node.op, ast.Or) else b" and "
        before = [(operand, word) for operand in node.values[:-1]]
    elif isinstance(node, ast.IfExp):
        before = [(node.body, b" if "), (node.test, b" else ")]
    yield from ((text.index(word, operand.end_col_offset), depth) for operand, word in before)
    for child in ast.iter_child_nodes(node):
        is_chained = isinstance(child, ast.IfExp) and child is getattr(node, "orelse", None)
        yield from _breaks(child, text, depth + (bool(before) and not is_chained))
