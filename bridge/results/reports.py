"""The results of a whole run."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from bridge.ir.structures import Relation, Structure
from bridge.results.baselines import Comparison
from bridge.results.validation import CrossValidation
from bridge.results.verdicts import (
    ClaimResult,
    Kind,
    ObligationResult,
    PairResult,
    Remark,
    Result,
    StatelessResult,
    Status,
)


@dataclass(frozen=True, slots=True)
class StructureResult:
    structure: Structure
    obligations: tuple[ObligationResult, ...]
    pairs: tuple[PairResult, ...]
    claims: tuple[ClaimResult, ...]
    warnings: tuple[Remark, ...]

    @property
    def name(self) -> str:
        return self.structure.name

    @property
    def level(self) -> Literal["heap", "model"]:
        return "heap" if self.structure.heap else "model"

    @property
    def results(self) -> tuple[Result, ...]:
        return *self.obligations, *self.pairs, *self.claims

    @property
    def stateless(self) -> tuple[StatelessResult, ...]:
        return tuple(one for pair in self.pairs for one in pair.stateless)

    @property
    def ok(self) -> bool:
        return all(result.status is Status.PROVED for result in (*self.results, *self.stateless))

    def is_sound(self, method: str) -> bool:
        """Whether a proved result rests on this heap method's code."""
        own = [o for o in self.obligations if (o.kind, o.subject) == (Kind.SOUNDNESS, method)]
        about_two: list[PairResult | ClaimResult] = [*self.pairs, *self.claims]
        using = [one for one in about_two if method in (one.first, one.second)]
        return any(result.status is Status.PROVED for result in (*own, *using))

    def pair(self, first: str, second: str) -> PairResult:
        """The pair as it is listed, or failing that with its methods the other way round."""
        listed = {(pair.first, pair.second): pair for pair in self.pairs}
        return listed.get((first, second)) or listed[second, first]


@dataclass(frozen=True, slots=True)
class Report:
    coq: str
    relation: Relation
    out: Path
    structures: tuple[StructureResult, ...]
    checked: int  # Theorems that Coq accepted in this run.
    reused: int  # Theorems that it had accepted, word for word, in an earlier one.
    rechecked: bool  # Whether coqchk went over them too.
    cross_validation: CrossValidation
    baseline: Comparison | None = None

    @property
    def is_proved(self) -> bool:
        return all(structure.ok for structure in self.structures)

    @property
    def ok(self) -> bool:
        return self.is_proved and (self.baseline is None or self.baseline.ok)

    def structure(self, name: str) -> StructureResult:
        return {structure.name: structure for structure in reversed(self.structures)}[name]


@dataclass(frozen=True, slots=True)
class Project:
    """A generated project. Coq has not seen it: building it is what checks it."""

    out: Path
    files: tuple[str, ...]  # Relative to `out`.
    omitted: tuple[Result, ...]  # What has no file, because no proof was found.

    @property
    def ok(self) -> bool:
        return not self.omitted


@dataclass(frozen=True, slots=True)
class Notebook:
    path: Path
    about: str
    is_edited: bool  # Then it was kept, and only the files that it loads were written.
