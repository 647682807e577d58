"""Inferring a loop's invariant from the state at its start and from what its user states."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from itertools import permutations, product
from typing import NamedTuple

from bridge.algebra.simplify import simplify
from bridge.heapproof.kernel.goals import Again, Unrolled
from bridge.heapproof.kernel.states import Chunk, evaluation
from bridge.heapproof.loops import arrays, liveness, templates, traversals
from bridge.heapproof.loops.dry_runs import one_round
from bridge.heapproof.loops.houdini import Candidate
from bridge.heapproof.scripts import Triple
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.matching import Matcher
from bridge.heapproof.search.predicates import InductivePredicate, row_item, row_items
from bridge.heapproof.search.proof_trees import NO_CONTRACT, Failure, Point
from bridge.heapproof.search.substitution import as_is, substituted
from bridge.ir import programs, terms, types
from bridge.ir.assertions import Apply, Assertion, Exists, PointsTo, Pure, star, subassertions
from bridge.ir.programs import Loop
from bridge.ir.terms import (
    NONE,
    ONE,
    App,
    Const,
    Op,
    Term,
    Var,
    coerce,
    free_variables,
    is_a,
    substitution,
    subterms,
)
from bridge.ir.types import Sort, Type
from bridge.theories import containers, lists, sets, tuples

MAX_KEYS = 3


class Field(NamedTuple):
    address: Term
    position: int | None  # None for the cell's whole value.


Slot = int | Field  # A local is known by its index.


@dataclass(frozen=True)
class Annotation:
    """A user's invariant, over the candidate's parameters."""

    ghosts: tuple[Var, ...]
    assertion: Assertion
    variant: Term | None

    @property
    def is_spatial(self) -> bool:
        return any(isinstance(part, PointsTo | Apply) for part in subassertions(self.assertion))


@dataclass(frozen=True)
class LoopHead:
    """What can be seen of a loop from a point at its start."""

    search: Search
    loop: Loop
    entry: Point

    @cached_property
    def store(self) -> dict[int, Term]:
        """The live locals, with a new parameter for each that the body assigns."""
        running, changed = self.entry.running, liveness.assigned(self.loop.body)
        live = sorted(liveness.live_locals(running.frames) & running.store.keys())
        like = self.search.library.names.like
        return {i: like(changed[i]) if i in changed else running.store[i] for i in live}

    @cached_property
    def locals(self) -> dict[int, Var]:
        changed = liveness.assigned(self.loop.body)
        return {i: v for i, v in self.store.items() if i in changed and isinstance(v, Var)}

    @cached_property
    def ends(self) -> list[Point]:
        return one_round(self.search, self.loop, self.entry)

    def _blaming(self, point: Point, complaint: str) -> Point:
        if self.loop.invariant:
            return point.blaming(f"the loop invariant is {complaint}", self.loop.invariant.span)
        advice = "no invariant was found for this loop; state one with invariant(...)"
        if any(p.span == self.loop.span for p in self.search.library.heap.procedures.values()):
            advice = NO_CONTRACT  # The user wrote a recursion.
        return point.blaming(advice, self.loop.span)

    def not_established(self, point: Point) -> Point:
        return self._blaming(point, "not established on entry")

    def not_preserved(self, point: Point) -> Point:
        return self._blaming(point, "not preserved by the body")

    def value(self, point: Point, slot: Slot) -> Term | None:
        if isinstance(slot, int):
            return point.running.store[slot]
        value = next((cell.value for cell in point.cells if cell.address is slot.address), None)
        return value if value is None or slot.position is None else row_item(value, slot.position)

    def fields(self, cell: PointsTo) -> list[Field]:
        """A tuple that keeps its length is taken item by item."""
        values = [self.value(end, Field(cell.address, None)) or NONE for end in self.ends]
        lengths = {len(row_items(value)) for value in [cell.value, *values]}
        positions = range(lengths.pop()) if len(lengths) == 1 else ()
        return [Field(cell.address, i) for i in positions] or [Field(cell.address, None)]

    @cached_property
    def moving(self) -> list[Slot]:
        """The locals and cells that the first round changes."""
        slots: list[Slot] = [
            *self.locals,
            *(f for cell in self.entry.cells for f in self.fields(cell)),
        ]
        return [
            slot
            for slot in slots
            if {self.value(end, slot) for end in self.ends} - {self.value(self.entry, slot), None}
        ]

    def pointers(self, point: Point) -> dict[Slot, tuple[int, Apply]]:
        """The moving slots that point into a recursive chunk."""
        values = {slot: self.value(point, slot) for slot in self.moving}
        return {
            slot: found
            for slot, value in values.items()
            if value is not None and not isinstance(value, Const) and value.sort is Sort.VAL
            if (found := traversals.pointed_at(self.search, point, value))
        }

    @property
    def is_warming_up(self) -> bool:
        """Whether later rounds start from a better-known state than this one.

        A `prev` that starts as None has yet to join in, and a pointer that the first round
        follows is known from then on not to be None.
        """
        now = self.pointers(self.entry)
        if (back := self.back_pointer) and not traversals.pointed_at(self.search, self.entry, back):
            return True
        if any(slot not in now for end in self.ends for slot in self.pointers(end)):
            return True
        return any(
            not self._is_set(self.entry, slot) and all(self._is_set(end, slot) for end in self.ends)
            for slot in now
        )

    @cached_property
    def changes(self) -> bool:
        """Whether the loop, or what follows it, may write a cell."""
        procedures = self.search.library.heap.procedures
        return liveness.may_change_cells(self.entry.running.frames, procedures)

    @property
    def only_looks(self) -> bool:
        """Whether this procedure writes no cell from here on, and returns no moving pointer."""
        own = liveness.own_frames(self.entry.running.frames)
        rest = tuple(f.loop if isinstance(f, Unrolled | Again) else f for f in own)
        returned = [s.value for s in programs.statements(rest) if isinstance(s, programs.Return)]
        kept = {v.index for v in free_variables(t for t in returned if t.sort is Sort.VAL)}
        pointers = {slot for point in [self.entry, *self.ends] for slot in self.pointers(point)}
        procedures = self.search.library.heap.procedures
        if not liveness.may_change_cells(own, procedures):
            return kept.isdisjoint(pointers)
        is_dead = liveness.live_locals(own[1:]).isdisjoint(pointers)
        return is_dead and not liveness.may_change_cells([self.loop], procedures)

    @cached_property
    def back_pointer(self) -> Term | None:
        """The cell before the only moving pointer, if the code can reach it and change it."""
        pointers = self.pointers(self.entry)
        if (
            not self.changes
            or self.only_looks
            or len({chunk for _, chunk in pointers.values()}) != 1
        ):
            return None
        _, chunk = next(iter(pointers.values()))
        position = self.search.library.inductive[chunk.predicate].back_pointer
        return None if position is None else chunk.args[position]

    @property
    def is_unlinked(self) -> bool:
        """Whether one pointer will follow another by the same field, but does not yet."""

        def links(point: Point) -> set[tuple[Slot, Slot, int]]:
            values = {slot: self.value(point, slot) or NONE for slot in self.pointers(point)}
            return {
                (upper, lower, position)
                for upper, lower in permutations(values, 2)
                for cell in self.search.at_address(point, values[upper], point.cells)
                for position, item in enumerate(row_items(cell.value))
                if self.search.same(point, item, values[lower])
            }

        return bool(self.ends and set.intersection(*map(links, self.ends)) - links(self.entry))

    def _is_set(self, point: Point, slot: Slot) -> bool:
        return self.search.knows(point, Op.NOT(Op.EQ(self.value(point, slot) or NONE, NONE)))

    @cached_property
    def local_tests(self) -> list[Term]:
        """The tests anywhere in the body that read only live locals, as they are at its start."""
        tests = [s.test for s in programs.statements(self.loop.body) if isinstance(s, programs.If)]
        known = [t for t in tests if all(v.index in self.store for v in free_variables([t]))]
        return list(map(evaluation(self.store), known))

    @cached_property
    def keys(self) -> list[Term]:
        """The values that stay the same and that the loop may be looking for."""
        search = self.search
        read = liveness.compared(self.loop.body)
        steady = [term for i, term in self.store.items() if i not in self.locals and i in read]
        values = [t for t in dict.fromkeys(steady) if not search.knows(self.entry, _is_cell(t))]
        return [value for value in values if not isinstance(value, Const)][:MAX_KEYS]

    def integers(self, slots: templates.Slots) -> list[Var]:
        return [s for s, v in slots.items() if self.search.knows(self.entry, is_a(types.INT, v))]

    @cached_property
    def annotation(self) -> Annotation | None:
        stated, search = self.loop.invariant, self.search
        if stated is None:
            return None
        if stated.state and search.model_state is None:
            complaint = (
                "in a helper with a contract, an invariant names the contract's ghosts, not s"
            )
            raise Failure(self.entry.blaming(complaint, stated.span))
        names = search.library.names
        ghosts = tuple(map(names.like, stated.ghosts))
        bindings = {
            **search.ghosts,
            **self.store,
            **{v.index: t for v, t in zip(stated.state, search.model_state or (), strict=False)},
            **{v.index: ghost for v, ghost in zip(stated.ghosts, ghosts, strict=True)},
        }
        variant = stated.variant and substitution(bindings)(stated.variant)
        return Annotation(ghosts, substituted(stated.assertion, bindings, names.like), variant)


def _decided(search: Search, point: Point, term: Term) -> Term:
    """Without the conditionals whose tests are known, such as those for a negative index."""
    for choice in [part for part in subterms([term]) if part.op is Op.ITE][::-1]:
        test, yes, no = choice.args
        if search.decides(point, test):
            term = terms.replace(term, {choice: yes if search.knows(point, test) else no})
    return simplify(term)


def _types_of(point: Point, sort: Sort) -> list[Type]:
    """The types that some collection of this sort is known to have."""
    tests = [t for t in subterms(point.state.facts) if isinstance(t, App) and t.op is Op.IS]
    kinds = [test.parameter for test in tests if test.args[0].sort is sort]
    return [kind for kind in dict.fromkeys(kinds) if isinstance(kind, Type)]


def _is_cell(term: Term) -> Term:
    return is_a(types.CELL, term)


class CandidateBuilder:
    """Builds the candidate for one loop from the chunks that its invariant leaves to the frame."""

    def __init__(self, head: LoopHead, left: Sequence[Chunk]) -> None:
        self.head = head
        search, entry = head.search, head.entry
        self.slots: dict[Var, Term] = {v: entry.running.store[i] for i, v in head.locals.items()}
        self.by_slot: dict[Slot, Var] = dict(head.locals.items())
        self.containers: dict[Var, Field] = {}  # Those that change, with the field that holds each.
        repeated = liveness.repeated(head.loop.body)
        writes = liveness.may_change_cells(repeated, search.library.heap.procedures)
        self.frame = [self._varying(c) if writes and isinstance(c, PointsTo) else c for c in left]
        self.integers = head.integers(self.slots)

    def _varying(self, cell: PointsTo) -> PointsTo:
        name = f"{cell.address.name}.value" if isinstance(cell.address, Var) else "value"
        items, names = [], self.head.search.library.names
        for field in (fields := self.head.fields(cell)):
            label = name if field.position is None else f"{name}[{field.position}]"
            start = self.head.value(self.head.entry, field) or cell.value
            is_boxed = start.op is containers.BOX
            if field.position is not None and self.head.ends and field not in self.head.moving:
                items.append(start)
            elif is_boxed:
                self.containers[slot := names.new(start.args[0].sort, label)] = field
                items.append(containers.box(slot))
            else:
                items.append(slot := names.new(Sort.VAL, label))
                self.by_slot[field], self.slots[slot] = slot, start
        return PointsTo(
            cell.address, items[0] if fields[0].position is None else tuples.tuple_term(items)
        )

    @cached_property
    def tests(self) -> list[Term]:
        """The loop's tests over the slots, reading any cell of the frame that they read."""
        store, tests = dict(self.head.store), []
        cells = [chunk for chunk in self.frame if isinstance(chunk, PointsTo)]
        at = partial(self.head.search.at_address, self.head.entry, chunks=cells)
        for statement in self.head.loop.body:
            value = evaluation(store)
            if isinstance(statement, programs.Assign):
                store[statement.target.index] = value(statement.value)
            elif isinstance(statement, programs.Read) and (read := at(value(statement.address))):
                store[statement.target.index] = read[0].value
            elif isinstance(statement, programs.If):
                tests.append(value(statement.test))
            else:
                break
        return tests

    def contents(self, point: Point, container: Var) -> Term:
        held = self.head.value(point, self.containers[container]) or NONE
        return _decided(self.head.search, point, simplify(containers.unbox(container.sort, held)))

    def _rounds(self) -> list[Term]:
        """How many rounds have run, by the first counter that moves by one on each."""
        for (slot, now), op in product(self.by_slot.items(), (Op.ADD, Op.SUB)):
            if now in self.integers:
                start = coerce(Sort.INT, self.slots[now])
                ends = [(end, self.head.value(end, slot)) for end in self.head.ends]
                if all(self.head.search.same(end, value, op(start, ONE)) for end, value in ends):
                    sides = coerce(Sort.INT, now), start
                    return [simplify(Op.SUB(*(sides if op is Op.ADD else sides[::-1])))]
        return []

    def _about_containers(self) -> Iterator[Term]:
        head, search = self.head, self.head.search
        values = [cell.value for cell in head.entry.cells]
        if not any(term.op is containers.BOX for term in subterms(values)):
            return
        starts = {container: self.contents(head.entry, container) for container in self.containers}
        states = [field for field in search.model_state or () if field.sort is Sort.LIST]
        rounds = self._rounds()
        yield from arrays.about_sizes(starts, rounds)
        for (now, start), end in product(starts.items(), head.ends):
            yield from (is_a(kind, now) for kind in _types_of(head.entry, now.sort))
            if now.sort is Sort.LIST:
                yield from arrays.about_copies(now, start, self.contents(end, now), rounds, states)
        yield from () if rounds and len(starts) < 2 else arrays.about_moves(starts)
        seen = [
            fact for end in head.ends for fact in end.state.facts[len(head.entry.state.facts) :]
        ]
        seen += [value for end in head.ends for value in end.running.store.values()]
        keys = [
            key for key in head.keys if key in subterms(t for t in subterms(seen) if t.op is Op.EQ)
        ]
        totals = {
            slot: self.slots[slot] for slot in self.integers if slot not in free_variables(rounds)
        }
        yield from arrays.about_searches(seen, states, rounds, keys, totals)
        for end in head.ends:
            passed = end.state.facts[len(head.entry.state.facts) :]
            orders = [fact for fact in passed if arrays.orders_an_item(fact)]
            tests = [_decided(search, end, fact) for fact in orders]
            for slot, now in self.by_slot.items():
                after = head.value(end, slot)
                if now in self.integers and after and after is not self.slots[now]:
                    yield from arrays.about_passed(now, self.slots[now], simplify(after), tests)

    def candidate(self, spatial: Sequence[Assertion], parameters: Sequence[Var]) -> Candidate:
        stated = self.head.annotation
        return Candidate(
            parameters=tuple(
                dict.fromkeys(
                    [*self.slots, *self.containers, *parameters, *(stated.ghosts if stated else ())]
                )
            ),
            store=self.head.store,
            outlines=(star(self.frame),) if self.containers else (),
            spatial=star([*self.frame, *spatial, *([stated.assertion] if stated else [])]),
            facts=(
                *templates.about_slots(self.slots, self.integers, self.tests),
                *templates.about_targets(self.slots, self.integers, self.head.local_tests),
                *self._about_containers(),
            ),
        )


def _whole_at(
    search: Search, point: Point, definition: InductivePredicate, start: Term
) -> tuple[Apply, Sequence[Chunk]] | None:
    """The chunk at a pointer, folded back if it was opened, and the rest of the heap."""
    wanted, unknowns = definition.at(start, search.library.names)
    if (found := Matcher(search, point).find(wanted, as_is(wanted), unknowns)) is None:
        return None
    return Apply(definition.name, tuple(map(found.value, wanted.args))), found.left


def _asks_about(search: Search, *operators: Op) -> bool:
    """Whether what is to be shown names one of these. If not, costly facts are left out."""
    assert isinstance(search.own, Triple)
    parts = list(subassertions(search.own.ensures))
    wanted = [part.fact for part in parts if isinstance(part, Pure)]
    wanted += [arg for part in parts if isinstance(part, Apply) for arg in part.args]
    return any(term.op in operators for term in subterms(wanted))


def traversal_candidate(
    head: LoopHead,
) -> tuple[Candidate, CandidateBuilder, traversals.Traversal] | None:
    """A candidate for the traversal that starts at the topmost moving pointer, if there is one."""
    search, entry, names = head.search, head.entry, head.search.library.names
    pointers = head.pointers(entry)
    if not pointers:
        return None
    slot = min(pointers, key=lambda slot: pointers[slot][0])
    definition = search.library.inductive[pointers[slot][1].predicate]
    values = [head.value(point, slot) or NONE for point in [entry, *head.ends]]
    back = head.back_pointer
    trails = back is not None and traversals.pointed_at(search, entry, back) is not None
    if (
        found := _whole_at(search, entry, definition, back if back and trails else values[0])
    ) is None:
        return None
    whole, builder = found[0], CandidateBuilder(head, found[1])
    if slot not in builder.by_slot:
        return None
    root = names.new(Sort.VAL, "previous") if trails else builder.by_slot[slot]
    varying = {
        i: root if i == definition.root else names.like(definition.parameters[i])
        for i in definition.cursors + definition.payloads
    }
    ahead = Apply(definition.name, tuple(varying.get(i, arg) for i, arg in enumerate(whole.args)))
    has_node = trails or all(
        search.knows(point, Op.NOT(definition.is_at_end(whole.args, value)))
        for point, value in zip([entry, *head.ends], values, strict=True)
    )
    node = names.new(Sort.VAL, "node") if has_node else None
    traversal = traversals.Traversal(definition, whole, ahead, node)
    candidate = builder.candidate(
        [traversal.assertion(search)], [*varying.values(), *filter(None, [node])]
    )
    keys = head.keys
    ordered = [key for key in keys if search.knows(entry, is_a(types.INT, key))]
    facts = [
        *templates.about_traversal(names, traversal, builder.slots, builder.integers, keys, ordered)
    ]
    if _asks_about(search, lists.INDEX):
        facts[:0] = templates.about_positions(traversal, keys)
    if not (keys or definition.is_linear) or _asks_about(search, sets.MIN, sets.MAX, sets.SELECT):
        facts += templates.about_order(names, traversal, builder.slots, ordered)
    outlines = [*candidate.outlines, *([star([*builder.frame, ahead])] if node else [])]
    if trails:
        # No local holds the root of the part ahead: it is the back pointer of the moving one.
        given = {definition.root: builder.by_slot[slot], definition.back_pointer: root}
        hidden = {i: names.like(v) for i, v in varying.items() if i not in given}
        args = [given.get(i) or hidden.get(i, arg) for i, arg in enumerate(whole.args)]
        at_pointer: Assertion = star([*builder.frame, Apply(definition.name, tuple(args))])
        for variable in hidden.values():
            at_pointer = Exists(variable, at_pointer)
        outlines.insert(0, at_pointer)
    facts[:0] = candidate.facts
    return replace(candidate, facts=tuple(facts), outlines=tuple(outlines)), builder, traversal


def transfer_candidate(head: LoopHead) -> tuple[Candidate, CandidateBuilder] | None:
    """A candidate for a loop that moves items from one list to another, as a reversal does."""
    search, entry, names = head.search, head.entry, head.search.library.names
    if not liveness.may_change_cells(
        liveness.repeated(head.loop.body), search.library.heap.procedures
    ):
        return None
    wholes: dict[Slot, Apply] = {}
    left: Sequence[Chunk] = entry.state.heap
    for slot, (_, chunk) in sorted(head.pointers(entry).items(), key=lambda item: item[1][0]):
        rest = replace(entry, goal=replace(entry.goal, state=entry.state.holding(left)))
        definition = search.library.inductive[chunk.predicate]
        if found := _whole_at(search, rest, definition, head.value(entry, slot) or NONE):
            wholes[slot], left = found
    builder = CandidateBuilder(head, left)
    if len(wholes) != 2 or not wholes.keys() <= builder.by_slot.keys():
        return None
    calls, starts = [], dict[Var, Term]()
    for slot, whole in wholes.items():
        call, fresh = search.library.inductive[whole.predicate].at(builder.by_slot[slot], names)
        calls.append(call)
        starts |= {v: whole.args[call.args.index(v)] for v in fresh}
    candidate = builder.candidate(calls, list(starts))
    facts = templates.about_transfer(starts, builder.slots, builder.integers)
    return replace(candidate, facts=(*candidate.facts, *facts)), builder
