"""What the meaning of Python's operations needs from whichever translator is running them."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from bridge.algebra import folding, lattice
from bridge.frontend.python import aliasing
from bridge.frontend.python.context import Context, Failure, Thunk, placeholder
from bridge.frontend.reading.sources import Sources
from bridge.frontend.values import classes, numbers, places
from bridge.frontend.values.places import Moves, Place, Root, Step
from bridge.frontend.values.symbolic import (
    Collection,
    Frame,
    Held,
    Mutable,
    Range,
    Record,
    Row,
    Scalar,
    Sorted,
    Stream,
    Value,
    View,
    backing,
    describe,
    is_marker,
)
from bridge.ir import terms, types
from bridge.ir.terms import FALSE, TRUE, ZERO, Const, Term, Var
from bridge.ir.types import Form, Kind, Sort, Type
from bridge.theories import containers, records, strings, tuples

__all__ = ["Failure", "Machine", "Thunk", "placeholder"]

_INT_OR_NONE = lattice.join(types.INT, types.NONE)
_TRUE_UNLESS_NONE = lattice.join(types.CELL, types.NONEMPTY_TUPLE, types.NONE)


class Machine(Context):
    """A translator, with what it knows of values: their types, their truth and their changes."""

    def __init__(self, sources: Sources, frame: Frame) -> None:
        super().__init__(sources, frame)
        self.compares_opaque_with_numbers = False
        self.links: tuple[aliasing.Link, ...] = ()
        self._iterated: tuple[Collection, ...] = ()

    def changing(self, target: Root | Record | Frame) -> None:
        """Called before anything mutable changes."""
        if isinstance(target, Root) and target.fixed:
            raise self.error(f"this changes {target.fixed}", "change a copy of it")

    def changing_at(self, place: Place) -> None:
        self.changing(place.root)
        iterated = (one for source in self._iterated for one in source.place.candidates())
        for other in iterated:
            is_level = other.root is place.root and len(other.steps) == len(place.steps)
            is_same = places.same_steps(other.steps, place.steps) if is_level else FALSE
            if self.knowledge.simplified(is_same) is not FALSE:
                message = "this changes a collection while it is iterated"
                raise self.error(message, "iterate over a copy")

    def is_new(self, root: Root) -> bool:
        """Whether the code that is being tried out made the object itself."""
        return True

    @contextmanager
    def iterating(self, source: Value) -> Iterator[None]:
        """Forbid changes to the collections from which the items were read in advance."""
        before = self._iterated
        self._iterated = (*before, *backing(source))
        try:
            yield
        finally:
            self._iterated = before

    def update(
        self, target: Collection, term: Term, *added: Type, moves: Moves | None = None
    ) -> None:
        """Change a collection in place, adding contents of the given types.

        `moves` says where its old items are afterwards, which matters if they are mutable.
        """
        kind_of = target.type
        if not classes.is_mutable(kind_of):
            raise self.error("this changes a frozenset", "build a new one, as in `s = s | {v}`")
        if added:
            kind_of = kind_of.with_args(map(self.united, kind_of.args, added))
            self.check_keys(kind_of)
        aliasing.write(self, target.place, term, kind_of, moves)

    def check_keys(self, kind_of: Type) -> None:
        keys = kind_of.args[0]
        if kind_of.kind is not Kind.LIST and (problem := numbers.unfit_keys(keys)):
            raise self.error(*problem)

    def check_classes(self, given: Type, declared: Type, holder: str) -> None:
        if found := classes.clash(given, declared, is_declared=True):
            actual, wanted = map(types.describe_type, found)
            message = f"{holder} is given {actual} where {wanted} is declared"
            raise self.error(message, "convert the value, or change the annotation")

    def united(self, *kinds: Type) -> Type:
        """One type for values that are kept in one place."""
        joined = lattice.NEVER
        for kind_of in kinds:
            found = classes.clash(kind_of, joined)
            if found and not (self.sources.is_printed and found[0].kind in (Kind.CONS, Kind.SET)):
                one, other = map(types.describe_type, found)
                message = f"this mixes {one} with {other}, which the proofs cannot tell apart"
                raise self.error(message, "convert one to the other")
            joined = lattice.join(joined, kind_of)
        return joined

    def may_confuse(self, one: Type, other: Type) -> bool:
        """Whether comparing values of these types must allow for `True == 1`."""
        self.compares_opaque_with_numbers |= numbers.opaque_meets_number(one, other)
        return numbers.confusable(one, other)

    def typed(self, term: Term, kind_of: Type) -> Scalar:
        """A term that is known to have a type."""
        if term.sort is Sort.VAL:
            kind_of = types.NONE if term is terms.NONE else self.knowledge.narrowed(term, kind_of)
        elif kind_of.sort is not term.sort:
            by_sort = types.INT if term.sort is Sort.INT else types.BOOL
            narrow = lattice.meet(kind_of, by_sort)
            kinds = {one.kind for one in lattice.alternatives(narrow)}
            kind_of = narrow if kinds and kinds <= {Kind.LITERAL, Kind.BITS} else by_sort
        # A variable is left bare, so that as a key or a member it is plainly itself.
        casts = self.casts_early and not isinstance(term, Var) and not kind_of.sort.is_collection
        return Scalar(folding.cast(kind_of.sort, term) if casts else term, kind_of)

    def snapshot(self, value: Value) -> Scalar:
        """What any data holds at this moment, as one value. It says nothing of identity."""
        if isinstance(value, Scalar | Held):
            return self.typed(value.term, value.type)
        if isinstance(value, Collection):
            return Scalar(places.boxed(value.term), value.type)
        if isinstance(value, Row):
            items = [self.snapshot(item) for item in value.items]
            row = tuples.tuple_term(item.term for item in items)
            return Scalar(row, types.tuple_of(*(item.type for item in items)).labelled(value.cls))
        if is_marker(value):
            hint = "a model can test it with `is`; `None` or an enum's member works anywhere"
            raise self.error(f"{describe(value)} cannot be used here", hint)
        raise self.error(f"expected a heap value, but this is {describe(value)}", _HEAP_VALUES)

    def scalar(self, value: Value) -> Scalar:
        """A value that nothing can change."""
        found = self.snapshot(value)
        if found.type.args and classes.holds_mutable(found.type):
            raise self.error(f"expected a heap value, but this is {describe(value)}", _HEAP_VALUES)
        return found

    def data(self, value: Value) -> Scalar | Collection:
        return value if isinstance(value, Collection) else self.snapshot(value)

    def part(self, holder: Scalar | Mutable, *steps: Step) -> Value:
        """What a value holds at the end of a path: the very object, if it is mutable."""
        term, kind_of = places.boxed(holder.term), holder.type
        for step in steps:
            term, kind_of = step.read(term), step.item_type(kind_of)
        found: Value
        if isinstance(holder, Mutable) and classes.holds_mutable(kind_of):
            found = Held.at(aliasing.here(self, holder).inside(*steps), None)
        else:
            found = self.typed(term, kind_of)
        return found if kind_of.kind is Kind.UNION else self.opened(found)

    def opened(self, value: Value) -> Value:
        """A boxed collection as a collection. In a union, each member gets its own path."""
        if not isinstance(value, Scalar | Held):
            return value
        scalar = self.snapshot(value)
        if not scalar.type.args:
            return scalar
        for one in lattice.alternatives(scalar.type):
            is_object = one.sort.is_collection or classes.holds_mutable(one)
            if is_object and self.decide(
                self.has_type(scalar, classes.outline(one) if one.kind is not Kind.CONS else one)
            ):
                return self._object(value, scalar, one)
            if is_object:
                scalar = Scalar(scalar.term, lattice.without(scalar.type, one))
        return self.typed(scalar.term, scalar.type)

    def _object(self, value: Scalar | Held, scalar: Scalar, kind_of: Type) -> Value:
        if not classes.holds_mutable(kind_of):
            return Collection(containers.unbox(kind_of.sort, scalar.term), kind_of)
        if isinstance(value, Scalar):
            value = Held(scalar.term, kind_of, "an item whose place is not followed here")
        if kind_of.kind is not Kind.CONS:
            return (Collection if kind_of.sort.is_collection else Held).at(value.place, kind_of)
        row, count = Held.at(value.place, kind_of), len(classes.item_types(kind_of))
        items = (self.part(row, Step(Kind.CONS, Const(i))) for i in range(count))
        return Row(tuple(items), cls=kind_of.python)

    def has_type(self, value: Value, kind_of: Type) -> Term:
        """The plainest test that a value has a type."""
        value = self.snapshot(value)
        if lattice.within(value.type, kind_of):
            return TRUE
        if not lattice.overlap(value.type, kind_of):
            return FALSE
        if kind_of == types.NONE:
            return folding.equal(value.term, terms.NONE)
        if lattice.within(lattice.without(value.type, types.NONE), kind_of):
            return folding.negate(folding.equal(value.term, terms.NONE))
        return terms.is_a(kind_of, value.term)

    def expect(
        self,
        value: Value,
        kind_of: Type,
        what: str,
        unless: Term = FALSE,
        raises: type[Exception] | None = TypeError,
        *,
        is_strict: bool = False,
    ) -> Scalar:
        """A value as the operand of something that raises on other types.

        Unless `is_strict`, that is known only of None, numbers, cells and tuples.
        """
        value = self.scalar(value)
        own = lattice.alternatives(value.type)
        if any(one.kind is Kind.ELEM for one in own):
            raise self.error(
                f"expected {what}, but an Elem can only be compared for equality",
                "declare it with a more precise type, such as int",
            )
        others = [
            one for one in own if one.kind is not Kind.ANY and not lattice.within(one, _PLAIN)
        ]
        if own and others == own and not is_strict and not lattice.overlap(value.type, kind_of):
            hint = _INSTEAD.get(own[0].form, "use slices, `in`, startswith or endswith on a string")
            raise self.error(f"expected {what}, but this is {describe(value)}", hint)
        if others and not is_strict:
            unless = folding.either(unless, self.has_type(value, lattice.join(*others)))
        self.check(self.has_type(value, kind_of), f"expected {what}", raises, unless)
        return self.typed(value.term, lattice.meet(value.type, kind_of))

    def not_none(self, *operands: Value) -> None:
        """Before refusing operands: on the path where an optional one is None, Python raises."""
        is_none = any(isinstance(one, Scalar) and one.type == types.NONE for one in operands)
        self.check(Const(not is_none), "an operand is None", TypeError)

    def number(self, value: Value, unless: Term = FALSE) -> Term:
        return folding.cast(Sort.INT, self.expect(value, lattice.NUMBER, "a number", unless).term)

    def is_natural(self, value: Value) -> bool:
        if not isinstance(value, Scalar):
            return False
        unsigned = lattice.within(value.type, lattice.join(types.NAT, types.BOOL))
        return unsigned or self.knowledge.is_natural(folding.cast(Sort.INT, value.term))

    def truth(self, value: Value) -> Term:
        if own := self.special(value, "__bool__"):
            return self.truth(self.expect(own, types.BOOL, "a boolean", is_strict=True))
        if own := self.special(value, "__len__"):
            self.check(folding.at_most(ZERO, self.number(own)), "a negative length", ValueError)
            return self.truth(own)
        match value:
            case Row(items):
                return TRUE if items else FALSE
            case (Collection() as collection) | View(_, collection) | Sorted(collection):
                return folding.less(ZERO, containers.size(collection.term))
            case Stream(domain):
                return domain.some()
            case Range(start, stop, step):
                return folding.less(start, stop) if step > 0 else folding.less(stop, start)
            case Scalar() | Held():
                return self._scalar_truth(self.snapshot(value))
        hint = "join assertions with `*`, and wrap facts in pure(...)"
        message = f"{describe(value)} cannot be tested for truth"
        raise self.error(message, hint if describe(value) == "an assertion" else "")

    def _scalar_truth(self, value: Scalar) -> Term:
        if lattice.within(value.type, _INT_OR_NONE):
            is_zero = folding.equal(folding.cast(Sort.INT, value.term), ZERO)
            return folding.both(*map(folding.negate, [self.has_type(value, types.NONE), is_zero]))
        if lattice.within(value.type, _TRUE_UNLESS_NONE):
            return folding.negate(self.has_type(value, types.NONE))
        present = lattice.without(value.type, types.NONE)
        is_present = folding.negate(self.has_type(value, types.NONE))
        forms = {one.form for one in lattice.alternatives(present)}
        if forms <= {Form.DATACLASS, Form.ENUM}:
            return is_present
        if lattice.within(present, types.STR):
            return folding.both(
                is_present, folding.negate(folding.equal(value.term, strings.EMPTY))
            )
        if forms == {Form.FLAG}:
            number = folding.cast(Sort.INT, records.unwrap(value.term))
            return folding.both(is_present, folding.negate(folding.equal(number, ZERO)))
        return folding.cast(Sort.BOOL, value.term)


_INSTEAD: dict[Form | None, str] = {
    Form.ENUM: "use its `.value`, or derive it from IntEnum",
    Form.FLAG: "use its `.value`, or go through the members: `for f in Flags if f in flags`",
    Form.DATACLASS: "use its fields, or make it a NamedTuple",
}
_PLAIN = lattice.join(types.NONE, lattice.NUMBER, types.CELL, lattice.TUPLE)
_HEAP_VALUES = (
    "heap values are integers, booleans, None, strings, cells, enums, and tuples or frozen "
    "records of these"
)
