(** Noninterference for models: methods on disjoint fields commute whenever
    both succeed.

    The parts of a composite have disjoint fields, so this settles a pair on
    disjoint parts without running either order. *)
From Heapbridge Require Export Bridge.Models.

(** * The fields that a method touches *)

Fixpoint occurs (x : var) (t : term) : bool :=
  match t with
  | Var _ y => (y =? x)%N
  | Const _ => false
  | App _ args | Select _ args => existsb (occurs x) args
  end.

Definition writes (M : model) (m : method) (i : nat) : bool :=
  match updates m !! i, fields M !! i with
  | Some (Var s x), Some t => negb (bool_decide (s = sort_of_type t) && (x =? N.of_nat i)%N)
  | None, None => false
  | _, _ => true
  end.

Definition uses (M : model) (m : method) (i : nat) : bool :=
  let reads := occurs (N.of_nat i) in
  writes M m i || reads (succeeds m) || reads (result m) ||
  existsb (λ j, writes M m j && from_option reads false (updates m !! j))
    (seq 0 (length (fields M))).

Definition leaves_alone (M : model) (m n : method) : bool :=
  (length (updates m) =? length (fields M)) &&
  forallb (λ i, negb (writes M m i && uses M n i)) (seq 0 (length (fields M))).

Definition independent (M : model) (m n : method) : bool :=
  leaves_alone M m n && leaves_alone M n m.

Definition independent_condition (r : reordering) (M : model) (m n : method) : term :=
  let s := variables 0 (fields M) in
  let a := variables (N.of_nat (length s)) (parameters m) in
  let b := variables (N.of_nat (length s + length a)) (parameters n) in
  match r with
  | Commute => conjunction [instantiate (s ++ a) (succeeds m); instantiate (s ++ b) (succeeds n)]
  | _ => Const (VBool true)
  end.

(** * One call as the other sees it *)

Lemma eval_occurs e e' t : (∀ x, occurs x t = true → e x = e' x) → eval e t = eval e' t.
Proof.
  assert (∀ args, Forall (λ t, (∀ x, occurs x t = true → e x = e' x) → eval e t = eval e' t) args →
    (∀ x, existsb (occurs x) args = true → e x = e' x) →
    map (eval e) args = map (eval e') args) as Hargs.
  { induction 1 as [|u args Hu _ IH]; intros Hsame; simpl in *; [done|].
    f_equal; [apply Hu|apply IH]; intros x Hx; apply Hsame; by rewrite Hx, ?orb_true_r. }
  induction t as [s x|v|o args IH|test args _ IH] using term_induction; simpl; intros Hsame.
  - by rewrite (Hsame x (N.eqb_refl x)).
  - done.
  - by rewrite (Hargs args IH Hsame).
  - by rewrite (Hargs args IH Hsame).
Qed.

Lemma typed_lookup ts : ∀ ds i t, typed ts ds = true → ts !! i = Some t →
  ∃ d, ds !! i = Some d ∧ has_type t d = true.
Proof.
  induction ts as [|u ts IH]; intros [|d ds] [|i] t; try done; intros [??]%andb_prop Ht.
  - injection Ht as <-. by exists d.
  - by apply (IH ds i t).
Qed.

Local Definition after (m : method) (s args : list data) : list data :=
  map (eval (env_of (s ++ args))) (updates m).

Local Lemma step_after m s args : step m s args =
  if truth (env_of (s ++ args)) (succeeds m)
  then Some (after m s args, eval (env_of (s ++ args)) (result m)) else None.
Proof. done. Qed.

Section fields.
  Context (M : model).

  Local Lemma unwritten_field m s args i :
    typed (fields M) s = true → writes M m i = false → after m s args !! i = s !! i.
  Proof.
    unfold writes, after. rewrite list_lookup_fmap. intros Htyped Hwrites.
    destruct (updates m !! i) as [[u x| | |]|], (fields M !! i) as [t|] eqn:Ht; try done.
    - apply negb_false_iff, andb_prop in Hwrites as [->%bool_decide_eq_true ->%N.eqb_eq].
      destruct (typed_lookup _ _ _ _ Htyped Ht) as (d & Hd & Htype). simpl.
      unfold env_of, argument.
      rewrite Nat2N.id, nth_lookup, (lookup_app_l_Some _ _ _ _ Hd), Hd. simpl.
      by rewrite cast_has_type.
    - symmetry. apply lookup_ge_None. rewrite (typed_length _ _ Htyped). by apply lookup_ge_None.
  Qed.

  Local Lemma written_field_exists m n i :
    leaves_alone M m n = true → writes M m i = true → In i (seq 0 (length (fields M))).
  Proof.
    intros [Hlength%Nat.eqb_eq _]%andb_prop Hwrites. apply in_seq.
    destruct (decide (i < length (fields M))); [lia|].
    unfold writes in Hwrites. by rewrite !lookup_ge_None_2 in Hwrites by lia.
  Qed.

  Local Lemma used_field_unwritten m n i :
    leaves_alone M m n = true → uses M n i = true → writes M m i = false.
  Proof.
    intros Halone Huses. destruct (writes M m i) eqn:Hwrites; [|done].
    pose proof (written_field_exists m n i Halone Hwrites) as Hi.
    apply andb_prop in Halone as [_ Hall]. rewrite forallb_forall in Hall.
    specialize (Hall i Hi). by rewrite Hwrites, Huses in Hall.
  Qed.

  Context (s : list data) (Htyped : typed (fields M) s = true).

  Local Lemma eval_unaffected m n a b t : leaves_alone M m n = true →
    (∀ i, occurs (N.of_nat i) t = true → uses M n i = true) →
    eval (env_of (after m s a ++ b)) t = eval (env_of (s ++ b)) t.
  Proof.
    intros Halone Huses. apply eval_occurs. intros x Hx. rewrite <-(N2Nat.id x) in Hx.
    unfold env_of, argument. rewrite !nth_lookup, !lookup_app.
    rewrite unwritten_field by eauto using used_field_unwritten.
    apply andb_prop in Halone as [Hlength%Nat.eqb_eq _].
    unfold after. by rewrite map_length, Hlength, (typed_length _ _ Htyped).
  Qed.

  Local Lemma step_unaffected m n a b : leaves_alone M m n = true →
    step n (after m s a) b =
    if truth (env_of (s ++ b)) (succeeds n)
    then Some (after n (after m s a) b, eval (env_of (s ++ b)) (result n)) else None.
  Proof.
    intros Halone. unfold step, truth.
    rewrite !(eval_unaffected m n); try done; intros i Hi; unfold uses; by rewrite Hi, !orb_true_r.
  Qed.

  Local Lemma written_field m n a b i :
    leaves_alone M m n = true → leaves_alone M n m = true →
    typed (fields M) (after n s b) = true → writes M n i = true →
    after n (after m s a) b !! i = after m (after n s b) a !! i.
  Proof.
    intros Hmn Hnm Hafter Hwrites. rewrite (unwritten_field m); [|done|].
    2: { apply (used_field_unwritten m n); [done|]. unfold uses. by rewrite Hwrites. }
    unfold after at 1 3. rewrite !list_lookup_fmap.
    destruct (updates n !! i) as [t|] eqn:Ht; [|done]. simpl. f_equal.
    apply (eval_unaffected m n); [done|]. intros j Hj. apply orb_true_iff. right.
    apply existsb_exists. exists i. split; [by apply (written_field_exists n m)|].
    by rewrite Hwrites, Ht.
  Qed.

  Local Lemma after_commute m n a b :
    leaves_alone M m n = true → leaves_alone M n m = true →
    typed (fields M) (after m s a) = true → typed (fields M) (after n s b) = true →
    after n (after m s a) b = after m (after n s b) a.
  Proof.
    intros Hmn Hnm Hm Hn. apply list_eq. intros i.
    destruct (writes M n i) eqn:?; [by apply written_field|].
    destruct (writes M m i) eqn:?; [symmetry; by apply written_field|].
    by rewrite !unwritten_field.
  Qed.
End fields.

(** * The rule *)

Lemma exact_independent r M m n :
  independent M m n = true → keeps_invariant M m → keeps_invariant M n →
  exact_condition r M m n (independent_condition r M m n).
Proof.
  intros [Hmn Hnm]%andb_prop Hm Hn s a b Hs Ha Hb. pose proof (valid_state_typed _ _ Hs) as Htyped.
  assert (truth (env_of (s ++ a ++ b)) (independent_condition r M m n) =
    match r with
    | Commute => truth (env_of (s ++ a)) (succeeds m) && truth (env_of (s ++ b)) (succeeds n)
    | _ => true
    end) as ->.
  { destruct (eval_pair_variables M m n s a b Hs Ha Hb) as (Hstate & Hfirst & Hsecond).
    destruct r; [|done..]. unfold independent_condition. rewrite truth_conjunction. simpl.
    rewrite !truth_instantiate, !variables_length, !map_app.
    by rewrite Hstate, Hfirst, Hsecond, andb_true_r. }
  specialize (Hm s a (after m s a) (eval (env_of (s ++ a)) (result m)) Hs Ha).
  specialize (Hn s b (after n s b) (eval (env_of (s ++ b)) (result n)) Hs Hb).
  pose proof (step_unaffected M s Htyped m n a b Hmn) as Hforward.
  pose proof (step_unaffected M s Htyped n m b a Hnm) as Hbackward.
  unfold in_order, swapped. rewrite (step_after m s a), (step_after n s b) in *.
  destruct (truth _ (succeeds m)), (truth _ (succeeds n)); simpl; rewrite ?Hforward, ?Hbackward.
  2-4: destruct r; simpl; try done; (split; [done|by intros [[]%is_Some_None _]]).
  destruct (Hm eq_refl) as [?%valid_state_typed _], (Hn eq_refl) as [?%valid_state_typed _].
  rewrite (after_commute M s Htyped m n) by done. by destruct r.
Qed.

Theorem exact_by_noninterference r M m n c (apart : independent M m n = true) :
  keeps_invariant M m → keeps_invariant M n →
  valid (implication_goal M m n c (independent_condition r M m n)) →
  valid (implication_goal M m n (independent_condition r M m n) c) →
  exact_condition r M m n c.
Proof. intros Hm Hn. by apply exact_by_equivalence, exact_independent. Qed.
