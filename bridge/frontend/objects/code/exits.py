"""Jumps to the end of a block, which inlining needs and the IR lacks."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import cast

from bridge.algebra import folding
from bridge.frontend.programs.emitter import Flow
from bridge.frontend.values.symbolic import Value
from bridge.ir.programs import Assign, Block, Break, If, Loop, Statement, statements
from bridge.ir.spans import Span
from bridge.ir.terms import FALSE, TRUE, Var
from bridge.ir.types import Sort


@dataclass(frozen=True, eq=False)
class Exit:
    """It stands among the statements until its block is complete."""

    label: object
    value: Value
    flow: Flow
    span: Span

    @property
    def as_statement(self) -> Statement:
        return cast(Statement, self)


def exits(block: Sequence[Statement], label: object) -> Iterator[Exit]:
    found: Iterator[object] = statements(tuple(block))
    return (one for one in found if isinstance(one, Exit) and one.label is label)


@dataclass(frozen=True)
class Lowering:
    """Rewrites a block without its exits. `leaving` gives the statements that each one runs."""

    label: object
    leaving: Callable[[Exit], Block]
    new_flag: Callable[[], Var]

    def _own(self, statement: object) -> Exit | None:
        return statement if isinstance(statement, Exit) and statement.label is self.label else None

    def _leaves(self, *block: Statement) -> bool:
        return any(exits(block, self.label))

    def block(self, block: Block) -> Block:
        for position, statement in enumerate(block):
            done, rest = block[:position], block[position + 1 :]
            if own := self._own(statement):
                return done + self.leaving(own)
            if isinstance(statement, If) and self._leaves(statement):
                yes, no = (self.block(arm + rest) for arm in (statement.yes, statement.no))
                return (*done, replace(statement, yes=yes, no=no))
            if isinstance(statement, Loop) and self._leaves(statement):
                inner = [one for one in statements(statement.body) if isinstance(one, Loop)]
                if not rest and not self._leaves(*inner):
                    return (*done, replace(statement, body=self._in_loop(statement.body, None)))
                flag, span = self.new_flag(), statement.span
                loop = replace(statement, body=self._in_loop(statement.body, flag))
                after = If(folding.cast(Sort.BOOL, flag), (), self.block(rest), span)
                return (*done, Assign(flag, FALSE, span), loop, after)
        return block

    def _in_loop(self, block: Block, flag: Var | None) -> Block:
        done: list[Statement] = []
        for statement in block:
            span = statement.span
            if own := self._own(statement):
                raised = [Assign(flag, TRUE, span)] if flag else []
                return (*done, *self.leaving(own), *raised, Break(span))
            if isinstance(statement, If):
                yes, no = (self._in_loop(arm, flag) for arm in (statement.yes, statement.no))
                done.append(replace(statement, yes=yes, no=no))
            elif isinstance(statement, Loop) and flag and self._leaves(statement):
                done.append(replace(statement, body=self._in_loop(statement.body, flag)))
                done.append(If(folding.cast(Sort.BOOL, flag), (Break(span),), (), span))
            else:
                done.append(statement)
        return tuple(done)
