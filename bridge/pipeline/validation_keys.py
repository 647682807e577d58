"""What the stored counts of cross-validation depend on."""

from __future__ import annotations

import ast
import contextlib
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from bridge.digests import digest
from bridge.emit.imports import EVALUATOR
from bridge.frontend import Loaded
from bridge.frontend.reading.sources import shown_path
from bridge.obligations import Suite
from bridge.pipeline.cache import Cache
from bridge.pipeline.cached_checks import Checks
from bridge.pipeline.tasks import Stage, inputs
from bridge.results import Kind, StructureResult

if TYPE_CHECKING:
    from bridge.crosscheck.runner import Experiment


class ValidationKeys:
    """A class that came from no file has no key for CPython, since its source may change unseen."""

    def __init__(self, loaded: Mapping[Suite, Loaded], checks: Checks, store: Cache) -> None:
        self._loaded = loaded
        self._checks = checks
        self._store = store
        self._syntax = cache(self._syntax_of)
        self._code = cache(self._code_of)

    def of_queries(self, suite: Suite, method: str) -> str:
        return digest(self._checks.library_key(EVALUATOR), self._code(suite, method))

    def of_experiments(self, suite: Suite, result: StructureResult) -> str | None:
        """For all of them together, so that an unchanged run need not list them."""
        if not (sources := self._loaded[suite].sources):
            return None
        return digest(
            self._checks.key(suite.definitions),
            *(self._syntax(file) for file in sources),
            *(f"{one.label} {one.status}" for one in result.results),
            *(f"{one.label} {one.status}" for one in result.stateless),
            _conditions(suite, result),
        )

    def of_each(
        self, suite: Suite, result: StructureResult, listed: Iterable[Experiment]
    ) -> Iterator[str | None]:
        """A key survives an edit of a heap method that its experiment does not run."""
        shared = self._loaded[suite].sources and (self._models(suite), _conditions(suite, result))
        for one in listed:
            if one.interprets is None or not shared:
                yield None
            else:
                about = f"{one.check} {one.subject} {one.concerns_proof} {one.quick_cases}"
                yield digest(about, *shared, *(self._code(suite, name) for name in one.interprets))

    def _code_of(self, suite: Suite, method: str) -> str:
        """The model, and the translation of all the heap code that the method can reach."""
        has_heap = suite.structure.heap is not None
        code = has_heap and inputs(Stage.PROVE, suite.obligation(Kind.SOUNDNESS, method))
        return self._store.key((suite.structure.name, suite.structure.model, method, code))

    def _models(self, suite: Suite) -> str:
        """All the Python but the bodies of heap methods, with the model's translation."""
        heaps = [one.structure.heap for one in suite.family() if not one.parts]
        spans = [
            heap.procedures[name].span for heap in heaps if heap for name in heap.methods.values()
        ]
        trees = [
            self._syntax(file, *sorted(s.line for s in spans if s.file == shown_path(file)))
            for file in self._loaded[suite].sources
        ]
        return self._store.key((trees, suite.structure.model, suite.structure.claims))

    def _syntax_of(self, file: Path, *without_bodies: int) -> str:
        """Changes with the file's code and not with its comments."""
        with contextlib.suppress(OSError, SyntaxError, ValueError, RecursionError):
            content = file.read_bytes()
            key = digest("syntax", content, str(without_bodies))
            if not (stored := self._store.get(key)):
                self._store.put(key, stored := digest(_dumped(content, without_bodies)).encode())
            return stored.decode()
        return ""


def _dumped(content: bytes, without_bodies: Iterable[int]) -> str:
    """The syntax tree, less the bodies of the functions defined on these lines."""
    tree = ast.parse(content)
    if lines := set(without_bodies):
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef) and node.lineno in lines:
                node.body = []
    return ast.dump(tree)


def _conditions(suite: Suite, result: StructureResult) -> str:
    return digest(
        suite.relation.value,
        *(f"{pair.label} {pair.condition.python}" for pair in result.pairs if pair.condition),
        *(f"{one.label} {one.python}" for one in result.stateless),
    )
