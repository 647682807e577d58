(** Certificates: the heap proofs that the search finds and the checker replays.

    [bridge/heapproof/scripts.py] has the same types.  The terms of a move are
    over the symbolic variables of the goal that it applies to.  Contracts,
    rules and cuts are closed: their parameters are numbered from 0. *)
From Heapbridge Require Import Spec.Structures.

(** * Assertions with ranks and wands *)

(** How a name is read: as a predicate, as one that holds within [rank]
    unfoldings, or as a wand of the certificate. *)
Inductive reading := AsPredicate | AsRanked (rank : term) | AsWand.

Inductive chunk :=
  | CellChunk (address value : term)
  | NamedChunk (how : reading) (name : string) (args : list term).

Inductive claim :=
  | CPure (p : term)
  | CChunk (c : chunk)
  | CStar (one other : claim)
  | CExists (s : sort) (x : var) (body : claim)
  | CBranch (test : term) (yes no : claim).

Definition CPointsTo (address value : term) : claim := CChunk (CellChunk address value).
Definition CApply how name args : claim := CChunk (NamedChunk how name args).

Fixpoint claim_of (a : assertion) : claim :=
  match a with
  | Pure p => CPure p
  | PointsTo a t => CPointsTo a t
  | Star a b => CStar (claim_of a) (claim_of b)
  | Assertions.Exists s x a => CExists s x (claim_of a)
  | Branch t a b => CBranch t (claim_of a) (claim_of b)
  | Apply name args => CApply AsPredicate name args
  end.

(** A wand is cells that can be traded by any one of its rules.  The
    parameters of a rule are numbered after the wand's arguments. *)
Record wand_rule := WandRule {
  rule_sorts : list sort;
  rule_gives : assertion;
  rule_gets : assertion;
}.
Definition wand_table := list (string * list wand_rule).

(** * Contracts *)

Inductive promise :=
  (** The heap contains [ensures] too. *)
  | Entails (ensures : claim)
  (** If the heap contains [also] too, perhaps overlapping, a fact follows. *)
  | Agrees (also : claim) (fact : term)
  (** The procedure, called on the first [arity] parameters, fails exactly when
      [fails] holds.  In [ensures], the variable after the parameters is the result. *)
  | Runs (procedure : string) (arity : N) (fails : term) (ensures : claim).

(** A contract may use those before it, and itself where its variant decreases. *)
Record contract := Contract {
  contract_sorts : list sort;
  contract_requires : claim;
  contract_promise : promise;
  contract_variant : term;
}.

(** A loop invariant.  Its variables are some captured terms and then its
    parameters.  It gives the value of each local that may still be read. *)
Record loop_cut := LoopCut {
  cut_sorts : list sort;
  cut_claim : claim;
  cut_locals : list (var * term);
  cut_variant : term;
}.

(** * Scripts *)

(** How a claim is found in the heap: a witness for each existential, a side
    for each branch, and a position among the remaining chunks for each chunk. *)
Inductive choices := Choices (witnesses : list term) (sides : list bool) (picks : list N).

Inductive move :=
  (* reasoning about the heap *)
  | DoAbsurd
  | DoCase (test : term)
  | DoUnfold (position : N)
  | DoFold (how : reading) (name : string) (args : list term) (found : choices)
  | DoRank (position : N)
  | DoPackage (name : string) (args : list term) (picks : list N)
  | DoRedeem (position rule : N) (args : list term) (found : choices)
  | DoUseLemma (number : N) (args : list term) (found : choices)
  | DoSwap
  | DoLink (position shadow_position : N)
  | DoUseAgreement (number : N) (args : list term) (found shadow_found : choices)
  | DoFinish (found : choices)
  (* running the program *)
  | DoNext
  | DoAccess (position : N)
  | DoFault
  | DoUseTriple (number : N) (ghosts : list term) (found : choices)
  | DoEstablish (invariant : loop_cut) (captured args : list term) (found : choices)
  | DoPreserve (args : list term) (found : choices).

(** A move, evidence for each fact that it needs, and a script for each goal that it leaves. *)
Inductive script := Script (first : move) (reasons : list evidence) (rest : list script).

(** A theorem about a part of a composite. *)
Inductive part_theorem :=
  | PartImplements {S m procedure} (proof : implements S m procedure)
  | PartUnambiguous {S} (proof : unambiguous S).

Record proof_scripts := Scripts {
  script_wands : wand_table;
  auxiliary_scripts : list (contract * list script);
  main_scripts : list script;
}.

(** Contracts are numbered through the parts' theorems and then the auxiliary ones. *)
Record certificate := Certificate {
  certificate_parts : list part_theorem;
  certificate_scripts :> proof_scripts;
}.
