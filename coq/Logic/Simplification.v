(** The tactics [xpull] and [xsimpl], for entailments and so for triples. *)
From Heapbridge Require Export Logic.Entailment.

(** * Pulling from the left *)

(** [todo] is a stack that ends in [\[]], and [seen] holds what has passed, in reverse. *)
Local Definition pulling (todo seen R : hprop) : Prop := todo \* seen ==> R.

Section pulling.
  Context (todo seen R : hprop).

  Local Lemma pull_start : pulling (todo \* \[]) \[] R → todo ==> R.
  Proof. unfold pulling. by rewrite !hstar_hempty_r. Qed.

  Local Lemma pull_star P Q : pulling (P \* Q \* todo) seen R → pulling ((P \* Q) \* todo) seen R.
  Proof. apply himpl_trans, himpl_frame_l. intros h. apply hstar_assoc. Qed.

  Local Lemma pull_empty : pulling todo seen R → pulling (\[] \* todo) seen R.
  Proof. apply himpl_trans, himpl_frame_l. intros h. apply hstar_hempty_l. Qed.

  Local Lemma pull_pure (P : Prop) : (P → pulling todo seen R) → pulling (\[P] \* todo) seen R.
  Proof. intros Hrest h [??]%hstar_assoc%hstar_hpure_l. by apply Hrest. Qed.

  Local Lemma pull_exists {A} (P : A → hprop) :
    (∀ x, pulling (P x \* todo) seen R) → pulling (hexists P \* todo) seen R.
  Proof. intros Hrest h [x ?]%hstar_assoc%hstar_hexists. by apply (Hrest x), hstar_assoc. Qed.

  Local Lemma pull_other P : pulling todo (P \* seen) R → pulling (P \* todo) seen R.
  Proof. intros Hrest h ?%hstar_assoc. by apply Hrest, hstar_comm_assoc. Qed.

  Local Lemma pull_turn P : pulling seen P R → pulling \[] (P \* seen) R.
  Proof. intros Hrest h ?%(proj1 (hstar_hempty_l _ _)). by apply Hrest, hstar_comm. Qed.

  Local Lemma pull_end : seen ==> R → pulling \[] seen R.
  Proof. intros Hrest h ?%(proj1 (hstar_hempty_l _ _)). by apply Hrest. Qed.
End pulling.

Local Ltac pull_all :=
  lazymatch goal with
  | |- pulling ((_ \* _) \* _) _ _ => apply pull_star; pull_all
  | |- pulling (\[] \* _) _ _ => apply pull_empty; pull_all
  | |- pulling (\[_] \* _) _ _ => let H := fresh in apply pull_pure; intros H; pull_all; revert H
  | |- pulling (hexists _ \* _) _ _ =>
      let x := fresh "x" in apply pull_exists; intros x; cbv beta; pull_all; revert x
  | |- pulling (_ \* _) _ _ => apply pull_other; pull_all
  | |- pulling \[] \[] _ => apply pull_end
  | |- _ =>
      apply pull_turn; repeat lazymatch goal with |- pulling (_ \* _) _ _ => apply pull_other end;
      apply pull_end
  end.

(** Turns the existentials and pure facts on the left into premises, in order. *)
Ltac xpull := apply pull_start; pull_all.

(** * Cancelling on the right *)

Local Lemma pick_only P : P ==> P \* \[].
Proof. intros h. apply hstar_hempty_r. Qed.

Local Lemma pick_first P rest : P \* rest ==> P \* rest.
Proof. done. Qed.

Local Lemma pick_last P first : first \* P ==> P \* first.
Proof. intros h. apply hstar_comm. Qed.

Local Lemma pick_later P first others rest :
  others ==> P \* rest → first \* others ==> P \* first \* rest.
Proof. intros Hpick h Hh. apply hstar_comm_assoc. revert h Hh. by apply himpl_frame_r. Qed.

(** Solves [L ==> P \* ?rest], where [P] is one of the conjuncts that [xpull] left in [L]. *)
Ltac xpick :=
  first [ simple apply pick_first | simple apply pick_last | simple apply pick_only
        | simple eapply pick_later; xpick ].

Local Definition pushing (L todo kept : hprop) : Prop := L ==> todo \* kept.

Section pushing.
  Context (L todo kept : hprop).

  Local Lemma push_start : pushing L (todo \* \[]) \[] → L ==> todo.
  Proof. unfold pushing. by rewrite !hstar_hempty_r. Qed.

  Local Lemma push_star P Q : pushing L (P \* Q \* todo) kept → pushing L ((P \* Q) \* todo) kept.
  Proof.
    intros Hrest. eapply himpl_trans, himpl_frame_l; [exact Hrest|]. intros h. apply hstar_assoc.
  Qed.

  Local Lemma push_empty : pushing L todo kept → pushing L (\[] \* todo) kept.
  Proof. intros Hrest h ?%Hrest. by apply hstar_assoc, hstar_hempty_l. Qed.

  Local Lemma push_pure (P : Prop) : P → pushing L todo kept → pushing L (\[P] \* todo) kept.
  Proof. intros ? Hrest h ?%Hrest. by apply hstar_assoc, hstar_hpure_l. Qed.

  Local Lemma push_exists {A} (P : A → hprop) x :
    pushing L (P x \* todo) kept → pushing L (hexists P \* todo) kept.
  Proof. intros Hrest h ?%Hrest%hstar_assoc. apply hstar_assoc, hstar_hexists. by exists x. Qed.

  Local Lemma push_cancel P rest :
    L ==> P \* rest → pushing rest todo kept → pushing L (P \* todo) kept.
  Proof. intros Hpick Hrest h Hh%Hpick. apply hstar_assoc. revert h Hh. by apply himpl_frame_r. Qed.

  Local Lemma push_cell l v w rest :
    L ==> l ~~> v \* rest → v = w → pushing rest todo kept → pushing L (l ~~> w \* todo) kept.
  Proof. intros ? <-. by apply push_cancel. Qed.

  Local Lemma push_other P : pushing L todo (P \* kept) → pushing L (P \* todo) kept.
  Proof. intros Hrest h ?%Hrest. by apply hstar_assoc, hstar_comm_assoc. Qed.

  Local Lemma push_turn P : pushing L kept P → pushing L \[] (P \* kept).
  Proof. intros Hrest h ?%Hrest. by apply hstar_hempty_l, hstar_comm. Qed.

  Local Lemma push_end : L ==> kept → pushing L \[] kept.
  Proof. intros Hrest h ?%Hrest. by apply hstar_hempty_l. Qed.
End pushing.

Local Ltac push_all :=
  lazymatch goal with
  | |- pushing _ (?P \* _) _ =>
      lazymatch P with
      | _ \* _ => apply push_star; push_all
      | \[] => apply push_empty; push_all
      | \[_] => apply push_pure; [try reflexivity|push_all]
      | \Top => apply push_other; push_all
      | hexists _ => eapply push_exists; cbv beta; push_all
      | ?l ~~> _ =>
          (* A cell whose address is still unknown would match any cell. *)
          tryif is_evar l then apply push_other; push_all else
          first [eapply push_cell; [xpick|try reflexivity|push_all] | apply push_other; push_all]
      | _ =>
          tryif is_evar P then apply push_other; push_all else
          first [eapply push_cancel; [xpick|push_all] | apply push_other; push_all]
      end
  | |- pushing _ \[] \[] => apply push_end
  | |- _ =>
      apply push_turn; repeat lazymatch goal with |- pushing _ (_ \* _) _ => apply push_other end;
      apply push_end
  end.

Local Lemma drop_top L R : L ==> R → L ==> \Top \* R.
Proof. intros Hrest h ?%Hrest. by apply hstar_comm, extension_intro. Qed.

Local Ltac only_tops :=
  lazymatch goal with
  | |- _ ==> \Top => apply himpl_htop_r
  | |- _ ==> \Top \* _ => apply drop_top; only_tops
  end.

(** Pulls, picks witnesses by unification, and cancels what both sides have.
    It leaves the pure facts that [reflexivity] does not prove, and then what
    remains of the entailment.  [\Top] on the right takes any cells left over. *)
Ltac xsimpl :=
  xpull; intros; apply push_start; push_all;
  try lazymatch goal with
  | |- ?L ==> ?L => exact (himpl_refl L)
  | |- ?L ==> ?R => tryif is_evar R then exact (himpl_refl L) else only_tops
  end.
