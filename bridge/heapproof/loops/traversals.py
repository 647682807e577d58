"""Recognizing a traversal down a recursive predicate, and the form of its invariant.

The part ahead is the predicate at the topmost pointer that the loop moves. The part behind is not
described at all: it is kept as a wand that turns the part ahead back into the whole.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from bridge.heapproof.kernel.states import Chunk
from bridge.heapproof.lemmas.pure_facts import far_ends
from bridge.heapproof.scripts import Rule, Triple, Wand
from bridge.heapproof.search.context import Search
from bridge.heapproof.search.postconditions import restated
from bridge.heapproof.search.predicates import InductivePredicate
from bridge.heapproof.search.proof_trees import Point
from bridge.heapproof.search.substitution import Closure, opened, variables_of
from bridge.ir.assertions import Apply, Assertion, PointsTo, Pure, Star, star, subassertions
from bridge.ir.terms import Op, Term, Var, free_variables, replace
from bridge.ir.types import Sort
from bridge.theories import sets, tuples
from bridge.theories.containers import members
from bridge.theories.monoids import MONOIDS, split, with_entry


@dataclass(frozen=True, slots=True)
class Traversal:
    definition: InductivePredicate
    whole: Apply  # At the loop's start.
    ahead: Apply  # Its root, payloads and cursors are parameters of the invariant.
    node: Var | None  # The value in the first cell ahead, if there always is one.

    @property
    def payloads(self) -> list[tuple[Term, Term]]:
        return [(self.whole.args[i], self.ahead.args[i]) for i in self.definition.payloads]

    @property
    def fields(self) -> list[Term]:
        """The components of the node."""
        return [field for field, _ in self._components]

    @property
    def links(self) -> list[Term]:
        """The components that lead on to further nodes."""
        onward = [call.args[self.definition.root or 0] for call in self.definition.calls]
        return [field for field, pattern in self._components if pattern in onward]

    @property
    def _components(self) -> list[tuple[Term, Term]]:
        if self.node is None:
            return []
        parts = subassertions(self.definition.body)
        values = [part.value for part in parts if isinstance(part, PointsTo)]
        return list(_components(self.node, max(values, key=lambda value: value.size)))

    def assertion(self, search: Search) -> Assertion:
        """The part ahead; with a node, its first cell is written out so that facts can name it."""
        node, root = self.node, search.library.root(self.ahead)
        if node is None:
            return self.ahead

        def naming(chunk: Chunk) -> Assertion:
            if isinstance(chunk, PointsTo) and chunk.address is root:
                return Star(chunk, Pure(Op.EQ(node, chunk.value)))
            return chunk

        assert root is not None
        body = opened(self.definition.body, self.ahead.args, search.library.names, naming)
        return Star(Pure(Op.NOT(self.definition.is_at_end(self.ahead.args, root))), body)


def _components(value: Term, pattern: Term) -> Iterator[tuple[Term, Term]]:
    if pattern.op is not tuples.CONS:
        yield value, pattern
    while pattern.op is tuples.CONS:
        yield from _components(tuples.HEAD(value), pattern.args[0])
        value, pattern = tuples.TAIL(value), pattern.args[1]


def pointed_at(search: Search, point: Point, pointer: Term) -> tuple[int, Apply] | None:
    """The recursive chunk at a pointer, open or not, and how deep in the structure it is."""
    library = search.library
    is_cell = bool(search.at_address(point, pointer, point.cells))
    chunks = library.recursive_chunks(point.unfolded if is_cell else point.state.heap)
    found = search.at_address(point, pointer, chunks)
    if not found and not is_cell:
        # The pointer may be at any of several chunks, or at an empty one that was opened.
        roots = [root for root in map(library.root, chunks) if root is not None]
        for first, second in combinations(roots, 2):
            if search.knows(point, Op.OR(Op.EQ(pointer, first), Op.EQ(pointer, second))):
                found = search.at_address(point, first, chunks)
    return next(((point.depth(chunk), chunk) for chunk in found[-1:]), None)


def _exchange(
    whole: Term, ahead: Term, new_whole: Var, new_ahead: Var, key: Term | None, limited: bool
) -> list[Term]:
    """How a change to the part ahead changes the whole. Either new value gives the other."""
    if whole.sort is Sort.INT:
        return [Op.EQ(Op.SUB(new_whole, whole), Op.SUB(new_ahead, ahead))]
    if whole.sort is not Sort.LIST and key is not None:
        return [
            Op.EQ(new_whole, with_entry(whole, new_ahead, key)),
            Op.EQ(new_ahead, with_entry(ahead, new_whole, key)),
        ]
    allowed = members(ahead) if key is None else sets.UNION(members(ahead), sets.SINGLETON(key))
    limit = [sets.SUBSET(members(new_ahead), allowed)] if limited else []
    monoid = MONOIDS[whole.sort]
    behind = monoid.front(whole, ahead)
    facts = [Op.EQ(new_whole, monoid.join(behind, new_ahead))]
    if whole.sort is not Sort.LIST:
        return [*facts, Op.EQ(new_ahead, monoid.back(new_whole, behind)), *limit]
    # Facts about members are easier to see in a list that is assembled than in a slice.
    return [*facts, *(limit or [Op.EQ(new_ahead, split(new_whole, behind.args[1])[1])])]


def _wand(
    search: Search, traversal: Traversal, *exchange: tuple[Sequence[Var], Assertion, Apply]
) -> Wand:
    """Its first rule gives the whole back as it was. Each exchange is a further rule."""
    rules = [((), traversal.ahead, traversal.whole), *exchange]
    mentioned = [
        variable
        for parameters, premise, whole in rules
        for variable in free_variables([*variables_of(premise), *whole.args])
        if variable not in parameters
    ]
    args, closed = list(dict.fromkeys(mentioned)), []
    for parameters, premise, whole in rules:
        closure = Closure([*args, *parameters])
        closed.append(
            Rule(closure.parameters[len(args) :], *map(closure.assertion, (premise, whole)))
        )
    return Wand(search.library.wand_name(tuple(closed)), tuple(args))


def unchanged(search: Search, traversal: Traversal) -> Wand:
    return _wand(search, traversal)


def _same_update(search: Search, traversal: Traversal) -> Iterator[Wand]:
    """The part ahead is changed just as the whole must be."""
    own, ((whole, ahead), *others) = search.own, traversal.payloads
    assert isinstance(own, Triple)
    if others or whole.sort is Sort.LIST or whole not in own.parameters:
        return
    renaming: dict[Term, Term] = {parameter: parameter for parameter in own.parameters}
    updates = [u for u in restated(own, renaming)[0] if u.sort is whole.sort and u is not whole]
    rules = []
    for update in [update for update in updates if update.op is not Op.ITE]:
        new = {whole: update, ahead: replace(update, {whole: ahead})}
        ends = {
            end: search.library.names.new(Sort.VAL, "last")
            for end in far_ends(search, traversal.whole).values()
        }
        premise, conclusion = (
            Apply(call.predicate, tuple((new | ends).get(arg, arg) for arg in call.args))
            for call in (traversal.ahead, traversal.whole)
        )
        rules.append((list(ends.values()), premise, conclusion))
    if rules:
        yield _wand(search, traversal, *rules)


def exchanges(search: Search, traversal: Traversal, keys: Sequence[Term]) -> Iterator[Wand]:
    """Ways to keep the part behind that allow the part ahead to change."""
    names, definition = search.library.names, traversal.definition
    sorts = [whole.sort for whole, _ in traversal.payloads]
    options: list[tuple[Term | None, bool]] = [(key, True) for key in keys] + [(None, True)]
    if all(sort in (Sort.LIST, Sort.INT) for sort in sorts):
        options.insert(0, (None, False))
    if keys and sorts:
        yield from _same_update(search, traversal)
    for key, limited in options if sorts else []:
        whole, ahead = list(traversal.whole.args), list(traversal.ahead.args)
        parameters, facts = [], []
        for i in definition.payloads:
            parameters += (new := [names.like(definition.parameters[i]) for _ in range(2)])
            facts += _exchange(whole[i], ahead[i], new[0], new[1], key, limited)
            whole[i], ahead[i] = new
        for i in far_ends(search, traversal.whole):
            parameters.append(end := names.like(definition.parameters[i]))
            whole[i] = ahead[i] = end
        premise = star([*map(Pure, facts), Apply(definition.name, tuple(ahead))])
        yield _wand(search, traversal, (parameters, premise, Apply(definition.name, tuple(whole))))
