"""Shares units out among a few batches as they arrive, and recovers from the ones that fail."""

from collections.abc import Callable, Iterable

from bridge.driver.batches import Batch, cost
from bridge.driver.session import Session
from bridge.driver.standby import Standby
from bridge.driver.workspace import Workspace
from bridge.emit.units import Unit
from bridge.errors import ToolError

_SECONDS_A_BATCH = 1.0  # Roughly what one more start-up and audit cost.
_LONGEST_COMPLAINT = 2000


class Checker:
    """Call `advance` until `is_idle`. It waits only to compile the library or a proof by hand.

    `on_verdict` gets a unit's name and why it failed, which is empty if it is proved. A unit that
    needs a failed one gets no verdict.
    """

    def __init__(
        self,
        workspace: Workspace,
        jobs: int,
        on_verdict: Callable[[str, str], None],
        standby: Standby | None = None,
    ) -> None:
        self.printed: dict[str, str] = {}  # By the units that have no theorem.
        self._workspace = workspace
        self._jobs = jobs
        self._standby = standby
        self._on_verdict = on_verdict
        self._units: dict[str, Unit] = {}
        self._proved: set[str] = set()
        self._failed: set[str] = set()
        self._batches: list[Batch] = []
        self._on_hand_proofs: dict[tuple[str, ...], list[str]] = {}
        self._postponed: list[str] = []  # Until the library has all that they need.

    def know(self, unit: Unit) -> None:
        """Make a unit available to others. It replaces any other of the same name."""
        self._units[unit.name] = unit
        self._failed.discard(unit.name)
        self._proved.discard(unit.name)

    def warm_up(self) -> None:
        """Start Coq before there is anything to check."""
        if self._workspace.is_compiled():
            (self._batches[0] if self._batches else self._open_batch()).advance()

    def request(self, name: str) -> None:
        units = self._closure([name])
        if name in self._proved or any(unit.name in self._failed for unit in units):
            return
        if not self._workspace.is_compiled(_theories(units)):
            self._postponed.append(name)
            return
        if hand_proof := tuple(sorted(unit.name for unit in units if unit.hand_proof)):
            self._on_hand_proofs.setdefault(hand_proof, []).append(name)
            return
        open_batches = [batch for batch in self._batches if not batch.is_sealed]
        if any(name in batch.units for batch in open_batches):
            return

        def lacking(batch: Batch) -> list[Unit]:
            return [unit for unit in units if unit.name not in batch.units]

        def delay(batch: Batch) -> float:
            return batch.seconds_left + cost(lacking(batch))

        best = min(open_batches, key=delay, default=None)
        has_room = len(open_batches) < self._jobs
        if best is None or (has_room and delay(best) > _SECONDS_A_BATCH + cost(units)):
            best = self._open_batch()
        best.add(lacking(best))

    def advance(self, more_to_come: bool) -> None:
        if not more_to_come:
            self._seal()
        for batch in self._batches[: self._jobs]:
            batch.advance()
            if batch.session is not None and batch.session.failure is not None:
                self._batches.remove(batch)
                self._conclude(batch, batch.session)

    @property
    def is_idle(self) -> bool:
        return not (self._batches or self._on_hand_proofs or self._postponed)

    @property
    def is_auditing(self) -> bool:
        """Whether Coq has accepted all that was requested, and only its audits are left."""
        return bool(self._batches) and all(batch.is_auditing for batch in self._batches)

    @property
    def sessions(self) -> list[Session]:
        return [batch.session for batch in self._batches if batch.session]

    def patience(self, more_to_come: bool) -> float:
        """Seconds until `advance` must be called even if no session is ready."""
        if any(batch.has_news for batch in self._batches[: self._jobs]):
            return 0
        must_seal = not self._batches or not all(batch.is_sealed for batch in self._batches)
        if must_seal and not more_to_come:
            return 0
        return min((session.patience for session in self.sessions), default=float("inf"))

    def stop(self) -> None:
        for session in self.sessions:
            session.stop()

    def without_hand_proofs(self, names: Iterable[str]) -> list[Unit]:
        """Those of these units and their needs that rest on none, each after its own needs."""
        units: dict[str, Unit] = {}
        for unit in self._closure(names):
            if not unit.hand_proof and all(need in units for need in unit.needs):
                units[unit.name] = unit
        return list(units.values())

    def _open_batch(self) -> Batch:
        head_start = self._standby.hand_over(self._workspace) if self._standby else None
        self._batches.append(Batch(self._workspace, head_start=head_start))
        return self._batches[-1]

    def _sealed_batch(self, names: Iterable[str], audits_each: bool = False) -> None:
        viable = [name for name in names if name not in self._proved and self._is_viable(name)]
        if viable:
            self._batches.append(batch := Batch(self._workspace, audits_each))
            units = self._closure(viable)
            # What a user's file does to Coq must not decide the verdict on anything else.
            batch.add(units, viable if any(unit.hand_proof for unit in units) else None)
            batch.seal()

    def _seal(self) -> None:
        for batch in [batch for batch in self._batches if not batch.is_sealed]:
            batch.seal()
            if not batch.units:
                self._batches.remove(batch)
                if batch.session:
                    batch.session.stop()
        if self._batches:
            return
        if self._postponed:
            # All at once, so that the compiling has every core.
            names, self._postponed = self._postponed, []
            self._workspace.compile_library(_theories(self._closure(names)))
            for name in names:
                self.request(name)
            return
        groups, self._on_hand_proofs = self._on_hand_proofs, {}
        for name in dict.fromkeys(name for group in groups for name in group):
            hand_proof = self._units[name].hand_proof
            if hand_proof and (failure := self._workspace.check_hand_proof(hand_proof)):
                self._fail(name, failure)
        for names in groups.values():
            self._sealed_batch(names)

    def _conclude(self, batch: Batch, session: Session) -> None:
        self.printed |= batch.printed()
        if not session.failure:
            self._read_audits(batch)
            return
        failure = f"Coq {session.failure}.\n{session.complaint}".strip()
        if batch.has_head_start and not batch.has_started:
            for name in batch.goals:  # The process ended before it came to any of these.
                self.request(name)
            return
        if not batch.has_started and not session.timed_out:
            raise ToolError(f"Coq cannot load the library: {failure[:_LONGEST_COMPLAINT]}")
        culprit = batch.current
        if culprit is None:
            for name in batch.goals:
                if name not in self._proved:
                    self._fail(name, failure)
            return
        if culprit.name in batch.after_hand_proofs and culprit.name not in batch.goals:
            # It is judged in a batch of its own, where no other user's file is loaded.
            for name in batch.goals:
                if culprit in self._closure([name]):
                    self._fail(name, failure)
        elif self._units[culprit.name] is culprit:  # Otherwise it has been replaced already.
            self._fail(culprit.name, failure)
        # What Coq had accepted is not audited yet. If that is much, it must not be at risk again.
        unchecked = {unit.name for unit in batch.backlog}
        accepted = [unit for unit in batch.goals.values() if unit.name not in unchecked]
        is_much = cost(accepted) > _SECONDS_A_BATCH
        if is_much:
            self._sealed_batch(unit.name for unit in accepted)
        for name in batch.goals:
            if name in unchecked or not is_much:
                self.request(name)

    def _read_audits(self, batch: Batch) -> None:
        for units, assumptions in batch.audits():
            if assumptions and len(units) > 1:
                self._sealed_batch(batch.goals, audits_each=True)
                return
            for unit in units:
                if assumptions:
                    self._fail(unit.name, f"The proof does not pass the audit.\n{assumptions}")
                else:
                    self._prove(unit)
        for unit in batch.goals.values():
            if not unit.theorem:
                self._prove(unit)

    def _prove(self, unit: Unit) -> None:
        name = unit.name
        if self._units[name] is unit and name not in self._proved and name not in self._failed:
            self._proved.add(name)
            self._on_verdict(name, "")

    def _fail(self, name: str, reason: str) -> None:
        if name not in self._failed:
            self._failed.add(name)
            self._proved.discard(name)
            self._on_verdict(name, reason[:_LONGEST_COMPLAINT])

    def _is_viable(self, name: str) -> bool:
        return not any(unit.name in self._failed for unit in self._closure([name]))

    def _closure(self, names: Iterable[str]) -> list[Unit]:
        ordered: dict[str, Unit] = {}

        def visit(name: str) -> None:
            if name not in ordered:
                for need in self._units[name].needs:
                    visit(need)
                ordered[name] = self._units[name]

        for name in names:
            visit(name)
        return list(ordered.values())


def _theories(units: Iterable[Unit]) -> list[str]:
    return sorted({theory for unit in units for theory in unit.theories})
