(** Concrete programs, as the paper sees them: functions from a heap to the set
    of heaps in which they may end.  A program fails where that set is empty.

    A set of heaps is an [hprop], and inclusion is [==>]. *)
From Heapbridge Require Export Core.Hprop.

(** * Programs *)

Definition program := heap → hprop.

Definition sufficient (f : program) : hprop := λ h, ∃ k, f h k.

Definition acts_locally (f : program) : Prop :=
  ∀ h h', h ##ₘ h' → sufficient f h → sufficient f (h ∪ h') ∧ ∀ k, f (h ∪ h') k → h' ⊆ k.

(** [f] fails on [h], and no further cells would help. *)
Definition doomed (f : program) (h : heap) : Prop := ∀ h', h ##ₘ h' → ¬ sufficient f (h ∪ h').

Definition footprint (f : program) : hprop := λ h, sufficient f h ∨ doomed f h.

(** The transformer fails as a whole if [f] fails on any one heap. *)
Definition transform (f : program) (C : hprop) : hprop :=
  λ k, C ==> sufficient f ∧ ∃ h, C h ∧ f h k.

Definition sequence (f g : program) : program := λ h, transform g (f h).
Infix "⨾" := sequence (at level 40, left associativity) : hprop_scope.

Lemma doomed_fails f h : doomed f h → ¬ sufficient f h.
Proof. intros Hdoomed. rewrite <-(right_id_L ∅ (∪) h). apply Hdoomed, map_disjoint_empty_r. Qed.

Lemma doomed_frame f h k : h ##ₘ k → doomed f h → doomed f (h ∪ k).
Proof.
  intros Hk Hdoomed h' [??]%map_disjoint_union_l. rewrite <-(assoc_L (∪)).
  by apply Hdoomed, map_disjoint_union_r.
Qed.

Lemma transform_singleton f h k : transform f (.= h) k ↔ f h k.
Proof. split; [by intros (_ & ? & -> & ?)|]. split; [intros ? ->; by exists k|by exists h]. Qed.

Lemma sufficient_sequence f g h : sufficient (f ⨾ g) h ↔ sufficient f h ∧ f h ==> sufficient g.
Proof.
  split.
  - intros (_ & Hall & k & Hk & _). split; [by exists k|done].
  - intros [[k Hk] Hall]. destruct (Hall k Hk) as [k' ?]. exists k'. split; eauto.
Qed.

Lemma sequence_assoc f g p h k : (f ⨾ g ⨾ p) h k ↔ (f ⨾ (g ⨾ p)) h k.
Proof.
  split.
  - intros (Hp & h2 & (Hg & h1 & H1 & H2) & H3).
    assert (∀ h1, f h h1 → g h1 ==> sufficient p) as Hall by (intros ????; apply Hp; split; eauto).
    split; [intros ??; apply sufficient_sequence; auto|]. exists h1. repeat split; eauto.
  - intros (Hgp & h1 & H1 & _ & h2 & H2 & H3). split.
    + intros h2' (_ & h1' & [_ Hall]%Hgp%sufficient_sequence & ?). by apply Hall.
    + exists h2. repeat split; eauto. by intros ? [? _]%Hgp%sufficient_sequence.
Qed.

(** * Behaviour under every frame *)

(** Whatever else the heap holds, [f] turns [h] into a heap of [Q] and keeps the rest. *)
Definition takes (f : program) (h : heap) (Q : hprop) : Prop :=
  ∀ h', h ##ₘ h' → sufficient f (h ∪ h') ∧
    ∀ k, f (h ∪ h') k → ∃ k0, Q k0 ∧ k0 ##ₘ h' ∧ k = k0 ∪ h'.

(** The frame property of separation logic, which is stronger than local action. *)
Definition frames (f : program) : Prop := ∀ h, sufficient f h → takes f h (f h).

Lemma takes_here f h Q : takes f h Q → sufficient f h ∧ f h ==> Q.
Proof.
  intros Htakes. destruct (Htakes ∅ (map_disjoint_empty_r _)) as [Hruns Hall].
  rewrite (right_id_L ∅ (∪)) in Hruns, Hall. split; [done|].
  intros k (k0 & ? & _ & ->)%Hall. by rewrite (right_id_L ∅ (∪)).
Qed.

Lemma takes_mono f h Q R : takes f h Q → Q ==> R → takes f h R.
Proof.
  intros Htakes HQR h' [? Hall]%Htakes. split; [done|]. intros k (k0 & ? & ?)%Hall. eauto.
Qed.

Lemma takes_frame f h k (Q R : hprop) : h ##ₘ k → takes f h Q → R k → takes f (h ∪ k) (Q \* R).
Proof.
  intros Hk Htakes HR h' [??]%map_disjoint_union_l. rewrite <-(assoc_L (∪)).
  destruct (Htakes (k ∪ h')) as [? Hall]; [by apply map_disjoint_union_r|]. split; [done|].
  intros ? (k0 & ? & [??]%map_disjoint_union_r & ->)%Hall. exists (k0 ∪ k).
  split_and!; [by exists k0, k|by apply map_disjoint_union_l|apply (assoc_L (∪))].
Qed.

Lemma takes_sequence f g h (Q R : hprop) :
  takes f h Q → (∀ k, Q k → takes g k R) → takes (f ⨾ g) h R.
Proof.
  intros Hf Hg h' [? Hall]%Hf. split.
  - apply sufficient_sequence. split; [done|]. intros ? (k & Hk & ? & ->)%Hall. by apply (Hg k Hk).
  - intros k' (_ & ? & (k & Hk & ? & ->)%Hall & ?). by apply (Hg k Hk h').
Qed.

Lemma doomed_first f g h : doomed f h → doomed (f ⨾ g) h.
Proof. intros Hf h' ? [? _]%sufficient_sequence. by apply (Hf h'). Qed.

Lemma doomed_second f g h (Q : hprop) : takes f h Q → Q ==> doomed g → doomed (f ⨾ g) h.
Proof.
  intros Hf Hg h' [_ Hall]%Hf [[k Hk] Hruns]%sufficient_sequence.
  destruct (Hall k Hk) as (k0 & Hk0 & ? & ->). apply (Hg k0 Hk0 h'); auto.
Qed.

Lemma frames_acts_locally f : frames f → acts_locally f.
Proof.
  intros Hframes h h' Hh' Hruns. destruct (Hframes h Hruns h' Hh') as [? Hall]. split; [done|].
  intros k (k0 & _ & ? & ->)%Hall. by apply map_union_subseteq_r.
Qed.

Lemma frames_sequence f g : frames f → frames g → frames (f ⨾ g).
Proof.
  intros Hf Hg h [Hruns Hall]%sufficient_sequence. apply (takes_sequence _ _ _ (f h)); [auto|].
  intros k Hk. apply (takes_mono _ _ (g k)); [auto|]. intros k' ?. split; eauto.
Qed.
