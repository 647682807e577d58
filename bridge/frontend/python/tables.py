"""Dicts that are written out with constant keys, read as the case analysis that they stand for."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product

from bridge.algebra import folding, lattice
from bridge.frontend import limits
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import Collection, Value, term_of
from bridge.ir import types, values
from bridge.ir.terms import Term, free_variables
from bridge.ir.types import Kind, Type
from bridge.theories import dicts

_MOST_PATHS = 16  # Each collection in a table gets a path, on which it is a constant.


def keys_of(entries: Collection) -> list[Term]:
    """The keys of a table, and none for another dict. Integers are left to the theory of dicts."""
    term, keys = entries.term, []
    while term.op is dicts.PUT:
        term, key, _ = term.args
        keys.append(key)
    kinds = entries.type.args
    if term is not dicts.EMPTY or free_variables(keys):
        return []
    is_numeric = all(part.kind in _NUMERIC for part in classes.parts(kinds[0]))
    if is_numeric and not kinds[1].sort.is_collection:
        return []
    is_large = len(keys) > _MOST_PATHS and classes.holds_mutable(kinds[1])
    return [] if is_large else list(dict.fromkeys(keys[::-1]))


_NUMERIC = (Kind.INT, Kind.NAT, Kind.BOOL, Kind.CONS, Kind.NIL, Kind.UNION, Kind.NONE)


def covers(keys: Sequence[Term], kind_of: Type) -> bool:
    """Whether every value of the type is among the keys."""
    every = _values(kind_of) if keys else None
    return every is not None and all(term_of(value) in keys for value in every)


def _values(kind_of: Type) -> list[values.Value] | None:
    """All the values of a small type that is built from literals."""
    if kind_of.kind is Kind.LITERAL:
        return [kind_of.value]
    if kind_of in (types.NIL, types.NONE, types.BOOL):
        return [
            one for one in ((), None, values.FALSE, values.TRUE) if values.has_type(kind_of, one)
        ]
    if kind_of.kind not in (Kind.UNION, Kind.TAGGED, Kind.CONS):
        return None
    parts = [found for found in map(_values, kind_of.args) if found is not None]
    if len(parts) < len(kind_of.args) or any(len(part) > limits.ITEMS for part in parts):
        return None
    if kind_of.kind is Kind.CONS:
        return [(first, *rest) for first, rest in product(*parts) if isinstance(rest, tuple)]
    found = [value for part in parts for value in part]
    return found if kind_of.kind is Kind.UNION else [values.Tagged(kind_of.value, v) for v in found]


def by_cases(
    m: Machine, entries: Collection, keys: Sequence[Term], key: Term, entry: Callable[[Term], Value]
) -> Value:
    """The entry under a key that the table has."""
    if len(keys) == 1:
        return entry(keys[0])
    first, rest = keys[: len(keys) // 2], keys[len(keys) // 2 :]
    test = folding.either(*(folding.equal(key, one) for one in first))
    yes, no = (partial(by_cases, m, entries, half, key, entry) for half in (first, rest))
    holds_collections = any(
        one.sort.is_collection for one in lattice.alternatives(entries.type.args[1])
    )
    if holds_collections and not m.has_cells and len(keys_of(entries)) <= _MOST_PATHS:
        return yes() if m.decide(test) else no()
    return m.choose(test, yes, no)
