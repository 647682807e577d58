"""Gathers refusals, so that a user meets them all in one run."""

from collections.abc import Iterator
from contextlib import contextmanager

from bridge.errors import SpecError


class Refusals:
    def __init__(self) -> None:
        self._found: dict[object, SpecError] = {}  # One for each place.

    def __bool__(self) -> bool:
        return bool(self._found)

    def add(self, error: SpecError) -> None:
        for one in error.each:
            self._found.setdefault(one.span or one.message, one)

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """A refusal ends the block, and is kept."""
        try:
            yield
        except SpecError as error:
            self.add(error)

    def raise_any(self) -> None:
        """In the order of their lines."""
        errors = list(self._found.values())
        files = list(dict.fromkeys(one.span.file for one in errors if one.span))
        errors.sort(
            key=lambda e: (
                (files.index(e.span.file), e.span.line, e.span.column) if e.span else (-1,)
            )
        )
        if errors:
            combined = SpecError(errors[0].message, errors[0].span, errors[0].hint)
            combined.others = tuple(errors[1:])
            raise combined
