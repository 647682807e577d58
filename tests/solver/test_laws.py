"""Python builds each law's formula exactly as Coq does."""

from bridge.emit.terms import Sharing
from bridge.ir import types
from bridge.ir.terms import Const, Op, Var
from bridge.ir.types import Sort
from bridge.ir.values import Address
from bridge.resources import COQ_SOURCES
from bridge.solver.laws import LAWS, formula_of
from bridge.solver.laws.schema import PLACEHOLDERS, d, n
from bridge.theories import dicts
from bridge.theories.sets import select

MEMBER = Var(Sort.VAL, 50, "member")
TEST = Op.AND(Op.EQ(dicts.GET(d, MEMBER), n), Op.LT(n, Const(3)))
ARGUMENTS = {
    **PLACEHOLDERS,
    "t": types.NAT,
    "u": types.tuple_of(types.ELEM),
    "address": Const(Address(7)),
    "selection": select(MEMBER, TEST, dicts.KEYS(d)),
}
NARROWER = {"x": n, "y": Var(Sort.BOOL, 51, "flag"), "k": Const(2)}


def test_every_law_is_the_same_in_coq(coq):
    lines = ["From Heapbridge Require Import Terms.Notations Facts.All."]
    for law in LAWS.values():
        for fact in {
            law(*[arguments[name] for name in law.parameters])
            for arguments in (ARGUMENTS, ARGUMENTS | NARROWER)
        }:
            sharing = Sharing()
            claim = f"formula {sharing.fact(fact)} = {sharing.term(formula_of(fact))}"
            lines.append(f"Check eq_refl : {sharing.close(claim)}.")
    assert coq("\n".join(lines)).count("eq_refl") >= len(LAWS)


def test_coq_has_no_other_laws():
    files = sorted((COQ_SOURCES / "Facts").glob("*.v"))
    stated = {
        f"{file.stem}.{line.split()[2]}"
        for file in files
        for line in file.read_text(encoding="utf-8").splitlines()
        if line.startswith("Program Definition")
    }
    assert stated == set(LAWS)
