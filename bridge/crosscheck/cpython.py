"""Runs a user's own code in CPython, on the IR's data and within a budget of lines."""

import linecache
import os
import sys
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from types import CodeType, FrameType, SimpleNamespace
from typing import Any

from bridge.frontend import Loaded
from bridge.frontend.reading.sources import shown_path
from bridge.ir.spans import Span
from bridge.ir.structures import Method
from bridge.ir.values import Address, Data, Truth, truth
from bridge.language.memory import Cell, Memory

LINES = 100_000
_OWN_FILES = f"{Path(__file__).parents[1]}{os.sep}"


class Unrepresentable(Exception):
    """A set or a dict has both True and 1, or both False and 0, which Python's cannot."""


class _OutOfLines(BaseException):
    pass


def to_python(data: Data, memory: Memory) -> Any:
    match data:
        case Truth():
            return bool(data)
        case Address(number):
            return memory.cell(number)
        case tuple() | list():
            return type(data)([to_python(item, memory) for item in data])
        case frozenset():
            made: Any = {to_python(member, memory) for member in data}
        case dict():
            made = {to_python(k, memory): to_python(v, memory) for k, v in data.items()}
        case _:
            return data
    if len(made) < len(data):
        raise Unrepresentable
    return made


def all_to_python(values: Iterable[Data], memory: Memory) -> list[Any]:
    return [to_python(value, memory) for value in values]


def from_python(value: Any) -> Any:
    """What the IR has no data for is left as it is, and so equals none."""
    match value:
        case bool():
            return truth(value)
        case int():
            return int(value)
        case Cell():
            return Address(value.address)
        case tuple():
            return tuple([from_python(item) for item in value])
        case list():
            return [from_python(item) for item in value]
        case set() | frozenset():
            return frozenset(map(from_python, value))
        case dict():
            return {from_python(key): from_python(item) for key, item in value.items()}
    return value


def call_method(owner: object, method: Method, args: Sequence[Any]) -> Any:
    bound = getattr(owner, method.name)
    positional = bound.__code__.co_argcount - 1
    keywords = bound.__code__.co_varnames[positional + 1 :]
    return bound(*args[:positional], **dict(zip(keywords, args[positional:], strict=False)))


def pair_arguments(
    loaded: Loaded, methods: Sequence[Method], case: Sequence[Sequence[Data]]
) -> list[Any]:
    """The `s`, `a` and `b` of a condition, from a state and the two calls' arguments."""
    memory = Memory()
    state, *calls = [all_to_python(values, memory) for values in case]
    named = [
        SimpleNamespace(**{p.name: arg for p, arg in zip(method.parameters, args, strict=True)})
        for method, args in zip(methods, calls, strict=True)
    ]
    return [loaded.state(state), *named]


@dataclass(slots=True)
class Attempt:
    """How a piece of the user's code ran."""

    codes: dict[CodeType, None]  # All that it entered.
    value: Any = None
    error: BaseException | None = None
    has_ended: bool = True
    last: tuple[str, int] | None = None

    @property
    def span(self) -> Span | None:
        """The last line that ran."""
        if self.last is None:
            return None
        file, line = self.last
        linecache.checkcache(file)
        text = linecache.getline(file, line).rstrip("\n")
        return Span(shown_path(file), line, len(text) - len(text.lstrip()) + 1, text)

    @property
    def raised(self) -> str:
        return f"raises {type(self.error).__name__}{f': {self.error}' if str(self.error) else ''}"


def attempt(action: Callable[[], Any], lines: int = LINES) -> Attempt:
    """Lines are counted, and not seconds, so that the answer is the same on every run."""
    made = Attempt({})

    def on_call(frame: FrameType, event: str, arg: object) -> Any:
        if frame.f_code.co_filename.startswith(_OWN_FILES):
            return None
        made.codes[frame.f_code] = None
        return on_line

    def on_line(frame: FrameType, event: str, arg: object) -> Any:
        nonlocal lines
        if event == "line":
            if not frame.f_code.co_filename.startswith("<frozen"):
                made.last = frame.f_code.co_filename, frame.f_lineno
            if (lines := lines - 1) < 0:
                raise _OutOfLines
        return on_line

    outer = sys.gettrace()
    sys.settrace(on_call)
    try:
        made.value = action()
    except (_OutOfLines, RecursionError):
        made.has_ended = False
    except Unrepresentable:
        raise
    except BaseException as error:  # Also a spec's SystemExit. No signal raises in a worker.
        made.error = error
    finally:
        sys.settrace(outer)
    return made
