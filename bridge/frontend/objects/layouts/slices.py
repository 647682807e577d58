"""`[xs[start + i] for i in range(n)]` as a slice, also if the index wraps around."""

from dataclasses import dataclass

from bridge.algebra.linear import linear
from bridge.algebra.simplify import cast, make, negation, simplify
from bridge.frontend.objects.layouts import forms
from bridge.frontend.python.machine import placeholder
from bridge.ir.terms import TRUE, ZERO, Op, Term, Var, body_at, conjunction, subterms
from bridge.ir.types import Sort
from bridge.theories import folds, integers, lists, sets


@dataclass(frozen=True)
class _Window:
    items: Term
    index: Term
    start: Term
    modulus: Term | None


def with_slices(facts: list[Term]) -> list[Term]:
    """The facts then also say that the range fits the list, and passes no slot twice."""
    element = placeholder(Sort.VAL, "i")
    for mapped in [t for t in subterms(facts) if t.op is folds.MAP and t.args[0].op is folds.RANGE]:
        if window := _window(body_at(mapped, element), element):
            indices = mapped.args[0]
            sliced, needs = _slice(window, indices.args[0], facts)
            kept = [_without_bounds(fact, window, indices, element) for fact in facts]
            whole = forms.replaced(conjunction([*kept, *needs]), {mapped: sliced})
            facts = list(dict.fromkeys(forms.conjuncts(whole)))
    return facts


def _window(item: Term, element: Var) -> _Window | None:
    if item.op is not lists.NTH or forms.mentions(item.args[0], element):
        return None
    items, index = item.args
    if index.op is Op.ITE and forms.alike(index.args[0], Op.LT(index.args[2], ZERO)):
        index = index.args[2]  # It is never negative where the range fits.
    moving, modulus = index.args if index.op is integers.MOD else (index, None)
    start = simplify(linear(Op.SUB(moving, cast(Sort.INT, element))).term())
    is_fixed = not any(part and forms.mentions(part, element) for part in (start, modulus))
    return _Window(items, index, start, modulus) if is_fixed else None


def _slice(window: _Window, count: Term, facts: list[Term]) -> tuple[Term, list[Term]]:
    items, start, length = window.items, window.start, lists.LENGTH(window.items)
    if window.modulus is None:
        needs = [Op.LE(ZERO, start), Op.LE(ZERO, count), Op.LE(Op.ADD(start, count), length)]
        return lists.take(lists.drop(items, start), count), needs
    needs = [Op.EQ(window.modulus, length), Op.LE(ZERO, count), Op.LE(count, length)]
    if any(make(Op.LT, start, bound) in facts for bound in (length, window.modulus)):
        needs.append(Op.LE(ZERO, start))
    else:
        start = integers.MOD(start, length)
    turned = lists.append(lists.drop(items, start), lists.take(items, start))
    return lists.take(turned, count), needs


def _without_bounds(fact: Term, window: _Window, indices: Term, element: Var) -> Term:
    """Leaves out that each index can be read, as that now follows."""
    members = make(lists.ELEMENTS, indices)
    if fact.op is not sets.SUBSET or fact.args[0] is not members:
        return fact
    selection, length = fact.args[1], lists.LENGTH(window.items)
    if selection.op is not sets.SELECT or selection.args[0] is not members:
        return fact
    implied = [Op.LT(window.index, length), Op.LE(ZERO, Op.ADD(length, window.index))]
    implied += [negation(forms.equal(window.modulus, ZERO))] if window.modulus else []
    tests = forms.conjuncts(body_at(selection, element))
    left = [test for test in tests if not any(forms.alike(test, one) for one in implied)]
    return sets.SUBSET(members, sets.select(element, conjunction(left), members)) if left else TRUE
