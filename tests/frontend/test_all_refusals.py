"""One run reports every refusal, and nothing that merely follows from another."""

import pytest

from bridge.errors import SpecError
from bridge.frontend import load
from bridge.report.as_github import render_error

SPEC = """
import math
from dataclasses import dataclass
from bridge import *

@dataclass
class Item:
    price: float  # refused
    blob: bytes  # refused

class Shop(Model):
    rate: float  # refused
    stock: dict[str, Item]
    tags: set[int]
    log: list[int]

    def __init__(self):
        self.rate, self.stock, self.tags = 0.5, {}, set()
        self.log = ()  # refused

    def invariant(self):
        return self.rate > 0 and len(self.log) < 5

    def _half(self, n):
        return n / 2  # refused

    def buy(self, n: int, weight: float) -> int:  # refused
        cost = self.rate * n + weight
        half = self._half(n)
        self.log.append(cost + half)
        tag = self.tags.pop()  # refused
        if math.isqrt(n) > tag:  # refused
            input(n)  # refused
        with self.lock:  # refused
            self.log.sort(key=abs, cmp=1)  # refused
        return tag

    def name(self, key):  # refused
        return key.upper()

class Other(Model):
    items: list[int]

    def all(self):
        return self.items  # refused

    def mean(self):
        return 1.5  # refused

class Fine(Model):
    n: int

    def up(self):
        self.n += 1

@commutes(Fine.up, Fine.up)
def one(s, a, b):
    return s.m > 0  # refused

@commutes(Fine.up, Fine.up)
def two(s, a, b):
    return s.n > 0.5  # refused
"""


@pytest.fixture
def error(write_spec):
    with pytest.raises(SpecError) as caught:
        load([write_spec(SPEC)])
    return caught.value


def test_each_refusal_is_found_at_its_line(error):
    marked = [n for n, line in enumerate(SPEC.split("\n"), 1) if line.endswith("# refused")]
    assert [one.span.line for one in error.each] == marked, str(error)
    assert all(one.hint for one in error.each)


def test_each_is_printed_and_annotated(error):
    assert str(error).count("hint: ") == len(error.each)
    assert len(render_error(error).splitlines()) == len(error.each)


@pytest.mark.parametrize(
    ("code", "hint"),
    [
        ("return print(n)", "statement of its own"),
        ("log.log(10, n)", "statement of its own"),
        ("time.time()", "as a parameter"),
        ("heappush([], n)", "min(...)"),
        ("ceil(n)", "rounds up"),
        ("text.split()", "tuple or a record"),
    ],
)
def test_familiar_calls_get_their_own_rewrite(write_spec, code, hint):
    spec = f"""
        import logging, time
        from heapq import heappush
        from math import ceil
        from bridge import Model
        log = logging.getLogger()
        class M(Model):
            def f(self, n: int, text: str): {code}
    """
    with pytest.raises(SpecError) as caught:
        load([write_spec(spec)])
    assert hint in caught.value.hint
