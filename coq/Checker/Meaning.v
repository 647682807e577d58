(** What contracts, frames and goals mean.

    Each meaning reads its valuation only through the values of terms, so a
    change to the unused variables leaves it equal, and not just equivalent. *)
From Heapbridge Require Export Checker.Moves Checker.StatesSound Lang.Execution.

(** * Contracts *)

Section contracts.
  Context (W : definitions) (wands : wand_table).

  Definition means (c : claim) (ds : list data) : hprop :=
    claim_means (predicate_table W) wands (holds (predicate_table W)) (env_of ds) c.

  Definition ends_well (fails : term) (ensures : claim) (ds : list data) (o : outcome) h : Prop :=
    match returned o with
    | Some v => truth (env_of ds) fails = false ∧ extension (means ensures (ds ++ [DVal v])) h
    | None => truth (env_of ds) fails = true
    end.

  Definition contract_holds_at (c : contract) (ds : list data) : Prop :=
    let required := means (contract_requires c) ds in
    match contract_promise c with
    | Entails ensures => required ==> extension (means ensures ds)
    | Agrees also p =>
        ∀ h, extension required h → extension (means also ds) h → truth (env_of ds) p = true
    | Runs name arity fails ensures => ∀ h, required h → ∃ body,
        named name (procedure_table W) = Some body ∧
        exec (procedure_table W) body (env_of (take (N.to_nat arity) ds)) h
          (ends_well fails ensures ds)
    end.

  Definition contract_holds (c : contract) : Prop :=
    ∀ ds, well_sorted (contract_sorts c) ds → contract_holds_at c ds.

  Definition cut_holds (invariant : loop_cut) (ds : list data) (e : env) (h : heap) : Prop :=
    extension (means (cut_claim invariant) ds) h ∧
    Forall (λ entry, e entry.1 = eval (env_of ds) entry.2) (cut_locals invariant).
End contracts.

(** * Stores *)

Fixpoint store_values (ρ : env) (locals : store) : var → option data :=
  match locals with
  | Passed args => λ x, Some (env_of (map (eval ρ) args) x)
  | Forgotten => λ _, None
  | Stored y t older => λ x, if (x =? y)%N then Some (eval ρ t) else store_values ρ older x
  end.

Definition fills (e : env) (values : var → option data) : Prop :=
  ∀ x d, values x = Some d → e x = d.

Lemma local_value_sound ρ e locals x t :
  fills e (store_values ρ locals) → local_value locals x = Some t → eval ρ t = e x.
Proof.
  intros Hfills Ht. symmetry. apply Hfills. clear Hfills.
  induction locals as [args| |y u older IH]; simpl in *; [|done|].
  - injection Ht as <-. by rewrite eval_terms_of.
  - destruct (x =? y)%N; [congruence|auto].
Qed.

Lemma value_in_sound {ρ e locals} (Hfills : fills e (store_values ρ locals)) t u :
  value_in locals t = Some u → eval ρ u = eval e t.
Proof.
  intros [Hreads [= <-]]%provided_Some.
  rewrite eval_substitute_projecting, eval_substitute. revert Hreads.
  apply eval_reads_only. intros x. destruct (local_value locals x) eqn:Hx; [|done].
  intros _. by eapply local_value_sound.
Qed.

Lemma values_in_sound {ρ e locals} (Hfills : fills e (store_values ρ locals)) ts us :
  mapM (value_in locals) ts = Some us → map (eval ρ) us = map (eval e) ts.
Proof.
  intros Hall%mapM_Some_1. induction Hall; simpl; f_equal; [by apply (value_in_sound Hfills)|done].
Qed.

Lemma fills_stored ρ e locals x t d :
  fills e (store_values ρ locals) → eval ρ t = d →
  fills (assign x d e) (store_values ρ (Stored x t locals)).
Proof.
  intros Hfills <- y d'. unfold assign. simpl. destruct (y =? x)%N; [congruence|apply Hfills].
Qed.

Lemma fills_passed ρ args : fills (env_of (map (eval ρ) args)) (store_values ρ (Passed args)).
Proof. by intros x d [= <-]. Qed.

(** * Goals *)

(** One step of the induction that proves the current contract. *)
Record situation (Γ : setting) := {
  world : definitions;
  own_values : list data;
  tables_included : includes (setting_tables Γ) world;
  earlier_hold : Forall (contract_holds world (setting_wands Γ)) (earlier Γ);
  smaller_hold ds :
    let variant ds := eval (env_of ds) (contract_variant (current Γ)) in
    descends (variant ds) (variant own_values) → well_sorted (contract_sorts (current Γ)) ds →
    contract_holds_at world (setting_wands Γ) (current Γ) ds;
}.
Global Arguments world {_}.
Global Arguments own_values {_}.

Section goals.
  Context {Γ} (X : situation Γ).

  Local Notation table := (predicate_table (world X)).
  Local Notation wands := (setting_wands Γ).
  Local Notation exec := (exec (procedure_table (world X))).
  Local Notation contains := (contains table wands).
  Local Notation describes := (describes table wands).

  (** The frames, run from this outcome, keep the current contract's promise. *)
  Fixpoint continues (ρ : env) (frames : list frame) : outcome → heap → Prop :=
    match frames with
    | [] =>
        match contract_promise (current Γ) with
        | Runs _ _ fails ensures => ends_well (world X) wands fails ensures (own_values X)
        | _ => λ _ _, False
        end
    | Pending s :: rest => λ o h,
        match o with Normal e => exec s e h (continues ρ rest) | _ => continues ρ rest o h end
    | (Unrolled body | Again body _ _ _) :: rest => λ o h,
        match after_body o with
        | inl e => exec (Loop body) e h (continues ρ rest)
        | inr o => continues ρ rest o h
        end
    | Resume x locals :: rest => λ o h,
        ∀ e, fills e (store_values ρ locals) → continues ρ rest (after_call e x o) h
    end.

  (** The induction hypotheses of the loops that were entered by an invariant. *)
  Fixpoint later_rounds (ρ : env) (frames : list frame) : Prop :=
    match frames with
    | [] => True
    | Again body invariant captured bound :: rest =>
        later_rounds ρ rest ∧ ∀ ds e h, well_sorted (cut_sorts invariant) ds →
          descends (eval (env_of (map (eval ρ) captured ++ ds)) (cut_variant invariant))
            (eval ρ bound) →
          cut_holds (world X) wands invariant (map (eval ρ) captured ++ ds) e h →
          exec (Loop body) e h (continues ρ rest)
    | _ :: rest => later_rounds ρ rest
    end.

  Definition achieves (ρ : env) (job : task) : hprop :=
    match job with
    | Entail c args => extension (means (world X) wands c (map (eval ρ) args))
    | Execute frames locals => λ h, ∀ e,
        fills e (store_values ρ locals) → later_rounds ρ frames → continues ρ frames (Normal e) h
    end.

  Definition starts (ρ : env) : Prop := map (eval ρ) (own_parameters Γ) = own_values X.

  Definition provable (g : heap_goal) : Prop :=
    ∀ ρ h, starts ρ → describes ρ (goal_state g) h → contains ρ (goal_shadow g) h →
      achieves ρ (goal_task g) h.

  Lemma describes_assume ρ st h p :
    describes ρ st h → truth ρ p = true → describes ρ (assume [p] st) h.
  Proof. intros [??] ?. split; [|done]. by apply Forall_app_2, Forall_singleton. Qed.

  (** * Taking new variables *)

  Definition same_task (ρ ρ' : env) (job : task) : Prop :=
    match job with
    | Entail _ args => map (eval ρ') args = map (eval ρ) args
    | Execute frames locals =>
        (continues ρ' frames = continues ρ frames ∧
         later_rounds ρ' frames = later_rounds ρ frames) ∧
        store_values ρ' locals = store_values ρ locals
    end.

  Record unchanged (ρ ρ' : env) (g : heap_goal) (extra : list term) : Prop := {
    still_starts : starts ρ → starts ρ';
    still_known : all_true ρ (known (goal_state g)) → all_true ρ' (known (goal_state g));
    same_held : contains ρ' (held (goal_state g)) = contains ρ (held (goal_state g));
    same_shadow : contains ρ' (goal_shadow g) = contains ρ (goal_shadow g);
    same_job : same_task ρ ρ' (goal_task g);
    same_extra : map (eval ρ') extra = map (eval ρ) extra;
  }.

  Section keeps.
    Context {n ρ ρ'} (Hkeeps : keeps n ρ ρ').

    Local Lemma store_values_below locals :
      store_below n locals = true → store_values ρ' locals = store_values ρ locals.
    Proof using Hkeeps.
      induction locals as [args| |y t older IH]; simpl; [|done|].
      - by intros ->%(evals_below Hkeeps).
      - by intros [->%(eval_below Hkeeps) ->%IH]%andb_prop.
    Qed.

    Local Lemma task_below_same job : task_below n job = true → same_task ρ ρ' job.
    Proof using Hkeeps.
      destruct job as [c args|frames locals]; [apply (evals_below Hkeeps)|].
      intros [Hframes ?%store_values_below]%andb_prop. split; [|done].
      induction frames as [|f frames IH]; [done|].
      apply andb_prop in Hframes as [Hf [Hcontinues Hrounds]%IH].
      destruct f; simpl; rewrite Hcontinues, Hrounds; [done|done| |].
      - by apply andb_prop in Hf as [->%(evals_below Hkeeps) ->%(eval_below Hkeeps)].
      - by rewrite store_values_below.
    Qed.
  End keeps.

  Lemma scoped_unchanged {g extra ρ ρ'} :
    goal_scoped Γ g extra = true → keeps (unused (goal_state g)) ρ ρ' → unchanged ρ ρ' g extra.
  Proof.
    intros [[[[[??]%andb_prop ?]%andb_prop ?]%andb_prop ?]%andb_prop ?]%andb_prop Hkeeps. split.
    - unfold starts. by rewrite (evals_below Hkeeps).
    - by apply (all_true_below Hkeeps).
    - by apply (contains_below _ _ Hkeeps).
    - by apply (contains_below _ _ Hkeeps).
    - by apply (task_below_same Hkeeps).
    - by apply (evals_below Hkeeps).
  Qed.

  Lemma new_variables {g extra} ρ sorts ds : goal_scoped Γ g extra = true → well_sorted sorts ds →
    ∃ ρ', unchanged ρ ρ' g extra ∧ map (eval ρ') (numbered (unused (goal_state g)) sorts) = ds.
  Proof.
    intros Hscoped Hds. destruct (numbered_takes _ _ Hds (unused (goal_state g)) ρ) as (ρ' & ? & ?).
    exists ρ'. by split; [apply scoped_unchanged|].
  Qed.

  Lemma new_variable {g extra} ρ s d : goal_scoped Γ g extra = true → cast s d = d →
    ∃ ρ', unchanged ρ ρ' g extra ∧ eval ρ' (Var s (unused (goal_state g))) = d.
  Proof.
    intros Hscoped Hd.
    destruct (new_variables ρ [s] [d] Hscoped) as (ρ' & ? & [= ?]); [by repeat constructor|].
    by exists ρ'.
  Qed.

  Lemma same_task_achieves ρ ρ' job : same_task ρ ρ' job → achieves ρ' job = achieves ρ job.
  Proof. destruct job; simpl; [by intros ->|by intros [[-> ->] ->]]. Qed.

  (** * Giving claims and citing contracts *)

  Section give_claim.
    Context {inner args c st shadow job goals} (ρ : env) (h : heap)
      (Hgive : give_claim Γ inner args c (HeapGoal st shadow job) = Some goals).
    Context (Hstarts : starts ρ) (Hknown : all_true ρ (known st)) (Hshadow : contains ρ shadow h).
    Context (Hclaim : (claim_means table wands (reading_means table wands (holds table) ρ inner)
                         (env_of (map (eval ρ) args)) c \* contains ρ (held st)) h).

    Lemma give_claim_covers : ∃ st' ρ', In (HeapGoal st' shadow job) goals ∧
      starts ρ' ∧ describes ρ' st' h ∧ contains ρ' shadow h ∧ same_task ρ ρ' job.
    Proof using All.
      apply provided_Some in Hgive as [[Hscoped Hinner]%andb_prop [= <-]].
      pose proof Hscoped as [[[[Hst _]%andb_prop _]%andb_prop _]%andb_prop Hargs]%andb_prop.
      destruct (produce_sound _ _ _ _ _ _ _ _ Hst Hinner Hargs Hknown Hclaim)
        as (st' & ρ' & ? & Hρ' & ?).
      destruct (scoped_unchanged Hscoped Hρ') as [? _ _ Hsame ? _]. simpl in Hsame.
      exists st', ρ'. rewrite Hsame. split_and!; auto. apply in_map_iff. by exists st'.
    Qed.

    Lemma give_claim_sound : Forall provable goals → achieves ρ job h.
    Proof using All.
      rewrite List.Forall_forall. intros Hgoals.
      destruct give_claim_covers as (st' & ρ' & Hg%Hgoals & ? & ? & ? & <-%same_task_achieves).
      by apply Hg.
    Qed.
  End give_claim.

  Lemma cite_sound {number given c args smaller} ρ :
    cite Γ number given = Some (c, args, smaller) → starts ρ → all_true ρ smaller →
    contract_holds_at (world X) wands c (map (eval ρ) args).
  Proof.
    unfold cite. destruct (split_at _ _) as [[[before c'] after]|] eqn:Hsplit.
    - intros (? & ?%(as_arguments_sorted ρ) & [= -> -> _])%bind_Some _ _.
      pose proof (earlier_hold _ X) as Hall. rewrite (split_at_Some _ _ _ _ _ Hsplit) in Hall.
      apply Forall_app in Hall as [_ Hc%Forall_inv]. by apply Hc.
    - intros [_ (? & ?%(as_arguments_sorted ρ) & [= <- -> <-])%bind_Some]%provided_Some Hstarts.
      intros Hsmaller%decreasing_sound. rewrite !eval_instantiate, Hstarts in Hsmaller.
      by apply smaller_hold.
  Qed.
End goals.
