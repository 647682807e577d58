"""Loop invariants and contracts in the spec file of a plain class."""

from pathlib import Path

import pytest

from bridge import heapproof
from bridge.frontend import load

SPEC = (Path(__file__).parents[1] / "specs" / "plain" / "hinted.py").read_text()


def edited(old, new):
    assert old in SPEC
    return SPEC.replace(old, new)


@pytest.fixture
def search(write_spec):
    def prove(text, name):
        (loaded,) = load([write_spec(text)])
        (method,) = [one for one in loaded.structure.model.methods if one.name == name]
        return heapproof.prove_method(loaded.structure, method)

    return prove


@pytest.mark.parametrize("name", ["reverse", "weight", "doubled", "keep"])
def test_a_hint_gives_a_proof(search, name):
    assert not isinstance(search(SPEC, name), heapproof.Stuck)


@pytest.mark.parametrize(
    ("name", "old", "new", "reason"),
    [
        ("reverse", "values(done)[::-1]", "values(done)", "not preserved"),
        ("weight", "total == 3 * step", "total == 3 * step + 1", "not established"),
        ("keep", "before[: max(n, 0)]", "before", "not established"),
    ],
)
def test_a_wrong_hint_is_blamed(search, name, old, new, reason):
    text = edited(old, new)
    stuck = search(text, name)
    assert reason in stuck.reason
    assert stuck.span.line > text[: text.index("@loop_invariant")].count("\n")


def test_two_names_of_one_object_share_its_fields(write_spec):
    hint = "assert self.head is node\n    assert values(node) == values(self.head)\n    passed = []"
    (loaded,) = load([write_spec(edited("passed = between(self.head, node)", hint))])
    assert len(loaded.structure.heap.predicates) == 2


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("def weighing(total,", "→def weighing(sum,", "no variable `sum`"),
        ("weight)\ndef weighing", "weight, loop=2)\n→def weighing", "has no loop 2"),
        ("doubled)\ndef doubling", "weight)\n→def doubling", "two hints"),
        ("assert total == 3 * step", "→return total == 3 * step", "cannot `return`"),
        ("assert total == 2 * sum(passed)", "→node.value = 0", "must not change"),
    ],
)
def test_a_faulty_hint_is_refused(refused, old, new, message):
    refused(edited(old, new), message)


def test_a_contract_must_mark_the_call(refused):
    text = edited("result = yield", "result = node").replace("def first", "→def first")
    refused(text, "does not mark the call")
