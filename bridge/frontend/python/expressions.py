"""Expressions and assignment targets, in CPython's order of evaluation."""

import ast
import inspect
from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from enum import Enum, EnumType
from functools import partial
from types import FunctionType, MethodType, ModuleType

from bridge.algebra import folding, lattice
from bridge.errors import SpecError
from bridge.frontend import limits
from bridge.frontend.python import (
    calls,
    comparisons,
    comprehensions,
    enums,
    members,
    messages,
    methods,
    names,
    operators,
    records,
    sequences,
    strings,
    updates,
)
from bridge.frontend.python.machine import Machine
from bridge.frontend.python.sequences import Slice
from bridge.frontend.reading.value_classes import is_generated
from bridge.frontend.values import classes
from bridge.frontend.values.symbolic import (
    Bound,
    Closure,
    Collection,
    Frame,
    Held,
    Record,
    Row,
    Scalar,
    Static,
    Value,
    boolean,
    describe,
    size_of,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, NONE, Term
from bridge.ir.types import Form, Kind, Sort, Type

_Place = tuple[Callable[[], Value], Callable[[Value], None]]


class Evaluator(Machine):
    """Everything but control flow, which models and heap code translate differently."""

    _steps = 0

    @abstractmethod
    def unbound(self, name: str) -> Exception:
        """What reading a local that has no value comes to."""

    def load_cell(self, address: Scalar) -> Value:
        raise self._no_cells()

    def store_cell(self, address: Scalar, value: Value) -> None:
        raise self._no_cells()

    def _no_cells(self) -> Exception:
        hint = "an assertion names a cell's contents with exists and points_to"
        return self.error("`.value` can only be used in heap code", hint)

    def store_field(self, record: Record, name: str, value: Value) -> None:
        if name not in record.fields:
            hint = f"declare it in the class, as in `{name}: int`"
            raise self.error(f"`{name}` is not a field of {describe(record)}", hint)
        self.changing(record)
        record.fields[name] = value

    def bind(self, frame: Frame, name: str, value: Value) -> None:
        self.changing(frame)
        frame.names[name] = value

    def look_up(self, name: str) -> Value:
        frame: Frame | None = self.frame
        while frame:
            if name in frame.names:
                return frame.names[name]
            frame = frame.parent
        if name in self.frame.definition.local_names:
            raise self.unbound(name)
        return names.outer(self, name)

    def constant(self, python: object) -> Value:
        return names.constant(self, python)

    def apply_value(self, callee: Value, args: Sequence[Value]) -> Value:
        return self.opened(calls.apply(self, callee, args))

    def special(self, value: Value, name: str, *args: Value) -> Value | None:
        if isinstance(value, Record):
            owners = [value.cls]
        elif isinstance(value, Scalar | Held) and value.type.args:
            kinds = lattice.alternatives(self.snapshot(value).type)
            owners = [
                self.sources.classes[k.python] if k.python and k.kind is Kind.TAGGED else None
                for k in kinds
            ]
        else:
            return None
        found = [inspect.getattr_static(cls, name, None) for cls in owners if cls]
        if not any(isinstance(one, FunctionType) and not is_generated(one) for one in found):
            return None
        if len(owners) > 1:
            message = f"`{name}` is called on {describe(value)}, which can have several classes"
            raise self.error(message, "test for the class first, with `is None` or isinstance")
        if getattr(found[0], "__module__", "") == "functools":
            return boolean(comparisons.derived_order(self, found[0], value, *args))
        return self.apply_value(self.attribute(value, name), args)

    def untyped_classes(self) -> list[Type]:
        found = []
        for python in self.frame.definition.function.__globals__.values():
            with suppress(SpecError):  # Whatever makes such a value is refused.
                if isinstance(python, type) and (kind_of := self.class_type(python)):
                    found.append(kind_of)
        usable = (one for one in dict.fromkeys(found) if not classes.holds_mutable(one))
        return [one for one in usable if not classes.has_form(one, Form.VALUE_ENUM)]

    def step(self) -> None:
        self._steps += 1
        if self._steps > limits.STEPS:
            message = f"translating this takes more than {limits.STEPS:,} steps, the limit"
            raise self.error(message, "use fewer branches and shorter loops")

    def evaluate(self, node: ast.expr) -> Value:
        with self.at(node):
            self.step()
            value = self._evaluate(node)
            if size_of(value) > limits.TERM_SIZE:
                message = f"this value's formula is past the limit of {limits.TERM_SIZE:,} nodes"
                raise self.error(message, "split the method, or simplify its arithmetic")
            return self.opened(value)

    def _evaluate(self, node: ast.expr) -> Value:
        match node:
            case ast.Constant(python):
                return names.constant(self, python)
            case ast.Name(name):
                return self.look_up(name)
            case ast.Attribute() | ast.Subscript():
                return self._place(node)[0]()
            case ast.Call():
                return calls.call(self, node)
            case ast.BinOp(left, op, right):
                return operators.binary(self, op, self.evaluate(left), self.evaluate(right))
            case ast.UnaryOp(ast.Not(), operand):
                return boolean(folding.negate(self.condition(operand)))
            case ast.UnaryOp(op, operand):
                return operators.unary(self, op, self.evaluate(operand))
            case ast.BoolOp(op, operands):
                return self._first_decisive(operands, isinstance(op, ast.And))
            case ast.Compare(left, ops, rights):
                return self._chain(self.evaluate(left), ops, rights)
            case ast.IfExp(test, yes, no):
                arms = partial(self.evaluate, yes), partial(self.evaluate, no)
                return self.choose(self.condition(test), *arms)
            case ast.NamedExpr(ast.Name(name), source):
                return self.name_value(name, self.evaluate(source))
            case ast.Lambda():
                return Closure(node, self.frame)
        return self._display(node)

    def iterable(self, node: ast.expr) -> Value:
        with self.at(node):
            if isinstance(node, ast.Call):
                return self.opened(calls.call(self, node, consumed=True))
            return self.evaluate(node)

    def drained(self, node: ast.expr) -> Value:
        if not isinstance(node, ast.GeneratorExp):
            return self.iterable(node)
        with self.at(node):
            return comprehensions.to_list(self, node)

    def name_value(self, name: str, value: Value) -> Value:
        """`(name := value)`."""
        frame = self.frame
        while frame.is_comprehension and frame.parent:
            frame = frame.parent
        self.bind(frame, name, value)
        return value

    def condition(self, node: ast.expr) -> Term:
        with self.at(node):
            if isinstance(node, ast.BoolOp):
                tests = [partial(self.condition, part) for part in node.values]
                return comprehensions.short_circuit(self, tests, isinstance(node.op, ast.And))
            return self.knowledge.simplified(self.truth(self.evaluate(node)))

    def _first_decisive(self, operands: Sequence[ast.expr], conjunctive: bool) -> Value:
        if len(operands) == 1:
            return self.evaluate(operands[0])
        middle = len(operands) // 2
        first = self._first_decisive(operands[:middle], conjunctive)
        rest = partial(self._first_decisive, operands[middle:], conjunctive)
        arms = (rest, lambda: first) if conjunctive else (lambda: first, rest)
        return self.choose(self.truth(first), *arms)

    def _chain(self, left: Value, ops: Sequence[ast.cmpop], rights: Sequence[ast.expr]) -> Value:
        right = self.evaluate(rights[0])
        test = self.knowledge.simplified(comparisons.compare(self, ops[0], left, right))
        if len(ops) == 1:
            return boolean(test)
        rest = partial(self._chain, right, ops[1:], rights[1:])
        return self.choose(test, rest, lambda: boolean(FALSE))

    def _display(self, node: ast.expr) -> Value:
        match node:
            case ast.Tuple(items) if not any(isinstance(item, ast.Starred) for item in items):
                self.check_count(len(items))
                return Row(tuple(map(self.evaluate, items)))
            case ast.Tuple(items):
                return sequences.as_tuple(self, self._spread(items, Sort.LIST))
            case ast.List(items):
                return self._spread(items, Sort.LIST)
            case ast.Set(items):
                return self._spread(items, Sort.SET)
            case ast.Dict(keys, stored):
                self.check_count(len(keys))
                made = updates.new_dict(self, [])
                for key, value in zip(keys, stored, strict=True):
                    if key is None:
                        more = self.evaluate(value)
                        if not sequences.is_a(more, Sort.MAP):
                            raise self.error(
                                f"`**` needs a dict, but this is {describe(more)}",
                                "wrap it in dict(...)",
                            )
                        updates.merge(self, made, more)
                    else:
                        updates.put(self, made, self.evaluate(key), self.evaluate(value))
                return made
            case ast.ListComp():
                return comprehensions.to_list(self, node)
            case ast.SetComp():
                return comprehensions.to_set(self, node)
            case ast.DictComp():
                return comprehensions.to_dict(self, node)
            case ast.GeneratorExp():
                hint = "pass it straight to all, any, sum, min, max, set, list, tuple or dict"
                raise self.error("a generator is not supported here", hint)
            case ast.JoinedStr():
                return strings.formatted(self, node)
        raise self.error(
            "this kind of expression is not supported",
            "compute the value with statements, in a helper of its own",
        )

    def _spread(self, items: Sequence[ast.expr], sort: Sort) -> Collection:
        self.check_count(len(items))
        convert = sequences.as_list if sort is Sort.LIST else sequences.as_set
        made = convert(self, Row(()))
        for item in items:
            with self.at(item):
                if isinstance(item, ast.Starred):
                    source = self.drained(item.value)
                else:
                    source = Row((self.evaluate(item),))
                if sort is Sort.LIST:
                    updates.extend(self, made, source)
                else:
                    made = operators.on_sets(self, ast.BitOr, made, convert(self, source))
        return made

    def attribute(self, owner: Value, name: str) -> Value:
        match owner:
            case Record(cls, fields):
                if name in fields:
                    return fields[name]
                return members.member(self, owner, cls, cls.__mro__ if cls else (), name)
            case Static(type() | ModuleType() as python) if hasattr(python, name):
                self.sources.constants.attributes.add(name)
                found, stored = getattr(python, name), inspect.getattr_static(python, name, None)
                if (
                    not callable(found)
                    and found is not stored
                    and not isinstance(found, Enum)
                    and name != "__name__"
                ):
                    raise self.error(f"`{name}` is computed when it is read", "use a constant")
                if isinstance(found, MethodType):
                    return Bound(Static(found.__self__), Static(found.__func__))
                return names.constant(self, found)
        if isinstance(owner, Collection) and owner.type.form is Form.DEQUE and name == "maxlen":
            return self.constant(classes.maxlen(owner.type))
        if own := records.attribute(self, owner, name):
            return own
        if (
            isinstance(owner, Scalar)
            and name == "value"
            and (self.has_cells or lattice.overlap(owner.type, types.CELL))
        ):
            return self.load_cell(owner)
        methods.check_method(self, owner, name)
        return Bound(owner, name)

    def _set_attribute(self, owner: Value, name: str, value: Value) -> None:
        if isinstance(owner, Record):
            member = inspect.getattr_static(owner.cls, name, None)
            if type(member) is property and member.fset:
                self.apply_value(Static(member.fset), [owner, value])
                return
            self.store_field(owner, name, value)
        elif records.set_attribute(self, owner, name, value):
            return
        elif (
            isinstance(owner, Scalar)
            and name == "value"
            and (self.has_cells or owner.type != types.NONE)
        ):
            records.note_stored(self, value)
            self.store_cell(owner, value)
        elif isinstance(owner, Scalar) and owner.type == types.NONE:
            self.check(FALSE, f"None has no `.{name}`", AttributeError)
        else:
            hint = "only a model's fields and a cell's `.value` can be assigned"
            raise self.error(f"cannot assign `.{name}` of {describe(owner)}", hint)

    def index(self, node: ast.expr) -> Value | Slice:
        if not isinstance(node, ast.Slice):
            return self.evaluate(node)
        start, stop, step = map(self._slice_part, (node.lower, node.upper, node.step))
        stride = 1 if step is None else folding.integer(self.number(step))
        if not stride:
            raise self.error(
                "the step of a slice must be a constant other than 0",
                "write `xs[::-1]`, or a comprehension over a range",
            )
        return Slice(start, stop, stride)

    def _slice_part(self, node: ast.expr | None) -> Value | None:
        if node is None or (part := self.scalar(self.evaluate(node))).term is NONE:
            return None
        # None is a valid bound, so here it must not count as an error.
        self.number(part, unless=self.has_type(part, types.NONE))
        return self.scalar(part)

    def _place(self, node: ast.expr) -> _Place:
        """How to read and write a target, with its subexpressions evaluated once."""
        match node:
            case ast.Name(name):
                return partial(self.evaluate, node), partial(self.bind, self.frame, name)
            case ast.Attribute(inner, name):
                name = self.frame.definition.mangled(name)
                if inherited := calls.inherited(self, inner):
                    return partial(
                        members.member, self, inherited[0], inherited[0].cls, inherited[1], name
                    ), self._not_assignable
                where = self.evaluate(inner), name
                return partial(self.attribute, *where), partial(self._set_attribute, *where)
            case ast.Subscript(inner, index):
                item = self.evaluate(inner), self.index(index)
                return partial(self._load, *item), partial(updates.store, self, *item)
        raise self.error("this cannot be assigned to", "assign a local, a field or an item")

    def _load(self, container: Value, index: Value | Slice) -> Value:
        if (
            isinstance(container, Static)
            and isinstance(cls := container.object, EnumType)
            and not isinstance(index, Slice)
        ):
            named: Mapping[str, Enum] = cls.__members__
            tests = [
                (comparisons.equal(self, index, self.constant(k)), one) for k, one in named.items()
            ]
            return enums.look_up(self, tests, KeyError)
        if isinstance(container, Static) and isinstance(container.object, type):
            return container  # As in `deque[int]()`.
        return updates.load(self, container, index)

    def _not_assignable(self, value: Value) -> None:
        raise self.error("this cannot be assigned to", "assign a local, a field or an item")

    def assign(self, target: ast.expr, value: Value) -> None:
        with self.at(target):
            if not isinstance(target, ast.Tuple | ast.List):
                self._place(target)[1](value)
                return
            parts = target.elts
            star = next((i for i, part in enumerate(parts) if isinstance(part, ast.Starred)), None)
            for part, piece in zip(
                parts, sequences.unpack(self, value, len(parts), star), strict=True
            ):
                self.assign(part.value if isinstance(part, ast.Starred) else part, piece)

    def assign_all(self, targets: Sequence[ast.expr], value: Value) -> None:
        for target in targets:
            self.assign(target, value)

    def simple_statement(self, node: ast.stmt) -> None:
        """A statement that neither branches nor jumps."""
        match node:
            case ast.Pass() | ast.Expr(ast.Constant()) | ast.AnnAssign(ast.Name(), _, None):
                pass
            case ast.Expr(ast.Call() as call) if messages.is_output(self, call):
                messages.write(self, call)
            case ast.Expr(value):
                self.evaluate(value)
            case ast.Assign(targets, value):
                self.assign_all(targets, self.evaluate(value))
            case ast.AnnAssign(target, _, ast.expr() as value):
                self.assign_all([target], self.evaluate(value))
            case ast.AugAssign(target, op, value):
                with self.at(target):
                    read, write = self._place(target)
                    old = self.opened(read())
                write(operators.in_place(self, op, old, self.evaluate(value)))
            case ast.Delete(targets):
                for deleted in targets:
                    self._delete(deleted)
            case ast.Try():
                raise self.error(
                    "`try` is not supported in heap code", "test for the case with `if`"
                )
            case ast.With():
                hint = "write the body alone; each method already runs atomically"
                raise self.error("this `with` is not supported", hint)
            case _:
                raise self.error(
                    "this kind of statement is not supported",
                    "use assignments, `if`, `match`, loops, `try` and calls of helpers",
                )

    def _delete(self, target: ast.expr) -> None:
        with self.at(target):
            match target:
                case ast.Subscript(inner, index):
                    updates.delete(self, self.evaluate(inner), self.index(index))
                case ast.Name(name):
                    self.look_up(name)
                    self.changing(self.frame)
                    del self.frame.names[name]
                case _:
                    raise self.error("only items and locals can be deleted", "free(p) frees a cell")
