"""Check 2 for layouts: the user's layout and predicates, run by CPython, against their translation.

Both sides unfold the layout with the same value for each bound variable, and stop at an `exists`
whose variables have none. They must then agree on the pure facts and on the cells. The unfolding
goes one `exists` deeper whenever values are found that keep it true.

The translation's side is evaluated here, with no search. The searches of the prover and of the
interpreter only give cases in which a layout holds, and this check needs those where it fails too.
"""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from bridge.algebra.samples import Pick, one_of
from bridge.crosscheck import cpython
from bridge.crosscheck.conflation import conflates
from bridge.crosscheck.runner import Mismatch
from bridge.frontend import Loaded
from bridge.interpreter import show
from bridge.interpreter.formatting import show_state
from bridge.interpreter.inputs import Inputs, Values
from bridge.interpreter.values import leaves
from bridge.ir import types
from bridge.ir.assertions import (
    Apply,
    Assertion,
    Branch,
    Exists,
    PointsTo,
    Predicate,
    Pure,
    Star,
    subassertions,
)
from bridge.ir.evaluate import evaluate, holds
from bridge.ir.spans import Span
from bridge.ir.terms import App, Op, Var, subterms
from bridge.ir.types import Sort, Type
from bridge.ir.values import Address, Data, has_type
from bridge.language import assertions as language
from bridge.results.validation import Count

Key = tuple[int, str]  # How many bound variables lie around a variable, and its name.
Witnesses = Mapping[Key, Data]

_DESCENTS = 5
_TRIES_A_DESCENT = 8
_APPLICATIONS = 100
_PLAIN_TYPES = {Sort.INT: types.INT, Sort.BOOL: types.BOOL}


class _Incomparable(Exception):
    """The unfolding does not end, or two variables with one key need different values."""


@dataclass
class _Unfolding:
    """The translation's side."""

    predicates: Mapping[str, Predicate]
    witnesses: Witnesses
    span: Span  # Of the predicate that is false, or else the last to be unfolded.
    cells: list[tuple[Data, Data]] = field(default_factory=list)
    frontier: dict[Key, tuple[Type, list[Data]]] = field(default_factory=dict)
    is_ill_typed: bool = False  # CPython does not check annotations, so it may not see this.
    is_true: bool = False
    true_facts: int = 0
    applications: int = 0

    @property
    def can_go_on(self) -> bool:
        return self.is_true and bool(self.frontier) and _meaning(self.cells) is not None

    def applied(self, name: str, args: Sequence[Data], depth: int) -> bool:
        self.applications += 1
        if self.applications > _APPLICATIONS:
            raise _Incomparable
        predicate, outer = self.predicates[name], self.span
        self.span = predicate.span
        is_true = self._unfolded(predicate.body, dict(enumerate(args)), depth)
        if is_true and depth == 0:
            self.span = outer
        return is_true

    def _unfolded(self, assertion: Assertion, scope: dict[int, Data], depth: int) -> bool:
        match assertion:
            case Pure(fact):
                if holds(fact, scope):
                    self.true_facts += 1
                    return True
                tests = [term for term in subterms([fact]) if term.op is Op.IS]
                self.is_ill_typed = not all(holds(test, scope) for test in tests)
                return False
            case PointsTo(address, value):
                self.cells.append((evaluate(address, scope), evaluate(value, scope)))
                return True
            case Star(one, other):
                return self._unfolded(one, scope, depth) and self._unfolded(other, scope, depth)
            case Branch(test, yes, no):
                return self._unfolded(yes if holds(test, scope) else no, scope, depth)
            case Apply(name, args):
                return self.applied(name, [evaluate(arg, scope) for arg in args], depth)
        bound: list[Var] = []
        while isinstance(assertion, Exists):
            bound.append(assertion.variable)
            assertion = assertion.body
        keys = [(depth + i, variable.name) for i, variable in enumerate(bound)]
        wanted = [_type_of(variable, assertion) for variable in bound]
        given = [key in self.witnesses for key in keys]
        if not any(given):
            for key, kind_of in zip(keys, wanted, strict=True):
                self.frontier.setdefault(key, (kind_of, list(scope.values())))
            return True
        if not all(given) or not all(map(has_type, wanted, map(self.witnesses.get, keys))):
            raise _Incomparable
        chosen = {v.index: self.witnesses[key] for v, key in zip(bound, keys, strict=True)}
        return self._unfolded(assertion, scope | chosen, depth + len(bound))


def _type_of(variable: Var, body: Assertion) -> Type:
    for part in subassertions(body):
        match part:
            case Pure(App(Op.IS, (tested,), Type() as kind_of)) if tested is variable:
                return kind_of
            case Branch() | Exists() | Apply() | PointsTo():
                break
    return _PLAIN_TYPES.get(variable.sort, types.ANY)


def _witness(pick: Pick, values: Values, kind_of: Type, scope: Sequence[Data]) -> Data:
    """Mostly a piece of what is in scope, or a pointer, since that is what makes a layout true."""
    if kind_of.sort.is_collection:
        pieces = [piece for data in scope for piece in _pieces(data)]
    else:
        pieces = [leaf for data in scope for leaf in leaves(data)[:4]]
        pointers: list[Data] = [Address(20 + pick(9))]
        pieces = one_of(pick, (pieces, pointers, [None], pieces, pointers, []))
    fitting = [piece for piece in pieces if has_type(kind_of, piece)]
    return one_of(pick, fitting) if fitting else values.of(kind_of)


def _pieces(data: Data) -> list[Data]:
    if isinstance(data, list):
        return [data[1:], data[:-1], data, data[::-1], [], frozenset(data)]
    if isinstance(data, frozenset):
        members = leaves(data)
        return [frozenset(members[1:]), frozenset(members[:1]), data, frozenset(), members]
    if isinstance(data, dict):
        return [dict(list(data.items())[1:]), data, {}, list(data), list(data.items())]
    return []


def _in_cpython(loaded: Loaded, args: Sequence[Data], roots: int, witnesses: Witnesses) -> Any:
    converter, depth = loaded.converter(), 0

    def enter(body: Callable[..., Any]) -> language.Assertion:
        nonlocal depth
        code = body.__code__
        names = code.co_varnames[: code.co_argcount + code.co_kwonlyargcount]
        keys = [(depth + i, name) for i, name in enumerate(names)]
        if not all(key in witnesses for key in keys):
            return language.Assertion()
        given = [converter.python(witnesses[key]) for key in keys]
        keywords = dict(list(zip(names, given, strict=True))[code.co_argcount :])
        depth += len(names)
        try:
            return body(*given[: code.co_argcount], **keywords) or language.Assertion(is_true=False)
        finally:
            depth -= len(names)

    state = loaded.state(converter.each(loaded.structure.model.fields, args[roots:]))
    token = language.witnessing.set(enter)
    try:
        return loaded.instance(map(converter.python, args[:roots])).layout(state)
    finally:
        language.witnessing.reset(token)


def layout_trial(loaded: Loaded, inputs: Inputs, pick: Pick) -> Count:
    heap, drawn = loaded.structure.heap, inputs.call(pick)
    assert heap is not None
    if drawn is None:
        return Count.SKIPPED
    args = [*(Address(11 + i) for i in range(len(heap.roots))), *drawn[0]]
    values, span = inputs.values(pick), heap.predicates[heap.layout].span
    for data in drawn[0]:
        values.note(data)

    def unfolded(witnesses: Witnesses) -> _Unfolding | None:
        unfolding = _Unfolding(heap.predicates, witnesses, span)
        try:
            unfolding.is_true = unfolding.applied(heap.layout, args, 0)
        except _Incomparable:
            return None
        if not unfolding.is_ill_typed:
            _compare(loaded, args, unfolding)
        return unfolding

    if (start := unfolded({})) is None:
        return Count.SKIPPED
    levels = [start] if start.can_go_on else []
    for _ in range(_DESCENTS if levels else 0):
        if deeper := _deeper(pick, values, levels[-1], unfolded):
            levels.append(deeper)
        elif len(levels) > 1:
            levels.pop()
    return Count.TRANSLATION


def _deeper(
    pick: Pick,
    values: Values,
    level: _Unfolding,
    unfolded: Callable[[Witnesses], _Unfolding | None],
) -> _Unfolding | None:
    """Values for the next variables, changed one at a time while that makes more facts true."""
    best: _Unfolding | None = None
    for _ in range(_TRIES_A_DESCENT):
        changed = [one_of(pick, list(level.frontier))] if best else list(level.frontier)
        new = {key: _witness(pick, values, *level.frontier[key]) for key in changed}
        if tried := unfolded({**(best or level).witnesses, **new}):
            if tried.can_go_on:
                return tried
            best = tried if best is None or tried.true_facts >= best.true_facts else best
    return None


def _compare(loaded: Loaded, args: Sequence[Data], unfolding: _Unfolding) -> None:
    assert loaded.structure.heap is not None
    roots = len(loaded.structure.heap.roots)

    def action() -> Any:
        return _in_cpython(loaded, args, roots, unfolding.witnesses)

    ran = cpython.attempt(action)
    is_assertion = isinstance(ran.value, language.Assertion)
    real = (
        loaded.converter().data(list(ran.value.cells))
        if is_assertion and ran.value.is_true
        else None
    )
    translated = unfolding.cells if unfolding.is_true else None
    if not ran.has_ended or _meaning(real) == _meaning(translated) or conflates(action):
        return
    chosen = [f"{name} = {show(v)}" for (_, name), v in unfolding.witnesses.items()]
    details = [
        ("state", show_state(loaded.structure.model.fields, args[roots:])),
        ("bound variables", ", ".join(chosen) or "none"),
        ("CPython", ran.raised if ran.error else _described(real)),
        ("translation", _described(translated)),
    ]
    raise Mismatch("CPython and the translation unfold it differently", unfolding.span, details)


def _meaning(cells: Sequence[tuple[Data, Data]] | None) -> Counter[tuple[Data, Data]] | None:
    """None where no heap fits."""
    if cells is None or not all(isinstance(address, Address) for address, _ in cells):
        return None
    return Counter(cells)


def _described(cells: Sequence[tuple[Data, Data]] | None) -> str:
    if cells is None:
        return "false"
    return " * ".join(f"points_to({show(a)}, {show(v)})" for a, v in cells) or "true"
