"""The result for one obligation, pair or claim."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from bridge.ir.spans import Span
from bridge.ir.terms import Term
from bridge.results.counterexamples import Counterexample

STATELESS_MEMBERS = "by_arguments", "by_results", "by_results_reversed"  # Of a pair.
LONG = 100  # Characters, beyond which a condition is marked as long.


class Status(StrEnum):
    PROVED = "proved"  # Coq's kernel accepted the theorem, and it has no assumptions.
    REFUTED = "refuted"  # There is a replayed counterexample.
    UNKNOWN = "unknown"
    BLOCKED = "blocked"  # Something that it rests on is not proved.


class Kind(StrEnum):
    SATISFIABLE = "satisfiable"
    LOCAL = "local"
    UNAMBIGUOUS = "unambiguous"
    INVARIANT = "invariant"
    SOUNDNESS = "soundness"
    CAPTURE = "capture"
    CONSTRUCTOR = "constructor"
    REACHABLE = "reachable"
    PAIR = "pair"
    CLAIM = "claim"
    BY_ARGUMENTS = "by_arguments"
    BY_RESULTS = "by_results"

    @property
    def is_stateless(self) -> bool:
        return self in (Kind.BY_ARGUMENTS, Kind.BY_RESULTS)


@dataclass(frozen=True, slots=True)
class Condition:
    """One condition in each of its spellings. `term` is over `goals.Pair.variables`."""

    term: Term
    python: str
    coq: str
    heap: str | None  # None for a bare model.
    is_raw: bool  # No shorter one was proved, so this is both orders run symbolically.

    @property
    def is_long(self) -> bool:
        return len(self.python) > LONG


@dataclass(frozen=True, slots=True)
class HandProofGuide:
    """The file to create for a hand-written proof, and how it starts."""

    path: str
    skeleton: str


@dataclass(frozen=True, slots=True)
class Remark:
    """A warning or a note. It changes no verdict."""

    kind: str
    message: str
    span: Span


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    label: str  # As in `Struct: soundness of f`.
    status: Status
    span: Span  # Where the search stopped or the counterexample went wrong, else the subject.
    # These three are set when there is a generated proof. The file is relative to the project.
    theorem: str | None = None
    file: str | None = None
    rule: str | None = None
    statement: str
    hand_written: str | None = None  # The user's file that gives the proof.
    reason: str | None = None
    goal: str | None = None
    blocked_by: tuple[str, ...] = ()  # The labels of the refuted or unknown results behind it.
    counterexample: Counterexample | None = None
    stuck: Remark | None = None  # Where the search for a proof of a refuted result stopped.
    guide: HandProofGuide | None = None


@dataclass(frozen=True, slots=True, kw_only=True)
class ObligationResult(Result):
    kind: Kind
    subject: str  # A method's name, or `layout`.


@dataclass(frozen=True, slots=True, kw_only=True)
class StatelessResult(Result):
    """A condition over the arguments, or over them and the results of `first` then `second`."""

    kind: Kind
    first: str
    second: str
    weakest: bool  # Coq also checked that no weaker condition of this form would do.
    condition: Condition | None

    @property
    def python(self) -> str | None:
        return self.condition.python if self.condition else None


@dataclass(frozen=True, slots=True, kw_only=True)
class PairResult(Result):
    first: str
    second: str
    exact: bool
    condition: Condition | None  # None only if not even the raw formula was written in time.
    # With `conditions="all"`. The last is for the other order, if the relation is symmetric.
    by_arguments: StatelessResult | None = None
    by_results: StatelessResult | None = None
    by_results_reversed: StatelessResult | None = None

    @property
    def stateless(self) -> tuple[StatelessResult, ...]:
        return tuple(filter(None, (getattr(self, member) for member in STATELESS_MEMBERS)))


@dataclass(frozen=True, slots=True, kw_only=True)
class ClaimResult(Result):
    name: str
    first: str
    second: str
    exact: bool
    python: str | None = None  # An exact claim as one expression. It is false where it raises.
    missed_case: Counterexample | None = None  # The calls commute here, yet the claim is false.
