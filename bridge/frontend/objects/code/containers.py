"""A collection that is kept anywhere is an object: one cell with a tag and its boxed contents."""

import ast
from collections import deque
from collections.abc import Sequence

from bridge.algebra import folding
from bridge.errors import SpecError
from bridge.frontend.objects import members, prelude
from bridge.frontend.objects.code.fields import FieldEmitter
from bridge.frontend.objects.code.inlining import Consumer
from bridge.frontend.objects.definitions import Comprehension, Generator
from bridge.frontend.objects.live import Live
from bridge.frontend.objects.schema import Class
from bridge.frontend.programs.loops import has_at_most
from bridge.frontend.python import calls, instances, sequences
from bridge.frontend.python.machine import Thunk
from bridge.frontend.reading.sources import Sources
from bridge.frontend.reading.syntax import own_nodes
from bridge.frontend.values import classes
from bridge.frontend.values.places import Moves, Root, boxed
from bridge.frontend.values.symbolic import Bound, Collection, Frame, Range, Scalar, Value
from bridge.ir.programs import Alloc, If, Raise, Read, Write
from bridge.ir.terms import TRUE, Const, Term, free_variables
from bridge.ir.types import Sort, Type
from bridge.theories import containers, tuples

_EMPTIES = (list, set, dict, deque)
_UNROLLED_COLLECTIONS = 4


class ContainerEmitter(FieldEmitter):
    def __init__(self, sources: Sources, frame: Frame) -> None:
        super().__init__(sources, frame)
        self.changed: list[Class | str] = []  # The collections so far changed, and locks taken.
        self._made: dict[Root, Scalar] = {}
        self._loops_over_lists = self._is_making_collections = False

    def contents_of(self, target: Scalar, owner: Class) -> Term:
        return containers.unbox(owner.contents.sort, tuples.head(tuples.tail(self.cell_of(target))))

    def snapshot(self, value: Value) -> Scalar:
        """A new collection gets its cell when it is first kept somewhere."""
        if isinstance(value, Live) or not (
            isinstance(value, Collection) and classes.is_mutable(value.type)
        ):
            return super().snapshot(value)
        if value.fixed:
            raise self.error(f"this keeps {value.fixed}, which others can change", "keep a copy")
        if (root := value.place.root) not in self._made:
            site = self.span, getattr(self.node, "lineno", 0)  # The prelude's lines share a span.
            owner = self.schema.collection(site, instances.class_of(self, value.type), value.type)
            self._check_keys(owner)
            address = self.temporary(f"new {owner.name}")
            self.emit(Alloc(address, _cell(owner, value.term), self.span))
            self._made[root] = Scalar(address, owner.type)
        return self._made[root]

    def update(
        self, target: Collection, term: Term, *added: Type, moves: Moves | None = None
    ) -> None:
        if not isinstance(target, Live):
            super().update(target, term, *added, moves=moves)
            return
        kind_of = target.type.with_args(
            map(self.united, target.type.args, added or target.type.args)
        )
        self.check_keys(kind_of)
        self.schema.fill(target.owner, kind_of)
        self._check_keys(target.owner)
        self.changed.append(target.owner)
        self.share([term])
        self.emit(Write(target.target.term, _cell(target.owner, term), self.span))

    def _check_keys(self, owner: Class) -> None:
        keys = owner.contents.args[0]
        if owner.contents.sort is not Sort.LIST:
            for key in self.objects_within(keys):
                if members.defines(key.python, "__eq__", "__hash__"):
                    raise self.error(f"a {key.name} has its own equality, so it cannot be a key")

    def detached(self, value: Value, names: Sequence[str]) -> Value:
        is_kept = (
            isinstance(value, Collection) and classes.is_mutable(value.type) and not value.fixed
        )
        if is_kept and {*free_variables([self._handle(value)])} & {*map(self.locals.get, names)}:
            return self.saved(value)
        return value if is_kept else super().detached(value, names)

    def _handle(self, value: Value) -> Term:
        assert isinstance(value, Collection)
        return value.target.term if isinstance(value, Live) else value.term

    def bind(self, frame: Frame, name: str, value: Value) -> None:
        if isinstance(value, Bound) and isinstance(value.receiver, Collection):
            value = Bound(self.snapshot(value.receiver), value.method)
        super().bind(frame, name, value)

    def for_any(self, given: Term, body: Thunk) -> tuple[Term, Value | None]:
        """It may test and fail, and read objects that do not depend on the item."""
        value = None
        with self.arm(given) as arm:
            value = body()
        ok: Term = TRUE
        for statement in arm.block:
            match statement:
                case If(test, (), (Raise(),)):
                    ok = folding.both(ok, test)
                case Read(_, address) if (
                    statement in self.sure_reads
                    and ok is TRUE
                    and all(variable in self.variables for variable in free_variables([address]))
                ):
                    self.block.append(statement)
                case _:
                    raise self.error(
                        "this does too much for each item of a set or a dict", "use a list"
                    )
        return ok, value

    def _evaluate(self, node: ast.expr) -> Value:
        """A comprehension is one formula if it can be, and otherwise a loop."""
        parts = node.args if isinstance(node, ast.Call) else [node]
        if self._loops_over_lists or not any(isinstance(part, Comprehension) for part in parts):
            return super()._evaluate(node)
        block, flow = self.block, self.flow
        kept = list(block)
        if not (is_stocking := isinstance(node, ast.ListComp) and self._is_stocking(node)):
            try:
                return super()._evaluate(node)
            except SpecError:
                self.block, block[:] = block, kept
                self.resume(flow)
        self._loops_over_lists, self._is_making_collections = True, is_stocking
        try:
            return super()._evaluate(node)
        finally:
            self._loops_over_lists = self._is_making_collections = False

    def _is_stocking(self, node: ast.ListComp) -> bool:
        """Whether it makes an empty collection for each number of a range."""
        match node.generators:
            case [ast.comprehension(_, ast.Call(counting), [])] if self._is_empty(node.elt):
                return calls.resolved(self.frame, counting) is range
        return False

    def _is_empty(self, node: ast.expr) -> bool:
        match node:
            case ast.List([]) | ast.Dict([]):
                return True
            case ast.Call(made, [], []):
                return any(calls.resolved(self.frame, made) is cls for cls in _EMPTIES)
        return False

    def unrolls(self, node: ast.For, numbers: Range) -> bool:
        """Many new collections are one invariant for the prover, but each is a cell if unrolled."""
        made = (part for part in own_nodes(node.body) if isinstance(part, ast.expr))
        if self._is_making_collections or any(map(self._is_empty, made)):
            return has_at_most(numbers, _UNROLLED_COLLECTIONS)
        return super().unrolls(node, numbers)

    def is_lazy(self, value: Value) -> bool:
        return super().is_lazy(value) or (self._loops_over_lists and self.is_long(value))

    def is_long(self, value: Value) -> bool:
        if isinstance(value, Range) and self._is_making_collections:
            return True
        is_sequence = sequences.is_a(value, Sort.LIST) or isinstance(value, Range)
        return is_sequence and (
            isinstance(value, Live) or sequences.known_items(self, value) is None
        )

    def iterator(self, value: Value, method: str = "__iter__") -> Value:
        value = self.present(value)
        if isinstance(value, Range):
            is_wrapped = self.frame.definition.function is prelude.each
            is_wanted = self._loops_over_lists and not is_wrapped
            return self.built_in(prelude.each, value) if is_wanted else value
        if not self.is_long(value):
            return super().iterator(value, method)
        assert isinstance(value, Collection)
        items = value if value.fixed else self.snapshot(value)
        return self.built_in(prelude.forward if method == "__iter__" else prelude.backward, items)

    def run_generator(self, code: Generator, consumer: Consumer) -> Value:
        """Unlike a list's iterator, a deque's raises if the deque has changed."""
        before = len(self.changed)
        read = [one for arg in code.arguments.values() for one in self.classes_of(arg)]
        try:
            return super().run_generator(code, consumer)
        finally:
            if any(one.python is deque and one in self.changed[before:] for one in read):
                raise self.error(
                    "this may change a deque while it is iterated", "iterate over a copy"
                )


def _cell(owner: Class, contents: Term) -> Term:
    return tuples.tuple_term([Const(owner.tag), boxed(contents)])
