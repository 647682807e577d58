"""Verifies what a name stands for, and writes its notebooks."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bridge.digests import digest
from bridge.emit.plans import Obligation, Plan, make_plans
from bridge.errors import SpecError
from bridge.frontend import Loaded
from bridge.notebook import contents, documents, support
from bridge.pipeline import runs
from bridge.pipeline.options import Options
from bridge.results import Kind, Notebook, Result, Status

_SUPPORT_FOLDER = ".notebooks"


@dataclass(frozen=True, slots=True)
class _Target:
    name: str
    obligations: tuple[Obligation, ...]
    is_structure: bool = False


def write_notebooks(
    loaded: Sequence[Loaded], name: str | None, to: Path, by_hand: bool, options: Options
) -> list[Notebook]:
    plans = make_plans([one.structure for one in loaded], options.relation)
    targets = [_whole(plan) for plan in plans] if name is None else [_find(plans, name)]
    wanted = [obligation for target in targets for obligation in target.obligations]
    if by_hand and not any(obligation.premise for obligation in wanted):
        hint = "name a method, a claim or a layout, as in Struct.method"
        raise SpecError(f"{name} takes no hand-written proof", hint=hint)
    try:
        to.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise SpecError(f"{to} is not a folder", hint="choose another with --to") from None
    only = () if name is None else (wanted[0].structure.name,)
    report = runs.verify(loaded, replace(options, only=only, shard=None))
    results: dict[Obligation, Result] = {}
    for plan in dict.fromkeys(obligation.plan for obligation in wanted):
        listed = report.structure(plan.structure.name).results
        results.update(zip(plan.obligations, listed, strict=True))
    writer = _Writer(results, to, options)
    written = [notebook for target in targets for notebook in writer.write(target, by_hand)]
    if not written:
        failed = results[wanted[0]] if name is None else _worst([results[one] for one in wanted])
        message = f"there is no proof to show: {failed.label} is {failed.status}"
        raise SpecError(message, failed.span, hint="`heapbridge verify` says why")
    return written


def _worst(results: Sequence[Result]) -> Result:
    return next((result for result in results if result.status is Status.REFUTED), results[0])


def _whole(plan: Plan) -> _Target:
    return _Target(plan.names.folder, tuple(plan.obligations), is_structure=True)


def _names(obligation: Obligation) -> list[str]:
    methods = [method.name for method in obligation.methods]
    if obligation.claim:
        members = [obligation.claim.name]
    else:
        members = [".".join(methods) or "layout", ".".join(reversed(methods)) or "layout"]
    structure = obligation.structure
    owners = (structure.name, structure.model.name)
    return [obligation.theorem, *(f"{owner}.{member}" for owner in owners for member in members)]


def _find(plans: Sequence[Plan], name: str) -> _Target:
    known: list[str] = []
    for plan in plans:
        if name in (plan.structure.name, plan.structure.model.name):
            return _whole(plan)
        if named := tuple(one for one in plan.obligations if name in _names(one)):
            return _Target(named[0].theorem if len(named) == 1 else _common_stem(named), named)
        known += [plan.structure.name, *(n for one in plan.obligations for n in _names(one))]
    close = difflib.get_close_matches(name, known, n=1)
    structures = ", ".join(plan.structure.name for plan in plans)
    hint = f"did you mean {close[0]}?" if close else f"the structures are {structures}"
    raise SpecError(f"no structure or obligation is called {name}", hint=hint)


def _common_stem(obligations: Sequence[Obligation]) -> str:
    words = zip(*(obligation.theorem.split("_") for obligation in obligations), strict=False)
    return "_".join(column[0] for column in words if len(set(column)) == 1)


class _Writer:
    def __init__(self, results: dict[Obligation, Result], to: Path, options: Options) -> None:
        self._results = results
        self._to = to
        self._options = options

    def write(self, target: _Target, by_hand: bool) -> Iterator[Notebook]:
        results = {obligation: self._results[obligation] for obligation in target.obligations}
        manual = [
            obligation
            for obligation, result in results.items()
            if obligation.premise and result.status is not Status.REFUTED
            if by_hand or result.status is Status.UNKNOWN or result.hand_written
        ]
        proved = [one for one, result in results.items() if result.status is Status.PROVED]
        omitted = [result for result in results.values() if result.status is not Status.PROVED]
        if proved and not by_hand and (target.is_structure or not (manual or omitted)):
            first = proved[0]
            title = first.label if len(results) == 1 else first.structure.name
            # The theorem's own name is for the notebook in which it is proved by hand.
            stem = target.name if target.is_structure else f"{target.name}_generated"
            places = self._places(stem)
            about = f"{len(proved)} of {len(results)} theorems, as generated"
            yield self._save(
                stem, about, contents.generated_proofs(title, proved, omitted, places), places
            )
        if by_hand and not target.is_structure:  # A method has two; the heap's is the one meant.
            unknown = [one for one in manual if results[one].status is Status.UNKNOWN]
            main = [one for one in manual if one.kind in (Kind.SOUNDNESS, Kind.UNAMBIGUOUS)]
            manual = unknown or main or manual
        for obligation in manual:
            places = self._places(obligation.theorem)
            written = contents.proof_by_hand(obligation, results[obligation], places)
            yield self._save(obligation.theorem, f"{obligation.label}, by hand", written, places)

    def _places(self, stem: str) -> contents.Places:
        """Notebooks of one name in two folders may be of two specs, so each has its own support."""
        out = self._options.out
        where = digest(support.quoted_path(self._to, out))[:8]
        return contents.Places(out, out / _SUPPORT_FOLDER / f"{stem}_{where}", self._to)

    def _save(
        self, stem: str, about: str, written: contents.Contents, places: contents.Places
    ) -> Notebook:
        support.build(places.support, written.support, self._options)
        file = self._to / f"{stem}.ipynb"
        return Notebook(file, about, is_edited=not documents.save(file, written.cells))
