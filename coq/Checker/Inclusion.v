(** A computable test that some definitions are among others. *)
From Heapbridge Require Export Spec.Structures.
From Heapbridge Require Import Prover.Equality.

Local Fixpoint assertion_eqb (a b : assertion) : bool :=
  match a, b with
  | Pure p, Pure q => term_eqb p q
  | PointsTo l t, PointsTo k u => term_eqb l k && term_eqb t u
  | Star a1 a2, Star b1 b2 => assertion_eqb a1 b1 && assertion_eqb a2 b2
  | Assertions.Exists s x a, Assertions.Exists r y b =>
      sort_eqb s r && (x =? y)%N && assertion_eqb a b
  | Branch t a1 a2, Branch u b1 b2 => term_eqb t u && assertion_eqb a1 b1 && assertion_eqb a2 b2
  | Apply f ts, Apply g us => String.eqb f g && list_eqb term_eqb ts us
  | _, _ => false
  end.

Local Fixpoint stmt_eqb (a b : stmt) : bool :=
  match a, b with
  | Skip, Skip | Break, Break | Continue, Continue | Raise, Raise | Unsupported, Unsupported => true
  | Assign x t, Assign y u | Read x t, Read y u | Alloc x t, Alloc y u => (x =? y)%N && term_eqb t u
  | Write l t, Write k u => term_eqb l k && term_eqb t u
  | Free t, Free u | Return t, Return u => term_eqb t u
  | Seq a1 a2, Seq b1 b2 => stmt_eqb a1 b1 && stmt_eqb a2 b2
  | If t a1 a2, If u b1 b2 => term_eqb t u && stmt_eqb a1 b1 && stmt_eqb a2 b2
  | Loop a, Loop b => stmt_eqb a b
  | Call x f ts, Call y g us => (x =? y)%N && String.eqb f g && list_eqb term_eqb ts us
  | _, _ => false
  end.

Local Lemma terms_eqb_eq ts us : list_eqb term_eqb ts us = true → ts = us.
Proof. apply list_eqb_eq, Forall_true, term_eqb_eq. Qed.

Local Ltac same_parts :=
  repeat match goal with H : _ && _ = true |- _ => apply andb_prop in H as [??] end;
  f_equal; auto using term_eqb_eq, terms_eqb_eq, sort_eqb_eq;
    by apply N.eqb_eq || apply String.eqb_eq.

Local Lemma assertion_eqb_eq a : ∀ b, assertion_eqb a b = true → a = b.
Proof.
  induction a; intros [] H; try exact (False_ind _ (diff_false_true H)); simpl in H; same_parts.
Qed.

Local Lemma stmt_eqb_eq a : ∀ b, stmt_eqb a b = true → a = b.
Proof.
  induction a; intros [] H; try exact (False_ind _ (diff_false_true H)); simpl in H; same_parts.
Qed.

Local Definition table_within {A} (same : A → A → bool) (small large : list (string * A)) : bool :=
  forallb (λ entry, from_option (same entry.2) false (named entry.1 large)) small.

Local Lemma table_within_sound {A} (same : A → A → bool) small large :
  (∀ a b, same a b = true → a = b) → table_within same small large = true →
  ∀ name a, named name small = Some a → named name large = Some a.
Proof.
  intros Hsame Hwithin name a. induction small as [|[key b] small IH]; [done|].
  apply andb_prop in Hwithin as [Hkey ?]. simpl in *.
  destruct (String.eqb_spec name key) as [->|]; [intros [= ->]|by auto].
  destruct (named key large); [|done]. by rewrite (Hsame _ _ Hkey).
Qed.

Definition included (D W : definitions) : bool :=
  table_within assertion_eqb (predicate_table D) (predicate_table W) &&
  table_within stmt_eqb (procedure_table D) (procedure_table W).

Lemma included_sound D E W : included D E = true → includes E W → includes D W.
Proof.
  intros [Hpredicates Hprocedures]%andb_prop [H1 H2]. split; intros name a ?.
  - by eapply H1, (table_within_sound _ _ _ assertion_eqb_eq).
  - by eapply H2, (table_within_sound _ _ _ stmt_eqb_eq).
Qed.
