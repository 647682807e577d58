"""Where a translator is, and what models, assertions and heap code each do in their own way."""

from __future__ import annotations

import ast
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from itertools import count
from types import FunctionType

from bridge.algebra.knowledge import Knowledge
from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.frontend.python.rewrites import rewrite_of
from bridge.frontend.reading.annotations import class_type
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.values.symbolic import (
    Frame,
    Scalar,
    Value,
)
from bridge.ir.spans import Span
from bridge.ir.terms import FALSE, TRUE, Term, Var
from bridge.ir.types import Sort, Type

Thunk = Callable[[], Value]
_placeholders = count(1 << 32)


class Failure(Exception):
    """The code being translated is certain to raise here."""

    def __init__(self, cls: type[BaseException] | None = None) -> None:
        self.cls = cls  # Of what it raises, if that is known.


def placeholder(sort: Sort, name: str) -> Var:
    """A bound variable. It is abstracted or renumbered before it leaves the frontend."""
    return Var(sort, next(_placeholders), name)


class Context(ABC):
    """A translator at some point of some function."""

    # Whether a value known to be an integer or a truth value is given that sort at once.
    casts_early = False
    # Whether CPython runs this code, and so could tell two copies of one value apart with `is`.
    has_identity = True
    has_cells = True
    is_catching = False  # Whether a `try` is waiting for what is raised here.

    def __init__(self, sources: Sources, frame: Frame) -> None:
        self.sources = sources
        self.frame = frame
        self.node: ast.AST = frame.definition.node
        self.knowledge = Knowledge()
        self.demanded: set[ast.expr] = set()

    @property
    def span(self) -> Span:
        return self.frame.definition.source.span(self.node)

    def error(self, message: str, hint: str = "") -> SpecError:
        if "not supported" in message:
            hint = rewrite_of(self.node, self.frame.definition.outer_names) or hint
        return SpecError(message, self.span, hint or "docs/spec.md lists the Python that specs use")

    @contextmanager
    def at(self, node: ast.AST, frame: Frame | None = None) -> Iterator[None]:
        before = self.node, self.frame
        self.node, self.frame = node, frame or self.frame
        try:
            yield
        finally:
            self.node, self.frame = before

    def demand(self, node: ast.expr) -> None:
        """Note that it makes no difference whether this test is false or raises."""
        self.demanded.add(node)
        if isinstance(node, ast.BoolOp):
            for part in node.values if isinstance(node.op, ast.And) else node.values[-1:]:
                self.demand(part)
        elif isinstance(node, ast.IfExp):
            self.demand(node.body)
            self.demand(node.orelse)

    def check_paths(self, paths: int) -> None:
        if paths > limits.PATHS:
            message = f"this has more than {limits.PATHS} paths, which is the limit"
            raise self.error(message, "split it, or replace `if` by conditional expressions")

    def check_count(self, items: int) -> None:
        if items > limits.ITEMS:
            message = f"this has more than {limits.ITEMS} items, which is the limit"
            raise self.error(message, "loops, literals and constants are written out item by item")

    @abstractmethod
    def evaluate(self, node: ast.expr) -> Value: ...

    @abstractmethod
    def iterable(self, node: ast.expr) -> Value:
        """Evaluate something that is iterated on the spot, and so may be an iterator."""

    @abstractmethod
    def drained(self, node: ast.expr) -> Value:
        """The same where it is read to its end before anything else runs, as a generator may be."""

    @abstractmethod
    def condition(self, node: ast.expr) -> Term:
        """The truth of an expression."""

    @abstractmethod
    def assign(self, target: ast.expr, value: Value) -> None: ...

    @abstractmethod
    def require(self, ok: Term, cause: str, unless: Term = FALSE) -> None:
        """Go on where `ok` holds. Elsewhere Python raises, `unless` it does something else."""

    def check(
        self, ok: Term, cause: str, raises: type[Exception] | None, unless: Term = FALSE
    ) -> None:
        """`require`, with the class of what Python raises."""
        self.require(ok, cause, unless)

    def decide(self, test: Term) -> bool:
        """Go on by one path where the test holds, and by another where it does not."""
        if (test := self.knowledge.simplified(test)) not in (TRUE, FALSE):
            raise self.error("heap code cannot keep collections inside other values", "use cells")
        return test is TRUE

    @abstractmethod
    def constant(self, python: object) -> Value: ...

    @abstractmethod
    def apply_value(self, callee: Value, args: Sequence[Value]) -> Value:
        """Call a function, a class or a lambda."""

    @abstractmethod
    def special(self, value: Value, name: str, *args: Value) -> Value | None:
        """Call a special method, if the value's class has a user's definition of it."""

    @abstractmethod
    def attribute(self, owner: Value, name: str) -> Value: ...

    @abstractmethod
    def load_cell(self, address: Scalar) -> Value: ...

    @abstractmethod
    def untyped_classes(self) -> list[Type]:
        """The user's classes that an untyped value may have."""

    def untyped_may_be_text(self) -> bool:
        """Whether an untyped value may be a string, for all that the structure declares."""
        return False

    def class_type(self, cls: object) -> Type | None:
        """The type of an enum, a NamedTuple or a dataclass."""
        return class_type(cls, self.sources, self.frame.definition.outer_names, self.span)

    @abstractmethod
    def choose(self, test: Term, yes: Thunk, no: Thunk) -> Value:
        """`yes() if test else no()`."""

    @abstractmethod
    def for_any(self, given: Term, body: Thunk) -> tuple[Term, Value | None]:
        """Evaluate without effects, under a binder: when it succeeds, and its value if ever."""

    @abstractmethod
    def call(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        """Call a user's function."""

    def call_primitive(self, function: FunctionType, node: ast.Call) -> Value:
        """Call one of the functions that `bridge` exports."""
        raise self.error(f"`{function.__name__}` cannot be used here", _PLACES[function.__name__])


_IN_HEAP_CODE = "only the methods of a Heap with a layout, and their helpers, touch cells"
_IN_ASSERTIONS = "assertions belong in a layout, a @predicate, a loop invariant or a contract"
_IN_CONTRACTS = "a contract is the first statements of a Heap's helper"
_PLACES = {
    "alloc": _IN_HEAP_CODE,
    "free": _IN_HEAP_CODE,
    "points_to": _IN_ASSERTIONS,
    "pure": _IN_ASSERTIONS,
    "exists": _IN_ASSERTIONS,
    "invariant": "invariant(...) is the first statement of a loop's body in heap code",
    "requires": _IN_CONTRACTS,
    "ensures": _IN_CONTRACTS,
    "predicate": "it is a decorator",
    "commutes": "it is a decorator",
}
