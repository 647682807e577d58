(** The distinct subterms of a problem, numbered.

    A term is walked once; after that the prover sees only the numbers of nodes
    and their shapes, which say all that the ground theory knows about them. *)
From Heapbridge Require Export Prover.Tries Prover.Linear.

Notation id := positive (only parsing).

Inductive shape :=
  | Constant (v : val)
  | Truth (a : id)  (* a cast to [SBool] *)
  | Negation (a : id)
  | Conjunction (a b : id)
  | Disjunction (a b : id)
  | Equivalence (a b : id)  (* an equation between booleans *)
  | Equality (a b : id)
  | Choice (test yes no : id)
  | Comparison (p : linear)  (* [0 ≤ p] *)
  | Arithmetic  (* given by its linear form *)
  | Uninterpreted.

Record node := Node {
  number : id;
  source : term;
  children : list id;
  node_sort : sort;
  node_shape : shape;
  form : linear  (* [as_int] of the node, in those of others *)
}.

(** [similar] finds the nodes that a new one could repeat. *)
Record graph := Graph { nodes : trie node; similar : trie (list node); next_number : id }.

Definition empty_graph : graph := Graph Tip Tip 1.

(** * Building a graph *)

Definition same_head (t u : term) : bool :=
  match t, u with
  | App o _, App p _ => op_eqb o p
  | Bind b body _, Bind c other _ => bool_decide (b = c) &&& term_eqb body other
  | _, _ => term_eqb t u
  end.

Definition is_boolean (n : node) : bool := sort_eqb (node_sort n) SBool.
Definition is_integer (n : node) : bool := sort_eqb (node_sort n) SInt.

Local Definition interpret_binary (o : op) (a b : node) : shape + linear :=
  match o with
  | OAnd => inl (Conjunction (number a) (number b))
  | OOr => inl (Disjunction (number a) (number b))
  | OEq => inl ((if is_boolean a &&& is_boolean b then Equivalence else Equality)
                  (number a) (number b))
  | OLe => inl (Comparison (minus (form b) (form a)))
  | OLt => inl (Comparison (complement (minus (form a) (form b))))
  | OAdd => inr (plus (form a) (form b))
  | OSub => inr (minus (form a) (form b))
  | OMul =>
      match form a, form b with
      | Offset k, p | p, Offset k => inr (scale k p)
      | _, _ => inl Uninterpreted
      end
  | _ => inl Uninterpreted
  end.

Local Definition interpret_unary (o : op) (a : node) : shape + linear :=
  match o with
  | ONot => inl (Negation (number a))
  | OCast SInt => inr (form a)
  | OCast SBool => inl (Truth (number a))
  | _ => inl Uninterpreted
  end.

Local Definition interpret_ternary (o : op) (c a b : node) : shape :=
  match o with
  | OIte s =>
      if subsort (node_sort a) s &&& subsort (node_sort b) s
      then Choice (number c) (number a) (number b) else Uninterpreted
  | _ => Uninterpreted
  end.

Local Definition interpret (t : term) (args : list node) : shape + linear :=
  match t with
  | Const v => inl (Constant v)
  | App o _ =>
      match args with
      | [a] => interpret_unary o a
      | [a; b] => interpret_binary o a b
      | [c; a; b] => inl (interpret_ternary o c a b)
      | _ => inl Uninterpreted
      end
  | _ => inl Uninterpreted
  end.

Local Definition new_node (n : id) (t : term) (args : list node) : node :=
  let build := Node n t (map number args) (sort_of t) in
  match interpret t args with
  | inl s => build s (match s with Constant v => Offset (as_int (DVal v)) | _ => unknown n end)
  | inr p => build Arithmetic p
  end.

(** A node is filed under its newest child, which has the fewest parents. *)
Definition filed_under (ns : list id) : positive := xO (fold_left Pos.max ns xH).

Local Definition similarity (t : term) (ns : list id) : positive :=
  match t with
  | Var _ x => (N.succ_pos x)~1~1
  | Const (VInt (Zpos p | Zneg p)) => p~0~1
  | Const _ => 1
  | _ => filed_under ns
  end%positive.

Local Fixpoint are_numbers (ns : list id) (args : list node) : bool :=
  match ns, args with
  | [], [] => true
  | n :: ns, a :: args => (n =? number a)%positive &&& are_numbers ns args
  | _, _ => false
  end.

(** The node for [t], whose arguments are [args]. *)
Definition add_node (G : graph) (t : term) (args : list node) : graph * node :=
  let key := similarity t (map number args) in
  match find (λ n, are_numbers (children n) args &&& same_head (source n) t)
          (bucket key (similar G)) with
  | Some n => (G, n)
  | None =>
      let n := new_node (next_number G) t args in
      (Graph (store (next_number G) n (nodes G)) (push key n (similar G))
         (Pos.succ (next_number G)), n)
  end.

Local Definition add_each (add : graph → term → graph * node) :=
  fix go (G : graph) (ts : list term) : graph * list node :=
    match ts with
    | [] => (G, [])
    | t :: ts => let (G, n) := add G t in let (G, ns) := go G ts in (G, n :: ns)
    end.

Local Fixpoint add_term (G : graph) (t : term) {struct t} : graph * node :=
  match t with
  | App _ ts | Bind _ _ ts => let (G, args) := add_each add_term G ts in add_node G t args
  | _ => add_node G t []
  end.

Definition add_terms : graph → list term → graph * list node := add_each add_term.

(** A node that the search makes up: the head of a term, over existing nodes. *)
Definition addition : Type := term * list id.

Local Definition with_arguments (t : term) (ts : list term) : term :=
  match t with App o _ => App o ts | Bind b body _ => Bind b body ts | _ => t end.

Definition nodes_at (G : graph) (ns : list id) : list node := omap (λ n, fetch n (nodes G)) ns.

Definition extend (G : graph) (new : addition) : graph * node :=
  let args := nodes_at G new.2 in add_node G (with_arguments new.1 (map source args)) args.

(** * What a graph means *)

Section meaning.
  Context (e : env).

  Definition apply_head (t : term) (ds : list data) : data :=
    match t with
    | App o _ => apply_op o ds
    | Bind b body _ => apply_binder b (λ bound, eval (env_of (bound ++ tail ds)) body) ds
    | _ => eval e t
    end.

  Lemma apply_same_head t u ds : same_head t u = true → apply_head t ds = apply_head u ds.
  Proof.
    destruct t; [by intros <-%(term_eqb_eq (Var _ _))|by intros <-%(term_eqb_eq (Const _))|..];
      destruct u; try discriminate; [by intros ->%op_eqb_eq|].
    by intros [->%bool_decide_eq_true ->%term_eqb_eq]%lazy_and_true.
  Qed.

  Section valuation.
    Context (V : id → data).

    Definition integer_of (n : id) : Z := as_int (V n).

    Definition has_shape (d : data) (s : shape) : Prop :=
      match s with
      | Constant v => d = DVal v
      | Truth a => as_bool d = as_bool (V a)
      | Negation a => as_bool d = negb (as_bool (V a))
      | Conjunction a b => as_bool d = as_bool (V a) && as_bool (V b)
      | Disjunction a b => as_bool d = as_bool (V a) || as_bool (V b)
      | Equivalence a b => as_bool d = eqb (as_bool (V a)) (as_bool (V b))
      | Equality a b => as_bool d = true ↔ V a = V b
      | Choice c a b => d = if as_bool (V c) then V a else V b
      | Comparison p => as_bool d = (0 <=? value integer_of p)%Z
      | Arithmetic | Uninterpreted => True
      end.

    Record describes (n : node) : Prop := {
      by_source : V (number n) = eval e (source n);
      by_children : V (number n) = apply_head (source n) (map V (children n));
      by_sort : V (number n) = cast (node_sort n) (V (number n));
      by_shape : has_shape (V (number n)) (node_shape n);
      by_form : value integer_of (form n) = as_int (V (number n))
    }.

    Lemma boolean_value n :
      describes n → is_boolean n = true → V (number n) = DBool (as_bool (V (number n))).
    Proof. intros Hn Hsort%sort_eqb_eq. by rewrite (by_sort n Hn), Hsort at 1. Qed.

    Lemma integer_value n :
      describes n → is_integer n = true → V (number n) = DInt (value integer_of (form n)).
    Proof. intros Hn Hsort%sort_eqb_eq. by rewrite (by_sort n Hn), Hsort, by_form at 1. Qed.

    Local Definition interprets (d : data) (meaning : shape + linear) : Prop :=
      match meaning with inl s => has_shape d s | inr p => value integer_of p = as_int d end.

    Local Lemma interpret_binary_sound o a b :
      describes a → describes b →
      interprets (apply_op o [V (number a); V (number b)]) (interpret_binary o a b).
    Proof.
      intros Ha Hb. pose proof (by_form a Ha) as Hp. pose proof (by_form b Hb) as Hq.
      destruct o; try exact I; try reflexivity; unfold interpret_binary.
      - destruct (is_boolean a &&& is_boolean b) eqn:Hsorts; [|apply bool_decide_eq_true].
        apply lazy_and_true in Hsorts as [Hx%boolean_value Hy%boolean_value]; [|done..].
        simpl. unfold argument; simpl. rewrite Hx, Hy. by do 2 destruct (as_bool (V _)).
      - simpl. by rewrite value_plus, Hp, Hq.
      - simpl. by rewrite value_minus, Hp, Hq.
      - destruct (form a), (form b); try exact I; unfold interprets; rewrite value_scale;
          cbn [apply_op argument nth]; rewrite <-Hp, <-Hq; [done..|apply Z.mul_comm].
      - simpl. rewrite value_minus, Hp, Hq. apply eq_true_iff_eq. rewrite !Z.leb_le.
        symmetry. apply Z.le_0_sub.
      - cbn -[complement]. rewrite value_complement, value_minus, Hp, Hq. apply eq_true_iff_eq.
        rewrite Z.ltb_lt, Z.leb_le. lia.
    Qed.

    Local Lemma cast_subsort n s :
      describes n → subsort (node_sort n) s = true → cast s (V (number n)) = V (number n).
    Proof. intros Hn. rewrite (by_sort n Hn). by destruct (node_sort n), s. Qed.

    Local Lemma interpret_sound t args :
      Forall describes args →
      interprets (apply_head t (map V (map number args))) (interpret t args).
    Proof.
      intros Hargs. destruct t as [| |o ts|]; try done.
      destruct Hargs as [|a ? Ha [|b ? Hb [|c ? Hc [|]]]]; try exact I.
      - destruct o; try exact I; [done|]. destruct s; try exact I; [exact (by_form a Ha)|done].
      - by apply interpret_binary_sound.
      - destruct o; try exact I. simpl.
        destruct (subsort (node_sort b) s &&& subsort (node_sort c) s) eqn:Hsorts; [|done].
        apply lazy_and_true in Hsorts as []. unfold argument; simpl.
        destruct (as_bool _); by apply cast_subsort.
    Qed.

    Local Lemma new_node_describes n t args :
      Forall describes args → V n = eval e t → eval e t = apply_head t (map V (map number args)) →
      describes (new_node n t args).
    Proof.
      intros Hargs Hn Ht. pose proof (interpret_sound t args Hargs) as Hmeaning.
      rewrite <-Ht, <-Hn in Hmeaning.
      assert (V n = cast (sort_of t) (V n)) by (by rewrite Hn, cast_sort_of).
      rewrite <-Hn in Ht. unfold new_node. destruct (interpret t args) as [s|p]; split; try done.
      destruct s; try apply value_unknown. simpl in *. by rewrite Hmeaning.
    Qed.

    Definition agrees (G : graph) : Prop := all_entries (λ k n, V k = eval e (source n)) (nodes G).

    Definition described (G : graph) : Prop :=
      all_entries (λ k n, number n = k ∧ describes n) (nodes G).
  End valuation.

  Definition valuation_of (G : graph) (k : id) : data :=
    match fetch k (nodes G) with Some n => eval e (source n) | None => DVal VNone end.

  Lemma valuation_agrees G : agrees (valuation_of G) G.
  Proof. intros k n Hn. unfold valuation_of. by rewrite Hn. Qed.

  (** Quantifying over valuations spares a proof that old nodes keep their meaning. *)
  Record well_built (G : graph) : Prop := {
    numbers_below : all_entries (λ k _, (k < next_number G)%positive) (nodes G);
    nodes_described V : agrees V G → described V G;
    similar_described V k : agrees V G → Forall (describes V) (bucket k (similar G))
  }.

  Lemma empty_well_built : well_built empty_graph.
  Proof. split; [done..|constructor]. Qed.

  Definition stands_for (V : id → data) (n : node) (t : term) : Prop :=
    describes V n ∧ V (number n) = eval e t.

  (** [G'] is a sound extension of [G], and its valuations satisfy [P]. *)
  Definition grows (G G' : graph) (P : (id → data) → Prop) : Prop :=
    well_built G' ∧ ∀ V, agrees V G' → agrees V G ∧ P V.

  Local Lemma are_numbers_eq ns : ∀ args, are_numbers ns args = true → ns = map number args.
  Proof.
    induction ns as [|n ns IH]; intros []; try done. by intros [->%Pos.eqb_eq ->%IH]%lazy_and_true.
  Qed.

  Local Lemma add_node_grows G t args :
    well_built G →
    (∀ V, agrees V G →
       Forall (describes V) args ∧ eval e t = apply_head t (map V (map number args))) →
    grows G (add_node G t args).1 (λ V, stands_for V (add_node G t args).2 t).
  Proof.
    intros HG Hargs. unfold add_node. generalize (similarity t (map number args)). intros key.
    destruct (find _ _) as [n|] eqn:Hfound; simpl.
    { apply find_some in Hfound as [Hin [Hnumbers%are_numbers_eq Hhead]%lazy_and_true].
      split; [done|]. intros V HV. destruct (Hargs V HV) as [_ Ht].
      pose proof (proj1 (List.Forall_forall _ _) (similar_described G HG V key HV) n Hin) as Hn.
      do 2 (split; [done|]). rewrite Ht, (by_children V n Hn), Hnumbers.
      by apply apply_same_head. }
    set (n := new_node _ _ _). set (G' := Graph _ _ _).
    assert (number n = next_number G ∧ source n = t) as [Hnumber Hsource].
    { unfold n, new_node. by destruct (interpret t args). }
    assert (∀ V, agrees V G' → agrees V G ∧ stands_for V n t) as Hnew.
    { intros V HV. assert (agrees V G) as Hold.
      { intros k m Hm. apply HV. simpl. rewrite fetch_store_ne; [done|].
        intros ->. by apply (numbers_below G HG), Pos.lt_irrefl in Hm. }
      pose proof (HV _ n (fetch_store_eq _ _ _)) as Hn. simpl in Hn. rewrite Hsource in Hn.
      destruct (Hargs V Hold). split; [done|].
      split; [by apply new_node_describes|by rewrite Hnumber]. }
    split; [split|done].
    - apply all_entries_store; [apply Pos.lt_succ_diag_r|].
      intros k m Hm. by apply Pos.lt_lt_succ, (numbers_below G HG k m).
    - intros V [HV [Hn _]]%Hnew. apply all_entries_store; [done|by apply HG].
    - intros V k [HV [Hn _]]%Hnew. simpl. unfold bucket, push.
      destruct (Pos.eq_dec k key) as [->|Hother].
      + rewrite fetch_store_eq. constructor; [done|by apply HG].
      + rewrite fetch_store_ne by done. by apply (similar_described G HG V k).
  Qed.

  Local Lemma add_each_grows add ts :
    Forall (λ t, ∀ G, well_built G → grows G (add G t).1 (λ V, stands_for V (add G t).2 t)) ts →
    ∀ G, well_built G →
    grows G (add_each add G ts).1 (λ V, Forall2 (stands_for V) (add_each add G ts).2 ts).
  Proof.
    induction 1 as [|t ts Ht _ IH]; intros G HG; simpl; [split; auto|].
    destruct (Ht G HG) as [HG1 Hfirst]. destruct (add G t) as [G1 n].
    destruct (IH G1 HG1) as [HG2 Hrest]. simpl in *. destruct (add_each add G1 ts) as [G2 ns].
    split; [done|]. intros V [[? ?]%Hfirst ?]%Hrest. split; [done|by constructor].
  Qed.

  Local Lemma stand_for_values V args ts :
    Forall2 (stands_for V) args ts →
    Forall (describes V) args ∧ map V (map number args) = map (eval e) ts.
  Proof. induction 1 as [|n t ? ? [? Hn] _ [? IH]]; simpl; [done|]. rewrite Hn, IH. auto. Qed.

  Local Lemma add_parent_grows G G1 t args ts :
    eval e t = apply_head t (map (eval e) ts) →
    grows G G1 (λ V, Forall2 (stands_for V) args ts) →
    grows G (add_node G1 t args).1 (λ V, stands_for V (add_node G1 t args).2 t).
  Proof.
    intros Ht [HG1 Hargs]. destruct (add_node_grows G1 t args HG1) as [HG2 Hnew].
    - by intros V [_ [? ->]%stand_for_values]%Hargs.
    - split; [done|]. by intros V [[? _]%Hargs ?]%Hnew.
  Qed.

  Local Lemma add_term_grows t :
    ∀ G, well_built G → grows G (add_term G t).1 (λ V, stands_for V (add_term G t).2 t).
  Proof.
    induction t as [| |o ts IH|b body ts _ IH] using term_induction; intros G HG;
      [by apply add_node_grows..| |];
      pose proof (add_each_grows _ _ IH G HG); cbn [add_term];
      destruct (add_each add_term G ts); by eapply add_parent_grows.
  Qed.

  Lemma add_terms_grows G ts :
    well_built G → grows G (add_terms G ts).1 (λ V, Forall2 (stands_for V) (add_terms G ts).2 ts).
  Proof. apply add_each_grows, Forall_true, add_term_grows. Qed.

  Lemma extend_grows G new : well_built G → grows G (extend G new).1 (λ _, True).
  Proof.
    intros HG. destruct new as [t ns]. set (args := nodes_at G ns).
    destruct (add_parent_grows G G (with_arguments t (map source args)) args (map source args))
      as [HG' Hnew]; [by destruct t| |split; [done|by intros V [? _]%Hnew]].
    split; [done|]. intros V HV. split; [done|]. unfold args, nodes_at. clear args.
    induction ns as [|k ns IH]; simpl; [constructor|].
    destruct (fetch k (nodes G)) as [n|] eqn:Hn; [|done].
    apply (nodes_described G HG V HV) in Hn as [_ Hn]. constructor; [|done].
    split; [done|apply Hn].
  Qed.
End meaning.
