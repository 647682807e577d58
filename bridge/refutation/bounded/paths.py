"""The paths through a procedure on a heap of known shape, with loops unrolled a bounded way."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from bridge.algebra.knowledge import Knowledge
from bridge.algebra.simplify import make, negation, simplify
from bridge.ir import programs as p
from bridge.ir.structures import Implementation
from bridge.ir.terms import NONE, Const, Op, Term, Var, substitution
from bridge.ir.values import Address
from bridge.refutation.bounded.heaps import SymbolicCells

_MOST_TESTS = 24  # Open ones, on one path.
_MOST_STATEMENTS = 600  # On one path.
_LARGEST_TERM = 5_000


@dataclass(frozen=True, slots=True)
class _Round:
    """The end of a loop's body."""

    loop: p.Loop


@dataclass(frozen=True, slots=True)
class _Caller:
    """The end of a procedure's body."""

    target: Var
    variables: Mapping[int, Term]


@dataclass(frozen=True, slots=True)
class Path:
    """A path that has neither a result nor a failure was cut short, and may never end."""

    knowledge: Knowledge
    cells: SymbolicCells
    variables: Mapping[int, Term]
    ahead: tuple[p.Statement | _Round | _Caller, ...]
    last_address: int
    tests: tuple[Term, ...] = ()
    length: int = 0
    result: Term | None = None
    fails: bool = False

    def value(self, term: Term) -> Term:
        return simplify(substitution(self.variables)(term))

    def assigning(self, target: Var, value: Term) -> Path:
        return replace(self, variables={**self.variables, target.index: value})

    def where(self, test: Term) -> Iterator[Path]:
        if (verdict := self.knowledge.decides(test)) is None:
            yield replace(self, knowledge=self.knowledge.assuming(test), tests=(*self.tests, test))
        elif verdict:
            yield self


def paths(
    code: Implementation, name: str, args: Sequence[Term], cells: SymbolicCells, known: Knowledge
) -> Iterator[Path]:
    """The paths with the fewest open tests come first. Each allocation takes a new address."""
    last = max([len(code.roots), *(at.number for at in cells)])
    level = [Path(known, cells, dict(enumerate(args)), code.procedures[name].body, last)]
    for start in level:  # Grows as it goes.
        running = [start]
        while running:
            path = running.pop()
            if path.fails or path.result is not None or _is_too_long(path):
                yield path
                continue
            for following in _successors(code, path):
                (running if following.tests == path.tests else level).append(following)


def _is_too_long(path: Path) -> bool:
    terms = [*path.variables.values(), *path.cells.values()]
    is_large = any(term.size > _LARGEST_TERM for term in terms)
    return is_large or len(path.tests) > _MOST_TESTS or path.length > _MOST_STATEMENTS


def _successors(code: Implementation, path: Path) -> Iterator[Path]:
    if not path.ahead or isinstance(path.ahead[0], _Caller):
        yield _returning(path, NONE)
        return
    statement = path.ahead[0]
    path = replace(path, ahead=path.ahead[1:], length=path.length + 1)
    match statement:
        case p.Assign(target, value):
            yield path.assigning(target, path.value(value))
        case p.If(test, yes, no):
            test = path.value(test)
            for fact, block in (test, yes), (negation(test), no):
                yield from replace(path, ahead=block + path.ahead).where(fact)
        case p.Read() | p.Write() | p.Free():
            yield from _accessing(path, statement)
        case p.Alloc(target, value):
            at = Address(path.last_address + 1)
            cells = {**path.cells, at: path.value(value)}
            yield replace(path, cells=cells, last_address=at.number).assigning(target, Const(at))
        case (p.Loop() as loop) | _Round(loop):
            yield replace(path, ahead=(*loop.body, _Round(loop), *path.ahead))
        case p.Break() | p.Continue():
            end = next(i for i, one in enumerate(path.ahead) if isinstance(one, _Round))
            yield replace(path, ahead=path.ahead[end + isinstance(statement, p.Break) :])
        case p.Call(target, name, args):
            ahead = (*code.procedures[name].body, _Caller(target, path.variables), *path.ahead)
            yield replace(path, ahead=ahead, variables=dict(enumerate(map(path.value, args))))
        case p.Return(value):
            yield _returning(path, path.value(value))
        case p.Raise():
            yield replace(path, fails=True)


def _returning(path: Path, result: Term) -> Path:
    for i, one in enumerate(path.ahead):
        if isinstance(one, _Caller):
            back = replace(path, ahead=path.ahead[i + 1 :], variables=one.variables)
            return back.assigning(one.target, result)
    return replace(path, result=result)


def _accessing(path: Path, statement: p.Read | p.Write | p.Free) -> Iterator[Path]:
    address, missed = path.value(statement.address), [path]
    for at in path.cells:
        is_here = make(Op.EQ, address, Const(at))
        for hit in path.where(is_here):
            if isinstance(statement, p.Read):
                yield hit.assigning(statement.target, hit.cells[at])
            elif isinstance(statement, p.Write):
                yield replace(hit, cells={**hit.cells, at: hit.value(statement.value)})
            else:
                yield replace(hit, cells={k: v for k, v in hit.cells.items() if k != at})
        missed = [other for one in missed for other in one.where(negation(is_here))]
    yield from (replace(one, fails=True) for one in missed)
