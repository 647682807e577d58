"""Comprehensions and generator expressions.

Over a sequence of known length they are unrolled. Over any other collection they are read once,
for an arbitrary element, which is enough to filter, count and quantify, but not to map.
"""

import ast
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial, reduce
from itertools import starmap

from bridge.algebra import folding, lattice
from bridge.frontend.python import sequences, updates
from bridge.frontend.python.machine import Machine, placeholder
from bridge.frontend.values.symbolic import (
    Collection,
    Frame,
    Range,
    Row,
    Scalar,
    Value,
    View,
    boolean,
    whole,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, Op, Term, Var, free_variables
from bridge.ir.types import Sort
from bridge.theories import containers, dicts, lists, sets
from bridge.theories.sets import select

Comprehension = ast.GeneratorExp | ast.ListComp | ast.SetComp | ast.DictComp
_FILTERS_ONLY = "a comprehension can filter a set or a dict, or unroll over a fixed sequence"


@dataclass(frozen=True)
class _Domain:
    """An arbitrary element of a collection. For a dict's views, it is an arbitrary key."""

    source: Value
    members: Term
    element: Var
    item: Value

    def where(self, test: Term) -> Term:
        if test in (TRUE, FALSE):
            return self.members if test is TRUE else sets.EMPTY
        return select(self.element, test, self.members)

    def every(self, test: Term) -> Term:
        return sets.subset(self.members, self.where(test))

    def quantified(self, test: Term, universal: bool) -> Term:
        return self.every(test) if universal else folding.negate(self.every(folding.negate(test)))

    @property
    def entries(self) -> Collection | None:
        source = self.source.of if isinstance(self.source, View) else self.source
        return source if isinstance(source, Collection) and source.sort is Sort.MAP else None

    def restricted(self, test: Term) -> Term:
        assert self.entries
        whole_dict = self.entries.term
        return whole_dict if test is TRUE else dicts.RESTRICT(whole_dict, self.where(test))

    def is_element(self, m: Machine, value: Value) -> bool:
        kind_of = sequences.members_of(m, self.entries or self.source).type.args[0]
        return _same(m, value, m.typed(self.element, kind_of))

    def is_stored_value(self, m: Machine, value: Value) -> bool:
        return self.entries is not None and _same(m, value, _stored(m, self.entries, self.element))


def _stored(m: Machine, entries: Collection, key: Term) -> Scalar:
    return m.typed(dicts.get(entries.term, key), entries.type.args[1])


def _same(m: Machine, value: Value, original: Value) -> bool:
    """Whether a value is the original, perhaps taken apart and put together again."""
    one, other = m.scalar(value), m.scalar(original)
    # Reading a term as an integer leaves it as it is, unless it can be a truth value.
    harmless = lattice.within(other.type, types.BOOL) or not lattice.overlap(other.type, types.BOOL)
    sort = lattice.meet(one.type, other.type).sort if harmless else Sort.VAL
    if one.term in (other.term, folding.cast(sort, other.term)):
        return True
    parts, originals = sequences.known_items(m, value), sequences.known_items(m, original)
    if parts is None or originals is None or len(parts) != len(originals):
        return False
    return all(_same(m, a, b) for a, b in zip(parts, originals, strict=True))


def _domain(m: Machine, source: Value) -> _Domain:
    if isinstance(source, Range):
        hint = (
            "go through the collection itself, as in `all(x > 0 for x in items)`; "
            "a recursive predicate can relate each item to the rest"
        )
        raise m.error("a range in a comprehension must have constant bounds", hint)
    members = sequences.members_of(m, source.of if isinstance(source, View) else source)
    element = placeholder(Sort.VAL, "x")
    item: Value = m.typed(element, members.type.args[0])
    if isinstance(source, View) and source.kind != "keys":
        value = _stored(m, source.of, element)
        item = value if source.kind == "values" else Row((item, value))
    return _Domain(source, members.term, element, item)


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


def _arbitrary(m: Machine, domain: _Domain, body: Callable[[], Value]) -> tuple[Term, Value | None]:
    return m.for_any(containers.member(domain.element, domain.members), body)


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

        if (items := sequences.known_items(m, source)) is not None:
            with m.iterating(source):
                tests = [_truth_of(m, turn, item) for item in items]
                return boolean(short_circuit(m, tests, universal))
        domain = _domain(m, source)
        ok, value = _arbitrary(m, domain, lambda: turn(domain.item))
        test = FALSE if value is None else m.truth(value)
        if ok is not TRUE and not raising_is_false:
            raise m.error(
                "this test may raise, and whether it is reached depends on the order of the items",
                "guard it, as in `k in d and d[k] > 0`, or use d.get(k, 0)",
            )
        return boolean(domain.quantified(folding.both(ok, test), universal))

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
    domain = _domain(m, source)
    return domain.quantified(m.truth(domain.item), universal)


@dataclass(frozen=True)
class _Filtered:
    """What a comprehension makes of an arbitrary element, and whether it keeps it."""

    domain: _Domain
    kept: Term
    item: Value


_Unrolled = list[tuple[Term, Value]]  # Each item, and whether it is kept.


def _item(m: Machine, node: Comprehension) -> Value:
    if isinstance(node, ast.DictComp):
        return Row((m.evaluate(node.key), m.evaluate(node.value)))
    return m.evaluate(node.elt)


def _read(m: Machine, node: Comprehension, depth: int = 0) -> _Unrolled | _Filtered:
    clause = node.generators[depth]
    source = m.iterable(clause.iter)
    items = sequences.known_items(m, source)
    is_last = depth + 1 == len(node.generators)

    def turn(item: Value) -> tuple[Term, Value | None]:
        with _bound(m, clause, item), m.iterating(source):
            kept = short_circuit(m, [partial(m.condition, test) for test in clause.ifs], True)
            if kept in (TRUE, FALSE):
                return kept, _item(m, node) if kept is TRUE else None
            ok, made = m.for_any(kept, lambda: _item(m, node))
            m.require(folding.either(folding.negate(kept), ok), "an item raises")
            return kept, made

    if items is not None and is_last:
        return [(kept, made) for kept, made in map(turn, items) if made is not None]
    if items is not None and not clause.ifs:
        found: _Unrolled = []
        for item in items:
            with _bound(m, clause, item), m.iterating(source):
                inner = _read(m, node, depth + 1)
            if isinstance(inner, _Filtered):
                break
            found += inner
            m.check_count(len(found))
        else:
            return found
    if not is_last:
        raise m.error("this comprehension cannot have several `for` clauses", _FILTERS_ONLY)
    domain = _domain(m, source)

    def body() -> Value:
        kept, made = turn(domain.item)
        return Row((boolean(kept), made or domain.item))

    ok, outcome = _arbitrary(m, domain, body)
    m.require(domain.every(ok), "an item raises")
    if outcome is None:
        return []
    assert isinstance(outcome, Row)
    return _Filtered(domain, m.truth(outcome.items[0]), outcome.items[1])


def quantify_list(m: Machine, node: ast.ListComp, *, universal: bool) -> Term:
    """`all([...])` or `any([...])`, which evaluate every item."""

    def counts(kept: Term, item: Value) -> Term:
        return folding.choice(kept, m.truth(item), TRUE if universal else FALSE)

    read = _read(m, node)
    if isinstance(read, _Filtered):
        return read.domain.quantified(counts(read.kept, read.item), universal)
    return (folding.both if universal else folding.either)(*starmap(counts, read))


def _cannot_map(m: Machine) -> Exception:
    return m.error("this comprehension computes new items, which is not supported", _FILTERS_ONLY)


def _gathered(m: Machine, items: _Unrolled) -> Collection:
    if all(kept is TRUE for kept, _ in items):
        return sequences.new_list(m, (item for _, item in items))
    scalars = [(kept, m.scalar(item)) for kept, item in items]
    parts = [folding.choice(kept, lists.SINGLE(s.term), lists.EMPTY) for kept, s in scalars]
    kind_of = m.united(*(scalar.type for _, scalar in scalars))
    return Collection(lists.append(*parts), types.list_of(kind_of))


def to_list(m: Machine, node: Comprehension) -> Collection:
    read = _read(m, node)
    if not isinstance(read, _Filtered):
        return _gathered(m, read)
    if read.kept is TRUE and _same(m, read.item, read.domain.item):
        return sequences.as_list(m, read.domain.source)
    message = "a list can only be built from a sequence of known length"
    raise m.error(message, f"{_FILTERS_ONLY}; lists have slices, `remove` and `count`")


def to_set(m: Machine, node: Comprehension) -> Collection:
    read = _read(m, node)
    if not isinstance(read, _Filtered):
        return sequences.as_set(m, _gathered(m, read))
    kind_of = types.set_of(m.scalar(read.item).type)
    if read.domain.is_element(m, read.item):
        return Collection(read.domain.where(read.kept), kind_of)
    if read.domain.is_stored_value(m, read.item):
        made = Collection(dicts.VALUES(read.domain.restricted(read.kept)), kind_of)
        m.check_keys(made.type)
        return made
    raise _cannot_map(m)


def _looked_up(m: Machine, node: Comprehension, read: _Filtered, value: Value) -> Term | None:
    """The `d` of `{k: d[k] for k in keys}`. Reading the items has required it to have the keys."""
    match node:
        case ast.DictComp(
            _, ast.Subscript(ast.Name() | ast.Attribute(ast.Name()) as name), [clause]
        ):
            with _bound(m, clause, read.domain.item):
                entries = m.evaluate(name)
            if isinstance(entries, Collection) and entries.sort is Sort.MAP:
                stored = _stored(m, entries, read.domain.element)
                return entries.term if _same(m, value, stored) else None
    return None


def to_dict(m: Machine, node: Comprehension) -> Collection:
    read = _read(m, node)
    if isinstance(read, _Filtered):
        key, value = sequences.unpack(m, read.item, 2, None)
        if read.domain.is_element(m, key) and read.domain.is_stored_value(m, value):
            kind_of = types.dict_of(m.scalar(key).type, m.scalar(value).type)
            return Collection(read.domain.restricted(read.kept), kind_of)
        if read.domain.is_element(m, key) and (source := _looked_up(m, node, read, value)):
            kind_of = types.dict_of(m.scalar(key).type, m.scalar(value).type)
            return Collection(dicts.RESTRICT(source, read.domain.where(read.kept)), kind_of)
        raise _cannot_map(m)
    made = updates.new_dict(m, [])
    for kept, pair in read:
        before = made.term
        updates.store(m, made, *sequences.unpack(m, pair, 2, None))
        if kept is not TRUE:
            m.update(made, folding.choice(kept, made.term, before))
    return made


def _sought(domain: _Domain, test: Term) -> Term | None:
    """The `v` of a test `x == v` on the element."""
    for one, other in (test.args, test.args[::-1]) if test.op is Op.EQ else ():
        if one is domain.element and one not in free_variables([other]):
            return other
    return None


def total(m: Machine, node: Comprehension, *, counting: bool = False) -> Value:
    """`sum(node)`, or the number of its items."""
    read, one = _read(m, node), whole(ONE)
    if not isinstance(read, _Filtered):
        parts = [
            m.choose(kept, _summand(m, one if counting else item), lambda: whole(ZERO))
            for kept, item in read
        ]
        return whole(reduce(folding.add, map(m.number, parts), ZERO))
    domain, kept, item = read.domain, read.kept, one if counting else m.scalar(read.item)
    if item.type == types.BOOL:
        kept, item = folding.both(kept, m.truth(item)), one
    source = domain.source
    is_list = isinstance(source, Collection) and source.sort is Sort.LIST
    if folding.integer(item.term) is not None and not (is_list or isinstance(source, Scalar)):
        return whole(folding.multiply(item.term, containers.size(domain.where(kept))))
    if is_list and folding.integer(item.term) is not None and (wanted := _sought(domain, kept)):
        found = lists.COUNT(sequences.as_list(m, source).term, wanted)
        return whole(folding.multiply(item.term, found))
    if lattice.within(item.type, lattice.NUMBER):
        if domain.is_stored_value(m, item):
            return whole(dicts.TOTAL(domain.restricted(kept)))
        if is_list and kept is TRUE and domain.is_element(m, item):
            return whole(lists.SUM(sequences.as_list(m, source).term))
    hint = "sum adds a list or a dict's values, or counts the members of a set or a dict"
    raise m.error("this sum is not supported", hint)


def _summand(m: Machine, item: Value) -> Callable[[], Value]:
    return lambda: whole(m.number(item))
