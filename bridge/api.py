"""What the commands do, as functions.

Both raise `bridge.errors.SpecError` for a bad spec or request, and `bridge.errors.ToolError` when
Coq is unusable or heapbridge is at fault. A failed proof is a result, not an exception.
"""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict, Unpack

from bridge.driver.standby import Standby
from bridge.errors import SpecError
from bridge.ir.structures import Relation
from bridge.pipeline.early_start import starting_early
from bridge.pipeline.options import (
    DEFAULT_EXAMPLES,
    DEFAULT_OUT,
    DEFAULT_TIMEOUT,
    OnProgress,
    OnRead,
    Options,
    available_cores,
)
from bridge.report.display import DisplayedReport
from bridge.results import Explanation, Notebook, Project, Report

if TYPE_CHECKING:  # The engines are imported late, while Coq is loading.
    from bridge.frontend import Loaded

__all__ = ["Settings", "Spec", "crosscheck", "explain", "generate", "notebook", "verify"]

# A file, a folder, a `Model` or `Heap` class, or an abstraction function.
Spec: TypeAlias = str | os.PathLike[str] | type | Callable[[Any], Any]


class Settings(TypedDict, total=False):
    """The keywords of `verify` and `generate`, which mean what the commands' options do."""

    out: str | os.PathLike[str]
    jobs: int | None
    timeout: float
    cache: bool
    relation: Relation | str
    conditions: str  # "all" adds those that need no state to each pair's exact one.
    only: Iterable[str]
    shard: tuple[int, int] | None
    progress: OnProgress
    on_read: OnRead  # Is given the path and the bytes of each Python file of the specs.
    standby: Standby | None  # Keeps Coq loaded between calls, for `--watch`.


def verify(
    *specs: Spec | Iterable[Spec],
    recheck: bool = False,
    baseline: str | os.PathLike[str] | None = None,
    **settings: Unpack[Settings],
) -> DisplayedReport:
    """Find each pair's exact condition, and have Coq check it with every obligation and claim.

    With `baseline`, an earlier JSON report, it is `ok` only if no condition's meaning has changed.
    """
    listed = _listed(specs)
    with starting_early(_options(settings, recheck), _paths(listed)) as options:
        from bridge.pipeline import runs

        loaded = _load(listed, settings.get("on_read"))
        if baseline is None:
            return DisplayedReport.of(runs.verify(loaded, options))
        from bridge.baseline import compare, read

        stored = read(baseline, options.relation)  # First, since the run may write over it.
        report = runs.verify(loaded, options)
    comparison = compare(stored, report, loaded, notes_removals=not options.only)
    return DisplayedReport.of(replace(report, baseline=comparison))


def explain(spec: Spec, first: str, second: str, **settings: Unpack[Settings]) -> list[Explanation]:
    """Verify the pair of `Struct.f` and `Struct.g`, and find a case on each side of it."""
    from bridge.pipeline import explanations

    options = _options(settings, recheck=False)
    return explanations.explain(_load([spec], settings.get("on_read")), (first, second), options)


def crosscheck(
    *specs: Spec | Iterable[Spec],
    examples: int = DEFAULT_EXAMPLES,
    seed: int = 0,
    **settings: Unpack[Settings],
) -> Report:
    """Verify, with a deep cross-validation. Its disagreements are in the report, not raised."""
    from bridge.pipeline import runs

    options = replace(_options(settings, recheck=False), examples=examples, seed=seed)
    return runs.crosscheck(_load(_listed(specs), settings.get("on_read")), options)


def generate(*specs: Spec | Iterable[Spec], **settings: Unpack[Settings]) -> Project:
    """Write a Coq project that builds without Python. Coq is not run, and need not be there."""
    from bridge.pipeline import runs

    options = _options(settings, recheck=False)
    return runs.generate(_load(_listed(specs), settings.get("on_read")), options)


def notebook(
    spec: Spec,
    name: str | None = None,
    *,
    to: str | os.PathLike[str] = ".",
    by_hand: bool = False,
    **settings: Unpack[Settings],
) -> list[Notebook]:
    """Write the proofs of a structure or an obligation, or of all, as notebooks in `to`."""
    from bridge.notebook.targets import write_notebooks

    options = _options(settings, recheck=False)
    loaded = _load([spec], settings.get("on_read"))
    return write_notebooks(loaded, name, Path(to), by_hand, options)


def _options(settings: Settings, recheck: bool) -> Options:
    if unknown := sorted(settings.keys() - Settings.__annotations__.keys()):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    try:
        relation = Relation(settings.get("relation", Relation.COMMUTE))
    except ValueError:
        hint = f"the relations are {', '.join(relation.value for relation in Relation)}"
        raise SpecError(f"no relation is called {settings['relation']!r}", hint=hint) from None
    jobs, only = settings.get("jobs"), settings.get("only", ())
    return Options(
        out=Path(settings.get("out", DEFAULT_OUT)),
        jobs=available_cores() if jobs is None else jobs,
        timeout=settings.get("timeout", DEFAULT_TIMEOUT),
        cache=settings.get("cache", True),
        relation=relation,
        only=(only,) if isinstance(only, str) else tuple(only),
        shard=settings.get("shard"),
        recheck=recheck,
        conditions=settings.get("conditions", "exact"),
        progress=settings.get("progress", lambda progress: None),
        standby=settings.get("standby"),
    )


def _listed(given: Iterable[Spec | Iterable[Spec]]) -> list[Spec]:
    return [
        spec
        for entry in given
        for spec in ([entry] if isinstance(entry, str | os.PathLike) or callable(entry) else entry)
    ]


def _paths(specs: Sequence[Spec]) -> list[Path]:
    return [Path(spec) for spec in specs if isinstance(spec, str | os.PathLike)]


def _load(specs: Sequence[Spec], on_read: OnRead | None) -> "list[Loaded]":
    from bridge import frontend

    if not specs:
        raise SpecError("no spec was given", hint="name a file, a folder, or a Model or Heap class")
    paths = [spec for spec in specs if isinstance(spec, str | os.PathLike)]
    classes = [spec for spec in specs if not isinstance(spec, str | os.PathLike)]
    from_files = frontend.load(paths, on_read) if paths else []
    return from_files + (frontend.translate_all(classes) if classes else [])
