(** What to split on next.

    Only what the assignment makes relevant is decided: one true side of a
    disjunction, the branch that a choice takes.  Arithmetic tells congruence
    about equal integers through its model: when two terms have the same value
    and that matters, their equation becomes an atom to split on. *)
From Heapbridge Require Export Prover.Search.Propagation.

Record agenda := Agenda {
  waiting : list id;
  visited : trie unit;
  relevant : list node  (* applications, and equations that are false *)
}.

(** [Try] names the node whose relevance called for the literal. *)
Inductive decision := Try (need : id) (l : literal) | Separate (u v : id) | Satisfied.

Section decide.
  Context (P : problem) (s : state).

  Local Definition integer_in (x : id) : option node :=
    match anchor (class_of (terms P) (parents P) (equalities s) (root (equalities s) x)) with
    | Some n as found => if is_integer n then found else None
    | None => None
    end.

  Local Definition value_of (n : node) : Z := model_value (numbers s) (form n).

  (** Two integers that the model makes equal, though congruence does not know it. *)
  Local Definition coincidence (a b : id) : option decision :=
    u ← integer_in a; v ← integer_in b;
    if negb (number u =? number v)%positive &&& (value_of u =? value_of v)%Z then
      Some (match nodes_at (terms P) [a; b] with
            | [n; m] => if is_integer n &&& is_integer m then Separate a b
                        else Separate (number u) (number v)
            | _ => Satisfied
            end)
    else None.

  (** * The model as a whole *)

  (** Nodes have the same colour when the model makes them equal. *)
  Local Definition colour (x : id) : positive :=
    match integer_in x with
    | Some n => match value_of n with Z0 => 1 | Zpos p => p~0~1 | Zneg p => p~1~1 end
    | None => (root (equalities s) x)~0
    end%positive.

  Local Fixpoint first_coincidence (xs ys : list id) : option decision :=
    match xs, ys with
    | x :: xs, y :: ys => if coincidence x y is Some d then Some d else first_coincidence xs ys
    | _, _ => None
    end.

  (** Look for a false equation between equal values, or a function with two results. *)
  Local Fixpoint inspect (ns : list node) (seen : trie (list (list positive * node))) : decision :=
    match ns with
    | [] => Satisfied
    | n :: ns =>
        if node_shape n is Equality a b then
          if coincidence a b is Some d then d else inspect ns seen
        else if find (λ x, if integer_in x then true else false) (children n) then
          let colours := map colour (children n) in
          let key := fold_left Pos.add colours 1%positive in
          match find (λ '(others, m), list_eqb Pos.eqb colours others &&&
                                      same_head (source m) (source n)) (bucket key seen) with
          | None => inspect ns (push key (colours, n) seen)
          | Some (_, m) =>
              if (colour (number m) =? colour (number n))%positive then inspect ns seen
              else if first_coincidence (children m) (children n) is Some d then d
              else inspect ns seen
          end
        else inspect ns seen
    end.

  (** * Relevance *)

  (** The value that the model suggests for an atom. *)
  Local Definition guess (n : node) : bool :=
    match node_shape n with
    | Comparison p => (0 <=? model_value (numbers s) p)%Z
    | Equality a b => if coincidence a b then true else false
    | _ => false
    end.

  Inductive demand := Visit (xs : list id) | Decide (d : decision).

  (** One of [a] and [b] must have the value [wanted]. *)
  Local Definition either (x : id) (wanted : bool) (a b : id) : demand :=
    match truth_in (assigned s) a, truth_in (assigned s) b with
    | Some t, _ => Visit [if eqb t wanted then a else b]
    | None, Some _ => Visit [b]
    | None, None => Decide (Try x (Literal wanted a))
    end.

  Local Definition needs (n : node) : demand :=
    let truth := truth_in (assigned s) in
    let x := number n in
    let current := truth x in
    if (if current then false else is_boolean n) then Decide (Try x (Literal (guess n) x)) else
    let holds := default false current in
    match node_shape n with
    | Conjunction a b => if holds then Visit [a; b] else either x false a b
    | Disjunction a b => if holds then either x true a b else Visit [a; b]
    | Choice c a b =>
        match truth c with
        | Some t => Visit [c; if t then a else b]
        | None => Decide (Try x (Literal (from_option guess false (fetch c (nodes (terms P)))) c))
        end
    | _ => Visit (children n)
    end.

  Local Definition is_relevant (n : node) : bool :=
    match node_shape n with
    | Equality _ _ => negb (default true (truth_in (assigned s) (number n)))
    | _ => is_application n
    end.

  Local Fixpoint next_within (fuel : nat) (xs : list id) (seen : trie unit) (found : list node)
      : agenda * decision :=
    match fuel, xs with
    | S fuel, x :: rest =>
        if has x seen then next_within fuel rest seen found else
        if fetch x (nodes (terms P)) is Some n then
          match needs n with
          | Decide d => (Agenda xs seen found, d)
          | Visit ys =>
              next_within fuel (ys ++ rest) (store x tt seen)
                (if is_relevant n then n :: found else found)
          end
        else next_within fuel rest seen found
    | _, _ => (Agenda xs seen found, inspect found Tip)
    end.

  Local Fixpoint reopened (recent : list decision) : option decision :=
    match recent with
    | [] => None
    | d :: recent =>
        let again : option decision :=
          match d with
          | Try x _ => n ← fetch x (nodes (terms P)); if needs n is Decide d then Some d else None
          | Separate u v => coincidence u v
          | Satisfied => None
          end in
        if again then again else reopened recent
    end.

  (** The [recent] decisions led to conflicts, so those that are open again come first. *)
  Definition next_decision (recent : list decision) (A : agenda) : agenda * decision :=
    if reopened recent is Some d then (A, d)
    else next_within plenty (waiting A) (visited A) (relevant A).
End decide.
