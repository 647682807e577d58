(** The atoms that arithmetic decides at a glance.

    Each comparison, and each equation between integers, has a row that is kept
    free of solved variables.  The atom is decided when its row is a constant,
    or is parallel to a bound.  Anything deeper is left to conflicts. *)
From Heapbridge Require Export Prover.Search.Arithmetic.
Local Open Scope Z_scope.

Record watchlist := Watchlist {
  watched : trie (node * row);  (* the atom's form, plus the equations in the row's origin *)
  mentions : trie (list id);  (* the atoms whose rows have had a variable *)
  unwatched : id  (* the first node not yet considered *)
}.

Section implications.
  Context (G : graph) (truth : id → option bool) (C : closure) (L : arithmetic).

  Local Definition refuted (l : literal) (denial : bound_proof) (why : linear) : event :=
    Implied l (λ _,
      let (atoms, p) := justify C L why [] in (atoms, Negative (Combined 1 denial p))).

  (** What the bound [s], which is parallel to [r], says about the atom. *)
  Local Definition from_below (n : node) (r s : row) : option event :=
    let x := number n in
    let least := offset (total r) - offset (total s) in
    if least <? 0 then None else
    let why := minus (origin s) (origin r) in
    if node_shape n is Equality a b then
      if 0 <? least then Some (refuted (No x) (Equated b a (Flipped (Stated x))) why) else None
    else Some (refuted (Yes x) (Compared x) why).

  (** Likewise for a bound that is opposite to [r]. *)
  Local Definition from_above (n : node) (r s : row) : option event :=
    let x := number n in
    if offset (total r) + offset (total s) <? 0 then
      Some (refuted (No x)
              (if node_shape n is Equality a b then Equated a b (Stated x) else Compared x)
              (plus (origin s) (origin r)))
    else None.

  Local Definition squeezed (x : id) (r : row) : event :=
    Implied (Yes x) (λ _,
      let (atoms, p) := justify C L (scale (-1) (origin r)) [] in
      let (atoms, q) := justify C L (origin r) atoms in (atoms, Squeezed x p q)).

  Local Fixpoint from_bounds (n : node) (r : row) (known : list row) : option event :=
    match known with
    | [] => None
    | s :: known =>
        let found :=
          if is_parallel r s then from_below n r s
          else if is_opposite r s then from_above n r s else None in
        if found then found else from_bounds n r known
    end.

  Local Definition verdict (n : node) (r : row) : option event :=
    let zero := Row (Offset 0) (Offset 0) in
    match total r with
    | Plus _ x _ => from_bounds n r (bucket x (bounds (rows L)))
    | Offset (Zneg _) => from_above n r zero
    | Offset _ => Some (default (squeezed (number n) r) (from_below n r zero))
    end.

  Local Fixpoint mention (atom : id) (old new : linear) (M : trie (list id)) : trie (list id) :=
    match new with
    | Offset _ => M
    | Plus _ x new => mention atom old new (if coefficient x old is 0 then push x atom M else M)
    end.

  (** [old] is the form whose variables already mention the atom. *)
  Local Definition rewatch (W : watchlist) (events : list event)
      (n : node) (old : linear) (r : row) :=
    let r := reduce (rows L) r in
    if verdict n r is Some e then (W, e :: events)
    else (Watchlist (store (number n) (n, r) (watched W))
            (mention (number n) old (total r) (mentions W)) (unwatched W), events).

  Local Definition reconsider (x : id) (solved : bool)
      (state : watchlist * list event) (atom : id) :=
    if truth atom then state else
    let (W, events) := state in
    match fetch atom (watched W) with
    | Some (n, Row (Plus _ first _ as p) _ as r) =>
        if solved then if coefficient x p is 0 then state else rewatch W events n p r
        else if (first =? x)%positive then
          if verdict n r is Some e then (W, e :: events) else state
        else state
    | _ => state
    end.

  Local Definition form_of_atom (n : node) : option linear :=
    match node_shape n with
    | Comparison p => Some p
    | Equality a b =>
        u ← fetch a (nodes G); v ← fetch b (nodes G);
        if is_integer u &&& is_integer v then Some (minus (form u) (form v)) else None
    | _ => None
    end.

  Local Fixpoint adopt (fuel : nat) (x : id) (W : watchlist) (events : list event) :=
    match fuel, fetch x (nodes G) with
    | S fuel, Some n =>
        let (W, events) :=
          if (if truth x then None else form_of_atom n) is Some p
          then rewatch W events n (Offset 0) (Row p (Offset 0)) else (W, events) in
        adopt fuel (Pos.succ x) W events
    | _, _ => (Watchlist (watched W) (mentions W) x, events)
    end.

  Definition implications (W : watchlist) : watchlist * list event :=
    let (W, events) :=
      fold_left (λ state x, fold_left (reconsider x (has x (solved (rows L))))
                              (bucket x (mentions state.1)) state) (touched L) (W, []) in
    adopt plenty (unwatched W) W events.
End implications.
