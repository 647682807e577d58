"""How a table with no entries comes about."""

from __future__ import annotations

from functools import partial

from bridge.heapproof import scripts as steps
from bridge.heapproof.lemmas.induction import inductive_step, is_proved, use_on
from bridge.heapproof.lemmas.tables import Table, collection_tables, table_of
from bridge.heapproof.scripts import Lemma, Match, Ranked, Triple
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.proof_trees import Point, Tree
from bridge.heapproof.search.substitution import Closure
from bridge.ir import types
from bridge.ir.assertions import Apply, Pure, Star
from bridge.ir.terms import (
    ONE,
    ZERO,
    Op,
    Term,
    Var,
    is_a,
)
from bridge.ir.types import Sort
from bridge.theories import containers, lists
from bridge.theories.monoids import split


def _derive_emptiness(library: Library, table: Table) -> Lemma | None:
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
    table = table_of(library, wanted.predicate) if wanted.predicate in library.inductive else None
    if table is None or not isinstance(search.own, Triple):
        return None
    return library.derive(
        ("empty", wanted.predicate), None, partial(_derive_emptiness, library, table)
    )


def _derive_growth(library: Library, table: Table) -> Lemma | None:
    """An empty bucket can be added at the end."""
    names, name, args = library.names, table.definition.name, table.definition.parameters
    depth, pointer = names.new(Sort.INT, "depth"), names.new(Sort.VAL, "bucket")
    closure = Closure([*args, depth, pointer])
    longer = table.call({table.pointers: lists.APPEND(table.pointers, lists.SINGLE(pointer))})
    lemma = Lemma(
        closure.parameters,
        closure.assertion(Star(Ranked(name, args, depth), table.empty_cell(pointer))),
        closure.assertion(longer),
        closure.term(depth),
    )
    search, added = Search(library, lemma), closure.term(pointer)

    def step(point: Point, rest: Apply) -> Tree:
        cells = [cell for cell in point.cells if cell.address is added]
        return use_on(search, point, lemma, rest, [added], search.solve, cells)

    return lemma if is_proved(search, name, inductive_step(search, name, step)) else None


def _derive_rehashing(library: Library, table: Table) -> Lemma | None:
    """While there are no keys, any other rule for placing them will do."""
    names, name, args = library.names, table.definition.name, table.definition.parameters
    others: dict[Term, Var] = {args[i]: names.like(args[i]) for i in table.definition.fixed}
    closure = Closure([*args, depth := names.new(Sort.INT, "depth"), *others.values()])
    is_empty = Op.EQ(table.entries, containers.default(table.entries.sort))
    lemma = Lemma(
        closure.parameters,
        closure.assertion(Star(Ranked(name, args, depth), Pure(is_empty))),
        closure.assertion(table.call({**others})),
        closure.term(depth),
    )
    search, onward = Search(library, lemma), list(map(closure.term, others.values()))

    def step(point: Point, rest: Apply) -> Tree:
        return use_on(search, point, lemma, rest, onward, search.solve)

    return lemma if is_proved(search, name, inductive_step(search, name, step)) else None


def stocking_lemmas(search: Search, predicate: str) -> list[Lemma]:
    """Those that turn one table of lists into another. Each begins with the first one's terms."""
    library = search.library
    found = [
        library.derive((derive, predicate), None, partial(derive, library, table))
        for table in collection_tables(library)
        if table.definition.name == predicate and isinstance(search.own, Triple)
        for derive in (_derive_growth, _derive_rehashing)
    ]
    return list(filter(None, found))
