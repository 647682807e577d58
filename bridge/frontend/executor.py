"""Runs models, claims and assertions symbolically, path by path."""

import ast
from collections.abc import Callable, Sequence
from enum import Enum
from functools import partial
from typing import TypeVar

from bridge.frontend import folding, lattice, limits, paths, patterns, sequences
from bridge.frontend.expressions import Evaluator
from bridge.frontend.machine import Failure, Thunk
from bridge.frontend.paths import Trail, Tree
from bridge.frontend.sources import Definition, Sources
from bridge.frontend.symbolic import (
    NOTHING,
    Collection,
    Frame,
    Record,
    Row,
    Scalar,
    Value,
    describe,
    tick,
)
from bridge.ir.terms import FALSE, TRUE, Term
from bridge.ir.types import Sort

T = TypeVar("T")


class _Jump(Enum):
    BREAK = 1
    CONTINUE = 2


_Exit = Value | _Jump | None  # How a block ends: with `return`, with a jump, or at its end.


class _NeedsFork(Exception):
    """A trial run changed something older than itself, or its results cannot be one value."""


class Executor(Evaluator):
    casts_early = True

    def __init__(self, sources: Sources, frame: Frame) -> None:
        super().__init__(sources, frame)
        self._trail = Trail([])
        self._trial_began = -1
        self._under_binder = False
        self._calls: list[Definition] = []

    def explore(self, run: Callable[[], T], given: Term = TRUE) -> Tree[T]:
        """Every path of `run`, which may change only what it has made itself."""
        saved = self._trail, self._trial_began, self.knowledge
        known, runs = self.knowledge.assuming(given), 0

        def attempt(trail: Trail) -> T | None:
            nonlocal runs
            if (runs := runs + 1) > limits.PATHS:
                message = f"this has more than {limits.PATHS} paths, which is the limit"
                raise self.error(message, "split it, or replace `if` by conditional expressions")
            self._trail, self._trial_began, self.knowledge = trail, tick(), known
            try:
                return run()
            except Failure:
                return None

        try:
            return paths.explore(attempt)
        finally:
            self._trail, self._trial_began, self.knowledge = saved

    def explore_purely(self, run: Callable[[], T], given: Term = TRUE) -> Tree[T]:
        try:
            return self.explore(run, given)
        except _NeedsFork:
            message = "this must not change anything, nor give values of different kinds"
            raise self.error(message, "move the update into a statement of its own") from None

    def decide(self, test: Term) -> bool:
        test = self.knowledge.simplified(test)
        if test in (TRUE, FALSE):
            return test is TRUE
        answer = self._trail.decide(test)
        self.knowledge = self.knowledge.assuming(test, answer)
        return answer

    def require(self, ok: Term, cause: str, unless: Term = FALSE) -> None:
        ok = self.knowledge.simplified(ok)
        if ok is TRUE:
            return
        if self.knowledge.assuming(ok, False).simplified(unless) is not FALSE:
            hint = "give the operands more precise types, such as int"
            raise self.error(f"this is not supported on values of these types ({cause})", hint)
        if ok is FALSE:
            raise Failure
        self._trail.guard(ok)
        self.knowledge = self.knowledge.assuming(ok)

    def changing(self, target: Collection | Record | Frame) -> None:
        super().changing(target)
        if target.birth < self._trial_began:
            raise _NeedsFork

    def unbound(self, name: str) -> Exception:
        return Failure()

    def choose(self, test: Term, yes: Thunk, no: Thunk) -> Value:
        test = self.knowledge.simplified(test)
        if test in (TRUE, FALSE):
            return yes() if test is TRUE else no()
        return self.merged(lambda: yes() if self.decide(test) else no())

    def merged(self, run: Thunk) -> Value:
        """Run code that branches. If it has no effects, its paths join again in one value."""
        began = tick()
        try:
            tree = self.explore(lambda: self.settled(run()))
            ok, value = self.joined(tree, began)
        except _NeedsFork:
            return run()
        self.require(ok, "")
        if value is None:
            raise Failure
        return value

    def for_any(self, given: Term, body: Thunk) -> tuple[Term, Value | None]:
        before, self._under_binder = self._under_binder, True
        try:
            tree = self.explore_purely(lambda: self.settled(body()), given)
        finally:
            self._under_binder = before
        return paths.succeeds(tree), paths.merge(tree, lambda value: value, self._join_data)

    def settled(self, value: Value) -> Value:
        """The value with all that its path knows of it."""
        if isinstance(value, Row):
            return Row(tuple(map(self.settled, value.items)))
        if not isinstance(value, Scalar):
            return value
        value = self.scalar(value)
        if value.term.sort is Sort.BOOL:
            return Scalar(self.knowledge.simplified(value.term), value.type)
        return value

    def joined(self, tree: Tree[Value], began: int) -> tuple[Term, Value | None]:
        def join(test: Term, yes: Value, no: Value) -> Value:
            if yes is no:
                return yes
            if isinstance(yes, Collection) and isinstance(no, Collection) and yes.sort is no.sort:
                # An older collection may have other names, which a merged copy would lose.
                shared = min(yes.birth, no.birth) < began or bool(yes.fixed or no.fixed)
                if shared and not self._under_binder:
                    raise _NeedsFork
                term = folding.choice(test, yes.term, no.term)
                fixed = "one of several collections" if shared else ""
                return Collection(term, lattice.join(yes.type, no.type), fixed)
            if not (_is_heap_value(yes) and _is_heap_value(no)):
                raise _NeedsFork
            return self._join_data(test, yes, no)

        return paths.succeeds(tree), paths.merge(tree, lambda value: value, join)

    def _join_data(self, test: Term, yes: Value, no: Value) -> Value:
        if isinstance(yes, Row) and isinstance(no, Row) and len(yes.items) == len(no.items):
            return Row(tuple(map(partial(self._join_data, test), yes.items, no.items)))
        one, other = self.scalar(yes), self.scalar(no)
        return Scalar(
            folding.choice(test, one.term, other.term), lattice.join(one.type, other.type)
        )

    def call(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        return self.merged(lambda: self.inline(definition, arguments))

    def inline(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        if len(self._calls) >= limits.CALL_DEPTH:
            if definition in self._calls:
                hint = "models use the operations on collections; assertions recurse by @predicate"
                raise self.error(f"`{definition.name}` is recursive, which it cannot be here", hint)
            raise self.error(f"calls are nested past the limit of {limits.CALL_DEPTH}")
        self._calls.append(definition)
        try:
            with self.at(definition.node, Frame(definition, dict(arguments))):
                ending = self._block(definition.body)
        finally:
            self._calls.pop()
        assert not isinstance(ending, _Jump)
        return ending or NOTHING

    def _block(self, block: Sequence[ast.stmt]) -> _Exit:
        for node in block:
            with self.at(node):
                if ending := self._statement(node):
                    return ending
        return None

    def _statement(self, node: ast.stmt) -> _Exit:
        match node:
            case ast.Return(value):
                return self.evaluate(value) if value else NOTHING
            case ast.Raise():
                raise Failure
            case ast.Assert(test):
                self.demand(test)
                self.require(self.condition(test), "")
            case ast.If(test, yes, no):
                return self._block(yes if self.decide(self.condition(test)) else no)
            case ast.Match(subject, cases):
                return self._match(self.evaluate(subject), cases)
            case ast.For() | ast.While():
                return self._loop(node)
            case ast.Break():
                return _Jump.BREAK
            case ast.Continue():
                return _Jump.CONTINUE
            case _:
                self.simple_statement(node)
        return None

    def _match(self, subject: Value, cases: Sequence[ast.match_case]) -> _Exit:
        for case in cases:
            test, captures = patterns.matching(self, case.pattern, subject)
            if self.decide(test):
                for name, value in captures.items():
                    self.bind(self.frame, name, value)
                if case.guard is None or self.decide(self.condition(case.guard)):
                    return self._block(case.body)
        return None

    def _loop(self, node: ast.For | ast.While) -> _Exit:
        advance = self._counter(node) if isinstance(node, ast.For) else partial(self._test, node)
        rounds = 0
        while advance(rounds):
            self.check_count(rounds := rounds + 1)
            ending = self._block(node.body)
            if ending and ending is not _Jump.CONTINUE:
                return None if ending is _Jump.BREAK else ending
        return self._block(node.orelse)

    def _counter(self, node: ast.For) -> Callable[[int], bool]:
        source = self.iterable(node.iter)

        def advance(done: int) -> bool:
            # A list is read afresh on each round, as the body may change it.
            if (items := sequences.known_items(self, source)) is None:
                raise self.error(f"cannot loop over {describe(source)} here", _NO_LOOPS)
            if done < len(items):
                self.assign(node.target, items[done])
            return done < len(items)

        return advance

    def _test(self, node: ast.While, done: int) -> bool:
        test = self.condition(node.test)
        if test not in (TRUE, FALSE) or done == limits.ITEMS:
            raise self.error("the number of rounds of this loop is not a constant", _NO_LOOPS)
        return test is TRUE


def _is_heap_value(value: Value) -> bool:
    if isinstance(value, Row):
        return all(map(_is_heap_value, value.items))
    return isinstance(value, Scalar)


_NO_LOOPS = (
    "outside heap code, loops go over a literal tuple or a constant range; "
    "use `in`, len, sum, min, max, all, any, slices or a comprehension"
)
