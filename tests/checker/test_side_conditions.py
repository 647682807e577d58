"""Scripts for false contracts, each of which just one check of the Coq side stands against.

The Python kernel takes every step here. Each script comes beside a sound one of the same shape.
"""

from dataclasses import replace

import pytest
from checker.replaying import Replay

from bridge import frontend, heapproof
from bridge.emit.statements import on_heap
from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel.goals import NO_VARIANT, World, opening
from bridge.heapproof.kernel.moves import apply
from bridge.ir import programs
from bridge.ir.assertions import Exists, PointsTo, Pure
from bridge.ir.goals import Evidence
from bridge.ir.terms import FALSE, NONE, TRUE, Const, Op, Var
from bridge.ir.types import Sort

SPEC = """
from bridge import Assertion, Cell, Heap, Model, points_to

class Value(Model):
    n: int

    def get(self) -> int:
        return self.n

class Box(Heap, model=Value):
    cell: Cell

    def layout(self, s: Value) -> Assertion:
        return points_to(self.cell, s.n)

    def get(self) -> int:
        return self.cell.value

class Boxed(Heap):
    box: Box

    def get(self) -> int:
        return self.box.get()
"""
X, Y = Var(Sort.VAL, 0, "x"), Var(Sort.VAL, 1, "y")
N = Var(Sort.INT, 0, "n")
NOTHING = Pure(TRUE)
NEXT = steps.Next()


def found(*picks):
    return steps.Match((), (), picks)


FINISH = steps.Finish(found())


@pytest.fixture
def structures(write_spec):
    return {loaded.structure.name: loaded.structure for loaded in frontend.load([write_spec(SPEC)])}


@pytest.fixture
def verdicts(coq, structures):
    """Each case is a contract, its steps in depth-first order, and perhaps its procedure's body."""
    box = structures["Box"]
    main = heapproof.prove_unambiguous(box)
    assert not main.auxiliary

    def scripts(world, goals, remaining):
        for goal in goals:
            step = next(remaining)
            needed, left = apply(world, goal, step)
            evidence = Evidence(tuple(range(len(goal.state.facts))), ())
            yield steps.Script(step, (evidence,) * len(needed), (*scripts(world, left, remaining),))

    def judge(*cases):
        asked = []
        for contract, moves, *body in cases:
            procedure = programs.Procedure("tested", (), tuple(body), None, box.span)
            procedures = {**box.heap.procedures, "tested": procedure}
            world = World(box.heap.predicates, procedures, {}, (contract,))
            auxiliary = contract, tuple(scripts(world, opening(world), iter(moves)))
            structure = replace(box, heap=replace(box.heap, procedures=procedures))
            asked.append((structure, None, replace(main, auxiliary=(auxiliary,))))
        replay = Replay(*(structure for structure, _, _ in asked))
        for question in asked:
            replay.ask(*question)
        return replay.verdicts(coq)

    return judge


def triple(ensures, requires=NOTHING, fails=FALSE):
    """A contract with the argument `X` and the result `Y`."""
    return steps.Triple((X,), "tested", 1, requires, fails, ensures, NO_VARIANT)


@pytest.fixture
def span(structures):
    return structures["Box"].span


def test_a_lemma_may_use_itself_only_on_a_smaller_variant(verdicts):
    def lemma(requires, argument):
        moves = [steps.UseLemma(0, (argument,), found()), FINISH]
        return steps.Lemma((N,), Pure(requires), Pure(FALSE), N), moves

    below = Op.SUB(N, Const(1))
    assert verdicts(lemma(FALSE, below), lemma(Op.LE(Const(0), N), N), lemma(TRUE, below)) == [
        "Accepted",
        "SequentUnproved",
        "SequentUnproved",
    ]


def test_a_new_variable_must_be_unused(verdicts):
    def lemma(tested):
        test = Op.EQ(tested, NONE)
        ensures = Exists(Y, NOTHING)
        use = steps.UseLemma(0, (Op.SUB(N, Const(1)),), found())
        finish = steps.Finish(steps.Match((NONE,), (), ()))
        return steps.Lemma((N,), Pure(FALSE), ensures, N), [steps.Case(test), use, finish, finish]

    assert verdicts(lemma(N), lemma(Y)) == ["Accepted", "MoveInapplicable"]


def test_a_write_cannot_hide_from_the_shadow(verdicts, span):
    write = programs.Write(X, Const(1), span)

    def case(value, *moves):
        contract = triple(PointsTo(X, Const(value)), requires=PointsTo(X, Const(0)))
        return contract, [*moves, steps.Finish(found(0))], write

    swap, access = steps.Swap(), steps.Access(0)
    assert verdicts(case(1, swap, swap, access, NEXT), case(1, access, swap, NEXT, swap)) == [
        "Accepted",
        "MoveInapplicable",
    ]


def test_a_local_that_an_invariant_leaves_out_is_unknown(verdicts, span):
    loop = programs.Loop((programs.Return(X, span),), None, span)

    def case(store, result):
        enter = steps.Establish(steps.Cut((X,), (), NOTHING, store, NO_VARIANT), (), found())
        return triple(Pure(Op.EQ(Y, result))), [enter, NEXT, FINISH], loop

    assert verdicts(case(((0, X),), X), case((), NONE)) == ["Accepted", "MoveInapplicable"]


def test_a_loop_must_end(verdicts, span):
    def case(requires):
        cut = steps.Cut((), (), NOTHING, (), NO_VARIANT)
        moves = [steps.Establish(cut, (), found()), steps.Preserve((), found())]
        return triple(Pure(FALSE), Pure(requires)), moves, programs.Loop((), None, span)

    assert verdicts(case(FALSE), case(TRUE)) == ["Accepted", "SequentUnproved"]


def test_failure_cannot_depend_on_the_result(verdicts, span):
    def case(fails):
        return triple(NOTHING, fails=fails), [NEXT, FINISH], programs.Return(Const(1), span)

    assert verdicts(case(FALSE), case(Op.EQ(Y, NONE))) == ["Accepted", "MoveInapplicable"]


def test_a_theorem_of_a_part_needs_the_same_definitions(coq, structures):
    box, boxed = structures["Box"], structures["Boxed"]
    proof = heapproof.prove_method(boxed, boxed.model.method("get"))
    assert steps.Import(box, "get") in proof.imports
    replay = Replay(boxed)
    for used in proof.imports:
        assert used.method
        replay.prove(box, used.method, heapproof.prove_method(box, box.model.method(used.method)))
    replay.ask(boxed, "get", proof)
    name = on_heap(replay.obligation(boxed, None))
    check = replay.lines[-1].replace(f"check_implements {name}", "check_implements other")
    other = f"""
    Definition other := let S := {name} in
      Build_structure (abstract S) 1 (layout S) (Build_definitions
        (predicate_table (defined S)) (("Box.get", Raise) :: procedure_table (defined S))).
    """
    replay.lines += [other, check]
    assert replay.verdicts(coq) == ["Accepted", "PartNotIncluded"]
