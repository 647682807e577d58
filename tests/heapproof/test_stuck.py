"""Wrong code and wrong annotations are reported at their line, in the user's names."""

from pathlib import Path

import pytest
from specimens import result

from bridge import frontend, heapproof, verify

ROOT = Path(__file__).parents[2]
LIST_SET = ROOT / "examples/structures/list_set.py"
TREE_SET = ROOT / "examples/structures/tree_set.py"
WALKS = ROOT / "tests/specs/heaps/walks.py"


@pytest.fixture
def edited(write_spec):
    def edit(spec, old, new):
        text = spec.read_text(encoding="utf-8")
        assert text.count(old) == 1
        return write_spec(text.replace(old, new))

    return edit


@pytest.mark.parametrize(
    ("spec", "method", "old", "new", "reason", "line", "in_goal"),
    [
        (WALKS, "Stated.size", "n == len(seen))", "n == len(seen) + 1)",
         "invariant is not established", "invariant(", "segment(seen, p, p)"),
        (WALKS, "Stated.size", "n == len(seen))", "n == 0)",
         "invariant is not preserved", "invariant(", "s.items == seen + rest"),
        (WALKS, "Stated.size", "rest: segment(seen, first, p)", "rest: segment(seen, first, first)",
         "invariant is not preserved", "invariant(", "chain(rest[1:], q)"),
        (WALKS, "Stated.has", " and v not in seen)", ")",
         "invariant is too weak", "return False", "missing: v not in s.items"),
        (WALKS, "Stated.has", "lambda rest: len(rest)", "lambda seen: len(seen)",
         "that this loop ends", "while p is not None", "v != rest[0]"),
        (WALKS, "Stepping.add", "            k -= 1\n", "",
         "that this loop ends", "while k > 0", "k > 0"),
        (TREE_SET, "TreeSet.add", "items | {v}, result", "items, result",
         "`ensures` is not established", "ensures(", "missing: v in items"),
        (TREE_SET, "TreeSet.add", "tree(items, p))", "tree(items, p) * pure(v > 0))",
         "`requires` is not established", "requires(", "missing: v > 0"),
        (TREE_SET, "TreeSet.add", "_insert(left, v)", "_insert(p, v)",
         "that this recursion ends", "_insert(p, v)", "v < key"),
        (LIST_SET, "ListSet.remove", "free(p)\n", "free(p)\n                p.value = None\n",
         "live cell", "p.value = None", "missing: points_to(p, _)"),
    ],
)  # fmt: skip
def test_the_search_says_where_it_is_stuck(edited, spec, method, old, new, reason, line, in_goal):
    name, method = method.split(".")
    structures = [loaded.structure for loaded in frontend.load([edited(spec, old, new)])]
    (structure,) = [structure for structure in structures if structure.name == name]
    stuck = heapproof.prove_method(structure, structure.model.method(method))
    assert reason in stuck.reason
    assert line in stuck.span.text
    assert in_goal in stuck.goal


@pytest.mark.parametrize(
    ("spec", "method", "old", "new"),
    [
        (LIST_SET, "ListSet.contains", "x, p = p.value", "x, _ = p.value"),
        (LIST_SET, "ListSet.contains", "is not None:\n            x, p",
         "is not None and p.value[1] is not None:\n            x, p"),
        (TREE_SET, "TreeSet.add", "(key, self._insert(left, v), right)",
         "(key, left, self._insert(right, v))"),
    ],
    ids=["never ends", "skips the last node", "wrong side"],
)  # fmt: skip
def test_a_wrong_traversal_is_refuted_and_blocks_its_pairs(
    edited, tmp_path, spec, method, old, new
):
    report = verify(edited(spec, old, new), out=tmp_path / "out", only=method)
    name, method = method.split(".")
    soundness = result(report, f"{name}: soundness of {method}")
    assert soundness.status == "refuted"
    assert soundness.counterexample is not None
    pairs = [p for p in report.structures[0].pairs if method in (p.first, p.second)]
    assert {pair.status for pair in pairs} == {"blocked"}
