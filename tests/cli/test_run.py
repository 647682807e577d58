"""`heapbridge run`."""

from pathlib import Path

import pytest
from click.testing import CliRunner

from bridge.cli import heapbridge

ROOT = Path(__file__).parents[2]
PAPER = ROOT / "examples/paper"


def run(spec, *args):
    return CliRunner().invoke(heapbridge, ["run", str(spec), *args])


def test_it_shows_the_state_and_the_heap_after_each_call():
    ran = run(PAPER / "stack.py", "LinkedStack", "push(7)", "pop()")
    assert ran.exit_code == 0
    assert ran.output.splitlines()[4:] == [
        "push(v=7) returns None",
        "  state: s.items = [7]",
        "  heap:",
        "    self.top @1 -> @2  # changed",
        "             @2 -> (7, None)  # new",
        "pop() returns 7",
        "  state: s.items = []",
        "  heap:",
        "    self.top @1 -> None  # changed",
    ]


def test_it_starts_from_the_fields_that_are_given():
    ran = run(PAPER, "CountedStack", "push(v=True)", "size", "--state", "s.stack.items=[1, (2,)]")
    assert "state: s.stack.items = [True, 1, (2,)], s.count.n = 1" in ran.output
    assert "size() returns 1" in ran.output


def test_a_model_runs_without_a_heap():
    ran = run(PAPER, "TwoSet", "add(1)", "add(True)", "add(3)")
    assert ran.output.endswith("add(v=3) returns None\n  state: s.items = {1, True}\n")


def test_a_failure_has_its_line_and_ends_the_run():
    ran = run(PAPER / "stack.py", "LinkedStack", "pop()", "push(1)")
    assert ran.exit_code == 1
    assert "stack.py:42:13: raise IndexError" in ran.output
    assert "The model fails too." in ran.output
    assert "push" not in ran.output


def test_a_departure_from_the_model_is_pointed_out():
    ran = run(ROOT / "tests/specs/wrong/forgets_the_floor.py", "Underflowing", "decr()")
    assert ran.exit_code == 1
    assert "state: none" in ran.output
    assert "The model returns None and leaves s.n = 0." in ran.output


@pytest.mark.parametrize(
    ("args", "message"),
    [
        (["Nothing"], "no Heap or Model named 'Nothing'"),
        (["SlotSet", "add(1"], "not a Python expression"),
        (["SlotSet", "1 + 1"], "is not a call"),
        (["SlotSet", "put(1)"], "its methods are add(v: Elem), rem(v: Elem), mem(v: Elem)"),
        (["SlotSet", "add()"], "does not fit add(v: Elem)"),
        (["SlotSet", "add(1, v=2)"], "does not fit add(v: Elem)"),
        (["SlotSet", "add(None)"], "v must have type Elem"),
        (["SlotSet", "add(print(1))"], "print(1) is not a value"),
        (["SlotSet", "--state", "size=1"], "the fields are items: set[Elem]"),
        (["SlotSet", "--state", "items=[1]"], "items must have type set[Elem]"),
        (["SlotSet", "--state", "items={1, 2, 3}"], "meets the invariant of TwoSet"),
    ],
)
def test_a_bad_request_is_explained_before_anything_runs(args, message):
    ran = run(PAPER / "two_set.py", *args)
    assert ran.exit_code == 2
    assert message in ran.output
    assert "at the start" not in ran.output
