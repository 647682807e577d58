"""Fuses the walks that start at one node into one chain, which has the outputs of them all.

A chain may say more than its walks do: it owns nodes that they skip, and checks them too. That is
safe, since the constructor and the operations are proved to keep whatever the layout says.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial

from bridge.algebra import lattice
from bridge.algebra.simplify import any_of, negation
from bridge.errors import SpecError
from bridge.frontend.objects.layouts import forms, routes, walks
from bridge.frontend.objects.layouts.cases import Call, Case, Chain, Layout
from bridge.frontend.objects.layouts.reads import Reads
from bridge.frontend.objects.layouts.routes import Route
from bridge.frontend.objects.layouts.walks import Site, Walk
from bridge.ir import types
from bridge.ir.terms import NONE, TRUE, Term, Var, conjunction
from bridge.theories import containers

_MAX_UNFOLDED = 8


@dataclass
class _Member:
    """A walk in a chain, with a value for each output at the chain's end."""

    route: Route
    walk: Walk  # At a node.
    holds_at_end: Term
    at_end: dict[Var, Term]
    constants: dict[Var, Term]  # Outputs that are the same from every node.
    before: Var | None = None  # An added input: the node before the cursor.


class Fusion:
    def __init__(self, reads: Reads, root: Var) -> None:
        self._reads = reads
        self._root = root
        self._chains: list[Chain] = []
        self._members: dict[Chain, dict[object, _Member]] = {}

    def layout(self, top: Case, sites: list[Site]) -> Layout:
        self._connect(top, sites, None)
        return Layout(top, self._chains)

    def _substitute(self, case: Case, sites: list[Site], values: dict[Term, Term]) -> None:
        change = partial(self._reads.substitute, values=values)
        case.rewrite(change)
        sites[:] = walks.used(self._reads, [site.mapped(change) for site in sites], case.terms())

    def _start(self, site: Site) -> Term:
        return routes.start_of(self._reads, site)

    def _align(self, case: Case, sites: list[Site], chain: Chain | None) -> None:
        """Afterwards, each walk starts where a chain can."""
        reads = self._reads
        for returns in [site.returns for site in sites if not self._belongs(site, chain)]:
            site = next((site for site in sites if site.returns is returns), None)
            if site and (found := routes.peeled(reads, site)):
                sites[sites.index(site)] = found[1]
                self._substitute(case, sites, dict(found[0]))
        for _ in range(_MAX_UNFOLDED):
            free = [site for site in sites if not self._belongs(site, chain)]
            moved = {site: routes.shifted(reads, site) for site in free}
            for site, new in moved.items():
                if new and all(moved[s] for s in free if self._start(s) is self._start(site)):
                    sites[sites.index(site)] = new
            free = [site for site in sites if not self._belongs(site, chain)]
            if (early := next((s for s in free if self._starts_early(s, free)), None)) is None:
                return
            values, inner = routes.unfolded(reads, early)
            sites[sites.index(early) : sites.index(early) + 1] = inner
            self._substitute(case, sites, dict(values))
        raise SpecError("these walks cannot be brought into step", sites[0].callee.span)

    def _starts_early(self, site: Site, others: list[Site]) -> bool:
        """Whether its first node is owned apart from the rest, as a sentinel is."""
        way, start = routes.route(self._reads, site.callee), self._start(site)
        ahead = [self._reads.places.get(self._start(other)) for other in others]
        is_passed = any((start, link) in ahead for link in way.links)
        return start in (way.end, self._root) or is_passed

    def _belongs(self, site: Site, chain: Chain | None) -> bool:
        """Whether a site in the chain's step goes on over the chain's own nodes."""
        if chain is None or site.walk is None:
            return site.walk is None
        address, name = self._reads.places.get(start := self._start(site), (None, ""))
        follows = name in routes.route(self._reads, site.walk).links or name in chain.links
        return start is chain.cursor or (address is chain.cursor and follows)

    def _connect(self, case: Case, sites: list[Site], chain: Chain | None) -> None:
        """Give every site of another chain its call."""
        self._align(case, sites, chain)
        starts = dict.fromkeys(self._start(s) for s in sites if not self._belongs(s, chain))
        for _ in starts:
            free = [site for site in sites if not self._belongs(site, chain)]
            if not free:
                break
            group = [site for site in free if self._start(site) is self._start(free[0])]
            call = self._call(self._chain([site.callee for site in group]), self._start(free[0]))
            case.calls.append(call)
            self._attach(case, sites, [(site, site.callee.key, call) for site in group])
            _collapse(case, call, self._reads)

    def _call(self, chain: Chain, start: Term) -> Call:
        place = start.name.rpartition(".")[2] if isinstance(start, Var) else "its"
        outs = {one: self._reads.like(one, f"{place}_{one.name}") for one in chain.outputs}
        return Call(chain, {chain.cursor: start, **outs})

    def _attach(
        self, case: Case, sites: list[Site], found: list[tuple[Site, object, Call]]
    ) -> None:
        values: dict[Term, Term] = {}
        for site, key, call in found:
            member = self._members[call.chain][key]
            address, link = self._reads.places.get(call.start, (NONE, ""))
            before = address if link in call.chain.links else NONE
            extra = {member.before: before} if member.before else {}
            for name, arg in {**site.args, **extra}.items():
                if name in call.chain.inputs and call.args.setdefault(name, arg) is not arg:
                    message = "this walks over the same nodes twice, with different arguments"
                    raise SpecError(message, member.walk.span, "walk over them once")
            for output, variable in site.outs.items():
                values[variable] = member.constants.get(output) or call.args[output]
            is_short = negation(forms.equal(call.start, call.chain.end))
            values[site.returns] = TRUE if member.route.reaches_end else is_short
            sites.remove(site)
        self._substitute(case, sites, values)

    def _chain(self, first: list[Walk]) -> Chain:
        reads = self._reads
        ways = [routes.route(reads, walk) for walk in first]
        kind_of = lattice.join(*(reads.types[way.cursor] for way in ways))
        cursor = reads.variable(ways[0].cursor.name, kind_of, ways[0].cursor.sort)
        chain = Chain(first[0].span, cursor, ways[0].end, [])
        members = self._members[chain] = {}
        pending = list(first)
        for walk in pending:  # Grows as it goes.
            if walk.key not in members:
                members[walk.key] = member = self._member(walk, chain, is_inner=walk not in first)
                chain.links += [link for link in member.route.links if link not in chain.links]
                pending += [s.walk for s in member.walk.sites if s.walk and self._belongs(s, chain)]
        self._chains.append(chain)
        self._fill(chain)
        return chain

    def _member(self, walk: Walk, chain: Chain, *, is_inner: bool) -> _Member:
        reads, way = self._reads, routes.route(self._reads, walk)
        if way.end is not chain.end:
            hint = "stop each of them at the same node"
            raise SpecError("two walks from one node stop at different ends", walk.span, hint)
        if is_inner and (len(walk.inputs) > 1 or chain.cursor in reads.roots(walk.terms())):
            hint = "let it take the node alone, and compare what it returns"
            raise SpecError("this walk within a walk has other arguments", walk.span, hint)
        walk = walk.substituted(reads, {way.cursor: chain.cursor})
        stop = forms.equal(chain.cursor, chain.end)
        at_node = walk.mapped(lambda term: _at_a_node(term, chain))
        defaults = {output: containers.default(output.sort) for output in walk.results}
        member = _Member(way, at_node, TRUE, defaults, {})
        if way.reaches_end:
            ended = walk.mapped(lambda term: forms.given(term, stop, True))
            ended = ended.substituted(reads, {chain.cursor: chain.end})
            # What a call gives is used only where that call is made.
            idle = [site for site in ended.sites if not forms.mentions(ended.holds, site.returns)]
            outs = [out for site in idle for out in site.outs.values()]
            ended = ended.substituted(reads, {out: containers.default(out.sort) for out in outs})
            base = Case([ended.holds], dict(ended.results))
            sites = list(walks.used(reads, ended.sites, base.terms()))
            self._align(base, sites, None)
            if sites:
                hint = "start the second walk after the first has returned"
                raise SpecError("this starts another walk where it ends", walk.span, hint)
            member.holds_at_end, member.at_end = conjunction(base.facts), base.results
        if len(at_node.own_sites) == 1:
            self._find_passed_outputs(member, chain)
        return member

    def _find_passed_outputs(self, member: _Member, chain: Chain) -> None:
        """Outputs that come from the far end: a constant, or the last node."""
        walk, (site,) = member.walk, member.walk.own_sites
        is_last = forms.equal(site.args[member.route.cursor], chain.end)
        for output, term in walk.results.items():
            if not member.route.reaches_end:
                sides = [forms.given(term, is_last, outcome) for outcome in (True, False)]
                if sides == [chain.cursor, site.outs[output]]:
                    kind_of = lattice.join(self._reads.types[chain.cursor], types.NONE)
                    member.before = member.before or self._reads.variable("before", kind_of)
                    member.at_end[output] = chain.lasts[output] = member.before
            elif term is site.outs[output]:
                value = member.at_end[output]
                if self._reads.roots([value]).isdisjoint(walk.inputs):
                    member.constants[output] = value
                elif isinstance(value, Var) and site.args.get(value) is chain.cursor:
                    chain.lasts[output] = value

    def _fill(self, chain: Chain) -> None:
        members, sites, keys = self._members[chain], list[Site](), dict[Var, object]()
        for key, member in members.items():
            walk, kept = member.walk, [o for o in member.walk.results if o not in member.constants]
            chain.inputs += [one for one in walk.inputs if one is not member.route.cursor]
            chain.inputs += filter(None, [member.before])
            chain.outputs += kept
            chain.arbitrary += [] if member.route.reaches_end else kept
            chain.base.facts += forms.conjuncts(member.holds_at_end)
            chain.base.results |= {output: member.at_end[output] for output in kept}
            chain.step.facts += forms.conjuncts(walk.holds)
            chain.step.results |= {output: walk.results[output] for output in kept}
            sites += [site for site in walk.sites if site.returns not in keys]
            keys |= {site.returns: site.walk.key if site.walk else key for site in walk.sites}
        step = chain.step
        calls = {
            (child := self._reads.of(chain.cursor, link)): self._call(chain, child)
            for link in chain.links
        }
        step.calls += calls.values()
        itself = Call(chain, {parameter: parameter for parameter in chain.parameters})
        found = []
        for site in [site for site in sites if self._belongs(site, chain)]:
            start = site.args[members[keys[site.returns]].route.cursor]
            found.append((site, keys[site.returns], calls.get(start, itself)))
        self._attach(step, sites, found)
        step.rewrite(lambda term: _at_a_node(term, chain))
        for call in calls.values():
            call.args |= {one: call.args.get(one, one) for one in chain.inputs}
            _collapse(step, call, self._reads)
        self._connect(step, sites, chain)


def _at_a_node(term: Term, chain: Chain) -> Term:
    for end in (chain.end, NONE):
        term = forms.given(term, forms.equal(chain.cursor, end), False)
    return term


def _collapse(case: Case, call: Call, reads: Reads) -> None:
    """Drop each test for an empty chain that changes nothing, given its outputs there."""
    chain = call.chain
    is_empty = forms.equal(call.start, chain.end)
    inputs: dict[Term, Term] = {one: call.args[one] for one in chain.inputs}
    ended = {call.args[o]: reads.substitute(term, inputs) for o, term in chain.base.results.items()}

    def collapsed(term: Term) -> Term:
        yes, no = (forms.given(term, is_empty, outcome) for outcome in (True, False))
        is_moot = forms.alike(forms.replaced(yes, ended), forms.replaced(no, ended))
        return no if is_moot else term

    case.rewrite(collapsed)
    if_empty = [
        p for fact in case.facts for p in forms.conjuncts(forms.given(fact, is_empty, True))
    ]
    facts, implied = list[Term](), list[Term]([TRUE])
    for fact in case.facts:
        if not forms.tests(fact, is_empty):
            facts.append(fact)
            continue
        for part in forms.conjuncts(forms.given(fact, is_empty, False)):
            at_end = forms.replaced(part, ended)
            is_general = at_end in [TRUE, *if_empty]
            implied += [at_end] * is_general
            facts.append(part if is_general else any_of([is_empty, part]))
    left = [part for part in if_empty if part not in implied and part not in facts]
    case.facts = [*facts, *(any_of([negation(is_empty), part]) for part in left)]
