"""The loop that keeps the searches and Coq busy until every obligation has an outcome."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from bridge.driver.process import wait_for
from bridge.emit.files import definitions_file, library_imports
from bridge.emit.plans import Obligation, Plan
from bridge.emit.theorems import Theorem
from bridge.emit.units import Unit
from bridge.errors import SpecError
from bridge.ir.terms import TRUE
from bridge.pipeline.cache import Cache
from bridge.pipeline.checks import Checks
from bridge.pipeline.findings import Findings
from bridge.pipeline.noninterference import separated
from bridge.pipeline.options import Options, Progress
from bridge.pipeline.searches import Searches
from bridge.pipeline.tasks import Stage, Task, Unproved
from bridge.pipeline.workers import Stopped
from bridge.pipeline.written import find_written
from bridge.results import Counterexample, Kind, Remark


@dataclass(frozen=True, slots=True)
class Meanwhile:
    """Work for the two spells in which Coq needs no attention. Each is called at most once."""

    starting: Callable[[], None] = lambda: None  # May give Coq more to do.
    auditing: Callable[[Findings], None] = lambda findings: None


class Proving:
    """Without `checks`, as when only generating, each theorem counts as accepted once written."""

    def __init__(
        self, plans: Iterable[Plan], cache: Cache, checks: Checks | None, options: Options
    ) -> None:
        self._plans = list(dict.fromkeys(plan for listed in plans for plan in listed.family()))
        self._found = Findings({o.module: o for plan in self._plans for o in plan.obligations})
        self._checks = checks
        self._progress = options.progress
        self._searches = Searches(
            self._found.obligations, self._found.written, cache, options, self._on_answer
        )
        self._demanded: set[str] = set()
        self._answered: set[str] = set()
        self._submitted: set[str] = set()
        self._waiting: dict[str, list[Obligation]] = {}  # By the module that they wait for.
        self._retried: set[str] = set()
        self._inspected: set[Plan] = set()  # Models whose search for a valid state has begun.
        self._apart: set[str] = set()  # Pairs that are being tried by noninterference.
        if checks:
            checks.on_verdict = self._on_verdict

    def run(self, wanted: Iterable[Obligation], meanwhile: Meanwhile) -> Findings:
        for plan in self._plans:
            self._prepare(plan)
        for obligation in wanted:
            self._demand(obligation)
            self._rule_out_vacuity(obligation)
        self._progress(Progress("proving", len(self._answered), len(self._demanded), "starting"))
        try:
            self._loop(meanwhile)
        finally:
            self._searches.workers.stop()
        return self._found

    def _loop(self, meanwhile: Meanwhile) -> None:
        searches, workers = self._searches, self._searches.workers
        checker = self._checks.checker if self._checks else None
        if searches.expects_theorems:
            self._warm_up()
        meanwhile.starting()
        has_audited = False
        while True:
            searches.advance()
            if checker:
                checker.advance(searches.expects_theorems)
            if workers.is_idle and (checker is None or checker.is_idle):
                return
            if checker and checker.is_auditing and workers.is_idle and not has_audited:
                has_audited = True
                meanwhile.auditing(self._found)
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

    def _prepare(self, plan: Plan) -> None:
        """Do what workers must inherit, which is why it is all done before the first is forked."""
        found = self._found
        found.definitions[plan] = self._searches.definitions(plan, on_miss=self._warm_up)
        for obligation in plan.obligations:
            files = (definitions_file(one, found.definitions[one]) for one in plan.family())
            if written := find_written(obligation, files):
                found.written[obligation.module] = written

    def _demand(self, obligation: Obligation) -> None:
        if obligation.module in self._demanded:
            return
        self._demanded.add(obligation.module)
        for plan in obligation.plan.family():
            if plan.definitions not in self._submitted:
                needs = tuple(part.definitions for part in plan.parts)
                code = self._found.definitions[plan].code
                self._submit(Unit(plan.definitions, needs, code, is_routine=True), plan)
        for need in obligation.needs:
            self._demand(need)
        stage = Stage.PROVE
        if separated(obligation) and not self._bypasses_parts(obligation):
            stage = Stage.APART
            self._apart.add(obligation.module)
        self._searches.start(Task(stage, obligation.module))

    def _rule_out_vacuity(self, obligation: Obligation) -> None:
        structure = obligation.structure
        is_narrowed = structure.heap is None and structure.model.invariant != TRUE
        if is_narrowed and obligation.plan not in self._inspected:
            self._inspected.add(obligation.plan)
            self._searches.start(Task(Stage.VALID_STATE, obligation.module))

    def _bypasses_parts(self, pair: Obligation) -> bool:
        """Whether a hand-written proof may stand in for theorems that the parts do not have."""
        return any(
            one.module in self._found.written and one.kind in (Kind.UNAMBIGUOUS, Kind.SOUNDNESS)
            for plan in pair.plan.family()
            if plan.parts
            for one in plan.obligations
        )

    def _on_answer(self, task: Task, answer: object) -> None:
        found, module = self._found, task.module
        obligation = found.obligations[module]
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
                if (failure := found.failures[module]).is_stuck:
                    found.stuck[module] = Remark(
                        "stuck", failure.reason, failure.span or obligation.span
                    )
                found.failures[module] = answer
            case _ if task.stage is Stage.REFUTE:
                if found.failures[module].is_stuck:
                    self._searches.start(Task(Stage.THOROUGH, module))
            case Counterexample():
                found.missed_cases[module] = answer
            case tuple(remarks):
                found.remarks.setdefault(module, []).extend(remarks)
        self._answered.add(module)
        self._progress(
            Progress("proving", len(self._answered), len(self._demanded), obligation.label)
        )

    def _on_theorem(self, obligation: Obligation, theorem: Theorem) -> None:
        found, module = self._found, obligation.module
        found.theorems[module] = theorem
        failure = found.failures.pop(module, None)
        if failure and obligation.kind is Kind.PAIR:
            message = f"{obligation.label} has its raw condition: {failure.reason}"
            found.remarks[module] = [Remark("raw condition", message, obligation.span)]
        for need in theorem.unit.needs:
            if need in found.obligations:
                self._demand(found.obligations[need])
        self._release(obligation)
        if obligation.kind is Kind.SOUNDNESS:
            self._searches.start(Task(Stage.LEAKS, module))
        elif obligation.kind is Kind.CLAIM and not theorem.exact:
            self._searches.start(Task(Stage.MISSED, module))

    def _release(self, obligation: Obligation) -> None:
        """Pass a theorem on to Coq as soon as all that it needs has been passed on."""
        unit = self._found.theorems[obligation.module].unit
        if missing := next((need for need in unit.needs if need not in self._submitted), None):
            self._waiting.setdefault(missing, []).append(obligation)
            return
        self._submit(unit, obligation.plan)
        for dependent in self._waiting.pop(unit.name, []):
            self._release(dependent)

    def _submit(self, unit: Unit, plan: Plan) -> None:
        self._submitted.add(unit.name)
        if self._checks:
            self._checks.submit(unit, library_imports(plan.structure.heap is not None))
        else:
            self._on_verdict(unit.name, "")

    def _on_verdict(self, module: str, failure: str) -> None:
        if failure:
            self._on_failure(module, Unproved(failure))
        else:
            self._found.accepted.add(module)

    def _on_failure(self, module: str, failure: Unproved) -> None:
        if module in self._apart:
            self._apart.remove(module)
            self._searches.start(Task(Stage.PROVE, module))
            return
        self._found.failures[module] = failure
        self._found.accepted.discard(module)
        obligation = self._found.obligations.get(module)
        if obligation and module not in self._retried:
            self._retried.add(module)
            stage = Stage.RAW if obligation.kind is Kind.PAIR else Stage.REFUTE
            self._searches.start(Task(stage, module))
