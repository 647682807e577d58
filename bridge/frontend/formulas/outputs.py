"""Two orders of calls are compared by what they leave and return, which CPython does by `==`."""

from collections.abc import Iterator

from bridge.algebra import folding, lattice
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import numbers
from bridge.ir import types
from bridge.ir.terms import Op, Term
from bridge.ir.types import Sort, Type


class Written:
    """The types that each field and result is given, over all the methods of a model."""

    def __init__(self) -> None:
        self._types: dict[str, list[Type]] = {}

    def note(
        self, m: Machine, place: str, term: Term, kind_of: Type, declared: Type | None = None
    ) -> None:
        """Refuse a place that can hold True after one order and 1 after the other."""
        seen = self._types.setdefault(place, [declared] if declared else [])
        for new in _ambiguous(term, kind_of):
            if declared and not lattice.within(lattice.signed(new), lattice.signed(declared)):
                continue  # The obligation that the method keeps the types is refuted.
            seen += [new] * (new not in seen)
            if any(numbers.confusable(new, old) for old in seen):
                message = f"{place} can be a boolean or an integer, and True is the same as 1"
                raise m.error(message, "use one of the two types, and None for a missing value")


def _ambiguous(term: Term, kind_of: Type) -> Iterator[Type]:
    """The types of a term's branches, without the constants that equal no boolean."""
    if term.op is Op.ITE and not term.sort.is_collection:
        for branch in term.args[1:]:
            yield from _ambiguous(branch, kind_of)
    elif term.sort in (Sort.INT, Sort.BOOL):
        if folding.integer(term) in (None, 0, 1):
            yield types.INT if term.sort is Sort.INT else types.BOOL
    else:
        yield kind_of
