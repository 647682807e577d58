"""States that tell a condition what a given one does, and in which the calls conflict.

A witness is written as terms over the given state, the arguments and the results, so that it also
serves at other points. It is a few edits of the given state, or is copied from a sample.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from itertools import chain, islice, permutations
from typing import NamedTuple

from bridge.algebra.folding import operands
from bridge.algebra.lattice import overlap
from bridge.algebra.linear import difference
from bridge.algebra.lowering import lower
from bridge.algebra.samples import enumerated
from bridge.algebra.simplify import simplify
from bridge.ir.evaluate import evaluate, holds
from bridge.ir.goals import validity
from bridge.ir.terms import Const, Op, Term, Var, conjunction, free_variables, instantiation
from bridge.ir.types import ANY, Form, Kind, Sort, Type
from bridge.ir.values import Boxed, Data, Tagged, boxed
from bridge.stateless.goals import State, View
from bridge.stateless.projection import is_opaque, solutions
from bridge.synthesis.atoms import tests_in
from bridge.theories import bits, containers, dicts, lists, records, sets, tuples

_CONSTANTS = 3  # Of each type. One of them differs from both of two arguments.
_MOST_BOUNDARIES = 18
_LARGEST_BOUNDARY = 10  # A witness with a larger term makes a goal that is slow to decide.
_MOST_FOUND = 100
_MOST_TRIES = 4000

Point = Mapping[Var, Data]


class _Edit(NamedTuple):
    field: int
    value: Term  # It reads the fields as the edits before it left them.


class Witnesses:
    def __init__(self, view: View, exact: Term, runs: Term, invariant: Term) -> None:
        """`exact` is the pair's condition and `runs` says that both calls succeed, all lowered."""
        pair = view.pair
        self._view = view
        same = list(map(Op.EQ, view.own_run[1], view.results))
        self._formulas = exact, runs, *same
        self._is_conflict = conjunction(
            [Op.NOT(exact), runs, *same, *validity(pair.model, pair.state)]
        )
        self._repairs = _defined_fields(view, invariant)
        read = free_variables(self._formulas)
        read += free_variables(e.value for e in self._repairs if pair.state[e.field] in read)
        defined = [edit.field for edit in self._repairs]
        self._fields = [one for one in pair.state if one in read and one.index not in defined]
        self._types = [field.type for field in pair.model.fields]

    def at(self, points: Sequence[Point], conflicts: Iterable[Point]) -> State | None:
        """A witness for the first point: the plainest of those that serve most of the others.

        The search goes deeper if there are `conflicts`: points that look like it, and conflict.
        """
        values, *others = map(self._values, points)
        best, most = None, -1
        for candidates in self._candidates(values, conflicts):
            tried = islice(candidates, _MOST_TRIES)
            for edits in islice((e for e in tried if self._works(e, values)), _MOST_FOUND):
                if (served := sum(self._works(edits, other) for other in others)) > most:
                    best, most = edits, served
                if most == len(others):
                    break
            if best is not None:
                return self._state(best)
        return None

    @property
    def plainest(self) -> State:
        """Its collections are empty, and its numbers zero. It may not be valid."""
        return self._state(self._emptied)

    def _candidates(
        self, values: list[Data], conflicts: Iterable[Point]
    ) -> Iterator[Iterable[Sequence[_Edit]]]:
        """In groups, each tried only if those before it have nothing."""
        single = [self._emptied, *((edit,) for edit in self._edits)]
        yield chain(single, ((*self._emptied, edit) for edit in self._edits))
        if copies := [self._copied(conflict) for conflict in conflicts]:
            yield self._doubled(values, self._emptied)
            yield self._doubled(values, ())
            yield sorted(copies, key=lambda edits: sum(edit.value.size for edit in edits))

    def _works(self, edits: Iterable[_Edit], values: list[Data]) -> bool:
        return holds(self._is_conflict, _edited(values, [*edits, *self._repairs]))

    def _values(self, point: Point) -> list[Data]:
        values = [point[variable] for variable in self._view.pair.variables]
        return values + [evaluate(result, values) for result in self._view.own_run[1]]

    def _doubled(self, values: list[Data], start: Sequence[_Edit]) -> Iterator[Sequence[_Edit]]:
        """Two more edits, of which the first leads to a state that has not been seen."""
        fields = len(self._view.pair.state)
        seen = {tuple(map(boxed, _edited(values, start)[:fields]))}
        for first in self._edits:
            state = tuple(map(boxed, _edited(values, (*start, first))[:fields]))
            if state not in seen:
                seen.add(state)
                yield from ((*start, first, second) for second in self._edits)

    def _state(self, edits: Iterable[_Edit]) -> State:
        view = self._view
        state: list[Term] = list(view.pair.state)
        for field, value in (*edits, *self._repairs):
            state[field] = instantiation([*state, *view.visible])(value)
        return tuple(map(view.without_results, state))

    @cached_property
    def _emptied(self) -> tuple[_Edit, ...]:
        return tuple(
            _Edit(field.index, _constants(self._types[field.index])[0]) for field in self._fields
        )

    @cached_property
    def _edits(self) -> list[_Edit]:
        return [
            _Edit(field.index, value)
            for field in self._fields
            for value in dict.fromkeys(self._changes(field, self._types[field.index]))
        ]

    def _changes(self, field: Term, kind_of: Type) -> Iterator[Term]:
        yield from (one for one in self._choices(kind_of) if one.sort.within(field.sort))
        if not field.sort.is_collection:
            return
        items = [containers.box(item) for item in self._choices(kind_of.args[0])]
        if field.sort is Sort.LIST:
            for item in map(lists.SINGLE, items):
                yield from (lists.append(item, field), lists.append(field, item))
            for at in [variable for variable in self._view.visible if variable.sort is Sort.INT]:
                front, back = lists.TAKE(field, at), lists.DROP(field, Op.ADD(at, Const(1)))
                yield from (lists.append(front, lists.SINGLE(item), back) for item in items)
            return
        fresh = Op.ADD(sets.MAX(containers.members(field)), Const(1))  # It is no member.
        values = [containers.box(value) for value in self._choices(kind_of.args[-1])]

        def without(key: Term) -> Term:
            is_set = field.sort is Sort.SET
            return sets.DIFF(field, sets.SINGLETON(key)) if is_set else dicts.REMOVE(field, key)

        def adding(key: Term, to: Term) -> list[Term]:
            if field.sort is Sort.SET:
                return [sets.UNION(to, sets.SINGLETON(key))]
            return [dicts.PUT(to, key, value) for value in values]

        for key in items:
            yield from (without(key), *adding(key, field))
            if isinstance(key, Var):  # Another key in its place keeps the size.
                yield from adding(fresh, without(key))[:_CONSTANTS]
        yield from adding(fresh, field)
        for other in self._variables(kind_of):
            if other.sort is field.sort is Sort.SET:
                yield from (sets.DIFF(field, other), sets.UNION(field, other))

    def _choices(self, kind_of: Type) -> list[Term]:
        """Terms that may have this type."""
        is_number = any(one.kind in (Kind.INT, Kind.NAT) for one in (kind_of, *kind_of.args[:2]))
        boundaries = self._boundaries if is_number and not kind_of.sort.is_collection else []
        variables = self._variables(kind_of)
        return [*variables, *boundaries, *_mixed_flags(kind_of, variables), *_constants(kind_of)]

    def _variables(self, kind_of: Type) -> list[Var]:
        """The visible variables that may have this type: if there are any, those as opaque."""
        visible = zip(self._view.visible, self._view.bindings, strict=True)
        possible = {variable: one.type for variable, one in visible if overlap(one.type, kind_of)}
        alike = [one for one in possible if is_opaque(possible[one]) == is_opaque(kind_of)]
        return alike or list(possible) * is_opaque(kind_of)

    @cached_property
    def _boundaries(self) -> list[Term]:
        """Numbers at which a comparison with the state changes its outcome, and those beside."""
        gaps = [
            difference(*test.args)
            for formula in self._formulas
            for test in tests_in(lower(simplify(formula)))
            if test.op in (Op.EQ, Op.LE, Op.LT) and all(arg.sort is Sort.INT for arg in test.args)
        ]
        edges = [value for gap in gaps for _, value in solutions(self._view, gap)]
        near = dict.fromkeys(edge.shifted(step).term() for step in (0, -1, 1) for edge in edges)
        return [edge for edge in near if edge.size <= _LARGEST_BOUNDARY][:_MOST_BOUNDARIES]

    def _copied(self, conflict: Point) -> list[_Edit]:
        """A sample's state, with variables in place of its own arguments and results."""
        values = self._values(conflict)

        def name(data: Data, kind_of: Type) -> Var | None:
            fitting = [v for v in self._variables(kind_of) if v.sort.within(kind_of.sort)]
            return next((v for v in fitting if values[v.index] == data), None)

        return [
            _Edit(index, _term_for(values[index], kind_of, name))
            for index, kind_of in enumerate(self._types)
        ]


def _mixed_flags(kind_of: Type, variables: Sequence[Var]) -> Iterator[Term]:
    """What one set of flags has that another lacks."""
    if kind_of.form is Form.FLAG and kind_of.kind is Kind.TAGGED:
        for one, other in permutations([records.bits_in(variable) for variable in variables], 2):
            yield records.WRAP(Const(kind_of.value), bits.both(one, bits.invert(other)))


def _defined_fields(view: View, invariant: Term) -> list[_Edit]:
    """Sets each field that the invariant equates with a sum of others, such as a stored size."""
    edits: list[_Edit] = []
    for fact in operands(Op.AND, invariant):
        if fact.op is Op.EQ and all(arg.sort is Sort.INT for arg in fact.args):
            used = free_variables(edit.value for edit in edits)
            for part, value in solutions(view, difference(*fact.args)):
                if isinstance(part, Var) and part not in [*used, *free_variables([value.term()])]:
                    edits.append(_Edit(part.index, value.term()))
                    break
    return edits


def _edited(values: list[Data], edits: Iterable[_Edit]) -> list[Data]:
    values = list(values)
    for field, value in edits:
        values[field] = evaluate(value, values)
    return values


def _constants(kind_of: Type) -> list[Term]:
    if kind_of.sort.is_collection:
        return [containers.default(kind_of.sort)]
    shortest = sorted(dict.fromkeys(map(boxed, enumerated(kind_of, 64))), key=_by_length)
    return [_term_for(value, kind_of, lambda *_: None) for value in shortest[:_CONSTANTS]]


def _by_length(value: Data) -> tuple[int, str]:
    return len(repr(value)), repr(value)


def _term_for(data: Data, kind_of: Type, name: Callable[[Data, Type], Var | None]) -> Term:
    def inner(value: Data, position: int = 0) -> Term:
        is_known = kind_of.sort.is_collection
        return containers.box(_term_for(value, kind_of.args[position] if is_known else ANY, name))

    if variable := name(data, kind_of):
        return variable
    match data:
        case list():
            return lists.list_term(map(inner, data))
        case frozenset():
            return sets.set_term(map(inner, sorted(data, key=_by_length)))
        case dict():
            entries = dicts.EMPTY
            for key, value in data.items():
                entries = dicts.PUT(entries, inner(key), inner(value, 1))
            return entries
        case Boxed(content):
            return _term_for(content, kind_of, name)
        case Tagged(tag, payload):
            return records.WRAP(Const(tag), inner(payload))
        case tuple():
            return tuples.tuple_term(map(inner, data))
    return Const(data)
