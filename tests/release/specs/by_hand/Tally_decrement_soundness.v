(** A call that is entered, and a failure at a null address. *)
From Heapbridge Require Import Logic.Tactics.
Require Import Generated.Tally.Definitions.

Theorem by_hand : implements Tally_structure Tally_decrement "Tally.decrement".
Proof.
  ximplements. intros W HW first n Hn _.
  xunfold "Tally.layout". xpull. intros p.
  xunfold "marks". xpull. intros Hp.
  destruct p as [| | |node| |]; try discriminate Hp; xeval; xpull.
  - intros [= ->]%bool_decide_eq_true. xstep. xsteps. xsimpl.
  - intros -> q. xstep. xsteps. xfold "Tally.layout". xsimpl.
Qed.
