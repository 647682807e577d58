"""An executor whose loops may go through collections of any size."""

import ast
from collections.abc import Callable
from functools import partial
from typing import TypeVar

from bridge.errors import SpecError
from bridge.frontend.formulas.executor import Executor, Exit
from bridge.frontend.formulas.paths import Tree
from bridge.frontend.loops import statements
from bridge.frontend.loops.journals import Journal, Owner
from bridge.frontend.python import sequences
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

        return self.explore(attempt, given)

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
            if statements.is_counted(self, node):
                return unrolled()
            return statements.run_while(self, node, self._block, unrolled)
        source = self.iterable(node.iter)
        if sequences.known_items(self, source) is not None:
            return self._unroll(node, source)
        return statements.run_for(self, node, source, self._block)
