"""What cannot be translated faithfully is refused at its place. `→` marks the expected column."""

import textwrap

import pytest

from bridge.errors import SpecError
from bridge.frontend import load

MODEL = """
from bridge import *
import math
SHARED = [1]

class M(Model):
    n: int
    e: Elem
    xs: list[int]
    ys: list[int]
    s: set[int]
    d: dict[int, int]

    def _forever(self, n):
        return 0 if n == 0 else self._forever(n - 1)

    def f(self, v: int, given: list[int]):
"""
COUNTER = """
from bridge import *

class Counter(Model):
    n: int
    def add(self, v: int):
        self.n += v
"""
CELLS = f"""{COUNTER}
class H(Heap, model=Counter):
    p: Cell
"""
HEAP = f"""{CELLS}
    def layout(self, s):
        return points_to(self.p, s.n)
    def add(self, v):
"""
LAYOUT = f"""{CELLS}
    def add(self, v):
        pass
    def layout(self, s):
"""
COMPOSITE = f"""{HEAP}
        self.p.value += v

class Both(Heap):
    left: H
    right: H
    def move(self, v: int):
"""


@pytest.fixture
def refused(write_spec):
    def check(before, marked, message, indent=8):
        text = before + textwrap.indent(marked, " " * indent) + "\n"
        lines = text[: text.index("→")].split("\n")
        with pytest.raises(SpecError) as caught:
            load([write_spec(text.replace("→", ""))])
        error = caught.value
        assert message in error.message, str(error)
        assert (error.span.line, error.span.column) == (len(lines), len(lines[-1]) + 1), str(error)
        assert error.span.text == text.replace("→", "").split("\n")[len(lines) - 1]

    return check


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("return →self.s.pop()", "order"),
        ("→return list(self.d)", "order"),
        ("a, b = v, v\n→a, b = self.s", "order"),
        ("→for x in len:\n    pass", "cannot loop"),
        ("→while v != 0:\n    v -= 1", "not a constant"),
        ("→while True:\n    pass", "not a constant"),
        ("→self.ys = self.xs", "same object"),
        ("→self.xs = given", "same object"),
        ("→self.xs = SHARED", "same object"),
        ("→return self.xs", "same object"),
        ("→return self.d.keys()", "cannot be"),
        ("→given.append(v)", "caller's collection"),
        ("→SHARED[0] = v", "shared constant"),
        ("→self.xs = self.s.copy()", "has type list[int]"),
        ("→self.other = 1", "not a field"),
        ("return →self.other", "has no `other`"),
        ("return →self.e + 1", "equality"),
        ("return →self.e is v", "`is` compares"),
        ("return →self.xs < self.ys", "heap value"),
        ("return →v / 2", "float"),
        ("return →v**self.n", "float"),
        ("größe = 1; return größe + →1.5", "float"),
        ("return →b'text'", "bytes"),
        ("return →nowhere", "not defined"),
        ("→input(v)", "`input`"),
        ("return →math.gcd(v, 2)", "`gcd`"),
        ("return →max(self.xs, by=abs)", "these arguments"),
        ("→self.xs.sort(key=abs)", "sort"),
        ("return →self._forever()", "missing"),
        ("return →any(self.d[x] for x in self.s)", "order"),
        ("return →all(self.xs.pop() for x in self.s)", "must not change"),
        ("zs = [v, v]\nreturn [→zs.pop() for z in zs]", "iterated"),
        ("zs = [v, v]\nfor i, z in enumerate(zs):\n    →zs[1] = 0", "iterated"),
        ("for x in →(self.n for _ in (1, 2)):\n    self.n += x", "generator"),
        ("zs = →reversed(self.xs)", "iterator"),
        ("return →self.xs[::2]", "step"),
        ("return →alloc(v)", "cannot be used here"),
        ("→try:\n    pass\nexcept* KeyError:\n    pass", "`except*`"),
        ("return\n→yield", "`yield`"),
        ("→global SHARED", "`global`"),
        ("match self.d:\n    case →{1: x, **rest}:\n        pass", "pattern"),
        ("→for i in range(10**9):\n    pass", "limit"),
        ("for i in range(40):\n    v = →v * v", "limit"),
        ("for i in range(40):\n    v = →(v, v)", "limit"),
        ("v = 3\nfor i in range(40):\n    v = →v * v", "limit"),
    ],
)
def test_model_code(refused, code, message):
    refused(MODEL, code, message)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("→try:\n    pass\nfinally:\n    pass", "`try`"),
        ("→self.p = alloc(v)", "cannot be assigned"),
        ("→self.p.value = [v]", "heap value"),
        ("→self.p.value[0] = v", "cannot be changed"),
        ("return →self.p.next", "`.next`"),
        ("if v:\n    x = 1\nreturn →x", "may have no value"),
        ("while v:\n    v = x = 0\nreturn →x", "may have no value"),
        ("→for x in self.p.value:\n    pass", "cannot loop"),
        ("→pure(True)", "cannot be used here"),
        ("while v:\n    v -= 1\n    →invariant(lambda: True)", "cannot be used here"),
        ("while v:\n    invariant(lambda: →x > 0)\n    v = x = 0", "may have no value"),
        ("while v:\n    invariant(lambda k: True, j=→Nat)", "no parameter `j`"),
        ("while v:\n    invariant(→v > 0)", "expected a lambda"),
        ("while v:\n    invariant(lambda: True, decreases=→lambda k: k)", "not a ghost"),
        ("→requires(lambda: True)", "public method"),
    ],
)
def test_heap_code(refused, code, message):
    refused(HEAP, code, message)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("return pure(→self.p.value == s.n)", "heap code"),
        ("return →points_to(self.p, s.n) * (s.n > 0)", "multiplied"),
        ("return →points_to(self.p, s.n) and pure(True)", "truth"),
        ("return →points_to(self.p)", "missing"),
        ("return exists(lambda a, b: pure(→a < b))", "these types"),
        ("return exists(lambda a: pure(True), a=→float)", "`float`"),
        ("→return s.n > 0", "expected an assertion"),
    ],
)
def test_layouts(refused, code, message):
    refused(LAYOUT, code, message)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("→self.left.p.value = v", "only call the methods"),
        ("return →self.left.n", "only call the methods"),
        ("→self.left = self.right", "cannot be assigned"),
        ("→self.left.add(None)", "cannot be a value of type None"),
    ],
)
def test_composites(refused, code, message):
    refused(COMPOSITE, code, message)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("class A(Model):\n    x: →float", "`float`"),
        ("class A(Model):\n    x: →list", "`list`"),
        ("class A(Model):\n    x: →tuple[list[int], ...]", "mutable items"),
        ("class A(Model):\n    x: →dict[set[int], int]", "cannot be a member or a key"),
        ("class A(Model):\n    x: →'Missing'", "Missing"),
        ("→class A(Model):\n    x: int", "no public methods"),
        ("class A(Model):\n    def f(self, →v): pass", "needs a type"),
        ("class A(Model):\n    def f(self, *→vs: int): pass", "*args"),
        ("class A(Model):\n    →async def f(self): pass", "plain `def`"),
        ("class A(Model):\n    →def f(): pass", "no `self`"),
        ("class A(Model):\n    →def __setattr__(self, k, v): pass", "__setattr__"),
        ("class A(Model):\n    →def f(self) -> set[int]: return [1]", "can return"),
        (
            "from functools import cache\nclass A(Model):\n    @cache\n    →def f(self): pass",
            "plain",
        ),
        ("class A(Counter):\n    def invariant(self):\n        →self.n = 1", "cannot be assigned"),
        ("→class A(Heap):\n    p: Cell", "no model"),
        ("→class A(Heap, model=int): pass", "subclass of Model"),
        ("→class A(Heap, model=Counter):\n    p: Cell", "no layout"),
        ("class A(Heap, model=Counter):\n    p: →int", "must be a Cell"),
        ("→class A(Heap, model=Counter):\n    def layout(self, s): pass", "lacks the method"),
        ("class A(Heap, model=Counter):\n    →def layout(self): pass", "layout(self, s)"),
        ("@commutes(Counter.add, Counter.add)\n→def c(s): pass", "three parameters"),
        ("@commutes(Counter.add, Counter.add)\ndef c(s, a, b): return →a.w", "has no `w`"),
        ("@commutes(Counter.add, Counter.add)\ndef c(s, a, b): →s.n += 1", "cannot be assigned"),
        ("@→commutes(Counter.add, len)\ndef c(s, a, b): pass", "two public methods"),
    ],
)
def test_declarations(refused, code, message):
    refused(COUNTER, code, message, indent=0)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("→def add(self, w): pass", "same parameters"),
        ("def add(self, v: →bool): pass", "has type int"),
        ("def add(self, v): pass\n→def more(self): pass", "has no method `more`"),
    ],
)
def test_a_heap_matches_its_model(refused, code, message):
    refused(CELLS + "    def layout(self, s): return pure(True)\n", code, message, indent=4)


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("return self._forever(v)", "recursive"),
        ("return " + "+".join(["v"] * 300), "nested"),
        ("return " + "+".join(["v"] * 30_000), "nested"),
        ("return " + "(" * 500 + "v" + ")" * 500, "nested"),
        ("return " + "abs(" * 95 + "v" + ")" * 95, "limit"),
        ("".join(f"if {i} in self.s: self.n += 1\n" for i in range(30)), "paths"),
        ("for i in range(100):\n for j in range(100):\n  for k in range(100): v = k", "steps"),
        ("for i in range(100):\n for j in range(5): self.n += v", "limit"),
        ("#" * 1_000_001 + "\npass", "larger than the limit"),
    ],
    ids=range(9),
)
def test_limits(write_spec, code, message):
    with pytest.raises(SpecError, match=message):
        load([write_spec(MODEL + textwrap.indent(code, " " * 8))])


def test_heap_code_has_a_limit_on_paths(write_spec):
    code = "".join(f"if v > {i}: self.p.value += 1\nv = self.p.value\n" for i in range(10))
    with pytest.raises(SpecError, match="paths"):
        load([write_spec(HEAP + textwrap.indent(code, " " * 8))])


@pytest.mark.parametrize("default", ["2", "True"])
def test_a_heap_has_its_models_defaults(refused, default):
    spec = CELLS.replace("v: int", "v: int = 1")
    code = f"def layout(self, s): return points_to(self.p, s.n)\ndef add(self, →v={default}): pass"
    refused(spec, code, "defaults to 1 in the model", indent=4)
