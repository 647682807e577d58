"""What a triple must bring about, as a hint to what its loops and helpers do to a part."""

from collections.abc import Mapping, Sequence

from bridge.heapproof.scripts import Triple
from bridge.ir.assertions import Apply, Pure, subassertions
from bridge.ir.terms import Op, Term, free_variables, replace


def _leaves(term: Term) -> list[Term]:
    """Each value that the term's conditionals choose among, and then the term itself."""
    if term.op is not Op.ITE:
        return [term]
    return [*_leaves(term.args[1]), *_leaves(term.args[2]), term]


def restated(own: Triple, renaming: Mapping[Term, Term]) -> tuple[list[Term], list[Term]]:
    """The values that the caller must leave or return, and when it fails, in other names."""

    def sayable(terms: Sequence[Term]) -> list[Term]:
        leaves = dict.fromkeys(leaf for term in terms for leaf in _leaves(term))
        kept = [t for t in leaves if all(v in renaming for v in free_variables([t]))]
        return [replace(term, renaming) for term in kept if free_variables([term])]

    parts = list(subassertions(own.ensures))
    values = [arg for part in parts if isinstance(part, Apply) for arg in part.args]
    values += [p.fact.args[1] for p in parts if isinstance(p, Pure) and p.fact.op is Op.EQ]
    return sayable(values), sayable([own.fails])
