"""How a run's conditions compare with those of an earlier report."""

from dataclasses import dataclass
from enum import StrEnum

from bridge.ir.spans import Span
from bridge.results.counterexamples import Counterexample


class Change(StrEnum):
    CHANGED = "changed"
    UNDECIDED = "undecided"
    UNPROVED = "no longer proved"
    REMOVED = "removed"
    ADDED = "added"
    RENAMED = "renamed"
    RESPELLED = "respelled"

    @property
    def fails(self) -> bool:
        """Whether a program that relies on the baseline's conditions may now be wrong."""
        return self not in (Change.ADDED, Change.RENAMED, Change.RESPELLED)


@dataclass(frozen=True, slots=True)
class Difference:
    change: Change
    label: str  # As in `Struct: pair f, g`.
    reason: str
    span: Span | None = None
    before: str | None = None  # The two conditions, both in today's names.
    after: str | None = None
    example: Counterexample | None = None  # One of them holds here, and the other does not.


@dataclass(frozen=True, slots=True)
class Comparison:
    path: str
    same: int  # Pairs whose condition means what it did.
    differences: tuple[Difference, ...]

    @property
    def ok(self) -> bool:
        return not any(difference.change.fails for difference in self.differences)
