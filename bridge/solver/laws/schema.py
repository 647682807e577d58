"""Laws, the twins of the lemmas in `coq/Facts/`, and the rules that say when to use them.

A law is a function from terms to a formula that holds whatever they are. A rule is a law with
triggers: Z3 instantiates it wherever the terms it has met match a trigger, up to equality.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import IntEnum
from typing import TypeAlias

from bridge.ir.goals import Fact
from bridge.ir.terms import Const, Op, Term, Var, conjunction, disjunction
from bridge.ir.types import Sort, Type


class Effort(IntEnum):
    """Each level adds laws that fewer goals need and that give more instances."""

    BASIC = 0
    WIDE = 1
    DEEP = 2


Trigger: TypeAlias = "Term | tuple[Term, ...]"  # All of a tuple's patterns must match.

# What triggers are written with. A law's parameters are named after these.
x, y, k = (Var(Sort.VAL, index, name) for index, name in enumerate("xyk"))
i, j, n = (Var(Sort.INT, 3 + index, name) for index, name in enumerate("ijn"))
xs, ys = Var(Sort.LIST, 6, "xs"), Var(Sort.LIST, 7, "ys")
a, b = Var(Sort.SET, 8, "a"), Var(Sort.SET, 9, "b")
d, d2 = Var(Sort.MAP, 10, "d"), Var(Sort.MAP, 11, "d2")
PLACEHOLDERS = {variable.name: variable for variable in (x, y, k, i, j, n, xs, ys, a, b, d, d2)}

ZERO, ONE = Const(0), Const(1)
LAWS: dict[str, Law] = {}
RULES: list[Rule] = []  # Those that need no type, test or constant to be chosen first.


@dataclass(frozen=True, eq=False, slots=True)
class Law:
    name: str
    parameters: tuple[str, ...]
    formula: Callable[..., Term]

    def __call__(self, *args: Term | Type) -> Fact:
        return Fact(self.name, args)


@dataclass(frozen=True, eq=False, slots=True)
class Rule:
    """The fact's variables are bound by each trigger. Z3 adds up weights along a chain of
    instances, and goes no further than 20.
    """

    fact: Fact
    triggers: tuple[tuple[Term, ...], ...]
    effort: Effort
    weight: int


def formula_of(fact: Fact) -> Term:
    return LAWS[fact.name].formula(*fact.args)


def rule(fact: Fact, *triggers: Trigger, effort: Effort = Effort.BASIC, weight: int = 1) -> Rule:
    return Rule(fact, tuple(t if isinstance(t, tuple) else (t,) for t in triggers), effort, weight)


def law(
    *triggers: Trigger, effort: Effort = Effort.BASIC, weight: int = 1
) -> Callable[[Callable[..., Term]], Law]:
    """Register a law and, if it has triggers, a rule. Coq has it under the same module and name."""

    def register(formula: Callable[..., Term]) -> Law:
        code = formula.__code__
        name = f"{formula.__module__.rpartition('.')[2].title()}.{code.co_name}"
        new = LAWS[name] = Law(name, code.co_varnames[: code.co_argcount], formula)
        if triggers:
            fact = new(*[PLACEHOLDERS[parameter] for parameter in new.parameters])
            RULES.append(rule(fact, *triggers, effort=effort, weight=weight))
        return new

    return register


def both(*formulas: Term) -> Term:
    return conjunction(formulas)


def either(*formulas: Term) -> Term:
    return disjunction(formulas)


def differ(one: Term, other: Term) -> Term:
    return Op.NOT(Op.EQ(one, other))


def between(low: Term, number: Term, limit: Term) -> Term:
    return Op.AND(Op.LE(low, number), Op.LT(number, limit))
