"""An open goal as text, in the user's names."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from bridge.algebra.simplify import simplify
from bridge.heapproof.kernel.states import Chunk
from bridge.heapproof.scripts import Wand
from bridge.heapproof.search.predicates import conjuncts
from bridge.heapproof.search.proof_trees import Failure
from bridge.heapproof.search.substitution import substituted, variables_of
from bridge.ir.assertions import Apply, Assertion, PointsTo, Pure, Star, star
from bridge.ir.spans import Span
from bridge.ir.terms import FALSE, TRUE, Op, Term, Var, free_variables, substitution, subterms
from bridge.printing import describe, describe_assertion

MAX_FACTS = 14


@dataclass(frozen=True, slots=True)
class Stuck:
    """Why and where the search stopped, and the open goal in the user's names."""

    reason: str
    span: Span
    goal: str


def is_bookkeeping(fact: Term, addresses: Sequence[Term]) -> bool:
    """Typing, ranks, and the distinctness of cells, which the heap shows anyway."""
    if fact is TRUE or any(term.op is Op.IS for term in subterms([fact])):
        return True
    if any(variable.name.startswith("depth") for variable in free_variables([fact])):
        return True
    inner = fact.args[0] if fact.op is Op.NOT else fact
    return inner is not fact and inner.op is Op.EQ and all(a in addresses for a in inner.args)


def parts(assertion: Assertion) -> Iterator[Assertion]:
    if isinstance(assertion, Star):
        yield from parts(assertion.one)
        yield from parts(assertion.other)
    elif not isinstance(assertion, Pure) or not is_bookkeeping(simplify(assertion.fact), []):
        yield assertion


def _as_users_write(chunk: Chunk) -> Assertion:
    if isinstance(chunk, Wand):
        return Apply("cells_passed", ())
    return chunk if isinstance(chunk, PointsTo) else Apply(chunk.predicate, chunk.args)


def distinct_names(variables: Sequence[Var]) -> dict[int, Term]:
    seen: Counter[str] = Counter()
    names: dict[int, Term] = {}
    for variable in sorted(variables, key=lambda variable: variable.index):
        primes = "'" * seen[variable.name]
        seen[variable.name] += 1
        names[variable.index] = Var(variable.sort, variable.index, variable.name + primes)
    return names


def open_goal(failure: Failure) -> str:
    state = failure.point.state
    addresses = [c.address for c in state.heap + state.shadow if isinstance(c, PointsTo)]
    facts = [part for fact in state.facts for part in conjuncts(simplify(fact))]
    facts = [f for f in dict.fromkeys(facts) if not is_bookkeeping(f, addresses)][-MAX_FACTS:]
    rows = [("heap", star(heap)) for heap in (state.heap, state.shadow) if heap]
    if failure.wanted and list(parts(failure.wanted)) != [failure.missing]:
        rows.append(("wanted", star(parts(failure.wanted))))
    if failure.missing:
        rows.append(("missing", failure.missing))
    mentioned = [variable for _, assertion in rows for variable in variables_of(assertion)]
    names = distinct_names(free_variables([*facts, *mentioned]))

    def shown(assertion: Assertion) -> str:
        if not isinstance(assertion, Pure):
            return describe_assertion(substituted(assertion, names, lambda v: v, _as_users_write))
        fact = substitution(names)(assertion.fact)
        return "this case must not arise" if simplify(fact) is FALSE else describe(fact)

    rows[:0] = [("known", Pure(fact)) for fact in facts]
    return "\n".join(f"{label + ':':9}{shown(assertion)}" for label, assertion in rows)
