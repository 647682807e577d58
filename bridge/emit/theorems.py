"""Fills an obligation's template with what the search found for it."""

from collections.abc import Sequence
from dataclasses import dataclass

from bridge.emit.plans import Obligation
from bridge.emit.templates import template
from bridge.emit.units import Unit, WrittenProof
from bridge.results import Condition, Kind


@dataclass(frozen=True, slots=True)
class Theorem:
    """A generated proof, which Coq has yet to check."""

    unit: Unit
    about: str
    rule: str
    exact: bool
    condition: Condition | None


def write_theorem(
    obligation: Obligation,
    rule: str,
    *,
    exact: bool = False,
    found: Condition | None = None,
    imports: Sequence[Obligation] = (),
    written: WrittenProof | None = None,
    **slots: object,
) -> Theorem:
    """`imports` are the parts' obligations that the proof uses; `slots` go to the template."""

    def theorem(kind: str, call: int | None = None) -> str:
        method = None if call is None else obligation.methods[call].name
        return obligation.plan.obligation(Kind(kind), method).theorem

    statement = obligation.statement(exact)
    filled = template("pair" if obligation.claim else obligation.kind).make_module(
        {"o": obligation, "statement": statement, "exact": exact, "written": written}
        | {"theorem": theorem, **slots}
    )
    needs = [need.module for need in (*obligation.needs, *imports)]
    unit = Unit(
        name=obligation.module,
        needs=tuple(dict.fromkeys([obligation.plan.definitions, *needs])),
        definitions=getattr(filled, "definitions", "").strip(),
        theorem=obligation.theorem,
        statement=statement,
        proof=str(filled).strip(),
        written=written,
        is_routine=not (slots.get("certificate") or slots.get("evidence")),
    )
    return Theorem(unit, vars(filled)["about"], rule, exact, found)
