"""What `==`, the orders and `in` mean on objects."""

import ast
from abc import abstractmethod
from collections.abc import Callable, Hashable, Sequence
from dataclasses import fields, is_dataclass
from functools import partial
from types import FunctionType
from typing import Any

from bridge.algebra import folding, lattice
from bridge.frontend.objects import members
from bridge.frontend.objects.definitions import Evaluated
from bridge.frontend.objects.evaluator import NOT_IMPLEMENTED, ObjectEvaluator, as_generator
from bridge.frontend.objects.live import Live
from bridge.frontend.objects.schema import Class, data_in
from bridge.frontend.python import comparisons
from bridge.frontend.python.machine import Thunk
from bridge.frontend.reading.value_classes import is_generated
from bridge.frontend.values.symbolic import Scalar, Value, boolean
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, Term
from bridge.ir.types import Type

# Each comparison's method, and the one that the right operand is asked with.
_COMPARISONS: dict[type, tuple[str, str]] = {
    ast.Eq: ("__eq__", "__eq__"),
    ast.NotEq: ("__ne__", "__ne__"),
    ast.Lt: ("__lt__", "__gt__"),
    ast.Gt: ("__gt__", "__lt__"),
    ast.LtE: ("__le__", "__ge__"),
    ast.GtE: ("__ge__", "__le__"),
}


class ObjectComparisons(ObjectEvaluator):
    _compares_fields = False  # Whether the `==` of a dataclass is running.

    @abstractmethod
    def contains(self, container: Value, item: Value) -> Term:
        """`item in container`, by iterating."""

    def may_confuse(self, one: Type, other: Type) -> bool:
        """Every built-in comparison asks this, and none of them would call an `__eq__`."""
        for owner in self.objects_within(one) + self.objects_within(other):
            if members.defines(owner.python, "__eq__"):
                message = f"this compares a {owner.name}, which has its own `__eq__`"
                raise self.error(message, "compare the two objects with `==` or `is`")
        return super().may_confuse(one, other)

    def _chain(self, left: Value, ops: Sequence[ast.cmpop], rights: Sequence[ast.expr]) -> Value:
        is_search = isinstance(ops[0], ast.In | ast.NotIn)
        right = self.evaluate(rights[0])
        right = self.present(right) if is_search else right
        if isinstance(ops[0], ast.Is | ast.IsNot) and any(
            isinstance(s, Live) for s in (left, right)
        ):
            left, right = self.snapshot(left), self.snapshot(right)
        if is_search and (self.classes_of(right) or as_generator(right)):
            found = self._membership(right, left)
            test: Value = boolean(folding.negate(found) if isinstance(ops[0], ast.NotIn) else found)
        elif type(ops[0]) in _COMPARISONS and (self.classes_of(left) or self.classes_of(right)):
            test = self._compared(ops[0], left, right)
        else:
            test = boolean(
                self.knowledge.simplified(comparisons.compare(self, ops[0], left, right))
            )
        if len(ops) == 1:
            return test
        rest = partial(self._chain, right, ops[1:], rights[1:])
        return self.choose(self.truth(test), rest, lambda: test)

    def _membership(self, container: Value, item: Value) -> Term:
        if any(self.method(owner, "__contains__") for owner in self.classes_of(container)):
            return self.truth(self.call_special(container, "__contains__", item))
        return self.contains(container, item)

    def _compared(self, op: ast.cmpop, left: Value, right: Value) -> Value:
        """Ask the left operand and then the right. If neither knows, `==` is identity."""
        ours, theirs = _COMPARISONS[type(op)]
        for a in self.classes_of(left):
            for b in self.classes_of(right):
                if a is not b and issubclass(b.python, a.python) and self._comparer(b, theirs):
                    message = f"comparing a {a.name} with its subclass {b.name} is not supported"
                    raise self.error(message, "use `is`")

        def by_identity() -> Value:
            if not isinstance(op, ast.Eq | ast.NotEq):
                if not all(
                    self.has_type(s, lattice.join(types.CELL, types.NONE)) is TRUE
                    for s in (left, right)
                ):
                    raise self.error("this orders what can be an object or a plain value")
                return self.fail("these objects have no order")
            sides = [self.scalar(side) for side in (left, right)]
            data = [data_in(side.type) for side in sides]
            if super(ObjectComparisons, self).may_confuse(*data):
                raise self.error("this compares objects, booleans and integers at once")
            is_apart = any(one == lattice.NEVER for one in data) and not any(
                self.classes_of(left).count(owner) for owner in self.classes_of(right)
            )
            same = FALSE if is_apart else folding.equal(sides[0].term, sides[1].term)
            return boolean(same if isinstance(op, ast.Eq) else folding.negate(same))

        return self._asked(
            ours, left, right, partial(self._asked, theirs, right, left, by_identity)
        )

    def _comparer(self, owner: Class, name: str) -> FunctionType | None:
        found = self.method(owner, name)
        return found or (self.method(owner, "__eq__") if name == "__ne__" else None)

    def _asked(self, name: str, receiver: Value, other: Value, otherwise: Thunk) -> Value:
        def ask(target: Scalar, owners: list[Class]) -> Value:
            if (function := self._comparer(owners[0], name)) is None:
                return otherwise()
            is_negated = name == "__ne__" and not self.method(owners[0], name)

            def then(answer: Value) -> Value:
                if answer is NOT_IMPLEMENTED:
                    return otherwise()
                return boolean(folding.negate(self.truth(answer))) if is_negated else answer

            if is_generated(function):
                return self._by_fields(name, target, owners, other, then)
            definition = self.sources.definition(function)
            parameters = [parameter.arg for parameter in definition.parameters]
            if len(parameters) != 2:
                raise self.error(f"`{name}` of {owners[0].name} must take two parameters")
            return self.inlined(
                definition, dict(zip(parameters, [target, other], strict=True)), then
            )

        def kind(owner: Class) -> Hashable:
            function = self._comparer(owner, name)
            # What `dataclass` writes knows only objects of the very same class.
            is_moot = is_generated(function) and owner not in self.classes_of(other)
            return None if is_moot else function

        if not any(map(kind, self.classes_of(receiver))):
            return otherwise()
        return self.by_class(
            receiver,
            kind,
            lambda t, owners: ask(t, owners) if kind(owners[0]) else otherwise(),
            otherwise,
        )

    def _by_fields(
        self,
        name: str,
        target: Scalar,
        owners: list[Class],
        other: Value,
        then: Callable[[Value], Value],
    ) -> Value:
        """The `==` that `dataclass` writes. It would go on through the links of both objects.

        It is followed for one step, and a proof must show that no call takes another.
        """
        owner, cls = owners[0], owners[0].python
        cause = f"the dataclass {owner.name} compares the fields of all linked objects"
        author: Any = next(base for base in cls.__mro__ if "__eq__" in vars(base))
        is_equality = name in ("__eq__", "__ne__") and is_dataclass(author)
        compared = [one.name for one in fields(author) if one.compare] if is_equality else []
        are_plain = all(self._is_field(owner, f) and f not in owner.optional for f in compared)
        if self.frozen or len(owners) > 1 or not is_equality or not are_plain:
            raise self.error(cause, "use `is`, or @dataclass(eq=False)")

        def from_field(twin: Scalar, left: list[str]) -> Value:
            if not left:
                return boolean(TRUE)
            ours, theirs = (self.load(side, owners, left[0]) for side in (target, twin))
            rest = partial(from_field, twin, left[1:])
            return self.choose(self._same_item(ours, theirs), rest, lambda: boolean(FALSE))

        def run(twin: Scalar, twins: list[Class]) -> Value:
            if twins[0] is not owner:
                return then(NOT_IMPLEMENTED)
            if self._compares_fields:
                self.require(FALSE, f"{cause}; use `is`", unless=TRUE)
            is_same = folding.equal(target.term, twin.term)
            self._compares_fields = True
            try:
                answer = self.choose(
                    is_same, lambda: boolean(TRUE), partial(from_field, twin, compared)
                )
            finally:
                self._compares_fields = False
            return then(answer)

        return self.by_class(other, lambda one: one is owner, run, partial(then, NOT_IMPLEMENTED))

    def _same_item(self, one: Value, other: Value) -> Term:
        """As the items of two tuples are compared: an object is the same as itself."""
        one, other = self.opened(one), self.opened(other)
        equal = partial(self._chain, one, [ast.Eq()], [Evaluated(other, self.node)])
        if not self.classes_of(one):
            return self.truth(equal())
        for owner in self.classes_of(one):
            if (function := self._comparer(owner, "__eq__")) and not is_generated(function):
                # From Python 3.13, a dataclass asks even a field that is the very same object.
                message = f"this compares a dataclass that holds a {owner.name}, which has its own"
                raise self.error(f"{message} `__eq__`", "use `is`, or @dataclass(eq=False)")
        is_same = folding.equal(self.scalar(one).term, self.scalar(other).term)
        return self.truth(
            self.choose(is_same, lambda: boolean(TRUE), lambda: boolean(self.truth(equal())))
        )
