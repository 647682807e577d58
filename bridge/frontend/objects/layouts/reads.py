"""A variable for each field that is read. The heap does not change, so it is read but once."""

from collections.abc import Iterable

from bridge.algebra import lattice
from bridge.algebra.simplify import choice, simplify
from bridge.frontend.objects.layouts.forms import Values
from bridge.frontend.objects.schema import CONTENTS, Class, Schema
from bridge.frontend.python.machine import placeholder
from bridge.ir import types
from bridge.ir.terms import Const, Op, Term, Var, free_variables, replace
from bridge.ir.types import Sort, Type
from bridge.theories import containers

TAG = "class"  # It is read like a field, and no field can have this name.
IS_SET = " is set"  # After the name of a field that can be missing, it reads whether it is there.
FIRST, REST = "__first__", "__rest__"  # A list's first item and its others, read like fields.
_SORTS = {name: sort for sort, name in CONTENTS.items()} | {FIRST: Sort.VAL, REST: Sort.LIST}
_LABELS = {
    CONTENTS[Sort.LIST]: "list({})",
    CONTENTS[Sort.SET]: "set({})",
    CONTENTS[Sort.MAP]: "dict({})",
    FIRST: "{}[0]",
    REST: "{}[1:]",
}


class Untraceable(Exception):
    """An object was reached in some other way than through fields and variables."""


class Reads:
    def __init__(self, schema: Schema) -> None:
        self.schema = schema
        self.types: dict[Term, Type] = {}
        self.places: dict[Term, tuple[Term, str]] = {}  # The address and the name of each read.
        self._variables: dict[tuple[Term, str], Var] = {}
        self.itself = self.variable("self", schema.classes[0].type)

    def variable(self, name: str, kind_of: Type, sort: Sort | None = None) -> Var:
        made = placeholder(sort or kind_of.sort, name)
        self.types[made] = kind_of
        return made

    def like(self, variable: Var, name: str = "") -> Var:
        return self.variable(name or variable.name, self.types[variable], variable.sort)

    def classes(self, address: Term) -> list[Class]:
        return self.schema.classes_in(self.types.get(address, lattice.NEVER))

    def _sort(self, name: str) -> Sort:
        """It must not depend on the class, which a later substitution may narrow."""
        if name in _SORTS:
            return _SORTS[name]
        if name.endswith(IS_SET):
            return Sort.BOOL
        owners = [owner for owner in self.schema.classes if name in owner.fields]
        sorts = {owner.fields[name].sort for owner in owners}
        sort = Sort.INT if name == TAG else sorts.pop() if len(sorts) == 1 else Sort.VAL
        return Sort.VAL if sort.is_collection else sort

    def _type(self, address: Term, name: str) -> Type:
        if name in (FIRST, REST):
            return self.types[address] if name == REST else self.types[address].args[0]
        held = [owner.fields[name] for owner in self.classes(address) if name in owner.fields]
        return types.INT if name == TAG else lattice.join(*held)

    def of(self, address: Term, name: str) -> Term:
        """Reading at what is no object fails, so it does not matter what that gives."""
        if address.op is Op.ITE:
            test, yes, no = address.args
            return choice(test, self.of(yes, name), self.of(no, name))
        if isinstance(address, Const) or address in containers.EMPTIES:
            return containers.default(self._sort(name))
        if not isinstance(address, Var) or address not in self.types:
            raise Untraceable
        if (address, name) not in self._variables:
            label = _LABELS.get(name, f"{{}}.{name}").format(address.name)
            made = self.variable(label, self._type(address, name), self._sort(name))
            self._variables[address, name], self.places[made] = made, (address, name)
        return self._variables[address, name]

    def path(self, variable: Term) -> list[Term]:
        """The addresses that lead to a read, from its own object back to a plain variable."""
        if variable not in self.places:
            return []
        address, _ = self.places[variable]
        return [address, *self.path(address)]

    def root(self, variable: Term) -> Term:
        return [variable, *self.path(variable)][-1]

    def roots(self, terms: Iterable[Term]) -> set[Term]:
        return set(map(self.root, free_variables(terms)))

    def substitute(self, term: Term, values: Values) -> Term:
        """Replace variables, also where they are the address of a read."""

        def image(variable: Term) -> Term:
            if variable in values or variable not in self.places:
                return values.get(variable, variable)
            address, name = self.places[variable]
            return self.of(image(address), name)

        return simplify(replace(term, {v: image(v) for v in free_variables([term])}))
