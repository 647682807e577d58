(** The search: decide, propagate, and learn a clause from each conflict. *)
From Heapbridge Require Export Prover.Search.Decisions.

(** * Conflict analysis *)

Local Definition depth_in (T : trail) (x : id) : positive :=
  match fetch x (entries T) with Some e => depth e | None => 1 end.

Local Definition deepest (T : trail) (xs : list id) : positive :=
  fold_left (λ d x, Pos.max d (depth_in T x)) xs 1%positive.

(** The atoms met so far: how many of the conflict's level are still to explain, and the
    negations of the earlier ones.  Those that need no decision are left out. *)
Record cut := Cut { met : trie unit; unexplained : nat; earlier : clause }.

Section analysis.
  Context (T : trail) (top : positive).

  Local Definition meet (c : cut) (x : id) : cut :=
    if has x (met c) then c else
    match fetch x (entries T) with
    | Some (Entry _ xH _) | None => c
    | Some (Entry b d _) =>
        if (d =? top)%positive then Cut (store x tt (met c)) (S (unexplained c)) (earlier c)
        else Cut (store x tt (met c)) (unexplained c) (Literal (negb b) x :: earlier c)
    end.

  (** Go back to the first unique implication point, whose negation leads the clause. *)
  Local Fixpoint resolve_back (ls : list literal) (c : cut) (r : refutation) : rule :=
    match ls with
    | [] => (earlier c, r)
    | l :: ls =>
        if has (atom_of l) (met c) then
          match unexplained c, fetch (atom_of l) (entries T) with
          | S (S _ as remaining), Some e =>
              let (atoms, why) := cause e tt in
              resolve_back ls (fold_left meet atoms (Cut (met c) remaining (earlier c)))
                (Deduce l why r)
          | _, _ => (opposite l :: earlier c, r)
          end
        else resolve_back ls c r
    end.
End analysis.

(** * The record of a search *)

Record journal := Journal {
  preamble : refutation → refutation;  (* what holds without any decision *)
  next_lemma : positive;
  separated : trie unit;  (* the equations whose trichotomy is a rule *)
  branches_left : nat
}.

Local Definition deductions (T : trail) (r : refutation) : refutation :=
  fold_left
    (λ r l, if fetch (atom_of l) (entries T) is Some e then Deduce l (cause e tt).2 r else r)
    (history T) r.

Local Definition with_trail (T : trail) (s : state) : state :=
  State T (equalities s) (numbers s) (comparable s).

(** Move the history of a trail without decisions to the journal. *)
Local Definition archive (J : journal) (s : state) : journal * state :=
  let T := assigned s in
  if level T is xH then
    (Journal (λ r, preamble J (deductions T r)) (next_lemma J) (separated J) (branches_left J),
     with_trail (Trail (entries T) [] 1) s)
  else (J, s).

(** * Splits that need new atoms *)

Local Definition make_app (P : problem) (o : op) (args : list id) := make_node P (App o []) args.
Local Definition make_number (P : problem) (z : Z) := make_node P (Const (VInt z)) [].

Local Fixpoint make_sum (P : problem) (p : linear) : problem * id :=
  match p with
  | Offset c => make_number P c
  | Plus k x p =>
      let (P, rest) := make_sum P p in
      let (P, factor) := make_number P k in
      let (P, product) := make_app P OMul [factor; x] in make_app P OAdd [product; rest]
  end.

Inductive move := Assume (l : literal) | Apply (r : rule).

(** The two ways of branching take turns, since either alone can take too long. *)
Local Definition branch (P : problem) (J : journal) (L : arithmetic) (g : gap) :=
  let p :=
    default (branch_on_gap L g) (if Nat.odd (branches_left J) then branch_on_range L else None) in
  let (P, sum) := make_sum P p in
  let (P, zero) := make_number P 0 in
  let (P, atom) := make_app P OLe [zero; sum] in
  (P, Journal (preamble J) (next_lemma J) (separated J) (pred (branches_left J)),
   Assume (Yes atom)).

(** Two integers are equal, or one is below the other. *)
Local Definition separate (P : problem) (J : journal) (T : trail) (u v : id) :=
  let (P, equal) := make_app P OEq [u; v] in
  if truth_in T equal is None then (P, J, Assume (Yes equal)) else
  let (P, below) := make_app P OLt [u; v] in
  let (P, above) := make_app P OLt [v; u] in
  let r := ([Yes equal; Yes below; Yes above], Squeezed equal (Compared below) (Compared above)) in
  (if has equal (separated J) then P else add_rule P r,
   Journal (preamble J) (next_lemma J) (store equal tt (separated J)) (branches_left J),
   match truth_in T below, truth_in T above with
   | None, None => Assume (Yes below)
   | _, _ => Apply r
   end).

(** * The main loop *)

(** A decision, with the state before it. *)
Record frame := Frame { before : state; agenda_before : agenda; decided : decision }.

Local Fixpoint back_to (target : positive) (stack : list frame) : list frame :=
  match stack with
  | f :: rest =>
      if (target <? level (assigned (before f)))%positive then back_to target rest else stack
  | [] => []
  end.

(** Analysis stops before it asks why a decision was made. *)
Local Definition no_reason : reason := λ _, ([], Negative Zero).

Local Definition same_question (d e : decision) : bool :=
  match d, e with
  | Try x _, Try y _ => x =? y
  | Separate u v, Separate x y => (u =? x) &&& (v =? y)
  | _, _ => false
  end%positive.

(** Put the decision of the level [top] first among the few that are remembered. *)
Local Definition blame (top : positive) (stack : list frame) (recent : list decision) :=
  if back_to (Pos.pred top) stack is Frame _ _ d :: _
  then d :: take 15 (List.filter (λ e, negb (same_question d e)) recent) else recent.

Local Fixpoint solve (fuel : nat) (P : problem) (J : journal) (recent : list decision)
    (stack : list frame) (A : agenda) (now : outcome) : option (list addition * refutation) :=
  match fuel, now with
  | O, _ | _, OutOfFuel => None
  | S fuel, Conflict T why =>
      let (atoms, r) := why tt in
      match deepest T atoms with
      | xH => Some (rev' (additions P), preamble J (if level T is xH then deductions T r else r))
      | top =>
          let (c, r) :=
            resolve_back T top (history T) (fold_left (meet T top) atoms (Cut Tip 0 [])) r in
          let name := next_lemma J in
          let learnt := (c, ByLemma name) in
          let P := add_rule P learnt in
          let J := Journal (λ rest, preamble J (Learn name c r rest)) (Pos.succ name) (separated J)
                     (branches_left J) in
          if back_to (deepest T (map atom_of (tail c))) stack is Frame s A _ :: kept
          then solve fuel P J (blame top stack recent) kept A (propagate P s [learnt] []) else None
      end
  | S fuel, Consistent s open =>
      let (A, d) := next_decision P s recent A in
      let play '(P, J, m) :=
        match m with
        | Apply r => solve fuel P J recent stack A (propagate P s [r] [])
        | Assume l =>
            let (J, s) := archive J s in
            let T := assigned s in
            let deeper := Trail (entries T) (history T) (Pos.succ (level T)) in
            solve fuel P J recent (Frame s A d :: stack) A
              (propagate P (with_trail deeper s) [] [Implied l no_reason])
        end in
      (* Branching on integers comes last, as the rest often finds a conflict without it. *)
      match d, open with
      | Try _ l, _ => play (P, J, Assume l)
      | _, Some g => if branches_left J is O then None else play (branch P J (numbers s) g)
      | Separate u v, None => play (separate P J (assigned s) u v)
      | Satisfied, None => None
      end
  end.

(** * Starting *)

Local Fixpoint all_nodes (t : trie node) (rest : list node) : list node :=
  match t with
  | Tip => rest
  | Fork l here r => all_nodes l (option_list here ++ all_nodes r rest)
  end.

(** Congruence finds the truth of a value through the truth of the constant that it equals. *)
Local Definition cast_constants (P : problem) (ns : list node) : problem * list id :=
  let add '(P, casts) n := let (P, x) := make_app P (OCast SBool) [number n] in (P, x :: casts) in
  if find (λ n, if node_shape n is Truth _ then true else false) ns
  then fold_left add (List.filter is_constant ns) (P, []) else (P, []).

(** Branching on unbounded integers need not end. *)
Local Definition most_branches : nat := Pos.to_nat 3000.

(** Look for a refutation of the assignment that makes all of [assumed] true.  Each of them is
    a lemma, named by its number. *)
Definition search (G : graph) (assumed : list id) : option (list addition * refutation) :=
  let ns := all_nodes (nodes G) [] in
  let (P, casts) := cast_constants (fold_left register ns (Problem G [] Tip Tip Tip)) ns in
  let C := Closure Tip Tip Tip (similar (terms P)) Tip in
  let settle events n :=
    if node_shape n is Equality a b
    then (settle_equation (terms P) (parents P) (λ _, None) C (number n) a b events).2
    else events in
  let given := map (λ x, ([Yes x], ByLemma x)) assumed in
  solve plenty P (Journal (λ r, r) (next_number G) Tip most_branches) [] []
    (Agenda (assumed ++ casts) Tip [])
    (propagate P
       (State (Trail Tip [] 1) C (no_constraints (next_number (terms P))) (Watchlist Tip Tip 1))
       (flat_map defining_rules (List.filter is_constant ns) ++ given) (fold_left settle ns [])).
