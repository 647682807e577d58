"""Turning the trees of a finished search into a certificate, with evidence for every fact."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache

from bridge import solver
from bridge.heapproof import scripts as steps
from bridge.heapproof.scripts import Import, Proof, Script, Specification
from bridge.heapproof.search.context import Library
from bridge.heapproof.search.proof_trees import Proved, Tree
from bridge.ir import terms
from bridge.ir.goals import Evidence, Sequent
from bridge.ir.spans import Span
from bridge.ir.terms import TRUE, Op, Term, subterms


class NoEvidence(Exception):
    """The solver took a fact for true during the search, but gives no evidence for it."""

    def __init__(self, fact: Term, span: Span) -> None:
        super().__init__(fact, span)
        self.fact, self.span = fact, span


def _nodes(trees: Sequence[Tree]) -> Iterator[Tree]:
    pending = list(trees)
    while pending:
        yield (tree := pending.pop())
        pending.extend(tree.rest)


def _needed_by(main: Proved, proved: Sequence[Proved]) -> list[Proved]:
    """The specifications that the main one rests on, imports first and otherwise in order."""
    wanted: list[Specification | None] = []
    kept = []
    for candidate in [main, *reversed([p for p in proved if p is not main])]:
        if candidate is main or candidate.specification in wanted:
            kept.append(candidate)
            if not isinstance(candidate.by, Import):
                wanted += [tree.uses for tree in _nodes(candidate.by) if tree.uses]
    return sorted(kept[:0:-1], key=lambda p: not isinstance(p.by, Import))


def _parts(facts: tuple[Term, ...], fact: Term) -> tuple[Term, ...]:
    """Two easier facts, whose evidence together is evidence for this one."""
    if fact.op is Op.AND:
        return fact.args
    for choice in [term for term in subterms([fact]) if term.op is Op.ITE][::-1]:
        test, yes, no = choice.args
        for known, side in (test, yes), (Op.NOT(test), no):
            if solver.entails(facts, known):
                return known, terms.replace(fact, {choice: side})
    return ()


def certificate(library: Library, main: Proved) -> Proof:
    earlier = _needed_by(main, library.proved)
    order = [proved.specification for proved in [*earlier, main]]
    recent: dict[Term, tuple[tuple[tuple[int, Term], ...], Evidence]] = {}

    @cache
    def evidence(facts: tuple[Term, ...], fact: Term, span: Span) -> Evidence:
        if fact is TRUE or fact in facts:
            return Evidence(() if fact is TRUE else (facts.index(fact),), ())
        used, found = recent.get(fact, ((), None))
        if found and all(i < len(facts) and facts[i] is hypothesis for i, hypothesis in used):
            return found
        if (found := solver.prove(Sequent(facts, fact))) is None:
            if not (parts := _parts(facts, fact)):
                raise NoEvidence(fact, span)
            one, other = (evidence(facts, part, span) for part in parts)
            laws = dict.fromkeys(one.facts + other.facts)
            both = tuple(sorted({*one.used, *other.used}))
            found = Evidence(both, tuple(laws), one.lemmas + other.lemmas)
        recent[fact] = tuple((i, facts[i]) for i in found.used), found
        return found

    def script(tree: Tree) -> Script:
        step = tree.step
        if isinstance(step, steps.UseLemma | steps.UseAgreement | steps.UseTriple):
            assert tree.uses is not None
            step = replace(step, specification=order.index(tree.uses))
        found = tuple(evidence(tree.facts, fact, tree.span) for fact in tree.needed)
        return Script(step, found, tuple(map(script, tree.rest)))

    def scripts(proved: Proved) -> tuple[Script, ...]:
        assert not isinstance(proved.by, Import)
        return tuple(map(script, proved.by))

    own = [p for p in earlier if not isinstance(p.by, Import)]
    trees = [tree for p in [*own, main] if not isinstance(p.by, Import) for tree in _nodes(p.by)]
    packaged = {tree.step.wand.predicate for tree in trees if isinstance(tree.step, steps.Package)}
    return Proof(
        imports=tuple(p.by for p in earlier if isinstance(p.by, Import)),
        wands={name: rules for name, rules in library.wands.items() if name in packaged},
        auxiliary=tuple((p.specification, scripts(p)) for p in own),
        main=scripts(main),
    )
