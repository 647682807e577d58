(** Straight-line code: unfold the layout, run the statements, and fold it again. *)
From Heapbridge Require Import Logic.Tactics.
Require Import Generated.Tally.Definitions.

Theorem by_hand : implements Tally_structure Tally_increment "Tally.increment".
Proof.
  ximplements. intros W HW first n Hn _.
  xunfold "Tally.layout". xpull. intros p.
  xsteps. intros node. xsteps.
  xfold "Tally.layout". xsimpl.
  xfold "marks". replace (n + 1 - 1)%Z with n by lia. xsimpl. lia.
Qed.
