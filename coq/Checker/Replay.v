(** Replaying scripts, and why a contract holds when its scripts are accepted. *)
From Heapbridge Require Import Checker.ProgramsSound Checker.ReasoningSound Prover.Check.

(** * Replaying *)

Inductive complaint :=
  (** A part has a definition that the composite lacks or defines otherwise. *)
  | PartNotIncluded
  (** The contract names no procedure, or uses a variable that is not its parameter. *)
  | ContractMalformed
  | MoveInapplicable (m : move) (g : heap_goal)
  | SequentUnproved (position : N) (s : sequent)
  | EvidenceLeftOver
  | ScriptMissing (g : heap_goal)
  | ScriptLeftOver.

(** The path is the number of the contract, and then the position of each script on the way down. *)
Inductive verdict := Accepted | Rejected (path : list N) (why : complaint).

Local Definition under (position : N) (first : verdict) (others : unit → verdict) : verdict :=
  match first with Accepted => others () | Rejected path why => Rejected (position :: path) why end.

Local Fixpoint discharge (position : N) (hypotheses needed : list term) (reasons : list evidence)
    : verdict :=
  match needed, reasons with
  | [], [] => Accepted
  | [], _ => Rejected [] EvidenceLeftOver
  | p :: needed, _ =>
      let s := Sequent hypotheses p in
      match reasons with
      | reason :: reasons =>
          if check s reason then discharge (N.succ position) hypotheses needed reasons
          else Rejected [] (SequentUnproved position s)
      | [] => Rejected [] (SequentUnproved position s)
      end
  end.

Local Definition replay_each (replay : script → heap_goal → verdict) :=
  fix each (position : N) (scripts : list script) (goals : list heap_goal) : verdict :=
    match scripts, goals with
    | [], [] => Accepted
    | s :: scripts, g :: goals =>
        under position (replay s g) (λ _, each (N.succ position) scripts goals)
    | [], g :: _ => Rejected [position] (ScriptMissing g)
    | _ :: _, [] => Rejected [position] ScriptLeftOver
    end.

Local Fixpoint replay (Γ : setting) (s : script) (g : heap_goal) : verdict :=
  let '(Script m reasons rest) := s in
  match apply_move Γ g m with
  | None => Rejected [] (MoveInapplicable m g)
  | Some (needed, goals) =>
      match discharge 0 (known (goal_state g)) needed reasons with
      | Accepted => replay_each (replay Γ) 0 rest goals
      | rejected => rejected
      end
  end.

Local Definition replay_contract (Γ : setting) (scripts : list script) : verdict :=
  match opening Γ with
  | Some goals => replay_each (replay Γ) 0 scripts goals
  | None => Rejected [] ContractMalformed
  end.

Fixpoint replay_contracts (D : definitions) (wands : wand_table) (proved : list contract)
    (proofs : list (contract * list script)) : verdict :=
  match proofs with
  | [] => Accepted
  | (c, scripts) :: proofs =>
      under (N.of_nat (length proved)) (replay_contract (Setting D wands proved c) scripts)
        (λ _, replay_contracts D wands (proved ++ [c]) proofs)
  end.

(** * Soundness *)

Local Lemma under_accepted position first others :
  under position first others = Accepted → first = Accepted ∧ others () = Accepted.
Proof. by destruct first. Qed.

Local Lemma discharge_sound ρ hypotheses needed : all_true ρ hypotheses →
  ∀ position reasons, discharge position hypotheses needed reasons = Accepted → all_true ρ needed.
Proof.
  intros Htrue. induction needed as [|p needed IH]; intros position [|reason reasons]; try done.
  cbn [discharge]. destruct (check _ _) eqn:Hcheck; [|done]. intros ?%IH.
  constructor; [by apply (check_sound _ _ Hcheck)|done].
Qed.

Section soundness.
  Context {Γ} (X : situation Γ).

  Local Notation table := (predicate_table (world X)).
  Local Notation wands := (setting_wands Γ).

  Local Lemma apply_move_sound g m needed goals :
    apply_move Γ g m = Some (needed, goals) → Forall (provable X) goals →
    (∀ ρ, all_true ρ (known (goal_state g)) → all_true ρ needed) → provable X g.
  Proof.
    unfold apply_move. intros Hmove Hgoals Hneeded ρ h Hstarts Hst Hshadow.
    specialize (Hneeded ρ (proj1 Hst)). destruct (reason Γ g m) eqn:Hreason.
    - injection Hmove as ->. by eapply reason_sound.
    - destruct g as [st [|] [|frames locals]]; try done. intros e ??. by eapply execute_sound.
  Qed.

  Local Lemma replay_each_sound scripts :
    Forall (λ s, ∀ g, replay Γ s g = Accepted → provable X g) scripts →
    ∀ position goals, replay_each (replay Γ) position scripts goals = Accepted →
    Forall (provable X) goals.
  Proof.
    induction 1 as [|s scripts Hs _ IH]; intros position [|g goals]; try done.
    intros [?%Hs ?%IH]%under_accepted. by constructor.
  Qed.

  Local Lemma replay_sound : ∀ s g, replay Γ s g = Accepted → provable X g.
  Proof.
    fix IH 1. intros [m reasons rest] g. cbn [replay].
    destruct (apply_move Γ g m) as [[needed goals]|] eqn:Hmove; [|discriminate].
    destruct (discharge _ _ _ _) eqn:Hneeded; [|discriminate]. intros Hrest.
    apply (apply_move_sound _ _ _ _ Hmove).
    - revert Hrest. apply replay_each_sound. induction rest; constructor; [apply IH|assumption].
    - intros ρ Hknown. exact (discharge_sound _ _ _ Hknown _ _ Hneeded).
  Qed.

  Local Lemma opening_sound goals ρ :
    opening Γ = Some goals → Forall (provable X) goals → starts X ρ →
    contract_holds_at (world X) wands (current Γ) (own_values X).
  Proof.
    unfold opening, contract_holds_at. intros Hopening Hgoals Hstarts.
    destruct (contract_promise _) as [ensures|also p|name arity fails ensures] eqn:Hpromise.
    - rewrite <-Hstarts. intros h Hrequired%extension_intro.
      exact (give_claim_sound X ρ h Hopening Hstarts (List.Forall_nil _) I Hrequired Hgoals).
    - apply bind_Some in Hopening
        as (firsts & Hfirsts & (seconds & Hall%mapM_Some_1 & [= <-])%bind_Some).
      intros h Hrequired Halso.
      destruct (give_claim_covers X ρ h Hfirsts) as (st & ρ' & Hin & Hstarts' & [??] & _);
        [done|constructor|done|by rewrite Hstarts|]. clear Hfirsts.
      induction Hall as [|g ? ? ? Hgive _ IH]; [done|]. apply Forall_app in Hgoals as [Hg ?].
      destruct Hin as [->|?]; [|by apply IH]. rewrite <-Hstarts' in *.
      by destruct (give_claim_sound X ρ' h Hgive) as (? & ? & [_ ?] & _).
    - apply bind_Some in Hopening as (body & ?%(tables_included _ X) & Hgive).
      intros h Hrequired%extension_intro. exists body. split; [done|].
      replace (ends_well _ _ _ _ _) with (continues X ρ []) by (simpl; by rewrite Hpromise).
      rewrite <-Hstarts in *. rewrite firstn_map. apply (schedule_continues X ρ body [] (Normal _)).
      apply (give_claim_sound X ρ _ Hgive Hstarts (List.Forall_nil _) I Hrequired Hgoals).
      + apply fills_passed.
      + by rewrite schedule_later_rounds.
  Qed.
End soundness.

Local Lemma replay_contract_sound Γ W scripts :
  includes (setting_tables Γ) W → Forall (contract_holds W (setting_wands Γ)) (earlier Γ) →
  replay_contract Γ scripts = Accepted → contract_holds W (setting_wands Γ) (current Γ).
Proof.
  unfold replay_contract. intros Hincludes Hearlier Hreplay ds.
  destruct (opening Γ) as [goals|] eqn:Hopening; [|done].
  induction ds as [ds IH]
    using (descent_induction (λ ds, eval (env_of ds) (contract_variant (current Γ)))).
  intros Hds. destruct (numbered_takes _ _ Hds 0%N (env_of [])) as (ρ & _ & Hstarts).
  apply (opening_sound (Build_situation Γ W ds Hincludes Hearlier IH) goals ρ Hopening); [|done].
  revert Hreplay. apply replay_each_sound, Forall_true, replay_sound.
Qed.

Theorem replay_contracts_sound D W wands proofs : includes D W → ∀ proved,
  Forall (contract_holds W wands) proved → replay_contracts D wands proved proofs = Accepted →
  Forall (λ proof, contract_holds W wands proof.1) proofs.
Proof.
  intros Hincludes. induction proofs as [|[c scripts] proofs IH]; intros proved Hproved; [done|].
  intros [Hc Hrest]%under_accepted. apply (replay_contract_sound _ W) in Hc; [|done..].
  constructor; [done|]. revert Hrest. by apply IH, Forall_app_2, Forall_singleton.
Qed.
