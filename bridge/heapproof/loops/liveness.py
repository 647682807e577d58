"""Which locals a loop changes, and which of them matter."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import takewhile

from bridge.heapproof.kernel.goals import Again, Frame, Resume, Unrolled
from bridge.heapproof.search.substitution import variables_of
from bridge.ir import programs
from bridge.ir.programs import Block, Loop, Procedure, Statement, statements
from bridge.ir.terms import Op, Term, Var, free_variables, subterms

Locals = frozenset[int]
_Defining = programs.Assign | programs.Read | programs.Alloc | programs.Call


def _read_in(terms: Iterable[Term]) -> Locals:
    return frozenset(variable.index for variable in free_variables(terms))


def _at_head(loop: Loop, after: Locals) -> Locals:
    live: Locals = frozenset()
    if loop.invariant:
        live = _read_in([*variables_of(loop.invariant.assertion)])
        live |= _read_in(filter(None, [loop.invariant.variant]))
    while not (more := _before(loop.body, live, after, live)) <= live:
        live |= more
    return live


def _before(block: Block, live: Locals, on_break: Locals, on_continue: Locals) -> Locals:
    for statement in reversed(block):
        match statement:
            case programs.If(_, yes, no):
                live = _before(yes, live, on_break, on_continue) | _before(
                    no, live, on_break, on_continue
                )
            case Loop():
                live = _at_head(statement, live)
            case programs.Break():
                live = on_break
            case programs.Continue():
                live = on_continue
            case programs.Return() | programs.Raise() | programs.Unsupported():
                live = frozenset()
        if isinstance(statement, _Defining):
            live -= {statement.target.index}
        live |= _read_in(programs.operands(statement))
    return live


def own_frames(frames: Sequence[Frame]) -> list[Statement | Unrolled | Again]:
    """Those of the procedure that is running."""
    own = takewhile(lambda frame: not isinstance(frame, Resume), frames)
    return [frame for frame in own if not isinstance(frame, Resume)]


def live_locals(frames: Sequence[Frame]) -> Locals:
    """The locals that the frames may read before they write them."""
    live = on_break = on_continue = frozenset[int]()
    for frame in reversed(own_frames(frames)):
        if isinstance(frame, Unrolled | Again):
            on_break, live = live, _at_head(frame.loop, live)
            if isinstance(frame, Again):
                live |= {local for local, _ in frame.cut.store}
            on_continue = live
        else:
            live = _before((frame,), live, on_break, on_continue)
    return live


def assigned(block: Block) -> dict[int, Var]:
    return {s.target.index: s.target for s in statements(block) if isinstance(s, _Defining)}


def compared(block: Block) -> Locals:
    """The locals that the block compares, or passes to a call that may."""
    calls = [arg for s in statements(block) if isinstance(s, programs.Call) for arg in s.args]
    operands = [term for statement in statements(block) for term in programs.operands(statement)]
    return _read_in([*calls, *(t for t in subterms(operands) if t.op in (Op.EQ, Op.LT, Op.LE))])


def repeated(block: Block) -> Block:
    """A loop's body without the branches that end by leaving the loop."""
    leaves = block and isinstance(block[-1], programs.Break | programs.Return | programs.Raise)
    if leaves and not any(isinstance(s, programs.Continue) for s in statements(block)):
        return ()
    return tuple(
        replace(s, yes=repeated(s.yes), no=repeated(s.no)) if isinstance(s, programs.If) else s
        for s in block
    )


def may_change_cells(frames: Sequence[Frame], procedures: Mapping[str, Procedure]) -> bool:
    """Whether the frames, or anything that they call, write or free a cell."""
    own = [f.loop if isinstance(f, Unrolled | Again) else f for f in frames]
    blocks: list[Block] = [tuple(frame for frame in own if not isinstance(frame, Resume))]
    seen = set()
    for block in blocks:
        for statement in statements(block):
            if isinstance(statement, programs.Write | programs.Free):
                return True
            if isinstance(statement, programs.Call) and statement.procedure not in seen:
                seen.add(statement.procedure)
                blocks.append(procedures[statement.procedure].body)
    return False
