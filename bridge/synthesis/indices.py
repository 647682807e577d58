"""Indices that may count from the end. The search runs without them, and they are put in after."""

from dataclasses import replace as changed

from bridge.algebra.folding import operands
from bridge.algebra.linear import difference, slack
from bridge.algebra.simplify import simplify
from bridge.ir import types
from bridge.ir.goals import Pair
from bridge.ir.structures import Method, Relation
from bridge.ir.terms import (
    ONE,
    ZERO,
    Op,
    Term,
    Var,
    conjunction,
    free_variables,
    instantiation,
    replace,
    subterms,
)
from bridge.theories.lists.slices import from_either_end, read_from_either_end


def signed_indices(pair: Pair) -> dict[Term, Term]:
    """The arguments that matter only as such an index, each with the length of its list."""
    found: dict[Term, Term] = {}
    for method, arguments in (pair.first, pair.a), (pair.second, pair.b):
        at_call = instantiation(pair.state + arguments)
        terms = [at_call(term) for term in (method.succeeds, method.result, *method.updates)]
        uses = {term: read for term in subterms(terms) if (read := read_from_either_end(term))}
        elsewhere = free_variables(replace(term, dict.fromkeys(uses, ZERO)) for term in terms[1:])
        plain = {term: index for term, (index, _) in uses.items()}
        for index, length in uses.values():
            if index in arguments and index not in elsewhere:
                found.setdefault(index, simplify(replace(length, plain)))
    return found if pair.relation is Relation.COMMUTE else {}


def counting_from_the_front(pair: Pair, indices: dict[Term, Term]) -> Pair:
    def narrowed(method: Method, arguments: tuple[Var, ...]) -> Method:
        parameters = tuple(
            changed(parameter, type=types.NAT) if argument in indices else parameter
            for parameter, argument in zip(method.parameters, arguments, strict=True)
        )
        return changed(method, parameters=parameters)

    return changed(pair, first=narrowed(pair.first, pair.a), second=narrowed(pair.second, pair.b))


def counting_from_either_end(condition: Term, indices: dict[Term, Term]) -> Term:
    """A guess at the pair's condition, from the one that holds for indices from the front."""
    positions: dict[Term, Term] = {}
    bounds, rest = [], operands(Op.AND, condition)
    for index, plain in indices.items():
        length, room = replace(plain, positions), difference(plain, Op.ADD(index, ONE))
        bounds += [Op.LE(ZERO, Op.ADD(length, index)), Op.LT(index, length)]
        rest = [t for t in rest if t.op not in (Op.LE, Op.LT) or slack(t) != room]
        positions[index] = from_either_end(index, length)
    return conjunction([*bounds, *(replace(test, positions) for test in rest)])


def as_at_the_start(pair: Pair, condition: Term) -> dict[Term, Term]:
    """Each position in the two orders, inner ones first, with the condition's for that index."""
    own = {read[0]: t for t in subterms([condition]) if (read := read_from_either_end(t))}
    reads = {t: read_from_either_end(t) for t in subterms([pair.raw_condition])}
    found = {t: own[read[0]] for t, read in reads.items() if read and own.get(read[0], t) is not t}
    return dict(sorted(found.items(), key=lambda entry: entry[0].size))
