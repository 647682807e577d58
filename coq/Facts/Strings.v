(** Laws of strings. *)
From Heapbridge Require Import Facts.Laws Facts.Containers.
Local Open Scope Z_scope.
Local Obligation Tactic := idtac.

Local Lemma code_points_VStr cs : code_points (VStr cs) = cs.
Proof.
  unfold code_points. simpl. rewrite tuple_items_of. induction cs as [|c cs IH]; [done|].
  by rewrite !fmap_cons, IH.
Qed.

Local Lemma text_VStr cs : text (DVal (VStr cs)) = cs.
Proof. apply code_points_VStr. Qed.

Local Lemma VStr_inj cs ds : VStr cs = VStr ds ↔ cs = ds.
Proof. split; [|by intros ->]. intros Hsame%(f_equal code_points). by rewrite !code_points_VStr in *. Qed.

Local Lemma is_str_iff v : has_type TStr (DVal v) = true ↔ v = VStr (code_points v).
Proof. apply bool_decide_eq_true. Qed.

Local Lemma take_position cs n : take (text_position cs n) cs = take (Z.to_nat n) cs.
Proof.
  unfold text_position. destruct (Z.min_spec n (Z.of_nat (length cs))) as [[? ->]|[? ->]]; [done|].
  by rewrite !take_ge by lia.
Qed.

Local Lemma drop_position cs n : drop (text_position cs n) cs = drop (Z.to_nat n) cs.
Proof.
  unfold text_position. destruct (Z.min_spec n (Z.of_nat (length cs))) as [[? ->]|[? ->]]; [done|].
  by rewrite !drop_ge by lia.
Qed.

(** Like [law], with each string's operators restated on its code points. *)
Local Ltac string_law :=
  intros; evaluate; unfold text; rewrite ?eval_coerce; evaluate;
  rewrite ?take_position, ?drop_position, ?code_points_VStr; law;
  rewrite ?is_str_iff, ?code_points_VStr, ?VStr_inj.

(** * Types and lengths *)

(* when T.is_a TStr x *)
Program Definition is_str (x : term) : fact :=
  Law (T.is_a TStr (value x) → value x = T.cons (T.head x) 4).
Next Obligation. string_law. by intros ->. Qed.

(* when T.str_length x *)
Program Definition length_bound (x : term) : fact :=
  Law (0 ≤ T.str_length x ∧ T.str_length T.empty_str = 0 ∧
       (T.is_a TStr (value x) ∧ T.str_length x = 0 → value x = T.empty_str)).
Next Obligation.
  string_law. split_and!; [lia|done|]. intros [Hx ?]. rewrite Hx. by destruct (code_points x).
Qed.

(* when[wide] T.str_length x *)
Program Definition no_text (x : term) : fact :=
  Law (value x = T.cons (T.head x) 4 ∨ T.str_length x = 0).
Next Obligation.
  string_law. unfold code_points. by destruct (has_tag_or_not 4 x) as [?| ->]; auto.
Qed.

(* when T.is_a TStr x, T.cast SBool x *)
Program Definition str_truth (x : term) : fact :=
  Law (T.is_a TStr (value x) → (T.cast SBool (value x) ↔ value x ≠ T.empty_str)).
Next Obligation. string_law. intros ->. by destruct (code_points x). Qed.

(** * Concatenation *)

(* when T.concat x y *)
Program Definition concat_text (x y : term) : fact :=
  Law (T.is_a TStr (T.concat x y) ∧ T.str_length (T.concat x y) = T.str_length x + T.str_length y).
Next Obligation. string_law. rewrite app_length. split; [done|lia]. Qed.

(* when T.concat x y *)
Program Definition concat_empty (x y : term) : fact :=
  Law ((T.is_a TStr (value x) ∧ T.str_length y = 0 → T.concat x y = value x) ∧
       (T.is_a TStr (value y) ∧ T.str_length x = 0 → T.concat x y = value y)).
Next Obligation.
  string_law. split; intros [Htyped ?].
  - destruct (code_points y); [|done]. by rewrite app_nil_r.
  - by destruct (code_points x).
Qed.

(* when[weight 3] T.concat (T.concat x y) z | T.concat x (T.concat y z) *)
Program Definition concat_regroup (x y z : term) : fact :=
  Law (T.concat (T.concat x y) z = T.concat x (T.concat y z)).
Next Obligation. string_law. by rewrite app_assoc. Qed.

(* when[wide] T.concat x y, T.concat z k *)
Program Definition concat_cancel (x y z k : term) : fact :=
  Law (T.concat x y = T.concat z k ∧ T.str_length x = T.str_length z →
       (T.is_a TStr (value x) ∧ T.is_a TStr (value z) → value x = value z) ∧
       (T.is_a TStr (value y) ∧ T.is_a TStr (value k) → value y = value k)).
Next Obligation.
  string_law. intros [Hsame ?]. apply app_inj_1 in Hsame as []; [|lia]. split; intros []; congruence.
Qed.

(** * Slices *)

(* when T.str_take x n | T.str_drop x n *)
Program Definition slices (x n : term) : fact :=
  Law (T.is_a TStr (T.str_take x n) ∧ T.is_a TStr (T.str_drop x n) ∧
       T.str_length (T.str_take x n) =
         T.ite SInt (n ≤ 0) 0 (T.ite SInt (n ≤ T.str_length x) (integer n) (T.str_length x)) ∧
       (T.is_a TStr (value x) → T.concat (T.str_take x n) (T.str_drop x n) = value x)).
Next Obligation.
  string_law. rewrite take_drop, take_length. split_and!; [done|done|branches; lia|done].
Qed.

(* when[wide] T.str_take (T.concat x y) n *)
Program Definition take_concat (x y n : term) : fact :=
  Law (T.str_take (T.concat x y) n = T.concat (T.str_take x n) (T.str_take y (n - T.str_length x))).
Next Obligation. string_law. rewrite firstn_app. do 2 f_equal. lia. Qed.

(* when[wide] T.str_drop (T.concat x y) n *)
Program Definition drop_concat (x y n : term) : fact :=
  Law (T.str_drop (T.concat x y) n = T.concat (T.str_drop x n) (T.str_drop y (n - T.str_length x))).
Next Obligation. string_law. rewrite skipn_app. do 2 f_equal. lia. Qed.

(* when[wide] T.str_take (T.str_take x m) n | T.str_take x m, T.str_take x n *)
Program Definition take_again (x m n : term) : fact :=
  Law (n ≤ m → T.str_take (T.str_take x m) n = T.str_take x n).
Next Obligation. string_law. intros. rewrite take_take. f_equal. lia. Qed.

(* when[wide] T.str_drop (T.str_drop x m) n *)
Program Definition drop_again (x m n : term) : fact :=
  Law (0 ≤ m ∧ 0 ≤ n → T.str_drop (T.str_drop x m) n = T.str_drop x (m + n)).
Next Obligation. string_law. intros. rewrite drop_drop. f_equal. lia. Qed.

(** * Substrings *)

Local Lemma text_contains_iff part cs :
  text_contains cs part = true ↔ ∃ front back, cs = front ++ part ++ back.
Proof.
  split.
  - induction cs as [|c cs IH]; cbn [text_contains];
      intros [Hstart%bool_decide_eq_true|Hlater]%orb_true_iff.
    + exists [], []. by rewrite <-Hstart, take_nil.
    + done.
    + exists [], (drop (length part) (c :: cs)). rewrite <-Hstart at 1. by rewrite take_drop.
    + destruct (IH Hlater) as (front & back & ->). by exists (c :: front), back.
  - intros (front & back & ->). induction front as [|c front IH].
    + assert (take (length part) (part ++ back) = part) as Hstart by by apply take_app_alt.
      simpl. destruct (part ++ back); cbn [text_contains]; by rewrite bool_decide_true.
    + cbn [app text_contains]. by rewrite IH, orb_true_r.
Qed.

(* when T.contains x y *)
Program Definition contains_bounds (x y : term) : fact :=
  Law ((T.contains x y → T.str_length y ≤ T.str_length x) ∧
       (T.str_length y = 0 ∨ value x = value y → T.contains x y)).
Next Obligation.
  string_law. rewrite text_contains_iff. split.
  - intros (front & back & ->). rewrite !app_length. lia.
  - intros [?| ->]; [destruct (code_points y); [|done]; by exists [], (code_points x)|].
    exists [], []. by rewrite app_nil_r.
Qed.

(* when T.contains (T.concat x y) z *)
Program Definition contains_concat (x y z : term) : fact :=
  Law (T.contains x z ∨ T.contains y z → T.contains (T.concat x y) z).
Next Obligation.
  string_law. rewrite !text_contains_iff. intros [(front & back & ->)|(front & back & ->)].
  - exists front, (back ++ code_points y). by rewrite <-!app_assoc.
  - exists (code_points x ++ front), back. by rewrite <-!app_assoc.
Qed.

(** * Order *)

Local Lemma text_less_cons c d cs ds :
  text_less (c :: cs) (d :: ds) = true ↔ c < d ∨ c = d ∧ text_less cs ds = true.
Proof. simpl. by rewrite orb_true_iff, andb_true_iff, Z.ltb_lt, Z.eqb_eq. Qed.

Local Lemma text_less_trans cs : ∀ ds es,
  text_less cs ds = true → text_less ds es = true → text_less cs es = true.
Proof.
  induction cs as [|c cs IH]; intros [|d ds] [|e es]; try done.
  rewrite !text_less_cons. specialize (IH ds es). intuition lia.
Qed.

Local Lemma text_less_irrefl cs : text_less cs cs ≠ true.
Proof. induction cs; [done|]. rewrite text_less_cons. intuition lia. Qed.

Local Lemma text_less_total cs : ∀ ds, text_less cs ds = true ∨ cs = ds ∨ text_less ds cs = true.
Proof.
  induction cs as [|c cs IH]; intros [|d ds]; auto. rewrite !text_less_cons.
  destruct (Z.lt_total c d) as [?|[->|?]], (IH ds) as [?|[->|?]]; auto.
Qed.

(* when T.str_less x y *)
Program Definition order (x y : term) : fact :=
  Law (¬ (T.str_less x y ∧ T.str_less y x) ∧ (T.str_less x y → 0 < T.str_length y) ∧
       (T.is_a TStr (value x) ∧ T.is_a TStr (value y) →
        T.str_less x y ∨ value x = value y ∨ T.str_less y x)).
Next Obligation.
  string_law. split_and!.
  - intros []. by eapply text_less_irrefl, text_less_trans.
  - by destruct (code_points x), (code_points y).
  - intros []. destruct (text_less_total (code_points x) (code_points y)) as [?|[?|?]]; auto.
    right. left. congruence.
Qed.

(* when[wide] T.str_less x y, T.str_less y z *)
Program Definition order_chain (x y z : term) : fact :=
  Law (T.str_less x y ∧ T.str_less y z → T.str_less x z).
Next Obligation. string_law. intros []. by eapply text_less_trans. Qed.
