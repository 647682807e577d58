(** The concrete language: the paper's, with loops and recursive procedures. *)
From stdpp Require Export strings.
From Heapbridge Require Export Terms.Terms.

Inductive stmt :=
  | Skip
  | Assign (x : var) (value : term)
  | Read (x : var) (address : term)
  | Write (address value : term)
  | Alloc (x : var) (value : term)
  | Free (address : term)
  | Seq (first second : stmt)
  | If (test : term) (yes no : stmt)
  (** Repeats its body until a [Break]. *)
  | Loop (body : stmt)
  | Break
  | Continue
  | Call (x : var) (procedure : string) (args : list term)
  | Return (value : term)
  | Raise
  (** Marks Python behaviour that is not modelled.  It has no run, so a proof
      must show that it is never reached. *)
  | Unsupported.

(** A procedure finds its arguments in variables 0, 1, ... *)
Definition procedures := list (string * stmt).

Fixpoint named {A} (name : string) (table : list (string * A)) : option A :=
  match table with
  | [] => None
  | (key, entry) :: table => if String.eqb name key then Some entry else named name table
  end.
