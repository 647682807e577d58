"""The theorems compare states field by field, so a model's own `==` must do just that."""

from types import FunctionType

from bridge.algebra import folding
from bridge.errors import SpecError
from bridge.frontend.formulas.models import READ_ONLY, Shape, truth_of
from bridge.frontend.reading import members
from bridge.frontend.reading.classes import Declared
from bridge.frontend.reading.sources import Sources
from bridge.ir.goals import variables
from bridge.ir.terms import TRUE, Op, Term


def check(sources: Sources, declared: Declared, shape: Shape) -> None:
    for name, member in members.own_equalities(declared):
        if not (isinstance(member, FunctionType) and _is_fieldwise(sources, shape, name, member)):
            message = f"`{name}` does not plainly compare every field, as the proofs do"
            hint = "remove it, and choose fields that are equal when states are: a set, or counts"
            raise SpecError(message, declared.span_of(name), hint)


def _is_fieldwise(sources: Sources, shape: Shape, name: str, function: FunctionType) -> bool:
    fields = shape.model.fields
    mine, theirs = variables(0, fields, "s."), variables(len(fields), fields, "other.")
    states = [shape.state(iter(side), READ_ONLY) for side in (mine, theirs)]
    try:
        definition = sources.definition(function)
        if len(definition.parameters) != 2:
            return False
        found = truth_of(sources, shape, definition, states)
    except SpecError:
        return False
    expected = {frozenset(pair) for pair in zip(mine, theirs, strict=True)}
    return _equated(found, name == "__eq__") == expected


def _equated(test: Term, outcome: bool) -> set[frozenset[Term]]:
    """The pairs whose equality gives the test that outcome. Any other demand stands alone."""
    if test.op is Op.NOT:
        return _equated(test.args[0], not outcome)
    if test.op is (Op.AND if outcome else Op.OR):
        return {pair for part in test.args for pair in _equated(part, outcome)}
    if test is (TRUE if outcome else folding.negate(TRUE)):
        return set()
    return {frozenset(test.args if test.op is Op.EQ and outcome else [test])}
