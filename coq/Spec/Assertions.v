(** The assertions of a spec and the heaps that they describe.

    A named predicate is the least solution of its definition: it holds when
    some finite number of unfoldings shows that it does. *)
From Heapbridge Require Export Core.Hprop Lang.Syntax.

Inductive assertion :=
  | Pure (p : term)
  | PointsTo (address value : term)
  | Star (one other : assertion)
  | Exists (s : sort) (x : var) (body : assertion)
  | Branch (test : term) (yes no : assertion)
  | Apply (predicate : string) (args : list term).

(** A predicate finds its arguments in variables 0, 1, ... *)
Definition predicates := list (string * assertion).

Fixpoint denote (meaning : string → list data → hprop) (e : env) (a : assertion) : hprop :=
  match a with
  | Pure p => \[truth e p = true]
  | PointsTo a t => \exists l, \[eval e a = DVal (VLoc l)] \* l ~~> as_val (eval e t)
  | Star a b => denote meaning e a \* denote meaning e b
  | Exists s x a => \exists d, denote meaning (assign x (cast s d) e) a
  | Branch t a b => if truth e t then denote meaning e a else denote meaning e b
  | Apply name args => meaning name (map (eval e) args)
  end.

Fixpoint holds_within (table : predicates) (depth : nat) (name : string) (args : list data) : hprop :=
  match depth, named name table with
  | S depth, Some body => denote (holds_within table depth) (env_of args) body
  | _, _ => \[False]
  end.

Definition holds (table : predicates) (name : string) (args : list data) : hprop :=
  \exists depth, holds_within table depth name args.
