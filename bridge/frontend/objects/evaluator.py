"""What Python's syntax means on objects: attributes, truth, comparisons and subscripts."""

import ast
from abc import abstractmethod
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from types import FunctionType

from bridge.algebra import folding, lattice
from bridge.frontend.objects import members
from bridge.frontend.objects.definitions import ClassSources, Evaluated, Generator, changed
from bridge.frontend.objects.live import Live
from bridge.frontend.objects.members import ABSENT
from bridge.frontend.objects.schema import Class, Schema, data_in, is_opaque
from bridge.frontend.python import calls, names
from bridge.frontend.python.expressions import Evaluator
from bridge.frontend.python.machine import Failure, Thunk
from bridge.frontend.reading.sources import Definition
from bridge.frontend.reading.value_classes import is_generated
from bridge.frontend.values.symbolic import (
    Bound,
    Collection,
    Frame,
    Row,
    Scalar,
    Static,
    Value,
    boolean,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, ZERO, Const, Term
from bridge.ir.types import Type

_Place = tuple[Callable[[], Value], Callable[[Value], None]]
NOT_IMPLEMENTED = Static(NotImplemented)
_DATA: tuple[object, ...] = (None, True, 0, "", (), [], {}, set())


class ObjectEvaluator(Evaluator):
    """Which class a value has is known from its type, or else tested where several can meet."""

    sources: ClassSources
    schema: Schema
    frozen = ""  # What the collections on the heap are, if this code must not change them.

    @abstractmethod
    def load(self, target: Scalar, owners: Sequence[Class], name: str) -> Value:
        """Read a field that the classes keep alike. The target is of one of them, or no object."""

    @abstractmethod
    def store(self, target: Scalar, owner: Class, name: str, value: Value | None) -> None:
        """Write a field, or delete it if there is no value."""

    @abstractmethod
    def is_of(self, target: Scalar, owners: Sequence[Class]) -> Term:
        """Whether an object belongs to one of the classes."""

    @abstractmethod
    def place_of(self, owner: Class, name: str) -> Hashable:
        """Equal for the classes from which a field is read in the same way."""

    @abstractmethod
    def inlined(
        self, definition: Definition, arguments: dict[str, Value], then: Callable[[Value], Value]
    ) -> Value:
        """Run a function in place. `then` is applied to what each `return` gives."""

    @abstractmethod
    def contents_of(self, target: Scalar, owner: Class) -> Term:
        """What a collection holds now."""

    def opened(self, value: Value) -> Value:
        value = super().opened(value)
        classes = self.classes_of(value)
        if not isinstance(value, Scalar) or not any(owner.is_collection for owner in classes):
            return value
        if len(classes) > 1 or data_in(value.type) not in (lattice.NEVER, types.NONE):
            hint = "give it one kind of collection, or None"
            raise self.error(f"this can be a {classes[-1].name}, or something else", hint)
        if data_in(value.type) == types.NONE:
            return value
        return Live(value, classes[0], partial(self.contents_of, value, classes[0]), self.frozen)

    def present(self, value: Value) -> Value:
        """An operand that must not be None, if it is otherwise a collection."""
        if not any(owner.is_collection for owner in self.classes_of(value)):
            return value
        return self.by_class(value, id, lambda target, _: self.opened(target), "this is None")

    def snapshot(self, value: Value) -> Scalar:
        self._check_kept(value)
        return value.target if isinstance(value, Live) else super().snapshot(value)

    def _check_kept(self, value: Value) -> None:
        if isinstance(value, Static) and isinstance(value.object, Generator):
            hint = "loop over it where it is made"
            raise self.error("an iterator cannot be kept for later", hint)

    def has_type(self, value: Value, kind_of: Type) -> Term:
        if isinstance(value, Collection):
            return Const(lattice.within(value.type, kind_of))
        return super().has_type(value, kind_of)

    def classes_of(self, value: Value) -> list[Class]:
        if not (isinstance(value, Scalar) and lattice.has_objects(value.type)):
            return []
        return self.schema.classes_in(self.snapshot(value).type)

    def fail(self, cause: str) -> Value:
        self.require(FALSE, cause)
        raise Failure

    def by_class(
        self,
        value: Value,
        kind: Callable[[Class], Hashable],
        run: Callable[[Scalar, list[Class]], Value],
        otherwise: Thunk | str,
    ) -> Value:
        """Run once for each kind of class. What is no object goes to `otherwise`, or fails."""
        whole, groups = self.scalar(value), dict[Hashable, list[Class]]()
        for owner in self.classes_of(whole):
            groups.setdefault(kind(owner), []).append(owner)

        def among(options: list[list[Class]]) -> Value:
            first = Scalar(whole.term, lattice.join(*(owner.type for owner in options[0])))
            if len(options) == 1:
                return run(first, options[0])
            test = self.is_of(whole, options[0])
            return self.choose(test, partial(run, first, options[0]), partial(among, options[1:]))

        is_object = self.is_object(whole)
        if not isinstance(otherwise, str):
            return self.choose(is_object, partial(among, list(groups.values())), otherwise)
        self.require(is_object, otherwise)
        return among(list(groups.values()))

    def is_object(self, value: Scalar) -> Term:
        if not self.classes_of(value):
            return FALSE
        if is_opaque(value.type):
            hint = "keep the structure's own objects and its clients' values in different fields"
            raise self.error("this can be a client's value, or an object of the structure", hint)
        return self.has_type(value, types.CELL)

    def _evaluate(self, node: ast.expr) -> Value:
        if isinstance(node, Evaluated):
            return node.known
        if isinstance(node, ast.Name) and calls.resolved(self.frame, node) is NotImplemented:
            return NOT_IMPLEMENTED
        return super()._evaluate(node)

    def apply(self, callee: Value, *args: Value) -> Value:
        return self.apply_value(callee, args)

    def _is_data(self, owner: Value, name: str) -> bool:
        """Whether the attribute is one of a built-in value's, and so no concern of this class."""
        if not isinstance(owner, Scalar):
            return True
        kind_of = self.scalar(owner).type
        if is_opaque(kind_of) and not self.classes_of(owner):
            hint = "an Elem is only stored and compared; give the parameter a type in the model"
            raise self.error(f"`.{name}` is used on a client's value", hint)
        data = lattice.without(data_in(kind_of), types.NONE)
        is_labelled = any(one.python for one in lattice.alternatives(data))
        has_it = is_labelled or (data != lattice.NEVER and any(hasattr(x, name) for x in _DATA))
        if has_it and self.classes_of(owner):
            raise self.error(f"`.{name}` is used on what can be an object or a plain value")
        return has_it

    def attribute(self, owner: Value, name: str) -> Value:
        if self._is_data(owner := self.present(owner), name):
            return super().attribute(owner, name)
        classes = self.classes_of(owner)
        kinds = {self.kind_of_member(name, one) for one in classes}
        if len(kinds) == 1 and self._is_field(classes[0], name):
            self.is_object(self.scalar(owner))
            return self.load(self.scalar(owner), classes, name)
        kind, get = partial(self.kind_of_member, name), partial(self.member, name=name)
        return self.by_class(owner, kind, get, f"this is no object, so it has no `{name}`")

    def _is_field(self, owner: Class, name: str) -> bool:
        return name in owner.fields and not isinstance(members.find(owner.python, name), property)

    def kind_of_member(self, name: str, owner: Class) -> Hashable:
        if self._is_field(owner, name):
            return "field", self.place_of(owner, name)
        found = members.find(owner.python, name)
        return owner if name == "__class__" or isinstance(found, classmethod) else id(found)

    def member(
        self, target: Scalar, owners: Sequence[Class], name: str, after: type | None = None
    ) -> Value:
        cls = owners[0].python
        if not after and self._is_field(owners[0], name):
            return self.load(target, owners, name)
        if name == "__class__":
            return Static(cls)
        found = self.sources.member(cls, name, self.span, after)
        if found is ABSENT and name == "__init__":
            return Bound(target, Static(_object_init))
        if (found is ABSENT and hasattr(object, name)) or name == "__dict__":
            raise self.error(f"`{name}` is not supported on objects")
        if found is ABSENT or members.is_slot(found):
            return self.fail(f"a {cls.__name__} has no `{name}`")
        if isinstance(found, FunctionType):
            return Bound(target, Static(found))
        if type(found) is staticmethod:
            return Static(found.__func__)
        if type(found) is classmethod:
            return Bound(Static(cls), Static(found.__func__))
        if type(found) is property and found.fget:
            return self.apply(Static(found.fget), target)
        self._check_plain_member(found, name)
        return names.constant(self, found)

    def _check_plain_member(self, found: object, name: str) -> None:
        if hasattr(type(found), "__get__") or hasattr(type(found), "__set__"):
            message = f"`{name}` is a {type(found).__name__}, a descriptor that is not supported"
            raise self.error(message, "use a plain method or a property")

    def _set_attribute(self, owner: Value, name: str, value: Value | None) -> None:
        if not isinstance(owner, Scalar):
            if value is None or isinstance(owner, Static):
                hint = "keep all state in the fields of objects"
                raise self.error(f"`.{name}` cannot be changed here", hint)
            super()._set_attribute(owner, name, value)
            return
        self._is_data(owner, name)

        def write(target: Scalar, owners: list[Class]) -> Value:
            cls = owners[0].python
            found = members.find(cls, name)
            if type(found) is property:
                function = found.fdel if value is None else found.fset
                if function is None:
                    return self.fail(f"the property `{name}` cannot be changed")
                self.apply(Static(function), target, *filter(None, [value]))
                return target
            if name in ("__class__", "__dict__") or callable(found):
                raise self.error(f"`{name}` of a {cls.__name__} cannot be replaced")
            if not members.is_slot(found):
                self._check_plain_member(found, name)
            if members.is_frozen(cls) and not is_generated(self.frame.definition.function):
                return self.fail(f"a {cls.__name__} is frozen")
            if not members.accepts(cls, name):
                return self.fail(f"a {cls.__name__} has no slot `{name}`")
            self.store(target, owners[0], name, value)
            return target

        classes = self.classes_of(owner)
        if len(classes) == 1 and not members.defines(classes[0].python, name):
            self.is_object(self.scalar(owner))
            write(self.scalar(owner), classes)
        else:
            self.by_class(owner, id, write, f"this is no object, so it has no `{name}`")

    def _place(self, node: ast.expr) -> _Place:
        if isinstance(node, ast.Attribute) and (found := self._super(node.value)):
            receiver, after = found
            name = self.frame.definition.mangled(node.attr)
            get = partial(self.member, name=name, after=after)

            def kind(owner: Class) -> int:
                return id(members.find(owner.python, name, after))

            return partial(self.by_class, receiver, kind, get, "super()"), self._not_assignable
        if not isinstance(node, ast.Subscript):
            return super()._place(node)
        container = self.present(self.evaluate(node.value))
        if isinstance(container, Static) and members.is_plain(container.object):
            return lambda: container, self._not_assignable  # As in `Node[T](item)`.
        if not self.classes_of(container):
            return super()._place(changed(node, value=Evaluated(container, node.value)))
        key = self.evaluate(node.slice)

        def write(value: Value) -> None:
            self.call_special(container, "__setitem__", key, value)

        return partial(self.call_special, container, "__getitem__", key), write

    def _super(self, node: ast.expr) -> tuple[Value, type] | None:
        """If the node is a call of `super`: the receiver, and the class to search after."""
        if not (isinstance(node, ast.Call) and calls.resolved(self.frame, node.func) is super):
            return None
        definition = self.frame.definition
        if len(node.args) == 2:
            named, receiver = map(self.evaluate, node.args)
            cls = named.object if isinstance(named, Static) else None
        elif not node.args and definition.parameters:
            receiver = self.look_up(definition.parameters[0].arg)
            cls = definition.closure.get("__class__")
        else:
            return None
        classes = self.classes_of(receiver)
        if isinstance(cls, type) and classes and all(cls in c.python.__mro__ for c in classes):
            return receiver, cls
        return None

    def _delete(self, target: ast.expr) -> None:
        with self.at(target):
            if isinstance(target, ast.Attribute):
                name = self.frame.definition.mangled(target.attr)
                self._set_attribute(self.evaluate(target.value), name, None)
            elif not isinstance(target, ast.Subscript):
                super()._delete(target)
            elif self.classes_of(container := self.present(self.evaluate(target.value))):
                self.call_special(container, "__delitem__", self.evaluate(target.slice))
            else:
                super()._delete(changed(target, value=Evaluated(container, target.value)))

    def call_special(self, receiver: Value, name: str, *args: Value) -> Value:
        """Call a special method, which CPython looks for on the class alone."""
        data = lattice.without(data_in(self.scalar(receiver).type), types.NONE)
        if not lattice.within(data, lattice.NUMBER):
            raise self.error("this can be an object or a plain value, which is not supported")

        def run(target: Scalar, owners: list[Class]) -> Value:
            found = self.method(owners[0], name)
            if found is None:
                return self.fail(f"a {owners[0].name} has no `{name}`")
            return self.apply(Static(found), target, *args)

        return self.by_class(receiver, lambda one: self.method(one, name), run, f"no `{name}`")

    def method(self, owner: Class, name: str) -> FunctionType | None:
        found = members.find(owner.python, name)
        if found is not ABSENT and not isinstance(found, FunctionType):
            raise self.error(f"`{name}` of {owner.name} is not a plain method")
        return found if isinstance(found, FunctionType) else None

    def length(self, value: Value) -> Scalar:
        count = self.number(self.call_special(value, "__len__"))
        self.require(folding.at_most(ZERO, count), "`__len__` gives a negative number")
        return Scalar(count, types.NAT)

    def truth(self, value: Value) -> Term:
        hooks = ("__bool__", "__len__")
        if isinstance(value, Static) and isinstance(value.object, Generator):
            return TRUE
        if any(owner.is_collection for owner in self.classes_of(value)):
            filled = partial(
                self.by_class, value, id, lambda one, _: boolean(self.truth(self.opened(one)))
            )
            return super().truth(filled(lambda: boolean(FALSE)))
        if not any(members.defines(owner.python, *hooks) for owner in self.classes_of(value)):
            return super().truth(value)

        def kind(owner: Class) -> Hashable:
            return next((hook for hook in hooks if self.method(owner, hook)), None)

        def ask(target: Scalar, owners: list[Class]) -> Value:
            if kind(owners[0]) == "__len__":
                return boolean(folding.less(ZERO, self.length(target).term))
            answer = self.call_special(target, "__bool__") if kind(owners[0]) else boolean(TRUE)
            return self.expect(answer, types.BOOL, "a bool from `__bool__`", is_strict=True)

        whole = self.scalar(value)
        rest = Scalar(whole.term, data_in(whole.type))
        plainly = partial(super().truth, rest)
        return super().truth(self.by_class(whole, kind, ask, lambda: boolean(plainly())))

    def untyped_classes(self) -> list[Type]:
        return []

    def untyped_may_be_text(self) -> bool:
        return self.schema.shape.mentions(types.STR)

    def expect(
        self,
        value: Value,
        kind_of: Type,
        what: str,
        unless: Term = FALSE,
        raises: type[Exception] | None = TypeError,
        *,
        is_strict: bool = False,
    ) -> Scalar:
        if classes := self.classes_of(value):
            hint = "objects have attributes, truth, comparisons, subscripts, `len` and iteration"
            raise self.error(f"expected {what}, but this can be a {classes[0].name}", hint)
        return super().expect(value, kind_of, what, unless, raises, is_strict=is_strict)

    def assign(self, target: ast.expr, value: Value) -> None:
        if isinstance(target, ast.Tuple | ast.List) and self.classes_of(
            value := self.opened(value)
        ):
            with self.at(target):
                raise self.error("an object cannot be unpacked", "read its fields one by one")
        super().assign(target, value)

    def bind(self, frame: Frame, name: str, value: Value) -> None:
        self._check_kept(value)
        super().bind(frame, name, value)

    def objects_within(self, kind_of: Type) -> list[Class]:
        inner = [owner for part in kind_of.args for owner in self.objects_within(part)]
        return self.schema.classes_in(kind_of) + inner

    def names_lock(self, node: ast.expr) -> bool:
        """Whether it is an attribute in which some class keeps a lock."""
        name = self.frame.definition.mangled(node.attr) if isinstance(node, ast.Attribute) else ""
        return any(name in owner.locks for owner in self.schema.classes)

    def holds_objects(self, value: Value) -> bool:
        if isinstance(value, Row):
            return any(map(self.holds_objects, value.items))
        if isinstance(value, Collection):
            return lattice.has_objects(value.type)
        return isinstance(value, Scalar) and lattice.has_objects(self.snapshot(value).type)


def as_generator(value: Value) -> Generator | None:
    return (
        value.object if isinstance(value, Static) and isinstance(value.object, Generator) else None
    )


def _object_init(self: object) -> None:
    """What `super().__init__()` comes to in a class with no other base."""
