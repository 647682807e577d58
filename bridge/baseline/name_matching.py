"""Matches a baseline's names with today's. A guess is safe, as the conditions are then compared."""

import ast
from collections.abc import Callable, Iterable, Mapping, Sequence

from bridge.baseline.stored_reports import Signature, StoredStructure
from bridge.ir.structures import Binding, Model, Structure
from bridge.ir.types import describe_type


def structures(stored: Sequence[StoredStructure], current: Sequence[Structure]) -> dict[str, str]:
    """A new structure stands for a lost one that had its model, or else its methods."""
    old, new = {one.name: one for one in stored}, {one.name: one.model for one in current}
    return _matched(
        old,
        new,
        lambda was, now: (old[was].model or was) == new[now].name,
        lambda was, now: old[was].methods.keys() == {one.name for one in new[now].methods},
    )


def methods(stored: StoredStructure, model: Model) -> dict[str, str]:
    """A new method stands for a lost one with its parameters' types, at best in its place."""
    new = [method.name for method in model.methods]

    def is_alike(was: str, now: str) -> bool:
        types = list(_signature(model.method(now).parameters).values())
        return (known := stored.methods[was]) is not None and list(known.values()) == types

    def is_in_place(was: str, now: str) -> bool:
        return list(stored.methods).index(was) == new.index(now) and is_alike(was, now)

    return _matched(stored.methods, new, is_in_place, is_alike)


def bindings(stored: Signature, current: Iterable[Binding]) -> dict[str, str]:
    """A new field or parameter stands for a lost one of its type, at best in its place."""
    new = _signature(current)

    def is_alike(was: str, now: str) -> bool:
        return stored[was] == new[now]

    def is_in_place(was: str, now: str) -> bool:
        return list(stored).index(was) == list(new).index(now) and is_alike(was, now)

    return _matched(stored, new, is_in_place, is_alike)


def _signature(bindings: Iterable[Binding]) -> Signature:
    return {binding.name: describe_type(binding.type) for binding in bindings}


def _matched(
    old: Iterable[str], new: Iterable[str], *tests: Callable[[str, str], bool]
) -> dict[str, str]:
    """Names that stay, and then, test by test, those that have each other as the only candidate."""
    found = {name: name for name in old if name in new}
    for test in tests:
        added = [name for name in new if name not in found.values()]
        fits = [(was, now) for was in old if was not in found for now in added if test(was, now)]
        for was, now in fits:
            if sum(was == one or now == other for one, other in fits) == 1:
                found[was] = now
    return found


def respelled(condition: str, paths: Mapping[str, str]) -> str:
    """The condition in normal spelling, with dotted names such as `a.v` replaced all at once."""

    class Respelling(ast.NodeTransformer):
        def visit_Attribute(self, node: ast.Attribute) -> ast.AST:
            if path := paths.get(ast.unparse(node)):
                return ast.Name(path)
            return self.generic_visit(node)

        def visit_Name(self, node: ast.Name) -> ast.AST:
            return ast.Name(paths.get(node.id, node.id))

    return ast.unparse(Respelling().visit(ast.parse(condition, mode="eval")))
