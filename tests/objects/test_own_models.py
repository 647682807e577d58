"""`file.py:Class` takes a typed class as its own model."""

from pathlib import Path

import pytest

from bridge.errors import SpecError
from bridge.frontend import load
from bridge.ir.types import describe_type

TYPED = Path(__file__).parent / "typed_classes.py"
LINKED = Path(__file__).parents[2] / "examples" / "plain" / "linked_spec.py"


def test_the_fields_come_from_the_constructor():
    (loaded,) = load([f"{TYPED}:Shelf"])
    model = loaded.structure.model
    assert [field.name for field in model.fields] == ["items", "limit", "_Shelf__pushes"]
    assert [method.name for method in model.methods] == ["push", "pop", "__contains__"]
    assert any("Shelf.load" in warning for warning, _ in loaded.uncovered)


def test_constants_and_typed_calls_give_fields_their_types(write_spec):
    spec = """
        import enum
        LIMIT = 3
        class State(enum.Enum):
            OPEN, SHUT = 1, 2
        class Gate:
            def __init__(self):
                self.now = State.SHUT
                self.limit = LIMIT
                self.seen = set[str]()
            def see(self, name: str): self.seen.add(name)
            @property
            def full(self): return len(self.seen) >= self.limit
    """
    (loaded,) = load([f"{write_spec(spec)}:Gate"])
    fields = {field.name: describe_type(field.type) for field in loaded.structure.model.fields}
    assert fields == {"now": "State", "limit": "int", "seen": "set[str]"}
    assert [warning for warning, _ in loaded.uncovered if "the property Gate.full" in warning]


def test_a_class_with_an_abstraction_is_verified_on_the_heap():
    (loaded,) = load([f"{LINKED}:LinkedStack"])
    assert loaded.structure.heap


@pytest.mark.parametrize(
    ("suffix", "message"),
    [(":Linked", "@abstraction"), (":Nope", "Shelf, Turnstile"), ("", "typed_classes.py:Class")],
)
def test_a_refusal_says_what_to_do(suffix, message):
    with pytest.raises(SpecError) as caught:
        load([f"{TYPED}{suffix}"])
    assert message in caught.value.hint
