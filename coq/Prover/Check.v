(** A decision procedure for ground sequents, to be run by [vm_compute].

    It knows booleans, congruence and linear integer arithmetic.  Every other
    operator is uninterpreted: what matters about those comes as facts in the
    evidence.  An unverified search finds a refutation of the negated sequent,
    and only the replay of that refutation is proved sound. *)

(* Nothing is exported: each import of std++ through another module costs a client 60 ms. *)
From Heapbridge Require Import Prover.Search.Learning.

Local Definition unit_lemmas (assumed : list id) : trie clause :=
  foldr (λ x, store x [Yes x]) Tip assumed.

Local Definition extend_all (G : graph) (news : list addition) : graph :=
  fold_left (λ G new, (extend G new).1) news G.

Local Definition contradictory (ps : list term) : bool :=
  let (G, ns) := add_terms (add_terms empty_graph truth_values).1 ps in
  let assumed := map number ns in
  match search G assumed with
  | Some (news, r) => refutes (extend_all G news) (unit_lemmas assumed) Tip r
  | None => false
  end.

Local Definition chosen (hs : list term) (positions : list N) : list term :=
  omap (λ i, nth_error hs (N.to_nat i)) positions.

Definition check (s : sequent) (ev : evidence) : bool :=
  contradictory
    (negation (conclusion s) :: chosen (hypotheses s) (used ev) ++ map formula (facts ev)).

Fixpoint check_all (ss : list sequent) (evs : list evidence) : bool :=
  match ss, evs with
  | [], [] => true
  | s :: ss, ev :: evs => check s ev &&& check_all ss evs
  | _, _ => false
  end.

(** * Soundness *)

Local Lemma extend_all_grows e news :
  ∀ G, well_built e G → grows e G (extend_all G news) (λ _, True).
Proof.
  induction news as [|new news IH]; intros G HG; [by split|].
  destruct (extend_grows e G new HG) as [[HG2 Hrest]%IH Hfirst].
  split; [done|]. by intros V [?%Hfirst _]%Hrest.
Qed.

Local Lemma contradictory_sound e ps :
  contradictory ps = true → ¬ Forall (λ p, truth e p = true) ps.
Proof.
  unfold contradictory. destruct (add_terms_grows e _ truth_values (empty_well_built e)) as [HG0 _].
  apply (add_terms_grows e _ ps) in HG0 as [HG Hnodes]. destruct (add_terms _ ps) as [G ns].
  destruct (search _ _) as [[news r]|]; [|done]. intros Hrefutes Hps.
  apply (extend_all_grows e news) in HG as [HG' Hold]. simpl in *.
  pose proof (valuation_agrees e (extend_all G news)) as HV. revert Hrefutes.
  apply (refutes_sound _ e _ (nodes_described e _ HG' _ HV)); [|done].
  apply Hold in HV as [[_ Hstand]%Hnodes _]. clear Hnodes.
  induction Hstand as [|n p ns ps [_ Hn] _ IH]; [done|]. apply Forall_cons_1 in Hps as [Hp Hps].
  apply all_entries_store; [|by apply IH]. unfold truth in Hp. simpl. by rewrite Hn, Hp.
Qed.

Theorem check_sound s ev : check s ev = true → valid s.
Proof.
  intros Hcheck e Hhypotheses. destruct (truth e (conclusion s)) eqn:Hconclusion; [done|].
  destruct (contradictory_sound e _ Hcheck). constructor; [|apply Forall_app_2].
  - change (negb (truth e (conclusion s)) = true). by rewrite Hconclusion.
  - clear Hcheck. induction (used ev) as [|i positions IH]; simpl; [done|].
    destruct (nth_error _ _) as [p|] eqn:Hp; [|done]. constructor; [|done].
    by apply (proj1 (List.Forall_forall _ _) Hhypotheses), nth_error_In with (N.to_nat i).
  - clear Hcheck. induction (facts ev); constructor; [apply formula_true|done].
Qed.

Theorem check_all_sound ss : ∀ evs, check_all ss evs = true → Forall valid ss.
Proof.
  induction ss as [|s ss IH]; intros [|ev evs]; try discriminate; [done|].
  intros [?%check_sound ?%IH]%lazy_and_true. by constructor.
Qed.

(** * Lemmas

    A sequent that the check accepts, as a fact for another check.  Several small searches are much
    quicker than one that has all their facts to choose from. *)

Local Definition checked_formula (s : sequent) (ev : evidence) : term :=
  if check s ev then negation (conjunction (negation (conclusion s) :: hypotheses s))
  else Const (VBool true).

Local Lemma checked_formula_true s ev e : truth e (checked_formula s ev) = true.
Proof.
  unfold checked_formula. destruct (check s ev) eqn:Hcheck; [|done].
  change (negb (truth e (conjunction (negation (conclusion s) :: hypotheses s))) = true).
  apply negb_true_iff, not_true_is_false.
  rewrite truth_conjunction. intros [Hdenial Hall]%andb_true_iff.
  change (negb (truth e (conclusion s)) = true) in Hdenial.
  rewrite (check_sound s ev Hcheck e) in Hdenial; [done|].
  by apply List.Forall_forall, forallb_forall.
Qed.

Definition checked_fact (s : sequent) (ev : evidence) : fact :=
  Fact (checked_formula s ev) (checked_formula_true s ev).
