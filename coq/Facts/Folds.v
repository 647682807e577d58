(** Laws of what loops and comprehensions compute.

    A law can take only one function.  To relate two filters, each is restated
    with [T.keep], which takes the set of the items that pass.  Two sums are
    compared item by item, at the position that [T.excess] names. *)
From Heapbridge Require Import Facts.Laws Facts.Lists.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

Definition call_two (f x y : term) : term :=
  instantiate (value x :: value y :: captured f) (body_of f).

Local Lemma function_meaning e f :
  ∃ (image : val → val) (test : val → bool) (step : val → val → val),
  (∀ xs, eval e (T.map f xs) = DList (image <$> as_list (eval e xs))) ∧
  (∀ a, eval e (T.tabulate f a) = DMap (table_of image (as_set (eval e a)))) ∧
  (∀ x, as_val (eval e (call f x)) = image (as_val (eval e x))) ∧
  (∀ xs, eval e (T.filter f xs) = DList (filter (λ x, test x = true) (as_list (eval e xs)))) ∧
  (∀ a, eval e (T.select f a) = DSet (filter (λ x, test x = true) (as_set (eval e a)))) ∧
  (∀ x, as_bool (eval e (call f x)) = test (as_val (eval e x))) ∧
  (∀ xs, eval e (T.fold f xs) = DVal (reduce_items step (as_list (eval e xs)))) ∧
  (∀ x y, as_val (eval e (call_two f x y)) = step (as_val (eval e x)) (as_val (eval e y))).
Proof.
  exists (λ x, as_val (function_of e f [DVal x])), (λ x, as_bool (function_of e f [DVal x])),
    (λ x y, as_val (function_of e f [DVal x; DVal y])).
  split_and!; try done; intros; rewrite ?eval_call; try done.
  unfold call_two. rewrite eval_instantiate. simpl. by rewrite !eval_coerce.
Qed.

(** Like [law], where the function of [f] is [image], [test] or [step]. *)
Local Ltac function_law image test step :=
  intros; lazymatch goal with
  | e : env |- _ =>
      let f := match goal with
      | |- context [T.map ?f] => f | |- context [T.filter ?f] => f
      | |- context [T.tabulate ?f] => f | |- context [T.fold ?f] => f
      end in
      destruct (function_meaning e f) as (image & test & step &
        H1 & H2 & H3 & H4 & H5 & H6 & H7 & H8);
      evaluate;
      repeat progress (
        rewrite ?eval_coerce, ?H1, ?H2, ?H3, ?H4, ?H5, ?H6, ?H7, ?H8;
        cbv delta [T.single T.append T.take T.drop T.reverse T.nth T.index T.elements T.empty_list
                   T.keep T.diff] beta;
        evaluate);
      clear H1 H2 H3 H4 H5 H6 H7 H8; law
  end.

(** * Ranges *)

Local Lemma integers_below_length n : length (integers_below n) = Z.to_nat n.
Proof. unfold integers_below. by rewrite fmap_length, seq_length. Qed.

(* when T.range n *)
Program Definition length_range (n : term) : fact :=
  Law (T.length (T.range n) = T.ite SInt (n ≤ 0) 0 (integer n)).
Next Obligation. law. rewrite integers_below_length. branches; lia. Qed.

(* when T.nth (T.range n) i *)
Program Definition nth_range (n i : term) : fact :=
  Law (0 ≤ i ∧ i < n → T.nth (T.range n) i = integer i).
Next Obligation.
  law. intros. unfold integers_below.
  rewrite item_at_lookup, list_lookup_fmap, lookup_seq_lt by lia. simpl. f_equal. lia.
Qed.

(* when x ∈ T.elements (T.range n) *)
(* when T.elements (T.range n), T.nth xs i with x := i *)
Program Definition member_range (x n : term) : fact :=
  Law (x ∈ T.elements (T.range n) ↔
       value x = T.cast SInt (value x) ∧ 0 ≤ T.cast SInt (value x) ∧ T.cast SInt (value x) < n).
Next Obligation.
  law. unfold integers_below. rewrite elem_of_list_to_set, elem_of_list_fmap. split.
  - intros (i & -> & ?%elem_of_list_In%in_seq). simpl. split; [done|lia].
  - intros (Hx & ?). exists (Z.to_nat (as_int (DVal x))).
    rewrite Z2Nat.id, elem_of_list_In, in_seq by lia. split; [done|lia].
Qed.

(* when[wide] T.range n, T.range m *)
Program Definition range_next (n m : term) : fact :=
  Law (0 ≤ n ∧ integer m = n + 1 → T.range m = T.range n ++ T.single (integer n)).
Next Obligation.
  law. intros [? ->]. unfold integers_below.
  replace (Z.to_nat (n + 1)) with (Z.to_nat n + 1)%nat by lia.
  rewrite seq_app, fmap_app. simpl. by rewrite Z2Nat.id.
Qed.

(** * Maps *)

Local Lemma item_at_fmap (image : val → val) xs i :
  0 ≤ i < Z.of_nat (length xs) → item_at (image <$> xs) i = image (item_at xs i).
Proof. intros. by rewrite item_at_lookup, list_lookup_fmap, item_at_inside by lia. Qed.

Local Lemma index_of_found x xs :
  x ∈ xs → 0 ≤ index_of x xs < Z.of_nat (length xs) ∧ item_at xs (index_of x xs) = x.
Proof.
  induction xs as [|y xs IH]; [by intros ?%elem_of_nil|]. cbn [index_of length]. case_decide.
  - rewrite item_at_first. split; [lia|done].
  - intros [->|[]%IH]%elem_of_cons; [done|]. rewrite item_at_next by lia. split; [lia|done].
Qed.

(* when T.map f xs *)
Program Definition length_map (f xs : term) : fact :=
  Law (T.length (T.map f xs) = T.length xs).
Next Obligation. function_law image test step. by rewrite fmap_length. Qed.

(* when T.nth (T.map f xs) i | T.nth xs i, T.map f xs *)
Program Definition nth_map (f xs i : term) : fact :=
  Law (0 ≤ i ∧ i < T.length xs → T.nth (T.map f xs) i = value (call f (T.nth xs i))).
Next Obligation. function_law image test step. apply item_at_fmap. Qed.

(* when[weight 2] x ∈ T.elements xs, T.elements (T.map f xs) *)
Program Definition member_map (f xs x : term) : fact :=
  Law (x ∈ T.elements xs → value (call f x) ∈ T.elements (T.map f xs)).
Next Obligation.
  function_law image test step. rewrite !elem_of_list_to_set. apply elem_of_list_fmap_1.
Qed.

(* when[weight 4] y ∈ T.elements (T.map f xs) *)
Program Definition map_source (f xs y : term) : fact :=
  Law (y ∈ T.elements (T.map f xs) →
       (0 ≤ T.index (T.map f xs) y ∧ T.index (T.map f xs) y < T.length xs) ∧
       value (call f (T.nth xs (T.index (T.map f xs) y))) = value y).
Next Obligation.
  function_law image test step. intros [Hinside Hitem]%elem_of_list_to_set%index_of_found.
  rewrite fmap_length in Hinside. by rewrite item_at_fmap in Hitem.
Qed.

(* when T.map f (xs ++ ys) *)
Program Definition map_append (f xs ys : term) : fact :=
  Law (T.map f (xs ++ ys) = T.map f xs ++ T.map f ys).
Next Obligation. function_law image test step. apply fmap_app. Qed.

(* when T.map f (T.single x) *)
Program Definition map_single (f x : term) : fact :=
  Law (T.map f (T.single x) = T.single (value (call f x))).
Next Obligation. function_law image test step. done. Qed.

(* when[wide] T.map f (T.take xs n) | T.map f (T.drop xs n) *)
Program Definition map_split (f xs n : term) : fact :=
  Law (T.map f (T.take xs n) = T.take (T.map f xs) n ∧
       T.map f (T.drop xs n) = T.drop (T.map f xs) n).
Next Obligation.
  function_law image test step. by rewrite !take_clamp, !drop_clamp, fmap_take, fmap_drop.
Qed.

(* when[wide] T.map f (T.reverse xs) *)
Program Definition map_reverse (f xs : term) : fact :=
  Law (T.map f (T.reverse xs) = T.reverse (T.map f xs)).
Next Obligation. function_law image test step. apply fmap_reverse. Qed.

(** * Searches *)

(* when T.index (T.map f xs) y *)
Program Definition search_head (f xs y : term) : fact :=
  Law (0 < T.length xs → (T.index (T.map f xs) y = 0 ↔ value (call f (T.nth xs 0)) = value y)).
Next Obligation.
  function_law image test step. destruct xs as [|x xs]; [done|]. intros _.
  rewrite item_at_first, fmap_cons. cbn [index_of]. case_decide; [done|].
  assert (0 ≤ index_of y (image <$> xs)); [|intuition lia].
  induction (image <$> xs); cbn [index_of]; [done|case_decide; lia].
Qed.

(* when T.index (T.map f (T.drop xs n)) y *)
Program Definition search_rest (f xs n y : term) : fact :=
  Law (0 ≤ n ∧ n ≤ T.index (T.map f xs) y →
       T.index (T.map f (T.drop xs n)) y = T.index (T.map f xs) y - n).
Next Obligation.
  function_law image test step. rewrite drop_clamp. intros [Hn Hbefore].
  apply Z_of_nat_complete in Hn as [m ->]. rewrite Nat2Z.id. revert xs Hbefore.
  induction m as [|m IH]; intros xs Hbefore; [rewrite drop_0; lia|].
  destruct xs as [|x xs]; [simpl in *; lia|]. rewrite fmap_cons in *. cbn [index_of drop] in *.
  case_decide; [lia|]. rewrite IH; lia.
Qed.

(** Where nothing is dropped, each instance matches again, so the weight must stop it. *)
(* when[wide, weight 8] T.drop (T.drop xs n) m *)
Program Definition drop_twice (xs n m : term) : fact :=
  Law (0 ≤ n ∧ 0 ≤ m → T.drop (T.drop xs n) m = T.drop xs (n + m)).
Next Obligation. law. intros. rewrite !drop_clamp, drop_drop. f_equal. lia. Qed.

(** * Filters *)

Local Lemma filter_agrees (P Q : val → Prop) `{∀ x, Decision (P x), ∀ x, Decision (Q x)}
    (xs : list val) :
  (∀ x, x ∈ xs → P x ↔ Q x) → filter P xs = filter Q xs.
Proof.
  induction xs as [|x xs IH]; [done|]. intros Hsame. rewrite !filter_cons, IH by set_solver.
  pose proof (Hsame x ltac:(constructor)). repeat case_decide; tauto.
Qed.

Local Lemma in_filter (P : val → Prop) `{∀ x, Decision (P x)} (xs : list val) x :
  x ∈ filter P xs ↔ x ∈ xs ∧ P x.
Proof.
  induction xs as [|y xs IH]; [set_solver|]. rewrite filter_cons.
  case_decide; rewrite !elem_of_cons, IH; naive_solver.
Qed.

(* when T.filter f xs *)
Program Definition filter_keeps (f xs : term) : fact :=
  Law (T.filter f xs = T.keep xs (T.select f (T.elements xs))).
Next Obligation.
  function_law image test step. apply filter_agrees. intros x.
  rewrite elem_of_filter, elem_of_list_to_set. tauto.
Qed.

(* when T.filter f (xs ++ ys) *)
Program Definition filter_append (f xs ys : term) : fact :=
  Law (T.filter f (xs ++ ys) = T.filter f xs ++ T.filter f ys).
Next Obligation. function_law image test step. apply filter_app. Qed.

(* when[wide] T.filter f (T.take xs n) | T.filter f (T.drop xs n) *)
Program Definition filter_split (f xs n : term) : fact :=
  Law (T.filter f xs = T.filter f (T.take xs n) ++ T.filter f (T.drop xs n)).
Next Obligation. function_law image test step. by rewrite <-filter_app, take_drop. Qed.

(* when T.filter f (T.single x) *)
Program Definition filter_single (f x : term) : fact :=
  Law (T.filter f (T.single x) = T.ite SList (call f x) (T.single x) T.empty_list).
Next Obligation.
  function_law image test step. rewrite filter_cons. by destruct (test x); case_decide.
Qed.

(* when T.keep xs a *)
Program Definition elements_keep (xs a : term) : fact :=
  Law (T.elements (T.keep xs a) = T.elements xs ∩ a).
Next Obligation.
  law. apply set_eq. intros x. by rewrite elem_of_intersection, !elem_of_list_to_set, in_filter.
Qed.

(* when T.keep xs a *)
Program Definition keep_all (xs a : term) : fact :=
  Law (T.ite SBool (T.elements xs ⊆ a) (T.keep xs a = items xs)
       (T.length (T.keep xs a) < T.length xs)).
Next Obligation.
  law. induction xs as [|x xs IH]; [set_solver|].
  rewrite filter_cons. cbn [list_to_set]. rewrite union_subseteq, singleton_subseteq_l.
  destruct IH as [Hall Hsome], (decide (list_to_set xs ⊆ a)) as [Hin|Hout].
  - rewrite Hall by done. case_decide; cbn [length]; intuition lia.
  - specialize (Hsome Hout). case_decide; cbn [length]; intuition lia.
Qed.

(* when[wide, weight 2] T.keep xs a, T.keep xs b *)
Program Definition keep_same (xs a b : term) : fact :=
  Law (T.keep xs a = T.keep xs b ∨ ¬ (T.elements xs ∩ a ⊆ b ∧ T.elements xs ∩ b ⊆ a)).
Next Obligation.
  law. destruct (decide (list_to_set xs ∩ a ⊆ b ∧ list_to_set xs ∩ b ⊆ a)); [left|by right].
  apply filter_agrees. set_solver.
Qed.

Program Definition filters_commute (f g xs : term) : fact :=
  Law (T.filter f (T.filter g xs) = T.filter g (T.filter f xs)).
Next Obligation.
  intros f g xs e. destruct (function_meaning e f) as (? & ? & ? & _ & _ & _ & Hf & _).
  destruct (function_meaning e g) as (? & ? & ? & _ & _ & _ & Hg & _).
  evaluate. rewrite Hf, !Hg, Hf. law.
  rewrite !list_filter_filter. apply filter_agrees. tauto.
Qed.

(* when[wide, weight 3] T.keep xs a, T.keep xs b *)
Program Definition keep_fewer (xs a b : term) : fact :=
  Law (T.elements xs ∩ a ⊆ b →
       T.keep xs a = T.keep xs b ∨ T.length (T.keep xs a) < T.length (T.keep xs b)).
Next Obligation.
  law. induction xs as [|x xs IH]; [by left|]. intros Hfewer. rewrite !filter_cons.
  assert (x ∈ a → x ∈ b) by set_solver.
  destruct IH as [->|]; [set_solver|..]; repeat case_decide; cbn [length]; auto with lia; tauto.
Qed.

(* when[wide] T.sum (T.map f (T.keep xs a)) *)
Program Definition sum_keep (f xs a : term) : fact :=
  Law (T.elements (T.map f (T.keep xs (T.elements xs ∖ a))) ⊆ T.singleton 0 →
       T.sum (T.map f (T.keep xs a)) = T.sum (T.map f xs)).
Next Obligation.
  function_law image test step. intros Hdropped.
  assert (∀ x, x ∈ xs → x ∉ a → image x = VInt 0) as Hzero.
  { intros x ? ?. apply (elem_of_singleton (C := gset val)), Hdropped, elem_of_list_to_set.
    apply elem_of_list_fmap_1, in_filter. set_solver -Hdropped. }
  clear Hdropped. induction xs as [|x xs IH]; [done|]. rewrite filter_cons.
  case_decide; rewrite !fmap_cons, !sum_of_cons, IH by set_solver +Hzero; [done|].
  by rewrite (Hzero x) by (done || constructor).
Qed.

(** * Tables *)

Local Lemma table_lookup image a k :
  table_of image a !! k = if decide (k ∈ a) then Some (image k) else None.
Proof.
  unfold table_of. pose proof (elem_of_elements a k) as Hk. case_decide as Hin; rewrite <-Hk in Hin;
    clear Hk; induction (elements a) as [|x xs IH]; try done; try by apply elem_of_nil in Hin.
  - rewrite fmap_cons, list_to_map_cons.
    destruct (decide (x = k)) as [->|]; [by rewrite lookup_insert|].
    rewrite lookup_insert_ne by done. apply IH. set_solver.
  - rewrite fmap_cons, list_to_map_cons, lookup_insert_ne by set_solver. apply IH. set_solver.
Qed.

(* when T.tabulate f a *)
Program Definition keys_tabulate (f a : term) : fact :=
  Law (T.keys (T.tabulate f a) = members a).
Next Obligation.
  function_law image test step. apply set_eq. intros k. rewrite elem_of_dom, table_lookup.
  case_decide; [split; eauto|]. split; [by intros []|done].
Qed.

(* when T.get (T.tabulate f a) k | k ∈ a, T.tabulate f a *)
Program Definition get_tabulate (f a k : term) : fact :=
  Law (k ∈ a → T.get (T.tabulate f a) k = value (call f k)).
Next Obligation. function_law image test step. intros. by rewrite table_lookup, decide_True. Qed.

(** * Unions of many sets *)

Local Lemma elem_of_union_of_boxes x a :
  x ∈ union_of_boxes a ↔ ∃ box, box ∈ a ∧ x ∈ unboxed_set box.
Proof.
  unfold union_of_boxes. rewrite elem_of_union_list. split.
  - intros (? & (box & -> & ?%elem_of_elements)%elem_of_list_fmap & ?). eauto.
  - intros (box & ?%elem_of_elements & ?). exists (unboxed_set box).
    by rewrite elem_of_list_fmap; eauto.
Qed.

(* when y ∈ a, x ∈ T.unite a | y ∈ a, T.unite a, x ∈ T.unbox SSet y *)
Program Definition member_unite (a x y : term) : fact :=
  Law (y ∈ a ∧ x ∈ T.unbox SSet y → x ∈ T.unite a).
Next Obligation. law. rewrite elem_of_union_of_boxes. eauto. Qed.

(* when[weight 3] x ∈ T.unite a *)
Program Definition unite_source (a x : term) : fact :=
  Law (x ∈ T.unite a → T.holder a x ∈ a ∧ x ∈ T.unbox SSet (T.holder a x)).
Next Obligation.
  law. intros (box & Hbox%elem_of_elements & ?)%elem_of_union_of_boxes.
  destruct (first_such_spec (λ box, bool_decide (x ∈ unboxed_set box)) (elements a))
    as [[?%elem_of_elements ?%bool_decide_eq_true]|Hnone]; [done|].
  by apply Hnone, bool_decide_eq_false in Hbox.
Qed.

(** * Comparing sums *)

Local Notation number_at xs i := (as_int (DVal (item_at xs i))).

Local Lemma number_at_beyond xs i : ¬ 0 ≤ i < Z.of_nat (length xs) → number_at xs i = 0.
Proof. intros. by destruct (item_at_outside xs i) as [?| ->]. Qed.

Local Lemma excess_spec xs ys :
  number_at ys (excess_position xs ys) < number_at xs (excess_position xs ys) ∨
  ∀ i, number_at xs i ≤ number_at ys i.
Proof.
  unfold excess_position. destruct (find _ _) as [w|] eqn:Hfound.
  { left. by apply find_some in Hfound as [_ ?%Z.ltb_lt]. }
  right. intros i. destruct (decide (0 ≤ i < Z.of_nat (length xs + length ys))).
  - apply Z.ltb_ge, (find_none _ _ Hfound), elem_of_list_In, elem_of_list_fmap.
    exists (Z.to_nat i). rewrite elem_of_list_In, in_seq. lia.
  - rewrite !number_at_beyond; lia.
Qed.

Local Lemma sum_of_tail xs : sum_of xs = number_at xs 0 + sum_of (tail xs).
Proof. destruct xs; [done|]. by rewrite item_at_first. Qed.

Local Lemma number_at_tail xs i : 0 ≤ i → number_at (tail xs) i = number_at xs (1 + i).
Proof.
  intros. destruct xs; [|by rewrite item_at_next]. by rewrite !number_at_beyond by (simpl; lia).
Qed.

Local Lemma sum_of_mono n : ∀ xs ys, (length xs ≤ n ∧ length ys ≤ n)%nat →
  (∀ i, 0 ≤ i → number_at xs i ≤ number_at ys i) →
  sum_of xs ≤ sum_of ys ∧ ∀ i, 0 ≤ i → sum_of xs + number_at ys i ≤ sum_of ys + number_at xs i.
Proof.
  induction n as [|n IH]; intros xs ys Hlength Hbelow.
  { destruct xs, ys; cbn [length] in *; try lia. split; [done|]. intros. lia. }
  destruct (IH (tail xs) (tail ys)) as [Hrest Hgap].
  { destruct xs, ys; cbn [length tail] in *; lia. }
  { intros. rewrite !number_at_tail by done. apply Hbelow. lia. }
  rewrite (sum_of_tail xs), (sum_of_tail ys). pose proof (Hbelow 0). split; [lia|]. intros i ?.
  destruct (decide (i = 0)) as [->|]; [lia|]. specialize (Hgap (i - 1)).
  rewrite !number_at_tail in Hgap by lia. replace (1 + (i - 1)) with i in Hgap; lia.
Qed.

(* when[weight 2] T.excess xs ys, T.nth xs i | T.excess xs ys, T.nth ys i *)
Program Definition compare_sums (xs ys i : term) : fact :=
  Law (T.cast SInt (T.nth ys (T.excess xs ys)) < T.cast SInt (T.nth xs (T.excess xs ys)) ∨
       T.cast SInt (T.nth xs i) ≤ T.cast SInt (T.nth ys i) ∧
       T.sum xs + T.cast SInt (T.nth ys i) ≤ T.sum ys + T.cast SInt (T.nth xs i)).
Next Obligation.
  law. destruct (excess_spec xs ys) as [|Hbelow]; [by left|right]. split; [done|].
  destruct (sum_of_mono (length xs + length ys) xs ys) as [? Hgap]; [lia|done|].
  destruct (decide (0 ≤ i)); [by apply Hgap|]. rewrite !number_at_beyond; lia.
Qed.

Local Lemma total_without (d : gmap val val) k :
  sum_of (values_of d) = number_under d k + sum_of (values_of (delete k d)).
Proof.
  unfold number_under. destruct (d !! k) as [v|] eqn:Hk; [|by rewrite delete_notin].
  rewrite <-sum_of_cons. apply sum_of_permutation. unfold values_of.
  by rewrite <-(map_to_list_delete d k v).
Qed.

Local Lemma below_without d d2 k :
  (∀ y, number_under d y ≤ number_under d2 y) →
  ∀ y, number_under (delete k d) y ≤ number_under (delete k d2) y.
Proof.
  intros Hbelow y. unfold number_under. destruct (decide (k = y)) as [->|].
  - by rewrite !lookup_delete.
  - rewrite !lookup_delete_ne by done. apply Hbelow.
Qed.

Local Lemma total_mono (keys : list val) : ∀ d d2 : gmap val val,
  (∀ k, k ∈ dom d ∨ k ∈ dom d2 → k ∈ keys) → (∀ k, number_under d k ≤ number_under d2 k) →
  sum_of (values_of d) ≤ sum_of (values_of d2).
Proof.
  induction keys as [|k keys IH]; intros d d2 Hkeys Hbelow.
  { by rewrite (dom_empty_inv_L d), (dom_empty_inv_L d2) by set_solver. }
  rewrite (total_without d k), (total_without d2 k). apply Z.add_le_mono; [done|].
  apply IH; [|by apply below_without]. intros y. rewrite !dom_delete_L. specialize (Hkeys y).
  set_solver +Hkeys.
Qed.

(* when[weight 2] T.excess_key d d2, T.get d k | T.excess_key d d2, T.get d2 k *)
Program Definition compare_totals (d d2 k : term) : fact :=
  Law (T.cast SInt (T.get d2 (T.excess_key d d2)) < T.cast SInt (T.get d (T.excess_key d d2)) ∨
       T.cast SInt (T.get d k) ≤ T.cast SInt (T.get d2 k) ∧
       T.total d + T.cast SInt (T.get d2 k) ≤ T.total d2 + T.cast SInt (T.get d k)).
Next Obligation.
  law. set (keys := keys_of d ++ keys_of d2).
  assert (∀ y, y ∈ dom d ∨ y ∈ dom d2 → y ∈ keys) as Hkeys.
  { intros y. unfold keys. by rewrite elem_of_app, !elem_of_keys_of. }
  destruct (first_such_spec (λ k, number_under d2 k <? number_under d k) keys)
    as [[_ ?%Z.ltb_lt]|Hnone]; [by left|right].
  assert (∀ y, number_under d y ≤ number_under d2 y) as Hbelow.
  { intros y. destruct (decide (y ∈ dom d ∨ y ∈ dom d2)); [by apply Z.ltb_ge, Hnone, Hkeys|].
    unfold number_under.
    by rewrite (proj1 (not_elem_of_dom d y)), (proj1 (not_elem_of_dom d2 y)) by tauto. }
  split; [apply Hbelow|]. rewrite (total_without d k), (total_without d2 k).
  enough (sum_of (values_of (delete k d)) ≤ sum_of (values_of (delete k d2)))
    by (unfold number_under; lia).
  apply (total_mono keys); [|by apply below_without].
  intros y. rewrite !dom_delete_L, !elem_of_difference. specialize (Hkeys y). tauto.
Qed.

(** * Any other loop *)

(* when T.fold f (T.single z ++ xs) *)
Program Definition fold_nothing (f z xs : term) : fact :=
  Law (T.length xs = 0 → T.fold f (T.single z ++ xs) = value z).
Next Obligation. function_law image test step. by destruct xs. Qed.

(* when T.fold f (T.single z ++ T.single x) *)
Program Definition fold_single (f z x : term) : fact :=
  Law (T.fold f (T.single z ++ T.single x) = value (call_two f z x)).
Next Obligation. function_law image test step. done. Qed.

(* when T.fold f (T.single z ++ (xs ++ ys)) *)
Program Definition fold_append (f z xs ys : term) : fact :=
  Law (T.fold f (T.single z ++ (xs ++ ys)) =
       T.fold f (T.single (T.fold f (T.single z ++ xs)) ++ ys)).
Next Obligation. function_law image test step. simpl. apply fold_left_app. Qed.
