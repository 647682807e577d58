(** The theorems that generated files apply to prove a structure's obligations.

    Each premise is closed by computation.  To see why a certificate is
    rejected, [Eval vm_compute] the left side of its premise.  This file exports
    only the checker's own names, because each import of std++ takes time. *)
From Heapbridge Require Export Checker.Certificates Checker.Replay Checker.Witnesses.
From Heapbridge Require Export Spec.Constructors.
From Heapbridge Require Import Checker.Constructors Checker.Contracts Checker.Inclusion.

Local Definition part_contract (part : part_theorem) : contract :=
  match part with
  | @PartImplements P m procedure _ => method_contract P m procedure
  | @PartUnambiguous P _ => layout_contract P
  end.

Local Definition part_definitions (part : part_theorem) : definitions :=
  match part with @PartImplements P _ _ _ | @PartUnambiguous P _ => defined P end.

Local Definition check_certificate (D : definitions) (wanted : contract) (c : certificate)
    : verdict :=
  if forallb (λ part, included (part_definitions part) D) (certificate_parts c) then
    replay_contracts D (script_wands c) (map part_contract (certificate_parts c))
      (auxiliary_scripts c ++ [(wanted, main_scripts c)])
  else Rejected [] PartNotIncluded.

Local Lemma check_certificate_sound D wanted c :
  check_certificate D wanted c = Accepted → ∀ W, includes D W →
  contract_holds W (script_wands c) wanted.
Proof.
  unfold check_certificate. destruct (forallb _ _) eqn:Hparts; [|done]. intros Hreplay W HW.
  apply (replay_contracts_sound _ W _ _ HW) in Hreplay.
  { apply Forall_app in Hreplay as [_ Hwanted]. exact (Forall_inv Hwanted). }
  apply Forall_map, List.Forall_forall. intros part Hpart.
  pose proof (included_sound _ _ _ (proj1 (forallb_forall _ _) Hparts _ Hpart) HW).
  destruct part; [by apply method_contract_holds|by apply layout_contract_holds].
Qed.

Definition check_implements (S : structure) (m : method) (procedure : string)
    : certificate → verdict :=
  check_certificate (defined S) (method_contract S m procedure).

Definition check_unambiguous (S : structure) : certificate → verdict :=
  check_certificate (defined S) (layout_contract S).

Theorem implements_by_certificate S m procedure c :
  check_implements S m procedure c = Accepted → implements S m procedure.
Proof.
  intros Hcheck. exact (implements_by_contract _ _ _ _ (check_certificate_sound _ _ _ Hcheck)).
Qed.

Theorem unambiguous_by_certificate S c : check_unambiguous S c = Accepted → unambiguous S.
Proof.
  intros Hcheck. exact (unambiguous_by_contract _ _ (check_certificate_sound _ _ _ Hcheck)).
Qed.

Definition always_laid_out_by_obligations := always_laid_out_by_induction.
Definition satisfiable_by_constructor := satisfiable_by_construction.

(** * Checking against only the code that a certificate reaches

    Such a check mentions no other procedure, so it still stands when one changes. *)

Definition with_definitions (S : structure) (D : definitions) : structure :=
  {| abstract := abstract S; root_count := root_count S; layout := layout S; defined := D |}.

Definition check_constructs (S : structure) (new : constructor) (fails : term)
    : certificate → verdict :=
  check_certificate (defined S) (constructor_contract S new fails).

Theorem implements_by_scope scope S m procedure c :
  check_implements scope m procedure c = Accepted → scope = with_definitions S (defined scope) →
  included (defined scope) (defined S) = true → implements S m procedure.
Proof.
  intros Hscope%implements_by_certificate Hsame Hincluded W roots s args h HW.
  rewrite Hsame in Hscope. exact (Hscope W roots s args h (included_sound _ _ _ Hincluded HW)).
Qed.

Theorem unambiguous_by_scope scope S c :
  check_unambiguous scope c = Accepted → scope = with_definitions S (defined scope) →
  included (defined scope) (defined S) = true → unambiguous S.
Proof.
  intros Hscope%unambiguous_by_certificate Hsame Hincluded W roots s s' h HW.
  rewrite Hsame in Hscope. exact (Hscope W roots s s' h (included_sound _ _ _ Hincluded HW)).
Qed.

(** The constructor fails just where [fails] holds, which it does not of the [example]. *)
Theorem constructs_by_scope scope S new fails example c :
  check_constructs scope new fails c = Accepted → scope = with_definitions S (defined scope) →
  included (defined scope) (defined S) = true →
  meant new example && negb (truth (env_of example) fails) = true → constructs S new.
Proof.
  intros Hcheck Hsame Hincluded. rewrite Hsame in Hcheck.
  apply (constructs_by_contract _ (script_wands c)).
  apply (check_certificate_sound _ _ _ Hcheck), (included_sound _ _ _ Hincluded). by split.
Qed.
