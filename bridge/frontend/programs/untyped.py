"""Where heap code, whose cells have no types, must allow for `True == 1`.

Allowing for it everywhere would tell an opaque True from an opaque 1 in the model and not on the
heap, and would add a case to every comparison that the proof search meets.
"""

from collections.abc import Iterable
from dataclasses import dataclass

from bridge.frontend.formulas.models import Shape
from bridge.frontend.values import numbers
from bridge.ir import types
from bridge.ir.assertions import PointsTo, Predicate, Pure, subassertions
from bridge.ir.terms import App, Op, Term, subterms
from bridge.ir.types import Sort, Type
from bridge.theories import tuples

# An untyped value that has been seen to be a boolean on some path.
MAYBE_BOOLEAN = types.union_of(types.ANY, types.BOOL)


@dataclass(frozen=True)
class Untyped:
    """What an untyped value is compared with as CPython would."""

    booleans: bool = True
    integers: bool = False
    untyped: bool = False
    strings: bool = False  # Whether it may be a string.

    def may_confuse(self, one: Type, other: Type) -> bool:
        loose = [side for side in (one, other) if numbers.has_opaque(side)]
        if not loose or not self.booleans:
            return False
        if any(map(numbers.has_booleans, (one, other))):
            return True
        known = numbers.has_numbers(one) or numbers.has_numbers(other)
        return (self.integers and known) or (self.untyped and len(loose) == 2)


def untyped_in(shape: Shape, layout: Iterable[Predicate]) -> Untyped:
    if shape.compares_opaque_with_numbers:
        return Untyped(booleans=False, strings=shape.mentions(types.STR))
    model = shape.model
    fields = [field.type for field in model.fields]
    declared = fields + [p.type for method in model.methods for p in method.parameters]
    has_booleans = any(map(numbers.has_booleans, fields)) or any(map(_stores_booleans, layout))
    return Untyped(
        True,
        has_booleans,
        has_booleans and not any(map(numbers.has_opaque, declared)),
        shape.mentions(types.STR),
    )


def _stores_booleans(predicate: Predicate) -> bool:
    parts = list(subassertions(predicate.body))
    facts = subterms(part.fact for part in parts if isinstance(part, Pure))
    tested = [t.parameter for t in facts if isinstance(t, App) and isinstance(t.parameter, Type)]
    stored = [part.value for part in parts if isinstance(part, PointsTo)]
    return any(map(numbers.has_booleans, tested)) or any(map(_shows_boolean, stored))


def _shows_boolean(value: Term) -> bool:
    inner = value.args if value.op is tuples.CONS else value.args[1:] if value.op is Op.ITE else ()
    return value.sort is Sort.BOOL or any(map(_shows_boolean, inner))
