"""Mutable objects inside others: the state stays a tree, and classes are not confused."""

import random
import textwrap

import pytest
from value_checks import check_methods

from bridge.errors import SpecError
from bridge.frontend import load

MODEL = """
import copy
from collections import Counter, defaultdict, deque
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import NamedTuple
from bridge import *

class Level(IntEnum):
    LOW = 0
    HIGH = 1

class Pair(NamedTuple):
    left: int
    right: int

@dataclass
class Box:
    items: list[int]

SHARED = {0: [1]}

class M(Model):
    rows: list[list[int]]
    spare: list[list[int]]
    table: dict[int, list[int]]
    flat: list[int]
    box: Box
    queue: deque[int]
    counts: Counter[int]
    groups: defaultdict[int, list[int]]
    fixed: frozenset[int]
    pair: Pair
    level: Level
    anything: Elem

    def f(self, i: int, j: int, given: list[list[int]], text: str):
"""


def loaded(write_spec, code):
    return load([write_spec(MODEL + textwrap.indent(code, " " * 8))])[0]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("self.table[i] = self.table[j]", "shares a mutable object with another part"),
        ("self.table[i] = self.table[j] = []", "shares a mutable object"),
        ("self.rows.append(self.flat)", "`rows`"),
        ("self.flat = self.rows[i]", "`flat`"),
        ("self.box.items = self.flat", "`flat`"),
        ("self.box = Box(self.table[i])", "`table`"),
        ("self.rows = [[0]] * 2", "shares a mutable object"),
        ("self.rows = self.rows + self.rows", "shares a mutable object"),
        ("self.rows = self.rows + [self.rows[0]]", "shares a mutable object"),
        ("self.spare = self.rows[:]", "`spare`"),
        ("self.spare.extend(self.rows)", "`spare`"),
        ("row = self.rows.pop()\nself.table[i] = row\nself.spare.append(row)", "`spare`"),
        ("self.rows = list(given)", "caller's"),
        ("self.rows.append(given[0])", "caller's"),
        ("given[0].append(1)", "caller's"),
        ("[given[0]][0].append(1)", "caller's"),
        ("list(given)[0].append(1)", "caller's"),
        ("self.table = dict(SHARED)", "shared constant"),
        ("SHARED[0].append(1)", "shared constant"),
        ("return self.table[i]", "the result"),
        ("return self.table.copy()", "the result"),
        ("return i, self.flat", "the result"),
        ("return replace(self.box)", "the result"),
        ("twin = self.rows[:]\ntwin[0].append(1)", "shallow copy"),
        ("twin = self.rows[:]\nself.rows.pop().append(1)\nreturn len(twin[0])", "shallow copy"),
        ("self.rows.append(self.rows)", "inside itself"),
        ("return copy.deepcopy([self.flat, self.flat])", "twice"),
        ("self.anything = [i]", "is given list"),
        ("self.queue = list(self.queue)", "where deque"),
        ("self.counts = {}", "where Counter"),
        ("self.groups = defaultdict(lambda: [1])", "where defaultdict"),
        ("self.fixed = set(self.fixed)", "where frozenset"),
        ("self.table[i] = deque()", "cannot tell apart"),
        ("self.pair = (i, j)", "where Pair"),
        ("self.level = self.level + 1", "where Level"),
        ("return {[i]}", "cannot be a member"),
        ("return self.queue[1:]", "cannot be sliced"),
        ("self.pair.left = 1", "cannot be changed"),
        ("return list(text)", "but this is a value of type str"),
        ("return text % i", "but this is a value of type str"),
        ("return int(text)", "but this is a value of type str"),
        ("return f'{i}'", "cannot be written as a string"),
        ("return text is 'a'", "`is` compares"),
        ("self.flat.extend(len(self.flat) for _ in (1, 2))", "read the collection"),
    ],
)
@pytest.mark.filterwarnings("ignore::SyntaxWarning")
def test_refused(write_spec, code, message):
    with pytest.raises(SpecError, match=message):
        loaded(write_spec, code)


@pytest.mark.parametrize(
    "code",
    [
        "self.table[i] = self.table[j]\nself.table[i].append(1)\ndel self.table[j]",
        "row = self.table[i]\ndel self.table[j]\nrow.append(1)\nreturn len(row)",
        "a, b = self.table[i], self.table[j]\nself.table.clear()\na.append(1)\nreturn b",
        "row = self.rows[i]\nself.rows.insert(j, [])\nself.rows.reverse()\nrow.append(7)",
        "self.rows[i], self.rows[j] = self.rows[j], self.rows[i]\nself.rows[i].append(1)",
        "row = []\nself.table[i] = row\nself.table[j].append(1)\nreturn len(row)",
        "row = self.table.get(i, [])\nrow.append(j)\nself.table[i] = row",
        "both = [self.flat, self.flat]\nboth[0].append(1)\nreturn len(both[1])",
        "self.rows.append(self.flat)\nself.flat.append(1)\nself.flat = []",
        "self.spare.extend(self.rows)\nself.rows.clear()",
        "self.rows, self.spare = self.spare, self.rows[1:]",
        "new = [i]\nself.rows = self.rows + [new]\nnew.append(j)",
        "old = self.box.items\nself.box.items = [i]\nold.append(j)\nreturn old",
        "self.rows = copy.deepcopy(given)\nself.rows[0].append(1)\nreturn given[0]",
        "return len(self.rows + self.spare), self.rows[i] is self.rows[j]",
        "return len(self.groups[i]) + len(self.groups)",
        "return self.table.pop(i, None)",
        "del self.table.get(i)[j]",
        "try:\n    self.flat.append(i)\n    self.rows[i][j] += 1\nexcept IndexError:\n    return 0",
    ],
)
def test_followed(write_spec, code):
    assert check_methods(loaded(write_spec, code), random.Random(0), 120) > 5


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ("@dataclass(eq=False)\nclass R:\n x: int", "does not compare all"),
        ("@dataclass\nclass R:\n x: int\n __eq__ = object.__eq__", "does not compare all"),
        ("@dataclass(frozen=True)\nclass R:\n def __hash__(self): return id(self)", "__hash__"),
        ("@dataclass\nclass R:\n def __getattr__(self, name): return 0", "__getattr__"),
        ("@dataclass\nclass R:\n K = 1\n def __post_init__(self): self.K = 2", "a constant of R"),
        ("@dataclass\nclass R:\n x: 'list[R]'", "holds itself"),
        ("class R(NamedTuple):\n x: int\n def __bool__(self): return False", "__bool__"),
        ("class R(IntEnum):\n A = 1\n def __eq__(self, other): return True", "__eq__"),
        ("class R:\n x: int", "the type `R`"),
        ("R = Pair | tuple[int, int]", "cannot tell"),
        ("R = list[int] | deque[int]", "cannot tell"),
    ],
)
def test_classes_that_are_no_values(write_spec, record, message):
    text = f"{MODEL}        pass\n{record}\nclass N(Model):\n r: R\n def f(self): pass"
    with pytest.raises(SpecError, match=message):
        load([write_spec(text)])


def test_a_caught_exception_is_not_taken_for_false(write_spec):
    code = "try:\n assert all(self.flat[k] for k in self.fixed)\nexcept AssertionError:\n pass"
    with pytest.raises(SpecError, match="order"):
        loaded(write_spec, code)
