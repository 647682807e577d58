"""Translates the statements of heap code."""

import ast
from collections.abc import Sequence
from functools import partial
from operator import add

from bridge.frontend.programs.loops import LoopEmitter
from bridge.frontend.programs.tail_recursion import search_as_loop
from bridge.frontend.python import patterns
from bridge.frontend.python.machine import Failure
from bridge.frontend.reading.syntax import assigned_names, conjuncts, walrus_targets
from bridge.frontend.values.symbolic import NOTHING, Value
from bridge.ir.programs import (
    Break,
    Continue,
    Contract,
    If,
    Loop,
    Procedure,
    Raise,
    Return,
    Statement,
    Unsupported,
)
from bridge.ir.terms import FALSE, TRUE, Var


class StatementEmitter(LoopEmitter):
    def finished(
        self, name: str, parameters: Sequence[Var], contract: Contract | None
    ) -> Procedure:
        self.check_paths(sum(_path_counts(self.block)))
        span = self.root.definition.span
        procedure = Procedure(name, tuple(parameters), tuple(self.block), contract, span)
        return search_as_loop(procedure, len(self.variables))

    def statements(self, block: Sequence[ast.stmt]) -> None:
        for node in block:
            with self.at(node):
                self.volatile = walrus_targets(node)
                self.statement(node)

    def statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Return(value):
                result = self.scalar(self.evaluate(value) if value else NOTHING)
                self.emit(Return(result.term, self.span))
                raise Failure
            case ast.Raise(exception):
                self.require(FALSE, ast.unparse(exception) if exception else "raise")
            case ast.Assert(test):
                for part in conjuncts(test):
                    self.require(self.condition(part), f"assert {ast.unparse(test)}")
            case ast.If(test, yes, no):
                self.branch(
                    self.condition(test),
                    partial(self.statements, yes),
                    partial(self.statements, no),
                )
            case ast.Match(subject, cases):
                assigned = list(assigned_names([node]))
                self._match(self.detached(self.evaluate(subject), assigned), cases)
            case ast.While():
                self.while_loop(node)
            case ast.For():
                self.for_loop(node)
            case ast.Break() | ast.Continue():
                self.jump(node)
            case _:
                self.simple_statement(node)

    def _match(self, subject: Value, cases: Sequence[ast.match_case]) -> None:
        if not cases:
            return
        case, rest = cases[0], partial(self._match, subject, cases[1:])
        test, captures = patterns.matching(self, case.pattern, subject)

        def matched() -> None:
            for name, value in captures.items():
                self.bind(self.root, name, value)
            self.volatile = walrus_targets(case)
            guard = self.condition(case.guard) if case.guard else TRUE
            self.branch(guard, partial(self.statements, case.body), rest)

        with self.at(case.pattern):
            self.branch(test, matched, rest)


def _path_counts(block: Sequence[Statement]) -> tuple[int, int]:
    """The paths that reach the block's end, and those that jump out. A loop counts one round."""
    going, gone = 1, 0
    for statement in block:
        through, out = 1, 0
        match statement:
            case If(_, yes, no):
                through, out = map(add, _path_counts(yes), _path_counts(no))
            case Loop(body):
                out = sum(_path_counts(body))
            case Return() | Break() | Continue():
                through, out = 0, 1
            case Raise() | Unsupported():
                through = 0
        going, gone = going * through, gone + going * out
    return going, gone
