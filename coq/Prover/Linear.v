(** Linear forms over the integers.

    Variables ascend and no coefficient is zero, so equal forms are identical.
    Only completeness relies on that. *)
From Heapbridge Require Export Prover.Equality.
Local Open Scope Z_scope.

Inductive linear := Offset (c : Z) | Plus (k : Z) (x : positive) (rest : linear).

Definition unknown (x : positive) : linear := Plus 1 x (Offset 0).

Local Fixpoint map_linear (f : Z → Z) (p : linear) : linear :=
  match p with Offset c => Offset (f c) | Plus k x p => Plus (f k) x (map_linear f p) end.

Definition scale (k : Z) (p : linear) : linear :=
  match k with 0 => Offset 0 | 1 => p | _ => map_linear (Z.mul k) p end.

(** Each coefficient is rounded down. *)
Definition divide (p : linear) (g : Z) : linear := map_linear (λ k, k / g) p.

Fixpoint shift (c : Z) (p : linear) : linear :=
  match p with Offset d => Offset (c + d) | Plus k x p => Plus k x (shift c p) end.

Fixpoint plus (p : linear) : linear → linear :=
  match p with
  | Offset 0 => λ q, q
  | Offset c => shift c
  | Plus k x p' =>
      fix merge q :=
        match q with
        | Offset c => shift c p
        | Plus l y q' =>
            match (x ?= y)%positive with
            | Lt => Plus k x (plus p' q)
            | Gt => Plus l y (merge q')
            | Eq => match k + l with 0 => plus p' q' | m => Plus m x (plus p' q') end
            end
        end
  end.

Definition minus (p q : linear) : linear := plus p (scale (-1) q).

(** [0 ≤ complement p] says that [0 ≤ p] is false. *)
Definition complement (p : linear) : linear := minus (Offset (-1)) p.

Definition is_below (p : linear) (bound : Z) : bool :=
  match p with Offset c => c <? bound | _ => false end.

Section value.
  Context (X : positive → Z).

  Fixpoint value (p : linear) : Z :=
    match p with Offset c => c | Plus k x p => k * X x + value p end.

  Lemma value_unknown x : value (unknown x) = X x.
  Proof. simpl. by rewrite Z.mul_1_l, Z.add_0_r. Qed.

  Lemma value_scale k p : value (scale k p) = k * value p.
  Proof.
    assert (value (map_linear (Z.mul k) p) = k * value p) as Hmap.
    { induction p as [|l x p IH]; simpl; [done|]. by rewrite IH, Z.mul_add_distr_l, Z.mul_assoc. }
    destruct k as [|[]|]; try exact Hmap; [done|]. symmetry. apply Z.mul_1_l.
  Qed.

  Lemma value_shift c p : value (shift c p) = c + value p.
  Proof. induction p as [|k x p IH]; simpl; [done|]. rewrite IH. apply Z.add_shuffle3. Qed.

  Lemma value_plus p : ∀ q, value (plus p q) = value p + value q.
  Proof.
    induction p as [c|k x p IHp]; intros q; [destruct c; [done|apply value_shift..]|].
    induction q as [c|l y q IHq]; [rewrite Z.add_comm; apply (value_shift c (Plus k x p))|].
    simpl in *. destruct (Pos.compare_spec x y) as [<-| |]; simpl.
    - rewrite Z.add_shuffle1, <-Z.mul_add_distr_r, <-IHp. by destruct (k + l).
    - rewrite IHp. apply Z.add_assoc.
    - rewrite IHq. apply Z.add_shuffle3.
  Qed.

  Lemma value_minus p q : value (minus p q) = value p - value q.
  Proof. unfold minus. rewrite value_plus, value_scale. lia. Qed.

  Lemma value_complement p : value (complement p) = -1 - value p.
  Proof. apply value_minus. Qed.

  Lemma value_below p bound : is_below p bound = true → value p < bound.
  Proof. destruct p; [apply Z.ltb_lt|done]. Qed.
End value.
