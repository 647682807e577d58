(** Congruence closure with explanations.

    Like the rest of the search it is unverified, and its state is persistent,
    so that backtracking is free. *)
From Heapbridge Require Export Prover.Refutation.
Export IfNotations.

(** More than any loop of the search should need.  It is built once in each run of Coq. *)
Definition plenty : nat := Pos.to_nat 50000.

(** The atoms that a refutation reads.  Most reasons are never asked for. *)
Definition reason : Type := unit → list id * refutation.

Inductive link := Because (atom : id) (p : equality_proof) | Arguments (xs ys : list id).

Inductive event :=
  | Assigned (l : literal)
  | Implied (l : literal) (why : reason)
  | Linked (x y : id) (why : link).

Record class := Class {
  members : list node;
  weight : positive;
  anchor : option node;  (* a constant, or else an integer or a boolean *)
  numeric : option node  (* a member that arithmetic knows *)
}.

Record closure := Closure {
  roots : trie id;
  classes : trie class;
  links : trie (id * link);  (* a forest that spans each class *)
  signatures : trie (list node);  (* applications, filed under the roots of their children *)
  unequal : trie (list (id * id * id))  (* false equations and their sides, filed likewise *)
}.

Definition root (C : closure) (x : id) : id :=
  match fetch x (roots C) with Some r => r | None => x end.

Definition is_constant (n : node) : bool := if node_shape n is Constant _ then true else false.

Definition is_application (n : node) : bool :=
  match node_shape n with
  | Truth _ | Uninterpreted => true
  (* A fact may be about a product that is equal to this one and not linear. *)
  | Arithmetic => if source n is App o _ then op_eqb o OMul else false
  | _ => false
  end.

(** * Explanations *)

Local Definition flip (p : equality_proof) : equality_proof :=
  match p with Flipped p => p | Identical => p | _ => Flipped p end.

Local Definition reversed (l : link) : link :=
  match l with Because atom p => Because atom (flip p) | Arguments xs ys => Arguments ys xs end.

(** The links above [x], from the top of its tree down, each with its two ends. *)
Local Fixpoint ancestry (fuel : nat) (forest : trie (id * link)) (x : id)
    (below : list (id * id * link)) : list (id * id * link) :=
  match fuel, fetch x forest with
  | S fuel, Some (y, l) => ancestry fuel forest y ((x, y, l) :: below)
  | _, _ => below
  end.

(** The steps from one node to another, last first, given the links above each. *)
Local Fixpoint route (up down : list (id * id * link)) : list (id * id * link) :=
  let rest _ := fold_left (λ steps '(x, y, l), (y, x, reversed l) :: steps) down up in
  match up, down with
  | (x, _, _) :: up, (y, _, _) :: down => if (x =? y)%positive then route up down else rest tt
  | _, _ => rest tt
  end.

Local Fixpoint explain_within (fuel : nat) (forest : trie (id * link)) (x y : id) (atoms : list id)
    : list id * equality_proof :=
  match fuel, (x =? y)%positive with
  | S fuel, false =>
      let fix each xs ys atoms :=
        match xs, ys with
        | x :: xs, y :: ys =>
            let (atoms, p) := explain_within fuel forest x y atoms in
            let (atoms, ps) := each xs ys atoms in (atoms, p :: ps)
        | _, _ => (atoms, [])
        end in
      fold_left (λ '(atoms, rest) '(_, z, l),
          match l with
          | Because atom p => (atom :: atoms, Through z p rest)
          | Arguments xs ys =>
              let (atoms, ps) := each xs ys atoms in (atoms, Through z (Congruent ps) rest)
          end)
        (route (ancestry plenty forest x []) (ancestry plenty forest y [])) (atoms, Identical)
  | _, _ => (atoms, Identical)
  end.

Definition explain (C : closure) : id → id → list id → list id * equality_proof :=
  explain_within plenty (links C).

Local Definition join_trees (forest : trie (id * link)) (x y : id) (l : link) : trie (id * link) :=
  store x (y, l)
    (fold_left (λ forest '(a, b, l), store b (a, reversed l) forest) (ancestry plenty forest x [])
       forest).

(** The proof [p] of [x = y] would make [u] and [v] equal, which they cannot be. *)
Local Definition clash (C : closure) (u x y v : id) (p : equality_proof) : reason := λ _,
  let (atoms, before) := explain C u x [] in
  let (atoms, after) := explain C y v atoms in
  (atoms, Clash u v (Through x before (Through y p after))).

(** * Merging *)

(** The graph of every problem starts with these two. *)
Definition truth_values : list term := [Const (VBool true); Const (VBool false)].
Definition truth_value (b : bool) : id := if b then 1%positive else 2%positive.

Section merge.
  (** [parents] lists the nodes that use a node as a value; [truth] is the assignment. *)
  Context (G : graph) (parents : trie (list node)) (truth : id → option bool).

  Local Definition is_arithmetic (n : node) : bool :=
    if node_shape n is Arithmetic then true else false.

  Definition class_of (C : closure) (r : id) : class :=
    match fetch r (classes C) with
    | Some c => c
    | None =>
        match fetch r (nodes G) with
        | Some n =>
            if is_integer n ||| is_constant n then Class [n] 1 (Some n) (Some n)
            else Class [n] 1 (if is_boolean n then Some n else None)
                   (if existsb is_arithmetic (bucket r parents) then Some n else None)
        | None => Class [] 1 None None
        end
    end.

  (** [Some true] if [a] and [b] have the roots [ra] and [rb],
      [Some false] if the other way round. *)
  Local Definition spans (C : closure) (ra rb a b : id) : option bool :=
    let r := root C a in
    (if r =? ra then if root C b =? rb then Some true else None
     else if r =? rb then if root C b =? ra then Some false else None else None)%positive.

  Local Definition false_twin (C : closure) (ra rb : id) : option (id * id * id) :=
    find (λ '(_, a, b), if spans C ra rb a b then true else false) (bucket (ra + rb) (unequal C)).

  (** The equation [n] is false because its twin [m] is. *)
  Local Definition follow_twin (C : closure) (n a b m c d : id) : event :=
    Implied (No n) (λ _,
      let '(a, b, p) :=
        if (root C a =? root C c)%positive then (a, b, Stated n) else (b, a, Flipped (Stated n)) in
      let (atoms, before) := explain C c a [m] in
      let (atoms, after) := explain C b d atoms in
      (atoms, Unequal m (Through a before (Through b p after)))).

  Local Definition keep_apart (C : closure) (n a b ra rb : id) (events : list event) :=
    if false_twin C ra rb then (C, events) else
    let ca := class_of C ra in
    let cb := class_of C rb in
    let spread events m :=
      if node_shape m is Equality c d then
        if truth (number m) then events
        else if spans C ra rb c d then follow_twin C (number m) c d n a b :: events else events
      else events in
    (Closure (roots C) (classes C) (links C) (signatures C) (push (ra + rb) (n, a, b) (unequal C)),
     fold_left (λ events x, fold_left spread (bucket (number x) parents) events)
       (members (if (weight ca <? weight cb)%positive then ca else cb)) events).

  (** Bring the equation [n] and the classes of its sides into agreement. *)
  Definition settle_equation (C : closure) (n a b : id) (events : list event)
      : closure * list event :=
    let current := truth n in
    if current is Some true then (C, events) else
    let ra := root C a in
    let rb := root C b in
    if (ra =? rb)%positive then
      (C, Implied (Yes n) (λ _,
            let (atoms, p) := explain C a b [] in (atoms, Unequal n p)) :: events)
    else if current then keep_apart C n a b ra rb events
    else if false_twin C ra rb is Some (m, c, d) then (C, follow_twin C n a b m c d :: events)
    else
      match anchor (class_of C ra), anchor (class_of C rb) with
      | Some u, Some v =>
          (C, if apart u v
              then Implied (No n) (clash C (number u) a b (number v) (Stated n)) :: events
              else events)
      | _, _ => (C, events)
      end.

  Local Definition settle_application (C : closure) (n : node) (events : list event) :=
    let signature := map (root C) (children n) in
    let key := filed_under signature in
    let is_twin m :=
      same_head (source m) (source n) &&& negb (number m =? number n)%positive &&&
      list_eqb (λ r x, r =? root C x)%positive signature (children m) in
    let link events m :=
      Linked (number n) (number m) (Arguments (children n) (children m)) :: events in
    (* Twins that the same merge made are not yet linked to each other, so one is not enough. *)
    match List.filter is_twin (bucket key (signatures C)) with
    | [] =>
        (Closure (roots C) (classes C) (links C) (push key n (signatures C)) (unequal C), events)
    | twins => (C, fold_left link twins events)
    end.

  Local Definition revisit (state : closure * list event) (n : node) : closure * list event :=
    let (C, events) := state in
    if node_shape n is Equality a b then settle_equation C (number n) a b events
    else if is_application n then settle_application C n events else state.

  Local Definition constant_of (c : class) : option val :=
    n ← anchor c; if node_shape n is Constant v then Some v else None.

  Local Definition share_truth (C : closure) (b : bool) (events : list event) (n : node) :=
    if is_boolean n then
      let x := number n in
      let other := truth_value (negb b) in
      Implied (Literal b x) (clash C other other x (truth_value b) (Flipped Valued)) :: events
    else events.

  Inductive merged :=
    | Clashed (why : reason)
    | Merged (C : closure) (events : list event) (equation : option (node * node)).

  (** [x], of class [small], joins [y], of class [large] and root [r]. *)
  Local Definition absorb (C : closure) (x y r : id) (l : link) (small large : class)
      (events : list event) : merged :=
    let either (a b : option node) := if a then a else b in
    let C := Closure (fold_left (λ roots n, store (number n) r roots) (members small) (roots C))
      (store r (Class (members small ++ members large) (weight small + weight large)
                  (either (anchor large) (anchor small)) (either (numeric large) (numeric small)))
         (classes C))
      (join_trees (links C) x y l) (signatures C) (unequal C) in
    let carry_on _ :=
      let events :=
        if constant_of large is Some (VBool b)
        then fold_left (share_truth C b) (members small) events else events in
      let (C, events) :=
        fold_left (λ state n, fold_left revisit (bucket (number n) parents) state)
          (members small) (C, events) in
      Merged C events (n ← numeric small; m ← numeric large; Some (n, m)) in
    match anchor small, anchor large with
    | Some u, Some v =>
        if apart u v then Clashed (clash C (number u) x x (number v) Identical)
        else carry_on tt
    | _, _ => carry_on tt
    end.

  (** A constant stays the root, so that the parents of what joins it are revisited. *)
  Definition merge_classes (C : closure) (x y : id) (l : link) (events : list event) : merged :=
    let rx := root C x in
    let ry := root C y in
    if (rx =? ry)%positive then Merged C events None else
    let cx := class_of C rx in
    let cy := class_of C ry in
    if (if constant_of cy then true else if constant_of cx then false
        else weight cx <=? weight cy)%positive
    then absorb C x y ry l cx cy events
    else absorb C y x rx (reversed l) cy cx events.
End merge.
