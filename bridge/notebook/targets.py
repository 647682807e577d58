"""Verifies what a name stands for, and writes its notebooks."""

import difflib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from bridge.digests import digest
from bridge.driver.toolchain import find_toolchain
from bridge.errors import SpecError
from bridge.frontend import Loaded
from bridge.notebook import cells, ipynb, loading, support
from bridge.obligations import Obligation, Suite, make_suites
from bridge.obligations.identifiers import identifier
from bridge.pipeline import runs
from bridge.pipeline.hand_proofs import hand_proof_path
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
    suites = make_suites([one.structure for one in loaded], options.relation)
    targets = [_whole(suite) for suite in suites] if name is None else [_find(suites, name)]
    wanted = [obligation for target in targets for obligation in target.obligations]
    if by_hand and not any(obligation.takes_hand_proof for obligation in wanted):
        hint = "name a method, a claim or a layout, as in Struct.method"
        raise SpecError(f"{name} takes no hand-written proof", hint=hint)
    try:
        to.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise SpecError(f"{to} is not a folder", hint="choose another with --to") from None
    only = () if name is None else (wanted[0].structure.name,)
    report = runs.verify(loaded, replace(options, only=only, shard=None, conditions="exact"))
    results: dict[Obligation, Result] = {}
    for suite in dict.fromkeys(obligation.suite for obligation in wanted):
        listed = report.structure(suite.structure.name).results
        results.update(zip(suite.obligations, listed, strict=True))
    writer = _Writer(results, to, options)
    made = [notebook for target in targets for notebook in writer.write(target, by_hand)]
    if not made:
        unproved = [results[one] for one in wanted if results[one].status is not Status.PROVED]
        failed = min(unproved, key=lambda result: result.status is not Status.REFUTED)
        message = f"there is no proof to show: {failed.label} is {failed.status}"
        raise SpecError(message, failed.span, hint="`heapbridge verify` says why")
    return made


def _whole(suite: Suite) -> _Target:
    return _Target(suite.names.folder, tuple(suite.obligations), is_structure=True)


def _member(obligation: Obligation) -> str:
    if obligation.claim:
        return obligation.claim.name
    return ".".join(method.name for method in obligation.methods) or "layout"


def _find(suites: Sequence[Suite], name: str) -> _Target:
    owner, _, member = name.partition(".")
    known: list[str] = []
    for suite in suites:
        members: dict[str, tuple[Obligation, ...]] = {}
        for obligation in suite.obligations:
            if name == obligation.theorem:
                return _Target(name, (obligation,))
            members[_member(obligation)] = (*members.get(_member(obligation), ()), obligation)
        if owner in (suite.structure.name, suite.structure.model.name):
            if name == owner:
                return _whole(suite)
            if named := members.get(member) or members.get(".".join(member.split(".")[::-1])):
                return _Target(f"{suite.names.folder}_{identifier(_member(named[0]))}", named)
        known += [suite.structure.name, *(f"{suite.structure.name}.{one}" for one in members)]
        known += [obligation.theorem for obligation in suite.obligations]
    close = difflib.get_close_matches(name, known, n=1)
    structures = ", ".join(suite.structure.name for suite in suites)
    hint = f"did you mean {close[0]}?" if close else f"the structures are {structures}"
    raise SpecError(f"no structure or obligation is called {name}", hint=hint)


class _Writer:
    def __init__(self, results: dict[Obligation, Result], to: Path, options: Options) -> None:
        self._results = results
        self._to = to
        self._options = options
        self._kernel = loading.kernel_for(find_toolchain())

    def write(self, target: _Target, by_hand: bool) -> Iterator[Notebook]:
        manual = self._for_hand(target, by_hand)
        proved = [one for one in target.obligations if self._results[one].status is Status.PROVED]
        is_settled = not manual and len(proved) == len(target.obligations)
        if proved and not by_hand and (target.is_structure or is_settled):
            yield self._generated(target, proved)
        for obligation in manual:
            stem = hand_proof_path(obligation).stem
            places = self._places(stem)
            made = cells.proof_by_hand(obligation, self._results[obligation], places)
            yield self._save(stem, f"{obligation.label}, by hand", made, places)

    def _for_hand(self, target: _Target, by_hand: bool) -> list[Obligation]:
        possible = {
            one: self._results[one]
            for one in target.obligations
            if one.takes_hand_proof and self._results[one].status is not Status.REFUTED
        }
        needed = [o for o, r in possible.items() if r.status is Status.UNKNOWN or r.hand_written]
        if not by_hand:
            return needed
        if target.is_structure:
            return list(possible)
        # A method or a layout has two. Unless one is open, the one about the heap is meant.
        main = [one for one in target.obligations if one.kind in (Kind.SOUNDNESS, Kind.UNAMBIGUOUS)]
        return needed or [one for one in main or possible if one in possible]

    def _generated(self, target: _Target, proved: Sequence[Obligation]) -> Notebook:
        results = [self._results[obligation] for obligation in target.obligations]
        omitted = [result for result in results if result.status is not Status.PROVED]
        title = proved[0].label if len(results) == 1 else proved[0].structure.name
        # A theorem's own name is kept for the notebook in which it is proved by hand.
        stem = target.name if target.is_structure else f"{target.name}_generated"
        places = self._places(stem)
        made = cells.generated_proofs(title, proved, omitted, places)
        about = f"{len(proved)} of {len(results)} theorems, as generated"
        return self._save(stem, about, made, places)

    def _places(self, stem: str) -> cells.Places:
        """Notebooks of one name in two folders may be of two specs, so each has its own support."""
        out = self._options.out
        where = digest(loading.quoted_path(self._to, out))[:8]
        return cells.Places(out, out / _SUPPORT_FOLDER / f"{stem}_{where}", self._to, self._kernel)

    def _save(self, stem: str, about: str, made: cells.Contents, places: cells.Places) -> Notebook:
        support.build(places.support, made.support, self._options)
        file = self._to / f"{stem}.ipynb"
        return Notebook(file, about, is_edited=not ipynb.save(file, made.cells, self._kernel))
