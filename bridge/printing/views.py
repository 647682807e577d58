"""How a guard tells a value's type, and opens boxed and tagged values, with builtins alone."""

from typing import assert_never

from bridge.algebra import lattice
from bridge.ir import types
from bridge.ir.types import Form, Kind, PythonClass, Type, alternatives, is_opened
from bridge.printing.code import Code, Level, guarded

_BOX_TAGS = {Kind.LIST: 1, Kind.SET: 2, Kind.DICT: 3}
_CONSTRUCTORS = {Kind.LIST: "list", Kind.SET: "set", Kind.DICT: "dict"}


class NeedsFrozenView(Exception):
    """The term builds a record, or hashes or compares values that CPython would treat otherwise."""


class LiveView:
    """Values are the user's own objects."""

    def variable(self, name: Code, kind_of: Type) -> Code:
        return name

    def is_instance(self, value: Code, kind_of: Type) -> Code:
        """Whether a value is of the class of a boxed or tagged type."""
        if kind_of.form is Form.DEQUE:
            return Code(f"type({value}).__name__ in ('deque', 'list')", Level.COMPARISON)
        if kind_of.kind is Kind.TAGGED:
            if kind_of.python is None:
                raise NeedsFrozenView
            return self.has_name(value, kind_of.python)
        classes = "(set, frozenset)" if kind_of.kind is Kind.SET else _CONSTRUCTORS[kind_of.kind]
        return Code(f"isinstance({value}, {classes})")

    def has_name(self, value: Code, cls: PythonClass, holds: bool = True) -> Code:
        symbol, name = "==" if holds else "!=", cls.name.rpartition(".")[2]
        return Code(f"type({value}).__name__ {symbol} {name!r}", Level.COMPARISON)

    def content(self, value: Code, kind_of: Type) -> Code:
        """The collection in a box, or the payload under a tag."""
        cls = kind_of.python
        if kind_of.kind is not Kind.TAGGED:
            return value
        if cls is None:
            raise NeedsFrozenView
        if cls.form is Form.FLAG:
            return Code(f"{value:ATOM}.value")
        if cls.form is Form.ENUM:
            return Code(f"{list(cls.members)}.index({value:ATOM}.name) + 1", Level.SUM)
        fields = [f"{{0:ATOM}}.{name}" for name in cls.members] or ["None"]
        row = guarded(f"({', '.join(fields)}{',' * (len(fields) == 1)})", value)
        return Code(row.text)

    def has_type(self, value: Code, kind_of: Type, known: Type = types.ANY, depth: int = 0) -> Code:
        """The test of a type, on a value that has the type `known`."""

        def part(text: str, wanted: Type) -> str:
            return self.has_type(Code(text), wanted, depth=depth + 1).at(Level.AND)

        kind, parts, v = kind_of.kind, kind_of.args, f"v{depth or ''}"
        match kind:
            case Kind.UNION:
                tests = [self.has_type(value, one, known, depth) for one in alternatives(kind_of)]
                return Code(" or ".join(test.text for test in tests) or "False", Level.OR)
            case Kind.LIST | Kind.SET | Kind.DICT | Kind.TAGGED:
                alike = lattice.meet(known, kind_of.with_args([types.ANY] * len(parts)))
                own = kind_of.labelled(alike.python or kind_of.python)
                is_instance = self.is_instance(value, own)
                if lattice.within(alike, kind_of):
                    return is_instance
                inside = self.holds(self.content(value, own), kind_of, depth)
                return Code(f"{is_instance:AND} and {inside:AND}", Level.AND)
            case Kind.CONS:
                head, tail = part(f"{value:ATOM}[0]", parts[0]), part(f"{value:ATOM}[1:]", parts[1])
                checks = [f"isinstance({value}, tuple)", f"len({value}) > 0", head, tail]
                text = " and ".join(check for check in checks if check != "True")
            case Kind.TUPLE:
                text = (
                    f"isinstance({value}, tuple) and all({part(v, parts[0])} for {v} in {value:OR})"
                )
            case Kind.ANY:
                text = "True"
            case Kind.ELEM | Kind.NONE:
                text = f"{value:UNION} is {'not ' * (kind is Kind.ELEM)}None"
            case Kind.INT | Kind.BOOL:
                text = f"type({value}) is {kind.name.lower()}"
            case Kind.STR:
                text = f"isinstance({value}, str)"
            case Kind.NAT:
                text = f"type({value}) is int and {value:UNION} >= 0"
            case Kind.BITS:
                text = (
                    f"type({value}) is int and {value:UNION} | {kind_of.value} == {kind_of.value}"
                )
            case Kind.CELL:
                text = f"type({value}).__name__ == 'Cell'"
            case Kind.NIL | Kind.LITERAL:
                text = f"{value:UNION} == {() if kind is Kind.NIL else kind_of.value!r}"
            case _:
                assert_never(kind)
        is_joined = kind in (Kind.CONS, Kind.TUPLE, Kind.NAT, Kind.BITS)
        return Code(text, Level.AND if is_joined else Level.COMPARISON)

    def holds(self, content: Code, kind_of: Type, depth: int = 0) -> Code:
        """Whether an opened collection's items, or a payload, have the types that they should."""
        v, k = Code(f"v{depth or ''}"), Code(f"k{depth or ''}")
        if kind_of.kind is Kind.TAGGED:
            return self.has_type(content, kind_of.args[0], depth=depth)
        held = self.has_type(v, kind_of.args[-1], depth=depth + 1)
        if kind_of.kind is not Kind.DICT:
            return Code(f"all({held} for {v} in {content:OR})")
        key = self.has_type(k, kind_of.args[0], depth=depth + 1)
        return Code(f"all({key:AND} and {held:AND} for {k}, {v} in {content:ATOM}.items())")


class FrozenView(LiveView):
    """Each boxed or tagged value is `frozenset({(tag, content)})`, as each variable is converted.

    Such values can be built and hashed, and they are equal exactly when Coq's are. The text is
    long, so this view is for the terms that the other cannot write.
    """

    def variable(self, name: Code, kind_of: Type) -> Code:
        return (
            self._items(name, kind_of, 0)
            if kind_of.sort.is_collection
            else self._frozen(name, kind_of, 0)
        )

    def is_instance(self, value: Code, kind_of: Type) -> Code:
        return guarded(f"type({{0}}) is frozenset and {_tag(kind_of)} in dict({{0}})", value)

    def content(self, value: Code, kind_of: Type) -> Code:
        held = Code(f"dict({value})[{_tag(kind_of)}]")
        return (
            held if kind_of.kind is Kind.TAGGED else Code(f"{_CONSTRUCTORS[kind_of.kind]}({held})")
        )

    def closed(self, content: Code, kind_of: Type) -> Code:
        forms = {Kind.LIST: "tuple({0})", Kind.SET: "frozenset({0})", Kind.TAGGED: "{0}"}
        held = (forms | {Kind.DICT: "frozenset({0:ATOM}.items())"})[kind_of.kind].format(content)
        return Code(f"frozenset({{({_tag(kind_of)}, {held})}})")

    def _items(self, collection: Code, kind_of: Type, depth: int) -> Code:
        v, k = Code(f"v{depth}"), Code(f"k{depth}")
        held = self._frozen(v, kind_of.args[-1], depth + 1)
        if kind_of.kind is Kind.DICT:
            key = self._frozen(k, kind_of.args[0], depth + 1)
            return Code(f"{{{key}: {held} for {k}, {v} in {collection:ATOM}.items()}}")
        items = f"{held} for {v} in {collection:OR}"
        return Code(f"[{items}]" if kind_of.kind is Kind.LIST else f"{{{items}}}")

    def _frozen(self, value: Code, kind_of: Type, depth: int) -> Code:
        live = LiveView()
        if not any(map(is_opened, types.parts_of(kind_of))):
            return value
        if kind_of.kind is Kind.UNION:
            frozen = value
            for one in alternatives(kind_of):
                if (new := self._frozen(value, one, depth)) != value:
                    test = live.has_type(value, one, kind_of, depth)
                    frozen = Code(f"{new:OR} if {test:OR} else {frozen}", Level.CHOICE)
            return frozen
        if kind_of.kind is Kind.TAGGED:
            payload = self._frozen(live.content(value, kind_of), kind_of.args[0], depth)
            return self.closed(payload, kind_of)
        if kind_of.kind is Kind.TUPLE:
            return Code(f"tuple({self._items(value, types.list_of(kind_of.args[0]), depth)})")
        if kind_of.kind is Kind.CONS:
            head = self._frozen(Code(f"{value:ATOM}[0]"), kind_of.args[0], depth)
            tail = self._frozen(Code(f"{value:ATOM}[1:]"), kind_of.args[1], depth)
            return Code(f"({head}, *{tail:ATOM})")
        return self.closed(self._items(value, kind_of, depth), kind_of)


def _tag(kind_of: Type) -> int:
    return int(kind_of.value) if kind_of.kind is Kind.TAGGED else _BOX_TAGS[kind_of.kind]
