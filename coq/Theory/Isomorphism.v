(** Isomorphism of abstractions, and all that it preserves. *)
From Heapbridge Require Export Theory.Conjunction Theory.Capture.

(** The bijection [φ], with inverse [ψ], induces an isomorphism from [A] to [B]. *)
Record isomorphism {X Y} (φ : X → Y) (ψ : Y → X) (A : projection X) (B : projection Y) : Prop := {
  iso_left x : ψ (φ x) = x;
  iso_right y : φ (ψ y) = y;
  iso_projects x h : A x h ↔ B (φ x) h;
}.

Definition isomorphic {X Y} (A : projection X) (B : projection Y) : Prop :=
  ∃ φ ψ, isomorphism φ ψ A B.

(** The abstract program φ ∘ m ∘ φ⁻¹. *)
Definition transport {X Y} (φ : X → Y) (ψ : Y → X) (m : abstract_program X) : abstract_program Y :=
  λ y, domain_map φ (m (ψ y)).

(** * An equivalence *)

Lemma isomorphism_refl {X} (A : projection X) : isomorphism id id A A.
Proof. done. Qed.

Lemma isomorphism_sym {X Y φ ψ} {A : projection X} {B : projection Y} :
  isomorphism φ ψ A B → isomorphism ψ φ B A.
Proof.
  intros [Hleft Hright Hprojects]. split; [done..|]. intros y h. by rewrite Hprojects, Hright.
Qed.

Lemma isomorphism_trans {X Y Z} φ ψ φ' ψ' (A : projection X) (B : projection Y) (C : projection Z) :
  isomorphism φ ψ A B → isomorphism φ' ψ' B C → isomorphism (φ' ∘ φ) (ψ ∘ ψ') A C.
Proof.
  intros [?? HAB] [?? HBC]. split; simpl; [congruence..|]. intros x h. by rewrite HAB, HBC.
Qed.

(** * What it preserves *)

Section preservation.
  Context {X Y φ ψ} {A : projection X} {B : projection Y} (Hiso : isomorphism φ ψ A B).

  Let forth x h : A x h → B (φ x) h := proj1 (iso_projects _ _ _ _ Hiso x h).
  Let back y h : B y h → A (ψ y) h := proj1 (iso_projects _ _ _ _ (isomorphism_sym Hiso) y h).

  Lemma iso_abstraction : Abstraction A → Abstraction B.
  Proof.
    intros [Hunique Hlocal]. split.
    - intros y y' h ?%back ?%back.
      rewrite <-(iso_right _ _ _ _ Hiso y), (Hunique (ψ y) (ψ y') h) by done.
      apply Hiso.
    - intros y h h' ? ?%back. rewrite <-(iso_right _ _ _ _ Hiso y). auto.
  Qed.

  Lemma iso_purview h : purview A h ↔ purview B h.
  Proof. split; intros [??]; eexists; eauto. Qed.

  Lemma iso_alike h k : alike (induced A) h k ↔ alike (induced B) h k.
  Proof. split; intros (? & ? & ?); eexists; eauto. Qed.

  Lemma iso_gamma d h : gamma A d h ↔ gamma B (domain_map φ d) h.
  Proof. destruct d; simpl; by rewrite ?iso_purview, ?(iso_projects _ _ _ _ Hiso). Qed.

  Local Lemma map_back u : domain_map φ (domain_map ψ u) = u.
  Proof. destruct u; simpl; by rewrite ?(iso_right _ _ _ _ Hiso). Qed.

  Local Lemma iso_bound (C : hprop) u : C ==> gamma B u ↔ C ==> gamma A (domain_map ψ u).
  Proof. rewrite <-(map_back u) at 1. split; intros ? h ?; apply iso_gamma; auto. Qed.

  Lemma iso_alpha C d : alpha A C d → alpha B C (domain_map φ d).
  Proof.
    intros [Habove Hleast]. split; [intros h ?; apply iso_gamma; auto|].
    intros u Hle%iso_bound%Hleast. rewrite <-(map_back u).
    destruct d, (domain_map ψ u); try done. by destruct Hle.
  Qed.

  Lemma iso_commute P f g : commute (induced A) P f g → commute (induced B) P f g.
  Proof.
    intros Hcommute h (? & ? & h' & (k & ?%iso_purview & ?)%extension_subheap & ?)%Hcommute.
    split_and!; [done..|]. exists h'. split; [apply extension_subheap; by exists k|].
    intros ??. apply iso_alike. auto.
  Qed.

  Lemma iso_captures_observer E : captures_observer A E → captures_observer B E.
  Proof. intros [??]. split; [intros h ?%iso_purview|intros y h k ?%back ?%back]; eauto. Qed.

  Lemma iso_captures f : captures A f → captures B f.
  Proof.
    intros (Hfootprint & Hstays & Hframes). split_and!.
    - intros h ?%iso_purview. auto.
    - intros h ?%iso_purview ?. destruct (Hstays h) as [x ?%iso_alpha]; [done..|]. by exists (φ x).
    - intros h h' ?%iso_purview ?? u. rewrite !iso_bound. by apply Hframes.
  Qed.

  Lemma iso_sound m f : sound A m f → sound B (transport φ ψ m) f.
  Proof.
    intros Hsound. apply sound_intro. intros y h Hy%back. unfold transport. split.
    - intros k ?. by apply iso_gamma, (sound_outcome A m f _ h).
    - intros Hm. apply (sound_succeeds _ _ _ Hsound (ψ y)); [|done]. by destruct (m (ψ y)).
  Qed.

  Lemma iso_commute_abstractly Q m n :
    commute_abstractly Q m n → commute_abstractly (Q ∘ ψ) (transport φ ψ m) (transport φ ψ n).
  Proof.
    assert (∀ m d, lift (transport φ ψ m) (domain_map φ d) = domain_map φ (lift m d)) as Hlift.
    { intros m' []; try done. unfold transport. simpl. by rewrite (iso_left _ _ _ _ Hiso). }
    intros Hcommute y (x & Hmn & Hnm)%Hcommute. exists (φ x).
    unfold transport at 2 4. by rewrite !Hlift, Hmn, Hnm.
  Qed.
End preservation.

(** * Conjunction up to isomorphism *)

Section conjunction.
  Context {X Y Z} (A : projection X) (B : projection Y) (C : projection Z).

  Lemma conjoin_comm : isomorphism (λ p, (p.2, p.1)) (λ p, (p.2, p.1)) (A ∗ B) (B ∗ A).
  Proof. split; [by intros []..|]. intros p h. apply hstar_comm. Qed.

  Lemma conjoin_assoc :
    isomorphism (λ p, (p.1.1, (p.1.2, p.2))) (λ p, (p.1, p.2.1, p.2.2)) (A ∗ B ∗ C) (A ∗ (B ∗ C)).
  Proof. split; [by intros [[]]|by intros [? []]|]. intros p h. apply hstar_assoc. Qed.

  Lemma conjoin_swap :
    isomorphism (λ p, (p.1.1, p.2, p.1.2)) (λ p, (p.1.1, p.2, p.1.2)) (A ∗ B ∗ C) (A ∗ C ∗ B).
  Proof.
    split; [by intros [[]]..|]. intros p.
    assert (∀ P Q R, (P \* Q) \* R <==> (P \* R) \* Q) as Hswap; [|apply Hswap].
    intros P Q R. by rewrite !hstar_assoc, (hstar_comm Q).
  Qed.
End conjunction.

Lemma conjoin_compatible {X X' Y Y' φ ψ φ' ψ'}
    {A : projection X} {A' : projection X'} {B : projection Y} {B' : projection Y'} :
  isomorphism φ ψ A A' → isomorphism φ' ψ' B B' →
  isomorphism (prod_map φ φ') (prod_map ψ ψ') (A ∗ B) (A' ∗ B').
Proof.
  intros [?? HA] [?? HB]. split; [intros []; unfold prod_map; simpl; congruence..|].
  intros p h. split; intros (h1 & h2 & ?%HA & ?%HB & ?); by exists h1, h2.
Qed.
