"""Shows each obligation, pair and claim as a test: `pytest -p bridge.pytest_plugin`.

The distribution declares no entry point for it, so a pytest run that does not ask for it imports
nothing of heapbridge. Collecting only loads the specs; the first test to run verifies them.
"""

from __future__ import annotations

import os
from collections.abc import Generator, Iterator, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import pytest

from bridge import api, frontend
from bridge.errors import BridgeError
from bridge.ir.structures import Relation
from bridge.obligations import Obligation, Suite, make_suites
from bridge.pipeline.options import DEFAULT_OUT, DEFAULT_TIMEOUT
from bridge.report.as_text import explanation
from bridge.results import Report, Status


def pytest_addoption(parser: pytest.Parser) -> None:
    group = parser.getgroup("heapbridge", "proofs of heapbridge specs")
    group.addoption(
        "--heapbridge",
        action="append",
        default=[],
        metavar="SPEC_OR_DIR",
        help="Collect the obligations, pairs and claims of these specs. Repeatable.",
    )
    group.addoption(
        "--heapbridge-relation",
        choices=[relation.value for relation in Relation],
        default=Relation.COMMUTE.value,
        help="What is asked of the two orders of a pair.",
    )
    group.addoption(
        "--heapbridge-out",
        metavar="DIR",
        help=f"The folder for the project and its cache. Default: {DEFAULT_OUT} in the rootdir.",
    )
    group.addoption(
        "--heapbridge-timeout",
        type=float,
        default=DEFAULT_TIMEOUT,
        metavar="SECONDS",
        help="The limit for each search, and for Coq on each obligation.",
    )
    parser.addini("heapbridge_specs", "Specs to collect, as with --heapbridge.", type="paths")


def pytest_configure(config: pytest.Config) -> None:
    config.addinivalue_line("markers", "heapbridge: an obligation, pair or claim of a spec")
    start = config.invocation_params.dir
    named = [(start / path).resolve() for path in config.getoption("heapbridge")]
    paths = named or [path.resolve() for path in config.getini("heapbridge_specs")]
    if not paths:
        return
    config.pluginmanager.register(_Specs(config, paths))
    if named or config.args_source is not config.ArgsSource.ARGS:
        searched = [(start / arg.partition("::")[0]).resolve() for arg in config.args]
        config.args += [str(path) for path in paths if not _overlaps(path, searched)]


def _overlaps(path: Path, others: Sequence[Path]) -> bool:
    return any(path.is_relative_to(other) or other.is_relative_to(path) for other in others)


class _Specs:
    """All the specs of a session. They are loaded together, so an imported one appears once."""

    def __init__(self, config: pytest.Config, paths: list[Path]) -> None:
        try:
            self._files = frontend.spec_files(paths)
        except BridgeError as error:
            raise pytest.UsageError(f"heapbridge: {error}") from None
        self._paths = paths
        self._relation = Relation(config.getoption("heapbridge_relation"))
        self._timeout = config.getoption("heapbridge_timeout")
        out = config.getoption("heapbridge_out")
        self._out = config.invocation_params.dir / out if out else config.rootpath / DEFAULT_OUT
        self._has_shown_error = False
        self._outcome: Report | BridgeError | None = None

    @pytest.hookimpl(wrapper=True)
    def pytest_collect_file(
        self, file_path: Path, parent: pytest.Collector
    ) -> Generator[None, list[pytest.Collector], list[pytest.Collector]]:
        others = yield
        if file_path.resolve() not in self._files:
            return others
        # pytest takes any Python file that is named on its command line for a module of tests.
        if not any(map(file_path.match, parent.config.getini("python_files"))):
            others = [other for other in others if not isinstance(other, pytest.Module)]
        return [*others, SpecFile.from_parent(parent, path=file_path, specs=self)]

    def plans_in(self, file: Path) -> list[Suite]:
        """The first file also stands for imported files that are not among the specs."""
        if isinstance(self._suites, BridgeError):
            if self._has_shown_error:
                return []
            self._has_shown_error = True
            raise pytest.Collector.CollectError(str(self._suites))
        return [
            suite
            for suite, home in self._suites.items()
            if file.resolve() == (home if home in self._files else self._files[0])
        ]

    def report(self, session: pytest.Session) -> Report:
        """One run, for the structures that have a selected test."""
        if self._outcome is None:
            items = [item for item in session.items if isinstance(item, ProofItem)]
            names = dict.fromkeys(item.obligation.structure.name for item in items)
            try:
                self._outcome = api.verify(
                    self._paths,
                    out=self._out,
                    relation=self._relation,
                    timeout=self._timeout,
                    only=names,
                )
            except BridgeError as error:
                self._outcome = error
        if isinstance(self._outcome, BridgeError):
            pytest.fail(f"heapbridge: {self._outcome}", pytrace=False)
        return self._outcome

    @cached_property
    def _suites(self) -> dict[Suite, Path] | BridgeError:
        try:
            structures = [loaded.structure for loaded in frontend.load(self._paths)]
        except BridgeError as error:
            return error
        suites = make_suites(structures, self._relation)
        return {suite: Path(suite.structure.span.file).resolve() for suite in suites}


class SpecFile(pytest.File):
    def __init__(self, *, specs: _Specs, **node: Any) -> None:
        super().__init__(**node)
        self._specs = specs

    def collect(self) -> Iterator[pytest.Collector]:
        for suite in self._specs.plans_in(self.path):
            name = suite.structure.name
            yield StructureGroup.from_parent(self, name=name, specs=self._specs, suite=suite)


class StructureGroup(pytest.Collector):
    def __init__(self, *, specs: _Specs, suite: Suite, **node: Any) -> None:
        super().__init__(**node)
        self._specs = specs
        self._suite = suite

    def collect(self) -> Iterator[pytest.Item]:
        for obligation in self._suite.obligations:
            words = [obligation.claim.name] if obligation.claim else []
            words += [method.name for method in obligation.methods]
            name = f"{obligation.kind}[{'-'.join(words) or 'layout'}]"
            yield ProofItem.from_parent(self, name=name, specs=self._specs, obligation=obligation)


class ProofItem(pytest.Item):
    """Passes if its result is proved."""

    def __init__(self, *, specs: _Specs, obligation: Obligation, **node: Any) -> None:
        super().__init__(**node)
        self._specs = specs
        self.obligation = obligation
        self.add_marker("heapbridge")

    def setup(self) -> None:
        self._specs.report(self.session)

    def runtest(self) -> None:
        suite = self.obligation.suite
        results = self._specs.report(self.session).structure(suite.structure.name).results
        result = results[suite.obligations.index(self.obligation)]
        if result.label != self.obligation.label:
            pytest.fail("the spec has changed since it was collected", pytrace=False)
        if result.status is not Status.PROVED:
            pytest.fail(explanation(result), pytrace=False)

    def reportinfo(self) -> tuple[os.PathLike[str], int, str]:
        span = self.obligation.span
        return Path(span.file).absolute(), span.line - 1, self.obligation.label
