"""The program logic proves obligations from the definitions that heapbridge generates."""

from pathlib import Path

import pytest

from bridge import frontend
from bridge.emit.definitions import write_definitions
from bridge.emit.plans import make_plans
from bridge.ir.structures import Relation

FOLDER = Path(__file__).parent / "by_hand"
DEFINITIONS = "Require Import Generated.Tally.Definitions."


def with_definitions(proof, spec=FOLDER / "tally.py"):
    structures = [loaded.structure for loaded in frontend.load([spec])]
    (plan,) = make_plans(structures, Relation.COMMUTE)
    code = f"From Heapbridge Require Import Spec.Notations.\n{write_definitions(plan).code}"
    return proof.replace(DEFINITIONS, code)


@pytest.mark.parametrize("proof", sorted(FOLDER.glob("*.v")), ids=lambda path: path.stem)
def test_a_proof_by_hand_has_no_assumptions(coq, proof):
    output = coq(with_definitions(proof.read_text("utf-8")) + "Print Assumptions by_hand.")
    assert "Closed under the global context" in output


def test_the_same_proof_fails_on_wrong_code(coq, write_spec):
    right = (FOLDER / "tally.py").read_text("utf-8")
    spec = write_spec(right.replace("alloc(self.first.value)", "alloc(None)"))
    coq(with_definitions((FOLDER / "increment.v").read_text("utf-8"), spec), accepts=False)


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
