(** Symbolic variables: where they occur, making new ones, and giving them values. *)
From Heapbridge Require Export Bridge.Models Prover.Equality.
Local Open Scope N_scope.

(** * Partial computations *)

Notation "'provided' b ; k" := (if b then k else None)
  (at level 20, b at level 100, k at level 200, only parsing).

Lemma provided_Some {A} (b : bool) (k : option A) x :
  (provided b; k) = Some x → b = true ∧ k = Some x.
Proof. by destruct b. Qed.

(** The items before position [n], the one there, and those after it. *)
Fixpoint split_at {A} (n : N) (xs : list A) : option (list A * A * list A) :=
  match xs with
  | [] => None
  | x :: xs =>
      if n =? 0 then Some ([], x, xs) else
      '(before, y, after) ← split_at (N.pred n) xs; Some (x :: before, y, after)
  end.

Lemma split_at_Some {A} (xs : list A) : ∀ n before x after,
  split_at n xs = Some (before, x, after) → xs = before ++ x :: after.
Proof.
  induction xs as [|y xs IH]; intros n before x after; simpl; [done|].
  destruct (n =? 0); [by intros [= <- <- <-]|].
  by intros ([[??] ?] & ->%IH & [= <- <- <-])%bind_Some.
Qed.

(** * Facts *)

Notation all_true ρ := (Forall (λ p, truth ρ p = true)).

Lemma truth_negation ρ p : truth ρ (negation p) = negb (truth ρ p).
Proof. done. Qed.

Lemma truth_equation ρ a b : truth ρ (equation a b) = true ↔ eval ρ a = eval ρ b.
Proof. apply bool_decide_eq_true. Qed.

(** What it takes for the terms to be equal.  Identical terms take nothing. *)
Fixpoint equations (ones others : list term) : option (list term) :=
  match ones, others with
  | [], [] => Some []
  | a :: ones, b :: others =>
      rest ← equations ones others; Some (if term_eqb a b then rest else equation a b :: rest)
  | _, _ => None
  end.

Lemma equations_sound ρ ones : ∀ others needed,
  equations ones others = Some needed → all_true ρ needed → map (eval ρ) ones = map (eval ρ) others.
Proof.
  induction ones as [|a ones IH]; intros [|b others] needed; try done.
  intros (rest & Hrest & [= <-])%bind_Some. simpl. destruct (term_eqb a b) eqn:Hsame.
  - apply term_eqb_eq in Hsame as ->. intros ?. f_equal. by eapply IH.
  - intros [->%truth_equation ?]%Forall_cons_1. f_equal. by eapply IH.
Qed.

Definition decreasing (new old : term) : list term :=
  [App OLe [Const (VInt 0); old]; App OLt [new; old]].

Definition descends (new old : data) : Prop := (0 ≤ as_int old ∧ as_int new < as_int old)%Z.

Lemma decreasing_sound ρ new old :
  all_true ρ (decreasing new old) → descends (eval ρ new) (eval ρ old).
Proof.
  intros [Hle [Hlt _]%Forall_cons_1]%Forall_cons_1. split; [by apply Z.leb_le|by apply Z.ltb_lt].
Qed.

Lemma descent_induction {A} (variant : A → data) (P : A → Prop) :
  (∀ x, (∀ y, descends (variant y) (variant x) → P y) → P x) → ∀ x, P x.
Proof.
  intros Hstep x. induction x as [x IH]
    using (induction_ltof1 _ (λ x, Z.to_nat (as_int (variant x) + 1))).
  apply Hstep. intros y [??]. apply IH. unfold ltof. lia.
Qed.

(** * Occurrences *)

Fixpoint reads_only (allowed : var → bool) (t : term) : bool :=
  match t with
  | Var _ x => allowed x
  | Const _ => true
  | App _ args | Bind _ _ args => forallb (reads_only allowed) args
  end.

Lemma map_same {A B} (test : A → bool) (f g : A → B) xs :
  Forall (λ x, test x = true → f x = g x) xs → forallb test xs = true → map f xs = map g xs.
Proof. induction 1; simpl; [done|]. intros [??]%andb_prop. f_equal; auto. Qed.

Lemma eval_reads_only allowed (e e' : env) t :
  (∀ x, allowed x = true → e x = e' x) → reads_only allowed t = true → eval e t = eval e' t.
Proof.
  intros Hsame. induction t as [s x|v|o args IH|b body args _ IH] using term_induction; simpl.
  - by intros ->%Hsame.
  - done.
  - by intros ->%(map_same _ _ _ _ IH).
  - by intros ->%(map_same _ _ _ _ IH).
Qed.

Definition below (n : N) : term → bool := reads_only (λ x, x <? n).

(** [ρ'] keeps the values that [ρ] gives to the variables below [n]. *)
Definition keeps (n : N) (ρ ρ' : env) : Prop := ∀ x, x < n → ρ' x = ρ x.

Lemma keeps_trans n n' ρ ρ' ρ'' : keeps n ρ ρ' → keeps n' ρ' ρ'' → n ≤ n' → keeps n ρ ρ''.
Proof. intros H H' ? x ?. rewrite H' by lia. by apply H. Qed.

Lemma keeps_assign n d ρ : keeps n ρ (assign n d ρ).
Proof. intros x ?. unfold assign. destruct (N.eqb_spec x n); [lia|done]. Qed.

Lemma eval_assigned n s d ρ ρ' : keeps (N.succ n) (assign n d ρ) ρ' → eval ρ' (Var s n) = cast s d.
Proof. intros Hkeeps. simpl. rewrite Hkeeps by lia. unfold assign. by rewrite N.eqb_refl. Qed.

Section keeps.
  Context {n ρ ρ'} (Hkeeps : keeps n ρ ρ').

  Lemma eval_below t : below n t = true → eval ρ' t = eval ρ t.
  Proof using Hkeeps. apply eval_reads_only. by intros x ?%N.ltb_lt%Hkeeps. Qed.

  Lemma evals_below ts : forallb (below n) ts = true → map (eval ρ') ts = map (eval ρ) ts.
  Proof using Hkeeps. apply map_same, Forall_true, eval_below. Qed.

  Lemma all_true_below ps : forallb (below n) ps = true → all_true ρ ps → all_true ρ' ps.
  Proof using Hkeeps.
    intros Hbelow Htrue. induction Htrue as [|p ps ?? IH]; [done|].
    apply andb_prop in Hbelow as [Hp ?]. constructor; [|auto]. unfold truth. by rewrite eval_below.
  Qed.
End keeps.

(** * Fields of tuples *)

Definition as_pair (t : term) : option (term * term) :=
  match t with App OCons [a; b] => Some (a, b) | _ => None end.

Lemma as_pair_Some t a b : as_pair t = Some (a, b) → t = App OCons [a; b].
Proof. unfold as_pair. repeat case_match; congruence. Qed.

(** [App o args], but a field of a tuple that is written out is that field itself. *)
Definition projection (o : op) (args : list term) : term :=
  match head args ≫= as_pair, o with
  | Some (a, _), OHead => coerce SVal a
  | Some (_, b), OTail => coerce SVal b
  | _, _ => App o args
  end.

Lemma eval_projection ρ o args : eval ρ (projection o args) = eval ρ (App o args).
Proof.
  unfold projection. destruct args as [|t args]; [done|]. cbn [head mbind option_bind].
  destruct (as_pair t) as [[a b]|] eqn:Ht; [|done]. apply as_pair_Some in Ht as ->.
  destruct o; try reflexivity; apply eval_coerce.
Qed.

(** Code that updates one field rebuilds the tuple, which would otherwise grow at each write. *)
Fixpoint substitute_projecting (σ : var → term) (t : term) : term :=
  match t with
  | App o args => projection o (map (substitute_projecting σ) args)
  | _ => substitute σ t
  end.

Lemma eval_substitute_projecting ρ σ t :
  eval ρ (substitute_projecting σ t) = eval ρ (substitute σ t).
Proof.
  induction t using term_induction; try reflexivity.
  cbn [substitute_projecting]. rewrite eval_projection. cbn [substitute eval].
  rewrite !map_map. f_equal. by apply map_ext_Forall.
Qed.

(** * Parameters *)

Notation well_sorted := (Forall2 (λ s d, cast s d = d)).

Fixpoint numbered (first : var) (sorts : list sort) : list term :=
  match sorts with [] => [] | s :: sorts => Var s first :: numbered (N.succ first) sorts end.

Lemma numbered_takes sorts ds : well_sorted sorts ds →
  ∀ n ρ, ∃ ρ', keeps n ρ ρ' ∧ map (eval ρ') (numbered n sorts) = ds.
Proof.
  induction 1 as [|s d sorts ds Hd _ IH]; intros n ρ; [by exists ρ|].
  destruct (IH (N.succ n) (assign n d ρ)) as (ρ' & Hkeeps & <-). exists ρ'. split.
  - eapply keeps_trans; [apply keeps_assign|done|lia].
  - cbn [numbered map]. by rewrite (eval_assigned _ _ _ _ _ Hkeeps), Hd.
Qed.

Lemma eval_numbered sorts ds after : well_sorted sorts ds → ∀ before,
  map (eval (env_of (before ++ ds ++ after))) (numbered (N.of_nat (length before)) sorts) = ds.
Proof.
  induction 1 as [|s d sorts ds Hd _ IH]; intros before; [done|]. simpl. f_equal.
  - unfold env_of, argument. by rewrite Nat2N.id, nth_middle.
  - specialize (IH (before ++ [d])).
    by rewrite <-app_assoc, app_length, Nat.add_1_r, Nat2N.inj_succ in IH.
Qed.

Fixpoint as_arguments (sorts : list sort) (ts : list term) : option (list term) :=
  match sorts, ts with
  | [], [] => Some []
  | s :: sorts, t :: ts => rest ← as_arguments sorts ts; Some (coerce s t :: rest)
  | _, _ => None
  end.

Lemma as_arguments_sorted ρ sorts : ∀ ts args,
  as_arguments sorts ts = Some args → well_sorted sorts (map (eval ρ) args).
Proof.
  induction sorts as [|s sorts IH]; intros [|t ts] args; try done; [intros [= <-]; constructor|].
  intros (rest & ?%IH & [= <-])%bind_Some. constructor; [|done]. rewrite eval_coerce. by destruct s.
Qed.

Lemma eval_terms_of ρ ts x : eval ρ (terms_of ts x) = env_of (map (eval ρ) ts) x.
Proof. symmetry. apply (map_nth (eval ρ) ts (Const VNone)). Qed.
