"""What one round of a loop does, whatever the rounds before it have done.

The round is run with a variable in each place that it changes. That may show more such places, or
wider types, so it is run again until it shows nothing new.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from bridge.algebra import folding, lattice
from bridge.errors import SpecError
from bridge.frontend.formulas import paths
from bridge.frontend.formulas.executor import Exit, Jump
from bridge.frontend.formulas.paths import Fork, Leaf, Tree
from bridge.frontend.loops.domains import Domain, variable
from bridge.frontend.loops.journals import Journal, Owner, names_of
from bridge.frontend.loops.recurrences import Carried
from bridge.frontend.loops.steps import as_sort, leafwise
from bridge.frontend.python.aliasing import COPY_HINT, Link
from bridge.frontend.values import classes
from bridge.frontend.values.places import Place, Removal, Root
from bridge.frontend.values.symbolic import (
    Collection,
    Frame,
    Mutable,
    Static,
    Value,
    is_heap_value,
    variable_value,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, Term, Var
from bridge.ir.types import Sort, Type

if TYPE_CHECKING:
    from bridge.frontend.loops.executor import LoopExecutor

_MOST_RUNS = 10


class Slot(NamedTuple):
    """A local, a field, or the contents of a mutable object."""

    owner: Owner
    name: str = ""


class Datum(NamedTuple):
    term: Term
    type: Type


@dataclass
class Round:
    """The end of one path through the loop's body."""

    ending: Jump | Datum | Value | None  # A result is a `Datum` if it shares nothing.
    left: dict[Slot, Datum | None] = field(default_factory=dict)  # None if it cannot be followed.
    reshaped: list[Root] = field(default_factory=list)  # Mutable items left their places in these.
    stale: dict[Root, SpecError] = field(default_factory=dict)
    links: list[tuple[Place, Place]] = field(default_factory=list)

    @property
    def goes_on(self) -> bool:
        return self.ending in (None, Jump.CONTINUE)


def only(tree: Tree[Round], is_wanted: Callable[[Round], bool]) -> Tree[Round]:
    """The tree in which the other paths count as failing."""
    if isinstance(tree, Fork):
        return Fork(tree.guard, tree.test, only(tree.yes, is_wanted), only(tree.no, is_wanted))
    return tree if tree.outcome and is_wanted(tree.outcome) else Leaf(FALSE, None)


class Effects:
    def __init__(self, m: LoopExecutor, domain: Domain | None, body: Callable[[], Exit]) -> None:
        self._m, self._domain = m, domain
        self.starts: dict[Slot, Datum] = {}  # With the type that it has in every round.
        self._lost: dict[Slot, SpecError] = {}
        self._reshaped: dict[Root, None] = {}
        self._stale: dict[Root, SpecError] = {}
        self._links: dict[Link, None] = {}
        for _ in range(_MOST_RUNS):
            self.variables = {slot: self._variable(slot) for slot in self.starts}
            known = self._summary()
            given = domain.inside if domain else folding.both()
            self.tree = m.rehearse(lambda journal: self._round(journal, body), given)
            self.onward = only(self.tree, lambda one: one.goes_on)
            for one in paths.outcomes(self.onward):
                self._learn(one)
            if self._summary() == known:
                break
        else:
            raise m.error("a value gets a new type in each round of this loop", "keep one type")
        self._check_sharing()

    def _summary(self) -> tuple[object, ...]:
        return dict(self.starts), *self._lost, *self._reshaped, *self._stale, *self._links

    def _variable(self, slot: Slot) -> Var:
        term, kind_of = self.starts[slot]
        return variable(term.sort if isinstance(slot.owner, Root) else kind_of.sort, slot.name)

    def carried(self) -> list[Carried]:
        def step(slot: Slot, own: Var) -> Term:
            def left(one: Round) -> Term:
                if not (datum := one.left.get(slot)):
                    return own
                if own.sort is not Sort.VAL or lattice.overlap(self.starts[slot].type, types.BOOL):
                    return as_sort(own.sort, datum.term)
                # Where a path has found it to be an integer, reading it as one leaves it as it is.
                same = folding.cast(Sort.INT, own)
                return leafwise(datum.term, lambda leaf: own if leaf is same else leaf) or own

            return paths.merge(self.onward, left, folding.choice) or own

        return [
            Carried(own, kind_of, as_sort(own.sort, start), step(slot, own))
            for slot, own in self.variables.items()
            for start, kind_of in [self.starts[slot]]
        ]

    def install(self, values: Mapping[Slot, Datum | SpecError]) -> None:
        """Put the machine in its state after some rounds. An error is raised on the first use."""
        m = self._m
        for root in self._reshaped:
            m.changing(root)
            message = "this item was taken from its collection before a loop that rearranges it"
            gone = Root(
                root.content, root.type, stale=m.error(message, "look it up after the loop")
            )
            root.history.append(Removal((), lambda key: (FALSE, key), gone))
        stale = {Slot(root): error for root, error in self._stale.items()}
        for (owner, name), value in {**self._lost, **values, **stale}.items():
            m.changing(owner)
            if isinstance(owner, Root) and isinstance(value, SpecError):
                owner.stale = value
            elif isinstance(owner, Root) and isinstance(value, Datum):
                owner.content, owner.type = value
            elif isinstance(value, Datum):
                assert not isinstance(owner, Root)
                names_of(owner)[name] = variable_value(*value)
            elif isinstance(owner, Frame):
                owner.names[name] = Static(value)
            else:
                raise value
        m.links = (*m.links, *self._links)

    def _round(self, journal: Journal, body: Callable[[], Exit]) -> Round:
        m = self._m
        self.install({s: Datum(own, self.starts[s].type) for s, own in self.variables.items()})
        entry, links = Journal(journal.began), m.links
        for owner in (*journal.roots, *journal.scopes):
            entry.note(owner)
        ending = body()
        taken: list[Root] = []
        is_result = ending and not isinstance(ending, Jump)
        done = Round((is_result and self._datum(ending, journal.began, taken)) or ending)
        for root, before in (journal.roots | entry.roots).items():
            if root.stale and not before.stale:
                done.stale[root] = root.stale
            elif root.content is not before.content:
                done.left[Slot(root)] = Datum(root.content, root.type)
            done.reshaped += [root] * (len(root.history) > len(before.history))
        for owner, names in (journal.scopes | entry.scopes).items():
            for name in names | names_of(owner):
                slot, value = Slot(owner, name), names_of(owner).get(name)
                is_open = slot in self.starts and isinstance(value, Collection)
                if is_open or not _is_same(value, names.get(name)):
                    done.left[slot] = self._datum(value, journal.began, taken)
        done.links = self._shared([link for link in m.links if link not in links], journal.began)
        return done

    def _datum(self, value: object, began: int, taken: list[Root]) -> Datum | None:
        """What a value holds, unless it shares something mutable with another."""
        m = self._m
        if isinstance(value, Collection) and not classes.has_mutable_items(value.type):
            root = value.place.root
            is_alone = not (value.place.steps or root.moved_to or root.fixed or root in taken)
            if classes.is_mutable(value.type) and not (is_alone and root.birth >= began):
                return None
            taken.append(root)
            return Datum(value.term, value.type)
        if value is None or not is_heap_value(value):  # type: ignore[arg-type]
            return None
        found = m.snapshot(m.settled(value))  # type: ignore[arg-type]
        return Datum(found.term, found.type)

    def _shared(self, links: list[Link], began: int) -> list[tuple[Place, Place]]:
        """The pairs of older objects that the links join, directly or through a new one."""
        pairs = [
            (original, copy)
            for link in links
            for original in link.original.candidates()
            for copy in link.copy.candidates()
        ]
        older = [[end for end in pair if end.root.birth < began] for pair in pairs]
        loose = [Place(ends[0].root) for ends in older if len(ends) == 1]
        direct = [(ends[0], ends[1]) for ends in older if len(ends) == 2]
        return direct + [(loose[0], other) for other in loose[1:]]

    def _learn(self, one: Round) -> None:
        self._reshaped |= dict.fromkeys(one.reshaped)
        self._stale = self._stale | {r: e for r, e in one.stale.items() if r not in self._stale}
        for original, copy in filter(self._is_one_by_one, one.links):
            self._links[Link(Place(original.root), Place(copy.root), False)] = None
        for slot, datum in one.left.items():
            start = self.starts.get(slot) or (None if slot in self._lost else self._start(slot))
            if datum and start and (kind_of := self._widened(slot, start, datum)):
                self.starts[slot] = Datum(start.term, kind_of)
            elif slot not in self._lost:
                self.starts.pop(slot, None)
                self._lost[slot] = self._not_followed(slot)
        for root in self._stale:
            self.starts.pop(Slot(root), None)

    def _widened(self, slot: Slot, start: Datum, new: Datum) -> Type | None:
        if classes.clash(new.type, start.type):
            return None
        kind_of = start.type if lattice.within(new.type, start.type) else None
        kind_of = kind_of or lattice.join(start.type, new.type)
        is_mixed = classes.holds_mutable(kind_of) and not kind_of.sort.is_collection
        return None if is_mixed and not isinstance(slot.owner, Root) else kind_of

    def _start(self, slot: Slot) -> Datum | None:
        if isinstance(slot.owner, Root):
            return Datum(slot.owner.term, slot.owner.type)
        value = names_of(slot.owner).get(slot.name)
        datum = self._datum(value, -1, [])
        if datum and isinstance(value, Collection) and classes.is_mutable(value.type):
            message = f"this collection is also `{slot.name}`, to which a loop assigns"
            self._stale[value.place.root] = self._m.error(message, "give the loop a copy")
        return datum

    def _not_followed(self, slot: Slot) -> SpecError:
        hint = (
            "give it a value before the loop; "
            "to remember a mutable item, keep its index, or use min or max with `key=`"
        )
        message = f"`{slot.name}` is used outside the round of this loop that assigns it"
        return self._m.error(message, hint)

    def _is_one_by_one(self, link: tuple[Place, Place]) -> bool:
        """Whether each round shares another object."""
        domain, original = self._domain, link[0]
        return bool(domain and any(domain.tells_apart(step.key) for step in original.steps))

    def _check_sharing(self) -> None:
        m = self._m
        for one in paths.outcomes(self.onward):
            for link in one.links:
                is_moving = link[0].root in self._reshaped or link[0].root is link[1].root
                if len(one.links) > 1 or is_moving or not self._is_one_by_one(link):
                    raise m.error(
                        "this loop may put one mutable object in several places", COPY_HINT
                    )
        ends = (end for link in m.links for end in link[:2] if link.is_exact or end.steps)
        if any(place.root in self._reshaped for end in ends for place in end.candidates()):
            raise m.error("this loop rearranges items that are also in another place", COPY_HINT)


def _is_same(one: Value | None, other: Value | None) -> bool:
    if isinstance(one, Mutable) and isinstance(other, Mutable):
        return one.place == other.place
    return one is other
