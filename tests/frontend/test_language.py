"""Specs are ordinary Python, which CPython runs."""

from typing import ClassVar

import pytest

from bridge import Elem, Model, alloc, free
from bridge.language.memory import Memory, MemoryFault


class Bag(Model):
    items: list[Elem] = []  # noqa: RUF012
    limit: int
    KIND: ClassVar[int] = 1


def test_a_model_has_a_constructor_equality_and_a_repr():
    bag = Bag(limit=2)
    bag.items.append(5)
    assert bag == Bag(items=[5], limit=2) != Bag(limit=2)
    assert repr(bag) == "Bag(items=[5], limit=2)"
    with pytest.raises(TypeError, match="items, limit"):
        Bag(size=2)


def test_dead_cells_raise():
    with Memory().active() as memory:
        p = alloc(1)
        p.value += 1
        assert memory.contents == {p.address: 2}
        free(p)
        assert alloc(3) is not p
        for use in (lambda: p.value, lambda: setattr(p, "value", 0), lambda: free(p)):
            with pytest.raises(MemoryFault):
                use()


def test_a_memory_can_reuse_addresses():
    class Reusing(Memory):
        def fresh_address(self):
            return 1

    with Reusing().active():
        free(p := alloc(1))
        assert alloc(2) is p
        assert p.value == 2
