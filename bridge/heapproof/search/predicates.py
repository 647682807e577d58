"""What the definition of a predicate says about its form."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from bridge.heapproof.search.substitution import FreshVariables, opened
from bridge.ir.assertions import (
    Apply,
    Assertion,
    Branch,
    Exists,
    PointsTo,
    Predicate,
    Pure,
    Star,
    subassertions,
)
from bridge.ir.terms import NIL, NONE, Op, Term, Var, subterms
from bridge.ir.types import Sort
from bridge.theories import tuples


def conjuncts(fact: Term) -> Iterator[Term]:
    if fact.op is Op.AND:
        for part in fact.args:
            yield from conjuncts(part)
    else:
        yield fact


def uncast(term: Term) -> Term:
    return uncast(term.args[0]) if term.op is Op.CAST else term


def row_items(value: Term) -> list[Term]:
    """The items of a tuple that is written out. Any other value has none."""
    items = []
    while value.op is tuples.CONS:
        items.append(value.args[0])
        value = value.args[1]
    return items if value is NIL else []


def row_item(row: Term, position: int) -> Term:
    return row_item(tuples.tail(row), position - 1) if position else tuples.head(row)


def _cases(assertion: Assertion) -> list[list[Assertion]]:
    """The facts and chunks of each way through the branches."""
    match assertion:
        case Star(one, other):
            return [first + second for first in _cases(one) for second in _cases(other)]
        case Exists(_, body):
            return _cases(body)
        case Branch(test, yes, no):
            return _cases(Star(Pure(test), yes)) + _cases(Star(Pure(Op.NOT(test)), no))
    return [[assertion]]


@dataclass(frozen=True)
class InductivePredicate:
    """A recursive predicate, with the plain predicates that it calls written out.

    Parameters are named by position. In its calls to itself, a *fixed* parameter is passed on as
    it is, a *payload* is what is left of a collection or a count, and a *cursor* is any other.
    """

    name: str
    parameters: tuple[Var, ...]
    body: Assertion

    @cached_property
    def calls(self) -> list[Apply]:
        calls = [part for part in subassertions(self.body) if isinstance(part, Apply)]
        return [call for call in calls if call.predicate == self.name]

    @cached_property
    def fixed(self) -> list[int]:
        return [
            i
            for i, parameter in enumerate(self.parameters)
            if self.calls and all(uncast(call.args[i]) is parameter for call in self.calls)
        ]

    @cached_property
    def payloads(self) -> list[int]:
        def counts_down(i: int) -> bool:
            steps = [call.args[i] for call in self.calls]
            return any(s.op is Op.SUB and uncast(s.args[0]) is self.parameters[i] for s in steps)

        return [
            i
            for i, parameter in enumerate(self.parameters)
            if i not in self.fixed and (parameter.sort.is_collection or counts_down(i))
        ]

    @cached_property
    def cursors(self) -> list[int]:
        return [i for i in range(len(self.parameters)) if i not in self.fixed + self.payloads]

    @cached_property
    def root(self) -> int | None:
        """The parameter from which the cells are reached."""
        parts = list(subassertions(self.body))
        addresses = [part.address for part in parts if isinstance(part, PointsTo)]
        addressed = [i for i in self.cursors + self.fixed if self.parameters[i] in addresses]
        pointers = [i for i in self.cursors if self.parameters[i].sort is Sort.VAL]
        return next(iter(addressed + pointers), None)

    @cached_property
    def typing(self) -> list[Term]:
        """The types that every case gives to the collections."""
        first, *others = (
            [fact for part in case if isinstance(part, Pure) for fact in conjuncts(part.fact)]
            for case in _cases(self.body)
        )
        collections = [parameter for parameter in self.parameters if parameter.sort.is_collection]
        tests = [fact for fact in first if fact.op is Op.IS and fact.args[0] in collections]
        return [test for test in tests if all(test in case for case in others)]

    @cached_property
    def is_linear(self) -> bool:
        counts = [sum(part in self.calls for part in case) for case in _cases(self.body)]
        return max(counts) == 1

    @cached_property
    def ends(self) -> dict[int, int]:
        """For a segment, the fixed parameter that each cursor equals where the segment is empty."""
        ends = {}
        for case in _cases(self.body):
            if not all(isinstance(part, Pure) for part in case):
                continue
            facts = [f for part in case if isinstance(part, Pure) for f in conjuncts(part.fact)]
            for fact in map(_without_double_negation, facts):
                sides = [uncast(side) for side in fact.args] if fact.op is Op.EQ else []
                for cursor in self.cursors:
                    for end in self.fixed:
                        if self.parameters[cursor] in sides and self.parameters[end] in sides:
                            ends[cursor] = end
        return ends

    @property
    def stop(self) -> int | None:
        """The fixed parameter at which a segment ends."""
        return None if self.root is None else self.ends.get(self.root)

    def at(
        self, root: Term, names: FreshVariables, like: Apply | None = None
    ) -> tuple[Apply, list[Var]]:
        """A call at an address, and its new variables. A segment ends where `like` does."""
        known = {self.root: root}
        if like and self.stop is not None and self.stops_at_first_sight:
            known[self.stop] = like.args[self.stop]
        others = {i: names.like(p) for i, p in enumerate(self.parameters) if i not in known}
        args = [others.get(i) or known[i] for i in range(len(self.parameters))]
        return Apply(self.name, tuple(args)), list(others.values())

    def is_at_end(self, args: Sequence[Term], pointer: Term) -> Term:
        return Op.EQ(pointer, NONE if self.stop is None else args[self.stop])

    @cached_property
    def stops_at_first_sight(self) -> bool:
        """Whether it is the root's reaching the end that says that there are no cells."""
        if self.root is None:
            return False
        sides = set(self.is_at_end(self.parameters, self.parameters[self.root]).args)
        tests = [part.test for part in subassertions(self.body) if isinstance(part, Branch)]
        return any(t.op is Op.EQ and set(t.args) == sides for t in subterms(tests))

    @cached_property
    def back_pointer(self) -> int | None:
        """The cursor that is the address of the cell before, if each cell holds it."""
        root = self.parameters[self.root or 0]
        stored = self._stored if self.root is not None else []
        return next((i for i in stored if all(call.args[i] is root for call in self.calls)), None)

    @cached_property
    def _stored(self) -> list[int]:
        values = [part.value for part in subassertions(self.body) if isinstance(part, PointsTo)]
        return [i for i in self.cursors if self.parameters[i] in subterms(values)]

    @property
    def outputs(self) -> list[int]:
        """The cursors that just report a field of the first cell, such as its key."""
        return [i for i in self._stored if i not in (self.root, self.back_pointer)]

    @cached_property
    def facts(self) -> list[Term]:
        parts = [part for part in subassertions(self.body) if isinstance(part, Pure | Branch)]
        return [part.fact if isinstance(part, Pure) else part.test for part in parts]

    @cached_property
    def bounds(self) -> list[int]:
        """The parameters that the body puts in some order."""
        orders = [term for term in subterms(self.facts) if term.op in (Op.LT, Op.LE)]
        compared = [uncast(side) for order in orders for side in order.args]
        return [i for i in self.cursors + self.fixed if self.parameters[i] in compared]

    @property
    def is_segment(self) -> bool:
        return self.is_linear and self.root in self.ends


def _without_double_negation(fact: Term) -> Term:
    while fact.op is Op.NOT and fact.args[0].op is Op.NOT:
        fact = fact.args[0].args[0]
    return fact


def reachable(start: str, edges: Mapping[str, list[str]]) -> list[str]:
    """The names that one or more steps lead to."""
    found = list(dict.fromkeys(edges[start]))
    for name in found:
        found.extend([new for new in dict.fromkeys(edges[name]) if new not in found])
    return found


def inductive_predicates(
    predicates: Mapping[str, Predicate], names: FreshVariables
) -> dict[str, InductivePredicate]:
    callees = {
        name: [part.predicate for part in subassertions(p.body) if isinstance(part, Apply)]
        for name, p in predicates.items()
    }
    recursive = [name for name in predicates if name in reachable(name, callees)]

    def write_out(chunk: PointsTo | Apply) -> Assertion:
        if isinstance(chunk, PointsTo) or chunk.predicate in recursive:
            return chunk
        return opened(predicates[chunk.predicate].body, chunk.args, names, write_out)

    inductive = {}
    for name in recursive:
        parameters = predicates[name].parameters
        body = opened(predicates[name].body, parameters, names, write_out)
        inductive[name] = InductivePredicate(name, parameters, body)
    return inductive
