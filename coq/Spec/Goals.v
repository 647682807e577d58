(** The sequents to which the obligations of a model reduce.

    [bridge/ir/goals.py] builds the same terms, node for node, so that the
    evidence found there fits here. *)
From Heapbridge Require Export Spec.Models.

Fixpoint variables (first : var) (ts : list ty) : list term :=
  match ts with [] => [] | t :: ts => Var (sort_of_type t) first :: variables (N.succ first) ts end.

Definition typing (ts : list ty) (xs : list term) : list term :=
  zip_with (λ t x, App (OIs t) [x]) ts xs.

Definition validity (M : model) (s : list term) : list term :=
  typing (fields M) s ++ [instantiate s (invariant M)].

Definition invariant_goal (M : model) (m : method) : sequent :=
  let s := variables 0 (fields M) in
  let args := variables (N.of_nat (length s)) (parameters m) in
  let at_call := instantiate (s ++ args) in
  Sequent (validity M s ++ typing (parameters m) args ++ [at_call (succeeds m)])
    (conjunction (validity M (map at_call (updates m)) ++
                  [App (OIs (returns m)) [at_call (result m)]])).

Section pair.
  Context (r : reordering) (M : model) (m n : method).

  Let s := variables 0 (fields M).
  Let a := variables (N.of_nat (length s)) (parameters m).
  Let b := variables (N.of_nat (length s + length a)) (parameters n).

  (** Both orders run symbolically. *)
  Definition raw_condition : term :=
    let m_first := instantiate (s ++ a) in
    let n_first := instantiate (s ++ b) in
    let n_second := instantiate (map m_first (updates m) ++ b) in
    let m_second := instantiate (map n_first (updates n) ++ a) in
    let forward := conjunction [m_first (succeeds m); n_second (succeeds n)] in
    let backward := conjunction [n_first (succeeds n); m_second (succeeds m)] in
    let same := conjunction (zip_with equation
      (m_first (result m) :: n_second (result n) :: map n_second (updates n))
      (m_second (result m) :: n_first (result n) :: map m_second (updates m))) in
    match r with
    | Commute => conjunction [forward; backward; same]
    | Agree => App (OIte SBool) [forward; conjunction [backward; same]; negation backward]
    | LeftMover => implication backward (conjunction [forward; same])
    | RightMover => implication forward (conjunction [backward; same])
    end.

  Definition pair_hypotheses : list term :=
    validity M s ++ typing (parameters m) a ++ typing (parameters n) b.

  Definition sufficiency_goal (c : term) : sequent :=
    Sequent (pair_hypotheses ++ [c]) raw_condition.

  Definition necessity_goal (c : term) : sequent :=
    Sequent (pair_hypotheses ++ [raw_condition]) c.
End pair.
