"""Changes to mutable objects, when one object may be in several places.

Storing a new object in a container moves it there. Storing one that already has a place links the
two places, and each later change is made in both. A shallow copy shares items in a way that is not
followed one by one: changing an item through one side makes the other side unusable.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import partial
from typing import TYPE_CHECKING, NamedTuple

from bridge.frontend.values import classes
from bridge.frontend.values.places import Moves, Place, Removal, Root, Step, same_steps, unmoved
from bridge.frontend.values.symbolic import Collection, Mutable, Row, Value
from bridge.ir.terms import FALSE, TRUE, Const, Op, Term, replace, subterms
from bridge.ir.types import Kind, Type
from bridge.theories import containers

if TYPE_CHECKING:
    from bridge.frontend.python.machine import Machine

COPY_HINT = "take a copy, with .copy(), dataclasses.replace(...) or, for all levels, copy.deepcopy"


class Link(NamedTuple):
    """Two places that hold one object, or else two collections that share some of their items."""

    original: Place
    copy: Place
    is_exact: bool


def _decide(m: Machine, test: Term) -> bool:
    """A test on keys, which may have been answered with the keys in the other order."""
    equalities = (part for part in subterms([test]) if part.op is Op.EQ)
    known = {part: m.knowledge.simplified(Op.EQ(*part.args[::-1])) for part in equalities}
    return m.decide(
        replace(test, {part: one for part, one in known.items() if one in (TRUE, FALSE)})
    )


def here(m: Machine, value: Mutable) -> Place:
    return value.place.resolved(partial(_decide, m))


def _is_within(m: Machine, inner: Place, outer: Place) -> bool:
    if inner.root is not outer.root or len(inner.steps) < len(outer.steps):
        return False
    return _decide(m, same_steps(inner.steps, outer.steps))


def _overlap(m: Machine, one: Place, other: Place) -> bool:
    return one.root is other.root and _decide(m, same_steps(one.steps, other.steps))


def _twins(m: Machine, place: Place) -> list[Place]:
    """Every place of the object."""
    found, unused = [place], [link for link in m.links if link.is_exact]
    for known in found:  # Grows as it goes.
        for link in list(unused):
            for near, far in (link[:2], link[1::-1]):
                if any(one.root is known.root for one in near.candidates()):
                    start = near.resolved(partial(_decide, m))
                    if _is_within(m, known, start):
                        unused.remove(link)
                        found.append(
                            far.resolved(partial(_decide, m)).inside(
                                *known.steps[len(start.steps) :]
                            )
                        )
                        break
    return found


def _sharing(m: Machine, link: Link, is_copy: bool) -> Iterator[Place]:
    """What may share an object with one end of a link: its originals, and their copies."""
    pending, used = [(link, is_copy)], {id(link)}
    for current, backward in pending:  # Grows as it goes.
        reached = (current.original if backward else current.copy).resolved(partial(_decide, m))
        yield reached
        for other in m.links:
            for goes_back in (True, False) if backward else (False,):
                end = other.copy if goes_back else other.original
                if (
                    id(other) not in used
                    and _may_meet(end, reached)
                    and _overlap(m, end.resolved(partial(_decide, m)), reached)
                ):
                    used.add(id(other))
                    pending.append((other, goes_back))


def _may_meet(unresolved: Place, place: Place) -> bool:
    return any(one.root is place.root for one in unresolved.candidates())


def _ends(m: Machine, place: Place) -> Iterator[tuple[Place, Link, bool]]:
    """The ends of links that are in the same tree as a place, and whether each is the copy."""
    for link in m.links:
        for end, is_copy in ((link.original, False), (link.copy, True)):
            if _may_meet(end, place):
                yield end.resolved(partial(_decide, m)), link, is_copy


def write(m: Machine, place: Place, term: Term, kind_of: Type, moves: Moves | None) -> None:
    """Give an object new contents. Without `moves`, nothing is known of where its items went."""
    places = _twins(m, place.resolved(partial(_decide, m)))
    stale = [
        other
        for twin in places
        for end, link, is_copy in _ends(m, twin)
        if not link.is_exact and len(twin.steps) > len(end.steps) and _is_within(m, twin, end)
        for other in _sharing(m, link, is_copy)
    ]
    for changed in (*places, *stale):
        m.changing_at(changed)
    if moves is not unmoved and classes.has_mutable_items(kind_of):
        _remember(m, places, moves, is_emptied=term in containers.EMPTIES)
    for twin in places:
        twin.root.write(twin.steps, term, kind_of)
    for other in stale:
        message = "this changes an item that is also in a shallow copy, which is used afterwards"
        other.root.stale = m.error(
            message, "make that copy with copy.deepcopy, or after the change"
        )


def _remember(m: Machine, places: list[Place], moves: Moves | None, *, is_emptied: bool) -> None:
    """Keep what the containers hold now, for the names of the items that they are about to lose."""
    kept, added = [], []
    for place in places:
        root = place.root
        before = Root(root.term, root.type, lengths=dict(root.lengths))
        kept.append(Place(before, place.steps))
        for end, link, is_copy in _ends(m, place):
            if not link.is_exact and _is_within(m, place, end):
                old = Place(before, end.steps)
                added.append(link._replace(copy=old) if is_copy else link._replace(original=old))
    added += [Link(kept[0], other, True) for other in kept[1:]]
    for place, old in zip(places, kept, strict=True):
        history = place.root.history
        history.append(Removal(place.steps, moves or (lambda key: (FALSE, key)), old.root))
        if moves is None and not is_emptied:
            added.append(Link(old, place._replace(seen=len(history)), False))
    if is_emptied:
        m.links = tuple(
            link
            for link in m.links
            if link.is_exact or not any(end[:2] == p[:2] for end in link[:2] for p in places)
        )
    m.links = (*m.links, *added)


def mutables(value: Value, *steps: Step) -> Iterator[tuple[Mutable, tuple[Step, ...]]]:
    """The mutable objects in a value, looking into tuples."""
    if isinstance(value, Mutable) and classes.holds_mutable(value.type):
        yield value, steps
    elif isinstance(value, Row):
        for position, item in enumerate(value.items):
            yield from mutables(item, *steps, Step(Kind.CONS, Const(position)))


def adopt(m: Machine, holder: Mutable, value: Value, *steps: Step) -> None:
    """Note that a value has just been stored in another."""
    for item, inner in mutables(value, *steps):
        outer, source = here(m, holder), here(m, item)
        target = outer.inside(*inner)
        if _is_within(m, outer, source):
            raise m.error("this puts an object inside itself", COPY_HINT)
        if not source.steps and not source.root.fixed and m.is_new(source.root):
            source.root.moved_to = target
        else:
            m.links = (*m.links, Link(source, target, True))


def is_at(m: Machine, value: Value, holder: Mutable, *steps: Step) -> bool:
    """Whether storing the value there would change nothing, as at the end of `d[k] += [v]`."""
    if not isinstance(value, Mutable) or not classes.holds_mutable(value.type):
        return False
    source, target = here(m, value), here(m, holder).inside(*steps)
    return len(source.steps) == len(target.steps) and _is_within(m, source, target)


def share(m: Machine, source: Collection, copy: Collection) -> Collection:
    """Note that `copy` now has some of the items of `source`."""
    if classes.has_mutable_items(source.type) and classes.has_mutable_items(copy.type):
        m.links = (*m.links, Link(here(m, source), here(m, copy), False))
    return copy


def shallow_copy(
    m: Machine, source: Collection, term: Term, kind_of: Type | None = None
) -> Collection:
    """A new collection, made of some of the items of another."""
    return share(m, source, Collection(term, kind_of or source.type))


def are_one(m: Machine, one: Mutable, other: Mutable) -> bool:
    first, second = here(m, one), here(m, other)
    if any(
        len(p.steps) == len(second.steps) and _is_within(m, p, second) for p in _twins(m, first)
    ):
        return True
    is_shared = any(
        p.steps and is_copy and not link.is_exact
        for p in (first, second)
        for _, link, is_copy in _ends(m, p)
    )
    if is_shared or (first.root is not second.root and first.root.fixed and second.root.fixed):
        raise m.error("whether these are one object is not known", "use `==`")
    return False


def _labelled(m: Machine, values: Mapping[str, Value]) -> list[tuple[str, Place]]:
    return [(label, here(m, one)) for label, value in values.items() for one, _ in mutables(value)]


def _doubles(
    m: Machine, own: list[tuple[str, Place]], others: list[tuple[str, Place]]
) -> Iterator[tuple[str, str, bool]]:
    """Two holders of one object, the first or second among `own`, and whether it is all of both."""
    kept = [*own, *others]
    for position, (label, place) in enumerate(own):
        for other_label, other in kept[position + 1 :]:
            if _overlap(m, place, other):
                yield other_label, label, len(place.steps) == len(other.steps)
        for end, link, is_copy in _ends(m, place):
            for reached in _sharing(m, link, is_copy) if _overlap(m, end, place) else ():
                yield from (
                    (label, name, False) for name, other in kept if _overlap(m, reached, other)
                )


def has_repeats(m: Machine, value: Value) -> bool:
    return any(_doubles(m, _labelled(m, {"": value}), []))


def check_tree(m: Machine, fields: Mapping[str, Value], result: Value) -> None:
    """At the end of a method: no object of the state may be in another place that outlives it."""
    state = _labelled(m, {f"the field `{name}`": value for name, value in fields.items()})
    ends = [place for _, place in state] + [
        one for link in m.links for one in link.original.candidates()
    ]
    outside = [
        (root.fixed, Place(root)) for root in dict.fromkeys(p.root for p in ends) if root.fixed
    ]
    for one, other, is_whole in _doubles(
        m, state, [*_labelled(m, {"the result": result}), *outside]
    ):
        if any(one == label for label, _ in outside):
            one, other = other, one
        what = "is the same object as" if is_whole else "shares a mutable object with"
        other = "another part of itself" if other == one else other
        raise m.error(f"after this method, {one} {what} {other}", COPY_HINT)
