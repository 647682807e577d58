"""Recognizes a hash table: a list of buckets, each a chain of nodes or a Python collection.

The predicate recurses down a list of pointers and owns the bucket at each. It says of every key in
a bucket that it belongs at that position.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

from bridge.algebra.simplify import simplify
from bridge.heapproof.search.context import Library
from bridge.heapproof.search.predicates import InductivePredicate, conjuncts
from bridge.ir.assertions import Apply, Assertion, PointsTo, Pure, star, subassertions
from bridge.ir.terms import (
    ZERO,
    Op,
    Term,
    Var,
    body_at,
    free_variables,
    replace,
)
from bridge.ir.types import Sort
from bridge.theories import lists, sets
from bridge.theories.containers import default, members

_Bucket = tuple[tuple[Apply | PointsTo | Pure, ...], Var]


@dataclass(frozen=True)
class Table:
    """The terms are over the predicate's parameters."""

    definition: InductivePredicate
    pointers: Var
    position: Var
    entries: Var
    first: tuple[Apply | PointsTo | Pure, ...]  # The first bucket, and what holds of it alone.
    held: Var  # What that holds.
    share: Term  # Its part of the entries.
    selection: Term  # Those of its keys that belong at `position`.

    def call(self, changed: dict[Term, Term]) -> Apply:
        args = tuple(changed.get(parameter, parameter) for parameter in self.definition.parameters)
        return Apply(self.definition.name, args)

    def bucket(self, pointer: Term, held: Term) -> Assertion:
        put = partial(
            replace, replacements={lists.NTH(self.pointers, ZERO): pointer, self.held: held}
        )
        return star([_with_terms(part, put) for part in self.first])

    def share_of(self, held: Term) -> Term:
        return replace(self.share, {self.held: held})

    def empty_cell(self, pointer: Term) -> PointsTo:
        """For a table whose buckets are collections."""
        cell = self.first[0]
        assert isinstance(cell, PointsTo)
        return PointsTo(pointer, replace(cell.value, {self.held: default(self.held.sort)}))

    def belongs(self, key: Term, index: Term) -> Term:
        return replace(body_at(self.selection, key), {self.position: Op.ADD(self.position, index)})


def _with_terms(part: Apply | PointsTo | Pure, change: Callable[[Term], Term]) -> Assertion:
    if isinstance(part, Apply):
        return Apply(part.predicate, tuple(map(change, part.args)))
    if isinstance(part, PointsTo):
        return PointsTo(change(part.address), change(part.value))
    return Pure(change(part.fact))


def _buckets(definition: InductivePredicate, pointer: Term) -> Iterator[_Bucket]:
    """The chains and the collections at a pointer, each with a variable for what it holds."""
    facts = [part for fact in definition.facts for part in conjuncts(fact)]
    for part in subassertions(definition.body):
        if isinstance(part, Apply) and pointer in part.args:
            yield from (((part,), arg) for arg in part.args if isinstance(arg, Var))
        elif isinstance(part, PointsTo) and part.address is pointer:
            for held in free_variables([part.value]):
                yield (part, *(Pure(f) for f in facts if free_variables([f]) == [held])), held


def _as_table(definition: InductivePredicate) -> Table | None:
    by_sort = {definition.parameters[i].sort: definition.parameters[i] for i in definition.payloads}
    pointers, entries = by_sort.get(Sort.LIST), by_sort.get(Sort.MAP) or by_sort.get(Sort.SET)
    positions = [definition.parameters[i] for i in definition.cursors]
    if not (pointers and entries and [position.sort for position in positions] == [Sort.INT]):
        return None
    facts = [part for fact in definition.facts for part in conjuncts(fact)]
    placings = [f.args for f in facts if f.op is sets.SUBSET and positions[0] in f.args[1].args]
    joins = [f.args[1] for f in facts if f.op is Op.EQ and f.args[0] is entries]
    for first, held in _buckets(definition, lists.NTH(pointers, ZERO)):
        for share in [held, *(part for joined in joins for part in joined.args)]:
            if share.sort is entries.sort and free_variables([share]) == [held]:
                for keys, selection in placings:
                    if keys is simplify(members(share)):
                        parts = first, held, share, selection
                        return Table(definition, pointers, positions[0], entries, *parts)
    return None


def table_of(library: Library, predicate: str) -> Table | None:
    return library.derive(
        ("table", predicate), None, lambda: _as_table(library.inductive[predicate])
    )


def collection_tables(library: Library) -> list[Table]:
    """Those whose buckets are lists, sets or dicts."""
    tables = filter(None, (table_of(library, name) for name in library.inductive))
    return [table for table in tables if isinstance(table.first[0], PointsTo)]
