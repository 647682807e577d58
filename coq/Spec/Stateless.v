(** Conditions that need no state, and what it means for one to be the weakest.

    Such a condition reads the first call's arguments and then the second's.
    One [ByResults] goes on to read the two results. *)
From Heapbridge Require Export Spec.Models.

Inductive knowledge := ByArguments | ByResults.

(** What the condition is told of two calls in state [s].  There are results
    only if the first call and then the second succeed. *)
Definition told (k : knowledge) (m n : method) (s a b : list data) : option (list data) :=
  match k with
  | ByArguments => Some (a ++ b)
  | ByResults => '(_, ra, rb) ← in_order m n s a b; Some (a ++ b ++ [ra; rb])
  end.

(** Where the condition holds, the calls may be reordered, whatever the state. *)
Definition safe_condition (k : knowledge) (r : reordering) (M : model) (m n : method)
    (c : term) : Prop :=
  on_valid_calls M m n (λ s a b, ∀ ds, told k m n s a b = Some ds →
    truth (env_of ds) c = true → related r (in_order m n s a b) (swapped m n s a b)).

(** Where it does not hold, some valid state tells it the same, and there the
    calls may not be reordered.  So no safe condition holds anywhere else. *)
Definition weakest_condition (k : knowledge) (r : reordering) (M : model) (m n : method)
    (c : term) : Prop :=
  on_valid_calls M m n (λ s a b, ∀ ds, told k m n s a b = Some ds →
    truth (env_of ds) c = false →
    ∃ s', valid_state M s' = true ∧ told k m n s' a b = Some ds ∧
      ¬ related r (in_order m n s' a b) (swapped m n s' a b)).

Theorem weakest_is_implied k r M m n c other :
  weakest_condition k r M m n c → safe_condition k r M m n other →
  on_valid_calls M m n (λ s a b, ∀ ds, told k m n s a b = Some ds →
    truth (env_of ds) other = true → truth (env_of ds) c = true).
Proof.
  intros Hweakest Hsafe s a b Hs Ha Hb ds Htold Hother.
  destruct (truth (env_of ds) c) eqn:Hc; [done|].
  destruct (Hweakest s a b Hs Ha Hb ds Htold Hc) as (s' & Hs' & Htold' & []).
  exact (Hsafe s' a b Hs' Ha Hb ds Htold' Hother).
Qed.
