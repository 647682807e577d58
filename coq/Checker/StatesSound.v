(** What symbolic states mean, and why [produce] and [consume] respect it. *)
From Heapbridge Require Export Checker.States Logic.Predicates.

Definition cell_at (a v : data) : hprop := \exists l, \[a = DVal (VLoc l)] \* l ~~> as_val v.

Lemma cell_at_star a v P h :
  (cell_at a v \* P) h ↔ ∃ l, a = DVal (VLoc l) ∧ h !! l = Some (as_val v) ∧ P (delete l h).
Proof.
  unfold cell_at. rewrite (hstar_hexists _ _ h). apply exist_proper. intros l.
  by rewrite (hstar_assoc _ _ _ h), hstar_hpure_l, hstar_hsingle_l.
Qed.

Section meaning.
  Context (table : predicates) (wands : wand_table).

  Definition wand_holds (name : string) (args : list data) : hprop := λ h,
    ∀ rules rule ds, named name wands = Some rules → rule ∈ rules →
      well_sorted (rule_sorts rule) ds →
      let side := denote (holds table) (env_of (args ++ ds)) in
      (side (rule_gives rule) \-* extension (side (rule_gets rule))) h.

  Definition reading_means (plain : string → list data → hprop) (e : env) (how : reading) :=
    match how with
    | AsPredicate => plain
    | AsRanked t => holds_within table (Z.to_nat (as_int (eval e t)))
    | AsWand => wand_holds
    end.

  Definition chunk_means plain (e : env) (c : chunk) : hprop :=
    match c with
    | CellChunk a t => cell_at (eval e a) (eval e t)
    | NamedChunk how name args => reading_means plain e how name (map (eval e) args)
    end.

  Fixpoint claim_means plain (e : env) (c : claim) : hprop :=
    match c with
    | CPure p => \[truth e p = true]
    | CChunk c => chunk_means plain e c
    | CStar a b => claim_means plain e a \* claim_means plain e b
    | CExists s x a => \exists d, claim_means plain (assign x (cast s d) e) a
    | CBranch t a b => if truth e t then claim_means plain e a else claim_means plain e b
    end.

  Local Notation reads := (reading_means (holds table)).
  Local Notation owns := (chunk_means (holds table)).

  (** The heap contains the chunks, and perhaps more. *)
  Fixpoint contains (ρ : env) (cs : list chunk) : hprop :=
    match cs with [] => \Top | c :: cs => owns ρ c \* contains ρ cs end.

  Definition describes (ρ : env) (st : symbolic) (h : heap) : Prop :=
    all_true ρ (known st) ∧ contains ρ (held st) h.

  Lemma claim_of_means plain a : ∀ e, claim_means plain e (claim_of a) <==> denote plain e a.
  Proof.
    induction a as [| |a IHa b IHb|s x a IH|t a IHa b IHb|]; intros e; simpl; try done.
    - by apply hstar_proper.
    - apply hexists_proper. intros d. apply IH.
    - by destruct (truth e t).
  Qed.

  (** * Chunks *)

  Lemma contains_middle ρ before c after :
    contains ρ (before ++ c :: after) <==> owns ρ c \* contains ρ (before ++ after).
  Proof.
    induction before as [|b before IH]; simpl; [done|].
    etrans; [by apply hstar_proper, IH|apply hstar_comm_assoc].
  Qed.

  Lemma contains_snoc ρ cs c : owns ρ c \* contains ρ cs ==> contains ρ (cs ++ [c]).
  Proof. intros h ?. apply contains_middle. by rewrite app_nil_r. Qed.

  Lemma contains_absorbs ρ cs P : extension P \* contains ρ cs ==> P \* contains ρ cs.
  Proof.
    intros h Hh%hstar_assoc. revert h Hh. apply himpl_frame_r.
    induction cs as [|c cs IH]; simpl; [done|]. intros h Hh%hstar_comm_assoc.
    revert h Hh. by apply himpl_frame_r.
  Qed.

  Lemma contains_extension ρ cs P : P \* contains ρ cs ==> extension P.
  Proof. by apply himpl_frame_r. Qed.

  Lemma contains_cell ρ before a t after h :
    contains ρ (before ++ CellChunk a t :: after) h ↔ ∃ l, eval ρ a = DVal (VLoc l) ∧
      h !! l = Some (as_val (eval ρ t)) ∧ contains ρ (before ++ after) (delete l h).
  Proof. rewrite (contains_middle _ _ _ _ h). apply cell_at_star. Qed.

  Lemma apart_from_sound ρ a l cs : eval ρ a = DVal (VLoc l) →
    ∀ h, h !! l = None → contains ρ cs h → all_true ρ (apart_from a cs).
  Proof.
    intros Ha. induction cs as [|[b t|] cs IH]; intros h Hfree; simpl; [done| |].
    - intros (k & Hb & Hk & Hrest)%cell_at_star. constructor.
      + rewrite truth_negation, negb_true_iff, <-not_true_iff_false, truth_equation. congruence.
      + eapply IH, Hrest. apply lookup_delete_None. auto.
    - intros (h1 & h2 & _ & ? & _ & ->). apply lookup_union_None in Hfree as [_ ?]. by eapply IH.
  Qed.

  Lemma add_chunk_sound ρ c st h :
    all_true ρ (known st) → (owns ρ c \* contains ρ (held st)) h → describes ρ (add_chunk c st) h.
  Proof.
    intros Hknown Hh. split; [|by apply contains_snoc]. destruct c as [a t|]; [|done].
    apply cell_at_star in Hh as (l & Ha & _ & Hrest). apply Forall_app_2; [done|]. constructor.
    - unfold truth. simpl. by rewrite Ha.
    - eapply apart_from_sound, Hrest; [done|apply lookup_delete].
  Qed.

  Lemma take_chunks_sound ρ picks : ∀ cs taken rest,
    take_chunks picks cs = Some (taken, rest) →
    contains ρ cs ==> contains ρ taken \* contains ρ rest.
  Proof.
    induction picks as [|pick picks IH]; intros cs taken rest; simpl.
    - intros [= <- <-] h ?. by apply hstar_comm, extension_intro.
    - intros ([[before c] after] & ->%split_at_Some &
        ([??] & ?%IH & [= <- <-])%bind_Some)%bind_Some.
      intros h Hh%contains_middle. apply hstar_assoc. revert h Hh. by apply himpl_frame_r.
  Qed.

  (** * Substitution *)

  Definition stands_for (ρ : env) (σ : var → term) (e : env) : Prop := ∀ x, eval ρ (σ x) = e x.

  Lemma stands_for_eval {ρ σ e} : stands_for ρ σ e → ∀ t, eval ρ (substitute σ t) = eval e t.
  Proof. intros Hσ t. rewrite eval_substitute. by apply eval_ext. Qed.

  Lemma stands_for_truth {ρ σ e} : stands_for ρ σ e → ∀ t, truth ρ (substitute σ t) = truth e t.
  Proof. intros Hσ t. unfold truth. by rewrite (stands_for_eval Hσ). Qed.

  Lemma stands_for_rebind ρ σ e x t d :
    stands_for ρ σ e → eval ρ t = d → stands_for ρ (rebind x t σ) (assign x d e).
  Proof. intros Hσ Ht y. unfold rebind, assign. by destruct (y =? x)%N. Qed.

  Lemma chunk_at_means ρ inner σ e c :
    stands_for ρ σ e → owns ρ (chunk_at inner σ c) = chunk_means (reads ρ inner) e c.
  Proof.
    intros Hσ. pose proof (stands_for_eval Hσ) as Heval. destruct c as [|how name args]; simpl.
    - by rewrite !Heval.
    - rewrite map_map, (map_ext _ _ Heval). destruct how; simpl; by rewrite ?Heval.
  Qed.

  (** * Consuming *)

  Lemma chunk_serves_sound ρ had wanted needed :
    chunk_serves had wanted = Some needed → all_true ρ needed → owns ρ had ==> owns ρ wanted.
  Proof.
    destruct had as [a t|how name args], wanted as [b u|how' name' args']; try done.
    - intros Hsame Htrue. simpl. by injection (equations_sound _ _ _ _ Hsame Htrue) as -> ->.
    - intros [->%String.eqb_eq
        (same & Hsame & (deep & Hdeep & [= <-])%bind_Some)%bind_Some]%provided_Some.
      intros [Htrue Hle]%Forall_app. simpl. rewrite (equations_sound _ _ _ _ Hsame Htrue).
      destruct how as [|a|], how' as [|b|]; try done; [apply holds_within_holds|].
      injection Hdeep as <-. apply holds_within_mono. destruct (term_eqb a b) eqn:Hab.
      + by apply term_eqb_eq in Hab as ->.
      + enough (as_int (eval ρ a) ≤ as_int (eval ρ b))%Z by lia. apply Z.leb_le, (Forall_inv Hle).
  Qed.

  Lemma consume_sound ρ inner c : ∀ σ e cs found needed rest found',
    consume inner σ c cs found = Some (needed, rest, found') → stands_for ρ σ e →
    all_true ρ needed →
    contains ρ cs ==> claim_means (reads ρ inner) e c \* contains ρ rest.
  Proof.
    induction c as [p|c|a IHa b IHb|s x a IH|t a IHa b IHb];
      intros σ e cs [witnesses sides picks] needed rest found'; simpl.
    - intros [= <- <- _] Hσ Hp%Forall_inv. apply himpl_hstar_hpure_r; [|done].
      by rewrite <-(stands_for_truth Hσ).
    - destruct picks; [done|].
      intros ([[before had] after] & ->%split_at_Some &
        (? & Hserves & [= <- <- _])%bind_Some)%bind_Some.
      intros Hσ Htrue h Hh%contains_middle. revert h Hh. apply himpl_frame_l.
      rewrite <-(chunk_at_means _ _ _ _ _ Hσ). by eapply chunk_serves_sound.
    - intros ([[first cs'] ?] & Ha & ([[second ?] ?] & Hb & [= <- <- _])%bind_Some)%bind_Some.
      intros Hσ [Hfirst Hsecond]%Forall_app h Hh%(IHa _ _ _ _ _ _ _ Ha Hσ Hfirst).
      apply hstar_assoc. revert h Hh. apply himpl_frame_r. by eapply IHb.
    - destruct witnesses as [|witness witnesses]; [done|]. intros Ha Hσ Htrue h Hh.
      apply hstar_hexists. exists (eval ρ witness). revert h Hh.
      eapply IH; [done| |done]. by apply stands_for_rebind, eval_coerce.
    - destruct sides as [|side sides]; [done|].
      intros ([[??] ?] & Hside & [= <- <- _])%bind_Some Hσ [Ht Htrue]%Forall_cons_1.
      rewrite <-(stands_for_truth Hσ). destruct side.
      + rewrite Ht. by eapply IHa.
      + apply negb_true_iff in Ht. change (truth ρ (substitute σ t) = false) in Ht.
        rewrite Ht. by eapply IHb.
  Qed.

  Lemma take_claim_sound {inner args c cs found needed rest} ρ :
    take_claim inner args c cs found = Some (needed, rest) → all_true ρ needed →
    contains ρ cs ==> claim_means (reads ρ inner) (env_of (map (eval ρ) args)) c \* contains ρ rest.
  Proof.
    intros ([[??] ?] & Hconsume & [= -> ->])%fmap_Some. eapply consume_sound; [done|].
    intros x. apply eval_terms_of.
  Qed.

  (** * Scopes *)

  Section keeps.
    Context {n ρ ρ'} (Hkeeps : keeps n ρ ρ').

    Lemma reads_below how : reading_below n how = true → reads ρ' how = reads ρ how.
    Proof using Hkeeps. destruct how; simpl; [done| |done]. by intros ->%(eval_below Hkeeps). Qed.

    Lemma contains_below cs : forallb (chunk_below n) cs = true → contains ρ' cs = contains ρ cs.
    Proof using Hkeeps.
      induction cs as [|c cs IH]; simpl; [done|]. intros [Hc ->%IH]%andb_prop. f_equal.
      destruct c; simpl; apply andb_prop in Hc as [H1 H2].
      - by rewrite !(eval_below Hkeeps).
      - by rewrite reads_below, (evals_below Hkeeps).
    Qed.
  End keeps.

  (** * Producing *)

  (** [P] holds whatever values the unused variables take later. *)
  Local Definition settled (n : N) (ρ : env) (P : env → Prop) : Prop :=
    ∀ ρ', keeps n ρ ρ' → P ρ'.

  Local Lemma assume_settled st ρ h p :
    settled (unused st) ρ (λ ρ', describes ρ' st h) →
    settled (unused st) ρ (λ ρ', truth ρ' p = true) →
    settled (unused st) ρ (λ ρ', describes ρ' (assume [p] st) h).
  Proof.
    intros Hst Hp ρ' Hρ'. destruct (Hst _ Hρ'). split; [|done].
    apply Forall_app_2, Forall_singleton; auto.
  Qed.

  Local Lemma produce_settled inner plain c : ∀ σ e st ρ h k,
    settled (unused st) ρ (λ ρ', stands_for ρ' σ e) →
    settled (unused st) ρ (λ ρ', reads ρ' inner = plain) →
    settled (unused st) ρ (λ ρ', describes ρ' st h) → claim_means plain e c k → k ##ₘ h →
    ∃ st' ρ', In st' (produce inner σ c st) ∧ keeps (unused st) ρ ρ' ∧ (unused st ≤ unused st')%N ∧
      settled (unused st') ρ' (λ ρ'', describes ρ'' st' (k ∪ h)).
  Proof.
    induction c as [p|c|a IHa b IHb|s x a IH|t a IHa b IHb]; intros σ e st ρ h k Hσ Hinner Hst;
      simpl.
    - intros [-> Hp] _. eexists _, ρ. split_and!; [by left|done..|]. rewrite (left_id_L ∅ (∪)).
      apply (assume_settled st); [done|]. intros ρ' ?%Hσ. by erewrite stands_for_truth.
    - intros Hk Hapart. eexists _, ρ.
      assert (unused (add_chunk (chunk_at inner σ c) st) = unused st) as Hsame by (by destruct c).
      split_and!; [by left|done|by rewrite Hsame|]. intros ρ'. rewrite Hsame. intros Hρ'.
      destruct (Hst _ Hρ'). apply add_chunk_sound, hstar_intro; try done.
      by rewrite (chunk_at_means _ _ _ _ _ (Hσ _ Hρ')), (Hinner _ Hρ').
    - intros (k1 & k2 & Ha & Hb & ? & ->) [??]%map_disjoint_union_l.
      destruct (IHa σ e st ρ h k1) as (st1 & ρ1 & ? & Hρ1 & ? & Hst1); [done..|].
      destruct (IHb σ e st1 ρ1 (k1 ∪ h) k2) as (st2 & ρ2 & ? & Hρ2 & ? & Hst2);
        [intros ??; by eapply Hσ, keeps_trans|intros ??; by eapply Hinner, keeps_trans|done|done|
         by apply map_disjoint_union_r|].
      exists st2, ρ2. split_and!; [apply in_flat_map; eauto|by eapply keeps_trans|lia|].
      by rewrite (map_union_comm k1 k2), <-(assoc_L (∪)).
    - intros [d Hk] Hapart. set (ρ1 := assign (unused st) d ρ).
      assert (unused (reserve 1 st) = N.succ (unused st)) as Hnext by apply N.add_1_l.
      assert (∀ ρ', keeps (unused (reserve 1 st)) ρ1 ρ' → keeps (unused st) ρ ρ') as Hlater.
      { intros ρ' ?. eapply keeps_trans; [apply keeps_assign|done|lia]. }
      destruct (IH (rebind x (Var s (unused st)) σ) (assign x (cast s d) e) (reserve 1 st) ρ1 h k)
        as (st2 & ρ2 & ? & ?%Hlater & ? & ?);
          [|by intros ? ?%Hlater%Hinner|by intros ? ?%Hlater%Hst|done..|].
      + intros ρ' Hρ'. apply stands_for_rebind; [by apply Hσ, Hlater|].
        rewrite Hnext in Hρ'. by eapply eval_assigned.
      + exists st2, ρ2. split_and!; [done|done|lia|done].
    - intros Hk Hapart. destruct (truth e t) eqn:Ht.
      + destruct (IHa σ e (assume [substitute σ t] st) ρ h k) as (st' & ρ' & ? & ?); try done.
        * apply (assume_settled st); [done|]. intros ρ' ?%Hσ. by erewrite stands_for_truth.
        * exists st', ρ'. split; [apply in_or_app; by left|done].
      + destruct (IHb σ e (assume [negation (substitute σ t)] st) ρ h k) as (st' & ρ' & ? & ?);
          try done.
        * apply (assume_settled st); [done|]. intros ρ' ?%Hσ.
          by erewrite truth_negation, stands_for_truth, Ht.
        * exists st', ρ'. split; [apply in_or_app; by right|done].
  Qed.

  Lemma produce_sound inner args c st ρ h :
    state_scoped st = true → reading_below (unused st) inner = true →
    forallb (below (unused st)) args = true → all_true ρ (known st) →
    (claim_means (reads ρ inner) (env_of (map (eval ρ) args)) c \* contains ρ (held st)) h →
    ∃ st' ρ', In st' (produce inner (terms_of args) c st) ∧ keeps (unused st) ρ ρ' ∧
    describes ρ' st' h.
  Proof.
    intros [Hknown Hheld]%andb_prop Hinner Hargs Htrue (k & h' & Hk & Hh' & Hapart & ->).
    edestruct (produce_settled inner (reads ρ inner) c (terms_of args)
      (env_of (map (eval ρ) args)) st ρ h' k)
      as (st' & ρ' & ? & ? & _ & Hst'); [| | |done..|].
    - intros ρ' Hρ' x. by rewrite eval_terms_of, (evals_below Hρ').
    - intros ρ' Hρ'. by apply (reads_below Hρ').
    - intros ρ' Hρ'. split; [by apply (all_true_below Hρ')|by rewrite (contains_below Hρ')].
    - exists st', ρ'. split_and!; [done..|by apply Hst'].
  Qed.
End meaning.
