(** The operators of terms, their meaning, and how terms are written.

    Every operator is total.  Where Python would raise, the translation of a
    spec tests for that first, so the value given here is never observed.
    This file is trusted, and so it holds no laws: those are in [Facts]. *)
From Heapbridge Require Export Core.Values.
Local Open Scope Z_scope.

Inductive op :=
  (* logic *)
  | ONot | OAnd | OOr | OEq | OIte (s : sort) | OIs (t : ty) | OCast (s : sort)
  (* integers *)
  | OAdd | OSub | OMul | ODiv | OMod | OLe | OLt
  (* tuples *)
  | OCons | OHead | OTail | OToList | OToTuple
  (* lists *)
  | OEmptyList | OSingle | OAppend | OTake | ODrop | OReverse | ONth | OLength
  | OCount | OIndex | OSum | OElements
  (* order *)
  | OSorted | OAscending
  (* sets *)
  | OEmptySet | OSingleton | OUnion | OInter | ODiff | OMember | OSubset | OSize | OMin | OMax
  (* dicts *)
  | OEmptyMap | OPut | ORemove | ORestrict | OMerge | OGet | OKeys | OValues | OTotal
  (* collections as values, and records *)
  | OBox | OUnbox (s : sort) | OWrap | OUnwrap
  (* strings *)
  | OConcat | OStrLength | OStrTake | OStrDrop | OContains | OStrLess
  (* bits *)
  | OBitAnd | OBitOr | OBitXor | OBitNot | OPower | OBit
  (* loops *)
  | ORange | OUnite
  (* witnesses, which proofs use and specs do not *)
  | OPick | OMismatch | ODiffKey | OKeyOf | OStray (t : ty) | ODiffBit
  | OKeep | OHolder | OExcess | OExcessKey.

Definition result_sort (o : op) : sort :=
  match o with
  | OIte s | OCast s | OUnbox s => s
  | ONot | OAnd | OOr | OEq | OIs _ | OLe | OLt | OMember | OSubset => SBool
  | OAdd | OSub | OMul | ODiv | OMod | OLength | OCount | OIndex | OSum | OSize | OMin | OMax
  | OTotal | OMismatch => SInt
  | OCons | OHead | OTail | OToTuple | ONth | OGet | OPick | ODiffKey | OKeyOf | OStray _ => SVal
  | OToList | OEmptyList | OSingle | OAppend | OTake | ODrop | OReverse => SList
  | OElements | OEmptySet | OSingleton | OUnion | OInter | ODiff | OKeys | OValues => SSet
  | OEmptyMap | OPut | ORemove | ORestrict | OMerge => SMap
  | OBox | OWrap | OUnwrap | OConcat | OStrTake | OStrDrop => SVal
  | OStrLength | OBitAnd | OBitOr | OBitXor | OBitNot | OPower | ODiffBit => SInt
  | OContains | OStrLess | OBit => SBool
  | ORange | OKeep | OSorted => SList
  | OAscending => SBool
  | OUnite => SSet
  | OHolder | OExcessKey => SVal
  | OExcess => SInt
  end.

(** * Functions on collections *)

(** Neither of these builds a unary number larger than the list. *)
Definition clamp (xs : list val) (n : Z) : nat := Z.to_nat (Z.min n (Z.of_nat (length xs))).
Definition item_at (xs : list val) (i : Z) : val :=
  if i <? 0 then VNone else default VNone (xs !! clamp xs i).

(** The first position of [v], or the length if there is none. *)
Fixpoint index_of (v : val) (xs : list val) : Z :=
  match xs with [] => 0 | x :: xs => if decide (x = v) then 0 else 1 + index_of v xs end.

Fixpoint count_of (v : val) (xs : list val) : Z :=
  match xs with [] => 0 | x :: xs => (if decide (x = v) then 1 else 0) + count_of v xs end.

Definition sum_of (xs : list val) : Z := foldr (λ v total, as_int (DVal v) + total) 0 xs.

Definition extremum (better : Z → Z → Z) (xs : gset val) : Z :=
  match (λ v, as_int (DVal v)) <$> elements xs with [] => 0 | z :: zs => foldr better z zs end.

(** The length of the longest common prefix. *)
Fixpoint mismatch (xs ys : list val) : Z :=
  match xs, ys with
  | x :: xs, y :: ys => if decide (x = y) then 1 + mismatch xs ys else 0
  | _, _ => 0
  end.

Definition first_such (test : val → bool) (xs : list val) : val := default VNone (find test xs).
Definition keys_of (m : gmap val val) : list val := (map_to_list m).*1.
Definition values_of (m : gmap val val) : list val := (map_to_list m).*2.

(** An item, or the key of an entry, that keeps a collection from having type [t]. *)
Definition stray (t : ty) (d : data) : val :=
  match t with
  | TList t => first_such (λ v, negb (val_has_type t v)) (as_list d)
  | TSet t => first_such (λ v, negb (val_has_type t v)) (elements (as_set d))
  | TDict t u =>
      first_such (λ k, negb (val_has_type t k && val_has_type u (default VNone (as_map d !! k))))
        (keys_of (as_map d))
  | _ => VNone
  end.

(** * Order *)

Definition sort_key (v : val) : Z := as_int (DVal v).

Fixpoint insert_in_order (x : val) (xs : list val) : list val :=
  match xs with
  | [] => [x]
  | y :: ys => if sort_key x <=? sort_key y then x :: xs else y :: insert_in_order x ys
  end.

Definition sorted_items (xs : list val) : list val := foldr insert_in_order [] xs.

Fixpoint is_ascending (xs : list val) : bool :=
  match xs with [] => true | x :: xs => forallb (λ y, sort_key x <=? sort_key y) xs && is_ascending xs end.

(** * Functions for loops *)

Definition integers_below (n : Z) : list val := (λ i, VInt (Z.of_nat i)) <$> seq 0 (Z.to_nat n).
Definition union_of_boxes (boxes : gset val) : gset val := ⋃ (unboxed_set <$> elements boxes).
Definition table_of (f : val → val) (keys : gset val) : gmap val val :=
  list_to_map ((λ k, (k, f k)) <$> elements keys).

(** Python's [functools.reduce]: the first item is the starting value. *)
Definition reduce_items (f : val → val → val) (xs : list val) : val :=
  match xs with [] => VNone | start :: xs => fold_left f xs start end.

(** A position at which [xs] has the greater number, if there is one. *)
Definition excess_position (xs ys : list val) : Z :=
  let exceeds i := as_int (DVal (item_at ys i)) <? as_int (DVal (item_at xs i)) in
  default 0 (find exceeds (Z.of_nat <$> seq 0 (length xs + length ys))).

Definition number_under (m : gmap val val) (k : val) : Z := as_int (DVal (default VNone (m !! k))).

(** * Functions on strings and bits *)

Definition text (d : data) : list Z := code_points (as_val d).
Definition text_position (cs : list Z) (n : Z) : nat := Z.to_nat (Z.min n (Z.of_nat (length cs))).

Fixpoint text_less (cs ds : list Z) : bool :=
  match cs, ds with
  | _, [] => false
  | [], _ => true
  | c :: cs, d :: ds => (c <? d) || (c =? d) && text_less cs ds
  end.

Fixpoint text_contains (cs part : list Z) : bool :=
  bool_decide (take (length part) cs = part) ||
  match cs with [] => false | _ :: cs => text_contains cs part end.

(** A position at which a number other than 0 has a bit. *)
Definition some_bit (z : Z) : Z := if 0 <? z then Z.log2 z else Z.succ (Z.log2 (Z.pred (- z))).

(** * Meaning *)

Definition argument (n : nat) (args : list data) : data := nth n args (DVal VNone).

Definition apply_op (o : op) (args : list data) : data :=
  let a := argument 0 args in let b := argument 1 args in let c := argument 2 args in
  match o with
  | ONot => DBool (negb (as_bool a))
  | OAnd => DBool (as_bool a && as_bool b)
  | OOr => DBool (as_bool a || as_bool b)
  | OEq => DBool (bool_decide (a = b))
  | OIte s => cast s (if as_bool a then b else c)
  | OIs t => DBool (has_type t a)
  | OCast s => cast s a
  | OAdd => DInt (as_int a + as_int b)
  | OSub => DInt (as_int a - as_int b)
  | OMul => DInt (as_int a * as_int b)
  | ODiv => DInt (as_int a / as_int b)
  | OMod => DInt (as_int a `mod` as_int b)
  | OLe => DBool (as_int a <=? as_int b)
  | OLt => DBool (as_int a <? as_int b)
  | OCons => DVal (VCons (as_val a) (as_val b))
  | OHead => DVal (match as_val a with VCons v _ => v | _ => VNone end)
  | OTail => DVal (match as_val a with VCons _ v => v | _ => VNone end)
  | OToList => DList (tuple_items (as_val a))
  | OToTuple => DVal (tuple_of (as_list a))
  | OEmptyList => DList []
  | OSingle => DList [as_val a]
  | OAppend => DList (as_list a ++ as_list b)
  | OTake => DList (take (clamp (as_list a) (as_int b)) (as_list a))
  | ODrop => DList (drop (clamp (as_list a) (as_int b)) (as_list a))
  | OReverse => DList (reverse (as_list a))
  | ONth => DVal (item_at (as_list a) (as_int b))
  | OLength => DInt (Z.of_nat (length (as_list a)))
  | OCount => DInt (count_of (as_val b) (as_list a))
  | OIndex => DInt (index_of (as_val b) (as_list a))
  | OSum => DInt (sum_of (as_list a))
  | OElements => DSet (list_to_set (as_list a))
  | OSorted => DList (sorted_items (as_list a))
  | OAscending => DBool (is_ascending (as_list a))
  | OEmptySet => DSet ∅
  | OSingleton => DSet {[ as_val a ]}
  | OUnion => DSet (as_set a ∪ as_set b)
  | OInter => DSet (as_set a ∩ as_set b)
  | ODiff => DSet (as_set a ∖ as_set b)
  | OMember => DBool (bool_decide (as_val a ∈ as_set b))
  | OSubset => DBool (bool_decide (as_set a ⊆ as_set b))
  | OSize => DInt (Z.of_nat (size (as_set a)))
  | OMin => DInt (extremum Z.min (as_set a))
  | OMax => DInt (extremum Z.max (as_set a))
  | OEmptyMap => DMap ∅
  | OPut => DMap (<[as_val b := as_val c]> (as_map a))
  | ORemove => DMap (delete (as_val b) (as_map a))
  | ORestrict => DMap (filter (λ kv, kv.1 ∈ as_set b) (as_map a))
  | OMerge => DMap (as_map b ∪ as_map a)
  | OGet => DVal (default VNone (as_map a !! as_val b))
  | OKeys => DSet (dom (as_map a))
  | OValues => DSet (list_to_set (values_of (as_map a)))
  | OTotal => DInt (sum_of (values_of (as_map a)))
  | OBox => DVal (boxed a)
  | OUnbox s => unboxed s (as_val a)
  | OWrap => DVal (VTagged (as_int a) (as_val b))
  | OUnwrap => DVal (unwrapped (as_val a))
  | OConcat => DVal (VStr (text a ++ text b))
  | OStrLength => DInt (Z.of_nat (length (text a)))
  | OStrTake => DVal (VStr (take (text_position (text a) (as_int b)) (text a)))
  | OStrDrop => DVal (VStr (drop (text_position (text a) (as_int b)) (text a)))
  | OContains => DBool (text_contains (text a) (text b))
  | OStrLess => DBool (text_less (text a) (text b))
  | OBitAnd => DInt (Z.land (as_int a) (as_int b))
  | OBitOr => DInt (Z.lor (as_int a) (as_int b))
  | OBitXor => DInt (Z.lxor (as_int a) (as_int b))
  | OBitNot => DInt (Z.lnot (as_int a))
  | OPower => DInt (2 ^ as_int a)
  | OBit => DBool (Z.testbit (as_int a) (as_int b))
  | OPick => DVal (first_such (λ _, true) (elements (as_set a)))
  | OMismatch => DInt (mismatch (as_list a) (as_list b))
  | ODiffKey =>
      DVal (first_such (λ k, bool_decide (as_map a !! k ≠ as_map b !! k))
              (keys_of (as_map a) ++ keys_of (as_map b)))
  | OKeyOf =>
      DVal (first_such (λ k, bool_decide (as_map a !! k = Some (as_val b))) (keys_of (as_map a)))
  | OStray t => DVal (stray t a)
  | ODiffBit => DInt (some_bit (Z.lxor (as_int a) (as_int b)))
  | ORange => DList (integers_below (as_int a))
  | OUnite => DSet (union_of_boxes (as_set a))
  | OKeep => DList (filter (λ x, x ∈ as_set b) (as_list a))
  | OHolder =>
      DVal (first_such (λ box, bool_decide (as_val b ∈ unboxed_set box)) (elements (as_set a)))
  | OExcess => DInt (excess_position (as_list a) (as_list b))
  | OExcessKey =>
      DVal (first_such (λ k, number_under (as_map b) k <? number_under (as_map a) k)
              (keys_of (as_map a) ++ keys_of (as_map b)))
  end.

Lemma cast_apply_op o args : cast (result_sort o) (apply_op o args) = apply_op o args.
Proof. destruct o; try reflexivity; by destruct s. Qed.

(** * Operators that take a function *)

Inductive binder := BSelect | BMap | BFilter | BTabulate | BFold.

Global Instance binder_eq_dec : EqDecision binder.
Proof. solve_decision. Defined.

Definition binder_sort (b : binder) : sort :=
  match b with BSelect => SSet | BMap | BFilter => SList | BTabulate => SMap | BFold => SVal end.

Definition apply_binder (b : binder) (f : list data → data) (args : list data) : data :=
  let a := argument 0 args in
  match b with
  | BSelect => DSet (filter (λ x, as_bool (f [DVal x]) = true) (as_set a))
  | BMap => DList ((λ x, as_val (f [DVal x])) <$> as_list a)
  | BFilter => DList (filter (λ x, as_bool (f [DVal x]) = true) (as_list a))
  | BTabulate => DMap (table_of (λ x, as_val (f [DVal x])) (as_set a))
  | BFold => DVal (reduce_items (λ so_far x, as_val (f [DVal so_far; DVal x])) (as_list a))
  end.

Lemma cast_apply_binder b f args :
  cast (binder_sort b) (apply_binder b f args) = apply_binder b f args.
Proof. by destruct b. Qed.

(** * Terms *)

Notation var := N (only parsing).

(** In [Bind b body (xs :: captured)], the first variables of [body] are those
    that [b] binds to what it finds in [xs], and the next ones are [captured]. *)
Inductive term :=
  | Var (s : sort) (x : var)
  | Const (v : val)
  | App (o : op) (args : list term)
  | Bind (b : binder) (body : term) (args : list term).

Notation Select := (Bind BSelect).

(** A law about a binder takes a [Bind] term for the sake of its function. *)
Definition body_of (f : term) : term := match f with Bind _ body _ => body | _ => f end.
Definition captured (f : term) : list term := match f with Bind _ _ ts => tail ts | _ => [] end.

(** These functions have no implicit argument.  That matters: under many
    [let]s, Coq takes exponential time to infer the type of a list. *)
Module T.
  Definition none := Const VNone.
  Definition true := Const (VBool true).
  Definition false := Const (VBool false).
  Definition nil := Const VNil.
  Definition int z := Const (VInt z).
  Definition empty_str := Const (VStr []).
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
  Definition sorted a := App OSorted [a].
  Definition ascending a := App OAscending [a].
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
  Definition box a := App OBox [a].
  Definition unbox s a := App (OUnbox s) [a].
  Definition wrap a b := App OWrap [a; b].
  Definition unwrap a := App OUnwrap [a].
  Definition concat a b := App OConcat [a; b].
  Definition str_length a := App OStrLength [a].
  Definition str_take a b := App OStrTake [a; b].
  Definition str_drop a b := App OStrDrop [a; b].
  Definition contains a b := App OContains [a; b].
  Definition str_less a b := App OStrLess [a; b].
  Definition bit_and a b := App OBitAnd [a; b].
  Definition bit_or a b := App OBitOr [a; b].
  Definition bit_xor a b := App OBitXor [a; b].
  Definition bit_not a := App OBitNot [a].
  Definition power a := App OPower [a].
  Definition bit a b := App OBit [a; b].
  Definition diff_bit a b := App ODiffBit [a; b].
  Definition pick a := App OPick [a].
  Definition mismatch a b := App OMismatch [a; b].
  Definition diff_key a b := App ODiffKey [a; b].
  Definition key_of a b := App OKeyOf [a; b].
  Definition stray t a := App (OStray t) [a].
  Definition range a := App ORange [a].
  Definition unite a := App OUnite [a].
  Definition keep a b := App OKeep [a; b].
  Definition holder a b := App OHolder [a; b].
  Definition excess a b := App OExcess [a; b].
  Definition excess_key a b := App OExcessKey [a; b].

  Definition select f a := Bind BSelect (body_of f) (a :: captured f).
  Definition map f a := Bind BMap (body_of f) (a :: captured f).
  Definition filter f a := Bind BFilter (body_of f) (a :: captured f).
  Definition tabulate f a := Bind BTabulate (body_of f) (a :: captured f).
  Definition fold f a := Bind BFold (body_of f) (a :: captured f).
End T.
