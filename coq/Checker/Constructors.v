(** The obligation [constructs] as a contract, and what follows from it.

    The contract also says when the constructor fails, which the search finds.
    [bridge/heapproof/constructors.py] builds the same one, node for node. *)
From Heapbridge Require Export Spec.Constructors Checker.Contracts.

Local Fixpoint for_some_state (xs : list term) (body : claim) : claim :=
  match xs with Var s x :: xs => CExists s x (for_some_state xs body) | _ => body end.

Local Definition assuming (ps : list term) (last : claim) : claim :=
  foldr (λ p, CStar (CPure p)) last ps.

Definition constructor_contract (S : structure) (c : constructor) (fails : term) : contract :=
  let ts := constructor_parameters c in
  let n := N.of_nat (length ts) in
  let object := Var SVal n in
  let s := variables (N.succ n) (fields (abstract S)) in
  Contract (map sort_of_type ts) (assuming (typing ts (variables 0 ts)) (CPure (given c)))
    (Runs (constructor_procedure c) n fails
       (for_some_state s (assuming (App (OIs TCell) [object] :: validity (abstract S) s)
          (CApply AsPredicate (layout S) (object :: s)))))
    (Const (VInt 0)).

Section meaning.
  Context (S : structure) (wands : wand_table).

  Local Notation table := (predicate_table (defined S)).
  Local Notation means_in := (claim_means table wands (holds table)).

  Local Lemma means_assuming e ps last h :
    means_in e (assuming ps last) h ↔ forallb (truth e) ps = true ∧ means_in e last h.
  Proof.
    induction ps as [|p ps IH]; simpl; [tauto|]. rewrite hstar_hpure_l, andb_true_iff, IH. tauto.
  Qed.

  Local Lemma means_for_some_state ts body h : ∀ n e,
    means_in e (for_some_state (variables n ts) body) h → ∃ e', keeps n e e' ∧ means_in e' body h.
  Proof.
    induction ts as [|t ts IH]; intros n e; simpl; [by exists e|].
    intros (d & (e' & Hkeeps & ?)%IH). exists e'. split; [|done].
    eapply keeps_trans; [apply keeps_assign|done|lia].
  Qed.

  Local Lemma constructor_runs c fails args :
    contract_holds (defined S) wands (constructor_contract S c fails) → meant c args = true →
    ∃ body, named (constructor_procedure c) (procedure_table (defined S)) = Some body ∧
      exec (procedure_table (defined S)) body (env_of args) ∅ (λ o h,
        match returned o with
        | Some v => ∃ object, v = VLoc object ∧ laid_out S object h
        | None => truth (env_of args) fails = true
        end).
  Proof.
    intros Hcontract [Htyped Hgiven]%andb_prop. pose proof (typed_length _ _ Htyped) as Hlength.
    destruct (Hcontract args (typed_sorted _ _ Htyped) ∅) as (body & ? & Hexec).
    { apply means_assuming. split; [|done]. rewrite truth_typing by apply variables_length.
      pose proof (eval_variables _ [] _ [] Htyped) as Hargs. rewrite app_nil_r in Hargs.
      exact (eq_trans (f_equal _ Hargs) Htyped). }
    exists body. split; [done|]. rewrite Nat2N.id, <-Hlength, firstn_all in Hexec.
    apply (exec_mono _ _ _ _ _ _ Hexec). intros o h. unfold ends_well.
    destruct (returned o) as [v|]; [|done]. intros [_ (k & Hk & Hpart)%extension_subheap].
    apply means_for_some_state in Hk as (e & Hkeeps & [Hfacts Hlayout]%means_assuming).
    cbn [forallb] in Hfacts. apply andb_true_iff in Hfacts as [Hcell Hvalid].
    assert (e (N.of_nat (length args)) = DVal v) as Hv.
    { rewrite Hkeeps by lia. unfold env_of, argument. by rewrite Nat2N.id, nth_middle. }
    rewrite truth_validity in Hvalid by apply variables_length.
    unfold truth in Hcell. simpl in Hcell, Hlayout. rewrite Hv in Hcell, Hlayout.
    destruct v as [| | |object| |]; try done. exists object. split; [done|].
    eexists. split; [exact Hvalid|]. apply extension_subheap. by exists k.
  Qed.

  Lemma constructs_by_contract c fails example :
    contract_holds (defined S) wands (constructor_contract S c fails) →
    meant c example && negb (truth (env_of example) fails) = true → constructs S c.
  Proof.
    intros Hcontract [Hmeant Hsucceeds%negb_true_iff]%andb_prop.
    destruct (constructor_runs _ _ _ Hcontract Hmeant) as (body & Hbody & Hexample).
    exists body. split_and!; [done| |].
    - intros args h Hargs. destruct (constructor_runs _ _ _ Hcontract Hargs) as (? & ? & Hexec).
      simplify_eq. apply (exec_frame _ _ _ _ _ h) in Hexec; [|apply map_disjoint_empty_l].
      rewrite (left_id_L ∅ (∪)) in Hexec. apply (exec_mono _ _ _ _ _ _ Hexec).
      intros o ? (k & Hpost & _ & ->) v Hv. rewrite Hv in Hpost.
      destruct Hpost as (object & ? & s & ? & Hk). exists object. split; [done|].
      exists s. split; [done|]. by apply (extension_weaken _ k), map_union_subseteq_l.
    - exists example. split; [done|]. apply (exec_mono _ _ _ _ _ _ Hexample).
      intros o k. destruct (returned o); [done|congruence].
  Qed.
End meaning.

(** The constructor establishes the layout, and each operation keeps it. *)
Theorem always_laid_out_by_induction S c operations :
  root_count S = 1%nat → constructs S c →
  Forall (λ '(m, procedure), keeps_invariant (abstract S) m ∧ implements S m procedure) operations →
  always_laid_out S c operations.
Proof.
  intros Hroot (new & Hnew & Hconstructs & _) Hall object h.
  induction 1 as [args h h' Hmeant (body & o & ? & Hrun & Hv)
                 |m procedure args h v h' _ (s & Hs & Hh) Hin Hargs (body & o & ? & Hrun & Hv)].
  - simplify_eq. by destruct (exec_run _ _ _ _ _ _ _ (Hconstructs _ h Hmeant) Hrun _ Hv)
      as (? & [= ->] & ?).
  - destruct (proj1 (List.Forall_forall _ _) Hall _ Hin) as [Hinvariant Himplements].
    destruct Hh as (k & rest & Hk & _ & Hrest & ->).
    destruct (Himplements (defined S) [object] s args k) as (? & ? & Hexec); [done..|]. simplify_eq.
    destruct (exec_run _ _ _ _ _ _ _ (exec_frame _ _ _ _ _ _ Hexec Hrest) Hrun)
      as (k' & Hpost & _ & ->).
    destruct (step m s args) as [[s' r]|] eqn:Hstep; [|congruence].
    exists s'. split; [by apply (Hinvariant s args s' r)|].
    apply (extension_weaken _ k'); [apply Hpost|apply map_union_subseteq_l].
Qed.

(** A call of the constructor succeeds, and the object that it gives is a witness. *)
Theorem satisfiable_by_construction S c : root_count S = 1%nat → constructs S c → satisfiable S.
Proof.
  intros Hroot (body & _ & Hall & args & Hmeant & Hexample).
  destruct (exec_has_run _ _ _ _ _ Hexample) as (o & h & Hrun).
  destruct (exec_run _ _ _ _ _ _ _ Hexample Hrun) as [v Hv].
  destruct (exec_run _ _ _ _ _ _ _ (Hall _ _ Hmeant) Hrun _ Hv)
    as (object & _ & s & Hs & k & _ & Hk & _).
  by exists [object], s, k.
Qed.
