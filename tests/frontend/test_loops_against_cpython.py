"""Loops and comprehensions over collections of any size mean what they do in CPython."""

import random
import textwrap
from pathlib import Path

import pytest
from random_python import SEEDS
from value_checks import check_methods

from bridge.errors import SpecError
from bridge.frontend import load

TEMPLATE = """
from collections import Counter, deque
from dataclasses import dataclass

from bridge import Model


@dataclass
class Job:
    age: int
    size: int


class Store(Model):
    xs: list[int]
    q: deque[int]
    s: set[int]
    d: dict[int, int]
    c: Counter[int]
    words: list[str]
    groups: dict[int, set[int]]
    jobs: list[Job]
    named: dict[int, Job]

    def run(self, n: int, ys: list[int], e: dict[int, int]):
{body}
"""
BODIES = (Path(__file__).parents[1] / "specs/loop_bodies.txt").read_text().split("\n---\n")


def loaded(body, write_spec):
    print(body, end="\n\n")
    return load([write_spec(TEMPLATE.format(body=textwrap.indent(body, " " * 8)))])[0]


@pytest.mark.parametrize("body", BODIES, ids=range(len(BODIES)))
def test_usual_loops(body, write_spec):
    assert check_methods(loaded(body, write_spec), random.Random(1), 60)


ORDER, SHARED, ITERATED = "order of a set or a dict", "one mutable object", "while it is iterated"
REFUSED = [
    ("for k, v in self.d.items():\n    if v == n:\n        return k", ORDER),
    ("for x in self.s:\n    self.xs.append(x)", ORDER),
    ("t = 0\nfor x in self.s:\n    t = 2 * t + x\nreturn t", ORDER),
    ("t = 0\nfor x in self.s:\n    t += x\n    if t > n:\n        return True", ORDER),
    ("for k in self.d:\n    if k == n:\n        break\n    self.d[k] = 0", ORDER),
    ("for x in self.s:\n    if self.d[x]:\n        return True", ORDER),
    ("a = b = 0\nfor k, v in e.items():\n    if v > a:\n        a, b = v, k\nreturn b", ORDER),
    ("for k, v in e.items():\n    self.d[v] = k", ORDER),
    ("return {v: k for k, v in self.d.items()}", ORDER),
    ("return max(self.d, key=lambda k: self.d[k])", ORDER),
    ("return next(x for x in self.s if x > n)", ORDER),
    ("return [x for x in self.s]", ORDER),
    ("return sum(i * x for i, x in enumerate(self.s))", ORDER),
    ("for k in self.d:\n    if k > n:\n        del self.d[k]", ITERATED),
    ("for k in self.d:\n    self.d[k] = self.d.pop(k)", ITERATED),
    ("for x in self.xs:\n    self.xs.append(x)", ITERATED),
    ("for x in reversed(self.xs):\n    self.xs.remove(x)", ITERATED),
    ("for x in self.s:\n    self.s.discard(x)", ITERATED),
    ("job = Job(0, 0)\nself.jobs = [job for _ in ys]", SHARED),
    ("job = Job(0, 0)\nfor _ in ys:\n    self.jobs.append(job)", SHARED),
    ("self.jobs = [self.named[y] for y in ys]", SHARED),
    ("for job in self.jobs:\n    self.named[n] = job", "shares a mutable object"),
    ("for x in self.xs:\n    pass\nreturn x", "outside the round"),
    ("job = self.jobs[0]\nfor y in ys:\n    self.jobs.pop(0)\nreturn job.age", "rearranges"),
    ("best = None\nfor job in self.jobs:\n    best = job\nreturn best.age", "keep its index"),
    ("while n > 0:\n    n -= 2", "not a constant"),
]


@pytest.mark.parametrize(("body", "reason"), REFUSED, ids=range(len(REFUSED)))
def test_refusals_say_why(body, reason, write_spec):
    with pytest.raises(SpecError, match=reason):
        loaded(body, write_spec)


SOURCES = [
    "x in self.xs", "x in ys", "x in reversed(self.xs)", "i, x in enumerate(self.xs)",
    "i, x in zip(ys, self.xs)", "x in range(len(self.xs))", "x in range(n, 3)", "x in self.s",
    "x in self.d", "x, i in e.items()", "x, i in list(self.d.items())", "x in self.d.values()",
]  # fmt: skip
NUMBERS = ["x", "x", "i", "n", "t", "u", "1", "x + 1", "self.d.get(x, 0)", "self.d[x]", "len(out)"]
TESTS = [
    "N < N", "N >= N", "N == N", "x > t", "t >= x", "N in self.d", "N not in seen", "flag",
    "best is None", "best is None or x > best", "best is None or N <= best",
]  # fmt: skip
STATEMENTS = [
    "t += N", "u -= N", "t = N", "t, u = x, N", "best = x", "best, u = x, N", "t = max(t, N)",
    "u = min(N, u)", "flag = True", "flag = not flag", "flag = flag and (T)", "out.append(N)",
    "out.insert(0, N)", "seen.add(N)", "seen.discard(N)", "self.s.remove(N)", "self.d[x] = N",
    "self.d[N] = N", "self.d[x] += N", "self.d[x] = self.d.get(x, 1) + N", "self.c[x] += N",
    "self.d.pop(N, 0)", "del self.d[x]", "self.d.setdefault(x, N)", "self.xs[x] = N",
    "self.d[x] = max(self.d.get(x, 0), N)", "self.xs[i] += N", "self.groups[x].add(N)",
    "self.groups.setdefault(N, set()).add(x)", "self.named[x].age += N",
]  # fmt: skip
EXITS = ["break", "continue", "return None", "raise ValueError"]


def random_loop(rng):
    def filled(text):
        text = text.replace("(T)", f"({rng.choice(TESTS)})")
        words = text.replace("None", "\0").split("N")
        return "".join(w + rng.choice(NUMBERS) for w in words[:-1]).replace("\0", "None") + words[
            -1
        ].replace("\0", "None")

    def statement():
        text, luck = rng.choice(STATEMENTS), rng.random()
        if luck < 0.55:
            text = f"if {rng.choice(TESTS)}:\n    {rng.choice(EXITS) if luck < 0.15 else text}"
        return filled(text + f"\nelse:\n    {rng.choice(STATEMENTS)}" * (0.45 < luck < 0.55))

    head = f"for {rng.choice(SOURCES)}:"
    if rng.random() < 0.1:
        head = "while i < len(ys) and t < 3:\n    x = ys[i]\n    i += 1"
    elif rng.random() < 0.15:
        head = f"while self.q and t < 3:\n    x = self.q.{rng.choice(['pop', 'popleft'])}()"
    body = "\n".join(statement() for _ in range(rng.randint(1, 3)))
    start = "t, u, i, best, flag, out, seen = 0, n, 0, None, n > 0, [], set()"
    return f"{start}\n{head}\n{textwrap.indent(body, '    ')}\nreturn t, u, best, flag, out, seen"


@pytest.mark.parametrize("seed", SEEDS)
def test_random_loops(seed, write_spec):
    rng, accepted = random.Random(seed), 0
    for _ in range(20):
        try:
            structure = loaded(random_loop(rng), write_spec)
        except SpecError as error:
            assert ORDER in str(error) or ITERATED in str(error)
        else:
            accepted += 1
            check_methods(structure, rng, 30)
    assert accepted >= 8
