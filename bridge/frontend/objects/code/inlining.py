"""Runs functions in place. A generator runs the body of its consumer's loop at each `yield`."""

import ast
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import count

from bridge.algebra import lattice
from bridge.frontend import limits
from bridge.frontend.objects.calls import ObjectCalls
from bridge.frontend.objects.code.exits import Exit, Lowering, exits
from bridge.frontend.objects.definitions import Evaluated, Generator, Inner, changed, copied
from bridge.frontend.objects.evaluator import as_generator
from bridge.frontend.programs.statements import StatementEmitter
from bridge.frontend.python.machine import Failure
from bridge.frontend.reading.sources import Definition, Sources
from bridge.frontend.reading.syntax import assigned_names, own_nodes
from bridge.frontend.values.symbolic import NOTHING, Bound, Collection, Frame, Row, Scalar, Value
from bridge.ir.programs import Alloc, Assign, Block
from bridge.ir.terms import Var

_MARK = "'"  # It cannot be in a name of the user's.


@dataclass(frozen=True)
class Consumer:
    take: Callable[[Value], None]
    assigned: list[str]


@dataclass(eq=False)
class _InPlace(Frame):
    """Its locals are renamed, and kept among those of the procedure."""

    own: frozenset[str] = frozenset()
    then: Callable[[Value], Value] = field(default=lambda result: result)
    consumer: Consumer | None = None


def _jumps(block: Sequence[ast.AST]) -> Iterator[ast.Break | ast.Continue]:
    """Those that belong to the loop around the block."""
    for node in block:
        if isinstance(node, ast.Break | ast.Continue):
            yield node
        is_loop = isinstance(node, ast.For | ast.While)
        yield from _jumps(node.orelse if is_loop else list(ast.iter_child_nodes(node)))  # type: ignore[attr-defined]


class InliningEmitter(ObjectCalls, StatementEmitter):
    keeps_types = True

    def __init__(self, sources: Sources, frame: Frame) -> None:
        super().__init__(sources, frame)
        self._copies = count(1)
        self._running: list[Definition] = []
        self._labels: dict[ast.AST, object] = {}  # Of the jumps in the loops over generators.

    def local(self, name: str) -> Var:
        if name not in self.locals:
            self.locals[name] = self.temporary(name.partition(_MARK)[0])
        return self.locals[name]

    def _is_renamed(self, name: str) -> bool:
        frame: Frame | None = self.frame
        while frame and name not in frame.names:
            if isinstance(frame, _InPlace) and name in frame.own:
                return True
            frame = frame.parent
        return False

    def look_up(self, name: str) -> Value:
        if not self._is_renamed(name):
            return super().look_up(name)
        if name not in self.root.names:
            raise self.unbound(name.partition(_MARK)[0])
        return self.detached(self.root.names[name], sorted(self.volatile))

    def bind(self, frame: Frame, name: str, value: Value) -> None:
        if isinstance(value, Bound) and isinstance(value.receiver, Scalar):
            self.root.names[name] = Bound(self.saved(value.receiver), value.method)
        elif isinstance(frame, _InPlace):
            super().bind(self.root, name, value)
        else:
            super().bind(frame, name, value)

    def locals_of(self, frame: Frame, at_head: Mapping[str, Value]) -> dict[str, Value]:
        """The variables of one running function, under the names that it gives them."""
        own = frame.own if isinstance(frame, _InPlace) else frame.definition.local_names
        names = {**self.root.names, **at_head}
        return {name.partition(_MARK)[0]: value for name, value in names.items() if name in own}

    def forget(self, name: str) -> None:
        self.look_up(name)
        del self.root.names[name]

    def _delete(self, target: ast.expr) -> None:
        if isinstance(target, ast.Name):
            self.forget(target.id)
        else:
            super()._delete(target)

    def assigned_in(self, node: ast.stmt) -> list[str]:
        consumer = self.frame.consumer if isinstance(self.frame, _InPlace) else None
        return super().assigned_in(node) + (consumer.assigned if consumer else [])

    def labelled(self, label: object, run: Callable[[], Value]) -> Value:
        """Run code that may `leave` for its end, and give the value that it ends with."""
        # The fields that a constructor assigns join the making of its object.
        made = [self.block.pop()] if self.block and isinstance(self.block[-1], Alloc) else []
        with self.arm() as arm:
            self.block += made
            self.leave(label, run())
        found = list(exits(arm.block, label))
        last: object = arm.block[-1] if arm.block else None
        if found == [last]:
            self.block += arm.block[:-1]
            self.resume(found[0].flow)
            return found[0].value
        values = {one: self.scalar(one.value) for one in found}
        is_moot = all(value == NOTHING for value in values.values())
        result = None if is_moot else self.temporary()

        def leaving(one: Exit) -> Block:
            return (Assign(result, values[one].term, one.span),) if result else ()

        lowering = Lowering(label, leaving, partial(self.temporary, "stopped"))
        block = arm.block[:-1] if is_moot and last in found else arm.block
        self.block += lowering.block(tuple(block))
        self.resume(*(one.flow for one in found))
        return (
            Scalar(result, lattice.join(*(v.type for v in values.values()))) if result else NOTHING
        )

    def kept(self, value: Value) -> Value:
        """Data as one term, so that it can have several names. A constant stays as it is."""
        is_data = isinstance(value, Scalar | Row) or (
            isinstance(value, Collection) and not value.fixed
        )
        return self.scalar(value) if is_data else value

    def leave(self, label: object, value: Value = NOTHING) -> None:
        value = self.kept(value)
        self.emit(Exit(label, value, self.flow, self.span).as_statement)
        raise Failure

    def inlined(
        self, definition: Definition, arguments: dict[str, Value], then: Callable[[Value], Value]
    ) -> Value:
        return self._run(Generator(definition, arguments), then, None)

    def run_generator(self, code: Generator, consumer: Consumer) -> Value:
        return self._run(code, lambda _: NOTHING, consumer)

    def _run(
        self, code: Generator, then: Callable[[Value], Value], consumer: Consumer | None
    ) -> Value:
        definition, own = self._renamed(code.definition)
        frame = _InPlace(
            definition, {}, code.parent, own=frozenset(own.values()), then=then, consumer=consumer
        )
        assigned = set(assigned_names(definition.body))
        for name, value in code.arguments.items():
            value = self.kept(value)
            # A generator's arguments must outlast whatever its consumer assigns.
            if isinstance(value, Scalar | Row) and (consumer or own[name] in assigned):
                self.bind(frame, own[name], value)
            else:
                self.root.names[own[name]] = value

        def body() -> Value:
            with self._entered(code.definition), self.at(definition.node, frame):
                self.statements(definition.body)
                return then(NOTHING)

        result = self.labelled(frame, body)
        for name in frame.own:
            self.root.names.pop(name, None)
        return result

    @contextmanager
    def _entered(self, definition: Definition) -> Iterator[None]:
        if len(self._running) >= limits.CALL_DEPTH:
            hint = (
                "generators, constructors and comparisons can loop, and call helpers that recurse"
            )
            raise self.error(f"`{definition.name}` is recursive, which it cannot be here", hint)
        volatile = self.volatile
        self._running.append(definition)
        try:
            yield
        finally:
            self._running.pop()
            self.volatile = volatile

    def _renamed(self, definition: Definition) -> tuple[Definition, dict[str, str]]:
        suffix = f"{_MARK}{next(self._copies)}"
        names = definition.own_names if isinstance(definition, Inner) else definition.local_names
        own, node = {name: name + suffix for name in names}, copied(definition.node)
        for part in ast.walk(node):
            if isinstance(part, ast.FunctionDef) and part is not node:
                with self.at(part, Frame(definition, {})):
                    raise self.error("a nested function is not supported here", "make it a method")
            for attribute in ("id", "arg", "name"):
                is_variable = not isinstance(part, ast.keyword | ast.FunctionDef)
                if is_variable and getattr(part, attribute, None) in own:
                    setattr(part, attribute, own[getattr(part, attribute)])
        return replace(definition, node=node), own

    def statement(self, node: ast.stmt) -> None:
        frame = self.frame
        match node:
            case ast.Return(value) if isinstance(frame, _InPlace):
                self.leave(frame, frame.then(self.evaluate(value) if value else NOTHING))
            case ast.Expr(ast.Yield(value)) if isinstance(frame, _InPlace) and frame.consumer:
                frame.consumer.take(self.evaluate(value) if value else NOTHING)
            case ast.Break() | ast.Continue() if node in self._labels:
                self.leave(self._labels[node])
            case _:
                super().statement(node)

    def for_loop(self, node: ast.For) -> None:
        source = self.iterator(self.iterable(node.iter))
        if (generator := as_generator(source)) is None:
            super().for_loop(changed(node, iter=Evaluated(source, node.iter)))
            return
        frame, whole, one_round = self.frame, object(), object()
        for jump in _jumps(node.body):
            self._labels[jump] = whole if isinstance(jump, ast.Break) else one_round

        def body(item: Value) -> Value:
            self.assign_all([node.target], item)
            self.statements(node.body)
            return NOTHING

        def take(item: Value) -> None:
            with self.at(node, frame):
                self.labelled(one_round, partial(body, item))

        def loop() -> Value:
            self.run_generator(generator, Consumer(take, self.assigned_in(node)))
            self.statements(node.orelse)
            return NOTHING

        self.labelled(whole, loop)


def mentioned(definition: Definition) -> set[str]:
    """The names of a function that its nested functions use."""
    nested = [node for node in own_nodes(definition.body) if isinstance(node, ast.FunctionDef)]
    found: set[str] = set()
    for node in nested:
        used = {part.id for part in ast.walk(node) if isinstance(part, ast.Name)}
        found |= used - replace(definition, node=node).local_names
    return found & definition.local_names
