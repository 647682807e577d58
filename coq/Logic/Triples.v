(** A program logic for proofs written by hand, in the style of Separation
    Logic Foundations.

    Triples are total: every run ends and touches only live cells.  A
    postcondition reads the [outcome], which holds the locals.  The rules for
    cells have small footprints; [Logic/Tactics.v] frames them. *)
From Heapbridge Require Export Lang.Execution Logic.Predicates Spec.Structures.

Definition wp (table : procedures) (s : stmt) (e : env) (Q : outcome → hprop) : hprop :=
  λ h, exec table s e h Q.

Notation triple table s e P Q := (P ==> wp table s e Q).

Section rules.
  Context (table : procedures).
  Implicit Types (P F : hprop) (Q : outcome → hprop).

  (** * Structural rules

      A triple is an entailment, so [himpl_hstar_hpure_l] and [himpl_hexists_l] apply to it. *)

  Lemma triple_conseq s e P P' Q Q' :
    triple table s e P' Q' → P ==> P' → (∀ o, Q' o ==> Q o) → triple table s e P Q.
  Proof. intros Hs HP HQ h ?%HP%Hs. by eapply exec_mono. Qed.

  Lemma triple_frame s e P Q F : triple table s e P Q → triple table s e (P \* F) (λ o, Q o \* F).
  Proof.
    intros Hs h (h1 & h2 & Hexec%Hs & ? & Hapart & ->).
    apply (exec_mono _ _ _ _ _ _ (exec_frame _ _ _ _ _ _ Hexec Hapart)).
    intros o ? (k & ? & ? & ->). by apply hstar_intro.
  Qed.

  Lemma triple_conseq_frame s e P P' Q Q' F :
    triple table s e P' Q' → P ==> P' \* F → (∀ o, Q' o \* F ==> Q o) → triple table s e P Q.
  Proof. intros Hs. by apply triple_conseq, triple_frame. Qed.

  (** * Statements without parts *)

  (** [Skip], [Assign], [Break], [Continue], [Return] and [Raise]. *)
  Lemma triple_immediate s e o P Q : immediate e s = Some o → P ==> Q o → triple table s e P Q.
  Proof. intros ? HQ h ?%HQ. by eapply exec_immediate. Qed.

  Lemma triple_null s a e P Q :
    accessed s = Some a → address_of e a = None → P ==> Q Failed → triple table s e P Q.
  Proof. intros ?? HQ h ?%HQ. by eapply exec_null. Qed.

  Lemma triple_read x a e l v : address_of e a = Some l →
    triple table (Read x a) e (l ~~> v) (λ o, \[o = Normal (assign x (DVal v) e)] \* l ~~> v).
  Proof. intros ? h ->. eapply exec_read; [done|apply lookup_singleton|by apply hstar_hpure_l]. Qed.

  Lemma triple_write a t e l v : address_of e a = Some l →
    triple table (Write a t) e (l ~~> v) (λ o, \[o = Normal e] \* l ~~> value_of e t).
  Proof.
    intros ? h ->. eapply exec_write; [done|by rewrite lookup_singleton|].
    apply hstar_hpure_l. split; [done|apply insert_singleton].
  Qed.

  Lemma triple_alloc x t e :
    triple table (Alloc x t) e \[]
      (λ o, \exists l, \[o = Normal (assign x (DVal (VLoc l)) e)] \* l ~~> value_of e t).
  Proof. intros h ->. apply exec_alloc. intros l _. exists l. by apply hstar_hpure_l. Qed.

  Lemma triple_free a e l v : address_of e a = Some l →
    triple table (Free a) e (l ~~> v) (λ o, \[o = Normal e]).
  Proof.
    intros ? h ->. eapply exec_free; [done|by rewrite lookup_singleton|].
    split; [apply delete_singleton|done].
  Qed.

  (** * Control *)

  Definition and_then (s : stmt) Q (o : outcome) : hprop :=
    match o with Normal e => wp table s e Q | _ => Q o end.

  Lemma triple_seq s1 s2 e P Q :
    triple table s1 e P (and_then s2 Q) → triple table (Seq s1 s2) e P Q.
  Proof.
    intros Hs h Hexec%Hs. eapply exec_seq; [exact Hexec|done|].
    intros [e'| | | |] k ? Hother; [by destruct (Hother e')|done..].
  Qed.

  Lemma triple_if t s1 s2 e P Q :
    (truth e t = true → triple table s1 e P Q) → (truth e t = false → triple table s2 e P Q) →
    triple table (If t s1 s2) e P Q.
  Proof.
    intros Hyes Hno h ?. apply exec_if. destruct (truth e t); [by apply Hyes|by apply Hno].
  Qed.

  Definition after_round (again : env → hprop) Q (o : outcome) : hprop :=
    match after_body o with inl e => again e | inr o => Q o end.

  (** One round.  With an induction in Coq, this proves a loop without an invariant. *)
  Lemma triple_loop_unroll body e P Q :
    triple table body e P (after_round (λ e, wp table (Loop body) e Q) Q) →
    triple table (Loop body) e P Q.
  Proof.
    intros Hbody h Hexec%Hbody.
    eapply exec_loop;
      [exact Hexec|unfold after_round; intros ??? Hnext Ho; by rewrite Ho in Hnext..].
  Qed.

  Lemma triple_loop {A} (R : relation A) (I : A → env → hprop) body Q : well_founded R →
    (∀ x e, triple table body e (I x e) (after_round (λ e, \exists y, \[R y x] \* I y e) Q)) →
    ∀ x e, triple table (Loop body) e (I x e) Q.
  Proof.
    intros Hwf Hbody x. induction (Hwf x) as [x _ IH]. intros e.
    eapply triple_loop_unroll, triple_conseq; [apply Hbody|done|]. intros o. unfold after_round.
    destruct (after_body o); [|done]. apply himpl_hexists_l. intros y. apply himpl_hstar_hpure_l.
    auto.
  Qed.

  (** A recursive procedure is proved by an induction in Coq, around this rule. *)
  Lemma triple_call x name args body e P Q : named name table = Some body →
    triple table body (env_of (map (eval e) args)) P (λ o, Q (after_call e x o)) →
    triple table (Call x name args) e P Q.
  Proof. intros ? Hbody h ?%Hbody. by eapply exec_call. Qed.
End rules.

(** * Unfolding predicates *)

Definition carrier (s : sort) : Type :=
  match s with
  | SVal => val | SInt => Z | SBool => bool
  | SList => list val | SSet => gset val | SMap => gmap val val
  end.

Definition embed (s : sort) : carrier s → data :=
  match s with
  | SVal => DVal | SInt => λ z, DInt z | SBool => λ b, DBool b
  | SList => DList | SSet => DSet | SMap => DMap
  end.

Definition stored_at (address v : val) : hprop :=
  match address with VLoc l => l ~~> v | _ => \[False] end.

(** [denote], with each existential at the Coq type of its sort. *)
Fixpoint unfolded (table : predicates) (e : env) (a : assertion) : hprop :=
  match a with
  | PointsTo a t => stored_at (value_of e a) (value_of e t)
  | Star a b => unfolded table e a \* unfolded table e b
  | Assertions.Exists s x a => \exists v : carrier s, unfolded table (assign x (embed s v) e) a
  | Branch t a b => if truth e t then unfolded table e a else unfolded table e b
  | _ => denote (holds table) e a
  end.

Lemma denote_unfolded table a : ∀ e, denote (holds table) e a <==> unfolded table e a.
Proof.
  induction a as [| |a IHa b IHb|s x a IH|t a IHa b IHb|]; intros e; simpl; try done.
  - unfold value_of. split.
    + by intros [l [-> ?]%hstar_hpure_l].
    + destruct (eval e address) as [[| | |l| |]| | |]; try (by intros [_ []]). exists l.
      by apply hstar_hpure_l.
  - by apply hstar_proper.
  - split.
    + intros [d Hd%IH]. destruct s; by eexists.
    + intros [v Hv%IH]. exists (embed s v). by destruct s.
  - by destruct (truth e t).
Qed.

Lemma holds_included {D W} (HW : includes D W) name body args :
  named name (predicate_table D) = Some body →
  holds (predicate_table W) name args <==> unfolded (predicate_table W) (env_of args) body.
Proof. intros Hbody%HW. by rewrite <-denote_unfolded, holds_unfold. Qed.

(** * From a triple to an obligation *)

Definition acts_as (W : definitions) (S : structure) (roots : list loc)
    (expected : option (list data * data)) (o : outcome) : hprop :=
  match expected with
  | Some (s, r) => \[DVal <$> returned o = Some r] \* represents W S roots s \* \Top
  | None => \[returned o = None] \* \Top
  end.

Theorem implements_by_triple S m procedure body :
  named procedure (procedure_table (defined S)) = Some body →
  (∀ W roots s args, includes (defined S) W → length roots = root_count S →
     valid_state (abstract S) s = true → typed (parameters m) args = true →
     triple (procedure_table W) body (env_of (addresses roots ++ args))
       (represents W S roots s) (acts_as W S roots (step m s args))) →
  implements S m procedure.
Proof.
  intros Hbody Htriple W roots s args h HW ??? Hh. exists body. split; [by apply HW|].
  eapply exec_mono; [by apply Htriple|]. intros o k. unfold acts_as.
  destruct (step m s args) as [[??]|]; by intros [??]%hstar_hpure_l.
Qed.
