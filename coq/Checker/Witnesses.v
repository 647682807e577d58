(** Showing that a layout is satisfiable, by building a heap for it. *)
From Heapbridge Require Import Logic.Predicates Spec.Structures.

(** The values of the existentials are listed in the order in which unfolding meets them. *)
Record witness := Witness {
  witness_roots : list loc;
  witness_state : list data;
  witness_values : list data;
}.

(** Takes the values not yet used and the cells so far, and adds the cells of an assertion. *)
Local Notation builder := (list data * heap → option (list data * heap)).

Local Fixpoint build (call : string → list data → builder) (e : env) (a : assertion)
    : builder := λ so_far,
  match a with
  | Pure p => if truth e p then Some so_far else None
  | PointsTo a t =>
      l ← address_of e a;
      if so_far.2 !! l then None else Some (so_far.1, <[l := value_of e t]> so_far.2)
  | Star a b => build call e a so_far ≫= build call e b
  | Assertions.Exists s x a =>
      match so_far.1 with
      | d :: values => build call (assign x (cast s d) e) a (values, so_far.2)
      | [] => None
      end
  | Branch t a b => if truth e t then build call e a so_far else build call e b so_far
  | Apply name args => call name (map (eval e) args) so_far
  end.

Local Fixpoint build_within (table : predicates) (depth : nat) (name : string) (args : list data)
    : builder :=
  match depth, named name table with
  | S depth, Some body => build (build_within table depth) (env_of args) body
  | _, _ => λ _, None
  end.

Local Definition deepest_unfolding : nat := 100 * 100.

Definition check_witness (S : structure) (w : witness) : bool :=
  (length (witness_roots w) =? root_count S) && valid_state (abstract S) (witness_state w) &&
  if build_within (predicate_table (defined S)) deepest_unfolding (layout S)
       (addresses (witness_roots w) ++ witness_state w) (witness_values w, ∅)
  then true else false.

Local Definition builds (b : builder) (P : hprop) : Prop :=
  ∀ before after, b before = Some after → (P \* eq before.2) after.2.

Local Lemma build_sound call meaning a :
  (∀ name args, builds (call name args) (meaning name args)) →
  ∀ e, builds (build call e a) (denote meaning e a).
Proof.
  intros Hcall. induction a as [p|a t|a IHa b IHb|s x a IH|t a IHa b IHb|name args];
    intros e [values h] after; simpl.
  - destruct (truth e p); [|done]. intros [= <-]. by apply hstar_hpure_l.
  - unfold address_of. destruct (eval e a) as [[| | |l| |]| | |]; try done. simpl.
    destruct (h !! l) eqn:Hfree; [done|]. intros [= <-]. apply hstar_hexists. exists l.
    apply hstar_assoc, hstar_hpure_l. split; [done|]. apply hstar_hsingle_l. simpl.
    by rewrite lookup_insert, delete_insert.
  - intros (middle & Ha%IHa & Hb%IHb)%bind_Some. apply hstar_assoc, hstar_comm_assoc.
    revert Hb. apply himpl_frame_r. by intros k <-.
  - destruct values as [|d values]; [done|]. intros ?%IH. apply hstar_hexists. by exists d.
  - destruct (truth e t); [apply IHa|apply IHb].
  - apply Hcall.
Qed.

Local Lemma build_within_sound table depth :
  ∀ name args, builds (build_within table depth name args) (holds_within table depth name args).
Proof.
  induction depth as [|depth IH]; intros name args; simpl; [done|].
  destruct (named name table); [by apply build_sound|done].
Qed.

Theorem satisfiable_by_witness S w : check_witness S w = true → satisfiable S.
Proof.
  unfold check_witness. generalize deepest_unfolding. intros depth.
  intros [[?%Nat.eqb_eq ?]%andb_prop Hbuilt]%andb_prop.
  destruct (build_within _ _ _ _ _) eqn:Hbuild; [|done].
  apply build_within_sound in Hbuild as (h & _ & ? & _).
  exists (witness_roots w), (witness_state w), h. split_and!; [done..|by exists depth].
Qed.
