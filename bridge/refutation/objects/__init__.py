"""Faults of a plain class. Each is seen under CPython, and comes with a script that shows it."""

from bridge.refutation.objects.search import refute_claim, refute_constructor, refute_operation

__all__ = ["refute_claim", "refute_constructor", "refute_operation"]
