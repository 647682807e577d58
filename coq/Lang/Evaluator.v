(** Running programs and model methods inside Coq, for cross-validation.

    [evaluate] is [run] as a function.  It is told which address each
    allocation takes, and how deep it may recurse; [run_iff_evaluate] says that
    the two agree.  The module [Show] turns what it finds into S-expressions. *)
From Heapbridge Require Import Lang.Semantics Spec.Models.

(** * The evaluator *)

Inductive obstacle :=
  | OutOfFuel
  (** The addresses ran out, or the next one is live. *)
  | BadChoice
  (** [Unsupported], or a call of a procedure that is not in the table. *)
  | NoRule.

Inductive evaluation :=
  | Ended (o : outcome) (h : heap) (unused : list loc)
  | Halted (why : obstacle).

Definition and_then (r : evaluation) (next : outcome → heap → list loc → evaluation) : evaluation :=
  match r with Ended o h choices => next o h choices | Halted _ => r end.

Definition at_cell (e : env) (a : term) (h : heap) (choices : list loc)
    (use : loc → val → evaluation) : evaluation :=
  match address_of e a with
  | Some l => match h !! l with Some v => use l v | None => Ended Failed h choices end
  | None => Ended Failed h choices
  end.

Section evaluator.
  Context (table : procedures).

  Fixpoint evaluate (fuel : nat) (s : stmt) (e : env) (h : heap) (choices : list loc) : evaluation :=
    match fuel with O => Halted OutOfFuel | S fuel =>
    match s with
    | Read x a => at_cell e a h choices (λ _ v, Ended (Normal (assign x (DVal v) e)) h choices)
    | Write a t => at_cell e a h choices (λ l _, Ended (Normal e) (<[l := value_of e t]> h) choices)
    | Free a => at_cell e a h choices (λ l _, Ended (Normal e) (delete l h) choices)
    | Alloc x t =>
        match choices with
        | l :: choices =>
            if h !! l then Halted BadChoice
            else Ended (Normal (assign x (DVal (VLoc l)) e)) (<[l := value_of e t]> h) choices
        | [] => Halted BadChoice
        end
    | Seq s1 s2 =>
        and_then (evaluate fuel s1 e h choices) (λ o h choices,
          match o with Normal e => evaluate fuel s2 e h choices | _ => Ended o h choices end)
    | If t s1 s2 => evaluate fuel (if truth e t then s1 else s2) e h choices
    | Loop body =>
        and_then (evaluate fuel body e h choices) (λ o h choices,
          match after_body o with
          | inl e => evaluate fuel s e h choices
          | inr o => Ended o h choices
          end)
    | Call x f args =>
        match named f table with
        | Some body =>
            and_then (evaluate fuel body (env_of (map (eval e) args)) h choices)
              (λ o, Ended (after_call e x o))
        | None => Halted NoRule
        end
    | _ => match immediate e s with Some o => Ended o h choices | None => Halted NoRule end
    end end.

  (** * Agreement with [run] *)

  Local Lemma and_then_ended r next o k rest :
    and_then r next = Ended o k rest →
    ∃ o1 h1 choices, r = Ended o1 h1 choices ∧ next o1 h1 choices = Ended o k rest.
  Proof. destruct r; [eauto|done]. Qed.

  Local Lemma at_cell_sound s e a h choices use o k rest :
    accessed s = Some a → at_cell e a h choices use = Ended o k rest →
    (∀ l v, address_of e a = Some l → h !! l = Some v → use l v = Ended o k rest →
       run table s e h o k) →
    run table s e h o k.
  Proof.
    unfold at_cell. intros Haccess Hend Hlive.
    destruct (address_of e a) as [l|] eqn:Ha; [destruct (h !! l) eqn:?; [by eauto|]|].
    all: simplify_eq; eapply run_fault; [done|by rewrite Ha].
  Qed.

  Lemma evaluate_sound fuel : ∀ s e h choices o k rest,
    evaluate fuel s e h choices = Ended o k rest → run table s e h o k.
  Proof.
    induction fuel as [|fuel IH]; [done|]. intros s e h choices o k rest Hend.
    destruct s; simpl in Hend; try (simplify_eq; by apply run_immediate).
    - eapply at_cell_sound; [done..|]. intros; simplify_eq/=. by eapply run_read.
    - eapply at_cell_sound; [done..|]. intros; simplify_eq/=. by eapply run_write.
    - repeat case_match; simplify_eq. by apply run_alloc.
    - eapply at_cell_sound; [done..|]. intros; simplify_eq/=. by eapply run_free.
    - apply and_then_ended in Hend as (o1 & h1 & ? & Hfirst%IH & Hend).
      destruct o1; [by eauto using run_seq|simplify_eq; by apply run_seq_exit..].
    - eauto using run_if.
    - apply and_then_ended in Hend as (o1 & h1 & ? & Hbody%IH & Hend).
      destruct (after_body o1) eqn:?; simplify_eq; eauto using run_loop, run_loop_exit.
    - case_match; [|done]. apply and_then_ended in Hend as (o1 & h1 & ? & Hbody%IH & Hend).
      simplify_eq. by eapply run_call.
  Qed.

  (** Every run is found: with its own allocations as the choices, and enough fuel. *)
  Lemma evaluate_complete s e h o k :
    run table s e h o k →
    ∃ enough choices, ∀ fuel rest,
      enough < fuel → evaluate fuel s e h (choices ++ rest) = Ended o k rest.
  Proof.
    induction 1 as [s|s a e h ? Hdead|x a e h l v Ha Hl|a t e h l Ha [v Hl]|x t e h l Hl|
                    a e h l Ha [v Hl]|???????? _ (n1 & c1 & IH1) _ (n2 & c2 & IH2)|
                    ???? o ? _ (n & c & IH) Hexit|??????? _ (n & c & IH)|
                    ???????? _ (n1 & c1 & IH1) Hagain _ (n2 & c2 & IH2)|
                    ?????? _ (n & c & IH) Hexit|???????? Hbody _ (n & c & IH)];
      [exists 0, []|exists 0, []|exists 0, []|exists 0, []|exists 0, [l]|exists 0, []|
       exists (S (n1 + n2)), (c1 ++ c2)|exists (S n), c|exists (S n), c|
       exists (S (n1 + n2)), (c1 ++ c2)|exists (S n), c|exists (S n), c];
      (intros [|fuel] rest ?; [lia|]); simpl; unfold at_cell; rewrite <-?app_assoc.
    - destruct s; by simplify_eq/=.
    - destruct s; simplify_eq/=; (destruct (address_of e a); simpl in *; by rewrite ?Hdead).
    - by rewrite Ha, Hl.
    - by rewrite Ha, Hl.
    - by rewrite Hl.
    - by rewrite Ha, Hl.
    - rewrite IH1 by lia. apply IH2. lia.
    - rewrite IH by lia. destruct o; [by edestruct Hexit|done..].
    - apply IH. lia.
    - rewrite IH1 by lia. simpl. rewrite Hagain. apply IH2. lia.
    - rewrite IH by lia. simpl. by rewrite Hexit.
    - by rewrite Hbody, IH by lia.
  Qed.

  Theorem run_iff_evaluate s e h o k :
    run table s e h o k ↔ ∃ fuel choices, evaluate fuel s e h choices = Ended o k [].
  Proof.
    split; [|by intros (fuel & choices & ?%evaluate_sound)].
    intros (enough & choices & Hfound)%evaluate_complete.
    exists (S enough), (choices ++ []). apply Hfound. lia.
  Qed.
End evaluator.

(** * S-expressions *)

(** With this module imported, Coq prints an [sexp] as one: [(returned (int 3) (dict))]. *)
Module Show.
  Inductive tag :=
    | none | bool | int | cell | tuple | improper | list | set | dict
    | returned | failed | out_of_fuel | bad_choice | no_rule | group.

  Inductive sexp := Number (z : Z) | Node (t : tag) (items : sexps)
  with sexps := Stop | More (x : sexp) (xs : sexps).

  Notation "( t )" := (Node t Stop) (only printing, format "( t )").
  Notation "( t x .. y )" := (Node t (More x .. (More y Stop) ..))
    (only printing, format "( t  x  ..  y )").
  Coercion Number : Z >-> sexp.

  Definition node (t : tag) (items : Datatypes.list sexp) : sexp := Node t (foldr More Stop items).

  Fixpoint of_val (v : val) : sexp :=
    match v with
    | VNone => node none []
    | VBool b => node bool [Number (Z.b2z b)]
    | VInt z => node int [Number z]
    | VLoc l => node cell [Number (Zpos l)]
    | VNil => node tuple []
    | VCons a b =>
        match of_val b with
        | Node tuple items => Node tuple (More (of_val a) items)
        | other => node improper [of_val a; other]
        end
    end.

  Definition of_entries (entries : Datatypes.list (val * val)) : sexp :=
    node dict (map (λ kv, node tuple [of_val kv.1; of_val kv.2]) entries).

  Definition of_data (d : data) : sexp :=
    match d with
    | DVal v => of_val v
    | DList xs => node list (map of_val xs)
    | DSet xs => node set (map of_val (elements xs))
    | DMap m => of_entries (map_to_list m)
    end.

  Definition of_heap (h : heap) : sexp := of_entries (map (prod_map VLoc id) (map_to_list h)).

  (** The end of a call that assigns variable 0: the result if there is one, the
      heap, and how many choices were left over. *)
  Definition of_evaluation (r : evaluation) : sexp :=
    match r with
    | Ended o h unused =>
        let rest := [of_heap h; of_val (VInt (Z.of_nat (length unused)))] in
        match o with
        | Normal e => node returned (of_data (e 0%N) :: rest)
        | _ => node failed rest
        end
    | Halted OutOfFuel => node out_of_fuel []
    | Halted BadChoice => node bad_choice []
    | Halted NoRule => node no_rule []
    end.

  Definition procedure_call (table : procedures) (fuel : nat) (name : string)
      (args : Datatypes.list data) (cells : Datatypes.list (loc * val))
      (choices : Datatypes.list loc) : sexp :=
    let call := Call 0 name (map (λ d, Const (as_val d)) args) in
    of_evaluation (evaluate table fuel call (env_of []) (list_to_map cells) choices).

  (** Whether the state is valid, and then the result and the new state if the method succeeds. *)
  Definition method_call (M : model) (m : method) (s args : Datatypes.list data) : sexp :=
    let valid := of_val (VBool (valid_state M s)) in
    match step m s args with
    | Some (s', r) => node returned (valid :: of_data r :: map of_data s')
    | None => node failed [valid]
    end.
End Show.
