"""Goals about the members of a list, where what is known of the list goes by position.

Each value in question is given its position, and the facts about all positions are tried there.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import permutations, product

from bridge.algebra.hooks import cite
from bridge.algebra.simplify import simplify
from bridge.ir.goals import Fact
from bridge.ir.terms import ONE, Op, Term, coerce, subterms
from bridge.ir.types import Sort
from bridge.solver import arrays
from bridge.theories import dicts, lists, sets

_MOST_VALUES = 3
_MOST_LISTS = 4
_MOST_POSITIONS = 8
_MOST_READS = 5


@cache
def _listed(formula: Term) -> list[Term]:
    """The lists whose members it speaks of."""
    return [
        t.args[0] for t in subterms([formula]) if t.op is lists.ELEMENTS and not arrays.is_range(t)
    ]


def _is_store(items: Term) -> bool:
    """Whether it is a list with one item replaced."""
    front, rest = items.args
    if front.op is not lists.TAKE or rest.op is not lists.APPEND:
        return False
    return rest.args[1].op is lists.DROP and rest.args[1].args[1] is not front.args[1]


def applies(formulas: Sequence[Term]) -> bool:
    """The first formula denies the goal."""
    if any(map(arrays.over_ranges, formulas[1:])):
        return bool(arrays.over_ranges(formulas[0])) or any(map(_listed, formulas))
    return any(map(arrays.is_about_stores, _listed(formulas[0])))


def _asked(formula: Term) -> Iterator[Term]:
    """The values whose membership decides the formula."""
    for term in subterms([formula]):
        if term.op is Op.EQ and term.args[0].sort is Sort.SET:
            yield sets.PICK(sets.UNION(sets.DIFF(*term.args), sets.DIFF(*term.args[::-1])))
        elif term.op is Op.EQ and term.args[0].sort is Sort.MAP:
            yield dicts.DIFF_KEY(*term.args)
        elif term.op is sets.SUBSET and not arrays.is_range(term.args[0]):
            yield sets.PICK(sets.DIFF(*term.args))
        elif term.op in (sets.MIN, sets.MAX):
            yield term
    yield from _members(formula)


def _members(formula: Term) -> list[Term]:
    terms = list(subterms([formula]))
    return [t.args[t.op is dicts.GET] for t in terms if t.op in (sets.MEMBER, dicts.GET)]


def _first(terms: Sequence[Term], count: int) -> list[Term]:
    return list(dict.fromkeys(terms))[:count]


def instances(formulas: Sequence[Term]) -> Iterator[Fact]:
    goal, latest_first = formulas[0], [formulas[0], *formulas[:0:-1]]
    values = _first(
        [*_asked(goal), *(v for f in formulas[:0:-1] for v in _members(f))], _MOST_VALUES
    )
    listed = _first([items for f in latest_first for items in _listed(f)], _MOST_LISTS)
    witnesses = [coerce(Sort.INT, sets.PICK(sets.DIFF(*t.args))) for t in arrays.over_ranges(goal)]
    found = [lists.INDEX(items, value) for value, items in product(values, listed)]
    cuts = [term.args[1] for term in subterms(_listed(goal)) if term.op is lists.TAKE]
    read = _first([simplify(at) for at in [*cuts, *arrays.positions(latest_first)]], _MOST_READS)
    named = _first([*witnesses, *found], _MOST_POSITIONS)
    # An item that is put in or taken out moves those behind it.
    moves = any(items.op is lists.APPEND and not _is_store(items) for items in _listed(goal))
    shifted = [*witnesses, *(found[: len(listed)] if moves else ())]
    positions = [*named, *read, *(op(at, ONE) for at in shifted for op in (Op.ADD, Op.SUB))]
    for term in subterms([goal]):
        if term.op is Op.EQ and term.args[0].sort in (Sort.SET, Sort.MAP):
            is_set = term.args[0].sort is Sort.SET
            yield cite("Sets.same_sets" if is_set else "Dicts.same_dicts", *term.args)
    for items, value in product(listed, values):
        yield cite("Lists.index_found", items, value)
    for items, position in product(listed, positions):
        yield cite("Lists.nth_element", items, position)
    for count in dict.fromkeys(
        t.args[0].args[0].args[0] for f in formulas for t in arrays.over_ranges(f)
    ):
        yield from (cite("Folds.member_range", at, count) for at in positions)
    sized = dict.fromkeys(t.args[0] for t in subterms(formulas) if t.op is sets.SIZE)
    for members in sized:
        if members.op is lists.ELEMENTS and members.args[0] in listed:
            for pair in product(positions, read):
                for low, high in permutations(pair):
                    yield cite("Lists.distinct_items", members.args[0], low, high)
