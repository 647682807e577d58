"""Cutting a huge term into named pieces, so that its text stays small and CPython can parse it."""

from collections import Counter

from bridge.algebra.knowledge import Knowledge
from bridge.algebra.simplify import simplify
from bridge.ir.terms import App, Term, Var, subterms

_DEEPEST_SIMPLIFIED = 100  # Simplifying recurses.
_LARGEST_PRUNED = 4000  # Pruning visits a shared subterm once for each use.
_LARGEST_WHOLE, _DEEPEST_WHOLE = 600, 30  # CPython nests at most 200 brackets.
_SMALLEST_NAMED, _DEEPEST_PIECE = 8, 12


def shared(term: Term, known: Knowledge) -> tuple[list[tuple[Var, Term]], Term]:
    """Definitions in order of evaluation, and the term over them. All are simplified."""
    if _depth(term) <= _DEEPEST_SIMPLIFIED:
        term = simplify(term)
        if term.size <= _LARGEST_PRUNED:
            term = known.prune(term)
        if term.size <= _LARGEST_WHOLE and _depth(term) <= _DEEPEST_WHOLE:
            return [], term
    uses = Counter(arg for part in subterms([term]) for arg in part.args)
    definitions: list[tuple[Var, Term]] = []
    short: dict[Term, Term] = {}
    for part in subterms([term]):
        piece = part
        if isinstance(part, App):
            piece = simplify(App(part.op, tuple(short[arg] for arg in part.args), part.parameter))
        is_repeated = uses[part] > 1 and piece.size >= _SMALLEST_NAMED
        if part is not term and (is_repeated or _depth(piece) >= _DEEPEST_PIECE):
            number = len(definitions) + 1
            definitions.append((name := Var(piece.sort, -number, f"_{number}"), piece))
            piece = name
        short[part] = piece
    return definitions, short[term]


def _depth(term: Term) -> int:
    depths: dict[Term, int] = {}
    for part in subterms([term]):
        depths[part] = 1 + max([depths[arg] for arg in part.args], default=0)
        if isinstance(part, App) and isinstance(part.parameter, Term):
            depths[part] += _depth(part.parameter)
    return depths[term]
