"""A helper that recurses in tail position to find a node is the loop that finds it.

No contract can hand out a node from the middle of a structure without a segment predicate, but the
invariant that is inferred for a walk can.
"""

from dataclasses import replace
from itertools import count

from bridge.ir.programs import (
    Assign,
    Block,
    Call,
    Continue,
    If,
    Loop,
    Procedure,
    Return,
    Statement,
    statements,
)
from bridge.ir.terms import NONE, Op, Term, Var


def _own_calls(procedure: Procedure, block: Block) -> list[Call]:
    return [s for s in statements(block) if isinstance(s, Call) and s.procedure == procedure.name]


def _moves(procedure: Procedure, call: Call) -> dict[Var, Term]:
    return {p: arg for p, arg in zip(procedure.parameters, call.args, strict=True) if p is not arg}


def _returning_early(block: Block) -> Block:
    """The same block, where a `return` of a local has moved up to where that local is set."""
    match block:
        case (*front, Assign(target, value), Return(returned, span)) if returned is target:
            return _returning_early((*front, Return(value, span)))
        case (*front, If(test, yes, no, span), Return(Var()) as last):
            return _returning_early((*front, If(test, (*yes, last), (*no, last), span)))
    return tuple(
        replace(s, yes=_returning_early(s.yes), no=_returning_early(s.no))
        if isinstance(s, If)
        else s
        for s in block
    )


def _choices(value: Term) -> list[Term]:
    return [c for side in value.args[1:] for c in _choices(side)] if value.op is Op.ITE else [value]


def _jumping(procedure: Procedure, block: Block, first_free: int) -> Block:
    """The block with a jump back to the start for each `return` of a call of the procedure."""
    done: list[Statement] = []
    for statement in block:
        match done[-1:], statement:
            case [Call(target, procedure.name) as call], Return(value) if value is target:
                moves, span = _moves(procedure, call), call.span
                spares = [Var(p.sort, i, p.name) for p, i in zip(moves, count(first_free))]
                done[-1:] = [
                    *(Assign(s, arg, span) for s, arg in zip(spares, moves.values(), strict=True)),
                    *(Assign(p, s, span) for p, s in zip(moves, spares, strict=True)),
                    Continue(span),
                ]
            case _, If(test, yes, no, span):
                sides = (_jumping(procedure, side, first_free) for side in (yes, no))
                done.append(If(test, next(sides), next(sides), span))
            case _:
                done.append(statement)
    return tuple(done)


def search_as_loop(procedure: Procedure, first_free: int) -> Procedure:
    """Locals from the index `first_free` on are unused."""
    calls = _own_calls(procedure, procedure.body)
    moved = [parameter for call in calls for parameter in _moves(procedure, call)]
    body = _returning_early(procedure.body)
    returned = [c for s in statements(body) if isinstance(s, Return) for c in _choices(s.value)]
    if procedure.contract or not any(parameter in returned for parameter in moved):
        return procedure
    body = _jumping(procedure, body, first_free)
    if _own_calls(procedure, body):
        return procedure
    loop = Loop((*body, Return(NONE, procedure.span)), None, procedure.span)
    return replace(procedure, body=(loop,))
