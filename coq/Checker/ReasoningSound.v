(** The moves that reason about the heap are sound. *)
From Heapbridge Require Export Checker.Meaning.

Section reasoning.
  Context {Γ} (X : situation Γ).

  Local Notation table := (predicate_table (world X)).
  Local Notation wands := (setting_wands Γ).
  Local Notation reads := (reading_means table wands (holds table)).
  Local Notation contains := (contains table wands).
  Local Notation describes := (describes table wands).

  Local Lemma reading_unfolds {name body how positive} ρ ds :
    claim_of <$> named name (predicate_table (setting_tables Γ)) = Some body →
    unfoldable how = Some positive →
    reads ρ how name ds <==>
      \[all_true ρ positive] \*
      claim_means table wands (reads ρ (inner_reading how)) (env_of ds) body.
  Proof.
    intros (a & Ha%(tables_included _ X) & ->)%fmap_Some Hpositive h.
    rewrite hstar_hpure_l, (claim_of_means _ _ _ _ _ h).
    destruct how as [|t|]; [| |done]; injection Hpositive as <-.
    - simpl. rewrite (holds_unfold _ _ _ _ Ha h), Forall_nil. tauto.
    - rewrite Forall_singleton. set (n := as_int (eval ρ t)).
      change (holds_within table (Z.to_nat n) name ds h ↔
              (0 <? n)%Z = true ∧ denote (holds_within table (Z.to_nat (n - 1))) (env_of ds) a h).
      destruct (Z.ltb_spec 0 n).
      + replace (Z.to_nat n) with (S (Z.to_nat (n - 1))) by lia. simpl. rewrite Ha. tauto.
      + replace (Z.to_nat n) with 0 by lia. split; by intros [].
  Qed.

  Local Lemma rule_goals_sound st args rule goals ρ h ds :
    rule_goals Γ st args rule = Some goals → Forall (provable X) goals →
    starts X ρ → describes ρ st h → well_sorted (rule_sorts rule) ds →
    let side := denote (holds table) (env_of (map (eval ρ) args ++ ds)) in
    (side (rule_gives rule) \-* extension (side (rule_gets rule))) h.
  Proof.
    intros [Hscoped Hgive]%provided_Some Hgoals Hstarts [Hknown Hheld] Hds side k Hapart Hk.
    destruct (new_variables X ρ _ _ Hscoped Hds) as (ρ' & [??? _ _ Hargs] & Hnew). simpl in *.
    assert (map (eval ρ') (args ++ numbered (unused st) (rule_sorts rule)) =
      map (eval ρ) args ++ ds)
      as Hall by (by rewrite map_app, Hargs, Hnew).
    eapply extension_mono; [intros ?; apply (claim_of_means table wands)|]. rewrite <-Hall.
    apply (give_claim_sound X ρ' _ Hgive); [by auto|by auto|done| |done].
    apply hstar_intro; [|simpl; congruence|done]. rewrite Hall. by apply claim_of_means.
  Qed.

  Local Lemma package_sound st name args rules goals ρ h :
    named name wands = Some rules → mapM (rule_goals Γ st args) rules = Some goals →
    Forall (provable X) (concat goals) → starts X ρ → describes ρ st h →
    wand_holds table wands name (map (eval ρ) args) h.
  Proof.
    intros Hrules Hall%mapM_Some_1 Hgoals Hstarts Hst rules' rule ds Hrules' Hrule Hds.
    assert (rules' = rules) as -> by congruence. clear Hrules Hrules'.
    induction Hall as [|first ? rules ? ? _ IH]; [by apply elem_of_nil in Hrule|].
    apply Forall_app in Hgoals as [??]. apply elem_of_cons in Hrule as [->|?]; [|by apply IH].
    by eapply rule_goals_sound.
  Qed.

  Lemma reason_sound g m needed goals ρ h :
    reason Γ g m = Some (needed, goals) → Forall (provable X) goals → all_true ρ needed →
    starts X ρ → describes ρ (goal_state g) h → contains ρ (goal_shadow g) h →
    achieves X ρ (goal_task g) h.
  Proof.
    destruct g as [st shadow job]. cbn [goal_state goal_shadow goal_task].
    intros Hmove Hgoals Hneeded Hstarts Hst Hshadow. pose proof Hst as [Hknown Hheld].
    destruct m as [|test|position|how name args found|position|name args picks
                   |position number args found|number args found| |position position'
                   |number args found found'|found| | | | | |];
      try discriminate Hmove; cbn [reason] in Hmove.
    - (* Absurd *) injection Hmove as <- _. by apply Forall_inv in Hneeded.
    - (* Case *)
      injection Hmove as _ <-. apply Forall_cons_1 in Hgoals as [Hyes Hno%Forall_inv].
      destruct (truth ρ test) eqn:Htest; [apply Hyes|apply Hno]; try done; apply describes_assume;
        try done.
      by rewrite truth_negation, Htest.
    - (* Unfold *)
      destruct (split_at _ _) as [[[before [|how name args]] after]|] eqn:Hsplit; try done.
      apply bind_Some in Hmove as (body & Hbody & (positive & Hpositive & Hmove)%bind_Some).
      apply bind_Some in Hmove as (? & Hgive & [= _ ->]).
      rewrite (split_at_Some _ _ _ _ _ Hsplit) in Hheld.
      apply contains_middle in Hheld as (h1 & h2 & Hh1 & ? & ? & ->).
      apply (reading_unfolds _ _ Hbody Hpositive), hstar_hpure_l in Hh1 as [??].
      apply (give_claim_sound X ρ _ Hgive);
        [done|by apply Forall_app_2|done|by apply hstar_intro|done].
    - (* Fold *)
      apply bind_Some in Hmove as (body & Hbody & (positive & Hpositive & Hmove)%bind_Some).
      apply bind_Some in Hmove as ([first rest] & Htake & [= <- <-]).
      apply Forall_app in Hneeded as [Hfirst ?]. apply (Forall_inv Hgoals); [done| |done].
      split; [done|]. apply contains_snoc. apply (take_claim_sound _ _ ρ Htake Hfirst) in Hheld.
      revert Hheld. apply himpl_frame_l. intros k ?.
      by apply (reading_unfolds _ _ Hbody Hpositive), hstar_hpure_l.
    - (* Rank *)
      destruct (split_at _ _) as [[[before [|[] name args]] after]|] eqn:Hsplit; try done.
      apply provided_Some in Hmove as [Hscoped [= _ <-]].
      rewrite (split_at_Some _ _ _ _ _ Hsplit) in Hheld.
      apply contains_middle in Hheld as (h1 & h2 & [depth Hh1] & ? & ? & ->).
      destruct (new_variable X ρ SInt (DInt (Z.of_nat depth)) Hscoped eq_refl)
        as (ρ' & [? ? Hrest Hsame Hjob Hargs] & [= Hdepth]). simpl in Hrest, Hsame, Hjob.
      rewrite <-(same_task_achieves _ _ _ _ Hjob).
      apply (Forall_inv Hgoals); [by auto| |simpl; by rewrite Hsame]. apply add_chunk_sound.
      + apply Forall_app_2, Forall_singleton; [by auto|]. apply Z.leb_le. cbn. lia.
      + apply hstar_intro; [|simpl; by rewrite Hrest|done]. simpl.
        by rewrite Hdepth, Nat2Z.id, Hargs.
    - (* Package *)
      apply bind_Some in Hmove as (rules & Hrules & ([taken rest] & Htake & Hmove)%bind_Some).
      apply bind_Some in Hmove as (inside & Hinside & [= _ <-]).
      apply Forall_app in Hgoals as [Hproved Hg%Forall_inv]. apply Hg; [done| |done].
      split; [done|]. apply contains_snoc. apply (take_chunks_sound _ _ _ _ _ _ _ Htake) in Hheld.
      revert Hheld. apply himpl_frame_l. intros k ?. by eapply (package_sound (holding taken st)).
    - (* Redeem *)
      destruct (split_at _ _) as [[[before [|[] name fixed]] after]|] eqn:Hsplit; try done.
      apply bind_Some in Hmove
        as (rules & Hrules & ([[? rule] ?] & ->%split_at_Some & Hmove)%bind_Some).
      apply bind_Some in Hmove as (given & Hsorted%(as_arguments_sorted ρ) & Hmove).
      apply bind_Some in Hmove as ([? rest] & Htake & (? & Hgive & [= -> ->])%bind_Some).
      apply (give_claim_sound X ρ _ Hgive); try done. apply contains_absorbs.
      rewrite (split_at_Some _ _ _ _ _ Hsplit) in Hheld. apply contains_middle in Hheld.
      eapply himpl_frame_r in Hheld; [|exact (take_claim_sound _ _ ρ Htake Hneeded)].
      apply hstar_comm_assoc, hstar_assoc in Hheld. revert Hheld. apply himpl_frame_l.
      rewrite map_app. intros k (k1 & k2 & ?%claim_of_means & Hwand & ? & ->).
      eapply extension_mono; [intros ?; apply claim_of_means|].
      eapply Hwand; try done. apply elem_of_app. right. left.
    - (* UseLemma *)
      destruct (cite _ _ _) as [[[[? requires [ensures| |] ?] given] smaller]|] eqn:Hcite; try done.
      apply bind_Some in Hmove as ([first rest] & Htake & (? & Hgive & [= <- ->])%bind_Some).
      apply Forall_app in Hneeded as [Hfirst Hsmaller].
      apply (give_claim_sound X ρ _ Hgive); try done. apply contains_absorbs.
      apply (take_claim_sound _ _ ρ Htake Hfirst) in Hheld. revert Hheld.
      apply himpl_frame_l, (cite_sound X ρ Hcite Hstarts Hsmaller).
    - (* Swap *) injection Hmove as _ <-. by apply (Forall_inv Hgoals).
    - (* Link *)
      destruct (split_at position _) as [[[? [a t|]] ?]|] eqn:Hone; try done.
      destruct (split_at position' _) as [[[? [b u|]] ?]|] eqn:Hother; try done.
      injection Hmove as _ <-. apply (Forall_inv Hgoals); [done| |done].
      apply describes_assume; [done|].
      rewrite (split_at_Some _ _ _ _ _ Hone) in Hheld.
      rewrite (split_at_Some _ _ _ _ _ Hother) in Hshadow.
      apply contains_cell in Hheld as (k & Ha & Ht & _), Hshadow as (k' & Hb & Hu & _).
      change (negb (truth ρ (equation a b)) ||
              truth ρ (equation (coerce SVal t) (coerce SVal u)) = true).
      destruct (truth ρ (equation a b)) eqn:Hsame; [|done]. apply truth_equation in Hsame.
      apply truth_equation. rewrite !eval_coerce. simpl. congruence.
    - (* UseAgreement *)
      destruct (cite _ _ _) as [[[[? requires [|also p|] ?] given] smaller]|] eqn:Hcite; try done.
      apply bind_Some in Hmove as ([first ?] & Hone & ([second ?] & Hother & [= <- <-])%bind_Some).
      apply Forall_app in Hneeded as [Hfirst [Hsecond Hsmaller]%Forall_app].
      apply (Forall_inv Hgoals); [done| |done]. apply describes_assume; [done|].
      rewrite truth_instantiate.
      apply (cite_sound X ρ Hcite Hstarts Hsmaller h); eapply contains_extension.
      + by apply (take_claim_sound _ _ ρ Hone Hfirst).
      + by apply (take_claim_sound _ _ ρ Hother Hsecond).
    - (* Finish *)
      destruct job as [c args|]; [|done]. apply bind_Some in Hmove as ([??] & Htake & [= -> _]).
      eapply contains_extension. by apply (take_claim_sound _ _ ρ Htake Hneeded).
  Qed.
End reasoning.
