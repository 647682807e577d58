"""Python reads each law's formula exactly as Coq does."""

import re

import pytest

from bridge.emit.terms import Sharing
from bridge.ir import types
from bridge.ir.goals import Fact
from bridge.ir.terms import OPERATORS, Const, Op, Var, binding, free_variables
from bridge.ir.types import Sort
from bridge.resources import COQ_SOURCES
from bridge.solver.law_syntax import parse
from bridge.solver.laws import PLACEHOLDERS, formula_of, general_rules, laws
from bridge.theories import containers, dicts

d, n = PLACEHOLDERS["d"], PLACEHOLDERS["n"]
ARGUMENTS = {
    **PLACEHOLDERS,
    "t": types.NAT,
    "u": types.tuple_of(types.ELEM),
    "v": types.list_of(types.STR),
    "c": Const(7),
    "p": Op.LT(Const(1), Const(2)),
}
NARROWER = {"x": n, "y": Var(Sort.BOOL, 51, "flag"), "k": Const(2), "t": types.set_of(types.INT)}


def function_for(law):
    used = {part.name for part in parse(law.statement).parts()}
    binder = next((op for op in OPERATORS.values() if op.binds and op.notation in used), None)
    if binder is None:
        return None
    bound = [Var(Sort.VAL, 60 + i, "bound") for i in range(binder.binds)]
    test = Op.AND(Op.EQ(dicts.GET(d, bound[0]), n), Op.LT(n, Const(3)))
    return binding(binder, bound, test, *map(containers.default, binder.operands))


def test_every_law_is_the_same_in_coq(coq):
    lines = ["From Heapbridge Require Import Terms.Notations Facts.All."]
    for law in laws().values():
        for arguments in ARGUMENTS, ARGUMENTS | NARROWER:
            arguments = arguments | dict.fromkeys("fg", function_for(law))
            fact = Fact(law.name, tuple(arguments[name] for name in law.parameters))
            sharing = Sharing()
            claim = f"formula {sharing.fact(fact)} = {sharing.term(formula_of(fact))}"
            lines.append(f"Check eq_refl : {sharing.close(claim)}.")
    assert coq("\n".join(lines)).count("eq_refl") >= len(laws())


@pytest.mark.parametrize("file", sorted((COQ_SOURCES / "Facts").glob("*.v")), ids=lambda f: f.stem)
def test_no_law_or_trigger_is_overlooked(file):
    text = file.read_text(encoding="utf-8")
    stated = {f"{file.stem}.{name}" for name in re.findall(r"Program Definition (\w+)", text)}
    assert stated == {name for name in laws() if name.startswith(f"{file.stem}.")}
    assert not re.findall(r"\(\* when.*\n(?!\(\* when|Program Definition)", text)


def test_each_trigger_binds_the_variables_of_its_law():
    for rule in general_rules():
        needed = set(free_variables([formula_of(rule.fact)]))
        bound = [set(free_variables(trigger)) for trigger in rule.triggers]
        assert all(needed <= one == bound[0] for one in bound), rule.fact
