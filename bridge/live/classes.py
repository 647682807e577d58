"""Calls a plain class and its abstraction function, in terms of the IR's data."""

import inspect
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from typing import Any, NamedTuple

from bridge.frontend import Loaded
from bridge.frontend.reading.running import Attempt, attempt
from bridge.interpreter import Cells
from bridge.ir.evaluate import holds
from bridge.ir.structures import HASH, ITSELF, Method
from bridge.ir.values import Data, Value, boxed
from bridge.live.hashing import hashing, usual_hashes
from bridge.live.objects import Objects

LINES = 20_000  # Objects are small here, so a run this long is all but surely endless.

Arguments = tuple[list[Any], dict[str, Any]]  # By position and by keyword.


class Call(NamedTuple):
    method: Method
    args: Sequence[Data]


class History(NamedTuple):
    """How an object comes about: from the constructor's arguments or from cells, then calls."""

    args: Sequence[Data] = ()
    calls: tuple[Call, ...] = ()
    cells: Cells | None = None

    def then(self, *calls: Call) -> "History":
        return self._replace(calls=(*self.calls, *calls))


def briefly(action: Callable[[], Any], lines: int = LINES) -> Attempt:
    """`attempt`, with a budget that suits the small objects of a search."""
    return attempt(action, lines)


class LiveClass:
    """Its methods run the user's code, so they may raise or never end: call them `briefly`."""

    def __init__(self, loaded: Loaded) -> None:
        heap = loaded.structure.heap
        assert heap and heap.constructor
        self.loaded = loaded
        self.structure = loaded.structure
        self.model = loaded.structure.model
        self.code = heap
        own = tuple(one for one in heap.constructor.parameters if one.name != HASH)
        self.constructor = replace(heap.constructor, parameters=own)
        self.hashes = usual_hashes(self.model) if own != heap.constructor.parameters else None
        self._keywords = {method.name: self._keywords_of(method) for method in self.model.methods}
        self._positional = [
            one.name
            for one in _parameters(inspect.getattr_static(loaded.cls, "__init__"))
            if one.kind is one.POSITIONAL_ONLY
        ]

    @property
    def abstraction_name(self) -> str:
        return getattr(self.loaded.abstraction, "__name__", "the abstraction function")

    def is_meant(self, args: Sequence[Data]) -> bool:
        return holds(self.constructor.given, args)

    def is_property(self, method: Method) -> bool:
        return isinstance(inspect.getattr_static(self.loaded.cls, method.name), property)

    def constructor_arguments(self, values: Sequence[Any]) -> Arguments:
        named = dict(zip((one.name for one in self.constructor.parameters), values, strict=True))
        return [named.pop(name) for name in self._positional if name in named], named

    def arguments(self, method: Method, values: Sequence[Any]) -> Arguments:
        """The class's parameters may have other names than the model's."""
        keywords = self._keywords[method.name]
        split = len(values) - len(keywords)
        return list(values[:split]), dict(zip(keywords, values[split:], strict=True))

    def built(self, history: History) -> "Instance":
        objects = Objects(self.loaded, self.hashes)
        if history.cells is not None:
            made = objects.build(history.cells)
        else:
            values = objects.each(self.constructor.parameters, history.args)
            positional, keywords = self.constructor_arguments(values)
            with self.hashing(objects):
                objects.data(made := self.loaded.cls(*positional, **keywords))
        instance = Instance(self, made, objects)
        for call in history.calls:
            instance.call(call)
        return instance

    def hashing(self, objects: Objects) -> AbstractContextManager[None]:
        return hashing(objects.hash) if self.hashes else nullcontext()

    def translated_arguments(self, history: History) -> list[Data]:
        """What the constructor's translation takes."""
        return [*history.args, *([self.hashes] if self.hashes else [])]

    def cells_after(self, history: History) -> Cells | None:
        """None if a call fails or does not end."""
        cells: Cells | None = briefly(lambda: self.built(history).cells()).value
        return cells

    def _keywords_of(self, method: Method) -> list[str]:
        taken = _parameters(inspect.getattr_static(self.loaded.cls, method.name))
        return [p.name for p in taken[: len(method.parameters)] if p.kind is p.KEYWORD_ONLY]


def _parameters(function: object) -> list[inspect.Parameter]:
    if not inspect.isfunction(function):
        return []
    return list(inspect.signature(function, follow_wrapped=False).parameters.values())[1:]


class Instance:
    def __init__(self, cls: LiveClass, made: Any, objects: Objects) -> None:
        self.made = made
        self.objects = objects
        self._cls = cls

    def call(self, call: Call) -> Value:
        values = self.objects.each(call.method.parameters, call.args)
        positional, keywords = self._cls.arguments(call.method, values)
        with self._cls.hashing(self.objects):
            member = getattr(self.made, call.method.name)
            if not self._cls.is_property(call.method):
                member = member(*positional, **keywords)
        return ITSELF if member is self.made else boxed(self.objects.data(member))

    def cells(self) -> Cells:
        return self.objects.cells(self.made)

    def abstract(self) -> Any:
        """What the user's abstraction function returns."""
        abstraction = self._cls.loaded.abstraction
        assert abstraction is not None
        with self._cls.hashing(self.objects):
            return abstraction(self.made)

    def state(self) -> list[Data]:
        kinds = (field.type for field in self._cls.model.fields)
        return self.objects.typed_data(kinds, self._cls.loaded.values(self.abstract()))
