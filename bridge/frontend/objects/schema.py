"""What the fields of each class can hold. It grows until translation finds nothing new."""

from dataclasses import dataclass, field
from itertools import combinations, count

from bridge.algebra import lattice
from bridge.frontend.formulas.models import Shape
from bridge.frontend.values.classes import parts
from bridge.ir import types
from bridge.ir.structures import HASH as HASH
from bridge.ir.structures import ObjectClass
from bridge.ir.types import Sort, Type

# The one field of a collection.
CONTENTS = {Sort.LIST: "[]", Sort.SET: "{}", Sort.MAP: "{:}"}


@dataclass(eq=False)
class Class:
    python: type
    tag: int
    fields: dict[str, Type] = field(default_factory=dict)  # In the order of the object's cell.
    optional: set[str] = field(default_factory=set)  # Those that can be missing.
    locks: dict[str, str] = field(default_factory=dict)  # "Lock" or "RLock". They are no fields.

    # A collection has a class for each place that makes one, until two of them meet.
    absorbed: list[int] = field(default_factory=list)

    @property
    def is_collection(self) -> bool:
        return any(name in self.fields for name in CONTENTS.values())

    @property
    def contents(self) -> Type:
        (kind_of,) = self.fields.values()
        return kind_of

    @property
    def name(self) -> str:
        return self.python.__name__

    @property
    def type(self) -> Type:
        return lattice.join(*map(types.object_of, [self.tag, *self.absorbed]))

    def described(self) -> ObjectClass:
        if self.is_collection:
            return ObjectClass(
                self.name, self.tag, ("items",), (), lattice.inhabited(self.contents)
            )
        optional = tuple(name for name in self.fields if name in self.optional)
        return ObjectClass(
            self.name, self.tag, tuple(self.fields), optional, None, tuple(self.locks)
        )


class Schema:
    def __init__(self, shape: Shape) -> None:
        self.shape = shape  # The model. The records in its types are values, and no objects.
        self.classes: list[Class] = []
        self._tags = count(1)
        self._sites: dict[object, int] = {}
        self.version = 0  # Counts the changes.

    def of(self, python: type) -> Class:
        if not any(known.python is python for known in self.classes):
            self.classes.append(Class(python, next(self._tags)))
            self.version += 1
        return next(known for known in self.classes if known.python is python)

    def hash_field(self) -> str:
        """The structure's own object has this field once anything is hashed."""
        self.store(self.classes[0], HASH, types.ANY)
        return HASH

    def is_value_class(self, python: type) -> bool:
        model = self.shape.model
        declared = [binding.type for binding in model.fields]
        for method in model.methods:
            declared += [method.returns, *(binding.type for binding in method.parameters)]
        labels = [part.python for kind_of in declared for part in parts(kind_of)]
        return any(label and label.name == python.__name__ for label in labels)

    def collection(self, site: object, python: type, kind_of: Type) -> Class:
        if (key := (site, kind_of.kind, kind_of.python)) not in self._sites:
            self._sites[key] = next(self._tags)
            self.classes.append(Class(python, self._sites[key], {CONTENTS[kind_of.sort]: kind_of}))
            self.version += 1
        (owner,) = self.classes_in(types.object_of(self._sites[key]))
        self.fill(owner, kind_of)
        return owner

    def fill(self, owner: Class, kind_of: Type) -> None:
        parts = map(self.widened, owner.contents.args, kind_of.args)
        self._set(owner, CONTENTS[kind_of.sort], owner.contents.with_args(parts))

    def classes_in(self, kind_of: Type) -> list[Class]:
        tags = {one.value for one in lattice.alternatives(kind_of) if one.is_object}
        found = [known for known in self.classes if tags & {known.tag, *known.absorbed}]
        for one, other in combinations([known for known in found if known.is_collection], 2):
            if (one.python, one.contents.python) == (other.python, other.contents.python):
                self.classes.remove(other)
                one.absorbed += [other.tag, *other.absorbed]
                self.fill(one, other.contents)
                self.version += 1
                return self.classes_in(kind_of)
        return found

    def widened(self, known: Type, new: Type) -> Type:
        """A type for both, which is the known one if that will do."""
        joined = lattice.signed(lattice.bounded(lattice.join(known, lattice.signed(new))))
        self.classes_in(joined)
        is_same = set(lattice.alternatives(joined)) == set(lattice.alternatives(known))
        return known if is_same else joined

    def store(self, owner: Class, name: str, kind_of: Type) -> None:
        self._set(owner, name, self.widened(owner.fields.get(name, lattice.NEVER), kind_of))

    def _set(self, owner: Class, name: str, kind_of: Type) -> None:
        self.version += owner.fields.get(name) != kind_of
        owner.fields[name] = kind_of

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
