(** From the obligations of a structure to the paper's soundness and capture of
    each call.  Generated files apply the theorems of this file. *)
From Heapbridge Require Export Bridge.Statements.
From Heapbridge Require Import Theory.Conjunction Theory.Language.

(** * The abstractions are well defined and local *)

Theorem layout_is_local S : local_layout S.
Proof. intros roots. apply described_local. Qed.

Lemma includes_refl D : includes D D.
Proof. done. Qed.

Lemma state_abstraction S roots :
  unambiguous S → length roots = root_count S → Abstraction (state_of S roots).
Proof.
  intros Hunambiguous Hroots. split; [|apply layout_is_local].
  intros s s' h [??] [??]. by apply (Hunambiguous (defined S) roots s s' h (includes_refl _)).
Qed.

Global Instance cell_abstraction l t : Abstraction (cell l t).
Proof.
  split.
  - intros ?? h (v & -> & Hv) (w & -> & Hw). by rewrite (projection_unique v w h Hv Hw).
  - intros d h h' ? (v & ? & ?). exists v. split; [done|by apply projection_local].
Qed.

Global Instance cells_abstraction ls ts : Abstraction (cells ls ts).
Proof.
  revert ts. induction ls as [|l ls IH]; intros [|t ts]; [split; [by intros [] []|by intros []]|
    split; by intros []..|].
  destruct (conjoin_abstraction (cell l t) (cells ls ts)) as [Hunique Hlocal]. split.
  - intros [|d ds] [|d' ds'] h Hd Hd'; try done.
    by injection (Hunique (d, ds) (d', ds') h Hd Hd') as -> ->.
  - intros [|d ds]; [done|apply (Hlocal (d, ds))].
Qed.

Global Instance site_abstraction m c : Abstraction (site_of m c).
Proof. unfold site_of. apply _. Qed.

Lemma cells_contents ls : ∀ ts ds h, cells ls ts ds h →
  typed ts ds = true ∧ Forall2 (λ l d, ∃ v, d = DVal v ∧ h !! l = Some v) ls ds.
Proof.
  induction ls as [|l ls IH]; intros [|t ts] [|d ds] h Hcells; try done.
  apply (conjoin_parts (cell l t) (cells ls ts) d ds) in Hcells
    as [(v & -> & [Htype ?]%Addr_lookup) [Htyped ?]%IH].
  split; [simpl; by rewrite Htype|constructor; eauto].
Qed.

(** * Running a call *)

Lemma exec_read_cells table h Q ls ds :
  Forall2 (λ l d, ∃ v, d = DVal v ∧ h !! l = Some v) ls ds → ∀ x e rest,
  (∀ e' args, (∀ y, (y < x)%N → e' y = e y) → map (eval e') args = ds →
    exec table (rest args) e' h Q) →
  exec table (read_cells ls x rest) e h Q.
Proof.
  induction 1 as [|l ? ls ds (v & -> & Hv) _ IH]; intros x e rest Hrest; simpl; [by apply Hrest|].
  apply (exec_seq _ _ _ _ _ (λ o k, o = Normal (assign x (DVal v) e) ∧ k = h)).
  - by apply (exec_read _ _ _ _ _ l v).
  - intros ?? [[= ->] ->]. apply IH. intros e' args Hbelow <-. unfold assign in Hbelow. apply Hrest.
    + intros y Hy. rewrite Hbelow by by apply N.lt_lt_succ_r.
      by rewrite (proj2 (N.eqb_neq y x)) by by apply N.lt_neq.
    + simpl. by rewrite Hbelow, N.eqb_refl by apply N.lt_succ_diag_r.
  - intros ?? [-> _] Habrupt. by edestruct Habrupt.
Qed.

Lemma exec_call_statement table procedure body roots c args h R (Q : outcome → heap → Prop) :
  Forall2 (λ l d, ∃ v, d = DVal v ∧ h !! l = Some v) (argument_cells c) args →
  named procedure table = Some body → exec table body (env_of (addresses roots ++ args)) h R →
  (∀ o k, R o k → match returned o with
    | Some v => is_Some (k !! result_cell c) ∧ ∀ e, Q (Normal e) (<[result_cell c := v]> k)
    | None => Q Failed k
    end) →
  ∀ e, exec table (call_statement procedure roots c) e h Q.
Proof.
  intros Hargs Hbody Hexec HQ e0. apply (exec_read_cells _ _ _ _ _ Hargs). intros e ts _ <-.
  apply (exec_seq _ _ _ _ _ (λ o k, ∃ o', o = after_call e 0%N o' ∧ R o' k)); unfold after_call.
  - apply (exec_call _ _ _ _ body); [done|]. rewrite map_app, map_map.
    apply (exec_mono _ _ _ _ _ _ Hexec). intros o k ?. by exists o.
  - intros e1 k (o & Ho & HR%HQ). destruct (returned o) as [v|]; [|done]. injection Ho as ->.
    destruct HR as [? HR]. apply (exec_write _ _ _ _ _ (result_cell c)); [done..|apply HR].
  - intros ? k (o & -> & HR%HQ) Habrupt. destruct (returned o); [by edestruct Habrupt|done].
Qed.

(** [implements] on a heap with further cells, of which those of [frame] stay as they are. *)
Lemma implements_framed S m procedure roots s args h frame :
  keeps_invariant (abstract S) m → implements S m procedure → length roots = root_count S →
  typed (parameters m) args = true → state_of S roots s h → h ##ₘ frame →
  ∃ body, named procedure (procedure_table (defined S)) = Some body ∧
    exec (procedure_table (defined S)) body (env_of (addresses roots ++ args)) (h ∪ frame)
      (framed (λ o k, match step m s args with
        | Some (s', r) => DVal <$> returned o = Some r ∧ state_of S roots s' k
        | None => returned o = None
        end) frame).
Proof.
  intros Hinvariant Himplements Hroots Hargs [Hs (h0 & rest & Hh0 & _ & Hrest & ->)] Hframe.
  destruct (Himplements _ roots s args h0 (includes_refl _) Hroots Hs Hargs Hh0)
    as (body & ? & Hexec).
  exists body. split; [done|]. apply exec_frame; [|done].
  apply (exec_mono _ _ _ _ _ _ (exec_frame _ _ _ _ _ rest Hexec Hrest)).
  intros o ? (k & Hpost & _ & ->). destruct (step m s args) as [[s' r]|] eqn:Hstep; [|done].
  destruct Hpost. split; [done|]. split; [by apply (Hinvariant s args s' r)|].
  by apply (extension_weaken _ k), map_union_subseteq_l.
Qed.

Lemma site_write m c args r v h : site_of m c (args, r) h →
  is_Some (h !! result_cell c) ∧ site_of m c (args, DVal v) (<[result_cell c := v]> h).
Proof.
  intros (h1 & h2 & ? & (old & _ & [_ Hold]%Addr_lookup) & Hdisjoint & ->).
  pose proof (map_disjoint_Some_r _ _ _ _ Hdisjoint Hold). split.
  - exists old. by apply lookup_union_Some_r.
  - rewrite insert_union_r by done. apply hstar_intro; [done| |by apply map_disjoint_insert_r_2].
    exists v. split; [done|]. apply Addr_lookup. split; [by destruct v|apply lookup_insert].
Qed.

Lemma call_follows_model S m procedure roots c x h :
  keeps_invariant (abstract S) m → implements S m procedure → length roots = root_count S →
  (state_of S roots ∗ site_of m c) x h →
  exec (procedure_table (defined S)) (call_statement procedure roots c) (env_of []) h
    match model_call m x with
    | Value y => λ o k, o ≠ Failed ∧ (state_of S roots ∗ site_of m c) y k
    | _ => λ o _, o = Failed
    end.
Proof.
  destruct x as [s [args old]].
  intros Hinvariant Himplements Hroots (h1 & h2 & Hs & Hsite & Hh2 & ->).
  assert (site_of m c (args, old) (h1 ∪ h2)) as Hwhole.
  { by apply (projection_grow _ h2); [apply map_union_subseteq_r|]. }
  destruct (conjoin_parts _ _ _ _ _ Hwhole) as [[Htyped Hargs]%cells_contents _].
  destruct (implements_framed S m procedure roots s args h1 h2) as (body & Hbody & Hexec);
    [done..|].
  apply (exec_call_statement _ _ _ _ _ _ _ _ _ Hargs Hbody Hexec).
  intros o ? (k & Hpost & Hk & ->). simpl.
  destruct (step m s args) as [[s' r]|]; [|by rewrite Hpost].
  destruct Hpost as [(v & -> & ->)%fmap_Some Hs'].
  destruct (site_write m c args old v h2 Hsite) as [[w Hw] Hwritten].
  pose proof (map_disjoint_Some_r _ _ _ _ Hk Hw). split; [exists w; by apply lookup_union_Some_r|].
  split; [done|]. rewrite insert_union_r by done. by apply hstar_intro, map_disjoint_insert_r_2.
Qed.

(** * Soundness and capture *)

Lemma model_call_precise m : precise (model_call m).
Proof. intros [s [args r]]. simpl. destruct (step m s args) as [[]|]; eauto. Qed.

Lemma call_sound S m p roots c :
  keeps_invariant (abstract S) m → implements S m p → length roots = root_count S →
  sound (state_of S roots ∗ site_of m c) (model_call m) (heap_call S p roots c).
Proof.
  intros Hinvariant Himplements Hroots. apply sound_intro.
  intros x h Hexec%(call_follows_model S m p); [|done..].
  destruct (model_call_precise m x) as [Hm|[y Hm]]; rewrite Hm in *.
  - split; [|done]. intros k ?. apply (program_of_fails _ _ _ _ Hexec). by exists k.
  - by destruct (program_of_succeeds _ _ _ _ _ Hexec).
Qed.

(** An ambiguous layout defines no abstraction, so soundness is not offered for one. *)
Theorem sound_by_implements S m p (fits : fits_cells m = true) :
  unambiguous S → keeps_invariant (abstract S) m → implements S m p → sound_on_heap S m p.
Proof. intros _ ??. split; [done|]. intros. by apply call_sound. Qed.

Theorem captured_by_soundness S m p : unambiguous S → sound_on_heap S m p → captured_on_heap S m p.
Proof.
  intros Hunambiguous [_ Hsound] roots c Hroots. specialize (Hsound roots c Hroots).
  pose proof (state_abstraction S roots Hunambiguous Hroots). apply (program_of_captured _ _ _).
  - exact (sound_within_footprint _ _ Hsound).
  - exact (precise_stays_in_purview _ _ (model_call_precise m) Hsound).
Qed.
