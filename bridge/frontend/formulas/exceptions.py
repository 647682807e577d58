"""`raise`, `assert` and `try`. Outside a `try`, it does not matter which exception is raised."""

from __future__ import annotations

import ast
from collections.abc import Callable, Sequence
from inspect import signature
from types import FunctionType
from typing import TYPE_CHECKING, TypeVar

from bridge.frontend.python.machine import Failure
from bridge.frontend.python.messages import show
from bridge.frontend.values.symbolic import NOTHING, Row, Static, Value, describe

if TYPE_CHECKING:
    from bridge.frontend.formulas.executor import Executor
    from bridge.frontend.python.expressions import Evaluator

Ending = TypeVar("Ending")
_JUMPS = (ast.Return, ast.Break, ast.Continue)


def _is_exception(python: object) -> bool:
    return isinstance(python, type) and issubclass(python, BaseException)


def class_raised(m: Evaluator, node: ast.expr) -> type[BaseException] | None:
    callee = m.evaluate(node.func if isinstance(node, ast.Call) else node)
    python = callee.object if isinstance(callee, Static) else None
    if isinstance(python, Failure) and not isinstance(node, ast.Call):
        return python.cls
    if isinstance(python, BaseException) and not isinstance(node, ast.Call):
        return type(python)
    if not _is_exception(python):
        hint = "name the exception's class here, as in `raise ValueError(...)`"
        raise m.error(f"inside `try`, raising {describe(callee)} is not supported", hint)
    assert isinstance(python, type)
    args, keywords = (node.args, node.keywords) if isinstance(node, ast.Call) else ([], [])
    for argument in [*args, *(keyword.value for keyword in keywords)]:
        show(m, argument)
    initializer = getattr(python, "__init__")  # noqa: B009
    try:
        if isinstance(initializer, FunctionType):
            signature(initializer).bind(None, *args, **{str(k.arg): k for k in keywords})
    except TypeError as error:
        raise m.error(f"bad call of `{python.__name__}`: {error}") from None
    return python


def raised(m: Executor, node: ast.Raise) -> Failure:
    if not m.is_catching:
        return Failure()
    if node.exc is None:
        return Failure(m.handled[-1].cls if m.handled else RuntimeError)
    cls = class_raised(m, node.exc)
    if node.cause and not (isinstance(node.cause, ast.Constant) and node.cause.value is None):
        class_raised(m, node.cause)
    return Failure(cls)


def run_assert(m: Executor, node: ast.Assert) -> None:
    if not m.is_catching:
        m.demand(node.test)
        m.require(m.condition(node.test), "")
    elif not m.decide(m.condition(node.test)):
        if node.msg:
            show(m, node.msg)
        raise Failure(AssertionError)


def classes_in(m: Evaluator, value: Value) -> list[type]:
    if isinstance(value, Row):
        return [cls for item in value.items for cls in classes_in(m, item)]
    if not (isinstance(value, Static) and _is_exception(value.object)):
        raise m.error(f"`except` cannot take {describe(value)}", "name a class of exceptions")
    assert isinstance(value.object, type)
    return [value.object]


def _catches(m: Executor, handler: ast.ExceptHandler, failure: Failure) -> bool:
    with m.at(handler):
        caught = classes_in(m, m.evaluate(handler.type)) if handler.type else [BaseException]
        if failure.cls is None and not issubclass(Exception, tuple(caught)):
            hint = "catch Exception, or test for the case with `if`"
            raise m.error("the code in this `try` can raise an exception of an unknown class", hint)
        return issubclass(failure.cls or Exception, tuple(caught))


def run_try(
    m: Executor, node: ast.Try, block: Callable[[Sequence[ast.stmt]], Ending | None]
) -> Ending | None:
    if not node.finalbody:
        return _with_handlers(m, node, block)
    inner = (part for statement in node.finalbody for part in ast.walk(statement))
    if not m.is_catching and not any(isinstance(part, _JUMPS) for part in inner):
        ending = _with_handlers(m, node, block)  # What escapes is a failure, whatever follows.
        return block(node.finalbody) or ending
    try:
        with m.catching():
            ending = _with_handlers(m, node, block)
    except Failure as failure:
        with m.handling(failure):
            if instead := block(node.finalbody):
                return instead
        raise
    return block(node.finalbody) or ending


def _with_handlers(
    m: Executor, node: ast.Try, block: Callable[[Sequence[ast.stmt]], Ending | None]
) -> Ending | None:
    try:
        with m.catching():
            ending = block(node.body)
    except Failure as failure:
        handler = next((one for one in node.handlers if _catches(m, one, failure)), None)
        if handler is None:
            raise
        try:
            if handler.name:
                m.bind(m.frame, handler.name, Static(failure))
            with m.handling(failure):
                return block(handler.body)
        finally:
            m.frame.names.pop(handler.name or "", NOTHING)
    return ending or block(node.orelse)
