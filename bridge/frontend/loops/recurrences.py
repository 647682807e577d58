"""Closed forms for all the variables that a loop changes, which may depend on one another."""

from collections.abc import Sequence
from typing import NamedTuple

from bridge.algebra.knowledge import Knowledge
from bridge.algebra.simplify import simplify
from bridge.frontend.loops import entries, steps
from bridge.frontend.loops.domains import Domain, variable
from bridge.frontend.loops.entries import Entry
from bridge.frontend.loops.steps import ClosedForm
from bridge.frontend.values.places import boxed
from bridge.ir.terms import TRUE, Term, Var, replace
from bridge.ir.types import Sort, Type
from bridge.theories import containers, dicts, lists, tuples
from bridge.theories.folds import mentions


class Carried(NamedTuple):
    """`variable` stands for the value before a round, and `step` is the value after it."""

    variable: Var
    type: Type
    start: Term
    step: Term


class Recurrence:
    """Over a set, a variable has a closed form only if the order is known not to matter."""

    def __init__(self, domain: Domain, carried: Sequence[Carried], goes_on: Term = TRUE) -> None:
        self._domain = domain
        self._known = Knowledge([(simplify(domain.inside), True)])
        self._carried = {one.variable: one for one in carried}
        self._forms: dict[Var, ClosedForm] = {}
        self._values: dict[Term, Term] = {}  # Of what is read in a round, where that is known.
        self._entries: dict[Var, Entry] = {}
        self.has_same_keys: set[Var] = set()
        self.is_pointwise: set[Var] = set()  # Each round changes only the entry of its element.
        for one in carried:
            self._look_at_entries(one, simplify(goes_on))
        while pending := [own for own in self._carried if own not in self._forms]:
            if not any(map(self._recognise, pending)) and not self._fold(pending):
                break

    def after(self, own: Var, rounds: Domain) -> Term | None:
        form = self._forms.get(own)
        return form and steps.as_sort(own.sort, form(rounds, self._carried[own].start))

    def in_round(self, term: Term) -> Term:
        """The term, with closed forms for what the earlier rounds have left."""
        term = simplify(term)
        for entry in self._entries.values():
            term = entries.through_stores(term, entry)
        return self._known.prune(simplify(replace(term, self._values)))

    def is_settled(self, term: Term, *but: Var) -> bool:
        return not mentions(term, *(own for own in self._carried if own not in but))

    def _look_at_entries(self, one: Carried, goes_on: Term) -> None:
        """Note what a round can read of a collection as if no round had come before."""
        own, domain, start = one.variable, self._domain, one.start
        if not (entry := entries.entry_of(own, simplify(one.step))):
            return
        self._entries[own] = entry
        is_own = domain.bare(entry.key) is domain.element
        if own.sort is Sort.LIST:
            fits = is_own and (domain.whole or domain.source) is containers.size(start)
            if not (fits or entries.keeps_keys(entry, goes_on)):
                del self._entries[own]
                return
            self._values[lists.LENGTH(own)] = containers.size(start)
            self.has_same_keys.add(own)
        elif own.sort is Sort.MAP:
            is_walked = is_own and domain.source is dicts.keys(start)
            if entries.keeps_keys(entry, entry.has(own) if is_walked else goes_on):
                self._values[dicts.KEYS(own)] = dicts.keys(start)
                self.has_same_keys.add(own)
        if self._is_pointwise(entry):
            self.is_pointwise.add(own)
            self._values[entry.has(own)] = entry.has(start)
            if own.sort is not Sort.SET:
                self._values[entry.held(own)] = entry.held(start)

    def _is_pointwise(self, entry: Entry) -> bool:
        domain = self._domain
        is_fit = domain.is_positional if entry.own.sort is Sort.LIST else not domain.is_ordered
        return is_fit and domain.bare(entry.key) is domain.element

    def _recognise(self, own: Var) -> bool:
        one, domain, form = self._carried[own], self._domain, None
        if (entry := self._entries.get(own)) and own in self.is_pointwise:
            entry = Entry(own, *map(self.in_round, entry.terms))
            form = entries.pointwise(entry) if all(map(self.is_settled, entry.terms)) else None
        elif entry and own.sort is Sort.MAP:
            others = {
                read: value for read, value in self._values.items() if not mentions(read, own)
            }
            entry = Entry(own, *(steps.given(term, others) for term in entry.terms))
            if all(self.is_settled(term, own) for term in entry.terms):
                same = own in self.has_same_keys
                form = entries.by_key(domain, entry, one.type.args[1], has_same_keys=same)
        if form is None:
            if not self.is_settled(step := self.in_round(one.step), own):
                return False
            if (form := steps.closed_form(domain, own, step)) is None:
                return False
            self._find_companions(own, step)
        self._solved(own, form)
        return True

    def _find_companions(self, own: Var, step: Term) -> None:
        leader = steps.extreme(self._domain, own, step)
        if leader is None or mentions(leader.measure, self._domain.element):
            return
        for other, one in self._carried.items():
            when, value = steps.change(self.in_round(one.step), other)
            is_along = other is not own and when is leader.change.when and self.is_settled(value)
            if is_along and other not in self._forms:
                start = self._carried[own].start
                if form := steps.companion(self._domain, leader, value, start):
                    self._solved(other, form)

    def _solved(self, own: Var, form: ClosedForm) -> None:
        self._forms[own], domain = form, self._domain
        if simplify(self._carried[own].step) is own:
            self._values[own] = self._carried[own].start
        elif domain.is_positional and (so_far := self.after(own, domain.before(domain.element))):
            self._values[own] = so_far

    def _fold(self, pending: list[Var]) -> bool:
        """One variable that depends on no other, or else all of them in a tuple."""
        if not self._domain.is_ordered:
            return False
        found = {own: self.in_round(self._carried[own].step) for own in pending}
        for own, step in found.items():
            if self.is_settled(step, own):
                self._solved(own, steps.any_form(own, step))
                return True
        row = variable(Sort.VAL, "row")
        parts: dict[Term, Term] = {}
        rest: Term = row
        for own in pending:
            parts[own], rest = steps.as_sort(own.sort, tuples.head(rest)), tuples.tail(rest)
        step = replace(tuples.tuple_term(map(boxed, found.values())), parts)
        start = tuples.tuple_term(boxed(self._carried[own].start) for own in pending)
        whole = steps.any_form(row, step)

        def part_of(part: Term) -> ClosedForm:
            return lambda rounds, _: replace(part, {row: whole(rounds, start)})

        for own in pending:
            self._solved(own, part_of(parts[own]))
        return True
