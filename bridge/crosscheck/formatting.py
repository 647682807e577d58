"""The parts of a case, as a disagreement shows them."""

from collections.abc import Mapping, Sequence

from bridge.interpreter import Ending, Run, show
from bridge.interpreter.formatting import show_call, show_state
from bridge.ir.structures import Method, Model
from bridge.ir.values import Address, Data, Value


def heap(cells: Mapping[Address, Value]) -> str:
    return ", ".join(f"{at!r} -> {show(cells[at])}" for at in sorted(cells)) or "no cells"


def effect(model: Model, outputs: Sequence[Data] | None) -> str:
    """`outputs` are a method's result and then the new state."""
    if outputs is None:
        return "fails"
    return f"returns {show(outputs[0])} and leaves {show_state(model.fields, outputs[1:])}"


def heap_effect(result: Value, cells: Mapping[Address, Value]) -> str:
    return f"returns {show(result)} and leaves {heap(cells)}"


def run(made: Run) -> str:
    if made.ending is Ending.RETURNED:
        return heap_effect(made.result, made.cells)
    return f"{'fails' if made.failed else 'has no result'}: {made.cause}"


def pair_case(
    model: Model, methods: Sequence[Method], case: Sequence[Sequence[Data]]
) -> list[tuple[str, str]]:
    calls = zip("ab", map(show_call, methods, case[1:]), strict=True)
    return [("state", show_state(model.fields, case[0])), *calls]
