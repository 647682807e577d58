"""Goals, the world in which they are proved, and the specifications that obligations mean."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

from bridge.heapproof.kernel.states import Bindings, State, produce
from bridge.heapproof.scripts import Agreement, Cut, Lemma, Rule, Specification, Triple
from bridge.ir import types
from bridge.ir.assertions import Apply, Assertion, Predicate, Pure, star
from bridge.ir.goals import typing, validity, variables
from bridge.ir.programs import Loop, Procedure, Statement
from bridge.ir.structures import Binding, Implementation, Method, Structure
from bridge.ir.terms import Const, Op, Term, Var, conjunction, instantiation
from bridge.ir.types import Sort

NO_VARIANT = Const(0)


@dataclass(frozen=True, slots=True)
class World:
    """Steps may use all the `specifications`. The last is the one being proved."""

    predicates: Mapping[str, Predicate]
    procedures: Mapping[str, Procedure]
    wands: Mapping[str, tuple[Rule, ...]]
    specifications: tuple[Specification, ...]


@dataclass(frozen=True, slots=True)
class Entail:
    """The task of finding an assertion in the heap."""

    assertion: Assertion
    bindings: Bindings


@dataclass(frozen=True, slots=True)
class Unrolled:
    """The end of a body that was entered without an invariant."""

    loop: Loop


@dataclass(frozen=True, slots=True)
class Again:
    """The end of a body that was entered by an invariant, when its variant was `bound`."""

    loop: Loop
    cut: Cut
    bound: Term


@dataclass(frozen=True, slots=True)
class Resume:
    """The end of a procedure that was entered from a call."""

    target: Var
    store: Bindings


Frame: TypeAlias = Statement | Unrolled | Again | Resume


@dataclass(frozen=True, slots=True)
class Execute:
    """The task of running the frames, first to last, to meet the triple being proved."""

    frames: tuple[Frame, ...]
    store: Bindings


@dataclass(frozen=True, slots=True)
class Goal:
    state: State
    task: Entail | Execute


def opening(world: World) -> list[Goal]:
    """The goals of the last specification. Its parameters are the first symbolic variables."""
    specification = world.specifications[-1]
    bindings: Bindings = dict(enumerate(specification.parameters))
    empty = State((), (), (), specification.parameters)
    if isinstance(specification, Agreement):
        states = [
            state
            for other in produce(empty, specification.also, bindings)
            for state in produce(
                State(other.facts, (), other.heap, other.variables),
                specification.requires,
                bindings,
            )
        ]
        return [Goal(state, Entail(Pure(specification.conclusion), bindings)) for state in states]
    task: Entail | Execute
    if isinstance(specification, Lemma):
        task = Entail(specification.ensures, bindings)
    else:
        store = dict(enumerate(specification.parameters[: specification.arity]))
        task = Execute(world.procedures[specification.procedure].body, store)
    return [Goal(state, task) for state in produce(empty, specification.requires, bindings)]


def root_bindings(heap: Implementation) -> list[Binding]:
    return [Binding(f"self.{root}", types.CELL) for root in heap.roots]


def _given(facts: Sequence[Term], layout: Apply) -> Assertion:
    return star([*map(Pure, facts), layout])


def method_triple(structure: Structure, method: Method) -> Triple:
    """What `implements` says."""
    heap, model = structure.heap, structure.model
    assert heap is not None
    passed = [*root_bindings(heap), *method.parameters]
    call = variables(0, passed)
    roots, args = call[: len(heap.roots)], call[len(heap.roots) :]
    state = variables(len(call), model.fields, "s.")
    result = Var(Sort.VAL, len(call) + len(state), "result")
    at_call = instantiation(state + args)
    before = Apply(heap.layout, roots + state)
    after = Apply(heap.layout, (*roots, *map(at_call, method.updates)))
    return Triple(
        parameters=call + state,
        procedure=heap.methods[method.name],
        arity=len(call),
        requires=_given([*typing(passed, call), *validity(model, state)], before),
        fails=Op.NOT(at_call(method.succeeds)),
        ensures=_given([Op.EQ(result, at_call(method.result))], after),
        variant=NO_VARIANT,
    )


def layout_agreement(structure: Structure) -> Agreement:
    """What `unambiguous` says."""
    heap, model = structure.heap, structure.model
    assert heap is not None
    roots = variables(0, root_bindings(heap))
    state = variables(len(roots), model.fields, "s.")
    other = variables(len(roots) + len(state), model.fields, "t.")
    known = [*typing(root_bindings(heap), roots), *validity(model, state)]
    return Agreement(
        parameters=roots + state + other,
        requires=_given(known, Apply(heap.layout, roots + state)),
        also=_given(validity(model, other), Apply(heap.layout, roots + other)),
        conclusion=conjunction(map(Op.EQ, state, other)),
        variant=NO_VARIANT,
    )
