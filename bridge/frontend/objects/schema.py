"""What the fields of each class can hold. It grows until translation finds nothing new."""

from dataclasses import dataclass, field

from bridge.algebra import lattice
from bridge.frontend.formulas.models import Shape
from bridge.frontend.values.classes import parts
from bridge.ir import types
from bridge.ir.structures import ObjectClass
from bridge.ir.types import Type


@dataclass(eq=False)
class Class:
    python: type
    tag: int
    fields: dict[str, Type] = field(default_factory=dict)  # In the order of the object's cell.
    optional: set[str] = field(default_factory=set)  # Those that can be missing.

    @property
    def name(self) -> str:
        return self.python.__name__

    @property
    def type(self) -> Type:
        return types.object_of(self.tag)

    def described(self) -> ObjectClass:
        optional = tuple(name for name in self.fields if name in self.optional)
        return ObjectClass(self.name, self.tag, tuple(self.fields), optional)


class Schema:
    def __init__(self, shape: Shape) -> None:
        self.shape = shape  # The model. The records in its types are values, and no objects.
        self.classes: list[Class] = []
        self.version = 0  # Counts the changes.

    def of(self, python: type) -> Class:
        if not any(known.python is python for known in self.classes):
            self.classes.append(Class(python, len(self.classes) + 1))
        return next(known for known in self.classes if known.python is python)

    def is_value_class(self, python: type) -> bool:
        model = self.shape.model
        declared = [binding.type for binding in model.fields]
        for method in model.methods:
            declared += [method.returns, *(binding.type for binding in method.parameters)]
        labels = [part.python for kind_of in declared for part in parts(kind_of)]
        return any(label and label.name == python.__name__ for label in labels)

    def classes_in(self, kind_of: Type) -> list[Class]:
        options = lattice.alternatives(kind_of)
        return [known for known in self.classes if known.type in options]

    def widened(self, known: Type, new: Type) -> Type:
        """A type for both. If it is wider than the known one, that counts as a change."""
        joined = lattice.signed(lattice.bounded(lattice.join(known, lattice.signed(new))))
        if set(lattice.alternatives(joined)) == set(lattice.alternatives(known)):
            return known
        self.version += 1
        return joined

    def store(self, owner: Class, name: str, kind_of: Type) -> None:
        owner.fields[name] = self.widened(owner.fields.get(name, lattice.NEVER), kind_of)

    def may_lack(self, owner: Class, name: str) -> None:
        if name not in owner.optional:
            owner.optional.add(name)
            self.version += 1


def data_in(kind_of: Type) -> Type:
    """The type without its objects."""
    return lattice.join(*(one for one in lattice.alternatives(kind_of) if not one.is_object))


def is_opaque(kind_of: Type) -> bool:
    """Whether a value of the type can be a client's own object, of which nothing is known."""
    return any(one in (types.ANY, types.ELEM, types.CELL) for one in lattice.alternatives(kind_of))
