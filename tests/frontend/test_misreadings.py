"""Classes that build or compare other objects than their fields say. `→` marks the refused line."""

import sys
import textwrap
from contextlib import nullcontext
from pathlib import Path

import pytest

from bridge.errors import SpecError
from bridge.frontend import load
from bridge.ir.evaluate import evaluate
from bridge.ir.values import FALSE, TRUE

MISREAD = Path(__file__).parents[1] / "specs/misread"
HEADER = """
from collections import Counter, OrderedDict, defaultdict
from dataclasses import InitVar, dataclass, field
from typing import Generic, TypeVar
from bridge import *
TABLE = [1]
STEP = 1
"""
BODY = """
    a: list[int]
    b: list[int]
    d: dict[int, int]
    n: Nat
    limit = 3

    def f(self):
        self.n += self.limit + len(TABLE) + STEP
"""
START = "self.a, self.b, self.d, self.n = [], [], {}, 0"


def spec(members, before="", bases="Model"):
    members = textwrap.indent(members.replace("START", START), "    ")
    return f"{HEADER}{before}\nclass M({bases}):{BODY}\n{members}\n"


@pytest.fixture
def refused(write_spec):
    def check(text, message):
        with pytest.raises(SpecError, match=message) as caught:
            load([write_spec(text.replace("→", ""))])
        assert caught.value.hint
        if "→" in text:
            assert caught.value.span.line == text[: text.index("→")].count("\n") + 1

    return check


@pytest.mark.parametrize(
    ("name", "line", "message"),
    [
        ("counter_in_a_dict_field", 15, "puts a Counter in `counts`"),
        ("one_list_two_fields", 11, "`a` and `b` the same object"),
        ("own_equality", 9, "`__eq__` does not plainly compare"),
        ("shadowed_constant", 12, "can set `limit`"),
    ],
)
def test_misread_files_are_refused(name, line, message):
    with pytest.raises(SpecError, match=message) as caught:
        load([MISREAD / f"{name}.py"])
    assert caught.value.span.line == line


def test_true_is_one():
    (loaded,) = load([MISREAD / "bool_against_int.py"])
    bump = loaded.structure.model.method("bump")
    assert [evaluate(bump.updates[1], [on, 0]) for on in (TRUE, FALSE)] == [1, 0]


@pytest.mark.parametrize(
    ("statements", "message"),
    [
        ("→self.b = self.a", "same object"),
        ("if k == 12345:\n    xs = self.a\n    →self.b = xs or []", "same object"),
        ("xs = [[]] * 2\n→self.a, self.b = xs", "same object"),
        ("→self.a = TABLE", "same object"),
        ("if k > 999:\n    →self.d = OrderedDict()", "OrderedDict"),
        ("self.d = (lambda: defaultdict(int))()", "defaultdict"),
        ("self.n = k / 2", "float"),
        ("self.n = -1", "-1"),
        ("self.a = [True]", "True"),
        ("del self.n", "unset"),
        ("if k > 999:\n    →self.limit = k", "can set `limit`"),
        ("→type(self).limit = k", "can set `limit`"),
        ("→setattr(self, 'limit', k)", "can set `limit`"),
        ("→vars(self).update(more)", "can set `limit`"),
        ("→self.f = lambda: None", "can set `f`"),
        ("→global STEP\nSTEP = k", "can set `STEP`"),
        ("TABLE.append(k)", "changes a constant"),
    ],
)
def test_constructors(refused, statements, message):
    body = textwrap.indent(f"START\n{statements}", "    ")
    if "xs = [[]]" in statements:
        body = body.replace("→", "")
    refused(spec(f"def __init__(self, k: int = 0, **more):\n{body}"), message)


@pytest.mark.parametrize(
    ("before", "bases", "members", "message"),
    [
        ("@dataclass", "Model", "e: dict[int, int] = field(default_factory=Counter)", "Counter"),
        ("", "Model", "→e: dict[int, int] = Counter()", "Counter"),
        ("@dataclass", "Model", "def __post_init__(self):\n    →self.a = self.b", "same object"),
        ("@dataclass", "Model", "e: int = field(default=0, compare=False)", "__eq__"),
        ("", "Model", "def __new__(cls, **k): return 1\ndef __init__(self): pass", "gives a int"),
        ("", "Model", "def __init__(self): START\ndef invariant(self): return self.n", "invariant"),
        ("", "Model", "@classmethod\ndef of(cls, x):\n    →return cls(a=x, b=x)", "same object"),
        ("class D:\n    def __set__(self, o, v): pass", "Model", "→e: int = D()", "descriptor"),
        ("", "Model", "→def __getattr__(self, name): return 0", "__getattr__"),
        ("class B:\n    →def __eq__(self, o): return True", "B, Model", "", "__eq__"),
        ("", "Model", "→def __eq__(self, o): return self.a == o.a", "__eq__"),
        ("", "Model", "→def __ne__(self, o): return False", "__ne__"),
        ("", "Model, dict", "", "inherits from `dict`"),
        (
            "class Meta(type(Model)):\n    def __call__(cls): pass",
            "Model, metaclass=Meta",
            "",
            "metaclass",
        ),
        (
            "def patch(cls):\n    def start(self):\n        →self.limit = 1\n"
            "    cls.__init__ = start\n    return cls\n@patch",
            "Model",
            "",
            "can set `limit`",
        ),
    ],
)
def test_other_ways_to_build_or_intercept(refused, before, bases, members, message):
    refused(spec(members, before, bases), message)


@pytest.mark.parametrize(
    ("before", "members"),
    [
        ("", "def __init__(self): START"),
        ("", "def __init__(self, a=None, n=0):\n    START\n    self.a, self.n = a or [], n"),
        ("", "def __init__(self, a, *more, **rest):\n    START\n    self.a = list(a)"),
        ("", "def __init__(self, size):\n    START\n    self.a = [0] * size\n    self.name = 'x'"),
        ("", "def __init__(self, **k):\n    print(k)\n    super().__init__(**k)"),
        ("", "def __init__(self, n: int):\n    START\n    self.n = n\n    while n < 0: pass"),
        ("", "made = 0\ndef __init__(self):\n    START\n    M.made += 1"),
        ("@dataclass", "k: InitVar[int] = 0\ndef __post_init__(self, k): self.a = self.a[:k]"),
        ("", "e: list[int] = field(default_factory=list)\ndef __repr__(self): return ''"),
        (
            "",
            "def __eq__(self, o):\n    if not isinstance(o, M): return NotImplemented\n"
            "    return (self.a, self.b) == (o.a, o.b) and o.d == self.d and self.n == o.n",
        ),
    ],
)
def test_harmless_classes_are_accepted(write_spec, before, members):
    (loaded,) = load([write_spec(spec(members, before))])
    assert bool(loaded.constructions) != ("__eq__" in members)
    assert not loaded.uncovered


def test_a_heap_cannot_share_a_cell(refused):
    heap = "class H(Heap, model=M):\n    p: Cell\n    q: Cell\n    def f(self): pass\n"
    heap += "    def layout(self, s): return pure(True)\n"
    refused(spec("") + heap + "    →def __init__(self): self.p = self.q = alloc(0)", "same object")


@pytest.mark.parametrize("start", ["alloc(alloc(0))", "alloc(alloc(-1))", "alloc(0)"])
def test_a_heap_starts_with_its_layout(write_spec, start):
    text = f"""
        from bridge import *
        class M(Model):
            n: Nat
            def f(self): pass
        class H(Heap, model=M):
            p: Cell
            def __init__(self): self.p = {start}
            def f(self): pass
            def layout(self, s): return exists(lambda q: points_to(self.p, q) * points_to(q, s.n))
    """
    is_right = start == "alloc(alloc(0))"
    with nullcontext() if is_right else pytest.raises(SpecError, match="no valid state"):
        load([write_spec(text)])


def test_special_methods_that_are_no_operations_get_a_warning(write_spec, heapbridge):
    path = write_spec(spec("def __len__(self): return self.n"))
    ran = heapbridge("verify", path, "--timeout", "300")
    assert ran.returncode == 0
    assert "`__len__` is not an operation of M" in ran.stdout + ran.stderr


@pytest.mark.parametrize(
    ("members", "message"),
    [
        ("→e: set[int | bool]", "True is the same as 1"),
        ("def g(self, p: bool):\n    →self.d[p] = 1", "True is the same as 1"),
        ("def g(self, p: set[bool]):\n    →return p <= set(self.a)", "True is the same as 1"),
        ("def g(self, p: list[bool]):\n    →return p == self.a", "True is the same as 1"),
        ("def g(self):\n    →return (self.a + [True]).count(1)", "booleans and integers"),
        ("def g(self):\n    return self.a[0] if self.a else False", "result of `g`"),
        ("e: int | bool\ndef g(self): self.e = True", "field `e`"),
        ("e: Elem\ndef g(self): self.e = True\ndef h(self): self.e = 1", "field `e`"),
    ],
)
def test_booleans_among_integers(refused, members, message):
    refused(spec(members), message)


@pytest.mark.parametrize(
    ("start", "double", "members"),
    [
        ("T = 0", "T = (T, T)", "def g(self): return T"),
        ("T = 0", "T = (T, T)", "def g(self): self._h()\ndef _h(self, x=T): pass"),
        ("T = int", "T = tuple[T, T]", "e: T"),
        ("T = int", "T = tuple[T, T]", "def g(self, v: T): pass"),
        ("T = 0", "T = (T, T)", "e: Elem = T"),
    ],
)
def test_limits_count_shared_parts(refused, start, double, members):
    refused(spec(members, f"{start}\nfor _ in range(60): {double}"), "limit")


def test_a_type_variable_is_any_value_or_its_bound(write_spec):
    before = "T, N = TypeVar('T'), TypeVar('N', bound=int)"
    plain = load([write_spec(spec("e: list[object]\nk: int"))])
    generic = load([write_spec(spec("e: list[T]\nk: N", before, "Model, Generic[T, N]"))])
    assert generic[0].structure.model.fields == plain[0].structure.model.fields


@pytest.mark.skipif(sys.version_info < (3, 12), reason="the syntax is new in Python 3.12")
@pytest.mark.parametrize("future", ["", "from __future__ import annotations"])
def test_type_parameters_and_type_statements(write_spec, future):
    modern = f"""
        {future}
        from bridge import *
        type Pair[A] = tuple[A, Count]
        type Count = Nat

        class M[T](Model):
            e: list[Pair[T]]
            def f[K: int](self, v: T, k: K) -> Count: return 0
    """
    plain = """
        from bridge import *
        class M(Model):
            e: list[tuple[object, Nat]]
            def f(self, v: object, k: int) -> Nat: return 0
    """
    one, other = (load([write_spec(text)])[0].structure.model for text in (modern, plain))
    assert (one.fields, one.methods[0].parameters) == (other.fields, other.methods[0].parameters)
