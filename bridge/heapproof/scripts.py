"""Certificates: what the search hands to the checker in `coq/Checker/`.

Terms in a step are over the symbolic variables of the state that it applies to. Specifications,
wands and cuts are closed: their parameters are numbered from 0, and their binders above those.
Every assertion is read up to extra cells.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeAlias

from bridge.ir.assertions import Apply, Assertion
from bridge.ir.goals import Evidence
from bridge.ir.structures import Structure
from bridge.ir.terms import Term, Var
from bridge.ir.values import Address, Data, Value

# Two more kinds of assertion, which only certificates use.


@dataclass(frozen=True, slots=True)
class Ranked(Apply):
    """The predicate holds within `rank` unfoldings. Ranks serve as variants."""

    rank: Term


@dataclass(frozen=True, slots=True)
class Wand(Apply):
    """Cells that can be traded by any one rule of the certificate's wand of this name."""


@dataclass(frozen=True, slots=True)
class Rule:
    """For all `parameters`, numbered after the wand's arguments: premise -* conclusion.

    Neither side holds a `Ranked` or a `Wand`.
    """

    parameters: tuple[Var, ...]
    premise: Assertion
    conclusion: Assertion


# Specifications. Each may use those before it, and itself where its variant decreases.


@dataclass(frozen=True, slots=True)
class Lemma:
    parameters: tuple[Var, ...]
    requires: Assertion
    ensures: Assertion
    variant: Term


@dataclass(frozen=True, slots=True)
class Agreement:
    """Where one heap contains both `requires` and `also`, perhaps overlapping, a fact follows."""

    parameters: tuple[Var, ...]
    requires: Assertion
    also: Assertion
    conclusion: Term
    variant: Term


@dataclass(frozen=True, slots=True)
class Triple:
    """The procedure, called on the first `arity` parameters, fails exactly when `fails` holds.

    In `ensures`, the variable after the parameters is the result.
    """

    parameters: tuple[Var, ...]
    procedure: str
    arity: int
    requires: Assertion
    fails: Term
    ensures: Assertion
    variant: Term


Specification: TypeAlias = Lemma | Agreement | Triple


@dataclass(frozen=True, slots=True)
class Cut:
    """A loop invariant. Its variables are the `captured` terms and then the `parameters`.

    `store` gives the value of each local that the rest of the procedure may read.
    """

    captured: tuple[Term, ...]
    parameters: tuple[Var, ...]
    assertion: Assertion
    store: tuple[tuple[int, Term], ...]
    variant: Term


@dataclass(frozen=True, slots=True)
class Match:
    """How an assertion is found in the heap. Each sequence is used up from left to right."""

    witnesses: tuple[Term, ...]  # One for each `Exists` that is met.
    sides: tuple[bool, ...]  # One for each `Branch`.
    picks: tuple[int, ...]  # For each cell or predicate, its position among the chunks left.


# Steps that reason about the state.


@dataclass(frozen=True, slots=True)
class Absurd:
    """The facts contradict each other."""


@dataclass(frozen=True, slots=True)
class Case:
    test: Term


@dataclass(frozen=True, slots=True)
class Unfold:
    chunk: int


@dataclass(frozen=True, slots=True)
class Fold:
    folded: Apply  # Plain or `Ranked`.
    match: Match


@dataclass(frozen=True, slots=True)
class Rank:
    """Name the number of unfoldings within which a plain predicate holds."""

    chunk: int


@dataclass(frozen=True, slots=True)
class Package:
    wand: Wand
    picks: tuple[int, ...]


@dataclass(frozen=True, slots=True)
class Redeem:
    chunk: int
    rule: int
    args: tuple[Term, ...]
    match: Match


@dataclass(frozen=True, slots=True)
class UseLemma:
    specification: int
    args: tuple[Term, ...]
    match: Match


@dataclass(frozen=True, slots=True)
class Swap:
    """Exchange the heap and its shadow."""


@dataclass(frozen=True, slots=True)
class Link:
    """A cell of the heap and one of the shadow hold one value if they have one address."""

    chunk: int
    shadow_chunk: int


@dataclass(frozen=True, slots=True)
class UseAgreement:
    specification: int
    args: tuple[Term, ...]
    match: Match
    shadow_match: Match


@dataclass(frozen=True, slots=True)
class Finish:
    """The heap contains the assertion that the task asks for."""

    match: Match


# Steps that run the program.


@dataclass(frozen=True, slots=True)
class Next:
    """Do what comes next without help: this unrolls a loop and enters a call."""


@dataclass(frozen=True, slots=True)
class Access:
    """Read, write or free this cell."""

    chunk: int


@dataclass(frozen=True, slots=True)
class Fault:
    """The address that is about to be touched is not an address."""


@dataclass(frozen=True, slots=True)
class UseTriple:
    specification: int
    ghosts: tuple[Term, ...]
    match: Match


@dataclass(frozen=True, slots=True)
class Establish:
    """Enter a loop by its invariant. Chunks that the invariant leaves out are dropped."""

    cut: Cut
    args: tuple[Term, ...]
    match: Match


@dataclass(frozen=True, slots=True)
class Preserve:
    """At the end of a loop's body, the invariant holds again and the variant has decreased."""

    args: tuple[Term, ...]
    match: Match


LogicalStep: TypeAlias = (
    Absurd | Case | Unfold | Fold | Rank | Package | Redeem | UseLemma | Swap | Link | UseAgreement
) | Finish
ProgramStep: TypeAlias = Next | Access | Fault | UseTriple | Establish | Preserve
Step: TypeAlias = LogicalStep | ProgramStep


@dataclass(frozen=True, slots=True)
class Script:
    """A step, evidence for each fact that it needs, and a script for each goal that it leaves."""

    step: Step
    evidence: tuple[Evidence, ...]
    rest: tuple[Script, ...]


@dataclass(frozen=True, slots=True)
class Import:
    """A theorem of a part: that it implements this method, or without one, is unambiguous."""

    part: Structure
    method: str | None


@dataclass(frozen=True, slots=True)
class Proof:
    """Specifications are numbered through `imports` and then `auxiliary`.

    A specification has one script for each of the goals that `kernel.goals.opening` gives it.
    """

    imports: tuple[Import, ...]
    wands: Mapping[str, tuple[Rule, ...]]
    auxiliary: tuple[tuple[Specification, tuple[Script, ...]], ...]
    main: tuple[Script, ...]


@dataclass(frozen=True, slots=True)
class Witness:
    """A heap that stands for a state, with the layout's existentials in unfolding order."""

    roots: tuple[Address, ...]
    state: tuple[Data, ...]
    existentials: tuple[Data, ...]
    cells: Mapping[Address, Value]
