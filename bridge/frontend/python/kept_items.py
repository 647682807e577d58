"""The items of a new collection that is made of one item for each round of a domain."""

from bridge.frontend.loops.domains import Domain
from bridge.frontend.python import aliasing
from bridge.frontend.python.machine import Machine
from bridge.frontend.values.places import Place, tick
from bridge.frontend.values.symbolic import Collection, Mutable, Row, Value


class Keeper:
    """Notes which older collections the items are taken from, if they are mutable."""

    def __init__(self, m: Machine, domain: Domain) -> None:
        self._m, self._domain = m, domain
        self._began, self._links = tick(), m.links
        self._sources: dict[Place, None] = {}

    def frozen(self, value: Value) -> Value:
        """What the item holds now. It may be a new object, or another one in each round."""
        m, objects = self._m, [one for one, _ in aliasing.mutables(value)]
        is_repeated = bool(objects) and (m.links != self._links or aliasing.has_repeats(m, value))
        for one in objects:
            place = aliasing.here(m, one)
            if place.root.birth > self._began and not place.root.fixed:
                continue
            depths = (n for n, step in enumerate(place.steps) if self._domain.tells_apart(step.key))
            if (depth := next(depths, None)) is None:
                is_repeated = True
            else:
                self._sources[place._replace(steps=place.steps[:depth])] = None
        if is_repeated:
            raise m.error("this may put one mutable object in several places", aliasing.COPY_HINT)
        return self._snapshot(value)

    def _snapshot(self, value: Value) -> Value:
        if isinstance(value, Row):
            return Row(tuple(map(self._snapshot, value.items)), cls=value.cls)
        return self._m.snapshot(value) if isinstance(value, Mutable) else value

    def shared(self, made: Collection) -> Collection:
        m = self._m
        if self._sources:
            links = (aliasing.Link(place, aliasing.here(m, made), False) for place in self._sources)
            m.links = (*m.links, *links)
        return made
