"""The worked example: transactions on a plain class, under a lock manager that asks the guards."""

import runpy
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

import bridge

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module")
def guards(tmp_path_factory):
    out = tmp_path_factory.mktemp("out")
    spec = EXAMPLES / "plain" / "linked_spec.py"
    report = bridge.verify(spec, out=out, only="LinkedQueue", conditions="all", timeout=300)
    assert report.ok, str(report)
    (out / "guards.py").write_text(report.render("python"), "utf-8")
    return SimpleNamespace(**runpy.run_path(str(out / "guards.py")))


@pytest.fixture
def example(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES / "lock_manager")
    yield SimpleNamespace(**runpy.run_path(str(EXAMPLES / "lock_manager" / "simulate.py")))
    for name in ("linked", "manager"):
        del sys.modules[name]


def test_every_outcome_is_serial_and_more_knowledge_means_fewer_conflicts(example, guards):
    read_write, by_arguments, by_results = (
        example.tally(policy)
        for policy in (
            example.read_write({"__contains__"}),
            example.by_arguments(guards, example.STRUCTURE),
            example.by_results(guards, example.STRUCTURE),
        )
    )
    assert (read_write[1], by_arguments[1], by_results[1]) == (0, 0, 0)
    assert read_write[0] > by_arguments[0] > by_results[0] > 0


@pytest.mark.parametrize(
    "pair", [("enqueue", "enqueue"), ("dequeue", "dequeue"), ("__contains__", "dequeue")]
)
def test_a_guard_made_too_weak_is_caught(example, guards, pair):
    honest = example.by_results(guards, example.STRUCTURE)

    def too_weak(earlier, later):
        return (earlier.method, later.method) == pair or honest(earlier, later)

    assert example.tally(too_weak)[1] > 0
