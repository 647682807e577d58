(** The constructor of a plain class, and the objects that a client can get.

    Such a class has one root, which is the object itself.  Its constructor is
    a procedure that takes the arguments of a call and returns the object. *)
From Heapbridge Require Export Spec.Structures.

Record constructor := Constructor {
  constructor_parameters : list ty;
  (** Which calls are meant.  It reads the arguments. *)
  given : term;
  constructor_procedure : string;
}.

Definition meant (c : constructor) (args : list data) : bool :=
  typed (constructor_parameters c) args && truth (env_of args) (given c).

Definition laid_out (S : structure) (object : loc) (h : heap) : Prop :=
  ∃ s, valid_state (abstract S) s = true ∧ extension (represents (defined S) S [object] s) h.

(** Every call ends, and fails or gives an object with the layout.  Some call does not fail. *)
Definition constructs (S : structure) (c : constructor) : Prop :=
  let table := procedure_table (defined S) in
  ∃ body, named (constructor_procedure c) table = Some body ∧
    (∀ args h, meant c args = true → exec table body (env_of args) h (λ o h',
       ∀ v, returned o = Some v → ∃ object, v = VLoc object ∧ laid_out S object h')) ∧
    ∃ args, meant c args = true ∧ exec table body (env_of args) ∅ (λ o _, is_Some (returned o)).

(** Some run of the procedure returns [v], and leaves the heap [h']. *)
Definition can_return (S : structure) (procedure : string) (args : list data) h v h' : Prop :=
  let table := procedure_table (defined S) in
  ∃ body o, named procedure table = Some body ∧ run table body (env_of args) h o h' ∧
    returned o = Some v.

(** The heaps after a call of the constructor and then any calls that do not fail. *)
Inductive reachable (S : structure) (c : constructor) (operations : list (method * string))
    (object : loc) : heap → Prop :=
  | by_constructor args h h' :
      meant c args = true → can_return S (constructor_procedure c) args h (VLoc object) h' →
      reachable S c operations object h'
  | by_operation m procedure args h v h' :
      reachable S c operations object h → In (m, procedure) operations →
      typed (parameters m) args = true → can_return S procedure (addresses [object] ++ args) h v h' →
      reachable S c operations object h'.

Definition always_laid_out (S : structure) (c : constructor) (operations : list (method * string))
    : Prop :=
  ∀ object h, reachable S c operations object h → laid_out S object h.
