(** Calls on disjoint parts of a composite, by the paper's noninterference theorem.

    Each call is captured by the abstraction of its own parts and its own cells.
    The theorem then says that they commute wherever both succeed.  Neither
    order is run on the model. *)
From Heapbridge Require Export Bridge.Parts.
From Heapbridge Require Import Bridge.Heaps Theory.Compound Theory.Language.

(** * Two facts about any abstractions *)

(** The case that the theorem leaves out: neither call can rescue the other. *)
Local Lemma failure_persists `{Abstraction X A} `{Abstraction Y B} f g h :
  acts_locally f → acts_locally g → captures A f → captures B g → purview (A ∗ B) h →
  ¬ sufficient f h ∨ ¬ sufficient g h → ¬ sufficient (f ⨾ g) h ∧ ¬ sufficient (g ⨾ f) h.
Proof.
  intros ?? Hf%captures_confined Hg%captures_confined; [|done..].
  intros (x & h1 & h2 & Ha%Hf & Hb%Hg & Hdisjoint & ->) Hfails.
  enough (doomed (f ⨾ g) (h1 ∪ h2) ∧ doomed (g ⨾ f) (h1 ∪ h2)) as [??]
    by (split; by apply doomed_fails).
  destruct Ha as [|[a Ha]]; [apply doomed_apart; [done..|destruct Hb as [|[]]; eauto]|].
  destruct Hb as [|[b Hb]].
  - rewrite map_union_comm by done. apply and_comm, doomed_apart; eauto.
  - destruct Hfails as [[]|[]]; [by apply Ha|]. rewrite map_union_comm by done. by apply Hb.
Qed.

(** Commuting carries over from [B] to [A] if [B] tells the values of [A] apart. *)
Local Lemma commute_at_transfer {X} (A : projection X) `{Abstraction Y B} (φ : X → Y) f g h :
  (∀ x, A x ==> B (φ x)) → (∀ x x' k k', A x k → A x' k' → φ x = φ x' → x = x') →
  (∀ k, (f ⨾ g) h k ∨ (g ⨾ f) h k → purview A k) →
  commute_at (induced B) f g h → commute_at (induced A) f g h.
Proof.
  intros Hφ Hinjective Hpurview (Hforward & Hbackward & h' & _ & Halike).
  assert (∀ k, (f ⨾ g) h k ∨ (g ⨾ f) h k → ∃ x, A x k ∧ B (φ x) h') as Hclass.
  { intros k Hk. destruct (Hpurview k Hk) as [x Hx], (Halike k Hk) as (y & Hy & ?). exists x.
    by rewrite (projection_unique (φ x) y k (Hφ _ _ Hx) Hy). }
  pose proof Hforward as [k0 Hk0]. destruct (Hclass k0) as (x0 & Hx0 & Hclass0); [by left|].
  assert (∀ k, (f ⨾ g) h k ∨ (g ⨾ f) h k → A x0 k) as Hall.
  { intros k (x & Hx & Hclassx)%Hclass.
    by rewrite (Hinjective x0 x k0 k Hx0 Hx (projection_unique _ _ h' Hclass0 Hclassx)). }
  apply (commute_at_intro A _ f g x0); [apply captures_induced|done..| |]; intros k ?; auto.
Qed.

(** * The pair on the heap *)

Section pair.
  Context (S : structure) (m : method) (p : string) (n : method) (q : string).
  Context (Hunambiguous : unambiguous S) (Hm : sound_on_heap S m p) (Hn : sound_on_heap S n q).
  Context (parts : list part) (one other : part → bool).
  Context (Hcomposed : composed S parts) (Hapart : are_apart parts one other = true).
  Context (roots : list loc) (c1 c2 : site) (Hroots : length roots = root_count S).

  Let J := joint S m n roots c1 c2.
  Let f := heap_call S p roots c1.
  Let g := heap_call S q roots c2.
  Let some chosen := parts_of S parts chosen roots.

  Local Instance some_abstraction chosen : Abstraction (some chosen) :=
    parts_abstraction S parts Hcomposed roots Hroots chosen.

  (** The parts that neither call touches are framed beside the second call's. *)
  Let A := some one ∗ site_of m c1.
  Let B := some other ∗ site_of n c2 ∗ some (neither one other).

  Context (Hf : captures A f) (Hg : captures (some other ∗ site_of n c2) g).

  Let regroup (x : list data * (list data * data) * (list data * data)) :=
    let view chosen := states_of parts chosen x.1.1 in
    ((view one, x.1.2), (view other, x.2, view (neither one other))).

  Local Lemma joint_regroups x : J x ==> (A ∗ B) (regroup x).
  Proof.
    unfold J, joint, A, B, some, conjoin. simpl.
    rewrite (state_splits S parts Hcomposed roots Hroots one other _ Hapart). cbv zeta.
    rewrite !hstar_assoc. apply himpl_frame_r.
    rewrite (hstar_comm_assoc (site_of m c1 _)). apply himpl_frame_r.
    by rewrite hstar_comm, hstar_assoc.
  Qed.

  Local Lemma regroup_injective x x' k k' : J x k → J x' k' → regroup x = regroup x' → x = x'.
  Proof.
    destruct x as [[s [a ra]] [b rb]], x' as [[s' [a' ra']] [b' rb']].
    intros [Hs _]%joint_valid [Hs' _]%joint_valid [= ? -> -> ? -> -> ?].
    by rewrite (states_determine S parts Hcomposed one other s s').
  Qed.

  Local Lemma calls_apart x h : J x h →
    (sufficient f h → sufficient g h → commute_at (induced J) f g h) ∧
    (¬ sufficient f h ∨ ¬ sufficient g h → ¬ sufficient (f ⨾ g) h ∧ ¬ sufficient (g ⨾ f) h).
  Proof.
    intros Hh. assert (purview (A ∗ B) h) by (eexists; by apply joint_regroups).
    assert (acts_locally f ∧ acts_locally g) as [??] by (split; apply program_of_acts_locally).
    assert (captures B g) by by apply captures_conjoin.
    split; [|by apply (failure_persists (A:=A) (B:=B))].
    intros ??. apply (commute_at_transfer J (B:=A ∗ B) regroup).
    - apply joint_regroups.
    - apply regroup_injective.
    - destruct x as [[s [a ra]] [b rb]]. by eapply orders_stay_in_purview.
    - apply (noninterference (A:=A) (B:=B) f g); [done..|]. by apply extension_intro.
  Qed.

  Local Lemma reorder_apart r s a ra b rb h : J (s, (a, ra), (b, rb)) h →
    reorder_at r (induced J) f g h ↔
    match r with
    | Commute => truth (env_of (s ++ a)) (succeeds m) && truth (env_of (s ++ b)) (succeeds n)
    | _ => true
    end = true.
  Proof.
    intros Hh. destruct (calls_apart _ _ Hh) as [Hcommute Hfail].
    destruct (calls_succeed S m p n q Hunambiguous Hm Hn roots c1 c2 Hroots _ _ _ _ _ _ Hh)
      as [Hfirst Hsecond].
    destruct (_ && _) eqn:Hboth.
    - apply andb_prop in Hboth as [H1%Hfirst H2%Hsecond]. specialize (Hcommute H1 H2).
      clear -Hcommute. destruct r; simpl; tauto.
    - destruct Hfail as [Hforward Hbackward].
      { apply andb_false_iff in Hboth as [?|?]; [left; intros ?%Hfirst|right; intros ?%Hsecond];
          congruence. }
      clear -Hforward Hbackward.
      destruct r; simpl; [split; [by intros []|done]|tauto..].
  Qed.
End pair.

(** * The rule *)

Definition independent_condition (r : reordering) (M : model) (m n : method) : term :=
  let s := variables 0 (fields M) in
  let a := variables (N.of_nat (length s)) (parameters m) in
  let b := variables (N.of_nat (length s + length a)) (parameters n) in
  match r with
  | Commute => conjunction [instantiate (s ++ a) (succeeds m); instantiate (s ++ b) (succeeds n)]
  | _ => Const (VBool true)
  end.

Theorem exact_by_noninterference r S m p n q c parts one other :
  unambiguous S → sound_on_heap S m p → sound_on_heap S n q →
  keeps_invariant (abstract S) m → keeps_invariant (abstract S) n →
  composed S parts → are_apart parts one other = true →
  implements (restriction S parts one) m p → implements (restriction S parts other) n q →
  valid (implication_goal (abstract S) m n c (independent_condition r (abstract S) m n)) →
  valid (implication_goal (abstract S) m n (independent_condition r (abstract S) m n) c) →
  exact_on_heap r S m p n q c.
Proof.
  intros Hunambiguous Hm Hn ?? Hcomposed Hapart ?? Hto Hfrom.
  intros roots c1 c2 [[s [a ra]] [b rb]] h Hroots J Hh.
  destruct (joint_valid _ _ _ _ _ _ _ _ _ _ _ _ Hh) as (Hs & Ha & Hb).
  etrans; [|symmetry; eapply (reorder_apart S m p n q Hunambiguous Hm Hn parts one other);
    [done..|by apply captured_by_parts|by apply captured_by_parts|done]].
  trans (truth (env_of (s ++ a ++ b)) (independent_condition r (abstract S) m n) = true).
  { split; by apply (implication_by_goal (abstract S) m n). }
  destruct (eval_pair_variables _ m n s a b Hs Ha Hb) as (Hstate & Hfirst & Hsecond).
  destruct r; [|done..]. unfold independent_condition. rewrite truth_conjunction. simpl.
  rewrite !truth_instantiate, !variables_length, !map_app.
  by rewrite Hstate, Hfirst, Hsecond, andb_true_r.
Qed.
