"""Translates the expressions of heap code into statements over locals."""

import ast
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from types import FunctionType

from bridge.algebra import folding, lattice
from bridge.algebra.knowledge import Knowledge
from bridge.frontend import limits
from bridge.frontend.python import calls
from bridge.frontend.python.expressions import Evaluator
from bridge.frontend.python.machine import Failure, Thunk
from bridge.frontend.reading.sources import Sources
from bridge.frontend.reading.syntax import assigned_names
from bridge.frontend.values.symbolic import (
    NOTHING,
    Bound,
    Collection,
    Frame,
    Record,
    Row,
    Scalar,
    Static,
    Value,
)
from bridge.ir import types
from bridge.ir.programs import (
    Alloc,
    Assign,
    Call,
    Free,
    If,
    Raise,
    Read,
    Statement,
    Unsupported,
    Write,
)
from bridge.ir.terms import FALSE, TRUE, Term, Var, free_variables
from bridge.ir.types import Sort
from bridge.language import memory


@dataclass(frozen=True)
class Flow:
    """What is known at a point that is reached: the locals that surely have values, and facts."""

    names: dict[str, Value]
    knowledge: Knowledge

    def joined(self, other: "Flow") -> "Flow":
        names: dict[str, Value] = {}
        for name, one in self.names.items():
            two = other.names.get(name)
            if isinstance(one, Scalar) and isinstance(two, Scalar):
                names[name] = Scalar(one.term, lattice.join(one.type, two.type))
            elif one == two:
                names[name] = one
        return Flow(names, self.knowledge.shared_with(other.knowledge))


@dataclass
class Arm:
    """Statements under construction, and what is known after them if they can end normally."""

    block: list[Statement]
    end: Flow | None = None


class Emitter(Evaluator):
    """`Failure` here means that the statements so far never reach the next."""

    def __init__(self, sources: Sources, frame: Frame) -> None:
        super().__init__(sources, frame)
        self.root = frame
        self.block: list[Statement] = []
        self.variables: list[Var] = []
        self.locals: dict[str, Var] = {}
        self.volatile: set[str] = set()  # What `:=` assigns in the current statement.
        self._emitted = 0

    def fresh(self, sort: Sort, name: str) -> Var:
        self.variables.append(Var(sort, len(self.variables), name))
        return self.variables[-1]

    def temporary(self, name: str = "") -> Var:
        """A variable named, by default, after the expression whose value it holds."""
        text = name or ast.unparse(self.node)
        return self.fresh(Sort.VAL, text if len(text) <= 40 and "\n" not in text else "value")

    def local(self, name: str) -> Var:
        if name not in self.locals:
            self.locals[name] = self.fresh(Sort.VAL, name)
        return self.locals[name]

    def emit(self, statement: Statement) -> None:
        self._emitted += 1
        self.check_length(self._emitted)
        self.block.append(statement)

    def check_length(self, statements: int) -> None:
        if statements > limits.STATEMENTS:
            message = f"this unrolls to more than {limits.STATEMENTS:,} statements, the limit"
            raise self.error(message, "use a `while` loop or a helper")

    @property
    def flow(self) -> Flow:
        return Flow(dict(self.root.names), self.knowledge)

    def resume(self, *flows: Flow | None) -> None:
        """Go on from wherever one of the flows arrives."""
        reached = [flow for flow in flows if flow]
        if not reached:
            raise Failure
        flow = reached[0]
        for other in reached[1:]:
            flow = flow.joined(other)
        self.root.names, self.knowledge = dict(flow.names), flow.knowledge

    @contextmanager
    def arm(self, given: Term = TRUE) -> Iterator[Arm]:
        """Collect statements apart, and then come back to where things stood."""
        outer, start = self.block, self.flow
        arm = Arm([])
        self.block, self.knowledge = arm.block, self.knowledge.assuming(given)
        with suppress(Failure):
            yield arm
            arm.end = self.flow
        self.block = outer
        self.resume(start)

    def branch(self, test: Term, yes: Callable[[], object], no: Callable[[], object]) -> None:
        test = self.knowledge.simplified(test)
        if test in (TRUE, FALSE):
            (yes if test is TRUE else no)()
            return
        with self.arm(test) as first:
            yes()
        with self.arm(folding.negate(test)) as second:
            no()
        self.emit(If(test, tuple(first.block), tuple(second.block), self.span))
        self.resume(first.end, second.end)

    def choose(self, test: Term, yes: Thunk, no: Thunk) -> Value:
        test = self.knowledge.simplified(test)
        if test in (TRUE, FALSE):
            return yes() if test is TRUE else no()
        arms, values = [], []
        for given, run in ((test, yes), (folding.negate(test), no)):
            with self.arm(given) as arm:
                value = run()
                values.append(value if isinstance(value, Record) else self.scalar(value))
            arms.append(arm)
        has_statements = any(arm.block for arm in arms)

        def merged(options: Sequence[Value], *, as_term: bool) -> Value:
            records = [option for option in options if isinstance(option, Record)]
            if records and len(records) == len(options) and records[0].cls is records[-1].cls:
                fields = {k: [record.fields[k] for record in records] for k in records[0].fields}
                # An object outlives the locals that its test reads, so its roots are saved.
                return Record(
                    records[0].cls, {k: merged(v, as_term=False) for k, v in fields.items()}
                )
            scalars = list(map(self.scalar, options))
            kind_of = lattice.join(*(scalar.type for scalar in scalars))
            if as_term:
                return Scalar(folding.choice(test, scalars[0].term, scalars[1].term), kind_of)
            result = self.temporary()
            for arm, scalar in zip([arm for arm in arms if arm.end], scalars, strict=True):
                arm.block.append(Assign(result, scalar.term, self.span))
            return Scalar(result, kind_of)

        chosen = merged(values, as_term=not has_statements)
        if any(arm.block for arm in arms):
            self.emit(If(test, tuple(arms[0].block), tuple(arms[1].block), self.span))
            self.resume(*(arm.end for arm in arms))
        return chosen

    def require(self, ok: Term, cause: str, unless: Term = FALSE) -> None:
        ok, span = self.knowledge.simplified(ok), self.span
        if ok is TRUE:
            return
        unless = self.knowledge.assuming(ok, False).simplified(unless)
        failure: Statement = Raise(cause, span)
        if unless is not FALSE:
            unmodelled = Unsupported(cause, span)
            failure = unmodelled if unless is TRUE else If(unless, (unmodelled,), (failure,), span)
        if ok is FALSE:
            self.emit(failure)
            raise Failure
        self.emit(If(ok, (), (failure,), span))
        self.knowledge = self.knowledge.assuming(ok)

    def for_any(self, given: Term, body: Thunk) -> tuple[Term, Value | None]:
        raise self.error("heap code cannot filter or search with a comprehension", "use a loop")

    def unbound(self, name: str) -> Exception:
        hint = "assign it on every path to this line; to pick a part, use `a if test else b`"
        return self.error(f"`{name}` may have no value here", hint)

    def saved(self, value: Value, name: str = "") -> Value:
        """The value in a temporary, out of the reach of assignments."""
        scalar, copy = self.scalar(value), self.temporary(name)
        self.emit(Assign(copy, scalar.term, self.span))
        return Scalar(copy, scalar.type)

    def detached(self, value: Value, names: Sequence[str]) -> Value:
        """The value in a form that stays the same when the named locals are assigned."""
        if isinstance(value, Row):
            return Row(tuple(self.detached(item, names) for item in value.items))
        if not isinstance(value, Scalar | Collection):
            return value
        read = [
            v for v in free_variables([value.term]) if any(v is self.locals.get(n) for n in names)
        ]
        return self.saved(value, f"old {read[0].name}") if read else value

    def look_up(self, name: str) -> Value:
        return self.detached(super().look_up(name), sorted(self.volatile))

    def name_value(self, name: str, value: Value) -> Value:
        return super().name_value(name, self.detached(value, [name]))

    def bind(self, frame: Frame, name: str, value: Value) -> None:
        if frame is not self.root or isinstance(value, Record | Static):
            frame.names[name] = value
            return
        if isinstance(value, Bound) and isinstance(value.receiver, Record):
            frame.names[name] = value
            return
        if name == "_" and not isinstance(value, Scalar | Row):  # As in `first, *_ = row`.
            frame.names.pop(name, None)
            return
        scalar, variable = self.scalar(value), self.local(name)
        self.emit(Assign(variable, scalar.term, self.span))
        self._assigned(name, scalar)

    def _assigned(self, name: str, value: Scalar) -> None:
        self.knowledge = self.knowledge.forgetting([self.locals[name]])
        self.root.names[name] = Scalar(self.locals[name], lattice.bounded(value.type))

    def assign_all(self, targets: Sequence[ast.expr], value: Value) -> None:
        last = self.block[-1] if self.block else None
        if len(targets) > 1 or not isinstance(targets[0], ast.Name):
            super().assign_all(targets, self.detached(value, list(assigned_names(list(targets)))))
        elif (
            isinstance(last, Read | Alloc | Call)
            and isinstance(value, Scalar)
            and value.term is last.target
            and last.target not in self.locals.values()
        ):
            # Load straight into the local, instead of through a temporary.
            self.block[-1] = replace(last, target=self.local(targets[0].id))
            self._assigned(targets[0].id, value)
        else:
            super().assign_all(targets, value)

    def store_field(self, record: Record, name: str, value: Value) -> None:
        hint = f"a Heap's fields are fixed addresses; store into one with `self.{name}.value = ...`"
        raise self.error(f"`{name}` cannot be assigned", hint)

    def load_cell(self, address: Scalar) -> Value:
        target = self.temporary()
        self.emit(Read(target, address.term, self.span))
        return Scalar(target, types.ANY)

    def store_cell(self, address: Scalar, value: Value) -> None:
        self.emit(Write(address.term, self.scalar(value).term, self.span))

    def call_primitive(self, function: FunctionType, node: ast.Call) -> Value:
        if function not in (memory.alloc, memory.free):
            return super().call_primitive(function, node)
        argument = self.scalar(*calls.primitive_arguments(self, function, node))
        if function is memory.free:
            self.emit(Free(argument.term, self.span))
            return NOTHING
        target = self.temporary()
        self.emit(Alloc(target, argument.term, self.span))
        return Scalar(target, types.CELL)
