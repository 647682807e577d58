"""How a search ends when it finds no proof."""

from dataclasses import dataclass

from bridge.ir.spans import Span


@dataclass(frozen=True, slots=True)
class Stuck:
    """Why and where the search stopped, and the open goal in the user's names."""

    reason: str
    span: Span
    goal: str
