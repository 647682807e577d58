(** A loop with an invariant and a variant, and a helper with a triple of its own. *)
From Heapbridge Require Import Prover.Check Checker.Obligations Bridge.Heaps Spec.Notations.
From Heapbridge Require Import Facts.All Logic.Tactics.
Require Import Generated.Tally.Definitions.

Lemma drop_first W x self e first node q : includes (defined Tally_structure) W →
  eval e self = DVal (VLoc first) →
  triple (procedure_table W) (Call x "Tally._drop_first" [self]) e
    (first ~~> VLoc node \* node ~~> q)
    (λ o, \[o = Normal (assign x (DVal VNone) e)] \* first ~~> q).
Proof. intros HW Hself. xstep. rewrite Hself. xsteps. xsimpl. Qed.

Theorem by_hand : implements Tally_structure Tally_clear "Tally.clear".
Proof.
  ximplements. intros W HW first n _ _. xsteps.
  xloop (Z.lt_wf 0) (λ n e, \[e 0%N = DVal (VLoc first)] \*
                            holds (predicate_table W) "Tally.layout" [DVal (VLoc first); DInt n]).
  { xsimpl. }
  clear n. intros n e. xpull. intros Hself. xunfold "Tally.layout". xpull. intros p.
  xunfold "marks". xpull. intros Hp.
  destruct p as [| | |node| |]; try discriminate Hp; xeval; xpull.
  - intros _. xsteps. xfold "Tally.layout". xsimpl. xfold "marks". xsimpl.
  - intros Hn q. xsteps. xapp (drop_first W); [exact HW|]. intros o ->. xeval. xsteps.
    xfold "Tally.layout". xsimpl. lia.
Qed.
