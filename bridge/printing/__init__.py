"""Terms and assertions as text: guards that CPython can run, and descriptions for people."""

from bridge.ir.types import describe_type
from bridge.printing.assertions import describe_assertion, heap_condition
from bridge.printing.expressions import describe
from bridge.printing.guards import python_guard

__all__ = ["describe", "describe_assertion", "describe_type", "heap_condition", "python_guard"]
