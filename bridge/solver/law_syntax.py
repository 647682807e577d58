"""Reads the formulas of `coq/Facts/`, in the part of Coq's notation that they use.

A misreading cannot give a false proof: Coq builds each instance of a law from its own statement.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from typing import Any, NamedTuple

from bridge.ir import terms
from bridge.ir.terms import OPERATORS, App, Const, Op, Term, body_at, coerce, implication
from bridge.ir.types import Kind, Sort, Type
from bridge.solver.finite import in_domains

_TOKEN = re.compile(r"[A-Za-z_][\w.]*|\d+|\+\+|\S")
# Coq's level of each infix, lowest binding tightest, and whether it groups to the right.
_INFIX = {
    "*": ("T.mul", 40, False), "∩": ("T.inter", 40, False), "∖": ("T.diff", 40, False),
    "+": ("T.add", 50, False), "-": ("T.sub", 50, False), "∪": ("T.union", 50, False),
    "++": ("T.append", 60, True),
    "=": ("T.eq", 70, False), "≠": ("differ", 70, False), "≤": ("T.le", 70, False),
    "<": ("T.lt", 70, False), "∈": ("T.member", 70, False), "⊆": ("T.subset", 70, False),
    "∧": ("T.and", 80, True), "∨": ("T.or", 85, True),
    "↔": ("T.eq", 95, False), "→": ("implies", 99, True),
}  # fmt: skip
_NEGATION, _LOOSEST = 75, 200
_COERCIONS = {
    "value": Sort.VAL, "integer": Sort.INT, "items": Sort.LIST, "members": Sort.SET,
    "entries": Sort.MAP,
}  # fmt: skip
_CONSTANTS = {
    "T.none": terms.NONE, "T.nil": terms.NIL, "T.true": terms.TRUE, "T.false": terms.FALSE,
    "T.empty_str": Const(""),
}  # fmt: skip
_TYPES_WITH_A_VALUE = Kind.LITERAL, Kind.BITS, Kind.TAGGED


class Syntax(NamedTuple):
    """A name applied to arguments."""

    name: str
    args: tuple[Syntax, ...] = ()

    def parts(self) -> Iterator[Syntax]:
        yield self
        for arg in self.args:
            yield from arg.parts()

    def built(self, names: Mapping[str, Any]) -> Any:
        """The term, type or sort that this stands for, given what its variables stand for."""
        if self.name in names:
            return names[self.name]
        if self.name.isdigit():
            return Const(int(self.name))
        return _functions()[self.name](*[arg.built(names) for arg in self.args])


@cache
def parse(text: str) -> Syntax:
    tokens = ["", *reversed(_TOKEN.findall(text))]
    syntax = _expression(tokens, _LOOSEST)
    assert tokens == [""], f"cannot read the law {text!r}"
    return syntax


def _expression(tokens: list[str], loosest: int) -> Syntax:
    if tokens[-1] == "¬":
        tokens.pop()
        left = Syntax("T.not", (_expression(tokens, _NEGATION),))
    else:
        left = _atom(tokens)
        while tokens[-1] == "(" or tokens[-1][:1].isalnum():
            left = Syntax(left.name, (*left.args, _atom(tokens)))
    while tokens[-1] in _INFIX and _INFIX[tokens[-1]][1] <= loosest:
        name, level, groups_right = _INFIX[tokens.pop()]
        left = Syntax(name, (left, _expression(tokens, level if groups_right else level - 1)))
    return left


def _atom(tokens: list[str]) -> Syntax:
    if (token := tokens.pop()) != "(":
        return Syntax(token)
    inner = _expression(tokens, _LOOSEST)
    tokens.pop()
    return inner


def _applied(op: Op, *args: Any) -> Term:
    if op.binds:
        like, *operands = args
        return App(op, (*operands, *like.args[len(like.op.operands) :]), like.parameter)
    has_parameter = bool(args) and not isinstance(args[0], Term)
    return App(op, args[1:], args[0]) if has_parameter else App(op, args)


def _type(kind: Kind, *args: Any) -> Type:
    return Type(kind, args[1:], args[0]) if kind in _TYPES_WITH_A_VALUE else Type(kind, args)


def _itself(value: object) -> object:
    return value


@cache
def _functions() -> dict[str, Callable[..., Any]]:
    return {
        **{op.notation: partial(_applied, op) for op in OPERATORS.values()},
        **{kind.value: partial(_type, kind) for kind in Kind},
        **{sort.value: partial(_itself, sort) for sort in Sort},
        **{name: partial(_itself, term) for name, term in _CONSTANTS.items()},
        **{name: partial(coerce, sort) for name, sort in _COERCIONS.items()},
        **dict.fromkeys(["TBoxed", "if_true"], _itself),
        **dict.fromkeys(["constant_of", "number_of"], lambda constant: constant.value),
        **dict.fromkeys(["Const", "T.int"], Const),
        "differ": lambda one, other: Op.NOT(Op.EQ(one, other)),
        "implies": implication,
        "if_in_all_cases": in_domains,
        **dict.fromkeys(["call", "call_two"], body_at),
    }


def type_matches(pattern: Syntax, kind_of: Type, names: dict[str, Any]) -> bool:
    """Whether a type has this form. If so, `names` gains what the variables stand for."""
    if pattern.name == "TBoxed":
        return type_matches(pattern.args[0], kind_of, names)
    if not pattern.name.startswith("T"):
        return bool(names.setdefault(pattern.name, kind_of) == kind_of)
    if pattern.name != kind_of.kind.value:
        return False
    parts = pattern.args
    if kind_of.kind in _TYPES_WITH_A_VALUE:
        names[parts[0].args[0].name], parts = Const(kind_of.value), parts[1:]
    return all(type_matches(p, t, names) for p, t in zip(parts, kind_of.args, strict=True))
