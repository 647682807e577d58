"""Goals about every position of a list, for which the usual triggers go round in circles.

A fact about `a[i // 2]` and `a[i + 1]` for all `i` names two new items each time that it is used.
So such facts are tried only at the positions that the goal and the hypotheses name, and items are
followed only from a list down to its parts.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from enum import IntEnum
from functools import cache
from itertools import product

from bridge.algebra.hooks import Effort, cite
from bridge.algebra.simplify import simplify
from bridge.ir.goals import Fact
from bridge.ir.terms import ONE, ZERO, Op, Term, Var, body_at, coerce, free_variables, subterms
from bridge.ir.types import Sort
from bridge.solver.axioms import Axiom, as_axiom, axioms_for
from bridge.solver.encoding import Symbol
from bridge.theories import containers, dicts, folds, lists, sets
from bridge.theories.monoids import split

# Laws whose joint triggers lead from an item to further ones.
_UPWARD = tuple(f"Lists.nth_{law}" for law in ("front", "back", "take", "drop", "reverse"))
_UPWARD += ("Folds.member_range", "Folds.range_next")
_MOST_POSITIONS = 12
_ANY = Var(Sort.INT, 999_999, "i")


class Topic(IntEnum):
    """What a goal is about. It needs the laws of earlier topics, and later ones only slow it."""

    POSITIONS = 0
    COUNTS = 1
    TYPES = 2
    ITEMS = 3


# The first topic that needs each law, by the start of its name. All topics need the other laws.
_NEEDED_BY = {
    Topic.COUNTS: (
        "Lists.count_bounds",
        "Lists.elements_single",
        "Folds.get_tab",
        "Folds.keys_tab",
    ),
    Topic.TYPES: ("Lists.elements", "Lists.nth_element"),
    Topic.ITEMS: ("Lists.count", "Lists.sum", "Lists.index", "Lists.short", "Lists.stored_twice"),
}


@cache
def over_ranges(formula: Term) -> list[Term]:
    """Each `all(...)` over a range."""
    tests = [t for t in subterms([formula]) if t.op is sets.SUBSET and t.args[1].op is sets.SELECT]
    return [t for t in tests if is_range(t.args[0])]


def is_range(members: Term) -> bool:
    return members.op is lists.ELEMENTS and members.args[0].op is folds.RANGE


@cache
def quantified(formula: Term) -> list[Term]:
    """Each `all(...)` over a range that indexes a list."""
    return [every for every in over_ranges(formula) if indices(every, _ANY)]


@cache
def may_loop(formula: Term) -> bool:
    """Whether it says something of every position that names another position."""
    named = [simplify(index) for every in quantified(formula) for index in indices(every, _ANY)]
    return any(index is not _ANY and _ANY in free_variables([index]) for index in named)


def indices(every: Term, at: Term) -> list[Term]:
    return positions([body_at(every.args[1], at)])


def offsets(every: Term) -> list[Term]:
    """Each c for which the fact speaks of position i + c."""
    gaps = [simplify(Op.SUB(index, _ANY)) for index in indices(every, _ANY)]
    return list(dict.fromkeys(gap for gap in gaps if _ANY not in free_variables([gap]))) or [ZERO]


def positions(formulas: Sequence[Term]) -> list[Term]:
    return [term.args[1] for term in subterms(formulas) if term.op is lists.NTH]


def is_about_stores(goal: Term) -> bool:
    """Whether it compares lists, one of which has had an item replaced."""
    appended = [term.args for term in subterms([goal]) if term.op is lists.APPEND]
    return any(front.op is lists.TAKE and back.op is lists.APPEND for front, back in appended)


@cache
def _counted(formula: Term) -> list[Term]:
    """The lists whose items the formula counts, even inside a comprehension."""
    terms = list(subterms([formula]))
    bodies = [body_at(term, _ANY) for term in terms if term.op in (sets.SELECT, folds.TABULATE)]
    inside = [items for body in bodies for items in _counted(body)]
    return [term.args[0] for term in terms if term.op is lists.COUNT] + inside


def topic_of(goal: Term) -> Topic:
    """Of a goal that is denied."""
    ranges = {part for every in quantified(goal) for part in (every, *every.args)}
    terms = [term for term in subterms([goal]) if term not in ranges]
    if _counted(goal):
        return Topic.COUNTS
    if goal.op is Op.NOT and goal.args[0].op is Op.IS and goal.args[0].args[0].sort is Sort.LIST:
        return Topic.TYPES
    is_typing = any(term.op is Op.IS and term.args[0].sort.is_collection for term in terms)
    has_members = any(
        t.sort in (Sort.SET, Sort.MAP) or t.op in (lists.INDEX, lists.SUM) for t in terms
    )
    return Topic.ITEMS if is_typing or has_members else Topic.POSITIONS


def instances(formulas: Sequence[Term]) -> Iterator[Fact]:
    """The first formula denies the goal."""
    wanted, topic = quantified(formulas[0]), topic_of(formulas[0])
    witnesses = [coerce(Sort.INT, sets.PICK(sets.DIFF(*every.args))) for every in wanted]
    named = [index for pair in zip(wanted, witnesses, strict=True) for index in indices(*pair)]
    named += positions([formulas[0], *formulas[:0:-1]])
    places = list(dict.fromkeys(map(simplify, named)))[:_MOST_POSITIONS]
    known = dict.fromkeys(every for formula in formulas[1:] for every in quantified(formula))
    for every in known if wanted or (topic is Topic.POSITIONS and positions(formulas[:1])) else ():
        shifted = [simplify(Op.SUB(position, c)) for position in places for c in offsets(every)]
        for value in dict.fromkeys([*witnesses, *shifted]):
            yield cite("Folds.member_range", value, every.args[0].args[0].args[0])
    if topic is Topic.COUNTS:
        goal = list(subterms(formulas[:1]))
        values = [sets.PICK(sets.DIFF(*term.args)) for term in goal if term.op is sets.SUBSET]
        values += [
            dicts.DIFF_KEY(*t.args) for t in goal if t.op is Op.EQ and t.args[0].sort is Sort.MAP
        ]
        counted = dict.fromkeys(items for formula in formulas for items in _counted(formula))
        for items, value in product(counted, values):
            yield from _counts(items, value)


def _counts(items: Term, value: Term) -> Iterator[Fact]:
    """How often the value is in a list, from how often it is in the lists that made it."""
    yield cite("Lists.count_bounds", items, value)
    if items.op is containers.UNBOX and items.args[0].op is containers.BOX:
        yield from _counts(items.args[0].args[0], value)
    elif items.op is lists.APPEND:
        yield cite("Lists.count_append", *items.args, value)
        yield from (fact for part in items.args for fact in _counts(part, value))
    elif items.op in (lists.TAKE, lists.DROP):
        whole, cut = items.args
        first, rest = lists.SINGLE(lists.NTH(whole, cut)), split(whole, Op.ADD(cut, ONE))[1]
        yield cite("Lists.count_split", whole, cut, value)
        yield from _counts(whole, value)
        if items.op is lists.TAKE:
            yield cite("Lists.drop_next", whole, cut)
            yield cite("Lists.count_append", first, rest, value)
        elif cut is ONE:  # As after a store at position 0.
            yield from _counts(split(whole, ZERO)[0], value)


@cache
def downward_axioms(functions: frozenset[Symbol], topic: Topic) -> tuple[Axiom, ...]:
    kept = []
    for axiom in axioms_for(functions, Effort.WIDE if topic is Topic.ITEMS else Effort.BASIC):
        rule, name = axiom.rule, axiom.rule.fact.name
        if name.startswith(_UPWARD):
            rule = replace(rule, triggers=tuple(t for t in rule.triggers if len(t) == 1))
        needed_by = next((t for t, laws in _NEEDED_BY.items() if name.startswith(laws)), 0)
        if needed_by <= topic and (rule.triggers or not axiom.rule.triggers):
            kept.append(as_axiom(rule))
    return tuple(kept)
