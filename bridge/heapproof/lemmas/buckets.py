"""A list of chains, as in a hash table: taking out the chain of one key, and an empty table.

The predicate recurses down a list of pointers and owns the chain at each. It says of every key in a
chain that it belongs at that position.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from bridge.heapproof import scripts as steps
from bridge.heapproof.lemmas.induction import inductive_step, is_proved, use_on
from bridge.heapproof.scripts import Agreement, Lemma, Match, Ranked, Rule, Triple, Wand
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.predicates import InductivePredicate, conjuncts
from bridge.heapproof.search.proof_trees import Continuation, Point, Tree
from bridge.heapproof.search.substitution import Closure
from bridge.ir import types
from bridge.ir.assertions import Apply, Exists, Pure, Star, star, subassertions
from bridge.ir.terms import (
    ONE,
    TRUE,
    ZERO,
    Op,
    Term,
    Var,
    body_at,
    conjunction,
    instantiation,
    is_a,
    replace,
    subterms,
)
from bridge.ir.types import Sort
from bridge.theories import containers, dicts, lists, sets
from bridge.theories.containers import members
from bridge.theories.monoids import split, with_entry


@dataclass(frozen=True)
class _Table:
    """The terms are over the predicate's parameters."""

    definition: InductivePredicate
    pointers: Var
    position: Var
    entries: Var
    chain: Apply  # At the first pointer.
    held: Term  # The entries of that chain.
    selection: Term  # Those of its keys that belong at `position`.

    def call(self, changed: dict[Term, Term]) -> Apply:
        args = tuple(changed.get(parameter, parameter) for parameter in self.definition.parameters)
        return Apply(self.definition.name, args)

    def bucket(self, pointers: Term, index: Term, held: Term) -> Apply:
        new = {lists.NTH(self.pointers, ZERO): lists.NTH(pointers, index), self.held: held}
        return Apply(self.chain.predicate, tuple(replace(arg, new) for arg in self.chain.args))

    def belongs(self, key: Term, index: Term) -> Term:
        return replace(body_at(self.selection, key), {self.position: Op.ADD(self.position, index)})


def _as_table(definition: InductivePredicate) -> _Table | None:
    by_sort = {definition.parameters[i].sort: definition.parameters[i] for i in definition.payloads}
    pointers, entries = by_sort.get(Sort.LIST), by_sort.get(Sort.MAP) or by_sort.get(Sort.SET)
    positions = [definition.parameters[i] for i in definition.cursors]
    if not (pointers and entries and [position.sort for position in positions] == [Sort.INT]):
        return None
    calls = [part for part in subassertions(definition.body) if isinstance(part, Apply)]
    tests = [
        part for fact in definition.facts for part in conjuncts(fact) if part.op is sets.SUBSET
    ]
    for chain in [call for call in calls if lists.NTH(pointers, ZERO) in call.args]:
        for held in [arg for arg in chain.args if arg.sort is entries.sort]:
            for keys, selection in (test.args for test in tests):
                if keys is members(held) and positions[0] in selection.args:
                    return _Table(
                        definition, pointers, positions[0], entries, chain, held, selection
                    )
    return None


def _table(library: Library, predicate: str) -> _Table | None:
    return library.derive(
        ("table", predicate), None, lambda: _as_table(library.inductive[predicate])
    )


def _derive_absence(library: Library, table: _Table, key: Var, index: Var) -> Agreement | None:
    """A key that belongs before the first position is in no chain."""
    name, args = table.definition.name, table.definition.parameters
    closure = Closure([*args, depth := library.names.new(Sort.INT, "depth"), key, index])
    is_before = Op.AND(Op.LT(index, ZERO), table.belongs(key, index))
    lemma = Agreement(
        closure.parameters,
        closure.assertion(Star(Ranked(name, args, depth), Pure(is_before))),
        Pure(TRUE),
        closure.term(Op.NOT(sets.MEMBER(key, members(table.entries)))),
        closure.term(depth),
    )
    search, onward = Search(library, lemma), [closure.term(key), closure.term(Op.SUB(index, ONE))]

    def step(point: Point, rest: Apply) -> Tree:
        return use_on(search, point, lemma, rest, onward, search.solve)

    return lemma if is_proved(search, name, inductive_step(search, name, step)) else None


def _wand(library: Library, table: _Table, key: Var, index: Var, held: Var) -> Wand:
    """It takes the chain back as it was, or changed at the key and with any first cell."""
    pointers, entries = table.pointers, table.entries
    new = new_pointers, new_entries, new_held = [
        library.names.like(v) for v in (pointers, entries, held)
    ]
    front, back = split(pointers, index)[0], split(pointers, Op.ADD(index, ONE))[1]
    facts = [
        Op.EQ(
            new_pointers, lists.append(front, lists.SINGLE(lists.NTH(new_pointers, index)), back)
        ),
        Op.EQ(new_entries, with_entry(entries, new_held, key)),
        Op.EQ(new_held, with_entry(held, new_entries, key)),
    ]
    changed = star([*map(Pure, facts), table.bucket(new_pointers, index, new_held)])
    args = (*table.definition.parameters, key, index, held)
    rules = []
    for own, premise, conclusion in (
        ([], table.bucket(pointers, index, held), table.call({})),
        (new, changed, table.call({pointers: new_pointers, entries: new_entries})),
    ):
        closure = Closure([*args, *own])
        parameters = closure.parameters[len(args) :]
        rules.append(Rule(parameters, closure.assertion(premise), closure.assertion(conclusion)))
    return Wand(library.wand_name(tuple(rules)), args)


def _derive_lookup(library: Library, table: _Table) -> Lemma | None:
    names, name, args = library.names, table.definition.name, table.definition.parameters
    key, index, held = (
        names.new(Sort.VAL, "key"),
        names.new(Sort.INT, "k"),
        names.like(table.entries),
    )
    if (absence := _derive_absence(library, table, key, index)) is None:
        return None
    closure = Closure([*args, depth := names.new(Sort.INT, "depth"), key, index])
    within = [Op.LE(ZERO, index), Op.LT(index, lists.LENGTH(table.pointers))]
    requires = Star(
        Ranked(name, args, depth), Pure(conjunction([*within, table.belongs(key, index)]))
    )
    agree = [Op.EQ(*(sets.MEMBER(key, members(part)) for part in (held, table.entries)))]
    if held.sort is Sort.MAP:
        agree.append(Op.EQ(dicts.GET(held, key), dicts.GET(table.entries, key)))
    bucket, wand = (
        table.bucket(table.pointers, index, held),
        _wand(library, table, key, index, held),
    )
    ensures = Exists(held, star([bucket, *map(Pure, agree), wand]))
    lemma = Lemma(
        closure.parameters,
        closure.assertion(requires),
        closure.assertion(ensures),
        closure.term(depth),
    )
    search, is_first = Search(library, lemma), closure.term(Op.EQ(index, ZERO))
    onward = [closure.term(key), closure.term(Op.SUB(index, ONE))]

    def step(point: Point, rest: Apply) -> Tree:
        used = absence if search.knows(point, is_first) else lemma
        return use_on(search, point, used, rest, onward, search.solve)

    def start(point: Point) -> Tree:
        return search.take(point, steps.Case(is_first), inductive_step(search, name, step))

    return lemma if is_proved(search, name, start) else None


def opening_bucket(
    search: Search, point: Point, terms: Sequence[Term]
) -> Callable[[Continuation], Tree] | None:
    """If the terms read a table's pointer at the position of some key, take out that chain."""
    library = search.library
    for chunk in library.recursive_chunks(point.state.heap):
        if (table := _table(library, chunk.predicate)) is None:
            continue
        here = instantiation(chunk.args)
        for read in [term for term in subterms(terms) if term.op is lists.NTH]:
            given = [key for key in search.own.parameters if not key.sort.is_collection]
            for key in given if search.same(point, read.args[0], here(table.pointers)) else ():
                belongs = table.belongs(
                    *(hidden := [library.names.new(s, "_") for s in (Sort.VAL, Sort.INT)])
                )
                values = dict(
                    zip(
                        [*table.definition.parameters, *hidden],
                        [*chunk.args, key, read.args[1]],
                        strict=True,
                    )
                )
                if not search.knows(point, replace(belongs, dict(values.items()))):
                    continue
                purpose = "lookup", chunk.predicate
                if lemma := library.derive(purpose, None, partial(_derive_lookup, library, table)):
                    return partial(use_on, search, point, lemma, chunk, [key, read.args[1]])
    return None


def _derive_emptiness(library: Library, table: _Table) -> Lemma | None:
    args = [
        parameter for parameter in table.definition.parameters if parameter is not table.entries
    ]
    closure = Closure(args)
    lemma = Lemma(
        closure.parameters,
        closure.assertion(Pure(is_a(types.list_of(types.NONE), table.pointers))),
        closure.assertion(table.call({table.entries: containers.default(table.entries.sort)})),
        closure.term(lists.LENGTH(table.pointers)),
    )
    search, is_last = Search(library, lemma), Op.EQ(lemma.variant, ZERO)
    rest = {
        table.pointers: split(table.pointers, ONE)[1],
        table.position: Op.ADD(table.position, ONE),
    }
    onward = steps.UseLemma(
        0, tuple(closure.term(rest.get(arg, arg)) for arg in args), Match((), (), ())
    )

    def by_cases(point: Point) -> Tree:
        return (
            search.solve(point)
            if search.knows(point, is_last)
            else search.take(point, onward, uses=lemma)
        )

    holds = is_proved(
        search, table.definition.name, lambda p: search.take(p, steps.Case(is_last), by_cases)
    )
    return lemma if holds else None


def empty_table(search: Search, wanted: Apply) -> Lemma | None:
    """The lemma that a list of `None` is a table with no entries. It takes the other arguments."""
    library = search.library
    table = _table(library, wanted.predicate) if wanted.predicate in library.inductive else None
    if table is None or not isinstance(search.own, Triple):
        return None
    return library.derive(
        ("empty", wanted.predicate), None, partial(_derive_emptiness, library, table)
    )


def is_lent_table(search: Search, point: Point, wanted: Apply) -> bool:
    """Whether a chain of this table was taken out. Only its wand makes the table whole again."""
    library = search.library
    if not isinstance(search.own, Triple) or wanted.predicate not in library.inductive:
        return False
    wands = [chunk for chunk in point.state.heap if isinstance(chunk, Wand)]
    is_lent = any(library.promised(wand).predicate == wanted.predicate for wand in wands)
    return is_lent and _table(library, wanted.predicate) is not None
