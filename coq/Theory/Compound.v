(** Programs on disjoint structures: noninterference, compound soundness and
    the compositional commutativity theorems.

    Local action is a premise wherever it is used, since a [program] is any function. *)
From Heapbridge Require Export Theory.Conjunction Theory.Capture.

(** * Two programs side by side *)

Lemma takes_apart f g h1 h2 P Q :
  h1 ##ₘ h2 → takes f h1 P → takes g h2 Q → takes (f ⨾ g) (h1 ∪ h2) (P \* Q).
Proof.
  intros Hdisjoint Hf Hg. apply (takes_sequence _ _ _ (P \* (.= h2))); [by apply takes_frame|].
  intros ? (k & ? & ? & -> & ? & ->). rewrite map_union_comm by done.
  eapply takes_mono; [by apply takes_frame|intros ?; apply hstar_comm].
Qed.

Lemma takes_apart_swapped f g h1 h2 P Q :
  h1 ##ₘ h2 → takes f h1 P → takes g h2 Q → takes (g ⨾ f) (h1 ∪ h2) (P \* Q).
Proof.
  intros. rewrite map_union_comm by done.
  eapply takes_mono; [by apply takes_apart|intros ?; apply hstar_comm].
Qed.

Lemma doomed_apart f g h1 h2 : h1 ##ₘ h2 → doomed f h1 → (doomed g h2 ∨ ∃ Q, takes g h2 Q) →
  doomed (f ⨾ g) (h1 ∪ h2) ∧ doomed (g ⨾ f) (h1 ∪ h2).
Proof.
  intros Hdisjoint Hf Hg. split; [by apply doomed_first, doomed_frame|].
  rewrite map_union_comm by done. destruct Hg as [|[Q ?]]; [by apply doomed_first, doomed_frame|].
  apply (doomed_second _ _ _ (Q \* (.= h1))); [by apply takes_frame|].
  intros ? (k & ? & ? & -> & ? & ->). rewrite map_union_comm by done. by apply doomed_frame.
Qed.

Local Lemma conjoin_outcomes_above {X Y} (x : X) (y : Y) d u :
  Value x ⊑ d → Value y ⊑ u → Value (x, y) ⊑ conjoin_outcomes d u.
Proof. destruct d, u; try done. by intros <- <-. Qed.

Section compound.
  Context `{Abstraction X A} `{Abstraction Y B}.

  (** * Capture and noninterference *)

  Theorem captures_conjoin f : acts_locally f → captures A f → captures (A ∗ B) f.
  Proof.
    intros Hlocal Hf. apply confined_captures. intros [a b] h (h1 & h2 & Ha & Hb & ? & ->).
    destruct (captures_confined f Hlocal Hf a h1 Ha) as [|[a' ?]].
    - left. by apply doomed_frame.
    - right. exists (a', b). by apply takes_frame.
  Qed.

  Theorem noninterference f g : acts_locally f → acts_locally g → captures A f → captures B g →
    commute (induced (A ∗ B))
      (extension (λ h, sufficient f h ∧ sufficient g h ∧ purview (A ∗ B) h)) f g.
  Proof.
    intros Hflocal Hglocal Hf Hg ? (h & h' & (Hfruns & Hgruns & p & Hp) & _ & Hh' & ->).
    destruct (projection_local p h h' Hh' Hp) as (h1 & h2 & Ha & Hb & Hdisjoint & Hsplit).
    apply (Hflocal h h' Hh') in Hfruns as [Hfruns _].
    apply (Hglocal h h' Hh') in Hgruns as [Hgruns _].
    rewrite Hsplit in *.
    destruct (captures_confined f Hflocal Hf _ _ Ha) as [Hdoomed|[a Hfa]];
      [by destruct (Hdoomed h2)|].
    destruct (captures_confined g Hglocal Hg _ _ Hb) as [Hdoomed|[b Hgb]].
    { destruct (Hdoomed h1); [done|]. by rewrite map_union_comm. }
    destruct (takes_here _ _ _ (takes_apart _ _ _ _ _ _ Hdisjoint Hfa Hgb)).
    destruct (takes_here _ _ _ (takes_apart_swapped _ _ _ _ _ _ Hdisjoint Hfa Hgb)).
    by apply (commute_at_intro (A ∗ B) _ f g (a, b)); [apply captures_induced|..].
  Qed.

  (** * Soundness *)

  Theorem compound_soundness m n f g : acts_locally f → acts_locally g →
    sound_captured A m f → sound_captured B n g →
    sound_captured (A ∗ B) (m ⊛ n) (f ⨾ g) ∧ sound_captured (A ∗ B) (m ⊛ n) (g ⨾ f).
  Proof.
    intros Hflocal Hglocal Hf%sound_captured_tracks Hg%sound_captured_tracks; [|done..].
    assert (∀ p h, (A ∗ B) p h →
      ((m ⊛ n) p = Bottom ∧ doomed (f ⨾ g) h ∧ doomed (g ⨾ f) h) ∨
      ∃ q, Value q ⊑ (m ⊛ n) p ∧ takes (f ⨾ g) h ((A ∗ B) q) ∧
        takes (g ⨾ f) h ((A ∗ B) q)) as Hboth.
    { intros p h (h1 & h2 & Ha%Hf & Hb%Hg & ? & ->). unfold conjoin_programs.
      destruct Ha as [[-> ?]|(a & ? & ?)]; [|destruct Hb as [[-> ?]|(b & ? & ?)]].
      - left. split; [done|]. apply doomed_apart; [done..|].
        destruct Hb as [[_ ?]|(? & _ & ?)]; eauto.
      - left. split; [by destruct (m p.1)|]. rewrite map_union_comm by done.
        apply and_comm, doomed_apart; eauto.
      - right. exists (a, b). split_and!;
          [by apply conjoin_outcomes_above|by apply takes_apart|by apply takes_apart_swapped]. }
    split; apply tracks_sound_captured; intros p h [(? & ? & ?)|(q & ? & ? & ?)]%Hboth; eauto.
  Qed.

  Corollary abstract_frame_rule m f :
    acts_locally f → sound_captured A m f → sound_captured (A ∗ B) (m ⊛ identity) f.
  Proof.
    intros Hlocal Hf%sound_captured_tracks; [|done]. apply tracks_sound_captured.
    intros p h (h1 & h2 & [[Hm ?]|(a & ? & ?)]%Hf & ? & ? & ->); unfold conjoin_programs.
    - left. rewrite Hm. split; [done|by apply doomed_frame].
    - right. exists (a, p.2). split; [by apply conjoin_outcomes_above|by apply takes_frame].
  Qed.

  (** * Commutativity *)

  Theorem compound_sound_commutativity Q R m m' n n' f f' g g' :
    acts_locally f → acts_locally f' → acts_locally g → acts_locally g' →
    commute_abstractly Q m m' → commute_abstractly R n n' →
    sound_captured A m f → sound_captured A m' f' → sound_captured B n g → sound_captured B n' g' →
    commute (induced (A ∗ B)) (extension (satisfying (A ∗ B) (λ p, Q p.1 ∧ R p.2))) (f ⨾ g)
      (f' ⨾ g').
  Proof.
    intros. apply (sound_commutativity _ _ (m ⊛ n) (m' ⊛ n')).
    - by apply (compound_soundness m n f g).
    - by apply (compound_soundness m' n' f' g').
    - by apply compound_abstract_commutativity.
    - apply captures_induced.
  Qed.

  Corollary framed_commutativity Q m n f g : acts_locally f → acts_locally g →
    sound_captured A m f → sound_captured A n g → commute_abstractly Q m n →
    commute (induced (A ∗ B)) (extension (satisfying (A ∗ B) (λ p, Q p.1))) f g.
  Proof.
    intros ???? Hcommute.
    apply (sound_commutativity _ _ (m ⊛ identity) (n ⊛ identity));
      [by apply abstract_frame_rule..| |apply captures_induced].
    intros p ?. apply (compound_abstract_commutativity Q (λ _, True)); [done| |done].
    intros y _. by exists y.
  Qed.
End compound.
