"""Reads from an abstraction's annotations which class and which model it joins."""

from functools import partial
from typing import get_origin

from bridge.errors import SpecError
from bridge.frontend.objects import members
from bridge.frontend.objects.definitions import ClassSources
from bridge.frontend.reading.annotations import annotation_of
from bridge.frontend.reading.sources import Sources
from bridge.language.abstractions import StatedAbstraction
from bridge.language.structures import Declaration, Model


def sides(stated: StatedAbstraction, sources: Sources) -> tuple[type, type[Model]]:
    """The class and the model, which the function's annotations name."""
    definition = ClassSources(sources).definition(stated.function)
    names = [*(parameter.arg for parameter in definition.parameters), "return"]
    found = [
        annotation and annotation.meaning
        for annotation in map(partial(annotation_of, definition), names)
    ]
    hint = f"write `def {definition.name}(obj: YourClass) -> YourModel`"
    if len(found) != 2 or not all(found):
        raise SpecError("an abstraction names its class and its model", definition.span, hint)
    cls, model = (get_origin(meaning) or meaning for meaning in found)
    if not (isinstance(model, type) and issubclass(model, Model)):
        raise SpecError("an abstraction returns a subclass of bridge.Model", definition.span, hint)
    if not (isinstance(cls, type) and members.is_plain(cls)) or issubclass(cls, Declaration):
        message = f"{getattr(cls, '__name__', cls)} is no plain class"
        raise SpecError(
            message, definition.span, "its bases must be Python classes that keep attributes"
        )
    return cls, model
