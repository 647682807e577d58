"""The calls of a plain class that its constructor's obligation covers."""

import inspect
from dataclasses import dataclass
from types import FunctionType

from bridge.algebra import lattice
from bridge.errors import SpecError
from bridge.frontend.formulas import paths
from bridge.frontend.formulas.executor import Executor
from bridge.frontend.objects.definitions import ClassSources
from bridge.frontend.python import names
from bridge.frontend.reading.annotations import annotation_of
from bridge.frontend.reading.sources import Definition
from bridge.frontend.reading.syntax import returned_expressions
from bridge.frontend.values.symbolic import Frame, Row, Scalar, variable_value
from bridge.ir import types
from bridge.ir.goals import variables
from bridge.ir.spans import Span
from bridge.ir.structures import Binding
from bridge.ir.terms import TRUE, Term
from bridge.ir.types import Type

_HINT = "say which calls are meant, as in `@abstraction(given=f)` with `def f(size: int): ...`"


@dataclass(frozen=True)
class Calls:
    parameters: tuple[Binding, ...]  # The others keep their defaults.
    given: Term
    initializer: Definition | None
    warnings: tuple[tuple[str, Span], ...] = ()


def covered_calls(
    sources: ClassSources, cls: type, given: FunctionType | None, span: Span
) -> Calls:
    function = sources.member(cls, "__init__", span)
    own = sources.definition(function) if isinstance(function, FunctionType) else None
    signature = (
        inspect.signature(own.function, follow_wrapped=False) if own else inspect.Signature()
    )
    declared = {p.name: p for p in list(signature.parameters.values())[1:] if p.kind not in _REST}
    narrowing = sources.definition(given) if given else None
    chosen = [parameter.arg for parameter in narrowing.parameters] if narrowing else list(declared)
    bindings, warnings = [], []
    for name in chosen:
        if own is None or name not in declared:
            hint = f"its parameters are: {', '.join(declared) or 'none'}"
            raise SpecError(
                f"{cls.__name__}() takes no `{name}`", narrowing.span if narrowing else span, hint
            )
        try:
            bindings.append(Binding(name, _type_of(sources, declared[name], own, narrowing)))
        except SpecError as error:
            if narrowing or declared[name].default is inspect.Parameter.empty:
                raise SpecError(error.message, error.span, _HINT) from None
            message = f"no result covers a {cls.__name__} that is given its own `{name}`"
            warnings.append((f"{message}: {error.message}", own.span))
    for name, parameter in declared.items():
        if name not in chosen and parameter.default is parameter.empty and narrowing:
            hint = f"add `{name}` to its parameters"
            raise SpecError(
                f"`{name}` has no default, so `given` must take it", narrowing.span, hint
            )
    holds = _holds(sources, narrowing, bindings) if narrowing else TRUE
    return Calls(tuple(bindings), holds, own, tuple(warnings))


_REST = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)


def _type_of(
    sources: ClassSources,
    parameter: inspect.Parameter,
    own: Definition,
    narrowing: Definition | None,
) -> Type:
    name = parameter.name
    found: Type | None
    if annotation := (narrowing and annotation_of(narrowing, name)) or annotation_of(own, name):
        found = annotation.as_type()
    elif parameter.default is parameter.empty:
        raise SpecError(f"the constructor's parameter `{name}` needs a type", own.span)
    else:
        m = Executor(sources, Frame(own, {}))
        default = names.constant(m, parameter.default)
        found = lattice.signed(m.data(default).type) if isinstance(default, Scalar | Row) else None
    if (
        found is None
        or found == types.NIL
        or any(t.sort.is_collection for t in lattice.alternatives(found))
    ):
        raise SpecError(f"`{name}` is no plain value", own.span)
    return found


def _holds(sources: ClassSources, narrowing: Definition, bindings: list[Binding]) -> Term:
    m = Executor(sources, Frame(narrowing, {}))
    for node in returned_expressions(narrowing.body):
        m.demand(node)
    pairs = zip(variables(0, bindings), bindings, strict=True)
    arguments = {
        binding.name: variable_value(variable, binding.type) for variable, binding in pairs
    }
    return paths.holds(m.explore_purely(lambda: m.truth(m.inline(narrowing, arguments))))
