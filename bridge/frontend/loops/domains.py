"""What a loop goes through, and the terms that say something of all its rounds."""

from __future__ import annotations

from dataclasses import dataclass, replace
from itertools import count

from bridge.algebra import folding
from bridge.algebra.linear import difference, linear, slack
from bridge.ir import terms
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, Op, Term, Var, subterms
from bridge.ir.types import Sort
from bridge.theories import containers, dicts, folds, lists, sets
from bridge.theories.folds import mentions

_variables = count(1 << 40)


def variable(sort: Sort, name: str) -> Var:
    """One that a binder will bind before it leaves the frontend."""
    return Var(sort, next(_variables), name)


@dataclass(frozen=True)
class Domain:
    """The members of a set, the items of a list, or the positions below a number.

    The methods take terms that mention `element`, and give terms that do not.
    """

    element: Var
    source: Term  # A set, a list or the number.
    guard: Term = TRUE  # Which elements count.
    whole: Term | None = None  # The number of all positions, if these are only the first ones.
    harmless: tuple[Term, ...] = ()  # Casts of items that have that sort already.
    never_none: tuple[Term, ...] = ()  # Items that are not None.

    @property
    def is_ordered(self) -> bool:
        return self.source.sort is not Sort.SET

    @property
    def is_positional(self) -> bool:
        return self.source.sort is Sort.INT

    @property
    def inside(self) -> Term:
        if self.is_positional:
            bounds = folding.at_most(ZERO, self.element), folding.less(self.element, self.source)
            return folding.both(*bounds, self.guard)
        members = containers.members(self.source)
        return folding.both(containers.member(self.element, members), self.guard)

    def tells_apart(self, key: Term) -> bool:
        """Whether the term differs from each round to every other."""
        if not self.is_positional:
            return not self.is_ordered and self.bare(key) is self.element
        parts = linear(key).parts if key.sort is Sort.INT else ()
        return [part for part, _ in parts if mentions(part, self.element)] == [self.element]

    def bare(self, term: Term) -> Term:
        return term.args[0] if term in self.harmless else term

    def may_be_none(self, value: Term) -> bool:
        is_built = value.op is not None and value.op.injective
        return value.sort is Sort.VAL and not is_built and value not in self.never_none

    def at(self, term: Term, element: Term) -> Term:
        return terms.replace(term, {self.element: element})

    def renamed(self) -> Domain:
        new = variable(self.element.sort, self.element.name)
        harmless = tuple(self.at(cast, new) for cast in self.harmless)
        never_none = tuple(self.at(item, new) for item in self.never_none)
        return Domain(new, self.source, self.at(self.guard, new), self.whole, harmless, never_none)

    def where(self, test: Term) -> Domain:
        return replace(self, guard=folding.both(self.guard, test))

    def before(self, position: Term) -> Domain:
        """The rounds before one that is in range."""
        return replace(self, source=position, whole=self.whole or self.source)

    def _by_item(self, *used: Term) -> tuple[Domain, list[Term]]:
        """A domain that is a collection. Positions that only index one list give way to it."""
        if not self.is_positional:
            return self, list(used)
        x, whole = variable(Sort.VAL, "x"), self.whole or self.source
        parts = [self.guard, *used]
        backward = folding.subtract(folding.shift(whole, -1), self.element)
        for item in subterms(parts):
            if item.op is not lists.NTH or mentions(items := item.args[0], self.element):
                continue
            is_forward = item.args[1] is self.element
            if linear(containers.size(items)) != linear(whole) or not (
                is_forward or linear(item.args[1]) == linear(backward)
            ):
                continue
            guard, *found = [terms.replace(part, {item: x}) for part in parts]
            if not any(mentions(part, self.element) for part in (guard, *found)):
                items = items if is_forward else lists.reverse(items)
                source = items if self.source is whole else lists.take(items, self.source)
                harmless = tuple(terms.replace(cast, {item: x}) for cast in self.harmless)
                return Domain(x, source, guard, None, harmless), found
        guard, *found = [self.at(part, x) for part in parts]
        number = folding.cast(Sort.INT, x)
        return Domain(x, folds.integers_below(self.source), guard, None, (number,)), found

    def _sought(self, test: Term) -> Term | None:
        """The `v` of a test `element == v`."""
        for one, other in (test.args, test.args[::-1]) if test.op is Op.EQ else ():
            if self.bare(one) is self.element and not mentions(other, self.element):
                return other
        return None

    def members(self) -> Term:
        """The set of the elements that count."""
        domain, _ = self._by_item(self.element)
        return folds.selected(domain.element, domain.guard, containers.members(domain.source))

    def every(self, test: Term) -> Term:
        """That the test holds in each round."""
        test = folding.either(folding.negate(self.guard), test)
        if test is TRUE:
            return TRUE
        domain, (test,) = replace(self, guard=TRUE)._by_item(test)
        members = containers.members(domain.source)
        return sets.subset(members, folds.selected(domain.element, test, members))

    def some(self, test: Term = TRUE) -> Term:
        test, unguarded = folding.both(self.guard, test), replace(self, guard=TRUE)
        if not mentions(test, self.element):
            return folding.both(test, folding.less(ZERO, unguarded.size()))
        domain, (own,) = unguarded._by_item(test)
        if wanted := domain._sought(own):
            return containers.member(wanted, containers.members(domain.source))
        return folding.negate(unguarded.every(folding.negate(test)))

    def size(self) -> Term:
        if self.guard is TRUE:
            return self.source if self.is_positional else containers.size(self.source)
        return self.total(ONE) if self.is_ordered else containers.size(self.members())

    def total(self, number: Term) -> Term:
        if number.op is Op.ITE and ZERO in number.args[1:]:
            test, yes, no = number.args
            kept, number = (test, yes) if no is ZERO else (folding.negate(test), no)
            return self.where(kept).total(number)
        if not mentions(number, self.element) and not (number is ONE and self._is_sieved):
            return folding.multiply(folding.cast(Sort.INT, number), self.size())
        domain, (number,) = self._by_item(number)
        if domain.is_ordered and number is ONE and (wanted := domain._sought(domain.guard)):
            return lists.COUNT(domain.source, wanted)
        if domain.guard is not TRUE:
            number = folding.choice(domain.guard, folding.cast(Sort.INT, number), ZERO)
        if not domain.is_ordered:
            return dicts.TOTAL(replace(domain, guard=TRUE).table(number))
        return lists.SUM(folds.mapped(domain.element, _or_bare(domain, number), domain.source))

    @property
    def _is_sieved(self) -> bool:
        return self.is_ordered and self.guard is not TRUE

    def listed(self, value: Term) -> Term:
        domain, (value,) = self._by_item(value)
        items = domain.source
        if domain.guard is not TRUE:
            items = folds.filtered(domain.element, domain.guard, items)
        return folds.mapped(domain.element, _or_bare(domain, value), items)

    def table(self, value: Term) -> Term:
        """The dict from each member of a set to the value."""
        held, keys = self.bare(value), self.members()
        if self.source.op is dicts.KEYS and held is dicts.GET(self.source.args[0], self.element):
            entries = self.source.args[0]
            return entries if self.guard is TRUE else dicts.RESTRICT(entries, keys)
        return folds.tabulated(self.element, value, keys)

    def image(self, value: Term) -> Term:
        """The set of the values."""
        domain, (value,) = self._by_item(value)
        if domain.bare(value) is domain.element:
            return domain.members()
        if domain.is_ordered:
            return lists.elements(domain.listed(value))
        return dicts.VALUES(domain.table(value))

    def union(self, members: Term) -> Term:
        if members.op is sets.SINGLETON:
            return self.image(members.args[0])
        box = members.args[0] if members.op is containers.UNBOX else containers.box(members)
        return folds.UNITE(self.image(box))

    def fold(self, so_far: Var, start: Term, step: Term) -> Term:
        domain, (step,) = replace(self, guard=TRUE)._by_item(
            folding.choice(self.guard, step, so_far)
        )
        return folds.folded(so_far, domain.element, step, start, domain.source)

    def first(self, test: Term) -> Term:
        """The first position at which the test holds, or else the number of positions."""
        if not mentions(test, self.element):
            return folding.choice(test, ZERO, self.source)
        if test.op in (Op.LE, Op.LT):
            threshold = difference(self.element, ZERO).plus(slack(test), -1).term()
            if not mentions(threshold, self.element):
                low = folding.choice(folding.less(threshold, ZERO), ZERO, threshold)
                return folding.choice(folding.less(self.source, low), self.source, low)
        domain, (test,) = self._by_item(test)
        if wanted := domain._sought(test):
            return lists.INDEX(domain.source, wanted)
        return lists.INDEX(folds.mapped(domain.element, test, domain.source), TRUE)

    def pick(self, value: Term, key: Term, wanted: Term, *, last: bool = False) -> Term:
        """The value in the first round, or the last, whose key is the wanted one."""
        keys = self.listed(key)
        position = lists.INDEX(lists.reverse(keys) if last else keys, wanted)
        if last:
            position = folding.subtract(folding.shift(containers.size(keys), -1), position)
        if self.is_positional and self.guard is TRUE:
            return self.at(value, position)
        return lists.nth(self.listed(value), position)

    def end(self, value: Term, *, last: bool) -> Term:
        """The value in the first round, or in the last. There must be one."""
        if not mentions(value, self.element):
            return value
        if self.is_positional and self.guard is not FALSE and not last:
            return self.at(value, replace(self, guard=TRUE).first(self.guard))
        items = self.listed(value)
        return lists.nth(items, folding.shift(containers.size(items), -1) if last else ZERO)


def _or_bare(domain: Domain, value: Term) -> Term:
    return domain.element if domain.bare(value) is domain.element else value
