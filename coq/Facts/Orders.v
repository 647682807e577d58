(** Laws of sorting, and of lists in ascending order. *)
From Heapbridge Require Import Facts.Laws Facts.Lists.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

Local Notation ascends xs := (is_ascending xs = true).

Local Lemma ascends_cons x xs :
  ascends (x :: xs) ↔ (∀ y, y ∈ xs → sort_key x ≤ sort_key y) ∧ ascends xs.
Proof.
  cbn [is_ascending]. rewrite andb_true_iff, forallb_forall.
  setoid_rewrite elem_of_list_In. by setoid_rewrite Z.leb_le.
Qed.

Local Lemma ascends_app xs ys :
  ascends (xs ++ ys) ↔
  ascends xs ∧ ascends ys ∧ ∀ x y, x ∈ xs → y ∈ ys → sort_key x ≤ sort_key y.
Proof.
  induction xs as [|x xs IH]; [|rewrite <-app_comm_cons, !ascends_cons, IH].
  - setoid_rewrite elem_of_nil. simpl. tauto.
  - setoid_rewrite elem_of_cons. setoid_rewrite elem_of_app. naive_solver.
Qed.

Local Lemma ascends_lookup xs : ascends xs → ∀ i j x y,
  (i ≤ j)%nat → xs !! i = Some x → xs !! j = Some y → sort_key x ≤ sort_key y.
Proof.
  induction xs as [|z xs IH]; [done|]. intros [Hleast Hrest]%ascends_cons [|i] [|j] x y ?; simpl.
  - intros [= <-] [= <-]. lia.
  - intros [= <-] ?. by eapply Hleast, elem_of_list_lookup_2.
  - lia.
  - apply (IH Hrest). lia.
Qed.

Local Lemma ascends_ends xs x : ascends xs → x ∈ xs →
  sort_key (item_at xs 0) ≤ sort_key x ≤ sort_key (item_at xs (Z.of_nat (length xs) - 1)).
Proof.
  intros Hxs [i Hi]%elem_of_list_lookup. pose proof (lookup_lt_Some _ _ _ Hi). split.
  - apply (ascends_lookup xs Hxs (Z.to_nat 0) i); [lia|apply item_at_inside; lia|done].
  - eapply (ascends_lookup xs Hxs i); [|done|apply item_at_inside]; lia.
Qed.

(** * Ascending lists *)

(* when T.ascending xs *)
Program Definition short_list (xs : term) : fact :=
  Law (T.length xs ≤ 1 → T.ascending xs).
Next Obligation. law. destruct xs as [|x [|y xs]]; [done..|]. cbn [length]. lia. Qed.

(* when T.ascending (xs ++ ys) *)
Program Definition joined (xs ys : term) : fact :=
  Law (T.ascending (xs ++ ys) ↔
       T.ascending xs ∧ T.ascending ys ∧
       (0 < T.length xs ∧ 0 < T.length ys →
        T.cast SInt (T.nth xs (T.length xs - 1)) ≤ T.cast SInt (T.nth ys 0))).
Next Obligation.
  law. rewrite ascends_app. split; intros (Hxs & Hys & Hacross); (do 2 (split; [done|])).
  - intros []. apply Hacross; apply item_at_elem_of; lia.
  - intros x y Hx Hy. pose proof (ascends_ends xs x Hxs Hx). pose proof (ascends_ends ys y Hys Hy).
    assert (∀ (z : val) zs, z ∈ zs → 0 < Z.of_nat (length zs)) as Hsome.
    { intros z zs [i ?%lookup_lt_Some]%elem_of_list_lookup. lia. }
    specialize (Hacross (conj (Hsome _ _ Hx) (Hsome _ _ Hy))). unfold sort_key in *. lia.
Qed.

(* when T.ascending (T.take xs n) | T.ascending (T.drop xs n) | T.ascending xs, T.drop xs n *)
Program Definition slices (xs n : term) : fact :=
  Law (T.ascending xs → T.ascending (T.take xs n) ∧ T.ascending (T.drop xs n)).
Next Obligation.
  law. rewrite <-(take_drop (clamp xs n) xs) at 1. rewrite ascends_app. tauto.
Qed.

(* when T.ascending xs, T.keep xs a *)
Program Definition selection (xs a : term) : fact :=
  Law (T.ascending xs → T.ascending (T.keep xs a)).
Next Obligation.
  law. induction xs as [|x xs IH]; [done|]. intros [Hleast ?]%ascends_cons.
  rewrite filter_cons. case_decide; [|auto]. apply ascends_cons. split; [|auto].
  intros y Hy. apply Hleast. clear -Hy. induction xs as [|z xs IH]; [done|].
  rewrite filter_cons in Hy. case_decide; rewrite ?elem_of_cons in *; tauto.
Qed.

(* when[weight 4] T.ascending xs, T.nth xs i, T.nth xs j *)
Program Definition two_items (xs i j : term) : fact :=
  Law (T.ascending xs ∧ (0 ≤ i ∧ i ≤ j) ∧ j < T.length xs →
       T.cast SInt (T.nth xs i) ≤ T.cast SInt (T.nth xs j)).
Next Obligation.
  law. intros (Hxs & ? & ?).
  apply (ascends_lookup xs Hxs (Z.to_nat i) (Z.to_nat j)); [|apply item_at_inside..]; lia.
Qed.

(* when T.ascending (T.take xs n) | T.ascending (T.drop xs n) *)
Program Definition at_a_cut (xs n : term) : fact :=
  Law (T.ascending xs ∧ 0 < n ∧ n < T.length xs →
       T.cast SInt (T.nth xs (n - 1)) ≤ T.cast SInt (T.nth xs n)).
Next Obligation.
  law. intros (Hxs & ? & ?).
  apply (ascends_lookup xs Hxs (Z.to_nat (n - 1)) (Z.to_nat n)); [|apply item_at_inside..]; lia.
Qed.

(* when[weight 2] T.ascending xs, x ∈ T.elements xs *)
Program Definition between_ends (xs x : term) : fact :=
  Law (T.ascending xs ∧ x ∈ T.elements xs →
       T.cast SInt (T.nth xs 0) ≤ T.cast SInt (value x) ∧
       T.cast SInt (value x) ≤ T.cast SInt (T.nth xs (T.length xs - 1))).
Next Obligation. law. rewrite elem_of_list_to_set. intros []. by apply ascends_ends. Qed.

Local Lemma count_of_member x xs : 0 ≤ count_of x xs ∧ (0 < count_of x xs → x ∈ xs).
Proof.
  induction xs as [|y xs IH]; simpl; [lia|]. rewrite elem_of_cons.
  case_decide; (split; [lia|]); [by left|right; apply IH; lia].
Qed.

Local Lemma ascends_unique xs : ∀ ys,
  forallb (val_has_type TInt) xs = true → forallb (val_has_type TInt) ys = true →
  ascends xs → ascends ys →
  let x := item_at xs (mismatch xs ys) in let y := item_at ys (mismatch xs ys) in
  0 ≤ mismatch xs ys ∧ (count_of x xs = count_of x ys → count_of y xs = count_of y ys → xs = ys).
Proof.
  induction xs as [|x xs IH]; intros [|y ys]; cbn [mismatch forallb]; cbv zeta.
  - done.
  - rewrite item_at_first. pose proof (count_of_member y ys) as [? _]. split; [done|].
    intros _. cbn [count_of]. rewrite decide_True by done. lia.
  - rewrite item_at_first. pose proof (count_of_member x xs) as [? _]. split; [done|].
    cbn [count_of]. rewrite decide_True by done. lia.
  - intros [Hx Hxs]%andb_true_iff [Hy Hys]%andb_true_iff.
    intros [Hxleast ?]%ascends_cons [Hyleast ?]%ascends_cons.
    destruct (decide (x = y)) as [<-|Hother].
    + destruct (IH ys) as [? Hsame]; [done..|]. split; [lia|]. rewrite !item_at_next by done.
      cbn [count_of]. intros. f_equal. apply Hsame; lia.
    + split; [done|]. rewrite !item_at_first. cbn [count_of].
      repeat case_decide; try congruence. intros. exfalso.
      pose proof (count_of_member x xs) as [? _]. pose proof (count_of_member y ys) as [? _].
      assert (sort_key y ≤ sort_key x) by (apply Hyleast, count_of_member; lia).
      assert (sort_key x ≤ sort_key y) by (apply Hxleast, count_of_member; lia).
      apply Hother. destruct x; try done. destruct y; try done.
      unfold sort_key in *. simpl in *. f_equal. lia.
Qed.

(* when T.count (T.keep xs a) x *)
Program Definition kept_count (xs a x : term) : fact :=
  Law (T.ite SBool (x ∈ a) (T.count (T.keep xs a) x = T.count xs x) (T.count (T.keep xs a) x = 0)).
Next Obligation.
  law. induction xs as [|y xs IH]; [done|]. rewrite filter_cons. cbn [count_of].
  repeat (case_decide; cbn [count_of]); subst; intuition lia.
Qed.

(** Two ascending lists of integers are equal, or one has some item more often. *)
Program Definition same_counts (xs ys : term) : fact :=
  Law (T.is_a (TList TInt) (items xs) ∧ T.is_a (TList TInt) (items ys) ∧
       T.ascending xs ∧ T.ascending ys ∧
       T.count xs (T.nth xs (T.mismatch xs ys)) = T.count ys (T.nth xs (T.mismatch xs ys)) ∧
       T.count xs (T.nth ys (T.mismatch xs ys)) = T.count ys (T.nth ys (T.mismatch xs ys)) →
       items xs = items ys).
Next Obligation. law. intros (? & ? & ? & ? & ? & ?). by apply ascends_unique. Qed.

(** * Sorting *)

Local Lemma insert_in_order_permutes x xs : insert_in_order x xs ≡ₚ x :: xs.
Proof.
  induction xs as [|y xs IH]; [done|]. simpl. destruct (_ <=? _); [done|].
  rewrite IH. apply perm_swap.
Qed.

Local Lemma sorted_items_permutes xs : sorted_items xs ≡ₚ xs.
Proof. induction xs as [|x xs IH]; [done|]. simpl. by rewrite insert_in_order_permutes, IH. Qed.

Local Lemma sorted_items_ascends xs : ascends (sorted_items xs).
Proof.
  induction xs as [|x xs IH]; [done|]. simpl. induction (sorted_items xs) as [|y ys IHys]; [done|].
  cbn [insert_in_order]. pose proof IH as [Hleast Hrest]%ascends_cons.
  destruct (Z.leb_spec (sort_key x) (sort_key y)); apply ascends_cons; (split; [|by auto]); intros z.
  - intros [->|?%Hleast]%elem_of_cons; lia.
  - rewrite insert_in_order_permutes. intros [->|?%Hleast]%elem_of_cons; lia.
Qed.

Local Lemma sorted_items_fixes xs : ascends xs → sorted_items xs = xs.
Proof.
  induction xs as [|x xs IH]; [done|]. intros [Hleast ?]%ascends_cons. simpl. rewrite IH by done.
  destruct xs as [|y xs]; [done|]. simpl.
  by rewrite (proj2 (Z.leb_le _ _)) by (apply Hleast, elem_of_cons; auto).
Qed.

(* when T.sorted xs *)
Program Definition sorted_shape (xs : term) : fact :=
  Law (T.ascending (T.sorted xs) ∧ T.length (T.sorted xs) = T.length xs ∧
       (T.ascending xs → T.sorted xs = items xs)).
Next Obligation.
  law. rewrite (Permutation_length (sorted_items_permutes xs)).
  auto using sorted_items_ascends, sorted_items_fixes.
Qed.

(* when T.sorted xs *)
Program Definition sorted_elements (xs : term) : fact :=
  Law (T.elements (T.sorted xs) = T.elements xs).
Next Obligation.
  law. apply set_eq. intros x. by rewrite !elem_of_list_to_set, sorted_items_permutes.
Qed.

(* when T.count (T.sorted xs) x *)
Program Definition sorted_count (xs x : term) : fact :=
  Law (T.count (T.sorted xs) x = T.count xs x).
Next Obligation. law. induction (sorted_items_permutes xs); simpl; lia. Qed.

(* when T.sum (T.sorted xs) *)
Program Definition sorted_sum (xs : term) : fact :=
  Law (T.sum (T.sorted xs) = T.sum xs).
Next Obligation. law. unfold sum_of. induction (sorted_items_permutes xs); cbn [foldr]; lia. Qed.
