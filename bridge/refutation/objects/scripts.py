"""A fault as a Python script. It ends with an exception for as long as the fault is there."""

import ast
import inspect
from collections import Counter, defaultdict, deque
from collections.abc import Iterator, Sequence
from threading import RLock

from bridge.frontend.conversion import is_data
from bridge.frontend.objects import members
from bridge.interpreter import Cells, show
from bridge.interpreter.diagrams import reachable
from bridge.interpreter.values import attributes
from bridge.ir.structures import HASH, ITSELF, Relation
from bridge.ir.types import Form, Type, parts_of
from bridge.ir.values import Data, Truth, has_type
from bridge.live import Call, History, LiveClass, Objects
from bridge.live.classes import Arguments, briefly
from bridge.live.hashing import hashing
from bridge.live.objects import ROOT, fields_of, renamed
from bridge.refutation.objects.faults import Fault
from bridge.refutation.objects.imports import Imports
from bridge.results import Finding

_OPERATORS = {
    ("__len__", 0): "len({obj})",
    ("__contains__", 1): "({0} in {obj})",
    ("__getitem__", 1): "{obj}[{0}]",
}
_STATEMENTS = {
    ("__contains__", 1): "{0} in {obj}",
    ("__setitem__", 2): "{obj}[{0}] = {1}",
    ("__delitem__", 1): "del {obj}[{0}]",
}
_RELATED = {
    Relation.COMMUTE: "a_then_b is not None and a_then_b == b_then_a",
    Relation.AGREE: "a_then_b == b_then_a",
    Relation.LEFT_MOVER: "b_then_a is None or a_then_b == b_then_a",
    Relation.RIGHT_MOVER: "a_then_b is None or a_then_b == b_then_a",
}
_WATCHDOG = [
    "import faulthandler",
    "faulthandler.dump_traceback_later(2, exit=True)  # What follows never ends.",
]


def script(cls: LiveClass, fault: Fault) -> str | None:
    """Each is run before it is given. Operators read best, but `in` and `==` can hide a fault."""
    writers = (_Writer(cls, fault.history, is_exact) for is_exact in (False, True))
    scripts = (_checked(cls, fault.history, one, one.of_fault(fault)) for one in writers)
    return next(filter(None, scripts), None)


def script_of_orders(
    cls: LiveClass, history: History, calls: Sequence[Call], relation: Relation
) -> str | None:
    """Makes two calls in both orders, and asserts that the outcomes are related."""
    writer = _Writer(cls, history, is_exact=False)
    return _checked(cls, history, writer, writer.of_orders(calls, relation))


def _checked(cls: LiveClass, history: History, writer: "_Writer", body: list[str]) -> str | None:
    code = "\n".join(line for line in body if line not in _WATCHDOG)
    writer.import_value_classes(code)
    if (hashes := _hashes_if_it_fails(cls, history, code, writer.imports)) is None:
        return None
    return "\n".join([*writer.imports.lines(), "", *_fixing(hashes), *body]).strip() + "\n"


def _hashes_if_it_fails(
    cls: LiveClass, history: History, code: str, imports: Imports
) -> dict[object, int] | None:
    """Each value that the class hashed on the way, with the answer that it got."""
    objects, asked = Objects(cls.loaded, cls.hashes), dict[object, int]()
    if history.cells is not None:
        objects.build(history.cells)

    def answer(value: object) -> int:
        return asked.setdefault(value, objects.hash(value))

    with hashing(answer):
        ran = briefly(lambda: exec(code, dict(imports.objects)))
    return asked if ran.error or not ran.has_ended else None


def _fixing(hashes: dict[object, int]) -> list[str]:
    """CPython's own will do for integers. Those of strings change from one run to the next."""
    if all(isinstance(key, int) and hash(key) == answer for key, answer in hashes.items()):
        return []
    is_plain = all(isinstance(key, int | str) for key in hashes)
    table = {key if is_plain else repr(key): answer for key, answer in hashes.items()}
    return [
        "import builtins",
        f"builtins.hash = lambda key: {table!r}.get({'key' if is_plain else 'repr(key)'}, 0)"
        "  # A class must work with any hash.",
    ]


def construction(cls: LiveClass, name: str, args: Sequence[Data]) -> str:
    typed = zip(args, cls.constructor.parameters, strict=True)
    return f"{name}({_listed(cls.constructor_arguments([show(v, p.type) for v, p in typed]))})"


def _listed(arguments: Arguments) -> str:
    positional, keywords = arguments
    return ", ".join([*positional, *(f"{name}={text}" for name, text in keywords.items())])


class _Name(str):
    """Stands in data for an object, and is shown as its variable."""

    def __repr__(self) -> str:
        return str(self)


class _Writer:
    def __init__(self, cls: LiveClass, history: History, is_exact: bool) -> None:
        self.imports = Imports(cls.loaded)
        self._cls = cls
        self._history = history
        self._is_exact = is_exact
        self._class = self.imports.name(cls.loaded.cls)
        self._obj = self.imports.fresh(_parameter_of(cls))

    def of_fault(self, fault: Fault) -> list[str]:
        *lines, last = self._steps()
        return [*lines, *self._ending(fault, last)]

    def of_orders(self, calls: Sequence[Call], relation: Relation) -> list[str]:
        state = f"{self.imports.name(self._cls.loaded.abstraction)}({self._obj})"
        a, b = (
            f"{name} = {self._expression(call)}" for name, call in zip("ab", calls, strict=True)
        )
        return [
            "def outcome(a_first):",
            *(f"    {line}" for line in self._steps()),
            "    try:",
            "        if a_first:",
            *(f"            {line}" for line in (a, b)),
            "        else:",
            *(f"            {line}" for line in (b, a)),
            "    except Exception:",
            "        return None",
            f"    return {', '.join(map(self._comparable, 'ab', calls))}, {state}",
            "",
            "a_then_b, b_then_a = outcome(True), outcome(False)",
            f"assert {_RELATED[relation]}, (a_then_b, b_then_a)",
        ]

    def _steps(self) -> list[str]:
        history = self._history
        if history.cells is not None:
            lines = list(self._by_hand(history.cells))
        else:
            lines = [f"{self._obj} = {construction(self._cls, self._class, history.args)}"]
        return [*lines, *map(self._statement, history.calls)]

    def _comparable(self, result: str, call: Call) -> str:
        """Each order has an object of its own, so a result that is the object cannot be kept."""
        returns_self = any(one.value == ITSELF for one in parts_of(call.method.returns))
        return f"{result} is {self._obj} or {result}" if returns_self else result

    def _by_hand(self, cells: Cells) -> Iterator[str]:
        """No constructor runs, so each field holds just what it is given."""
        names, counts = {ROOT: _Name(self._obj)}, Counter[str]()
        classes = list(zip(self._cls.code.classes, self._cls.loaded.object_classes, strict=True))
        live = reachable(cells, [ROOT])
        collections, guarded = [], []
        for at in live:
            python, one = next(c[::-1] for c in classes if attributes(c[0], cells[at]) is not None)
            counts[word := python.__name__.lower().strip("_")] += at != ROOT
            names.setdefault(at, _Name(self.imports.fresh(f"{word}{counts[word]}")))
            if members.is_frozen(python):
                guarded.append(at)
            if one.contents:
                collections.append(at)
            else:
                yield f"{names[at]} = object.__new__({self.imports.name(python)})"
            for lock in one.locks:
                yield f"{names[at]}.{lock} = {self.imports.name(RLock)}()"
        for at in dict.fromkeys([*collections[::-1], *live]):  # Inner collections come first.
            for field, kind_of, value in fields_of(self._cls.loaded, cells[at]):
                text = show(renamed(value, names.__getitem__), kind_of)  # type: ignore[arg-type]
                if kind_of.form is Form.DEQUE and text.startswith("["):
                    text = f"deque({text})"  # With names in it, it no longer has its type.
                if at in collections:
                    yield f"{names[at]} = {text}"
                elif field != HASH and at in guarded:
                    yield f"object.__setattr__({names[at]}, {field!r}, {text})"
                elif field != HASH:
                    yield f"{names[at]}.{field} = {text}"

    def _ending(self, fault: Fault, last: str) -> list[str]:
        """The last step, with what makes its fault show."""
        match fault.kind:
            case Finding.NEVER_ENDS:
                return [*_WATCHDOG, last]
            case Finding.UNEXPECTED_FAILURE:
                return [f"{last}  # Raises {type(fault.called.error).__name__}."]
            case Finding.MISSING_FAILURE:
                complaint = "raise AssertionError('the model fails here, so the call should too')"
                return ["try:", f"    {last}", "except Exception:", "    pass", "else:",
                        f"    {complaint}"]  # fmt: skip
            case Finding.WRONG_RESULT if fault.expected:
                call = fault.history.calls[-1]
                test = self._equals("result", fault.expected.result, call.method.returns)
                return [f"result = {self._expression(call)}", f"assert {test}, repr(result)"]
        assert fault.read is not None
        return [last, *([] if fault.read.has_ended else _WATCHDOG), *self._about_the_state(fault)]

    def _about_the_state(self, fault: Fault) -> list[str]:
        fields = self._cls.model.fields
        assert fault.read is not None
        read, name = fault.read.value, self.imports.fresh("state")
        call = f"{self.imports.name(self._cls.loaded.abstraction)}({self._obj})"
        raises = f"  # Raises {type(fault.read.error).__name__}." if fault.read.error else ""
        if fault.expected:
            tests = [
                self._equals(f"{name}.{field.name}", wanted, field.type)
                for i, (field, wanted) in enumerate(zip(fields, fault.expected.state, strict=True))
                if read is None or read[i] != wanted
            ]
        else:
            tests = [
                f"{name}.{field.name} != {show(held)}" if is_data(held) else "False"
                for field, held in zip(fields, read or (), strict=False)
                if not has_type(field.type, held)
            ] or ([f"{name}.invariant()"] if read is not None else [])
        return [f"{name} = {call}{raises}", *(f"assert {test}, {name}" for test in tests)]

    def _equals(self, actual: str, wanted: Data, kind_of: Type) -> str:
        if wanted == ITSELF:
            return f"{actual} is {self._obj}"
        text = show(wanted, kind_of)
        if wanted is None or isinstance(wanted, Truth):
            return f"{actual} is {text}"
        return f"repr({actual}) == repr({text})" if self._is_exact else f"{actual} == {text}"

    def _statement(self, call: Call) -> str:
        return self._spelled(call, _OPERATORS | _STATEMENTS)

    def _expression(self, call: Call) -> str:
        return self._spelled(call, _OPERATORS)

    def _spelled(self, call: Call, forms: dict[tuple[str, int], str]) -> str:
        method, typed = call.method, zip(call.args, call.method.parameters, strict=True)
        texts = [show(value, parameter.type) for value, parameter in typed]
        if not self._is_exact and (form := forms.get((method.name, len(texts)))):
            return form.format(*texts, obj=self._obj)
        member = f"{self._obj}.{method.name}"
        if self._cls.is_property(method):
            return member
        return f"{member}({_listed(self._cls.arguments(method, texts))})"

    def import_value_classes(self, code: str) -> None:
        """Values are written with the names of their classes."""
        used = {node.id for node in ast.walk(ast.parse(code)) if isinstance(node, ast.Name)}
        for cls in (*self._cls.loaded.classes.labels, deque, Counter, defaultdict):
            if cls.__name__ in used:
                self.imports.name(cls)


def _parameter_of(cls: LiveClass) -> str:
    """The script calls the object what the abstraction function calls it."""
    function = cls.loaded.abstraction
    return next(iter(inspect.signature(function).parameters)) if function else "obj"
