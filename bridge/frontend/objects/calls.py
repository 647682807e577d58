"""Calls that involve objects: of classes, of methods, and of built-ins on objects or iterators."""

import ast
import copy
import inspect
import typing
from abc import abstractmethod
from collections.abc import Sequence
from functools import partial
from types import FunctionType

from bridge.algebra import folding, lattice
from bridge.frontend.objects import members, prelude
from bridge.frontend.objects.comparisons import ObjectComparisons
from bridge.frontend.objects.definitions import ITEMS, Comprehension, Evaluated, Generator, changed
from bridge.frontend.objects.evaluator import as_generator
from bridge.frontend.objects.live import Live
from bridge.frontend.objects.schema import Class, data_in
from bridge.frontend.python import calls, functions, instances, messages, names
from bridge.frontend.reading.sources import Definition
from bridge.frontend.values.symbolic import (
    NOTHING,
    Bound,
    Collection,
    Record,
    Row,
    Scalar,
    Static,
    Value,
    boolean,
    whole,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, Const, Term
from bridge.ir.types import Sort
from bridge.theories import containers, dicts

_CONSUMERS: dict[object, object] = {
    all: prelude.all_,
    any: prelude.any_,
    dict: prelude.dict_,
    enumerate: prelude.enumerate_,
    list: prelude.list_,
    max: prelude.max_,
    min: prelude.min_,
    set: prelude.set_,
    sum: prelude.sum_,
}
_COLLECTORS = {ast.ListComp: prelude.list_, ast.SetComp: prelude.set_, ast.DictComp: prelude.dict_}
_ALWAYS_OURS = (isinstance, hasattr, getattr, iter, next, hash)
_BLIND = (copy.copy, copy.deepcopy, str, type)  # Their plain meanings know of no objects.


class ObjectCalls(ObjectComparisons):
    @abstractmethod
    def instantiate(self, cls: type, node: ast.Call) -> Value: ...

    @abstractmethod
    def call_function(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        """Call a user's function that is no generator."""

    @abstractmethod
    def call_inner(self, callee: Value, node: ast.Call) -> Value | None:
        """If the callee is a nested function, call it."""

    def call(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        if any(map(as_generator, arguments.values())):
            hint = "loop over it where it is made"
            raise self.error("an iterator cannot be passed to a function", hint)
        if definition.is_generator:
            return Static(Generator(definition, arguments))
        return self.call_function(definition, arguments)

    def built_in(self, function: object, /, *args: Value, **keywords: Value) -> Value:
        assert isinstance(function, FunctionType)
        try:
            bound = inspect.signature(function).bind(*args, **keywords)
        except TypeError:
            raise self.error("this call is not supported with these arguments") from None
        arguments = {
            name: bound.arguments.get(name) or names.constant(self, parameter.default)
            for name, parameter in bound.signature.parameters.items()
        }
        definition = self.sources.built_in(function, self.span)
        if definition.is_generator:
            return Static(Generator(definition, arguments))
        return self.inlined(definition, arguments, lambda result: result)

    def contains(self, container: Value, item: Value) -> Term:
        return self.truth(self.built_in(prelude.contains, self.iterator(container), item))

    def is_lazy(self, value: Value) -> bool:
        is_stepper = isinstance(value, Record) and members.defines(value.cls or object, "__next__")
        return bool(is_stepper or as_generator(value) or self.classes_of(value))

    def is_long(self, value: Value) -> bool:
        """Whether it is a sequence that only a loop can go through."""
        return False

    def iterator(self, value: Value, method: str = "__iter__") -> Value:
        """`iter(value)`: a generator, or else plain data that stands for its own iterator."""
        if classes := self.classes_of(value := self.present(value)):
            found = {self.method(owner, method) for owner in classes}
            if len(found) > 1 or (function := found.pop()) is None:
                hint = f"it needs one `{method}`, and not only `__getitem__`"
                raise self.error(f"cannot loop over a {classes[0].name}", hint)
            data = lattice.without(data_in(self.snapshot(value).type), types.NONE)
            if not lattice.within(data, lattice.NUMBER):
                raise self.error(
                    "this loops over what can be an object or a plain value", "use `if`"
                )
            target = self.by_class(value, lambda _: 0, lambda one, _: one, "this is not iterable")
            definition = self.sources.definition(function)
            arguments = {parameter.arg: target for parameter in definition.parameters[:1]}
            if definition.is_generator:
                return self.call(definition, arguments)
            value = self.opened(self.inlined(definition, arguments, lambda result: result))
            if self.is_long(value):
                return self.iterator(value)
        if as_generator(value) or not self.is_lazy(value):
            return value
        stepped = (
            [value.cls] if isinstance(value, Record) else [c.python for c in self.classes_of(value)]
        )
        steps = {members.find(cls or object, "__next__") for cls in stepped}
        if len(steps) > 1 or not isinstance(step := steps.pop(), FunctionType):
            raise self.error("this iterator has no plain `__next__`")
        definition = self.sources.stepping(step)
        return Static(Generator(definition, {definition.parameters[0].arg: value}))

    def _evaluate(self, node: ast.expr) -> Value:
        if isinstance(node, ast.Call):
            return self._call(node, consumed=False)
        if isinstance(node, Comprehension):
            node = self._comprehension(node)
        return super()._evaluate(node)

    def iterable(self, node: ast.expr) -> Value:
        with self.at(node):
            return (
                self.opened(self._call(node, consumed=True))
                if isinstance(node, ast.Call)
                else self.evaluate(node)
            )

    def drained(self, node: ast.expr) -> Value:
        with self.at(node):
            found = self._comprehension(node) if isinstance(node, ast.GeneratorExp) else node
            source = super().drained(found)
            return self._consumed(list, [source], {}) if self.is_lazy(source) else source

    def _comprehension(self, node: Comprehension) -> ast.expr:
        """Over objects, its value. Otherwise it is left to the plain meaning."""
        first, *later = node.generators
        if isinstance(first.iter, Evaluated):
            return node
        source = self.present(self.iterable(first.iter))
        if type(source) is Collection and source.term in containers.EMPTIES:
            source = Row(())
        if not self.is_lazy(source):
            return changed(node, generators=[changed(first, iter=Evaluated(source, node)), *later])
        definition = self.sources.comprehension(node, self.frame.definition)
        items = Static(Generator(definition, {ITEMS: self.iterator(source)}, self.frame))
        collect = _COLLECTORS.get(type(node))
        return Evaluated(self.built_in(collect, items) if collect else items, node)

    def _call(self, node: ast.Call, *, consumed: bool) -> Value:
        function = node.func
        if isinstance(function, ast.Attribute) and not self._super(function.value):
            if calls.inherited(self, function.value):
                return calls.call(self, node, consumed=consumed)
            receiver, name = (
                self.evaluate(function.value),
                self.frame.definition.mangled(function.attr),
            )
            if len(self.classes_of(receiver)) > 1:

                def call_on(target: Scalar, owners: list[Class]) -> Value:
                    return self._call_value(self.member(target, owners, name), node, consumed)

                kind = partial(self.kind_of_member, name)
                return self.by_class(receiver, kind, call_on, f"this has no `{name}`")
            function = changed(function, value=Evaluated(receiver, function))
        return self._call_value(self.evaluate(function), node, consumed)

    def _call_value(self, callee: Value, node: ast.Call, consumed: bool) -> Value:
        python = callee.object if isinstance(callee, Static) else None
        if isinstance(callee, Bound) and isinstance(callee.method, str):
            callee = Bound(self.opened(callee.receiver), callee.method)
        if (result := self.call_inner(callee, node)) is not None:
            return result
        if (
            isinstance(python, type)
            and members.is_plain(python)
            and not self.schema.is_value_class(python)
        ):
            return self.instantiate(python, node)
        if python is print and isinstance(node.func, ast.Name):
            messages.write(self, node)
            return NOTHING
        if python is len and (counted := self._counted(node)):
            return counted
        if python is not typing.cast and not self._is_users(callee):
            args = [self._argument(python, arg) for arg in node.args]
            node = changed(node, args=args)
            values = [arg.known for arg in args if isinstance(arg, Evaluated)]
            if (
                isinstance(callee, Static)
                and self._is_ours(python, values)
                and len(values) == len(args)
            ):
                keywords = {str(k.arg): self.evaluate(k.value) for k in node.keywords}
                return self._on_objects(python, values, keywords)
            is_filled = isinstance(callee, Bound) and callee.method in ("extend", "update")
            if is_filled and values and self.is_lazy(values[0]):
                node = changed(node, args=[Evaluated(self.drained(args[0]), node), *args[1:]])
        return calls.call(self, changed(node, func=Evaluated(callee, node)), consumed=consumed)

    def _is_ours(self, function: object, args: list[Value]) -> bool:
        """Whether a built-in needs more than its meaning on plain values."""
        first = args[0] if args else NOTHING
        if function in (len, bool, copy.copy) and isinstance(first, Collection):
            return False
        if function in _BLIND and (isinstance(first, Live) or self.holds_objects(first)):
            return True
        is_iterator = function in (enumerate, reversed) and self.is_long(first)
        return is_iterator or function in _ALWAYS_OURS or any(map(self.is_lazy, args))

    def _is_users(self, callee: Value) -> bool:
        function = callee.method if isinstance(callee, Bound) else callee
        python = function.object if isinstance(function, Static) else None
        return isinstance(python, FunctionType) and not self.sources.is_standard(python)

    def _argument(self, function: object, node: ast.expr) -> ast.expr:
        if isinstance(node, ast.Starred):
            return node
        if isinstance(node, Comprehension):
            with self.at(node):
                return self._comprehension(node)
        if function in (hasattr, getattr) and isinstance(node, ast.Constant):
            return Evaluated(
                Static(node.value) if isinstance(node.value, str) else self.evaluate(node), node
            )
        is_consumer = any(function is one for one in functions.CONSUMERS)
        value = self.iterable(node) if is_consumer else self.evaluate(node)
        return Evaluated(self.present(value) if is_consumer or function is len else value, node)

    def _counted(self, node: ast.Call) -> Value | None:
        """`len(list(items))` counts, without the list."""
        match node:
            case ast.Call(_, [ast.Call(collect, [source], []) as inner], []):
                python = calls.resolved(self.frame, collect)
                if python not in (list, tuple) or isinstance(source, ast.Starred):
                    return None
                given = self._argument(python, source)
                if isinstance(given, Evaluated) and self.is_lazy(given.known):
                    return self.built_in(prelude.count, self._sized_iterator(given.known))
                return self._call(
                    changed(
                        node, args=[Evaluated(self.evaluate(changed(inner, args=[given])), inner)]
                    ),
                    consumed=False,
                )
        return None

    def _sized_iterator(self, source: Value) -> Value:
        """`list` and `tuple` ask for a length first, if there is one."""
        items = self.iterator(source)
        if any(self.method(owner, "__len__") for owner in self.classes_of(source)):
            self.length(source)
        return items

    def _consumed(self, function: object, args: list[Value], keywords: dict[str, Value]) -> Value:
        if function is dict and any(
            members.defines(c.python, "keys") for c in self.classes_of(args[0])
        ):
            raise self.error("`dict` of an object with `keys` is not supported", "loop over it")
        items = self._sized_iterator(args[0]) if function is list else self.iterator(args[0])
        if not as_generator(items):
            return self._plainly(function, [items, *args[1:]], keywords)
        return self.built_in(_CONSUMERS[function], items, *args[1:], **keywords)

    def _plainly(
        self, function: object, args: Sequence[Value], keywords: dict[str, Value]
    ) -> Value:
        node = self.node
        named = [ast.keyword(name, Evaluated(value, node)) for name, value in keywords.items()]
        made = ast.Call(
            Evaluated(Static(function), node), [Evaluated(a, node) for a in args], named
        )
        return calls.call(self, ast.copy_location(made, node), consumed=True)

    def _on_objects(self, function: object, args: list[Value], keywords: dict[str, Value]) -> Value:
        first, *rest = args or [NOTHING]
        match function, rest:
            case _, [classes] if function is isinstance:
                return boolean(self._is_instance(first, classes))
            case _, [Static(str(name)), *default] if function in (hasattr, getattr):
                return self._looked_for(first, name, default, is_test=function is hasattr)
            case _, [] if function is hash:
                return self.hashed(first)
            case _, [] if function is type and isinstance(first, Live):
                return Static(first.owner.python)
            case _, [] if function is len and self.classes_of(first):
                return self.length(first)
            case _, [] if function is iter:
                return self.iterator(first)
            case _, [] if function is reversed and (self.classes_of(first) or self.is_long(first)):
                return self.iterator(first, "__reversed__")
            case _, [] | [_] if function is next and as_generator(first):
                return self.built_in(prelude.first_or if rest else prelude.first, *args)
            case _, [] if function is type and self.classes_of(first):
                return self.attribute(first, "__class__")
            case _, [] if function is bool:
                return boolean(self.truth(first))
        is_consumed = (self.is_lazy(first) or self.is_long(first)) and not any(
            map(self.is_lazy, rest)
        )
        if is_consumed and any(function is one for one in _CONSUMERS):
            return self._consumed(function, args, keywords)
        if is_consumed and not rest and function in (tuple, sorted, frozenset):
            return self._plainly(function, [self._consumed(list, args, {})], keywords)
        name = getattr(function, "__name__", "this")
        raise self.error(f"`{name}` is not supported on objects or iterators")

    def hashed(self, value: Value) -> Value:
        """Any function that agrees on equal values: a table that the constructor is given."""
        if self.holds_objects(value) or isinstance(value, Collection):
            raise self.error("`hash` is supported on plain values only")
        table = self.load(self.itself(), self.schema.classes[:1], self.schema.hash_field())
        found = dicts.get(
            containers.unbox(Sort.MAP, self.scalar(table).term), self.scalar(value).term
        )
        return whole(folding.cast(Sort.INT, found))

    @abstractmethod
    def itself(self) -> Scalar:
        """The structure's own object."""

    def _is_instance(self, value: Value, classes: Value) -> Term:
        if isinstance(classes, Row):
            return folding.either(*(self._is_instance(value, one) for one in classes.items))
        cls = classes.object if isinstance(classes, Static) else None
        if isinstance(value, Collection) and isinstance(cls, type):
            return Const(issubclass(instances.class_of(self, value.type), cls))
        # A client's values are taken to be no objects of the classes beside the structure's.
        modules = [owner.python.__module__ for owner in self.schema.classes]
        is_own = members.is_plain(cls) and cls.__module__ in modules
        if not isinstance(value, Scalar) or not (is_own or self.classes_of(value)):
            return instances.is_instance(self, value, classes)
        assert isinstance(value, Scalar)
        if not isinstance(cls, type):
            raise self.error("`isinstance` takes a class, or a tuple of classes")
        rest = Scalar(value.term, data_in(self.scalar(value).type))

        def otherwise() -> Value:
            is_moot = is_own or rest.type == lattice.NEVER
            return boolean(FALSE if is_moot else instances.is_instance(self, rest, classes))

        def kind(owner: Class) -> bool:
            return issubclass(owner.python, cls)

        answer = self.by_class(
            value, kind, lambda _, owners: boolean(Const(kind(owners[0]))), otherwise
        )
        return self.truth(answer)

    def _looked_for(self, value: Value, name: str, default: list[Value], *, is_test: bool) -> Value:
        """`hasattr` or `getattr`, for a field."""
        if not is_test and not default:
            return self.attribute(value, name)
        if self._is_data(value, name):
            raise self.error("`hasattr` and `getattr` are supported on objects only")
        missing = boolean(FALSE) if is_test else default[0]

        def look(target: Scalar, owners: list[Class]) -> Value:
            (owner,) = owners
            found = members.find(owner.python, name)
            if isinstance(found, property) or hasattr(object, name):
                raise self.error(f"`{name}` is computed, so it cannot be looked for")
            is_shared = found is not members.ABSENT and not members.is_slot(found)
            present = TRUE if is_shared else self.has_field(target, owner, name)
            if is_test:
                return boolean(present)
            return self.choose(present, partial(self.member, target, owners, name), lambda: missing)

        return self.by_class(value, id, look, lambda: missing)

    @abstractmethod
    def has_field(self, target: Scalar, owner: Class, name: str) -> Term: ...

    def bound_by_syntax(self, definition: Definition, node: ast.Call) -> dict[str, Value]:
        """The arguments of a nested function, which has no function object to ask."""
        parameters = [parameter.arg for parameter in definition.parameters]
        given = dict(zip(parameters, map(self.evaluate, node.args), strict=False))
        given |= {str(keyword.arg): self.evaluate(keyword.value) for keyword in node.keywords}
        is_complete = len(node.args) + len(node.keywords) == len(parameters)
        if not is_complete or given.keys() != {*parameters}:
            hint = f"pass each of: {', '.join(parameters) or 'nothing'}"
            raise self.error(f"bad call of the nested function `{definition.name}`", hint)
        return {name: given[name] for name in parameters}
