"""A list of units that one `coqc` checks and then audits."""

from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from bridge.driver.earlier import Earlier
from bridge.driver.session import Session
from bridge.driver.workspace import Workspace
from bridge.emit.imports import requiring
from bridge.emit.units import Unit

_THEOREMS_A_LIMIT = 50
_NO_ASSUMPTIONS = "Closed under the global context"
_SECONDS_A_UNIT = 0.005
_SECONDS_A_CHARACTER = 5e-6


def cost(units: Iterable[Unit]) -> float:
    """Roughly how long Coq takes over these. It only steers how work is shared out."""
    sizes = [len(unit.definitions) + len(unit.certificates) + len(unit.proof) for unit in units]
    return len(sizes) * _SECONDS_A_UNIT + sum(sizes) * _SECONDS_A_CHARACTER


class HeadStart(NamedTuple):
    """A process that was started before the run."""

    session: Session
    steps: int  # That it has been sent.
    earlier: Earlier


class _Step(NamedTuple):
    unit: Unit
    text: str
    cost: float = 0
    only_loads: bool = False  # The theories that the unit is the first to cite.


class Batch:
    """Its steps are start-up, then one or more for each unit, then the audits."""

    def __init__(
        self, workspace: Workspace, audits_each: bool = False, head_start: HeadStart | None = None
    ) -> None:
        self.units: dict[str, Unit] = {}
        self.goals: dict[str, Unit] = {}
        self.after_hand_proofs: dict[str, Unit] = {}  # A batch with any of these is filled at once.
        self.is_sealed = False
        self.has_head_start = head_start is not None
        self.session = head_start.session if head_start else None
        self._opening_steps = head_start.steps if head_start else 1
        self._earlier = head_start.earlier if head_start else Earlier()
        self._workspace = workspace
        self._audits_each = audits_each
        self._steps: list[_Step] = []
        self._theories: set[str] = set()
        self._cost_before = [0.0]  # Of the steps before each step, and then of all.
        self._audits: list[list[Unit]] = []
        self._steps_sent = 0
        self._is_audit_sent = False

    def add(self, units: Sequence[Unit], goals: Collection[str] | None = None) -> None:
        """Add units, each after those that it needs. Only `goals`, if given, get a verdict."""
        self.units |= {unit.name: unit for unit in units}
        self.goals |= {unit.name: unit for unit in units if goals is None or unit.name in goals}
        for unit in units:
            if lacking := [name for name in unit.theories if name not in self._theories]:
                self._theories.update(lacking)
                self._steps.append(_Step(unit, requiring(lacking), only_loads=True))
            if unit.hand_proof or not self.after_hand_proofs.keys().isdisjoint(unit.needs):
                self.after_hand_proofs[unit.name] = unit
            else:
                self._steps.append(self._step(unit, f"{_stated(unit)}\n{_proved(unit)}"))
        # A user's file can change Coq's settings. So all that does not rest on one is proved, and
        # every statement is fixed, before the first is loaded.
        self._steps += [self._step(unit, _stated(unit)) for unit in self.after_hand_proofs.values()]
        self._steps += [self._step(unit, _proved(unit)) for unit in self.after_hand_proofs.values()]
        for step in self._steps[len(self._cost_before) - 1 :]:
            self._cost_before.append(self._cost_before[-1] + step.cost)

    def seal(self) -> None:
        self.is_sealed = True
        theorems = [unit for unit in self.goals.values() if unit.theorem]
        self._audits = [[unit] for unit in theorems] if self._audits_each else [theorems]

    def advance(self) -> None:
        if self.session is None:
            self.session = self._workspace.start_session()
        for unit, text, _, only_loads in self._steps[self._steps_sent :]:
            is_routine = only_loads or unit.is_routine
            limit = self._workspace.ample_seconds if is_routine else self._workspace.seconds
            self.session.send(text, limit)
        self._steps_sent = len(self._steps)
        if self.is_sealed and not self._is_audit_sent:
            self._is_audit_sent = True
            # These steps go over the whole batch, so their limit grows with it.
            size = sum(map(len, self._audits))
            limit = self._workspace.ample_seconds * (1 + size // _THEOREMS_A_LIMIT)
            for number, units in enumerate(self._audits):
                self.session.send(_audit(number, units), limit)
            self.session.close(limit)
        self.session.advance()

    @property
    def has_news(self) -> bool:
        """Whether `advance` has something to pass on to Coq."""
        owes_audit = self.is_sealed and not self._is_audit_sent
        return self.session is None or self._steps_sent < len(self._steps) or owes_audit

    @property
    def backlog(self) -> list[Unit]:
        return [step.unit for step in self._steps[max(self._steps_done, 0) :]]

    @property
    def seconds_left(self) -> float:
        """A guess. A step that has taken long is taken to need as long again."""
        done = min(max(self._steps_done, 0), len(self._steps))
        overdue = self.session.seconds_in_step if self.session and self.current else 0
        return self._cost_before[-1] - self._cost_before[done] + overdue

    @property
    def has_started(self) -> bool:
        return self._steps_done >= 0

    @property
    def is_auditing(self) -> bool:
        return self._is_audit_sent and self._steps_done >= len(self._steps)

    @property
    def current(self) -> Unit | None:
        """The unit that Coq is working on, or stopped at."""
        done = self._steps_done
        return self._steps[done].unit if 0 <= done < self._steps_sent else None

    def audits(self) -> list[tuple[list[Unit], str]]:
        """For each group of theorems, what Coq says that they assume: empty if nothing."""
        assert self.session is not None and self.session.failure == ""
        answers = self.session.outputs[self._opening_steps + len(self._steps) :]
        return [
            (units, "" if answer == _NO_ASSUMPTIONS else answer or "Coq printed no audit.")
            for units, answer in zip(self._audits, answers, strict=True)
        ]

    def printed(self) -> dict[str, str]:
        """What Coq printed for each unit that has no theorem."""
        assert self.session is not None
        steps = zip(self._steps, self.session.outputs[self._opening_steps :], strict=False)
        return {unit.name: output for (unit, *_), output in steps if output and not unit.theorem}

    @property
    def _steps_done(self) -> int:
        return len(self.session.outputs) - self._opening_steps if self.session else -1

    def _step(self, unit: Unit, text: str) -> _Step:
        news = self._earlier.news_in(text)
        return _Step(unit, news, cost([unit]) * len(news) / (len(text) or 1))


def _stated(unit: Unit) -> str:
    if not unit.theorem:
        return unit.definitions
    return f"{unit.definitions}\nDefinition {unit.theorem}'stated : Prop := {unit.statement}."


def _proved(unit: Unit) -> str:
    if not unit.theorem:
        return unit.proof
    required = f"Require {unit.hand_proof.module}.\n" if unit.hand_proof else ""
    name = unit.theorem
    checked = f"Definition {name}'checked : {name}'stated := {name}."
    return f"{required}{unit.certificates}\n{unit.proof}\n{checked}"


def _audit(number: int, units: Sequence[Unit]) -> str:
    """One walk over all the proofs."""
    kept = [f"let kept := {unit.theorem}'checked in\n" for unit in units]
    return f"Definition audit'{number} := {''.join(kept)}tt.\nPrint Assumptions audit'{number}."
