"""The annotations that Python lacks. Editors see plain aliases, and the frontend sees classes."""

from typing import TYPE_CHECKING, Any, TypeAlias

if TYPE_CHECKING:
    Nat: TypeAlias = int
    Elem: TypeAlias = Any
else:

    class Nat(int):
        """An integer that is not negative."""

    class Elem:
        """Any heap value but None. Models can only compare it for equality."""
