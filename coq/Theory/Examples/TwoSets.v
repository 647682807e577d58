(** The paper's two abstractions of a set of at most two elements, kept in the
    cells [p] and [q], and the appendix's proof that they are isomorphic.

    Coq has no quotient types.  A class of heaps is given by the finite set of
    what its members hold in the two cells. *)
From Heapbridge Require Import Theory.Isomorphism.

Section two_sets.
  Context (T : val → Prop) `{!∀ v, Decision (T v)} (T_not_null : ¬ T VNone) (p q : loc).
  Implicit Types (x y : val * val).

  (** * The two cells *)

  Definition slots x : hprop := p ~~> x.1 \* q ~~> x.2.

  Definition proper x : Prop :=
    (T x.1 ∨ x.1 = VNone) ∧ (T x.2 ∨ x.2 = VNone) ∧ (x.1 = x.2 → x.1 = VNone).

  Definition mirror x : val * val := (x.2, x.1).

  Local Lemma slots_unique x y h : extension (slots x) h → extension (slots y) h → x = y.
  Proof.
    assert (∀ x, extension (slots x) h → h !! p = Some x.1 ∧ h !! q = Some x.2) as Hread.
    { intros ??.
      split; apply extension_single; [by eapply extension_hstar_l|by eapply extension_hstar_r]. }
    intros [??]%Hread [??]%Hread. apply injective_projections; congruence.
  Qed.

  (** Both abstractions project a heap to some summary of its two cells. *)
  Local Lemma summary_abstraction {X R} (A : projection X) (view : X → R) summary :
    Inj (=) (=) view →
    (∀ s h, A s h ↔ ∃ x, proper x ∧ extension (slots x) h ∧ view s = summary x) → Abstraction A.
  Proof.
    intros Hinj HA. split.
    - intros s t h (x & _ & Hx & Hs)%HA (y & _ & Hy & Ht)%HA. apply Hinj.
      by rewrite Hs, Ht, (slots_unique x y h).
    - intros s h h' _ (x & ? & ? & ?)%HA. apply HA. exists x.
      split_and!; [done|by apply (extension_weaken _ h), map_union_subseteq_l|done].
  Qed.

  (** * Sets of at most two elements *)

  Definition small_set := dsig (λ S : gset val, size S ≤ 2 ∧ set_Forall T S).

  Definition TwoSet : projection small_set := λ S h,
    (∃ u v, T u ∧ T v ∧ u ≠ v ∧ extension (slots (u, v)) h ∧ `S = {[ u; v ]}) ∨
    (∃ u, T u ∧ (extension (slots (u, VNone)) h ∨ extension (slots (VNone, u)) h) ∧ `S = {[ u ]}) ∨
    (extension (slots (VNone, VNone)) h ∧ `S = ∅).

  Local Definition item (v : val) : gset val := if decide (v = VNone) then ∅ else {[ v ]}.
  Local Definition contents x : gset val := item x.1 ∪ item x.2.

  Local Lemma item_element v : T v → item v = {[ v ]}.
  Proof. intros ?. apply decide_False. by intros ->. Qed.

  Local Lemma elem_of_contents v x : v ∈ contents x ↔ v ≠ VNone ∧ (v = x.1 ∨ v = x.2).
  Proof.
    unfold contents, item. rewrite elem_of_union.
    repeat case_decide; rewrite ?elem_of_singleton, ?elem_of_empty; intuition congruence.
  Qed.

  Local Lemma contents_cases :
    (∀ u v, T u → T v → contents (u, v) = {[ u; v ]}) ∧
    (∀ u, T u → contents (u, VNone) = {[ u ]}) ∧ (∀ u, T u → contents (VNone, u) = {[ u ]}) ∧
    contents (VNone, VNone) = ∅.
  Proof.
    unfold contents. simpl. change (item VNone) with (∅ : gset val).
    split_and!; intros; by rewrite ?item_element, ?(right_id_L ∅ (∪)), ?(left_id_L ∅ (∪)) by done.
  Qed.

  Local Lemma TwoSet_contents S h :
    TwoSet S h ↔ ∃ x, proper x ∧ extension (slots x) h ∧ `S = contents x.
  Proof.
    destruct contents_cases as (Hboth & Hleft & Hright & Hnone). unfold TwoSet, proper. split.
    - intros [(u & v & ? & ? & ? & ? & ->)|[(u & ? & [?|?] & ->)|[? ->]]].
      + exists (u, v). rewrite Hboth by done. simpl. tauto.
      + exists (u, VNone). rewrite Hleft by done. simpl. tauto.
      + exists (VNone, u). rewrite Hright by done. simpl. tauto.
      + exists (VNone, VNone). rewrite Hnone. simpl. tauto.
    - intros ([u v] & Hproper & ? & ->). simpl in Hproper.
      destruct Hproper as ([?| ->] & [?| ->] & ?).
      + left. exists u, v. split_and!; auto. intros ?. apply T_not_null.
        by replace VNone with u by auto.
      + right. left. exists u. auto.
      + right. left. exists v. auto.
      + auto.
  Qed.

  Theorem TwoSet_abstraction : Abstraction TwoSet.
  Proof.
    apply (summary_abstraction _ proj1_sig contents), TwoSet_contents. intros ??. apply dsig_eq.
  Qed.

  (** * Classes of heaps *)

  Definition holds_two_set x : hprop := slots x \* \[proper x].

  Definition same_two_set : relation heap := λ h h', ∃ x,
    extension (holds_two_set x) h ∧
    (extension (holds_two_set x) h' ∨ extension (holds_two_set (mirror x)) h').

  Definition class_of x : gset (val * val) := {[ x; mirror x ]}.

  Definition two_set_class :=
    dsig (λ c : gset (val * val), set_Exists (λ x, proper x ∧ c = class_of x) c).

  Definition TwoSetq : projection two_set_class :=
    λ c h, ∃ x, extension (holds_two_set x) h ∧ `c = class_of x.

  Local Lemma holds_slots x h : extension (holds_two_set x) h ↔ proper x ∧ extension (slots x) h.
  Proof.
    rewrite !extension_subheap. unfold holds_two_set. setoid_rewrite hstar_hpure_r. naive_solver.
  Qed.

  Local Lemma TwoSetq_class c h :
    TwoSetq c h ↔ ∃ x, proper x ∧ extension (slots x) h ∧ `c = class_of x.
  Proof. unfold TwoSetq. setoid_rewrite holds_slots. naive_solver. Qed.

  Theorem TwoSetq_abstraction : Abstraction TwoSetq.
  Proof.
    apply (summary_abstraction _ proj1_sig class_of), TwoSetq_class. intros ??. apply dsig_eq.
  Qed.

  Local Lemma elem_of_class x y : y ∈ class_of x ↔ y = x ∨ y = mirror x.
  Proof. unfold class_of. by rewrite elem_of_union, !elem_of_singleton. Qed.

  Local Lemma same_class x y : class_of x = class_of y ↔ y = x ∨ y = mirror x.
  Proof.
    split; [intros Hsame; apply elem_of_class; rewrite Hsame; apply elem_of_class; by left|].
    intros [->| ->]; [done|]. destruct x. apply (comm_L (∪)).
  Qed.

  Local Program Definition class_value x (Hx : proper x) : two_set_class := dexist (class_of x) _.
  Next Obligation. intros x ?. exists x. rewrite elem_of_class. auto. Qed.

  (** [TwoSetq] is the canonical projection of the appendix's relation. *)
  Theorem TwoSetq_is_quotient h h' : alike (induced TwoSetq) h h' ↔ same_two_set h h'.
  Proof.
    split.
    - intros (c & (x & ? & Hx) & (y & ? & Hy)). exists x. rewrite Hx in Hy.
      apply same_class in Hy as [->| ->]; auto.
    - intros (x & Hh & Hh'). exists (class_value x (proj1 (proj1 (holds_slots x h) Hh))).
      split; [by exists x|]. destruct Hh'; eexists; (split; [done|]); apply same_class; auto.
  Qed.

  (** * The isomorphism *)

  Local Lemma same_contents x y :
    proper x → proper y → contents x = contents y ↔ class_of x = class_of y.
  Proof.
    intros (_ & _ & Hx) (_ & _ & Hy). rewrite same_class. split.
    - intros Hsame.
      assert (∀ v, v = VNone ∨ ((v = x.1 ∨ v = x.2) ↔ (v = y.1 ∨ v = y.2))) as Hmembers.
      { intros v. destruct (decide (v = VNone)); [by left|right].
        pose proof (elem_of_contents v x) as Hv. rewrite Hsame, elem_of_contents in Hv. tauto. }
      destruct x as [a b], y as [c d]. unfold mirror. simpl in *. clear -Hmembers Hx Hy.
      assert ((a = VNone ∨ a = c ∨ a = d) ∧ (b = VNone ∨ b = c ∨ b = d) ∧
              (c = VNone ∨ c = a ∨ c = b) ∧ (d = VNone ∨ d = a ∨ d = b)) as Hcases.
      { split_and!; [destruct (Hmembers a)|destruct (Hmembers b)|
                     destruct (Hmembers c)|destruct (Hmembers d)]; tauto. }
      clear Hmembers. destruct Hcases as ([|[|]] & [|[|]] & [|[|]] & [|[|]]); subst; auto;
        rewrite ?(Hx eq_refl), ?(Hy eq_refl); auto.
    - intros [->| ->]; [done|]. apply (comm_L (∪)).
  Qed.

  Local Lemma set_witness (S : small_set) : { x | proper x ∧ `S = contents x }.
  Proof.
    destruct (proj2_dsig S) as [Hsize Hall]. destruct contents_cases as (Hboth & Hleft & _ & Hnone).
    apply set_Forall_elements in Hall. pose proof (NoDup_elements (`S)) as Hdistinct.
    rewrite <-(list_to_set_elements_L (`S)). change (length (elements (`S)) ≤ 2) in Hsize.
    destruct (elements (`S)) as [|u [|v [|]]]; [| | |exfalso; simpl in Hsize; lia];
      rewrite ?Forall_cons in Hall; unfold proper; simpl; rewrite ?(right_id_L ∅ (∪)).
    - exists (VNone, VNone). simpl. auto.
    - exists (u, VNone). rewrite Hleft by tauto. simpl. tauto.
    - exists (u, v). rewrite NoDup_cons, elem_of_list_singleton in Hdistinct.
      rewrite Hboth by tauto. simpl. tauto.
  Qed.

  Local Lemma class_witness (c : two_set_class) : { x | proper x ∧ `c = class_of x }.
  Proof.
    assert (∃ x, proper x ∧ `c = class_of x) as Hsome
      by (destruct (proj2_dsig c) as (x & _ & ?); by exists x).
    exact (choose _ Hsome ↾ choose_correct _ Hsome).
  Qed.

  Local Program Definition set_value x (Hx : proper x) : small_set := dexist (contents x) _.
  Next Obligation.
    intros x (H1 & H2 & _). split.
    - assert (∀ v, size (item v) ≤ 1) as Hitem.
      { intros v. unfold item. case_decide; rewrite ?size_empty, ?size_singleton; lia. }
      unfold contents. rewrite size_union_alt. apply (Nat.add_le_mono _ 1 _ 1); [apply Hitem|].
      etrans; [by apply subseteq_size, subseteq_difference_l|apply Hitem].
    - intros v [? [->| ->]]%elem_of_contents; tauto.
  Qed.

  Theorem two_sets_isomorphic : isomorphic TwoSet TwoSetq.
  Proof.
    exists (λ S, let (x, Hx) := set_witness S in class_value x (proj1 Hx)).
    exists (λ c, let (x, Hx) := class_witness c in set_value x (proj1 Hx)). split.
    - intros S. destruct (set_witness S) as (x & ? & HS), (class_witness _) as (y & ? & ?).
      apply dsig_eq. rewrite HS. by apply same_contents.
    - intros c. destruct (class_witness c) as (x & ? & Hc), (set_witness _) as (y & ? & ?).
      apply dsig_eq. rewrite Hc. by apply same_contents.
    - intros S h. rewrite TwoSet_contents, TwoSetq_class. destruct (set_witness S) as (x & ? & HS).
      cbn [class_value dexist proj1_sig]. rewrite HS.
      split; intros (y & ? & ? & ?); exists y; (split_and!; [done..|by apply same_contents]).
  Qed.
End two_sets.
