"""Which links a walk follows and where it stops, and rewritings that bring two walks into step."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

from bridge.algebra import lattice
from bridge.algebra.simplify import choice
from bridge.errors import SpecError
from bridge.frontend.objects.layouts import forms
from bridge.frontend.objects.layouts.reads import Reads
from bridge.frontend.objects.layouts.walks import Site, Walk, used
from bridge.ir import types
from bridge.ir.terms import FALSE, NONE, Op, Term, Var, free_variables, subterms
from bridge.ir.types import Sort
from bridge.theories import lists


@dataclass(frozen=True)
class Route:
    cursor: Var
    links: tuple[str, ...]
    end: Term
    reaches_end: bool  # Whether it is called there too. If not, it stops one node before.


def route(reads: Reads, walk: Walk) -> Route:
    own = walk.own_sites

    def link(site: Site, cursor: Var) -> str | None:
        address, name = reads.places.get(site.args[cursor], (None, None))
        return name if address is cursor else None

    cursors = [one for one in walk.inputs if all(link(site, one) for site in own)]
    if len(cursors) != 1:
        hint = (
            "let one variable move, by one link in each round; `a.f if ... else a.g` needs an `if`"
        )
        raise SpecError("it is not clear which links this follows", walk.span, hint)
    (cursor,) = cursors
    links = tuple(dict.fromkeys(str(link(site, cursor)) for site in own))
    ends = sorted(dict.fromkeys(_ends(reads, walk, cursor)), key=lambda end: end is NONE)
    for end in ends:
        stop = forms.equal(cursor, end)
        holds = forms.given(walk.holds, stop, True)
        is_unchecked = end is NONE and not lattice.overlap(reads.types[cursor], types.NONE)
        goes_on = any(forms.mentions(holds, site.returns) for site in own)
        if holds is not FALSE and not goes_on and not is_unchecked:
            return Route(cursor, links, end, True)
        stopped = [forms.given(walk.holds, forms.equal(s.args[cursor], end), True) for s in own]
        if not any(forms.mentions(holds, s.returns) for holds, s in zip(stopped, own, strict=True)):
            return Route(cursor, links, end, False)
    hint = "stop at None, or at a node that stays the same, as in `while node is not sentinel`"
    raise SpecError("it is not clear at which node this stops", walk.span, hint)


def _ends(reads: Reads, walk: Walk, cursor: Var) -> Iterator[Term]:
    """What stays the same, and is compared with the cursor or with the next one."""
    moving = [cursor, *(site.args[cursor] for site in walk.own_sites)]
    local = {*walk.inputs, *(variable for site in walk.sites for variable in site.variables)}
    for term in subterms([walk.holds]):
        for one, other in (term.args, term.args[::-1]) if term.op is Op.EQ else ():
            if one in moving and other.sort is Sort.VAL and local.isdisjoint(reads.roots([other])):
                yield other
    yield lists.EMPTY if cursor.sort is Sort.LIST else NONE


def start_of(reads: Reads, site: Site) -> Term:
    return site.args[route(reads, site.callee).cursor]


def shifted(reads: Reads, site: Site) -> Site | None:
    """A walk that looks only at the node after its own is a walk from that one."""
    walk, way = site.callee, route(reads, site.callee)
    places = [reads.places.get(variable) for variable in free_variables(walk.terms())]
    read = {place[1] for place in places if place and place[0] is way.cursor}
    if way.reaches_end or len(way.links) > 1 or not read <= {*way.links}:
        return None
    ahead = reads.of(way.cursor, way.links[0])
    assert isinstance(ahead, Var)
    cursor = reads.variable(way.cursor.name, reads.types[ahead], ahead.sort)

    def leading(call: Site) -> Site:
        return replace(
            call, args={**call.args, cursor: reads.of(call.args[way.cursor], way.links[0])}
        )

    walk = walk.substituted(reads, {ahead: cursor})
    sites = tuple(one if one.walk else leading(one) for one in walk.sites)
    return replace(leading(site), walk=replace(walk, inputs=(*walk.inputs, cursor), sites=sites))


def peeled(reads: Reads, site: Site) -> tuple[Mapping[Term, Term], Site] | None:
    """A walk around a ring meets None only at its start, where the test for it can be made once."""
    walk, way = site.callee, route(reads, site.callee)
    is_none = forms.equal(way.cursor, NONE)
    empty = walk.mapped(lambda term: forms.given(term, is_none, True))
    before_end = forms.given(empty.holds, forms.equal(way.cursor, way.end), False)
    if (
        way.end is NONE
        or before_end is FALSE
        or empty.holds is walk.holds
        or used(reads, empty.sites, [empty.holds])
    ):
        return None
    empty, at_start = (
        empty.substituted(reads, site.args),
        forms.equal(site.args[way.cursor], NONE),
    )
    values: dict[Term, Term] = {
        out: choice(at_start, empty.results[o], out) for o, out in site.outs.items()
    }
    values[site.returns] = choice(at_start, empty.holds, site.returns)
    return values, replace(site, walk=walk.mapped(lambda term: forms.given(term, is_none, False)))


def unfolded(reads: Reads, site: Site) -> tuple[Mapping[Term, Term], list[Site]]:
    """The values of a site's variables by its first round, and the sites in that round."""
    walk = site.callee
    fresh = {old: reads.like(old) for inner in walk.sites for old in inner.variables}
    first = walk.substituted(reads, {**site.args, **fresh})
    sites = [
        Site(
            inner.walk or walk,
            inner.args,
            {o: fresh[v] for o, v in inner.outs.items()},
            fresh[inner.returns],
        )
        for inner in first.sites
    ]
    values: dict[Term, Term] = {site.outs[output]: term for output, term in first.results.items()}
    return values | {site.returns: first.holds}, sites
