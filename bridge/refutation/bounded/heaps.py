"""Unfoldings of a layout in which the addresses are known and the values are terms."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count
from typing import NamedTuple, TypeAlias

from bridge.algebra.knowledge import Knowledge
from bridge.algebra.simplify import EMPTIES, ZERO, cast, negation, operands, simplify
from bridge.ir import types
from bridge.ir.assertions import Apply, Assertion, Branch, Exists, PointsTo, Pure, Star
from bridge.ir.structures import Implementation
from bridge.ir.terms import (
    FALSE,
    TRUE,
    Const,
    Op,
    Term,
    Var,
    free_variables,
    is_a,
    replace,
    substitution,
)
from bridge.ir.types import Sort
from bridge.ir.values import Address
from bridge.theories import dicts, lists, sets

SymbolicCells: TypeAlias = Mapping[Address, Term]
_Goal: TypeAlias = tuple[Assertion, Mapping[int, Term]]

_MOST_SKETCHES = 400
_SCALAR_TYPES = {Sort.INT: types.INT, Sort.BOOL: types.BOOL}


class Shape(NamedTuple):
    facts: list[Term]
    cells: SymbolicCells
    existentials: list[Var]  # Those that no equation defines.


@dataclass(slots=True)
class _Sketch:
    goals: list[_Goal]
    facts: list[Term] = field(default_factory=list)
    cells: dict[Address, Term] = field(default_factory=dict)
    existentials: list[Var] = field(default_factory=list)
    defined: dict[Term, Term] = field(default_factory=dict)

    def replacing(self, goal: _Goal, *new: _Goal) -> _Sketch:
        goals = [*new, *(other for other in self.goals if other is not goal)]
        return _Sketch(goals, [*self.facts], {**self.cells}, [*self.existentials], self.defined)

    def current(self, term: Term, bindings: Mapping[int, Term] | None = None) -> Term:
        term = term if bindings is None else substitution(bindings)(term)
        return simplify(replace(term, self.defined))

    def assume(self, fact: Term) -> bool:
        """False if that is plainly a contradiction."""
        pending = [fact]
        while pending:
            fact = self.current(pending.pop())
            if fact.op is Op.AND:
                pending += operands(Op.AND, fact)[::-1]
            elif fact is FALSE or negation(fact) in self.facts:
                return False
            elif definition := self._definition(fact):
                name, meaning = definition
                self.existentials.remove(name)
                if not meaning.sort.within(name.sort):
                    pending.append(is_a(_SCALAR_TYPES[name.sort], meaning))
                new: dict[Term, Term] = {name: cast(name.sort, meaning)}
                self.defined = {one: replace(old, new) for one, old in self.defined.items()} | new
                pending, self.facts = pending + self.facts[::-1], []
            elif fact is not TRUE and fact not in self.facts:
                self.facts.append(fact)
        return True

    def _definition(self, fact: Term) -> tuple[Var, Term] | None:
        for name, meaning in (fact.args, fact.args[::-1]) if fact.op is Op.EQ else ():
            if name.op in (lists.LENGTH, sets.SIZE) and meaning is ZERO:
                name = name.args[0].args[0] if name.args[0].op is dicts.KEYS else name.args[0]
                meaning = next(empty for empty in EMPTIES if empty.sort is name.sort)
            if name in self.existentials and name not in free_variables([meaning]):
                assert isinstance(name, Var)
                return name, meaning
        return None


class Shapes:
    """`first_free` is the first index that none of the caller's variables has."""

    def __init__(self, code: Implementation, first_free: int) -> None:
        self._code = code
        self._indices = count(first_free)
        self.roots = [Address(i + 1) for i in range(len(code.roots))]

    def of(
        self, state: Sequence[Term], given: SymbolicCells, may_extend: bool
    ) -> Iterator[Shape | None]:
        """The ways in which some of the given cells, and perhaps new ones, stand for the state.

        The smallest come first. A final None says that there may be more.
        """
        layout = self._code.predicates[self._code.layout].body
        queue = deque([_Sketch([(layout, dict(enumerate([*map(Const, self.roots), *state])))])])
        for _ in range(_MOST_SKETCHES):
            if not queue:
                return
            if not self._advance(sketch := queue.popleft(), given, may_extend):
                continue
            if not sketch.goals:
                cells = {at: sketch.current(value) for at, value in sketch.cells.items()}
                yield Shape(sketch.facts, cells, sketch.existentials)
                continue
            goal = min(sketch.goals, key=lambda goal: _urgency(goal[0], bool(given)))
            if isinstance(goal[0], Apply):
                queue.append(self._unfolded(sketch, goal))
            else:
                queue.extendleft(self._cases(sketch, goal, given, may_extend)[::-1])
        yield None

    def _advance(self, sketch: _Sketch, given: SymbolicCells, may_extend: bool) -> bool:
        known = None
        while known is not (known := sketch.defined):
            pending, sketch.goals = sketch.goals[::-1], []
            while pending:
                assertion, bindings = goal = pending.pop()
                match assertion:
                    case Pure(fact):
                        if not sketch.assume(substitution(bindings)(fact)):
                            return False
                    case Star(one, other):
                        pending += (other, bindings), (one, bindings)
                    case Exists(bound, body):
                        sketch.existentials.append(new := Var(bound.sort, next(self._indices), "_"))
                        pending.append((body, {**bindings, bound.index: new}))
                    case PointsTo(p, value) if isinstance(c := sketch.current(p, bindings), Const):
                        at, held = c.value, sketch.current(value, bindings)
                        if not isinstance(at, Address) or at in sketch.cells:
                            return False
                        sketch.cells[at] = given.get(at, held)
                        fits = sketch.assume(Op.EQ(held, given[at])) if at in given else may_extend
                        if not fits:
                            return False
                    case _:
                        sketch.goals.append(goal)
        return True

    def _unfolded(self, sketch: _Sketch, goal: _Goal) -> _Sketch:
        call, bindings = goal
        assert isinstance(call, Apply)
        args = [sketch.current(arg, bindings) for arg in call.args]
        body = self._code.predicates[call.predicate].body
        return sketch.replacing(goal, (body, dict(enumerate(args))))

    def _cases(
        self, sketch: _Sketch, goal: _Goal, given: SymbolicCells, may_extend: bool
    ) -> list[_Sketch]:
        assertion, bindings = goal
        if isinstance(assertion, Branch):
            verdict = (
                Knowledge()
                .assuming(*sketch.facts)
                .decides(sketch.current(assertion.test, bindings))
            )
            yes = [Star(Pure(assertion.test), assertion.yes)] * (verdict is not False)
            no = [Star(Pure(Op.NOT(assertion.test)), assertion.no)] * (verdict is not True)
            return [sketch.replacing(goal, (side, bindings)) for side in yes + no]
        assert isinstance(assertion, PointsTo)
        options = [at for at in given if at not in sketch.cells]
        if may_extend:
            options.append(
                Address(1 + max([*self.roots, *given, *sketch.cells, Address(0)]).number)
            )
        return [
            sketch.replacing(
                goal,
                (Pure(Op.EQ(assertion.address, Const(at))), bindings),
                (PointsTo(Const(at), assertion.value), bindings),
            )
            for at in options
        ]


def _urgency(assertion: Assertion, is_matching: bool) -> int:
    """A new cell is given its address last, in case a fact makes it one of the roots."""
    if isinstance(assertion, PointsTo):
        return 0 if is_matching else 3
    return 1 if isinstance(assertion, Branch) else 2
