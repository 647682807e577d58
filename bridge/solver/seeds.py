"""Facts about single terms of a goal, for what no trigger can express."""

from collections.abc import Iterator
from functools import cache

from bridge.ir.goals import Fact
from bridge.ir.terms import App, Const, Op, Term, subterms
from bridge.ir.types import Sort
from bridge.ir.values import Address
from bridge.solver.encoding import constant_value, is_nonlinear
from bridge.solver.laws import dicts as dict_laws
from bridge.solver.laws import lists as list_laws
from bridge.solver.laws import scalars, typing
from bridge.solver.laws import sets as set_laws
from bridge.theories import integers, lists, sets

EXTENSIONALITY = {
    Sort.LIST: list_laws.same_lists,
    Sort.SET: set_laws.same_sets,
    Sort.MAP: dict_laws.same_dicts,
}
_EXPANSIONS = {
    Op.ADD: scalars.product_of_sum,
    Op.SUB: scalars.product_of_difference,
    Op.MUL: scalars.product_of_product,
}


def tested_for_emptiness(term: Term) -> Term | None:
    """The set whose size a comparison tests for being zero."""
    match term.op, term.args:
        case (Op.EQ | Op.LE, (App(sets.SIZE, (members,)), Const(0))) | (
            (Op.EQ | Op.LT, (Const(0), App(sets.SIZE, (members,))))
            | (Op.LT, (App(sets.SIZE, (members,)), Const(1)))
            | (Op.LE, (Const(1), App(sets.SIZE, (members,))))
        ):
            return members
    return None


def about(term: Term) -> Iterator[Fact]:
    """The facts that a term calls for, wherever it stands."""
    if members := tested_for_emptiness(term):
        yield set_laws.size_witness(members)
    elif term.op in (Op.LT, Op.LE) and all(arg.op is sets.SIZE for arg in term.args):
        yield set_laws.size_subset(*[size.args[0] for size in term.args])
    elif term.op is Op.EQ:
        one, other = term.args
        if one.sort.is_collection and one.sort is other.sort:
            yield EXTENSIONALITY[one.sort](one, other)
    elif term.op is lists.DROP and (rest := _after_items(term)):
        yield list_laws.same_lists(term, rest)
    elif is_nonlinear(term):
        yield from _expanded(term)
    elif term.op is integers.MOD and constant_value(term.args[1]) is None:
        yield from _shifted(*term.args)
    elif isinstance(term, Const) and isinstance(term.value, Address):
        yield typing.address_is_cell(term)


def _after_items(items: Term) -> Term | None:
    """What is left of `[x, y, *rest]` by slices that drop only items which are written out."""
    if items.op is not lists.DROP:
        return items
    rest, count = _after_items(items.args[0]), constant_value(items.args[1])
    while rest and count and rest.op is lists.APPEND and rest.args[0].op is lists.SINGLE:
        rest, count = rest.args[1], count - 1
    return rest if count == 0 else None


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
            if inner.op is integers.MOD and inner.args[1] is modulus:
                yield scalars.remainder_shift(inner.args[0], Op.SUB(number, inner), modulus)


@cache
def local_facts(formula: Term) -> tuple[Fact, ...]:
    return tuple(fact for term in subterms([formula]) for fact in about(term))
