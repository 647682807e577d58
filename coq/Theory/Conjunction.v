(** The conjunction of two abstractions, and of two abstract programs. *)
From Heapbridge Require Export Theory.Commutativity.

(** * Abstractions *)

Definition conjoin {X Y} (A : projection X) (B : projection Y) : projection (X * Y) :=
  λ p, A p.1 \* B p.2.
Infix "∗" := conjoin (at level 40, left associativity) : hprop_scope.

Section conjunction.
  Context {X Y} (A : projection X) (B : projection Y).

  Lemma conjoin_local : local B → local (A ∗ B).
  Proof.
    intros HB p h h' Hh' (h1 & h2 & ? & ? & ? & ->). apply map_disjoint_union_l in Hh' as [??].
    exists h1, (h2 ∪ h'). split_and!; [done|auto|by apply map_disjoint_union_r|].
    by rewrite (assoc_L (∪)).
  Qed.

  Context `{!Abstraction A, !Abstraction B}.

  Lemma conjoin_parts x y h : (A ∗ B) (x, y) h → A x h ∧ B y h.
  Proof.
    intros (h1 & h2 & ? & ? & ? & ->). split; [by apply projection_local|].
    rewrite map_union_comm by done. by apply projection_local.
  Qed.

  Lemma conjoin_well_defined : well_defined (A ∗ B).
  Proof.
    intros [x y] [x' y'] h [??]%conjoin_parts [??]%conjoin_parts.
    f_equal; by eapply projection_unique.
  Qed.

  Global Instance conjoin_abstraction : Abstraction (A ∗ B).
  Proof. split; [apply conjoin_well_defined|apply conjoin_local, projection_local]. Qed.
End conjunction.

Lemma conjoin_alike {X Y} (A : projection X) (B : projection Y) h k :
  alike (induced (A ∗ B)) h k ↔
  ∃ ha hb ka kb, ha ##ₘ hb ∧ h = ha ∪ hb ∧ ka ##ₘ kb ∧ k = ka ∪ kb ∧
    alike (induced A) ha ka ∧ alike (induced B) hb kb.
Proof.
  split.
  - intros ([x y] & (ha & hb & ? & ? & ? & ?) & (ka & kb & ? & ? & ? & ?)).
    exists ha, hb, ka, kb. split_and!; [done..|by exists x|by exists y].
  - intros (ha & hb & ka & kb & ? & ? & ? & ? & (x & ? & ?) & (y & ? & ?)).
    exists (x, y). split; [by exists ha, hb|by exists ka, kb].
Qed.

Lemma conjoin_unsatisfiable l V W h : ¬ purview (Addr l V ∗ Addr l W) h.
Proof.
  intros (p & h1 & h2 & [_ H1]%Addr_lookup & [_ H2]%Addr_lookup & Hdisjoint & _).
  by rewrite (map_disjoint_Some_l _ _ _ _ Hdisjoint H1) in H2.
Qed.

(** * Abstract programs *)

(** The printed last case joins elements of two lattices.  Here it joins their
    tags, where a value counts as [Check]. *)
Definition conjoin_outcomes {X Y} (d : domain X) (u : domain Y) : domain (X * Y) :=
  match d, u with
  | Bottom, _ | _, Bottom => Bottom
  | Value x, Value y => Value (x, y)
  | Value _, Check | Check, (Value _ | Check) => Check
  | Cross, Cross => Cross
  | _, _ => Top
  end.

Definition conjoin_programs {X Y} (m : abstract_program X) (n : abstract_program Y) :
  abstract_program (X * Y) := λ p, conjoin_outcomes (m p.1) (n p.2).
Infix "⊛" := conjoin_programs (at level 40, left associativity) : hprop_scope.

Definition identity {X} : abstract_program X := Value.

Lemma compound_abstract_commutativity {X Y} Q R (m n : abstract_program X)
  (m' n' : abstract_program Y) :
  commute_abstractly Q m n → commute_abstractly R m' n' →
  commute_abstractly (λ p, Q p.1 ∧ R p.2) (m ⊛ m') (n ⊛ n').
Proof.
  intros Hleft Hright [a b] [(x & Hmn & Hnm)%Hleft (y & Hmn' & Hnm')%Hright]. exists (x, y).
  unfold conjoin_programs. simpl in *. split.
  - destruct (m a), (m' b); try done. simpl in *. by rewrite Hmn, Hmn'.
  - destruct (n a), (n' b); try done. simpl in *. by rewrite Hnm, Hnm'.
Qed.
