"""Sums up a loop or a recursive function as a walk. A loop is a function that calls itself last.

The body is run for arbitrary values of whatever varies, with an arbitrary answer at each recursive
call. What varies, what is changed and the types of both are found by running it until they settle.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial

from bridge.algebra import folding, lattice
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.simplify import simplify
from bridge.frontend.formulas import paths
from bridge.frontend.formulas.executor import Executor
from bridge.frontend.objects.layouts import snapshots, walks
from bridge.frontend.objects.layouts.accumulators import without_accumulators
from bridge.frontend.objects.layouts.reads import Reads
from bridge.frontend.objects.layouts.snapshots import Snapshot, aliases, contents
from bridge.frontend.objects.layouts.walks import Site, Walk
from bridge.frontend.python.machine import Failure
from bridge.frontend.values.symbolic import NOTHING, Collection, Frame, Scalar, Value, tick
from bridge.ir import types
from bridge.ir.terms import Const, Term, Var
from bridge.ir.types import Type
from bridge.theories import containers

_Data = Scalar | Collection
# ("name", leaf), ("contents", leaf), ("result", kind of ending, leaf of its value), or the ending.
_Output = tuple[Hashable, ...]
_ENDING: _Output = ("ending",)
_SHARED = "a collection that may have another name"


@dataclass(frozen=True)
class Ending:
    kind: Hashable
    value: Value = NOTHING


@dataclass(frozen=True)
class Summary:
    region: Region
    site: Site
    values: Mapping[_Output, Term]
    needs: Term


@dataclass
class _Findings:
    inputs: dict[int, Type] = field(default_factory=dict)  # By the positions of leaves.
    outputs: dict[_Output, Type] = field(default_factory=dict)
    endings: dict[Hashable, Value] = field(default_factory=dict)  # Each with a sample value.
    returned: dict[_Output, set[int | None]] = field(default_factory=dict)  # Which leaf it is.
    recurses: bool = False

    def state(self) -> object:
        sizes = [len(found) for found in self.returned.values()]
        return dict(self.inputs), dict(self.outputs), list(self.endings), sizes


def _widened(known: Type | None, new: Type) -> Type:
    joined = lattice.signed(lattice.bounded(lattice.join(known or new, new)))
    is_same = known and set(lattice.alternatives(joined)) == set(lattice.alternatives(known))
    return known if known and is_same else joined


class Region:
    """`keeps_frame` is for a loop, whose own locals outlive it."""

    def __init__(
        self, m: Executor, reads: Reads, frame: Frame, name: str, keeps_frame: bool
    ) -> None:
        self._m, self._reads, self._frame, self._name = m, reads, frame, name
        self._keeps_frame = keeps_frame
        self._snapshot = Snapshot(frame)
        self._given = dict(frame.names)
        self._entry = self._leaves(frame)
        self._outlines = self._snapshot.outlines(frame)
        self._aliases = aliases(self._entry)
        self._found = _Findings()
        self._inputs: dict[int, Var] = {}
        self._outputs: dict[_Output, Var] = {}
        self._own_sites: dict[tuple[Term, ...], Site] = {}
        self.sites: list[Site] = []

    def _leaves(self, frame: Frame) -> list[Value]:
        found = self._snapshot.leaves(frame)
        return [self._m.scalar(leaf) if isinstance(leaf, Scalar) else leaf for leaf in found]

    @property
    def signature(self) -> Hashable:
        data = tuple((leaf.term, leaf.type) for leaf in self._entry if isinstance(leaf, _Data))
        return data, tuple(self._snapshot.slots), tuple(self._outlines), tuple(self._aliases)

    def _leaf_name(self, position: int) -> str:
        return self._snapshot.owners[position][1].strip("<>'")

    def summarize(self, body: Callable[[], Ending]) -> Summary | None:
        """None if it follows no links, and so is to be run as it stands."""
        m, found, known = self._m, self._found, self._m.knowledge
        m.knowledge = Knowledge()
        try:
            before = None
            while before != (before := found.state()):
                self._begin()
                tree = m.explore(partial(self._round, body))
        finally:
            m.knowledge = known
        if not (found.recurses and any(map(lattice.has_objects, found.inputs.values()))):
            return None
        results = {}
        for key, output in self._outputs.items():
            merged = paths.merge(tree, lambda values: values.get(key), _either)  # noqa: B023
            term = folding.cast(output.sort, merged or containers.default(output.sort))
            results[output] = simplify(term)
        holds = simplify(paths.succeeds(tree))
        sites = walks.used(self._reads, self.sites, [holds, *results.values()])
        walk = Walk(object(), m.span, (*self._inputs.values(),), holds, results, sites)
        site = replace(self._site(self._entry), walk=walk)
        new = without_accumulators(site)
        values = {key: new.values.get(out, out) for key, out in self._outs(site).items()}
        return Summary(self, new.site, values, folding.both(site.returns, new.needs))

    def _begin(self) -> None:
        variable, found = self._reads.variable, self._found
        self._inputs = {i: variable(self._leaf_name(i), t) for i, t in sorted(found.inputs.items())}
        self._outputs = {
            key: variable(self._output_name(key), t) for key, t in found.outputs.items()
        }
        self._own_sites, self.sites = {}, []

    def _output_name(self, key: _Output) -> str:
        kind, position = key[0], key[-1]
        if kind == "result" or not isinstance(position, int):
            return self._name.strip("_<>") if kind == "result" else str(kind)
        name = self._leaf_name(position)
        return f"final_{name}" if isinstance(self._entry[position], Scalar) else name

    def _site(self, values: list[Value]) -> Site:
        args = {
            variable: simplify(folding.cast(variable.sort, self._m.data(values[i]).term))
            for i, variable in self._inputs.items()
        }
        outs = {output: self._reads.like(output) for output in self._outputs.values()}
        return Site(None, args, outs, self._reads.variable("returns", types.BOOL))

    def _outs(self, site: Site) -> dict[_Output, Term]:
        return {key: site.outs[output] for key, output in self._outputs.items()}

    @contextmanager
    def _arbitrary(self) -> Iterator[list[Value]]:
        """Give each variable the value that it has in any round, and let the round change it."""
        holders = self._snapshot.holders
        saved = [(dict(contents(holder)), holder.birth) for holder in holders]
        start: list[Value] = []
        for i, leaf in enumerate(self._entry):
            if self._aliases[i] != i:
                leaf = start[self._aliases[i]]
            elif isinstance(leaf, _Data):
                term = self._inputs.get(i, leaf.term)
                kind_of = self._reads.types[term] if i in self._inputs else leaf.type
                if isinstance(leaf, Scalar):
                    leaf = Scalar(term, kind_of)
                else:
                    leaf = Collection(term, kind_of, leaf.fixed)
            start.append(leaf)
        self._snapshot.assign(self._frame, start)
        for holder in holders:
            holder.birth = tick()
        try:
            yield start
        finally:
            for holder, (names, birth) in zip(holders, saved, strict=True):
                contents(holder).clear()
                contents(holder).update(names)
                holder.birth = birth

    def _round(self, body: Callable[[], Ending]) -> dict[_Output, Term]:
        with self._arbitrary() as start:
            initial = [leaf.term if isinstance(leaf, _Data) else None for leaf in start]
            ending, values = body(), dict[_Output, Term]()

            def note(key: _Output, value: _Data, is_changed: bool) -> None:
                values[key] = value.term
                if is_changed or key in self._found.outputs:
                    self._found.outputs[key] = _widened(self._found.outputs.get(key), value.type)

            for i, leaf in enumerate(start):
                if isinstance(leaf, Collection) and self._aliases[i] == i:
                    note(("contents", i), leaf, leaf.term is not initial[i])
            final = self._frame if self._keeps_frame else self._unchanged_frame(start)
            self._check_outlines(final)
            for i, leaf in enumerate(self._leaves(final)):
                if isinstance(leaf, _Data):
                    is_same = (
                        leaf.term is initial[i] if isinstance(leaf, Scalar) else leaf is start[i]
                    )
                    note(("name", i), leaf, not is_same)
            for key, leaf in self._results(ending, start):
                note(key, leaf, True)
            kinds = list(self._found.endings)
            note(_ENDING, Scalar(Const(kinds.index(ending.kind)), types.INT), len(kinds) > 1)
            return values

    def _unchanged_frame(self, start: list[Value]) -> Frame:
        """What a function does to its own parameters is lost on its caller."""
        supply = iter(start)
        own = [name for number, name in self._snapshot.slots if not number]
        names = {name: snapshots.rebuilt(self._given[name], supply) for name in own}
        return Frame(self._frame.definition, names)

    def _results(self, ending: Ending, start: list[Value]) -> Iterator[tuple[_Output, _Data]]:
        sample = self._found.endings.setdefault(ending.kind, ending.value)
        if snapshots.outline(sample, True) != snapshots.outline(ending.value, True):
            message = f"`{self._name}` returns values of different kinds"
            raise self._m.error(message, "return the same kind of value on every path")
        for i, leaf in enumerate(snapshots.leaves(ending.value, True)):
            key = "result", ending.kind, i
            if isinstance(leaf, Collection):
                same = next((j for j, other in enumerate(start) if other is leaf), None)
                self._found.returned.setdefault(key, set()).add(same)
            if isinstance(leaf, _Data):
                yield key, self._m.data(leaf)

    def _check_outlines(self, frame: Frame) -> None:
        now = self._snapshot.outlines(frame)
        for (_, name), old, new in zip(self._snapshot.slots, self._outlines, now, strict=True):
            if old != new:
                message = f"`{name}` holds values of different kinds from round to round"
                raise self._m.error(message, "give it a value of its later kind to begin with")

    def recur(self, frame: Frame) -> Ending:
        """A recursive call, with this frame for its own."""
        self._check_outlines(frame)
        values, found = self._leaves(frame), self._found
        if aliases(values) != self._aliases:
            message = "two names share a collection in some rounds only"
            raise self._m.error(message, "give each name a collection of its own")
        found.recurses = True
        for i, (old, new) in enumerate(zip(self._entry, values, strict=True)):
            if not (isinstance(old, _Data) and isinstance(new, _Data) and self._aliases[i] == i):
                continue
            if new.term is not old.term or i in found.inputs:
                found.inputs[i] = _widened(found.inputs.get(i, old.type), new.type)
        if any(
            found.inputs[i] != self._reads.types.get(self._inputs.get(i, Const(0)))
            for i in found.inputs
        ):
            raise Failure  # This run is void, and the next knows better.
        site = self._site(values)
        site = self._own_sites.setdefault(tuple(site.args.values()), site)
        if site not in self.sites:
            self.sites.append(site)
        self._m.require(site.returns, "")
        return self.after(self._snapshot, frame, self._outs(site))

    def after(self, snapshot: Snapshot, frame: Frame, values: Mapping[_Output, Term]) -> Ending:
        """Do to the variables what a call does, given its outputs."""
        m, found, now = self._m, self._found, snapshot.leaves(frame)
        new = list(now)
        for key, term in values.items():
            position, kind_of = key[-1], self._reads.types[self._outputs[key]]
            if key[0] == "contents" and isinstance(position, int):
                changed = now[position]
                assert isinstance(changed, Collection)
                m.update(changed, term, *kind_of.args)
            elif key[0] == "name" and isinstance(position, int):
                number, name = snapshot.owners[position]
                m.changing(holder := snapshot.holder(frame, number))
                is_parameter = isinstance(holder, Frame) and any(
                    parameter.arg == name for parameter in holder.definition.parameters
                )
                is_shared = is_parameter or self._aliases.count(self._aliases[position]) > 1
                new[position] = _value(term, kind_of, is_shared)
        snapshot.assign(frame, new)
        kinds = list(found.endings)
        if not kinds:
            raise Failure
        how = values.get(_ENDING, Const(0))
        chosen = (k for i, k in enumerate(kinds[:-1]) if m.decide(folding.equal(how, Const(i))))
        kind = next(chosen, kinds[-1])
        return Ending(kind, self._result(kind, now, values))

    def _result(self, kind: Hashable, given: list[Value], values: Mapping[_Output, Term]) -> Value:
        sample, made = self._found.endings[kind], []
        for i, leaf in enumerate(snapshots.leaves(sample, True)):
            key = "result", kind, i
            sources = self._found.returned.get(key, {None})
            if len(sources) == 1 and (source := next(iter(sources))) is not None:
                leaf = given[source]
            elif isinstance(leaf, _Data):
                if key not in values:
                    raise Failure  # This run is void too.
                leaf = _value(values[key], self._reads.types[self._outputs[key]], sources != {None})
            made.append(leaf)
        return snapshots.rebuilt(sample, iter(made), True)


def _value(term: Term, kind_of: Type, is_shared: bool) -> Value:
    if term.sort.is_collection:
        return Collection(term, kind_of, _SHARED if is_shared else "")
    return Scalar(term, kind_of)


def _either(test: Term, yes: Term | None, no: Term | None) -> Term | None:
    return folding.choice(test, yes, no) if yes and no else yes or no
