(** Folding and unfolding the named predicates of a spec. *)
From Heapbridge Require Export Logic.Entailment Spec.Assertions.

Lemma denote_mono (m m' : string → list data → hprop) a :
  (∀ name args, m name args ==> m' name args) → ∀ e, denote m e a ==> denote m' e a.
Proof.
  intros Hm. induction a as [| |a IHa b IHb|s x a IH|t a IHa b IHb|]; intros e; simpl; try done.
  - by apply himpl_frame_lr.
  - apply hexists_mono. intros d. apply IH.
  - by destruct (truth e t).
Qed.

Section predicates.
  Context (table : predicates).

  Lemma holds_within_mono n : ∀ n' name args,
    n ≤ n' → holds_within table n name args ==> holds_within table n' name args.
  Proof.
    induction n as [|n IH]; intros n' name args Hle; [by intros h [_ []]|].
    destruct n' as [|n']; [lia|]. simpl. destruct (named name table); [|done].
    apply denote_mono. intros. apply IH. lia.
  Qed.

  Lemma holds_within_holds n name args : holds_within table n name args ==> holds table name args.
  Proof. by exists n. Qed.

  (** An assertion applies finitely many predicates, so one depth serves them all. *)
  Lemma denote_finite a :
    ∀ e, denote (holds table) e a ==> \exists n, denote (holds_within table n) e a.
  Proof.
    induction a as [| |a IHa b IHb|s x a IH|t a IHa b IHb|]; intros e h; simpl.
    - by exists 0.
    - by exists 0.
    - intros (h1 & h2 & [n1 H1]%IHa & [n2 H2]%IHb & ? & ->). exists (n1 + n2).
      apply hstar_intro; [revert H1|revert H2|done];
        apply denote_mono; intros; apply holds_within_mono; lia.
    - intros [d [n ?]%IH]. by exists n, d.
    - destruct (truth e t); [apply IHa|apply IHb].
    - done.
  Qed.

  Lemma holds_unfold name body args :
    named name table = Some body →
    holds table name args <==> denote (holds table) (env_of args) body.
  Proof.
    intros Hbody h. split.
    - intros [[|n] Hholds]; [by destruct Hholds|]. simpl in Hholds. rewrite Hbody in Hholds.
      revert Hholds. apply denote_mono, holds_within_holds.
    - intros [n ?]%denote_finite. exists (S n). simpl. by rewrite Hbody.
  Qed.
End predicates.
