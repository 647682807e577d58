"""Runs models, claims and assertions symbolically, path by path."""

import ast
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from enum import Enum
from functools import partial
from itertools import count
from typing import TypeVar

from bridge.algebra import folding, lattice
from bridge.frontend import limits
from bridge.frontend.formulas import exceptions, paths
from bridge.frontend.formulas.paths import Trail, Tree
from bridge.frontend.python import aliasing, patterns, sequences
from bridge.frontend.python.calls import resolved
from bridge.frontend.python.expressions import Evaluator
from bridge.frontend.python.machine import Failure, Thunk
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.reading.syntax import spelled_with
from bridge.frontend.values import classes
from bridge.frontend.values.places import Root
from bridge.frontend.values.symbolic import (
    NOTHING,
    Collection,
    Frame,
    Held,
    Record,
    Row,
    Scalar,
    Static,
    Value,
    describe,
    is_heap_value,
    tick,
)
from bridge.ir.terms import FALSE, TRUE, Term
from bridge.ir.types import Sort
from bridge.language.locks import RETAKEN_HINT, kind_of_lock

T = TypeVar("T")


class Jump(Enum):
    BREAK = 1
    CONTINUE = 2


Exit = Value | Jump | None  # How a block ends: with `return`, with a jump, or at its end.


class NeedsFork(Exception):
    """A trial run changed something older than itself, or its results cannot be one value."""


def _may_be_lock(item: ast.withitem) -> bool:
    return isinstance(item.context_expr, ast.Name | ast.Attribute) and not item.optional_vars


class Executor(Evaluator):
    casts_early = True
    has_cells = False

    def __init__(self, sources: Sources, frame: Frame) -> None:
        super().__init__(sources, frame)
        self._trail = Trail([])
        self._trial_began = -1
        self._under_binder = False
        self._calls: list[Definition] = []
        self._held_locks: list[object] = []
        self.handled: list[Failure] = []  # What the running `except` blocks have caught.
        self.last_statement = self.node  # Of the outermost function.

    def explore(self, run: Callable[[], T], given: Term = TRUE) -> Tree[T]:
        """Every path of `run`, which may change only what it has made itself."""
        saved = self._trail, self._trial_began, self.knowledge, self.links, self.is_catching
        known, runs = self.knowledge.assuming(given), 0

        def attempt(trail: Trail) -> T | None:
            nonlocal runs
            self.check_paths(runs := runs + 1)
            self._trail, self._trial_began, self.knowledge = trail, tick(), known
            self.links, self.is_catching = saved[3], False
            try:
                return run()
            except Failure:
                return None

        try:
            return paths.explore(attempt)
        finally:
            self._trail, self._trial_began, self.knowledge, self.links, self.is_catching = saved

    def explore_purely(self, run: Callable[[], T], given: Term = TRUE) -> Tree[T]:
        try:
            return self.explore(run, given)
        except NeedsFork:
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
        if ok is FALSE or (self.is_catching and not self.decide(ok)):
            raise Failure
        if not self.is_catching:
            self._trail.guard(ok)
        self.knowledge = self.knowledge.assuming(ok)

    def check(
        self, ok: Term, cause: str, raises: type[Exception] | None, unless: Term = FALSE
    ) -> None:
        try:
            self.require(ok, cause, unless)
        except Failure:
            raise Failure(raises) from None

    @contextmanager
    def catching(self) -> Iterator[None]:
        before = self.is_catching, self.demanded
        self.is_catching, self.demanded = True, set()  # To raise is no longer to be false.
        try:
            yield
        finally:
            self.is_catching, self.demanded = before

    @contextmanager
    def handling(self, failure: Failure) -> Iterator[None]:
        self.handled.append(failure)
        try:
            yield
        finally:
            self.handled.pop()

    def changing(self, target: Root | Record | Frame) -> None:
        super().changing(target)
        if target.birth < self._trial_began:
            raise NeedsFork

    def is_new(self, root: Root) -> bool:
        return root.birth >= self._trial_began

    def unbound(self, name: str) -> Exception:
        return Failure(UnboundLocalError)

    def choose(self, test: Term, yes: Thunk, no: Thunk) -> Value:
        test = self.knowledge.simplified(test)
        if test in (TRUE, FALSE):
            return yes() if test is TRUE else no()
        return self.merged(lambda: yes() if self.decide(test) else no())

    def merged(self, run: Thunk) -> Value:
        """Run code that branches. If it has no effects, its paths join again in one value."""
        began, links = tick(), self.links

        def alone() -> Value:
            value = self.settled(run())
            if self.links is not links and any(aliasing.mutables(value)):
                raise NeedsFork  # The links of a trial run end with it.
            return value

        try:
            ok, value = self.joined(self.explore(alone), began)
            if self.is_catching and self.knowledge.simplified(ok) is not TRUE:
                raise NeedsFork  # Each path has its own exception.
        except NeedsFork:
            self.demanded = set() if self.is_catching else self.demanded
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
            return Row(tuple(map(self.settled, value.items)), cls=value.cls)
        if not isinstance(value, Scalar):
            return value
        value = self.snapshot(value)
        casts = self.casts_early and not value.type.sort.is_collection
        term = folding.cast(value.type.sort, value.term) if casts else value.term
        return Scalar(
            self.knowledge.simplified(term) if term.sort is Sort.BOOL else term, value.type
        )

    def joined(self, tree: Tree[Value], began: int) -> tuple[Term, Value | None]:
        def join(test: Term, yes: Value, no: Value) -> Value:
            if yes is no:
                return yes
            are_data = all(
                isinstance(side, Scalar | Collection | Held) or is_heap_value(side)
                for side in (yes, no)
            )
            if are_data and classes.clash(self.snapshot(yes).type, self.snapshot(no).type):
                raise NeedsFork
            if isinstance(yes, Collection) and isinstance(no, Collection) and yes.sort is no.sort:
                # An older collection may have other names, which a merged copy would lose.
                shared = min(yes.birth, no.birth) < began or bool(yes.fixed or no.fixed)
                shared &= classes.is_mutable(yes.type)
                if shared and not self._under_binder:
                    raise NeedsFork
                term = folding.choice(test, yes.term, no.term)
                fixed = "one of several collections" if shared else ""
                return Collection(term, lattice.join(yes.type, no.type), fixed)
            if not (is_heap_value(yes) and is_heap_value(no)):
                raise NeedsFork
            return self._join_data(test, yes, no)

        return paths.succeeds(tree), paths.merge(tree, lambda value: value, join)

    def _join_data(self, test: Term, yes: Value, no: Value) -> Value:
        if (
            isinstance(yes, Row)
            and isinstance(no, Row)
            and (len(yes.items), yes.cls) == (len(no.items), no.cls)
        ):
            return Row(tuple(map(partial(self._join_data, test), yes.items, no.items)), cls=yes.cls)
        one, other = self.snapshot(yes), self.snapshot(no)
        return Scalar(folding.choice(test, one.term, other.term), self.united(one.type, other.type))

    def call(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        return self.merged(lambda: self.inline(definition, arguments))

    def inline(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        if len(self._calls) >= limits.CALL_DEPTH:
            if definition in self._calls:
                hint = "models use the operations on collections; assertions recurse by @predicate"
                raise self.error(f"`{definition.name}` is recursive, which it cannot be here", hint)
            raise self.error(
                f"calls are nested past the limit of {limits.CALL_DEPTH}",
                "write some of the helpers out",
            )
        self._calls.append(definition)
        try:
            with self.at(definition.node, Frame(definition, dict(arguments))):
                ending = self._block(definition.body)
        finally:
            self._calls.pop()
        assert not isinstance(ending, Jump)
        return ending or NOTHING

    def _block(self, block: Sequence[ast.stmt]) -> Exit:
        for node in spelled_with(block, self._is_lock):
            with self.at(node):
                self.step()
                if len(self._calls) == 1:
                    self.last_statement = node
                if ending := self._statement(node):
                    return ending
        return None

    def _statement(self, node: ast.stmt) -> Exit:
        match node:
            case ast.Return(value):
                return self.evaluate(value) if value else NOTHING
            case ast.Raise():
                raise exceptions.raised(self, node)
            case ast.Assert():
                exceptions.run_assert(self, node)
            case ast.Try():
                return exceptions.run_try(self, node, self._block)
            case ast.With(items, body) if all(map(_may_be_lock, items)):
                return self._locked(node, items, body)
            case ast.If(test, yes, no):
                return self._block(yes if self.decide(self.condition(test)) else no)
            case ast.Match(subject, cases):
                return self._match(self.evaluate(subject), cases)
            case ast.For() | ast.While():
                return self._loop(node)
            case ast.Break():
                return Jump.BREAK
            case ast.Continue():
                return Jump.CONTINUE
            case _:
                self.simple_statement(node)
        return None

    def _is_lock(self, node: ast.expr) -> bool:
        return kind_of_lock(resolved(self.frame, node)) is not None

    def _locked(
        self, node: ast.With, items: Sequence[ast.withitem], body: Sequence[ast.stmt]
    ) -> Exit:
        if not items:
            return self._block(body)
        taken = self.evaluate(named := items[0].context_expr)
        lock = taken.object if isinstance(taken, Static) else None
        if kind_of_lock(lock) is None:
            self.simple_statement(node)  # It refuses.
        if kind_of_lock(lock) == "Lock" and lock in self._held_locks:
            raise self.error(f"this takes `{ast.unparse(named)}` while it is held", RETAKEN_HINT)
        self._held_locks.append(lock)
        try:
            return self._locked(node, items[1:], body)
        finally:
            self._held_locks.pop()

    def _match(self, subject: Value, cases: Sequence[ast.match_case]) -> Exit:
        for case in cases:
            test, captures = patterns.matching(self, case.pattern, subject)
            if self.decide(test):
                for name, value in captures.items():
                    self.bind(self.frame, name, value)
                if case.guard is None or self.decide(self.condition(case.guard)):
                    return self._block(case.body)
        return None

    def _loop(self, node: ast.For | ast.While) -> Exit:
        source = self.iterable(node.iter) if isinstance(node, ast.For) else NOTHING
        return self._unroll(node, source)

    def _unroll(self, node: ast.For | ast.While, source: Value) -> Exit:
        rounds = self._for(node, source) if isinstance(node, ast.For) else self._while(node)
        is_list = isinstance(source, Collection) and not source.type.python
        with self.iterating(NOTHING if is_list else source):
            for _ in rounds:
                ending = self._block(node.body)
                if ending and ending is not Jump.CONTINUE:
                    return None if ending is Jump.BREAK else ending
        return self._block(node.orelse)

    def _for(self, node: ast.For, source: Value) -> Iterator[None]:
        items = None
        for done in count():
            if items is None or isinstance(source, Collection):  # The body may change a list.
                items = sequences.known_items(self, source)
            if items is None:
                raise self.error(f"cannot loop over {describe(source)} here", _NO_LOOPS)
            self.check_count(len(items))
            if done >= len(items):
                return
            self.assign(node.target, items[done])
            yield

    def _while(self, node: ast.While) -> Iterator[None]:
        for done in count():
            test = self.condition(node.test)
            if test is FALSE:
                return
            if test is not TRUE or done == limits.ITEMS:
                raise self.error("the number of rounds of this loop is not a constant", _NO_LOOPS)
            yield


_NO_LOOPS = (
    "in a model, `for` goes over any collection, and each round of `while` pops one item of a list "
    "or moves a counter by 1; an assertion uses all, any, a comprehension or a recursive predicate"
)
