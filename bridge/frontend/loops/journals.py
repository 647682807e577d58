"""A record of what a trial run changes outside itself, so that it can be read and undone."""

from dataclasses import replace

from bridge.frontend.values.places import Root
from bridge.frontend.values.symbolic import Frame, Record, Value

Owner = Root | Record | Frame


def names_of(owner: Record | Frame) -> dict[str, Value]:
    return owner.fields if isinstance(owner, Record) else owner.names


class Journal:
    def __init__(self, began: int) -> None:
        self.began = began
        self.roots: dict[Root, Root] = {}  # Each with a copy from before its first change.
        self.scopes: dict[Record | Frame, dict[str, Value]] = {}

    def note(self, owner: Owner) -> None:
        if isinstance(owner, Root):
            self.roots.setdefault(owner, replace(owner, history=list(owner.history)))
        else:
            self.scopes.setdefault(owner, dict(names_of(owner)))

    def undo(self) -> None:
        for root, before in self.roots.items():
            vars(root).update(vars(before))
        for owner, names in self.scopes.items():
            names_of(owner).clear()
            names_of(owner).update(names)
