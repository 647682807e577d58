"""Runs of a procedure, statement by statement as `run` in `coq/Lang/Semantics.v` has them.

Cross-validation compares it with Coq and with CPython, so it shares nothing with the proof search.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from typing import TypeAlias, assert_never, cast

from bridge.interpreter.formatting import show
from bridge.interpreter.nontermination import Rounds
from bridge.interpreter.values import addresses
from bridge.ir import programs as p
from bridge.ir.evaluate import evaluate, holds
from bridge.ir.spans import Span
from bridge.ir.structures import Implementation
from bridge.ir.terms import Term
from bridge.ir.values import Address, Data, Value

Cells: TypeAlias = Mapping[Address, Value]
Locals: TypeAlias = dict[int, Data]
# Picks an address that is not live. It is given the live cells, the addresses that are known but
# not live (freed or dangling), and one that nothing has mentioned.
Allocator: TypeAlias = Callable[[Cells, Sequence[Address], Address], Address]

FUEL = 5_000  # Statements.
_DEEPEST_CALL = 120
_MOST_BITS = 100_000


class Ending(Enum):
    RETURNED = "returned"
    RAISED = "raised"
    FAULTED = "faulted"  # A load, store or free at something other than a live address.
    LOOPS = "loops"  # A configuration came round again, which proves that the run never ends.
    # These two say nothing about the program.
    UNSUPPORTED = "unsupported"
    OUT_OF_FUEL = "out of fuel"


@dataclass(frozen=True, slots=True)
class Run:
    ending: Ending
    result: Value
    cause: str  # Why it did not return.
    span: Span  # The last statement, or the loop or call that never ends.
    cells: Cells
    allocated: tuple[Address, ...]
    reused: tuple[Address, ...]  # Those of `allocated` that were freed or dangling.
    changes: tuple[tuple[Address, Span], ...]  # Each statement that altered a cell, in order.
    dead_address: Address | None  # The one that it faulted at.
    steps: int

    @property
    def failed(self) -> bool:
        return self.ending in (Ending.RAISED, Ending.FAULTED)


class _Stop(Exception):
    """Its arguments are the ending and the cause."""


def fresh(live: Cells, dead: Sequence[Address], spare: Address) -> Address:
    return spare


class _Machine:
    def __init__(
        self, code: Implementation, cells: Cells, known: set[Address], pick: Allocator, fuel: int
    ) -> None:
        self.cells = dict(cells)
        self.allocated: list[Address] = []
        self.reused: list[Address] = []
        self.changes: list[tuple[Address, Span]] = []
        self.dead_address: Address | None = None
        self.steps = 0
        self.span: Span
        self._procedures = code.procedures
        self._dead = known.difference(cells)
        self._highest = max([at.number for at in known], default=0)
        self._pick = pick
        self._fuel = fuel
        self._calls: list[tuple[str, list[Data], Cells]] = []

    def call(self, name: str, args: list[Data]) -> Value:
        if (entry := (name, args, dict(self.cells))) in self._calls:
            raise _Stop(Ending.LOOPS, "this call is made again and again, with nothing changed")
        if len(self._calls) == _DEEPEST_CALL:
            raise _Stop(Ending.OUT_OF_FUEL, f"calls are nested more than {_DEEPEST_CALL} deep")
        self._calls.append(entry)
        variables: Locals = defaultdict(type(None), enumerate(args))
        left_by = self._block(self._procedures[name].body, variables)
        self._calls.pop()
        return self._value(left_by.value, variables) if isinstance(left_by, p.Return) else None

    def _block(self, block: p.Block, variables: Locals) -> p.Statement | None:
        """The `Break`, `Continue` or `Return` that cut the block short, if one did."""
        for statement in block:
            self._spend(statement.span)
            left_by = None
            match statement:
                case p.Assign(target, value):
                    variables[target.index] = self._value(value, variables)
                case p.If(test, yes, no):
                    left_by = self._block(yes if holds(test, variables) else no, variables)
                case p.Read(target, address):
                    variables[target.index] = self.cells[
                        self._live("load from", address, variables)
                    ]
                case p.Write(address, value):
                    at = self._live("store to", address, variables)
                    self._store(at, self._value(value, variables))
                case p.Alloc(target, value):
                    self._store(at := self._allocate(), self._value(value, variables))
                    variables[target.index] = at
                case p.Free(address):
                    del self.cells[at := self._live("free of", address, variables)]
                    self._dead.add(at)
                    self.changes.append((at, self.span))
                case p.Loop():
                    left_by = self._loop(statement, variables)
                case p.Call(target, name, args):
                    values = [evaluate(arg, variables) for arg in args]
                    variables[target.index] = self.call(name, values)
                case p.Raise(cause):
                    raise _Stop(Ending.RAISED, cause)
                case p.Unsupported(cause):
                    raise _Stop(Ending.UNSUPPORTED, cause)
                case p.Break() | p.Continue() | p.Return():
                    left_by = statement
                case _:
                    assert_never(statement)
            if left_by:
                return left_by
        return None

    def _loop(self, loop: p.Loop, variables: Locals) -> p.Return | None:
        rounds = Rounds(loop)
        while not rounds.repeats(variables, self.cells):
            left_by = self._block(loop.body, variables)
            if isinstance(left_by, p.Break | p.Return):
                return left_by if isinstance(left_by, p.Return) else None
            self._spend(loop.span)
        raise _Stop(Ending.LOOPS, "this loop comes back to where it has already been")

    def _spend(self, span: Span) -> None:
        self.span = span
        self.steps += 1
        if self.steps > self._fuel:
            raise _Stop(Ending.OUT_OF_FUEL, "it has not ended, and may or may not")

    def _value(self, term: Term, variables: Locals) -> Value:
        value = evaluate(term, variables)
        if isinstance(value, int) and value.bit_length() > _MOST_BITS:
            raise _Stop(Ending.OUT_OF_FUEL, f"an integer has more than {_MOST_BITS} bits")
        return cast(Value, value)

    def _live(self, action: str, address: Term, variables: Locals) -> Address:
        at = evaluate(address, variables)
        if not isinstance(at, Address):
            which = "" if at is None else ", which is not a cell"
            raise _Stop(Ending.FAULTED, f"{action} {show(at)}{which}")
        if at not in self.cells:
            self.dead_address = at
            was_freed = any(changed == at for changed, _ in self.changes)
            why = "was freed" if was_freed else "is not allocated"
            raise _Stop(Ending.FAULTED, f"{action} {show(at)}, which {why}")
        return at

    def _store(self, at: Address, value: Value) -> None:
        if at not in self.cells or self.cells[at] != value:
            self.changes.append((at, self.span))
        self.cells[at] = value

    def _allocate(self) -> Address:
        at = self._pick(self.cells, sorted(self._dead), Address(self._highest + 1))
        assert at not in self.cells
        self.allocated.append(at)
        if at in self._dead:
            self._dead.remove(at)
            self.reused.append(at)
        self._highest = max(self._highest, at.number)
        return at


def run(
    code: Implementation,
    procedure: str,
    args: Sequence[Data],
    cells: Cells,
    allocate: Allocator = fresh,
    fuel: int = FUEL,
) -> Run:
    """One run. A method's procedure takes the roots, and then the method's arguments."""
    machine = _Machine(code, cells, {*cells, *addresses([*args, *cells.values()])}, allocate, fuel)
    machine.span = code.procedures[procedure].span
    ending, result, cause = Ending.RETURNED, None, ""
    try:
        result = machine.call(procedure, list(args))
    except _Stop as stop:
        ending, cause = stop.args
    except RecursionError:
        ending, cause = Ending.OUT_OF_FUEL, "calls or tuples are nested too deeply"
    history = tuple(machine.allocated), tuple(machine.reused), tuple(machine.changes)
    rest = machine.dead_address, machine.steps
    return Run(ending, result, cause, machine.span, machine.cells, *history, *rest)


def runs(
    code: Implementation, procedure: str, args: Sequence[Data], cells: Cells, fuel: int = FUEL
) -> Iterator[Run]:
    """Every run, up to the naming of new addresses. The first reuses no address."""
    plans: list[list[Address]] = [[]]  # Each fixes the first few allocations.
    for plan in plans:  # Grows as it goes.
        yield run(code, procedure, args, cells, _following(plan, plans), fuel)


def _following(plan: list[Address], others: list[list[Address]]) -> Allocator:
    """Past the end of its plan it takes new addresses, and notes what else it could have taken."""
    taken: list[Address] = []

    def allocate(live: Cells, dead: Sequence[Address], spare: Address) -> Address:
        if len(taken) < len(plan):
            taken.append(plan[len(taken)])
        else:
            others.extend([*taken, at] for at in dead)
            taken.append(spare)
        return taken[-1]

    return allocate
