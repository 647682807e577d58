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

(** Both tables are read off the cases of [op]'s recursor, so a new operator needs no line here. *)
Local Ltac number_cases f n :=
  let next := eval compute in (Pos.succ n) in
  let T := type of f in
  lazymatch eval cbv beta in T with
  | op → _ => f
  | positive → _ => number_cases constr:(f n) next
  | (?A → positive) → _ => number_cases constr:(f (λ _ : A, n)) next
  end.

Definition op_number : op → positive :=
  ltac:(let f := number_cases (op_rec (λ _, positive)) 1%positive in
        let f := eval cbv beta delta [op_rec op_rect] in f in exact f).

Local Ltac list_cases s t T :=
  lazymatch T with
  | ∀ _ : op, _ => constr:(@nil op)
  | (?o = _) → ?rest => let os := list_cases s t rest in constr:(o :: os)
  | (∀ x : sort, ?o x = _) → ?rest => let os := list_cases s t rest in constr:(o s :: os)
  | (∀ x : ty, ?o x = _) → ?rest => let os := list_cases s t rest in constr:(o t :: os)
  end.

Local Definition numbered_ops (s : sort) (t : ty) : list op :=
  ltac:(let T := type of (op_ind (λ o, o = ONot)) in
        let T := eval cbv beta in T in let os := list_cases s t T in exact os).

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
  | Bind b t xs, Bind c u ys => bool_decide (b = c) &&& term_eqb t u &&& list_eqb term_eqb xs ys
  | _, _ => false
  end.

Lemma term_eqb_eq a : ∀ b, term_eqb a b = true → a = b.
Proof.
  induction a as [s x|v|o xs IH|b t xs IHt IH] using term_induction; intros []; try discriminate.
  - by intros [->%N.eqb_eq ->%sort_eqb_eq]%lazy_and_true.
  - by intros ->%val_eqb_eq.
  - by intros [->%op_eqb_eq ->%(list_eqb_eq _ _ IH)]%lazy_and_true.
  - by intros [[->%bool_decide_eq_true ->%IHt]%lazy_and_true ->%(list_eqb_eq _ _ IH)]%lazy_and_true.
Qed.
