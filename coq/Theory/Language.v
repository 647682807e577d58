(** The statements of the concrete language as the paper's programs.

    A statement fails on a heap if any of its runs fails, is stuck or never ends. *)
From Heapbridge Require Export Lang.Execution Theory.Capture.

Definition program_of (table : procedures) (s : stmt) (e : env) : program :=
  λ h k, exec table s e h (λ o _, o ≠ Failed) ∧ ∃ o, run table s e h o k.

Section language.
  Context (table : procedures) (s : stmt) (e : env).

  Lemma program_of_succeeds h (Q : hprop) :
    exec table s e h (λ o k, o ≠ Failed ∧ Q k) →
    sufficient (program_of table s e) h ∧ program_of table s e h ==> Q.
  Proof.
    intros Hexec. split.
    - destruct (exec_has_run _ _ _ _ _ Hexec) as (o & k & ?). exists k. split; [|by exists o].
      apply (exec_mono _ _ _ _ _ _ Hexec). by intros ?? [? _].
    - intros k (_ & o & Hrun). by apply (exec_run _ _ _ _ _ _ _ Hexec Hrun).
  Qed.

  Lemma program_of_fails h :
    exec table s e h (λ o _, o = Failed) → ¬ sufficient (program_of table s e) h.
  Proof.
    intros Hfails (k & Hsafe & o & Hrun).
    exact (exec_run _ _ _ _ _ _ _ Hsafe Hrun (exec_run _ _ _ _ _ _ _ Hfails Hrun)).
  Qed.

  Theorem program_of_frames : frames (program_of table s e).
  Proof.
    intros h (_ & Hsafe & _) h' Hh'. apply program_of_succeeds.
    apply (exec_mono _ _ _ _ _ _ (exec_frame _ _ _ _ _ h' (exec_strongest _ _ _ _ _ Hsafe) Hh')).
    intros o ? (k & Hrun & ? & ->). split; [exact (exec_run _ _ _ _ _ _ _ Hsafe Hrun)|].
    exists k. split; [split; [done|by exists o]|done].
  Qed.

  Corollary program_of_acts_locally : acts_locally (program_of table s e).
  Proof. apply frames_acts_locally, program_of_frames. Qed.

  (** The third condition of capture follows from the first two. *)
  Theorem program_of_captured `{Abstraction X A} :
    within_footprint A (program_of table s e) → stays_in_purview A (program_of table s e) →
    captures A (program_of table s e).
  Proof. apply frames_captures, program_of_frames. Qed.
End language.
