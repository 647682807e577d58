"""Translates the statements of heap code into procedures."""

from __future__ import annotations

import ast
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial

from bridge.frontend import folding, lattice, limits, patterns, sequences
from bridge.frontend.contracts import Hints, leading_calls
from bridge.frontend.emitter import Emitter, Flow
from bridge.frontend.machine import Failure
from bridge.frontend.models import Shape
from bridge.frontend.naming import Namer
from bridge.frontend.predicates import Predicates, conjoined
from bridge.frontend.sources import Definition, assigned_names
from bridge.frontend.symbolic import (
    NOTHING,
    Frame,
    Range,
    Record,
    Scalar,
    Static,
    Value,
    describe,
    leaves,
)
from bridge.ir import terms, types
from bridge.ir.assertions import Pure
from bridge.ir.programs import (
    Assign,
    Block,
    Break,
    Call,
    Continue,
    If,
    Invariant,
    Loop,
    Procedure,
    Raise,
    Return,
    statements,
)
from bridge.ir.terms import FALSE, TRUE
from bridge.ir.types import Sort, Type
from bridge.language import assertions as language

_UNROLLED_RANGE = 16  # A longer constant range becomes a loop.


class Procedures:
    """The procedures of everything loaded together. Each is translated when first called."""

    def __init__(self, predicates: Predicates, namer: Namer, shapes: Mapping[type, Shape]) -> None:
        self.predicates = predicates
        self.shapes = shapes
        self._namer = namer
        self._names: dict[tuple[object, ...], str] = {}
        self._waiting: list[tuple[str, Definition, dict[str, Value]]] = []
        self._done: dict[str, Procedure] = {}

    def name(self, definition: Definition, arguments: dict[str, Value]) -> str:
        """Objects and functions among the arguments are fixed in the procedure."""
        owners = [arg.cls if isinstance(arg, Record) else None for arg in arguments.values()]
        statics = [id(arg.object) if isinstance(arg, Static) else 0 for arg in arguments.values()]
        key = (definition, *owners, *statics)
        if key not in self._names:
            self._names[key] = self._namer.for_function(definition, owners)
            self._waiting.append((self._names[key], definition, arguments))
        return self._names[key]

    def table(self) -> dict[str, Procedure]:
        while self._waiting:
            name, definition, arguments = self._waiting.pop(0)
            self._done[name] = _Compiler(self, definition).procedure(name, arguments)
        return self._done

    def parameter_types(self, definition: Definition, receiver: Value | None) -> dict[str, Type]:
        """What a public method may assume of its arguments. A helper assumes nothing."""
        shape = (
            self.shapes.get(receiver.cls) if isinstance(receiver, Record) and receiver.cls else None
        )
        owner = getattr(definition.function, "__owner__", None)
        if not (shape and isinstance(receiver, Record) and owner is receiver.cls):
            return {}
        found = [m.parameters for m in shape.model.methods if m.name == definition.name]
        return {p.name: lattice.coarse(p.type) for parameters in found for p in parameters}


@dataclass
class _Exits:
    """Where the jumps of the innermost loop were taken."""

    breaks: list[Flow]
    continues: list[Flow]


class _Compiler(Emitter):
    def __init__(self, procedures: Procedures, definition: Definition) -> None:
        super().__init__(procedures.predicates.sources, Frame(definition, {}))
        self._procedures = procedures
        self._exits = _Exits([], [])

    def procedure(self, name: str, arguments: dict[str, Value]) -> Procedure:
        definition, receiver = self.root.definition, next(iter(arguments.values()), None)
        assumed = self._procedures.parameter_types(definition, receiver)
        for key, like in arguments.items():
            if isinstance(like, Record | Static):
                self.root.names[key] = self._roots(key, like) if isinstance(like, Record) else like
            else:
                self.root.names[key] = Scalar(self.local(key), assumed.get(key, types.ANY))
        parameters = tuple(self.variables)
        owner = receiver.cls if isinstance(receiver, Record) else None
        shape = self._procedures.shapes.get(owner) if owner else None
        self._hints = Hints(self, self._procedures.predicates, shape)
        stated = leading_calls(self, definition.body, language.requires, language.ensures)
        if stated and hasattr(definition.function, "__owner__"):
            with self.at(stated[0]):
                hint = "its contract is its model's method; move the code into a helper"
                raise self.error("a public method cannot have a contract", hint)
        contract = self._hints.contract(stated) if stated else None
        with suppress(Failure):
            self._block(definition.body[len(stated) :])
        return Procedure(name, parameters, tuple(self.block), contract, definition.span)

    def _roots(self, name: str, like: Value) -> Value:
        if isinstance(like, Record):
            return Record(
                like.cls, {k: self._roots(f"{name}.{k}", v) for k, v in like.fields.items()}
            )
        return Scalar(self.fresh(Sort.VAL, name), types.CELL)

    def call(self, definition: Definition, arguments: dict[str, Value]) -> Value:
        if language.is_predicate(definition.function):
            hint = "use it in a layout, a loop invariant or a contract"
            raise self.error(f"heap code cannot call the predicate `{definition.name}`", hint)
        receiver = next(iter(arguments.values()), None)
        for name, kind_of in self._procedures.parameter_types(definition, receiver).items():
            cause = f"`{name}` of `{definition.name}` must have its declared type"
            self.require(self.has_type(arguments[name], kind_of), cause, unless=TRUE)
        passed = [arg for arg in arguments.values() if not isinstance(arg, Static)]
        args = tuple(self.scalar(leaf).term for arg in passed for _, leaf in leaves(arg))
        target = self.temporary()
        self.emit(Call(target, self._procedures.name(definition, arguments), args, self.span))
        return Scalar(target, types.ANY)

    def _block(self, block: Sequence[ast.stmt]) -> None:
        for node in block:
            with self.at(node):
                self.volatile = _walrus_targets(node)
                self._statement(node)

    def _statement(self, node: ast.stmt) -> None:
        match node:
            case ast.Return(value):
                self.emit(
                    Return(self.scalar(self.evaluate(value) if value else NOTHING).term, self.span)
                )
                raise Failure
            case ast.Raise(exception):
                self.require(FALSE, ast.unparse(exception) if exception else "raise")
            case ast.Assert(test):
                for part in _conjuncts(test):
                    self.require(self.condition(part), f"assert {ast.unparse(test)}")
            case ast.If(test, yes, no):
                self.branch(
                    self.condition(test), partial(self._block, yes), partial(self._block, no)
                )
            case ast.Match(subject, cases):
                assigned = list(assigned_names([node]))
                self._match(self.detached(self.evaluate(subject), assigned), cases)
            case ast.While(test):
                self._loop(node, partial(self._while_test, test), {})
            case ast.For():
                self._for(node)
            case ast.Break():
                self._break()
            case ast.Continue():
                self._exits.continues.append(self.flow)
                self.emit(Continue(self.span))
                raise Failure
            case _:
                self.simple_statement(node)

    def _break(self) -> None:
        self._exits.breaks.append(self.flow)
        self.emit(Break(self.span))
        raise Failure

    def _match(self, subject: Value, cases: Sequence[ast.match_case]) -> None:
        if not cases:
            return
        case, rest = cases[0], partial(self._match, subject, cases[1:])
        test, captures = patterns.matching(self, case.pattern, subject)

        def matched() -> None:
            for name, value in captures.items():
                self.bind(self.root, name, value)
            self.volatile = _walrus_targets(case)
            guard = self.condition(case.guard) if case.guard else TRUE
            self.branch(guard, partial(self._block, case.body), rest)

        with self.at(case.pattern):
            self.branch(test, matched, rest)

    def _while_test(self, test: ast.expr, leave: Callable[[], None]) -> None:
        for part in _conjuncts(test):
            self.volatile = _walrus_targets(test)
            self.branch(self.condition(part), lambda: None, leave)

    def _for(self, node: ast.For) -> None:
        source = self.iterable(node.iter)
        assigned = list(assigned_names([node]))
        hinted = bool(leading_calls(self, node.body, language.invariant))
        if isinstance(source, Range):
            start, stop = folding.integer(source.start), folding.integer(source.stop)
            short = start is not None and stop is not None
            if hinted or not short or ((stop or 0) - (start or 0)) // source.step > _UNROLLED_RANGE:
                self._count(node, source, assigned)
                return
        if (items := sequences.known_items(self, source)) is None:
            hint = "heap code loops with `while`, or with `for` over a range or a literal tuple"
            raise self.error(f"cannot loop over {describe(source)}", hint)
        self._unroll(node, [self.detached(item, assigned) for item in items])

    def _count(self, node: ast.For, source: Range, assigned: Sequence[str]) -> None:
        name = node.target.id if isinstance(node.target, ast.Name) else "item"
        stop = self.number(self.detached(Scalar(source.stop, types.INT), assigned))
        counter = self.temporary(f"next {name}")
        self.emit(Assign(counter, source.start, self.span))
        now = folding.cast(Sort.INT, counter)
        low, high = (now, stop) if source.step > 0 else (stop, now)

        def advance(leave: Callable[[], None]) -> None:
            self.branch(folding.less(low, high), lambda: None, leave)
            self.assign(node.target, Scalar(counter, types.INT))
            self.emit(Assign(counter, folding.shift(now, source.step), self.span))
            self.knowledge = self.knowledge.forgetting([counter])

        def complete(stated: Invariant) -> Invariant:
            assertion = conjoined([Pure(terms.is_a(types.INT, counter)), stated.assertion])
            variant = stated.variant or folding.subtract(high, low)
            return replace(stated, assertion=assertion, variant=variant)

        self._loop(node, advance, {name: Scalar(counter, types.INT)}, complete)

    def _loop(
        self,
        node: ast.While | ast.For,
        advance: Callable[[Callable[[], None]], None],
        at_head: Mapping[str, Value],
        complete: Callable[[Invariant], Invariant] = lambda stated: stated,
    ) -> None:
        """`advance` starts a round, or calls its argument when there is none."""
        stated = leading_calls(self, node.body, language.invariant)
        assigned = set(assigned_names([node]))
        self.knowledge = self.knowledge.forgetting(
            [v for n, v in self.locals.items() if n in assigned]
        )
        finished = self.temporary("finished") if node.orelse else None
        if finished:
            self.emit(Assign(finished, FALSE, self.span))
        outer, variables, known = self._exits, list(self.variables), dict(self.locals)
        ends: list[Flow] = []

        def leave() -> None:
            ends.append(self.flow)
            if finished:
                self.emit(Assign(finished, TRUE, self.span))
            self.emit(Break(self.span))
            raise Failure

        while True:  # Until what is assumed of the locals at the head holds after each round.
            self._exits = exits = _Exits([], [])
            with self.arm() as body:
                advance(leave)
                self._block(node.body[len(stated) :])
            head = _widened(
                self.root.names, [flow for flow in (body.end, *exits.continues) if flow]
            )
            if head == self.root.names:
                break
            self.root.names, self.variables, self.locals = head, list(variables), dict(known)
            ends.clear()
        self._exits = outer
        invariant = complete(self._hints.invariant(stated, at_head)) if stated else None
        self.emit(Loop(tuple(body.block), invariant, self.span))
        if not finished:
            self.resume(*ends, *exits.breaks)
            return
        with self.arm() as otherwise:
            self.resume(*ends)
            self._block(node.orelse)
        self.emit(If(folding.cast(Sort.BOOL, finished), tuple(otherwise.block), (), self.span))
        self.resume(otherwise.end, *exits.breaks)

    def _unroll(self, node: ast.For, items: Sequence[Value]) -> None:
        outer, rounds, breaks = self._exits, [], []
        with self.arm() as otherwise:
            for item in items:
                self._exits = exits = _Exits([], [])
                with self.arm() as body:
                    self.assign(node.target, item)
                    self._block(node.body)
                self._exits = outer
                rounds.append(tuple(body.block))
                breaks += exits.breaks
                self.resume(body.end, *exits.continues)
            self._block(node.orelse)
        rest = tuple(otherwise.block)
        for block in reversed(rounds):
            rest = _followed_by(block, rest)
            if (
                sum(1 for _ in zip(statements(rest), range(limits.STATEMENTS), strict=False))
                == limits.STATEMENTS
            ):
                message = f"this unrolls to more than {limits.STATEMENTS:,} statements, the limit"
                raise self.error(message, "use a `while` loop or a helper")
        self.block += rest
        self.resume(otherwise.end, *breaks)


def _jumps(block: Block) -> bool:
    return any(
        isinstance(one, Break | Continue) or (isinstance(one, If) and _jumps(one.yes + one.no))
        for one in block
    )


def _followed_by(block: Block, later_rounds: Block) -> Block:
    """A round of an unrolled loop, with the later rounds wherever it ends or continues."""
    for position, statement in enumerate(block):
        done, rest = block[:position], block[position + 1 :]
        if isinstance(statement, Break | Continue):
            return done if isinstance(statement, Break) else done + later_rounds
        if isinstance(statement, Return | Raise):
            return (*done, statement)
        if isinstance(statement, If) and _jumps((statement,)):
            yes, no = (
                _followed_by(arm + rest, later_rounds) for arm in (statement.yes, statement.no)
            )
            return (*done, replace(statement, yes=yes, no=no))
    return block + later_rounds


def _widened(names: dict[str, Value], flows: Sequence[Flow]) -> dict[str, Value]:
    """What can be assumed of the locals at a loop's head, given how its rounds end."""
    head: dict[str, Value] = {}
    for name, value in names.items():
        later = [flow.names.get(name) for flow in flows]
        found = [one.type for one in later if isinstance(one, Scalar)]
        if isinstance(value, Scalar) and len(found) == len(later):
            candidates = [value.type, lattice.signed(value.type), types.ANY]
            fitting = (one for one in candidates if all(lattice.within(t, one) for t in found))
            head[name] = Scalar(value.term, next(fitting))
        elif all(one == value for one in later):
            head[name] = value
    return head


def _conjuncts(test: ast.expr) -> list[ast.expr]:
    if isinstance(test, ast.BoolOp) and isinstance(test.op, ast.And):
        return [part for value in test.values for part in _conjuncts(value)]
    return [test]


def _walrus_targets(node: ast.AST) -> set[str]:
    """What `:=` assigns in the node's own expressions, leaving out the blocks under it."""
    own = [node] if isinstance(node, ast.expr) else list(ast.iter_child_nodes(node))
    inner = [part for child in own if isinstance(child, ast.expr) for part in ast.walk(child)]
    return {part.target.id for part in inner if isinstance(part, ast.NamedExpr)}
