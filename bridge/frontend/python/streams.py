"""Going through collections of unknown size: `enumerate`, `zip`, and lists in no known order."""

from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from bridge.algebra import folding, lattice
from bridge.errors import SpecError
from bridge.frontend.loops.domains import Domain, variable
from bridge.frontend.python import aliasing, sequences
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import (
    Collection,
    Range,
    Row,
    Scalar,
    Sorted,
    Stream,
    Value,
    View,
    describe,
    whole,
)
from bridge.ir import types
from bridge.ir.terms import ZERO, Const, Op, Term
from bridge.ir.types import Sort, Type
from bridge.theories import containers, dicts, integers, lists


class Reversal(Collection):
    """`reversed(of)`: a list to whatever reads it at once, though a loop must read `of` itself."""

    of: Collection


def order_matters(m: Machine, what: str) -> SpecError:
    return m.error(
        f"{what} may depend on the order of a set or a dict, which is not modelled",
        "keep the items in a list, or take all that qualify, as in "
        "`{k for k in d if d[k] == top}`; sums, counts, min, max, any, all and changes to each "
        "entry need no order",
    )


def of(m: Machine, source: Value, *, by_position: bool = False) -> Stream:
    """The items of anything iterable. Each use gets a variable of its own."""
    if isinstance(source, Stream):
        return Stream(source.domain.renamed(), source.item, source.read_from)
    if isinstance(source, Range):
        return _numbers(m, source)
    if isinstance(source, Sorted):
        is_dict = source.of.sort is Sort.MAP
        return of(m, View("items", source.of) if is_dict else source.of)
    if isinstance(source, View):
        return _entries(m, source)
    if isinstance(source, Collection) and source.sort is Sort.MAP:
        return _entries(m, View("keys", source))
    if isinstance(source, Collection) and source.sort is Sort.SET:
        return _members(m, source, source.term)
    if not isinstance(source, Collection | Scalar | Row):
        raise m.error(f"cannot loop over {describe(source)}", "loop over a collection or a range")
    items = sequences.listed(m, source)
    if by_position or classes.has_mutable_items(items.type):
        return _positions(m, items)
    return _members(m, items, items.term)


def _knowing(domain: Domain, item: Term, kind_of: Type) -> Domain:
    """The domain, with what the type of one of its items says."""
    sorts = (kind.sort for kind in (types.INT, types.BOOL) if lattice.within(kind_of, kind))
    harmless = (*domain.harmless, *(folding.cast(sort, item) for sort in sorts))
    never_none = domain.never_none + (item,) * lattice.within(kind_of, types.ELEM)
    return replace(domain, harmless=harmless, never_none=never_none)


def _members(m: Machine, source: Collection, members: Term) -> Stream:
    x, kind_of = variable(Sort.VAL, "x"), source.type.args[0]
    domain = _knowing(Domain(x, members), x, kind_of)
    return Stream(domain, lambda element: m.typed(element, kind_of), (source,))


def _entries(m: Machine, view: View) -> Stream:
    entries = view.of
    keys = _members(m, entries, containers.members(entries.term))
    x = keys.domain.element

    def item(key: Term) -> Value:
        if view.kind == "keys":
            return keys.item(key)
        held = sequences.entry_at(m, entries, key)
        return held if view.kind == "values" else Row((keys.item(key), held))

    domain = _knowing(keys.domain, dicts.get(entries.term, x), entries.type.args[1])
    return Stream(domain, item, (entries,))


def _positions(m: Machine, items: Collection) -> Stream:
    live = items.of if isinstance(items, Reversal) else items
    i, size = variable(Sort.INT, "i"), containers.size(live.term)

    def position(turn: Term) -> Term:
        return turn if live is items else folding.subtract(folding.shift(size, -1), turn)

    return Stream(
        _knowing(Domain(i, size), lists.nth(live.term, position(i)), live.type.args[0]),
        lambda turn: sequences.item_at(m, live, position(turn)),
        (live,),
    )


def _numbers(m: Machine, numbers: Range) -> Stream:
    start, stop, step = numbers.start, numbers.stop, numbers.step
    low, high = (start, stop) if step > 0 else (stop, start)
    span = folding.shift(folding.subtract(high, low), abs(step) - 1)
    count = integers.divide(span, Const(abs(step)))
    if not m.is_natural(whole(count)):
        count = folding.choice(folding.less(count, ZERO), ZERO, count)
    is_natural = m.is_natural(whole(start if step > 0 else folding.shift(stop, 1)))

    def item(turn: Term) -> Value:
        distance = folding.multiply(Const(abs(step)), turn)
        number = (folding.add if step > 0 else folding.subtract)(start, distance)
        return whole(number, natural=is_natural)

    return Stream(Domain(variable(Sort.INT, "i"), count), item)


def _in_order(m: Machine, source: Value, name: str) -> Stream:
    stream = of(m, source, by_position=True)
    if not stream.domain.is_ordered:
        raise order_matters(m, f"the result of `{name}`")
    return stream


def numbered(m: Machine, source: Value, first: Value) -> Stream:
    stream, start = _in_order(m, source, "enumerate"), m.number(first)

    def item(turn: Term) -> Value:
        return Row(
            (whole(folding.add(turn, start), natural=m.is_natural(first)), stream.item(turn))
        )

    return Stream(stream.domain, item, stream.read_from)


def zipped(m: Machine, sources: Sequence[Value]) -> Stream:
    streams, i = [_in_order(m, source, "zip") for source in sources], variable(Sort.INT, "i")
    counts = (stream.domain.source for stream in streams)
    count = reduce(lambda a, b: folding.choice(Op.LT(b, a), b, a), counts)
    return Stream(
        Domain(i, count),
        lambda turn: Row(tuple(stream.item(turn) for stream in streams)),
        tuple(source for stream in streams for source in stream.read_from),
    )


def turned(m: Machine, source: Value) -> Value:
    """`reversed(source)`."""
    if isinstance(source, Range):
        stream = _numbers(m, source)
        last = folding.shift(stream.domain.source, -1)
        return Stream(stream.domain, lambda turn: stream.item(folding.subtract(last, turn)))
    if isinstance(source, Stream) and source.domain.is_ordered:
        raise m.error("an iterator cannot be reversed", "wrap it in list(...)")
    items = sequences.listed(m, source)
    made = Reversal(lists.reverse(items.term), items.type.labelled(None))
    made.of = items
    return aliasing.share(m, items, made)


def is_unordered(source: Value) -> bool:
    if isinstance(source, Stream):
        return not source.domain.is_ordered
    return isinstance(source, View) or (
        isinstance(source, Collection) and source.sort is not Sort.LIST
    )


def copied(m: Machine, source: Value) -> Value:
    """`list(source)` of a set or a dict, which is good for all that needs no order."""
    if isinstance(source, Stream):
        return source
    view = source if isinstance(source, View) else None
    original = view.of if view else source
    assert isinstance(original, Collection)
    if view and view.kind != "keys":
        return of(m, View(view.kind, aliasing.shallow_copy(m, original, original.term)))
    return of(m, sequences.members_of(m, original))


def substituted(item: Value, domain: Domain, element: Term) -> Value:
    """An item that nothing can change, as it is in another round."""
    if isinstance(item, Row):
        return Row(tuple(substituted(part, domain, element) for part in item.items), cls=item.cls)
    assert isinstance(item, Scalar)
    return Scalar(domain.at(item.term, element), item.type)


def spread_sets(m: Machine, parts: Value) -> list[Value]:
    """The arguments of `union(*parts)`. One set stands for any number of them."""
    if (known := sequences.known_items(m, parts)) is not None:
        return known
    stream = of(m, parts)
    part = m.snapshot(stream.item(stream.domain.element))
    if part.type.sort is not Sort.SET:
        raise m.error(f"`*` needs sets here, but this is {describe(parts)}", "use a comprehension")
    united = stream.domain.union(containers.unbox(Sort.SET, part.term))
    return [Collection(united, part.type.labelled(None))]
