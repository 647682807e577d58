(** How laws are stated and proved.

    A law maps any terms to a [fact].  It is written only here, in [Facts]:
    [bridge/solver/laws.py] reads these files, and builds the same formulas
    node for node.  A parameter's name gives its sort: [x y z k] are values,
    [i j n m] integers, [xs ys zs] lists, [a b] sets, [d d2] dicts, [t u v]
    types, [p] a formula, [c] a constant and [f] a function.
     Where the sort of an argument
    matters, a law coerces it, which leaves those of the right sort unchanged.

    Comments above a law say when the solver tries it:

      when[wide, weight 3] P, Q | R with i := i + 1

    means wherever terms match both P and Q, or match R, with the law's [i]
    replaced.  [wide] and [deep] keep it for later attempts.  Weights add up
    along a chain of instances, which the solver follows as far as 20. *)
From Heapbridge Require Export Terms.Notations.
Local Open Scope Z_scope.

(** * Formulas *)

Notation "¬ p" := (T.not p) : term_scope.
Notation "p ∧ q" := (T.and p q) : term_scope.
Notation "p ∨ q" := (T.or p q) : term_scope.
Notation "p → q" := (T.or (T.not p) q) : term_scope.
Notation "p ↔ q" := (T.eq p q) : term_scope.
Notation "a = b" := (T.eq a b) : term_scope.
Notation "a ≠ b" := (T.not (T.eq a b)) : term_scope.
Notation "a ≤ b" := (T.le a b) : term_scope.

Notation value := (coerce SVal).
Notation integer := (coerce SInt).
Notation items := (coerce SList).
Notation members := (coerce SSet).
Notation entries := (coerce SMap).

Definition constant_of (c : term) : val := match c with Const v => v | _ => VNone end.
Definition number_of (c : term) : Z := as_int (DVal (constant_of c)).
Definition call (f x : term) : term := instantiate (value x :: captured f) (body_of f).

Notation Law p := (Fact p%term _) (only parsing).

(** * From formulas to propositions *)

Section reflection.
  Context (p q r : bool) (P Q R : Prop).
  Context (Hp : reflect P p) (Hq : reflect Q q) (Hr : reflect R r).

  Lemma reflect_true : P → p = true.
  Proof using Hp. by destruct Hp. Qed.
  Lemma reflect_not : reflect (¬ P) (negb p).
  Proof using Hp. destruct Hp; constructor; tauto. Qed.
  Lemma reflect_and : reflect (P ∧ Q) (p && q).
  Proof using Hp Hq. destruct Hp, Hq; constructor; tauto. Qed.
  Lemma reflect_or : reflect (P ∨ Q) (p || q).
  Proof using Hp Hq. destruct Hp, Hq; constructor; tauto. Qed.
  Lemma reflect_implies : reflect (P → Q) (negb p || q).
  Proof using Hp Hq. destruct Hp, Hq; constructor; tauto. Qed.
  Lemma reflect_same : reflect (P ↔ Q) (bool_decide (DBool p = DBool q)).
  Proof using Hp Hq. destruct Hp, Hq; case_bool_decide; try done; constructor; tauto. Qed.
  Lemma reflect_if : reflect ((P → Q) ∧ (¬ P → R)) (as_bool (if p then DBool q else DBool r)).
  Proof using Hp Hq Hr. destruct Hp, Hq, Hr; constructor; tauto. Qed.
End reflection.

Lemma reflect_equal {A} (wrap : A → data) (x y : A) :
  (wrap x = wrap y → x = y) → reflect (x = y) (bool_decide (wrap x = wrap y)).
Proof. intros. case_bool_decide; constructor; [auto|congruence]. Qed.

Lemma reflect_bool (p : bool) : reflect (p = true) p.
Proof. by destruct p; constructor. Qed.

Ltac find_proposition :=
  lazymatch goal with
  | |- reflect _ (negb _ || _) => eapply reflect_implies; find_proposition
  | |- reflect _ (_ || _) => eapply reflect_or; find_proposition
  | |- reflect _ (_ && _) => eapply reflect_and; find_proposition
  | |- reflect _ (negb _) => eapply reflect_not; find_proposition
  | |- reflect _ (as_bool (if _ then DBool _ else DBool _)) => eapply reflect_if; find_proposition
  | |- reflect _ (bool_decide (DBool _ = DBool _)) => eapply reflect_same; find_proposition
  | |- reflect _ (bool_decide (DInt _ = DInt _)) => apply (reflect_equal (λ z, DInt z)); congruence
  | |- reflect _ (bool_decide (@eq data (?wrap _) (?wrap _))) =>
      apply (reflect_equal wrap); congruence
  | |- reflect _ (bool_decide _) => apply bool_decide_reflect
  | |- reflect _ (_ <=? _) => apply Z.leb_spec0
  | |- reflect _ (_ <? _) => apply Z.ltb_spec0
  | |- _ => apply reflect_bool
  end.

Global Arguments as_int : simpl nomatch.
Global Arguments as_bool : simpl nomatch.

(** The term with the functions of module [T] unfolded. *)
Ltac spelled_out t :=
  lazymatch t with
  | coerce _ _ => t
  | ?head :: ?rest =>
      let head := spelled_out head in let rest := spelled_out rest in constr:(head :: rest)
  | _ =>
      lazymatch eval hnf in t with
      | App ?o ?args => let args := spelled_out args in constr:(App o args)
      | Const ?v => constr:(Const v)
      | _ => t
      end
  end.

Ltac evaluate :=
  try match goal with |- truth ?e ?t = true =>
    let u := spelled_out t in change (as_bool (eval e u) = true)
  end;
  cbn [eval map apply_op argument nth cast as_val as_list as_set as_map as_int as_bool tail unboxed].

(** Restates a law's obligation as a proposition, in which each argument's name
    stands for its value. *)
Ltac law :=
  intros; evaluate; rewrite ?eval_coerce; evaluate;
  eapply reflect_true; [find_proposition|];
  repeat match goal with
  | |- context [?read (eval ?e ?x)] =>
      is_var x; generalize (read (eval e x)); clear x; intro x
  end.

(** Splits on the tests of conditional terms. *)
Ltac branches :=
  repeat match goal with
  | |- context [if ?a <=? ?b then _ else _] => destruct (Z.leb_spec a b)
  | |- context [bool_decide _] => case_bool_decide
  end; evaluate.

(** The function of [f], as each binder and [call] see it. *)
Definition function_of (e : env) (f : term) (bound : list data) : data :=
  eval (env_of (bound ++ map (eval e) (captured f))) (body_of f).

Lemma eval_call e f x : eval e (call f x) = function_of e f [DVal (as_val (eval e x))].
Proof. unfold call. rewrite eval_instantiate. simpl. by rewrite eval_coerce. Qed.

(** * The witness operators *)

Lemma first_such_spec test xs :
  (first_such test xs ∈ xs ∧ test (first_such test xs) = true) ∨ ∀ x, x ∈ xs → test x = false.
Proof.
  unfold first_such. destruct (find test xs) as [x|] eqn:Hfound.
  - left. rewrite elem_of_list_In. by apply find_some.
  - right. intros x ?%elem_of_list_In. by apply (find_none _ _ Hfound).
Qed.

Lemma pick_spec (a : gset val) : a = ∅ ∨ first_such (λ _, true) (elements a) ∈ a.
Proof.
  destruct (first_such_spec (λ _, true) (elements a)) as [[?%elem_of_elements _]|Hnone];
    [by right|].
  left. apply elem_of_equiv_empty_L. by intros x ?%elem_of_elements%Hnone.
Qed.

Lemma elem_of_keys_of (d : gmap val val) k : k ∈ keys_of d ↔ k ∈ dom d.
Proof.
  unfold keys_of. rewrite elem_of_list_fmap, elem_of_dom. split.
  - intros ([k' v] & -> & ?%elem_of_map_to_list). eauto.
  - intros [v ?%elem_of_map_to_list]. by exists (k, v).
Qed.
