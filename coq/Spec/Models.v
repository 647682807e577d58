(** Models, and what it means for two of their methods to commute.

    A state lists the values of the fields.  The terms of a method read the
    fields and then the arguments; a condition reads the fields, the first
    call's arguments and then the second's. *)
From Heapbridge Require Export Terms.Terms.

Record model := { fields : list ty; invariant : term }.

Record method := {
  parameters : list ty;
  returns : ty;
  succeeds : term;
  updates : list term;
  result : term;
}.

Fixpoint typed (ts : list ty) (ds : list data) : bool :=
  match ts, ds with
  | [], [] => true
  | t :: ts, d :: ds => has_type t d && typed ts ds
  | _, _ => false
  end.

Definition valid_state (M : model) (s : list data) : bool :=
  typed (fields M) s && truth (env_of s) (invariant M).

(** The new state and the result, or [None] where Python raises. *)
Definition step (m : method) (s args : list data) : option (list data * data) :=
  let e := env_of (s ++ args) in
  if truth e (succeeds m) then Some (map (eval e) (updates m), eval e (result m)) else None.

Definition keeps_invariant (M : model) (m : method) : Prop :=
  ∀ s args s' r, valid_state M s = true → typed (parameters m) args = true →
    step m s args = Some (s', r) → valid_state M s' = true ∧ has_type (returns m) r = true.

(** * Pairs *)

(** The final state and the results of the first and the second call. *)
Definition observation : Type := list data * data * data.

Definition in_order (m n : method) (s a b : list data) : option observation :=
  '(s1, ra) ← step m s a; '(s2, rb) ← step n s1 b; Some (s2, ra, rb).

Definition swapped (m n : method) (s a b : list data) : option observation :=
  '(s1, rb) ← step n s b; '(s2, ra) ← step m s1 a; Some (s2, ra, rb).

(** [RightMover]: the first call may move to the right of the second.
    [LeftMover]: the first call may move to the left of the second. *)
Inductive reordering := Commute | Agree | LeftMover | RightMover.

Definition related (r : reordering) (forward backward : option observation) : Prop :=
  match r with
  | Commute => is_Some forward ∧ forward = backward
  | Agree => forward = backward
  | LeftMover => is_Some backward → forward = backward
  | RightMover => is_Some forward → forward = backward
  end.

Definition on_valid_calls (M : model) (m n : method)
    (P : list data → list data → list data → Prop) : Prop :=
  ∀ s a b, valid_state M s = true →
    typed (parameters m) a = true → typed (parameters n) b = true → P s a b.

Definition sufficient_condition (r : reordering) (M : model) (m n : method) (c : term) : Prop :=
  on_valid_calls M m n (λ s a b,
    truth (env_of (s ++ a ++ b)) c = true → related r (in_order m n s a b) (swapped m n s a b)).

Definition exact_condition (r : reordering) (M : model) (m n : method) (c : term) : Prop :=
  on_valid_calls M m n (λ s a b,
    truth (env_of (s ++ a ++ b)) c = true ↔ related r (in_order m n s a b) (swapped m n s a b)).
