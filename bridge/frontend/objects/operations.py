"""Matches the methods of a plain class with the operations of its model."""

import inspect
from collections.abc import Iterator
from types import FunctionType

from bridge.algebra import lattice
from bridge.errors import SpecError
from bridge.frontend.objects import members
from bridge.frontend.objects.definitions import ClassSources
from bridge.frontend.reading.classes import Declared
from bridge.frontend.reading.sources import Definition
from bridge.ir.spans import Span
from bridge.ir.structures import Method, Model
from bridge.language.structures import SPECIAL_OPERATIONS

# Showing, making or copying an object is no operation on it, so nobody expects it to be covered.
_BYSTANDERS = ("__init__", "__post_init__", "__repr__", "__str__", "__format__")


class Operations(Declared):
    """The model of a plain class, whose container methods are operations too."""

    def methods(self) -> Iterator[Definition]:
        special = [name for name in self.members if name in SPECIAL_OPERATIONS]
        found = [*super().methods(), *map(self._method, special)]
        order = list(self.members)
        return iter(sorted(found, key=lambda definition: order.index(definition.name)))


def implementing(sources: ClassSources, cls: type, method: Method, span: Span) -> Definition:
    """The function that an operation runs. A property does for one without parameters."""
    member = members.find(cls, method.name)
    function = member.fget if type(member) is property else member
    if not isinstance(function, FunctionType):
        lacks = "lacks the method" if member is members.ABSENT else "has no plain method"
        message = f"{cls.__name__} {lacks} `{method.name}` of its model"
        raise SpecError(message, span, f"it is declared at {method.span}")
    if sources.is_standard(function):
        message = f"{cls.__name__} inherits `{method.name}` from Python's own library"
        raise SpecError(message, span, "define it in the class, or leave it out of the model")
    definition = sources.definition(function)
    if definition.is_generator:
        hint = "an iterator is no result; leave it out of the model"
        raise SpecError(f"the operation `{method.name}` is a generator", definition.span, hint)
    _check_parameters(definition, method)
    return definition


def _check_parameters(definition: Definition, method: Method) -> None:
    """Names may differ, and further parameters keep their defaults."""
    theirs = list(inspect.signature(definition.function, follow_wrapped=False).parameters.values())[
        1:
    ]
    further = theirs[len(method.parameters) :]
    if len(theirs) < len(method.parameters) or any(p.default is p.empty for p in further):
        wanted = ", ".join(["self", *(parameter.name for parameter in theirs)])
        message = f"`{method.name}` must have the same parameters in the model as in the class"
        raise SpecError(message, method.span, f"write `def {method.name}({wanted})`, with types")
    names = [parameter.name for parameter in theirs]
    for position, parameter in enumerate(method.parameters):
        if parameter.name in names and names.index(parameter.name) != position:
            message = f"`{method.name}` takes `{parameter.name}` in another place than the class's"
            raise SpecError(message, method.span, f"its parameters are: {', '.join(names)}")
    for kind_of in (*(parameter.type for parameter in method.parameters), method.returns):
        if kind_of.sort.is_collection:
            message = f"`{method.name}` takes or returns {lattice.describe(kind_of)}"
            raise SpecError(message, method.span, "leave it out of the model, or use a tuple")


def uncovered(cls: type, model: Model) -> tuple[str, ...]:
    """What clients can call that is no operation."""
    covered = [*_BYSTANDERS, *(method.name for method in model.methods)]
    return tuple(name for name in members.public_methods(cls) if name not in covered)
