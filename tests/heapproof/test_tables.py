"""Hash tables whose buckets are Python collections are proved with no hints."""

from pathlib import Path

import pytest

from bridge import verify
from bridge.results import Kind, Status

SPEC = Path(__file__).parents[1] / "specs" / "plain" / "buckets.py"


@pytest.mark.sweep
@pytest.mark.parametrize("name", ["HashSet", "IntSet", "Sharded"])
def test_every_pair_is_exact(name, tmp_path):
    report = verify(f"{SPEC}:{name}", out=tmp_path)
    assert report.ok, str(report)
    assert all(pair.exact for pair in report.structure(name).pairs)


def test_a_table_with_no_small_heap_is_satisfiable_by_its_constructor(tmp_path):
    report = verify(f"{SPEC}:Striped", out=tmp_path)
    assert report.ok, str(report)
    rules = {one.kind: one.rule for one in report.structure("Striped").obligations}
    assert rules[Kind.SATISFIABLE] == "a new object"


@pytest.mark.sweep
@pytest.mark.parametrize(
    ("name", "old", "new"),
    [
        ("HashSet", "        self._size += 1\n", ""),
        ("HashSet", "[[] for _ in range(n)]", "[[]] * n"),
        ("IntSet", "del bucket[i]", "del bucket[0]"),
        ("Sharded", "self._shard(key)[key] = value", "self.shards[0][key] = value"),
        ("Striped", "return x in self.stripes[hash(x) % 64]", "return x in self.stripes[0]"),
    ],
)
def test_a_fault_is_refuted(name, old, new, write_spec, tmp_path):
    text = SPEC.read_text()
    assert text.count(old) == 1
    report = verify(f"{write_spec(text.replace(old, new))}:{name}", out=tmp_path / "out")
    assert Status.REFUTED in {one.status for one in report.structure(name).obligations}
