"""The values inside data and terms."""

from collections.abc import Iterable, Iterator
from functools import reduce

from bridge.ir.structures import ObjectClass
from bridge.ir.terms import App, Const, Term, subterms
from bridge.ir.values import Address, Boxed, Data, Tagged, Value
from bridge.ir.values import order as order
from bridge.theories import containers, dicts, lists, records, sets
from bridge.theories.tuples import tuple_term


def leaves(data: Data) -> list[Value]:
    """A value, or the values in a collection."""
    if isinstance(data, dict):
        return [*data, *data.values()]
    if isinstance(data, frozenset):
        return sorted(data, key=order)
    return data if isinstance(data, list) else [data]


def addresses(data: Iterable[Data]) -> Iterator[Address]:
    pending = list(data)
    while pending:
        if isinstance(one := pending.pop(), Address):
            yield one
        elif isinstance(one, Boxed | Tagged):
            pending.append(one.content if isinstance(one, Boxed) else one.payload)
        elif isinstance(one, dict):
            pending += one.items()
        elif isinstance(one, tuple | list | frozenset):
            pending += one


def attributes(cls: ObjectClass, cell: Value) -> dict[str, Value] | None:
    """The fields that are set, if the cell is an object of the class."""
    if not isinstance(cell, tuple) or cell[:1] != (cls.tag,) or len(cell) != 1 + len(cls.fields):
        return None
    found = {}
    for name, held in zip(cls.fields, cell[1:], strict=True):
        if name not in cls.optional:
            found[name] = held
        elif not isinstance(held, tuple) or len(held) > 1:
            return None
        elif held:
            found[name] = held[0]
    return found


def constants(terms: Iterable[Term]) -> Iterator[Value]:
    for term in subterms(terms):
        match term:
            case Const(value):
                yield value
            case App(_, _, Term() as test):
                yield from constants([test])


def literal(data: Data) -> Term:
    """A closed term with this value."""
    if isinstance(data, Boxed):
        return containers.BOX(literal(data.content))
    if isinstance(data, Tagged):
        return records.WRAP(Const(data.tag), literal(data.payload))
    if isinstance(data, list):
        return reduce(
            lists.APPEND, [lists.SINGLE(literal(item)) for item in data], lists.EMPTY_LIST()
        )
    if isinstance(data, frozenset):
        return reduce(
            sets.UNION, [sets.SINGLETON(literal(x)) for x in leaves(data)], sets.EMPTY_SET()
        )
    if isinstance(data, dict):
        entries = dicts.EMPTY_MAP()
        for key in sorted(data, key=order):
            entries = dicts.PUT(entries, literal(key), literal(data[key]))
        return entries
    return tuple_term(map(literal, data)) if isinstance(data, tuple) else Const(data)
