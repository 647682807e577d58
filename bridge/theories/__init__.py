"""One folder for each theory: its operators, and all that the engines need to know of them."""

from bridge.theories import containers, dicts, integers, lists, sets, tuples

__all__ = ["containers", "dicts", "integers", "lists", "sets", "tuples"]
