(** Concrete and abstract commutativity, the sound commutativity theorem, and
    its converse for precise abstract programs. *)
From Heapbridge Require Export Theory.Soundness.

(** * Observational equivalences *)

(** The paper's [[Ψ, ∼]]. *)
Record observer := Observer { observed : hprop; alike : relation heap }.

(** [∼] is an equivalence relation on the heaps of Ψ⁺. *)
Record is_equivalence (E : observer) : Prop := {
  alike_observed h : alike E h h ↔ extension (observed E) h;
  alike_sym : Symmetric (alike E);
  alike_trans : Transitive (alike E);
}.

Definition induced {X} (A : projection X) : observer :=
  Observer (purview A) (λ h k, ∃ x, A x h ∧ A x k).

(** Repaired: the printed definition has the inclusion the other way round, and
    relates only the heaps of Ψ.  See [Theory/Counterexamples.v]. *)
Definition captures_observer {X} (A : projection X) (E : observer) : Prop :=
  purview A ==> extension (observed E) ∧ ∀ x h k, A x h → A x k → alike E h k.

Lemma induced_is_equivalence `{Abstraction X A} : is_equivalence (induced A).
Proof.
  split.
  - intros h. split.
    + intros (x & ? & _). apply extension_intro. by exists x.
    + intros (k & [x ?] & ?)%extension_subheap. exists x. split; by apply (projection_grow x k).
  - intros h k (x & ? & ?). by exists x.
  - intros h k j (x & ? & Hx) (y & Hy & ?). exists x.
    by rewrite (projection_unique x y k Hx Hy) at 2.
Qed.

Lemma captures_induced {X} (A : projection X) : captures_observer A (induced A).
Proof. split; [apply extension_intro|]. intros x h k ??. by exists x. Qed.

(** * Concrete commutativity *)

(** Both orders succeed on [h], and all their outcomes lie in one class. *)
Definition commute_at (E : observer) (f g : program) : hprop := λ h,
  sufficient (f ⨾ g) h ∧ sufficient (g ⨾ f) h ∧
  ∃ h', extension (observed E) h' ∧ ∀ k, (f ⨾ g) h k ∨ (g ⨾ f) h k → alike E k h'.

Definition commute (E : observer) (P : hprop) (f g : program) : Prop := P ==> commute_at E f g.

Lemma commute_strengthen E P P' f g : P' ==> P → commute E P f g → commute E P' f g.
Proof. intros HP Hcommute h ?. auto. Qed.

Lemma commute_sym E P f g : commute E P f g → commute E P g f.
Proof.
  intros Hcommute h (? & ? & h' & ? & Hall)%Hcommute. split_and!; [done..|].
  exists h'. split; [done|]. intros k [?|?]; auto.
Qed.

Lemma commute_coarsen E E' P f g : is_equivalence E → is_equivalence E' →
  (∀ h k, alike E h k → alike E' h k) → commute E P f g → commute E' P f g.
Proof.
  intros HE HE' Hcoarser Hcommute h (? & ? & h' & ? & ?)%Hcommute. split_and!; [done..|].
  exists h'. split; [by apply HE', Hcoarser, HE|auto].
Qed.

Lemma commute_at_intro {X} (A : projection X) E f g y h : captures_observer A E →
  sufficient (f ⨾ g) h → sufficient (g ⨾ f) h → (f ⨾ g) h ==> A y → (g ⨾ f) h ==> A y →
  commute_at E f g h.
Proof.
  intros [Hobserved Halike] Hfg Hgf Hforward Hbackward. split_and!; [done..|].
  destruct Hfg as [h' ?%Hforward]. exists h'. split; [apply Hobserved; by exists y|].
  intros k [?|?]; apply (Halike y); auto.
Qed.

(** * Abstract commutativity *)

Definition commute_abstractly {X} (Q : X → Prop) (m n : abstract_program X) : Prop :=
  ∀ x, Q x → ∃ y, lift n (m x) = Value y ∧ lift m (n x) = Value y.

Theorem sound_commutativity `{Abstraction X A} E Q m n f g :
  sound A m f → sound A n g → commute_abstractly Q m n → captures_observer A E →
  commute E (extension (satisfying A Q)) f g.
Proof.
  intros Hf Hg Hcommute HE h (x & Hx & (y & Hmn & Hnm)%Hcommute)%extension_satisfying.
  apply (commute_at_intro A E f g y); [done|by eapply sound_sequence_succeeds..| |].
  - change (A y) with (gamma A (Value y)). rewrite <-Hmn. by apply sound_sequence_outcome.
  - change (A y) with (gamma A (Value y)). rewrite <-Hnm. by apply sound_sequence_outcome.
Qed.

(** Where precise programs do not commute, the programs that they abstract do not either. *)
Theorem complete_commutativity `{Abstraction X A} P m n f g :
  precise m → precise n → sound A m f → sound A n g → commute (induced A) P f g →
  commute_abstractly (λ x, ∃ h, P h ∧ A x h) m n.
Proof.
  intros Hm Hn Hf Hg Hcommute x (h & ([k1 H1] & [k2 H2] & h' & _ & Hall)%Hcommute & Hx).
  destruct (precise_sequence_outcome A m n f g x h k1) as (y1 & -> & Hy1); [done..|].
  destruct (precise_sequence_outcome A n m g f x h k2) as (y2 & -> & Hy2); [done..|].
  destruct (Hall k1) as (z1 & Hz1 & Hclass1), (Hall k2) as (z2 & Hz2 & Hclass2); auto.
  exists z1. rewrite (projection_unique y1 z1 k1), (projection_unique y2 z2 k2) by done.
  by rewrite (projection_unique z1 z2 h').
Qed.
