"""A pair's result for either order of its methods. A symmetric relation is proved for only one."""

import re
from typing import NamedTuple

from bridge.ir.structures import Relation
from bridge.results import PairResult, StructureResult

# The `a` of `a.v`, but not of `s.a.v`, nor a structure of that name.
_CALL = re.compile(r"(?<![^\s(\[{&⌜*-])[ab](?=\.(?!layout⁺))")


class Ordered(NamedTuple):
    first: str
    second: str
    result: PairResult

    @property
    def is_swapped(self) -> bool:
        return self.first != self.result.first

    @property
    def python(self) -> str | None:
        return self._turned(self.result.condition.python if self.result.condition else None)

    @property
    def heap(self) -> str | None:
        return self._turned(self.result.condition.heap if self.result.condition else None)

    def _turned(self, text: str | None) -> str | None:
        if not (text and self.is_swapped):
            return text
        return _CALL.sub(lambda call: "b" if call[0] == "a" else "a", text)


def ordered_pairs(result: StructureResult, relation: Relation) -> dict[tuple[str, str], Ordered]:
    """Pairs that were not selected are absent."""
    found = {(pair.first, pair.second): pair for pair in result.pairs}
    if relation.is_symmetric:
        found = {(second, first): pair for (first, second), pair in found.items()} | found
    return {names: Ordered(*names, pair) for names, pair in found.items()}
