"""Translates the loops of heap code."""

from __future__ import annotations

import ast
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

from bridge.algebra import folding, lattice
from bridge.frontend import limits
from bridge.frontend.formulas.predicates import conjoined
from bridge.frontend.programs.contracts import Hints, leading_calls
from bridge.frontend.programs.emitter import Emitter, Flow
from bridge.frontend.python import sequences
from bridge.frontend.python.machine import Failure
from bridge.frontend.reading.sources import Sources
from bridge.frontend.reading.syntax import assigned_names, conjuncts, walrus_targets
from bridge.frontend.values.symbolic import (
    Frame,
    Range,
    Scalar,
    Value,
    describe,
)
from bridge.ir import terms, types
from bridge.ir.assertions import Pure
from bridge.ir.programs import (
    Assign,
    Block,
    Break,
    Continue,
    If,
    Invariant,
    Loop,
    Raise,
    Return,
    statements,
)
from bridge.ir.terms import FALSE, TRUE
from bridge.ir.types import Sort, Type
from bridge.language import assertions as language

_UNROLLED_RANGE = 16  # A longer constant range becomes a loop.

Hint = Callable[[Mapping[str, Value]], Invariant]  # It is given what some locals mean at the head.


@dataclass
class _Exits:
    """Where the jumps of the innermost loop were taken."""

    breaks: list[Flow]
    continues: list[Flow]


class LoopEmitter(Emitter):
    hints: Hints
    keeps_types = False  # Whether a local that changes its type has their union, and not any type.

    def __init__(self, sources: Sources, frame: Frame) -> None:
        super().__init__(sources, frame)
        self._exits = _Exits([], [])

    @abstractmethod
    def statements(self, block: Sequence[ast.stmt]) -> None: ...

    def assigned_in(self, node: ast.stmt) -> list[str]:
        return list(assigned_names([node]))

    def is_hinted(self, node: ast.While | ast.For) -> bool:
        return bool(leading_calls(self, node.body, language.invariant))

    def take_hint(self, node: ast.While | ast.For) -> Hint | None:
        stated = leading_calls(self, node.body, language.invariant)
        return partial(self.hints.invariant, stated) if stated else None

    def jump(self, node: ast.Break | ast.Continue) -> None:
        is_break = isinstance(node, ast.Break)
        (self._exits.breaks if is_break else self._exits.continues).append(self.flow)
        self.emit(Break(self.span) if is_break else Continue(self.span))
        raise Failure

    def while_loop(self, node: ast.While) -> None:
        self._loop(node, partial(self._while_test, node.test), {})

    def _while_test(self, test: ast.expr, leave: Callable[[], None]) -> None:
        for part in conjuncts(test):
            self.volatile = walrus_targets(test)
            self.branch(self.condition(part), lambda: None, leave)

    def unrolls(self, node: ast.For, numbers: Range) -> bool:
        return has_at_most(numbers, _UNROLLED_RANGE)

    def for_loop(self, node: ast.For) -> None:
        source = self.iterable(node.iter)
        assigned = self.assigned_in(node)
        if isinstance(source, Range) and (self.is_hinted(node) or not self.unrolls(node, source)):
            self._count(node, source, assigned)
            return
        if (items := sequences.known_items(self, source)) is None:
            hint = "heap code loops with `while`, or with `for` over a range or a literal tuple"
            raise self.error(f"cannot loop over {describe(source)}", hint)
        self._unroll(node, [self.detached(item, assigned) for item in items])

    def _count(self, node: ast.For, source: Range, assigned: Sequence[str]) -> None:
        name = node.target.id if isinstance(node.target, ast.Name) else "item"
        stop = self.number(self.detached(Scalar(source.stop, types.INT), assigned))
        counter = self.temporary(f"next {name}")
        self.emit(Assign(counter, source.start, self.span))
        now = folding.cast(Sort.INT, counter)
        low, high = (now, stop) if source.step > 0 else (stop, now)

        def advance(leave: Callable[[], None]) -> None:
            self.branch(folding.less(low, high), lambda: None, leave)
            self.assign(node.target, Scalar(counter, types.INT))
            self.emit(Assign(counter, folding.shift(now, source.step), self.span))
            self.knowledge = self.knowledge.forgetting([counter])

        def complete(stated: Invariant) -> Invariant:
            assertion = conjoined([Pure(terms.is_a(types.INT, counter)), stated.assertion])
            variant = stated.variant or folding.subtract(high, low)
            return replace(stated, assertion=assertion, variant=variant)

        self._loop(node, advance, {name: Scalar(counter, types.INT)}, complete)

    def _loop(
        self,
        node: ast.While | ast.For,
        advance: Callable[[Callable[[], None]], None],
        at_head: Mapping[str, Value],
        complete: Callable[[Invariant], Invariant] = lambda stated: stated,
    ) -> None:
        """`advance` starts a round, or calls its argument when there is none."""
        stated, hint = leading_calls(self, node.body, language.invariant), self.take_hint(node)
        assigned = self.assigned_in(node)
        self.knowledge = self.knowledge.forgetting(
            [v for n, v in self.locals.items() if n in assigned]
        )
        may_break = any(isinstance(inner, ast.Break) for inner in ast.walk(node))
        finished = self.temporary("finished") if node.orelse and may_break else None
        if finished:
            self.emit(Assign(finished, FALSE, self.span))
        outer, variables, known = self._exits, list(self.variables), dict(self.locals)
        ends: list[Flow] = []

        def leave() -> None:
            ends.append(self.flow)
            if finished:
                self.emit(Assign(finished, TRUE, self.span))
            self.emit(Break(self.span))
            raise Failure

        while True:  # Until what is assumed of the locals at the head holds after each round.
            self._exits = exits = _Exits([], [])
            with self.arm() as body:
                advance(leave)
                self.statements(node.body[len(stated) :])
            rounds = [flow for flow in (body.end, *exits.continues) if flow]
            head = _widened(self.root.names, rounds, self.keeps_types)
            if head == self.root.names:
                break
            self.root.names, self.variables, self.locals = head, list(variables), dict(known)
            ends.clear()
        self._exits = outer
        invariant = complete(hint(at_head)) if hint else None
        self.emit(Loop(tuple(body.block), invariant, self.span))
        if not finished:
            self.resume(*ends, *exits.breaks)
            self.statements(node.orelse)
            return
        with self.arm() as otherwise:
            self.resume(*ends)
            self.statements(node.orelse)
        self.emit(If(folding.cast(Sort.BOOL, finished), tuple(otherwise.block), (), self.span))
        self.resume(otherwise.end, *exits.breaks)

    def _unroll(self, node: ast.For, items: Sequence[Value]) -> None:
        outer, rounds, breaks = self._exits, [], []
        with self.arm() as otherwise:
            for item in items:
                self._exits = exits = _Exits([], [])
                with self.arm() as body:
                    self.assign(node.target, item)
                    self.statements(node.body)
                self._exits = outer
                rounds.append(tuple(body.block))
                breaks += exits.breaks
                self.resume(body.end, *exits.continues)
            self.statements(node.orelse)
        rest = tuple(otherwise.block)
        for block in reversed(rounds):
            rest = _followed_by(block, rest)
            self.check_length(len(list(islice(statements(rest), limits.STATEMENTS + 1))))
        self.block += rest
        self.resume(otherwise.end, *breaks)


def has_at_most(numbers: Range, count: int) -> bool:
    start, stop = folding.integer(numbers.start), folding.integer(numbers.stop)
    if start is None or stop is None:
        return False
    return (stop - start) // numbers.step <= count


def _jumps(block: Block) -> bool:
    return any(
        isinstance(one, Break | Continue) or (isinstance(one, If) and _jumps(one.yes + one.no))
        for one in block
    )


def _followed_by(block: Block, later_rounds: Block) -> Block:
    """A round of an unrolled loop, with the later rounds wherever it ends or continues."""
    for position, statement in enumerate(block):
        done, rest = block[:position], block[position + 1 :]
        if isinstance(statement, Break | Continue):
            return done if isinstance(statement, Break) else done + later_rounds
        if isinstance(statement, Return | Raise):
            return (*done, statement)
        if isinstance(statement, If) and _jumps((statement,)):
            yes, no = (
                _followed_by(arm + rest, later_rounds) for arm in (statement.yes, statement.no)
            )
            return (*done, replace(statement, yes=yes, no=no))
    return block + later_rounds


def _wide_enough(before: Type, found: Sequence[Type], keeps_types: bool) -> Type:
    if keeps_types:
        return (
            before
            if all(lattice.join(before, one) == before for one in found)
            else lattice.bounded(lattice.join(before, *found))
        )
    candidates = [before, lattice.signed(before), types.ANY]
    return next(one for one in candidates if all(lattice.within(t, one) for t in found))


def _widened(names: dict[str, Value], flows: Sequence[Flow], keeps_types: bool) -> dict[str, Value]:
    """What can be assumed of the locals at a loop's head, given how its rounds end."""
    head: dict[str, Value] = {}
    for name, value in names.items():
        later = [flow.names.get(name) for flow in flows]
        found = [one.type for one in later if isinstance(one, Scalar)]
        if isinstance(value, Scalar) and len(found) == len(later):
            head[name] = Scalar(value.term, _wide_enough(value.type, found, keeps_types))
        elif all(one == value for one in later):
            head[name] = value
    return head
