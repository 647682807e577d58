(** Abstractions, the five-part domain, and the functions α and γ.

    A projection is a relation: [A x h] says π(h) = x, and a heap related to
    nothing is out of purview.  So no choice axiom is needed to define one by a
    predicate.  Values to which no heap projects do no harm. *)
From Heapbridge Require Export Logic.Entailment.

(** * Extension *)

Lemma extension_as_printed P : extension P <==> \exists R, P \* R.
Proof. intros h. split; [by exists \Top|]. intros [R HR]. revert h HR. by apply himpl_frame_r. Qed.

Lemma extension_single l v h : extension (l ~~> v) h ↔ h !! l = Some v.
Proof.
  rewrite extension_subheap, <-map_singleton_subseteq_l.
  split; [by intros (k & -> & ?)|]. intros ?. by exists {[ l := v ]}.
Qed.

(** * Abstractions *)

Definition projection (X : Type) := X → hprop.

Definition well_defined {X} (A : projection X) : Prop := ∀ x y h, A x h → A y h → x = y.

Definition local {X} (A : projection X) : Prop := ∀ x h h', h ##ₘ h' → A x h → A x (h ∪ h').

Class Abstraction {X} (A : projection X) : Prop := {
  projection_unique : well_defined A;
  projection_local : local A;
}.

Definition purview {X} (A : projection X) : hprop := λ h, ∃ x, A x h.

(** The heaps whose projection satisfies [Q]. *)
Definition satisfying {X} (A : projection X) (Q : X → Prop) : hprop := λ h, ∃ x, A x h ∧ Q x.

Lemma projection_grow `{Abstraction X A} x h h' : h ⊆ h' → A x h → A x h'.
Proof.
  intros Hsub ?. rewrite <-(map_difference_union h h') by done.
  apply projection_local; [by apply map_disjoint_difference_r|done].
Qed.

Lemma extension_satisfying `{Abstraction X A} Q : extension (satisfying A Q) ==> satisfying A Q.
Proof.
  intros h (k & (x & ? & ?) & ?)%extension_subheap. exists x.
  split; [by apply (projection_grow x k)|done].
Qed.

(** The usual way to build a projection, which is local by construction. *)
Definition described {X} (valid : X → Prop) (Ψ : X → hprop) : projection X :=
  λ x h, valid x ∧ extension (Ψ x) h.

Lemma described_local {X} valid (Ψ : X → hprop) : local (described valid Ψ).
Proof.
  intros x h h' _ [??]. split; [done|]. by apply (extension_weaken _ h), map_union_subseteq_l.
Qed.

(** The condition that the sound commutativity theorem derives for such a projection. *)
Lemma described_condition {X} valid (Ψ : X → hprop) Q :
  extension (satisfying (described valid Ψ) Q) <==> \exists x, extension (Ψ x) \* \[valid x ∧ Q x].
Proof.
  intros h. split.
  - intros (k & (x & [??] & ?) & ?)%extension_subheap. exists x.
    apply hstar_hpure_r. eauto using extension_weaken.
  - intros [x (? & ? & ?)%hstar_hpure_r]. apply extension_intro. by exists x.
Qed.

Definition Addr (l : loc) (V : val → Prop) : projection val := described V (hsingle l).

Lemma Addr_lookup l V v h : Addr l V v h ↔ V v ∧ h !! l = Some v.
Proof. unfold Addr, described. by rewrite extension_single. Qed.

Global Instance Addr_abstraction l V : Abstraction (Addr l V).
Proof.
  split; [|apply described_local]. intros v w h [_ ?]%Addr_lookup [_ ?]%Addr_lookup. congruence.
Qed.

(** * The domain *)

(** [Bottom] is failure, [Check] any heaps in purview, [Cross] any heaps out of it. *)
Inductive domain (X : Type) := Bottom | Value (x : X) | Check | Cross | Top.
Global Arguments Bottom {X}.
Global Arguments Value {X}.
Global Arguments Check {X}.
Global Arguments Cross {X}.
Global Arguments Top {X}.

Global Instance domain_order {X} : SqSubsetEq (domain X) := λ d u,
  match d, u with
  | Bottom, _ | _, Top | (Value _ | Check), Check | Cross, Cross => True
  | Value x, Value y => x = y
  | _, _ => False
  end.

Definition domain_map {X Y} (φ : X → Y) (d : domain X) : domain Y :=
  match d with
  | Bottom => Bottom | Value x => Value (φ x) | Check => Check | Cross => Cross | Top => Top
  end.

Section galois.
  Context {X} (A : projection X).

  (** The heaps [h] with π(h) ⊑ [d]. *)
  Definition gamma (d : domain X) : hprop :=
    match d with
    | Bottom => λ _, False
    | Value x => A x
    | Check => purview A
    | Cross => λ h, ¬ purview A h
    | Top => λ _, True
    end.

  (** α(C) = [d]: the least upper bound of π(h) over the heaps [h] of [C]. *)
  Definition alpha (C : hprop) (d : domain X) : Prop :=
    C ==> gamma d ∧ ∀ u, C ==> gamma u → d ⊑ u.

  (** α(C) = α(D), said without naming the value. *)
  Definition same_alpha (C D : hprop) : Prop := ∀ u, C ==> gamma u ↔ D ==> gamma u.

  Lemma gamma_mono d u : d ⊑ u → gamma d ==> gamma u.
  Proof. intros Hle h. destruct d as [|x| | |], u; try done; [by destruct Hle|by exists x]. Qed.

  Theorem galois_connection C d u : alpha C d → d ⊑ u ↔ C ==> gamma u.
  Proof.
    intros [Habove Hleast]. split; [|apply Hleast]. intros Hle h ?. apply (gamma_mono d); auto.
  Qed.

  Context `{!Abstraction A}.

  Lemma gamma_value x h u : A x h → gamma u h → Value x ⊑ u.
  Proof.
    intros Hx Hu. destruct u as [|y| | |]; try done.
    - by apply (projection_unique x y h).
    - apply Hu. by exists x.
  Qed.

  Lemma alpha_value (C : hprop) x : (∃ h, C h) → C ==> A x → alpha C (Value x).
  Proof. intros [h ?] Hall. split; [done|]. intros u Hu. apply (gamma_value x h); auto. Qed.
End galois.
