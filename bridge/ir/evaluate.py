"""The value of a term on concrete data, as `eval` in `coq/Terms/Terms.v` gives it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cache
from typing import Any, TypeAlias

from bridge.ir.terms import App, Const, Op, Term, Var
from bridge.ir.types import Sort, Type
from bridge.ir.values import FALSE, TRUE, Data, has_type, truth

Environment: TypeAlias = "Mapping[int, Data] | Sequence[Data]"  # By the variables' indices.


def as_int(value: Data) -> int:
    return value if isinstance(value, int) else int(value is TRUE)


def _sum(values: Iterable[Data]) -> int:
    return sum(map(as_int, values))


def _items(value: Data) -> tuple[Any, ...]:
    return value if isinstance(value, tuple) else ()


OPERATORS: dict[Op, Callable[..., Any]] = {
    Op.NOT: lambda p: FALSE if p is TRUE else TRUE,
    Op.EQ: lambda a, b: TRUE if a == b else FALSE,
    Op.ADD: lambda a, b: a + b,
    Op.SUB: lambda a, b: a - b,
    Op.MUL: lambda a, b: a * b,
    Op.DIV: lambda a, b: a // b if b else 0,
    Op.MOD: lambda a, b: a % b if b else a,
    Op.LE: lambda a, b: TRUE if a <= b else FALSE,
    Op.LT: lambda a, b: TRUE if a < b else FALSE,
    Op.CONS: lambda head, tail: (head, *_items(tail)),
    Op.HEAD: lambda row: row[0] if _items(row) else None,
    Op.TAIL: lambda row: row[1:] if _items(row) else None,
    Op.TO_LIST: lambda row: list(_items(row)),
    Op.TO_TUPLE: tuple,
    Op.EMPTY_LIST: list,
    Op.SINGLE: lambda item: [item],
    Op.APPEND: lambda a, b: a + b,
    Op.TAKE: lambda items, n: items[: max(n, 0)],
    Op.DROP: lambda items, n: items[max(n, 0) :],
    Op.REVERSE: lambda items: items[::-1],
    Op.NTH: lambda items, i: items[i] if 0 <= i < len(items) else None,
    Op.LENGTH: len,
    Op.COUNT: lambda items, item: items.count(item),
    Op.INDEX: lambda items, item: items.index(item) if item in items else len(items),
    Op.SUM: _sum,
    Op.ELEMENTS: frozenset,
    Op.EMPTY_SET: frozenset,
    Op.SINGLETON: lambda member: frozenset([member]),
    Op.UNION: lambda a, b: a | b,
    Op.INTER: lambda a, b: a & b,
    Op.DIFF: lambda a, b: a - b,
    Op.MEMBER: lambda member, members: TRUE if member in members else FALSE,
    Op.SUBSET: lambda a, b: truth(a <= b),
    Op.SIZE: len,
    Op.MIN: lambda members: min(map(as_int, members), default=0),
    Op.MAX: lambda members: max(map(as_int, members), default=0),
    Op.EMPTY_MAP: dict,
    Op.PUT: lambda entries, key, value: {**entries, key: value},
    Op.REMOVE: lambda entries, key: {k: v for k, v in entries.items() if k != key},
    Op.RESTRICT: lambda entries, keys: {k: v for k, v in entries.items() if k in keys},
    Op.MERGE: lambda a, b: a | b,
    Op.GET: lambda entries, key: entries.get(key),
    Op.KEYS: frozenset,
    Op.VALUES: lambda entries: frozenset(entries.values()),
    Op.TOTAL: lambda entries: _sum(entries.values()),
}


def evaluate(term: Term, environment: Environment) -> Data:
    """Each variable must hold data of its sort. The witness operators have no value here."""
    value: Data = _compiled(term)(environment)
    return value


def holds(term: Term, environment: Environment) -> bool:
    return _compiled(term)(environment) is TRUE


@cache
def _compiled(term: Term) -> Callable[[Environment], Any]:
    match term:
        case Var(index):
            return lambda env: env[index]
        case Const(value):
            return lambda env: value
    assert isinstance(term, App)
    args = [_compiled(arg) for arg in term.args]
    match term.op, term.parameter, args:
        case Op.AND, _, [p, q]:
            return lambda env: q(env) if p(env) is TRUE else FALSE
        case Op.OR, _, [p, q]:
            return lambda env: TRUE if p(env) is TRUE else q(env)
        case Op.ITE, _, [test, yes, no]:
            return lambda env: yes(env) if test(env) is TRUE else no(env)
        case Op.IS, Type() as kind_of, [a]:
            return lambda env: truth(has_type(kind_of, a(env)))
        case Op.CAST, Sort.INT, [a]:
            return lambda env: as_int(a(env))
        case Op.CAST, Sort.BOOL, [a]:
            return lambda env: truth(a(env))
        case Op.SELECT, Term() as closed, [members, *captured]:
            return lambda env: _selected(closed, members(env), [c(env) for c in captured])
    operator = OPERATORS[term.op]
    match args:
        case [a]:
            return lambda env: operator(a(env))
        case [a, b]:
            return lambda env: operator(a(env), b(env))
    return lambda env: operator(*[arg(env) for arg in args])


def _selected(test: Term, members: frozenset[Any], captured: list[Data]) -> Data:
    return frozenset(member for member in members if holds(test, [member, *captured]))
