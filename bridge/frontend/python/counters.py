"""`collections.Counter`, whose missing keys count as zero."""

import ast
from collections.abc import Callable
from functools import partial

from bridge.algebra import folding, lattice
from bridge.frontend.loops.domains import Domain, variable
from bridge.frontend.python import equality, sequences, streams, strings, updates
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import Collection, Row, Value, whole
from bridge.ir import types
from bridge.ir.terms import FALSE, ONE, ZERO, Const, Term
from bridge.ir.types import Form, Sort
from bridge.theories import dicts, folds, sets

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
        added = []
        _add_all(combine, m, counts, more)
    added += [(strings.text(Const(name)), m.number(count)) for name, count in named.items()]
    for key, count in added:
        total = combine(m.number(updates.read_entry(m, counts, key)), count)
        updates.put(m, counts, key, whole(total))


def _count(counts: Term, key: Term) -> Term:
    return folding.cast(Sort.INT, dicts.get(counts, key))


def _check_counts(m: Machine, one: Collection, other: Collection) -> None:
    if not all(lattice.within(side.type.args[1], types.INT) for side in (one, other)):
        raise m.error("this needs counts that are integers", "declare them as int")
    equality.check_comparable(m, one, other)


def _add_all(
    combine: Callable[[Term, Term], Term], m: Machine, counts: Collection, more: Value
) -> None:
    key = variable(Sort.VAL, "k")
    if isinstance(more, Collection) and more.sort is Sort.MAP:
        _check_counts(m, counts, more)
        keys, kind_of, amount = dicts.keys(more.term), more.type.args[0], _count(more.term, key)
    else:
        stream = streams.of(m, more)
        if any(source.place.root is counts.place.root for source in stream.read_from):
            raise m.error("a Counter cannot count its own items", "count a copy of them")
        domain, item = stream.domain, m.scalar(stream.item(stream.domain.element))
        keys, kind_of = domain.image(item.term), item.type
        is_once = domain.tells_apart(item.term)
        amount = ONE if is_once else domain.where(folding.equal(item.term, key)).size()
    if counts.term is dicts.EMPTY:
        term = folds.tabulated(key, combine(ZERO, amount), keys)
    else:
        changed = folds.tabulated(key, combine(_count(counts.term, key), amount), keys)
        term = dicts.MERGE(counts.term, changed)
    m.update(counts, term, kind_of, types.INT)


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
        raise m.error(
            "`total` needs a Counter of integers",
            "declare it as Counter[K], and store integers in it",
        )
    return whole(dicts.TOTAL(counts.term))


_POINTWISE: dict[type[ast.operator], Callable[[Term, Term], Term]] = {
    ast.Add: folding.add,
    ast.Sub: folding.subtract,
    ast.BitOr: lambda a, b: folding.choice(folding.less(a, b), b, a),
    ast.BitAnd: lambda a, b: folding.choice(folding.less(b, a), b, a),
}


def _side_by_side(m: Machine, left: Collection, right: Collection) -> tuple[Domain, Term, Term]:
    """The keys of either, and the count of each."""
    _check_counts(m, left, right)
    key, keys = variable(Sort.VAL, "k"), sets.union(dicts.keys(left.term), dicts.keys(right.term))
    return Domain(key, keys), _count(left.term, key), _count(right.term, key)


def combined(m: Machine, op: ast.operator, left: Collection, right: Collection) -> Collection:
    """`+`, `-`, `|` and `&`, which keep only the positive counts."""
    if type(op) not in _POINTWISE:
        raise m.error(
            "this operator does not apply to Counters",
            "convert the operands to one class, with list(...), set(...) or dict(...)",
        )
    keys, *counts = _side_by_side(m, left, right)
    count = _POINTWISE[type(op)](*counts)
    kind_of = left.type.with_args([m.united(left.type.args[0], right.type.args[0]), types.INT])
    return Collection(keys.where(folding.less(ZERO, count)).table(count), kind_of)


def compared(m: Machine, op: type[ast.cmpop], left: Collection, right: Collection) -> Term:
    keys, one, other = _side_by_side(m, left, right)
    same, within = (keys.every(test(one, other)) for test in (folding.equal, folding.at_most))
    return {ast.Eq: same, ast.LtE: within}.get(op) or folding.both(within, folding.negate(same))


METHODS: dict[str, Callable[..., Value | None]] = {
    "subtract": partial(_add, folding.subtract),
    "total": _total,
    "update": partial(_add, folding.add),
}
