(** Heap values, the data of models, and their types.

    A cell holds a [val].  Models and predicates also use collections of
    values: together these are [data].  A collection is [boxed] to stand as a
    value, and so collections nest.  Every projection from [data] is total,
    so that terms evaluate without a typing derivation. *)
From Heapbridge Require Export Core.Compat.

(** * Heap values *)

Definition loc := positive.

(** The tuple [(a, b)] is [VCons a (VCons b VNil)]. *)
Inductive val :=
  | VNone
  | VBool (b : bool)
  | VInt (z : Z)
  | VLoc (l : loc)
  | VNil
  | VCons (head tail : val).

Global Instance val_eq_dec : EqDecision val.
Proof. solve_decision. Defined.
Global Instance val_inhabited : Inhabited val := populate VNone.

(** Keys of [gset] and [gmap] are built bit by bit, so that they stay short. *)
Local Fixpoint put_positive (p rest : positive) : positive :=
  match p with
  | xH => rest~0
  | xO p => (put_positive p rest)~0~1
  | xI p => (put_positive p rest)~1~1
  end%positive.

Local Fixpoint get_positive (code : positive) : positive * positive :=
  match code with
  | code~0~1 => let (p, rest) := get_positive code in (p~0, rest)
  | code~1~1 => let (p, rest) := get_positive code in (p~1, rest)
  | rest~0 => (1, rest)
  | _ => (1, 1)
  end%positive.

Local Fixpoint put_val (v : val) (rest : positive) : positive :=
  match v with
  | VNone => rest~0~0~0
  | VBool false => rest~0~1~0~0
  | VBool true => rest~1~1~0~0
  | VInt z => (put_positive (encode z) rest)~0~1~0
  | VLoc l => (put_positive l rest)~1~1~0
  | VNil => rest~0~1
  | VCons a b => (put_val a (put_val b rest))~1~1
  end%positive.

Local Fixpoint get_val (fuel code : positive) : val * positive :=
  match code, fuel with
  | rest~0~0~0, _ => (VNone, rest)
  | rest~0~1~0~0, _ => (VBool false, rest)
  | rest~1~1~0~0, _ => (VBool true, rest)
  | code~0~1~0, _ => let (p, rest) := get_positive code in (VInt (default 0%Z (decode p)), rest)
  | code~1~1~0, _ => let (l, rest) := get_positive code in (VLoc l, rest)
  | rest~0~1, _ => (VNil, rest)
  | code~1~1, (fuel~0 | fuel~1) =>
      let (a, code) := get_val fuel code in
      let (b, rest) := get_val fuel code in (VCons a b, rest)
  | _, _ => (VNone, 1)
  end%positive.

Local Lemma get_put_positive p rest : get_positive (put_positive p rest) = (p, rest).
Proof. induction p as [p IH|p IH|]; simpl; by rewrite ?IH. Qed.

Local Lemma put_positive_size p rest : Pos.size_nat rest ≤ Pos.size_nat (put_positive p rest).
Proof. induction p; simpl; lia. Qed.

Local Lemma put_val_size v : ∀ rest, Pos.size_nat rest ≤ Pos.size_nat (put_val v rest).
Proof.
  induction v as [|[]|z|l| |a IHa b IHb]; intros rest; simpl; try lia.
  - pose proof (put_positive_size (encode z) rest). lia.
  - pose proof (put_positive_size l rest). lia.
  - specialize (IHa (put_val b rest)). specialize (IHb rest). lia.
Qed.

Local Lemma get_put_val v : ∀ fuel rest,
  Pos.size_nat (put_val v rest) ≤ Pos.size_nat fuel → get_val fuel (put_val v rest) = (v, rest).
Proof.
  induction v as [|[]|z|l| |a IHa b IHb]; intros fuel rest Hfuel;
    try (by destruct fuel; cbn -[encode decode]; rewrite ?get_put_positive, ?decode_encode).
  pose proof (put_val_size a (put_val b rest)).
  destruct fuel; simpl in *; [by rewrite IHa, IHb by lia..|lia].
Qed.

Global Program Instance val_countable : Countable val :=
  {| encode v := put_val v 1; decode code := Some (get_val code code).1 |}.
Next Obligation. intros v. simpl. by rewrite get_put_val. Qed.

Notation heap := (gmap loc val).

(** * Data *)

Inductive data :=
  | DVal (v : val)
  | DList (xs : list val)
  | DSet (xs : gset val)
  | DMap (m : gmap val val).

Global Instance data_eq_dec : EqDecision data.
Proof. solve_decision. Defined.
Global Instance data_inhabited : Inhabited data := populate (DVal VNone).

Notation DInt z := (DVal (VInt z)).
Notation DBool b := (DVal (VBool b)).

Definition as_val (d : data) : val := match d with DVal v => v | _ => VNone end.
Definition as_list (d : data) : list val := match d with DList xs => xs | _ => [] end.
Definition as_set (d : data) : gset val := match d with DSet xs => xs | _ => ∅ end.
Definition as_map (d : data) : gmap val val := match d with DMap m => m | _ => ∅ end.

(** Python's [int(v)] on integers and booleans. *)
Definition as_int (d : data) : Z :=
  match d with DInt z => z | DBool true => 1 | _ => 0 end%Z.

(** No tuple ends in an integer, which leaves room for tagged values.  Tags 1
    to 4 are those of boxed collections and strings; each class has a larger one. *)
Definition VTagged (tag : Z) (payload : val) : val := VCons payload (VInt tag).
Definition is_tag (tail : val) : bool := match tail with VInt _ => true | _ => false end.
Definition is_hollow (payload : val) : bool :=
  match payload with VNil | VInt 0 => true | _ => false end.

(** Python's [bool(v)] on heap values. *)
Definition as_bool (d : data) : bool :=
  match d with
  | DBool b => b
  | DInt z => negb (z =? 0)%Z
  | DVal (VLoc _) => true
  | DVal (VCons payload tail) => negb (is_tag tail && is_hollow payload)
  | _ => false
  end.

Fixpoint tuple_items (v : val) : list val :=
  match v with VCons a b => a :: tuple_items b | _ => [] end.
Definition tuple_of (xs : list val) : val := foldr VCons VNil xs.

(** * Sorts *)

(** Sorts say how a term is read.  [SInt] and [SBool] are subsorts of [SVal]. *)
Inductive sort := SVal | SInt | SBool | SList | SSet | SMap.

Global Instance sort_eq_dec : EqDecision sort.
Proof. solve_decision. Defined.

Definition cast (s : sort) (d : data) : data :=
  match s with
  | SVal => DVal (as_val d)
  | SInt => DInt (as_int d)
  | SBool => DBool (as_bool d)
  | SList => DList (as_list d)
  | SSet => DSet (as_set d)
  | SMap => DMap (as_map d)
  end.

Definition subsort (s s' : sort) : bool :=
  match s, s' with
  | (SVal | SInt | SBool), SVal | SInt, SInt | SBool, SBool
  | SList, SList | SSet, SSet | SMap, SMap => true
  | _, _ => false
  end.

(** * Tagged values *)

(** The payload, if the value has this tag. *)
Definition payload_under (tag : Z) (v : val) : val :=
  match v with VCons payload (VInt own) => if (own =? tag)%Z then payload else VNil | _ => VNil end.

(** The payload of a record or of an enum's member. *)
Definition unwrapped (v : val) : val :=
  match v with VCons payload (VInt tag) => if (4 <? tag)%Z then payload else VNone | _ => VNone end.

Definition VStr (code_points : list Z) : val := VTagged 4 (tuple_of (VInt <$> code_points)).
Definition code_points (v : val) : list Z :=
  (λ item, as_int (DVal item)) <$> tuple_items (payload_under 4 v).

Definition entry_value (entry : val * val) : val := VCons entry.1 entry.2.
Definition value_entry (v : val) : val * val :=
  match v with VCons key held => (key, held) | _ => (VNone, VNone) end.

(** Equal sets list their members alike, so equal collections have equal boxes. *)
Definition boxed (d : data) : val :=
  match d with
  | DVal v => v
  | DList xs => VTagged 1 (tuple_of xs)
  | DSet xs => VTagged 2 (tuple_of (elements xs))
  | DMap m => VTagged 3 (tuple_of (entry_value <$> map_to_list m))
  end.

Definition unboxed_list (v : val) : list val := tuple_items (payload_under 1 v).
Definition unboxed_set (v : val) : gset val := list_to_set (tuple_items (payload_under 2 v)).
Definition unboxed_map (v : val) : gmap val val :=
  list_to_map (value_entry <$> tuple_items (payload_under 3 v)).

Definition unboxed (s : sort) (v : val) : data :=
  match s with
  | SList => DList (unboxed_list v)
  | SSet => DSet (unboxed_set v)
  | SMap => DMap (unboxed_map v)
  | SVal | SInt | SBool => cast s (DVal v)
  end.

(** * Types *)

(** The annotations of a spec.  [TAny] is any heap value, [TElem] any but [None]. *)
Inductive ty :=
  | TAny | TElem | TInt | TNat | TBool | TNone | TCell | TNil
  | TCons (head tail : ty)
  | TUnion (one other : ty)
  | TList (item : ty)
  | TSet (item : ty)
  | TDict (key value : ty)
  | TBoxed (collection : ty)
  | TTuple (item : ty)
  | TStr
  | TLiteral (only : val)
  | TBits (mask : Z)
  | TTagged (tag : Z) (payload : ty).

Global Instance ty_eq_dec : EqDecision ty.
Proof. solve_decision. Defined.

(** Whether a tuple's tail of this type could be a tag. *)
Definition is_open (t : ty) : bool := match t with TNil | TCons _ _ => false | _ => true end.

Fixpoint val_has_type (t : ty) (v : val) {struct t} : bool :=
  match t, v with
  | TElem, VNone => false
  | (TAny | TElem), _ | TInt, VInt _ | TBool, VBool _
  | TNone, VNone | TCell, VLoc _ | TNil, VNil => true
  | TNat, VInt z => (0 <=? z)%Z
  | TCons t u, VCons a b =>
      if is_open u && is_tag b then false else val_has_type t a && val_has_type u b
  | TUnion t u, _ => val_has_type t v || val_has_type u v
  | TBoxed (TList t), _ =>
      bool_decide (v = boxed (DList (unboxed_list v))) && forallb (val_has_type t) (unboxed_list v)
  | TBoxed (TSet t), _ =>
      bool_decide (v = boxed (DSet (unboxed_set v))) &&
      forallb (val_has_type t) (elements (unboxed_set v))
  | TBoxed (TDict t u), _ =>
      bool_decide (v = boxed (DMap (unboxed_map v))) &&
      forallb (λ kv, val_has_type t kv.1 && val_has_type u kv.2) (map_to_list (unboxed_map v))
  | TTuple t, _ =>
      bool_decide (v = tuple_of (tuple_items v)) && forallb (val_has_type t) (tuple_items v)
  | TStr, _ => bool_decide (v = VStr (code_points v))
  | TLiteral only, _ => bool_decide (v = only)
  | TBits mask, VInt z => (Z.land z mask =? z)%Z
  | TTagged tag t, _ => bool_decide (v = VTagged tag (unwrapped v)) && val_has_type t (unwrapped v)
  | _, _ => false
  end.

Definition has_type (t : ty) (d : data) : bool :=
  match d, t with
  | DVal v, _ => val_has_type t v
  | DList xs, TList t => forallb (val_has_type t) xs
  | DSet xs, TSet t => forallb (val_has_type t) (elements xs)
  | DMap m, TDict t u => forallb (λ kv, val_has_type t kv.1 && val_has_type u kv.2) (map_to_list m)
  | _, _ => false
  end.

Definition sort_of_type (t : ty) : sort :=
  match t with
  | TInt | TNat | TBits _ => SInt
  | TBool => SBool
  | TList _ => SList
  | TSet _ => SSet
  | TDict _ _ => SMap
  | _ => SVal
  end.

Lemma cast_has_type t d : has_type t d = true → cast (sort_of_type t) d = d.
Proof. destruct d as [v| | |], t; try done; by destruct v. Qed.
