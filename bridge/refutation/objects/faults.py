"""Runs a real object beside its model, and notes where they part."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

from bridge.frontend.conversion import Unrepresentable, is_data
from bridge.frontend.reading.running import Attempt
from bridge.interpreter import Ending, Layout, Run, Step, run, step
from bridge.interpreter.models import is_valid
from bridge.ir.values import Data, boxed
from bridge.live import Call, History, LiveClass
from bridge.live.classes import Instance, briefly
from bridge.live.objects import ROOT
from bridge.results import Finding


@dataclass(frozen=True, slots=True)
class Fault:
    """The last call of the history goes wrong, or the constructor if there is none."""

    kind: Finding
    history: History
    before: list[Data] | None  # The state before the call.
    expected: Step | None
    called: Attempt
    read: Attempt | None = None  # The abstraction function afterwards, if the call was right.


@dataclass(frozen=True, slots=True)
class Walk:
    """An object that has so far done what its model does."""

    cls: LiveClass
    history: History
    instance: Instance
    state: list[Data]

    def then(self, call: Call) -> "Walk | Fault | None":
        """This changes the object. None if nothing follows, as when both sides fail."""
        with suppress(Unrepresentable):
            return self._then(call)
        return None

    def again(self) -> "Walk":
        """With an object of its own."""
        instance = briefly(lambda: self.cls.built(self.history)).value
        return Walk(self.cls, self.history, instance or self.instance, self.state)

    def _then(self, call: Call) -> "Walk | Fault | None":
        expected, history = step(call.method, self.state, call.args), self.history.then(call)
        if expected and not is_valid(self.cls.model, expected.state):
            return None  # The model is at fault, and is told so elsewhere.
        called, read = briefly(lambda: self.instance.call(call)), None
        if not called.has_ended:
            if interpreted(self.cls, history).ending is not Ending.LOOPS:
                return None  # It may only be slow.
            kind = Finding.NEVER_ENDS
        elif expected is None:
            if called.error:
                return None
            kind = Finding.MISSING_FAILURE
        elif called.error:
            kind = Finding.UNEXPECTED_FAILURE
        elif called.value != boxed(expected.result):
            kind = Finding.WRONG_RESULT
        elif (read := briefly(self.instance.state)).value == expected.state:
            return Walk(self.cls, history, self.instance, expected.state)
        elif not read.has_ended and not _has_no_state(self.cls, self.instance):
            return None
        else:
            kind = Finding.BROKEN_LAYOUT if read.value is None else Finding.WRONG_STATE
        return Fault(kind, history, self.state, expected, called, read)


def start(cls: LiveClass, history: History) -> Walk | Fault | None:
    """The history has no calls. A constructor may fail, and then there is no object."""
    with suppress(Unrepresentable):
        called = briefly(lambda: cls.built(history))
        if not called.has_ended and interpreted(cls, history).ending is Ending.LOOPS:
            return Fault(Finding.NEVER_ENDS, history, None, None, called)
        if called.value is None:
            return None
        read = briefly(called.value.state)
        if read.value is not None and is_data(read.value) and is_valid(cls.model, read.value):
            return Walk(cls, history, called.value, read.value)
        if read.has_ended or _has_no_state(cls, called.value):
            kind = Finding.BROKEN_LAYOUT if read.value is None else Finding.BROKEN_INVARIANT
            return Fault(kind, history, None, None, called, read)
    return None


def replayed(cls: LiveClass, history: History) -> Walk | Fault | None:
    """It stops at the first fault."""
    found = start(cls, history._replace(calls=()))
    for call in history.calls:
        if not isinstance(found, Walk):
            break
        found = found.then(call)
    return found


def prefixes(history: History) -> Iterator[History]:
    return (history._replace(calls=history.calls[:n]) for n in range(len(history.calls) + 1))


def interpreted(cls: LiveClass, history: History) -> Run:
    """The last step in the interpreter, which knows its lines and can tell that it never ends."""
    if not history.calls:
        return run(cls.code, cls.constructor.procedure, cls.translated_arguments(history), {})
    method, args = history.calls[-1]
    cells = cls.cells_after(history._replace(calls=history.calls[:-1]))
    return run(cls.code, cls.code.methods[method.name], [ROOT, *args], cells or {})


def _has_no_state(cls: LiveClass, instance: Instance) -> bool:
    """Tells an abstraction function that never ends from one that is only slow."""
    return Layout(cls.structure).is_meaningless(instance.cells())
