"""Runs of heap code: their ends, their places and their allocations."""

import pytest

from bridge import frontend
from bridge.interpreter import Ending, run, runs
from bridge.ir.values import FALSE, TRUE, Address

ROOT = Address(1)
SPEC = """
from bridge import Cell, Heap, Model, alloc, free, points_to

class Number(Model):
    n: int

    def go(self, k: int) -> None:
        pass

class Holder(Heap, model=Number):
    p: Cell

    def layout(self, s):
        return points_to(self.p, s.n)

    def go(self, k: int):
"""


@pytest.fixture
def program(write_spec):
    def load(body):
        text = SPEC + "".join(f"        {line}\n" for line in body.split("\n"))
        return frontend.load([write_spec(text)])[0].structure.heap

    return load


def once(code, k=0, held=0):
    return run(code, code.methods["go"], [ROOT, k], {ROOT: held})


def test_loops_follow_break_continue_and_else(program):
    code = program(
        "total = 0\n"
        "while k > 0:\n"
        "    k -= 1\n"
        "    if k % 2:\n"
        "        continue\n"
        "    if k == 100:\n"
        "        break\n"
        "    total += k\n"
        "else:\n"
        "    self.p.value = total\n"
        "return total"
    )
    assert (once(code, 7).result, once(code, 7).cells) == (12, {ROOT: 12})
    assert (once(code, 103).result, once(code, 103).cells) == (102, {ROOT: 0})


@pytest.mark.parametrize(
    ("body", "ending", "cause", "line"),
    [
        ("q = alloc(1)\nfree(q)\nreturn q.value", Ending.FAULTED, "which was freed", "q.value"),
        ("q = alloc(1)\nfree(q)\nfree(q)  # again", Ending.FAULTED, "free of @2", "again"),
        ("self.p.value.value = 1", Ending.FAULTED, "store to None", "self.p.value.value"),
        ("x = 1\nraise KeyError(k)", Ending.RAISED, "KeyError", "raise"),
        ("self.p.value = 1 // k", Ending.RAISED, "zero", "1 // k"),
    ],
)
def test_a_failure_has_its_cause_and_line(program, body, ending, cause, line):
    ran = once(program(body), held=None)
    assert ran.failed
    assert ran.ending is ending
    assert cause in ran.cause
    assert line in ran.span.text


def test_the_given_heap_is_left_alone(program):
    code, cells = program("self.p.value = alloc(k)"), {ROOT: 0}
    ran = run(code, code.methods["go"], [ROOT, 5], cells)
    assert (cells, ran.cells) == ({ROOT: 0}, {ROOT: Address(2), Address(2): 5})


def test_allocation_may_reuse_a_freed_or_a_dangling_address(program):
    code = program("q = alloc(1)\nfree(q)\nr = alloc(2)\nreturn r is q, r is self.p.value")
    every = list(runs(code, code.methods["go"], [ROOT, 0], {ROOT: Address(7)}))
    assert (every[0].result, every[0].reused) == ((FALSE, FALSE), ())
    assert {ran.result for ran in every} == {(a, b) for a in (TRUE, FALSE) for b in (TRUE, FALSE)}
    assert len({ran.allocated for ran in every}) == len(every) == 5


@pytest.mark.parametrize(
    "body",
    [
        "while True:\n    pass",
        "while k != 50:\n    k = (k + 2) % 21",
        "while self.p.value != 2:\n    self.p.value = 1 - self.p.value",
        "n = 0\nwhile k == 0:\n    n += 1\nreturn n",
        "return self.go(1 - k)",
    ],
)
def test_a_repeated_configuration_proves_that_a_run_never_ends(program, body):
    ran = once(program(body))
    assert ran.ending is Ending.LOOPS
    assert not ran.failed
    assert "while" in ran.span.text or "self.go" in ran.span.text


@pytest.mark.parametrize(
    "body",
    [
        "while k != 10**9:\n    k += 1",
        "n = 0\nwhile k == 0:\n    n += 1\n    m = n\n    k = m // 10**9",
        "while self.p.value < 10**9:\n    self.p.value += 1",
        "k = 2\nwhile k != 3:\n    k *= k",
        "if k < 10**9:\n    self.go(k + 1)",
    ],
)
def test_running_out_of_fuel_proves_nothing(program, body):
    ran = once(program(body))
    assert ran.ending is Ending.OUT_OF_FUEL
    assert not ran.failed
