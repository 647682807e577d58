"""`with` on a lock that an object holds in a field."""

import ast
from collections.abc import Sequence
from dataclasses import dataclass

from bridge.frontend.objects.code.handlers import HandlerEmitter
from bridge.frontend.objects.schema import Class
from bridge.frontend.python import calls
from bridge.frontend.reading.syntax import spelled_with
from bridge.frontend.values.symbolic import Scalar, Static, Value
from bridge.ir.terms import TRUE, Term
from bridge.language.locks import RETAKEN_HINT, kind_made_by

_OR_FINALLY = "or call `acquire()` just before a `try` whose `finally` only releases it"
_ONLY_LOCKS = "`with` is supported only on a Lock or an RLock that `__init__` puts in a field"


@dataclass(frozen=True)
class _NewLock:
    kind: str


class LockEmitter(HandlerEmitter):
    def statements(self, block: Sequence[ast.stmt]) -> None:
        super().statements(list(spelled_with(block, self.names_lock)))

    def statement(self, node: ast.stmt) -> None:
        match node:
            case ast.With([ast.withitem(ast.Attribute(holder, name), None)], body):
                self._locked(self.evaluate(holder), self.frame.definition.mangled(name), body)
            case ast.With():
                raise self.error(_ONLY_LOCKS)
            case ast.Assign([target], value) | ast.AnnAssign(target, _, value) if kind := (
                self._kind_made(value)
            ):
                self.assign(target, Static(_NewLock(kind)))
            case _:
                super().statement(node)

    def _kind_made(self, node: ast.expr | None) -> str | None:
        match node:
            case ast.Call(function, [], []):
                return kind_made_by(calls.resolved(self.frame, function))
        return None

    def store(self, target: Scalar, owner: Class, name: str, value: Value | None) -> None:
        lock = value.object if isinstance(value, Static) else None
        if not isinstance(lock, _NewLock) and name not in owner.locks:
            super().store(target, owner, name, value)
            return
        if not (isinstance(lock, _NewLock) and self.is_newborn(target)) or name in owner.fields:
            raise self.error(f"`{name}` holds a lock, so only `__init__` can assign it")
        if owner.locks.get(name) not in (lock.kind, "Lock"):
            owner.locks[name] = lock.kind
            self.schema.version += 1
        self.mark_assigned(target, name)

    def member(
        self, target: Scalar, owners: Sequence[Class], name: str, after: type | None = None
    ) -> Value:
        if any(name in owner.locks for owner in owners):
            raise self.error(
                f"the lock `{name}` can only be used as in `with self.{name}:`", _OR_FINALLY
            )
        return super().member(target, owners, name, after)

    def has_field(self, target: Scalar, owner: Class, name: str) -> Term:
        return TRUE if name in owner.locks else super().has_field(target, owner, name)

    def _locked(self, holder: Value, name: str, body: Sequence[ast.stmt]) -> None:
        owners = self.classes_of(holder)
        if not owners or not all(name in owner.locks for owner in owners):
            raise self.error(_ONLY_LOCKS)
        self.require(self.is_object(self.scalar(holder)), f"this is no object, so has no `{name}`")
        if self.is_newborn(holder):
            raise self.error("a lock cannot be taken while `__init__` runs")
        self.changed.append(name)
        before = len(self.changed)
        try:
            self.statements(body)
        finally:
            if name in self.changed[before:] and any(one.locks[name] == "Lock" for one in owners):
                raise self.error(f"this may take `{name}` while it holds it", RETAKEN_HINT)
