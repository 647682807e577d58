"""What a constructor can do wrong, in the words that the user reads."""

from types import FunctionType
from typing import NamedTuple

from bridge.frontend.reading.classes import Declared
from bridge.frontend.reading.sources import Constants

CONSTANT = "a constant that the methods read"


class Fault(NamedTuple):
    message: str
    hint: str
    attribute: str = ""  # The one whose assignment is the place to show.


def fixed_members(declared: Declared, constants: Constants) -> set[str]:
    """The members of the class that the theorems rely on."""
    read = {name for owner, name in constants.members if owner is declared.cls}
    functions = (name for name, one in declared.members.items() if isinstance(one, FunctionType))
    return read | {name for name in functions if not name.startswith("_")}


def shadowed(name: str) -> Fault:
    message = f"the constructor can set `{name}`, which the proofs take to be fixed"
    hint = f"declare it as a field, as in `{name}: int`, or leave it unchanged"
    return Fault(message, hint, name)


def no_lock(name: str) -> Fault:
    message = f"the constructor does not always leave a new, free lock in `{name}`"
    return Fault(message, f"write `self.{name} = Lock()`, or `RLock()`, on every path", name)


def shared(one: str, other: str, attribute: str = "") -> Fault:
    message = f"the constructor can make {one} and {other} the same object"
    return Fault(message, "give each its own, as in `self.a, self.b = [], []`", attribute)


def wrong_class(name: str, found: type, declared: str) -> Fault:
    message = f"the constructor puts a {found.__name__} in `{name}`, where {declared} is declared"
    return Fault(message, "make the annotation and the value agree", name)
