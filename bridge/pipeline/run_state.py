"""All that a run has learnt so far, by the module of each obligation."""

from dataclasses import dataclass, field

from bridge.emit.definitions import Definitions
from bridge.emit.theorems import Theorem
from bridge.emit.units import HandProof
from bridge.obligations import Obligation, Suite
from bridge.pipeline.tasks import Unproved
from bridge.results import Counterexample, Remark


@dataclass(slots=True)
class RunState:
    obligations: dict[str, Obligation]
    definitions: dict[Suite, Definitions] = field(default_factory=dict)
    hand_proofs: dict[str, HandProof] = field(default_factory=dict)
    theorems: dict[str, Theorem] = field(default_factory=dict)
    # These two may also name a module of definitions. A failure outweighs an acceptance.
    accepted: set[str] = field(default_factory=set)
    failures: dict[str, Unproved] = field(default_factory=dict)
    missed_cases: dict[str, Counterexample] = field(default_factory=dict)
    remarks: dict[str, list[Remark]] = field(default_factory=dict)
    stuck: dict[str, Remark] = field(default_factory=dict)  # For those since refuted.
