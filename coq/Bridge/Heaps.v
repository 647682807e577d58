(** From a condition on the model to the theorem on the heap, through the sound
    commutativity theorem and its converse.

    Generated files for heap structures import this file, which exports all that
    they state. *)
From Heapbridge Require Export Bridge.Models Bridge.Calls.
From Heapbridge Require Import Theory.Compound Theory.Isomorphism Theory.Language.

(** * The two calls as abstract programs of the joint abstraction *)

Local Notation joint_value := (list data * (list data * data) * (list data * data))%type.

Local Definition swap_sites (x : joint_value) : joint_value := (x.1.1, x.2, x.1.2).

Local Definition first_call (m : method) : abstract_program joint_value := model_call m ⊛ identity.

Local Definition second_call (n : method) : abstract_program joint_value :=
  transport swap_sites swap_sites (first_call n).

Local Definition outcome_of (a b : list data) (o : option observation) : domain joint_value :=
  match o with Some (s, ra, rb) => Value (s, (a, ra), (b, rb)) | None => Bottom end.

Local Lemma first_call_precise m : precise (first_call m).
Proof.
  intros x. unfold first_call, conjoin_programs.
  destruct (model_call_precise m x.1) as [->|[y ->]]; simpl; eauto.
Qed.

Local Lemma second_call_precise n : precise (second_call n).
Proof.
  intros x. unfold second_call, transport.
  destruct (first_call_precise n (swap_sites x)) as [->|[y ->]]; simpl; eauto.
Qed.

Local Lemma both_orders m n s a ra b rb :
  lift (second_call n) (first_call m (s, (a, ra), (b, rb))) = outcome_of a b (in_order m n s a b) ∧
  lift (first_call m) (second_call n (s, (a, ra), (b, rb))) = outcome_of a b (swapped m n s a b).
Proof.
  unfold in_order, swapped, second_call, transport, first_call, conjoin_programs. simpl. split.
  - destruct (step m s a) as [[s1 r1]|]; simpl; [by destruct (step n s1 b) as [[]|]|done].
  - destruct (step n s b) as [[s1 r1]|]; simpl; [by destruct (step m s1 a) as [[]|]|done].
Qed.

Local Lemma first_call_sound S m p n roots c1 c2 :
  unambiguous S → sound_on_heap S m p → length roots = root_count S →
  sound (joint S m n roots c1 c2) (first_call m) (heap_call S p roots c1).
Proof.
  intros Hunambiguous Hsound Hroots. pose proof (state_abstraction S roots Hunambiguous Hroots).
  apply abstract_frame_rule; [apply program_of_acts_locally|].
  split; [by apply Hsound|by apply captured_by_soundness].
Qed.

(** * The heap does what the model does *)

Section pair.
  Context (S : structure) (m : method) (p : string) (n : method) (q : string).
  Context (Hunambiguous : unambiguous S) (Hm : sound_on_heap S m p) (Hn : sound_on_heap S n q).
  Context (roots : list loc) (c1 c2 : site) (Hroots : length roots = root_count S).

  Let A := joint S m n roots c1 c2.
  Let f := heap_call S p roots c1.
  Let g := heap_call S q roots c2.

  Local Instance : Abstraction (state_of S roots) := state_abstraction S roots Hunambiguous Hroots.

  Lemma joint_abstraction : Abstraction A.
  Proof. unfold A, joint. apply _. Qed.
  Local Existing Instance joint_abstraction.

  Let Hf : sound A (first_call m) f := first_call_sound S m p n roots c1 c2 Hunambiguous Hm Hroots.
  Let Hg : sound A (second_call n) g :=
    iso_sound (conjoin_swap _ _ _) _ _
      (first_call_sound S n q m roots c2 c1 Hunambiguous Hn Hroots).

  Context (s a : list data) (ra : data) (b : list data) (rb : data) (h : heap).
  Context (Hh : A (s, (a, ra), (b, rb)) h).

  Lemma joint_valid :
    valid_state (abstract S) s = true ∧ typed (parameters m) a = true ∧
      typed (parameters n) b = true.
  Proof.
    destruct Hh as (? & ? & (? & ? & [? _] & (? & ? & [? _]%cells_contents & _) & _) &
                    (? & ? & [? _]%cells_contents & _) & _).
    done.
  Qed.

  Lemma calls_succeed :
    (sufficient f h ↔ truth (env_of (s ++ a)) (succeeds m) = true) ∧
    (sufficient g h ↔ truth (env_of (s ++ b)) (succeeds n) = true).
  Proof.
    pose proof (sound_fails _ _ _ _ _ Hf Hh) as Hf1.
    pose proof (sound_fails _ _ _ _ _ Hg Hh) as Hg1.
    pose proof (λ H, sound_succeeds _ _ _ Hf _ H _ Hh) as Hf2.
    pose proof (λ H, sound_succeeds _ _ _ Hg _ H _ Hh) as Hg2.
    revert Hf1 Hf2 Hg1 Hg2. unfold second_call, transport, first_call, conjoin_programs. simpl.
    unfold step. destruct (truth _ (succeeds m)), (truth _ (succeeds n)); simpl;
      clear; intuition discriminate.
  Qed.

  Lemma orders_stay_in_purview k : (f ⨾ g) h k ∨ (g ⨾ f) h k → purview A k.
  Proof.
    pose proof (first_call_precise m) as Hfirst. pose proof (second_call_precise n) as Hsecond.
    intros [Hk|Hk].
    - destruct (precise_sequence_outcome A _ _ f g _ h k Hfirst Hsecond Hf Hg Hh Hk) as (y & _ & ?).
      by exists y.
    - destruct (precise_sequence_outcome A _ _ g f _ h k Hsecond Hfirst Hg Hf Hh Hk) as (y & _ & ?).
      by exists y.
  Qed.

  Lemma results_on_both_levels k s' ra' rb' :
    (f ⨾ g) h k → A (s', (a, ra'), (b, rb')) k → in_order m n s a b = Some (s', ra', rb').
  Proof.
    intros Hrun Hk. destruct (precise_sequence_outcome A _ _ f g _ h k
      (first_call_precise m) (second_call_precise n) Hf Hg Hh Hrun) as (y & Hy & Hyk).
    rewrite (proj1 (both_orders m n s a ra b rb)), (projection_unique y _ k Hyk Hk) in Hy.
    destruct (in_order m n s a b) as [[[??]?]|]; [|done]. by injection Hy as -> -> ->.
  Qed.

  Local Lemma order_succeeds m1 m2 f1 f2 o :
    precise m1 → precise m2 → sound A m1 f1 → sound A m2 f2 →
    lift m2 (m1 (s, (a, ra), (b, rb))) = outcome_of a b o → sufficient (f1 ⨾ f2) h ↔ is_Some o.
  Proof.
    intros ???? Ho. split.
    - intros [k Hk]. edestruct (precise_sequence_outcome A m1 m2) as (y & Hy & _); [done..|].
      rewrite Ho in Hy. by destruct o.
    - intros [[[??]?] ->]. by eapply (sound_sequence_succeeds A m1 m2).
  Qed.

  Local Lemma commute_on_both_levels :
    commute_at (induced A) f g h ↔ related Commute (in_order m n s a b) (swapped m n s a b).
  Proof.
    destruct (both_orders m n s a ra b rb) as [Hforward Hbackward]. split.
    - intros Hcommute.
      destruct
        (complete_commutativity (.= h) _ _ f g (first_call_precise m) (second_call_precise n) Hf Hg)
        with (x := (s, (a, ra), (b, rb))) as (y & H1 & H2); [by intros ? ->|by exists h|].
      rewrite Hforward in H1. rewrite Hbackward, <-H1 in H2.
      destruct (in_order m n s a b) as [[[??]?]|], (swapped m n s a b) as [[[??]?]|]; try done.
      by injection H2 as -> -> ->.
    - intros [[[[??]?] Hsome] Hsame].
      apply (sound_commutativity _ (.= (s, (a, ra), (b, rb))) _ _ f g Hf Hg).
      + intros ? ->. rewrite Hforward, Hbackward, <-Hsame, Hsome. by eexists.
      + apply captures_induced.
      + apply extension_intro. by eexists.
  Qed.

  Lemma reorder_on_both_levels r :
    reorder_at r (induced A) f g h ↔ related r (in_order m n s a b) (swapped m n s a b).
  Proof.
    destruct (both_orders m n s a ra b rb) as [Hforward Hbackward].
    apply (order_succeeds _ _ f g) in
      Hforward; [|by auto using first_call_precise, second_call_precise..].
    apply (order_succeeds _ _ g f) in
      Hbackward; [|by auto using first_call_precise, second_call_precise..].
    pose proof commute_on_both_levels as Hcommute. revert Hforward Hbackward Hcommute.
    unfold reorder_at.
    generalize (in_order m n s a b) (swapped m n s a b) (commute_at (induced A) f g h)
      (sufficient (f ⨾ g) h) (sufficient (g ⨾ f) h).
    clear. intros forward backward commutes runs runs_swapped Hforward Hbackward Hcommute.
    destruct r; simpl in *; [done| | |tauto].
    - rewrite Hcommute, Hforward, Hbackward, <-!eq_None_not_Some.
      split; [by intros [[_ ?]|[-> ->]]|]. intros <-. destruct forward; auto.
    - rewrite Hcommute, Hbackward. split; [tauto|]. intros Hsame ?. by rewrite Hsame.
  Qed.
End pair.

(** * The final theorems *)

Theorem sufficient_by_model r S m p n q c :
  unambiguous S → sound_on_heap S m p → sound_on_heap S n q →
  sufficient_condition r (abstract S) m n c → sufficient_on_heap r S m p n q c.
Proof.
  intros Hunambiguous Hm Hn Hc roots c1 c2 Hroots A h.
  pose proof (joint_abstraction S m n Hunambiguous roots c1 c2 Hroots).
  intros ([[s [a ra]] [b rb]] & Hh & ?)%extension_satisfying.
  destruct (joint_valid _ _ _ _ _ _ _ _ _ _ _ _ Hh) as (? & ? & ?).
  eapply reorder_on_both_levels; [done..|by apply Hc].
Qed.

Theorem exact_by_model r S m p n q c :
  unambiguous S → sound_on_heap S m p → sound_on_heap S n q →
  exact_condition r (abstract S) m n c → exact_on_heap r S m p n q c.
Proof.
  intros Hunambiguous Hm Hn Hc roots c1 c2 [[s [a ra]] [b rb]] h Hroots A Hh.
  destruct (joint_valid _ _ _ _ _ _ _ _ _ _ _ _ Hh) as (? & ? & ?).
  etrans; [by apply Hc|]. symmetry. by eapply reorder_on_both_levels.
Qed.
