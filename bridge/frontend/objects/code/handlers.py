"""`try`. The IR cannot catch, so a failure that has a handler becomes a jump to that handler."""

import ast
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from bridge.algebra import folding
from bridge.frontend.formulas import exceptions
from bridge.frontend.objects.code.containers import ContainerEmitter
from bridge.frontend.reading.sources import Sources
from bridge.frontend.reading.syntax import own_nodes
from bridge.frontend.values.symbolic import NOTHING, Frame, Value
from bridge.ir.terms import FALSE, TRUE, Term

# Reads, assertions and iterators raise these without saying so.
_UNTOLD = (AssertionError, AttributeError, NameError, StopIteration, TypeError)


@dataclass(frozen=True, eq=False)
class _Handler:
    classes: tuple[type, ...]
    body: Sequence[ast.stmt]


class HandlerEmitter(ContainerEmitter):
    def __init__(self, sources: Sources, frame: Frame) -> None:
        super().__init__(sources, frame)
        self._waiting: list[_Handler] = []  # In the order in which they are tried.

    def _wait_for(self, handlers: list[_Handler]) -> None:
        self._waiting, self.is_catching = handlers, bool(handlers)

    def require(self, ok: Term, cause: str, unless: Term = FALSE) -> None:
        """A handler might take an exception whose class is not known, so none may occur."""
        super().require(ok, cause, TRUE if self.is_catching else unless)

    def check(
        self, ok: Term, cause: str, raises: type[BaseException] | None, unless: Term = FALSE
    ) -> None:
        if raises is None:
            self.require(ok, cause, unless)
        elif handler := next((h for h in self._waiting if issubclass(raises, h.classes)), None):
            self.require(folding.either(ok, folding.negate(unless)), cause)
            self.branch(ok, lambda: None, partial(self.leave, handler))
        else:
            super().require(ok, cause, unless)

    def statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Try():
                self._try(node)
            case ast.Raise(ast.expr() as raised) if self.is_catching:
                self.check(FALSE, ast.unparse(raised), exceptions.class_raised(self, raised))
            case ast.Assert(test) if self.is_catching:
                self.check(self.condition(test), f"assert {ast.unparse(test)}", AssertionError)
            case _:
                super().statement(node)

    def _try(self, node: ast.Try) -> None:
        if node.finalbody:
            raise self.error("`finally` is not supported in a class", "use `with` for a lock")
        if any(isinstance(part, ast.Yield) for part in own_nodes(node.body)):
            raise self.error("`yield` is not supported inside `try`", "yield after it")
        outer, handlers = self._waiting, list(map(self._handler, node.handlers))

        def up_to(count: int) -> Value:
            """The body and the first few handlers. Each ends by leaving the whole statement."""
            if count:
                self.labelled(handlers[count - 1], partial(up_to, count - 1))
                self.statements(handlers[count - 1].body)
            else:
                self._wait_for(handlers + outer)
                try:
                    self.statements(node.body)
                finally:
                    self._wait_for(outer)
                self.statements(node.orelse)
            self.leave(handlers)
            return NOTHING

        self.labelled(handlers, partial(up_to, len(handlers)))

    def _handler(self, node: ast.ExceptHandler) -> _Handler:
        with self.at(node):
            named = self.evaluate(node.type) if node.type else None
            classes = tuple(exceptions.classes_in(self, named)) if named else (BaseException,)
            if untold := next((one for one in _UNTOLD if issubclass(one, classes)), None):
                hint = "catch KeyError, IndexError, ValueError or a class of your own"
                raise self.error(f"a class cannot catch {untold.__name__}", hint)
        return _Handler(classes, node.body)
