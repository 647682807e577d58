"""Loops that make the empty buckets of a table, as `[[] for _ in range(n)]` does."""

from __future__ import annotations

from bridge.algebra.simplify import simplify
from bridge.heapproof.lemmas.tables import collection_tables
from bridge.heapproof.loops.houdini import Candidate
from bridge.heapproof.loops.inference import CandidateBuilder, LoopHead
from bridge.ir.terms import Term
from bridge.theories import containers, lists


def stocking_candidate(head: LoopHead) -> tuple[Candidate, CandidateBuilder] | None:
    """If each round makes an empty bucket, the list that gains them is an empty table."""
    tables = collection_tables(head.search.library)
    if not tables or head.loop.invariant or len(head.ends) != 1:
        return None
    (end,), known = head.ends, [cell.address for cell in head.entry.cells]
    made = [cell for cell in end.cells if cell.address not in known]
    for table in tables if len(made) == 1 else ():
        if simplify(made[0].value) is not simplify(table.empty_cell(made[0].address).value):
            continue
        builder = CandidateBuilder(head, head.entry.state.heap)
        for listed in [one for one in builder.containers if one.sort is table.pointers.sort]:
            if builder.contents(end, listed) is simplify(
                lists.append(builder.contents(head.entry, listed), lists.SINGLE(made[0].address))
            ):
                # An empty table is one under any hash function, so any will do for now.
                anything: dict[Term, Term] = {
                    one: containers.default(one.sort) for one in table.definition.parameters
                }
                call = table.call(anything | {table.pointers: listed})
                return builder.candidate([call], []), builder
    return None
