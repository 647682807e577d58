(** Laws of lists: their lengths and items, and their elements, counts and sums. *)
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

(* when[wide] T.box xs, T.box ys *)
Program Definition same_lists (xs ys : term) : fact :=
  Law (items xs = items ys ∨ (T.length xs = T.length ys →
       (0 ≤ T.mismatch xs ys ∧ T.mismatch xs ys < T.length xs) ∧
       T.nth xs (T.mismatch xs ys) ≠ T.nth ys (T.mismatch xs ys))).
Next Obligation.
  law. destruct (decide (length xs = length ys)) as [[]%mismatch_spec|]; auto with lia.
Qed.

(** * Lengths *)

(* when T.length xs *)
Program Definition length_bound (xs : term) : fact :=
  Law (0 ≤ T.length xs).
Next Obligation. law. lia. Qed.

(* when T.empty_list *)
Program Definition length_empty : fact :=
  Law (T.length T.empty_list = 0).
Next Obligation. law. done. Qed.

(* when T.single x *)
Program Definition single_item (x : term) : fact :=
  Law (T.length (T.single x) = 1 ∧ T.nth (T.single x) 0 = value x).
Next Obligation. law. done. Qed.

(* when xs ++ ys *)
Program Definition length_append (xs ys : term) : fact :=
  Law (T.length (xs ++ ys) = T.length xs + T.length ys).
Next Obligation. law. rewrite app_length. lia. Qed.

(* when T.take xs n *)
Program Definition length_take (xs n : term) : fact :=
  Law (T.length (T.take xs n) =
       T.ite SInt (n ≤ 0) 0 (T.ite SInt (n ≤ T.length xs) (integer n) (T.length xs))).
Next Obligation. law. rewrite take_clamp, take_length. branches; lia. Qed.

(* when T.drop xs n *)
Program Definition length_drop (xs n : term) : fact :=
  Law (T.ite SBool (n ≤ 0) (T.drop xs n = items xs)
       (T.length (T.drop xs n) = T.ite SInt (n ≤ T.length xs) (T.length xs - n) 0)).
Next Obligation.
  law. rewrite drop_clamp, drop_length. split; [|branches; lia].
  intros. by replace (Z.to_nat n) with 0%nat by lia.
Qed.

(* when T.reverse xs *)
Program Definition length_reverse (xs : term) : fact :=
  Law (T.length (T.reverse xs) = T.length xs).
Next Obligation. law. by rewrite reverse_length. Qed.

(** * Items *)

(* when T.nth xs i *)
Program Definition nth_outside (xs i : term) : fact :=
  Law (0 ≤ i ∧ i < T.length xs ∨ T.nth xs i = T.none).
Next Obligation. law. apply item_at_outside. Qed.

(* when T.nth (T.single x) i *)
Program Definition nth_single (x i : term) : fact :=
  Law (integer i = 0 → T.nth (T.single x) i = value x).
Next Obligation. law. by intros ->. Qed.

(* when T.nth (xs ++ ys) i | T.nth xs i, xs ++ ys *)
Program Definition nth_front (xs ys i : term) : fact :=
  Law (0 ≤ i ∧ i < T.length xs → T.nth (xs ++ ys) i = T.nth xs i).
Next Obligation. law. intros. by rewrite !item_at_lookup, lookup_app_l by lia. Qed.

(* when T.nth (xs ++ ys) i *)
(* when[weight 4] T.nth ys i, xs ++ ys with i := i + T.length xs *)
Program Definition nth_back (xs ys i : term) : fact :=
  Law (0 ≤ i - T.length xs ∧ i - T.length xs < T.length ys →
       T.nth (xs ++ ys) i = T.nth ys (i - T.length xs)).
Next Obligation. law. intros. rewrite !item_at_lookup, lookup_app_r by lia. do 2 f_equal. lia. Qed.

(* when T.nth (T.take xs n) i | T.nth xs i, T.take xs n *)
Program Definition nth_take (xs n i : term) : fact :=
  Law (0 ≤ i ∧ i < n → T.nth (T.take xs n) i = T.nth xs i).
Next Obligation. law. intros. by rewrite take_clamp, !item_at_lookup, lookup_take by lia. Qed.

(* when T.nth (T.drop xs n) i *)
(* when[weight 4] T.nth xs i, T.drop xs n with i := i - n *)
Program Definition nth_drop (xs n i : term) : fact :=
  Law (0 < n ∧ 0 ≤ i ∧ i < T.length (T.drop xs n) → T.nth (T.drop xs n) i = T.nth xs (i + n)).
Next Obligation.
  law. intros. rewrite drop_clamp, !item_at_lookup, lookup_drop by lia. do 2 f_equal. lia.
Qed.

(* when T.nth (T.reverse xs) i *)
(* when[weight 4] T.nth xs i, T.reverse xs with i := (T.length xs - 1) - i *)
Program Definition nth_reverse (xs i : term) : fact :=
  Law (0 ≤ i ∧ i < T.length xs → T.nth (T.reverse xs) i = T.nth xs (T.length xs - 1 - i)).
Next Obligation.
  law. intros. rewrite !item_at_lookup, reverse_lookup by lia. do 2 f_equal. lia.
Qed.

(** * Stores

    [xs[i] = x] is translated as three slices.  The other laws imply these, but
    slowly.  [n] stands for [i + 1], which no trigger can match. *)

Local Lemma insert_inside (xs : list val) x : ∀ i, (i < length xs)%nat →
  length (<[i:=x]> xs) = length xs ∧ <[i:=x]> xs !! i = Some x.
Proof.
  induction xs as [|y xs IH]; intros [|i] Hi; simpl in *; [lia|lia|done|].
  destruct (IH i) as [Hlength ?]; [lia|]. split; [by f_equal|done].
Qed.

Local Lemma insert_twice (xs : list val) x y : ∀ i j : nat,
  <[j:=y]> (<[i:=x]> xs) = if Nat.eqb i j then <[j:=y]> xs else <[i:=x]> (<[j:=y]> xs).
Proof.
  induction xs as [|z xs IH]; intros [|i] [|j]; try done; simpl; [by destruct (Nat.eqb i j)|].
  specialize (IH i j). destruct (Nat.eqb i j); by f_equal.
Qed.

Local Lemma store_insert xs i n x :
  0 ≤ i < Z.of_nat (length xs) → n = i + 1 →
  take (clamp xs i) xs ++ [x] ++ drop (clamp xs n) xs = <[Z.to_nat i := x]> xs.
Proof.
  intros ? ->. rewrite take_clamp, drop_clamp, insert_take_drop by lia. simpl. do 3 f_equal. lia.
Qed.

(* when T.take xs i ++ T.single x ++ T.drop xs n *)
Program Definition stored (xs i x n : term) : fact :=
  Law ((0 ≤ i ∧ i < T.length xs) ∧ integer n = i + 1 →
       T.length (T.take xs i ++ T.single x ++ T.drop xs n) = T.length xs ∧
       T.nth (T.take xs i ++ T.single x ++ T.drop xs n) i = value x).
Next Obligation.
  law. intros [Hi Hn]. rewrite (store_insert _ _ _ _ Hi Hn), item_at_lookup by lia.
  destruct (insert_inside xs x (Z.to_nat i)) as [-> ->]; [lia|done].
Qed.

(* when T.nth (T.take xs i ++ T.single x ++ T.drop xs n) j *)
Program Definition not_stored (xs i x n j : term) : fact :=
  Law ((0 ≤ i ∧ i < T.length xs) ∧ integer n = i + 1 ∧ 0 ≤ j ∧ integer i ≠ integer j →
       T.nth (T.take xs i ++ T.single x ++ T.drop xs n) j = T.nth xs j).
Next Obligation.
  law. intros (Hi & Hn & ? & ?). rewrite (store_insert _ _ _ _ Hi Hn), !item_at_lookup by lia.
  by rewrite list_lookup_insert_ne by lia.
Qed.

(* when T.take (T.take xs i ++ T.single x ++ T.drop xs n) j ++ T.single y ++ T.drop (T.take xs i ++ T.single x ++ T.drop xs n) m with ys := T.take xs i ++ T.single x ++ T.drop xs n *)
Program Definition stored_twice (xs i x n ys j y m : term) : fact :=
  Law ((0 ≤ i ∧ i < T.length xs) ∧ integer n = i + 1 ∧ (0 ≤ j ∧ j < T.length xs) ∧
       integer m = j + 1 ∧ items ys = T.take xs i ++ T.single x ++ T.drop xs n →
       T.take ys j ++ T.single y ++ T.drop ys m =
       T.ite SList (integer i = integer j) (T.take xs j ++ T.single y ++ T.drop xs m)
         (T.take (T.take xs j ++ T.single y ++ T.drop xs m) i ++ T.single x ++
          T.drop (T.take xs j ++ T.single y ++ T.drop xs m) n)).
Next Obligation.
  law. intros (Hi & Hn & Hj & Hm & ->).
  rewrite (store_insert _ _ _ _ Hi Hn), (store_insert xs _ _ _ Hj Hm).
  destruct (insert_inside xs x (Z.to_nat i)), (insert_inside xs y (Z.to_nat j)); [lia..|].
  rewrite !store_insert, insert_twice by lia. branches.
  - replace i with j by congruence. by rewrite Nat.eqb_refl.
  - assert (i ≠ j) by congruence. destruct (Nat.eqb_spec (Z.to_nat i) (Z.to_nat j)); [lia|done].
Qed.

(** * Tuples *)

(* when[weight 2] T.to_list x *)
Program Definition list_of_tuple (x : term) : fact :=
  Law (T.ite SBool (value x = T.cons (T.head x) (T.tail x))
       (T.to_list x = T.single (T.head x) ++ T.to_list (T.tail x)) (T.to_list x = T.empty_list)).
Next Obligation. law. by destruct x. Qed.

(* when[weight 2] T.to_tuple xs *)
Program Definition tuple_of_list (xs : term) : fact :=
  Law (T.ite SBool (0 < T.length xs)
       (T.to_tuple xs = T.cons (T.nth xs 0) (T.to_tuple (T.drop xs 1))) (T.to_tuple xs = T.nil)).
Next Obligation.
  law. rewrite drop_clamp. destruct xs; [done|]. rewrite item_at_first. by split.
Qed.

(* when T.to_tuple xs *)
Program Definition tuple_round_trip (xs : term) : fact :=
  Law (T.to_list (T.to_tuple xs) = items xs).
Next Obligation. law. induction xs; simpl; by f_equal. Qed.

(** * Taking a list apart *)

(* when T.sum xs | T.elements xs *)
Program Definition short_list (xs : term) : fact :=
  Law ((T.length xs = 0 → items xs = T.empty_list) ∧
       (T.length xs = 1 → items xs = T.single (T.nth xs 0))).
Next Obligation. law. destruct xs as [|? []]; cbn [length]; split; done || lia. Qed.

Program Definition take_next (xs i : term) : fact :=
  Law (0 ≤ i ∧ i < T.length xs → T.take xs (i + 1) = T.take xs i ++ T.single (T.nth xs i)).
Next Obligation.
  law. intros Hi. rewrite !take_clamp, <-(take_S_r _ _ _ (item_at_inside _ _ Hi)). f_equal. lia.
Qed.

Program Definition drop_next (xs i : term) : fact :=
  Law (0 ≤ i ∧ i < T.length xs → T.drop xs i = T.single (T.nth xs i) ++ T.drop xs (i + 1)).
Next Obligation.
  law. intros Hi. rewrite !drop_clamp, (drop_S _ _ _ (item_at_inside _ _ Hi)).
  simpl. do 2 f_equal. lia.
Qed.

(** * Elements *)

Local Lemma index_of_bounds x xs : 0 ≤ index_of x xs.
Proof. induction xs; cbn [index_of]; [done|case_decide; lia]. Qed.

Local Lemma index_of_app x xs ys :
  index_of x (xs ++ ys) =
  as_int (if bool_decide (x ∈ (list_to_set xs : gset val)) then DInt (index_of x xs)
          else DInt (Z.of_nat (length xs) + index_of x ys)).
Proof.
  case_bool_decide as Hx; rewrite elem_of_list_to_set in Hx; cbn [as_int].
  - induction Hx; cbn [index_of app]; case_decide; congruence.
  - induction xs as [|y xs IH]; [done|]. apply not_elem_of_cons in Hx as [? Hrest%IH].
    cbn [index_of app length]. case_decide; [congruence|lia].
Qed.

Lemma size_list_to_set_le (xs : list val) : (size (list_to_set xs : gset val) ≤ length xs)%nat.
Proof.
  induction xs as [|x xs IH]; [done|]. cbn [list_to_set length].
  rewrite size_union_alt, size_singleton.
  pose proof (subseteq_size (list_to_set xs ∖ {[x]} : gset val) (list_to_set xs) ltac:(set_solver)).
  lia.
Qed.

(* when T.nth xs i, T.elements xs *)
(* when[wide] T.elements xs with i := 0 *)
Program Definition nth_element (xs i : term) : fact :=
  Law (0 ≤ i ∧ i < T.length xs → T.nth xs i ∈ T.elements xs).
Next Obligation. law. intros. by apply elem_of_list_to_set, item_at_elem_of. Qed.

(* when T.index xs x *)
(* when[deep, weight 3] x ∈ T.elements xs *)
Program Definition index_found (xs x : term) : fact :=
  Law (T.ite SBool (x ∈ T.elements xs)
       ((0 ≤ T.index xs x ∧ T.index xs x < T.length xs) ∧ T.nth xs (T.index xs x) = value x)
       (T.index xs x = T.length xs)).
Next Obligation.
  law. rewrite elem_of_list_to_set. induction xs as [|y xs IH]; [by rewrite elem_of_nil|].
  rewrite elem_of_cons. cbn [index_of length]. case_decide.
  - rewrite item_at_first. intuition (congruence || lia).
  - rewrite item_at_next by apply index_of_bounds. intuition (congruence || lia).
Qed.

(* when[wide] T.index xs x, T.nth xs i *)
Program Definition index_first (xs x i : term) : fact :=
  Law (0 ≤ i ∧ i < T.index xs x → T.nth xs i ≠ value x).
Next Obligation.
  law. revert i. induction xs as [|y xs IH]; intros i; cbn [index_of]; [lia|].
  case_decide; [lia|]. intros. destruct (decide (i = 0)) as [->|]; [by rewrite item_at_first|].
  replace i with (1 + (i - 1)) by lia. rewrite item_at_next by lia. apply IH. lia.
Qed.

(* when T.index (xs ++ ys) x *)
Program Definition index_append (xs ys x : term) : fact :=
  Law (T.index (xs ++ ys) x =
       T.ite SInt (x ∈ T.elements xs) (T.index xs x) (T.length xs + T.index ys x)).
Next Obligation. law. apply index_of_app. Qed.

(* when T.index (T.take xs n) x | T.index (T.drop xs n) x *)
Program Definition index_split (xs n x : term) : fact :=
  Law (T.index xs x = T.ite SInt (x ∈ T.elements (T.take xs n)) (T.index (T.take xs n) x)
       (T.length (T.take xs n) + T.index (T.drop xs n) x)).
Next Obligation. law. by rewrite <-index_of_app, take_drop. Qed.

(* when T.elements T.empty_list *)
Program Definition elements_empty : fact :=
  Law (T.elements T.empty_list = T.empty_set).
Next Obligation. law. done. Qed.

(* when T.elements (T.single x) *)
Program Definition elements_single (x : term) : fact :=
  Law (T.elements (T.single x) = T.singleton x).
Next Obligation. law. apply union_empty_r_L. Qed.

(* when T.elements (xs ++ ys) *)
Program Definition elements_append (xs ys : term) : fact :=
  Law (T.elements (xs ++ ys) = T.elements xs ∪ T.elements ys).
Next Obligation. law. apply list_to_set_app_L. Qed.

(* when T.elements (T.reverse xs) *)
Program Definition elements_reverse (xs : term) : fact :=
  Law (T.elements (T.reverse xs) = T.elements xs).
Next Obligation. law. by rewrite reverse_Permutation. Qed.

(* when T.elements (T.take xs n) | T.elements (T.drop xs n) *)
Program Definition elements_split (xs n : term) : fact :=
  Law (T.elements xs = T.elements (T.take xs n) ∪ T.elements (T.drop xs n)).
Next Obligation. law. by rewrite <-list_to_set_app_L, take_drop. Qed.

(* when T.size (T.elements xs) *)
Program Definition size_elements (xs : term) : fact :=
  Law (T.size (T.elements xs) ≤ T.length xs).
Next Obligation. law. apply inj_le, size_list_to_set_le. Qed.

(* when[deep] T.size (T.elements xs), T.nth xs i, T.nth xs j *)
Program Definition distinct_items (xs i j : term) : fact :=
  Law ((0 ≤ i ∧ i < j) ∧ j < T.length xs ∧ T.nth xs i = T.nth xs j →
       T.size (T.elements xs) < T.length xs).
Next Obligation.
  law. intros (Hi & Hj & Hsame).
  assert (xs !! Z.to_nat j = Some (item_at xs j)) as Hsplit%take_drop_middle.
  { apply item_at_inside. lia. }
  set (front := take _ xs) in *. set (back := drop _ xs) in *.
  assert (item_at xs j ∈ front) as Hrepeated.
  { apply (elem_of_list_lookup_2 _ (Z.to_nat i)). unfold front.
    rewrite <-Hsame, lookup_take, item_at_inside by lia. done. }
  rewrite <-Hsplit. pose proof (size_list_to_set_le (front ++ back)) as Hsize.
  replace (list_to_set (front ++ _ :: back)) with (list_to_set (front ++ back) : gset val).
  - rewrite app_length in *. simpl. lia.
  - clear -Hrepeated. clearbody front back. set_solver.
Qed.

(** * Counts *)

Local Lemma count_of_app x xs ys : count_of x (xs ++ ys) = count_of x xs + count_of x ys.
Proof. induction xs; simpl; lia. Qed.

(* when T.count xs x *)
Program Definition count_bounds (xs x : term) : fact :=
  Law (T.ite SBool (x ∈ T.elements xs) (1 ≤ T.count xs x ∧ T.count xs x ≤ T.length xs)
       (T.count xs x = 0)).
Next Obligation.
  law. rewrite elem_of_list_to_set. induction xs as [|y xs IH]; [by rewrite elem_of_nil|].
  rewrite elem_of_cons. cbn [count_of length].
  destruct (decide (x ∈ xs)); case_decide; intuition (congruence || lia).
Qed.

(* when T.count (xs ++ ys) x *)
Program Definition count_append (xs ys x : term) : fact :=
  Law (T.count (xs ++ ys) x = T.count xs x + T.count ys x).
Next Obligation. law. apply count_of_app. Qed.

(* when T.count (T.reverse xs) x *)
Program Definition count_reverse (xs x : term) : fact :=
  Law (T.count (T.reverse xs) x = T.count xs x).
Next Obligation. law. induction xs; [done|]. rewrite reverse_cons, count_of_app. simpl. lia. Qed.

(* when T.count (T.take xs n) x | T.count (T.drop xs n) x *)
(* when[wide] T.count xs x, T.elements (T.drop xs n) *)
Program Definition count_split (xs n x : term) : fact :=
  Law (T.count xs x = T.count (T.take xs n) x + T.count (T.drop xs n) x).
Next Obligation. law. by rewrite <-count_of_app, take_drop. Qed.

(* when[wide] T.count xs x, T.count xs y *)
Program Definition two_counts (xs x y : term) : fact :=
  Law (value x ≠ value y → T.count xs x + T.count xs y ≤ T.length xs).
Next Obligation.
  law. intros. induction xs; cbn [count_of length]; repeat case_decide; congruence || lia.
Qed.

(** * Removals

    [xs.remove(x)] is translated as two slices.  [n] stands for the position after [x]. *)

Fixpoint without_first (x : val) (xs : list val) : list val :=
  match xs with [] => [] | y :: xs => if decide (y = x) then xs else y :: without_first x xs end.

Local Lemma removal_slices x xs n :
  n = index_of x xs + 1 →
  take (clamp xs (index_of x xs)) xs ++ drop (clamp xs n) xs = without_first x xs.
Proof.
  intros ->. rewrite take_clamp, drop_clamp. induction xs as [|y xs IH]; [done|].
  cbn [index_of without_first]. case_decide; [done|]. pose proof (index_of_bounds x xs).
  replace (Z.to_nat (1 + index_of x xs)) with (S (Z.to_nat (index_of x xs))) by lia.
  replace (Z.to_nat (1 + index_of x xs + 1)) with (S (Z.to_nat (index_of x xs + 1))) by lia.
  by rewrite <-IH.
Qed.

(* when T.take xs (T.index xs x) ++ T.drop xs n *)
Program Definition removed_nothing (xs x n : term) : fact :=
  Law (integer n = T.index xs x + 1 ∧ ¬ x ∈ T.elements xs →
       T.take xs (T.index xs x) ++ T.drop xs n = items xs).
Next Obligation.
  law. rewrite elem_of_list_to_set. intros [->%removal_slices Habsent].
  induction xs as [|y xs IH]; [done|]. apply not_elem_of_cons in Habsent as [? ?].
  cbn [without_first]. case_decide; [congruence|]. by rewrite IH.
Qed.

(* when[weight 8] T.take xs (T.index xs x) ++ T.drop xs n, T.index xs y *)
Program Definition removed_count (xs x n y : term) : fact :=
  Law (integer n = T.index xs x + 1 →
       T.count (T.take xs (T.index xs x) ++ T.drop xs n) y =
       T.count xs y - T.ite SInt (value x = value y ∧ 0 < T.count xs y) 1 0).
Next Obligation.
  law. intros ->%removal_slices. destruct (decide (x = y)) as [->|].
  - rewrite bool_decide_true by done. cbn [andb].
    assert (0 ≤ count_of y xs ∧ count_of y (without_first y xs) = Z.max 0 (count_of y xs - 1)).
    { induction xs; [done|]. cbn [without_first count_of].
      case_decide; cbn [count_of]; try case_decide; congruence || lia. }
    destruct (Z.ltb_spec 0 (count_of y xs)); evaluate; lia.
  - rewrite bool_decide_false by congruence. cbn [andb as_int]. induction xs; [done|].
    cbn [without_first count_of]. case_decide; cbn [count_of]; case_decide; congruence || lia.
Qed.

(* when[weight 8] T.take ys (T.index ys y) ++ T.drop ys m, T.take xs (T.index xs x) ++ T.drop xs n, T.index xs y *)
Program Definition removed_twice (xs x n ys y m : term) : fact :=
  Law (integer n = T.index xs x + 1 ∧ integer m = T.index ys y + 1 ∧
       items ys = T.take xs (T.index xs x) ++ T.drop xs n →
       T.take ys (T.index ys y) ++ T.drop ys m =
       T.take (T.take xs (T.index xs y) ++ T.drop xs (T.index xs y + 1))
         (T.index (T.take xs (T.index xs y) ++ T.drop xs (T.index xs y + 1)) x) ++
       T.drop (T.take xs (T.index xs y) ++ T.drop xs (T.index xs y + 1))
         (T.index (T.take xs (T.index xs y) ++ T.drop xs (T.index xs y + 1)) x + 1)).
Next Obligation.
  law. intros (Hn & Hm & Hys). rewrite (removal_slices _ _ _ Hm), Hys, (removal_slices _ _ _ Hn).
  rewrite (removal_slices y xs), removal_slices by done. clear.
  induction xs; [done|]. cbn [without_first].
  repeat (case_decide; cbn [without_first]); congruence.
Qed.

(* when[weight 8] T.take (T.take xs m) (T.index (T.take xs m) x) ++ T.drop (T.take xs m) n *)
Program Definition removed_from_front (xs m x n : term) : fact :=
  Law (integer n = T.index (T.take xs m) x + 1 ∧ T.index xs x < m →
       T.take (T.take xs m) (T.index (T.take xs m) x) ++ T.drop (T.take xs m) n =
       T.take (T.take xs (T.index xs x) ++ T.drop xs (T.index xs x + 1)) (m - 1)).
Next Obligation.
  law. intros [->%removal_slices Hinside]. rewrite removal_slices, !take_clamp by done.
  revert m Hinside. induction xs as [|y xs IH]; intros m; [by repeat (rewrite take_nil; simpl)|].
  pose proof (index_of_bounds x xs). cbn [index_of without_first]. case_decide; intros.
  - replace (Z.to_nat m) with (S (Z.to_nat (m - 1))) by lia. cbn [take without_first].
    by case_decide.
  - replace (Z.to_nat m) with (S (Z.to_nat (m - 1))) by lia. cbn [take without_first].
    case_decide; [done|]. rewrite IH by lia.
    by replace (Z.to_nat (m - 1)) with (S (Z.to_nat (m - 1 - 1))) by lia.
Qed.

(* when[weight 8] T.take (T.drop xs m) (T.index (T.drop xs m) x) ++ T.drop (T.drop xs m) n *)
Program Definition removed_from_back (xs m x n : term) : fact :=
  Law (integer n = T.index (T.drop xs m) x + 1 ∧ m ≤ T.index xs x →
       T.take (T.drop xs m) (T.index (T.drop xs m) x) ++ T.drop (T.drop xs m) n =
       T.drop (T.take xs (T.index xs x) ++ T.drop xs (T.index xs x + 1)) m).
Next Obligation.
  law. intros [->%removal_slices Hbeyond]. rewrite removal_slices, !drop_clamp by done.
  assert (Z.of_nat (Z.to_nat m) ≤ index_of x xs) as Hskipped.
  { pose proof (index_of_bounds x xs). lia. }
  clear Hbeyond. revert xs Hskipped. induction (Z.to_nat m) as [|k IH]; intros [|y xs]; try done.
  cbn [index_of without_first]. case_decide; [lia|]. intros. apply IH. lia.
Qed.

(** * Sums *)

Lemma sum_of_cons x xs : sum_of (x :: xs) = as_int (DVal x) + sum_of xs.
Proof. done. Qed.

Local Lemma sum_of_app xs ys : sum_of (xs ++ ys) = sum_of xs + sum_of ys.
Proof. induction xs; [done|]. cbn [app]. rewrite !sum_of_cons. lia. Qed.

Lemma sum_of_permutation xs ys : xs ≡ₚ ys → sum_of xs = sum_of ys.
Proof. induction 1; rewrite ?sum_of_cons; lia. Qed.

Lemma sum_of_naturals xs :
  forallb (val_has_type TNat) xs = true →
  0 ≤ sum_of xs ∧ ∀ x, x ∈ xs → as_int (DVal x) ≤ sum_of xs.
Proof.
  induction xs as [|y xs IH]; [by split; [|intros ? ?%elem_of_nil]|].
  intros [Hy [? Hall]%IH]%andb_true_iff. rewrite sum_of_cons.
  assert (0 ≤ as_int (DVal y)) by (destruct y; try done; by apply Z.leb_le).
  split; [lia|]. intros x [->|?%Hall]%elem_of_cons; lia.
Qed.

(* when T.sum T.empty_list *)
Program Definition sum_empty : fact :=
  Law (T.sum T.empty_list = 0).
Next Obligation. law. done. Qed.

(* when T.sum (T.single x) *)
Program Definition sum_single (x : term) : fact :=
  Law (T.sum (T.single x) = T.cast SInt (value x)).
Next Obligation. law. apply Z.add_0_r. Qed.

(* when T.sum (xs ++ ys) *)
Program Definition sum_append (xs ys : term) : fact :=
  Law (T.sum (xs ++ ys) = T.sum xs + T.sum ys).
Next Obligation. law. apply sum_of_app. Qed.

(* when T.sum (T.reverse xs) *)
Program Definition sum_reverse (xs : term) : fact :=
  Law (T.sum (T.reverse xs) = T.sum xs).
Next Obligation. law. apply sum_of_permutation, reverse_Permutation. Qed.

(* when T.sum (T.take xs n) | T.sum (T.drop xs n) *)
Program Definition sum_split (xs n : term) : fact :=
  Law (T.sum xs = T.sum (T.take xs n) + T.sum (T.drop xs n)).
Next Obligation. law. by rewrite <-sum_of_app, take_drop. Qed.

(* when[wide] T.sum xs, T.nth xs i *)
Program Definition item_within_sum (xs i : term) : fact :=
  Law (T.is_a (TList TNat) (items xs) → T.cast SInt (T.nth xs i) ≤ T.sum xs).
Next Obligation.
  law. intros [? Hall]%sum_of_naturals.
  destruct (item_at_outside xs i) as [?| ->]; [by apply Hall, item_at_elem_of|done].
Qed.

(* when[wide] T.sum xs *)
Program Definition sum_bound (xs : term) : fact :=
  Law (T.is_a (TList TNat) (items xs) → 0 ≤ T.sum xs).
Next Obligation. law. apply sum_of_naturals. Qed.
