"""The rules that can fire on a problem, as axioms for Z3."""

from dataclasses import dataclass, replace
from functools import cache
from hashlib import blake2s

from bridge.algebra.hooks import Effort
from bridge.ir.terms import App, Var, free_variables
from bridge.ir.types import Type
from bridge.solver import seeds
from bridge.solver.encoding import SORT_NAMES, Symbol, by_name, encode
from bridge.solver.laws import Rule, calls_in, formula_of, general_rules, rules_for


@dataclass(frozen=True, eq=False, slots=True)
class Axiom:
    rule: Rule
    label: str
    bound: tuple[Var, ...]
    text: str
    functions: frozenset[Symbol]


@cache
def as_axiom(source: Rule) -> Axiom:
    body = encode(formula_of(source.fact))
    bound = tuple(free_variables(source.triggers[0]))
    if not body.variables:
        return Axiom(source, "", (), f"(assert {body.text})", body.functions)
    binders = " ".join(f"({encode(v).text} {SORT_NAMES[v.sort]})" for v in bound)
    patterns = "".join(
        f" :pattern ({' '.join(encode(pattern, pattern.size).text for pattern in trigger)})"
        for trigger in source.triggers
    )
    annotated = f"{body.text}{patterns} :weight {source.weight}"
    label = f"q{blake2s(annotated.encode(), digest_size=8).hexdigest()}"
    text = f"(assert (forall ({binders}) (! {annotated} :qid {label})))"
    return Axiom(source, label, bound, text, body.functions.union(*_needs(source)))


@cache
def _needs(source: Rule) -> tuple[frozenset[Symbol], ...]:
    """For each trigger, the functions without which it cannot match."""
    return tuple(
        frozenset().union(*[encode(pattern, pattern.size).functions for pattern in trigger])
        for trigger in source.triggers
    )


@cache
def _rules_of(function: Symbol) -> list[Rule]:
    """The rules for one type, divisor or closed function, with the facts that they call for."""
    example = function.meaning
    if not isinstance(example, App):
        return []
    rules = list(rules_for(example))
    for rule in list(rules):
        inside = (
            [formula_of(rule.fact)] if isinstance(example.parameter, Type) else calls_in(rule.fact)
        )
        rules += [replace(rule, fact=fact) for fact in seeds.about(inside)]
    return rules


@cache
def axioms_for(functions: frozenset[Symbol], effort: Effort) -> tuple[Axiom, ...]:
    known: set[Symbol] = set()
    waiting, found = list(general_rules()), []
    fresh = set(functions)
    while fresh:
        known |= fresh
        waiting += [new for function in by_name(fresh) for new in _rules_of(function)]
        candidates, waiting, fresh = waiting, [], set()
        for candidate in candidates:
            if candidate.effort > effort:
                continue
            if any(map(known.issuperset, _needs(candidate))):
                found.append(as_axiom(candidate))
                fresh |= found[-1].functions - known
            else:
                waiting.append(candidate)
    return tuple(found)
