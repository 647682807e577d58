import re
from pathlib import Path

import pytest
from specimens import DIAL, GAUGE, result, unproved

from bridge import solver, verify
from bridge.driver.toolchain import Toolchain
from bridge.errors import ToolError
from bridge.report import render

MANUAL = (Path(__file__).parents[2] / "docs/by-hand.md").read_text()
PROOF = re.search(r"```coq\n(.*?)```", MANUAL, re.DOTALL)[1]
LABEL = "Gauge: invariant of up"


@pytest.fixture
def run(write_spec, tmp_path):
    return lambda text=GAUGE: verify(write_spec(text), out=tmp_path / "out", only="Gauge.up.up")


def test_an_unknown_result_says_how_to_write_its_proof(run, monkeypatch, tmp_path):
    monkeypatch.setattr(solver, "prove", lambda *args: None)
    report = run()
    guide = result(report, LABEL).guide
    assert Path(guide.path) == tmp_path / "Gauge_up_invariant.v"
    assert guide.skeleton.partition("Proof.")[0] == PROOF.partition("Proof.")[0]
    assert f"To prove it by hand, create {guide.path}" in render(report, "text")


def test_a_proof_is_used_marked_kept_and_never_stale(run, write_spec, tmp_path):
    file = write_spec(PROOF, "Gauge_up_invariant.v")
    report = run()
    assert report.ok
    assert result(report, LABEL).hand_written == str(file)
    assert "proved with a hand-written proof: up" in render(report, "text")
    assert file.read_text() == PROOF
    assert "Written/Gauge_up_invariant.v" in (tmp_path / "out/_CoqProject").read_text()
    assert run().checked == 0

    assert unproved(run(GAUGE.replace("+= 1", "-= 1")))[LABEL] == "refuted"

    file.write_text(PROOF.replace("Qed.", "Admitted."))
    report = run()
    assert unproved(report) == {LABEL: "unknown", "Gauge: pair up, up": "blocked"}
    assert "does not pass the audit" in result(report, LABEL).reason


def test_a_proof_about_other_definitions_is_rejected(write_spec, tmp_path):
    write_spec(
        """
        From Heapbridge Require Import Bridge.Heaps.
        Require Import Generated.Dial.Definitions.
        Definition implements (S : structure) (m : method) (p : string) := True.
        Theorem by_hand : implements Dial_structure Dial_up "Dial.up". Proof. exact I. Qed.
        """,
        "Dial_up_soundness.v",
    )
    report = verify(write_spec(GAUGE + DIAL), out=tmp_path / "out")
    assert "has type" in result(report, "Dial: soundness of up").reason
    assert result(report, "Dial: pair up, down").status == "blocked"
    assert result(report, "Dial: pair down, down").status == "proved"


def test_a_false_claim_is_not_proved_by_hiding_a_switched_off_check(tmp_path):
    report = verify(Path(__file__).parent / "specs" / "unguarded", out=tmp_path, timeout=10)
    [claim] = report.structure("Gauge").claims
    assert claim.status in ("unknown", "refuted")
    assert claim.counterexample or "Gauge_claim_always_up_low.v:5: `Unset Guard" in claim.reason


def test_a_rejection_by_coqchk_names_the_file_and_is_not_forgotten(run, tmp_path, monkeypatch):
    assert run().ok
    checker = tmp_path / "coqchk.sh"
    checker.write_text("echo '  checking cst:Batches.Batch1.Gauge_up_up'; echo Type error; exit 1")
    monkeypatch.setattr(Toolchain, "checker", lambda toolchain: ("sh", str(checker)))
    with pytest.raises(ToolError, match=r"coqc accepted Gauge/up_up\.v, but coqchk .* Type error"):
        verify(tmp_path / "spec.py", out=tmp_path / "out", only="Gauge.up.up", recheck=True)
    assert run().reused == 0
