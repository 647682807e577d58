"""Runs an abstraction function symbolically, on an object of which nothing is known."""

import ast
from collections.abc import Callable, Hashable, Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from functools import partial

from bridge.algebra import folding, lattice
from bridge.frontend import limits
from bridge.frontend.formulas.executor import Exit, Jump, NeedsFork
from bridge.frontend.loops import whiles
from bridge.frontend.loops.executor import LoopExecutor
from bridge.frontend.objects import members, prelude
from bridge.frontend.objects.calls import ObjectCalls
from bridge.frontend.objects.definitions import (
    ClassSources,
    Evaluated,
    Generator,
    Inner,
    changed,
    is_built_in,
)
from bridge.frontend.objects.evaluator import as_generator
from bridge.frontend.objects.layouts.reads import FIRST, IS_SET, REST, TAG, Reads, Untraceable
from bridge.frontend.objects.layouts.recursion import Ending, Region, Summary
from bridge.frontend.objects.layouts.slots import indexed, over_slots
from bridge.frontend.objects.layouts.snapshots import Consumer, Snapshot
from bridge.frontend.objects.layouts.walks import Site
from bridge.frontend.objects.schema import CONTENTS, Class
from bridge.frontend.python import calls, names, sequences
from bridge.frontend.reading.sources import Definition
from bridge.frontend.values.classes import parts
from bridge.frontend.values.symbolic import (
    NOTHING,
    Bound,
    Closure,
    Collection,
    Frame,
    Record,
    Scalar,
    Static,
    Value,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE, Const, Term, is_a
from bridge.ir.types import Sort, Type
from bridge.language.structures import Declaration, Model, annotated_fields, initial_values
from bridge.theories import lists

_CONSUMER = "<consumer>"
_RETURN = "return"
_OPTIONAL_INT = lattice.join(types.INT, types.NONE)


class FoundRecursion(Exception):
    """A function that was run in place has called itself, so everything must be run again."""


@dataclass
class _Escape(Exception):
    """The body of a loop over a generator leaves the loop, through the generator's frames."""

    loop: ast.For
    how: Exit


class AbstractionExecutor(ObjectCalls, LoopExecutor):
    frozen = "a collection of the object, which an abstraction may only read"

    def __init__(
        self, sources: ClassSources, reads: Reads, definition: Definition, recursive: set[ast.AST]
    ) -> None:
        super().__init__(sources, Frame(definition, {}))
        self.schema = reads.schema
        self.sites: list[Site] = []
        self._reads = reads
        self._recursive = recursive
        self._running: list[Hashable] = []
        self._open: list[tuple[Hashable, Region]] = []
        self._summaries: dict[Hashable, Summary | None] = {}

    def catching(self) -> AbstractContextManager[None]:  # type: ignore[override]
        raise self.error("`try` is not supported in an abstraction", "test for the case with `if`")

    def unbound(self, name: str) -> Exception:
        return self.error(
            f"`{name}` may have no value here", "assign it before the loop or the `if`"
        )

    def _join_data(self, test: Term, yes: Value, no: Value) -> Value:
        """Each object gets a path of its own, so that every address is a plain variable."""
        if yes != no and (self.holds_objects(yes) or self.holds_objects(no)):
            raise NeedsFork
        return super()._join_data(test, yes, no)

    def _read(self, target: Scalar, name: str) -> Term:
        self.require(self.has_type(target, types.CELL), "")
        try:
            return self._reads.of(target.term, name)
        except Untraceable:
            message = (
                "this object was taken out of a collection, so it is not known which one it is"
            )
            hint = (
                "read its fields while walking over the links; a typed class that keeps records or"
                " collections by key or index needs no abstraction: verify it as file.py:Class"
            )
            raise self.error(message, hint) from None

    def contents_of(self, target: Scalar, owner: Class) -> Term:
        return self._read(target, CONTENTS[owner.contents.sort])

    def is_long(self, value: Value) -> bool:
        """A list of objects is walked over, as a chain is."""
        is_list = sequences.is_a(value, Sort.LIST) and self.holds_objects(value)
        return is_list and sequences.known_items(self, value) is None

    def may_confuse(self, one: Type, other: Type) -> bool:
        is_end_test = self.frame.definition.function is prelude.slots
        return not is_end_test and super().may_confuse(one, other)

    def is_lazy(self, value: Value) -> bool:
        return super().is_lazy(value) or self.is_long(value)

    def iterator(self, value: Value, method: str = "__iter__") -> Value:
        if not self.is_long(value := self.present(value)):
            return super().iterator(value, method)
        if method != "__iter__":
            raise self.error("a list of objects is read from its front", "reverse what you find")
        return self.built_in(prelude.slots, value)

    def attribute(self, owner: Value, name: str) -> Value:
        if name not in (FIRST, REST) or not isinstance(owner, Collection):
            return super().attribute(owner, name)
        part = self._reads.of(owner.term, name)
        return (
            Collection(part, owner.type) if name == REST else self.typed(part, owner.type.args[0])
        )

    def itself(self) -> Scalar:
        return Scalar(self._reads.itself, self.schema.classes[0].type)

    def place_of(self, owner: Class, name: str) -> Hashable:
        return name in owner.optional

    def is_of(self, target: Scalar, owners: Sequence[Class]) -> Term:
        tag = self._read(target, TAG)
        return folding.either(*(folding.equal(tag, Const(owner.tag)) for owner in owners))

    def has_field(self, target: Scalar, owner: Class, name: str) -> Term:
        if name not in owner.fields or name not in owner.optional:
            return TRUE if name in owner.fields else FALSE
        return self._read(target, name + IS_SET)

    def load(self, target: Scalar, owners: Sequence[Class], name: str) -> Value:
        self.require(self.has_field(target, owners[0], name), "")
        held = self.typed(
            self._read(target, name), lattice.join(*(owner.fields[name] for owner in owners))
        )
        if self._open and held.type == _OPTIONAL_INT and not self._expects_none(name):
            self.require(is_a(types.INT, held.term), "")
            return self.typed(held.term, types.INT)
        return held

    def _expects_none(self, name: str) -> bool:
        """If not, only a dummy node has None in this field, and the layout may as well say so."""
        kinds = [part for field in self.schema.shape.model.fields for part in parts(field.type)]
        if any(lattice.within(types.NONE, kind_of) for kind_of in kinds):
            return True
        tests = [
            node for node in ast.walk(self.frame.definition.node) if isinstance(node, ast.Compare)
        ]
        return any(
            f".{name} " in text and text.endswith("None") for text in map(ast.unparse, tests)
        )

    def store(self, target: Scalar, owner: Class, name: str, value: Value | None) -> None:
        message = f"an abstraction must not change its object, but this changes `{name}`"
        raise self.error(message, "walk over the links in the abstraction itself")

    def store_field(self, record: Record, name: str, value: Value) -> None:
        if isinstance(members.find(record.cls or object, name), property):
            raise self.error(f"the property `{name}` cannot be assigned here")
        self.changing(record)
        record.fields[name] = value

    def instantiate(self, cls: type, node: ast.Call) -> Value:
        """A state, or a helper such as an iterator. Neither is on the heap."""
        made, initializer = Record(cls, {}), members.find(cls, "__init__")
        if not issubclass(cls, Model):
            members.check(cls, self.sources, self.span)
        if initializer is vars(Declaration)["__init__"]:
            self._fill(made, node)
        elif initializer is not members.ABSENT:
            function = self.sources.member(cls, "__init__", self.span)
            calls.call(self, changed(node, func=Evaluated(Bound(made, Static(function)), node)))
        return made

    def _fill(self, state: Record, node: ast.Call) -> None:
        assert state.cls
        fields = annotated_fields(state.cls)
        given = {str(keyword.arg): self.evaluate(keyword.value) for keyword in node.keywords}
        for name, default in initial_values(state.cls, [f for f in fields if f not in given]):
            given[name] = names.constant(self, default)
        if node.args or given.keys() != fields.keys():
            hint = f"write {state.cls.__name__}({', '.join(f'{name}=...' for name in fields)})"
            raise self.error(f"{state.cls.__name__} takes each of its fields by keyword", hint)
        state.fields = {name: given[name] for name in fields}

    def call_inner(self, callee: Value, node: ast.Call) -> Value | None:
        if not isinstance(callee, Closure):
            return None
        definition = self.sources.inner(callee.node, callee.frame.definition)
        arguments = self.bound_by_syntax(definition, node)
        if definition.is_generator:
            return Static(Generator(definition, arguments, callee.frame))
        return self.merged(lambda: self._run(Frame(definition, dict(arguments), callee.frame)))

    def bind(self, frame: Frame, name: str, value: Value) -> None:
        while (
            isinstance(inner := frame.definition, Inner)
            and not frame.is_comprehension
            and name not in inner.own_names
            and frame.parent
        ):
            frame = frame.parent  # It is declared `nonlocal`.
        super().bind(frame, name, value)

    def call_function(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        return self.inlined(definition, arguments, lambda result: result)

    def inlined(
        self, definition: Definition, arguments: dict[str, Value], then: Callable[[Value], Value]
    ) -> Value:
        return self.merged(lambda: then(self.inline(definition, arguments)))

    def inline(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        return self._run(Frame(definition, dict(arguments)))

    def _run(self, frame: Frame) -> Value:
        definition, consumer = frame.definition, frame.names.get(_CONSUMER)
        key = definition.node, consumer
        body = partial(self._body, frame)
        if definition.node in self._recursive:
            if ending := self._walk(
                key, frame, definition.name, partial(self._ending, body), False
            ):
                return self._resumed(ending) or NOTHING  # type: ignore[return-value]
        elif key in self._running and not is_built_in(definition):
            self._recursive.add(definition.node)
            raise FoundRecursion
        if len(self._running) >= limits.CALL_DEPTH:
            hint = "a recursive call must go on to a field of its node, and yield what that yields"
            raise self.error(f"the recursion of `{definition.name}` is not supported", hint)
        self._running.append(key)
        try:
            return body()
        finally:
            self._running.pop()

    def _body(self, frame: Frame) -> Value:
        with self.at(frame.definition.node, frame):
            ending = self._block(frame.definition.body)
        assert not isinstance(ending, Jump)
        return ending or NOTHING

    def _ending(self, run: Callable[[], Exit]) -> Ending:
        loop = None
        try:
            how = run()
        except _Escape as escape:
            loop, how = escape.loop, escape.how
        if how is None or isinstance(how, Jump):
            return Ending((loop, how))
        return Ending((loop, _RETURN), how)

    def _resumed(self, ending: Ending) -> Exit:
        assert isinstance(ending.kind, tuple)
        loop, kind = ending.kind
        how: Exit = ending.value if kind == _RETURN else kind
        if loop:
            raise _Escape(loop, how)
        return how

    def _walk(
        self, key: Hashable, frame: Frame, name: str, body: Callable[[], Ending], is_loop: bool
    ) -> Ending | None:
        if self._open and self._open[-1][0] == key:
            return self._open[-1][1].recur(frame)
        if any(key == other for other, _ in self._open):
            raise self.error(
                "this recurses from inside another walk", "use one loop or one recursion"
            )
        region = Region(self, self._reads, frame, name, is_loop)
        signature = key[0] if isinstance(key, tuple) else key, region.signature
        if signature not in self._summaries:
            self._open.append((key, region))
            try:
                self._summaries[signature] = region.summarize(body)
            finally:
                self._open.pop()
        if (summary := self._summaries[signature]) is None:
            return None
        if self._under_binder:
            hint = "walk once, before the comprehension, and keep what you find"
            raise self.error("this walks over the links once for each item", hint)
        sites = self._open[-1][1].sites if self._open else self.sites
        if summary.site not in sites:
            sites.append(summary.site)
        self.require(summary.needs, "")
        return summary.region.after(Snapshot(frame), frame, summary.values)

    def _statement(self, node: ast.stmt) -> Exit:
        match node:
            case ast.Expr(ast.Yield(value)):
                self._yield(self.evaluate(value) if value else NOTHING)
            case ast.FunctionDef(name) if not node.decorator_list:
                self.bind(self.frame, name, Closure(node, self.frame))  # type: ignore[arg-type]
            case ast.Nonlocal():
                pass
            case ast.With([ast.withitem(ast.Attribute(holder, name), None)], body):
                owners = self.classes_of(self.evaluate(holder))
                name = self.frame.definition.mangled(name)
                if not owners or not all(name in owner.locks for owner in owners):
                    raise self.error("`with` is supported only on a lock in a field")
                return self._block(body)
            case ast.For() if by_slots := self._by_slots(node):
                return self._loop(by_slots)
            case _:
                return super()._statement(node)
        return None

    def _is_lock(self, node: ast.expr) -> bool:
        return self.names_lock(node)

    def _yield(self, item: Value) -> None:
        held = self.frame.names[_CONSUMER]
        assert isinstance(held, Static) and isinstance(held.object, Consumer)
        consumer = held.object
        with self.at(consumer.loop, consumer.frame):
            self.assign(consumer.loop.target, item)
            how = self._block(consumer.loop.body)
        if how and how is not Jump.CONTINUE:
            raise _Escape(consumer.loop, how)

    def _loop(self, node: ast.For | ast.While) -> Exit:
        if isinstance(node, ast.While):
            return self._while_loop(node)
        source = self.iterator(self.iterable(node.iter))
        if (generator := as_generator(source)) is None:
            return super()._loop(changed(node, iter=Evaluated(source, node.iter)))
        consumer = (
            self.frame.names[_CONSUMER] if _passes_on(node) else Static(Consumer(node, self.frame))
        )
        try:
            names = {**generator.arguments, _CONSUMER: consumer}
            self._run(Frame(generator.definition, names, generator.parent))
        except _Escape as escape:
            if escape.loop is not node:
                raise
            return None if escape.how is Jump.BREAK else escape.how
        return self._block(node.orelse)

    def _by_slots(self, node: ast.For) -> ast.For | None:
        """A loop over the indices of a list of objects, as one over the list.

        The layout then also says that the range covers the whole list.
        """
        match node:
            case ast.For(ast.Name(index), ast.Call(function, [stop], [])) if (
                calls.resolved(self.frame, function) is range
            ):
                for listed in indexed(node.body, index):
                    if self.is_long(items := self.present(self.evaluate(listed))):
                        count = self.number(self.evaluate(stop))
                        self.require(folding.equal(count, lists.LENGTH(self.data(items).term)), "")
                        return over_slots(node, listed, Evaluated(items, listed))
        return None

    def _while_loop(self, node: ast.While) -> Exit:
        frame, key = self.frame, (node, self.frame)

        def one_round() -> Exit:
            if not self.decide(self.condition(node.test)):
                return None
            how = self._block(node.body)
            if how and how is not Jump.CONTINUE:
                return how
            return self._resumed(self._open[-1][1].recur(frame))

        name = frame.definition.name
        if (ending := self._walk(key, frame, name, partial(self._ending, one_round), True)) is None:
            unrolled = partial(self._unrolled, node)
            if whiles.is_counted(self, node):
                return unrolled()
            return whiles.run_while(self, node, self._block, unrolled, may_diverge=True)
        how = self._resumed(ending)
        return self._block(node.orelse) if how is None else None if how is Jump.BREAK else how

    def _unrolled(self, node: ast.While) -> Exit:
        """A loop that follows no links, or never gets to a second round."""
        for _ in range(limits.ITEMS):
            if not self.decide(self.condition(node.test)):
                return self._block(node.orelse)
            how = self._block(node.body)
            if how and how is not Jump.CONTINUE:
                return None if how is Jump.BREAK else how
        hint = "use slices, comprehensions and built-in functions on collections"
        raise self.error("this loop follows no links, and has no constant number of rounds", hint)


def _passes_on(node: ast.For) -> bool:
    """Whether the loop is `yield from`, spelled out."""
    match node:
        case ast.For(target, _, [ast.Expr(ast.Yield(ast.expr() as value))], []):
            return ast.unparse(target) == ast.unparse(value)
    return False
