"""What plainly follows from some hypotheses: their literals, linear bounds and types.

Every answer is sound, and "not known" is always allowed.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cache

from bridge.algebra.linear import COUNTS, Linear, difference, integer, linear, slack
from bridge.algebra.shapes import Options, disjoint, items_of, options, union, within
from bridge.algebra.simplify import (
    ONE,
    all_of,
    any_of,
    build,
    choice,
    has_key,
    negation,
    operands,
    simplify,
    size_of,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, NIL, NONE, TRUE, App, Const, Op, Term, Var
from bridge.ir.types import Kind, Sort, Type
from bridge.theories import dicts, integers, lists, sets, tuples

_LONGEST_CHAIN = 4  # Of bounds added up to show one more.
_NULL: Options = (types.NONE,)
_ANY = options(types.ANY)


class Knowledge:
    """Terms given to it must be simplified. `assuming` returns a new object."""

    def __init__(self) -> None:
        self._truths: dict[Term, bool] = {}
        self._bounds: dict[Term, tuple[tuple[int, Linear], ...]] = {}
        self._types: dict[Term, Options] = {}
        self._aliases: tuple[dict[Term, Term], ...] = ()

    def assuming(self, *facts: Term) -> Knowledge:
        more = Knowledge()
        more._truths, more._bounds = dict(self._truths), dict(self._bounds)
        more._types, more._aliases = dict(self._types), self._aliases
        for fact in facts:
            more._learn(fact)
        return more

    def with_options(self, term: Term, possible: Options) -> Knowledge:
        more = self.assuming()
        more._types[term] = possible
        return more

    def _learn(self, fact: Term) -> None:
        self._truths[fact], self._truths[negation(fact)] = True, False
        if fact.op is Op.EQ and all(isinstance(side, Var) for side in fact.args):
            one, other = fact.args
            self._aliases += ({one: other}, {other: one}) if one.sort is other.sort else ()
        match fact:
            case App(Op.AND):
                for part in operands(Op.AND, fact):
                    self._learn(part)
            case App(Op.NOT, (App(Op.OR) as either,)):
                for part in operands(Op.OR, either):
                    self._learn(negation(part))
            case App(Op.LE | Op.LT):
                self._bound(slack(fact))
            case App(Op.EQ, (left, right)) if left.sort is right.sort is Sort.INT:
                self._bound(difference(left, right))
                self._bound(difference(right, left))
            case App(Op.NOT, (App(Op.EQ, (left, right)),)) if left.sort is right.sort is Sort.INT:
                for gap in difference(left, right), difference(right, left):
                    if self.is_nonnegative(gap):
                        self._bound(gap.shifted(-1))
            case App(sets.MEMBER, (_, App(lists.ELEMENTS, (collection,)) | collection)):
                self._bound(difference(size_of(collection), ONE))
            case App(Op.IS, (value,), Type() as kind_of):
                if not self.has_type(value, kind_of):
                    self._types[value] = options(kind_of)

    def _bound(self, total: Linear) -> None:
        for term, factor in total.parts:
            self._bounds[term] = (*self._bounds.get(term, ()), (factor, total))

    def is_nonnegative(self, total: Linear, steps: int = _LONGEST_CHAIN) -> bool:
        if not total.parts:
            return total.constant >= 0
        term, factor = total.parts[0]
        return steps > 0 and any(
            self.is_nonnegative(total.times(abs(own)).plus(bound, -abs(factor)), steps - 1)
            for own, bound in self._bounds_on(term)
            if (own > 0) == (factor > 0)
        )

    def _bounds_on(self, term: Term) -> Iterator[tuple[int, Linear]]:
        """Nonnegative sums that mention the term, each with the term's factor in it."""
        yield from self._bounds.get(term, ())[-4:]
        itself = Linear(((term, 1),))
        if term.op is integers.MOD and (modulus := integer(term.args[1]) or 0) > 0:
            yield 1, itself
            yield -1, itself.times(-1).shifted(modulus - 1)
        elif term.op in COUNTS or self._types_alone().has_type(term, types.NAT):
            yield 1, itself

    def _types_alone(self) -> Knowledge:
        """Typing an item asks for bounds on its index, so bounds must not ask back."""
        less = Knowledge()
        less._types = self._types
        return less

    def shows(self, fact: Term) -> bool:
        return self.decides(fact) is True

    def decides(self, test: Term) -> bool | None:
        if isinstance(test, Const):
            return test is TRUE
        if (known := self._truths.get(test)) is not None:
            return known
        match test:
            case App(Op.NOT, (inner,)):
                return None if (known := self.decides(inner)) is None else not known
            case App(Op.AND, parts) if all(map(self.shows, parts)):
                return True
            case App(Op.LE | Op.LT):
                if self.is_nonnegative(slack(test)):
                    return True
                return False if self.is_nonnegative(slack(negation(test))) else None
            case App(Op.EQ, (left, right)) if left.sort is right.sort is Sort.INT:
                gaps = difference(left, right), difference(right, left)
                if any(self.is_nonnegative(gap.shifted(-1)) for gap in gaps):
                    return False
                return all(map(self.is_nonnegative, gaps)) or None
            case App(Op.EQ, (left, right)) if not left.sort.is_collection:
                return False if disjoint(self.options(left), self.options(right)) else None
            case App(sets.MEMBER, (member, members)):
                others = (sets.MEMBER(alias, members) for alias in self._spellings(member))
                return next((self._truths[same] for same in others if same in self._truths), None)
            case App(Op.IS, (value,), Type() as kind_of):
                if self.has_type(value, kind_of):
                    return True
                return False if disjoint(self.options(value), options(kind_of)) else None
        return None

    def has_type(self, term: Term, kind_of: Type) -> bool:
        return within(self.options(term), options(kind_of))

    def in_range(self, items: Term, position: Term) -> bool:
        room = difference(size_of(items), position).shifted(-1)
        return self.is_nonnegative(linear(position)) and self.is_nonnegative(room)

    def _spellings(self, term: Term) -> list[Term]:
        return [alias[term] for alias in self._aliases if term in alias]

    def options(self, term: Term) -> Options:
        """Types, one of which the term's value has."""
        possible = self._types.get(term) or self._inferred(term)
        if term.sort is Sort.VAL and self._truths.get(Op.EQ(term, NONE)) is False:
            return tuple(option for option in possible if option.kind is not Kind.NONE)
        return possible

    def items(self, collection: Term, position: int = 0) -> Options:
        """The types of a collection's items; at position 1, of a dict's values."""
        return items_of(self.options(collection), position)

    def _inferred(self, term: Term) -> Options:
        match term:
            case Const(int(number)):
                return (types.NAT if number >= 0 else types.INT,)
            case App(Op.ITE, (test, yes, no)) if term.size < 200:
                branches = self.assuming(test), self.assuming(negation(test))
                return branches[0].options(yes) + branches[1].options(no)
            case App(Op.CAST, (value,), Sort.INT):
                return (types.INT if _may_be_negative(self.options(value)) else types.NAT,)
            case App(lists.NTH, (items, position)):
                return self.items(items) + (() if self.in_range(items, position) else _NULL)
            case App(dicts.GET, (entries, key)):
                return self.items(entries, 1) + (() if self.shows(has_key(entries, key)) else _NULL)
            case App(tuples.CONS, parts):
                return (Type(Kind.CONS, tuple(union(self.options(part)) for part in parts)),)
            case App(tuples.HEAD | tuples.TAIL, (row,)):
                side = 0 if term.op is tuples.HEAD else 1
                return tuple(t for option in self.options(row) for t in _part(option, side))
        if term is NONE or term is NIL:
            return _NULL if term is NONE else (types.NIL,)
        if term.sort.is_collection:
            kind = {Sort.LIST: Kind.LIST, Sort.SET: Kind.SET, Sort.MAP: Kind.DICT}[term.sort]
            positions = (0, 1) if term.sort is Sort.MAP else (0,)
            return (Type(kind, tuple(union(self._contents(term, p)) for p in positions)),)
        return {Sort.INT: (types.INT,), Sort.BOOL: (types.BOOL,)}.get(term.sort, _ANY)

    def _contents(self, collection: Term, position: int) -> Options:
        match collection:
            case App(lists.SINGLE | sets.SINGLETON, (item,)):
                return self.options(item)
            case App(dicts.PUT, (entries, *entry)):
                return self.items(entries, position) + self.options(entry[position])
            case App(dicts.VALUES, (entries,)):
                return self.items(entries, 1)
            case App(lists.APPEND | sets.UNION | dicts.MERGE, (one, other)):
                return self.items(one, position) + self.items(other, position)
            case App(op, (source, *_)) if op is not Op.ITE and source.sort.is_collection:
                return self.items(source, position)
            case App(_, ()):
                return ()
        return _ANY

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


def _may_be_negative(possible: Options) -> bool:
    return any(option.kind in (Kind.INT, Kind.ELEM) for option in possible)


def _part(row: Type, position: int) -> Options:
    if row.kind is Kind.CONS:
        return options(row.args[position])
    return _ANY if row.kind is Kind.ELEM else _NULL


def knowing(hypotheses: Iterable[Term]) -> Knowledge:
    return _knowing(tuple(hypotheses))


@cache
def _knowing(hypotheses: tuple[Term, ...]) -> Knowledge:
    return Knowledge().assuming(*map(simplify, hypotheses))
