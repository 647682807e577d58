import random

import pytest
from random_terms import TYPES, random_state, random_term

from bridge.emit.literals import coq_data, coq_list, coq_string
from bridge.emit.names import comment, local_name
from bridge.emit.terms import Sharing, readable_text
from bridge.ir.evaluate import evaluate
from bridge.ir.terms import OPERATORS, App, Const, Op, Var
from bridge.ir.types import INT, Sort
from bridge.ir.values import Address
from bridge.obligations.identifiers import Namespace, global_name
from bridge.theories import containers

HEADER = "From Heapbridge Require Import Terms.Notations.\n"


def term_text(term):
    sharing = Sharing()
    return sharing.close(sharing.term(term))


def test_coq_evaluates_both_spellings_as_python_does(coq):
    rng = random.Random(1)
    lines = [HEADER]
    for _ in range(120):
        term, state = random_term(rng, rng.choice(list(Sort)), 4), random_state(rng)
        environment = coq_list("data", [coq_data(state[i]) for i in range(len(TYPES))])
        expected = coq_data(evaluate(term, state))
        lines.append(
            f"Goal let t := {term_text(term)} in t = ({readable_text(term)}) ∧ "
            f"bool_decide (eval (env_of {environment}) t = {expected}) = true."
            " vm_compute. split; reflexivity. Qed."
        )
    coq("\n".join(lines))


def test_every_operator_has_its_own_function(coq):
    lines = [HEADER]
    for op in OPERATORS.values():
        if not op.binds:
            args = tuple(Var(sort or Sort.VAL, i, "x") for i, sort in enumerate(op.operands))
            parameter = INT if op in (Op.IS, containers.STRAY) else None if op.result else Sort.VAL
            head = f"({op.coq_name} _)" if parameter else op.coq_name
            written = readable_text(App(op, args, parameter))
            lines.append(
                f"Check eq_refl : ({written}) = App {head} [{'; '.join(map(term_text, args))}]."
            )
    coq("\n".join(lines))


@pytest.mark.parametrize("write", [term_text, readable_text])
def test_repeated_subterms_are_written_once(write, coq):
    term = Op.ADD(Var(Sort.INT, 0, "n"), Const(-(10**150)))
    for _ in range(60):
        term = Op.ADD(term, term)
    assert len(write(term)) < 4000
    coq(f"{HEADER}Definition big : term := {write(term)}.")


def test_addresses_and_large_numbers_keep_their_values(coq):
    coq(
        f"{HEADER}Check eq_refl : {term_text(Const(Address(19)))} = Const (VLoc 19%positive).\n"
        f"Check eq_refl : {term_text(Const(-(2**400)))} = Const (VInt (- 2 ^ 400)).\n"
    )


def test_any_name_and_any_text_are_harmless(coq):
    names = ["fun", "end", "mod", "Var", "T", "größe", "数", "_", "_0", "$1", "eq_refl", "s.é", "𝔵"]
    texts = ['"', "*) Axiom no : False. (*", "(*", "(*)", "a\n*)", "\\22;", "ü"]
    lines = [HEADER, "From Coq Require Import String."]
    for number, name in enumerate(names):
        term = Op.ADD(Var(Sort.INT, 0, name), Var(Sort.INT, 1, name))
        lines.append(f"Definition {global_name(name)}_{number} := {readable_text(term)}.")
        assert local_name(name).isascii()
    lines += [f"(* {comment(text)} *) Check {coq_string(text)}." for text in texts]
    assert coq("\n".join([*lines, "Fail Check no."])).count(": string") == len(texts)
    assert len(set(map(coq_string, texts))) == len(texts)


def test_names_differ_even_when_case_is_ignored():
    namespace = Namespace("Makefile")
    claimed = [namespace.fresh(name) for name in ("push", "Push", "push_2", "makefile")]
    assert claimed == ["push", "Push_2", "push_2_2", "makefile_2"]
