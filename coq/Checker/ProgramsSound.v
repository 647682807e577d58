(** The moves that run the program are sound. *)
From Heapbridge Require Export Checker.Meaning.

Local Lemma cut_store_fills ρ e invariant args :
  Forall (λ entry, e entry.1 = eval (env_of (map (eval ρ) args)) entry.2) (cut_locals invariant) →
  fills e (store_values ρ (cut_store invariant args)).
Proof.
  unfold cut_store. induction 1 as [|[y t] entries Hy _ IH]; intros x d; simpl; [done|].
  destruct (N.eqb_spec x y) as [->|]; [|apply IH]. rewrite eval_instantiate. by intros [= <-].
Qed.

Section programs.
  Context {Γ} (X : situation Γ).

  Local Notation table := (predicate_table (world X)).
  Local Notation wands := (setting_wands Γ).
  Local Notation exec := (exec (procedure_table (world X))).
  Local Notation contains := (contains table wands).
  Local Notation describes := (describes table wands).
  Local Notation continues := (continues X).
  Local Notation later_rounds := (later_rounds X).

  (** * Frames *)

  Lemma schedule_continues ρ s : ∀ frames o h,
    continues ρ (schedule s frames) o h → continues ρ (Pending s :: frames) o h.
  Proof.
    induction s as [| | | | | |first IH1 second IH2| | | | | | | |]; intros frames o h Hs;
      try exact Hs.
    - destruct o; try exact Hs. by eapply exec_immediate.
    - apply IH1 in Hs. destruct o; [|exact (IH2 _ _ _ Hs)..]. eapply exec_seq; [exact Hs| |].
      + intros ??. apply (IH2 frames (Normal _)).
      + intros [e'| | | |] k Hk%IH2 Hother; [by destruct (Hother e')|exact Hk..].
  Qed.

  Lemma schedule_later_rounds ρ s :
    ∀ frames, later_rounds ρ (schedule s frames) = later_rounds ρ frames.
  Proof.
    induction s as [| | | | | |first IH1 second IH2| | | | | | | |]; intros frames; try reflexivity.
    simpl. by rewrite IH1, IH2.
  Qed.

  Local Lemma loop_round ρ body rest e h :
    exec body e h (continues ρ (Unrolled body :: rest)) → exec (Loop body) e h (continues ρ rest).
  Proof.
    intros Hbody. eapply exec_loop;
      [exact Hbody|simpl; intros ??? Hnext Ho; by rewrite Ho in Hnext..].
  Qed.

  Local Lemma innermost_loop_sound ρ frames last outer e h :
    innermost_loop frames = Some (last, outer) → later_rounds ρ frames →
    later_rounds ρ (last :: outer) ∧ later_rounds ρ outer ∧
    continues ρ frames (Broke e) h = continues ρ outer (Normal e) h ∧
    continues ρ frames (Continued e) h = continues ρ (last :: outer) (Normal e) h.
  Proof.
    induction frames as [|[] frames IH]; try done; intros [= <- <-] Hrounds; [done|].
    split_and!; try done. apply Hrounds.
  Qed.

  (** * Goals that run, fail or return *)

  Local Lemma running_sound {st frames locals} ρ e h :
    provable X (running st frames locals) → starts X ρ → describes ρ st h →
    fills e (store_values ρ locals) → later_rounds ρ frames → continues ρ frames (Normal e) h.
  Proof. intros Hg ????. by apply Hg. Qed.

  Local Lemma scheduled_sound {st s frames locals} ρ e h :
    provable X (running st (schedule s frames) locals) → starts X ρ → describes ρ st h →
    fills e (store_values ρ locals) → later_rounds ρ frames → exec s e h (continues ρ frames).
  Proof.
    intros Hg ????. apply (schedule_continues ρ s frames (Normal e)), Hg; try done.
    by rewrite schedule_later_rounds.
  Qed.

  Local Lemma failing_sound {st g} ρ frames h :
    failing Γ st = Some g → provable X g → starts X ρ → all_true ρ (known st) →
    continues ρ frames Failed h.
  Proof.
    intros Hfailing Hg Hstarts Hknown. induction frames as [|[] frames IH]; simpl; try done.
    unfold failing in Hfailing. destruct (contract_promise _); try done. injection Hfailing as <-.
    destruct (Hg ρ h) as (? & ? & [_ Hfails] & _); [done..|]. by rewrite Hstarts in Hfails.
  Qed.

  Local Lemma returning_sound {st frames t g} ρ h v :
    returning Γ st frames t = Some g → provable X g → starts X ρ → describes ρ st h →
    eval ρ t = DVal v → later_rounds ρ frames → continues ρ frames (Returned v) h.
  Proof.
    intros Hreturning Hg Hstarts Hst Ht. induction frames as [|[] frames IH]; simpl in *.
    - destruct (contract_promise _) as [| |? ? fails ensures]; try done. intros _.
      apply provided_Some in Hreturning as [Hbelow [= <-]]. specialize (Hg ρ h Hstarts Hst I).
      apply extension_hpure in Hg as [Hfails Hensures].
      rewrite map_app, Hstarts in Hfails, Hensures.
      simpl in Hfails, Hensures. rewrite Ht in Hfails, Hensures. split; [|done].
      rewrite truth_negation, negb_true_iff in Hfails. rewrite <-Hfails. unfold truth. f_equal.
      revert Hbelow. apply eval_below. intros x Hx. symmetry. apply app_nth1.
      rewrite <-Hstarts, map_length. lia.
    - auto.
    - auto.
    - intros [? _]. auto.
    - injection Hreturning as <-. intros ? e ?. apply (running_sound _ _ _ Hg); try done.
      by apply fills_stored.
  Qed.

  (** * Moves *)

  Section moves.
    Context (st : symbolic) (locals : store) (ρ e : env) (h : heap).
    Context (Hstarts : starts X ρ) (Hst : describes ρ st h)
      (Hfills : fills e (store_values ρ locals)).
    Local Set Default Proof Using "All".

    Local Lemma advance_sound frames goals :
      advance Γ st frames locals = Some goals → Forall (provable X) goals → later_rounds ρ frames →
      continues ρ frames (Normal e) h.
    Proof.
      intros Hmove Hgoals Hrounds. pose proof (value_in_sound Hfills) as Hvalue.
      destruct frames as [|[s|body|body ???|??] rest]; cbn [advance] in Hmove.
      1,5: apply bind_Some in Hmove as (g & Hg & [= <-]);
        pose proof (returning_sound ρ h VNone Hg (Forall_inv Hgoals) Hstarts Hst eq_refl Hrounds)
          as Hend;
        simpl in *; try done; by destruct (contract_promise _).
      2: { injection Hmove as <-. by apply (running_sound ρ e h (Forall_inv Hgoals)). }
      2: { injection Hmove as <-.
           by apply loop_round, (scheduled_sound ρ e h (Forall_inv Hgoals)). }
      simpl. destruct s as [|x t| | |x t| | |t yes no|body| | |x name args|t| |];
        try discriminate Hmove.
      - (* Assign *)
        apply bind_Some in Hmove as (u & ?%Hvalue & [= <-]). eapply exec_immediate; [done|].
        apply (running_sound _ _ _ (Forall_inv Hgoals)); try done. by apply fills_stored.
      - (* Alloc *)
        apply bind_Some in Hmove as (u & Hu%Hvalue & [Hscoped [= <-]]%provided_Some).
        apply exec_alloc. intros l Hl. destruct Hst as [Hknown Hheld].
        destruct (new_variable X ρ SVal (DVal (VLoc l)) Hscoped eq_refl)
          as (ρ' & [? ? Hsame _ [[<- Hlater] Hlocals] [= Hu']] & Haddress).
        apply (running_sound _ _ _ (Forall_inv Hgoals)); [by auto| | |by rewrite Hlater].
        + apply add_chunk_sound; [by auto|]. apply cell_at_star. exists l. simpl in Hsame.
          rewrite lookup_insert, delete_insert, Hu', Hu by done. simpl. by rewrite Hsame.
        + apply fills_stored; [by rewrite Hlocals|done].
      - (* If *)
        apply bind_Some in Hmove as (u & Hu%Hvalue & [= <-]). apply exec_if.
        apply Forall_cons_1 in Hgoals as [Hyes Hno%Forall_inv].
        replace (truth e t) with (truth ρ u) by (unfold truth; by rewrite Hu).
        destruct (truth ρ u) eqn:Htest;
          [apply (scheduled_sound _ _ _ Hyes)|apply (scheduled_sound _ _ _ Hno)];
          try done; apply describes_assume; try done. by rewrite truth_negation, Htest.
      - (* Loop *)
        injection Hmove as <-. by apply loop_round, (scheduled_sound _ _ _ (Forall_inv Hgoals)).
      - (* Break *)
        apply bind_Some in Hmove as ([last outer] & Hloop & [= <-]). eapply exec_immediate; [done|].
        destruct (innermost_loop_sound ρ _ _ _ e h Hloop Hrounds) as (_ & ? & -> & _).
        by apply (running_sound _ _ _ (Forall_inv Hgoals)).
      - (* Continue *)
        apply bind_Some in Hmove as ([last outer] & Hloop & [= <-]). eapply exec_immediate; [done|].
        destruct (innermost_loop_sound ρ _ _ _ e h Hloop Hrounds) as (? & _ & _ & ->).
        by apply (running_sound _ _ _ (Forall_inv Hgoals)).
      - (* Call *)
        apply bind_Some in Hmove
          as (body & ?%(tables_included _ X) & (us & Hus & [= <-])%bind_Some).
        eapply exec_call; [done|]. rewrite <-(values_in_sound Hfills _ _ Hus). eapply exec_mono.
        + apply (scheduled_sound ρ _ _ (Forall_inv Hgoals)); [done|done|apply fills_passed|done].
        + intros o k Hresume. by apply Hresume.
      - (* Return *)
        apply bind_Some in Hmove as (u & Hu%Hvalue & (g & Hg & [= <-])%bind_Some).
        eapply exec_immediate; [done|].
        apply (returning_sound _ _ _ Hg (Forall_inv Hgoals)); try done.
        by rewrite eval_coerce, Hu.
      - (* Raise *)
        apply bind_Some in Hmove as (g & Hg & [= <-]). eapply exec_immediate; [done|].
        apply (failing_sound _ _ _ Hg (Forall_inv Hgoals) Hstarts), Hst.
    Qed.

    Local Lemma access_sound s rest position needed goals :
      access st s rest locals position = Some (needed, goals) → Forall (provable X) goals →
      all_true ρ needed → later_rounds ρ rest → exec s e h (continues ρ rest).
    Proof.
      intros (target & Hs & (u & Hu%(value_in_sound Hfills) & Hmove)%bind_Some)%bind_Some Hgoals
        Hneeded ?.
      destruct (split_at _ _) as [[[before [a t|]] after]|] eqn:Hsplit; try done.
      apply bind_Some in Hmove as (? & Hsame & (g & Hg & [= -> <-])%bind_Some).
      injection (equations_sound _ _ _ _ Hsame Hneeded) as Hau. apply Forall_inv in Hgoals.
      pose proof Hst as [Hknown Hheld]. rewrite (split_at_Some _ _ _ _ _ Hsplit) in Hheld.
      apply contains_cell in Hheld as (l & Ha & Hl & Hrest).
      assert (address_of e target = Some l) by (unfold address_of; by rewrite <-Hu, <-Hau, Ha).
      destruct s; try discriminate Hs; injection Hs as ->.
      - injection Hg as <-. eapply exec_read; [done..|].
        apply (running_sound _ _ _ Hgoals); try done.
        by apply fills_stored, eval_coerce.
      - apply bind_Some in Hg as (w & Hw%(value_in_sound Hfills) & [= <-]).
        eapply exec_write; [done..|].
        apply (running_sound _ _ _ Hgoals); try done. split; [done|]. apply contains_cell. exists l.
        by rewrite lookup_insert, delete_insert_delete, Hw.
      - injection Hg as <-. eapply exec_free; [done..|]. by apply (running_sound _ _ _ Hgoals).
    Qed.

    Local Lemma use_triple_sound x name passed rest number ghosts found needed goals :
      use_triple Γ st x name passed rest locals number ghosts found = Some (needed, goals) →
      Forall (provable X) goals → all_true ρ needed → later_rounds ρ rest →
      exec (Call x name passed) e h (continues ρ rest).
    Proof.
      intros (values & Hvalues%(values_in_sound Hfills) & Hmove)%bind_Some Hgoals Hneeded Hrounds.
      destruct (cite _ _ _)
        as [[[[? requires [| |? arity fails ensures] ?] args] smaller]|] eqn:Hcite; try done.
      apply provided_Some in Hmove as [<-%String.eqb_eq ([first kept] & Htake & Hmove)%bind_Some].
      apply bind_Some in Hmove as (same & Hsame & (failed & Hfailed & Hmove)%bind_Some).
      apply provided_Some in Hmove as [Hscoped (onward & Hgive & [= <- <-])%bind_Some].
      apply Forall_app in Hneeded as [Hfirst [Hequal Hsmaller]%Forall_app].
      apply Forall_cons_1 in Hgoals as [Hfailing Honward]. destruct Hst as [Hknown Hheld].
      apply (take_claim_sound _ _ ρ Htake Hfirst) in Hheld as (h1 & h2 & Hh1 & Hh2 & Hapart & ->).
      destruct (cite_sound X ρ Hcite Hstarts Hsmaller h1 Hh1) as (body & ? & Hbody).
      eapply exec_call; [done|].
      rewrite <-Hvalues, (equations_sound _ _ _ _ Hsame Hequal), <-firstn_map.
      eapply exec_mono; [by apply exec_frame, Hapart|]. intros o ? (k & Hend & ? & ->).
      unfold ends_well, after_call in *. rewrite <-truth_instantiate in Hend.
      destruct (returned o) as [v|].
      - destruct Hend as [Hfails Hensures].
        destruct (new_variable X ρ SVal (DVal v) Hscoped eq_refl)
          as (ρ' & [? Hstill Hkept _ [[<- Hlater] Hlocals] Hargs] & Hanswer).
        apply (give_claim_sound X ρ' _ Hgive); [by auto| |done| |done| |by rewrite Hlater].
        + apply Hstill, Forall_app_2, Forall_singleton; [done|]. by rewrite truth_negation, Hfails.
        + apply contains_absorbs, hstar_intro; [|simpl in *; by rewrite Hkept|done].
          rewrite map_app, Hargs. by rewrite <-Hanswer in Hensures.
        + apply fills_stored; [by rewrite Hlocals|done].
      - apply (failing_sound _ _ _ Hfailed); try done. by apply Forall_app_2, Forall_singleton.
    Qed.

    Local Lemma meet_cut_sound {invariant captured args found needed variant} :
      meet_cut (held st) locals invariant captured args found = Some (needed, variant) →
      all_true ρ needed →
      ∃ ds, well_sorted (cut_sorts invariant) ds ∧
        eval ρ variant = eval (env_of (map (eval ρ) captured ++ ds)) (cut_variant invariant) ∧
        cut_holds (world X) wands invariant (map (eval ρ) captured ++ ds) e h.
    Proof.
      intros (given & ?%(as_arguments_sorted ρ) & ([first ?] & Htake & Hmeet)%bind_Some)%bind_Some.
      apply bind_Some in Hmeet
        as (values & Hvalues%mapM_Some_1 & (same & Hsame & [= <- <-])%bind_Some).
      intros [Hfirst Hequal%(equations_sound _ _ _ _ Hsame)]%Forall_app. clear Hsame.
      exists (map (eval ρ) given). rewrite <-map_app.
      split_and!; [done|apply eval_instantiate|split].
      - eapply contains_extension, (take_claim_sound _ _ ρ Htake Hfirst), Hst.
      - induction Hvalues as [|entry t ? ? Ht _ IH]; [done|]. injection Hequal as Hentry ?.
        constructor; [|by auto].
        by rewrite <-eval_instantiate, <-Hentry, (local_value_sound _ _ _ _ _ Hfills Ht).
    Qed.

    Local Lemma establish_sound body rest invariant captured args found needed goals :
      establish Γ st body rest locals invariant captured args found = Some (needed, goals) →
      Forall (provable X) goals → all_true ρ needed → later_rounds ρ rest →
      exec (Loop body) e h (continues ρ rest).
    Proof.
      intros ([??] & Hmeet & [Hscoped (? & Hgive & [= -> ->])%bind_Some]%provided_Some)%bind_Some.
      intros Hgoals Hneeded Hrounds.
      destruct (meet_cut_sound Hmeet Hneeded) as (ds & Hds & _ & Hcut).
      revert Hds Hcut. generalize e, h. induction ds as [ds IH] using
        (descent_induction (λ ds,
          eval (env_of (map (eval ρ) captured ++ ds)) (cut_variant invariant))).
      intros e' k Hds [Hclaim Hlocals].
      destruct (new_variables X ρ _ _ Hscoped Hds)
        as (ρ' & [? Hstill _ _ [[Hrest Hlater] _] Hcaptured] & Hnew).
      set (inside := captured ++ numbered (unused st) (cut_sorts invariant)) in *.
      assert (map (eval ρ') inside = map (eval ρ) captured ++ ds) as Hinside.
      { unfold inside. by rewrite map_app, Hcaptured, <-Hnew. }
      rewrite <-Hrest. apply loop_round.
      apply (schedule_continues ρ' body
               (Again body invariant captured (instantiate inside (cut_variant invariant)) :: rest)
                 (Normal e')).
      apply (give_claim_sound X ρ' _ Hgive);
        [by auto|apply Hstill, Hst|done|by rewrite Hinside|done| |].
      - apply cut_store_fills. by rewrite Hinside.
      - rewrite schedule_later_rounds. simpl.
        rewrite Hlater, Hrest, Hcaptured, eval_instantiate, Hinside.
        split; [done|]. intros. by eapply IH.
    Qed.

    Lemma execute_sound frames m needed goals :
      execute Γ st frames locals m = Some (needed, goals) → Forall (provable X) goals →
      all_true ρ needed → later_rounds ρ frames → continues ρ frames (Normal e) h.
    Proof.
      destruct m; try discriminate; cbn [execute].
      { intros (? & ? & [= _ ->])%bind_Some ? _. by eapply advance_sound. }
      all: destruct frames as [|[s| |body invariant' captured' bound|] rest]; try discriminate.
      - apply (access_sound s rest).
      - intros (target & ? & (u & Hu%(value_in_sound Hfills) & Hmove)%bind_Some)%bind_Some.
        apply bind_Some in Hmove as (g & Hg & [= <- <-]).
        intros Hgoal%Forall_inv Hnull%Forall_inv _.
        eapply exec_null; [done| |by apply (failing_sound _ _ _ Hg), Hst].
        unfold address_of. change (negb (has_type TCell (eval ρ u)) = true) in Hnull.
        rewrite <-Hu. by destruct (eval ρ u) as [[]| | |].
      - destruct s; try discriminate. apply (use_triple_sound _ _ _ rest).
      - destruct s; try discriminate. apply (establish_sound _ rest).
      - intros ([first variant] & Hmeet & [= <- _])%bind_Some _
          [Hfirst Hsmaller%decreasing_sound]%Forall_app.
        destruct (meet_cut_sound Hmeet Hfirst) as (ds & ? & Hvariant & ?).
        rewrite Hvariant in Hsmaller.
        intros [_ Hround]. by eapply Hround.
    Qed.
  End moves.
End programs.
