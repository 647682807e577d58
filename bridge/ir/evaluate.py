"""The value of a term on concrete data, as `eval` in `coq/Terms/Terms.v` gives it."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial
from typing import Any, TypeAlias

from bridge.ir.terms import App, Const, Op, Term, Var
from bridge.ir.values import FALSE, TRUE, Data

Environment: TypeAlias = "Mapping[int, Data] | Sequence[Data]"  # By the variables' indices.


def evaluate(term: Term, environment: Environment) -> Data:
    """Each variable must hold data of its sort. The witness operators have no value here."""
    value: Data = _compiled(term)(environment)
    return value


def holds(term: Term, environment: Environment) -> bool:
    return _compiled(term)(environment) is TRUE


def meaning(term: App) -> Callable[..., Any]:
    """The term's outermost operator, as a function of the values of its arguments."""
    value, parameter, count = term.op.value, term.parameter, len(term.op.operands)
    assert value is not None, f"{term.op} is a witness, which has no value"
    if isinstance(parameter, Term):
        body = _compiled(parameter)
        return lambda *args: value(lambda *bound: body(bound + args[count:]), *args[:count])
    return value if parameter is None else partial(value, parameter)


@cache
def _compiled(term: Term) -> Callable[[Environment], Any]:
    match term:
        case Var(index):
            return lambda env: env[index]
        case Const(value):
            return lambda env: value
    assert isinstance(term, App)
    operator = meaning(term)
    match term.op, [_compiled(arg) for arg in term.args]:
        case Op.AND, [p, q]:
            return lambda env: q(env) if p(env) is TRUE else FALSE
        case Op.OR, [p, q]:
            return lambda env: TRUE if p(env) is TRUE else q(env)
        case Op.ITE, [test, yes, no]:
            return lambda env: yes(env) if test(env) is TRUE else no(env)
        case _, [a]:
            return lambda env: operator(a(env))
        case _, [a, b]:
            return lambda env: operator(a(env), b(env))
        case _, args:
            return lambda env: operator(*[arg(env) for arg in args])
