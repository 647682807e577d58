"""Taking the bucket of one key out of a table, and putting it back."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

from bridge.heapproof import scripts as steps
from bridge.heapproof.lemmas.induction import inductive_step, is_proved, use_on
from bridge.heapproof.lemmas.tables import Table, table_of
from bridge.heapproof.scripts import Agreement, Lemma, Ranked, Rule, Triple, Wand
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.proof_trees import Continuation, Point, Tree
from bridge.heapproof.search.substitution import Closure
from bridge.ir.assertions import Apply, Exists, Pure, Star, star
from bridge.ir.terms import (
    ONE,
    TRUE,
    ZERO,
    Op,
    Term,
    Var,
    conjunction,
    instantiation,
    replace,
    subterms,
)
from bridge.ir.types import Sort
from bridge.theories import dicts, lists, sets
from bridge.theories.containers import members
from bridge.theories.monoids import split, with_entry


def _derive_absence(library: Library, table: Table, key: Var, index: Var) -> Agreement | None:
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


def _wand(library: Library, table: Table, key: Var, index: Var, held: Var) -> Wand:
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
        Op.EQ(new_entries, with_entry(entries, table.share_of(new_held), key)),
        Op.EQ(table.share_of(new_held), with_entry(table.share_of(held), new_entries, key)),
    ]
    changed = star([*map(Pure, facts), table.bucket(lists.NTH(new_pointers, index), new_held)])
    args = (*table.definition.parameters, key, index, held)
    rules = []
    for own, premise, conclusion in (
        ([], table.bucket(lists.NTH(pointers, index), held), table.call({})),
        (new, changed, table.call({pointers: new_pointers, entries: new_entries})),
    ):
        closure = Closure([*args, *own])
        parameters = closure.parameters[len(args) :]
        rules.append(Rule(parameters, closure.assertion(premise), closure.assertion(conclusion)))
    return Wand(library.wand_name(tuple(rules)), args)


def _derive_lookup(library: Library, table: Table) -> Lemma | None:
    names, name, args = library.names, table.definition.name, table.definition.parameters
    key, index, held = (
        names.new(Sort.VAL, "key"),
        names.new(Sort.INT, "k"),
        names.like(table.held),
    )
    if (absence := _derive_absence(library, table, key, index)) is None:
        return None
    closure = Closure([*args, depth := names.new(Sort.INT, "depth"), key, index])
    within = [Op.LE(ZERO, index), Op.LT(index, lists.LENGTH(table.pointers))]
    requires = Star(
        Ranked(name, args, depth), Pure(conjunction([*within, table.belongs(key, index)]))
    )
    share = table.share_of(held)
    agree = [Op.EQ(*(sets.MEMBER(key, members(part)) for part in (share, table.entries)))]
    if share.sort is Sort.MAP:
        agree.append(Op.EQ(dicts.GET(share, key), dicts.GET(table.entries, key)))
    bucket, wand = (
        table.bucket(lists.NTH(table.pointers, index), held),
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
        if (table := table_of(library, chunk.predicate)) is None:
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


def is_lent_table(search: Search, point: Point, wanted: Apply) -> bool:
    """Whether a chain of this table was taken out. Only its wand makes the table whole again."""
    library = search.library
    if not isinstance(search.own, Triple) or wanted.predicate not in library.inductive:
        return False
    wands = [chunk for chunk in point.state.heap if isinstance(chunk, Wand)]
    is_lent = any(library.promised(wand).predicate == wanted.predicate for wand in wands)
    return is_lent and table_of(library, wanted.predicate) is not None
