"""What to write instead of the library calls and methods that people most often reach for."""

import ast
from collections.abc import Mapping
from types import ModuleType

_AS_ARGUMENT = "take the value as a parameter, as in `now: int`; a method must be deterministic"
_NO_OUTPUT = "remove it; output is no part of the state"
_PARTS = "keep the parts in a tuple or a record, and not in one string"
_AS_GIVEN = "take the string in that form as a parameter"
_BY_MODULE = {
    "bisect": "append and then sort, and find a position by `sum(x < v for x in xs)`",
    "heapq": "keep a set or a Counter, and take `min(...)` of it",
    "math": "use integers: `-(-a // b)` rounds up, and None can stand for infinity",
    "itertools": "write a loop or a comprehension",
    "functools": "write a loop or a comprehension",
    "re": "use `in`, startswith or endswith",
    "logging": "log in a statement of its own, as in `log.info(...)`, where `log` is a global",
    "warnings": _NO_OUTPUT,
    **dict.fromkeys(["datetime", "random", "secrets", "time", "uuid"], _AS_ARGUMENT),
}
_BY_BUILTIN = {
    "print": "print in a statement of its own",
    "round": "use integers: `(2 * a + b) // (2 * b)` rounds a / b to the nearest",
    "float": "use integers, and None for infinity",
    "pow": "use `**`",
    "hasattr": "use isinstance",
    "setattr": "assign the field by its name",
    **dict.fromkeys(["bin", "hex"], "test a bit with `n >> i & 1`"),
    **dict.fromkeys(["chr", "ord", "repr", "format"], _PARTS),
    **dict.fromkeys(["hash", "id"], "use the value itself as the key of a dict"),
}
_BY_METHOD = {
    "move_to_end": "keep the keys' order in a list: `order.remove(k)`, then `order.append(k)`",
    **dict.fromkeys(["acquire", "release"], "take a lock with `with`"),
    "find": "use `in`, startswith or endswith",
    **dict.fromkeys(["bit_count", "bit_length"], "keep a set of the positions, with len and max"),
    **dict.fromkeys(["format", "partition", "rpartition", "rsplit", "split"], _PARTS),
    **dict.fromkeys(["casefold", "lower", "lstrip", "rstrip", "strip", "upper"], _AS_GIVEN),
}


def rewrite_of(node: ast.AST, names: Mapping[str, object]) -> str:
    """For an expression that was refused. `names` are those of its module."""
    first = named = node.func if isinstance(node, ast.Call) else node
    while isinstance(first, ast.Attribute):
        first = first.value
    if isinstance(first, ast.Name) and (python := names.get(first.id)) is not None:
        is_module = isinstance(python, ModuleType)
        module = str(getattr(python, "__name__" if is_module else "__module__", "")).lstrip("_")
        if module == "builtins" and first is named:
            return _BY_BUILTIN.get(getattr(python, "__name__", ""), "")
        if module in _BY_MODULE:
            return _BY_MODULE[module]
    return _BY_METHOD.get(getattr(named, "attr", ""), "")
