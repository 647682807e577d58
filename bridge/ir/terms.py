"""Terms, as in `coq/Terms/Terms.v`. Operators are total; `coq/Terms/Operators.v` defines them.

Terms are interned, so `is` compares them. Their hashes vary between runs: to keep output the
same, iterate over dicts of terms and never over sets. Nothing here simplifies, because Coq builds
the same terms and the evidence for a goal must fit both.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from enum import Enum
from typing import Any, TypeAlias

from bridge.ir import values
from bridge.ir.types import Sort, Type
from bridge.ir.values import Truth, Value

_V, _I, _B, _L, _S, _M = Sort


class Op(Enum):
    """An operator: its Coq name, the sort of its result, and the sorts of its arguments."""

    NOT = "ONot", _B, _B
    AND = "OAnd", _B, _B, _B
    OR = "OOr", _B, _B, _B
    EQ = "OEq", _B, None, None  # Two heap values, or two collections of one sort.
    ITE = "OIte", None, _B, None, None  # The parameter is the result's sort.
    IS = "OIs", _B, None  # The parameter is a type.
    CAST = "OCast", None, None  # To INT it is Python's int(v), and to BOOL its bool(v).
    ADD = "OAdd", _I, _I, _I
    SUB = "OSub", _I, _I, _I
    MUL = "OMul", _I, _I, _I
    DIV = "ODiv", _I, _I, _I  # Python's //, with n // 0 == 0.
    MOD = "OMod", _I, _I, _I  # Python's %, with n % 0 == n.
    LE = "OLe", _B, _I, _I
    LT = "OLt", _B, _I, _I
    CONS = "OCons", _V, _V, _V  # (a, *b)
    HEAD = "OHead", _V, _V
    TAIL = "OTail", _V, _V
    TO_LIST = "OToList", _L, _V
    TO_TUPLE = "OToTuple", _V, _L
    EMPTY_LIST = "OEmptyList", _L
    SINGLE = "OSingle", _L, _V
    APPEND = "OAppend", _L, _L, _L
    TAKE = "OTake", _L, _L, _I  # A negative count is 0, here and in DROP.
    DROP = "ODrop", _L, _L, _I
    REVERSE = "OReverse", _L, _L
    NTH = "ONth", _V, _L, _I  # None outside 0 <= i < len.
    LENGTH = "OLength", _I, _L
    COUNT = "OCount", _I, _L, _V
    INDEX = "OIndex", _I, _L, _V  # The length if the value is absent.
    SUM = "OSum", _I, _L
    ELEMENTS = "OElements", _S, _L
    EMPTY_SET = "OEmptySet", _S
    SINGLETON = "OSingleton", _S, _V
    UNION = "OUnion", _S, _S, _S
    INTER = "OInter", _S, _S, _S
    DIFF = "ODiff", _S, _S, _S
    MEMBER = "OMember", _B, _V, _S
    SUBSET = "OSubset", _B, _S, _S
    SIZE = "OSize", _I, _S
    MIN = "OMin", _I, _S  # 0 on the empty set, here and in MAX.
    MAX = "OMax", _I, _S
    SELECT = "Select", _S, _S  # See `select`. The captured terms follow the set.
    EMPTY_MAP = "OEmptyMap", _M
    PUT = "OPut", _M, _M, _V, _V
    REMOVE = "ORemove", _M, _M, _V
    RESTRICT = "ORestrict", _M, _M, _S
    MERGE = "OMerge", _M, _M, _M  # Python's |: the right side wins.
    GET = "OGet", _V, _M, _V  # None for a missing key.
    KEYS = "OKeys", _S, _M
    VALUES = "OValues", _S, _M
    TOTAL = "OTotal", _I, _M  # sum(d.values())
    # Witnesses, which proofs use and specs do not.
    PICK = "OPick", _V, _S
    MISMATCH = "OMismatch", _I, _L, _L
    DIFF_KEY = "ODiffKey", _V, _M, _M
    KEY_OF = "OKeyOf", _V, _M, _V
    STRAY = "OStray", _V, None  # The parameter is a type.

    __hash__ = object.__hash__

    def __init__(self, coq_name: str, result: Sort | None, *operands: Sort | None) -> None:
        self.coq_name = coq_name
        self.result = result
        self.operands = operands

    def __call__(self, *args: Term) -> Term:
        return App(self, args)


Parameter: TypeAlias = "Sort | Type | Term | None"
_interned: dict[tuple[object, ...], Any] = {}


class Term:
    __slots__ = ("args", "op", "size", "sort")
    sort: Sort
    op: Op | None  # None for variables and constants.
    args: tuple[Term, ...]
    size: int  # Nodes when written out without sharing.


class Var(Term):
    """Coq knows a variable by its index alone; the name is how a user would write it."""

    __slots__ = __match_args__ = ("index", "name")
    index: int
    name: str

    def __new__(cls, sort: Sort, index: int, name: str) -> Var:
        term: Var | None = _interned.get(key := (sort, index, name))
        if term is None:
            term = _interned[key] = object.__new__(cls)
            term.sort, term.op, term.args, term.size = sort, None, (), 1
            term.index, term.name = index, name
        return term

    def __reduce__(self) -> tuple[Any, ...]:
        return Var, (self.sort, self.index, self.name)

    def __repr__(self) -> str:
        return f"{self.name}#{self.index}"


class Const(Term):
    """None, a truth value, an integer, an address or the empty tuple."""

    __slots__ = __match_args__ = ("value",)
    value: Value

    def __new__(cls, value: Value) -> Const:
        if isinstance(value, bool):
            value = values.truth(value)
        term: Const | None = _interned.get(key := (value,))
        if term is None:
            term = _interned[key] = object.__new__(cls)
            term.sort = _I if isinstance(value, int) else _B if isinstance(value, Truth) else _V
            term.op, term.args, term.size, term.value = None, (), 1, value
        return term

    def __reduce__(self) -> tuple[Any, ...]:
        return Const, (self.value,)

    def __repr__(self) -> str:
        return repr(self.value)


class App(Term):
    __slots__ = ("parameter",)
    __match_args__ = ("op", "args", "parameter")
    op: Op
    parameter: Parameter

    def __new__(cls, op: Op, args: tuple[Term, ...], parameter: Parameter = None) -> App:
        term: App | None = _interned.get(key := (op, args, parameter))
        if term is None:
            for arg, expected in zip(args, op.operands, strict=op is not Op.SELECT):
                assert expected is None or arg.sort.within(expected), f"ill-sorted {op.name}{args}"
            sort = op.result or parameter
            assert isinstance(sort, Sort)
            term = _interned[key] = object.__new__(cls)
            term.sort, term.op, term.args, term.parameter = sort, op, args, parameter
            term.size = 1 + sum([arg.size for arg in args])
        return term

    def __reduce__(self) -> tuple[Any, ...]:
        return App, (self.op, self.args, self.parameter)

    def __repr__(self) -> str:
        parameter = "" if self.parameter is None else f"[{self.parameter!r}]"
        return f"{self.op.name.lower()}{parameter}({', '.join(map(repr, self.args))})"


TRUE = Const(values.TRUE)
FALSE = Const(values.FALSE)
NONE = Const(None)
NIL = Const(())


def coerce(sort: Sort, term: Term) -> Term:
    return term if term.sort.within(sort) else App(Op.CAST, (term,), sort)


def is_a(kind_of: Type, term: Term) -> Term:
    return App(Op.IS, (term,), kind_of)


def ite(test: Term, yes: Term, no: Term) -> Term:
    return App(Op.ITE, (test, yes, no), yes.sort if yes.sort is no.sort else _V)


def implication(premise: Term, conclusion: Term) -> Term:
    return Op.OR(Op.NOT(premise), conclusion)


def _joined(op: Op, unit: Term, terms: Iterable[Term]) -> Term:
    *front, joined = list(terms) or [unit]
    for term in reversed(front):
        joined = op(term, joined)
    return joined


def conjunction(terms: Iterable[Term]) -> Term:
    return _joined(Op.AND, TRUE, terms)


def disjunction(terms: Iterable[Term]) -> Term:
    return _joined(Op.OR, FALSE, terms)


def tuple_term(items: Iterable[Term]) -> Term:
    return _joined(Op.CONS, NIL, [*items, NIL])


def select(element: Var, test: Term, members: Term) -> Term:
    """`{element for element in members if test}`, where `element` has sort VAL.

    The term's parameter is the test, closed: variable 0 is the element and the next ones are the
    captured terms. `all(...)` is `SUBSET(members, select(...))`.
    """
    captured = [variable for variable in free_variables([test]) if variable is not element]
    closed = {v: Var(v.sort, i, f"_{i}") for i, v in enumerate([element, *captured])}
    return App(Op.SELECT, (members, *captured), replace(test, dict(closed.items())))


def subterms(terms: Iterable[Term]) -> Iterator[Term]:
    """Each distinct subterm once, arguments first. The tests of selections are not entered."""
    seen: set[Term] = set()
    stack = [(term, False) for term in terms][::-1]
    while stack:
        term, expanded = stack.pop()
        if expanded:
            yield term
        elif term not in seen:
            seen.add(term)
            stack.append((term, True))
            stack.extend([(arg, False) for arg in reversed(term.args)])


def free_variables(terms: Iterable[Term]) -> list[Var]:
    return [term for term in subterms(terms) if isinstance(term, Var)]


def _rewriter(done: dict[Term, Term], at_variable: Callable[[Var], Term]) -> Callable[[Term], Term]:
    def visit(term: Term) -> Term:
        new = done.get(term)
        if new is None:
            if isinstance(term, App):
                new = App(term.op, tuple([visit(arg) for arg in term.args]), term.parameter)
            else:
                new = at_variable(term) if isinstance(term, Var) else term
            done[term] = new
        return new

    return visit


def substitution(terms: Mapping[int, Term]) -> Callable[[Term], Term]:
    """Coq's `substitute`: replace every variable by its index. A missing index reads as None."""
    return _rewriter({}, lambda variable: coerce(variable.sort, terms.get(variable.index, NONE)))


def instantiation(terms: Sequence[Term]) -> Callable[[Term], Term]:
    """Coq's `instantiate`: replace variables 0, 1, ... by `terms`."""
    return substitution(dict(enumerate(terms)))


def replace(term: Term, replacements: Mapping[Term, Term]) -> Term:
    """Swap the given subterms, and leave all else as it is."""
    done = {old: coerce(old.sort, new) for old, new in replacements.items()}
    return _rewriter(done, lambda variable: variable)(term)
