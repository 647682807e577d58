"""An executor whose loops may go through collections of any size."""

import ast
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from bridge.errors import SpecError
from bridge.frontend.formulas.executor import Executor, Exit
from bridge.frontend.formulas.paths import Tree
from bridge.frontend.loops import statements, whiles
from bridge.frontend.loops.journals import Journal, Owner
from bridge.frontend.python import calls, sequences
from bridge.frontend.values.places import Root
from bridge.frontend.values.symbolic import NOTHING, Static, Value
from bridge.ir.terms import Term

T = TypeVar("T")


class LoopExecutor(Executor):
    _journal: Journal | None = None

    def rehearse(self, run: Callable[[Journal], T], given: Term) -> Tree[T]:
        """Every path of `run`, which may change anything: the changes are undone after each."""

        def attempt() -> T:
            outer, journal = self._journal, Journal(self._trial_began)
            self._journal = journal
            try:
                return run(journal)
            finally:
                journal.undo()
                self._journal = outer

        demanded = set(self.demanded)  # A `try` round the loop tells raising from being false.
        try:
            return self.explore(attempt, given)
        finally:
            self.demanded = demanded

    def changing(self, target: Owner) -> None:
        journal = self._journal
        is_fixed = isinstance(target, Root) and target.fixed
        if not journal or journal.began != self._trial_began or is_fixed:
            super().changing(target)
        elif target.birth < journal.began:
            journal.note(target)

    def look_up(self, name: str) -> Value:
        value = super().look_up(name)
        if isinstance(value, Static) and isinstance(value.object, SpecError):
            raise value.object  # A loop left it with a value that is not known.
        return value

    def _loop(self, node: ast.For | ast.While) -> Exit:
        if isinstance(node, ast.While):
            unrolled = partial(self._unroll, node, NOTHING)
            if whiles.is_counted(self, node):
                return unrolled()
            return whiles.run_while(self, node, self._block, unrolled)
        match node.iter:
            case ast.Call(function, [ast.Attribute() | ast.Name() | ast.Call() as inner], []) if (
                calls.resolved(self.frame, function) is list
            ):
                original = self.iterable(inner)
                if rounds := statements.in_place_of_copy(self, node, original, self._block):
                    return statements.finish(self, node, rounds, self._block)
                with self.at(node.iter):
                    source = self.apply_value(Static(list), [original])
            case _:
                source = self.iterable(node.iter)
        if sequences.known_items(self, source) is not None:
            return self._unroll(node, source)
        return statements.run_for(self, node, source, self._block)
