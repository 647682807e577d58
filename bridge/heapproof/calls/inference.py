"""Inferring the contract of a helper that recurses down a predicate.

The contract gives the helper the chunk that it is called on, and the cells that its other arguments
point at. Its facts come from templates, and dry runs of the helper drop those that do not hold.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import combinations, product, starmap

from bridge.heapproof import scripts as steps
from bridge.heapproof.calls import templates
from bridge.heapproof.calls.contracts import as_triple, prove_contract, use_triple
from bridge.heapproof.kernel.goals import NO_VARIANT, Again, Execute, Goal, Resume
from bridge.heapproof.kernel.states import evaluation
from bridge.heapproof.lemmas.pure_facts import far_ends
from bridge.heapproof.loops.dry_runs import leaves_at_once
from bridge.heapproof.loops.houdini import Candidate, holding_at
from bridge.heapproof.loops.liveness import may_change_cells
from bridge.heapproof.loops.traversals import pointed_at
from bridge.heapproof.scripts import Triple
from bridge.heapproof.search.context import Library, Search, abandoned
from bridge.heapproof.search.postconditions import restated
from bridge.heapproof.search.predicates import row_item, row_items
from bridge.heapproof.search.proof_trees import Continuation, Failure, Point, Tree
from bridge.heapproof.search.rearrangement import dropping_empty
from bridge.heapproof.search.substitution import rewritten
from bridge.ir import terms
from bridge.ir.assertions import Apply, Assertion, Exists, PointsTo, Pure, star
from bridge.ir.programs import Call, Contract, Procedure, Return, statements
from bridge.ir.terms import FALSE, NONE, Const, Op, Term, Var, free_variables
from bridge.ir.types import Sort
from bridge.theories import tuples


@dataclass(frozen=True, eq=False)
class _Footprint:
    """What a helper is given. Its parameters are renamed apart from every state's variables."""

    procedure: Procedure
    root: Var
    chunk: Apply
    cells: tuple[PointsTo, ...]
    ghosts: tuple[Var, ...]
    payload: Var  # The first of the chunk's.
    result: Var

    @property
    def inputs(self) -> tuple[Var, ...]:
        return *self.procedure.parameters, *self.ghosts

    @property
    def fields(self) -> list[Var]:
        return free_variables(cell.value for cell in self.cells)

    def contract(self, before: Candidate, fails: Term, ensures: Assertion) -> Contract:
        span = self.procedure.span
        return Contract(
            self.ghosts, before.assertion, fails, self.result, ensures, None, span, span
        )


@dataclass
class _Paths:
    """Where the paths of a dry run end. Each point's store holds the result, or the arguments."""

    inputs: Mapping[Var, Term]
    returned: list[Point] = field(default_factory=list)
    failed: list[Point] = field(default_factory=list)
    calls: list[Point] = field(default_factory=list)


def _footprint(
    library: Library, name: str, position: int, predicate: str, rows: tuple[int | None, ...]
) -> _Footprint:
    """`rows` says, of each argument that points at a cell, how many fields that has."""
    names, procedure = library.names, library.heap.procedures[name]
    parameters = tuple(map(names.like, procedure.parameters))
    chunk, ghosts = library.inductive[predicate].at(parameters[position], names)
    cells = []
    for parameter, length in zip(parameters, rows, strict=True):
        if length is not None:
            label = f"{parameter.name}.value"
            fields = [names.new(Sort.VAL, f"{label}[{i}]") for i in range(length)]
            value = tuples.tuple_term(fields) if fields else names.new(Sort.VAL, label)
            cells.append(PointsTo(parameter, value))
            ghosts += free_variables([value])
    renamed, result = replace(procedure, parameters=parameters), names.new(Sort.VAL, "result")
    (payload,) = free_variables([chunk.args[library.inductive[predicate].payloads[0]]])
    return _Footprint(
        renamed, parameters[position], chunk, tuple(cells), tuple(ghosts), payload, result
    )


def _with_store(point: Point, values: Sequence[Term]) -> Point:
    return replace(
        point, goal=Goal(point.state, Execute((), dict(enumerate(values)))), dry_run=None
    )


def _dry_run(
    library: Library, given: _Footprint, before: Candidate, assumed: Contract | None
) -> tuple[Search, _Paths]:
    """Without an assumed contract, a path stops at its first recursive call."""
    own = as_triple(given.procedure, given.contract(before, FALSE, star([])), NO_VARIANT)
    paths = _Paths(dict(zip(given.inputs, own.parameters, strict=True)))

    def at_call(point: Point, call: Call) -> Tree:
        paths.calls.append(
            _with_store(point, list(map(evaluation(point.running.store), call.args)))
        )
        if assumed is None:
            return abandoned(point)
        return use_triple(search, point, call, as_triple(given.procedure, assumed, NO_VARIANT))

    def at_failure(point: Point) -> Tree:
        if empty := dropping_empty(search, point):
            return empty(at_failure)
        paths.failed.append(point)
        return abandoned(point)

    def step(point: Point, run: Continuation) -> Tree:
        task = point.goal.task
        if not isinstance(task, Execute):
            return abandoned(point)
        frame = next(iter(task.frames), None)
        if isinstance(frame, Again) and not leaves_at_once(search, frame.loop, point):
            return abandoned(point)
        if isinstance(frame, Return | None) and not any(isinstance(f, Resume) for f in task.frames):
            if empty := dropping_empty(search, point):
                return empty(search.solve)
            result = evaluation(task.store)(frame.value) if frame else NONE
            if result.op is Op.ITE and result.sort is Sort.VAL:
                return search.take(point, steps.Case(result.args[0]), lambda p: returned(p, result))
            return returned(point, result)
        with suppress(Failure):
            return run(point)
        return abandoned(point)

    def returned(point: Point, result: Term) -> Tree:
        paths.returned.append(_with_store(point, [result]))
        return abandoned(point)

    search = Search(library, own, at_own_call=at_call, at_failure=at_failure)
    for start in search.starts(given.procedure.span, ""):
        search.solve(replace(start, dry_run=step))
    return search, paths


def _holding_after(search: Search, paths: _Paths, after: Candidate) -> Candidate:
    """The candidate with only the facts that hold at each return. Raises if its cells do not."""
    inputs: Mapping[Term, Term] = dict(paths.inputs.items())
    facts = {terms.replace(fact, inputs): fact for fact in after.facts}
    spatial = rewritten(after.spatial, search.library.names, paths.inputs)
    kept = holding_at(search, paths.returned, replace(after, spatial=spatial, facts=tuple(facts)))
    return replace(after, facts=tuple(facts[fact] for fact in kept.facts))


def _failing_when(search: Search, paths: _Paths, options: Sequence[Term]) -> Term:
    inputs: Mapping[Term, Term] = dict(paths.inputs.items())
    for option in options if paths.failed else ():
        test = terms.replace(option, inputs)
        if all(search.knows(point, test) for point in paths.failed) and all(
            search.knows(point, Op.NOT(test)) for point in paths.returned
        ):
            return option
    return FALSE


def _postconditions(
    search: Search, given: _Footprint, keys: Sequence[Var], wanted: Sequence[Term]
) -> Iterator[Candidate]:
    """One for each place at which the helper may leave the chunk."""
    library, result, root = search.library, given.result, given.root
    definition = library.inductive[given.chunk.predicate]
    payload, *others = free_variables(given.chunk.args[i] for i in definition.payloads)
    changes = may_change_cells(given.procedure.body, library.heap.procedures)
    varying = [payload, *others, *far_ends(search, given.chunk).values(), *given.fields]
    varying += [given.chunk.args[i] for i in definition.outputs]
    new = {old: library.names.like(old) for old in free_variables(varying) if changes}
    facts: list[Term] = []
    for old, now in new.items():
        is_count = old in given.fields or old.sort is Sort.INT
        counts = templates.new_counts(old, payload, new[payload], keys) if is_count else ()
        facts += [
            Op.EQ(now, value) for value in [*templates.new_values(old, keys, wanted), *counts]
        ]
    outputs: list[Term] = [result]
    returned = [s.value for s in statements(given.procedure.body) if isinstance(s, Return)]
    if length := max((len(row_items(value)) for value in returned), default=0):
        outputs = [row_item(result, i) for i in range(length)]
        facts.append(Op.EQ(result, tuples.tuple_term(outputs)))
    for output in outputs:
        facts += templates.about_result(output, root, payload, keys, wanted)
    for address in [*outputs, root] if changes else [root]:
        cells = rewritten(star(given.cells), library.names, new)
        chunk = rewritten(given.chunk, library.names, {**new, root: address})
        yield Candidate((result, *new.values()), {0: result}, star([cells, chunk]), tuple(facts))
    if changes and not given.cells:  # It may have freed the chunk.
        yield Candidate((result,), {0: result}, star([]), (Op.EQ(result, NONE),))


def _subject(fact: Term) -> Term | None:
    return fact.args[0] if fact.op is Op.EQ else None


def _essential(after: Candidate) -> Candidate:
    """The first equation for each output. Other facts burden the solver, and are a last resort."""
    first = {_subject(fact): fact for fact in reversed(after.facts)}
    kept = [fact for fact in after.facts if _subject(fact) and first[_subject(fact)] is fact]
    has_result = after.parameters[0] in first
    return replace(
        after, facts=(*kept, *(f for f in after.facts if not (_subject(f) or has_result)))
    )


def _ensures(library: Library, given: _Footprint, after: Candidate) -> Assertion | None:
    """With each new value that a fact defines written in. None unless the collections all are."""
    defined: dict[Var, Term] = {}
    facts = []
    for fact in after.facts:
        if (
            isinstance(name := _subject(fact), Var)
            and name in after.parameters[1:]
            and name not in defined
        ):
            defined[name] = terms.replace(fact.args[1], dict(defined.items()))
        else:
            facts.append(fact)
    facts += templates.about_extremes(given.root, given.payload, [*defined.values(), *facts])
    left = [parameter for parameter in after.parameters[1:] if parameter not in defined]
    if any(parameter.sort.is_collection for parameter in left):
        return None
    ensures = rewritten(star([*map(Pure, facts), after.spatial]), library.names, defined)
    for parameter in left:
        ensures = Exists(parameter, ensures)
    return ensures


def _proved(
    library: Library, given: _Footprint, before: Candidate, fails: Term, after: Candidate
) -> Triple | None:
    """Weaken the two conditions until the helper is proved to meet them."""
    tried = None
    while ensures := _ensures(library, given, after):
        essential, last = _essential(after), (before, after)
        subjects = [name for name in map(_subject, after.facts) if name]
        is_decided = len(subjects) == len(set(subjects))
        if is_decided or tried == last:
            contract = given.contract(before, fails, _ensures(library, given, essential) or ensures)
            triple = prove_contract(library, given.procedure, contract, inferred=True)
            if isinstance(triple, Triple) or tried == last:
                return triple if isinstance(triple, Triple) else None
        search, paths = _dry_run(library, given, before, given.contract(before, fails, ensures))
        before, after = (
            holding_at(search, paths.calls, before),
            _holding_after(search, paths, after),
        )
        if is_decided and (before, after) == last:
            break
        tried = last
    return None


def _inferred(
    library: Library,
    given: _Footprint,
    before: Candidate,
    options: Sequence[Candidate],
    failures: Sequence[Term],
) -> Triple | None:
    while True:  # The recursive calls must meet the precondition too.
        search, paths = _dry_run(library, given, before, None)
        stronger, before = before, holding_at(search, paths.calls, before)
        if stronger.facts == before.facts:
            break
    fails = _failing_when(search, paths, failures)
    for option in options:
        with suppress(Failure):
            if triple := _proved(
                library, given, before, fails, _holding_after(search, paths, option)
            ):
                return triple
    return None


def _triple_at(
    search: Search, point: Point, call: Call, position: int, chunk: Apply
) -> Triple | None:
    library, own = search.library, search.own
    assert isinstance(own, Triple)
    passed = list(map(evaluation(point.running.store), call.args))
    at = [search.at_address(point, arg, point.cells) for arg in passed]
    held = [[] if i == position or cells in at[:i] else cells for i, cells in enumerate(at)]
    rows = tuple(len(row_items(cells[0].value)) if cells else None for cells in held)
    signature = call.procedure, position, chunk.predicate, rows
    given = library.derive(signature, None, lambda: _footprint(library, *signature))
    assert given is not None
    parameters, payload = given.procedure.parameters, given.payload
    keys = [p for p, cells in zip(parameters, at, strict=True) if not cells and p is not given.root]
    pointers = [g for g in given.ghosts if g in given.chunk.args and g.sort is Sort.VAL]
    facts = [*templates.preconditions([*parameters, *given.fields], pointers, payload, keys)]
    for cell, (actual, *_) in zip(given.cells, filter(None, held), strict=True):
        pairs = zip(row_items(cell.value), row_items(actual.value), strict=True)
        facts += [Op.EQ(ghost, value) for ghost, value in pairs if isinstance(value, Const)]
    facts += starmap(Op.EQ, combinations([p for p in parameters if p not in keys], 2))
    spatial = star([*given.cells, given.chunk])
    before = Candidate(given.inputs, dict(enumerate(parameters)), spatial, tuple(facts))
    before = holding_at(search, [_with_store(point, passed)], before)
    renaming: dict[Term, Term] = {v: payload for v in own.parameters if v.sort is payload.sort}
    for variable, (parameter, arg) in product(
        own.parameters[: own.arity], zip(parameters, passed, strict=True)
    ):
        if search.same(point, variable, arg):
            renaming[variable] = parameter
    wanted, failures = restated(own, renaming)

    def infer() -> Triple | None:
        options = list(_postconditions(search, given, keys, wanted))
        return _inferred(
            library, given, before, options, templates.failures(payload, keys, failures)
        )

    return library.derive((given, before.facts, *wanted, *failures), None, infer)


def inferred_triples(search: Search, point: Point, call: Call) -> Iterator[Triple]:
    """Contracts that the helper is proved to meet, for a chunk that it is called on."""
    for position, arg in enumerate(map(evaluation(point.running.store), call.args)):
        found = pointed_at(search, point, arg)
        if found and search.library.inductive[found[1].predicate].payloads:
            try:
                triple = _triple_at(search, point, call, position, found[1])
            except Failure:
                continue
            if triple:
                yield triple
