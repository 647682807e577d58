(** Finite maps from positive numbers.

    The prover spends most of its time here.  Unlike [Pmap], these carry no
    proof of well-formedness for [vm_compute] to rebuild at each update. *)
From stdpp Require Import numbers.

Inductive trie (A : Type) := Tip | Fork (even : trie A) (here : option A) (odd : trie A).
Global Arguments Tip {_}.
Global Arguments Fork {_} _ _ _.

Section trie.
  Context {A : Type}.

  Fixpoint fetch (k : positive) (t : trie A) {struct t} : option A :=
    match t with
    | Tip => None
    | Fork l x r => match k with xH => x | xO k => fetch k l | xI k => fetch k r end
    end.

  Fixpoint update (k : positive) (x : option A) (t : trie A) : trie A :=
    match t with
    | Tip =>
        match k with
        | xH => Fork Tip x Tip
        | xO k => Fork (update k x Tip) None Tip
        | xI k => Fork Tip None (update k x Tip)
        end
    | Fork l y r =>
        match k with
        | xH => Fork l x r
        | xO k => Fork (update k x l) y r
        | xI k => Fork l y (update k x r)
        end
    end.

  Definition store (k : positive) (x : A) (t : trie A) : trie A := update k (Some x) t.
  Definition has (k : positive) (t : trie A) : bool := if fetch k t then true else false.

  Lemma fetch_store k x :
    ∀ j t y, fetch j (store k x t) = Some y → j = k ∧ y = x ∨ fetch j t = Some y.
  Proof.
    unfold store. induction k as [k IH|k IH|]; intros [j|j|] [|l z r] y; simpl; auto;
      try (intros [[-> ->]|?]%IH; auto); intros [= ->]; auto.
  Qed.

  Lemma fetch_store_eq k x : ∀ t, fetch k (store k x t) = Some x.
  Proof. unfold store. induction k; intros []; simpl; auto. Qed.

  Lemma fetch_store_ne k x : ∀ j t, j ≠ k → fetch j (store k x t) = fetch j t.
  Proof.
    unfold store. induction k as [k IH|k IH|]; intros [j|j|] [|l z r] Hne; simpl; try done;
      apply IH; congruence.
  Qed.

  Definition all_entries (P : positive → A → Prop) (t : trie A) : Prop :=
    ∀ k x, fetch k t = Some x → P k x.

  Lemma all_entries_store (P : positive → A → Prop) k x t :
    P k x → all_entries P t → all_entries P (store k x t).
  Proof. intros Hx Ht j y [[-> ->]|?]%fetch_store; auto. Qed.
End trie.

(** * Tries of lists *)

Definition bucket {A} (k : positive) (t : trie (list A)) : list A :=
  match fetch k t with Some xs => xs | None => [] end.

Definition push {A} (k : positive) (x : A) (t : trie (list A)) : trie (list A) :=
  store k (x :: bucket k t) t.
