"""Terms, as in `coq/Terms/Terms.v`. Operators are total; `coq/Terms/Operators.v` defines them.

Terms are interned, so `is` compares them. Their hashes vary between runs: to keep output the
same, iterate over dicts of terms and never over sets. Nothing here simplifies, because Coq builds
the same terms and the evidence for a goal must fit both.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from importlib import import_module
from typing import Any, ClassVar, TypeAlias

from bridge.ir import values
from bridge.ir.types import Sort, Type
from bridge.ir.values import Truth, Value, truth

_V, _I, _B = Sort.VAL, Sort.INT, Sort.BOOL


OPERATORS: dict[str, Op] = {}  # By name. Importing `bridge.theories` completes it.


class Op:
    """An operator. The core ones are attributes of this class; `bridge/theories/` has the rest.

    `name` gives the names in Coq: TO_LIST is `OToList`, written `T.to_list`. A sort of None is
    settled by the term's parameter or its other arguments. `value` computes it on concrete data.
    """

    NOT: ClassVar[Op]
    AND: ClassVar[Op]
    OR: ClassVar[Op]
    EQ: ClassVar[Op]
    ITE: ClassVar[Op]
    IS: ClassVar[Op]
    CAST: ClassVar[Op]
    ADD: ClassVar[Op]
    SUB: ClassVar[Op]
    MUL: ClassVar[Op]
    LE: ClassVar[Op]
    LT: ClassVar[Op]

    def __init__(
        self,
        name: str,
        operands: tuple[Sort | None, ...],
        result: Sort | None,
        value: Callable[..., Any] | None,
        *,
        notation: str = "",
        natural: bool = False,
        binds: int = 0,
        injective: bool = False,
        projects: bool = False,
    ) -> None:
        assert name not in OPERATORS, f"two operators are named {name}"
        OPERATORS[name] = self
        self.name, self.operands, self.result, self.value = name, operands, result, value
        self.coq_name = ("B" if binds else "O") + name.title().replace("_", "")
        self.notation = f"T.{notation or name.lower()}"
        self.natural = natural  # Its result is never negative.
        self.binds = binds  # How many variables its closed function takes; see `binding`.
        self.injective = injective  # Equal results come only from equal arguments.
        self.projects = projects  # It looks up a part of its first argument.

    def __call__(self, *args: Term) -> Term:
        return App(self, args)

    def __reduce__(self) -> tuple[Any, ...]:
        return _operator, (self.name,)

    def __repr__(self) -> str:
        return self.name


def _operator(name: str) -> Op:
    import_module("bridge.theories")
    return OPERATORS[name]


# What the checker in `coq/Prover/` decides with no laws: logic and linear arithmetic.
Op.NOT = Op("NOT", (_B,), _B, lambda p: truth(not p))
Op.AND = Op("AND", (_B, _B), _B, lambda p, q: p and q)
Op.OR = Op("OR", (_B, _B), _B, lambda p, q: p or q)
Op.EQ = Op("EQ", (None, None), _B, lambda a, b: values.TRUE if a == b else values.FALSE)
Op.ITE = Op("ITE", (_B, None, None), None, lambda _, test, yes, no: yes if test else no)
Op.IS = Op("IS", (None,), _B, lambda t, data: truth(values.has_type(t, data)), notation="is_a")
Op.CAST = Op("CAST", (None,), None, values.cast)  # Python's int(v) or bool(v).
Op.ADD = Op("ADD", (_I, _I), _I, operator.add)
Op.SUB = Op("SUB", (_I, _I), _I, operator.sub)
Op.MUL = Op("MUL", (_I, _I), _I, operator.mul)
Op.LE = Op("LE", (_I, _I), _B, lambda a, b: values.TRUE if a <= b else values.FALSE)
Op.LT = Op("LT", (_I, _I), _B, lambda a, b: values.TRUE if a < b else values.FALSE)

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
    """None, a truth value, an integer, a string, an address or the empty tuple."""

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
            for arg, expected in zip(args, op.operands, strict=not op.binds):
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
ZERO: Term = Const(0)
ONE: Term = Const(1)


def coerce(sort: Sort, term: Term) -> Term:
    return term if term.sort.within(sort) else App(Op.CAST, (term,), sort)


def is_a(kind_of: Type, term: Term) -> Term:
    return App(Op.IS, (term,), kind_of)


def ite(test: Term, yes: Term, no: Term) -> Term:
    return App(Op.ITE, (test, yes, no), yes.sort if yes.sort is no.sort else _V)


def indicator(test: Term) -> Term:
    return ite(test, ONE, ZERO)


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


def binding(op: Op, bound: Sequence[Var], body: Term, *operands: Term) -> Term:
    """Apply an operator that takes the function from `bound` to `body`.

    The term's parameter is the body, closed: its first variables are the bound ones, and the next
    are the captured terms, which follow the operands as further arguments.
    """
    captured = [variable for variable in free_variables([body]) if variable not in bound]
    closed = {v: Var(v.sort, i, f"_{i}") for i, v in enumerate([*bound, *captured])}
    return App(op, (*operands, *captured), replace(body, dict(closed.items())))


def body_at(term: Term, *bound: Term) -> Term:
    """The function of a term made by `binding`, applied to these terms."""
    assert isinstance(term, App) and isinstance(term.parameter, Term)
    return instantiation([*bound, *term.args[len(term.op.operands) :]])(term.parameter)


def subterms(terms: Iterable[Term]) -> Iterator[Term]:
    """Each distinct subterm once, arguments first. Closed functions are not entered."""
    seen: set[Term] = set()
    stack = [(term, False) for term in terms][::-1]
    while stack:
        term, expanded = stack.pop()
        if expanded:
            yield term
        elif term not in seen:
            seen.add(term)
            if term.args:
                stack.append((term, True))
                stack.extend([(arg, False) for arg in reversed(term.args) if arg not in seen])
            else:
                yield term


def free_variables(terms: Iterable[Term]) -> list[Var]:
    return [term for term in subterms(terms) if isinstance(term, Var)]


def independent_groups(formulas: list[Term], links: Iterable[Term] = ()) -> list[list[Term]]:
    """The formulas, grouped so that no variable, nor any of `links`, joins two groups."""
    groups: list[tuple[set[Var], set[Term]]] = []
    for formula in [*formulas, *links]:
        variables, together = set(free_variables([formula])), {formula}
        for group in [group for group in groups if group[0] & variables]:
            groups.remove(group)
            variables, together = variables | group[0], together | group[1]
        groups.append((variables, together))
    ordered = ([formula for formula in formulas if formula in group] for _, group in groups)
    return [group for group in ordered if group]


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
