(** Refutations, and the check that makes them trustworthy.

    The search is not verified.  It writes down why an assignment of truth
    values to nodes is contradictory, and [refutes] replays that. *)
From Heapbridge Require Export Prover.Graph.
Local Open Scope Z_scope.

Inductive literal := Literal (holds : bool) (atom : id).
Notation clause := (list literal) (only parsing).
Notation Yes := (Literal true).
Notation No := (Literal false).

(** Why two nodes [x] and [y] are equal. *)
Inductive equality_proof :=
  | Identical
  | Flipped (p : equality_proof)
  | Through (z : id) (first second : equality_proof)
  | Stated (equation : id)
  | Chosen  (* [y] is the branch that [x] takes *)
  | Valued  (* [y] is the truth value of [x] *)
  | Congruent (arguments : list equality_proof).

(** Why a linear form is not negative. *)
Inductive bound_proof :=
  | Zero
  | Compared (comparison : id)
  | Equated (x y : id) (p : equality_proof)  (* [x - y] *)
  | Combined (k : positive) (scaled rest : bound_proof)
  | Rounded (divisor : positive) (p : bound_proof).

Inductive refutation :=
  | ByDefinition (n : id)
  | ByLemma (name : positive)
  | Clash (x y : id) (p : equality_proof)
  | Unequal (equation : id) (p : equality_proof)
  | Squeezed (equation : id) (at_least at_most : bound_proof)
  | Negative (p : bound_proof)
  | Deduce (l : literal) (otherwise rest : refutation)
  | Learn (name : positive) (c : clause) (otherwise rest : refutation).

(** The clauses that define a connective. *)
Definition definition (n : node) : list clause :=
  let x := number n in
  match node_shape n with
  | Constant v => [[Literal (as_bool (DVal v)) x]]
  | Truth a => [[No x; Yes a]; [Yes x; No a]]
  | Negation a => [[No x; No a]; [Yes x; Yes a]]
  | Conjunction a b => [[No x; Yes a]; [No x; Yes b]; [Yes x; No a; No b]]
  | Disjunction a b => [[Yes x; No a]; [Yes x; No b]; [No x; Yes a; Yes b]]
  | Equivalence a b =>
      [[No x; No a; Yes b]; [No x; Yes a; No b]; [Yes x; Yes a; Yes b]; [Yes x; No a; No b]]
  | Choice c a b =>
      [[No x; No c; Yes a]; [No x; Yes c; Yes b]; [Yes x; No c; No a]; [Yes x; Yes c; No b]]
  | _ => []
  end.

(** Whether the sorts or the values of two nodes keep them from being equal. *)
Definition excludes (n m : node) : bool :=
  match node_shape n with
  | Constant v =>
      match node_shape m with
      | Constant w => negb (val_eqb v w)
      | _ => negb (subsort (sort_of (Const v)) (node_sort m))
      end
  | _ => is_integer n &&& is_boolean m
  end.

Definition apart (n m : node) : bool := excludes n m ||| excludes m n.

Notation assignment := (trie bool) (only parsing).

Definition deny (A : assignment) (l : literal) : assignment :=
  let (b, x) := l in store x (negb b) A.

Section replay.
  Context (G : graph).

  Local Notation "'with' n := x 'check' body" :=
    (match fetch x (nodes G) with Some n => body | None => false end)
    (at level 200, n name, only parsing).

  Local Definition is_false (A : assignment) (l : literal) : bool :=
    let (b, x) := l in match fetch x A with Some c => eqb c (negb b) | None => false end.

  Local Definition sides (equation : id) : option (id * id) :=
    n ← fetch equation (nodes G);
    match node_shape n with Equality a b => Some (a, b) | _ => None end.

  Local Definition pairwise (equal : equality_proof → id → id → bool) :=
    fix go (ps : list equality_proof) (xs ys : list id) : bool :=
      match ps, xs, ys with
      | [], [], [] => true
      | p :: ps, x :: xs, y :: ys => equal p x y &&& go ps xs ys
      | _, _, _ => false
      end.

  Local Fixpoint shows_equal (A : assignment) (p : equality_proof) (x y : id) : bool :=
    match p with
    | Identical => (x =? y)%positive
    | Flipped p => shows_equal A p y x
    | Through z p q => shows_equal A p x z &&& shows_equal A q z y
    | Stated equation =>
        match sides equation with
        | Some (a, b) => is_false A (No equation) &&& (x =? a)%positive &&& (y =? b)%positive
        | None => false
        end
    | Chosen =>
        with n := x check
        match node_shape n with
        | Choice c a b =>
            match fetch c A with Some t => (y =? if t then a else b)%positive | None => false end
        | _ => false
        end
    | Valued =>
        with n := x check with m := y check
        match node_shape m, fetch x A with
        | Constant v, Some b => is_boolean n &&& val_eqb v (VBool b)
        | _, _ => false
        end
    | Congruent ps =>
        with n := x check with m := y check
        same_head (source n) (source m) &&& pairwise (shows_equal A) ps (children n) (children m)
    end.

  (** A faulty proof shows only that zero is not negative. *)
  Local Fixpoint bound (A : assignment) (p : bound_proof) : linear :=
    match p with
    | Zero => Offset 0
    | Compared x =>
        match node_shape <$> fetch x (nodes G), fetch x A with
        | Some (Comparison q), Some b => if b then q else complement q
        | _, _ => Offset 0
        end
    | Equated x y p =>
        match fetch x (nodes G), fetch y (nodes G) with
        | Some n, Some m => if shows_equal A p x y then minus (form n) (form m) else Offset 0
        | _, _ => Offset 0
        end
    | Combined k p q => plus (scale (Zpos k) (bound A p)) (bound A q)
    | Rounded g p =>
        let whole := bound A p in
        let part := divide whole (Zpos g) in
        if is_below (minus whole (scale (Zpos g) part)) (Zpos g) then part else Offset 0
    end.

  Local Definition shows_at_least (A : assignment) (p : bound_proof) (n m : node) : bool :=
    is_integer n &&& is_below (minus (bound A p) (minus (form n) (form m))) 1.

  Fixpoint refutes (lemmas : trie clause) (A : assignment) (r : refutation) : bool :=
    match r with
    | ByDefinition x => with n := x check existsb (forallb (is_false A)) (definition n)
    | ByLemma name =>
        match fetch name lemmas with Some c => forallb (is_false A) c | None => false end
    | Clash x y p => with n := x check with m := y check apart n m &&& shows_equal A p x y
    | Unequal equation p =>
        match sides equation with
        | Some (a, b) => is_false A (Yes equation) &&& shows_equal A p a b
        | None => false
        end
    | Squeezed equation p q =>
        match sides equation with
        | Some (a, b) =>
            with n := a check with m := b check
            is_false A (Yes equation) &&& shows_at_least A p n m &&& shows_at_least A q m n
        | None => false
        end
    | Negative p => is_below (bound A p) 0
    | Deduce (Literal b x as l) otherwise rest =>
        refutes lemmas (deny A l) otherwise &&& refutes lemmas (store x b A) rest
    | Learn name c otherwise rest =>
        refutes lemmas (fold_left deny c A) otherwise &&& refutes (store name c lemmas) A rest
    end.

  (** * Soundness *)

  Context (e : env) (V : id → data) (HG : described e V G).

  Definition respects : assignment → Prop := all_entries (λ x b, as_bool (V x) = b).

  Local Definition is_met (l : literal) : bool := let (b, x) := l in eqb (as_bool (V x)) b.

  Local Lemma node_at x n : fetch x (nodes G) = Some n → number n = x ∧ describes e V n.
  Proof. apply HG. Qed.

  (** Takes the next node that the goal looks up, with what is known of it. *)
  Local Tactic Notation "look_up" constr(x) "as" ident(n) ident(Hn) :=
    let Hfound := fresh in
    destruct (fetch x (nodes G)) as [n|] eqn:Hfound; [apply node_at in Hfound as [<- Hn]|done].

  Local Lemma is_false_sound A l : respects A → is_false A l = true → is_met l = false.
  Proof.
    intros HA. destruct l as [b x]; simpl. destruct (fetch x A) eqn:Hx; [|done].
    rewrite (HA _ _ Hx). intros ->%eqb_prop. apply eqb_negb1.
  Qed.

  Local Lemma all_false_sound A c :
    respects A → forallb (is_false A) c = true → existsb is_met c = false.
  Proof.
    intros HA. induction c as [|l c IH]; simpl; [done|].
    by intros [->%(is_false_sound A l HA) ->%IH]%andb_prop.
  Qed.

  Local Lemma sides_sound x a b : sides x = Some (a, b) → as_bool (V x) = true ↔ V a = V b.
  Proof.
    unfold sides. look_up x as n Hn. apply by_shape in Hn. simpl.
    destruct (node_shape n); try discriminate. by intros [= <- <-].
  Qed.

  Local Lemma sides_differ A x a b :
    respects A → sides x = Some (a, b) → is_false A (Yes x) = true → V a ≠ V b.
  Proof.
    intros HA Hx%sides_sound Hfalse%(is_false_sound A _ HA) Htrue%Hx.
    simpl in Hfalse. by rewrite Htrue in Hfalse.
  Qed.

  Local Lemma shows_equal_sound A : respects A → ∀ p x y, shows_equal A p x y = true → V x = V y.
  Proof.
    intros HA. fix IH 1. intros [|p|z p q|equation| | |ps] x y; cbn [shows_equal].
    - by intros ->%Pos.eqb_eq.
    - by intros ->%IH.
    - by intros [->%IH ->%IH]%lazy_and_true.
    - destruct (sides equation) as [[a b]|] eqn:Hsides; [|done].
      intros [[Htrue%(is_false_sound A _ HA) ->%Pos.eqb_eq]%lazy_and_true
              ->%Pos.eqb_eq]%lazy_and_true.
      apply (sides_sound _ _ _ Hsides). simpl in Htrue. by destruct (as_bool _).
    - look_up x as n Hn. apply by_shape in Hn. destruct (node_shape n); try discriminate.
      destruct (fetch test A) as [t|] eqn:Ht; [|done]. intros ->%Pos.eqb_eq.
      rewrite Hn, (HA _ _ Ht). by destruct t.
    - look_up x as n Hn. look_up y as m Hm. apply by_shape in Hm.
      destruct (node_shape m); try discriminate. destruct (fetch _ A) eqn:Hb; [|done].
      intros [->%(boolean_value e V n Hn) ->%val_eqb_eq]%lazy_and_true. by rewrite Hm, (HA _ _ Hb).
    - look_up x as n Hn. look_up y as m Hm. intros [Hhead Hargs]%lazy_and_true.
      rewrite (by_children e V n Hn), (by_children e V m Hm), (apply_same_head e _ _ _ Hhead).
      f_equal. revert Hargs. generalize (children n) (children m).
      induction ps as [|p ps IHps]; intros [|a xs] [|b ys]; try discriminate; [done|].
      intros [Hfirst%IH Hrest%IHps]%lazy_and_true. simpl. by rewrite Hfirst, Hrest.
  Qed.

  Local Lemma bound_sound A p : respects A → 0 ≤ value (integer_of V) (bound A p).
  Proof.
    intros HA. induction p as [|x|x y p|k p IHp q IHq|g p IH]; cbn [bound].
    - done.
    - look_up x as n Hn. apply by_shape in Hn. simpl. destruct (node_shape n); try done.
      destruct (fetch _ A) as [b|] eqn:Hb; [|done]. simpl in Hn. rewrite (HA _ _ Hb) in Hn.
      symmetry in Hn. destruct b; [by apply Z.leb_le|].
      apply Z.leb_gt in Hn. rewrite value_complement. lia.
    - look_up x as n Hn. look_up y as m Hm. destruct (shows_equal _ _ _ _) eqn:Hp; [|done].
      rewrite value_minus, !(by_form e V), (shows_equal_sound A HA _ _ _ Hp) by done.
      by rewrite Z.sub_diag.
    - rewrite value_plus, value_scale. by apply Z.add_nonneg_nonneg; [apply Z.mul_nonneg_nonneg|].
    - destruct (is_below _ _) eqn:Hrest; [|done]. apply (value_below (integer_of V)) in Hrest.
      rewrite value_minus, value_scale in Hrest. nia.
  Qed.

  Local Lemma shows_at_least_sound A p n m :
    respects A → shows_at_least A p n m = true →
    is_integer n = true ∧ value (integer_of V) (form m) ≤ value (integer_of V) (form n).
  Proof.
    intros Hp%(bound_sound A p) [? Hgap%(value_below (integer_of V))]%lazy_and_true.
    rewrite !value_minus in Hgap. split; [done|lia].
  Qed.

  Local Lemma definition_sound n : describes e V n → forallb (existsb is_met) (definition n) = true.
  Proof.
    intros Hn%by_shape. unfold definition.
    destruct (node_shape n); try reflexivity; cbn -[as_bool] in *; rewrite Hn;
      [by rewrite eqb_reflx|..]; repeat destruct (as_bool (V _)); reflexivity.
  Qed.

  Local Lemma excludes_sound n m :
    describes e V n → describes e V m → excludes n m = true → V (number n) ≠ V (number m).
  Proof.
    intros Hn Hm. unfold excludes.
    assert (is_integer n &&& is_boolean m = true → V (number n) ≠ V (number m)) as Hsorts.
    { by intros [->%(integer_value e V n Hn) ->%(boolean_value e V m Hm)]%lazy_and_true. }
    apply by_shape in Hn. destruct (node_shape n) as [v| | | | | | | | | |]; try exact Hsorts.
    rewrite Hn.
    assert (negb (subsort (sort_of (Const v)) (node_sort m)) = true → DVal v ≠ V (number m))
      as Hsort.
    { rewrite (by_sort e V m Hm). destruct (node_sort m), v; discriminate. }
    apply by_shape in Hm. destruct (node_shape m); try exact Hsort.
    rewrite Hm. intros Hdiffer [= <-]. by rewrite val_eqb_refl in Hdiffer.
  Qed.

  Local Lemma deny_respects A l : respects A → is_met l = false → respects (deny A l).
  Proof.
    destruct l as [b x]; simpl. intros HA Hl. apply all_entries_store; [|done].
    by destruct (as_bool _), b.
  Qed.

  Local Lemma deny_all_respects c :
    ∀ A, respects A → existsb is_met c = false → respects (fold_left deny c A).
  Proof.
    induction c as [|l c IH]; simpl; [done|]. intros A HA [? ?]%orb_false_elim.
    auto using deny_respects.
  Qed.

  Theorem refutes_sound r : ∀ lemmas A,
    all_entries (λ _ c, existsb is_met c = true) lemmas → respects A → refutes lemmas A r = true →
    False.
  Proof.
    induction r as [x|name|x y p|x p|x p q|p|[b x] r IHr rest IH|name c r IHr rest IH];
      intros lemmas A Hlemmas HA; cbn [refutes].
    - look_up x as n Hn. intros (c & Hc & Hfalse%(all_false_sound A c HA))%existsb_exists.
      by rewrite (proj1 (forallb_forall _ _) (definition_sound n Hn) c Hc) in Hfalse.
    - destruct (fetch name lemmas) as [c|] eqn:Hc; [|done].
      intros Hfalse%(all_false_sound A c HA). by rewrite (Hlemmas _ _ Hc) in Hfalse.
    - look_up x as n Hn. look_up y as m Hm.
      intros [[Hapart|Hapart]%lazy_or_true Hequal%(shows_equal_sound A HA)]%lazy_and_true;
        by apply excludes_sound in Hapart.
    - destruct (sides x) as [[a b]|] eqn:Hsides; [|done].
      intros [Hfalse Hequal%(shows_equal_sound A HA)]%lazy_and_true.
      by apply (sides_differ A x a b).
    - destruct (sides x) as [[a b]|] eqn:Hsides; [|done]. look_up a as n Hn. look_up b as m Hm.
      intros [[Hfalse Hp]%lazy_and_true Hq]%lazy_and_true.
      apply shows_at_least_sound in Hp as [Hx Hp], Hq as [Hy Hq]; [|done..].
      apply (sides_differ A x _ _ HA Hsides Hfalse).
      by rewrite (integer_value e V n Hn Hx), (integer_value e V m Hm Hy),
        (Z.le_antisymm _ _ Hp Hq).
    - intros Hnegative%(value_below (integer_of V)).
      by apply (Zlt_not_le _ _ Hnegative), bound_sound.
    - intros [Hr Hrest]%lazy_and_true. destruct (is_met (Literal b x)) eqn:Hmet.
      + apply (IH _ _ Hlemmas) in Hrest; [done|]. apply all_entries_store; [|done].
        by apply eqb_prop.
      + apply (IHr _ _ Hlemmas (deny_respects A _ HA Hmet) Hr).
    - intros [Hr Hrest]%lazy_and_true. destruct (existsb is_met c) eqn:Hmet.
      + apply IH in Hrest; [done|by apply all_entries_store|done].
      + apply (IHr _ _ Hlemmas (deny_all_respects c A HA Hmet) Hr).
  Qed.
End replay.
