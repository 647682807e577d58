"""Comprehensions and generator expressions.

Over a sequence of known length they are unrolled. Over any other collection they are read once,
for an arbitrary element.
"""

import ast
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from copy import copy
from dataclasses import dataclass, replace
from functools import partial, reduce
from itertools import starmap

from bridge.algebra import folding, lattice
from bridge.frontend.loops.domains import Domain, variable
from bridge.frontend.python import sequences, streams, updates
from bridge.frontend.python.kept_items import Keeper
from bridge.frontend.python.machine import Failure, Machine
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import (
    Collection,
    Frame,
    Row,
    Scalar,
    Sorted,
    Stream,
    Value,
    View,
    boolean,
    whole,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, Op, Term
from bridge.ir.types import Sort
from bridge.theories import containers, dicts, lists
from bridge.theories.folds import mentions

Comprehension = ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp


@contextmanager
def _bound(m: Machine, clause: ast.comprehension, item: Value) -> Iterator[None]:
    with m.at(m.node, Frame(m.frame.definition, {}, m.frame, is_comprehension=True)):
        m.assign(clause.target, item)
        yield


def _round(
    m: Machine, clause: ast.comprehension, item: Value, body: Callable[[], Value], skipped: Value
) -> Value:
    """One turn of a `for` clause: the body's value, or `skipped` if an `if` rejects the item."""

    def filtered(tests: Sequence[ast.expr]) -> Value:
        if not tests:
            return body()
        return m.choose(m.condition(tests[0]), lambda: filtered(tests[1:]), lambda: skipped)

    with _bound(m, clause, item):
        return filtered(clause.ifs)


def _quantified(domain: Domain, test: Term, universal: bool) -> Term:
    return domain.every(test) if universal else folding.negate(domain.every(folding.negate(test)))


def _tested(m: Machine, stream: Stream, test: Callable[[Value], Value]) -> tuple[Term, Term]:
    """For an arbitrary item: that the test does not raise, and that it is true."""
    ok, value = m.for_any(stream.domain.inside, lambda: test(stream.item(stream.domain.element)))
    return ok, FALSE if value is None else m.truth(value)


def _search(m: Machine, source: Value, test: Callable[[Value], Value]) -> tuple[Stream, Term]:
    """The items by position, and the test. It must not raise before it is first true."""
    stream = streams.of(m, source, by_position=True)
    domain, (ok, found) = stream.domain, _tested(m, stream, test)
    if ok is not TRUE and not domain.is_ordered:
        raise m.error(
            "this test may raise, and whether it is reached depends on the order of the items",
            "guard it, as in `k in d and d[k] > 0`, or use d.get(k, 0)",
        )
    if ok is not TRUE:
        stops = folding.either(folding.negate(ok), found)
        is_fine = domain.at(ok, domain.first(stops))
        m.require(folding.either(folding.negate(domain.some(stops)), is_fine), "an item raises")
    return stream, folding.both(ok, found)


def quantify(m: Machine, node: ast.GeneratorExp, *, universal: bool) -> Term:
    """`all(node)` or `any(node)`."""
    neutral = boolean(TRUE if universal else FALSE)
    raising_is_false = universal and m.node in m.demanded

    def over(clauses: Sequence[ast.comprehension]) -> Value:
        if not clauses:
            if raising_is_false:
                m.demand(node.elt)
            return boolean(m.condition(node.elt))
        source = m.iterable(clauses[0].iter)

        def turn(item: Value) -> Value:
            return _round(m, clauses[0], item, lambda: over(clauses[1:]), neutral)

        def decides(item: Value) -> Value:
            return boolean(folding.equal(m.truth(turn(item)), FALSE if universal else TRUE))

        if (items := sequences.known_items(m, source)) is not None:
            with m.iterating(source):
                tests = [_truth_of(m, turn, item) for item in items]
                return boolean(short_circuit(m, tests, universal))
        stream = streams.of(m, source)
        ok, test = _tested(m, stream, turn)
        if ok is TRUE or raising_is_false:
            return boolean(_quantified(stream.domain, folding.both(ok, test), universal))
        stream, test = _search(m, source, decides)
        return boolean(folding.equal(stream.domain.some(test), FALSE if universal else TRUE))

    return m.truth(over(node.generators))


def _truth_of(m: Machine, turn: Callable[[Value], Value], item: Value) -> Callable[[], Term]:
    return lambda: m.truth(turn(item))


def short_circuit(m: Machine, tests: Sequence[Callable[[], Term]], conjunctive: bool) -> Term:
    """`and` or `or` of tests, each evaluated only if those before it leave the answer open."""
    if len(tests) <= 1:
        return tests[0]() if tests else TRUE if conjunctive else FALSE
    middle = len(tests) // 2  # Halving keeps the recursion shallow.
    first = short_circuit(m, tests[:middle], conjunctive)

    def rest() -> Value:
        return boolean(short_circuit(m, tests[middle:], conjunctive))

    if conjunctive:
        return m.truth(m.choose(first, rest, lambda: boolean(FALSE)))
    return m.truth(m.choose(first, lambda: boolean(TRUE), rest))


def quantify_items(m: Machine, source: Value, *, universal: bool) -> Term:
    """`all(source)` or `any(source)`."""
    if (items := sequences.known_items(m, source)) is not None:
        return (folding.both if universal else folding.either)(*map(m.truth, items))
    stream = streams.of(m, source)
    ok, test = _tested(m, stream, lambda item: boolean(m.truth(item)))
    if ok is not TRUE:
        raise m.error("testing these items for truth may raise", "test them in a generator")
    return _quantified(stream.domain, test, universal)


def first(m: Machine, node: ast.GeneratorExp, default: ast.expr | None) -> Value:
    """`next(node, default)`."""
    if len(node.generators) > 1:
        raise m.error("`next` takes a generator with one `for` clause", "write the loops out")
    clause = node.generators[0]
    source = m.iterable(clause.iter)
    fallback = m.evaluate(default) if default else None

    def passes(item: Value) -> Value:
        return _round(m, clause, item, lambda: boolean(TRUE), boolean(FALSE))

    def made(item: Value) -> Value:
        with _bound(m, clause, item):
            return m.evaluate(node.elt)

    def exhausted() -> Value:
        if fallback is None:
            raise Failure(StopIteration)
        return fallback

    def among(items: Sequence[Value]) -> Value:
        if not items:
            return exhausted()
        return m.choose(
            m.truth(passes(items[0])), partial(made, items[0]), partial(among, items[1:])
        )

    if (known := sequences.known_items(m, source)) is not None:
        with m.iterating(source):
            return among(known)
    stream, test = _search(m, source, passes)
    domain = stream.domain
    if not domain.is_ordered:
        raise streams.order_matters(m, "the result of `next`")
    position = domain.first(test)

    def found() -> Value:
        m.knowledge = m.knowledge.assuming(domain.at(folding.both(domain.inside, test), position))
        return made(stream.item(position))

    return m.choose(domain.some(test), found, exhausted)


@dataclass(frozen=True)
class _Each:
    """What a comprehension makes of an arbitrary element, and whether it keeps it.

    If it has further `for` clauses, the item is all that they make.
    """

    source: Value
    stream: Stream
    kept: Term
    item: Value
    keeper: Keeper
    is_nested: bool

    @property
    def domain(self) -> Domain:
        return self.stream.domain.where(self.kept)

    @property
    def entries(self) -> Collection | None:
        source = self.source.of if isinstance(self.source, View | Sorted) else self.source
        return source if isinstance(source, Collection) and source.sort is Sort.MAP else None

    def plain(self, m: Machine, value: Value) -> Term:
        """The value's term. One that only puts the element or its entry together again is that."""
        element, originals = self.domain.element, []
        if self.entries or isinstance(self.source, Collection | Scalar | Sorted):
            kind_of = sequences.members_of(m, self.entries or self.source).type.args[0]
            originals += [Scalar(element, kind_of)] * (not self.domain.is_positional)
        if self.entries:
            originals.append(
                Scalar(dicts.get(self.entries.term, element), self.entries.type.args[1])
            )
        alike = (one.term for one in originals if _same(m, value, one))
        return next(alike, m.snapshot(value).term)


def _same(m: Machine, value: Value, original: Value) -> bool:
    one, other = m.snapshot(value), m.snapshot(original)
    # Reading a term as an integer leaves it as it is, unless it can be a truth value.
    harmless = lattice.within(other.type, types.BOOL) or not lattice.overlap(other.type, types.BOOL)
    sort = lattice.meet(one.type, other.type).sort if harmless else Sort.VAL
    bare = original.term if isinstance(original, Scalar) else other.term
    if one.term in (
        bare,
        other.term,
        other.term if sort.is_collection else folding.cast(sort, bare),
    ):
        return True
    parts, originals = sequences.known_items(m, value), sequences.known_items(m, original)
    if parts is None or originals is None or len(parts) != len(originals):
        return False
    return all(_same(m, a, b) for a, b in zip(parts, originals, strict=True))


_Unrolled = list[tuple[Term, Value]]  # Each item, and whether it is kept.


def _item(m: Machine, node: Comprehension) -> Value:
    if isinstance(node, ast.DictComp):
        return Row((m.evaluate(node.key), m.evaluate(node.value)))
    return m.evaluate(node.elt)


def _read(
    m: Machine, node: Comprehension, whole_of: Callable[[Comprehension], Value]
) -> _Unrolled | _Each:
    """`whole_of` is the caller, for the comprehension without its first clause."""
    clause, rest = node.generators[0], copy(node)
    rest.generators = node.generators[1:]
    source = m.iterable(clause.iter)
    items = sequences.known_items(m, source)

    def turn(item: Value, keep: Callable[[Value], Value]) -> tuple[Term, Value | None]:
        def make() -> Value:
            return keep(whole_of(rest) if rest.generators else _item(m, node))

        with _bound(m, clause, item), m.iterating(source):
            kept = short_circuit(m, [partial(m.condition, test) for test in clause.ifs], True)
            if kept in (TRUE, FALSE):
                return kept, make() if kept is TRUE else None
            ok, made = m.for_any(kept, make)
            m.require(folding.either(folding.negate(kept), ok), "an item raises")
            return kept, made

    if items is not None and not rest.generators:
        turns = (turn(item, lambda made: made) for item in items)
        return [(kept, made) for kept, made in turns if made is not None]
    if items is not None and not clause.ifs:
        found: _Unrolled = []
        for item in items:
            with _bound(m, clause, item), m.iterating(source):
                inner = _read(m, rest, whole_of)
            if isinstance(inner, _Each):
                break
            found += inner
            m.check_count(len(found))
        else:
            return found
    stream = streams.of(m, source)
    domain, keeper = stream.domain, Keeper(m, stream.domain)

    def one_round() -> tuple[Term, Value | None]:
        return turn(stream.item(domain.element), keeper.frozen)

    def item_if_kept() -> Value:
        if (made := one_round()[1]) is None:
            raise Failure  # So that the path adds nothing to the item or to its type.
        return made

    ok, is_kept = m.for_any(domain.inside, lambda: boolean(one_round()[0]))
    m.require(domain.every(ok), "an item raises")
    made = m.for_any(domain.inside, item_if_kept)[1] if is_kept else None
    if is_kept is None or made is None:
        return []
    return _Each(source, stream, m.truth(is_kept), made, keeper, bool(rest.generators))


def quantify_list(m: Machine, node: Comprehension, *, universal: bool) -> Term:
    """`all([...])` or `any([...])`, which evaluate every item."""

    def counts(kept: Term, item: Value) -> Term:
        return folding.choice(kept, m.truth(item), TRUE if universal else FALSE)

    read = _read(m, node, lambda rest: boolean(quantify_list(m, rest, universal=universal)))
    if isinstance(read, _Each):
        return _quantified(read.stream.domain, counts(read.kept, read.item), universal)
    return (folding.both if universal else folding.either)(*starmap(counts, read))


def _gathered(m: Machine, items: _Unrolled) -> Collection:
    if all(kept is TRUE for kept, _ in items):
        return sequences.new_list(m, (item for _, item in items))
    scalars = [(kept, m.scalar(item)) for kept, item in items]
    parts = [folding.choice(kept, lists.SINGLE(s.term), lists.EMPTY) for kept, s in scalars]
    kind_of = m.united(*(scalar.type for _, scalar in scalars))
    return Collection(lists.append(*parts), types.list_of(kind_of))


def _unboxed(sort: Sort, value: Term) -> Term:
    if value.op is Op.ITE:
        return folding.choice(value.args[0], *(_unboxed(sort, side) for side in value.args[1:]))
    return containers.unbox(sort, value)


def to_list(m: Machine, node: Comprehension) -> Collection | Stream:
    """Over a set or a dict, the list is good only for what needs no order."""
    return _as_list(m, _read(m, node, lambda rest: sequences.listed(m, to_list(m, rest))))


def _as_list(m: Machine, read: _Unrolled | _Each) -> Collection | Stream:
    if not isinstance(read, _Each):
        return _gathered(m, read)
    domain, item = read.domain, m.snapshot(read.item)
    if read.is_nested:
        if not domain.is_ordered:
            raise streams.order_matters(m, "this list")
        so_far, empty = variable(Sort.VAL, "so_far"), containers.box(lists.EMPTY)
        longer = lists.append(_unboxed(Sort.LIST, so_far), _unboxed(Sort.LIST, item.term))
        flat = _unboxed(Sort.LIST, domain.fold(so_far, empty, containers.box(longer)))
        return read.keeper.shared(Collection(flat, item.type))
    if domain.is_ordered:
        made = Collection(domain.listed(read.plain(m, read.item)), types.list_of(item.type))
        return read.keeper.shared(made)
    if not classes.holds_mutable(item.type):
        return Stream(domain, partial(streams.substituted, read.item, domain))
    table = Collection(domain.table(item.term), types.dict_of(types.ANY, item.type))
    return Stream(domain, partial(sequences.entry_at, m, read.keeper.shared(table)), (table,))


def to_set(m: Machine, node: Comprehension) -> Collection:
    return _as_set(m, _read(m, node, partial(to_set, m)))


def to_candidates(m: Machine, node: Comprehension) -> Value:
    """For `min` and `max`. Only of integers is it the same to take the set."""
    read = _read(m, node, partial(to_set, m))
    items = [read.item] if isinstance(read, _Each) else [item for _, item in read]
    are_integers = all(lattice.within(m.snapshot(item).type, types.INT) for item in items)
    is_nested = isinstance(read, _Each) and read.is_nested
    return _as_set(m, read) if are_integers or is_nested else _as_list(m, read)


def _as_set(m: Machine, read: _Unrolled | _Each) -> Collection:
    if not isinstance(read, _Each):
        return sequences.as_set(m, _gathered(m, read))
    item = m.snapshot(read.item)
    if read.is_nested:
        return Collection(read.domain.union(_unboxed(Sort.SET, item.term)), item.type)
    made = Collection(read.domain.image(read.plain(m, read.item)), types.set_of(item.type))
    m.check_keys(made.type)
    return made


def _looked_up(m: Machine, node: Comprehension, read: _Each, value: Value) -> Term | None:
    """The `d` of `{k: d[k] for k in keys}`. Reading the items has required it to have the keys."""
    match node:
        case ast.DictComp(
            _, ast.Subscript(ast.Name() | ast.Attribute(ast.Name()) as name), [clause]
        ):
            with _bound(m, clause, read.stream.item(read.domain.element)):
                entries = m.evaluate(name)
            if (
                isinstance(entries, Collection)
                and entries.sort is Sort.MAP
                and not entries.type.form
            ):
                stored = Scalar(dicts.get(entries.term, read.domain.element), entries.type.args[1])
                is_fixed = not mentions(entries.term, read.domain.element)
                return entries.term if is_fixed and _same(m, value, stored) else None
    return None


def to_dict(m: Machine, node: Comprehension) -> Collection:
    def refuse(_: Comprehension) -> Value:
        message = "a dict comprehension cannot have several `for` clauses"
        raise m.error(message, "write the loops out")

    read = _read(m, node, refuse)
    if isinstance(read, _Each):
        key, value = sequences.unpack(m, read.item, 2, None)
        domain, index, held = read.domain, read.plain(m, key), read.plain(m, value)
        kind_of = types.dict_of(m.snapshot(key).type, m.snapshot(value).type)
        m.check_keys(kind_of)
        is_own = read.entries and held is dicts.get(read.entries.term, index)
        if index is domain.element and not is_own and (source := _looked_up(m, node, read, value)):
            term = dicts.RESTRICT(source, domain.members())
        else:
            term = updates.table(m, domain, index, held)
        return read.keeper.shared(Collection(term, kind_of))
    made = updates.new_dict(m, [])
    for kept, pair in read:
        before = made.term
        updates.store(m, made, *sequences.unpack(m, pair, 2, None))
        if kept is not TRUE:
            m.update(made, folding.choice(kept, made.term, before))
    return made


def total(m: Machine, node: Comprehension, *, counting: bool = False) -> Value:
    """`sum(node)`, or the number of its items."""
    read, one = _read(m, node, partial(total, m, counting=counting)), whole(ONE)
    if not isinstance(read, _Each):
        parts = [
            m.choose(kept, _summand(m, one if counting else item), lambda: whole(ZERO))
            for kept, item in read
        ]
        return whole(reduce(folding.add, map(m.number, parts), ZERO))
    item = one if counting and not read.is_nested else m.scalar(read.item)
    if item.type == types.BOOL:
        read, item = replace(read, kept=folding.both(read.kept, m.truth(item))), one
    if not lattice.within(item.type, lattice.NUMBER):
        raise m.error(
            f"`sum` needs numbers, but these are {lattice.describe(item.type)}",
            "add up a number of each item, as in `sum(x.price for x in items)`",
        )
    term = item.term if folding.integer(item.term) is not None else read.plain(m, item)
    return whole(read.domain.total(term))


def _summand(m: Machine, item: Value) -> Callable[[], Value]:
    return lambda: whole(m.number(item))
