(** Laws that know an integer by its bits. *)
From Heapbridge Require Import Facts.Laws.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

(** * Equality *)

Local Lemma some_bit_spec z : z ≠ 0 → 0 ≤ some_bit z ∧ Z.testbit z (some_bit z) = true.
Proof.
  intros. unfold some_bit. destruct (Z.ltb_spec 0 z).
  - split; [apply Z.log2_nonneg|by apply Z.bit_log2].
  - pose proof (Z.log2_nonneg (Z.pred (- z))). split; [lia|]. apply Z.bits_above_log2_neg; lia.
Qed.

Program Definition same_bits (i j : term) : fact :=
  Law (integer i = integer j ∨
       0 ≤ T.diff_bit i j ∧ ¬ (T.bit i (T.diff_bit i j) ↔ T.bit j (T.diff_bit i j))).
Next Obligation.
  law. destruct (decide (Z.lxor i j = 0)) as [?%Z.lxor_eq|[? Hbit]%some_bit_spec]; [by left|right].
  rewrite Z.lxor_spec in Hbit. split; [done|].
  destruct (Z.testbit i _), (Z.testbit j _); try done; intuition congruence.
Qed.

(** * Bits *)

(* when T.bit i n *)
Program Definition bit_position (i n : term) : fact :=
  Law (T.bit i n → 0 ≤ n ∧ integer i ≠ 0).
Next Obligation.
  law. intros Hbit. split.
  - apply Z.nlt_ge. intros ?%(Z.testbit_neg_r i). congruence.
  - intros ->. by rewrite Z.bits_0 in Hbit.
Qed.

(* when T.bit (T.bit_and i j) n *)
(* when[wide] T.bit_and i j, T.bit i n | T.bit_and i j, T.bit j n *)
Program Definition bit_and (i j n : term) : fact :=
  Law (T.bit (T.bit_and i j) n ↔ T.bit i n ∧ T.bit j n).
Next Obligation. law. rewrite Z.land_spec. apply andb_true_iff. Qed.

(* when T.bit (T.bit_or i j) n *)
(* when[wide] T.bit_or i j, T.bit i n | T.bit_or i j, T.bit j n *)
Program Definition bit_or (i j n : term) : fact :=
  Law (T.bit (T.bit_or i j) n ↔ T.bit i n ∨ T.bit j n).
Next Obligation. law. rewrite Z.lor_spec. apply orb_true_iff. Qed.

(* when T.bit (T.bit_xor i j) n *)
(* when[wide] T.bit_xor i j, T.bit i n | T.bit_xor i j, T.bit j n *)
Program Definition bit_xor (i j n : term) : fact :=
  Law (T.bit (T.bit_xor i j) n ↔ ¬ (T.bit i n ↔ T.bit j n)).
Next Obligation. law. rewrite Z.lxor_spec. do 2 destruct (Z.testbit _ _); simpl; intuition congruence. Qed.

(* when T.bit (T.bit_not i) n *)
Program Definition bit_not (i n : term) : fact :=
  Law (0 ≤ n → (T.bit (T.bit_not i) n ↔ ¬ T.bit i n)).
Next Obligation. law. intros. rewrite Z.lnot_spec by done. by destruct (Z.testbit i n). Qed.

(* when T.bit (T.power m) n *)
(* when T.power m with n := m *)
Program Definition bit_power (m n : term) : fact :=
  Law (T.bit (T.power m) n ↔ 0 ≤ m ∧ integer n = integer m).
Next Obligation.
  law. destruct (Z.leb_spec 0 m).
  - rewrite Z.pow2_bits_eqb, Z.eqb_eq by done. lia.
  - rewrite Z.pow_neg_r, Z.bits_0 by done. split; [done|lia].
Qed.

(* when T.bit (T.div i (T.power m)) n *)
Program Definition bit_shifted_right (i m n : term) : fact :=
  Law (0 ≤ m ∧ 0 ≤ n → (T.bit (T.div i (T.power m)) n ↔ T.bit i (n + m))).
Next Obligation. law. intros []. by rewrite Z.div_pow2_bits. Qed.

(* when T.bit (i * T.power m) n *)
Program Definition bit_shifted_left (i m n : term) : fact :=
  Law (0 ≤ m → (T.bit (i * T.power m) n ↔ T.bit i (n - m))).
Next Obligation. law. intros. by rewrite Z.mul_pow2_bits. Qed.

(* when T.bit (T.modulo i c) n, T.power m with j := c *)
Program Definition bit_remainder (i j m n : term) : fact :=
  Law (0 ≤ m ∧ integer j = T.power m → (T.bit (T.modulo i j) n ↔ n < m ∧ T.bit i n)).
Next Obligation.
  law. intros [? ->]. by rewrite Z.testbit_mod_pow2, andb_true_iff, Z.ltb_lt.
Qed.

(* when T.bit (T.div i c) n, T.power m with j := c *)
Program Definition bit_quotient (i j m n : term) : fact :=
  Law (0 ≤ m ∧ 0 ≤ n ∧ integer j = T.power m → (T.bit (T.div i j) n ↔ T.bit i (n + m))).
Next Obligation. law. intros (? & ? & ->). by rewrite Z.div_pow2_bits. Qed.

(* when T.modulo i 2, T.power m *)
(* when T.modulo i 2, T.bit_and j m *)
Program Definition lowest_bit (i : term) : fact :=
  Law (T.bit i 0 ↔ T.modulo i 2 = 1).
Next Obligation. law. rewrite <-Z.bit0_mod. by destruct (Z.testbit i 0). Qed.

(** * Bounds *)

(* when T.bit_not i *)
Program Definition not_value (i : term) : fact :=
  Law (T.bit_not i = 0 - i - 1).
Next Obligation. law. unfold Z.lnot. lia. Qed.

Local Lemma land_le i j : 0 ≤ i → 0 ≤ Z.land i j ≤ i.
Proof.
  intros. split; [apply Z.land_nonneg; by left|].
  apply Z.ldiff_le; [done|]. apply Z.bits_inj'. intros n _.
  rewrite Z.ldiff_spec, Z.land_spec, Z.bits_0. by destruct (Z.testbit i n), (Z.testbit j n).
Qed.

(* when T.bit_and i j *)
Program Definition and_bounds (i j : term) : fact :=
  Law ((0 ≤ i → 0 ≤ T.bit_and i j ∧ T.bit_and i j ≤ i) ∧
       (0 ≤ j → 0 ≤ T.bit_and i j ∧ T.bit_and i j ≤ j) ∧ (i < 0 ∧ j < 0 → T.bit_and i j < 0)).
Next Obligation.
  law. split_and!; [apply land_le|rewrite Z.land_comm; apply land_le|apply Z.land_neg].
Qed.

Local Lemma add_disjoint i j k :
  (∀ n, Z.testbit i n && Z.testbit j n = false ∧ xorb (Z.testbit i n) (Z.testbit j n) = Z.testbit k n) →
  i + j = k.
Proof.
  intros Hbits. rewrite Z.add_nocarry_lxor; apply Z.bits_inj'; intros n _.
  - rewrite Z.lxor_spec. apply Hbits.
  - rewrite Z.land_spec, Z.bits_0. apply Hbits.
Qed.

(* when T.bit_or i j | T.bit_xor i j *)
Program Definition or_value (i j : term) : fact :=
  Law (T.bit_or i j + T.bit_and i j = i + j ∧ T.bit_xor i j + T.bit_and i j = T.bit_or i j).
Next Obligation.
  law. enough (Z.ldiff i j + Z.land i j = i ∧ Z.ldiff i j + j = Z.lor i j ∧
               Z.lxor i j + Z.land i j = Z.lor i j) by lia.
  split_and!; apply add_disjoint; intros n;
    rewrite ?Z.ldiff_spec, ?Z.land_spec, ?Z.lor_spec, ?Z.lxor_spec;
    by destruct (Z.testbit i n), (Z.testbit j n).
Qed.

(* when T.power m *)
Program Definition power_bounds (m : term) : fact :=
  Law (T.ite SBool (0 < m) (m < T.power m) (T.power m = T.ite SInt (0 ≤ m) 1 0)).
Next Obligation.
  law. split; intros; [apply Z.pow_gt_lin_r; lia|].
  branches; [by replace m with 0 by lia|by apply Z.pow_neg_r].
Qed.

(* when[wide] T.power m, T.power n *)
Program Definition power_order (m n : term) : fact :=
  Law (0 ≤ m ∧ m < n → 2 * T.power m ≤ T.power n).
Next Obligation. law. intros []. rewrite <-Z.pow_succ_r by done. apply Z.pow_le_mono_r; lia. Qed.

(** A number is below a power of two when it has no bit from there on. *)
(* when[deep] T.bit i n, T.power m *)
Program Definition below_power (i m n : term) : fact :=
  Law (0 ≤ i ∧ i < T.power m ∧ T.bit i n → n < m).
Next Obligation.
  law. intros (? & ? & Hbit). apply Z.nle_gt. intros ?.
  assert (0 ≤ m) by (apply Z.nlt_ge; intros ?%(Z.pow_neg_r 2); lia).
  rewrite <-(Z.mod_small i (2 ^ m)), Z.mod_pow2_bits_high in Hbit by lia. done.
Qed.

(* when T.is_a (TBits (number_of c)) x *)
Program Definition is_bits (c x : term) : fact :=
  Law (T.is_a (TBits (number_of c)) (value x) ↔
       value x = T.cast SInt (value x) ∧
       T.bit_and (T.cast SInt (value x)) (T.int (number_of c)) = T.cast SInt (value x)).
Next Obligation. law. destruct x; simpl; rewrite ?Z.eqb_eq; intuition congruence. Qed.
