(** Laws of records and enums: a payload under a class's tag. *)
From Heapbridge Require Import Facts.Laws.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

(* when T.wrap n x *)
Program Definition wrapped (n x : term) : fact :=
  Law (T.wrap n x = T.cons x (integer n) ∧ (4 < n → T.unwrap (T.wrap n x) = value x)).
Next Obligation. law. split; [done|]. intros Hn%Z.ltb_lt. simpl. by rewrite Hn. Qed.

(* when T.unwrap x *)
Program Definition not_wrapped (x : term) : fact :=
  Law (value x = T.cons (T.unwrap x) (T.cast SInt (T.tail x)) ∨ T.unwrap x = T.none).
Next Obligation. law. destruct x as [| | | | |? []]; auto. simpl. destruct (_ <? _); auto. Qed.

(* when T.is_a (TTagged (number_of c) t) x *)
Program Definition is_tagged (c : term) (t : ty) (x : term) : fact :=
  Law (T.is_a (TTagged (number_of c) t) (value x) ↔
       value x = T.wrap (T.int (number_of c)) (T.unwrap x) ∧ T.is_a t (T.unwrap x)).
Next Obligation. law. simpl. by rewrite andb_true_iff, bool_decide_eq_true. Qed.
