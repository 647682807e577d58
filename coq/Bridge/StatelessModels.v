(** From valid sequents to conditions that need no state, on a model.

    Both sequents speak of the pair's exact condition in place of its two
    orders.  [bridge/stateless/goals.py] builds the same terms, node for node. *)
From Heapbridge Require Export Bridge.Models Spec.Stateless.

(** * The goals *)

Local Fixpoint one_of (ps : list term) : term :=
  match ps with [] => Const (VBool false) | [p] => p | p :: ps => App OOr [p; one_of ps] end.

Section goals.
  Context (k : knowledge) (M : model) (m n : method) (exact c : term).

  Let s := variables 0 (fields M).
  Let a := variables (N.of_nat (length (fields M))) (parameters m).
  Let b := variables (N.of_nat (length (fields M) + length (parameters m))) (parameters n).

  (** One term of each method, as the two calls in order evaluate it from [state]. *)
  Definition of_both_calls (part : method → term) (state : list term) : list term :=
    let first := instantiate (state ++ a) in
    match k with
    | ByArguments => []
    | ByResults => [first (part m); instantiate (map first (updates m) ++ b) (part n)]
    end.

  Definition answer : term := instantiate (a ++ b ++ of_both_calls result s) c.

  (** [state] is valid, tells the condition what [s] does, and is outside the exact one. *)
  Definition conflict_at (state : list term) : term :=
    conjunction (validity M state ++ of_both_calls succeeds state ++
      [conjunction (zip_with equation (of_both_calls result state) (of_both_calls result s));
       negation (instantiate (state ++ a ++ b) exact)]).

  Definition safety_goal : sequent :=
    implication_goal M m n (conjunction (of_both_calls succeeds s ++ [answer])) exact.

  Definition conflict_goal (witnesses : list (list term)) : sequent :=
    implication_goal M m n (conjunction (of_both_calls succeeds s ++ [negation answer]))
      (one_of (map conflict_at witnesses)).

  Local Lemma told_by_terms e state :
    told k m n (map (eval e) state) (map (eval e) a) (map (eval e) b) =
    if forallb (truth e) (of_both_calls succeeds state)
    then Some (map (eval e) (a ++ b ++ of_both_calls result state)) else None.
  Proof.
    unfold of_both_calls, told, in_order, step. destruct k; cbn [forallb]; rewrite !map_app.
    - by rewrite app_nil_r.
    - cbn [map]. rewrite !truth_instantiate, !eval_instantiate, !map_app.
      rewrite !eval_instantiate_all, !map_app.
      destruct (truth _ (succeeds m)); [|done]. simpl. by destruct (truth _ (succeeds n)).
  Qed.

  Local Lemma told_answer : on_valid_calls M m n (λ s0 a0 b0, ∀ ds,
    told k m n s0 a0 b0 = Some ds → let e := env_of (s0 ++ a0 ++ b0) in
    forallb (truth e) (of_both_calls succeeds s) = true ∧
    ds = map (eval e) (a ++ b ++ of_both_calls result s) ∧
    truth e answer = truth (env_of ds) c).
  Proof.
    intros s0 a0 b0 Hs Ha Hb ds Htold e. pose proof (told_by_terms e s) as Hterms.
    assert (map (eval e) s = s0 ∧ map (eval e) a = a0 ∧ map (eval e) b = b0) as (H1 & H2 & H3)
      by exact (eval_pair_variables M m n s0 a0 b0 Hs Ha Hb).
    rewrite H1, H2, H3, Htold in Hterms. destruct (forallb _ _); [|done].
    injection Hterms as ->. unfold answer. by rewrite truth_instantiate.
  Qed.

  (** * The theorems *)

  Theorem safe_by_goal r :
    exact_condition r M m n exact → valid safety_goal → safe_condition k r M m n c.
  Proof.
    intros Hexact Hgoal s0 a0 b0 Hs Ha Hb ds Htold Hc.
    destruct (told_answer s0 a0 b0 Hs Ha Hb ds Htold) as (Hruns & _ & Hanswer).
    apply (Hexact s0 a0 b0 Hs Ha Hb), (implication_by_goal M m n _ _ Hgoal s0 a0 b0 Hs Ha Hb).
    rewrite truth_conjunction, forallb_app, Hruns. cbn [forallb]. by rewrite Hanswer, Hc.
  Qed.

  Local Lemma truth_one_of e ps : truth e (one_of ps) = existsb (truth e) ps.
  Proof.
    induction ps as [|p [|q ps] IH]; [done|simpl; by rewrite orb_false_r|].
    change (truth e p || truth e (one_of (q :: ps)) = truth e p || existsb (truth e) (q :: ps)).
    by rewrite IH.
  Qed.

  Local Lemma truth_negation e p : truth e (negation p) = negb (truth e p).
  Proof. done. Qed.

  Theorem weakest_by_witnesses r witnesses :
    exact_condition r M m n exact →
    forallb (λ state, Nat.eqb (length state) (length (fields M))) witnesses = true →
    valid (conflict_goal witnesses) → weakest_condition k r M m n c.
  Proof.
    intros Hexact Hshapes Hgoal s0 a0 b0 Hs Ha Hb ds Htold Hc.
    destruct (told_answer s0 a0 b0 Hs Ha Hb ds Htold) as (Hruns & Hds & Hanswer).
    pose proof (implication_by_goal M m n _ _ Hgoal s0 a0 b0 Hs Ha Hb) as Hsome. cbv beta in Hsome.
    set (e := env_of (s0 ++ a0 ++ b0)) in *.
    assert (map (eval e) s = s0 ∧ map (eval e) a = a0 ∧ map (eval e) b = b0) as (_ & H2 & H3)
      by exact (eval_pair_variables M m n s0 a0 b0 Hs Ha Hb).
    rewrite truth_conjunction, forallb_app, Hruns, truth_one_of in Hsome. cbn [forallb] in Hsome.
    rewrite truth_negation, Hanswer, Hc in Hsome. specialize (Hsome eq_refl).
    apply existsb_exists in Hsome as (p & (state & <- & Hin)%in_map_iff & Hconflict).
    apply (proj1 (forallb_forall _ _) Hshapes), Nat.eqb_eq in Hin.
    unfold conflict_at in Hconflict.
    rewrite truth_conjunction, !forallb_app, truth_validity in Hconflict by done.
    cbn [forallb] in Hconflict. rewrite !andb_true_iff in Hconflict.
    destruct Hconflict as (Hvalid & Hruns' & Hsame & Houtside & _).
    apply truth_equations in Hsame; [|unfold of_both_calls; by destruct k].
    exists (map (eval e) state). split; [done|]. split.
    - pose proof (told_by_terms e state) as Hterms. rewrite H2, H3, Hruns' in Hterms.
      by rewrite Hterms, Hds, !map_app, Hsame.
    - intros Hinside%(Hexact _ a0 b0 Hvalid Ha Hb).
      by rewrite truth_negation, truth_instantiate, !map_app, H2, H3, Hinside in Houtside.
  Qed.
End goals.

(** A pair that always commutes needs no search. *)
Theorem always_safe k r M m n : exact_condition r M m n (Const (VBool true)) →
  safe_condition k r M m n (Const (VBool true)).
Proof. intros Hexact s a b Hs Ha Hb ds _ _. by apply Hexact. Qed.

Theorem always_weakest k r M m n : weakest_condition k r M m n (Const (VBool true)).
Proof. by intros s a b _ _ _ ds _ Hfalse. Qed.

(** * The other order of a symmetric relation *)

(** A condition of [m] and then [n], as one of [n] and then [m]. *)
Definition turned (M : model) (m n : method) : term → term :=
  instantiate (variables 0 (fields M) ++
    variables (N.of_nat (length (fields M) + length (parameters n))) (parameters m) ++
    variables (N.of_nat (length (fields M))) (parameters n)).

Definition is_symmetric (r : reordering) : bool :=
  match r with Commute | Agree => true | _ => false end.

Local Lemma related_turned r m n s a b : is_symmetric r = true →
  related r (in_order m n s a b) (swapped m n s a b) →
  related r (in_order n m s b a) (swapped n m s b a).
Proof.
  set (turn := λ o : observation, (o.1.1, o.2, o.1.2)).
  assert (in_order n m s b a = turn <$> swapped m n s a b) as ->.
  { unfold in_order, swapped. destruct (step n s b) as [[s1 ?]|]; [|done].
    simpl. by destruct (step m s1 a) as [[]|]. }
  assert (swapped n m s b a = turn <$> in_order m n s a b) as ->.
  { unfold in_order, swapped. destruct (step m s a) as [[s1 ?]|]; [|done].
    simpl. by destruct (step n s1 b) as [[]|]. }
  destruct r; [|by intros _ ->|done..]. intros _ [[o Ho] <-]. rewrite Ho. split; [by eexists|done].
Qed.

Theorem exact_turned r M m n c : exact_condition r M m n c → is_symmetric r = true →
  exact_condition r M n m (turned M m n c).
Proof.
  intros Hexact Hsymmetric s b a Hs Hb Ha.
  destruct (eval_pair_variables M n m s b a Hs Hb Ha) as (H1 & H2 & H3).
  unfold turned. rewrite truth_instantiate, !map_app, H1, H2, H3, (Hexact s a b Hs Ha Hb).
  split; by apply related_turned.
Qed.
