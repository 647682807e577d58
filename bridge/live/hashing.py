"""Makes a class's calls of `hash` answer from a table.

Theorems hold for any hash function, and CPython's own differs from one process to the next.
"""

import builtins
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

from bridge.frontend.reading.sources import is_library
from bridge.interpreter.enumeration import small_values
from bridge.ir.structures import Model
from bridge.ir.values import Boxed, Value, boxed

_INTEGERS = range(-8, 17)
_VALUES_A_TYPE = 12


def usual_hashes(model: Model) -> Boxed:
    """Small integers hash as in CPython. Any value that is not listed hashes to 0."""
    kinds = [parameter.type for method in model.methods for parameter in method.parameters]
    table: dict[Value, Value] = {number: hash(number) for number in _INTEGERS}
    for kind_of in kinds:
        for position, value in enumerate(small_values(kind_of)[:_VALUES_A_TYPE]):
            table.setdefault(boxed(value), position)
    return Boxed(table)


@contextmanager
def hashing(answer: Callable[[object], int]) -> Iterator[None]:
    """Only the user's own code gets these answers."""
    own = builtins.hash

    def hash_(value: object, /) -> int:
        real = own(value)  # It raises for what cannot be hashed.
        return answer(value) if _is_users(sys._getframe(1).f_code.co_filename) else real

    builtins.hash = hash_
    try:
        yield
    finally:
        builtins.hash = own


@cache
def _is_users(file: str) -> bool:
    return not file.startswith(("<string>", "<frozen")) and not is_library(Path(file))
