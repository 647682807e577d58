(** The operators of terms and their meaning.

    Every operator is total.  Where Python would raise, the translation of a
    spec tests for that first, so the value given here is never observed. *)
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
  (* sets *)
  | OEmptySet | OSingleton | OUnion | OInter | ODiff | OMember | OSubset | OSize | OMin | OMax
  (* dicts *)
  | OEmptyMap | OPut | ORemove | ORestrict | OMerge | OGet | OKeys | OValues | OTotal
  (* witnesses, which proofs use and specs do not *)
  | OPick | OMismatch | ODiffKey | OKeyOf | OStray (t : ty).

Definition result_sort (o : op) : sort :=
  match o with
  | OIte s | OCast s => s
  | ONot | OAnd | OOr | OEq | OIs _ | OLe | OLt | OMember | OSubset => SBool
  | OAdd | OSub | OMul | ODiv | OMod | OLength | OCount | OIndex | OSum | OSize | OMin | OMax
  | OTotal | OMismatch => SInt
  | OCons | OHead | OTail | OToTuple | ONth | OGet | OPick | ODiffKey | OKeyOf | OStray _ => SVal
  | OToList | OEmptyList | OSingle | OAppend | OTake | ODrop | OReverse => SList
  | OElements | OEmptySet | OSingleton | OUnion | OInter | ODiff | OKeys | OValues => SSet
  | OEmptyMap | OPut | ORemove | ORestrict | OMerge => SMap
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
  | OPick => DVal (first_such (λ _, true) (elements (as_set a)))
  | OMismatch => DInt (mismatch (as_list a) (as_list b))
  | ODiffKey =>
      DVal (first_such (λ k, bool_decide (as_map a !! k ≠ as_map b !! k))
              (keys_of (as_map a) ++ keys_of (as_map b)))
  | OKeyOf =>
      DVal (first_such (λ k, bool_decide (as_map a !! k = Some (as_val b))) (keys_of (as_map a)))
  | OStray t => DVal (stray t a)
  end.

Lemma cast_apply_op o args : cast (result_sort o) (apply_op o args) = apply_op o args.
Proof. destruct o; try reflexivity; by destruct s. Qed.
