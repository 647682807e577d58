"""Composites rest on their parts' theorems, and pairs on disjoint parts on noninterference."""

import re
from pathlib import Path

import pytest
from specimens import DIAL, GAUGE, result, unproved

from bridge import generate, verify
from bridge.pipeline import noninterference, proof_search
from bridge.pipeline.workers import Stopped
from bridge.report import render

EXAMPLE = Path(__file__).parents[2] / "examples/composites"

GENERATED_IMPORTS = r"From Generated Require Import[\w\s.]*?\.\n"
PARTS = f"""{GAUGE}{DIAL}

class Fuse(Model):
    spare: int
    used: Nat

    def invariant(self):
        return self.used <= self.spare

    def blow(self) -> Nat:
        if self.used == self.spare:
            raise ValueError
        self.used += 1
        return self.used

    def count(self) -> Nat:
        return self.used


class FuseBox(Heap, model=Fuse):
    limit: Cell
    total: Cell

    def layout(self, s):
        return points_to(self.limit, s.spare) * points_to(self.total, s.used)

    def blow(self) -> Nat:
        if self.total.value == self.limit.value:
            raise ValueError
        self.total.value = self.total.value + 1
        return self.total.value

    def count(self) -> Nat:
        return self.total.value


class Twin(Heap):
    left: FuseBox
    right: FuseBox

    def blow_left(self) -> Nat:
        return self.left.blow()

    def blow_right(self) -> Nat:
        return self.right.blow()
"""

NESTED = f"""{PARTS}

class Panel(Heap):
    unused: FuseBox
    twin: Twin
    dial: Dial

    def trip(self) -> Nat:
        self._tick()
        return self.twin.blow_left()

    def other(self) -> Nat:
        return self.twin.blow_right()

    def lower(self) -> None:
        self.dial.down()

    def echo(self, n: int) -> int:
        if n < 0:
            raise ValueError
        return n

    def _tick(self) -> None:
        self.dial.up()
"""


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


@pytest.fixture(scope="module")
def nested_out(tmp_path_factory):
    """The relations share a cache, since only the pairs differ."""
    return tmp_path_factory.mktemp("nested")


def apart(structure):
    return {frozenset((p.first, p.second)) for p in structure.pairs if p.rule == "noninterference"}


def test_two_stacks_with_a_move_verify_and_the_report_names_the_rules(out):
    report = verify(EXAMPLE, out=out)
    assert unproved(report) == {}
    stacks = report.structure("TwoStacks")
    assert apart(stacks) == {frozenset(("put", "take")), frozenset(("put", "ready"))}
    assert stacks.pair("put", "take").condition.python == "len(s.outbox.items) > 0"
    assert stacks.pair("put", "move").rule == "sound commutativity"
    for kind in ("soundness", "capture"):
        assert "parts' " in result(report, f"TwoStacks: {kind} of move").rule
        assert "parts' " not in result(report, f"SizedStack: {kind} of push").rule
    text = render(report, "text")
    assert "capture    proved from the parts' theorems: put, move, take, ready" in text
    assert text.count("# by noninterference") == 2


@pytest.mark.parametrize("relation", ["commute", "agree", "left-mover", "right-mover"])
def test_nested_twin_and_untouched_parts_in_every_relation(write_spec, nested_out, relation):
    report = verify(write_spec(NESTED), out=nested_out, relation=relation)
    assert unproved(report) == {}
    panel = report.structure("Panel")
    pairs = [("trip", "other"), ("other", "lower")]
    pairs += [("echo", name) for name in ("trip", "other", "lower", "echo")]
    assert apart(panel) == set(map(frozenset, pairs))
    assert all(pair.exact and not pair.condition.is_raw for pair in panel.pairs)
    # Both calls can fail, which matters only to the paper's own relation.
    assert (panel.pair("trip", "other").condition.python == "True") == (relation != "commute")
    assert "parts' " not in result(report, "Panel: capture of echo").rule


@pytest.mark.sweep
def test_the_theorem_rests_on_the_papers_and_runs_no_code_of_the_parts(write_spec, out, coq):
    generate(write_spec(PARTS), out=out)
    listed = re.findall(r"^(?!Heapbridge/)\S+\.v$", (out / "_CoqProject").read_text(), re.MULTILINE)
    files = sorted(listed, key=lambda path: path.startswith("Twin/"))
    text = "".join((out / path).read_text() for path in files)
    text = re.sub(GENERATED_IMPORTS, "", text)
    coq(f'{text}Redirect "{out / "used"}" Print Opaque Dependencies Twin_blow_left_blow_right.\n')
    used = set(re.findall(r"^(?:\w+\.)*(\w+)", (out / "used.out").read_text(), re.MULTILINE))
    assert {"noninterference", "captured_by_parts", "FuseBox_blow_soundness_lemma"} <= used
    assert used.isdisjoint({"sound_commutativity", "exact_raw"})
    assert "DoAccess" in (out / "FuseBox/certificates/blow_soundness.v").read_text()
    assert "DoAccess" not in (out / "Twin/certificates/blow_left_blow_right.v").read_text()


def test_a_part_is_touched_even_if_the_model_does_not_show_it(write_spec, out):
    spec = PARTS + "\n    def glance(self) -> None:\n        self.left.count()\n"
    twin = verify(write_spec(spec), out=out, only="Twin.glance").structure("Twin")
    assert twin.ok
    assert apart(twin) == {frozenset(("glance", "blow_right"))}


def sabotage_search(monkeypatch):
    monkeypatch.setattr(noninterference, "touched_parts", lambda *args: [])


def sabotage_time(monkeypatch):
    sabotage_disjointness(monkeypatch)
    monkeypatch.setattr(proof_search, "pair_by_noninterference", lambda *args: Stopped("too slow"))


def sabotage_disjointness(monkeypatch):
    """Only Coq is left to notice that a pair shares a part."""
    monkeypatch.setattr(noninterference, "separated", lambda pair: pair.structure)
    monkeypatch.setattr("bridge.pipeline.scheduler.separated", lambda o: len(o.methods) == 2)


@pytest.mark.parametrize("sabotage", [sabotage_search, sabotage_time, sabotage_disjointness])
def test_a_failed_attempt_gives_way_to_the_ordinary_proof(write_spec, out, monkeypatch, sabotage):
    sabotage(monkeypatch)
    report = verify(write_spec(PARTS), out=out, only="Twin.blow_left.blow_left")
    twin = report.structure("Twin")
    pair = twin.pair("blow_left", "blow_left")
    assert report.ok and not twin.warnings
    assert (pair.rule, pair.condition.python) == ("sound commutativity", "False")


def test_a_hand_written_proof_need_not_rest_on_the_parts(write_spec, out):
    spec, only = write_spec(PARTS), "Twin.blow_left.blow_right"
    first = verify(spec, out=out, only=only)
    again = verify(spec, out=out, only=only)
    assert again.checked == 0
    assert apart(first.structure("Twin")) == apart(again.structure("Twin")) != set()

    folders = ["FuseBox/certificates", "FuseBox", "Twin/certificates", "Twin"]
    text = "".join((out / folder / "layout_unambiguous.v").read_text() for folder in folders)
    definitions = "From Generated Require Import FuseBox.Definitions Twin.Definitions.\n"
    text = re.sub(GENERATED_IMPORTS, definitions, text)
    write_spec(f"{text}Definition by_hand := Twin_layout_unambiguous.", "Twin_layout_unambiguous.v")
    report = verify(spec, out=out, only=only)
    assert report.ok
    assert report.structure("Twin").pair("blow_left", "blow_right").rule == "sound commutativity"
