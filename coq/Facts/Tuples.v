(** Laws of pairs, from which tuples and tagged values are made. *)
From Heapbridge Require Import Facts.Laws.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

(* when T.cons x y *)
Program Definition cons_parts (x y : term) : fact :=
  Law (T.head (T.cons x y) = value x ∧ T.tail (T.cons x y) = value y).
Next Obligation. law. done. Qed.

(* when T.cons x y *)
Program Definition cons_compound (x y : term) : fact :=
  Law (T.cons x y ≠ T.none ∧ T.cons x y ≠ T.nil ∧ T.cons x y ≠ T.true ∧ T.cons x y ≠ T.false ∧
       T.cons x y ≠ 0 ∧ T.cast SInt (T.cons x y) = 0).
Next Obligation. law. done. Qed.

(* when T.cons x y, T.is_a TCell (T.cons x y) *)
Program Definition cons_no_cell (x y : term) : fact :=
  Law (¬ T.is_a TCell (T.cons x y)).
Next Obligation. law. done. Qed.

(* when[wide] T.head x | T.tail x *)
Program Definition parts_of_other (x : term) : fact :=
  Law (value x = T.cons (T.head x) (T.tail x) ∨ T.head x = T.none ∧ T.tail x = T.none).
Next Obligation. law. destruct x; auto. Qed.
