(** Equality tests on terms that are quick under [vm_compute].

    They build no proofs, and use [if] because [&&] evaluates both sides. *)
From Heapbridge Require Export Terms.Terms.

Notation "a &&& b" := (if a then b else false) (at level 40, left associativity, only parsing).
Notation "a ||| b" := (if a then true else b) (at level 50, left associativity, only parsing).

Lemma lazy_and_true (a b : bool) : a &&& b = true → a = true ∧ b = true.
Proof. by destruct a. Qed.

Lemma lazy_or_true (a b : bool) : a ||| b = true → a = true ∨ b = true.
Proof. destruct a; auto. Qed.

(** * Values, sorts and types *)

Fixpoint val_eqb (v w : val) : bool :=
  match v, w with
  | VNone, VNone | VNil, VNil => true
  | VBool a, VBool b => eqb a b
  | VInt a, VInt b => (a =? b)%Z
  | VLoc a, VLoc b => (a =? b)%positive
  | VCons a b, VCons c d => val_eqb a c &&& val_eqb b d
  | _, _ => false
  end.

Lemma val_eqb_eq v : ∀ w, val_eqb v w = true → v = w.
Proof.
  induction v as [| | | | |a IHa b IHb]; intros []; try discriminate; simpl.
  - done.
  - by intros ->%eqb_prop.
  - by intros ->%Z.eqb_eq.
  - by intros ->%Pos.eqb_eq.
  - done.
  - by intros [->%IHa ->%IHb]%lazy_and_true.
Qed.

Lemma val_eqb_refl v : val_eqb v v = true.
Proof.
  induction v as [|[]| | | |a IHa b IHb]; simpl; rewrite ?IHa; auto using Z.eqb_refl, Pos.eqb_refl.
Qed.

Definition sort_eqb (s r : sort) : bool :=
  match s, r with
  | SVal, SVal | SInt, SInt | SBool, SBool | SList, SList | SSet, SSet | SMap, SMap => true
  | _, _ => false
  end.

Lemma sort_eqb_eq s r : sort_eqb s r = true → s = r.
Proof. by destruct s, r. Qed.

(** * Operators

    Comparing numbers avoids a match, and a proof, with a case for each pair of operators. *)

Definition op_number (o : op) : positive :=
  match o with
  | ONot => 1 | OAnd => 2 | OOr => 3 | OEq => 4 | OIte _ => 5 | OIs _ => 6 | OCast _ => 7
  | OAdd => 8 | OSub => 9 | OMul => 10 | ODiv => 11 | OMod => 12 | OLe => 13 | OLt => 14
  | OCons => 15 | OHead => 16 | OTail => 17 | OToList => 18 | OToTuple => 19 | OEmptyList => 20
  | OSingle => 21 | OAppend => 22 | OTake => 23 | ODrop => 24 | OReverse => 25 | ONth => 26
  | OLength => 27 | OCount => 28 | OIndex => 29 | OSum => 30 | OElements => 31 | OEmptySet => 32
  | OSingleton => 33 | OUnion => 34 | OInter => 35 | ODiff => 36 | OMember => 37 | OSubset => 38
  | OSize => 39 | OMin => 40 | OMax => 41 | OEmptyMap => 42 | OPut => 43 | ORemove => 44
  | ORestrict => 45 | OMerge => 46 | OGet => 47 | OKeys => 48 | OValues => 49 | OTotal => 50
  | OPick => 51 | OMismatch => 52 | ODiffKey => 53 | OKeyOf => 54 | OStray _ => 55
  end.

Local Definition numbered_ops (s : sort) (t : ty) : list op :=
  [ONot; OAnd; OOr; OEq; OIte s; OIs t; OCast s; OAdd; OSub; OMul; ODiv; OMod; OLe; OLt; OCons;
   OHead; OTail; OToList; OToTuple; OEmptyList; OSingle; OAppend; OTake; ODrop; OReverse; ONth;
   OLength; OCount; OIndex; OSum; OElements; OEmptySet; OSingleton; OUnion; OInter; ODiff;
   OMember; OSubset; OSize; OMin; OMax; OEmptyMap; OPut; ORemove; ORestrict; OMerge; OGet; OKeys;
   OValues; OTotal; OPick; OMismatch; ODiffKey; OKeyOf; OStray t].

Local Definition op_type (o : op) : ty := match o with OIs t | OStray t => t | _ => TAny end.

Local Lemma op_by_number o :
  nth (pred (Pos.to_nat (op_number o))) (numbered_ops (result_sort o) (op_type o)) ONot = o.
Proof. destruct o; reflexivity. Qed.

Definition op_eqb (o p : op) : bool :=
  (op_number o =? op_number p)%positive &&& sort_eqb (result_sort o) (result_sort p) &&&
  if ty_eq_dec (op_type o) (op_type p) then true else false.

Lemma op_eqb_eq o p : op_eqb o p = true → o = p.
Proof.
  intros [[Hnumber%Pos.eqb_eq Hsort%sort_eqb_eq]%lazy_and_true Htype]%lazy_and_true.
  destruct (ty_eq_dec _ _) as [Hsame|]; [|done].
  rewrite <-(op_by_number o), Hnumber, Hsort, Hsame. apply op_by_number.
Qed.

(** * Terms *)

Definition list_eqb {A} (same : A → A → bool) : list A → list A → bool :=
  fix go xs ys :=
    match xs, ys with
    | [], [] => true
    | x :: xs, y :: ys => same x y &&& go xs ys
    | _, _ => false
    end.

Lemma list_eqb_eq {A} (same : A → A → bool) xs :
  Forall (λ x, ∀ y, same x y = true → x = y) xs → ∀ ys, list_eqb same xs ys = true → xs = ys.
Proof.
  induction 1 as [|x xs Hx _ IH]; intros [|y ys]; try done.
  by intros [->%Hx ->%IH]%lazy_and_true.
Qed.

Fixpoint term_eqb (a b : term) : bool :=
  match a, b with
  | Var s x, Var r y => (x =? y)%N &&& sort_eqb s r
  | Const v, Const w => val_eqb v w
  | App o xs, App p ys => op_eqb o p &&& list_eqb term_eqb xs ys
  | Select t xs, Select u ys => term_eqb t u &&& list_eqb term_eqb xs ys
  | _, _ => false
  end.

Lemma term_eqb_eq a : ∀ b, term_eqb a b = true → a = b.
Proof.
  induction a as [s x|v|o xs IH|t xs IHt IH] using term_induction; intros []; try discriminate.
  - by intros [->%N.eqb_eq ->%sort_eqb_eq]%lazy_and_true.
  - by intros ->%val_eqb_eq.
  - by intros [->%op_eqb_eq ->%(list_eqb_eq _ _ IH)]%lazy_and_true.
  - by intros [->%IHt ->%(list_eqb_eq _ _ IH)]%lazy_and_true.
Qed.
