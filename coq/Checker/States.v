(** Symbolic states, and adding claims to them or taking claims from them.

    This is [bridge/heapproof/kernel/states.py], term for term. *)
From Heapbridge Require Export Spec.Structures Checker.Certificates Checker.Symbols.

(** The facts hold and the heap contains the chunks.  Variables from [unused] on are new. *)
Record symbolic := Symbolic { known : list term; held : list chunk; unused : var }.

Definition assume (ps : list term) (st : symbolic) : symbolic :=
  Symbolic (known st ++ ps) (held st) (unused st).
Definition holding (cs : list chunk) (st : symbolic) : symbolic :=
  Symbolic (known st) cs (unused st).
Definition reserve (count : nat) (st : symbolic) : symbolic :=
  Symbolic (known st) (held st) (N.of_nat count + unused st).

Definition is_address (a : term) : term := App (OIs TCell) [a].

Fixpoint apart_from (a : term) (cs : list chunk) : list term :=
  match cs with
  | [] => []
  | CellChunk b _ :: cs => negation (equation a b) :: apart_from a cs
  | _ :: cs => apart_from a cs
  end.

(** A new cell has an address, which differs from that of every other cell. *)
Definition add_chunk (c : chunk) (st : symbolic) : symbolic :=
  holding (held st ++ [c])
    match c with CellChunk a _ => assume (is_address a :: apart_from a (held st)) st | _ => st end.

Definition rebind (x : var) (t : term) (σ : var → term) : var → term :=
  λ y, if (y =? x)%N then t else σ y.

(** The chunk over symbolic terms.  Predicates are read as [inner], which ranks
    the calls in the body of a ranked predicate. *)
Definition chunk_at (inner : reading) (σ : var → term) (c : chunk) : chunk :=
  match c with
  | CellChunk a t => CellChunk (substitute σ a) (substitute σ t)
  | NamedChunk how name args =>
      NamedChunk
        match how with
        | AsPredicate => inner
        | AsRanked t => AsRanked (substitute σ t)
        | AsWand => AsWand
        end
        name (map (substitute σ) args)
  end.

(** The state with the claim added: one result for each way through its branches. *)
Fixpoint produce (inner : reading) (σ : var → term) (c : claim) (st : symbolic) : list symbolic :=
  match c with
  | CPure p => [assume [substitute σ p] st]
  | CChunk c => [add_chunk (chunk_at inner σ c) st]
  | CStar a b => flat_map (produce inner σ b) (produce inner σ a st)
  | CExists s x a => produce inner (rebind x (Var s (unused st)) σ) a (reserve 1 st)
  | CBranch t a b =>
      let t := substitute σ t in
      produce inner σ a (assume [t] st) ++ produce inner σ b (assume [negation t] st)
  end.

Definition reading_serves (had wanted : reading) : option (list term) :=
  match had, wanted with
  | (AsPredicate | AsRanked _), AsPredicate | AsWand, AsWand => Some []
  | AsRanked a, AsRanked b => Some (if term_eqb a b then [] else [App OLe [a; b]])
  | _, _ => None
  end.

(** What it takes for a chunk of the heap to serve as the wanted one. *)
Definition chunk_serves (had wanted : chunk) : option (list term) :=
  match had, wanted with
  | CellChunk a t, CellChunk b u => equations [a; t] [b; u]
  | NamedChunk how name args, NamedChunk how' name' args' =>
      provided String.eqb name name';
      same ← equations args args'; deep ← reading_serves how how'; Some (same ++ deep)
  | _, _ => None
  end.

(** The facts that it takes for the claim to be among the chunks, and the chunks and
    choices left. *)
Fixpoint consume (inner : reading) (σ : var → term) (c : claim) (cs : list chunk) (found : choices)
    : option (list term * list chunk * choices) :=
  match c, found with
  | CPure p, _ => Some ([substitute σ p], cs, found)
  | CChunk c, Choices witnesses sides (pick :: picks) =>
      '(before, had, after) ← split_at pick cs;
      needed ← chunk_serves had (chunk_at inner σ c);
      Some (needed, before ++ after, Choices witnesses sides picks)
  | CStar a b, _ =>
      '(first, cs, found) ← consume inner σ a cs found;
      '(second, cs, found) ← consume inner σ b cs found;
      Some (first ++ second, cs, found)
  | CExists s x a, Choices (witness :: witnesses) sides picks =>
      consume inner (rebind x (coerce s witness) σ) a cs (Choices witnesses sides picks)
  | CBranch t a b, Choices witnesses (side :: sides) picks =>
      let t := substitute σ t in
      let found := Choices witnesses sides picks in
      '(needed, cs, found) ←
        if side : bool then consume inner σ a cs found else consume inner σ b cs found;
      Some ((if side then t else negation t) :: needed, cs, found)
  | _, _ => None
  end.

Definition take_claim (inner : reading) (args : list term) (c : claim) (cs : list chunk)
    (found : choices) : option (list term * list chunk) :=
  fst <$> consume inner (terms_of args) c cs found.

Fixpoint take_chunks (picks : list N) (cs : list chunk) : option (list chunk * list chunk) :=
  match picks with
  | [] => Some ([], cs)
  | pick :: picks =>
      '(before, c, after) ← split_at pick cs;
      '(taken, rest) ← take_chunks picks (before ++ after); Some (c :: taken, rest)
  end.

(** * Scopes *)

Definition reading_below (n : N) (how : reading) : bool :=
  match how with AsRanked t => below n t | _ => true end.

Definition chunk_below (n : N) (c : chunk) : bool :=
  match c with
  | CellChunk a t => below n a && below n t
  | NamedChunk how _ args => reading_below n how && forallb (below n) args
  end.

Definition state_scoped (st : symbolic) : bool :=
  forallb (below (unused st)) (known st) && forallb (chunk_below (unused st)) (held st).
