(** What "proved" means for a heap structure.

    Generated theorems state these definitions and nothing else.  They hold for
    every choice of root addresses and of cells for arguments and results.  No
    premise says that those are distinct, since a heap in the purview of a
    conjunction keeps them apart.  [Bridge/Inhabited.v] shows that there are
    such heaps. *)
From Heapbridge Require Export Spec.Structures.
From Heapbridge Require Import Theory.Conjunction Theory.Capture Theory.Language.

(** * Abstractions *)

(** A heap projects to a valid state when part of it has that state's layout. *)
Definition state_of (S : structure) (roots : list loc) : projection (list data) :=
  described (λ s, valid_state (abstract S) s = true) (represents (defined S) S roots).

(** [Addr] over the values of type [t], read as [data]. *)
Definition cell (l : loc) (t : ty) : projection data :=
  λ d h, ∃ v, d = DVal v ∧ Addr l (λ v, val_has_type t v = true) v h.

(** The conjunction of one [cell] for each type. *)
Fixpoint cells (ls : list loc) (ts : list ty) (ds : list data) : hprop :=
  match ls, ts, ds with
  | [], [], [] => \Top
  | l :: ls, t :: ts, d :: ds => cell l t d \* cells ls ts ds
  | _, _, _ => λ _, False
  end.

(** Where one call finds its arguments and leaves its result. *)
Record site := Site { argument_cells : list loc; result_cell : loc }.

Definition site_of (m : method) (c : site) : projection (list data * data) :=
  cells (argument_cells c) (parameters m) ∗ cell (result_cell c) TAny.

(** * Programs *)

Definition address (l : loc) : term := Const (VLoc l).

(** Read the cells [ls] into the variables from [x] on, and pass those to [rest]. *)
Fixpoint read_cells (ls : list loc) (x : var) (rest : list term → stmt) : stmt :=
  match ls with
  | [] => rest []
  | l :: ls =>
    Seq (Read x (address l)) (read_cells ls (N.succ x) (λ args, rest (Var SVal x :: args)))
  end.

Definition call_statement (procedure : string) (roots : list loc) (c : site) : stmt :=
  read_cells (argument_cells c) 0%N (λ args,
    Seq (Call 0%N procedure (map address roots ++ args))
        (Write (address (result_cell c)) (Var SVal 0%N))).

Definition heap_call (S : structure) (procedure : string) (roots : list loc) (c : site) : program :=
  program_of (procedure_table (defined S)) (call_statement procedure roots c) (env_of []).

Definition model_call (m : method) : abstract_program (list data * (list data * data)) :=
  λ '(s, (args, _)),
    match step m s args with Some (s', r) => Value (s', (args, r)) | None => Bottom end.

(** * The obligations of a structure *)

Fixpoint fits_cell (t : ty) : bool :=
  match t with
  | TCons t u => fits_cell t && fits_cell u && negb (is_open u)
  | TUnion t u => fits_cell t && fits_cell u
  | TTagged tag t => (4 <? tag)%Z && fits_cell t
  | TBoxed (TList _ | TSet _ | TDict _ _) => true
  | TBoxed _ | TList _ | TSet _ | TDict _ _ => false
  | _ => true
  end.

(** Otherwise no heap could hold the arguments, and nothing would be said. *)
Definition fits_cells (m : method) : bool := forallb fits_cell (parameters m).

Definition local_layout (S : structure) : Prop := ∀ roots, local (state_of S roots).

Definition sound_on_heap (S : structure) (m : method) (procedure : string) : Prop :=
  fits_cells m = true ∧ ∀ roots c, length roots = root_count S →
    sound (state_of S roots ∗ site_of m c) (model_call m) (heap_call S procedure roots c).

Definition captured_on_heap (S : structure) (m : method) (procedure : string) : Prop :=
  ∀ roots c, length roots = root_count S →
    captures (state_of S roots ∗ site_of m c) (heap_call S procedure roots c).

(** * The theorems of a pair *)

Definition reorder_at (r : reordering) (E : observer) (f g : program) : hprop := λ h,
  match r with
  | Commute => commute_at E f g h
  | Agree => commute_at E f g h ∨ ¬ sufficient (f ⨾ g) h ∧ ¬ sufficient (g ⨾ f) h
  | LeftMover => sufficient (g ⨾ f) h → commute_at E f g h
  | RightMover => sufficient (f ⨾ g) h → commute_at E f g h
  end.

(** Two heaps are alike when they have the same state, arguments and results. *)
Definition joint (S : structure) (m n : method) (roots : list loc) (c1 c2 : site) :=
  state_of S roots ∗ site_of m c1 ∗ site_of n c2.

Definition condition_holds (c : term) :
  list data * (list data * data) * (list data * data) → Prop :=
  λ '(s, (a, _), (b, _)), truth (env_of (s ++ a ++ b)) c = true.

(** The calls may be reordered on every heap of which some part meets the condition. *)
Definition sufficient_on_heap (r : reordering) (S : structure)
    (m : method) (p : string) (n : method) (q : string) (c : term) : Prop :=
  ∀ roots c1 c2, length roots = root_count S →
    let A := joint S m n roots c1 c2 in
    extension (satisfying A (condition_holds c)) ==>
    reorder_at r (induced A) (heap_call S p roots c1) (heap_call S q roots c2).

(** On a heap in purview, the calls may be reordered just when the condition holds. *)
Definition exact_on_heap (r : reordering) (S : structure)
    (m : method) (p : string) (n : method) (q : string) (c : term) : Prop :=
  ∀ roots c1 c2 x h, length roots = root_count S →
    let A := joint S m n roots c1 c2 in
    A x h →
    condition_holds c x ↔
      reorder_at r (induced A) (heap_call S p roots c1) (heap_call S q roots c2) h.
