"""Coq accepts the certificates that the search finds, and no altered ones."""

from dataclasses import replace
from pathlib import Path
from typing import get_args

import pytest
from checker.replaying import Replay

from bridge import frontend, heapproof
from bridge.heapproof import scripts as steps
from bridge.ir.goals import Evidence
from bridge.ir.values import Address

ROOT = Path(__file__).parents[2]
STACK = ROOT / "examples/paper/stack.py"
# Between them these use every kind of step but `Case`, which test_side_conditions.py has.
SPECS = [
    ROOT / "examples/paper/counted_stack.py",
    ROOT / "examples/structures/linked_queue.py",
    ROOT / "examples/structures/list_set.py",
    Path(__file__).parent / "by_hand/tally.py",
]


def heaps(*specs):
    return [loaded.structure for loaded in frontend.load(specs) if loaded.structure.heap]


def search(structure, method):
    if method is None:
        proof = heapproof.prove_unambiguous(structure)
    else:
        proof = heapproof.prove_method(structure, structure.model.method(method))
    assert isinstance(proof, heapproof.Proof), proof
    return proof


def nodes(scripts):
    for script in scripts:
        yield script
        yield from nodes(script.rest)


def altered(scripts, target, change):
    return tuple(
        change(script)
        if script is target
        else replace(script, rest=altered(script.rest, target, change))
        for script in scripts
    )


def test_found_certificates_give_theorems_without_assumptions(coq):
    structures = sorted(heaps(*SPECS), key=lambda structure: bool(structure.heap.parts))
    replay, theorems, used = Replay(*structures), [], set()
    for structure in structures:
        replay.ask_witness(structure, heapproof.find_witness(structure))
        for method in [None, *structure.heap.methods]:
            proof = search(structure, method)
            theorems.append(replay.prove(structure, method, proof))
            for scripts in [proof.main, *(scripts for _, scripts in proof.auxiliary)]:
                used |= {type(script.step) for script in nodes(scripts)}
    replay.lines.append(f"Definition all := ({', '.join(theorems)}, satisfiable_by_witness).")
    output = coq("\n".join([*replay.lines, "Print Assumptions all."]))
    assert output.count('"Accepted"') == len(structures)
    assert "Closed under the global context" in output
    assert used | {steps.Case} == set(get_args(steps.Step))


def test_no_part_of_a_script_can_be_left_out(coq):
    (stack,) = heaps(STACK)
    proof, replay, expected = search(stack, "pop"), Replay(stack), []
    changes = {
        "ScriptMissing": lambda s: replace(s, rest=s.rest[:-1]),
        "SequentUnproved": lambda s: replace(s, evidence=s.evidence[:-1]),
    }
    for script in nodes(proof.main):
        for verdict, change in changes.items():
            if change(script) != script:
                replay.ask(stack, "pop", replace(proof, main=altered(proof.main, script, change)))
                expected.append(verdict)
    assert set(expected) == set(changes)
    assert replay.verdicts(coq) == expected


def test_a_rejection_names_the_step_and_its_sequent(coq):
    (stack,) = heaps(STACK)
    proof, replay = search(stack, "push"), Replay(stack)
    claimed = steps.Script(steps.Absurd(), (Evidence((0,), ()),), ())
    main = altered(proof.main, proof.main[0].rest[0], lambda _: claimed)
    check = replay.check(stack, "push", replace(proof, main=main))
    output = " ".join(coq("\n".join([*replay.lines, f"Eval vm_compute in {check}."])).split())
    assert f"Rejected [{len(proof.auxiliary)}%N; 0%N; 0%N] (SequentUnproved 0" in output
    assert "conclusion := Const (VBool false)" in output


@pytest.mark.parametrize(
    ("method", "right", "wrong"),
    [
        ("push", "alloc((v, self.top.value))", "alloc((self.top.value, v))"),
        ("push", "[v, *self.items]", "[*self.items, v]"),
        ("pop", "self.top.value = q", "self.top.value = p"),
        ("pop", "return v", "return q"),
        ("pop", 'raise IndexError("pop from an empty stack")', "return None"),
        (None, "points_to(p, (v, q))", "points_to(p, (None, q))"),
    ],
)
def test_a_certificate_does_not_fit_a_faulty_structure(coq, write_spec, method, right, wrong):
    (stack,) = heaps(STACK)
    (faulty,) = heaps(write_spec(STACK.read_text("utf-8").replace(right, wrong)))
    replay = Replay(faulty)
    replay.ask(faulty, method, search(stack, method))
    (verdict,) = replay.verdicts(coq)
    assert verdict != "Accepted"


def test_a_witness_must_fit_the_layout(coq):
    (stack,) = heaps(STACK)
    top, node = Address(1), Address(2)
    replay = Replay(stack)
    for roots, items, existentials in [
        ((top,), [7], (node, None)),
        ((top,), [7], (top, None)),  # One cell twice.
        ((top,), [7], (node,)),
        ((top,), [7], (node, node)),
        ((top,), [None], (node, None)),  # Not a valid state.
        ((top, node), [], (None,)),
    ]:
        replay.ask_witness(stack, steps.Witness(roots, (items,), existentials, {}))
    assert replay.verdicts(coq) == ["Accepted", *["Rejected"] * 5]
