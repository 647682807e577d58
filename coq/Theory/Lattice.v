(** The order of the abstract domain, and how α and γ respect it.

    That every set has a join is classical, and is left to [Theory/Classical.v]. *)
From Heapbridge Require Export Theory.Conjunction.

Global Instance domain_partial_order {X} : PartialOrder (⊑@{domain X}).
Proof.
  split; [split|].
  - by intros [].
  - intros [] [] []; try done. by intros ->.
  - intros [] []; try done. by intros ->.
Qed.

Definition is_join {X} (D : domain X → Prop) (j : domain X) : Prop :=
  ∀ u, j ⊑ u ↔ ∀ d, D d → d ⊑ u.

(** The last case of [m ⊛ n] is the join of the two tags. *)
Lemma conjoin_outcomes_join {X Y} (d : domain X) (u : domain Y) :
  let tag {Z} := domain_map (λ _ : Z, ()) in
  d ≠ Bottom → u ≠ Bottom → is_join (λ t, t = tag d ∨ t = tag u) (tag (conjoin_outcomes d u)).
Proof.
  intros tag ?? t. transitivity (tag X d ⊑ t ∧ tag Y u ⊑ t).
  - destruct d, u, t; cbv; tauto.
  - split; [by intros [??] ? [->| ->]|auto].
Qed.

Section galois.
  Context {X} (A : projection X).

  (** π(h) = [d], with [Cross] for a heap out of purview. *)
  Definition projects (h : heap) (d : domain X) : Prop :=
    match d with Value x => A x h | Cross => ¬ purview A h | _ => False end.

  Lemma gamma_projects `{!Abstraction A} h d u : projects h d → gamma A u h ↔ d ⊑ u.
  Proof.
    intros Hd. split; [|intros Hle; apply (gamma_mono A d u Hle); by destruct d].
    destruct d as [|x| | |]; try done; [by apply gamma_value|].
    destruct u as [|y| | |]; try done. intros ?. apply Hd. by exists y.
  Qed.

  Lemma alpha_mono C D c d : alpha A C c → alpha A D d → C ==> D → c ⊑ d.
  Proof. intros [_ Hleast] [Habove _] ?. apply Hleast. by etrans. Qed.

  Lemma alpha_unique C c d : alpha A C c → alpha A C d → c = d.
  Proof. intros ??. apply (anti_symm (⊑)); by apply (alpha_mono C C). Qed.

  Lemma same_alpha_equal C D c d : alpha A C c → alpha A D d → same_alpha A C D ↔ c = d.
  Proof.
    intros Hc Hd. split.
    - intros Hsame. apply (anti_symm (⊑)); [apply Hc, Hsame, Hd|apply Hd, Hsame, Hc].
    - intros <- u. by rewrite <-(galois_connection A C c), <-(galois_connection A D c).
  Qed.
End galois.
