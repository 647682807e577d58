(** Linear integer arithmetic, with a model at hand.

    Equations are solved and substituted away.  Each inequality bounds its
    first variable, and the model gives values to variables from the last to
    the first.  Only two bounds that leave a variable no value are resolved, so
    this is Fourier-Motzkin elimination on demand.

    Changes of variable never reach the certificate: a new variable is an
    integer combination of old ones, so the same sums and roundings apply. *)
From Heapbridge Require Export Prover.Search.Congruence.
Local Open Scope Z_scope.

(** [origin] gives [total] as a combination of numbered premises. *)
Record row := Row { total : linear; origin : linear }.

Inductive premise :=
  | Assumed (comparison : id)
  | Identified (x y : id)
  | Divided (divisor : positive) (origin : linear)
  | Pinned (at_least at_most : linear).

Inductive constraint := IsZero (r : row) | NotNegative (r : row).

Record ledger := Ledger { premises : trie premise; next_premise : positive }.

Record system := System {
  solved : trie row;  (* the variable has coefficient -1, and no other is solved *)
  pivots : list id;
  bounds : trie (list row);
  bounded : list id;  (* descending *)
  meanings : trie linear;  (* of the variables that are not nodes *)
  next_variable : id
}.

Record arithmetic := Arith {
  book : ledger;
  rows : system;
  model : trie Z;
  stale : option id;  (* the last variable whose bounds the model may break *)
  touched : list id  (* solved or given a bound by the latest constraints *)
}.

Definition no_constraints (unused : id) : arithmetic :=
  Arith (Ledger Tip 1) (System Tip [] Tip [] Tip unused) Tip None [].

(** * Rows *)

Local Definition add_multiple (k : Z) (r s : row) : row :=
  Row (plus (scale k (total r)) (total s)) (plus (scale k (origin r)) (origin s)).

Local Definition times (k : Z) (r : row) : row := Row (scale k (total r)) (scale k (origin r)).

Fixpoint coefficient (x : id) (p : linear) : Z :=
  match p with
  | Offset _ => 0
  | Plus k y p => match (y ?= x)%positive with Lt => coefficient x p | Eq => k | Gt => 0 end
  end.

Fixpoint offset (p : linear) : Z := match p with Offset c => c | Plus _ _ p => offset p end.

Local Fixpoint content (p : linear) : Z :=
  match p with Offset _ => 0 | Plus (1 | -1) _ _ => 1 | Plus k _ p => Z.gcd k (content p) end.

Local Fixpoint same_slope (related : Z → Z) (p q : linear) : bool :=
  match p, q with
  | Offset _, Offset _ => true
  | Plus k x p, Plus l y q => (x =? y)%positive &&& (related k =? l) &&& same_slope related p q
  | _, _ => false
  end.

Definition is_parallel (r s : row) : bool := same_slope (λ k, k) (total r) (total s).
Definition is_opposite (r s : row) : bool := same_slope Z.opp (total r) (total s).

Local Definition cite (L : arithmetic) (p : linear) (why : premise) : arithmetic * row :=
  let (known, n) := book L in
  (Arith (Ledger (store n why known) (Pos.succ n)) (rows L) (model L) (stale L) (touched L),
   Row p (unknown n)).

Local Definition tighten (L : arithmetic) (r : row) : arithmetic * row :=
  match content (total r) with
  | Zpos (xO _ as g) | Zpos (xI _ as g) => cite L (divide (total r) (Zpos g)) (Divided g (origin r))
  | _ => (L, r)
  end.

Definition reduce (S : system) (r : row) : row :=
  (fix go p r :=
     match p with
     | Offset _ => r
     | Plus k x p => go p (if fetch x (solved S) is Some s then add_multiple k s r else r)
     end) (total r) r.

(** * The model *)

(** Free variables differ, so that few terms are equal by accident. *)
Local Definition value_in (M : trie Z) (x : id) : Z :=
  match fetch x M with Some z => z | None => Zpos x~0~0 end.

Definition model_value (L : arithmetic) : linear → Z :=
  let free := value_in (model L) in
  value (λ x,
    if fetch x (solved (rows L)) is Some s then value free (total s) + free x else free x).

Local Definition is_violated (L : arithmetic) (r : row) : bool :=
  value (value_in (model L)) (total r) <? 0.

Local Definition floor (a : Z) (b : positive) : Z := if b is xH then a else a / Zpos b.

(** A row allows its first variable, or the opposite, to be at most [limit]. *)
Record ceiling := Ceiling { limit : Z; stride : positive; imposed_by : row }.

(** Of two equal limits, the one with the smaller coefficient resolves more exactly. *)
Local Definition lower_of (c : ceiling) (best : option ceiling) : option ceiling :=
  match best with
  | None => Some c
  | Some b =>
      match limit c ?= limit b with
      | Lt => Some c
      | Eq => if (stride c <? stride b)%positive then Some c else best
      | Gt => best
      end
  end.

Local Fixpoint limits (X : id → Z) (rs : list row) (low high : option ceiling) :=
  match rs with
  | [] => (low, high)
  | r :: rs =>
      match total r with
      | Plus (Zpos k) _ p => limits X rs (lower_of (Ceiling (floor (value X p) k) k r) low) high
      | Plus (Zneg k) _ p => limits X rs low (lower_of (Ceiling (floor (value X p) k) k r) high)
      | _ => limits X rs low high
      end
  end.

Inductive repaired :=
  | Repaired (M : trie Z)
  | Stuck (M : trie Z) (x : id) (at_least : Z) (low high : row).

Local Fixpoint repair (B : trie (list row)) (xs : list id) (M : trie Z) : repaired :=
  match xs with
  | [] => Repaired M
  | x :: xs =>
      let now := value_in M x in
      let move z := repair B xs (if z =? now then M else store x z M) in
      match limits (value_in M) (bucket x B) None None with
      | (Some (Ceiling a _ low), Some (Ceiling b _ high)) =>
          if b <? - a then Stuck M x (- a) low high else move (Z.max (- a) (Z.min b now))
      | (Some low, None) => move (Z.max (- limit low) now)
      | (None, Some high) => move (Z.min (limit high) now)
      | (None, None) => repair B xs M
      end
  end.

Local Fixpoint up_to (x : id) (descending : list id) : list id :=
  match descending with
  | y :: rest => if (x <? y)%positive then up_to x rest else descending
  | [] => []
  end.

(** * Adding constraints *)

Inductive progress :=
  | Contradiction (L : arithmetic) (origin : linear)
  | Continue (L : arithmetic) (todo : list constraint).

Local Definition touch (x : id) (L : arithmetic) : list id :=
  if find (Pos.eqb x) (touched L) then touched L else x :: touched L.

Local Fixpoint insert_descending (x : id) (ys : list id) : list id :=
  match ys with
  | y :: rest => if (x <? y)%positive then y :: insert_descending x rest else x :: ys
  | [] => [x]
  end.

Local Definition file_bound (L : arithmetic) (x : id) (r : row) : arithmetic :=
  let S := rows L in
  let others := List.filter (λ s, negb (is_parallel r s)) (bucket x (bounds S)) in
  Arith (book L)
    (System (solved S) (pivots S) (store x (r :: others) (bounds S))
       (if has x (bounds S) then bounded S else insert_descending x (bounded S))
       (meanings S) (next_variable S))
    (model L)
    (if is_violated L r then Some (if stale L is Some y then Pos.max x y else x) else stale L)
    (touch x L).

Local Definition add_bound (L : arithmetic) (r : row) (todo : list constraint) : progress :=
  let (L, r) := tighten L (reduce (rows L) r) in
  match total r with
  | Offset c => if c <? 0 then Contradiction L (origin r) else Continue L todo
  | Plus _ x _ =>
      let known := bucket x (bounds (rows L)) in
      let c := offset (total r) in
      if find (λ s, is_parallel r s &&& (offset (total s) <=? c)) known then Continue L todo else
      match find (λ s, is_opposite r s &&& (offset (total s) + c <=? 0)) known with
      | None => Continue (file_bound L x r) todo
      | Some s =>
          if offset (total s) + c <? 0 then Contradiction L (plus (origin r) (origin s)) else
          let (L, r) := cite L (total r) (Pinned (origin r) (origin s)) in
          Continue L (IsZero r :: todo)
      end
  end.

(** [x] has coefficient -1 in the equation [r].  The bounds that mention it are added again. *)
Local Definition eliminate (L : arithmetic) (x : id) (r : row)
    (todo : list constraint) : progress :=
  let S := rows L in
  let rewrite_solved known y :=
    match fetch y known with
    | Some s =>
        match coefficient x (total s) with 0 => known | k => store y (add_multiple k r s) known end
    | None => known
    end in
  let withdraw '(B, todo) y :=
    match partition (λ s, coefficient x (total s) =? 0) (bucket y B) with
    | (_, []) => (B, todo)
    | (kept, gone) => (store y kept B, todo ++ map NotNegative gone)
    end in
  let (B, again) := fold_left withdraw (up_to x (bounded S)) (bounds S, []) in
  Continue
    (Arith (book L)
       (System (store x r (fold_left rewrite_solved (pivots S) (solved S))) (x :: pivots S)
          B (bounded S) (meanings S) (next_variable S))
       (model L) (stale L) (touch x L))
    (todo ++ again).

Local Fixpoint over_nodes (S : system) (p : linear) : linear :=
  match p with
  | Offset _ => p
  | Plus k x p => plus (scale k (default (unknown x) (fetch x (meanings S)))) (over_nodes S p)
  end.

(** Replace [x] by a new last variable that stands for [p], in which [x] has coefficient 1. *)
Local Definition change_variable (L : arithmetic) (x : id) (p : linear)
    : list constraint → progress :=
  let S := rows L in
  let y := next_variable S in
  eliminate
    (Arith (book L)
       (System (solved S) (pivots S) (bounds S) (bounded S) (store y (over_nodes S p) (meanings S))
          (Pos.succ y))
       (store y (value (value_in (model L)) p) (model L)) (stale L) (touched L))
    x (Row (minus (unknown y) p) (Offset 0)).

Local Fixpoint all_units (p : linear) : bool :=
  match p with Offset _ => true | Plus (1 | -1) _ p => all_units p | _ => false end.

(** The variable with the smallest coefficient, where [better] settles ties. *)
Local Fixpoint least_term (better : Z → Z → bool) (p : linear) (k : Z) (x : id) : Z * id :=
  match p with
  | Offset _ => (k, x)
  | Plus l y p =>
      if better (Z.abs l) (Z.abs k) then least_term better p l y else least_term better p k x
  end.

(** The last variable is in the fewest rows.  But [x = c * q + r] is solved for the first, so
    that the remainder keeps its simple bounds. *)
Local Definition pivot (k : Z) (x : id) (p : linear) : Z * id :=
  least_term (if all_units (Plus k x p) then Z.leb else Z.ltb) p k x.

(** The coefficients divided by [d], to the nearest integer. *)
Local Fixpoint quotients (p : linear) (d : Z) : linear :=
  match p with
  | Offset _ => Offset 0
  | Plus k x p =>
      match (2 * k + d) / (2 * d) with 0 => quotients p d | q => Plus q x (quotients p d) end
  end.

(** Without a unit coefficient, this takes a step of Euclid's algorithm. *)
Local Definition add_equation (L : arithmetic) (r : row) (todo : list constraint) : progress :=
  let whole := reduce (rows L) r in
  let (L, r) := tighten L whole in
  match total r with
  | Offset 0 => Continue L todo
  | Offset c => Contradiction L (scale (- Z.sgn c) (origin r))
  | Plus k x p =>
      if offset (total r) * content (total whole) =? offset (total whole) then
        match pivot k x p with
        | (-1, x) => eliminate L x r todo
        | (1, x) => eliminate L x (times (-1) r) todo
        | (k, x) => change_variable L x (quotients (total r) k) (IsZero r :: todo)
        end
      else
        let (L, s) := tighten L (times (-1) whole) in Contradiction L (plus (origin r) (origin s))
  end.

(** * Deciding *)

(** [x] fits between its bounds as a fraction only, just below [at_least]. *)
Record gap := Gap { gap_variable : id; at_least : Z }.

Inductive feasibility :=
  | Infeasible (L : arithmetic) (origin : linear)
  | Feasible (L : arithmetic) (open : option gap)
  | Exhausted.

Local Definition resolve (x : id) (low high : row) : row :=
  add_multiple (- coefficient x (total high)) low (times (coefficient x (total low)) high).

Local Fixpoint settle (fuel : nat) (state : progress) : feasibility :=
  match fuel, state with
  | O, _ => Exhausted
  | _, Contradiction L why => Infeasible L why
  | S fuel, Continue L (IsZero r :: todo) => settle fuel (add_equation L r todo)
  | S fuel, Continue L (NotNegative r :: todo) => settle fuel (add_bound L r todo)
  | S fuel, Continue L [] =>
      if stale L is Some last then
        match repair (bounds (rows L)) (up_to last (bounded (rows L))) (model L) with
        | Repaired M => Feasible (Arith (book L) (rows L) M None (touched L)) None
        | Stuck M x z low high =>
            let (L, r) :=
              tighten (Arith (book L) (rows L) M (Some x) (touched L)) (resolve x low high) in
            if is_violated L r then settle fuel (add_bound L r [])
            else if has x (meanings (rows L)) then Feasible L (Some (Gap x z))
            (* Elimination is exact on unit coefficients, so the other variables go first. *)
            else settle fuel (change_variable L x (unknown x) [])
        end
      else Feasible L None
  end.

(** Resolving can go on for ever, with ever larger numbers. *)
Local Definition most_resolvents : nat := Pos.to_nat 600.

(** Add equations between nodes, and comparisons with the forms that they make not negative. *)
Definition constrain (L : arithmetic) (equations : list (node * node))
    (comparisons : list (id * linear)) : feasibility :=
  let compare '(L, todo) '(atom, p) :=
    let (L, r) := cite L p (Assumed atom) in (L, NotNegative r :: todo) in
  let equate '(L, todo) '(n, m) :=
    let (L, r) := cite L (minus (form n) (form m)) (Identified (number n) (number m)) in
    (L, IsZero r :: todo) in
  let L := Arith (book L) (rows L) (model L) (stale L) [] in
  let (L, todo) := fold_left equate equations (fold_left compare comparisons (L, [])) in
  settle (20 * length todo + most_resolvents) (Continue L todo).

(** * Branching

    A branch is a form over nodes, to be tried as not negative and then as negative. *)

Definition branch_on_gap (L : arithmetic) (g : gap) : linear :=
  let above := over_nodes (rows L) (shift (- at_least g) (unknown (gap_variable g))) in
  if 0 <? at_least g then complement above else above.

(** Halve the narrowest range that opposite bounds give to a form.  This ends in an equation,
    which settles unbounded problems on which branching on gaps would run for ever. *)
Definition branch_on_range (L : arithmetic) : option linear :=
  let S := rows L in
  let narrower known best r :=
    match find (is_opposite r) known with
    | Some s =>
        let width := offset (total r) + offset (total s) in
        if (if best is Some (least, _) then least <=? width else false) then best
        else Some (width, r)
    | None => best
    end in
  '(width, r) ← fold_left (λ best x, let known := bucket x (bounds S) in
                             fold_left (narrower known) known best) (bounded S) None;
  Some (over_nodes S (shift (- ((width + 1) / 2)) (total r))).

(** * Certificates *)

Local Fixpoint justify_within (fuel : nat) (C : closure) (known : trie premise) (why : linear)
    (atoms : list id) : list id * bound_proof :=
  match fuel, why with
  | S fuel, Plus k n why =>
      let (atoms, rest) := justify_within fuel C known why atoms in
      let (atoms, p) :=
        match fetch n known with
        | Some (Assumed atom) => (atom :: atoms, Compared atom)
        | Some (Identified x y) =>
            let (x, y) := if 0 <? k then (x, y) else (y, x) in
            let (atoms, p) := explain C x y atoms in (atoms, Equated x y p)
        | Some (Divided g why) =>
            let (atoms, p) := justify_within fuel C known (scale (Z.sgn k) why) atoms in
            (atoms, Rounded g p)
        | Some (Pinned low high) => justify_within fuel C known (if 0 <? k then low else high) atoms
        | None => (atoms, Zero)
        end in
      (atoms, Combined (Z.to_pos (Z.abs k)) p rest)
  | _, _ => (atoms, Zero)
  end.

Definition justify (C : closure) (L : arithmetic) (why : linear)
    : list id → list id * bound_proof :=
  justify_within plenty C (premises (book L)) why.

Definition infeasibility (C : closure) (L : arithmetic) (why : linear) : reason := λ _,
  let (atoms, p) := justify C L why [] in (atoms, Negative p).
