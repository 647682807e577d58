"""Fits cross-validation into a run. The quick round's counts are stored where they agree."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from bridge.driver.process import wait_for
from bridge.emit.units import Unit
from bridge.frontend import Loaded
from bridge.ir.structures import Method
from bridge.obligations import Obligation, Suite
from bridge.pipeline.cache import Cache
from bridge.pipeline.cached_checks import Checks
from bridge.pipeline.options import Options, Progress
from bridge.pipeline.validation_keys import ValidationKeys
from bridge.pipeline.workers import Stopped, Workers
from bridge.results import Count, CrossValidation, Disagreement, Remark, StructureResult

if TYPE_CHECKING:
    from bridge.crosscheck.runner import Experiment, Outcome, Round
    from bridge.crosscheck.semantics import Question

_EXAMPLES_A_TIMEOUT = 100


@dataclass(frozen=True, slots=True)
class _Ran:
    result: StructureResult
    answers: list[tuple[str, str | None, Outcome | Stopped]]  # After its subject and its key.


class Validation:
    """Call `ask_coq` once the definitions are submitted, and `conclude` after the proofs."""

    def __init__(
        self,
        selected: Mapping[Suite, Sequence[Obligation]],
        loaded: Mapping[Suite, Loaded],
        checks: Checks,
        store: Cache,
        options: Options,
    ) -> None:
        self._methods = {
            suite: _methods_of(suite, listed) for suite, listed in selected.items() if listed
        }
        self._loaded = loaded
        self._checks = checks
        self._store = store
        self._options = options
        self._is_stored = options.examples is None
        self._keys = ValidationKeys(loaded, checks, store)
        self._queries: dict[Suite, dict[str, list[Question]]] = {}  # By the names of their units.
        self._ran: dict[Suite, _Ran] = {}
        self._counts: Counter[str] = Counter(dict.fromkeys(map(str, Count), 0))
        self._found: dict[Suite, list[Disagreement]] = {suite: [] for suite in self._methods}
        self._gaps: dict[Suite, list[str]] = {suite: [] for suite in self._methods}

    def ask_coq(self) -> None:
        """Check 1 rides along in the batches that check the proofs."""
        for suite, methods in self._methods.items():
            if due := [
                m for m in methods if not self._recalls(self._keys.of_queries(suite, m.name))
            ]:
                from bridge.crosscheck import semantics

                for number, group in enumerate(semantics.questions(suite, due, self._round)):
                    name = f"{suite.definitions} query {number}"
                    self._queries.setdefault(suite, {})[name] = group
                    self._checks.ask(Unit(name, (suite.definitions,), semantics.query(group)))

    def run_experiments(self, results: Mapping[Suite, StructureResult]) -> None:
        """Checks 2 and 3. If run early, they count only where the final result is the same."""
        due = [
            suite
            for suite in self._methods
            if not self._stored(self._keys.of_experiments(suite, results[suite]))
            and (suite not in self._ran or self._ran[suite].result != results[suite])
        ]
        if not due:
            return
        from bridge.crosscheck.experiments import experiments

        listed: list[tuple[Suite, Experiment]] = []
        keys: list[str | None] = []
        for suite in due:
            result, methods = results[suite], self._methods[suite]
            own = list(experiments(self._loaded[suite], result, methods, self._options.relation))
            listed += [(suite, one) for one in own]
            keys += self._keys.of_each(suite, result, own)
            self._ran[suite] = _Ran(result, [])
        stored = list(map(self._stored, keys))
        fresh = [one for (_, one), counts in zip(listed, stored, strict=True) if not counts]
        answers = iter(self._in_workers(fresh))
        for (suite, experiment), key, counts in zip(listed, keys, stored, strict=True):
            answer = (Counter(json.loads(counts)), None) if counts else next(answers)
            self._ran[suite].answers.append((experiment.subject, key, answer))

    def conclude(
        self, results: Mapping[Suite, StructureResult]
    ) -> tuple[CrossValidation, tuple[StructureResult, ...]]:
        """The results gain a warning for each disagreement, and for what could not be run."""
        for suite in self._queries:
            self._judge_coq(suite, results[suite])
        self.run_experiments(results)
        for suite in self._methods:
            self._judge_experiments(suite, results[suite])
        counts = self._counts
        counts[Count.CONDITIONS] = counts[Count.INSIDE] + counts[Count.OUTSIDE]
        found = tuple(one for listed in self._found.values() for one in listed)
        warned = tuple(self._with_warnings(*entry) for entry in results.items())
        gaps = tuple(gap for listed in self._gaps.values() for gap in listed)
        return CrossValidation(dict(counts), found, gaps), warned

    @property
    def _round(self) -> Round:
        from bridge.crosscheck.runner import Round

        return Round(self._options.seed, self._options.examples)

    def _judge_coq(self, suite: Suite, result: StructureResult) -> None:
        from bridge.crosscheck import semantics

        groups, printed = self._queries[suite], self._checks.checker.printed
        answered = [(group, printed[name]) for name, group in groups.items() if name in printed]
        agreed, found = semantics.judge(result, answered)
        self._found[suite] += found
        if len(answered) < len(groups):
            failures = [self._checks.unanswered.get(name) for name in groups]
            why = next(filter(None, failures), "Coq did not accept the definitions")
            self._gaps[suite].append(f"{result.name} was not run in Coq: {why}")
        for method, count in agreed.items():
            self._tally(suite, self._keys.of_queries(suite, method), {Count.SEMANTICS: count})

    def _judge_experiments(self, suite: Suite, result: StructureResult) -> None:
        if self._recalls(key := self._keys.of_experiments(suite, result)):
            return
        counts = Counter[Count]()
        for subject, own_key, answer in self._ran[suite].answers:
            if isinstance(answer, Stopped):
                self._gaps[suite].append(f"{subject} was not checked: {answer.reason}")
            else:
                counts.update(answer[0])
                self._found[suite] += filter(None, [answer[1]])
                if answer[1] is None:
                    self._keep(own_key, answer[0])
        self._tally(suite, key, counts)

    def _in_workers(self, listed: Sequence[Experiment]) -> list[Outcome | Stopped]:
        """The user's code runs apart, where it can be stopped and its side effects are lost."""
        options, round_ = self._options, self._round
        seconds = options.timeout * max(1, (options.examples or 0) / _EXAMPLES_A_TIMEOUT)
        workers: Workers[int, Outcome] = Workers(
            lambda index: round_.run(listed[index]), options.jobs, lambda _: seconds
        )
        answers = {}
        try:
            for index in range(len(listed)):
                workers.submit(index)
            while not workers.is_idle:
                wait_for(workers.readers, workers.patience)
                for index, answer in workers.advance():
                    answers[index] = answer
                    subject = listed[index].subject
                    options.progress(Progress("cross-checking", len(answers), len(listed), subject))
        finally:
            workers.stop()
        return [answers[index] for index in range(len(listed))]

    def _with_warnings(self, suite: Suite, result: StructureResult) -> StructureResult:
        found, gaps = self._found.get(suite, []), self._gaps.get(suite, [])
        remarks = [Remark("cross-validation", one.message, one.span) for one in found]
        remarks += [Remark("not covered", *one) for one in self._loaded[suite].uncovered]
        if gaps:
            more = f" (and {len(gaps) - 1} more)" if gaps[1:] else ""
            message = f"cross-validation is incomplete: {gaps[0]}{more}"
            remarks.append(Remark("cross-validation", message, suite.structure.span))
        return replace(result, warnings=(*result.warnings, *remarks))

    def _stored(self, key: str | None) -> bytes | None:
        return self._store.get(key) if key and self._is_stored else None

    def _recalls(self, key: str | None) -> bool:
        """Whether the counts are stored, in which case they are added."""
        if stored := self._stored(key):
            self._counts.update(json.loads(stored))
            return True
        return False

    def _tally(self, suite: Suite, key: str | None, counts: Mapping[Count, int]) -> None:
        self._counts.update(counts)
        if not self._found[suite] and not self._gaps[suite]:
            self._keep(key, counts)

    def _keep(self, key: str | None, counts: Mapping[Count, int]) -> None:
        if key and self._is_stored:
            self._store.put(key, json.dumps(counts).encode())


def _methods_of(suite: Suite, listed: Iterable[Obligation]) -> list[Method]:
    names = {method.name for obligation in listed for method in obligation.methods}
    return [method for method in suite.structure.model.methods if method.name in names]
