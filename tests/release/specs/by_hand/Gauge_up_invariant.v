From Heapbridge Require Import Prover.Check Bridge.Models Terms.Notations Facts.All.
Require Import Generated.Gauge.Definitions.

Theorem by_hand : keeps_invariant Gauge_model Gauge_up.
Proof.
  intros [|[[| |level| | |]| | |] []] [|] s' r Hvalid Hargs [= <- <-];
    unfold valid_state in *; simpl in *; rewrite ?andb_false_r in Hvalid; try done.
  rewrite !andb_true_r, Z.leb_le in *. split; [lia|done].
Qed.
