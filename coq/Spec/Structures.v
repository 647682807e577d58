(** Heap structures, and the obligations that tie one to its model.

    The layout is a predicate of the root addresses and then the model's fields.
    A method's procedure takes the roots and then the method's arguments. *)
From Heapbridge Require Export Lang.Semantics Spec.Assertions Spec.Models.

Record definitions := { predicate_table : predicates; procedure_table : procedures }.

Record structure := {
  abstract : model;
  root_count : nat;
  layout : string;
  defined : definitions;
}.

(** Obligations hold among any further definitions, so that a composite can use
    the theorems of its parts as they stand. *)
Definition includes (D W : definitions) : Prop :=
  (∀ name a, named name (predicate_table D) = Some a → named name (predicate_table W) = Some a) ∧
  (∀ name s, named name (procedure_table D) = Some s → named name (procedure_table W) = Some s).

Definition addresses (roots : list loc) : list data := map (λ l, DVal (VLoc l)) roots.

Definition represents (W : definitions) (S : structure) (roots : list loc) (s : list data) : hprop :=
  holds (predicate_table W) (layout S) (addresses roots ++ s).

(** Some heap stands for some state, so the theorems about [S] are not vacuous. *)
Definition satisfiable (S : structure) : Prop :=
  ∃ roots s h, length roots = root_count S ∧ valid_state (abstract S) s = true ∧
    represents (defined S) S roots s h.

(** No heap stands for two states, whatever other cells it has. *)
Definition unambiguous (S : structure) : Prop :=
  ∀ W roots s s' h, includes (defined S) W → length roots = root_count S →
    valid_state (abstract S) s = true → valid_state (abstract S) s' = true →
    extension (represents W S roots s) h → extension (represents W S roots s') h → s = s'.

(** Every run of the procedure ends and does what the method does: it returns
    the same result in a heap for the new state, or fails where the method fails. *)
Definition implements (S : structure) (m : method) (procedure : string) : Prop :=
  ∀ W roots s args h, includes (defined S) W → length roots = root_count S →
    valid_state (abstract S) s = true → typed (parameters m) args = true →
    represents W S roots s h →
    ∃ body, named procedure (procedure_table W) = Some body ∧
      exec (procedure_table W) body (env_of (addresses roots ++ args)) h (λ o h',
        match step m s args with
        | Some (s', r) => DVal <$> returned o = Some r ∧ extension (represents W S roots s') h'
        | None => returned o = None
        end).
