"""Answers each task from the cache if it can, and otherwise from a worker."""

import time
import uuid
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace

from bridge.digests import digest
from bridge.emit.definitions import Definitions, write_definitions
from bridge.emit.theorems import Theorem
from bridge.emit.units import HandProof
from bridge.frontend import Loaded
from bridge.frontend.reading.sources import shown_path
from bridge.ir.spans import Span
from bridge.obligations import Obligation, Suite
from bridge.pipeline.cache import Cache, Places, pack, unpack
from bridge.pipeline.fingerprints import spans_in
from bridge.pipeline.options import Options
from bridge.pipeline.preloading import preload_engines
from bridge.pipeline.tasks import Stage, Task, inputs
from bridge.pipeline.workers import Stopped, Workers
from bridge.results import Kind


class Searches:
    """`on_answer` gets each task with its answer, which is `Stopped` if the task overran."""

    def __init__(
        self,
        obligations: Mapping[str, Obligation],
        hand_proofs: Mapping[str, HandProof],
        loaded: Mapping[Suite, Loaded],
        cache: Cache,
        options: Options,
        on_answer: Callable[[Task, object], None],
    ) -> None:
        self._obligations = obligations
        self._hand_proofs = hand_proofs
        self._loaded = loaded
        self._cache = cache
        self._seconds = options.timeout
        self._ample_seconds = options.ample_timeout
        self._on_answer = on_answer
        self._running: dict[Task, str] = {}
        self.workers = Workers(self._work, options.jobs, self._limit)

    @property
    def expects_theorems(self) -> bool:
        return any(task.stage.gives_theorem for task in self._running)

    def definitions(self, suite: Suite, on_miss: Callable[[], None]) -> Definitions:
        depends_on = suite.structure, suite.names, tuple(part.names for part in suite.parts)
        key = self._cache.key(depends_on)

        def places() -> list[Span]:
            return spans_in(suite.structure)

        if packed := self._cache.get(key):
            definitions = unpack(packed, places)
            assert isinstance(definitions, Definitions)
            return definitions
        on_miss()
        definitions = write_definitions(suite)
        self._cache.put(key, pack(definitions, places)[0])
        return definitions

    def start(self, task: Task) -> None:
        if task in self._running:
            return
        hand_proof = self._hand_proofs.get(task.module)
        key = self._cache.key(
            (
                hand_proof and hand_proof.module,
                task.exact,
                (loaded := self._runs_code_of(task)) and _sources_key(loaded),
                inputs(task.stage, self._obligations[task.module]),
            )
        )
        if packed := self._cache.get(key) or self._cache.get(self._at_this_limit(key)):
            self._deliver(task, packed)
        else:
            self._running[task] = key
            self.workers.submit(task, urgent=task.stage.gives_theorem)

    def advance(self) -> None:
        if self.expects_theorems:
            preload_engines()
        for task, answer in self.workers.advance():
            key = self._running.pop(task)
            if isinstance(answer, Stopped):
                packed, _ = pack(answer, list)
                is_lasting, felt_limit = answer.used_its_time, True
            else:
                packed, is_lasting, felt_limit = answer
            if is_lasting:
                self._cache.put(self._at_this_limit(key) if felt_limit else key, packed)
            self._deliver(task, packed)

    def _runs_code_of(self, task: Task) -> Loaded | None:
        """The plain class, if the task looks for a fault in it by running it."""
        obligation = self._obligations[task.module]
        is_about_code = obligation.kind in (Kind.SOUNDNESS, Kind.CONSTRUCTOR, Kind.CLAIM)
        loaded = self._loaded.get(obligation.suite)
        is_plain = loaded is not None and bool(loaded.object_classes)
        return loaded if task.stage is Stage.REFUTE and is_about_code and is_plain else None

    def _limit(self, task: Task) -> float:
        is_routine = task.stage is Stage.PROVE and (
            task.module in self._hand_proofs
            or self._obligations[task.module].kind in (Kind.LOCAL, Kind.CAPTURE, Kind.REACHABLE)
        )
        return self._ample_seconds if is_routine or task.stage is Stage.FALLBACK else self._seconds

    def _at_this_limit(self, key: str) -> str:
        """For an answer that more time might improve."""
        return digest(key, repr(self._seconds))

    def _places(self, task: Task) -> Places:
        return lambda: spans_in(inputs(task.stage, self._obligations[task.module]))

    def _deliver(self, task: Task, packed: bytes) -> None:
        answer = unpack(packed, self._places(task))
        if isinstance(answer, Theorem) and answer.unit.hand_proof:
            # The stored theorem only names the user's file, which may have changed since.
            answer = replace(
                answer, unit=replace(answer.unit, hand_proof=self._hand_proofs[task.module])
            )
        self._on_answer(task, answer)

    def _work(self, task: Task) -> tuple[bytes, bool, bool]:
        began = time.monotonic()
        packed, is_lasting = pack(self._answer(task), self._places(task))
        # Synthesis settles for what it has at half time.
        kind = self._obligations[task.module].kind
        is_pair = kind is Kind.PAIR or kind.is_stateless
        return packed, is_lasting, is_pair and time.monotonic() - began > self._seconds / 2

    def _answer(self, task: Task) -> object:
        obligation = self._obligations[task.module]
        if obligation.kind.is_stateless:
            from bridge.pipeline import stateless_proofs

            if task.stage is Stage.FALLBACK:
                return stateless_proofs.never(obligation)
            return stateless_proofs.prove(obligation, task.exact, self._seconds)
        if task.stage.gives_theorem:
            from bridge.pipeline import proof_search

            if task.stage is Stage.NONINTERFERENCE:
                return proof_search.pair_by_noninterference(obligation, self._seconds)
            if task.stage is Stage.FALLBACK:
                return proof_search.raw_pair(obligation)
            if task.stage is Stage.THOROUGH:
                return proof_search.prove_on_heap(obligation, thorough=True)
            return proof_search.prove(obligation, self._hand_proofs.get(task.module), self._seconds)
        from bridge.pipeline import counterexample_search

        if loaded := self._runs_code_of(task):
            return counterexample_search.refuted_in_cpython(obligation, loaded)
        return counterexample_search.SEARCHES[task.stage](obligation)


def _sources_key(loaded: Loaded) -> str:
    """A script names the user's files. A class that came from none gets a key of its own."""
    with suppress(OSError):
        if files := loaded.sources:
            return digest(*map(shown_path, files), *(file.read_bytes() for file in files))
    return uuid.uuid4().hex
