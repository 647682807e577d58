(** What follows from an assignment: unit clauses, then congruence, then arithmetic. *)
From Heapbridge Require Export Prover.Search.Implications.

(** A clause, with what refutes an assignment that makes it false. *)
Definition rule : Type := clause * refutation.

(** What survives backtracking. *)
Record problem := Problem {
  terms : graph;
  additions : list addition;  (* newest first *)
  parents : trie (list node);  (* the nodes that use a node as a value *)
  choices : trie (list node);  (* the choices between values that a node decides *)
  rules : trie (list rule)  (* under each literal that would shorten them *)
}.

Record entry := Entry { truth_of : bool; depth : positive; cause : reason }.

(** [level] is one more than the number of decisions. *)
Record trail := Trail { entries : trie entry; history : list literal; level : positive }.

Definition truth_in (T : trail) (x : id) : option bool :=
  match fetch x (entries T) with Some e => Some (truth_of e) | None => None end.

Definition atom_of (l : literal) : id := let (_, x) := l in x.
Definition opposite (l : literal) : literal := let (b, x) := l in Literal (negb b) x.
Local Definition literal_key (l : literal) : positive :=
  let (b, x) := l in if b then xI x else xO x.

Definition set_literal (T : trail) (l : literal) (why : reason) : trail :=
  let (b, x) := l in Trail (store x (Entry b (level T) why) (entries T)) (l :: history T) (level T).

(** * Building a problem *)

Local Definition watch (R : trie (list rule)) (r : rule) : trie (list rule) :=
  fold_left (λ R l, push (literal_key (opposite l)) r R) r.1 R.

Definition add_rule (P : problem) (r : rule) : problem :=
  Problem (terms P) (additions P) (parents P) (choices P) (watch (rules P) r).

Definition defining_rules (n : node) : list rule :=
  let why := ByDefinition (number n) in map (λ c, (c, why)) (definition n).

Definition register (P : problem) (n : node) : problem :=
  let define _ := fold_left watch (defining_rules n) (rules P) in
  let use xs := fold_left (λ parents x, push x n parents) xs (parents P) in
  let with_parts := Problem (terms P) (additions P) in
  match node_shape n with
  | Constant _ | Comparison _ => P
  | Equality _ _ | Uninterpreted | Arithmetic => with_parts (use (children n)) (choices P) (rules P)
  | Truth a => with_parts (use [a]) (choices P) (define tt)
  | Choice c a b =>
      if is_boolean n then with_parts (parents P) (choices P) (define tt)
      else with_parts (use [a; b]) (push c n (choices P)) (rules P)
  | _ => with_parts (parents P) (choices P) (define tt)
  end.

Definition make_node (P : problem) (head : term) (args : list id) : problem * id :=
  let (G, n) := extend (terms P) (head, args) in
  (if (number n <? next_number (terms P))%positive then P
   else register (Problem G ((head, args) :: additions P) (parents P) (choices P) (rules P)) n,
   number n).

(** * Clauses *)

Inductive standing := Idle | Unit (l : literal) | Broken.

Local Fixpoint standing_of (known : trie entry) (c : clause) (so_far : standing) : standing :=
  match c with
  | [] => so_far
  | Literal b x as l :: c =>
      match fetch x known with
      | Some e => if eqb (truth_of e) b then Idle else standing_of known c so_far
      | None => if so_far is Broken then standing_of known c (Unit l) else Idle
      end
  end.

Definition rule_reason (r : rule) : reason := λ _, (map atom_of r.1, r.2).

Inductive scanned := Scanned (T : trail) (fresh : list literal) | Violated (T : trail) (r : rule).

Local Fixpoint scan (rs : list rule) (T : trail) (fresh : list literal) : scanned :=
  match rs with
  | [] => Scanned T fresh
  | (c, _) as r :: rs =>
      match standing_of (entries T) c Broken with
      | Idle => scan rs T fresh
      | Unit l => scan rs (set_literal T l (rule_reason r)) (l :: fresh)
      | Broken => Violated T r
      end
  end.

(** * Theories *)

Record state := State {
  assigned : trail;
  equalities : closure;
  numbers : arithmetic;
  comparable : watchlist
}.

Inductive outcome :=
  | Conflict (T : trail) (why : reason)
  | Consistent (s : state) (open : option gap)
  | OutOfFuel.

Section propagate.
  Context (P : problem).

  Local Definition links_of (n : node) (b : bool) (events : list event) : list event :=
    let x := number n in
    let choose events m :=
      if node_shape m is Choice _ yes no
      then Linked (number m) (if b then yes else no) (Because x Chosen) :: events else events in
    let events := fold_left choose (bucket x (choices P)) events in
    let events :=
      if is_boolean n &&& (is_application n ||| has x (parents P))
      then Linked x (truth_value b) (Because x Valued) :: events else events in
    match node_shape n with
    | Equality u v => if b then Linked u v (Because x (Stated x)) :: events else events
    | _ => events
    end.

  (** Literals wait in [queue] and then [fresh], so the shortest chains of reasons come first. *)
  Local Fixpoint run (fuel : nat) (L : arithmetic) (W : watchlist) (T : trail) (C : closure)
      (queue fresh : list literal) (events : list event)
      (equations : list (node * node)) (comparisons : list (id * linear)) : outcome :=
    if fuel is S fuel then
      match queue with
      | l :: queue =>
          match scan (bucket (literal_key l) (rules P)) T fresh with
          | Violated T r => Conflict T (rule_reason r)
          | Scanned T fresh =>
              run fuel L W T C queue fresh (Assigned l :: events) equations comparisons
          end
      | [] =>
          if fresh is _ :: _ then run fuel L W T C (rev' fresh) [] events equations comparisons else
          match events with
          | Assigned (Literal b x) :: events =>
              if fetch x (nodes (terms P)) is Some n then
                let (C, events) :=
                  if node_shape n is Equality u v
                  then settle_equation (terms P) (parents P) (truth_in T) C x u v events
                  else (C, events) in
                run fuel L W T C [] [] (links_of n b events) equations
                  (if node_shape n is Comparison p
                   then (x, if b then p else complement p) :: comparisons else comparisons)
              else OutOfFuel
          | Implied (Literal b x as l) why :: events =>
              match fetch x (entries T) with
              | None => run fuel L W (set_literal T l why) C [l] [] events equations comparisons
              | Some e =>
                  if eqb (truth_of e) b then run fuel L W T C [] [] events equations comparisons
                  else Conflict T (λ _, let (atoms, r) := why tt in (x :: atoms, r))
              end
          | Linked x y l :: events =>
              match merge_classes (terms P) (parents P) (truth_in T) C x y l events with
              | Clashed why => Conflict T why
              | Merged C events equation =>
                  run fuel L W T C [] [] events
                    (if equation is Some sides then sides :: equations else equations) comparisons
              end
          | [] =>
              match constrain L equations comparisons with
              | Infeasible L why => Conflict T (infeasibility C L why)
              | Feasible L open =>
                  match implications (terms P) (truth_in T) C L W with
                  | (W, []) => Consistent (State T C L W) open
                  | (W, events) => run fuel L W T C [] [] events [] []
                  end
              | Exhausted => OutOfFuel
              end
          end
      end
    else OutOfFuel.

  (** Apply the rules [rs] and the [events], and then all that follows. *)
  Definition propagate (s : state) (rs : list rule) (events : list event) : outcome :=
    match scan rs (assigned s) [] with
    | Violated T r => Conflict T (rule_reason r)
    | Scanned T fresh =>
        run plenty (numbers s) (comparable s) T (equalities s) [] fresh events [] []
    end.
End propagate.
