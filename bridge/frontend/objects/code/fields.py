"""An object is one cell, which holds its class's tag and then its fields."""

import ast
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile

from bridge.algebra import folding, lattice
from bridge.frontend.objects import members
from bridge.frontend.objects.code.inlining import InliningEmitter
from bridge.frontend.objects.definitions import Evaluated, changed
from bridge.frontend.objects.schema import HASH, Class
from bridge.frontend.python import calls, names
from bridge.frontend.python.machine import Thunk
from bridge.frontend.reading.sources import Sources
from bridge.frontend.values.symbolic import NOTHING, Bound, Frame, Scalar, Static, Value
from bridge.ir import types
from bridge.ir.programs import (
    Alloc,
    Assign,
    Call,
    If,
    Raise,
    Read,
    Return,
    Statement,
    Write,
    operands,
)
from bridge.ir.terms import FALSE, NIL, NONE, TRUE, Const, Term, Var, free_variables
from bridge.theories import tuples


@dataclass
class _Newborn:
    """An object whose `__init__` is running."""

    address: Var
    owner: Class
    is_shared: bool = False  # Whether code may have another name for it.

    def mark(self, name: str) -> str:
        """A name that has a value on just the paths that have assigned the field."""
        return f"{self.address.index}.{name}"


def _item(row: Term, position: int) -> Term:
    for _ in range(position):
        row = tuples.tail(row)
    return tuples.head(row)


def _position(owner: Class, name: str) -> int:
    return 1 + list(owner.fields).index(name)


def _leaves_alone(variables: Sequence[Var], statement: Statement) -> bool:
    """Whether code after it sees the same heap and the same variables as code before it."""
    if isinstance(statement, If):
        sides = [side for side in (statement.yes, statement.no) if side]
        return all(isinstance(side[-1], Raise | Return) and len(side) == 1 for side in sides)
    return isinstance(statement, Read | Assign) and statement.target not in variables


def _without(term: Term) -> Term:
    return folding.negate(folding.equal(term, NONE))


class FieldEmitter(InliningEmitter):
    def __init__(self, sources: Sources, frame: Frame) -> None:
        super().__init__(sources, frame)
        self._newborns: list[_Newborn] = []
        self._loaded: dict[Term, str] = {}  # How the user wrote each field that was read.
        self.sure_reads: list[Statement] = []  # Those that cannot fail.

    def place_of(self, owner: Class, name: str) -> Hashable:
        return _position(owner, name), name in owner.optional

    def cell_of(self, target: Scalar) -> Term:
        """Reading fails at what is no object, as an attribute does."""
        parts = free_variables([target.term])
        for earlier in takewhile(partial(_leaves_alone, parts), reversed(self.block)):
            if isinstance(earlier, Read) and earlier.address is target.term:
                return earlier.target
        contents = self.temporary(f"*{self._written_as(target.term)}")
        self.emit(Read(contents, target.term, self.span))
        if self.has_type(target, types.CELL) is TRUE:
            self.sure_reads.append(self.block[-1])
        self.knowledge = self.knowledge.assuming(_without(target.term))
        return contents

    def _written_as(self, address: Term) -> str:
        return address.name if isinstance(address, Var) else self._loaded.get(address, "object")

    def is_of(self, target: Scalar, owners: Sequence[Class]) -> Term:
        tag = _item(self.cell_of(target), 0)
        return folding.either(*(folding.equal(tag, Const(owner.tag)) for owner in owners))

    def has_field(self, target: Scalar, owner: Class, name: str) -> Term:
        self._about_to_read(target, [owner], name)
        if name not in owner.fields or name not in owner.optional:
            return TRUE if name in owner.fields else FALSE
        return folding.negate(
            folding.equal(_item(self.cell_of(target), _position(owner, name)), NIL)
        )

    def load(self, target: Scalar, owners: Sequence[Class], name: str) -> Value:
        self._about_to_read(target, owners, name)
        held = _item(self.cell_of(target), _position(owners[0], name))
        if name in owners[0].optional:
            self.require(folding.negate(folding.equal(held, NIL)), f"`{name}` is not set")
            held = tuples.head(held)
        self._loaded[held] = f"{self._written_as(target.term)}.{name}"
        return self.typed(held, lattice.join(*(owner.fields[name] for owner in owners)))

    def store(self, target: Scalar, owner: Class, name: str, value: Value | None) -> None:
        default = members.find(owner.python, name)
        if value is None:
            if members.is_default(default):
                raise self.error(f"`{name}` has a default in its class, so it cannot be deleted")
            self.require(self.has_field(target, owner, name), f"`{name}` is not set")
            self.schema.may_lack(owner, name)
            held: Term = NIL
        else:
            stored = self.scalar(value)
            self.schema.store(owner, name, stored.type)
            if members.is_default(default):
                self.schema.store(owner, name, self._default(owner, name).type)
            held = tuples.tuple_term([stored.term]) if name in owner.optional else stored.term
            self.share([held])
        self._write(target, owner, _position(owner, name), held)
        self.mark_assigned(target, name)

    def mark_assigned(self, target: Scalar, name: str) -> None:
        for newborn in self._newborns:
            if newborn.address is target.term:
                self.root.names[newborn.mark(name)] = NOTHING

    def _write(self, target: Scalar, owner: Class, position: int, held: Term) -> None:
        """A write that directly follows another to the same object, or its making, joins that."""
        last, address = self.block[-1] if self.block else None, target.term

        def after(before: Term) -> Term:
            items = [Const(owner.tag), *(_item(before, 1 + i) for i in range(len(owner.fields)))]
            return tuples.tuple_term([*items[:position], held, *items[position + 1 :]])

        if isinstance(last, Write) and last.address is address:
            self.block[-1] = replace(last, value=after(last.value))
        elif (
            isinstance(last, Alloc)
            and last.target is address
            and address not in free_variables([last.value])
        ):
            if address in free_variables([held]):
                self.emit(Write(address, after(last.value), self.span))
            else:
                self.block[-1] = replace(last, value=after(last.value))
        else:
            self.emit(Write(address, after(self.cell_of(target)), self.span))

    def _default(self, owner: Class, name: str) -> Scalar:
        return self.scalar(names.constant(self, members.find(owner.python, name)))

    def instantiate(self, cls: type, node: ast.Call) -> Value:
        members.check(cls, self.sources, self.span)
        if getattr(cls, "__abstractmethods__", None):
            return self.fail(f"{cls.__name__} is abstract")
        owner = self.schema.of(cls)
        node = changed(
            node,
            args=[self._evaluated(arg) for arg in node.args],
            keywords=[changed(k, value=self._evaluated(k.value)) for k in node.keywords],
        )
        newborn = _Newborn(self.temporary(f"new {cls.__name__}"), owner)
        made = Scalar(newborn.address, owner.type)
        blank = [self._blank(owner, name) for name in owner.fields]
        self.emit(Alloc(newborn.address, tuples.tuple_term([Const(owner.tag), *blank]), self.span))
        self._newborns.append(newborn)
        try:
            initializer = self.member(made, [owner], "__init__")
            if not (isinstance(initializer, Bound) and isinstance(initializer.method, Static)):
                raise self.error(f"`__init__` of {cls.__name__} is not a plain method")
            result = calls.call(self, changed(node, func=Evaluated(initializer, node)))
            self.require(self.has_type(result, types.NONE), "`__init__` must return None")
            self._may_lack(newborn, owner.fields)
            for name in self._unset(newborn, owner.locks):
                raise self.error(f"a new {cls.__name__} may lack its lock `{name}`")
        finally:
            self._newborns.pop()
        for name in (*owner.fields, *owner.locks):
            self.root.names.pop(newborn.mark(name), None)
        return made

    def _evaluated(self, node: ast.expr) -> ast.expr:
        return (
            node
            if isinstance(node, ast.Starred)
            else Evaluated(self.kept(self.evaluate(node)), node)
        )

    def itself(self) -> Scalar:
        """Each object of the class has the same table of hashes, so any of them will do."""
        own = self.schema.classes[0]
        found = [
            Scalar(newborn.address, own.type) for newborn in self._newborns if newborn.owner is own
        ]
        found += [
            v for v in self.root.names.values() if isinstance(v, Scalar) and v.type == own.type
        ]
        if not found:
            raise self.error(f"`hash` is supported only in the methods of {own.name}")
        return found[0]

    def _blank(self, owner: Class, name: str) -> Term:
        if name == HASH:
            given = self.root.names.get(HASH) or self.load(self.itself(), [owner], name)
            return self.scalar(given).term
        if members.is_default(members.find(owner.python, name)):
            return self._default(owner, name).term
        return NIL if name in owner.optional else NONE

    def is_newborn(self, value: Value) -> bool:
        """Whether it is an object whose `__init__` is running, and has fields yet to assign."""
        term = value.term if isinstance(value, Scalar) else None
        return any(newborn.address is term for newborn in self._newborns)

    def is_incomplete(self, value: Value) -> bool:
        term = value.term if isinstance(value, Scalar) else None
        return any(n.address is term and self._unset(n, n.owner.fields) for n in self._newborns)

    def _unset(self, newborn: _Newborn, fields: Iterable[str]) -> list[str]:
        cls = newborn.owner.python
        unset = [
            name for name in fields if newborn.mark(name) not in self.root.names and name != HASH
        ]
        return [name for name in unset if not members.is_default(members.find(cls, name))]

    def _may_lack(self, newborn: _Newborn, fields: Iterable[str]) -> None:
        for name in self._unset(newborn, fields):
            self.schema.may_lack(newborn.owner, name)

    def _about_to_read(self, target: Scalar, owners: Sequence[Class], name: str) -> None:
        for newborn in self._newborns:
            if newborn.owner in owners and (newborn.is_shared or newborn.address is target.term):
                self._may_lack(newborn, [name])

    def share(self, terms: Iterable[Term]) -> None:
        used = free_variables(terms)
        for newborn in self._newborns:
            newborn.is_shared |= newborn.address in used

    def emit(self, statement: Statement) -> None:
        if isinstance(statement, Assign | Call | Alloc):
            self.share(operands(statement))
        if isinstance(statement, Call):
            for newborn in self._newborns:
                self._may_lack(newborn, newborn.owner.fields if newborn.is_shared else ())
        super().emit(statement)

    def choose(self, test: Term, yes: Thunk, no: Thunk) -> Value:
        chosen = super().choose(test, yes, no)
        if isinstance(chosen, Scalar) and not self.is_newborn(chosen):
            for newborn in self._newborns:
                newborn.is_shared |= newborn.owner in self.classes_of(chosen)
        return chosen

    def while_loop(self, node: ast.While) -> None:
        self.share(newborn.address for newborn in self._newborns)  # A later round may see it.
        super().while_loop(node)

    def for_loop(self, node: ast.For) -> None:
        self.share(newborn.address for newborn in self._newborns)
        super().for_loop(node)
