"""The types of a predicate's arguments, learnt without the cases that unfolding it would leave."""

from __future__ import annotations

from collections.abc import Callable

from bridge.heapproof import scripts as steps
from bridge.heapproof.lemmas.induction import is_proved
from bridge.heapproof.scripts import Agreement, Match
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.predicates import InductivePredicate
from bridge.heapproof.search.proof_trees import Continuation, Point, Tree
from bridge.ir.assertions import Apply, Pure
from bridge.ir.terms import TRUE, ZERO, conjunction, instantiation


def _derive(library: Library, definition: InductivePredicate) -> Agreement | None:
    subject = Apply(definition.name, definition.parameters)
    typing = conjunction(definition.typing)
    lemma = Agreement(definition.parameters, subject, Pure(TRUE), typing, ZERO)
    search = Search(library, lemma)

    def finish(point: Point) -> Tree:
        return search.take(point, steps.Finish(Match((), (), ())))

    holds = is_proved(search, definition.name, lambda point: search.unfold(point, subject, finish))
    return lemma if holds else None


def learning_types(
    search: Search, point: Point, chunk: Apply
) -> Callable[[Continuation], Tree] | None:
    library, definition = search.library, search.library.inductive[chunk.predicate]
    if search.knows(point, instantiation(chunk.args)(conjunction(definition.typing))):
        return None
    lemma = library.derive(("typing", definition.name), None, lambda: _derive(library, definition))
    here = Match((), (), (point.state.heap.index(chunk),))
    step = steps.UseAgreement(0, chunk.args, here, Match((), (), ()))
    return (lambda then: search.take(point, step, then, lemma)) if lemma else None
