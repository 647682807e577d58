(** What it is to have each type.

    A collection that lacks a type has a stray item, which [T.stray] names. *)
From Heapbridge Require Import Facts.Laws Facts.Lists.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

(** * Heap values *)

Program Definition is_any (x : term) : fact :=
  Law (T.is_a TAny (value x)).
Next Obligation. law. by destruct x. Qed.

Program Definition is_elem (x : term) : fact :=
  Law (T.is_a TElem (value x) ↔ value x ≠ T.none).
Next Obligation. law. by destruct x. Qed.

Program Definition is_int (x : term) : fact :=
  Law (T.is_a TInt (value x) ↔ value x = T.cast SInt (value x)).
Next Obligation. law. by destruct x. Qed.

Program Definition is_nat (x : term) : fact :=
  Law (T.is_a TNat (value x) ↔ value x = T.cast SInt (value x) ∧ 0 ≤ T.cast SInt (value x)).
Next Obligation. law. destruct x; simpl; rewrite ?Z.leb_le; intuition congruence. Qed.

Program Definition is_bool (x : term) : fact :=
  Law (T.is_a TBool (value x) ↔ value x = T.true ∨ value x = T.false).
Next Obligation. law. destruct x as [|[]| | | |]; simpl; intuition congruence. Qed.

Program Definition is_none (x : term) : fact :=
  Law (T.is_a TNone (value x) ↔ value x = T.none).
Next Obligation. law. by destruct x. Qed.

Program Definition is_nil (x : term) : fact :=
  Law (T.is_a TNil (value x) ↔ value x = T.nil).
Next Obligation. law. by destruct x. Qed.

Program Definition is_cell (x : term) : fact :=
  Law (T.is_a TCell (value x) →
       value x ≠ T.none ∧ value x ≠ T.nil ∧ value x ≠ T.true ∧ value x ≠ T.false ∧ value x ≠ 0 ∧
       T.cast SInt (value x) = 0).
Next Obligation. law. by destruct x. Qed.

Definition only_address (t : term) : term :=
  match t with Const (VLoc _) => t | _ => T.address 1%positive end.

Program Definition address_is_cell (address : term) : fact :=
  Law (T.is_a TCell (only_address address)).
Next Obligation. by intros [|[]| |]. Qed.

Program Definition is_cons (t u : ty) (x : term) : fact :=
  Law (T.is_a (TCons t u) (value x) ↔
       value x = T.cons (T.head x) (T.tail x) ∧ T.is_a t (T.head x) ∧ T.is_a u (T.tail x)).
Next Obligation. law. destruct x; simpl; rewrite ?andb_true_iff; intuition congruence. Qed.

Program Definition is_union (t u : ty) (x : term) : fact :=
  Law (T.is_a (TUnion t u) (value x) ↔ T.is_a t (value x) ∨ T.is_a u (value x)).
Next Obligation. law. destruct x; apply orb_true_iff. Qed.

(** * Collections *)

Local Lemma forallb_elem_of {A} (test : A → bool) xs :
  forallb test xs = true ↔ ∀ x, x ∈ xs → test x = true.
Proof. rewrite forallb_forall. by setoid_rewrite elem_of_list_In. Qed.

Local Lemma all_or_stray test xs :
  let x := first_such (λ x, negb (test x)) xs in forallb test xs = true ∨ x ∈ xs ∧ test x ≠ true.
Proof.
  destruct (first_such_spec (λ x, negb (test x)) xs) as [[? ?%negb_true_iff]|Hall].
  - right. split; congruence.
  - left. apply forallb_elem_of. by intros x ?%Hall%negb_false_iff.
Qed.

Local Lemma dict_has_type t u d :
  has_type (TDict t u) (DMap d) = true ↔
  ∀ k, k ∈ dom d → val_has_type t k && val_has_type u (default VNone (d !! k)) = true.
Proof.
  simpl. rewrite forallb_elem_of. split.
  - intros Hall k [v Hv]%elem_of_dom. rewrite Hv. by apply (Hall (k, v)), elem_of_map_to_list.
  - intros Hall [k v] Hv%elem_of_map_to_list. specialize (Hall k). rewrite elem_of_dom, Hv in Hall.
    by apply Hall.
Qed.

Program Definition item_type (t : ty) (xs i : term) : fact :=
  Law (T.is_a (TList t) (items xs) ∧ 0 ≤ i ∧ i < T.length xs → T.is_a t (T.nth xs i)).
Next Obligation.
  law. simpl. rewrite forallb_elem_of. intros [Hall ?]. by apply Hall, item_at_elem_of.
Qed.

Program Definition element_type (t : ty) (xs x : term) : fact :=
  Law (T.is_a (TList t) (items xs) ∧ x ∈ T.elements xs → T.is_a t (value x)).
Next Obligation. law. simpl. rewrite forallb_elem_of, elem_of_list_to_set. intros []; auto. Qed.

Program Definition stray_item (t : ty) (xs : term) : fact :=
  Law (T.is_a (TList t) (items xs) ∨
       T.stray (TList t) (items xs) ∈ T.elements xs ∧ ¬ T.is_a t (T.stray (TList t) (items xs))).
Next Obligation. law. rewrite elem_of_list_to_set. apply all_or_stray. Qed.

Program Definition member_type (t : ty) (a x : term) : fact :=
  Law (T.is_a (TSet t) (members a) ∧ x ∈ a → T.is_a t (value x)).
Next Obligation. law. simpl. rewrite forallb_elem_of, <-elem_of_elements. intros []; auto. Qed.

Program Definition stray_member (t : ty) (a : term) : fact :=
  Law (T.is_a (TSet t) (members a) ∨
       T.stray (TSet t) (members a) ∈ a ∧ ¬ T.is_a t (T.stray (TSet t) (members a))).
Next Obligation. law. rewrite <-elem_of_elements. apply all_or_stray. Qed.

Program Definition entry_type (t u : ty) (d k : term) : fact :=
  Law (T.is_a (TDict t u) (entries d) ∧ k ∈ T.keys d → T.is_a t (value k) ∧ T.is_a u (T.get d k)).
Next Obligation. law. rewrite dict_has_type. intros [Hall ?]. by apply andb_true_iff, Hall. Qed.

Program Definition stray_entry (t u : ty) (d : term) : fact :=
  Law (T.is_a (TDict t u) (entries d) ∨
       T.stray (TDict t u) (entries d) ∈ T.keys d ∧
       ¬ (T.is_a t (T.stray (TDict t u) (entries d)) ∧
       T.is_a u (T.get d (T.stray (TDict t u) (entries d))))).
Next Obligation.
  law. rewrite dict_has_type, <-elem_of_keys_of, <-andb_true_iff.
  setoid_rewrite <-elem_of_keys_of. rewrite <-forallb_elem_of.
  apply (all_or_stray (λ k, val_has_type t k && val_has_type u (default VNone (d !! k)))).
Qed.
