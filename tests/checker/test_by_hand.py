"""The program logic proves obligations from the definitions that heapbridge generates."""

import json
import shutil
from pathlib import Path

import pytest

FOLDER = Path(__file__).parent / "by_hand"


def hand_written_statuses(heapbridge, spec):
    report = json.loads(heapbridge("verify", spec, "--format", "json").stdout)
    obligations = report["structures"][0]["obligations"]
    return {o["subject"]: o["status"] for o in obligations if o["hand_written"]}


@pytest.mark.sweep
def test_the_proofs_by_hand_are_accepted(heapbridge):
    statuses = hand_written_statuses(heapbridge, FOLDER / "tally.py")
    assert statuses == dict.fromkeys(["layout", "increment", "decrement", "clear"], "proved")


def test_a_proof_fails_on_wrong_code(heapbridge, write_spec):
    right = (FOLDER / "tally.py").read_text("utf-8")
    spec = write_spec(right.replace("alloc(self.first.value)", "alloc(None)"))
    shutil.copy(FOLDER / "Tally_increment_soundness.v", spec.parent)
    assert hand_written_statuses(heapbridge, spec)["increment"] in ("unknown", "refuted")


def test_xsimpl_cancels_in_any_order_and_leaves_the_rest(coq):
    coq(r"""
    From Heapbridge Require Import Logic.Simplification.
    Section entailments.
      Context (P Q R : hprop) (a b : loc) (v w : val).
      Goal (P \* \[]) \* Q \* R ==> R \* (Q \* P). Proof. xsimpl. Qed.
      Goal \[] ==> \[1 = 1] \* \[]. Proof. xsimpl. Qed.
      Goal P \* Q \* \Top ==> \Top \* Q \* \Top. Proof. xsimpl. Qed.
      Goal (\exists x, \[x = v] \* a ~~> x) \* P ==> P \* a ~~> v. Proof. xsimpl. assumption. Qed.
      Goal a ~~> v \* b ~~> w ==> \exists x y, b ~~> x \* a ~~> y. Proof. xsimpl. Qed.
      Goal P ==> Q → R \* P ==> Q \* R. Proof. intros H. xsimpl. exact H. Qed.
      Goal \[False] ==> P. Proof. xpull. intros []. Qed.
      Goal P \* Q ==> P. Proof. Fail solve [xsimpl]. Abort.
      Goal a ~~> v ==> a ~~> v \* a ~~> v. Proof. Fail solve [xsimpl]. Abort.
    End entailments.
    """)
