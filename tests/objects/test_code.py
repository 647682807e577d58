"""The methods of a plain class do what CPython does, or are refused at their line."""

import textwrap
from functools import partial
from pathlib import Path

import pytest

from bridge.crosscheck import objects
from bridge.crosscheck.histories import ObjectSampler
from bridge.crosscheck.runner import Experiment, Round
from bridge.errors import SpecError
from bridge.frontend import load
from bridge.interpreter.inputs import Inputs
from bridge.live import LiveClass
from bridge.results import Count

STYLES = sorted((Path(__file__).parents[1] / "specs" / "plain").glob("*.py"))
SPEC = """
import threading
from collections import deque
from dataclasses import dataclass
from bridge import *

SHARED = []

class Node:
    kind = 7
    def __init__(self, value, next=None):
        self.value, self.next = value, next
    @property
    def twice(self):
        return 2 * self.value
    @twice.setter
    def twice(self, n):
        self.value = n // 2
    @classmethod
    def zero(cls):
        return cls(0)
    def size(self):
        return 1 + (self.next.size() if self.next else 0)

class Odd(Node):
    def __init__(self, value):
        super().__init__(value + 1)
    def __bool__(self):
        return self.value % 2 == 1

class Sized(Node):
    def __len__(self):
        return self.value

class Keyed(Node):
    def __eq__(self, other):
        return isinstance(other, Keyed) and self.value == other.value

class Slotted:
    __slots__ = ("value", "spare")
    def __init__(self, value):
        self.value = value

@dataclass
class Pair:
    one: int
    other: int = 3

class Cursor:
    def __init__(self, node):
        self.node = node
    def __iter__(self):
        return self
    def __next__(self):
        if self.node is None:
            raise StopIteration
        value, self.node = self.node.value, self.node.next
        return value

class Full(Exception):
    pass

class Lazy:
    def __getattr__(self, name):
        return 0

class Chain:
    def __init__(self):
        self.head = None
        self.lock = threading.Lock()
        self.again = threading.RLock()
    def check(self, v):
        with self.lock:
            if v > 0:
                raise Full(f"{v} is too much")
    def __iter__(self):
        node = self.head
        while node is not None:
            yield node.value
            node = node.next
    def push(self, v):
        self.head = Node(v, self.head)
    def f(self, v):
BODY

class Numbers(Model):
    items: list[int]
    def push(self, v: int) -> None:
        self.items.insert(0, v)
    def f(self, v: int) -> int:
        return v

@abstraction
def as_numbers(chain: Chain) -> Numbers:
    return Numbers(items=list(chain))
"""


def spec_with(body):
    return SPEC.replace("BODY", textwrap.indent(body, " " * 8))


def assert_agrees(trial, name):
    counts, disagreement = Round().run(Experiment(Count.TRANSLATION, name, True, trial, 24))
    assert disagreement is None, disagreement.message
    assert counts[Count.TRANSLATION] >= 12


def sampler_of(loaded):
    return ObjectSampler(LiveClass(loaded), Inputs(loaded.structure.model))


@pytest.mark.parametrize("path", STYLES, ids=lambda path: path.stem)
def test_each_style_agrees_with_real_objects(path):
    for loaded in load([path]):
        sampler = sampler_of(loaded)
        assert_agrees(partial(objects.constructor_trial, sampler), "__init__")
        assert_agrees(partial(objects.abstraction_trial, sampler, True), "layout")
        for method in loaded.structure.model.methods:
            assert_agrees(partial(objects.method_trial, sampler, method), method.name)


@pytest.mark.parametrize(
    "body",
    [
        "return self.head.next.value",
        "return self.head.size() + self.head.kind",
        "n = Node(v)\nif v > 0:\n    n.kind = v\nreturn n.kind",
        "n = Node(v)\nif v > 0:\n    n.extra = 1\nreturn n.extra",
        "n = Node(v)\nif v > 0:\n    del n.value\nreturn getattr(n, 'value', 9)",
        "s = Slotted(v)\nif v > 0:\n    s.other = 1\nreturn int(hasattr(s, 'spare'))",
        "n = Node.zero()\nn.twice += v\nreturn n.twice",
        "return 1 if Odd(v) else 2",
        "return 1 if Sized(v) else 2",
        "n = Odd(v) if v > 1 else Node(v)\nreturn int(isinstance(n, Odd)) + (n or Node(5)).value",
        "return int(Node(v) == Node(v)) + 2 * int(Keyed(v) == Keyed(1))",
        "return int(Keyed(v) != None)",
        "p = Pair(v)\np.other += v\nreturn int(p == Pair(1, 4)) + 2 * int(p != Pair(0))",
        "p = Pair(self.head)\nreturn int(p == Pair(self.head if v else Node(1))) + int(p == None)",
        "p = Pair(v)\nq = p\nq.other += 1\nreturn p.one + p.other",
        "a = b = Node(v)\na.next, a = Node(1), Node(2)\nreturn b.next.value + a.value",
        "return sum(x for x in self if x > v) + len(list(self))",
        "return int(any(x > v for x in self)) + 2 * int(all(self)) + 4 * int(v in self)",
        "return max(self) - min(self)",
        "return next(iter(self), v)",
        "return sum(Cursor(self.head))",
        "for i, x in enumerate(self):\n  if x == v:\n    break\nelse:\n  return -1\nreturn i",
        "def depth(n):\n    return v if n is None else 1 + depth(n.next)\nreturn depth(self.head)",
        "if v > 1:\n    raise ValueError(f'{v} is too large')\nreturn v",
        "xs = [1]\nys = xs\nys.append(v)\nreturn xs[-1] + xs[v]",
        "d = {1: Node(v)}\nd[v] = self.head\nreturn d[1].value",
        "q = deque()\nfor x in self:\n    q.appendleft(x)\nreturn q.popleft()",
        "rows = [[] for _ in range(v)]\nrows[0].append(1)\nreturn len(rows[-1])",
        "try:\n  n = {1: 5}[v]\nexcept KeyError:\n  return -1\nelse:\n  n += [2][v]\nreturn n",
        "try:\n    return [4, 5][v] + {0: 1}[v]\nexcept IndexError:\n    return 7",
        "try:\n  v = max(self)\nexcept KeyError:\n  v = 1\nexcept ValueError:\n  v = 2\nreturn v",
        "try:\n    self.check(v)\nexcept Full:\n    self.push(v)\nreturn v",
        "for x in self:\n  try:\n    v += [3][x]\n  except LookupError:\n    break\nreturn v",
        "try:\n    return [1][v]\nexcept IndexError as e:\n    raise ValueError(v) from e",
        "with self.lock:\n    self.push(v)\n    return v",
        "with self.again:\n    with self.again:\n        return v",
        "seen = set()\nfor x in self:\n    seen.add(x)\nreturn len(seen)",
    ],
)
def test_a_method_does_what_cpython_does(write_spec, body):
    (loaded,) = load([write_spec(spec_with(body))])
    method = loaded.structure.model.methods[-1]
    assert_agrees(partial(objects.method_trial, sampler_of(loaded), method), method.name)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("→return int(Pair(Keyed(v)) == Pair(Keyed(1)))", "its own `__eq__`"),
        ("→self.walk = iter(self)", "cannot be kept"),
        ("→self.spare = SHARED", "others can change"),
        ("→return hash(self.head)", "plain values only"),
        ("→return self.head.__dict__", "not supported on objects"),
        ("→with self.lock:\n    self.check(v)", "while it holds it"),
        ("→self.lock.acquire()", "can only be used"),
        ("→with self.head:\n    pass", "only on a Lock"),
        ("try:\n    return self.head.value\n→except Exception:\n    pass", "cannot catch"),
        ("try:\n    [1][v]\n→except IndexError as v:\n    pass\nreturn v", "names both"),
        ("try:\n    e = [1][v]\n→except IndexError as e:\n    pass\nreturn 1", "names both"),
        ("→return v / 2", "float"),
        ("q = deque([v])\n→for x in q:\n    q.append(x)", "while it is iterated"),
    ],
)
def test_what_cannot_be_followed_is_refused(refused, body, message):
    refused(spec_with(body), message)


def test_a_class_that_computes_its_attributes_is_refused(write_spec):
    with pytest.raises(SpecError, match="Lazy defines `__getattr__`"):
        load([write_spec(spec_with("return Lazy().x"))])


def test_each_operation_has_its_refusal_reported(write_spec):
    text = spec_with("return v / 2").replace("Node(v, self.head)", "Node(v / 3, self.head)")
    with pytest.raises(SpecError) as caught:
        load([write_spec(text)])
    assert len(caught.value.each) == 2


def test_a_method_that_no_operation_calls_can_hold_anything(write_spec):
    more = "return v\n    def dump(self, *files):\n        open(*files).write(1.5)"
    (loaded,) = load([write_spec(SPEC.replace("BODY", " " * 8 + more))])
    assert loaded.structure.heap.not_covered == ("check", "__iter__", "dump")
