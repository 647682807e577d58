(** The theorems of [Bridge/Statements.v] are not vacuous: every heap for a state
    extends to one in the purview of the joint abstraction, for any arguments. *)
From Heapbridge Require Export Bridge.Statements.
From Heapbridge Require Import Theory.Conjunction.

(** * Arguments *)

Lemma fits_cell_inhabited t : fits_cell t = true → ∃ v, val_has_type t v = true.
Proof.
  induction t as [| | | | | | | |t IHt u IHu|t IHt u _| | | |t _| | |only| |tag t IHt]; try done.
  1-4: by exists (VInt 0).
  - by exists (VBool true).
  - by exists VNone.
  - by exists (VLoc 1%positive).
  - by exists VNil.
  - intros [[[v Hv]%IHt [w Hw]%IHu]%andb_prop Hrow%negb_true_iff]%andb_prop.
    exists (VCons v w). simpl. by rewrite Hv, Hrow.
  - intros [[v Hv]%IHt _]%andb_prop. exists v. simpl. by rewrite Hv.
  - destruct t; try done; intros _.
    + by exists (boxed (DList [])).
    + by exists (boxed (DSet ∅)).
    + by exists (boxed (DMap ∅)).
  - by exists VNil.
  - by exists (VStr []).
  - exists only. by apply bool_decide_eq_true.
  - by exists (VInt 0).
  - intros [Htag [v Hv]%IHt]%andb_prop. exists (VTagged tag v). simpl.
    by rewrite Htag, Hv, bool_decide_true.
Qed.

Lemma arguments_inhabited ts : forallb fits_cell ts = true → ∃ args, typed ts args = true.
Proof.
  induction ts as [|t ts IH]; [by exists []|].
  intros [[v Hv]%fits_cell_inhabited [args ?]%IH]%andb_prop. exists (DVal v :: args). simpl.
  by rewrite Hv.
Qed.

(** * Fresh cells *)

Lemma fresh_cell t d (h : heap) :
  fits_cell t = true → has_type t d = true → ∃ l k, h ##ₘ k ∧ cell l t d k.
Proof.
  intros Hfits Htype. destruct d as [v| | |]; [|by destruct t..].
  exists (fresh (dom h)), {[ fresh (dom h) := v ]}. split.
  - apply map_disjoint_singleton_r, not_elem_of_dom, is_fresh.
  - exists v. split; [done|]. apply Addr_lookup. by rewrite lookup_singleton.
Qed.

Lemma fresh_cells ts : ∀ ds (h : heap),
  forallb fits_cell ts = true → typed ts ds = true → ∃ ls k, h ##ₘ k ∧ cells ls ts ds k.
Proof.
  induction ts as [|t ts IH]; intros [|d ds] h; try done.
  { exists [], ∅. split; [apply map_disjoint_empty_r|done]. }
  intros [??]%andb_prop [??]%andb_prop. destruct (fresh_cell t d h) as (l & k & ? & ?); [done..|].
  destruct (IH ds (h ∪ k)) as (ls & k' & [??]%map_disjoint_union_l & ?); [done..|].
  exists (l :: ls), (k ∪ k'). split; [by apply map_disjoint_union_r|by apply hstar_intro].
Qed.

Lemma fresh_site m args (h : heap) : fits_cells m = true → typed (parameters m) args = true →
  ∃ c k, h ##ₘ k ∧ site_of m c (args, DVal VNone) k.
Proof.
  intros ??. destruct (fresh_cells (parameters m) args h) as (ls & k & ? & ?); [done..|].
  destruct (fresh_cell TAny (DVal VNone) (h ∪ k)) as (l & k' & [??]%map_disjoint_union_l & ?);
    [done..|].
  exists (Site ls l), (k ∪ k'). split; [by apply map_disjoint_union_r|by apply hstar_intro].
Qed.

(** * Heaps in purview *)

Theorem joint_inhabited S m n roots s a b h :
  fits_cells m = true → fits_cells n = true →
  typed (parameters m) a = true → typed (parameters n) b = true → state_of S roots s h →
  ∃ c1 c2 k, h ⊆ k ∧ joint S m n roots c1 c2 (s, (a, DVal VNone), (b, DVal VNone)) k.
Proof.
  intros. destruct (fresh_site m a h) as (c1 & k1 & ? & ?); [done..|].
  destruct (fresh_site n b (h ∪ k1)) as (c2 & k2 & ? & ?); [done..|].
  exists c1, c2, (h ∪ k1 ∪ k2). split; [by apply map_union_subseteq_l', map_union_subseteq_l|].
  by apply hstar_intro; [apply hstar_intro|..].
Qed.

Corollary satisfiable_purview S m n : satisfiable S → fits_cells m = true → fits_cells n = true →
  ∃ roots c1 c2 h, length roots = root_count S ∧ purview (joint S m n roots c1 c2) h.
Proof.
  intros (roots & s & h & ? & ? & ?%extension_intro) Hm Hn.
  destruct (arguments_inhabited _ Hm) as [a ?], (arguments_inhabited _ Hn) as [b ?].
  destruct (joint_inhabited S m n roots s a b h) as (c1 & c2 & k & _ & ?); [done..|].
  exists roots, c1, c2, k. split; [done|by eexists].
Qed.
