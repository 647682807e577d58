"""Facts that a goal's own terms call for, where no trigger can express them."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from bridge.algebra import hooks
from bridge.algebra.hooks import Effort, computed
from bridge.ir import types
from bridge.ir.goals import Fact
from bridge.ir.terms import App, Const, Term, is_a, subterms
from bridge.ir.values import Address


def about(terms: Iterable[Term]) -> Iterator[Fact]:
    for term in subterms(terms):
        if isinstance(term, App):
            yield from (fact for rule in hooks.hints[term.op] for fact in rule(term))
        elif isinstance(term, Const) and isinstance(term.value, Address | str):
            yield computed(is_a(types.STR if isinstance(term.value, str) else types.CELL, term))


@cache
def local_facts(formula: Term) -> tuple[Fact, ...]:
    return tuple(about([formula]))


def joint_facts(formulas: Sequence[Term], effort: Effort) -> list[Fact]:
    """The first formula is the denial of the goal, and its terms matter most."""
    rules = hooks.JOINT_HINTS if effort is not Effort.BASIC else hooks.BASIC_JOINT_HINTS
    return [fact for rule in rules for fact in rule(formulas, effort)]
