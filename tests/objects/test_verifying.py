"""Plain classes, from the command line to Coq's verdict."""

import json
from pathlib import Path

import pytest

HERE = Path(__file__).parent
BOUNDED = """
from bridge import Model, Nat, abstraction

class Tank:
    def __init__(self, size, label=None):
        if size == 0:
            raise ValueError("a tank has room")
        self.room = size

    def fill(self):
        if self.room == 0:
            raise OverflowError
        self.room -= 1
        return self

    def describe(self):
        return f"{self.room:.1f}"

class Room(Model):
    left: Nat

    def fill(self):
        assert self.left > 0
        self.left -= 1
        return self

def meant(size: int):
    return GIVEN

@abstraction(given=meant)
def as_room(tank: Tank) -> Room:
    return Room(left=tank.room)
"""


@pytest.fixture
def verified(heapbridge):
    def verify(*specs):
        finished = heapbridge("verify", *specs, "--format", "json")
        return finished.returncode, json.loads(finished.stdout)["structures"]

    return verify


def statuses(structure):
    return {one["kind"]: one["status"] for one in structure["obligations"]}


def test_a_constructor_may_fail_for_some_arguments(verified, write_spec):
    status, (tank,) = verified(write_spec(BOUNDED.replace("GIVEN", "size >= 0")))
    assert status == 0
    assert statuses(tank).items() >= {("constructor", "proved"), ("reachable", "proved")}
    assert tank["not_covered"] == ["describe"]


def test_a_constructor_that_gives_no_valid_state_is_refuted(verified, write_spec):
    status, (tank,) = verified(write_spec(BOUNDED.replace("GIVEN", "size >= -1")))
    assert status == 1
    assert statuses(tank).items() >= {("constructor", "refuted"), ("reachable", "blocked")}


def test_coq_accepts_proofs_from_hints(verified):
    _, (readings,) = verified(HERE.parent / "specs" / "plain" / "hinted.py")
    assert {one["status"] for one in readings["obligations"]} == {"proved"}


def test_a_typed_class_needs_no_spec(verified):
    status, structures = verified(f"{HERE / 'typed_classes.py'}:Turnstile")
    assert status == 0
    assert [one["name"] for one in structures] == ["Turnstile"]
