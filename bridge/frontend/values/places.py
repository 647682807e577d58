"""Where mutable objects live, so that a change through one name is seen through all the others.

An object inside another is not copied out: it is a path of keys from a root, which holds the one
term for the whole tree. Two paths whose keys turn out equal are then one object with no more ado.
When an entry is removed or replaced, the root keeps a copy of the tree as it was, and the paths
that led to the entry go on in that copy.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from itertools import count
from typing import Literal, NamedTuple, TypeVar, assert_never

from bridge.algebra import folding, lattice
from bridge.errors import SpecError
from bridge.ir.terms import FALSE, TRUE, Const, Term
from bridge.ir.types import Kind, Sort, Type
from bridge.theories import containers, dicts, lists, records, tuples

T = TypeVar("T")
# Orders the making of mutable things, so that a trial run can tell its own from older ones.
tick = count().__next__
# Whether a change to a container keeps the entry under a key, and under which key it then is.
Moves = Callable[[Term], tuple[Term, Term]]


def unmoved(key: Term) -> tuple[Term, Term]:
    return TRUE, key


def all_but(lost: Term) -> Moves:
    return lambda key: (folding.negate(folding.equal(key, lost)), key)


def boxed(term: Term) -> Term:
    """Only a value that is known to hold a collection is ever unboxed."""
    return term.args[0] if term.op is containers.UNBOX else containers.box(term)


class Step(NamedTuple):
    """From a dict, a list or a tuple to one of its items, or from a dataclass to its fields."""

    kind: Literal[Kind.DICT, Kind.LIST, Kind.CONS, Kind.TAGGED]
    key: Term  # For a dataclass, its tag.

    def read(self, outer: Term) -> Term:
        match self.kind:
            case Kind.DICT:
                return dicts.get(containers.unbox(Sort.MAP, outer), self.key)
            case Kind.LIST:
                return lists.nth(containers.unbox(Sort.LIST, outer), self.key)
            case Kind.CONS:
                return tuples.head(outer) if self._is_first else self._next.read(tuples.tail(outer))
            case Kind.TAGGED:
                return records.unwrap(outer)
        assert_never(self.kind)

    def written(self, outer: Term, item: Term) -> Term:
        match self.kind:
            case Kind.DICT:
                return boxed(dicts.put(containers.unbox(Sort.MAP, outer), self.key, item))
            case Kind.LIST:
                items, after = containers.unbox(Sort.LIST, outer), folding.shift(self.key, 1)
                parts = lists.take(items, self.key), lists.SINGLE(item), lists.drop(items, after)
                return boxed(lists.append(*parts))
            case Kind.CONS if self._is_first:
                return tuples.CONS(item, tuples.tail(outer))
            case Kind.CONS:
                return tuples.CONS(tuples.head(outer), self._next.written(tuples.tail(outer), item))
            case Kind.TAGGED:
                return records.WRAP(self.key, item)
        assert_never(self.kind)

    @property
    def _is_first(self) -> bool:
        return folding.integer(self.key) == 0

    @property
    def _next(self) -> Step:
        return Step(Kind.CONS, folding.shift(self.key, -1))

    def _applies(self, outer: Type) -> bool:
        is_tagged = self.kind is Kind.TAGGED
        return outer.kind is self.kind and (not is_tagged or self.key is Const(outer.value))

    def item_type(self, outer: Type) -> Type:
        found = [one for one in lattice.alternatives(outer) if self._applies(one)]
        if self.kind is not Kind.CONS:
            return lattice.join(*(one.args[-1] for one in found))
        inner = (o.args[0] if self._is_first else self._next.item_type(o.args[1]) for o in found)
        return lattice.join(*inner)

    def retyped(self, outer: Type, change: Callable[[Type], Type]) -> Type:
        if outer.kind is Kind.UNION:
            return outer.with_args(self.retyped(part, change) for part in outer.args)
        if not self._applies(outer):
            return outer
        if self.kind is not Kind.CONS:
            return outer.with_args([*outer.args[:-1], change(outer.args[-1])])
        first, rest = outer.args
        if self._is_first:
            return outer.with_args([change(first), rest])
        return outer.with_args([first, self._next.retyped(rest, change)])


def same_steps(one: tuple[Step, ...], other: tuple[Step, ...]) -> Term:
    """That two paths agree as far as the shorter goes."""
    pairs = zip(one, other, strict=False)
    return folding.both(
        *(folding.equal(a.key, b.key) if a.kind is b.kind else FALSE for a, b in pairs)
    )


class Removal(NamedTuple):
    """A change to the container at `steps` that may have moved or dropped its entries."""

    steps: tuple[Step, ...]
    moves: Moves
    before: Root


@dataclass(eq=False)
class Root:
    """An object that is in no other."""

    content: Term
    type: Type
    fixed: str = ""  # What it is, if that forbids changing it or keeping it in a field.
    birth: int = field(default_factory=tick)
    history: list[Removal] = field(default_factory=list)
    moved_to: Place | None = None  # Once it has been put into another object.
    stale: SpecError | None = None  # If an item that it shares was changed elsewhere.
    # Lists in which an item was replaced, each with the term for the length that it kept.
    lengths: dict[Term, Term] = field(default_factory=dict)

    def length(self, items: Term) -> Term:
        """The same term before and after, so that `xs[-i]` is plainly the same item."""
        return self.lengths.get(items) or lists.length(items)

    @property
    def term(self) -> Term:
        if self.stale:
            raise self.stale
        return self.content

    def write(self, steps: tuple[Step, ...], term: Term, kind_of: Type) -> None:
        def written(outer: Term, rest: tuple[Step, ...]) -> Term:
            if not rest:
                return boxed(term)
            new = rest[0].written(outer, written(rest[0].read(outer), rest[1:]))
            if rest[0].kind is Kind.LIST:
                after, before = (containers.unbox(Sort.LIST, one) for one in (new, outer))
                self.lengths[after] = self.length(before)
            return new

        def widened(outer: Type, rest: tuple[Step, ...]) -> Type:
            if not rest:
                return lattice.join(outer, kind_of)
            return rest[0].retyped(outer, lambda inner: widened(inner, rest[1:]))

        sort, new = self.term.sort, written(boxed(self.term), steps)
        self.content = containers.unbox(sort, new) if sort.is_collection else new
        self.type = widened(self.type, steps)


class Place(NamedTuple):
    """A path from a root, as it was after `seen` entries of the root's history."""

    root: Root
    steps: tuple[Step, ...] = ()
    seen: int = 0

    def followed(
        self,
        branch: Callable[[Term, Callable[[], T], Callable[[], T]], T],
        arrive: Callable[[Place], T],
    ) -> T:
        """Go to where the object is now, which may depend on whether some keys were equal."""
        root, steps, seen = self

        def on(place: Place) -> Callable[[], T]:
            return lambda: place.followed(branch, arrive)

        for position in range(seen, len(root.history)):
            removal = root.history[position]
            depth = len(removal.steps)
            if depth >= len(steps) or (inside := same_steps(removal.steps, steps)) is FALSE:
                continue
            stays, key = removal.moves(steps[depth].key)
            step = steps[depth]._replace(key=folding.choice(inside, key, steps[depth].key))
            kept = on(Place(root, (*steps[:depth], step, *steps[depth + 1 :]), position + 1))
            lost, test = (
                on(Place(removal.before, steps)),
                folding.both(inside, folding.negate(stays)),
            )
            return lost() if test is TRUE else kept() if test is FALSE else branch(test, lost, kept)
        if root.moved_to:
            return on(root.moved_to.inside(*steps))()
        return arrive(Place(root, steps, len(root.history)))

    def resolved(self, decide: Callable[[Term], bool]) -> Place:
        def branch(test: Term, yes: Callable[[], Place], no: Callable[[], Place]) -> Place:
            return yes() if decide(test) else no()

        return self.followed(branch, lambda place: place)

    def candidates(self) -> list[Place]:
        """Everywhere that the object may be now."""
        found: list[Place] = self.followed(lambda _, yes, no: yes() + no(), lambda place: [place])
        return found

    def inside(self, *steps: Step) -> Place:
        return Place(self.root, (*self.steps, *steps), self.seen)

    @property
    def term(self) -> Term:
        """The object as it is now, boxed."""

        def read(place: Place) -> Term:
            term = boxed(place.root.term)
            for step in place.steps:
                term = step.read(term)
            return term

        return self.followed(lambda test, yes, no: folding.choice(test, yes(), no()), read)

    @property
    def type(self) -> Type:
        def types() -> Iterator[Type]:
            for place in self.candidates():
                kind_of = place.root.type
                for step in place.steps:
                    kind_of = step.item_type(kind_of)
                yield kind_of

        return lattice.join(*types())
