"""Folds for the solver: hints for proofs, and bounded collections for counterexamples."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import combinations

from bridge.algebra import hooks, slots
from bridge.algebra.hooks import Effort, cite
from bridge.algebra.slots import Slot, Slots
from bridge.ir.goals import Fact
from bridge.ir.terms import NONE, ZERO, App, Const, Op, Term, coerce, ite, subterms
from bridge.ir.types import Sort
from bridge.theories import containers, dicts, folds, lists
from bridge.theories.containers.rewriting import EXTENSIONALITY
from bridge.theories.folds.binders import over

_LONGEST_RANGE = 8
_MOST_SUMS = 4
_COMPARISONS = {
    lists.SUM: ("Folds.compare_sums", folds.MAP, ZERO),
    dicts.TOTAL: ("Folds.compare_totals", folds.TABULATE, NONE),
}


@cache
def _sums(formula: Term) -> list[Term]:
    return [term for term in subterms([formula]) if term.op in _COMPARISONS]


def _compared_sums(formulas: Sequence[Term], effort: Effort) -> Iterator[Fact]:
    """Two sums are compared item by item, if a loop made the items of either."""
    for measure, (law, maker, anywhere) in _COMPARISONS.items():
        summed = {
            t.args[0]: None for formula in formulas for t in _sums(formula) if t.op is measure
        }
        nothing = containers.default(maker.result or Sort.LIST)  # It gives each sum's sign.
        compared = list(summed)[:_MOST_SUMS] + [nothing] * (effort is not Effort.BASIC)
        for one, other in combinations(compared, 2):
            if any(part.op is maker for part in subterms([one, other])):
                yield from (cite(law, one, other, anywhere), cite(law, other, one, anywhere))


@cache
def _observed(formula: Term) -> list[Term]:
    """The lists and dicts that loops made, where they are searched or their items compared."""
    observers = lists.INDEX, lists.ELEMENTS, dicts.VALUES
    made = (term.args[0] for term in subterms([formula]) if term.op in observers)
    return [term for term in made if term.op in (folds.MAP, folds.TABULATE)]


def _compared_results(formulas: Sequence[Term], effort: Effort) -> Iterator[Fact]:
    """One function may give the same on two collections, though no formula compares the results."""
    made = {term: None for formula in formulas for term in _observed(formula)}
    for one, other in combinations(list(made)[: 2 * _MOST_SUMS], 2):
        if one.op is other.op and over(one, other.args[0]) is other:
            yield cite(EXTENSIONALITY[one.sort], one, other)


@hooks.hints(folds.FILTER)
def _filtered_twice(term: App) -> Iterator[Fact]:
    if (inner := term.args[0]).op is folds.FILTER:
        yield cite("Folds.filters_commute", term, inner, inner.args[0])


hooks.JOINT_HINTS += [_compared_sums, _compared_results]
hooks.BASIC_JOINT_HINTS.append(_compared_sums)
hooks.limits(folds.RANGE)(lambda count: [Op.LE(count, Const(_LONGEST_RANGE))])


@hooks.expands(folds.RANGE)
def _range(count: Term) -> Slots:
    return slots.listed(map(Const, range(_LONGEST_RANGE)), ite(Op.LT(count, ZERO), ZERO, count))


@hooks.expands(folds.MAP, folds.TABULATE)
def _mapped(function: Callable[[Term], Term], source: Slots) -> Slots:
    return Slots([slot._replace(value=function(slot.value)) for slot in source.slots], source.size)


@hooks.expands(folds.FILTER)
def _filtered(test: Callable[[Term], Term], items: Slots) -> Slots:
    kept = items.where(coerce(Sort.BOOL, test(slot.value)) for slot in items.slots)
    moved = [slot._replace(key=slots.counted(kept[:i]).size) for i, slot in enumerate(kept)]
    closed_up = [Slots(moved[i:], ZERO).held(Const(i)) for i in range(len(moved))]
    return slots.listed(closed_up, slots.counted(kept).size)


@hooks.expands(folds.FOLD)
def _folded(step: Callable[[Term, Term], Term], items: Slots) -> Term:
    so_far = items.get(ZERO)
    for present, _, item in items.slots[1:]:
        so_far = ite(present, step(so_far, item), so_far)
    return so_far


def united(boxes: Slots, opened: Callable[[Term], Slots]) -> Slots:
    inner = [
        Slot(Op.AND(box.present, member.present), member.key, member.value)
        for box in boxes.slots
        for member in opened(box.value).slots
    ]
    return slots.distinct_values(Slots(inner, ZERO))
