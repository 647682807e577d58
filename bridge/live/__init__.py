"""A plain class as CPython runs it: real objects, built by real calls, and read as cells."""

from bridge.live.classes import Call, History, LiveClass
from bridge.live.objects import Objects

__all__ = ["Call", "History", "LiveClass", "Objects"]
