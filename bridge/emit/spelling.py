"""Says why a condition in Coq means what its printed Python does."""

from collections.abc import Sequence

from bridge import printing
from bridge.emit.terms import Wording
from bridge.ir.terms import Op, Term, subterms

_SPELLED_ALIKE = (None, Op.NOT, Op.AND, Op.OR, Op.EQ, Op.LE, Op.LT, Op.ADD, Op.SUB, Op.MUL)
_LARGEST_SHOWN = 8
_MOST_SHOWN = 4


def why_spellings_agree(condition: Term, hypotheses: Sequence[Term]) -> str:
    """One use of each operator that Python spells otherwise, with its total meaning in Python."""
    uses: dict[object, Term] = {}
    for term in subterms([condition]):
        if term.op not in _SPELLED_ALIKE and term.size <= _LARGEST_SHOWN:
            uses.setdefault(term.op, term)
    meanings = [
        f"`{_in_coq(term)}` is `{printing.python_guard(term, hypotheses)}`"
        for term in list(uses.values())[:_MOST_SHOWN]
    ]
    if not meanings:
        return ""
    text = f"It agrees with the Python above on valid states and arguments: {'; '.join(meanings)}."
    if any("None" in meaning for meaning in meanings):
        text += " No Elem is None, so equality with an Elem also says that the item is there."
    return text


def _in_coq(term: Term) -> str:
    text = " ".join(Wording().term(term).split())
    return text[1:-1] if text.startswith("(") else text
