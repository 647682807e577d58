(** The abstraction of some of a composite's parts, and the calls that it captures.

    The restriction of a composite keeps its model and its code, and lays out
    only the chosen parts.  Code that implements a method there needs no cell of
    any other part. *)
From Heapbridge Require Import Bridge.Heaps Logic.Predicates Theory.Language
  Theory.Conjunction Checker.Inclusion Bridge.Layouts.

(** * Parts *)

(** A part, or a part of a part.  Its roots and fields are runs among the composite's. *)
Record part := Part {
  part_name : string;
  first_root : nat;
  first_field : nat;
  part_structure : structure;
  part_unambiguous : unambiguous part_structure;
}.

Local Notation field_count S := (length (fields (abstract S))).

Definition roots_in {A} (P : part) (roots : list A) : list A :=
  take (root_count (part_structure P)) (drop (first_root P) roots).

Definition fields_in {A} (P : part) (s : list A) : list A :=
  take (field_count (part_structure P)) (drop (first_field P) s).

Local Definition root_variables (S : structure) : list term :=
  variables 0 (replicate (root_count S) TCell).

Local Definition field_variables (S : structure) : list term :=
  variables (N.of_nat (root_count S)) (fields (abstract S)).

Local Definition layouts_of (S : structure) : list part → list application :=
  map (λ P,
    (layout (part_structure P), roots_in P (root_variables S) ++ fields_in P (field_variables S))).

Definition is_among (names : list string) (P : part) : bool :=
  existsb (String.eqb (part_name P)) names.

(** No predicate of a spec has the empty name. *)
Definition restriction (S : structure) (parts : list part) (chosen : part → bool) : structure := {|
  abstract := abstract S;
  root_count := root_count S;
  layout := "";
  defined := {|
    predicate_table :=
      ("", apply_all (layouts_of S (List.filter chosen parts))) :: predicate_table (defined S);
    procedure_table := procedure_table (defined S) |} |}.

(** * What makes a structure the composite of its parts *)

Local Definition lies_within (S : structure) (P : part) : bool :=
  (first_root P + root_count (part_structure P) <=? root_count S) &&
  (first_field P + field_count (part_structure P) <=? field_count S) &&
  included (defined (part_structure P)) (defined S).

Local Definition holds_field (i : nat) (P : part) : bool :=
  (first_field P <=? i) && (i <? first_field P + field_count (part_structure P)).

Definition is_assembled (S : structure) (parts : list part) : bool :=
  let table := predicate_table (defined S) in
  same_applications (layouts_of S parts)
    (flatten table (map (layout ∘ part_structure) parts) (length table)
       (layout S, root_variables S ++ field_variables S)) &&
  from_option (λ _, false) true (named "" table) &&
  forallb (lies_within S) parts &&
  forallb (λ i, existsb (holds_field i) parts) (seq 0 (field_count S)).

(** A valid state of the composite is valid in each part. *)
Definition parts_goal (S : structure) (parts : list part) : sequent :=
  let s := variables 0 (fields (abstract S)) in
  Sequent (validity (abstract S) s)
    (conjunction (map (λ P, conjunction (validity (abstract (part_structure P)) (fields_in P s)))
       parts)).

Record composed (S : structure) (parts : list part) : Prop := Composed {
  composed_assembled : is_assembled S parts = true;
  composed_valid : valid (parts_goal S parts);
}.

(** * Layouts side by side *)

Local Definition side_by_side (W : definitions) (parts : list part) roots s : hprop :=
  foldr (λ P, hstar (represents W (part_structure P) (roots_in P roots) (fields_in P s))) \[] parts.

Local Lemma map_roots_in {A B} (f : A → B) P xs : map f (roots_in P xs) = roots_in P (map f xs).
Proof. unfold roots_in. by rewrite skipn_map, firstn_map. Qed.

Local Lemma map_fields_in {A B} (f : A → B) P xs : map f (fields_in P xs) = fields_in P (map f xs).
Proof. unfold fields_in. by rewrite skipn_map, firstn_map. Qed.

Local Lemma eval_layout_variables S roots s :
  length roots = root_count S → valid_state (abstract S) s = true →
  let e := env_of (addresses roots ++ s) in
  map (eval e) (root_variables S) = addresses roots ∧ map (eval e) (field_variables S) = s.
Proof.
  intros Hroots Hs%valid_state_typed. unfold root_variables, field_variables.
  rewrite <-Hroots. split.
  - apply (eval_variables _ []). clear. by induction roots.
  - pose proof (eval_variables _ (addresses roots) s [] Hs) as Hfields.
    unfold addresses at 2 in Hfields. by rewrite app_nil_r, map_length in Hfields.
Qed.

Local Lemma layouts_side_by_side W S parts roots s :
  length roots = root_count S → valid_state (abstract S) s = true →
  all_hold (predicate_table W) (env_of (addresses roots ++ s)) (layouts_of S parts) <==>
  side_by_side W parts roots s.
Proof.
  intros Hroots Hs. destruct (eval_layout_variables S roots s Hroots Hs) as [Eroots Efields].
  induction parts as [|P parts IH]; [done|]. apply hstar_proper; [|done]. simpl.
  rewrite map_app, map_roots_in, map_fields_in, Eroots, Efields.
  unfold represents, addresses. by rewrite map_roots_in.
Qed.

Local Lemma holds_included D W name args :
  includes D W → holds (predicate_table D) name args ==> holds (predicate_table W) name args.
Proof.
  intros [HW _]. apply hexists_mono. intros depth. revert name args.
  induction depth as [|depth IH]; intros name args; [done|]. simpl.
  destruct (named name (predicate_table D)) eqn:Hname; [|by intros ? [_ []]].
  rewrite (HW _ _ Hname). by apply denote_mono.
Qed.

Local Lemma side_by_side_included D W parts roots s :
  includes D W → side_by_side D parts roots s ==> side_by_side W parts roots s.
Proof.
  intros HW. induction parts; [done|]. by apply himpl_frame_lr; [apply holds_included|].
Qed.

Local Lemma side_by_side_member W parts roots s P : In P parts →
  extension (side_by_side W parts roots s) ==>
  extension (represents W (part_structure P) (roots_in P roots) (fields_in P s)).
Proof.
  induction parts as [|Q parts IH]; [done|]. intros [->|HP]; [apply extension_hstar_l|].
  intros h ?%extension_hstar_r. by apply IH.
Qed.

Definition neither (one other : part → bool) (P : part) : bool := negb (one P || other P).

Definition are_apart (parts : list part) (one other : part → bool) : bool :=
  forallb (λ P, negb (one P && other P)) parts.

Local Lemma side_by_side_split W parts roots s one other : are_apart parts one other = true →
  let some chosen := side_by_side W (List.filter chosen parts) roots s in
  side_by_side W parts roots s <==> some one \* some other \* some (neither one other).
Proof.
  induction parts as [|P parts IH]; simpl; [by rewrite !hstar_hempty_l|].
  intros [HP ->%IH]%andb_prop. unfold neither at 2.
  destruct (one P), (other P); simpl; [done|by rewrite hstar_assoc| |].
  - by rewrite hstar_assoc, hstar_comm_assoc.
  - rewrite hstar_comm_assoc. f_equiv. apply hstar_comm_assoc.
Qed.

(** * The abstraction of the chosen parts *)

Definition states_of (parts : list part) (chosen : part → bool) (s : list data)
    : list (list data) :=
  map (λ P, fields_in P s) (List.filter chosen parts).

(** A heap projects to the states of the chosen parts, and need not hold the others. *)
Definition parts_of (S : structure) (parts : list part) (chosen : part → bool) (roots : list loc)
    : projection (list (list data)) :=
  λ x h, ∃ s, x = states_of parts chosen s ∧ state_of (restriction S parts chosen) roots s h.

Section composite.
  Context (S : structure) (parts : list part) (Hcomposed : composed S parts).

  Local Lemma assembly :
    (∀ roots s, length roots = root_count S → valid_state (abstract S) s = true →
      represents (defined S) S roots s ==> extension (side_by_side (defined S) parts roots s)) ∧
    (∀ chosen, includes (defined S) (defined (restriction S parts chosen))) ∧
    (∀ P, In P parts → lies_within S P = true) ∧
    ∀ i, i < field_count S → ∃ P, In P parts ∧ holds_field i P = true.
  Proof.
    destruct Hcomposed as [[[[Hlayout Hfresh]%andb_prop Hwithin]%andb_prop Hcover]%andb_prop _].
    split_and!.
    - intros roots s Hroots Hs. apply same_applications_eq in Hlayout.
      rewrite <-(layouts_side_by_side _ S), Hlayout, <-flatten_sound by done. simpl.
      rewrite map_app. by destruct (eval_layout_variables S roots s Hroots Hs) as [-> ->].
    - intros chosen. split; [|done]. intros [|??] body Hname; [|done]. by rewrite Hname in Hfresh.
    - by apply forallb_forall.
    - intros i ?. apply existsb_exists, (proj1 (forallb_forall _ _) Hcover), in_seq. lia.
  Qed.

  Local Lemma part_valid P s : In P parts → valid_state (abstract S) s = true →
    valid_state (abstract (part_structure P)) (fields_in P s) = true.
  Proof.
    intros HP Hs. pose proof (eval_variables _ [] s [] (valid_state_typed _ _ Hs)) as Hstate.
    rewrite app_nil_r in Hstate. simpl in Hstate. change (N.of_nat 0) with 0%N in Hstate.
    pose proof (valid_at (env_of s) _ _ (composed_valid _ _ Hcomposed)) as Hall.
    rewrite truth_validity, Hstate, truth_conjunction, forallb_forall in Hall
      by apply variables_length.
    specialize (Hall Hs _ (in_map _ _ _ HP)). cbv beta in Hall.
    rewrite truth_conjunction, truth_validity, map_fields_in, Hstate in Hall; [done|].
    apply assembly, andb_prop in HP as [[_ ?%Nat.leb_le]%andb_prop _].
    apply take_length_le. rewrite drop_length, variables_length. lia.
  Qed.

  Lemma states_determine one other s s' :
    valid_state (abstract S) s = true → valid_state (abstract S) s' = true →
    states_of parts one s = states_of parts one s' →
    states_of parts other s = states_of parts other s' →
    states_of parts (neither one other) s = states_of parts (neither one other) s' → s = s'.
  Proof.
    intros Hs%valid_state_typed%typed_length Hs'%valid_state_typed%typed_length H1 H2 H3.
    apply (list_eq_same_length _ _ _ Hs' Hs). intros i d d' (P & HP & Hi)%assembly Hd Hd'.
    assert (fields_in P s = fields_in P s') as Hsame.
    { destruct (one P) eqn:E1; [|destruct (other P) eqn:E2];
        [apply (ext_in_map H1)|apply (ext_in_map H2)|apply (ext_in_map H3)]; apply filter_In;
        unfold neither; by rewrite ?E1, ?E2. }
    apply andb_prop in Hi as [?%Nat.leb_le ?%Nat.ltb_lt].
    apply (f_equal (.!! (i - first_field P))) in Hsame. unfold fields_in in Hsame.
    rewrite !lookup_take, !lookup_drop, Nat.add_comm, Nat.sub_add in Hsame by lia. congruence.
  Qed.

  Context (roots : list loc) (Hroots : length roots = root_count S).

  Local Lemma restricted_state chosen s h :
    let R := restriction S parts chosen in
    state_of R roots s h ↔ valid_state (abstract S) s = true ∧
      extension (side_by_side (defined R) (List.filter chosen parts) roots s) h.
  Proof.
    intros R. split; intros [Hs Hh]; (split; [done|]); revert Hh; apply extension_proper;
      unfold represents; by rewrite holds_unfold, denote_apply_all, layouts_side_by_side.
  Qed.

  Lemma parts_abstraction chosen : Abstraction (parts_of S parts chosen roots).
  Proof.
    split.
    - intros ?? h (s & -> & [Hs Hh]%restricted_state) (s' & -> & [Hs' Hh']%restricted_state).
      apply map_ext_in. intros P HP.
      apply (side_by_side_member _ _ _ _ P HP) in Hh, Hh'. apply filter_In in HP as [HP _].
      destruct assembly as (_ & Hincludes & Hwithin & _).
      apply Hwithin in HP as Hbounds.
      apply andb_prop in Hbounds as [[?%Nat.leb_le _]%andb_prop Hincluded].
      refine (part_unambiguous P _ _ _ _ h _ _ _ _ Hh Hh'); [| |by apply part_valid..].
      + by eapply included_sound.
      + apply take_length_le. rewrite drop_length. lia.
    - intros x h h' ? (s & ? & ?). exists s. split; [done|by apply layout_is_local].
  Qed.

  Lemma state_splits one other s : are_apart parts one other = true →
    let some chosen := parts_of S parts chosen roots (states_of parts chosen s) in
    state_of S roots s ==> some one \* some other \* some (neither one other).
  Proof.
    intros Hapart some h [Hs Hh]. destruct assembly as (Hlayout & Hincludes & _).
    assert (∀ chosen, extension (side_by_side (defined S) (List.filter chosen parts) roots s) ==>
      some chosen) as Hsome.
    { intros chosen k Hk. exists s. split; [done|]. apply restricted_state. split; [done|].
      revert k Hk. by apply extension_mono, side_by_side_included. }
    revert h Hh. refine (_ : _ ==> _).
    rewrite (Hlayout _ _ Hroots Hs), extension_idemp, (side_by_side_split _ _ _ _ _ _ Hapart).
    by rewrite !extension_hstar, !Hsome.
  Qed.

  (** * Capture *)

  Theorem captured_by_parts chosen m p c :
    keeps_invariant (abstract S) m → implements (restriction S parts chosen) m p →
    captures (parts_of S parts chosen roots ∗ site_of m c) (heap_call S p roots c).
  Proof.
    intros Hinvariant Himplements. pose proof (parts_abstraction chosen).
    set (R := restriction S parts chosen). set (A := parts_of _ _ _ _ ∗ _).
    pose proof (call_sound R m p roots c Hinvariant Himplements Hroots) as Hsound.
    assert (purview A ==> purview (state_of R roots ∗ site_of m c)) as Hpurview.
    { intros h (x & h1 & h2 & (s & _ & ?) & ?). by exists (s, x.2), h1, h2. }
    apply (program_of_captured _ _ _); intros h [x Hx]%Hpurview;
      destruct (model_call_precise m x) as [Hm|[y Hm]].
    - right. intros h' ?. apply (sound_fails _ _ _ x _ Hsound); [|done].
      apply conjoin_local; [apply projection_local|done..].
    - left. apply (sound_succeeds _ _ _ Hsound x); [by rewrite Hm|done].
    - intros Hruns. by destruct (sound_fails _ _ _ x h Hsound).
    - intros Hruns. exists (states_of parts chosen y.1, y.2). apply alpha_value; [apply _|done|].
      intros k Hk%(sound_outcome _ _ _ x h Hsound Hx). rewrite Hm in Hk. revert k Hk.
      apply himpl_frame_l. intros k ?. by exists y.1.
  Qed.
End composite.
