(** Where the paper's statements, read as printed, are false. *)
From Heapbridge Require Export Theory.Conjunction.

(** * Capture of an observational equivalence *)

Definition printed_captures_observer {X} (A : projection X) (E : observer) : Prop :=
  extension (observed E) ==> purview A ∧
  ∀ x h k, observed E h → observed E k → A x h → A x k → alike E h k.

(** The sound commutativity theorem for one observer, with the printed premise. *)
Definition printed_sound_commutativity (E : observer) : Prop :=
  ∀ X (A : projection X) Q m n f g, Abstraction A → acts_locally f → acts_locally g →
    sound A m f → sound A n g → commute_abstractly Q m n → printed_captures_observer A E →
    commute E (extension (satisfying A Q)) f g.

Local Definition everything : projection unit := λ _, \Top.

(** Allocates any cells at all. *)
Local Definition grow : program := λ h k, h ⊆ k.

Local Lemma grow_succeeds h : sufficient grow h.
Proof. exists h. by unfold grow. Qed.

Local Lemma grow_commutes E :
  printed_sound_commutativity E → printed_captures_observer everything E → commute_at E grow grow ∅.
Proof.
  intros Htheorem Hcaptures.
  assert (acts_locally grow).
  { intros h h' ? _. split; [apply grow_succeeds|]. intros k ?.
    by trans (h ∪ h'); [apply map_union_subseteq_r|]. }
  assert (sound everything identity grow)
    by (apply sound_intro; by split; [|intros _; apply grow_succeeds]).
  apply (Htheorem unit everything (λ _, True) identity identity); try done.
  - split; [by intros [] []|done].
  - intros x _. by exists x.
  - apply extension_intro. by exists ().
Qed.

(** With Ψ false, the premise holds and no heap is left for the outcomes to be like. *)
Theorem printed_theorem_fails_on_false :
  let E :=
    Observer (λ _, False) (λ _ _, False) in is_equivalence E ∧ ¬ printed_sound_commutativity E.
Proof.
  split.
  - split; [|by intros ??|by intros ???]. split; [done|by intros (? & ? & [] & _)].
  - intros Htheorem. destruct (grow_commutes _ Htheorem) as (_ & _ & ? & (? & ? & [] & _) & _).
    split; [by exists ()|done].
Qed.

(** Turning the inclusion round is not enough.  Here Ψ⁺ and the purview are both
    all heaps, but Ψ is only the empty one, so nothing ties [∼] to the projection. *)
Theorem printed_theorem_fails_on_frames :
  let E := Observer \[] (=) in
  is_equivalence E ∧ (∀ h, extension (observed E) h) ∧ ¬ printed_sound_commutativity E.
Proof.
  assert (∀ h, extension \[] h) by (intros h; by apply hstar_hempty_l).
  split_and!; [split; [done|apply _..]|done|]. intros Htheorem.
  destruct (grow_commutes _ Htheorem) as (_ & _ & h & _ & Hall).
  { split; [by exists ()|by intros ? ?? -> ->]. }
  assert (∀ k, k = h) as Hsame.
  { intros k. apply Hall. left. split; [intros ? _; apply grow_succeeds|].
    exists ∅. split; apply map_empty_subseteq. }
  apply (map_non_empty_singleton (M := gmap loc) 1%positive VNone). by rewrite (Hsame ∅).
Qed.

(** * Result cells of the wrong type *)

(** The two-set's joint domain gives its result cells the type of the elements.
    Unless that type has booleans, a membership test then commutes with nothing. *)
Theorem mistyped_result_never_commutes `{Abstraction X A} r (T : val → Prop) f g h :
  (∀ b, ¬ T (VBool b)) → (∀ k, (f ⨾ g) h k → ∃ b, k !! r = Some (VBool b)) →
  ¬ commute_at (induced (A ∗ Addr r T)) f g h.
Proof.
  intros HT Hresult ([k Hk] & _ & h' & _ & Hall). destruct (Hresult k Hk) as [b ?].
  destruct (Hall k (or_introl Hk)) as ([x v] & Hv & _).
  destruct (conjoin_parts _ _ _ _ _ Hv) as [_ [??]%Addr_lookup]. apply (HT b). congruence.
Qed.

(** * Local action does not compose *)

(** The paper treats a sequence of programs as a program.  Local action lets the
    first one read its frame, and so spoil the heap for the second.  [frames] is
    the repair: see [frames_sequence]. *)
Theorem sequence_may_not_act_locally :
  ∃ f g, acts_locally f ∧ acts_locally g ∧ ¬ acts_locally (f ⨾ g).
Proof.
  (* The first copies cell 2, if there is one, to cell 1.  The second needs [None] in cell 1. *)
  exists (λ h k, is_Some (h !! 1) ∧ k = <[1 := default VNone (h !! 2)]> h)%positive.
  exists (λ h k, h !! 1 = Some VNone ∧ k = h)%positive. split_and!.
  - intros h h' Hdisjoint (_ & [v Hv] & _).
    split; [eexists; split; [exists v; by apply lookup_union_Some_l|done]|]. intros k [_ ->].
    apply insert_subseteq_r; [by eapply map_disjoint_Some_l|by apply map_union_subseteq_r].
  - intros h h' ? (_ & ? & _). split; [eexists; split; [by apply lookup_union_Some_l|done]|].
    intros k [_ ->]. by apply map_union_subseteq_r.
  - intros Hlocal.
    destruct (Hlocal {[1 := VNone]} {[2 := VNil]})%positive as [[_ Hsecond]%sufficient_sequence _].
    + by apply map_disjoint_singleton_l.
    + apply sufficient_sequence. split; [by eexists|]. intros ? [_ ->]. by eexists.
    + edestruct Hsecond as (? & Hcell & _); [done|]. by rewrite lookup_insert in Hcell.
Qed.
