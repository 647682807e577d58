(** Laws of membership, size, extremes and selection. *)
From Heapbridge Require Import Facts.Laws.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

(** * Members *)

(* when[wide] T.box a, T.box b *)
Program Definition same_sets (a b : term) : fact :=
  Law (members a = members b ∨ ¬ (T.pick (a ∖ b ∪ (b ∖ a)) ∈ a ↔ T.pick (a ∖ b ∪ (b ∖ a)) ∈ b)).
Next Obligation.
  law. destruct (pick_spec (a ∖ b ∪ b ∖ a)) as [[Hab Hba]%empty_union_L|Hwitness].
  - left. apply (anti_symm (⊆)); by apply empty_difference_subseteq_L.
  - right. rewrite elem_of_union, !elem_of_difference in Hwitness. tauto.
Qed.

(* when x ∈ T.empty_set *)
Program Definition member_empty (x : term) : fact :=
  Law (¬ x ∈ T.empty_set).
Next Obligation. law. apply not_elem_of_empty. Qed.

(* when x ∈ T.singleton y *)
(* when T.singleton x with y := x *)
Program Definition member_singleton (x y : term) : fact :=
  Law (x ∈ T.singleton y ↔ value x = value y).
Next Obligation. law. apply elem_of_singleton. Qed.

(* when x ∈ a ∪ b | x ∈ a, a ∪ b | x ∈ b, a ∪ b *)
Program Definition member_union (x a b : term) : fact :=
  Law (x ∈ a ∪ b ↔ x ∈ a ∨ x ∈ b).
Next Obligation. law. apply elem_of_union. Qed.

(* when x ∈ a ∩ b | x ∈ a, a ∩ b | x ∈ b, a ∩ b *)
Program Definition member_inter (x a b : term) : fact :=
  Law (x ∈ a ∩ b ↔ x ∈ a ∧ x ∈ b).
Next Obligation. law. apply elem_of_intersection. Qed.

(* when x ∈ a ∖ b | x ∈ a, a ∖ b | x ∈ b, a ∖ b *)
Program Definition member_diff (x a b : term) : fact :=
  Law (x ∈ a ∖ b ↔ x ∈ a ∧ ¬ x ∈ b).
Next Obligation. law. apply elem_of_difference. Qed.

(* when a ⊆ b, x ∈ a *)
Program Definition subset_member (x a b : term) : fact :=
  Law (a ⊆ b ∧ x ∈ a → x ∈ b).
Next Obligation. law. intros []; auto. Qed.

(* when a ⊆ b *)
Program Definition subset_witness (a b : term) : fact :=
  Law (a ⊆ b ∨ T.pick (a ∖ b) ∈ a ∧ ¬ T.pick (a ∖ b) ∈ b).
Next Obligation.
  law. destruct (pick_spec (a ∖ b)) as [?%empty_difference_subseteq_L|?%elem_of_difference];
    auto.
Qed.

(** * Sizes *)

Local Lemma size_parts (a b : gset val) : (size (a ∖ b) + size (a ∩ b) = size a)%nat.
Proof.
  rewrite <-size_union by set_solver. f_equal. apply set_eq. intros x.
  destruct (decide (x ∈ b)); set_solver.
Qed.

Local Lemma size_with x (a : gset val) :
  Z.of_nat (size (a ∪ {[x]})) =
  as_int (if bool_decide (x ∈ a) then DInt (Z.of_nat (size a)) else DInt (Z.of_nat (size a) + 1)).
Proof.
  branches; [do 2 f_equal; set_solver|]. rewrite size_union, size_singleton by set_solver. lia.
Qed.

Local Lemma size_without x (a : gset val) : x ∈ a → size a = S (size (a ∖ {[x]})).
Proof.
  intros. rewrite (union_difference_singleton_L x a) at 1 by done.
  by rewrite size_union, size_singleton by set_solver.
Qed.

(* when T.size a *)
Program Definition size_bound (a : term) : fact :=
  Law (0 ≤ T.size a).
Next Obligation. law. lia. Qed.

(* when T.size a, x ∈ a *)
Program Definition size_member (x a : term) : fact :=
  Law (x ∈ a → 1 ≤ T.size a).
Next Obligation. law. intros ->%size_without. lia. Qed.

(* when[deep, weight 4] T.size a, x ∈ a, y ∈ a *)
Program Definition size_two_members (x y a : term) : fact :=
  Law (x ∈ a ∧ y ∈ a ∧ value x ≠ value y → 1 < T.size a).
Next Obligation.
  law. intros (->%size_without & ? & ?). rewrite (size_without y) by set_solver. lia.
Qed.

(* when[deep, weight 4] T.size a *)
Program Definition size_witness (a : term) : fact :=
  Law (members a = T.empty_set ∨ T.pick a ∈ a).
Next Obligation. law. apply pick_spec. Qed.

(* when T.size T.empty_set *)
Program Definition size_empty : fact :=
  Law (T.size T.empty_set = 0).
Next Obligation. law. done. Qed.

(* when T.size (T.singleton x) *)
Program Definition size_singleton (x : term) : fact :=
  Law (T.size (T.singleton x) = 1).
Next Obligation. law. by rewrite size_singleton. Qed.

(* when T.size (a ∪ T.singleton x) *)
Program Definition size_add (x a : term) : fact :=
  Law (T.size (a ∪ T.singleton x) = T.ite SInt (x ∈ a) (T.size a) (T.size a + 1)).
Next Obligation. law. apply size_with. Qed.

(* when T.size (T.singleton x ∪ a) *)
Program Definition size_add_left (x a : term) : fact :=
  Law (T.size (T.singleton x ∪ a) = T.ite SInt (x ∈ a) (T.size a) (T.size a + 1)).
Next Obligation. law. rewrite union_comm_L. apply size_with. Qed.

(* when T.size (a ∖ T.singleton x) *)
Program Definition size_remove (x a : term) : fact :=
  Law (T.size (a ∖ T.singleton x) = T.ite SInt (x ∈ a) (T.size a - 1) (T.size a)).
Next Obligation.
  law. branches; [rewrite (size_without x a) by done; lia|]. do 2 f_equal. set_solver.
Qed.

(* when[deep] T.size (a ∪ b) *)
Program Definition size_union (a b : term) : fact :=
  Law (T.size (a ∪ b) + T.size (a ∩ b) = T.size a + T.size b).
Next Obligation.
  law. rewrite size_union_alt, <-(size_parts b a), (intersection_comm_L a b). lia.
Qed.

(* when[deep] T.size (a ∖ b) *)
Program Definition size_diff (a b : term) : fact :=
  Law (T.size (a ∖ b) + T.size (a ∩ b) = T.size a).
Next Obligation. law. rewrite <-(size_parts a b). lia. Qed.

Program Definition size_without_part (a b : term) : fact :=
  Law (b ⊆ a → T.size (a ∖ b) + T.size b = T.size a).
Next Obligation.
  law. intros Hpart. rewrite size_difference by done. apply subseteq_size in Hpart. lia.
Qed.

(* when[wide] a ⊆ b, T.size a | a ⊆ b, T.size b *)
(* when[deep] T.size (a ∩ b) with a := a ∩ b, b := a *)
(* when[deep] T.size (a ∩ b) with a := a ∩ b *)
(* when[wide] T.size (T.select f b) with a := T.select f b *)
Program Definition size_subset (a b : term) : fact :=
  Law (a ⊆ b → T.size a < T.size b ∨ members a = members b).
Next Obligation.
  law. intros Hab. destruct (decide (a = b)); [by right|left].
  apply inj_lt, subset_size. split; [done|]. intros Hba. by pose proof (anti_symm (⊆) a b Hab Hba).
Qed.

(** * Extremes *)

Section extremum.
  Context (better : Z → Z → Z) (beats : relation Z) `{!PreOrder beats}.
  Context (chooses : ∀ y z, better y z = y ∧ beats y z ∨ better y z = z ∧ beats z y).

  Local Lemma best_of z zs :
    foldr better z zs ∈ z :: zs ∧ ∀ y, y ∈ z :: zs → beats (foldr better z zs) y.
  Proof using All.
    induction zs as [|w zs [Hin Hbest]]; simpl.
    { split; [constructor|]. by intros y ->%elem_of_list_singleton. }
    setoid_rewrite (Permutation_swap w z).
    destruct (chooses w (foldr better z zs)) as [[-> ?]|[-> ?]]; (split; [by constructor|]).
    - intros y [->|?%Hbest]%elem_of_cons; [done|by etrans].
    - by intros y [->|?%Hbest]%elem_of_cons.
  Qed.

  Local Lemma extremum_bound x a : x ∈ a → beats (extremum better a) (as_int (DVal x)).
  Proof using All.
    intros Hx%elem_of_elements%(elem_of_list_fmap_1 (λ v, as_int (DVal v))). unfold extremum.
    destruct (_ <$> _); [by apply elem_of_nil in Hx|by apply best_of].
  Qed.

  Local Lemma extremum_member a :
    has_type (TSet TInt) (DSet a) = true →
    VInt (extremum better a) ∈ a ∨ a = ∅ ∧ extremum better a = 0.
  Proof using All.
    intros Htyped. unfold extremum. destruct (_ <$> _) as [|z zs] eqn:Hnumbers.
    { right. by apply fmap_nil_inv, elements_empty_inv, leibniz_equiv in Hnumbers. }
    left. destruct (best_of z zs) as [Hin _]. rewrite <-Hnumbers in Hin.
    apply elem_of_list_fmap in Hin as (x & -> & Hx). apply elem_of_elements.
    pose proof (proj1 (forallb_forall _ _) Htyped x (proj1 (elem_of_list_In _ _) Hx)).
    by destruct x.
  Qed.
End extremum.

(* when T.min a, x ∈ a *)
Program Definition min_bound (x a : term) : fact :=
  Law (x ∈ a → T.min a ≤ T.cast SInt (value x)).
Next Obligation. law. apply (extremum_bound _ Z.le). lia. Qed.

(* when T.max a, x ∈ a *)
Program Definition max_bound (x a : term) : fact :=
  Law (x ∈ a → T.cast SInt (value x) ≤ T.max a).
Next Obligation. law. apply (extremum_bound _ (flip Z.le)). simpl. lia. Qed.

(* when T.min a *)
Program Definition min_member (a : term) : fact :=
  Law (T.is_a (TSet TInt) (members a) → T.min a ∈ a ∨ members a = T.empty_set ∧ T.min a = 0).
Next Obligation. law. apply (extremum_member _ Z.le). lia. Qed.

(* when T.max a *)
Program Definition max_member (a : term) : fact :=
  Law (T.is_a (TSet TInt) (members a) → T.max a ∈ a ∨ members a = T.empty_set ∧ T.max a = 0).
Next Obligation. law. apply (extremum_member _ (flip Z.le)). simpl. lia. Qed.

(** * Selections *)

Local Lemma selection_meaning e f : ∃ test : val → bool,
  (∀ a, eval e (T.select f a) = DSet (filter (λ x, test x = true) (as_set (eval e a)))) ∧
  (∀ x, as_bool (eval e (call f x)) = test (as_val (eval e x))).
Proof.
  exists (λ x, as_bool (function_of e f [DVal x])). split; [done|]. intros x. by rewrite eval_call.
Qed.

Local Ltac selection_law test :=
  intros; lazymatch goal with
  | e : env |- context [T.select ?f] =>
      destruct (selection_meaning e f) as (test & Hset & Htest);
      evaluate; rewrite !Hset, ?Htest; clear Hset Htest;
      cbv delta [T.singleton T.union T.diff] beta; law
  end.

(* when x ∈ T.select f a | x ∈ a, T.select f a *)
Program Definition member_select (f x a : term) : fact :=
  Law (x ∈ T.select f a ↔ x ∈ a ∧ call f x).
Next Obligation. selection_law test. rewrite elem_of_filter. tauto. Qed.

(* when T.size (T.select f (T.singleton x)) *)
Program Definition select_singleton (f x : term) : fact :=
  Law (T.select f (T.singleton x) = T.ite SSet (call f x) (T.singleton x) T.empty_set).
Next Obligation.
  selection_law test. destruct (test x) eqn:Hpasses; evaluate.
  - rewrite set_eq. intros y. rewrite elem_of_filter, elem_of_singleton. naive_solver.
  - rewrite set_eq. intros y. rewrite elem_of_filter, elem_of_singleton, elem_of_empty.
    intuition congruence.
Qed.

(* when T.size (T.select f (a ∪ b)) *)
Program Definition select_union (f a b : term) : fact :=
  Law (T.select f (a ∪ b) = T.select f a ∪ T.select f b).
Next Obligation. selection_law test. set_solver. Qed.

(* when T.size (T.select f (a ∖ b)) *)
Program Definition select_diff (f a b : term) : fact :=
  Law (T.select f (a ∖ b) = T.select f a ∖ b).
Next Obligation. selection_law test. set_solver. Qed.
