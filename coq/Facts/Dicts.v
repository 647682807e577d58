(** Laws that know a dict by its keys and what they hold. *)
From Heapbridge Require Import Facts.Laws Facts.Lists.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

(** * Equality *)

(* when[wide] T.box d, T.box d2 *)
Program Definition same_dicts (d d2 : term) : fact :=
  Law (entries d = entries d2 ∨
       (T.diff_key d d2 ∈ T.keys d ↔ T.diff_key d d2 ∈ T.keys d2 →
       T.get d (T.diff_key d d2) ≠ T.get d2 (T.diff_key d d2))).
Next Obligation.
  law. set (test := λ k, bool_decide (d !! k ≠ d2 !! k)).
  destruct (first_such_spec test (keys_of d ++ keys_of d2)) as [[_ Hkey%bool_decide_eq_true]|Hnone].
  - right. rewrite !elem_of_dom, <-!not_eq_None_Some.
    revert Hkey. fold test. generalize (first_such test (keys_of d ++ keys_of d2)). intros k.
    destruct (d !! k), (d2 !! k); simpl; intuition congruence.
  - left. apply map_eq. intros k. apply dec_stable. intros Hk.
    enough (test k = false) as ?%bool_decide_eq_false by done.
    apply Hnone. rewrite elem_of_app, !elem_of_keys_of, !elem_of_dom.
    destruct (d !! k), (d2 !! k); by eauto.
Qed.

(** * Keys *)

(* when T.empty_map *)
Program Definition keys_empty : fact :=
  Law (T.keys T.empty_map = T.empty_set).
Next Obligation. law. apply dom_empty_L. Qed.

(* when T.put d k x *)
Program Definition keys_put (d k x : term) : fact :=
  Law (T.keys (T.put d k x) = T.keys d ∪ T.singleton k).
Next Obligation. law. rewrite dom_insert_L. apply union_comm_L. Qed.

(* when T.remove d k *)
Program Definition keys_remove (d k : term) : fact :=
  Law (T.keys (T.remove d k) = T.keys d ∖ T.singleton k).
Next Obligation. law. apply dom_delete_L. Qed.

(* when T.restrict d a *)
Program Definition keys_restrict (d a : term) : fact :=
  Law (T.keys (T.restrict d a) = T.keys d ∩ a).
Next Obligation.
  law. apply dom_filter_L. intros k. rewrite elem_of_intersection, elem_of_dom.
  unfold is_Some. naive_solver.
Qed.

(* when T.merge d d2 *)
Program Definition keys_merge (d d2 : term) : fact :=
  Law (T.keys (T.merge d d2) = T.keys d ∪ T.keys d2).
Next Obligation. law. rewrite dom_union_L. apply union_comm_L. Qed.

(** * Entries *)

(* when T.get d k *)
Program Definition get_missing (d k : term) : fact :=
  Law (k ∈ T.keys d ∨ T.get d k = T.none).
Next Obligation. law. rewrite elem_of_dom. destruct (d !! k); eauto. Qed.

(* when T.get (T.put d k x) y | T.get d y, T.put d k x *)
(* when T.put d k x with y := k *)
Program Definition get_put (d k x y : term) : fact :=
  Law (T.get (T.put d k x) y = T.ite SVal (value y = value k) (value x) (T.get d y)).
Next Obligation.
  law. destruct (decide (y = k)) as [->|].
  - by rewrite bool_decide_true, lookup_insert.
  - by rewrite bool_decide_false, lookup_insert_ne by congruence.
Qed.

(* when T.get (T.remove d k) y | T.get d y, T.remove d k *)
Program Definition get_remove (d k y : term) : fact :=
  Law (T.get (T.remove d k) y = T.ite SVal (value y = value k) T.none (T.get d y)).
Next Obligation.
  law. destruct (decide (y = k)) as [->|].
  - by rewrite bool_decide_true, lookup_delete.
  - by rewrite bool_decide_false, lookup_delete_ne by congruence.
Qed.

(* when T.get (T.restrict d a) k | T.get d k, T.restrict d a *)
Program Definition get_restrict (d a k : term) : fact :=
  Law (T.get (T.restrict d a) k = T.ite SVal (k ∈ a) (T.get d k) T.none).
Next Obligation.
  law. rewrite map_filter_lookup_decide. branches; destruct (d !! k); simpl; by try case_decide.
Qed.

(* when T.get (T.merge d d2) k | T.get d k, T.merge d d2 | T.get d2 k, T.merge d d2 *)
Program Definition get_merge (d d2 k : term) : fact :=
  Law (T.get (T.merge d d2) k = T.ite SVal (k ∈ T.keys d2) (T.get d2 k) (T.get d k)).
Next Obligation.
  law. case_bool_decide as Hk; simpl.
  - apply elem_of_dom in Hk as [v Hv]. by rewrite (lookup_union_Some_l _ _ _ _ Hv), Hv.
  - by rewrite lookup_union_r by (by apply not_elem_of_dom).
Qed.

(** * Values *)

Local Lemma elem_of_values_of (d : gmap val val) x : x ∈ values_of d ↔ ∃ k, d !! k = Some x.
Proof.
  unfold values_of. rewrite elem_of_list_fmap. split.
  - intros ([k v] & -> & ?%elem_of_map_to_list). eauto.
  - intros [k ?%elem_of_map_to_list]. by exists (k, x).
Qed.

(* when k ∈ T.keys d, T.values d *)
Program Definition value_held (d k : term) : fact :=
  Law (k ∈ T.keys d → T.get d k ∈ T.values d).
Next Obligation.
  law. intros [v Hv]%elem_of_dom. apply elem_of_list_to_set, elem_of_values_of.
  exists k. by rewrite Hv.
Qed.

(* when[weight 3] x ∈ T.values d *)
Program Definition value_key (d x : term) : fact :=
  Law (x ∈ T.values d → T.key_of d x ∈ T.keys d ∧ T.get d (T.key_of d x) = value x).
Next Obligation.
  law. intros [k Hk]%elem_of_list_to_set%elem_of_values_of.
  destruct (first_such_spec (λ k, bool_decide (d !! k = Some x)) (keys_of d))
    as [[?%elem_of_keys_of ->%bool_decide_eq_true]|Hnone]; [done|].
  apply (elem_of_dom_2 (D := gset val)) in Hk as Hkey.
  by apply elem_of_keys_of, Hnone, bool_decide_eq_false in Hkey.
Qed.

(* when T.size (T.values d) *)
Program Definition size_values (d : term) : fact :=
  Law (T.size (T.values d) ≤ T.size (T.keys d)).
Next Obligation.
  law. rewrite size_dom. apply inj_le. etrans; [apply size_list_to_set_le|].
  unfold values_of. by rewrite fmap_length, map_to_list_length.
Qed.

(* when[wide, weight 2] T.values d *)
Program Definition dict_witness (d : term) : fact :=
  Law (entries d = T.empty_map ∨ T.pick (T.keys d) ∈ T.keys d).
Next Obligation. law. destruct (pick_spec (dom d)) as [?%dom_empty_inv_L|]; auto. Qed.

(** * Totals *)

Local Lemma total_without (d : gmap val val) k :
  sum_of (values_of d) = as_int (DVal (default VNone (d !! k))) + sum_of (values_of (delete k d)).
Proof.
  destruct (d !! k) as [v|] eqn:Hk; [|by rewrite delete_notin].
  rewrite <-sum_of_cons. apply sum_of_permutation. unfold values_of.
  by rewrite <-(map_to_list_delete d k v).
Qed.

Local Lemma natural_values d :
  has_type (TDict TAny TNat) (DMap d) = true → forallb (val_has_type TNat) (values_of d) = true.
Proof.
  unfold has_type, values_of. induction (map_to_list d) as [|entry rest IH]; [done|].
  intros [[_ ?]%andb_true_iff ?%IH]%andb_true_iff. by apply andb_true_iff.
Qed.

(* when T.total T.empty_map *)
Program Definition total_empty : fact :=
  Law (T.total T.empty_map = 0).
Next Obligation. law. done. Qed.

(* when T.total (T.put d k x) *)
Program Definition total_put (d k x : term) : fact :=
  Law (T.total (T.put d k x) = T.total d - T.cast SInt (T.get d k) + T.cast SInt (value x)).
Next Obligation.
  law. rewrite (total_without (<[k:=x]> d) k), (total_without d k).
  rewrite lookup_insert, delete_insert_delete. cbn [default from_option id]. lia.
Qed.

(* when T.total (T.remove d k) *)
Program Definition total_remove (d k : term) : fact :=
  Law (T.total (T.remove d k) = T.total d - T.cast SInt (T.get d k)).
Next Obligation. law. rewrite (total_without d k). lia. Qed.

(* when[deep] T.total d *)
Program Definition total_bound (d : term) : fact :=
  Law (T.is_a (TDict TAny TNat) (entries d) → 0 ≤ T.total d).
Next Obligation. law. intros. by apply sum_of_naturals, natural_values. Qed.

(* when[deep] T.total d, T.get d k *)
Program Definition value_within_total (d k : term) : fact :=
  Law (T.is_a (TDict TAny TNat) (entries d) → T.cast SInt (T.get d k) ≤ T.total d).
Next Obligation.
  law. intros [? Hall]%natural_values%sum_of_naturals.
  destruct (d !! k) eqn:?; [|done]. apply Hall, elem_of_values_of. eauto.
Qed.
