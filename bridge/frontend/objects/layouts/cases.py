"""A layout before it is written as assertions: facts, the objects that it owns, and its chains."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from bridge.frontend.objects.layouts import forms
from bridge.frontend.objects.schema import Class
from bridge.ir.spans import Span
from bridge.ir.terms import Term, Var


@dataclass(eq=False)
class Cell:
    """An object of one of the classes. If it `may_be_none`, it is owned only where it is there."""

    address: Term  # With no classes, it is a list that is taken apart, and owns nothing.
    classes: list[Class]
    fields: dict[str, Term]
    may_be_none: bool


@dataclass(eq=False)
class Call:
    chain: Chain
    args: dict[Var, Term]  # By the chain's parameters.
    facts: list[Term] = field(default_factory=list)  # They hold only if the call is made.
    settled: list[Var] = field(default_factory=list)  # The `firsts` that this call dictates.

    @property
    def start(self) -> Term:
        return self.args[self.chain.cursor]


@dataclass(eq=False)
class Case:
    """Its variables are existential, except for the parameters of what it is a case of."""

    facts: list[Term]
    results: dict[Var, Term] = field(default_factory=dict)  # By the chain's outputs.
    cells: list[Cell] = field(default_factory=list)
    calls: list[Call] = field(default_factory=list)

    def terms(self) -> Iterator[Term]:
        yield from self.facts
        yield from self.results.values()
        for cell in self.cells:
            yield from (cell.address, *cell.fields.values())
        for call in self.calls:
            yield from (*call.args.values(), *call.facts)

    def rewrite(self, change: Callable[[Term], Term]) -> None:
        parts = [part for fact in self.facts for part in forms.conjuncts(change(fact))]
        self.facts = list(dict.fromkeys(parts))
        self.results = {output: change(term) for output, term in self.results.items()}
        for cell in self.cells:
            cell.address = change(cell.address)
            cell.fields = {name: change(term) for name, term in cell.fields.items()}
        for call in self.calls:
            call.args = {parameter: change(arg) for parameter, arg in call.args.items()}
            call.facts = list(map(change, call.facts))

    def replace(self, values: dict[Term, Term]) -> None:
        self.rewrite(lambda term: forms.replaced(term, values))


@dataclass(eq=False)
class Chain:
    """The nodes that some links lead to from a cursor, up to an end: a list, a ring or a tree.

    It becomes a recursive predicate, which owns the node at its cursor. A field of any other
    object is one more parameter, which stands for what that field holds.
    """

    span: Span
    cursor: Var
    end: Term
    links: list[str]
    inputs: list[Var] = field(default_factory=list)
    outputs: list[Var] = field(default_factory=list)
    borrowed: list[Var] = field(default_factory=list)  # Whatever it reads outside its nodes.
    firsts: list[Var] = field(default_factory=list)  # What its callers read of its first node.
    lasts: dict[Var, Var] = field(default_factory=dict)  # An output, and the node before the first.
    arbitrary: list[Var] = field(default_factory=list)  # Outputs that nobody reads at the end.
    base: Case = field(default_factory=lambda: Case([]))
    step: Case = field(default_factory=lambda: Case([]))

    @property
    def parameters(self) -> list[Var]:
        return [self.cursor, *self.inputs, *self.firsts, *self.borrowed, *self.outputs]


@dataclass(frozen=True)
class Layout:
    top: Case
    chains: list[Chain]

    def cases(self) -> Iterator[tuple[Case, Chain | None]]:
        yield self.top, None
        for chain in self.chains:
            yield from ((chain.base, chain), (chain.step, chain))

    def callers(self, chain: Chain) -> list[tuple[Case, Call]]:
        return [
            (case, call) for case, _ in self.cases() for call in case.calls if call.chain is chain
        ]
