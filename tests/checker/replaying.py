"""Puts structures and certificates before Coq's checker, and reads its verdicts."""

import re

from bridge.emit.certificates import proof_text, witness_text
from bridge.emit.definitions import write_definitions
from bridge.emit.imports import library_imports
from bridge.emit.statements import on_heap, premise
from bridge.ir.structures import Relation
from bridge.obligations import make_suites
from bridge.results import Kind

_NAMED_VERDICT = """
Definition named_verdict (v : verdict) : string :=
  match v with
  | Accepted => "Accepted"
  | Rejected _ PartNotIncluded => "PartNotIncluded"
  | Rejected _ ContractMalformed => "ContractMalformed"
  | Rejected _ (MoveInapplicable _ _) => "MoveInapplicable"
  | Rejected _ (SequentUnproved _ _) => "SequentUnproved"
  | Rejected _ EvidenceLeftOver => "EvidenceLeftOver"
  | Rejected _ (ScriptMissing _) => "ScriptMissing"
  | Rejected _ ScriptLeftOver => "ScriptLeftOver"
  end.
"""


class Replay:
    """One Coq file. A method of `None` means that the layout is unambiguous."""

    def __init__(self, *structures):
        suites = [p for suite in make_suites(structures, Relation.COMMUTE) for p in suite.family()]
        self._suites = list(dict.fromkeys(suites))
        self.lines = [library_imports(has_heap=True), _NAMED_VERDICT]
        self.lines += [write_definitions(suite).code for suite in self._suites]

    def obligation(self, structure, method):
        suite = next(suite for suite in self._suites if suite.structure == structure)
        return suite.obligation(Kind.SOUNDNESS if method else Kind.UNAMBIGUOUS, method)

    def check(self, structure, method, proof):
        """The Coq expression whose value is the verdict."""
        checker = "check_implements" if method else "check_unambiguous"
        return f"{checker} {self._arguments(structure, method, proof)}"

    def ask(self, structure, method, proof):
        self.lines.append(
            f"Eval vm_compute in named_verdict ({self.check(structure, method, proof)})."
        )

    def ask_witness(self, structure, witness):
        check = f"check_witness {on_heap(self.obligation(structure, None))} {witness_text(witness)}"
        self.lines.append(f'Eval vm_compute in if {check} then "Accepted" else "Rejected".')

    def prove(self, structure, method, proof):
        """States the theorem, which later certificates may import, and returns its name."""
        obligation = self.obligation(structure, method)
        lemma = "implements_by_certificate" if method else "unambiguous_by_certificate"
        self.lines.append(
            f"Theorem {obligation.theorem} : {premise(obligation)}.\n"
            f"Proof. apply ({lemma} {self._arguments(structure, method, proof)}).\n"
            "vm_cast_no_check (eq_refl Accepted). Qed."
        )
        return obligation.theorem

    def verdicts(self, coq):
        return re.findall(r'= "(\w+)"', coq("\n".join(self.lines)))

    def _arguments(self, structure, method, proof):
        theorems = [self.obligation(used.part, used.method).theorem for used in proof.imports]
        return f"{on_heap(self.obligation(structure, method))} {proof_text(proof, theorems)}"
