"""The laws of `coq/Facts/`, and the rules that say when to use them.

A law gives a formula that holds whatever its arguments are. A rule is a law with triggers: Z3
instantiates it wherever the terms that it has met match a trigger, up to equality. Both are
written once, in Coq; `coq/Facts/Laws.v` describes the form.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cache
from typing import Any

from bridge.algebra.hooks import Effort
from bridge.ir.goals import Fact
from bridge.ir.terms import App, Const, Term, Var
from bridge.ir.types import Sort, Type
from bridge.resources import COQ_SOURCES
from bridge.solver.law_syntax import Syntax, parse, type_matches
from bridge.theories import containers

_LAW = re.compile(
    r"^((?:\(\* when.*\*\)\n)*)Program Definition (\w+)(.*) : fact :=\s+Law ((?s:.*?))\.\nNext",
    re.MULTILINE,
)
_WHEN = re.compile(r"\(\* when(?:\[(.*?)\])? (.*?)(?: with (.*))? \*\)")
_SORTS_BY_NAME = {
    **dict.fromkeys(["x", "y", "k", "z"], Sort.VAL),
    **dict.fromkeys(["i", "j", "n", "m"], Sort.INT),
    **dict.fromkeys(["xs", "ys", "zs"], Sort.LIST),
    **dict.fromkeys(["a", "b"], Sort.SET),
    **dict.fromkeys(["d", "d2"], Sort.MAP),
    "p": Sort.BOOL,
}
PLACEHOLDERS = {name: Var(sort, i, name) for i, (name, sort) in enumerate(_SORTS_BY_NAME.items())}
_SCHEMATIC = {"t", "u", "v", "c", "f"}  # Z3 cannot bind a type, a constant or a function.


@dataclass(frozen=True, eq=False, slots=True)
class Rule:
    """The fact's variables are bound by each trigger."""

    fact: Fact
    triggers: tuple[tuple[Term, ...], ...]
    effort: Effort
    weight: int


@dataclass(frozen=True, eq=False, slots=True)
class Law:
    name: str
    parameters: tuple[str, ...]
    statement: str


@dataclass(frozen=True, eq=False, slots=True)
class _When:
    """A comment above a law."""

    law: Law
    triggers: tuple[tuple[Syntax, ...], ...]
    replaced: dict[str, Syntax]
    effort: Effort
    weight: int
    openings: tuple[Syntax, ...]  # The applications that take a schematic variable.

    def rule(self, chosen: dict[str, Any]) -> Rule:
        names = PLACEHOLDERS | chosen
        args = [self.replaced.get(name, Syntax(name)).built(names) for name in self.law.parameters]
        triggers = tuple(tuple(p.built(names) for p in trigger) for trigger in self.triggers)
        return Rule(Fact(self.law.name, tuple(args)), triggers, self.effort, self.weight)


def _when(law: Law, options: str, patterns: str, replacements: str) -> _When:
    triggers = tuple(tuple(map(parse, one.split(","))) for one in patterns.split("|"))
    replaced = {name: parse(text) for name, text in re.findall(r"(\w+) := ([^,]+)", replacements)}
    effort = next((level for level in Effort if level.name.lower() in options), Effort.BASIC)
    openings = [
        part
        for trigger in triggers
        for pattern in trigger
        for part in pattern.parts()
        if part.name.startswith("T.") and any(map(_is_schematic, part.args))
    ]
    return _When(
        law, triggers, replaced, effort, int(options.partition("weight")[2] or 1), tuple(openings)
    )


def _is_schematic(argument: Syntax) -> bool:
    is_type = argument.name[0] == "T" and argument.name[1:2] != "."
    return any(part.name in _SCHEMATIC for part in (argument.parts() if is_type else [argument]))


@cache
def _read() -> tuple[dict[str, Law], list[_When]]:
    found, comments = {}, []
    for file in sorted((COQ_SOURCES / "Facts").glob("*.v")):
        for above, name, binders, statement in _LAW.findall(file.read_text(encoding="utf-8")):
            parameters = " ".join(re.findall(r"\(([\w ]+) : \w+\)", binders)).split()
            law = found[f"{file.stem}.{name}"] = Law(
                f"{file.stem}.{name}", tuple(parameters), statement
            )
            comments += [_when(law, *parts) for parts in _WHEN.findall(above)]
    return found, comments


def laws() -> dict[str, Law]:
    return _read()[0]


@cache
def formula_of(fact: Fact) -> Term:
    law = laws()[fact.name]
    formula: Term = parse(law.statement).built(dict(zip(law.parameters, fact.args, strict=True)))
    return formula


def calls_in(fact: Fact) -> list[Term]:
    """Where the fact's formula applies a closed function, what that comes to."""
    law = laws()[fact.name]
    names = dict(zip(law.parameters, fact.args, strict=True))
    return [part.built(names) for part in parse(law.statement).parts() if part.name == "call"]


@cache
def general_rules() -> list[Rule]:
    """The rules that need no type, constant or function to be chosen first."""
    return [when.rule({}) for when in _read()[1] if not when.openings]


def rules_for(example: App) -> Iterator[Rule]:
    """The rules that exist once this operator's type, constant operand or function is known."""
    for when in _read()[1]:
        for opening in when.openings:
            if opening.name == example.op.notation and (chosen := _chosen(opening, example)):
                yield when.rule(chosen)
                break


def _like(binder: App) -> App:
    """A term with the binder's function, in which what that captures is left open."""
    count = len(binder.op.operands)
    operands = [containers.default(arg.sort) for arg in binder.args[:count]]
    first = len(PLACEHOLDERS)
    captured = [Var(arg.sort, first + n, f"c{n}") for n, arg in enumerate(binder.args[count:])]
    return App(binder.op, (*operands, *captured), binder.parameter)


def _chosen(opening: Syntax, example: App) -> dict[str, Any]:
    if example.op.binds:
        return {"f": _like(example)}
    if isinstance(example.parameter, Type):
        names: dict[str, Any] = {}
        return names if type_matches(opening.args[0], example.parameter, names) else {}
    pairs = zip(opening.args, example.args, strict=True)
    return {p.name: arg for p, arg in pairs if p.name == "c" and isinstance(arg, Const)}
