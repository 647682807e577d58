"""Facts that relate the sizes, totals and sums in several formulas.

Triggers cannot do this: a law that takes a collection apart would fire again on the parts.
"""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations, permutations

from bridge.algebra import hooks
from bridge.algebra.hooks import Effort, cite
from bridge.ir.goals import Fact
from bridge.ir.terms import NONE, Op, Term, body_at, subterms
from bridge.theories import dicts, lists, sets, tuples
from bridge.theories.containers.rewriting import EXTENSIONALITY
from bridge.theories.sets.solving import tested_for_emptiness

_EXTREMES = (sets.MIN, sets.MAX)
_LANDMARKS = {
    sets.SIZE,
    dicts.TOTAL,
    lists.SUM,
    lists.COUNT,
    tuples.TO_TUPLE,
    lists.ELEMENTS,
    *_EXTREMES,
}
_LANDMARKS |= {sets.MEMBER, sets.SINGLETON, dicts.GET, lists.TAKE, lists.DROP, sets.SELECT}
_MOST_TERMS = 6
_MOST_PARTITIONS = 3


def _operands_of_note(term: Term) -> tuple[Term, ...]:
    """A test for emptiness counts nothing, and the selection in an `all` is no part of a set."""
    if tested_for_emptiness(term):
        return ()
    if term.op is sets.SELECT:
        inside = subterms([body_at(term, NONE)])
        return *term.args, *[part for part in inside if part.op in _EXTREMES]
    return term.args[:1] if term.op is sets.SUBSET else term.args


@cache
def _landmarks(formula: Term) -> tuple[Term, ...]:
    parts = [formula, *[arg for term in subterms([formula]) for arg in _operands_of_note(term)]]
    return tuple(dict.fromkeys(part for part in parts if part.op in _LANDMARKS))


def _without_changes(collection: Term) -> Term:
    """The collection before the changes to single members, which triggers follow."""
    while collection.op in (dicts.PUT, dicts.REMOVE) or (
        collection.op in (sets.UNION, sets.DIFF) and collection.args[1].op is sets.SINGLETON
    ):
        collection = collection.args[0]
    return collection


class _Survey:
    def __init__(self, formulas: Sequence[Term], effort: Effort) -> None:
        self._deep = effort is Effort.DEEP
        self._in_goal = _landmarks(formulas[0])
        self._terms = dict.fromkeys(term for formula in formulas for term in _landmarks(formula))
        self._facts: list[Fact] = []

    def _of(self, *ops: Op) -> list[Term]:
        return [term for term in self._terms if term.op in ops]

    def _operands(self, *ops: Op) -> list[Term]:
        return list(dict.fromkeys(term.args[0] for term in self._of(*ops)))[:_MOST_TERMS]

    def _keys(self) -> list[Term]:
        named = [
            term.args[1] if term.op is dicts.GET else term if term.op in _EXTREMES else term.args[0]
            for term in self._of(dicts.GET, sets.MEMBER, sets.SINGLETON, *_EXTREMES)
        ]
        return list(dict.fromkeys(named))[:_MOST_TERMS]

    def _other_members(self, members: Term) -> Term:
        """Count the known members by taking them out one by one."""
        for member in self._keys():
            self._facts.append(cite("Sets.size_remove", member, members))
            members = sets.DIFF(members, sets.SINGLETON(member))
        self._facts.append(cite("Sets.size_witness", members))
        return members

    def _other_entries(self, entries: Term) -> Term:
        for key in self._keys():
            self._facts.append(cite("Dicts.total_remove", entries, key))
            entries = dicts.REMOVE(entries, key)
        return entries

    def _compare(self, measure: Op, rest_of: Callable[[Term], Term]) -> None:
        """A measure is the same on equal collections, though no formula may compare them."""
        wanted = [_without_changes(t.args[0]) for t in self._in_goal if t.op is measure]
        measured = dict.fromkeys(map(_without_changes, self._operands(measure)))
        rests = {collection: rest_of(collection) for collection in measured}
        for one, other in combinations(rests, 2):
            if self._deep or one in wanted:
                self._facts.append(cite(EXTENSIONALITY[one.sort], rests[one], rests[other]))

    def _partitions(self) -> Iterator[tuple[Term, Term]]:
        pairs = combinations(self._of(sets.SELECT), 2)
        return (pair for pair in pairs if pair[0].args[0] is pair[1].args[0])

    def facts(self) -> list[Fact]:
        facts = self._facts
        self._compare(sets.SIZE, self._other_members)
        for entries in self._operands(dicts.TOTAL):
            facts += [cite("Dicts.total_bound", entries), cite("Dicts.dict_witness", entries)]
            facts += [cite("Dicts.value_within_total", entries, key) for key in self._keys()]
        if self._deep or len(self._operands(dicts.TOTAL)) > 1:
            self._compare(dicts.TOTAL, self._other_entries)
        for measure in (lists.SUM, lists.COUNT, tuples.TO_TUPLE, lists.ELEMENTS):
            self._compare(measure, lambda items: items)
        if self._of(sets.SIZE):
            for parts in list(self._partitions())[:_MOST_PARTITIONS]:
                rest = parts[0].args[0]
                for part in parts:
                    facts.append(cite("Sets.size_without_part", rest, part))
                    rest = sets.DIFF(rest, part)
                self._other_members(rest)
        if self._of(lists.SUM, lists.COUNT, lists.ELEMENTS):
            facts += [
                cite("Lists.take_next", *cut.args) for cut in self._of(lists.TAKE)[:_MOST_TERMS]
            ]
        if self._deep and self._of(lists.SUM, lists.COUNT):
            facts += [
                cite("Lists.drop_next", *cut.args) for cut in self._of(lists.DROP)[:_MOST_TERMS]
            ]
        if self._deep:
            facts += [
                cite("Sets.size_subset", *pair)
                for pair in permutations(self._operands(sets.SIZE), 2)
            ]
            counted = [term.args[0] for term in self._in_goal if term.op is sets.SIZE]
            for whole, part, rest in permutations(counted, 3) if len(counted) == 3 else ():
                facts.append(cite("Sets.size_without_part", whole, part))
                facts.append(cite(EXTENSIONALITY[rest.sort], sets.DIFF(whole, part), rest))
        return facts


hooks.JOINT_HINTS.append(lambda formulas, effort: _Survey(formulas, effort).facts())
