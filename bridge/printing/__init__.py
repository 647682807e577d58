"""Terms and assertions as text: guards that CPython can run, and descriptions for people."""

from bridge.ir.types import describe_type
from bridge.printing.assertions import describe_assertion, heap_condition
from bridge.printing.values import describe_value
from bridge.printing.writer import describe, python_guard

__all__ = [
    "describe",
    "describe_assertion",
    "describe_type",
    "describe_value",
    "heap_condition",
    "python_guard",
]
