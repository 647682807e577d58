"""Evidence for a sequent: the hypotheses and the instances of laws that Z3's refutation uses."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache

from bridge.algebra.hooks import Effort, reduction
from bridge.algebra.linear import is_nonlinear
from bridge.ir.goals import Evidence, Fact, Sequent
from bridge.ir.terms import Op, Term, substitution, subterms
from bridge.solver import arrays, finite, members
from bridge.solver.axioms import Axiom, axioms_for
from bridge.solver.decoding import Decoder
from bridge.solver.engine import Answer, Engine, Node
from bridge.solver.seeds import joint_facts, local_facts
from bridge.solver.session import Session, divides, functions_in, with_facts

_STEPS = 1_500_000
_FEW_FACTS = 30
_TRIMS = 3
_MANY_DIVISIONS = 4  # From here on, trying every case is quicker than reasoning.


@cache
def prove(sequent: Sequent, effort: Effort = Effort.DEEP) -> Evidence | None:
    """Evidence that `check` in `coq/Prover/Check.v` accepts, or None if the search finds none.

    The answer depends on the arguments alone.
    """
    reduced = reduction(sequent.hypotheses, sequent.conclusion)
    if reduced and (evidence := by_lemmas(sequent.hypotheses, *reduced)):
        return evidence
    formulas = [Op.NOT(sequent.conclusion), *sequent.hypotheses]
    local = [fact for formula in formulas for fact in local_facts(formula)]
    is_indexed = any(map(arrays.may_loop, formulas))
    if is_indexed and (evidence := _by_positions(formulas, local)):
        return evidence
    steps = finite.nonlinear_steps(formulas)
    if steps >= _MANY_DIVISIONS and (evidence := _by_cases(sequent, formulas)):
        return evidence
    tried = None
    for level in list(Effort)[: effort + 1]:
        facts = list(dict.fromkeys([*local, *joint_facts(formulas, level)]))
        axioms = axioms_for(functions_in(with_facts(formulas, facts)), level)
        if level is Effort.DEEP and tried == (facts, axioms):
            break
        if evidence := _attempt(formulas, facts, axioms, level):
            return _trimmed(formulas, evidence)
        tried = facts, axioms
        is_by_members = level is Effort.BASIC and members.applies(formulas)
        if is_by_members and (evidence := _for_members(formulas, local)):
            return evidence
        is_stored = level is Effort.BASIC and arrays.is_about_stores(sequent.conclusion)
        if is_stored and not is_indexed and (evidence := _by_positions(formulas, local)):
            return evidence
    is_hard = any(map(is_nonlinear, subterms(formulas))) or steps
    return _by_cases(sequent, formulas) if is_hard and steps < _MANY_DIVISIONS else None


def by_lemmas(
    hypotheses: tuple[Term, ...],
    lemmas: Iterable[Term],
    *facts: Fact,
    prover: Callable[[Sequent], Evidence | None] = prove,
) -> Evidence | None:
    """Evidence for whatever follows at once from the lemmas and the facts. Each is proved apart."""
    used, proved = set[int](), []
    for lemma in lemmas:
        if (found := prover(Sequent(hypotheses, lemma))) is None:
            return None
        used.update(found.used)
        needed = Sequent(tuple(hypotheses[n] for n in found.used), lemma)
        proved.append((needed, replace(found, used=tuple(range(len(found.used))))))
    return Evidence(tuple(sorted(used)), facts, tuple(proved))


def _by_positions(formulas: Sequence[Term], local: Sequence[Fact]) -> Evidence | None:
    facts = [*local, *arrays.instances(formulas)]
    return _by_instances(formulas, facts, arrays.topic_of(formulas[0]), 2 * _STEPS)


def _for_members(formulas: Sequence[Term], local: Sequence[Fact]) -> Evidence | None:
    facts = [*local, *members.instances(formulas)]
    return _by_instances(formulas, facts, arrays.Topic.POSITIONS, 3 * _STEPS)


def _by_instances(
    formulas: Sequence[Term], facts: Sequence[Fact], topic: arrays.Topic, steps: int
) -> Evidence | None:
    """From instances that were chosen beforehand, and only the laws that cannot loop."""
    facts = list(dict.fromkeys(facts))
    axioms = arrays.downward_axioms(functions_in(with_facts(formulas, facts)), topic)
    evidence = _attempt(formulas, facts, axioms, Effort.WIDE, steps)
    return evidence and _trimmed(formulas, evidence)


def _by_cases(sequent: Sequent, formulas: Sequence[Term]) -> Evidence | None:
    """Most goals then need only the laws of types, and those of division would be a burden."""
    if not (facts := finite.facts_by_cases(sequent)):
        return None
    axioms = axioms_for(functions_in(with_facts(formulas, facts)), Effort.BASIC)
    typing = [
        axiom for axiom in axioms if not axiom.rule.fact.name.startswith(("Integers.", "Bits.bit"))
    ]
    local = [fact for formula in formulas for fact in local_facts(formula)]
    return _attempt(formulas, facts, typing, Effort.BASIC) or _attempt(
        formulas, [*facts, *local], axioms, Effort.BASIC
    )


def _trimmed(formulas: Sequence[Term], evidence: Evidence) -> Evidence:
    """Coq's search grows fast with the facts, and a proof from those alone often needs fewer."""
    for _ in range(_TRIMS):
        if len(evidence.facts) > _FEW_FACTS:
            evidence = _attempt(formulas, evidence.facts, (), Effort.BASIC) or evidence
    return evidence


def _attempt(
    formulas: Sequence[Term],
    seeds: Sequence[Fact],
    axioms: Sequence[Axiom],
    effort: Effort,
    steps: int = _STEPS,
) -> Evidence | None:
    session = Session(effort, steps, proofs=True, divides=divides(functions_in(formulas)))
    engine = session.engine
    stated = session.add_axioms(axioms)
    asserted = session.add_formulas(with_facts(formulas, seeds))
    if engine.check() is not Answer.UNSATISFIABLE:
        return None
    positions = {node: n for n, node in enumerate(asserted[1 : len(formulas)])}
    given = dict(zip(asserted[len(formulas) :], seeds, strict=True))
    given |= {node: ax.rule.fact for node, ax in zip(stated, axioms, strict=True) if not ax.bound}
    labelled = {axiom.label: axiom for axiom in axioms}
    decode = Decoder(session, formulas)
    used, facts = set(), []
    for leaf, formula in _leaves(engine):
        if engine.head(leaf) == "asserted":
            if formula in positions:
                used.add(positions[formula])
            elif formula in given:
                facts.append(given[formula])
        else:
            quantifier = engine.arguments(engine.arguments(formula)[0])[0]
            if axiom := labelled.get(engine.label(quantifier)):
                facts.append(_instance(axiom, [decode(node) for node in engine.bindings(leaf)]))
    return Evidence(tuple(sorted(used)), tuple(dict.fromkeys(facts)))


def _leaves(engine: Engine) -> Iterator[tuple[Node, Node]]:
    """The proof's assertions and instantiations, each with its conclusion."""
    stack, seen = [engine.proof()], set()
    while stack:
        step = stack.pop()
        if step in seen:
            continue
        seen.add(step)
        match engine.head(step):
            case "asserted" | "quant-inst":
                yield step, engine.arguments(step)[-1]
            case "quant-intro" | "nnf-pos" | "rewrite" | "def-axiom":
                pass  # These restate a formula and assume nothing.
            case _:
                stack += engine.arguments(step)[:-1]


def _instance(axiom: Axiom, terms: Sequence[Term]) -> Fact:
    fill = substitution({v.index: term for v, term in zip(axiom.bound, terms, strict=True)})
    fact = axiom.rule.fact
    return Fact(fact.name, tuple(fill(arg) if isinstance(arg, Term) else arg for arg in fact.args))
