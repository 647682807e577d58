(** Tactics that run a procedure in a proof written by hand.

    [ximplements] opens an obligation, [xunfold] a predicate, and [xstep] runs a
    statement.  [xsimpl] closes what is left.  The tactics look up names through
    a hypothesis [includes (defined S) W]. *)
From Heapbridge Require Export Logic.Simplification Logic.Triples.

(** * Evaluating terms *)

Global Arguments N.to_nat !_ /. (* Newer versions of std++ forbid [cbn] to unfold it. *)
Global Arguments as_int : simpl nomatch.
Global Arguments as_bool : simpl nomatch.
Global Arguments truth _ _ /.
Global Arguments value_of _ _ /.
Global Arguments address_of _ _ /.
Global Arguments env_of _ _ /.
Global Arguments assign _ _ _ _ /.
Global Arguments argument _ _ /.
Global Arguments stored_at !_ _ /.
Global Arguments and_then _ _ _ !_ /.
Global Arguments after_round _ _ !_ /.
Global Arguments after_call _ _ !_ /.

(** Evaluates the terms in the goal, with any hypotheses [e x = d] about locals. *)
Ltac xeval :=
  cbn; repeat (match goal with
    | |- context [Pos.to_nat ?p] =>
        is_ground p; let n := eval cbv in (Pos.to_nat p) in change (Pos.to_nat p) with n
    | |- context [bool_decide (?a = ?a)] => rewrite (bool_decide_eq_true_2 (a = a) eq_refl)
    | |- context [bool_decide (?a = ?b)] => rewrite (bool_decide_eq_false_2 (a = b)) by discriminate
    | |- _ => progress (change (as_bool (DBool ?b)) with b; change (as_int (DInt ?z)) with z)
    | H : ?e ?x = _ :> data |- context [?e ?x] => is_var e; rewrite H
    end; cbn).

Local Ltac look_up name table k :=
  let found := eval vm_compute in (named name table) in
  lazymatch found with Some ?body => k body | _ => fail "Nothing is defined as" name end.

(** * Predicates *)

(** Solves an entailment with one side unknown, by unfolding the other. *)
Local Ltac unfold_first name :=
  lazymatch goal with
  | HW : includes ?D _ |- context [holds _ name] =>
      look_up name (predicate_table D) ltac:(fun body =>
        setoid_rewrite (λ args, holds_included HW name body args eq_refl) at 1)
  | _ => fail "The predicate" name "does not occur there"
  end; xeval; exact (himpl_refl _).

(** Unfolds the predicate of this name where it first occurs on the left. *)
Tactic Notation "xunfold" constr(name) := eapply himpl_trans; [unfold_first name|].

(** Likewise on the right, so that [xsimpl] folds it. *)
Tactic Notation "xfold" constr(name) := eapply himpl_trans; [|unfold_first name].

(** Likewise in a hypothesis [extension P h], as proofs of [unambiguous] have. *)
Tactic Notation "xunfold" constr(name) "in" hyp(H) :=
  eapply extension_mono in H; [|unfold_first name].

(** * Statements *)

(** Applies a triple about the statement at hand, and frames the other cells. *)
Ltac xapp rule :=
  let o := fresh "o" in
  eapply triple_conseq_frame;
    [eapply rule; try (xeval; reflexivity)|xsimpl|intros o; xeval; xpull; revert o].

(** Enters the loop at hand by the invariant [I : A → env → hprop], whose index
    decreases along a relation that [Hwf] shows well founded.  It leaves the
    invariant to establish, and then one round. *)
Ltac xloop Hwf I :=
  eapply himpl_trans; [|eapply (triple_loop _ _ I _ _ Hwf)]; xeval.

Local Ltac access rule :=
  first [ eapply triple_null; [reflexivity|xeval; reflexivity|]
        | eapply triple_conseq_frame; [eapply rule; xeval; reflexivity|xpick|];
          intros ?; xpull; intros ->
        | fail 1 "The cell that this statement touches is not on the left" ].

(** Runs the next statement.  A test that evaluation does not decide leaves two
    goals, each with its outcome as a premise; an allocation leaves its address
    to introduce.  A loop is unrolled once, and a call is entered. *)
Ltac xstep :=
  repeat simple apply triple_seq;
  lazymatch goal with
  | |- triple _ ?s _ _ _ =>
      lazymatch s with
      | Read _ _ => access triple_read
      | Write _ _ => access triple_write
      | Free _ => access triple_free
      | Alloc _ _ =>
          let l := fresh "l" in
          eapply triple_conseq_frame; [apply triple_alloc|intros ?; apply hstar_hempty_l|];
          intros ?; xpull; intros l ->; revert l
      | If _ _ _ =>
          apply triple_if; xeval;
          try lazymatch goal with |- ?b = ?b → _ => intros _ | |- true = false → _ => discriminate
                                | |- false = true → _ => discriminate end
      | Loop _ => apply triple_loop_unroll
      | Call _ ?name _ =>
          lazymatch goal with
          | HW : includes ?D _ |- _ =>
              look_up name (procedure_table D) ltac:(fun body =>
                eapply triple_call; [exact (proj2 HW name body eq_refl)|])
          end
      | Unsupported => fail "This statement has no run: show that it is not reached"
      | _ => eapply triple_immediate; [reflexivity|]
      end
  end; xeval.

(** Runs statements up to a loop, a call, an allocation or an undecided test. *)
Ltac xsteps :=
  repeat (repeat simple apply triple_seq;
          lazymatch goal with
          | |- triple _ (Loop _) _ _ _ => idtac
          | |- triple _ (Call _ _ _) _ _ _ => idtac
          | |- _ => try xstep
          end).

(** * Obligations *)

Local Lemma typed_cons t ts ds (P : list data → Prop) :
  (∀ v ds, has_type t (embed (sort_of_type t) v) = true → typed ts ds = true →
     P (embed (sort_of_type t) v :: ds)) →
  typed (t :: ts) ds = true → P ds.
Proof.
  destruct ds as [|d ds]; [done|]. intros HP [Hd Hds]%andb_prop. revert HP.
  rewrite <-(cast_has_type _ _ Hd) in Hd |- *. destruct (sort_of_type t); intros HP; by apply HP.
Qed.

Local Lemma typed_nil ds (P : list data → Prop) : P [] → typed [] ds = true → P ds.
Proof. by destruct ds. Qed.

Local Lemma roots_cons n roots (P : list loc → Prop) :
  (∀ l roots, length roots = n → P (l :: roots)) → length roots = S n → P roots.
Proof. destruct roots; [done|]. intros HP [= ?]. by apply HP. Qed.

Local Lemma roots_nil roots (P : list loc → Prop) : P [] → length roots = 0 → P roots.
Proof. by destruct roots. Qed.

(** The goal is [∀ xs, _ → _], with a premise that fixes the shape of the list [xs]. *)
Local Ltac name_items finish :=
  let xs := fresh in let H := fresh in let x := fresh "x" in let Hx := fresh in
  intros xs H; pattern xs;
  lazymatch type of H with
  | length _ = 0 => refine (roots_nil _ _ _ H); clear xs H; finish ()
  | length _ = _ => refine (roots_cons _ _ _ _ H); clear xs H; intros x; name_items finish; revert x
  | typed [] _ = true => refine (typed_nil _ _ _ H); clear xs H; finish ()
  | _ =>
      refine (typed_cons _ _ _ _ _ H); clear xs H; intros x xs Hx; cbn in x; revert xs;
      name_items finish; revert x Hx
  end.

Local Ltac open_by lemma :=
  let W := fresh "W" in let HW := fresh "HW" in
  eapply lemma; [vm_compute; reflexivity|]; intros W HW;
  name_items ltac:(fun _ => name_items ltac:(fun _ => name_items ltac:(fun _ => idtac)));
  xeval; revert W HW.

Local Lemma implements_by_parts S m procedure body count name state passed
    invariant' succeeds' updates' result' :
  (named procedure (procedure_table (defined S)), root_count S, layout S, abstract S, m) =
    (Some body, count, name, Build_model state invariant',
      Build_method passed (returns m) succeeds' updates' result') →
  (∀ W, includes (defined S) W → ∀ roots, length roots = count →
   ∀ s, typed state s = true → ∀ args, typed passed args = true →
   truth (env_of s) invariant' = true →
     let e := env_of (s ++ args) in
     let laid_out s := holds (predicate_table W) name (addresses roots ++ s) in
     triple (procedure_table W) body (env_of (addresses roots ++ args)) (laid_out s) (λ o,
       if truth e succeeds'
       then \[DVal <$> returned o = Some (eval e result')] \*
            laid_out (map (eval e) updates') \* \Top
       else \[returned o = None] \* \Top)) →
  implements S m procedure.
Proof.
  intros [= Hbody <- <- HM Hm] Htriple. apply (implements_by_triple _ _ _ _ Hbody).
  intros W roots s args HW Hroots. rewrite HM, Hm. intros [Hs Hinvariant]%andb_prop Hargs.
  eapply triple_conseq; [by apply (Htriple W HW roots Hroots s Hs args)|done|].
  intros o. unfold step. cbn [succeeds]. by destruct (truth _ succeeds').
Qed.

(** Turns [implements S m p] into a triple.  It leaves to introduce: [W] and its
    hypothesis, the roots, each field and each argument with its type, and the
    model's invariant. *)
Ltac ximplements := open_by implements_by_parts.

Local Lemma unambiguous_by_parts S count state invariant' name :
  (root_count S, layout S, abstract S) = (count, name, Build_model state invariant') →
  (∀ W, includes (defined S) W → ∀ roots, length roots = count →
   ∀ s, typed state s = true → ∀ s', typed state s' = true →
     truth (env_of s) invariant' = true → truth (env_of s') invariant' = true → ∀ h,
     let laid_out s := extension (holds (predicate_table W) name (addresses roots ++ s)) h in
     laid_out s → laid_out s' → s = s') →
  unambiguous S.
Proof.
  intros [= <- <- HM] Hsame W roots s s' h HW Hroots. rewrite HM.
  intros [Hs ?]%andb_prop [Hs' ?]%andb_prop. by apply (Hsame W HW roots Hroots s Hs s' Hs').
Qed.

(** Opens [unambiguous S] likewise: [W] and its hypothesis, the roots, the typed
    fields of each state, both invariants, the heap and its two readings. *)
Ltac xunambiguous := open_by unambiguous_by_parts.
