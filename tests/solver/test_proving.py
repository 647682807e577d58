"""The solver proves what is true, nothing that is false, and Coq accepts its evidence."""

import random
import re
import subprocess
import sys
from pathlib import Path

import pytest
from evidence import assert_coq_accepts
from random_terms import HYPOTHESES, VARIABLES, random_state, random_term

from bridge import frontend, solver
from bridge.emit.terms import Sharing
from bridge.ir import types
from bridge.ir.evaluate import holds
from bridge.ir.goals import Evidence, Sequent, invariant_goal, variables
from bridge.ir.terms import FALSE, NONE, Const, Op, Var, coerce, instantiation, is_a
from bridge.ir.types import Sort
from bridge.ir.values import Address
from bridge.theories import lists, sets
from bridge.theories.tuples import tuple_term

N, K, V, ITEMS, SEEN = (VARIABLES[name] for name in ("n", "k", "v", "items", "seen"))


def valid_claims():
    for loaded in frontend.load([Path(__file__).with_name("valid_claims.py")]):
        model = loaded.structure.model
        state = variables(0, model.fields, "s.")
        for method in model.methods:
            kept = invariant_goal(model, method)
            at_call = instantiation(state + variables(len(state), method.parameters))
            yield method.name, Sequent(kept.hypotheses, at_call(method.result))
            yield f"{method.name} keeps types", kept


def heap_goals():
    cell, other = Var(Sort.VAL, 0, "cell"), Var(Sort.VAL, 1, "other")
    link = types.union_of(types.CELL, types.NONE)
    node = tuple_term([Const(1), cell])
    number = types.union_of(types.INT, types.BOOL)
    return {
        "node": Sequent((is_a(link, cell),), is_a(types.tuple_of(types.NAT, link), node)),
        "link": Sequent((is_a(link, cell), coerce(Sort.BOOL, cell)), is_a(types.CELL, cell)),
        "no number": Sequent((is_a(types.CELL, cell), is_a(number, cell)), FALSE),
        "no cell": Sequent((Op.EQ(node, other), is_a(link, other)), FALSE),
        "address": Sequent((Op.EQ(cell, Const(Address(2))),), is_a(types.CELL, cell)),
        "addresses": Sequent((Op.EQ(Const(Address(1)), Const(Address(2))),), FALSE),
        "bit": Sequent((is_a(types.BOOL, cell),), Op.LE(coerce(Sort.INT, cell), Const(1))),
        "null": Sequent((Op.EQ(cell, NONE),), Op.EQ(coerce(Sort.INT, cell), Const(0))),
    }


def test_valid_claims_are_proved_and_checked(coq):
    assert_coq_accepts(coq, dict(valid_claims()) | heap_goals())


def test_entails_agrees_on_valid_claims():
    for name, goal in (dict(valid_claims()) | heap_goals()).items():
        assert solver.entails(goal.hypotheses, goal.conclusion, solver.Effort.DEEP), name


@pytest.mark.sweep
def test_random_formulas_are_proved_or_refuted(coq):
    proved, undecided = {}, []
    for seed in range(200):
        rng = random.Random(seed)
        premise, conclusion = (random_term(rng, Sort.BOOL, 3) for _ in range(2))
        goal = Sequent((*HYPOTHESES, premise), conclusion)
        if solver.find_values([*goal.hypotheses, Op.NOT(conclusion)], []) is not None:
            assert not solver.prove(goal, solver.Effort.BASIC), seed
        elif solver.prove(goal):
            proved[seed] = goal
            states = [random_state(rng) for _ in range(50)]
            assert all(holds(conclusion, state) for state in states if holds(premise, state)), seed
        else:
            undecided.append(seed)
    assert len(proved) > 40
    # Few laws speak of sums of lists, or of the order of numbers as text.
    assert len(undecided) <= 10
    assert_coq_accepts(coq, proved)


def test_a_lemma_counts_only_if_its_own_check_passes(coq):
    positive = Sequent(HYPOTHESES, Op.LE(Const(0), N))
    false = Sequent(HYPOTHESES, Op.LE(Const(1), N))
    lines = ["From Heapbridge Require Import Terms.Notations Prover.Check Facts.Typing."]
    for goal in positive, false:
        sharing, lemmas = Sharing(), ((goal, solver.prove(positive)),)
        evidence = sharing.evidence(Evidence(tuple(range(len(HYPOTHESES))), (), lemmas))
        lines.append(
            f"Eval vm_compute in {sharing.close(f'check {sharing.sequent(goal)} {evidence}')}."
        )
    assert re.findall(r"= (\w+)", coq("\n".join(lines))) == ["true", "false"]


def test_evidence_leaves_out_what_does_not_matter():
    evidence = solver.prove(Sequent((*HYPOTHESES, Op.LT(N, K)), Op.LT(Const(0), K)))
    assert evidence.used == (HYPOTHESES.index(is_a(types.NAT, N)), len(HYPOTHESES))
    assert [fact.name for fact in evidence.facts] == ["Typing.is_nat"]


def test_entails_forgets_the_hypotheses_of_earlier_questions():
    small, large, held = Op.LT(K, N), Op.LT(N, K), sets.MEMBER(V, SEEN)
    nonempty = Op.LT(Const(0), sets.SIZE(SEEN))
    assert solver.entails([small, large], FALSE)
    assert not solver.entails([small], FALSE)
    assert solver.entails([small, held], nonempty)
    assert not solver.entails([small, Op.NOT(held)], nonempty)
    assert not solver.entails([large], small)
    assert not solver.entails([], large)


@pytest.mark.parametrize("effort", solver.Effort)
def test_laws_that_go_round_still_end(effort):
    rotated = Op.EQ(
        lists.APPEND(ITEMS, lists.SINGLE(V)), lists.APPEND(lists.SINGLE(V), lists.REVERSE(ITEMS))
    )
    goal = Op.EQ(lists.NTH(ITEMS, K), V)
    assert solver.prove(Sequent((rotated,), goal), effort) is None
    assert not solver.entails([rotated], goal, effort)


def test_evidence_does_not_depend_on_earlier_goals():
    script = (
        "import sys; from test_proving import solver, valid_claims\n"
        "goals = list(valid_claims())[::6]\n"
        "print(sorted([(n, repr(solver.prove(g))) for n, g in goals[:: int(sys.argv[1])]]))"
    )
    here = Path(__file__).parent
    prelude = f"import sys; sys.path += {[str(here), str(here.parent)]}\n"
    forward, backward = (
        subprocess.check_output([sys.executable, "-c", prelude + script, step], text=True)
        for step in ("1", "-1")
    )
    assert "Fact(" in forward
    assert forward == backward
