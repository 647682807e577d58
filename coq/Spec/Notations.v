(** How generated files spell programs and assertions.

    They bind each of the user's names to a variable with [let], so wherever
    the syntax wants a variable's number they give [slot] of that name. *)
From Heapbridge Require Export Terms.Notations Spec.Structures.

Definition slot (x : term) : var := match x with Var _ number => number | _ => 0%N end.

Definition block (body : list stmt) : stmt := foldr Seq Skip body.

Definition for_some (x : term) (body : assertion) : assertion :=
  Assertions.Exists (sort_of x) (slot x) body.

Fixpoint stars (parts : list assertion) : assertion :=
  match parts with
  | [] => Pure T.true
  | [part] => part
  | part :: parts => Star part (stars parts)
  end.
