"""Has Coq check the evidence that the solver finds."""

from bridge import solver
from bridge.emit.terms import Sharing


def assert_coq_accepts(coq, goals):
    evidence = {name: solver.prove(goal) for name, goal in goals.items()}
    assert [name for name in goals if evidence[name] is None] == []
    lines = ["From Heapbridge Require Import Terms.Notations Prover.Check Facts.All."]
    for name, goal in goals.items():
        sharing = Sharing()
        call = f"check {sharing.sequent(goal)} {sharing.evidence(evidence[name])}"
        lines.append(f"Eval vm_compute in {sharing.close(call)}.")
    answers = [line.strip() for line in coq("\n".join(lines)).splitlines() if "=" in line]
    assert [name for name, said in zip(goals, answers, strict=True) if said != "= true"] == []
