(** Abstract programs, and when one soundly abstracts a concrete program.

    The second condition is stated in the contrapositive, so that it yields a
    run without excluded middle.  [Theory/Classical.v] compares it with the
    printed form. *)
From Heapbridge Require Export Theory.Programs Theory.Abstractions.

Definition abstract_program (X : Type) := X → domain X.

(** The abstract transformer. *)
Definition lift {X} (m : abstract_program X) (d : domain X) : domain X :=
  match d with Bottom => Bottom | Value x => m x | _ => Top end.

Record sound {X} (A : projection X) (m : abstract_program X) (f : program) : Prop := {
  sound_approximates C d : C ==> gamma A d → transform f C ==> gamma A (lift m d);
  sound_succeeds x : m x ≠ Bottom → A x ==> sufficient f;
}.

(** A precise program only returns a value or fails, as the methods of a model do. *)
Definition precise {X} (m : abstract_program X) : Prop := ∀ x, m x = Bottom ∨ ∃ y, m x = Value y.

Section soundness.
  Context {X} (A : projection X).

  Lemma sound_intro m (f : program) :
    (∀ x h, A x h → f h ==> gamma A (m x) ∧ (m x ≠ Bottom → sufficient f h)) → sound A m f.
  Proof.
    intros Hpointwise. split; [|intros x ? h ?; by apply (Hpointwise x h)].
    intros C d Hd k (_ & h & Hh%Hd & Hk). destruct d as [|x| | |]; try done.
    by apply (Hpointwise x h Hh).
  Qed.

  Lemma sound_outcome m f x h : sound A m f → A x h → f h ==> gamma A (m x).
  Proof.
    intros Hsound Hx k ?%transform_singleton.
    apply (sound_approximates _ _ _ Hsound (.= h) (Value x)); [by intros ? ->|done].
  Qed.

  Lemma sound_fails m f x h : sound A m f → A x h → m x = Bottom → ¬ sufficient f h.
  Proof. intros Hsound Hx Hm [k Hk%(sound_outcome m f x h Hsound Hx)]. by rewrite Hm in Hk. Qed.

  Lemma sound_sequence_outcome m n f g x h :
    sound A m f → sound A n g → A x h → (f ⨾ g) h ==> gamma A (lift n (m x)).
  Proof. intros Hf Hg Hx. by apply (sound_approximates _ _ _ Hg), sound_outcome. Qed.

  Lemma sound_sequence_succeeds m n f g x y h :
    sound A m f → sound A n g → A x h → lift n (m x) = Value y → sufficient (f ⨾ g) h.
  Proof.
    intros Hf Hg Hx Hy. pose proof (sound_outcome m f x h Hf Hx) as Hfirst.
    destruct (m x) as [|x'| | |] eqn:Hm; try done. simpl in Hy. apply sufficient_sequence. split.
    - apply (sound_succeeds _ _ _ Hf x); [by rewrite Hm|done].
    - intros k ?%Hfirst. apply (sound_succeeds _ _ _ Hg x'); [by rewrite Hy|done].
  Qed.

  Lemma precise_sequence_outcome m n f g x h k :
    precise m → precise n → sound A m f → sound A n g → A x h → (f ⨾ g) h k →
    ∃ y, lift n (m x) = Value y ∧ A y k.
  Proof.
    intros Hm Hn Hf Hg Hx Hk%(sound_sequence_outcome m n f g x h Hf Hg Hx).
    destruct (Hm x) as [Hmx|[x' Hmx]]; rewrite Hmx in *; [done|]. simpl in *.
    destruct (Hn x') as [Hnx|[y Hnx]]; rewrite Hnx in *; [done|by exists y].
  Qed.
End soundness.
