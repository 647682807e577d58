"""The loop that keeps the searches and Coq busy until every obligation has an outcome."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

from bridge.driver.process import wait_for
from bridge.emit.files import definitions_file
from bridge.emit.imports import generated_imports, imports_of
from bridge.emit.theorems import Theorem
from bridge.emit.units import Unit
from bridge.errors import SpecError
from bridge.frontend import Loaded
from bridge.ir.terms import TRUE
from bridge.obligations import Obligation, Suite
from bridge.pipeline.cache import Cache
from bridge.pipeline.cached_checks import Checks
from bridge.pipeline.cached_searches import Searches
from bridge.pipeline.hand_proofs import find_hand_proof
from bridge.pipeline.noninterference import separated
from bridge.pipeline.options import Options, Progress
from bridge.pipeline.run_state import RunState
from bridge.pipeline.tasks import Stage, Task, Unproved
from bridge.pipeline.workers import Stopped
from bridge.results import Counterexample, Kind, Remark, rules


@dataclass(frozen=True, slots=True)
class IdleHooks:
    """Work for the two spells in which Coq needs no attention. Each is called at most once."""

    starting: Callable[[], None] = lambda: None  # May give Coq more to do.
    auditing: Callable[[RunState], None] = lambda state: None


class Scheduler:
    """Without `checks`, as when only generating, each theorem counts as accepted once written."""

    def __init__(
        self, suites: Mapping[Suite, Loaded], cache: Cache, checks: Checks | None, options: Options
    ) -> None:
        self._suites = list(dict.fromkeys(suite for listed in suites for suite in listed.family()))
        self._state = RunState({o.module: o for suite in self._suites for o in suite.obligations})
        self._checks = checks
        self._progress = options.progress
        self._searches = Searches(
            self._state.obligations,
            self._state.hand_proofs,
            suites,
            cache,
            options,
            self._on_answer,
        )
        self._demanded: set[str] = set()
        self._answered: set[str] = set()
        self._submitted: set[str] = set()
        self._waiting: dict[str, list[Obligation]] = {}  # By the module that they wait for.
        self._retried: set[str] = set()
        self._inspected: set[Suite] = set()  # Models whose search for a valid state has begun.
        self._by_noninterference: set[str] = set()  # Pairs that are being tried by noninterference.
        self._stateless: dict[str, list[Obligation]] = {}  # By the module of their pair.
        if checks:
            checks.on_verdict = self._on_verdict

    def run(self, wanted: Iterable[Obligation], hooks: IdleHooks) -> RunState:
        for suite in self._suites:
            self._prepare(suite)
        for obligation in wanted:
            self._demand(obligation)
            self._rule_out_vacuity(obligation)
        self._progress(Progress("proving", len(self._answered), len(self._demanded), "starting"))
        try:
            self._loop(hooks)
        finally:
            self._searches.workers.stop()
        return self._state

    def _loop(self, hooks: IdleHooks) -> None:
        searches, workers = self._searches, self._searches.workers
        checker = self._checks.checker if self._checks else None
        if searches.expects_theorems:
            self._warm_up()
        hooks.starting()
        has_audited = False
        while True:
            searches.advance()
            if checker:
                checker.advance(searches.expects_theorems)
            if workers.is_idle and (checker is None or checker.is_idle):
                return
            if checker and checker.is_auditing and workers.is_idle and not has_audited:
                has_audited = True
                hooks.auditing(self._state)
            sessions = checker.sessions if checker else []
            patience = checker.patience(searches.expects_theorems) if checker else float("inf")
            wait_for(
                [*workers.readers, *(reader for s in sessions for reader in s.readers)],
                min(workers.patience, patience),
                [writer for session in sessions for writer in session.writers],
            )

    def _warm_up(self) -> None:
        if self._checks:
            self._checks.checker.warm_up()

    def _prepare(self, suite: Suite) -> None:
        """Do what workers must inherit, which is why it is all done before the first is forked."""
        state = self._state
        state.definitions[suite] = self._searches.definitions(suite, on_miss=self._warm_up)
        for obligation in suite.obligations:
            files = (definitions_file(one, state.definitions[one]) for one in suite.family())
            if hand_proof := find_hand_proof(obligation, files):
                state.hand_proofs[obligation.module] = hand_proof

    def _demand(self, obligation: Obligation) -> None:
        if obligation.module in self._demanded:
            return
        self._demanded.add(obligation.module)
        for suite in obligation.suite.family():
            if suite.definitions not in self._submitted:
                needs = tuple(part.definitions for part in suite.parts)
                code = self._state.definitions[suite].code
                self._submit(
                    Unit(suite.definitions, needs, code, is_routine=True),
                    generated_imports([suite.structure]),
                )
        for need in obligation.needs:
            self._demand(need)
        if obligation.kind.is_stateless:
            self._stateless.setdefault(obligation.needs[0].module, []).append(obligation)
            self._start_stateless(obligation)
            return
        stage = Stage.PROVE
        if separated(obligation) and not self._bypasses_parts(obligation):
            stage = Stage.NONINTERFERENCE
            self._by_noninterference.add(obligation.module)
        self._searches.start(Task(stage, obligation.module))

    def _start_stateless(self, obligation: Obligation) -> None:
        """It starts from the pair's condition, so it waits for that and follows any change."""
        if obligation.needs[0].module in self._state.theorems:
            self._retried.discard(obligation.module)
            self._searches.start(self._stateless_task(obligation))

    def _stateless_task(self, obligation: Obligation) -> Task:
        pair = self._state.theorems[obligation.needs[0].module]
        assert pair.condition is not None
        is_usable = pair.rule != rules.NONINTERFERENCE and not pair.condition.is_raw
        return Task(Stage.PROVE, obligation.module, pair.condition.term if is_usable else None)

    def _rule_out_vacuity(self, obligation: Obligation) -> None:
        structure = obligation.structure
        is_narrowed = structure.heap is None and structure.model.invariant != TRUE
        if is_narrowed and obligation.suite not in self._inspected:
            self._inspected.add(obligation.suite)
            self._searches.start(Task(Stage.VALID_STATE, obligation.module))

    def _bypasses_parts(self, pair: Obligation) -> bool:
        """Whether a hand-written proof may stand in for theorems that the parts do not have."""
        return any(
            one.module in self._state.hand_proofs and one.kind in (Kind.UNAMBIGUOUS, Kind.SOUNDNESS)
            for suite in pair.suite.family()
            if suite.parts
            for one in suite.obligations
        )

    def _on_answer(self, task: Task, answer: object) -> None:
        state, module = self._state, task.module
        obligation = state.obligations[module]
        is_stateless = obligation.kind.is_stateless
        if is_stateless and task.stage is Stage.PROVE and task != self._stateless_task(obligation):
            return  # The pair's condition has changed since.
        match answer:
            case Theorem():
                self._on_theorem(obligation, answer)
            case _ if task.stage is Stage.THOROUGH:
                pass  # The first search's account of where it stopped is the clearer one.
            case Unproved(reason, span) if task.stage is Stage.VALID_STATE:
                hint = "every claim would hold vacuously; `invariant` must return something true"
                raise SpecError(reason, span, hint)
            case Stopped(reason) if task.stage.gives_theorem:
                self._on_failure(module, Unproved(reason))
            case Unproved() if task.stage.gives_theorem:
                self._on_failure(module, answer)
            case Unproved():
                if (failure := state.failures[module]).is_stuck:
                    state.stuck[module] = Remark(
                        "stuck", failure.reason, failure.span or obligation.span
                    )
                state.failures[module] = answer
            case _ if task.stage is Stage.REFUTE:
                if state.failures[module].is_stuck:
                    self._searches.start(Task(Stage.THOROUGH, module))
            case Counterexample():
                state.missed_cases[module] = answer
            case tuple(remarks):
                state.remarks.setdefault(module, []).extend(remarks)
        self._answered.add(module)
        self._progress(
            Progress("proving", len(self._answered), len(self._demanded), obligation.label)
        )

    def _on_theorem(self, obligation: Obligation, theorem: Theorem) -> None:
        state, module = self._state, obligation.module
        state.theorems[module] = theorem
        failure = state.failures.pop(module, None)
        if failure and obligation.kind is Kind.PAIR:
            message = f"{obligation.label} has its raw condition: {failure.reason}"
            state.remarks[module] = [Remark("raw condition", message, obligation.span)]
        elif failure and obligation.kind.is_stateless and not theorem.exact:
            message = f"{obligation.label} may be stronger than it need be: {failure.reason}"
            state.remarks[module] = [Remark("not weakest", message, obligation.span)]
        for need in theorem.unit.needs:
            if need in state.obligations:
                self._demand(state.obligations[need])
        self._release(obligation)
        for dependent in self._stateless.get(module, ()):
            self._start_stateless(dependent)
        if obligation.kind is Kind.SOUNDNESS:
            self._searches.start(Task(Stage.LEAKS, module))
        elif obligation.kind is Kind.CLAIM and not theorem.exact:
            self._searches.start(Task(Stage.MISSED, module))

    def _release(self, obligation: Obligation) -> None:
        """Pass a theorem on to Coq as soon as all that it needs has been passed on."""
        unit = self._state.theorems[obligation.module].unit
        if missing := next((need for need in unit.needs if need not in self._submitted), None):
            self._waiting.setdefault(missing, []).append(obligation)
            return
        self._submit(unit, imports_of(obligation))
        for dependent in self._waiting.pop(unit.name, []):
            self._release(dependent)

    def _submit(self, unit: Unit, imports: str) -> None:
        self._submitted.add(unit.name)
        if self._checks:
            self._checks.submit(unit, imports)
        else:
            self._on_verdict(unit.name, "")

    def _on_verdict(self, module: str, failure: str) -> None:
        if failure:
            self._on_failure(module, Unproved(failure))
        else:
            self._state.accepted.add(module)

    def _on_failure(self, module: str, failure: Unproved) -> None:
        if module in self._by_noninterference:
            self._by_noninterference.remove(module)
            self._searches.start(Task(Stage.PROVE, module))
            return
        self._state.failures[module] = failure
        self._state.accepted.discard(module)
        obligation = self._state.obligations.get(module)
        if obligation and module not in self._retried:
            self._retried.add(module)
            has_fallback = obligation.kind is Kind.PAIR or obligation.kind.is_stateless
            self._searches.start(Task(Stage.FALLBACK if has_fallback else Stage.REFUTE, module))
