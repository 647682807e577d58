(** The laws of heap predicates, under the names of Separation Logic Foundations.

    Where that book has an equation, this file has [<==>], which [rewrite]
    accepts under every connective. *)
From Heapbridge Require Export Core.Hprop.

(** * Entailment and equivalence *)

Definition hequiv (P Q : hprop) : Prop := ∀ h, P h ↔ Q h.
Notation "P <==> Q" := (hequiv P Q) (at level 55, no associativity) : hprop_scope.

Lemma himpl_refl P : P ==> P.
Proof. by intros h. Qed.

Lemma himpl_trans P Q R : P ==> Q → Q ==> R → P ==> R.
Proof. unfold himpl. auto. Qed.

Lemma himpl_antisym P Q : P ==> Q → Q ==> P → P <==> Q.
Proof. split; auto. Qed.

Global Instance himpl_preorder : PreOrder himpl.
Proof. split; [exact himpl_refl|exact himpl_trans]. Qed.

Global Instance hequiv_equivalence : Equivalence hequiv.
Proof.
  split; [done|intros P Q H h; symmetry; apply H|]. intros P Q R H1 H2 h. by rewrite (H1 h).
Qed.

Global Instance hequiv_himpl : subrelation hequiv himpl.
Proof. intros P Q H h. apply H. Qed.

Global Instance hequiv_flip_himpl : subrelation hequiv (flip himpl).
Proof. intros P Q H h. apply H. Qed.

Global Instance himpl_proper : Proper (hequiv ==> hequiv ==> iff) himpl.
Proof. intros P P' HP Q Q' HQ. split; intros H h ?; by apply HQ, H, HP. Qed.

(** * Star *)

Lemma hstar_intro (P Q : hprop) h1 h2 : P h1 → Q h2 → h1 ##ₘ h2 → (P \* Q) (h1 ∪ h2).
Proof. by exists h1, h2. Qed.

Lemma himpl_frame_lr P P' Q Q' : P ==> P' → Q ==> Q' → P \* Q ==> P' \* Q'.
Proof. intros HP HQ h (h1 & h2 & ? & ? & ? & ->). apply hstar_intro; auto. Qed.

Lemma himpl_frame_l P P' Q : P ==> P' → P \* Q ==> P' \* Q.
Proof. intros. by apply himpl_frame_lr. Qed.

Lemma himpl_frame_r P Q Q' : Q ==> Q' → P \* Q ==> P \* Q'.
Proof. by apply himpl_frame_lr. Qed.

Global Instance hstar_mono : Proper (himpl ==> himpl ==> himpl) hstar.
Proof. intros P P' HP Q Q'. by apply himpl_frame_lr. Qed.

Global Instance hstar_flip_mono : Proper (flip himpl ==> flip himpl ==> flip himpl) hstar.
Proof. intros P P' HP Q Q'. by apply himpl_frame_lr. Qed.

Global Instance hstar_proper : Proper (hequiv ==> hequiv ==> hequiv) hstar.
Proof.
  intros P P' HP Q Q' HQ. apply himpl_antisym; apply himpl_frame_lr; intros h; apply HP || apply HQ.
Qed.

Lemma hstar_comm P Q : P \* Q <==> Q \* P.
Proof.
  split; intros (h1 & h2 & ? & ? & ? & ->); rewrite map_union_comm by done; by apply hstar_intro.
Qed.

Lemma hstar_assoc P Q R : (P \* Q) \* R <==> P \* Q \* R.
Proof.
  split.
  - intros (? & h3 & (h1 & h2 & ? & ? & ? & ->) & ? & [??]%map_disjoint_union_l & ->).
    rewrite <-(assoc_L (∪)).
    apply hstar_intro; [done|by apply hstar_intro|by apply map_disjoint_union_r].
  - intros (h1 & ? & ? & (h2 & h3 & ? & ? & ? & ->) & [??]%map_disjoint_union_r & ->).
    rewrite (assoc_L (∪)).
    apply hstar_intro; [by apply hstar_intro|done|by apply map_disjoint_union_l].
Qed.

Lemma hstar_comm_assoc P Q R : P \* Q \* R <==> Q \* P \* R.
Proof. by rewrite <-!hstar_assoc, (hstar_comm P Q). Qed.

(** * Pure facts *)

Lemma hstar_hpure_l (P : Prop) Q h : (\[P] \* Q) h ↔ P ∧ Q h.
Proof.
  split.
  - intros (? & h2 & [-> ?] & ? & _ & ->). by rewrite (left_id_L ∅ (∪)).
  - intros [??]. rewrite <-(left_id_L ∅ (∪) h). by apply hstar_intro, map_disjoint_empty_l.
Qed.

Lemma hstar_hpure_r (P : Prop) Q h : (Q \* \[P]) h ↔ Q h ∧ P.
Proof. rewrite (hstar_comm _ _ h), hstar_hpure_l. tauto. Qed.

Lemma hpure_true (P : Prop) : P → \[P] <==> \[].
Proof. unfold hequiv, hpure, hempty. tauto. Qed.

Lemma hstar_hempty_l P : \[] \* P <==> P.
Proof. rewrite <-(hpure_true True I). intros h. rewrite hstar_hpure_l. tauto. Qed.

Lemma hstar_hempty_r P : P \* \[] <==> P.
Proof. by rewrite hstar_comm, hstar_hempty_l. Qed.

Lemma himpl_hstar_hpure_l (P : Prop) Q R : (P → Q ==> R) → \[P] \* Q ==> R.
Proof. intros H h [??]%hstar_hpure_l. by apply H. Qed.

Lemma himpl_hstar_hpure_r (P : Prop) Q R : P → Q ==> R → Q ==> \[P] \* R.
Proof. intros ? H h ?. apply hstar_hpure_l. auto. Qed.

(** * Quantifiers *)

Global Instance hexists_mono {A} : Proper (pointwise_relation A himpl ==> himpl) hexists.
Proof. intros P Q H h [x ?]. exists x. by apply H. Qed.

Global Instance hexists_proper {A} : Proper (pointwise_relation A hequiv ==> hequiv) hexists.
Proof. intros P Q H h. split; intros [x ?]; exists x; by apply H. Qed.

Lemma himpl_hexists_l {A} (P : A → hprop) Q : (∀ x, P x ==> Q) → hexists P ==> Q.
Proof. intros H h [x ?]. by apply (H x). Qed.

Lemma himpl_hexists_r {A} (x : A) P (Q : A → hprop) : P ==> Q x → P ==> hexists Q.
Proof. intros H h ?. exists x. auto. Qed.

Lemma hstar_hexists {A} (P : A → hprop) Q : hexists P \* Q <==> \exists x, P x \* Q.
Proof.
  split.
  - intros (h1 & h2 & [x ?] & ?). by exists x, h1, h2.
  - intros (x & h1 & h2 & ? & ?). exists h1, h2. split; [by exists x|done].
Qed.

Lemma himpl_hforall_l {A} (x : A) (P : A → hprop) Q : P x ==> Q → hforall P ==> Q.
Proof. intros H h ?. auto. Qed.

Lemma himpl_hforall_r {A} P (Q : A → hprop) : (∀ x, P ==> Q x) → P ==> hforall Q.
Proof. intros H h ? x. by apply H. Qed.

(** * Cells *)

Lemma hstar_hsingle_l l v P h : (l ~~> v \* P) h ↔ h !! l = Some v ∧ P (delete l h).
Proof.
  split.
  - intros (? & h2 & -> & ? & ?%map_disjoint_singleton_l & ->).
    by rewrite <-insert_union_singleton_l, lookup_insert, delete_insert.
  - intros [??]. rewrite <-(insert_delete h l v), insert_union_singleton_l by done.
    by apply hstar_intro, map_disjoint_singleton_l, lookup_delete.
Qed.

Lemma hstar_hsingle_same_loc l v w : l ~~> v \* l ~~> w ==> \[False].
Proof.
  intros h [_ Hrest]%hstar_hsingle_l. apply (f_equal (.!! l)) in Hrest.
  by rewrite lookup_delete, lookup_singleton in Hrest.
Qed.

(** * Wand *)

Lemma hwand_equiv P Q R : R ==> P \-* Q ↔ P \* R ==> Q.
Proof.
  split.
  - intros H h (h1 & h2 & ? & ? & ? & ->). by apply H.
  - intros H h ? h' ??. by apply H, hstar_intro.
Qed.

Lemma hwand_cancel P Q : P \* (P \-* Q) ==> Q.
Proof. by apply hwand_equiv. Qed.

Global Instance hwand_mono : Proper (flip himpl ==> himpl ==> himpl) hwand.
Proof. intros P P' HP Q Q' HQ h H h' ??. by apply HQ, H, HP. Qed.

Global Instance hwand_proper : Proper (hequiv ==> hequiv ==> hequiv) hwand.
Proof.
  intros P P' HP Q Q' HQ. apply himpl_antisym; apply hwand_mono; intros h; apply HP || apply HQ.
Qed.

(** * Extra cells *)

Lemma himpl_htop_r P : P ==> \Top.
Proof. done. Qed.

Lemma extension_subheap P h : extension P h ↔ ∃ k, P k ∧ k ⊆ h.
Proof.
  split.
  - intros (k & rest & ? & _ & _ & ->). exists k. split; [done|apply map_union_subseteq_l].
  - intros (k & ? & ?). rewrite <-(map_difference_union k h) by done.
    by apply hstar_intro, map_disjoint_difference_r.
Qed.

Lemma extension_intro P : P ==> extension P.
Proof. intros h ?. apply extension_subheap. by exists h. Qed.

Lemma extension_weaken P (h k : heap) : extension P h → h ⊆ k → extension P k.
Proof. rewrite !extension_subheap. intros (j & ? & ?) ?. exists j. split; [done|by etrans]. Qed.

Lemma hstar_htop_htop : \Top \* \Top <==> \Top.
Proof. apply himpl_antisym; [done|apply extension_intro]. Qed.

Global Instance extension_mono : Proper (himpl ==> himpl) extension.
Proof. intros P Q. apply himpl_frame_l. Qed.

Global Instance extension_proper : Proper (hequiv ==> hequiv) extension.
Proof. intros P Q H. by apply hstar_proper. Qed.

Lemma extension_idemp P : extension (extension P) <==> extension P.
Proof. unfold extension. by rewrite hstar_assoc, hstar_htop_htop. Qed.

Lemma extension_hstar_l P Q : extension (P \* Q) ==> extension P.
Proof. unfold extension. rewrite hstar_assoc. by apply himpl_frame_r. Qed.

Lemma extension_hstar_r P Q : extension (P \* Q) ==> extension Q.
Proof. rewrite hstar_comm. apply extension_hstar_l. Qed.

Lemma extension_hstar P Q : extension (P \* Q) <==> extension P \* extension Q.
Proof.
  unfold extension. by rewrite !hstar_assoc, (hstar_comm_assoc \Top), hstar_htop_htop.
Qed.

Lemma extension_hpure (P : Prop) Q h : extension (\[P] \* Q) h ↔ P ∧ extension Q h.
Proof. unfold extension. by rewrite (hstar_assoc _ _ _ h), hstar_hpure_l. Qed.

Lemma extension_hexists {A} (P : A → hprop) h : extension (hexists P) h ↔ ∃ x, extension (P x) h.
Proof. apply hstar_hexists. Qed.

Lemma extension_hsingle l v P h : extension (l ~~> v \* P) h → h !! l = Some v ∧ extension P h.
Proof.
  intros Hh. split;
    [by apply extension_hstar_l, hstar_hsingle_l in Hh as []|by eapply extension_hstar_r].
Qed.
