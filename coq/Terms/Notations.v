(** How generated files spell terms.

    Each operator has a function with no implicit argument.  That matters:
    under many [let]s, Coq takes exponential time to infer the type of a list.
    [term_scope] adds infix forms for the terms that people read. *)
From Heapbridge Require Export Terms.Terms.

Module T.
  Definition none := Const VNone.
  Definition true := Const (VBool true).
  Definition false := Const (VBool false).
  Definition nil := Const VNil.
  Definition int z := Const (VInt z).
  Definition address l := Const (VLoc l).

  Definition not a := App ONot [a].
  Definition and a b := App OAnd [a; b].
  Definition or a b := App OOr [a; b].
  Definition eq a b := App OEq [a; b].
  Definition ite s a b c := App (OIte s) [a; b; c].
  Definition is_a t a := App (OIs t) [a].
  Definition cast s a := App (OCast s) [a].
  Definition add a b := App OAdd [a; b].
  Definition sub a b := App OSub [a; b].
  Definition mul a b := App OMul [a; b].
  Definition div a b := App ODiv [a; b].
  Definition modulo a b := App OMod [a; b].
  Definition le a b := App OLe [a; b].
  Definition lt a b := App OLt [a; b].
  Definition cons a b := App OCons [a; b].
  Definition head a := App OHead [a].
  Definition tail a := App OTail [a].
  Definition to_list a := App OToList [a].
  Definition to_tuple a := App OToTuple [a].
  Definition empty_list := App OEmptyList [].
  Definition single a := App OSingle [a].
  Definition append a b := App OAppend [a; b].
  Definition take a b := App OTake [a; b].
  Definition drop a b := App ODrop [a; b].
  Definition reverse a := App OReverse [a].
  Definition nth a b := App ONth [a; b].
  Definition length a := App OLength [a].
  Definition count a b := App OCount [a; b].
  Definition index a b := App OIndex [a; b].
  Definition sum a := App OSum [a].
  Definition elements a := App OElements [a].
  Definition empty_set := App OEmptySet [].
  Definition singleton a := App OSingleton [a].
  Definition union a b := App OUnion [a; b].
  Definition inter a b := App OInter [a; b].
  Definition diff a b := App ODiff [a; b].
  Definition member a b := App OMember [a; b].
  Definition subset a b := App OSubset [a; b].
  Definition size a := App OSize [a].
  Definition min a := App OMin [a].
  Definition max a := App OMax [a].
  Definition empty_map := App OEmptyMap [].
  Definition put a b c := App OPut [a; b; c].
  Definition remove a b := App ORemove [a; b].
  Definition restrict a b := App ORestrict [a; b].
  Definition merge a b := App OMerge [a; b].
  Definition get a b := App OGet [a; b].
  Definition keys a := App OKeys [a].
  Definition values a := App OValues [a].
  Definition total a := App OTotal [a].
  Definition pick a := App OPick [a].
  Definition mismatch a b := App OMismatch [a; b].
  Definition diff_key a b := App ODiffKey [a; b].
  Definition key_of a b := App OKeyOf [a; b].
  Definition stray t a := App (OStray t) [a].
End T.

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
