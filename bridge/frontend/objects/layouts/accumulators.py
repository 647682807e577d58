"""Rewrites a walk that adds to what it is given as one that returns what it adds.

`items.append(v)` in a loop becomes `[v] + rest`, which says what the nodes ahead hold without
mentioning those behind.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from bridge.algebra.folding import operands
from bridge.algebra.simplify import make, negation, simplify
from bridge.frontend.objects.layouts import forms
from bridge.frontend.objects.layouts.forms import mentions, replaced
from bridge.frontend.objects.layouts.orders import all_after
from bridge.frontend.objects.layouts.walks import Site, Walk
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, Op, Term, Var, subterms
from bridge.ir.types import Sort
from bridge.theories import containers, dicts, lists, sets


@dataclass(frozen=True)
class _Monoid:
    op: Op
    sides: tuple[int, ...]  # Where the accumulator may stand among the operands.

    def joined(self, before: Term, added: Term) -> Term:
        return make(self.op, *((before, added) if 0 in self.sides else (added, before)))

    def extends(self, term: Term, start: Var) -> bool:
        """Whether the term is `joined(start, x)` for some x that does not depend on `start`."""
        is_update = (term.op, self.op) in ((dicts.PUT, dicts.MERGE), (Op.SUB, Op.ADD))
        if term.op is Op.ITE:
            return not mentions(term.args[0], start) and all(
                self.extends(side, start) for side in term.args[1:]
            )
        holders = [i for i, arg in enumerate(term.args) if mentions(arg, start)]
        sides = self.sides if term.op is self.op else (0,) if is_update else ()
        is_inside = len(holders) == 1 and holders[0] in sides
        return term is start or (is_inside and self.extends(term.args[holders[0]], start))


_MONOIDS = {
    Sort.LIST: [_Monoid(lists.APPEND, (0,)), _Monoid(lists.APPEND, (1,))],
    Sort.SET: [_Monoid(sets.UNION, (0, 1))],
    Sort.MAP: [_Monoid(dicts.MERGE, (0,))],
    Sort.INT: [_Monoid(Op.ADD, (0, 1))],
}


@dataclass(frozen=True)
class Rewritten:
    """A site, with its old outputs in terms of its new ones, and what it now needs besides."""

    site: Site
    values: dict[Term, Term]
    needs: Term


def without_accumulators(site: Site) -> Rewritten:
    done = Rewritten(site, {}, TRUE)
    for start in site.callee.inputs:
        attempts = (_removing(done, start, monoid) for monoid in _MONOIDS.get(start.sort, ()))
        done = next(filter(None, attempts), done)
    return done


def _assuming(walk: Walk, start: Var, monoid: _Monoid, outputs: list[Var]) -> Walk:
    """The walk, if these outputs of its own calls are what they add to `start`."""
    for position in range(len(walk.sites)):
        site = walk.sites[position]
        if site.walk is None:
            values: dict[Term, Term] = {
                site.outs[o]: monoid.joined(site.args[start], site.outs[o]) for o in outputs
            }
            walk = walk.mapped(_replacing(values))
    return walk


def _replacing(values: dict[Term, Term]) -> Callable[[Term], Term]:
    return lambda term: replaced(term, values)


def _removing(before: Rewritten, start: Var, monoid: _Monoid) -> Rewritten | None:
    site, unit = before.site, containers.default(start.sort)
    outputs = [output for output in site.callee.results if output.sort is start.sort]
    while True:
        walk = _assuming(site.callee, start, monoid, outputs)
        kept = [output for output in outputs if monoid.extends(walk.results[output], start)]
        if kept == outputs:
            break
        outputs = kept
    if not outputs:
        return None
    needs, initial = before.needs, site.args[start]
    if initial is lists.EMPTY and mentions(walk.holds, start):
        walk = _ordered(walk, start, outputs[0], monoid) or walk
    if mentions(walk.holds, start) and (distinct := _distinct(walk, start, outputs[0])):
        walk = distinct
        shared = make(sets.INTER, *map(forms.members, (initial, site.outs[outputs[0]])))
        needs = make(Op.AND, needs, forms.equal(shared, sets.EMPTY))
    walk = replace(
        walk,
        inputs=tuple(one for one in walk.inputs if one is not start),
        results={
            output: replaced(term, {start: unit}) if output in outputs else term
            for output, term in walk.results.items()
        },
        sites=tuple(_dropping(one, start) for one in walk.sites),
    )
    if any(mentions(term, start) for term in walk.terms()):
        return None
    values: dict[Term, Term] = {site.outs[o]: monoid.joined(initial, site.outs[o]) for o in outputs}
    return Rewritten(replace(_dropping(site, start), walk=walk), {**before.values, **values}, needs)


def _dropping(site: Site, start: Var) -> Site:
    return replace(site, args={name: arg for name, arg in site.args.items() if name is not start})


def _distinct(walk: Walk, start: Var, output: Var) -> Walk | None:
    """No item is among the earlier ones, if none is among the later ones."""
    if len(walk.own_sites) != 1 or not start.sort.is_collection:
        return None
    (site,) = walk.own_sites
    empty: dict[Term, Term] = {start: containers.default(start.sort)}
    added = forms.members(replaced(site.args[start], empty))
    if mentions(added, start) or added is sets.EMPTY:
        return None

    def is_apart_from(others: Term) -> Term:
        if added.op is sets.SINGLETON:
            return negation(make(sets.MEMBER, added.args[0], forms.members(others)))
        return forms.equal(make(sets.INTER, forms.members(others), added), sets.EMPTY)

    is_new = is_apart_from(start)
    test, outcome = (is_new.args[0], FALSE) if is_new.op is Op.NOT else (is_new, TRUE)
    for holds, result in _cases(walk.holds, replaced(walk.results[output], empty)):
        if test in subterms([holds]) and added not in operands(sets.UNION, forms.members(result)):
            return None
    values = {test: outcome, site.returns: Op.AND(site.returns, is_apart_from(site.outs[output]))}
    return replace(walk, holds=replaced(simplify(walk.holds), values))


def _ordered(walk: Walk, start: Var, output: Var, monoid: _Monoid) -> Walk | None:
    """Each item comes after the latest, if it comes before all later ones."""
    sites = walk.own_sites
    item = forms.sole_addition(sites[0].args[start], start) if len(sites) == 1 else None
    if item is None or walk.results[output].op is not Op.ITE:
        return None
    length = lists.LENGTH(start)
    latest = simplify(lists.NTH(start, Op.SUB(length, ONE) if 0 in monoid.sides else ZERO))
    (site,), result = sites, replaced(walk.results[output], {start: lists.EMPTY})
    adds = [forms.sole_addition(side, site.outs[output]) is item for side in result.args[1:]]
    if adds.count(True) != 1 or result.args[1 + adds.index(False)] is not lists.EMPTY:
        return None
    step = forms.given(walk.holds, result.args[0], adds[0])
    for fact in [fact for fact in forms.conjuncts(step) if mentions(fact, latest.args[0])]:
        orders = [t for t in subterms([fact]) if t.op in (Op.LT, Op.LE) and latest in subterms([t])]
        later = all_after(orders[0], latest, item, item, site.outs[output]) if orders else None
        is_all = replaced(fact, {orders[0]: TRUE, length: ONE}) is TRUE if later else False
        if later and is_all and replaced(fact, {start: lists.EMPTY}) is TRUE:
            return replace(
                walk,
                holds=replaced(walk.holds, {fact: TRUE, site.returns: Op.AND(site.returns, later)}),
            )
    return None


def _cases(holds: Term, result: Term) -> Iterator[tuple[Term, Term]]:
    if result.op is not Op.ITE:
        yield holds, result
        return
    for outcome, side in zip((True, False), result.args[1:], strict=True):
        yield from _cases(forms.given(holds, result.args[0], outcome), side)
