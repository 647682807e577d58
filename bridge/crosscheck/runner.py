"""Experiments, and the two ways of running them: a quick round and a deep one."""

import contextlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from bridge.algebra.samples import Pick, seeded
from bridge.crosscheck.cpython import Unrepresentable
from bridge.crosscheck.heaps import NoHeap
from bridge.ir.spans import Span
from bridge.results.validation import Count, Disagreement

Trial = Callable[[Pick], Count]  # Runs one case and says how it counts, or raises `Mismatch`.
Details = Iterable[tuple[str, str]]
Outcome = tuple[Counter[Count], Disagreement | None]

_TRIES_FOR_SMALLER = 16
_QUICK_FAILED_SEARCHES = 2


class Mismatch(Exception):
    def __init__(self, summary: str, span: Span, details: Details) -> None:
        super().__init__(summary)
        self.summary = summary
        self.span = span
        self.details = tuple(details)

    @property
    def size(self) -> int:
        return sum(len(text) for _, text in self.details)

    def about(self, check: Count, subject: str, concerns_proof: bool) -> Disagreement:
        return Disagreement(check, subject, self.summary, self.span, self.details, concerns_proof)


@dataclass(frozen=True, slots=True)
class Experiment:
    """`follow_up` sees the counts so far, and gives trials for what chance has missed."""

    check: Count
    subject: str
    concerns_proof: bool
    trial: Trial
    quick_cases: int
    follow_up: Callable[[Counter[Count]], Iterable[Trial]] = lambda counts: ()
    # Set if CPython runs only models in it: the methods whose translated heap code it also runs.
    interprets: tuple[str, ...] | None = None


@dataclass(frozen=True, slots=True)
class Round:
    """Without `examples` it is the quick round, which has no time to import Hypothesis."""

    seed: int = 0
    examples: int | None = None

    def run(self, experiment: Experiment) -> Outcome:
        counts: Counter[Count] = Counter()
        label = f"{self.seed} {experiment.check} {experiment.subject}"
        chance, heapless = seeded(label), 0

        def counted(trial: Trial, pick: Pick) -> None:
            nonlocal heapless
            if self.examples is None and heapless >= _QUICK_FAILED_SEARCHES:
                return
            try:
                counts[trial(pick)] += 1
            except (Unrepresentable, NoHeap) as obstacle:
                counts[Count.SKIPPED] += 1
                heapless += isinstance(obstacle, NoHeap)

        try:
            if self.examples is None:
                _quickly(lambda: counted(experiment.trial, chance), experiment.quick_cases)
            else:
                _deeply(lambda pick: counted(experiment.trial, pick), self.examples, label)
            for trial in experiment.follow_up(counts):
                counted(trial, chance)
        except Mismatch as found:
            return counts, found.about(
                experiment.check, experiment.subject, experiment.concerns_proof
            )
        return counts, None


def _quickly(run_case: Callable[[], None], cases: int) -> None:
    def mismatches(tries: int) -> Iterator[Mismatch]:
        for _ in range(tries):
            try:
                run_case()
            except Mismatch as found:
                yield found

    if first := next(mismatches(cases), None):
        raise min([first, *mismatches(_TRIES_FOR_SMALLER)], key=lambda found: found.size)


def _deeply(run_case: Callable[[Pick], None], examples: int, seed: str) -> None:
    import tempfile

    import hypothesis
    from hypothesis import configuration, strategies
    from hypothesis.errors import Flaky

    found: list[Mismatch] = []

    @hypothesis.seed(seed)
    @hypothesis.settings(
        hypothesis.settings.get_profile("default"),
        max_examples=examples,
        database=None,
        deadline=None,
        phases=(hypothesis.Phase.generate, hypothesis.Phase.shrink),
        report_multiple_bugs=False,
        suppress_health_check=list(hypothesis.HealthCheck),
        verbosity=hypothesis.Verbosity.quiet,
    )
    @hypothesis.given(strategies.data())
    def agrees(data: Any) -> None:
        try:
            run_case(lambda count: data.draw(strategies.integers(0, count - 1)))
        except Mismatch as mismatch:
            found.append(mismatch)
            raise

    # Even without a database, Hypothesis keeps files in a folder.
    with tempfile.TemporaryDirectory(prefix="heapbridge-") as folder:
        configuration.set_hypothesis_home_dir(folder)
        try:
            with contextlib.suppress(Flaky):  # The user's code keeps state of its own.
                agrees()
        finally:
            configuration.set_hypothesis_home_dir(None)
    if found:
        raise found[-1]
