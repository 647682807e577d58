(** Terms: the pure expressions of models, assertions, programs and conditions.

    Variables are numbered and carry the sort at which they are read.  The body
    of a [Bind] is closed, so substitution never passes under a binder. *)
From Heapbridge Require Export Terms.Operators.

(** * Meaning *)

Definition env := var → data.
Definition env_of (ds : list data) : env := λ x, argument (N.to_nat x) ds.
Definition assign (x : var) (d : data) (e : env) : env := λ y, if (y =? x)%N then d else e y.

Fixpoint eval (e : env) (t : term) : data :=
  match t with
  | Var s x => cast s (e x)
  | Const v => DVal v
  | App o args => apply_op o (map (eval e) args)
  | Bind b body args =>
      let ds := map (eval e) args in
      apply_binder b (λ bound, eval (env_of (bound ++ tail ds)) body) ds
  end.

Definition truth (e : env) (t : term) : bool := as_bool (eval e t).

Lemma term_induction (P : term → Prop) :
  (∀ s x, P (Var s x)) → (∀ v, P (Const v)) →
  (∀ o args, Forall P args → P (App o args)) →
  (∀ b body args, P body → Forall P args → P (Bind b body args)) → ∀ t, P t.
Proof.
  intros Hvar Hconst Happ Hbind. fix IH 1. intros [s x|v|o args|b body args].
  - apply Hvar.
  - apply Hconst.
  - apply Happ. induction args; constructor; [apply IH|assumption].
  - apply Hbind; [apply IH|]. induction args; constructor; [apply IH|assumption].
Qed.

Lemma eval_ext e e' t : (∀ x, e x = e' x) → eval e t = eval e' t.
Proof.
  intros Hsame. induction t as [s x|v|o args IH|b body args _ IH] using term_induction; simpl.
  - by rewrite Hsame.
  - done.
  - by rewrite (map_ext_Forall _ _ IH).
  - by rewrite (map_ext_Forall _ _ IH).
Qed.

(** * Sorts and substitution *)

Definition sort_of (t : term) : sort :=
  match t with
  | Var s _ => s
  | Const (VInt _) => SInt
  | Const (VBool _) => SBool
  | Const _ => SVal
  | App o _ => result_sort o
  | Bind b _ _ => binder_sort b
  end.

Lemma cast_sort_of e t : cast (sort_of t) (eval e t) = eval e t.
Proof.
  destruct t as [[]|[]| |]; try reflexivity; [apply cast_apply_op|apply cast_apply_binder].
Qed.

Definition coerce (s : sort) (t : term) : term :=
  if subsort (sort_of t) s then t else App (OCast s) [t].

Lemma eval_coerce e s t : eval e (coerce s t) = cast s (eval e t).
Proof.
  unfold coerce. destruct (subsort _ _) eqn:Hsub; [|done].
  rewrite <-(cast_sort_of e t). by destruct (sort_of t), s.
Qed.

Fixpoint substitute (σ : var → term) (t : term) : term :=
  match t with
  | Var s x => coerce s (σ x)
  | Const v => t
  | App o args => App o (map (substitute σ) args)
  | Bind b body args => Bind b body (map (substitute σ) args)
  end.

Lemma eval_substitute e σ t : eval e (substitute σ t) = eval (λ x, eval e (σ x)) t.
Proof.
  induction t as [s x|v|o args IH|b body args _ IH] using term_induction; simpl.
  - apply eval_coerce.
  - done.
  - by rewrite map_map, (map_ext_Forall _ _ IH).
  - by rewrite map_map, (map_ext_Forall _ _ IH).
Qed.

Definition terms_of (ts : list term) : var → term := λ x, nth (N.to_nat x) ts (Const VNone).

(** Replace variables 0, 1, ... by the terms [ts]. *)
Definition instantiate (ts : list term) : term → term := substitute (terms_of ts).

Lemma eval_instantiate e ts t : eval e (instantiate ts t) = eval (env_of (map (eval e) ts)) t.
Proof.
  unfold instantiate. rewrite eval_substitute. apply eval_ext. intros x.
  symmetry. apply (map_nth (eval e) ts (Const VNone)).
Qed.

(** * Connectives *)

Definition negation (p : term) : term := App ONot [p].
Definition implication (p q : term) : term := App OOr [negation p; q].
Definition equation (a b : term) : term := App OEq [a; b].

Fixpoint conjunction (ps : list term) : term :=
  match ps with
  | [] => Const (VBool true)
  | [p] => p
  | p :: ps => App OAnd [p; conjunction ps]
  end.

Lemma truth_conjunction e ps : truth e (conjunction ps) = forallb (truth e) ps.
Proof.
  induction ps as [|p [|q ps] IH]; [done|simpl; by rewrite andb_true_r|].
  change (truth e p && truth e (conjunction (q :: ps)) = truth e p && forallb (truth e) (q :: ps)).
  by rewrite IH.
Qed.

(** * Validity *)

Record sequent := Sequent { hypotheses : list term; conclusion : term }.

Definition valid (s : sequent) : Prop :=
  ∀ e, Forall (λ p, truth e p = true) (hypotheses s) → truth e (conclusion s) = true.

(** A formula that carries its proof: an instance of a lemma about the operators. *)
Record fact := Fact { formula : term; formula_true : ∀ e, truth e formula = true }.

(** What the search found for a sequent: the positions of the hypotheses that
    matter, and facts from which ground reasoning reaches the conclusion. *)
Record evidence := Evidence { used : list N; facts : list fact }.
