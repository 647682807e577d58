"""A pair's result for either order of its methods. A symmetric relation is proved for only one."""

import re
from typing import NamedTuple

from bridge.ir.structures import Relation
from bridge.results import Kind, PairResult, StatelessResult, Status, StructureResult

# The `a` of `a.v`, but not of `s.a.v`, nor a structure of that name. Strings are passed over.
_CALL = re.compile(
    r"""(?<!\w)(['"])(?:\\.|(?!\1).)*\1|(?<![^\s(\[{&⌜*~:-])(?P<call>[ab])(?=\.(?!layout⁺))"""
)


class Claimed(NamedTuple):
    name: str
    python: str


class Ordered(NamedTuple):
    first: str
    second: str
    result: PairResult
    claim: Claimed | None  # The shortest exact claim, if it is shorter than the condition.

    @property
    def is_swapped(self) -> bool:
        return self.first != self.result.first

    @property
    def python(self) -> str | None:
        return self._turned(self.result.condition.python if self.result.condition else None)

    @property
    def shortest(self) -> str | None:
        return self.claim.python if self.claim else self.python

    @property
    def heap(self) -> str | None:
        return self._turned(self.result.condition.heap if self.result.condition else None)

    @property
    def stateless(self) -> list[tuple[StatelessResult, str | None]]:
        """The conditions by arguments and by results for this order, each with its Python."""
        return [
            (one, self._turned(one.python) if one.kind is Kind.BY_ARGUMENTS else one.python)
            for one in self.result.stateless
            if one.kind is Kind.BY_ARGUMENTS or one.first == self.first
        ]

    def _turned(self, text: str | None) -> str | None:
        return with_calls_swapped(text) if text and self.is_swapped else text


def with_calls_swapped(text: str) -> str:
    return _CALL.sub(lambda found: {"a": "b", "b": "a"}.get(found["call"], found[0]), text)


def ordered_pairs(result: StructureResult, relation: Relation) -> dict[tuple[str, str], Ordered]:
    """Pairs that were not selected are absent."""
    found = {(pair.first, pair.second): pair for pair in result.pairs}
    claims: dict[tuple[str, str], list[Claimed]] = {}
    for one in result.claims:
        if one.python:
            claims.setdefault((one.first, one.second), []).append(Claimed(one.name, one.python))
            if relation.is_symmetric:
                turned = Claimed(one.name, with_calls_swapped(one.python))
                claims.setdefault((one.second, one.first), []).append(turned)
    if relation.is_symmetric:
        found = {(second, first): pair for (first, second), pair in found.items()} | found
    return {
        names: Ordered(*names, pair, _shorter(pair, claims.get(names, [])))
        for names, pair in found.items()
    }


def _shorter(pair: PairResult, claims: list[Claimed]) -> Claimed | None:
    if pair.status is not Status.PROVED or pair.condition is None:
        return None
    shorter = [claim for claim in claims if len(claim.python) < len(pair.condition.python)]
    return min(shorter, key=lambda claim: len(claim.python), default=None)
