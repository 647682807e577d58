(** When an abstraction captures a concrete program. *)
From Heapbridge Require Export Theory.Soundness.

(** * The three conditions *)

Definition within_footprint {X} (A : projection X) (f : program) : Prop :=
  purview A ==> footprint f.

Definition stays_in_purview {X} (A : projection X) (f : program) : Prop :=
  ∀ h, purview A h → sufficient f h → ∃ y, alpha A (f h) (Value y).

Definition without (h' : heap) (C : hprop) : hprop := λ k0, ∃ k, C k ∧ k0 = k ∖ h'.

Definition ignores_frames {X} (A : projection X) (f : program) : Prop :=
  ∀ h h', purview A h → footprint f h → h ##ₘ h' → same_alpha A (without h' (f (h ∪ h'))) (f h).

Definition captures {X} (A : projection X) (f : program) : Prop :=
  within_footprint A f ∧ stays_in_purview A f ∧ ignores_frames A f.

Definition sound_captured {X} (A : projection X) (m : abstract_program X) (f : program) : Prop :=
  sound A m f ∧ captures A f.

(** * The forms in which proofs use them *)

Definition confined {X} (A : projection X) (f : program) : Prop :=
  ∀ x h, A x h → doomed f h ∨ ∃ y, takes f h (A y).

Definition tracks {X} (A : projection X) (m : abstract_program X) (f : program) : Prop :=
  ∀ x h, A x h → (m x = Bottom ∧ doomed f h) ∨ ∃ y, Value y ⊑ m x ∧ takes f h (A y).

Local Lemma union_difference (k h : heap) : k ##ₘ h → (k ∪ h) ∖ h = k.
Proof.
  intros Hdisjoint. assert (h ⊆ k ∪ h) by by apply map_union_subseteq_r.
  apply (map_union_cancel_l _ _ h); [by apply map_disjoint_difference_l|done|].
  by rewrite map_difference_union, map_union_comm.
Qed.

Section capture.
  Context `{Abstraction X A}.

  Lemma captures_confined f : acts_locally f → captures A f → confined A f.
  Proof.
    intros Hlocal (Hfootprint & Hstays & Hframes) x h Hx. assert (purview A h) as Hh by by exists x.
    destruct (Hfootprint h Hh) as [Hruns|]; [right|by left].
    destruct (Hstays h Hh Hruns) as (y & Hy & _). exists y. intros h' Hh'.
    destruct (Hlocal h h' Hh' Hruns) as [? Hkept]. split; [done|]. intros k Hk. exists (k ∖ h').
    assert (k ∖ h' ##ₘ h') by by apply map_disjoint_difference_l, Hkept. split_and!; [|done|].
    - apply (proj2 (Hframes h h' Hh (or_introl Hruns) Hh' (Value y)) Hy). by exists k.
    - rewrite map_union_comm, map_difference_union; auto.
  Qed.

  Lemma confined_captures f : confined A f → captures A f.
  Proof.
    intros Hconfined. split_and!.
    - intros h [x [?|[y [? _]%takes_here]]%Hconfined]; [by right|by left].
    - intros h [x [?%doomed_fails|[y [_ ?]%takes_here]]%Hconfined] ?; [done|].
      exists y. by apply alpha_value.
    - intros h h' [x [Hdoomed|[y Htakes]]%Hconfined] _ Hh' u.
      + split.
        * intros _ k ?. destruct (doomed_fails f h Hdoomed). by exists k.
        * intros _ ? (k & ? & _). destruct (Hdoomed h' Hh'). by exists k.
      + destruct (takes_here _ _ _ Htakes), (Htakes h' Hh') as [[k ?] Hall].
        rewrite <-!(galois_connection A _ (Value y)); [done|by apply alpha_value|].
        apply alpha_value; [done|by exists (k ∖ h'), k|].
        intros ? (? & (k0 & ? & ? & ->)%Hall & ->). by rewrite union_difference.
  Qed.

  Lemma sound_captured_tracks m f : acts_locally f → sound_captured A m f → tracks A m f.
  Proof.
    intros Hlocal [Hsound Hcaptures] x h Hx.
    destruct (captures_confined f Hlocal Hcaptures x h Hx) as [Hdoomed|[y Htakes]].
    - left. split; [|done]. pose proof (sound_succeeds _ _ _ Hsound x) as Hruns.
      destruct (m x); [done|destruct (doomed_fails f h Hdoomed); by apply Hruns..].
    - right. exists y. split; [|done]. destruct (takes_here _ _ _ Htakes) as [[k ?] Hy].
      apply (gamma_value A y k); [auto|by apply (sound_outcome A m f x h)].
  Qed.

  Lemma tracks_sound_captured m f : tracks A m f → sound_captured A m f.
  Proof.
    intros Htracks. split.
    - apply sound_intro. intros x h [[? Hfails%doomed_fails]|(y & ? & [? Hy]%takes_here)]%Htracks.
      + split; [|done]. intros k ?. destruct Hfails. by exists k.
      + split; [|done]. intros k ?%Hy. by apply (gamma_mono A (Value y)).
    - apply confined_captures. intros x h [[_ ?]|(y & _ & ?)]%Htracks; eauto.
  Qed.

  (** * Conditions that come for free *)

  Theorem sound_within_footprint m f : sound A m f → within_footprint A f.
  Proof.
    intros Hsound h [x Hx]. pose proof (sound_succeeds _ _ _ Hsound x) as Hruns.
    destruct (m x) eqn:Hm; [right|left; by apply Hruns..].
    intros h' ?. apply (sound_fails A m f x); [done|by apply projection_local|done].
  Qed.

  Theorem precise_stays_in_purview m f : precise m → sound A m f → stays_in_purview A f.
  Proof.
    intros Hprecise Hsound h [x Hx] Hruns. destruct (Hprecise x) as [Hm|[y Hm]].
    - by destruct (sound_fails A m f x h).
    - exists y. apply alpha_value; [done..|]. change (A y) with (gamma A (Value y)).
      rewrite <-Hm. by apply sound_outcome.
  Qed.

  Theorem frames_captures f : frames f → within_footprint A f → stays_in_purview A f → captures A f.
  Proof.
    intros Hframes Hfootprint Hstays. apply confined_captures. intros x h Hx.
    assert (purview A h) as Hh by by exists x.
    destruct (Hfootprint h Hh) as [Hruns|]; [right|by left].
    destruct (Hstays h Hh Hruns) as (y & Hy & _). exists y. eauto using takes_mono.
  Qed.
End capture.
