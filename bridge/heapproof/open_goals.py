"""An open goal as text, in the user's names."""

from __future__ import annotations

from collections import Counter

from bridge.algebra.simplify import simplify
from bridge.heapproof.kernel_states import Chunk, instance
from bridge.heapproof.scripts import Wand
from bridge.heapproof.search.closing import as_is, chunk_terms, substituted, variables_of
from bridge.heapproof.search.points import Failure
from bridge.heapproof.search.shapes import conjuncts
from bridge.ir.assertions import Apply, Assertion, PointsTo, star
from bridge.ir.terms import FALSE, TRUE, Op, Term, Var, free_variables, substitution, subterms
from bridge.printing import describe, describe_assertion

MAX_FACTS = 14


def _is_bookkeeping(fact: Term, addresses: list[Term]) -> bool:
    """Typing, ranks, and the distinctness of cells, which the heap shows anyway."""
    if fact is TRUE or any(term.op is Op.IS for term in subterms([fact])):
        return True
    if any(variable.name.startswith("depth") for variable in free_variables([fact])):
        return True
    inner = fact.args[0] if fact.op is Op.NOT else fact
    return inner is not fact and inner.op is Op.EQ and all(a in addresses for a in inner.args)


def _unranked(chunk: Chunk) -> Assertion:
    return chunk if isinstance(chunk, PointsTo) else Apply(chunk.predicate, chunk.args)


def open_goal(failure: Failure) -> str:
    state = failure.point.state
    addresses = [
        chunk.address for chunk in state.heap + state.shadow if isinstance(chunk, PointsTo)
    ]
    facts = [part for fact in state.facts for part in conjuncts(simplify(fact))]
    facts = [f for f in dict.fromkeys(facts) if not _is_bookkeeping(f, addresses)][-MAX_FACTS:]
    chunks = [chunk for chunk in state.heap + state.shadow if not isinstance(chunk, Wand)]
    terms = [term for chunk in chunks for term in chunk_terms(chunk)]
    missing = variables_of(failure.missing) if failure.missing else []
    seen: Counter[str] = Counter()
    names: dict[int, Term] = {}
    for variable in sorted(free_variables([*facts, *terms, *missing]), key=lambda v: v.index):
        seen[variable.name] += 1
        suffix = "'" * (seen[variable.name] - 1)
        names[variable.index] = Var(variable.sort, variable.index, variable.name + suffix)

    def shown(heap: tuple[Chunk, ...]) -> str:
        visible = [_unranked(instance(c, names)) for c in heap if not isinstance(c, Wand)]
        passed = " * (the cells already passed)" * any(isinstance(c, Wand) for c in heap)
        return describe_assertion(star(visible)) + passed

    lines = [f"known:  {describe(substitution(names)(fact))}" for fact in facts]
    lines += [f"heap:   {shown(heap)}" for heap in (state.heap, state.shadow) if heap]
    if failure.missing:
        bindings = as_is(failure.missing) | names
        wanted = substituted(failure.missing, bindings, lambda variable: variable, _unranked)
        text = describe_assertion(wanted)
        never = text in (describe(FALSE), f"pure({describe(FALSE)})")
        lines.append(f"needed: {'that this case cannot arise' if never else text}")
    return "\n".join(lines)
