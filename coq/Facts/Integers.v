(** Laws of division and of products. *)
From Heapbridge Require Import Facts.Laws.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

(** * Division *)

(* when T.div i n | T.modulo i n *)
(* when T.div i c | T.modulo i c with n := c *)
Program Definition division (i n : term) : fact :=
  Law (integer i = n * T.div i n + T.modulo i n ∧ (0 < n → 0 ≤ T.modulo i n ∧ T.modulo i n < n) ∧
       (n < 0 → n < T.modulo i n ∧ T.modulo i n ≤ 0) ∧ (integer n = 0 → T.div i n = 0)).
Next Obligation.
  law. split; [apply Z_div_mod_eq_full|]. split; [apply Z.mod_pos_bound|].
  split; [apply Z.mod_neg_bound|]. intros ->. apply Zdiv_0_r.
Qed.

(* when T.div i n | T.modulo i n *)
Program Definition small_division (i n : term) : fact :=
  Law ((0 ≤ i ∧ i < n → T.div i n = 0 ∧ T.modulo i n = integer i) ∧
       (n ≤ i ∧ i < n + n → T.modulo i n = i - n) ∧ (0 - n ≤ i ∧ i < 0 → T.modulo i n = i + n)).
Next Obligation.
  law. split; [auto using Z.div_small, Z.mod_small|]. split; intros; symmetry.
  - apply (Z.mod_unique _ _ 1); lia.
  - apply (Z.mod_unique _ _ (-1)); lia.
Qed.

Program Definition remainder_shift (i j n : term) : fact :=
  Law (T.modulo (T.modulo i n + j) n = T.modulo (i + j) n).
Next Obligation. law. apply Zplus_mod_idemp_l. Qed.

Program Definition same_remainder (i j m n : term) : fact :=
  Law (integer i = j + n * m → T.modulo i n = T.modulo j n).
Next Obligation. law. intros ->. rewrite Z.mul_comm. apply Z_mod_plus_full. Qed.

(** * Products *)

(* when i * j *)
Program Definition product_swap (i j : term) : fact :=
  Law (i * j = j * i).
Next Obligation. law. apply Z.mul_comm. Qed.

(* when i * j *)
Program Definition product_bounds (i j : term) : fact :=
  Law ((integer i = 0 → i * j = 0) ∧ (integer i = 1 → i * j = integer j) ∧
       (0 < i ∧ 0 < j → j ≤ i * j) ∧ (0 < i ∧ j < 0 → i * j ≤ j) ∧ (i < 0 ∧ j < 0 → 0 - j ≤ i * j)).
Next Obligation. law. split_and!; nia. Qed.

(* when[wide, weight 3] (i * j) * n *)
Program Definition product_regroup (i j n : term) : fact :=
  Law (i * j * n = i * n * j).
Next Obligation. law. ring. Qed.

(* when[deep] i * n, j * n *)
Program Definition product_order (i j n : term) : fact :=
  Law ((i < j ∧ 0 ≤ n → i * n + n ≤ j * n) ∧ (i < j ∧ n ≤ 0 → j * n ≤ i * n + n)).
Next Obligation. law. split; nia. Qed.

Program Definition product_of_sum (i j n : term) : fact :=
  Law ((i + j) * n = i * n + j * n).
Next Obligation. law. ring. Qed.

Program Definition product_of_difference (i j n : term) : fact :=
  Law ((i - j) * n = i * n - j * n).
Next Obligation. law. ring. Qed.

Program Definition product_of_product (i j n : term) : fact :=
  Law (i * j * n = i * (j * n)).
Next Obligation. law. ring. Qed.
