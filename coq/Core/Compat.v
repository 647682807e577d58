(** One vocabulary for Coq 8.16, Coq 8.20 and Rocq 9.

    Later versions of std++ renamed these lemmas, or gave their names to other
    statements.  Here each has the name and the arguments that it has in
    std++ 1.8, so the library and proofs by hand are written once. *)
From stdpp Require Export gmap.

(** What a newer version prefers is often missing from an older one. *)
#[export] Set Warnings "-deprecated,-register-all".

Section lists.
  Context {A : Type}.
  Implicit Types (x y : A) (l k : list A).

  Lemma take_length l n : length (take n l) = n `min` length l.
  Proof. first [apply take_length | apply length_take]. Qed.
  Lemma take_length_le l n : n ≤ length l → length (take n l) = n.
  Proof. rewrite take_length. lia. Qed.
  Lemma drop_length l n : length (drop n l) = length l - n.
  Proof. first [apply drop_length | apply length_drop]. Qed.
  Lemma reverse_length l : length (reverse l) = length l.
  Proof. first [apply reverse_length | apply length_reverse]. Qed.
  Lemma fmap_length {B} (f : A → B) l : length (f <$> l) = length l.
  Proof. first [apply fmap_length | apply length_fmap]. Qed.
  Lemma take_app_alt l k n : n = length l → take n (l ++ k) = l.
  Proof. intros ->. first [apply take_app_length | apply take_app]. Qed.
  Lemma lookup_take l n i : i < n → take n l !! i = l !! i.
  Proof. first [apply lookup_take_lt | apply lookup_take]. Qed.

  Lemma elem_of_list_In l x : x ∈ l ↔ In x l.
  Proof. first [apply elem_of_list_In | apply list_elem_of_In]. Qed.
  Lemma elem_of_list_singleton x y : x ∈ [y] ↔ x = y.
  Proof. first [apply elem_of_list_singleton | apply list_elem_of_singleton]. Qed.
  Lemma elem_of_list_lookup l x : x ∈ l ↔ ∃ i, l !! i = Some x.
  Proof. first [apply elem_of_list_lookup | apply list_elem_of_lookup]. Qed.
  Lemma elem_of_list_lookup_2 l i x : l !! i = Some x → x ∈ l.
  Proof. rewrite elem_of_list_lookup. eauto. Qed.
  Lemma elem_of_list_fmap {B} (f : A → B) l (z : B) : z ∈ f <$> l ↔ ∃ y, z = f y ∧ y ∈ l.
  Proof. first [apply elem_of_list_fmap | apply list_elem_of_fmap]. Qed.
  Lemma elem_of_list_fmap_1 {B} (f : A → B) l x : x ∈ l → f x ∈ f <$> l.
  Proof. rewrite elem_of_list_fmap. eauto. Qed.
End lists.

Section maps.
  Context `{FinMap K M} {A : Type}.
  Implicit Types (m : M A) (i : K) (x y : A).

  Lemma lookup_insert m i x : <[i:=x]> m !! i = Some x.
  Proof using All. first [apply lookup_insert_eq | apply lookup_insert]. Qed.
  Lemma lookup_delete m i : delete i m !! i = None.
  Proof using All. first [apply lookup_delete_eq | apply lookup_delete]. Qed.
  Lemma lookup_singleton i x : ({[i := x]} : M A) !! i = Some x.
  Proof using All. first [apply lookup_singleton_eq | apply lookup_singleton]. Qed.
  Lemma insert_singleton i x y : <[i:=y]> ({[i := x]} : M A) = {[i := y]}.
  Proof using All. first [apply insert_singleton_eq | apply insert_singleton]. Qed.
  Lemma insert_delete m i x : m !! i = Some x → <[i:=x]> (delete i m) = m.
  Proof using All. first [apply insert_delete_id | apply insert_delete]. Qed.
  Lemma delete_singleton i x : delete i ({[i := x]} : M A) = ∅.
  Proof using All. first [apply delete_singleton_eq | apply delete_singleton]. Qed.
  Lemma delete_notin m i : m !! i = None → delete i m = m.
  Proof using All. first [apply delete_id | apply delete_notin]. Qed.
  Lemma delete_insert m i x : m !! i = None → delete i (<[i:=x]> m) = m.
  Proof using All. first [apply delete_insert_id | apply delete_insert]. Qed.
  Lemma delete_insert_delete m i x : delete i (<[i:=x]> m) = delete i m.
  Proof using All. first [apply delete_insert_eq | apply delete_insert_delete]. Qed.

  Lemma map_to_list_length m : length (map_to_list m) = size m.
  Proof using All. first [apply length_map_to_list | apply map_to_list_length | reflexivity]. Qed.

  Lemma map_disjoint_difference_l m1 m2 : m1 ⊆ m2 → m2 ∖ m1 ##ₘ m1.
  Proof using All.
    intros _. apply map_disjoint_spec. intros i x y [_ ?]%lookup_difference_Some. congruence.
  Qed.
  Lemma map_disjoint_difference_r m1 m2 : m1 ⊆ m2 → m1 ##ₘ m2 ∖ m1.
  Proof using All. intros. symmetry. by apply map_disjoint_difference_l. Qed.

  Lemma map_filter_lookup_decide (P : K * A → Prop) `{∀ entry, Decision (P entry)} m i :
    filter P m !! i = x ← m !! i; if decide (P (i, x)) then Some x else None.
  Proof using All.
    first [rewrite map_lookup_filter | rewrite map_filter_lookup].
    destruct (m !! i); simpl; [|done].
    case_decide; [by rewrite option_guard_True|by rewrite option_guard_False].
  Qed.
End maps.
