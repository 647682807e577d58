"""Loop invariants and contracts that stand beside an abstraction, in its kind of Python."""

import ast
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from bridge.errors import SpecError
from bridge.frontend.formulas.predicates import conjoined, numbered
from bridge.frontend.objects.definitions import ClassSources, changed, placed
from bridge.frontend.objects.layouts.derivation import Derived, Layouts
from bridge.frontend.programs.emitter import Emitter
from bridge.frontend.reading.sources import Definition
from bridge.frontend.reading.syntax import assigned_names, own_nodes
from bridge.frontend.values.symbolic import Scalar, Value, variable_value
from bridge.ir import terms
from bridge.ir.assertions import (
    Apply,
    Assertion,
    Branch,
    Exists,
    PointsTo,
    Pure,
    Star,
    subassertions,
)
from bridge.ir.programs import Contract, Invariant
from bridge.ir.terms import FALSE, Op, Term, Var
from bridge.ir.types import Sort, Type
from bridge.language.abstractions import StatedHint

_STATE, _DECREASES, _FAILS = "s", "decreases", "fails"
_SORTS = {_DECREASES: (Sort.INT, "an integer"), _FAILS: (Sort.BOOL, "a truth value")}
_GHOST = "a ghost"


@dataclass(frozen=True)
class _Opened:
    """An assertion whose outermost variables are now among the locals of a procedure."""

    assertion: Assertion
    ghosts: tuple[Var, ...]
    values: dict[str, Term]  # Of the hint's own variables.


class Hints:
    def __init__(
        self, sources: ClassSources, layouts: Layouts, stated: Iterable[StatedHint]
    ) -> None:
        self._layouts = layouts
        self._found: dict[object, Definition] = {}
        for hint in stated:
            definition, target = map(sources.definition, (hint.function, hint.target))
            node = target.node if hint.loop is None else _loop(target, hint.loop, definition)
            if self._found.setdefault(_place(target, node), definition) is not definition:
                message = f"`{target.name}` has two hints for the same place"
                raise SpecError(message, definition.span, "put their assertions in one function")

    def at(self, definition: Definition, node: ast.AST) -> Definition | None:
        """The hint for a loop of a function, or for the function itself."""
        return self._found.get(_place(definition, node))

    def invariant(self, code: Emitter, hint: Definition, names: Mapping[str, Value]) -> Invariant:
        shape, state = self._layouts.shape, tuple[Var, ...]()
        if _STATE not in names and any(p.arg == _STATE for p in hint.parameters):
            state = tuple(code.fresh(f.type.sort, f"s.{f.name}") for f in shape.model.fields)
            names = {**names, _STATE: shape.state(iter(state), _GHOST)}
        derived = self._derive(hint, hint.body, _arguments(hint, names), [_DECREASES])
        opened = _opened(code, hint, derived)
        variant = opened.values.get(_DECREASES)
        return Invariant(state, opened.ghosts, opened.assertion, variant, hint.span)

    def contract(self, code: Emitter, hint: Definition, returns: Type) -> Contract:
        before, call, after = _halves(hint)
        arguments = _arguments(hint, code.root.names)
        later = [n.id for one in after for n in ast.walk(one) if isinstance(n, ast.Name)]
        derived = self._derive(hint, before, arguments, [*later, _DECREASES, _FAILS])
        needs = _opened(code, hint, derived)
        for name, variable in derived.outputs.items():
            arguments[name] = variable_value(needs.values[name], derived.types[variable], _GHOST)
        result = code.fresh(Sort.VAL, "result")
        arguments |= dict.fromkeys(assigned_names([call]), Scalar(result, returns))
        leaves = self._derive(hint, after, arguments, [])
        return Contract(
            needs.ghosts,
            needs.assertion,
            needs.values.get(_FAILS, FALSE),
            result,
            numbered(leaves.assertion, code.fresh, hint.span, leaves.inputs),
            needs.values.get(_DECREASES),
            hint.span,
            hint.source.span(call),
        )

    def _derive(
        self,
        hint: Definition,
        body: Sequence[ast.stmt],
        arguments: dict[str, Value],
        wanted: Sequence[str],
    ) -> Derived:
        """What the statements assert, and the values that they leave in the wanted variables."""
        for node in own_nodes(body):
            if isinstance(node, ast.Return | ast.Yield):
                message = f"a hint cannot `{type(node).__name__.lower()}` here"
                raise SpecError(message, hint.source.span(node), "a hint consists of assertions")
        names = [name for name in dict.fromkeys(assigned_names(body)) if name in wanted]
        values = ast.Tuple([ast.Name(name, ast.Load()) for name in names], ast.Load())
        node = changed(hint.node, body=[*body, placed(ast.Return(values), hint.node)])
        taken = ast.arguments([], list(map(ast.arg, arguments)), None, [], [], None, [])
        return self._layouts.of_hint(
            replace(hint, node=changed(node, args=taken)), arguments, names
        )


def _place(definition: Definition, node: ast.AST) -> object:
    """It is the same for a copy of the syntax."""
    return definition.function.__code__, type(node), definition.source.span(node)


def _loop(target: Definition, number: int, hint: Definition) -> ast.AST:
    loops = [node for node in own_nodes(target.body) if isinstance(node, ast.For | ast.While)]
    if not 1 <= number <= len(loops):
        advice = f"it has {len(loops) or 'none'}, and the first is loop=1"
        raise SpecError(f"`{target.name}` has no loop {number}", hint.span, advice)
    return loops[number - 1]


def _arguments(hint: Definition, names: Mapping[str, Value]) -> dict[str, Value]:
    for parameter in hint.parameters:
        if parameter.arg not in names:
            message = f"the code has no variable `{parameter.arg}` where this hint must hold"
            advice = f"it has: {', '.join(name for name in names if name.isidentifier())}"
            raise SpecError(message, hint.source.span(parameter), advice)
    return {parameter.arg: names[parameter.arg] for parameter in hint.parameters}


def _halves(hint: Definition) -> tuple[Sequence[ast.stmt], ast.stmt, Sequence[ast.stmt]]:
    for position, node in enumerate(hint.body):
        match node:
            case ast.Expr(ast.Yield(None)) | ast.Assign([ast.Name()], ast.Yield(None)):
                return hint.body[:position], node, hint.body[position + 1 :]
    advice = "write `result = yield` between what holds before the call and what holds after it"
    raise SpecError(f"the contract `{hint.name}` does not mark the call", hint.span, advice)


def _opened(code: Emitter, hint: Definition, derived: Derived) -> _Opened:
    body, variables = derived.assertion, list(derived.outputs.values())
    while isinstance(body, Exists):
        variables.append(body.variable)
        body = body.body
    parts, values = _parts(body), dict[str, Term](derived.outputs)
    for name in _SORTS.keys() & values.keys():
        variable, (sort, what) = derived.outputs[name], _SORTS[name]
        if variable.sort is not sort:
            raise SpecError(f"`{name}` must be {what}", hint.span)
        uses = [part for part in parts if variable in _variables(part)]
        if len(uses) == 1 and (value := _defined(uses[0], variable)):
            parts.remove(uses[0])
            variables.remove(variable)
            values[name] = value
    ghosts = {old: code.fresh(old.sort, old.name) for old in variables}
    renamed = derived.inputs | dict[Term, Term](ghosts.items())
    return _Opened(
        numbered(conjoined(parts), code.fresh, hint.span, renamed),
        tuple(ghosts.values()),
        {name: terms.replace(value, renamed) for name, value in values.items()},
    )


def _parts(assertion: Assertion) -> list[Assertion]:
    match assertion:
        case Star(one, other):
            return [*_parts(one), *_parts(other)]
    return [assertion]


def _variables(assertion: Assertion) -> list[Var]:
    found: list[Term] = []
    for part in subassertions(assertion):
        match part:
            case Pure(term) | Branch(term):
                found.append(term)
            case PointsTo(address, value):
                found += [address, value]
            case Apply(_, args):
                found += args
    return terms.free_variables(found)


def _defined(part: Assertion, variable: Var) -> Term | None:
    if isinstance(part, Pure) and part.fact.op is Op.EQ and variable in part.fact.args:
        return part.fact.args[part.fact.args[0] is variable]
    return None
