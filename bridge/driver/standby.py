"""A `coqc` that waits for the next run, and meanwhile goes over the text of the last one."""

from collections import deque
from collections.abc import Sequence

from bridge.driver.batches import HeadStart, cost
from bridge.driver.earlier import Earlier
from bridge.driver.session import Session
from bridge.driver.workspace import Workspace
from bridge.emit.imports import COMMON, requiring
from bridge.emit.units import Unit

# The next run's declarations hide these, which Coq allows only from outside their module.
_MODULE = "Earlier'"
# The first audit also reads the library's proofs from disk. This one's answer is not used.
_REHEARSAL = "Print Assumptions check_sound."
_SECONDS_AHEAD = 0.1  # Of work that is sent and not done. The next run has to wait for it.
_MOST_SECONDS = 30  # Of work in all, which bounds the process's memory.


class Standby:
    """It gives no verdict. The run that takes it over states, checks and audits as always."""

    def __init__(self) -> None:
        self._workspace: Workspace | None = None
        self._units: Sequence[Unit] = ()
        self._session: Session | None = None
        self._earlier = Earlier()
        self._unsent: deque[Unit] = deque()
        self._costs: list[float] = []  # Of each step so far.

    def follow(self, finished: Workspace, units: Sequence[Unit]) -> None:
        """Expect a run like the one that has ended. Each unit comes after those that it needs."""
        if self._session and self._suits(finished) and self._by_name(units) == self._by_name():
            return
        self.close()
        self._workspace, self._units = finished.twin(), units

    def advance(self) -> None:
        """Call it often between runs. It never waits."""
        workspace = self._workspace
        if workspace is None or not workspace.is_compiled():
            return
        session = self._session or self._start(workspace)
        session.advance()
        if session.failure is not None:
            self.close()
            return
        while self._unsent and sum(self._costs[len(session.outputs) :]) < _SECONDS_AHEAD:
            unit = self._unsent.popleft()
            texts = unit.definitions, unit.certificates, unit.proof
            for text in texts:
                self._earlier.add(text)
            session.send("\n".join(texts), workspace.ample_seconds)
            self._costs.append(cost([unit]))
        session.advance()

    @property
    def is_ready(self) -> bool:
        """Whether Coq has gone over all that it will."""
        done = len(self._session.outputs) if self._session else -1
        return done == len(self._costs) and not self._unsent

    def hand_over(self, workspace: Workspace) -> HeadStart | None:
        """Its process, if that can be left with just what one of this workspace's would load."""
        session = self._session
        if session is None:
            return None
        if not self._suits(workspace):
            self.close()
            return None
        self._session = None
        opening = f"Import {_MODULE}." if self._is_alike(workspace) else workspace.header
        session.send(f"End {_MODULE}. {opening}", workspace.ample_seconds)
        return HeadStart(session, len(self._costs) + 1, self._earlier)

    def close(self) -> None:
        if self._session:
            self._session.stop()
        if self._workspace:
            self._workspace.close()
        self._session = self._workspace = None

    def _suits(self, workspace: Workspace) -> bool:
        if self._workspace is None or self._workspace.identity != workspace.identity:
            return False
        has_only_begun = not self._units and self._workspace.header == requiring([COMMON])
        return has_only_begun or self._is_alike(workspace)

    def _is_alike(self, workspace: Workspace) -> bool:
        return self._workspace is not None and self._workspace.header == workspace.header

    def _by_name(self, units: Sequence[Unit] | None = None) -> dict[str, Unit]:
        return {unit.name: unit for unit in (self._units if units is None else units)}

    def _start(self, workspace: Workspace) -> Session:
        self._earlier, self._unsent, room = Earlier(), deque(), float(_MOST_SECONDS)
        for unit in self._units:
            room -= cost([unit])
            if room < 0 or not workspace.is_compiled(unit.theories):
                break
            self._unsent.append(unit)
        theories = sorted({theory for unit in self._unsent for theory in unit.theories})
        self._session = workspace.start_session()
        opening = f"{requiring(theories)} {_REHEARSAL if self._unsent else ''} Module {_MODULE}."
        self._session.send(opening, workspace.ample_seconds)
        self._costs = [0, 0]
        return self._session
