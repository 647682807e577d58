(** Laws of collections that stand as values. *)
From Heapbridge Require Import Facts.Laws.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

Lemma tuple_items_of xs : tuple_items (tuple_of xs) = xs.
Proof. induction xs; simpl; by f_equal. Qed.

Lemma has_tag_or_not tag x :
  x = VCons (match x with VCons v _ => v | _ => VNone end) (VInt tag) ∨ payload_under tag x = VNil.
Proof.
  destruct x as [| | | | |? [| |own| | |]]; auto. simpl. destruct (Z.eqb_spec own tag); subst; auto.
Qed.

Local Lemma boxed_truth tag xs : as_bool (DVal (VTagged tag (tuple_of xs))) = true ↔ xs ≠ [].
Proof. by destruct xs. Qed.

Local Lemma unboxed_boxed_map d : unboxed_map (boxed (DMap d)) = d.
Proof.
  unfold unboxed_map. cbn -[list_to_map]. rewrite tuple_items_of, <-list_fmap_compose.
  rewrite <-(list_to_map_to_list d) at 2. f_equal.
  induction (map_to_list d) as [|[] ? IH]; [done|]. by rewrite fmap_cons, IH.
Qed.

(** * Lists *)

(* when T.box xs *)
Program Definition boxed_list (xs : term) : fact :=
  Law (T.unbox SList (T.box (items xs)) = items xs ∧
       T.box (items xs) = T.cons (T.head (T.box (items xs))) 1).
Next Obligation. law. split; [|done]. apply tuple_items_of. Qed.

(* when T.is_a (TBoxed (TList t)) x *)
Program Definition is_boxed_list (t : ty) (x : term) : fact :=
  Law (T.is_a (TBoxed (TList t)) (value x) ↔
       value x = T.box (T.unbox SList x) ∧ T.is_a (TList t) (T.unbox SList x)).
Next Obligation. law. cbn -[boxed]. by rewrite andb_true_iff, bool_decide_eq_true. Qed.

(* when T.unbox SList x *)
Program Definition no_boxed_list (x : term) : fact :=
  Law (value x = T.cons (T.head x) 1 ∨ T.unbox SList x = T.empty_list).
Next Obligation. law. unfold unboxed_list. by destruct (has_tag_or_not 1 x) as [?| ->]; auto. Qed.

(* when T.cast SBool (T.box xs) *)
Program Definition boxed_list_truth (xs : term) : fact :=
  Law (T.cast SBool (T.box (items xs)) ↔ items xs ≠ T.empty_list).
Next Obligation. law. apply boxed_truth. Qed.

(** * Sets *)

(* when T.box a *)
Program Definition boxed_set (a : term) : fact :=
  Law (T.unbox SSet (T.box (members a)) = members a ∧
       T.box (members a) = T.cons (T.head (T.box (members a))) 2).
Next Obligation.
  law. split; [|done].
  unfold unboxed_set. simpl. rewrite tuple_items_of. apply list_to_set_elements_L.
Qed.

(* when T.is_a (TBoxed (TSet t)) x *)
Program Definition is_boxed_set (t : ty) (x : term) : fact :=
  Law (T.is_a (TBoxed (TSet t)) (value x) ↔
       value x = T.box (T.unbox SSet x) ∧ T.is_a (TSet t) (T.unbox SSet x)).
Next Obligation. law. cbn -[boxed]. by rewrite andb_true_iff, bool_decide_eq_true. Qed.

(* when T.unbox SSet x *)
Program Definition no_boxed_set (x : term) : fact :=
  Law (value x = T.cons (T.head x) 2 ∨ T.unbox SSet x = T.empty_set).
Next Obligation. law. unfold unboxed_set. by destruct (has_tag_or_not 2 x) as [?| ->]; auto. Qed.

(* when T.cast SBool (T.box a) *)
Program Definition boxed_set_truth (a : term) : fact :=
  Law (T.cast SBool (T.box (members a)) ↔ members a ≠ T.empty_set).
Next Obligation.
  law.
  unfold boxed. rewrite boxed_truth, elements_empty_iff. by unfold_leibniz.
Qed.

(** * Dicts *)

(* when T.box d *)
Program Definition boxed_dict (d : term) : fact :=
  Law (T.unbox SMap (T.box (entries d)) = entries d ∧
       T.box (entries d) = T.cons (T.head (T.box (entries d))) 3).
Next Obligation. law. split; [|done]. apply unboxed_boxed_map. Qed.

(* when T.is_a (TBoxed (TDict t u)) x *)
Program Definition is_boxed_dict (t u : ty) (x : term) : fact :=
  Law (T.is_a (TBoxed (TDict t u)) (value x) ↔
       value x = T.box (T.unbox SMap x) ∧ T.is_a (TDict t u) (T.unbox SMap x)).
Next Obligation. law. cbn -[boxed]. by rewrite andb_true_iff, bool_decide_eq_true. Qed.

(* when T.unbox SMap x *)
Program Definition no_boxed_dict (x : term) : fact :=
  Law (value x = T.cons (T.head x) 3 ∨ T.unbox SMap x = T.empty_map).
Next Obligation. law. unfold unboxed_map. by destruct (has_tag_or_not 3 x) as [?| ->]; auto. Qed.

(* when T.cast SBool (T.box d) *)
Program Definition boxed_dict_truth (d : term) : fact :=
  Law (T.cast SBool (T.box (entries d)) ↔ entries d ≠ T.empty_map).
Next Obligation.
  law.
  unfold boxed. rewrite boxed_truth, <-map_to_list_empty_iff. by destruct (map_to_list d).
Qed.
