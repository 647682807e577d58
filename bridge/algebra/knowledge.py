"""What plainly follows from some tests: their outcomes, linear bounds and types.

Every answer is sound, and "not known" is always allowed. Translation asks only `simplified`,
`is_natural` and `narrowed`. They stay with tests against constants, because stored proofs by
hand step through the checks that translation keeps.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache
from typing import NamedTuple

from bridge.algebra import folding, hooks, lattice
from bridge.algebra.folding import integer, operands
from bridge.algebra.linear import Linear, difference, is_count, linear, slack
from bridge.algebra.simplify import all_of, any_of, build, choice, negation, simplify
from bridge.ir import types, values
from bridge.ir.terms import FALSE, TRUE, App, Const, Op, Term, Var, free_variables
from bridge.ir.types import Kind, Sort, Type

_LONGEST_CHAIN = 4  # Of bounds added up to show one more.
_LATEST_BOUNDS = 4  # Of those on one term, how many a chain tries.
_LARGEST_SPLIT = 200
_ANY_OF_SORT = {
    Sort.VAL: types.ANY,
    Sort.INT: types.INT,
    Sort.BOOL: types.BOOL,
    Sort.LIST: types.list_of(types.ANY),
    Sort.SET: types.set_of(types.ANY),
    Sort.MAP: types.dict_of(types.ANY, types.ANY),
}


class _Bound(NamedTuple):
    """A sum that is not negative, filed under one of its terms, which has this factor in it."""

    factor: int
    total: Linear
    is_constant: bool = False  # It comes from a test against a constant.


class Knowledge:
    """It never changes: `assuming` returns a new object."""

    def __init__(self, facts: Iterable[tuple[Term, bool]] = ()) -> None:
        self.facts: dict[Term, bool] = {}
        self._bounds: dict[Term, tuple[_Bound, ...]] = {}
        self._type_tests: dict[Term, tuple[tuple[Type, bool], ...]] = {}
        self._aliases: dict[Term, tuple[Term, ...]] = {}
        self._gaps: tuple[Linear, ...] = ()  # Sums that are not zero, of unknown sign.
        self._types: dict[Term, Type] = {}
        for test, outcome in facts:
            self._learn(test, outcome)

    def assuming(self, test: Term, outcome: bool = True) -> Knowledge:
        more = Knowledge()
        more.facts, more._bounds = dict(self.facts), dict(self._bounds)
        more._type_tests, more._aliases = dict(self._type_tests), dict(self._aliases)
        more._gaps = self._gaps
        more._learn(test, outcome)
        more._types.clear()
        return more

    def with_type(self, term: Term, kind_of: Type) -> Knowledge:
        return self.assuming(App(Op.IS, (term,), kind_of))

    def shared_with(self, other: Knowledge) -> Knowledge:
        return Knowledge(fact for fact in self.facts.items() if other.facts.get(fact[0]) is fact[1])

    def forgetting(self, variables: Collection[Term]) -> Knowledge:
        stale = {p for p in self.facts if any(v in variables for v in free_variables([p]))}
        return Knowledge(f for f in self.facts.items() if f[0] not in stale) if stale else self

    def _learn(self, whole: Term, result: bool) -> None:
        pending = [(whole, result)]
        while pending:
            test, outcome = pending.pop()
            if test.op is Op.NOT:
                pending.append((test.args[0], not outcome))
            elif test.op is (Op.AND if outcome else Op.OR):
                pending += [(part, outcome) for part in reversed(test.args)]
            elif not isinstance(test, Const):
                self.facts[test] = outcome
                self._draw_conclusions(test, outcome)

    def _draw_conclusions(self, test: Term, outcome: bool) -> None:
        if outcome and test.op is Op.EQ and all(isinstance(side, Var) for side in test.args):
            for one, other in test.args, test.args[::-1]:
                if one.sort is other.sort:
                    self._aliases[one] = (*self._aliases.get(one, ()), other)
        match test:
            case App(Op.LE | Op.LT):
                margin = slack(test) if outcome else slack(test).times(-1).shifted(-1)
                self._bound(margin, _against_constant(test))
            case App(Op.EQ, (left, right)) if left.sort is right.sort is Sort.INT:
                for gap in difference(left, right), difference(right, left):
                    if outcome:
                        self._bound(gap, _against_constant(test))
                    elif _against_constant(test) and self._follows_at_once(gap):
                        self._bound(gap.shifted(-1), True)
                    elif self.is_nonnegative(gap):
                        self._bound(gap.shifted(-1))
                    else:
                        self._gaps += (gap,)
            case App(Op.EQ, (value, Const(None))):
                self._note_type(value, types.NONE, outcome)
            case App(Op.IS, (value,), Type() as kind_of):
                self._note_type(value, kind_of, outcome)
            case App(Op.CAST, (value,)) if outcome:
                self._note_type(value, types.NONE, False)
            case App() if outcome:
                for rule in hooks.bounds[test.op]:
                    for total in rule(test):
                        self._bound(total)

    def _note_type(self, value: Term, kind_of: Type, outcome: bool) -> None:
        self._type_tests[value] = (*self._type_tests.get(value, ()), (kind_of, outcome))
        self._types.clear()

    def _bound(self, total: Linear, is_constant: bool = False) -> None:
        for term, factor in total.parts:
            self._bounds[term] = (*self._bounds.get(term, ()), _Bound(factor, total, is_constant))
        if total in self._gaps:
            self._bound(total.shifted(-1))

    def simplified(self, test: Term) -> Term:
        """The test without the parts that were settled before."""
        known = self.facts.get(test)
        if known is None and test.op is Op.NOT:
            return folding.negate(self.simplified(test.args[0]))
        if known is None and test.op in (Op.AND, Op.OR):
            connect = folding.both if test.op is Op.AND else folding.either
            return connect(*map(self.simplified, operands(test.op, test)))
        if known is None and _against_constant(test):
            known = _compared(test, self._follows_at_once)
        return test if known is None else Const(known)

    def is_natural(self, number: Term) -> bool:
        return self._follows_at_once(linear(number))

    def narrowed(self, term: Term, kind_of: Type) -> Type:
        """A type of the term, given one that it has and the tests that it passed or failed."""
        narrow = kind_of
        for tested, outcome in self._type_tests.get(term, ()):
            narrow = (lattice.meet if outcome else lattice.without)(narrow, tested)
        return kind_of if narrow == lattice.NEVER else narrow

    def _follows_at_once(self, total: Linear) -> bool:
        if not total.parts:
            return total.constant >= 0
        term, factor = total.parts[0]
        usable = [bound for bound in self._bounds.get(term, ()) if bound.is_constant]
        usable += [_Bound(1, linear(term))] * is_count(term)
        rests = _eliminated(total, factor, usable)
        return any(not rest.parts and rest.constant >= 0 for rest in rests)

    def is_nonnegative(self, total: Linear, steps: int = _LONGEST_CHAIN) -> bool:
        if not total.parts:
            return total.constant >= 0
        term, factor = total.parts[0]
        rests = _eliminated(total, factor, self._bounds_on(term) if steps else ())
        return any(self.is_nonnegative(rest, steps - 1) for rest in rests)

    def _bounds_on(self, term: Term) -> Iterator[_Bound]:
        yield from self._bounds.get(term, ())[-_LATEST_BOUNDS:]
        if isinstance(term, App):
            for rule in hooks.bounds[term.op]:
                yield from (_Bound(dict(total.parts)[term], total) for total in rule(term))
        if is_count(term) or self._types_alone().has_type(term, types.NAT):
            yield _Bound(1, Linear(((term, 1),)))

    def _types_alone(self) -> Knowledge:
        """Typing an item asks for bounds on its index, so bounds must not ask back."""
        less = Knowledge()
        less._type_tests = self._type_tests
        return less

    def shows(self, fact: Term) -> bool:
        return self.decides(fact) is True

    def decides(self, test: Term) -> bool | None:
        if isinstance(test, Const):
            return test is TRUE
        if (known := self.facts.get(test)) is not None or not isinstance(test, App):
            return known
        match test:
            case App(Op.NOT, (inner,)):
                return None if (known := self.decides(inner)) is None else not known
            case App(Op.AND, parts):
                return all(map(self.shows, parts)) or None
            case App(Op.OR, parts):
                return False if all(self.decides(part) is False for part in parts) else None
            case App(Op.LE | Op.LT) if (known := self.facts.get(negation(test))) is not None:
                return not known
            case App(Op.EQ | Op.LE | Op.LT, (left, right)) if left.sort is right.sort is Sort.INT:
                return _compared(test, self.is_nonnegative)
            case App(Op.EQ, (left, right)) if not left.sort.is_collection:
                return None if lattice.overlap(self.type_of(left), self.type_of(right)) else False
            case App(Op.IS, (value,), Type() as kind_of):
                if self.has_type(value, kind_of):
                    return True
                return None if lattice.overlap(self.type_of(value), kind_of) else False
        for alias in self._aliases.get(test.args[0], ()) if test.args else ():
            if (same := App(test.op, (alias, *test.args[1:]), test.parameter)) in self.facts:
                return self.facts[same]
        return None

    def has_type(self, term: Term, kind_of: Type) -> bool:
        return lattice.within(self.type_of(term), kind_of)

    def type_of(self, term: Term) -> Type:
        if term not in self._types:
            passed = [t for t, outcome in self._type_tests.get(term, ()) if outcome]
            # A variable's first test is its annotation, which knows its Python classes.
            kind_of = passed[0] if passed and isinstance(term, Var) else self._inferred(term)
            if kind_of == types.ANY and (types.NONE, False) in self._type_tests.get(term, ()):
                kind_of = types.ELEM
            for twin in self._twins(term):
                kind_of = self.narrowed(twin, kind_of)
            self._types[term] = self.narrowed(term, kind_of)
        return self._types[term]

    def _twins(self, term: Term) -> Iterator[Term]:
        """A lookup, with another name for its key or its position."""
        if isinstance(term, App) and term.op.projects:
            for alias in self._aliases.get(term.args[-1], ()):
                yield App(term.op, (*term.args[:-1], alias), term.parameter)

    def items(self, collection: Term, position: int = 0) -> Type:
        """The type of a collection's items; at position 1, of a dict's values."""
        return self.type_of(collection).args[position]

    def _inferred(self, term: Term) -> Type:
        match term:
            case Const(value):
                simple = types.NONE, types.NIL, types.NAT, types.INT, types.BOOL, types.STR
                return next((t for t in simple if values.has_type(t, value)), types.CELL)
            case App(Op.ITE, (test, yes, no)) if term.size < _LARGEST_SPLIT:
                branches = self.assuming(test).type_of(yes), self.assuming(test, False).type_of(no)
                return lattice.join(*branches)
            case App(Op.CAST, (value,), Sort.INT):
                number = lattice.meet(self.type_of(value), types.INT)
                if not lattice.within(number, types.NAT):
                    return types.INT
                is_masked = number.kind is Kind.BITS and not lattice.overlap(
                    self.type_of(value), types.BOOL
                )
                return number if is_masked else types.NAT
            case App():
                for rule in hooks.infers[term.op]:
                    if kind_of := rule(term, self):
                        return kind_of
        return _ANY_OF_SORT[term.sort]

    def prune(self, term: Term) -> Term:
        """Drop each test that this knowledge, or a test evaluated before it, decides."""
        if term.op is Op.AND or term.op is Op.OR:
            known, parts = self, []
            for part in operands(term.op, term):
                parts.append(part := known.prune(part))
                known = known.assuming(part if term.op is Op.AND else negation(part))
            return all_of(parts) if term.op is Op.AND else any_of(parts)
        if term.op is Op.ITE:
            test = self.prune(term.args[0])
            yes = self.assuming(test).prune(term.args[1])
            return choice(test, yes, self.assuming(negation(test)).prune(term.args[2]))
        if isinstance(term, App):
            term = build(term.op, tuple([self.prune(arg) for arg in term.args]), term.parameter)
        if term.sort is Sort.BOOL and (verdict := self.decides(term)) is not None:
            return TRUE if verdict else FALSE
        return term


def _against_constant(test: Term) -> bool:
    if test.op not in (Op.EQ, Op.LE, Op.LT) or any(a.sort is not Sort.INT for a in test.args):
        return False
    return any(integer(side) is not None for side in test.args)


def _compared(test: Term, is_nonnegative: Callable[[Linear], bool]) -> bool | None:
    """The outcome of a comparison of integers, if it follows from the sums that can be bounded."""
    if test.op is Op.EQ:
        margins = [difference(*test.args), difference(*reversed(test.args))]
    else:
        margins = [slack(test)]
    if all(map(is_nonnegative, margins)):
        return True
    return False if any(is_nonnegative(m.times(-1).shifted(-1)) for m in margins) else None


def _eliminated(total: Linear, factor: int, usable: Iterable[_Bound]) -> Iterator[Linear]:
    """Sums without the first term of `total`. If one is not negative, neither is `total`."""
    for own, bound, _ in usable:
        if (own > 0) == (factor > 0):
            yield total.times(abs(own)).plus(bound, -abs(factor))


def knowing(hypotheses: Iterable[Term]) -> Knowledge:
    return _knowing(tuple(hypotheses))


@cache
def _knowing(hypotheses: tuple[Term, ...]) -> Knowledge:
    # Annotations go in as they are too, since simplifying one may drop its Python class.
    typings = [test for test in hypotheses if test.op is Op.IS and test.args[0].sort is Sort.VAL]
    return Knowledge((test, True) for test in [*typings, *map(simplify, hypotheses)])
