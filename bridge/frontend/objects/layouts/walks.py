"""A loop or a recursive function of the abstraction, as formulas over the fields that it reads."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from bridge.frontend.objects.layouts.forms import Values
from bridge.frontend.objects.layouts.reads import Reads
from bridge.ir.spans import Span
from bridge.ir.terms import Term, Var


@dataclass(frozen=True, eq=False)
class Site:
    """A call of a walk. The formula around it has `returns` wherever the call must return."""

    walk: Walk | None  # None where a walk calls itself.
    args: Mapping[Var, Term]  # By the walk's inputs.
    outs: Mapping[Var, Var]  # By the walk's outputs.
    returns: Var

    @property
    def variables(self) -> list[Var]:
        return [self.returns, *self.outs.values()]

    @property
    def callee(self) -> Walk:
        assert self.walk
        return self.walk

    def mapped(self, change: Callable[[Term], Term]) -> Site:
        args = {name: change(arg) for name, arg in self.args.items()}
        return replace(self, walk=self.walk and self.walk.mapped(change), args=args)

    def terms(self) -> Iterator[Term]:
        yield from self.args.values()
        yield from self.walk.terms() if self.walk else ()


@dataclass(frozen=True, eq=False)
class Walk:
    """What does not vary from call to call is no input, and stands in the formulas as it is."""

    key: object  # The same after any rewriting.
    span: Span
    inputs: tuple[Var, ...]
    holds: Term  # That it returns.
    results: Mapping[Var, Term]  # By its outputs.
    sites: tuple[Site, ...]

    @property
    def own_sites(self) -> list[Site]:
        return [site for site in self.sites if site.walk is None]

    def mapped(self, change: Callable[[Term], Term]) -> Walk:
        return replace(
            self,
            holds=change(self.holds),
            results={output: change(term) for output, term in self.results.items()},
            sites=tuple(site.mapped(change) for site in self.sites),
        )

    def substituted(self, reads: Reads, values: Values) -> Walk:
        return self.mapped(lambda term: reads.substitute(term, values))

    def terms(self) -> Iterator[Term]:
        yield self.holds
        yield from self.results.values()
        for site in self.sites:
            yield from site.terms()


def used(reads: Reads, sites: Iterable[Site], terms: Iterable[Term]) -> tuple[Site, ...]:
    """The sites on which the terms depend. A site's arguments come from earlier ones only."""
    wanted, kept = reads.roots(terms), []
    for site in reversed(list(sites)):
        if not wanted.isdisjoint(site.variables):
            kept.append(site)
            wanted |= reads.roots(site.terms())
    return tuple(kept[::-1])
