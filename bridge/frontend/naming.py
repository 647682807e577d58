"""Gives definitions names that are unique across everything loaded together."""

from collections.abc import Sequence
from itertools import count

from bridge.frontend.reading.sources import Definition


class Namer:
    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._classes: dict[type, str] = {}

    def fresh(self, name: str) -> str:
        candidates = (name if n == 1 else f"{name}_{n}" for n in count(1))
        chosen = next(candidate for candidate in candidates if candidate not in self._taken)
        self._taken.add(chosen)
        return chosen

    def for_class(self, cls: type) -> str:
        if cls not in self._classes:
            self._classes[cls] = self.fresh(cls.__name__)
        return self._classes[cls]

    def for_function(self, definition: Definition, owners: Sequence[type | None]) -> str:
        """A function whose first argument is an object is named after that object's class."""
        owner = owners[0] if owners else None
        name = definition.name.strip("<>")
        return self.fresh(f"{self.for_class(owner)}.{name}" if owner else name)
