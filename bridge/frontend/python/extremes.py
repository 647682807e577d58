"""`min` and `max`. Among equals the first wins, as in CPython."""

from collections.abc import Callable
from functools import reduce

from bridge.algebra import folding, lattice
from bridge.frontend.loops.domains import variable
from bridge.frontend.python import comparisons, sequences, streams
from bridge.frontend.python.machine import Machine
from bridge.frontend.values.symbolic import (
    NOTHING,
    Collection,
    Scalar,
    Stream,
    Value,
    View,
    boolean,
)
from bridge.ir import types
from bridge.ir.terms import TRUE, ZERO, Op, Term
from bridge.ir.types import Sort
from bridge.theories import sets

_Key = Callable[[Value], Value]


def extreme(
    op: Op,
    m: Machine,
    first: Value,
    /,
    *more: Value,
    key: Value = NOTHING,
    default: Value | None = None,
) -> Value:
    def measure(item: Value) -> Value:
        return item if key == NOTHING else m.apply_value(key, [m.opened(item)])

    if more and default is not None:
        raise m.error(
            "`default` goes with a single collection",
            "put the values in a list, or remove `default`",
        )
    if items := [first, *more] if more else sequences.known_items(m, first):
        return _of_known(op, m, items, measure)
    found: Callable[[], Value]
    if key == NOTHING and lattice.within(_item_type(m, first), types.INT):
        members = sequences.as_set(m, first)
        number = Scalar(op(members.term), members.type.args[0])
        occupied = m.truth(first if isinstance(first, Collection | View | Stream) else members)
        found = lambda: number  # noqa: E731
    else:
        stream = streams.of(m, first, by_position=True)
        position, occupied = _best_position(op, m, stream, measure), stream.domain.some()
        found = lambda: stream.item(position)  # noqa: E731
    if default is not None:
        return m.choose(occupied, found, lambda: default)
    m.check(occupied, "the collection is empty", ValueError)
    return found()


def _item_type(m: Machine, source: Value) -> types.Type:
    if isinstance(source, Collection):
        return source.type.args[0]
    stream = streams.of(m, source)
    return m.snapshot(stream.item(stream.domain.element)).type


def _beats(op: Op, m: Machine, new: Value, best: Value) -> Term:
    small, large = (new, best) if op is sets.MIN else (best, new)
    return comparisons.ordered(m, small, large, strict=True)


def _of_known(op: Op, m: Machine, items: list[Value], measure: _Key) -> Value:
    def better(best: tuple[Value, Value], item: Value) -> tuple[Value, Value]:
        key = measure(item)
        test = _beats(op, m, key, best[1])
        winner = m.choose(test, lambda: item, lambda: best[0])
        is_own_key = key is item and best[0] is best[1]
        return winner, winner if is_own_key else m.choose(test, lambda: key, lambda: best[1])

    return reduce(better, items[1:], (items[0], measure(items[0])))[0]


def _best_position(op: Op, m: Machine, stream: Stream, measure: _Key) -> Term:
    domain, i = stream.domain, stream.domain.element
    if not domain.is_ordered:
        raise streams.order_matters(m, f"which item `{op.name.lower()}` picks")
    ok, key = m.for_any(domain.inside, lambda: measure(stream.item(i)))
    m.require(domain.every(ok), "a key raises")
    if key is None:
        return ZERO
    if isinstance(key, Scalar) and lattice.within(key.type, lattice.NUMBER):
        number = folding.cast(Sort.INT, key.term)
        return domain.pick(i, number, op(domain.image(number)))
    best = variable(Sort.VAL, "best")
    position = folding.cast(Sort.INT, best)
    rival = streams.substituted(m.snapshot(key), domain, position)
    ok, test = m.for_any(TRUE, lambda: boolean(_beats(op, m, key, rival)))
    if ok is not TRUE or test is None:
        raise m.error("these items cannot always be compared", "give a `key` that is an integer")
    return folding.cast(Sort.INT, domain.fold(best, ZERO, folding.choice(m.truth(test), i, best)))
