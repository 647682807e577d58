"""The search for one specification's proof, and the library that all searches of a proof share."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar, cast

from bridge import solver
from bridge.heapproof import scripts as steps
from bridge.heapproof.kernel import moves
from bridge.heapproof.kernel.goals import Goal, World, opening
from bridge.heapproof.kernel.states import Chunk, instance
from bridge.heapproof.scripts import Rule, Specification, Step, Wand
from bridge.heapproof.search.predicates import InductivePredicate, conjuncts, inductive_predicates
from bridge.heapproof.search.proof_trees import (
    Continuation,
    Exhausted,
    Failure,
    Point,
    Proved,
    Tree,
)
from bridge.heapproof.search.substitution import FreshVariables
from bridge.ir import types
from bridge.ir.assertions import Apply, PointsTo, Pure
from bridge.ir.programs import Call
from bridge.ir.spans import Span
from bridge.ir.structures import Structure
from bridge.ir.terms import FALSE, TRUE, ZERO, Op, Term, conjunction, disjunction, is_a, subterms
from bridge.ir.types import Sort
from bridge.solver import Effort, members
from bridge.theories import sets

MAX_STEPS = 60_000
T = TypeVar("T")
Strategy = Callable[["Search", Point], Tree]


class Library:
    """What has been proved about a structure so far. `solve` is the strategy for any goal."""

    def __init__(self, structure: Structure, solve: Strategy, thorough: bool) -> None:
        assert structure.heap is not None
        self.structure = structure
        self.heap = structure.heap
        self.solve = solve
        self.is_thorough = thorough
        self.names = FreshVariables()
        self.inductive: dict[str, InductivePredicate] = inductive_predicates(
            self.heap.predicates, self.names
        )
        # The layouts of parts are never opened: their own theorems say all that is needed.
        self.sealed = {p.structure.heap.layout: p for p in self.heap.parts if p.structure.heap}
        self.proved: list[Proved] = []
        self.wands: dict[str, tuple[Rule, ...]] = {}
        self.steps_left = MAX_STEPS
        self._derived: dict[Hashable, object] = {}
        self._verdicts: dict[tuple[tuple[Term, ...], Term], bool] = {}

    def entails(self, facts: tuple[Term, ...], goal: Term) -> bool:
        verdict = self._verdicts.get((facts, goal))
        if verdict is None:
            effort = Effort.DEEP if self.is_thorough or self._counts_a_tree(goal) else None
            verdict = goal is TRUE or goal in facts
            verdict = verdict or solver.entails(facts, goal, effort, self.is_thorough)
            self._verdicts[facts, goal] = verdict
        return verdict

    def reconsider(self, facts: tuple[Term, ...], goal: Term) -> bool:
        """Ask again with the deepest effort. True if that changes the verdict."""
        is_hard = any(term.sort.is_collection for term in subterms([goal]))
        is_hard = is_hard or members.applies([goal, *facts])
        if self.is_thorough or not is_hard or self._verdicts.get((facts, goal)) is not False:
            return False
        self._verdicts[facts, goal] = verdict = solver.entails(facts, goal, Effort.DEEP)
        return verdict

    def _counts_a_tree(self, goal: Term) -> bool:
        """Only the deepest effort adds up the sizes of two subtrees."""
        has_tree = not all(definition.is_linear for definition in self.inductive.values())
        sizes = [term.args[0] for term in subterms([goal]) if term.op is sets.SIZE]
        is_count = goal.op is Op.EQ and all(a.sort is Sort.INT and a is not ZERO for a in goal.args)
        return has_tree and is_count and bool(sizes)

    def derive(self, key: Hashable, meanwhile: T, derivation: Callable[[], T]) -> T:
        """Run a derivation once. If it comes to ask for itself, the answer is `meanwhile`."""
        if key not in self._derived:
            self._derived[key] = meanwhile
            self._derived[key] = derivation()
        return cast(T, self._derived[key])

    def import_once(self, theorem: Proved) -> None:
        if all(proved.specification != theorem.specification for proved in self.proved):
            self.proved.append(theorem)

    def wand_name(self, rules: tuple[Rule, ...]) -> str:
        name = next((name for name, known in self.wands.items() if known == rules), None)
        name = name or f"wand{len(self.wands)}"
        self.wands[name] = rules
        return name

    def root(self, chunk: Chunk) -> Term | None:
        """The address from which a chunk's cells are reached, if there is one."""
        if isinstance(chunk, PointsTo):
            return chunk.address
        if isinstance(chunk, Wand):
            return None
        if chunk.predicate in self.sealed:
            part = self.sealed[chunk.predicate].structure.heap
            return chunk.args[0] if part and part.roots else None
        definition = self.inductive.get(chunk.predicate)
        return (
            None if definition is None or definition.root is None else chunk.args[definition.root]
        )

    def promised(self, wand: Wand) -> Apply:
        """What the wand's first rule gives."""
        conclusion = self.wands[wand.predicate][0].conclusion
        assert isinstance(conclusion, Apply)
        # An argument that is the rule's own parameter reads as None, and is never the root.
        return cast(Apply, instance(conclusion, dict(enumerate(wand.args))))

    def is_plain(self, chunk: Chunk) -> bool:
        """Whether this is a predicate that just abbreviates its body."""
        if isinstance(chunk, PointsTo | Wand):
            return False
        return chunk.predicate not in self.inductive and chunk.predicate not in self.sealed

    def recursive_chunks(self, chunks: Iterable[Chunk]) -> list[Apply]:
        applies = [c for c in chunks if isinstance(c, Apply) and not isinstance(c, Wand)]
        return [chunk for chunk in applies if chunk.predicate in self.inductive]


@dataclass(frozen=True)
class Search:
    """`purpose` is the key under which `own` is being derived, so that it can find itself."""

    library: Library
    own: Specification
    purpose: Hashable = None
    # What a user's loop invariant may name besides locals: ghosts by index, and the model's state.
    ghosts: dict[int, Term] = field(default_factory=dict)
    model_state: tuple[Term, ...] | None = None
    # A dry run of a helper takes over where it calls itself or fails.
    at_own_call: Callable[[Point, Call], Tree] | None = None
    at_failure: Continuation | None = None

    def _world(self, uses: Specification | None = None) -> World:
        heap = self.library.heap
        visible = (self.own,) if uses is None or uses is self.own else (uses, self.own)
        return World(heap.predicates, heap.procedures, self.library.wands, visible)

    def starts(self, span: Span, complaint: str) -> list[Point]:
        return [Point(goal, span, complaint) for goal in opening(self._world())]

    def prove(self, span: Span, complaint: str, first: Continuation | None = None) -> Proved:
        """Prove `own` and add it to the library, or raise `Failure`."""
        if earlier := [p for p in self.library.proved if p.specification == self.own]:
            return earlier[0]  # A certificate names a specification by its first proof.
        trees = [self._unless_absurd(p, first or self.solve) for p in self.starts(span, complaint)]
        self.library.proved.append(proved := Proved(self.own, tuple(trees)))
        return proved

    def solve(self, point: Point) -> Tree:
        return self.library.solve(self, point)

    def knows(self, point: Point, fact: Term) -> bool:
        return self.library.entails(point.state.facts, fact)

    def same(self, point: Point, one: Term | None, other: Term | None) -> bool:
        if one is None or other is None:
            return False
        return one is other or self.knows(point, Op.EQ(one, other))

    def decides(self, point: Point, test: Term) -> bool:
        return self.knows(point, test) or self.knows(point, Op.NOT(test))

    def is_empty(self, point: Point, chunk: Apply) -> bool:
        definition, root = self.library.inductive[chunk.predicate], self.library.root(chunk)
        if root is None:
            return False
        cases = [Op.NOT(is_a(types.CELL, root))]
        cases += [definition.is_at_end(chunk.args, root)] * definition.stops_at_first_sight
        return self.knows(point, disjunction(cases))

    def known_among(self, point: Point, facts: Sequence[Term]) -> list[bool]:
        if self.knows(point, conjunction(facts)):
            return [True] * len(facts)
        return [self.knows(point, fact) for fact in facts]

    def at_address(self, point: Point, address: Term, chunks: Sequence[T]) -> list[T]:
        """The chunks that are rooted at an address. A syntactic match spares the solver."""
        roots = [(chunk, self.library.root(cast(Chunk, chunk))) for chunk in chunks]
        exact = [chunk for chunk, root in roots if root is address]
        if exact:
            return exact
        tests = [(chunk, Op.EQ(root, address)) for chunk, root in roots if root is not None]
        if len(tests) > 1 and not self.knows(point, disjunction(test for _, test in tests)):
            return []
        return [chunk for chunk, test in tests if self.knows(point, test)]

    def allows(self, point: Point, step: Step, uses: Specification) -> bool:
        needed, _ = moves.apply(self._world(uses), point.goal, step)
        return all(self.knows(point, fact) for fact in needed)

    def take(
        self,
        point: Point,
        step: Step,
        then: Continuation | None = None,
        uses: Specification | None = None,
    ) -> Tree:
        """Take a step and go on from each goal that it leaves. A step that `uses` says number 0."""
        self.library.steps_left -= 1
        if self.library.steps_left < 0:
            raise Exhausted
        needed, goals = moves.apply(self._world(uses), point.goal, step)
        for fact in needed:
            if not (self.knows(point, fact) or all(self.knows(point, c) for c in conjuncts(fact))):
                raise Failure(point, Pure(fact))
        then = then or self.solve
        children = [self._child(point, step, goal) for goal in goals]
        may_be_absurd = len(goals) > 1 or isinstance(step, steps.Unfold | steps.UseAgreement)
        rest = [self._unless_absurd(c, then) if may_be_absurd else then(c) for c in children]
        return Tree(step, point.state.facts, tuple(needed), tuple(rest), point.span, uses)

    def _unless_absurd(self, point: Point, then: Continuation) -> Tree:
        return self.take(point, steps.Absurd()) if self.knows(point, FALSE) else then(point)

    def _child(self, point: Point, step: Step, goal: Goal) -> Point:
        if not isinstance(step, steps.Unfold):
            return replace(point, goal=goal)
        chunk = point.state.heap[step.chunk]
        assert isinstance(chunk, Apply)
        depth = point.depth(chunk) + (not self.library.is_plain(chunk))
        new = [c for c in goal.state.heap[len(point.state.heap) - 1 :] if isinstance(c, Apply)]
        depths = {**point.depths, **{c.args: depth for c in new}}
        return replace(point, goal=goal, unfolded=(*point.unfolded, chunk), depths=depths)

    def unfold(self, point: Point, chunk: Apply, then: Continuation) -> Tree:
        return self.take(point, steps.Unfold(point.state.heap.index(chunk)), then)

    def rank_all(self, point: Point, then: Continuation) -> Tree:
        """Give every recursive chunk a rank."""
        for chunk in self.library.recursive_chunks(point.state.heap):
            if type(chunk) is Apply:
                step = steps.Rank(point.state.heap.index(chunk))
                return self.take(point, step, lambda after: self.rank_all(after, then))
        return then(point)


def abandoned(point: Point) -> Tree:
    """Ends a dry run, whose trees are thrown away."""
    return Tree(steps.Absurd(), (), (FALSE,), (), point.span)
