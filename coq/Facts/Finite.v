(** A formula over a few values holds if it evaluates to true on each.

    A domain is written as a term: [lo < hi] for the integers from [lo] up to
    [hi], or else a tuple of closed terms. *)
From Heapbridge Require Import Facts.Laws.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

Fixpoint parts_of (row : term) : list term :=
  match row with App OCons [item; rest] => item :: parts_of rest | _ => [] end.

Definition range_of (domain : term) : option (Z * Z) :=
  match domain with App OLt [lo; hi] => Some (number_of lo, number_of hi) | _ => None end.

Definition cases (domain : term) : list data :=
  match range_of domain with
  | Some (lo, hi) => (λ z, DInt z) <$> seqZ lo (hi - lo)
  | None => (λ item, eval (env_of []) (instantiate [] item)) <$> parts_of domain
  end.

Definition among (x domain : term) : term :=
  match range_of domain with
  | Some (lo, hi) => (x = T.cast SInt x ∧ T.int lo ≤ x ∧ x < T.int hi)%term
  | None => foldr (λ item, T.or (T.eq x (instantiate [] item))) T.false (parts_of domain)
  end.

Fixpoint all_among (xs domains : list term) : term :=
  match xs, domains with
  | [], [] => T.true
  | x :: xs, domain :: domains => T.and (among x domain) (all_among xs domains)
  | _, _ => T.false
  end.

Fixpoint in_all_cases (domains : list (list data)) (test : list data → bool) : bool :=
  match domains with
  | [] => test []
  | values :: domains => forallb (λ v, in_all_cases domains (λ vs, test (v :: vs))) values
  end.

Local Lemma among_cases e x domain : truth e (among x domain) = true → eval e x ∈ cases domain.
Proof.
  unfold among, cases. destruct (range_of domain) as [[lo hi]|].
  - intros [Hint%bool_decide_eq_true [Hlo%Z.leb_le Hhi%Z.ltb_lt]%andb_true_iff]%andb_true_iff.
    apply elem_of_list_fmap. exists (as_int (eval e x)). split; [exact Hint|].
    apply elem_of_seqZ. change (lo ≤ as_int (eval e x)) in Hlo.
    change (as_int (eval e x) < hi) in Hhi. lia.
  - induction (parts_of domain) as [|item rest IH]; [done|]. rewrite fmap_cons, elem_of_cons.
    intros [Hsame%bool_decide_eq_true|?]%orb_true_iff; [left|right; by apply IH].
    change (eval e x = eval e (instantiate [] item)) in Hsame. by rewrite Hsame, !eval_instantiate.
Qed.

Local Lemma in_all_cases_sound e xs : ∀ domains test,
  in_all_cases (map cases domains) test = true → truth e (all_among xs domains) = true →
  test (map (eval e) xs) = true.
Proof.
  induction xs as [|x xs IH]; intros [|domain domains] test Hall; try done.
  intros [Hx%among_cases%elem_of_list_In Hrest]%andb_true_iff.
  apply (IH domains (λ vs, test (eval e x :: vs))); [|exact Hrest].
  exact (proj1 (forallb_forall _ _) Hall _ Hx).
Qed.

(** [p] reads the items of the tuple [x] as its variables, and [y] has their domains. *)
Definition if_in_all_cases (p x y : term) : term :=
  if in_all_cases (map cases (parts_of y)) (λ values, truth (env_of values) p)
  then implication (all_among (parts_of x) (parts_of y)) (instantiate (parts_of x) p)
  else T.true.

Program Definition by_cases (p x y : term) : fact :=
  Law (if_in_all_cases p x y).
Next Obligation.
  intros p x y e. unfold if_in_all_cases. destruct (in_all_cases _ _) eqn:Hall; [|done].
  set (premise := all_among _ _).
  change (negb (truth e premise) || truth e (instantiate (parts_of x) p) = true).
  destruct (truth e premise) eqn:Hamong; [|done]. unfold truth at 1. rewrite eval_instantiate.
  exact (in_all_cases_sound e _ _ _ Hall Hamong).
Qed.
