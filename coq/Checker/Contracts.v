(** The obligations [implements] and [unambiguous], as contracts.

    [bridge/heapproof/kernel/goals.py] builds the same contracts, node for node. *)
From Heapbridge Require Export Checker.Meaning.

Local Notation sorts_of := (map sort_of_type).

Local Definition stating (ps : list term) (S : structure) (args : list term) : claim :=
  foldr (λ p, CStar (CPure p)) (CApply AsPredicate (layout S) args) ps.

(** Three runs of parameters, one after the other. *)
Local Definition first_run (one : list ty) : list term := numbered 0 (sorts_of one).
Local Definition second_run (one two : list ty) : list term :=
  numbered (N.of_nat (length one)) (sorts_of two).
Local Definition third_run (one two three : list ty) : list term := second_run (one ++ two) three.

Section contracts.
  Context (S : structure).

  Let M := abstract S.
  Let cells := replicate (root_count S) TCell.
  Let roots := first_run cells.

  Definition method_contract (m : method) (procedure : string) : contract :=
    let args := second_run cells (parameters m) in
    let s := third_run cells (parameters m) (fields M) in
    let sorts := sorts_of cells ++ sorts_of (parameters m) ++ sorts_of (fields M) in
    let at_call := instantiate (s ++ args) in
    Contract sorts
      (stating (typing cells roots ++ typing (parameters m) args ++ validity M s) S (roots ++ s))
      (Runs procedure (N.of_nat (length (cells ++ parameters m))) (negation (at_call (succeeds m)))
         (stating [equation (Var SVal (N.of_nat (length sorts))) (at_call (result m))] S
            (roots ++ map at_call (updates m))))
      (Const (VInt 0)).

  Definition layout_contract : contract :=
    let s := second_run cells (fields M) in
    let s' := third_run cells (fields M) (fields M) in
    Contract (sorts_of cells ++ sorts_of (fields M) ++ sorts_of (fields M))
      (stating (typing cells roots ++ validity M s) S (roots ++ s))
      (Agrees (stating (validity M s') S (roots ++ s')) (conjunction (zip_with equation s s')))
      (Const (VInt 0)).
End contracts.

(** * Reading the parameters *)

Lemma typed_sorted ts : ∀ ds, typed ts ds = true → well_sorted (sorts_of ts) ds.
Proof.
  induction ts as [|t ts IH]; intros [|d ds]; try done; try (by constructor).
  intros [?%cast_has_type ?%IH]%andb_prop. by constructor.
Qed.

Local Lemma sorted_length {ts ds} : well_sorted (sorts_of ts) ds → length ds = length ts.
Proof. intros <-%Forall2_length. apply map_length. Qed.

Local Lemma typed_cells n ds :
  typed (replicate n TCell) ds = true ↔ ∃ roots, length roots = n ∧ ds = addresses roots.
Proof.
  split; [|intros (roots & <- & ->); by induction roots].
  revert ds. induction n as [|n IH]; intros [|d ds]; try done; [by exists []|].
  intros [Hd (roots & <- & ->)%IH]%andb_prop. destruct d as [[| | |l| |]| | |]; try done.
  by exists (l :: roots).
Qed.

Local Lemma eval_runs {one two three a b c} more :
  well_sorted (sorts_of one) a → well_sorted (sorts_of two) b → well_sorted (sorts_of three) c →
  let e := env_of ((a ++ b ++ c) ++ more) in
  map (eval e) (first_run one) = a ∧ map (eval e) (second_run one two) = b ∧
  map (eval e) (third_run one two three) = c.
Proof.
  intros Ha Hb Hc. unfold third_run, second_run. simpl.
  rewrite app_length, <-(sorted_length Ha), <-(sorted_length Hb), <-app_length, <-!app_assoc.
  split_and!.
  - apply (eval_numbered _ _ _ Ha []).
  - by apply eval_numbered.
  - rewrite app_assoc. by apply eval_numbered.
Qed.

Local Lemma run_length {e xs ts ds} :
  map (eval e) xs = ds → well_sorted (sorts_of ts) ds → length xs = length ts.
Proof. intros <- <-%sorted_length. by rewrite map_length. Qed.

Local Lemma three_runs one two three ds : well_sorted (one ++ two ++ three) ds →
  ∃ a b c, ds = a ++ b ++ c ∧ well_sorted one a ∧ well_sorted two b ∧ well_sorted three c.
Proof.
  intros (a & ? & ? & (b & c & ? & ? & ->)%Forall2_app_inv_l & ->)%Forall2_app_inv_l.
  by exists a, b, c.
Qed.

(** * Contracts and obligations say the same *)

Section equivalence.
  Context (W : definitions) (wands : wand_table) (S : structure).

  Local Notation M := (abstract S).
  Local Notation cells := (replicate (root_count S) TCell).
  Local Notation laid_out := (holds (predicate_table W) (layout S)).

  Local Lemma means_stating ps args ds h :
    means W wands (stating ps S args) ds h ↔
    forallb (truth (env_of ds)) ps = true ∧ laid_out (map (eval (env_of ds)) args) h.
  Proof.
    unfold means. induction ps as [|p ps IH]; simpl; [tauto|].
    rewrite hstar_hpure_l, andb_true_iff, IH. tauto.
  Qed.

  Local Lemma extension_stating ps args ds h :
    extension (means W wands (stating ps S args) ds) h ↔
    forallb (truth (env_of ds)) ps = true ∧ extension (laid_out (map (eval (env_of ds)) args)) h.
  Proof.
    rewrite !extension_subheap. split.
    - intros (k & [??]%means_stating & ?). eauto.
    - intros (? & k & ? & ?). exists k. by rewrite means_stating.
  Qed.

  Local Lemma method_contract_at m procedure rs args s :
    well_sorted (sorts_of cells) rs → well_sorted (sorts_of (parameters m)) args →
    well_sorted (sorts_of (fields M)) s →
    contract_holds_at W wands (method_contract S m procedure) (rs ++ args ++ s) ↔
    ∀ h, typed cells rs = true → typed (parameters m) args = true → valid_state M s = true →
      laid_out (rs ++ s) h → ∃ body, named procedure (procedure_table W) = Some body ∧
        exec (procedure_table W) body (env_of (rs ++ args)) h (λ o h',
          match step m s args with
          | Some (s', r) => DVal <$> returned o = Some r ∧ extension (laid_out (rs ++ s')) h'
          | None => returned o = None
          end).
  Proof.
    intros Hrs Hargs Hs. destruct (eval_runs [] Hrs Hargs Hs) as (E1 & E2 & E3).
    rewrite app_nil_r in E1, E2, E3.
    unfold contract_holds_at, method_contract. cbn [contract_promise contract_requires].
    set (ends := ends_well _ _ _ _ _). apply forall_proper. intros h.
    rewrite means_stating, !forallb_app, !andb_true_iff, !truth_typing, truth_validity
      by (by eapply run_length).
    rewrite map_app, E1, E2, E3, Nat2N.id, (app_assoc rs), take_app_alt
      by (by rewrite !app_length, (sorted_length Hrs), (sorted_length Hargs)).
    set (post := λ (o : outcome) (h' : heap), _). enough (∀ o k, ends o k ↔ post o k) as Hsame.
    { split; [intros Hall ????|intros Hall [(? & ? & ?) ?]];
        destruct Hall as (body & ? & Hexec); try done;
        exists body; (split; [done|]); apply (exec_mono _ _ _ _ _ _ Hexec), Hsame. }
    intros o k. unfold ends, post, ends_well, step.
    rewrite truth_negation, truth_instantiate, map_app, E2, E3.
    destruct (truth _ (succeeds m)), (returned o) as [v|];
      [|split; [done|by intros []]|split; [by intros []|done]|done].
    destruct (eval_runs [DVal v] Hrs Hargs Hs) as (F1 & F2 & F3).
    rewrite extension_stating. cbn [forallb].
    rewrite andb_true_r, truth_equation, map_app, eval_instantiate, eval_instantiate_all, map_app,
      F1, F2, F3.
    replace (eval _ (Var SVal _)) with (DVal v).
    - simpl. intuition congruence.
    - erewrite (Forall2_length _ (_ ++ _)) by (repeat apply Forall2_app; eassumption).
      simpl. unfold env_of, argument. by rewrite Nat2N.id, nth_middle.
  Qed.

  Local Lemma layout_contract_at rs s s' :
    well_sorted (sorts_of cells) rs → well_sorted (sorts_of (fields M)) s →
    well_sorted (sorts_of (fields M)) s' →
    contract_holds_at W wands (layout_contract S) (rs ++ s ++ s') ↔
    ∀ h, typed cells rs = true → valid_state M s = true → valid_state M s' = true →
      extension (laid_out (rs ++ s)) h → extension (laid_out (rs ++ s')) h → s = s'.
  Proof.
    intros Hrs Hs Hs'. destruct (eval_runs [] Hrs Hs Hs') as (E1 & E2 & E3).
    rewrite app_nil_r in E1, E2, E3.
    unfold contract_holds_at, layout_contract. cbn [contract_promise contract_requires].
    apply forall_proper. intros h.
    rewrite !extension_stating, forallb_app, andb_true_iff, truth_typing, !truth_validity
      by (by eapply run_length).
    rewrite truth_equations by (by rewrite (run_length E2 Hs), (run_length E3 Hs')).
    rewrite !map_app, E1, E2, E3. tauto.
  Qed.

  Lemma method_contract_holds m procedure :
    includes (defined S) W → implements S m procedure →
    contract_holds W wands (method_contract S m procedure).
  Proof.
    intros HW Himplements ds (rs & args & s & -> & ? & ? & ?)%three_runs.
    apply method_contract_at; [done..|].
    intros h (roots & ? & ->)%typed_cells ???. by apply Himplements.
  Qed.

  Lemma layout_contract_holds :
    includes (defined S) W → unambiguous S → contract_holds W wands (layout_contract S).
  Proof.
    intros HW Hunambiguous ds (rs & s & s' & -> & ? & ? & ?)%three_runs.
    apply layout_contract_at; [done..|].
    intros h (roots & ? & ->)%typed_cells ??. by apply Hunambiguous.
  Qed.
End equivalence.

Lemma implements_by_contract S m procedure wands :
  (∀ W, includes (defined S) W → contract_holds W wands (method_contract S m procedure)) →
  implements S m procedure.
Proof.
  intros Hcontract W roots s args h HW Hroots Hs Hargs Hh.
  assert (typed (replicate (root_count S) TCell) (addresses roots) = true) as Hcells
    by (apply typed_cells; eauto).
  pose proof (typed_sorted _ _ Hcells) as H1. pose proof (typed_sorted _ _ Hargs) as H2.
  pose proof (typed_sorted _ _ (valid_state_typed _ _ Hs)) as H3.
  apply (proj1 (method_contract_at W wands S m procedure _ _ _ H1 H2 H3)); [|done..].
  apply (Hcontract _ HW). by repeat apply Forall2_app.
Qed.

Lemma unambiguous_by_contract S wands :
  (∀ W, includes (defined S) W → contract_holds W wands (layout_contract S)) → unambiguous S.
Proof.
  intros Hcontract W roots s s' h HW Hroots Hs Hs'.
  assert (typed (replicate (root_count S) TCell) (addresses roots) = true) as Hcells
    by (apply typed_cells; eauto).
  pose proof (typed_sorted _ _ Hcells) as H1.
  pose proof (typed_sorted _ _ (valid_state_typed _ _ Hs)) as H2.
  pose proof (typed_sorted _ _ (valid_state_typed _ _ Hs')) as H3.
  apply (proj1 (layout_contract_at W wands S _ _ _ H1 H2 H3)); [|done..].
  apply (Hcontract _ HW). by repeat apply Forall2_app.
Qed.
