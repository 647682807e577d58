"""Separation logic as text."""

from bridge.algebra.simplify import simplify
from bridge.ir.assertions import Apply, Assertion, Branch, Exists, PointsTo, Pure, Star
from bridge.ir.goals import Pair
from bridge.ir.structures import Structure
from bridge.ir.terms import TRUE, Term
from bridge.printing.writer import describe, python_guard


def describe_assertion(assertion: Assertion) -> str:
    """The assertion as a spec would spell it."""
    match assertion:
        case Pure(fact):
            return f"pure({describe(fact)})"
        case PointsTo(address, value):
            return f"points_to({describe(address)}, {describe(value)})"
        case Apply(name, args):
            return f"{name}({', '.join(map(describe, args))})"
        case Branch(test, yes, no):
            return f"({describe_assertion(yes)} if {describe(test)} else {describe_assertion(no)})"
        case Star():
            return " * ".join(map(describe_assertion, _factors(assertion))) or "pure(True)"
    names = []
    while isinstance(assertion, Exists):
        names.append(assertion.variable.name)
        assertion = assertion.body
    return f"exists(lambda {', '.join(names)}: {describe_assertion(assertion)})"


def _factors(assertion: Assertion) -> list[Assertion]:
    if isinstance(assertion, Star):
        return _factors(assertion.one) + _factors(assertion.other)
    return [] if isinstance(assertion, Pure) and simplify(assertion.fact) is TRUE else [assertion]


def heap_condition(structure: Structure, pair: Pair, condition: Term) -> str:
    """The heaps that a condition stands for. `&a.v` is the cell that holds the argument `a.v`."""
    arguments = [variable.name for variable in pair.a + pair.b]
    parts = [f"{structure.name}.layout⁺(s)", *(f"&{name} ↦ {name}" for name in arguments)]
    parts += ["&result(a) ↦ _", "&result(b) ↦ _"]
    if (fact := python_guard(condition, pair.hypotheses)) != "True":
        parts.append(f"⌜{fact}⌝")
    return f"∃ {', '.join(['s', *arguments])}. {' ∗ '.join(parts)}"
