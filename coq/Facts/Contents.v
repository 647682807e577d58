(** Laws of what a list holds: its elements, their counts and their sum. *)
From Heapbridge Require Import Facts.Laws Facts.Lists.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

(** * Taking a list apart *)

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

Program Definition nth_element (xs i : term) : fact :=
  Law (0 ≤ i ∧ i < T.length xs → T.nth xs i ∈ T.elements xs).
Next Obligation. law. intros. by apply elem_of_list_to_set, item_at_elem_of. Qed.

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

Program Definition index_first (xs x i : term) : fact :=
  Law (0 ≤ i ∧ i < T.index xs x → T.nth xs i ≠ value x).
Next Obligation.
  law. revert i. induction xs as [|y xs IH]; intros i; cbn [index_of]; [lia|].
  case_decide; [lia|]. intros. destruct (decide (i = 0)) as [->|]; [by rewrite item_at_first|].
  replace i with (1 + (i - 1)) by lia. rewrite item_at_next by lia. apply IH. lia.
Qed.

Program Definition index_append (xs ys x : term) : fact :=
  Law (T.index (xs ++ ys) x =
       T.ite SInt (x ∈ T.elements xs) (T.index xs x) (T.length xs + T.index ys x)).
Next Obligation. law. apply index_of_app. Qed.

Program Definition index_split (xs n x : term) : fact :=
  Law (T.index xs x = T.ite SInt (x ∈ T.elements (T.take xs n)) (T.index (T.take xs n) x)
       (T.length (T.take xs n) + T.index (T.drop xs n) x)).
Next Obligation. law. by rewrite <-index_of_app, take_drop. Qed.

Program Definition elements_empty : fact :=
  Law (T.elements T.empty_list = T.empty_set).
Next Obligation. law. done. Qed.

Program Definition elements_single (x : term) : fact :=
  Law (T.elements (T.single x) = T.singleton x).
Next Obligation. law. apply union_empty_r_L. Qed.

Program Definition elements_append (xs ys : term) : fact :=
  Law (T.elements (xs ++ ys) = T.elements xs ∪ T.elements ys).
Next Obligation. law. apply list_to_set_app_L. Qed.

Program Definition elements_reverse (xs : term) : fact :=
  Law (T.elements (T.reverse xs) = T.elements xs).
Next Obligation. law. by rewrite reverse_Permutation. Qed.

Program Definition elements_split (xs n : term) : fact :=
  Law (T.elements xs = T.elements (T.take xs n) ∪ T.elements (T.drop xs n)).
Next Obligation. law. by rewrite <-list_to_set_app_L, take_drop. Qed.

Program Definition size_elements (xs : term) : fact :=
  Law (T.size (T.elements xs) ≤ T.length xs).
Next Obligation. law. apply inj_le, size_list_to_set_le. Qed.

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

Program Definition count_bounds (xs x : term) : fact :=
  Law (T.ite SBool (x ∈ T.elements xs) (1 ≤ T.count xs x ∧ T.count xs x ≤ T.length xs)
       (T.count xs x = 0)).
Next Obligation.
  law. rewrite elem_of_list_to_set. induction xs as [|y xs IH]; [by rewrite elem_of_nil|].
  rewrite elem_of_cons. cbn [count_of length].
  destruct (decide (x ∈ xs)); case_decide; intuition (congruence || lia).
Qed.

Program Definition count_append (xs ys x : term) : fact :=
  Law (T.count (xs ++ ys) x = T.count xs x + T.count ys x).
Next Obligation. law. apply count_of_app. Qed.

Program Definition count_reverse (xs x : term) : fact :=
  Law (T.count (T.reverse xs) x = T.count xs x).
Next Obligation. law. induction xs; [done|]. rewrite reverse_cons, count_of_app. simpl. lia. Qed.

Program Definition count_split (xs n x : term) : fact :=
  Law (T.count xs x = T.count (T.take xs n) x + T.count (T.drop xs n) x).
Next Obligation. law. by rewrite <-count_of_app, take_drop. Qed.

Program Definition two_counts (xs x y : term) : fact :=
  Law (value x ≠ value y → T.count xs x + T.count xs y ≤ T.length xs).
Next Obligation.
  law. intros. induction xs; cbn [count_of length]; repeat case_decide; congruence || lia.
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

Program Definition sum_empty : fact :=
  Law (T.sum T.empty_list = 0).
Next Obligation. law. done. Qed.

Program Definition sum_single (x : term) : fact :=
  Law (T.sum (T.single x) = T.cast SInt (value x)).
Next Obligation. law. apply Z.add_0_r. Qed.

Program Definition sum_append (xs ys : term) : fact :=
  Law (T.sum (xs ++ ys) = T.sum xs + T.sum ys).
Next Obligation. law. apply sum_of_app. Qed.

Program Definition sum_reverse (xs : term) : fact :=
  Law (T.sum (T.reverse xs) = T.sum xs).
Next Obligation. law. apply sum_of_permutation, reverse_Permutation. Qed.

Program Definition sum_split (xs n : term) : fact :=
  Law (T.sum xs = T.sum (T.take xs n) + T.sum (T.drop xs n)).
Next Obligation. law. by rewrite <-sum_of_app, take_drop. Qed.

Program Definition item_within_sum (xs i : term) : fact :=
  Law (T.is_a (TList TNat) (items xs) → T.cast SInt (T.nth xs i) ≤ T.sum xs).
Next Obligation.
  law. intros [? Hall]%sum_of_naturals.
  destruct (item_at_outside xs i) as [?| ->]; [by apply Hall, item_at_elem_of|done].
Qed.

Program Definition sum_bound (xs : term) : fact :=
  Law (T.is_a (TList TNat) (items xs) → 0 ≤ T.sum xs).
Next Obligation. law. apply sum_of_naturals. Qed.
