(** Laws that know a list by its length and its items. *)
From Heapbridge Require Import Facts.Laws.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

(** * Positions as natural numbers *)

Lemma take_clamp xs n : take (clamp xs n) xs = take (Z.to_nat n) xs.
Proof.
  unfold clamp. destruct (Z.min_spec n (Z.of_nat (length xs))) as [[? ->]|[? ->]]; [done|].
  by rewrite !take_ge by lia.
Qed.

Lemma drop_clamp xs n : drop (clamp xs n) xs = drop (Z.to_nat n) xs.
Proof.
  unfold clamp. destruct (Z.min_spec n (Z.of_nat (length xs))) as [[? ->]|[? ->]]; [done|].
  by rewrite !drop_ge by lia.
Qed.

Lemma item_at_lookup xs i : 0 ≤ i → item_at xs i = default VNone (xs !! Z.to_nat i).
Proof.
  intros. unfold item_at, clamp. destruct (Z.ltb_spec i 0); [lia|].
  destruct (Z.min_spec i (Z.of_nat (length xs))) as [[? ->]|[? ->]]; [done|].
  by rewrite !lookup_ge_None_2 by lia.
Qed.

Lemma item_at_inside xs i :
  0 ≤ i < Z.of_nat (length xs) → xs !! Z.to_nat i = Some (item_at xs i).
Proof.
  intros. rewrite item_at_lookup by lia.
  by destruct (lookup_lt_is_Some_2 xs (Z.to_nat i)) as [? ->]; [lia|].
Qed.

Lemma item_at_outside xs i : 0 ≤ i < Z.of_nat (length xs) ∨ item_at xs i = VNone.
Proof.
  destruct (Z.ltb_spec i 0) as [Hnegative%Z.ltb_lt|].
  { right. unfold item_at. by rewrite Hnegative. }
  destruct (Z.ltb_spec i (Z.of_nat (length xs))); [by left|right].
  by rewrite item_at_lookup, lookup_ge_None_2 by lia.
Qed.

Lemma item_at_elem_of xs i : 0 ≤ i < Z.of_nat (length xs) → item_at xs i ∈ xs.
Proof. intros. by eapply elem_of_list_lookup_2, item_at_inside. Qed.

Lemma item_at_first x xs : item_at (x :: xs) 0 = x.
Proof. by rewrite item_at_lookup. Qed.

Lemma item_at_next x xs i : 0 ≤ i → item_at (x :: xs) (1 + i) = item_at xs i.
Proof.
  intros. rewrite !item_at_lookup by lia.
  by replace (Z.to_nat (1 + i)) with (S (Z.to_nat i)) by lia.
Qed.

(** * Equality *)

Local Lemma mismatch_spec xs : ∀ ys, length xs = length ys →
  let i := mismatch xs ys in xs = ys ∨ 0 ≤ i < Z.of_nat (length xs) ∧ item_at xs i ≠ item_at ys i.
Proof.
  induction xs as [|x xs IH]; intros [|y ys] Hlength; [by left|done..|].
  injection Hlength as Hlength. cbn [mismatch length].
  case_decide; [subst|right; rewrite !item_at_first; split; [lia|done]].
  destruct (IH ys Hlength) as [->|[]]; [by left|right].
  rewrite !item_at_next by lia. split; [lia|done].
Qed.

Program Definition same_lists (xs ys : term) : fact :=
  Law (items xs = items ys ∨ (T.length xs = T.length ys →
       (0 ≤ T.mismatch xs ys ∧ T.mismatch xs ys < T.length xs) ∧
       T.nth xs (T.mismatch xs ys) ≠ T.nth ys (T.mismatch xs ys))).
Next Obligation.
  law. destruct (decide (length xs = length ys)) as [[]%mismatch_spec|]; auto with lia.
Qed.

(** * Lengths *)

Program Definition length_bound (xs : term) : fact :=
  Law (0 ≤ T.length xs).
Next Obligation. law. lia. Qed.

Program Definition length_empty : fact :=
  Law (T.length T.empty_list = 0).
Next Obligation. law. done. Qed.

Program Definition single_item (x : term) : fact :=
  Law (T.length (T.single x) = 1 ∧ T.nth (T.single x) 0 = value x).
Next Obligation. law. done. Qed.

Program Definition length_append (xs ys : term) : fact :=
  Law (T.length (xs ++ ys) = T.length xs + T.length ys).
Next Obligation. law. rewrite app_length. lia. Qed.

Program Definition length_take (xs n : term) : fact :=
  Law (T.length (T.take xs n) =
       T.ite SInt (n ≤ 0) 0 (T.ite SInt (n ≤ T.length xs) (integer n) (T.length xs))).
Next Obligation. law. rewrite take_clamp, take_length. branches; lia. Qed.

Program Definition length_drop (xs n : term) : fact :=
  Law (T.ite SBool (n ≤ 0) (T.drop xs n = items xs)
       (T.length (T.drop xs n) = T.ite SInt (n ≤ T.length xs) (T.length xs - n) 0)).
Next Obligation.
  law. rewrite drop_clamp, drop_length. split; [|branches; lia].
  intros. by replace (Z.to_nat n) with 0%nat by lia.
Qed.

Program Definition length_reverse (xs : term) : fact :=
  Law (T.length (T.reverse xs) = T.length xs).
Next Obligation. law. by rewrite reverse_length. Qed.

(** * Items *)

Program Definition nth_outside (xs i : term) : fact :=
  Law (0 ≤ i ∧ i < T.length xs ∨ T.nth xs i = T.none).
Next Obligation. law. apply item_at_outside. Qed.

Program Definition nth_single (x i : term) : fact :=
  Law (integer i = 0 → T.nth (T.single x) i = value x).
Next Obligation. law. by intros ->. Qed.

Program Definition nth_front (xs ys i : term) : fact :=
  Law (0 ≤ i ∧ i < T.length xs → T.nth (xs ++ ys) i = T.nth xs i).
Next Obligation. law. intros. by rewrite !item_at_lookup, lookup_app_l by lia. Qed.

Program Definition nth_back (xs ys i : term) : fact :=
  Law (0 ≤ i - T.length xs ∧ i - T.length xs < T.length ys →
       T.nth (xs ++ ys) i = T.nth ys (i - T.length xs)).
Next Obligation. law. intros. rewrite !item_at_lookup, lookup_app_r by lia. do 2 f_equal. lia. Qed.

Program Definition nth_take (xs n i : term) : fact :=
  Law (0 ≤ i ∧ i < n → T.nth (T.take xs n) i = T.nth xs i).
Next Obligation. law. intros. by rewrite take_clamp, !item_at_lookup, lookup_take by lia. Qed.

Program Definition nth_drop (xs n i : term) : fact :=
  Law (0 < n ∧ 0 ≤ i ∧ i < T.length (T.drop xs n) → T.nth (T.drop xs n) i = T.nth xs (i + n)).
Next Obligation.
  law. intros. rewrite drop_clamp, !item_at_lookup, lookup_drop by lia. do 2 f_equal. lia.
Qed.

Program Definition nth_reverse (xs i : term) : fact :=
  Law (0 ≤ i ∧ i < T.length xs → T.nth (T.reverse xs) i = T.nth xs (T.length xs - 1 - i)).
Next Obligation.
  law. intros. rewrite !item_at_lookup, reverse_lookup by lia. do 2 f_equal. lia.
Qed.

(** * Tuples *)

Program Definition list_of_tuple (x : term) : fact :=
  Law (T.ite SBool (value x = T.cons (T.head x) (T.tail x))
       (T.to_list x = T.single (T.head x) ++ T.to_list (T.tail x)) (T.to_list x = T.empty_list)).
Next Obligation. law. by destruct x. Qed.

Program Definition tuple_of_list (xs : term) : fact :=
  Law (T.ite SBool (0 < T.length xs)
       (T.to_tuple xs = T.cons (T.nth xs 0) (T.to_tuple (T.drop xs 1))) (T.to_tuple xs = T.nil)).
Next Obligation.
  law. rewrite drop_clamp. destruct xs; [done|]. rewrite item_at_first. by split.
Qed.

Program Definition tuple_round_trip (xs : term) : fact :=
  Law (T.to_list (T.to_tuple xs) = items xs).
Next Obligation. law. induction xs; simpl; by f_equal. Qed.
