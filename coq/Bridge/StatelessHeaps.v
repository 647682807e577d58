(** Conditions that need no state, on the heap.  [safe_on_heap] is what is stated. *)
From Heapbridge Require Export Bridge.Heaps Bridge.StatelessModels.
From Heapbridge Require Import Theory.Compound.

(** On a heap in purview, the calls may be reordered if the condition holds of
    their argument cells.  One [ByResults] also reads the two result cells, in a
    heap that the first call and then the second lead to. *)
Definition safe_on_heap (k : knowledge) (r : reordering) (S : structure)
    (m : method) (p : string) (n : method) (q : string) (c : term) : Prop :=
  ∀ roots c1 c2 s a old_a b old_b h, length roots = root_count S →
    let A := joint S m n roots c1 c2 in
    let f := heap_call S p roots c1 in
    let g := heap_call S q roots c2 in
    A (s, (a, old_a), (b, old_b)) h →
    match k with
    | ByArguments => truth (env_of (a ++ b)) c = true
    | ByResults => ∃ h' s' ra rb, (f ⨾ g) h h' ∧ A (s', (a, ra), (b, rb)) h' ∧
        truth (env_of (a ++ b ++ [ra; rb])) c = true
    end →
    reorder_at r (induced A) f g h.

Theorem safe_by_model k r S m p n q c :
  unambiguous S → sound_on_heap S m p → sound_on_heap S n q →
  safe_condition k r (abstract S) m n c → safe_on_heap k r S m p n q c.
Proof.
  intros Hunambiguous Hm Hn Hc roots c1 c2 s a old_a b old_b h Hroots A f g Hh Htold.
  destruct (joint_valid _ _ _ _ _ _ _ _ _ _ _ _ Hh) as (Hs & Ha & Hb).
  eapply reorder_on_both_levels; [done..|]. specialize (Hc s a b Hs Ha Hb). destruct k.
  - by apply (Hc (a ++ b)).
  - destruct Htold as (h' & s' & ra & rb & Hrun & Hh' & Htruth).
    apply (Hc (a ++ b ++ [ra; rb])); [|done]. simpl.
    by rewrite (results_on_both_levels S m p n q Hunambiguous Hm Hn roots c1 c2 Hroots
      s a old_a b old_b h Hh h' s' ra rb Hrun Hh').
Qed.
