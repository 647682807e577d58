"""Why the search stopped in a plain class, and which `assert` or hint might let it go on."""

from collections import Counter
from collections.abc import Iterator

from bridge.heapproof.object_goals import ObjectGoal, class_of
from bridge.heapproof.open_goals import Stuck
from bridge.heapproof.search.predicates import row_items
from bridge.heapproof.search.proof_trees import Failure
from bridge.ir.assertions import Apply, Assertion, Branch, PointsTo, Pure, subassertions
from bridge.ir.programs import Loop, Procedure, statements
from bridge.ir.spans import Span
from bridge.ir.structures import HASH, Implementation
from bridge.ir.terms import Op, Term, Var, free_variables

MISMATCH = "cannot show that the result and the object match the model's here"
_ASSERT = "`assert` in the abstraction function"
_REWORDED = {
    "the heap or the result may not match the model here": MISMATCH,
    "cannot show that one heap stands for at most one state": (
        "cannot show that an object stands for at most one state"
    ),
    " (not an address)": " (it uses a field of something that may be None)",
    "`requires` is not": "the first half of the contract is not",
    "`ensures` is not": "the second half of the contract is not",
}


def stuck_in_class(heap: Implementation, failure: Failure) -> Stuck:
    goal, reason = ObjectGoal(heap, failure), failure.point.complaint.partition("; state one")[0]
    for internal, plain in _REWORDED.items():
        reason = reason.replace(internal, plain)
    if "this address is a live cell" in reason and isinstance(failure.missing, PointsTo):
        name = goal.term(failure.missing.address)
        reason = f"cannot show that `{name}` is one of the structure's objects here"
        advice = [f"have the abstraction function visit `{name}`, or `assert` which object it is"]
    else:
        advice = list(_hints(heap, failure))
    if (free := _unconstrained(heap)) and "at most one state" not in reason:
        names = " or ".join(f"`{name}`" for name in free)
        advice.insert(0, f"add an {_ASSERT} about {names}, of which it says nothing")
    elif not any("`assert`" in one for one in advice):
        advice.append(f"add an {_ASSERT} for what this line relies on")
    return Stuck(
        f"{reason}. It may help to {', or to '.join(advice)}", failure.point.span, goal.text()
    )


def _hints(heap: Implementation, failure: Failure) -> Iterator[str]:
    point = failure.point
    complaint = point.complaint
    if "the loop invariant is" in complaint:
        yield "weaken it" if "on entry" in complaint else "`assert` in it what is `missing` below"
    elif "this loop ends" in complaint:
        yield f"assign `decreases`, a number that shrinks, in {_invariant(heap, point.span)}"
    elif "for this loop" in complaint:
        yield f"say what holds on each round in {_invariant(heap, point.span)}"
    elif "recursion ends" in complaint:
        yield "assign `decreases`, a number that shrinks, in a `@contract` for the function called"
    elif "contract" in complaint or "callee" in complaint or "nest too deeply" in complaint:
        yield "say what the function that is called needs and does, in a `@contract`"
    elif point.preservers:
        loop = list(point.preservers)[-1]
        yield f"say what `{loop.text.strip()}` keeps true in {_invariant(heap, loop)}"


def _invariant(heap: Implementation, loop: Span) -> str:
    """A loop that was inlined is in another function than the procedure that runs it."""
    before = [p for p in heap.procedures.values() if _is_before(p.span, loop) and _has(p, loop)]
    owner = max(before, key=lambda procedure: procedure.span.line, default=None)
    name = owner.name if owner else ""
    is_own = owner and f"def {name.rpartition('.')[2]}(" in owner.span.text
    if not (is_own and owner and _is_first_loop(owner, loop)):
        return "a `@loop_invariant` for that loop"
    return f"a `@loop_invariant({name})`"


def _is_before(one: Span, other: Span) -> bool:
    return one.file == other.file and one.line <= other.line


def _has(procedure: Procedure, loop: Span) -> bool:
    return any(step.span == loop for step in statements(procedure.body))


def _is_first_loop(procedure: Procedure, loop: Span) -> bool:
    return [s.span for s in statements(procedure.body) if isinstance(s, Loop)] == [loop]


def _unconstrained(heap: Implementation) -> list[str]:
    """The fields whose values the layout leaves open, but for their types."""
    found = []
    for predicate in heap.predicates.values():
        parts = list(subassertions(predicate.body))
        uses = Counter(v for part in parts for term in _terms(part) for v in free_variables([term]))
        for cell in (part.value for part in parts if isinstance(part, PointsTo)):
            if (cls := class_of(heap, cell)) and not cls.contents:
                found += [
                    f"{cls.name}.{name}"
                    for name, item in zip(cls.fields, row_items(cell)[1:], strict=True)
                    if isinstance(item, Var) and item not in predicate.parameters
                    if uses[item] == 1 and name != HASH
                ]
    return list(dict.fromkeys(found))


def _terms(part: Assertion) -> list[Term]:
    match part:
        case Pure(fact) if fact.op is not Op.IS:
            return [fact]
        case Branch(test):
            return [test]
        case PointsTo(address, value):
            return [address, *(row_items(value) or [value])]
        case Apply(_, args):
            return list(args)
    return []
