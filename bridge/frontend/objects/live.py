"""A list, set or dict on the heap, as the meanings of Python's collections want to see it."""

from collections.abc import Callable

from bridge.frontend.objects.schema import Class
from bridge.frontend.values.symbolic import Collection, Scalar
from bridge.ir.terms import Term
from bridge.ir.types import Type
from bridge.theories import containers


class Live(Collection):
    """Its contents are read each time that they are asked for, so no alias can make them stale."""

    def __init__(self, target: Scalar, owner: Class, read: Callable[[], Term], fixed: str) -> None:
        super().__init__(containers.default(owner.contents.sort), owner.contents, fixed)
        self.target = target
        self.owner = owner
        self._read = read

    @property
    def term(self) -> Term:
        return self._read()

    @property
    def type(self) -> Type:
        return self.owner.contents
