"""A whole run: `verify` with Coq, and `generate` without."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from bridge.driver.sources import Sources
from bridge.emit.files import report_file
from bridge.emit.imports import EVALUATOR, generated_imports, requiring
from bridge.emit.units import File
from bridge.frontend import Loaded
from bridge.obligations import Obligation, Suite, make_suites
from bridge.pipeline import output
from bridge.pipeline.cache import Cache
from bridge.pipeline.cached_checks import Checks
from bridge.pipeline.conclusions import Conclusions
from bridge.pipeline.cross_validation import Validation
from bridge.pipeline.options import Options, Progress
from bridge.pipeline.project_files import project_files
from bridge.pipeline.run_state import RunState
from bridge.pipeline.scheduler import IdleHooks, Scheduler
from bridge.pipeline.selection import select
from bridge.report import render
from bridge.results import Project, Report, Status, StructureResult


def verify(loaded: Sequence[Loaded], options: Options) -> Report:
    report = crosscheck(loaded, options)
    if fault := report.cross_validation.fault:
        raise fault
    return report


def crosscheck(loaded: Sequence[Loaded], options: Options) -> Report:
    """Nothing is written or stored if cross-validation casts doubt on a proof."""
    run = _Run(loaded, options)
    files: list[File] = []
    try:
        report, files = _check(run, options)
    finally:
        # However the run ends, what Coq has rejected must not stay stored as accepted.
        if not files and run.cache.keep_only_drops():
            output.write_output(options.out, [], run.cache, prune=False)
    if files:
        run.write(files)
    return report


def _check(run: "_Run", options: Options) -> tuple[Report, list[File]]:
    toolchain = options.toolchain()
    imports = generated_imports((suite.structure for suite in run.selected), options.stateless)
    header = f"{imports}\n{requiring([EVALUATOR])}"
    output.prepare(options.out)
    checks = Checks(toolchain, run.sources, header, run.cache, options)
    validation = Validation(run.selected, run.loaded, checks, run.cache, options)

    def anticipate(state: RunState) -> None:
        validation.run_experiments(run.if_audits_pass(state))

    try:
        outcome = run.prove(checks, IdleHooks(validation.ask_coq, anticipate))
        if options.recheck:
            options.progress(Progress("rechecking", 0, 1, "coqchk"))
            checks.recheck()
        checks.brief_standby(outcome.proved)
    finally:
        checks.close()
    validated, structures = validation.conclude(outcome.structures)
    checked = len(checks.checked.intersection(outcome.proved))
    report = Report(
        coq=toolchain.version,
        relation=options.relation,
        out=options.out,
        structures=structures,
        checked=checked,
        reused=len(outcome.proved) - checked,
        rechecked=options.recheck,
        cross_validation=validated,
    )
    return report, [] if validated.fault else [*outcome.files, report_file(render(report, "json"))]


def generate(loaded: Sequence[Loaded], options: Options) -> Project:
    run = _Run(loaded, options)
    output.prepare(options.out)
    outcome = run.prove(None, IdleHooks())
    run.write(outcome.files)
    results = [
        result for one in outcome.structures.values() for result in (*one.results, *one.stateless)
    ]
    omitted = [result for result in results if result.status is not Status.PROVED]
    return Project(options.out, tuple(file.path for file in outcome.files), tuple(omitted))


@dataclass(frozen=True, slots=True)
class _Outcome:
    structures: dict[Suite, StructureResult]
    proved: list[str]
    files: list[File]


class _Run:
    def __init__(self, loaded: Sequence[Loaded], options: Options) -> None:
        suites = make_suites([one.structure for one in loaded], options.relation, options.stateless)
        self.selected: dict[Suite, list[Obligation]] = select(suites, options.only, options.shard)
        self.loaded = dict(zip(suites, loaded, strict=True))
        self.sources = Sources()
        self.cache = Cache(options.out, reuse=options.cache)
        self._options = options

    def prove(self, checks: Checks | None, hooks: IdleHooks) -> _Outcome:
        wanted = [obligation for listed in self.selected.values() for obligation in listed]
        loaded = {suite: self.loaded[suite] for suite in self.selected}
        state = Scheduler(loaded, self.cache, checks, self._options).run(wanted, hooks)
        conclusions = Conclusions(state)
        return _Outcome(
            self._structures(conclusions),
            [one.module for one in wanted if conclusions.status(one) is Status.PROVED],
            project_files(self.selected, state, conclusions, self.sources),
        )

    def if_audits_pass(self, state: RunState) -> dict[Suite, StructureResult]:
        """A forecast, which is never reported."""
        return self._structures(Conclusions(replace(state, accepted=set(state.theorems))))

    def write(self, files: Sequence[File]) -> None:
        is_whole = not (self._options.only or self._options.shard)
        output.write_output(self._options.out, files, self.cache, prune=is_whole)

    def _structures(self, conclusions: Conclusions) -> dict[Suite, StructureResult]:
        return {
            suite: conclusions.structure_result(suite, listed)
            for suite, listed in self.selected.items()
        }
