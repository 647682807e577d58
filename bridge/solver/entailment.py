"""Quick answers without evidence, for a search that asks many questions of similar hypotheses."""

from collections.abc import Iterable, Sequence
from functools import cache

from bridge.algebra.hooks import Effort, reduction
from bridge.algebra.linear import is_nonlinear
from bridge.ir.goals import Fact
from bridge.ir.terms import Op, Term, subterms
from bridge.solver import arrays, members
from bridge.solver.axioms import Axiom, axioms_for
from bridge.solver.encoding import Symbol
from bridge.solver.engine import Answer
from bridge.solver.seeds import joint_facts, local_facts
from bridge.solver.session import Session, divides, functions_in, with_facts

_STEPS = 300_000
_STEPS_BY_POSITIONS = 2_500_000
_STEPS_FOR_MEMBERS = 2_000_000
_PATIENT_STEPS = 1_200_000
_QUESTIONS_PER_SESSION = 2000  # A session frees nothing until it ends.


@cache
def _completed(formula: Term) -> list[Term]:
    return with_facts([formula], local_facts(formula))


@cache
def _functions(formula: Term) -> frozenset[Symbol]:
    return functions_in(_completed(formula))


class _Stack:
    """A session that keeps the hypotheses which one question shares with the next."""

    def __init__(self, effort: Effort, steps: int, has_divisions: bool) -> None:
        self._effort, self._steps, self._has_divisions = effort, steps, has_divisions
        self._start()

    def _start(self) -> None:
        self._session = Session(self._effort, self._steps, divides=self._has_divisions)
        self._axioms: set[Axiom] = set()
        self._hypotheses: list[Term] = []
        self._scopes: list[int] = []  # How many hypotheses precede each scope.
        self._questions = 0
        self._interrupted = False

    def _keep(self, count: int) -> None:
        while len(self._hypotheses) > count:
            del self._hypotheses[self._scopes.pop() :]
            self._session.engine.pop()

    def _assume(self, hypotheses: Sequence[Term]) -> None:
        if hypotheses:
            self._scopes.append(len(self._hypotheses))
            self._hypotheses += hypotheses
            self._session.engine.push()
            self._session.add_formulas([f for h in hypotheses for f in _completed(h)])

    def refutes(
        self, axioms: Sequence[Axiom], hypotheses: Sequence[Term], more: Sequence[Term]
    ) -> bool:
        self._questions += 1
        if self._interrupted or self._questions > _QUESTIONS_PER_SESSION:
            self._start()
        self._interrupted = True  # A time limit may strike anywhere, and leave the scopes askew.
        if not self._axioms.issuperset(axioms):
            self._keep(0)
            self._session.add_axioms([axiom for axiom in axioms if axiom not in self._axioms])
            self._axioms.update(axioms)
        shared = 0
        for old, new in zip(self._hypotheses, hypotheses, strict=False):
            if old is not new:
                break
            shared += 1
        self._keep(shared)
        self._assume(hypotheses[len(self._hypotheses) : shared])
        self._assume(hypotheses[shared:])
        engine = self._session.engine
        engine.push()
        self._session.add_formulas(more)
        answer = engine.check()
        engine.pop()
        self._interrupted = False
        return answer is Answer.UNSATISFIABLE


@cache
def _stack(effort: Effort, steps: int, has_divisions: bool) -> _Stack:
    return _Stack(effort, steps, has_divisions)


def forget() -> None:
    """Start afresh. Near its step limit, an answer of `entails` depends on earlier questions."""
    _stack.cache_clear()


@cache
def _usual_effort(goal: Term) -> Effort:
    hard = any(term.sort.is_collection or is_nonlinear(term) for term in subterms([goal]))
    return Effort.WIDE if hard else Effort.BASIC


def entails(
    hypotheses: Sequence[Term], goal: Term, effort: Effort | None = None, patient: bool = False
) -> bool:
    """True means that the goal follows. False means only that no proof was found.

    By default, only a goal about collections or products gets more than the basic effort.
    A `patient` question may take several times as many steps beyond that effort.
    """
    reduced = reduction(hypotheses, goal)
    if reduced and all(entails(hypotheses, step, effort, patient) for step in reduced[0]):
        return True
    denial = Op.NOT(goal)
    functions = _functions(denial).union(*map(_functions, hypotheses))
    formulas = [denial, *hypotheses]
    if effort is Effort.DEEP and members.applies(formulas) and _follows_for_members(formulas):
        return True
    if is_indexed := any(map(arrays.may_loop, formulas)):
        if _follows_by_positions(formulas):
            return True
        if effort is None:
            return False
    tried = None
    for level in list(Effort)[: (_usual_effort(goal) if effort is None else effort) + 1]:
        joint = with_facts([], joint_facts([denial, *hypotheses], level))
        axioms = axioms_for(functions | functions_in(joint), level)
        if level is Effort.DEEP and tried == (joint, axioms):
            break
        steps = _PATIENT_STEPS if patient and level is not Effort.BASIC else _STEPS
        if _stack(level, steps, divides(functions)).refutes(
            axioms, hypotheses, [*_completed(denial), *joint]
        ):
            return True
        tried = joint, axioms
    return not is_indexed and arrays.is_about_stores(goal) and _follows_by_positions(formulas)


def _follows_by_positions(formulas: Sequence[Term]) -> bool:
    topic = arrays.topic_of(formulas[0])
    # A session keeps its axioms, so each set of them has one of its own.
    steps = _STEPS_BY_POSITIONS + topic
    return _follows_by_instances(formulas, arrays.instances(formulas), topic, steps)


def _follows_for_members(formulas: Sequence[Term]) -> bool:
    facts = members.instances(formulas)
    return _follows_by_instances(formulas, facts, arrays.Topic.POSITIONS, _STEPS_FOR_MEMBERS)


def _follows_by_instances(
    formulas: Sequence[Term], facts: Iterable[Fact], topic: arrays.Topic, steps: int
) -> bool:
    more = with_facts([], facts)
    known = functions_in(more).union(*map(_functions, formulas))
    stack = _stack(Effort.WIDE, steps, divides(known))
    axioms = arrays.downward_axioms(known, topic)
    return stack.refutes(axioms, formulas[1:], [*_completed(formulas[0]), *more])
