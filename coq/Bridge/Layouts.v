(** The layout of a composite as a list of its parts' layouts, at any depth. *)
From Heapbridge Require Import Spec.Notations Logic.Predicates Prover.Equality.

(** A predicate and its arguments. *)
Definition application : Type := string * list term.

Definition same_applications : list application → list application → bool :=
  list_eqb (λ a b, String.eqb a.1 b.1 && list_eqb term_eqb a.2 b.2).

Lemma same_applications_eq xs ys : same_applications xs ys = true → xs = ys.
Proof.
  apply list_eqb_eq, Forall_true. intros [??] [??] [Hname%String.eqb_eq Hargs]%andb_prop.
  f_equal; [done|]. revert Hargs. apply list_eqb_eq, Forall_true, term_eqb_eq.
Qed.

Definition apply_all (xs : list application) : assertion := stars (map (λ x, Apply x.1 x.2) xs).

Local Fixpoint applications (a : assertion) : list application :=
  match a with
  | Star a b => applications a ++ applications b
  | Apply name args => [(name, args)]
  | _ => []
  end.

Section table.
  Context (table : predicates).

  Definition all_hold (e : env) : list application → hprop :=
    foldr (λ x, hstar (holds table x.1 (map (eval e) x.2))) \[].

  (** Unfolds every predicate but the [sealed] ones, and keeps only the applications. *)
  Fixpoint flatten (sealed : list string) (depth : nat) (x : application) : list application :=
    match depth, existsb (String.eqb x.1) sealed, named x.1 table with
    | S depth, false, Some body =>
      flat_map (λ y, flatten sealed depth (y.1, map (instantiate x.2) y.2)) (applications body)
    | _, _, _ => [x]
    end.

  Lemma denote_apply_all e xs : denote (holds table) e (apply_all xs) <==> all_hold e xs.
  Proof.
    induction xs as [|x [|y xs] IH]; [by apply hpure_true|simpl; by rewrite hstar_hempty_r|].
    by apply hstar_proper.
  Qed.

  Local Lemma all_hold_app e xs ys : all_hold e (xs ++ ys) <==> all_hold e xs \* all_hold e ys.
  Proof.
    induction xs as [|x xs IH]; simpl; [by rewrite hstar_hempty_l|by rewrite IH, hstar_assoc].
  Qed.

  Local Lemma applications_hold e a :
    denote (holds table) e a ==> extension (all_hold e (applications a)).
  Proof.
    assert (∀ P, P ==> extension \[]) as Hnothing by (intros P h _; by apply hstar_hempty_l).
    induction a as [| |a IHa b IHb| | |]; try apply Hnothing; simpl.
    - rewrite all_hold_app, extension_hstar. by apply himpl_frame_lr.
    - rewrite hstar_hempty_r. apply extension_intro.
  Qed.

  Lemma flatten_sound sealed depth e : ∀ x,
    holds table x.1 (map (eval e) x.2) ==> extension (all_hold e (flatten sealed depth x)).
  Proof.
    assert (∀ x, holds table x.1 (map (eval e) x.2) ==> extension (all_hold e [x])) as Hitself
      by (intros x; apply (applications_hold e (Apply x.1 x.2))).
    induction depth as [|depth IH]; intros x; [apply Hitself|]. cbn [flatten].
    destruct (existsb _ _); [apply Hitself|].
    destruct (named x.1 table) as [body|] eqn:Hbody; [|apply Hitself].
    rewrite (holds_unfold _ _ _ _ Hbody), applications_hold, <-(extension_idemp (all_hold e _)).
    apply extension_mono. induction (applications body) as [|y ys IHys]; [apply extension_intro|].
    simpl. rewrite all_hold_app, extension_hstar. apply himpl_frame_lr; [|done].
    rewrite <-IH. simpl. rewrite map_map. by rewrite (map_ext _ _ (eval_instantiate e x.2)).
  Qed.
End table.
