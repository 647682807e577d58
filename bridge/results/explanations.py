"""One pair, looked at closely."""

from dataclasses import dataclass

from bridge.ir.structures import Relation
from bridge.results.counterexamples import Counterexample
from bridge.results.reports import StructureResult
from bridge.results.verdicts import Result


@dataclass(frozen=True, slots=True)
class Explanation:
    structure: StructureResult
    relation: Relation
    first: str  # In the order that was asked for, which may not be the theorem's.
    second: str
    failures: tuple[Result, ...]  # Why it is not proved: its own result, or what it waits on.
    inside: Counterexample | None  # A case in which the calls may be reordered.
    outside: Counterexample | None
