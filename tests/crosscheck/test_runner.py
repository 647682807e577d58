"""Both rounds through the real command, where nothing is at fault."""

import json
from pathlib import Path

import pytest
from specimens import DIAL, GAUGE

from bridge import api
from bridge.crosscheck import experiments, semantics
from bridge.pipeline.cross_validation import Validation

SPECS = Path(__file__).parent / "specs"


@pytest.mark.sweep
def test_the_deep_round_agrees_and_leaves_no_litter(heapbridge, tmp_path):
    options = "--examples", 12, "--seed", 5, "--format", "json", "--relation", "agree"
    ran = heapbridge("crosscheck", SPECS / "assorted.py", *options)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    report = json.loads(ran.stdout)
    assert (report["ok"], report["disagreements"], report["seed"]) == (True, [], 5)
    assert {kind for kind, n in report["counts"].items() if n <= 10} == {"skipped", "stateless"}
    assert [path.name for path in tmp_path.iterdir()] == ["build"]
    assert heapbridge("crosscheck", SPECS / "assorted.py", *options).stdout == ran.stdout


def test_the_counts_are_stored_until_the_code_changes(write_spec, tmp_path, monkeypatch):
    ran = []

    def spy_on(module, name):
        real = getattr(module, name)
        monkeypatch.setattr(module, name, lambda *args: ran.append(name) or real(*args))

    def verified(text):
        ran.clear()
        return api.verify(write_spec(text), out=tmp_path / "out").cross_validation

    spy_on(semantics, "questions")
    spy_on(experiments, "experiments")
    first = verified(GAUGE + DIAL)
    assert ran == ["questions", "experiments"]
    assert all(first.counts[kind] for kind in ("semantics", "translation", "inside", "outside"))
    assert verified(f"# A comment.\n{GAUGE}{DIAL}") == first
    assert ran == []
    # The translation is as it was, which is just what must be checked.
    verified(GAUGE.replace("+= 1", "+= 2 - 1") + DIAL)
    assert "experiments" in ran


def test_an_edit_of_a_heap_method_repeats_only_what_runs_it(write_spec, tmp_path, monkeypatch):
    real, ran = Validation._in_workers, set()

    def verified(text, out="out"):
        ran.clear()
        return api.verify(write_spec(text), out=tmp_path / out).cross_validation

    def noting(validation, listed):
        ran.update(one.subject for one in listed)
        return real(validation, listed)

    monkeypatch.setattr(Validation, "_in_workers", noting)
    verified(GAUGE + DIAL)
    everything = set(ran)
    edited = GAUGE + DIAL.replace("value + 1", "value + 2\n        self.p.value -= 1")
    counted = verified(edited)
    assert everything - ran == {"Gauge.up", "Gauge.down", "Dial.down with down"}
    assert counted == verified(edited, out="fresh")
    verified(edited.replace("+= 1", "+= 2 - 1"))
    assert ran == everything


def test_too_few_examples_are_refused(heapbridge):
    ran = heapbridge("crosscheck", SPECS, "--examples", 0)
    assert ran.returncode == 2
    assert "at least 1" in ran.stderr


def test_a_method_that_exits_merely_fails(write_spec, tmp_path):
    spec = """
        from bridge import Model

        class Fuse(Model):
            load: int

            def add(self) -> None:
                if self.load > 0:
                    raise SystemExit(1)
                self.load += 1
    """
    validated = api.verify(write_spec(spec), out=tmp_path / "out").cross_validation
    assert validated.gaps == ()
    assert validated.counts["translation"] and validated.counts["outside"]
