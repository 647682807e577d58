(** Two readings of one heap follow the same cells, by induction on one of the numbers. *)
From Heapbridge Require Import Logic.Tactics.
Require Import Generated.Tally.Definitions.

Section marks.
  Context W (HW : includes (defined Tally_structure) W) (h : heap).
  Notation marks n p := (extension (holds (predicate_table W) "marks" [DInt n; DVal p]) h).

  Lemma marks_inversion n p : marks n p →
    p = VNone ∧ n = 0%Z ∨ ∃ node q, p = VLoc node ∧ (0 < n)%Z ∧ h !! node = Some q ∧
    marks (n - 1) q.
  Proof using HW.
    intros H. xunfold "marks" in H. apply extension_hpure in H as [Hp H].
    destruct p as [| | |node| |]; try discriminate Hp; revert H; xeval.
    - intros (? & ? & [_ [= ->]%bool_decide_eq_true] & _). by left.
    - intros [?%Z.ltb_lt [q [??]%extension_hsingle]%extension_hexists]%extension_hpure.
      right. by exists node, q.
  Qed.

  Lemma marks_agree n : ∀ n' p, marks n p → marks n' p → n = n'.
  Proof using HW.
    induction (Z.lt_wf 0 n) as [n _ IH]. intros n' p H%marks_inversion H'%marks_inversion.
    destruct H as [[-> ->]|(node & q & -> & ? & ? & Hq)], H' as [[? ->]|(? & ? & ? & ? & ? & Hq')];
      simplify_eq; [done|].
    enough (n - 1 = n' - 1)%Z by lia. eapply IH; [lia|done..].
  Qed.
End marks.

Theorem by_hand : unambiguous Tally_structure.
Proof.
  xunambiguous. intros W HW first n _ n' _ _ _ h H H'.
  xunfold "Tally.layout" in H. apply extension_hexists in H as [p [??]%extension_hsingle].
  xunfold "Tally.layout" in H'. apply extension_hexists in H' as [p' [??]%extension_hsingle].
  simplify_eq. by erewrite (marks_agree W HW h n n').
Qed.
