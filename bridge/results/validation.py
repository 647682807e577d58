"""What cross-validation found."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from bridge.errors import ToolError
from bridge.ir.spans import Span


class Count(StrEnum):
    """The kinds of case. The first three are the three checks."""

    SEMANTICS = "semantics"
    TRANSLATION = "translation"
    CONDITIONS = "conditions"
    INSIDE = "inside"  # Of the conditions' cases, those where the condition holds.
    OUTSIDE = "outside"
    SKIPPED = "skipped"  # There was nothing to compare: no heap was built, say.
    STATELESS = "stateless"  # Cases for the conditions by arguments and by results.


@dataclass(frozen=True, slots=True)
class Disagreement:
    """One case on which two things differ that should not. It is always heapbridge's fault."""

    check: Count
    subject: str  # As in `Struct.f`.
    summary: str
    span: Span
    details: tuple[tuple[str, str], ...]  # The case, and what each side did, with labels.
    concerns_proof: bool

    @property
    def message(self) -> str:
        width = max((len(label) for label, _ in self.details), default=0) + 1
        lines = [f"  {f'{label}:':{width}} {text}" for label, text in self.details]
        return "\n".join([f"cross-validation of {self.subject}: {self.summary}", *lines])


@dataclass(frozen=True, slots=True)
class CrossValidation:
    """How many cases agreed, by `Count`, and the smallest case found for each that did not."""

    counts: Mapping[str, int]
    disagreements: tuple[Disagreement, ...] = ()
    gaps: tuple[str, ...] = ()  # The comparisons that were stopped, and why.

    @property
    def summary(self) -> str:
        semantics, translation, conditions, inside, outside, _, stateless = (
            self.counts.get(count, 0) for count in Count
        )
        more = f" So did {stateless} cases of the conditions that need no state." * bool(stateless)
        return (
            f"Cross-validation agreed on {semantics} cases with Coq, {translation} with CPython and"
            f" {conditions} in both orders ({inside} inside the condition, {outside} outside)."
            f"{more}"
        )

    @property
    def fault(self) -> ToolError | None:
        """The error for the first disagreement that concerns a proved result."""
        serious = [one for one in self.disagreements if one.concerns_proof]
        if not serious:
            return None
        hint = "this is a fault in heapbridge, not in the spec, so no result is given"
        if len(serious) > 1:
            hint += f"; `heapbridge crosscheck` lists all {len(serious)} disagreements"
        return ToolError(serious[0].message, serious[0].span, hint)
