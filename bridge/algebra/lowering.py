"""Pushing a formula down to the initial state.

The result means the same. Its atoms look through updates (`k in {**d, j: v}` becomes
`k in d or k == j`) and hold no conditional, unless there were too many cases to split.
"""

from functools import cache

from bridge.algebra import hooks
from bridge.algebra.folding import operands
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.simplify import all_of, any_of, build, choice, negation
from bridge.ir.terms import TRUE, App, Const, Op, Term
from bridge.ir.types import Sort

_MOST_STEPS = 60_000
_LARGEST_WALKED = 100_000  # Walking the outer structure visits a shared part once for each use.


class _TooManyCases(Exception):
    pass


@cache
def lower(term: Term) -> Term:
    return lower_given(term, Knowledge())


def lower_given(term: Term, known: Knowledge) -> Term:
    """The result is equal to the term where the knowledge holds."""
    return _Lowering().in_context(term, known)


class _Lowering:
    """It shares no results with other calls, so that its count of steps is always the same."""

    def __init__(self) -> None:
        self._steps = 0
        self._known = Knowledge()
        self._lowered: dict[Term, Term] = {}
        self._cases: dict[tuple[Term, Term, bool], Term] = {}

    def in_context(self, term: Term, known: Knowledge) -> Term:
        """Each part of the outer boolean structure is lowered knowing the parts before it."""
        if term.op in (Op.AND, Op.OR) and term.size < _LARGEST_WALKED:
            parts = []
            for part in operands(term.op, term):
                parts.append(part := self.in_context(part, known))
                known = known.assuming(part if term.op is Op.AND else negation(part))
            return all_of(parts) if term.op is Op.AND else any_of(parts)
        if term.op is Op.ITE and term.sort is Sort.BOOL and term.size < _LARGEST_WALKED:
            test = self.in_context(term.args[0], known)
            yes = self.in_context(term.args[1], known.assuming(test))
            return choice(test, yes, self.in_context(term.args[2], known.assuming(negation(test))))
        self._known, self._lowered = known, {}
        try:
            return self._lower(term)
        except _TooManyCases:
            return term

    def _lower(self, term: Term) -> Term:
        if isinstance(term, App) and term not in self._lowered:
            shortcut = next(filter(None, (rule(term) for rule in hooks.lowers_if[term.op])), None)
            if shortcut and self._lower(shortcut[0]) is TRUE:
                self._lowered[term] = term if shortcut[1] is term else self._lower(shortcut[1])
            else:
                self._lowered[term] = self._apply(term, [self._lower(arg) for arg in term.args])
        return self._lowered.get(term, term)

    def _apply(self, like: App, args: list[Term]) -> Term:
        term = App(like.op, tuple(args), like.parameter)
        if term not in self._lowered:
            self._steps += 1
            if self._steps + len(self._cases) > _MOST_STEPS:
                raise _TooManyCases
            self._lowered[term] = self._lower_top(term)
        return self._lowered[term]

    def _lower_top(self, term: App) -> Term:
        """The arguments are already lowered."""
        if term.op is Op.ITE:
            test, yes, no = term.args
            return choice(test, self._case(yes, test, True), self._case(no, test, False))
        if split := next(filter(_is_split, term.args), None):
            test = split.args[0]
            yes, no = (
                self._apply(term, [self._case(arg, test, holds) for arg in term.args])
                for holds in (True, False)
            )
            return choice(test, yes, no)
        simpler = build(term.op, term.args, term.parameter)
        if term.op in (Op.AND, Op.OR, Op.NOT):
            return simpler
        rules = hooks.lowers[term.op]
        attempts = (rule(term, self._known) for rule in rules) if simpler is term else [simpler]
        if pushed := next(filter(None, attempts), None):
            return self._lower(pushed)
        verdict = self._known.decides(term) if term.sort is Sort.BOOL else None
        return term if verdict is None else Const(verdict)

    def _case(self, term: Term, test: Term, holds: bool) -> Term:
        """The conditionals at the top of a term, where a test has a known outcome."""
        if not _is_split(term):
            return term
        own, yes, no = term.args
        if own is test or own is negation(test):
            return self._case(yes if holds == (own is test) else no, test, holds)
        if (key := (term, test, holds)) not in self._cases:
            yes, no = self._case(yes, test, holds), self._case(no, test, holds)
            self._cases[key] = choice(own, yes, no)
        return self._cases[key]


def _is_split(term: Term) -> bool:
    return term.op is Op.ITE and term.sort is not Sort.BOOL
