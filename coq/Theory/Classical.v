(** The statements of the paper that need excluded middle, which is a premise here.

    Generated theorems do not depend on this file. *)
From Heapbridge Require Export Theory.Lattice.

Definition excluded_middle : Prop := ∀ P : Prop, P ∨ ¬ P.

(** * The lattice is complete *)

Theorem domain_complete {X} (D : domain X → Prop) : excluded_middle → ∃ j, is_join D j.
Proof.
  intros Hem. set (bounds u := ∀ d, D d → d ⊑ u).
  assert (∀ j, bounds j → (∀ u, bounds u → j ⊑ u) → ∃ j, is_join D j) as Hfound.
  { intros j Hj Hleast. exists j. split; [|apply Hleast]. intros ? d ?%Hj. by etrans. }
  destruct (Hem (bounds Bottom)) as [|Hbottom]; [by apply (Hfound Bottom)|].
  (* Two bounds whose only common lower bound is [Bottom] would make it a bound. *)
  assert (∀ j u, bounds j → bounds u → ¬ ∀ d : domain X, d ⊑ j → d ⊑ u → d ⊑ Bottom) as Hmeet.
  { intros j u Hj Hu Hlower. apply Hbottom. intros d ?. auto. }
  destruct (Hem (∃ x, bounds (Value x))) as [[x Hx]|Hvalue].
  { apply (Hfound _ Hx). intros [|y| | |] Hu; try done.
    - destruct (Hem (x = y)); [done|]. destruct (Hmeet _ _ Hx Hu). intros []; cbv; congruence.
    - destruct (Hmeet _ _ Hx Hu). by intros []. }
  destruct (Hem (bounds Cross)) as [Hcross|]; [|destruct (Hem (bounds Check)) as [Hcheck|]].
  - apply (Hfound _ Hcross). intros [] Hu; try done; destruct (Hmeet _ _ Hcross Hu); by intros [].
  - apply (Hfound _ Hcheck). intros [] ?; try done. destruct Hvalue; eauto.
  - apply (Hfound Top); [by intros []|]. intros [] ?; try done. destruct Hvalue; eauto.
Qed.

(** Completeness cannot be had for free: it implies weak excluded middle. *)
Theorem completeness_is_classical {X} :
  (∀ D : domain X → Prop, ∃ j, is_join D j) → ∀ P : Prop, ¬ P ∨ ¬ ¬ P.
Proof.
  intros Hcomplete P. destruct (Hcomplete (λ d, d = Top ∧ P)) as [j Hj]. specialize (Hj Bottom).
  destruct j; [left|right; intros ?; apply Hj; by intros ? [_ ?]..].
  intros ?. by apply (proj1 Hj I Top).
Qed.

(** * π and α are total *)

Section total.
  Context `{Abstraction X A} (Hem : excluded_middle).

  Theorem projects_total h : ∃ d, projects A h d.
  Proof. destruct (Hem (purview A h)) as [[x ?]|]; [by exists (Value x)|by exists Cross]. Qed.

  Theorem alpha_is_join (C : hprop) j : alpha A C j ↔ is_join (λ d, ∃ h, C h ∧ projects A h d) j.
  Proof.
    assert (∀ u, C ==> gamma A u ↔ ∀ d, (∃ h, C h ∧ projects A h d) → d ⊑ u) as Hbounds.
    { split.
      - intros Hu d (h & ?%Hu & ?). by apply (gamma_projects A h).
      - intros Hu h ?. destruct (projects_total h) as [d ?]. apply (gamma_projects A h d); eauto. }
    split.
    - intros ? u. by rewrite <-Hbounds, (galois_connection A C j).
    - intros Hj. split; [by apply Hbounds, Hj|]. intros u ?. by apply Hj, Hbounds.
  Qed.

  Corollary alpha_total C : ∃ d, alpha A C d.
  Proof. edestruct @domain_complete as [j ?]; [done|]. exists j. by apply alpha_is_join. Qed.
End total.

(** * Soundness as printed *)

Definition printed_sound {X} (A : projection X) (m : abstract_program X) (f : program) : Prop :=
  (∀ C c c' x, alpha A C c → alpha A (transform f C) c' → c ⊑ x → c' ⊑ lift m x) ∧
  (∀ C x, alpha A C (Value x) → alpha A (transform f C) Bottom → m x = Bottom).

(** This direction is constructive, so a generated proof of soundness gives the printed form. *)
Theorem sound_implies_printed {X} (A : projection X) m f : sound A m f → printed_sound A m f.
Proof.
  intros [Happroximates Hsucceeds]. split.
  - intros C c c' x Hc Hc' ?. by apply Hc', Happroximates, (galois_connection A C c).
  - intros C x [HC Hleast] [Hempty _]. specialize (Hsucceeds x).
    assert (¬ A x ==> sufficient f) as Hfails;
      [|destruct (m x); [done|destruct Hfails; by apply Hsucceeds..]].
    intros Hruns. apply (Hleast Bottom). intros h Hh. destruct (Hruns h (HC h Hh)) as [k ?].
    apply (Hempty k). split; [intros ??; by apply Hruns, HC|by exists h].
Qed.

Theorem printed_implies_sound `{Abstraction X A} m f :
  excluded_middle → printed_sound A m f → sound A m f.
Proof.
  intros Hem [Happroximates Hfails]. split.
  - intros C d Hd.
    destruct (alpha_total Hem C) as [c Hc], (alpha_total Hem (transform f C)) as [c' Hc'].
    by apply (galois_connection A _ c'), (Happroximates C c), Hc.
  - intros x Hm h Hx. destruct (Hem (sufficient f h)) as [|Hnone]; [done|].
    destruct Hm. apply (Hfails (.= h)).
    + apply alpha_value; [done|by exists h|by intros ? ->].
    + split; [|done]. intros k (Hruns & _). by apply Hnone, Hruns.
Qed.
