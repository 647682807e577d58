"""Fills an obligation's template with what the search found for it."""

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass

from bridge.emit import statements
from bridge.emit.imports import cited_theories
from bridge.emit.names import comment
from bridge.emit.templates import template
from bridge.emit.units import HandProof, Unit
from bridge.obligations import Obligation
from bridge.results import Condition, Kind

WIDTH = 116
_TEMPLATES = {Kind.CLAIM: "pair", Kind.BY_ARGUMENTS: "stateless", Kind.BY_RESULTS: "stateless"}
_LONGEST_QUOTED = 600  # Characters of a condition in Python.


@dataclass(frozen=True, slots=True)
class Theorem:
    """A generated proof, which Coq has yet to check."""

    unit: Unit
    about: str  # What it says in words, as lines of a comment.
    cites: tuple[str, ...]  # The modules whose theorems its own file mentions.
    rule: str
    exact: bool  # For a condition that needs no state, that it is the weakest.
    condition: Condition | None


def write_theorem(
    obligation: Obligation,
    rule: str,
    *,
    exact: bool = False,
    found: Condition | None = None,
    imports: Sequence[Obligation] = (),
    hand_proof: HandProof | None = None,
    **slots: object,
) -> Theorem:
    """`imports` are the parts' obligations that the proof uses; `slots` go to the template.

    A template sets `about`, and may set `certificates` and `definitions`. Its text is the proof.
    """
    cited: list[str] = []

    def theorem(kind: str, call: int | str | None = None) -> str:
        method = obligation.methods[call].name if isinstance(call, int) else call
        other = obligation.suite.obligation(Kind(kind), method)
        cited.append(other.module)
        return other.theorem

    statement = statements.statement(obligation, exact)
    if obligation.kind.is_stateless:
        cited.append(obligation.needs[0].module)
    filled = template(_TEMPLATES.get(obligation.kind, obligation.kind)).make_module(
        {
            "o": obligation,
            "on_model": statements.on_model(obligation),
            "on_heap": obligation.structure.heap and statements.on_heap(obligation),
            "statement": statement,
            "premise": statements.premise(obligation),
            "exact": exact,
            "hand_proof": hand_proof,
            "theorem": theorem,
            **slots,
        }
    )
    needs = [need.module for need in (*obligation.needs, *imports)]
    certificates = getattr(filled, "certificates", "").strip()
    unit = Unit(
        name=obligation.module,
        needs=tuple(dict.fromkeys([obligation.suite.definitions, *needs])),
        definitions=wrapped(getattr(filled, "definitions", "")),
        theorem=obligation.theorem,
        statement=statement,
        proof=wrapped(str(filled)),
        hand_proof=hand_proof,
        certificates=certificates,
        is_routine=not (slots.get("certificate") or slots.get("evidence")),
        theories=cited_theories(certificates),
    )
    about = [comment(f"{obligation.label}. {vars(filled)['about']}")]
    if found and not obligation.claim:
        is_short = len(found.python) <= _LONGEST_QUOTED
        about.append(f"  {comment(found.python) if is_short else 'the condition below holds.'}")
    heading = wrapped(textwrap.indent("\n".join(about), "    "), hanging="")
    return Theorem(unit, heading, tuple(dict.fromkeys(cited)), rule, exact, found)


def wrapped(text: str, hanging: str = "  ") -> str:
    """Long lines are broken at spaces, of which no generated Coq string has any."""

    def pieces(line: re.Match[str]) -> str:
        indent = f"{line[1]}{hanging}"
        return textwrap.fill(
            line[0], WIDTH, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
        )

    return re.sub(rf"^(?=.{{{WIDTH + 1}}})( *).*", pieces, text, flags=re.MULTILINE).strip()
