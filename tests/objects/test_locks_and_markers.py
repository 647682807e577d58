"""A class that is its own model may take locks, and test for markers."""

import textwrap

import pytest

from bridge import verify
from bridge.errors import SpecError
from bridge.frontend import load

HEAD = """
import threading
from dataclasses import dataclass, field
from typing import Any

_MISSING = object()
"""

ROUTES = """
class C:
    def __init__(self):
        self._lock = threading.Lock()
        self.next: dict[int, set[int]] = {}
        self.cost: dict[int, int | None] = {}

    def link(self, u: int, v: int):
        with self._lock:
            self.next.setdefault(u, set()).add(v)

    def forget(self, u: int) -> bool:
        with self._lock:
            return self.cost.pop(u, _MISSING) is not _MISSING
"""


@pytest.fixture
def spec(write_spec):
    return lambda text, more="": f"{write_spec(HEAD + text + textwrap.indent(more, '    '))}:C"


def test_locks_and_markers_leave_the_conditions_of_the_bare_code(spec, tmp_path):
    report = verify(spec(ROUTES), out=tmp_path / "out")
    structure = report.structure("C")
    assert (report.ok, structure.warnings) == (True, ())
    assert [pair.condition.python for pair in structure.pairs] == [
        "True",
        "True",
        "a.u != b.u or a.u not in s.cost",
    ]


def test_a_dataclass_may_take_its_reentrant_lock_twice(spec):
    text = """
@dataclass(slots=True)
class C:
    n: int = 0
    _lock: Any = field(default_factory=threading.RLock, init=False, compare=False)

    def read(self) -> int:
        with self._lock:
            return self.n

    def bump(self):
        with self._lock:
            self.n = self.read() + 1
"""
    (loaded,) = load([spec(text)])
    model = loaded.structure.model
    assert ([f.name for f in model.fields], len(model.methods), loaded.uncovered) == (["n"], 2, ())


@pytest.mark.parametrize(
    ("method", "why"),
    [
        ("def f(self):\n with self._lock: self.link(1, 2)", "while it is held"),
        ("def f(self):\n with self._lock, self._lock: pass", "while it is held"),
        ("def f(self): self._lock.acquire()", "not supported on a lock"),
        ("def f(self): self._lock = None", "_lock"),
        ("def f(self):\n with self.cost: pass", "this `with` is not supported"),
        ("def f(self):\n with self._lock as held: pass", "this `with` is not supported"),
        ("def f(self, k: int): return self.cost.get(k, _MISSING)", "cannot be a marker"),
        ("def f(self, k: int): self.cost[k] = _MISSING", "marker made by `object()` cannot"),
        ("def f(self, v: Any): return v is _MISSING", "cannot be told from a marker"),
        ("def f(self, v: int = _MISSING): return v is _MISSING", "leaves out `v`"),
    ],
)
def test_what_is_not_followed_gets_a_warning(spec, method, why):
    (loaded,) = load([spec(ROUTES, method)])
    ((warning, _),) = loaded.uncovered
    assert "C.f" in warning
    assert why in warning


@pytest.mark.parametrize(
    "making",
    [
        "if safe: self._lock = threading.Lock()",
        "self._lock = threading.Lock()\n        if safe == 987654: self._lock = None",
        "self._lock = threading.Lock(); self._lock.acquire()",
        "self._lock = threading.RLock()\n        if safe == 987654: self._lock = threading.Lock()",
    ],
)
def test_the_constructor_must_leave_a_free_lock(spec, making):
    text = ROUTES.replace("self._lock = threading.Lock()", making)
    with pytest.raises(SpecError, match="free lock in `_lock`"):
        load([spec(text.replace("__init__(self)", "__init__(self, safe: int = 0)"))])


BY_HAND = """
class C:
    def __init__(self):
        self._lock = threading.Lock()
        self.n = 0

    def bump(self) -> int:
        self._lock.acquire()
        try:
            self.n += 1
            return self.n
        finally:
            self._lock.release()
"""
VIEWED = """
from bridge import Model, abstraction

class Count(Model):
    n: int
    def bump(self) -> int:
        self.n += 1
        return self.n

@abstraction
def view(c: C) -> Count:
    return Count(n=c.n)
"""


@pytest.mark.parametrize("view", ["", VIEWED])
def test_acquire_before_a_try_that_releases_is_a_with(spec, view, tmp_path):
    assert verify(spec(BY_HAND + view), out=tmp_path / "out").ok
    for old, new in ("self.n += 1", "self.bump()"), ("self._lock.release()", "pass"):
        with pytest.raises(SpecError, match="lock"):
            load([spec(BY_HAND.replace(old, new) + view)])
