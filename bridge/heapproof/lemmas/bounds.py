"""A tree between two bounds also lies between any others that its keys respect.

Deleting an inner node needs this, since the successor's key becomes the bound of both subtrees.
"""

from __future__ import annotations

from collections.abc import Sequence

from bridge.heapproof.lemmas.induction import is_smaller, proved_by_induction
from bridge.heapproof.lemmas.pure_facts import pure_facts
from bridge.heapproof.scripts import Lemma, Ranked
from bridge.heapproof.search.context import Library, Search
from bridge.heapproof.search.predicates import InductivePredicate, conjuncts
from bridge.heapproof.search.substitution import Closure
from bridge.ir.assertions import Apply, Pure, Star
from bridge.ir.terms import Op, Term, conjunction, free_variables, replace
from bridge.ir.types import Sort


def _derive(library: Library, definition: InductivePredicate, purpose: object) -> list[Lemma]:
    args, names = definition.parameters, library.names
    bounds = [args[i] for i in definition.bounds if i not in definition.outputs]
    fresh = list(map(names.like, bounds))
    new: dict[Term, Term] = dict(zip(bounds, fresh, strict=True))
    facts = [f for f in pure_facts(library, definition.name) if new.keys() & free_variables([f])]
    if not facts:
        return []
    stated = [part for fact in definition.facts for part in conjuncts(fact)]
    facts += [f for f in stated if f.op is Op.IS and new.keys() >= set(free_variables([f]))]
    depth = names.new(Sort.INT, "depth")
    closure = Closure([*args, depth, *fresh])
    requires = Star(Ranked(definition.name, args, depth), Pure(replace(conjunction(facts), new)))
    ensures = Apply(definition.name, tuple(new.get(arg, arg) for arg in args))
    lemma = Lemma(
        closure.parameters,
        closure.assertion(requires),
        closure.assertion(ensures),
        closure.term(depth),
    )
    return [lemma] if proved_by_induction(library, lemma, purpose, definition.name) else []


def rebounding_lemmas(search: Search, chunk: Apply) -> Sequence[Lemma]:
    """Their parameters begin with the chunk's arguments and rank."""
    library, purpose = search.library, ("bounds", chunk.predicate)
    if search.purpose == purpose:
        assert isinstance(search.own, Lemma)
        return [search.own] if is_smaller(chunk) else []
    definition = library.inductive[chunk.predicate]
    return library.derive(purpose, [], lambda: _derive(library, definition, purpose))
