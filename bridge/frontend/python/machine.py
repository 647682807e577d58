"""What the meaning of Python's operations needs from whichever translator is running them."""

from __future__ import annotations

import ast
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import count
from types import FunctionType

from bridge.algebra import folding, lattice
from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.values import numbers
from bridge.frontend.values.knowledge import Knowledge
from bridge.frontend.values.symbolic import (
    Collection,
    Frame,
    Range,
    Record,
    Row,
    Scalar,
    Sorted,
    Value,
    View,
    backing,
    describe,
)
from bridge.ir import terms, types
from bridge.ir.spans import Span
from bridge.ir.terms import FALSE, TRUE, ZERO, Term, Var
from bridge.ir.types import Kind, Sort, Type
from bridge.theories import containers, tuples

Thunk = Callable[[], Value]
_placeholders = count(1 << 32)


class Failure(Exception):
    """The code being translated is certain to raise here."""


def placeholder(sort: Sort, name: str) -> Var:
    """A bound variable. It is abstracted or renumbered before it leaves the frontend."""
    return Var(sort, next(_placeholders), name)


class Machine(ABC):
    """A translator at some point of some function."""

    # Whether a value known to be an integer or a truth value is given that sort at once.
    casts_early = False
    # Whether CPython runs this code, and so could tell two copies of one value apart with `is`.
    has_identity = True

    def __init__(self, sources: Sources, frame: Frame) -> None:
        self.sources = sources
        self.frame = frame
        self.node: ast.AST = frame.definition.node
        self.knowledge = Knowledge()
        self.demanded: set[ast.expr] = set()
        self.compares_opaque_with_numbers = False
        self._iterated: tuple[Collection, ...] = ()

    @property
    def span(self) -> Span:
        return self.frame.definition.source.span(self.node)

    def error(self, message: str, hint: str = "") -> SpecError:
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

    def changing(self, target: Collection | Record | Frame) -> None:
        """Called before anything mutable changes."""
        if isinstance(target, Collection) and target.fixed:
            raise self.error(f"this changes {target.fixed}", "change a copy of it")
        if target in self._iterated:
            raise self.error(
                "this changes a collection while it is iterated", "iterate over a copy"
            )

    @contextmanager
    def iterating(self, source: Value) -> Iterator[None]:
        """Forbid changes to the collections from which the items were read in advance."""
        before = self._iterated
        self._iterated = (*before, *backing(source))
        try:
            yield
        finally:
            self._iterated = before

    def update(self, target: Collection, term: Term, *added: Type) -> None:
        """Change a collection in place, adding contents of the given types."""
        self.changing(target)
        target.term = term
        if added:
            target.type = lattice.join(target.type, Type(target.type.kind, added))
            keys = target.type.args[0]
            if target.sort is not Sort.LIST and numbers.confusable(keys, keys):
                raise self.error(numbers.MIXED_KEYS, numbers.HINT)

    def may_confuse(self, one: Type, other: Type) -> bool:
        """Whether comparing values of these types must allow for `True == 1`."""
        self.compares_opaque_with_numbers |= numbers.opaque_meets_number(one, other)
        return numbers.confusable(one, other)

    def typed(self, term: Term, kind_of: Type) -> Scalar:
        """A term that is known to have a type."""
        if term.sort is Sort.VAL:
            kind_of = types.NONE if term is terms.NONE else self.knowledge.narrowed(term, kind_of)
        else:
            by_sort = types.INT if term.sort is Sort.INT else types.BOOL
            kind_of = kind_of if kind_of.sort is term.sort else by_sort
        # A variable is left bare, so that as a key or a member it is plainly itself.
        casts = self.casts_early and not isinstance(term, Var)
        return Scalar(folding.cast(kind_of.sort, term) if casts else term, kind_of)

    def scalar(self, value: Value) -> Scalar:
        if isinstance(value, Scalar):
            return self.typed(value.term, value.type)
        if isinstance(value, Row):
            items = [self.scalar(item) for item in value.items]
            row = tuples.tuple_term(item.term for item in items)
            return Scalar(row, types.tuple_of(*(item.type for item in items)))
        hint = "heap values are integers, booleans, None, cells and tuples of these"
        raise self.error(f"expected a heap value, but this is {describe(value)}", hint)

    def data(self, value: Value) -> Scalar | Collection:
        return value if isinstance(value, Collection) else self.scalar(value)

    def has_type(self, value: Value, kind_of: Type) -> Term:
        """The plainest test that a heap value has a type."""
        value = self.scalar(value)
        if lattice.within(value.type, kind_of):
            return TRUE
        if not lattice.overlap(value.type, kind_of):
            return FALSE
        if kind_of == types.NONE:
            return folding.equal(value.term, terms.NONE)
        if lattice.within(lattice.without(value.type, types.NONE), kind_of):
            return folding.negate(folding.equal(value.term, terms.NONE))
        return terms.is_a(kind_of, value.term)

    def expect(self, value: Value, kind_of: Type, what: str, unless: Term = FALSE) -> Scalar:
        """A value as the operand of something that raises on other types."""
        value = self.scalar(value)
        if any(one.kind is Kind.ELEM for one in lattice.alternatives(value.type)):
            raise self.error(
                f"expected {what}, but an Elem can only be compared for equality",
                "declare it with a more precise type, such as int",
            )
        self.require(self.has_type(value, kind_of), f"expected {what}", unless)
        return self.typed(value.term, lattice.meet(value.type, kind_of))

    def number(self, value: Value, unless: Term = FALSE) -> Term:
        return folding.cast(Sort.INT, self.expect(value, lattice.NUMBER, "a number", unless).term)

    def is_natural(self, value: Value) -> bool:
        if not isinstance(value, Scalar):
            return False
        unsigned = lattice.within(value.type, lattice.join(types.NAT, types.BOOL))
        return unsigned or self.knowledge.bounds(folding.cast(Sort.INT, value.term))[0] >= 0

    def truth(self, value: Value) -> Term:
        match value:
            case Row(items):
                return TRUE if items else FALSE
            case (Collection() as collection) | View(_, collection) | Sorted(collection):
                return folding.less(ZERO, containers.size(collection.term))
            case Range(start, stop, step):
                return folding.less(start, stop) if step > 0 else folding.less(stop, start)
            case Scalar():
                return self._scalar_truth(self.scalar(value))
        hint = "join assertions with `*`, and wrap facts in pure(...)"
        message = f"{describe(value)} cannot be tested for truth"
        raise self.error(message, hint if describe(value) == "an assertion" else "")

    def _scalar_truth(self, value: Scalar) -> Term:
        if lattice.within(value.type, lattice.join(types.INT, types.NONE)):
            is_zero = folding.equal(folding.cast(Sort.INT, value.term), ZERO)
            return folding.both(*map(folding.negate, [self.has_type(value, types.NONE), is_zero]))
        if lattice.within(value.type, lattice.join(types.CELL, types.NONEMPTY_TUPLE, types.NONE)):
            return folding.negate(self.has_type(value, types.NONE))
        return folding.cast(Sort.BOOL, value.term)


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
