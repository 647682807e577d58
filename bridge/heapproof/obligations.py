"""The search for each obligation of a heap structure."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from bridge import solver
from bridge.heapproof.certificates import NoEvidence, certificate
from bridge.heapproof.kernel.goals import layout_agreement, method_triple
from bridge.heapproof.object_advice import stuck_in_class
from bridge.heapproof.open_goals import Stuck, open_goal
from bridge.heapproof.scripts import Proof
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.proof_trees import Exhausted, Failure
from bridge.heapproof.strategy import solve
from bridge.ir.spans import Span
from bridge.ir.structures import Method, Structure
from bridge.printing import describe

_STACK_DEPTH = 30_000  # Every step of a path is a few calls deep.


@contextmanager
def _deep_stack() -> Iterator[None]:
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(max(before, _STACK_DEPTH))
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


def attempt(
    search: Search, span: Span, complaint: str, on_failure: Callable[[Failure], object] = id
) -> Proof | Stuck:
    solver.forget()  # The outcome must not depend on what this process searched before.
    try:
        return certificate(search.library, search.prove(span, complaint))
    except Failure as failure:
        on_failure(failure)
        if search.library.heap.classes:
            return stuck_in_class(search.library.heap, failure)
        return Stuck(failure.point.complaint, failure.point.span, open_goal(failure))
    except NoEvidence as gap:
        return Stuck("no evidence was found for a fact", gap.span, describe(gap.fact))
    except (Exhausted, RecursionError):
        return Stuck("the search ran out of steps: the code has too many paths", span, "")


def prove_method(structure: Structure, method: Method, thorough: bool = False) -> Proof | Stuck:
    """A certificate that the heap method implements the model's.

    A `thorough` search asks the most of the solver. It is slow, above all where it fails, so it
    is best kept for code in which no fault was found.
    """
    library, triple = Library(structure, solve, thorough), method_triple(structure, method)
    search = Search(library, triple, model_state=triple.parameters[triple.arity :])
    with _deep_stack():
        return attempt(search, library.heap.procedures[triple.procedure].span, "")


def prove_unambiguous(structure: Structure, thorough: bool = False) -> Proof | Stuck:
    """A certificate that no heap stands for two states."""
    library = Library(structure, solve, thorough)
    span = library.heap.predicates[library.heap.layout].span
    complaint = "cannot show that one heap stands for at most one state"
    with _deep_stack():
        return attempt(Search(library, layout_agreement(structure)), span, complaint)
