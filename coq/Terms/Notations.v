(** How generated files spell terms.

    [Terms.Operators] has a function for each operator.  [term_scope] adds infix
    forms for the terms that people read. *)
From Heapbridge Require Export Terms.Terms.

Definition set_of_values (xs : list val) : gset val := list_to_set xs.
Definition map_of_entries (entries : list (val * val)) : gmap val val := list_to_map entries.

Declare Scope term_scope.
Delimit Scope term_scope with term.

Definition term_of_numeral (z : Z) : term := Const (VInt z).
Definition numeral_of_term (t : term) : option Z :=
  match t with Const (VInt z) => Some z | _ => None end.
Number Notation term term_of_numeral numeral_of_term : term_scope.

Infix "&&" := T.and : term_scope.
Infix "||" := T.or : term_scope.
Infix "=?" := T.eq (at level 70, no associativity) : term_scope.
Infix "<=" := T.le : term_scope.
Infix "<" := T.lt : term_scope.
Infix "+" := T.add : term_scope.
Infix "-" := T.sub : term_scope.
Infix "*" := T.mul : term_scope.
Infix "++" := T.append : term_scope.
Infix "∈" := T.member : term_scope.
Infix "⊆" := T.subset : term_scope.
Infix "∪" := T.union : term_scope.
Infix "∩" := T.inter : term_scope.
Infix "∖" := T.diff : term_scope.
