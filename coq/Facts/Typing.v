(** What it is to have each type, and conversions between types.

    A collection that lacks a type has a stray item, which [T.stray] names. *)
From Heapbridge Require Import Facts.Laws.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

(** * Closed formulas and conversions *)

Definition if_true (p : term) : term :=
  if truth (env_of []) (instantiate [] p) then instantiate [] p else T.true.

(** A true formula with no variables. *)
Program Definition computed (p : term) : fact :=
  Law (if_true p).
Next Obligation.
  intros p e. unfold if_true. destruct (truth (env_of []) _) eqn:Htrue; [|done].
  unfold truth in *. by rewrite eval_instantiate in *.
Qed.

(* when T.cast SBool x *)
Program Definition truthiness (x : term) : fact :=
  Law (T.cast SBool (value x) ↔
       value x ≠ T.none ∧ value x ≠ T.nil ∧ value x ≠ T.false ∧ value x ≠ 0 ∧
       ¬ (value x = T.cons (T.head x) (T.cast SInt (T.tail x)) ∧ (T.head x = T.nil ∨ T.head x = 0))).
Next Obligation.
  law. destruct x as [|[]|[]| | |payload []]; simpl; try by intuition congruence.
  destruct payload as [| |[]| | |]; simpl; intuition congruence.
Qed.

(* when[wide] T.cast SInt x *)
Program Definition int_of_other (x : term) : fact :=
  Law (value x = T.cast SInt (value x) ∨ value x = T.true ∨ T.cast SInt (value x) = 0).
Next Obligation. law. destruct x as [|[]| | | |]; auto. Qed.

(** * Heap values *)

(* when T.is_a TAny x *)
Program Definition is_any (x : term) : fact :=
  Law (T.is_a TAny (value x)).
Next Obligation. law. by destruct x. Qed.

(* when T.is_a TElem x *)
Program Definition is_elem (x : term) : fact :=
  Law (T.is_a TElem (value x) ↔ value x ≠ T.none).
Next Obligation. law. by destruct x. Qed.

(* when T.is_a TInt x *)
Program Definition is_int (x : term) : fact :=
  Law (T.is_a TInt (value x) ↔ value x = T.cast SInt (value x)).
Next Obligation. law. by destruct x. Qed.

(* when T.is_a TNat x *)
Program Definition is_nat (x : term) : fact :=
  Law (T.is_a TNat (value x) ↔ value x = T.cast SInt (value x) ∧ 0 ≤ T.cast SInt (value x)).
Next Obligation. law. destruct x; simpl; rewrite ?Z.leb_le; intuition congruence. Qed.

(* when T.is_a TBool x *)
Program Definition is_bool (x : term) : fact :=
  Law (T.is_a TBool (value x) ↔ value x = T.true ∨ value x = T.false).
Next Obligation. law. destruct x as [|[]| | | |]; simpl; intuition congruence. Qed.

(* when T.is_a TNone x *)
Program Definition is_none (x : term) : fact :=
  Law (T.is_a TNone (value x) ↔ value x = T.none).
Next Obligation. law. by destruct x. Qed.

(* when T.is_a TNil x *)
Program Definition is_nil (x : term) : fact :=
  Law (T.is_a TNil (value x) ↔ value x = T.nil).
Next Obligation. law. by destruct x. Qed.

(* when T.is_a TCell x *)
Program Definition is_cell (x : term) : fact :=
  Law (T.is_a TCell (value x) →
       value x ≠ T.none ∧ value x ≠ T.nil ∧ value x ≠ T.true ∧ value x ≠ T.false ∧ value x ≠ 0 ∧
       T.cast SInt (value x) = 0).
Next Obligation. law. by destruct x. Qed.

(* when T.is_a (TLiteral (constant_of c)) x *)
Program Definition is_literal (c x : term) : fact :=
  Law (T.is_a (TLiteral (constant_of c)) (value x) ↔ value x = Const (constant_of c)).
Next Obligation. law. apply bool_decide_eq_true. Qed.

(* when T.is_a (TCons t TNil) x *)
Program Definition is_single (t : ty) (x : term) : fact :=
  Law (T.is_a (TCons t TNil) (value x) ↔
       value x = T.cons (T.head x) (T.tail x) ∧ T.is_a t (T.head x) ∧ T.tail x = T.nil).
Next Obligation.
  law. destruct x as [| | | | |? []]; simpl; rewrite ?andb_true_iff; intuition congruence.
Qed.

(* when T.is_a (TCons t (TCons u v)) x *)
Program Definition is_longer (t u v : ty) (x : term) : fact :=
  Law (T.is_a (TCons t (TCons u v)) (value x) ↔
       value x = T.cons (T.head x) (T.tail x) ∧ T.is_a t (T.head x) ∧ T.is_a (TCons u v) (T.tail x)).
Next Obligation. law. destruct x; simpl; rewrite ?andb_true_iff; intuition congruence. Qed.

(* when T.is_a (TCons t TAny) x with u := TAny *)
(* when T.is_a (TCons t (TUnion u v)) x with u := TUnion u v *)
(* when T.is_a (TCons t (TTuple u)) x with u := TTuple u *)
Program Definition is_cons (t u : ty) (x : term) : fact :=
  Law (T.is_a (TCons t u) (value x) ↔
       value x = T.cons (T.head x) (T.tail x) ∧ T.is_a t (T.head x) ∧ T.is_a u (T.tail x) ∧
       T.tail x ≠ T.cast SInt (T.tail x)).
Next Obligation.
  law. destruct x as [| | | | |first rest]; simpl; try by intuition congruence.
  destruct rest; simpl; rewrite ?andb_false_r, ?andb_true_iff; try by intuition congruence.
  destruct u; simpl; rewrite ?andb_false_r; intuition congruence.
Qed.

(* when T.is_a (TTuple t) x *)
Program Definition is_tuple (t : ty) (x : term) : fact :=
  Law (T.is_a (TTuple t) (value x) ↔
       value x = T.to_tuple (T.to_list x) ∧ T.is_a (TList t) (T.to_list x)).
Next Obligation. law. simpl. by rewrite andb_true_iff, bool_decide_eq_true. Qed.

(* when T.is_a (TUnion t u) x *)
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

(* [Facts.Lists] has this too, but nearly every run loads this file, and many have no lists. *)
Local Lemma item_at_elem_of xs i : 0 ≤ i < Z.of_nat (length xs) → item_at xs i ∈ xs.
Proof.
  intros. unfold item_at, clamp. destruct (Z.ltb_spec i 0); [lia|]. rewrite Z.min_l by lia.
  destruct (lookup_lt_is_Some_2 xs (Z.to_nat i)) as [x Hx]; [lia|].
  rewrite Hx. by eapply elem_of_list_lookup_2.
Qed.

(* when T.is_a (TList t) xs, T.nth xs i *)
Program Definition item_type (t : ty) (xs i : term) : fact :=
  Law (T.is_a (TList t) (items xs) ∧ 0 ≤ i ∧ i < T.length xs → T.is_a t (T.nth xs i)).
Next Obligation.
  law. simpl. rewrite forallb_elem_of. intros [Hall ?]. by apply Hall, item_at_elem_of.
Qed.

(* when T.is_a (TList t) xs, x ∈ T.elements xs *)
Program Definition element_type (t : ty) (xs x : term) : fact :=
  Law (T.is_a (TList t) (items xs) ∧ x ∈ T.elements xs → T.is_a t (value x)).
Next Obligation. law. simpl. rewrite forallb_elem_of, elem_of_list_to_set. intros []; auto. Qed.

(* when T.is_a (TList t) xs *)
Program Definition stray_item (t : ty) (xs : term) : fact :=
  Law (T.is_a (TList t) (items xs) ∨
       T.stray (TList t) (items xs) ∈ T.elements xs ∧ ¬ T.is_a t (T.stray (TList t) (items xs))).
Next Obligation. law. rewrite elem_of_list_to_set. apply all_or_stray. Qed.

(* when T.is_a (TSet t) a, x ∈ a *)
Program Definition member_type (t : ty) (a x : term) : fact :=
  Law (T.is_a (TSet t) (members a) ∧ x ∈ a → T.is_a t (value x)).
Next Obligation. law. simpl. rewrite forallb_elem_of, <-elem_of_elements. intros []; auto. Qed.

(* when T.is_a (TSet t) a *)
Program Definition stray_member (t : ty) (a : term) : fact :=
  Law (T.is_a (TSet t) (members a) ∨
       T.stray (TSet t) (members a) ∈ a ∧ ¬ T.is_a t (T.stray (TSet t) (members a))).
Next Obligation. law. rewrite <-elem_of_elements. apply all_or_stray. Qed.

(* when T.is_a (TDict t u) d, k ∈ T.keys d *)
Program Definition entry_type (t u : ty) (d k : term) : fact :=
  Law (T.is_a (TDict t u) (entries d) ∧ k ∈ T.keys d → T.is_a t (value k) ∧ T.is_a u (T.get d k)).
Next Obligation. law. rewrite dict_has_type. intros [Hall ?]. by apply andb_true_iff, Hall. Qed.

(* when T.is_a (TDict t u) d *)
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
