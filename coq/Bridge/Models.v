(** From valid sequents to the theorems about a model.

    Generated files apply the theorems of this file.  It does not import the
    heap theory, so that a bare model loads and audits quickly. *)
From Heapbridge Require Export Spec.Goals.

(** * Reading the variables of a goal *)

Lemma typed_length ts : ∀ ds, typed ts ds = true → length ds = length ts.
Proof.
  induction ts as [|t ts IH]; intros [|d ds]; try done.
  intros [_ Hds]%andb_prop. simpl. by rewrite IH.
Qed.

Lemma variables_length ts : ∀ first, length (variables first ts) = length ts.
Proof. induction ts as [|t ts IH]; intros first; simpl; by rewrite ?IH. Qed.

Lemma eval_variables ts : ∀ before ds after, typed ts ds = true →
  map (eval (env_of (before ++ ds ++ after))) (variables (N.of_nat (length before)) ts) = ds.
Proof.
  induction ts as [|t ts IH]; intros before [|d ds] after; try done.
  intros [Hd Hds]%andb_prop. simpl. f_equal.
  - unfold env_of, argument. rewrite Nat2N.id, nth_middle. by apply cast_has_type.
  - specialize (IH (before ++ [d]) ds after Hds).
    by rewrite <-app_assoc, app_length, Nat.add_1_r, Nat2N.inj_succ in IH.
Qed.

Lemma truth_instantiate e ts t : truth e (instantiate ts t) = truth (env_of (map (eval e) ts)) t.
Proof. unfold truth. by rewrite eval_instantiate. Qed.

Lemma eval_instantiate_all e ts us :
  map (eval e) (map (instantiate ts) us) = map (eval (env_of (map (eval e) ts))) us.
Proof. rewrite map_map. apply map_ext. intros u. apply eval_instantiate. Qed.

Lemma truth_typing e ts : ∀ xs, length xs = length ts →
  forallb (truth e) (typing ts xs) = typed ts (map (eval e) xs).
Proof. induction ts as [|t ts IH]; intros [|x xs] [= ]; [done|]. simpl. by rewrite <-IH. Qed.

Lemma truth_validity e M xs : length xs = length (fields M) →
  forallb (truth e) (validity M xs) = valid_state M (map (eval e) xs).
Proof.
  intros Hlength. unfold validity. rewrite forallb_app, truth_typing by done.
  simpl. by rewrite truth_instantiate, andb_true_r.
Qed.

Lemma truth_equations e xs : ∀ ys, length xs = length ys →
  truth e (conjunction (zip_with equation xs ys)) = true ↔ map (eval e) xs = map (eval e) ys.
Proof.
  intros ys. rewrite truth_conjunction. revert ys.
  induction xs as [|x xs IH]; intros [|y ys] [= ]; [done|].
  simpl. rewrite andb_true_iff, IH by done.
  change (truth e (equation x y)) with (bool_decide (eval e x = eval e y)).
  rewrite bool_decide_eq_true. split; [by intros [-> ->]|by intros [= -> ->]].
Qed.

Lemma valid_at e hs c : valid (Sequent hs c) → forallb (truth e) hs = true → truth e c = true.
Proof. intros Hvalid Hall. apply Hvalid, List.Forall_forall. by apply forallb_forall. Qed.

Lemma valid_state_typed M s : valid_state M s = true → typed (fields M) s = true.
Proof. by intros [? _]%andb_prop. Qed.

(** * Invariants *)

Theorem keeps_invariant_by_goal M m (shape : length (updates m) = length (fields M)) :
  valid (invariant_goal M m) → keeps_invariant M m.
Proof.
  intros Hgoal s args s' r Hs Hargs Hstep. pose proof (valid_state_typed _ _ Hs) as Htyped.
  pose proof (eval_variables _ [] s args Htyped) as Hstate.
  pose proof (eval_variables _ s args [] Hargs) as Hcall.
  rewrite app_nil_r, (typed_length _ _ Htyped) in Hcall.
  simpl in Hstate. change (N.of_nat 0) with 0%N in Hstate.
  unfold step in Hstep. destruct (truth _ (succeeds m)) eqn:Hsucceeds; simplify_eq.
  apply (valid_at (env_of (s ++ args))) in Hgoal; rewrite variables_length in *.
  - rewrite truth_conjunction, forallb_app, truth_validity in Hgoal by by rewrite map_length.
    cbn [forallb truth eval map] in Hgoal. unfold truth in Hgoal. cbn [eval map] in Hgoal.
    rewrite eval_instantiate_all, eval_instantiate, map_app, Hstate, Hcall, andb_true_r in Hgoal.
    by apply andb_prop in Hgoal.
  - rewrite !forallb_app, truth_validity, truth_typing by apply variables_length. simpl.
    by rewrite truth_instantiate, map_app, Hstate, Hcall, Hs, Hargs, Hsucceeds.
Qed.

(** * Conditions *)

Definition implication_goal (M : model) (m n : method) (p q : term) : sequent :=
  Sequent (pair_hypotheses M m n ++ [p]) q.

Section pair.
  Context (M : model) (m n : method).

  Lemma eval_pair_variables : on_valid_calls M m n (λ s a b,
    let read first ts := map (eval (env_of (s ++ a ++ b))) (variables first ts) in
    read 0%N (fields M) = s ∧
    read (N.of_nat (length (fields M))) (parameters m) = a ∧
    read (N.of_nat (length (fields M) + length (parameters m))) (parameters n) = b).
  Proof.
    intros s a b Hs%valid_state_typed Ha Hb. simpl.
    rewrite <-(typed_length _ _ Hs), <-(typed_length _ _ Ha), <-app_length. split_and!.
    - by apply (eval_variables _ []).
    - by apply eval_variables.
    - rewrite <-(eval_variables _ (s ++ a) b [] Hb) at 2. by rewrite app_nil_r, <-app_assoc.
  Qed.

  Lemma implication_by_goal p q : valid (implication_goal M m n p q) →
    on_valid_calls M m n (λ s a b,
      truth (env_of (s ++ a ++ b)) p = true → truth (env_of (s ++ a ++ b)) q = true).
  Proof.
    intros Hgoal s a b Hs Ha Hb Hp. apply (valid_at _ _ _ Hgoal).
    destruct (eval_pair_variables s a b Hs Ha Hb) as (Hstate & Hfirst & Hsecond).
    unfold pair_hypotheses.
    rewrite !forallb_app, truth_validity, !truth_typing, !variables_length
      by apply variables_length.
    simpl. by rewrite Hstate, Hfirst, Hsecond, Hs, Ha, Hb, Hp.
  Qed.

  Lemma exact_by_equivalence r c c' :
    exact_condition r M m n c' →
    valid (implication_goal M m n c c') → valid (implication_goal M m n c' c) →
    exact_condition r M m n c.
  Proof.
    intros Hexact Hto Hfrom s a b Hs Ha Hb. rewrite <-(Hexact s a b Hs Ha Hb).
    split; by apply implication_by_goal.
  Qed.
End pair.

(** [related] in terms of whether each order succeeds and whether they agree. *)
Local Lemma related_by_cases r (forward backward same : bool) (x y : observation) :
  (same = true ↔ x = y) →
  match r with
  | Commute => forward && (backward && same)
  | Agree => if forward then backward && same else negb backward
  | LeftMover => negb backward || forward && same
  | RightMover => negb forward || backward && same
  end = true ↔ related r (if forward then Some x else None) (if backward then Some y else None).
Proof.
  intros Hsame. assert (is_Some (Some x) ∧ is_Some (Some y)) as [Hx Hy] by done.
  assert (Some x = Some y ↔ same = true) as Hboth by (rewrite Hsame; split; congruence).
  pose proof (@is_Some_None observation). clear Hsame.
  destruct r, forward, backward; simpl; try tauto; (split; [done|]); intuition discriminate.
Qed.

Local Lemma bind_steps {A} m n s a b (observe : list data → data → data → A) :
  let e1 := env_of (s ++ a) in
  let e2 := env_of (map (eval e1) (updates m) ++ b) in
  ('(s1, r1) ← step m s a; '(s2, r2) ← step n s1 b; Some (observe s2 r1 r2)) =
  if truth e1 (succeeds m) && truth e2 (succeeds n)
  then Some (observe (map (eval e2) (updates n)) (eval e1 (result m)) (eval e2 (result n)))
  else None.
Proof. unfold step. simpl. destruct (truth _ (succeeds m)); simpl; [by case_match|done]. Qed.

Theorem exact_raw r M m n (shape : length (updates m) = length (updates n)) :
  exact_condition r M m n (raw_condition r M m n).
Proof.
  intros s a b Hs Ha Hb.
  destruct (eval_pair_variables M m n s a b Hs Ha Hb) as (Hstate & Hfirst & Hsecond).
  unfold in_order, swapped, raw_condition. rewrite !variables_length.
  rewrite (bind_steps m n s a b (λ s ra rb, (s, ra, rb))).
  rewrite (bind_steps n m s b a (λ s rb ra, (s, ra, rb))).
  set (e := env_of (s ++ a ++ b)) in *. set (same := conjunction (zip_with _ _ _)).
  rewrite <-(related_by_cases r _ _ (truth e same)).
  - clearbody same. apply eq_iff_eq_true. unfold truth.
    destruct r; cbn -[instantiate];
      rewrite !eval_instantiate, !map_app, !eval_instantiate_all, !map_app, Hstate, Hfirst, Hsecond;
      [done|by case_match|done..].
  - unfold same. rewrite truth_equations by (simpl; by rewrite !map_length, shape). cbn [map].
    rewrite !eval_instantiate, !eval_instantiate_all, !map_app, !eval_instantiate_all, !map_app.
    rewrite Hstate, Hfirst, Hsecond. split; by intros [= -> -> ->].
Qed.

Theorem sufficient_by_goal r M m n c (shape : length (updates m) = length (updates n)) :
  valid (sufficiency_goal r M m n c) → sufficient_condition r M m n c.
Proof.
  intros Hgoal s a b Hs Ha Hb Hc. apply (exact_raw r M m n shape s a b Hs Ha Hb).
  by apply (implication_by_goal M m n c _ Hgoal).
Qed.

Theorem exact_by_goals r M m n c (shape : length (updates m) = length (updates n)) :
  valid (sufficiency_goal r M m n c) → valid (necessity_goal r M m n c) →
  exact_condition r M m n c.
Proof. by apply exact_by_equivalence, exact_raw. Qed.
