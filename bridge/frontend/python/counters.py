"""`collections.Counter`, whose missing keys count as zero."""

import ast
from collections.abc import Callable
from functools import partial

from bridge.algebra import folding, lattice
from bridge.frontend.python import sequences, strings, updates
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import Collection, Row, Value, describe, whole
from bridge.ir import types
from bridge.ir.terms import FALSE, ONE, Const, Term
from bridge.ir.types import Form, Sort
from bridge.theories import dicts

_EMPTY = Row(())


def is_counter(value: Value) -> bool:
    return isinstance(value, Collection) and value.type.form is Form.COUNTER


def _entries(term: Term) -> list[tuple[Term, Term]] | None:
    """The entries of a dict that is written out, if its keys are surely distinct."""
    found: list[tuple[Term, Term]] = []
    while term.op is dicts.PUT:
        term, key, count = term.args
        if any(folding.equal(key, other) is not FALSE for other, _ in found):
            return None
        found.append((key, count))
    return found[::-1] if term is dicts.EMPTY else None


def _add(
    combine: Callable[[Term, Term], Term],
    m: Machine,
    counts: Collection,
    more: Value = _EMPTY,
    /,
    **named: Value,
) -> None:
    """`update` and `subtract`, which keep counts that reach zero."""
    added: list[tuple[Value, Term]]
    if (
        isinstance(more, Collection)
        and more.sort is Sort.MAP
        and (listed := _entries(more.term)) is not None
        and lattice.within(more.type.args[1], types.INT)
    ):
        added = [(m.typed(k, more.type.args[0]), folding.cast(Sort.INT, n)) for k, n in listed]
    elif (items := sequences.known_items(m, more)) is not None:
        added = [(item, ONE) for item in items]
    else:
        raise m.error(f"a Counter cannot count {describe(more)}")
    added += [(strings.text(Const(name)), m.number(count)) for name, count in named.items()]
    for key, count in added:
        total = combine(m.number(updates.read_entry(m, counts, key)), count)
        updates.put(m, counts, key, whole(total))


def new(m: Machine, source: Value = _EMPTY, /, **named: Value) -> Value:
    kind_of = types.dict_of(lattice.NEVER, types.INT).labelled(classes.COUNTER)
    made = Collection(dicts.EMPTY, kind_of)
    if sequences.is_a(source, Sort.MAP):
        updates.merge(m, made, source)
        source = _EMPTY
    _add(folding.add, m, made, source, **named)
    return made


def _total(m: Machine, counts: Collection, /) -> Value:
    if not lattice.within(counts.type.args[1], lattice.NUMBER):
        raise m.error("`total` needs a Counter of integers")
    return whole(dicts.TOTAL(counts.term))


def combined(m: Machine, op: ast.operator, left: Collection, right: Collection) -> Collection:
    raise m.error("this operator is not supported on Counters")


def compared(m: Machine, op: type[ast.cmpop], left: Collection, right: Collection) -> Term:
    raise m.error("this comparison is not supported on Counters")


METHODS: dict[str, Callable[..., Value | None]] = {
    "subtract": partial(_add, folding.subtract),
    "total": _total,
    "update": partial(_add, folding.add),
}
