"""Each way for heap code to go wrong, planted in an example."""

import json
import pickle
from pathlib import Path

import pytest

from bridge import frontend, refutation
from bridge.results import Finding

TESTS = Path(__file__).parents[1]
EXAMPLES = TESTS.parent / "examples"
COUNTER, STACK = EXAMPLES / "paper/counter.py", EXAMPLES / "paper/stack.py"
LIST_SET, TREE_SET = EXAMPLES / "structures/list_set.py", EXAMPLES / "structures/tree_set.py"
UNUSUAL = TESTS / "specs/layouts/unusual.py"
WALK = "            x, p = p.value\n"


@pytest.fixture
def edited(write_spec):
    def load(path, target, old="", new=""):
        text = path.read_text()
        assert old in text
        name, method = target.split(".")
        loaded = frontend.load([write_spec(text.replace(old, new))])
        structure = next(one.structure for one in loaded if one.structure.name == name)
        return structure, structure.model.method(method)

    return load


@pytest.mark.parametrize(
    ("path", "target", "old", "new", "kind", "state", "line"),
    [
        (COUNTER, "CellCounter.decr", "i >= 0", "i > 0", Finding.WRONG_STATE, "1", "if i > 0"),
        (COUNTER, "CellCounter.decr", "i >= 0", "i >= -1", Finding.BROKEN_LAYOUT, "0", "= i"),
        (STACK, "LinkedStack.pop", "return v", "return q", Finding.WRONG_RESULT, "[1]", "return q"),
        (
            STACK,
            "LinkedStack.pop",
            'raise IndexError("pop from an empty stack")',
            "return 0",
            Finding.MISSING_FAILURE,
            "[]",
            "return 0",
        ),
        (
            STACK,
            "LinkedStack.pop",
            "return v",
            "return p.value[0]",
            Finding.USE_AFTER_FREE,
            "[1]",
            "return p.value[0]",
        ),
        (
            STACK,
            "LinkedStack.peek",
            "return None",
            "pass",
            Finding.UNEXPECTED_FAILURE,
            "[]",
            "p.value[0]",
        ),
        (
            LIST_SET,
            "ListSet.contains",
            WALK,
            "            x, _ = p.value\n",
            Finding.NEVER_ENDS,
            "{1}",
            "while",
        ),
        (
            LIST_SET,
            "ListSet.contains",
            f"while p is not None:\n{WALK}",
            f"while p is not None and p.value[1] is not None:\n{WALK}",
            Finding.WRONG_RESULT,
            "{1}",
            "return False",
        ),
        (
            TREE_SET,
            "TreeSet.add",
            "(key, self._insert(left, v), right)",
            "(key, left, self._insert(right, v))",
            Finding.BROKEN_LAYOUT,
            "{1}",
            "p.value = (key, left",
        ),
    ],
)
def test_a_fault_is_named_with_a_smallest_case_and_its_line(
    edited, path, target, old, new, kind, state, line
):
    found = refutation.refute_method(*edited(path, target, old, new))
    assert (found.kind, found.state[0][1]) == (kind, state)
    assert line in found.span.text


@pytest.mark.parametrize(
    ("path", "target", "old", "new", "expected"),
    [
        (
            COUNTER,
            "CellCounter.incr",
            "self.p.value + 1",
            "self.p.value + (2 if 3 * self.p.value + 7 == 22962970 else 1)",
            "s.n = 7654321",
        ),
        (
            COUNTER,
            "CellCounter.read",
            "return self.p.value",
            "return self.p.value - (self.p.value % 1000 == 617) * (self.p.value // 1000 == 4321)",
            "s.n = 4321617",
        ),
        (
            TREE_SET,
            "TreeSet.contains",
            "if v == key:",
            "if v == key and not (left and left.value[2] and key - left.value[0] == 5000011):",
            "returns False",
        ),
        (
            UNUSUAL,
            "Digits.incr",
            "if low == 36",
            "if low == 36 and 2 * high != 2469134",
            "(1234567, 36)",
        ),
    ],
)
def test_the_solver_finds_one_bad_integer_in_millions(edited, path, target, old, new, expected):
    assert expected in refutation.refute_method(*edited(path, target, old, new)).as_text()


def test_a_fault_at_the_fifth_node_is_found(edited):
    counted = f"n = 0\n        while p is not None and n < 4:\n            n += 1\n{WALK}"
    wrong = edited(LIST_SET, "ListSet.contains", f"while p is not None:\n{WALK}", counted)
    assert refutation.refute_method(*wrong).state[0][1].count(",") == 4


def test_a_fault_that_needs_an_address_to_be_reused_is_found(edited):
    reusing = "r = alloc(0)\n        free(r)\n        return None if r is p else v"
    found = refutation.refute_method(*edited(STACK, "LinkedStack.pop", "return v", reusing))
    assert "alloc returns @2, an address that was in use before" in found.as_text()


@pytest.mark.parametrize(
    ("path", "target"),
    [(STACK, "LinkedStack.pop"), (TREE_SET, "TreeSet.add"), (UNUSUAL, "Pooled.push")],
)
def test_right_code_has_no_counterexample_and_no_leak(edited, path, target):
    assert refutation.refute_method(*edited(path, target)) is None
    assert refutation.find_leak(*edited(path, target)) is None


def test_a_slow_loop_is_not_taken_for_an_endless_one(edited):
    slow = "k = 10**6\n        while k:\n            k -= 1\n        return self.p.value"
    method = edited(COUNTER, "CellCounter.read", "return self.p.value", slow)
    assert refutation.refute_method(*method) is None


def test_a_leak_is_found_but_refutes_nothing(edited):
    method = edited(STACK, "LinkedStack.pop", "free(p)", "pass")
    leak = refutation.find_leak(*method)
    assert leak.summary == "pop leaks a cell, holding (1, None)"
    assert "self.top.value = q" in leak.span.text
    assert [box.note for box in leak.traces[1].heap.boxes] == ["changed", "leaked"]
    assert refutation.refute_method(*method) is None


def test_a_counterexample_is_plain_data_that_can_be_drawn(edited):
    wrong = "alloc((v, self.top.value))", "alloc((v, None))"
    found = refutation.refute_method(*edited(STACK, "LinkedStack.push", *wrong))
    assert pickle.loads(pickle.dumps(found)) == found
    data = json.loads(json.dumps(found.as_json()))
    assert (data["state"], data["arguments"]) == ({"s.items": "[1]"}, {"v": "1"})
    root, node = data["heap"]
    assert (root["root"], root["slots"][0]["targets"]) == ("self.top", [node["address"]])
    assert [trace["state"]["s.items"] for trace in data["traces"]] == ["[1, 1]", "[1]"]
