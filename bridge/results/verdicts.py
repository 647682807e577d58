"""The result for one obligation, pair or claim."""

from __future__ import annotations

from dataclasses import dataclass
from enum import StrEnum

from bridge.ir.spans import Span
from bridge.ir.terms import Term
from bridge.results.counterexamples import Counterexample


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
    PAIR = "pair"
    CLAIM = "claim"


@dataclass(frozen=True, slots=True)
class Condition:
    """One condition in each of its spellings. `term` is over `goals.Pair.variables`."""

    term: Term
    python: str
    coq: str
    heap: str | None  # None for a bare model.
    is_raw: bool  # No shorter one was proved, so this is both orders run symbolically.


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
class PairResult(Result):
    first: str
    second: str
    exact: bool
    condition: Condition | None  # None only if not even the raw formula was written in time.


@dataclass(frozen=True, slots=True, kw_only=True)
class ClaimResult(Result):
    name: str
    first: str
    second: str
    exact: bool
    missed_case: Counterexample | None = None  # The calls commute here, yet the claim is false.
