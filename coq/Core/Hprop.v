(** Heap predicates and their connectives, under the names and notations of
    Separation Logic Foundations.

    Without extensionality axioms, equivalent predicates are related by [==>]
    in both directions, and not by [=]. *)
From Heapbridge Require Export Core.Values.

Definition hprop := heap → Prop.

Declare Scope hprop_scope.
Delimit Scope hprop_scope with hprop.
Bind Scope hprop_scope with hprop.
Global Open Scope hprop_scope.

Definition himpl (P Q : hprop) : Prop := ∀ h, P h → Q h.
Notation "P ==> Q" := (himpl P Q) (at level 55, right associativity) : hprop_scope.

Definition hempty : hprop := λ h, h = ∅.
Notation "\[]" := hempty (at level 0) : hprop_scope.

Definition hpure (P : Prop) : hprop := λ h, h = ∅ ∧ P.
Notation "\[ P ]" := (hpure P) (at level 0, format "\[ P ]") : hprop_scope.

Definition hsingle (l : loc) (v : val) : hprop := λ h, h = {[ l := v ]}.
Notation "l ~~> v" := (hsingle l v) (at level 32) : hprop_scope.

Definition hstar (P Q : hprop) : hprop :=
  λ h, ∃ h1 h2, P h1 ∧ Q h2 ∧ h1 ##ₘ h2 ∧ h = h1 ∪ h2.
Notation "P \* Q" := (hstar P Q) (at level 41, right associativity) : hprop_scope.

Definition hexists {A} (P : A → hprop) : hprop := λ h, ∃ x, P x h.
Notation "'\exists' x .. y , P" := (hexists (λ x, .. (hexists (λ y, P)) ..))
  (at level 39, x binder, P at level 50, right associativity) : hprop_scope.

Definition hforall {A} (P : A → hprop) : hprop := λ h, ∀ x, P x h.
Notation "'\forall' x .. y , P" := (hforall (λ x, .. (hforall (λ y, P)) ..))
  (at level 39, x binder, P at level 50, right associativity) : hprop_scope.

Definition hwand (P Q : hprop) : hprop := λ h, ∀ h', h' ##ₘ h → P h' → Q (h' ∪ h).
Notation "P \-* Q" := (hwand P Q) (at level 43, right associativity) : hprop_scope.

Definition htop : hprop := λ _, True.
Notation "\Top" := htop (at level 0) : hprop_scope.

(** The paper's extension Ψ⁺: some subheap satisfies [P]. *)
Definition extension (P : hprop) : hprop := P \* \Top.
