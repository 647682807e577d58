(** What [exec] guarantees: consequence, framing, and its agreement with [run]. *)
From Heapbridge Require Export Core.Hprop Lang.Semantics.

Section execution.
  Context (table : procedures).
  Implicit Types (Q R : outcome → heap → Prop) (h k frame : heap).

  Lemma exec_mono s e h Q Q' :
    exec table s e h Q → (∀ o k, Q o k → Q' o k) → exec table s e h Q'.
  Proof.
    intros Hexec. revert Q'. induction Hexec; intros Q' HQ.
    - eapply exec_immediate; eauto.
    - eapply exec_null; eauto.
    - eapply exec_read; eauto.
    - eapply exec_write; eauto.
    - eapply exec_alloc; eauto.
    - eapply exec_free; eauto.
    - eapply exec_seq; eauto.
    - eapply exec_if; eauto.
    - eapply exec_loop; eauto.
    - eapply exec_call; eauto.
  Qed.

  (** * Framing *)

  Definition framed Q frame : outcome → heap → Prop :=
    λ o k, ∃ k0, Q o k0 ∧ k0 ##ₘ frame ∧ k = k0 ∪ frame.

  Lemma exec_frame s e h Q frame :
    exec table s e h Q → h ##ₘ frame → exec table s e (h ∪ frame) (framed Q frame).
  Proof.
    unfold framed.
    induction 1 as [| | |a t e h l Q ? [v Hv]|x t e h Q HQ|a e h l Q ? [v Hv]| | | |];
      intros Hapart.
    - eapply exec_immediate; eauto.
    - eapply exec_null; eauto.
    - eapply exec_read; [done|by apply lookup_union_Some_l|eauto].
    - eapply exec_write; [done|eexists; by apply lookup_union_Some_l|]. rewrite insert_union_l.
      eexists. split_and!; [done| |done].
      apply map_disjoint_insert_l_2; [by eapply map_disjoint_Some_l|done].
    - apply exec_alloc. intros l [??]%lookup_union_None. rewrite insert_union_l.
      eexists. split_and!; [by apply HQ|by apply map_disjoint_insert_l_2|done].
    - eapply exec_free; [done|eexists; by apply lookup_union_Some_l|].
      rewrite delete_union, (delete_notin frame) by (by eapply map_disjoint_Some_l).
      eexists. split_and!; [done|by apply map_disjoint_delete_l|done].
    - eapply exec_seq; [by eauto|intros ?? (? & ? & ? & ->); eauto..].
    - apply exec_if; auto.
    - eapply exec_loop; [by eauto|intros ??? (? & ? & ? & ->); eauto..].
    - eapply exec_call; eauto.
  Qed.

  (** * Runs *)

  Lemma exec_run s e h Q o k : exec table s e h Q → run table s e h o k → Q o k.
  Proof.
    intros Hexec Hrun. revert Q Hexec.
    induction Hrun; intros Q Hexec.
    { destruct Hexec; simplify_eq/=; try done. by destruct s. }
    { destruct Hexec as [s| | |a' t e h l Q ? [v ?]| |a' e h l Q ? [v ?]| | | |];
        [destruct s|..]; by simplify_option_eq. }
    all: inversion Hexec as [| | | | | |s1' s2' e' h' R Q' Hfirst Hnext Hexit| |
                             s' e' h' R Q' Hfirst Hnext Hexit|]; simplify_eq/=; auto.
    - by apply IHHrun2, Hnext, IHHrun1.
    - apply Hexit; [by apply IHHrun|done].
    - by apply IHHrun.
    - eapply IHHrun2, Hnext; [by apply IHHrun1|done].
    - eapply Hexit; [by apply IHHrun|done].
    - by apply (IHHrun (λ o, Q (after_call e x o))).
  Qed.

  (** The strongest postcondition is to be the end of a run. *)
  Lemma exec_strongest s e h Q : exec table s e h Q → exec table s e h (run table s e h).
  Proof.
    induction 1 as [|s a e h Q ? Hnull| | | | |s1 s2 e h R Q Hfirst IH1 _ IH2| |
      s e h R Q Hbody IH1 _ IH2|].
    - eapply exec_immediate; eauto using run_immediate.
    - eapply exec_null; [done..|]. eapply run_fault; [done|by rewrite Hnull].
    - eapply exec_read; eauto using run_read.
    - eapply exec_write; eauto using run_write.
    - eapply exec_alloc; eauto using run_alloc.
    - eapply exec_free; eauto using run_free.
    - eapply exec_seq; [exact IH1| |by eauto using run_seq_exit].
      intros e1 h1 Hrun. eapply exec_mono; [by eapply IH2, exec_run|]. eauto using run_seq.
    - eapply exec_if, exec_mono; eauto using run_if.
    - eapply exec_loop; [exact IH1| |by eauto using run_loop_exit].
      intros o e1 h1 Hrun ?. eapply exec_mono; [eapply IH2; [by eapply exec_run|done]|].
      eauto using run_loop.
    - eapply exec_call, exec_mono; eauto using run_call.
  Qed.

  Lemma exec_inhabited s e h Q : exec table s e h Q → ∃ o k, Q o k.
  Proof.
    induction 1 as [| | | |x t e h Q HQ| |s1 s2 e h R Q _ (o & k & Ho) _ IH Hexit| |
                    s e h R Q _ (o & k & Ho) _ IH Hexit|x f args body e h Q _ _ (o & k & Ho)];
                      eauto.
    - eexists _, _. apply (HQ (fresh (dom h))), (not_elem_of_dom h), is_fresh.
    - destruct o; [by eapply IH|eexists _, _; by apply (Hexit _ _ Ho)..].
    - destruct (after_body o) eqn:?; eauto.
  Qed.

  Lemma exec_has_run s e h Q : exec table s e h Q → ∃ o k, run table s e h o k.
  Proof. by intros ?%exec_strongest%exec_inhabited. Qed.

  (** Local action: where a program is safe, further cells change nothing and stay as they are. *)
  Lemma run_local s e h Q frame o k :
    exec table s e h Q → h ##ₘ frame → run table s e (h ∪ frame) o k →
    ∃ k0, run table s e h o k0 ∧ k0 ##ₘ frame ∧ k = k0 ∪ frame.
  Proof.
    intros Hexec%exec_strongest Hapart.
    exact (exec_run _ _ _ _ _ _ (exec_frame _ _ _ _ _ Hexec Hapart)).
  Qed.
End execution.
