"""Values of a class that equals no other: a payload under the class's tag."""

from bridge.ir.terms import Const, Op, Term
from bridge.ir.types import PythonClass, Sort
from bridge.ir.values import Tagged

WRAP = Op("WRAP", (Sort.INT, Sort.VAL), Sort.VAL, Tagged, injective=True)
# Translation opens only what it knows to be tagged.
UNWRAP = Op("UNWRAP", (Sort.VAL,), Sort.VAL, lambda v: v.payload if isinstance(v, Tagged) else None)


def wrap(cls: PythonClass, payload: Term) -> Term:
    return WRAP(Const(cls.tag), payload)


def unwrap(value: Term) -> Term:
    return value.args[1] if value.op is WRAP else UNWRAP(value)
