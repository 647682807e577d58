"""Facts about a goal's own terms, for what no trigger can express."""

from collections.abc import Iterable, Iterator
from functools import cache
from itertools import combinations, permutations

from bridge.ir.goals import Fact
from bridge.ir.terms import App, Const, Op, Term, subterms
from bridge.ir.types import Sort
from bridge.ir.values import Address
from bridge.solver.encoding import constant_value, is_nonlinear
from bridge.solver.laws import Effort, contents, dicts, lists, scalars, sets, typing

_EXTENSIONALITY = {
    Sort.LIST: lists.same_lists,
    Sort.SET: sets.same_sets,
    Sort.MAP: dicts.same_dicts,
}
_EXPANSIONS = {
    Op.ADD: scalars.product_of_sum,
    Op.SUB: scalars.product_of_difference,
    Op.MUL: scalars.product_of_product,
}
_LANDMARKS = {Op.SIZE, Op.TOTAL, Op.SUM, Op.COUNT, Op.TO_TUPLE, Op.ELEMENTS}
_LANDMARKS |= {Op.MEMBER, Op.SINGLETON, Op.GET, Op.TAKE, Op.DROP}
_MOST_OPERANDS = 6


def _emptiness(term: Term) -> Term | None:
    """The set whose size a comparison tests for being zero."""
    match term.op, term.args:
        case (Op.EQ | Op.LE, (App(Op.SIZE, (members,)), Const(0))) | (
            (Op.EQ | Op.LT, (Const(0), App(Op.SIZE, (members,))))
            | (Op.LT, (App(Op.SIZE, (members,)), Const(1)))
            | (Op.LE, (Const(1), App(Op.SIZE, (members,))))
        ):
            return members
    return None


def about(term: Term) -> Iterator[Fact]:
    """The facts that a term calls for, wherever it stands."""
    if members := _emptiness(term):
        yield sets.size_witness(members)
    elif term.op is Op.EQ:
        one, other = term.args
        if one.sort.is_collection and one.sort is other.sort:
            yield _EXTENSIONALITY[one.sort](one, other)
    elif is_nonlinear(term):
        yield from _expanded(term)
    elif term.op is Op.MOD and constant_value(term.args[1]) is None:
        yield from _shifted(*term.args)
    elif isinstance(term, Const) and isinstance(term.value, Address):
        yield typing.address_is_cell(term)


def _expanded(product: Term) -> Iterator[Fact]:
    """Distribute a product over the sums and the constant factors in one of its sides."""
    for factor, other in (product.args, product.args[::-1]):
        if factor.op in _EXPANSIONS and not is_nonlinear(factor):
            parts = factor.args
            if factor.op is Op.MUL and constant_value(parts[0]) is None:
                parts = parts[::-1]
            yield _EXPANSIONS[factor.op](*parts, other)
            for part in parts:
                if is_nonlinear(smaller := Op.MUL(part, other)):
                    yield from _expanded(smaller)
            return


def _shifted(number: Term, modulus: Term) -> Iterator[Fact]:
    """Drop the inner remainders from a remainder of a sum."""
    if number.op in (Op.ADD, Op.SUB):
        for inner in number.args[: 2 if number.op is Op.ADD else 1]:
            if inner.op is Op.MOD and inner.args[1] is modulus:
                yield scalars.remainder_shift(inner.args[0], Op.SUB(number, inner), modulus)


@cache
def local_facts(formula: Term) -> tuple[Fact, ...]:
    return tuple(fact for term in subterms([formula]) for fact in about(term))


@cache
def _landmarks(formula: Term) -> tuple[Term, ...]:
    """The subterms that joint facts are about. A size that only tests for emptiness is none."""
    parts = [formula, *[arg for t in subterms([formula]) if not _emptiness(t) for arg in t.args]]
    return tuple(dict.fromkeys(part for part in parts if part.op in _LANDMARKS))


def _taken_apart(members: Term, known: Iterable[Term]) -> Iterator[Fact]:
    """Count a set's known members by removing them one by one, and name one that is left."""
    for member in known:
        yield sets.size_remove(member, members)
        members = Op.DIFF(members, Op.SINGLETON(member))
    yield sets.size_witness(members)


def joint_facts(formulas: Iterable[Term], effort: Effort) -> list[Fact]:
    """The facts that relate terms from several formulas. Earlier formulas matter more."""
    if effort is Effort.BASIC:
        return []
    terms = dict.fromkeys(term for formula in formulas for term in _landmarks(formula))

    def operands(*ops: Op, position: int = 0) -> list[Term]:
        found = dict.fromkeys(term.args[position] for term in terms if term.op in ops)
        return list(found)[:_MOST_OPERANDS]

    facts: list[Fact] = []
    for members in operands(Op.SIZE):
        if members.op not in (Op.UNION, Op.DIFF) or members.args[1].op is not Op.SINGLETON:
            facts += _taken_apart(members, operands(Op.MEMBER, Op.SINGLETON))
    if operands(Op.SUM, Op.COUNT, Op.ELEMENTS):
        cuts = [term for term in terms if term.op is Op.TAKE][:_MOST_OPERANDS]
        facts += [contents.take_next(*cut.args) for cut in cuts]
    if effort is Effort.WIDE:
        return facts
    for entries in operands(Op.TOTAL):
        if entries.op not in (Op.PUT, Op.REMOVE):
            for key in operands(Op.GET, position=1):
                facts.append(dicts.total_remove(entries, key))
                entries = Op.REMOVE(entries, key)
    if operands(Op.SUM, Op.COUNT):
        cuts = [term for term in terms if term.op is Op.DROP][:_MOST_OPERANDS]
        facts += [contents.drop_next(*cut.args) for cut in cuts]
    # A measure is the same on collections that are equal, though no formula compares them.
    facts += [sets.size_subset(*pair) for pair in permutations(operands(Op.SIZE), 2)]
    for op in (Op.SUM, Op.COUNT, Op.TO_TUPLE, Op.TOTAL):
        facts += [_EXTENSIONALITY[pair[0].sort](*pair) for pair in combinations(operands(op), 2)]
    return facts
