"""Z3's terms back as ours. Z3 has put their arithmetic into a normal form."""

from collections.abc import Iterable
from functools import reduce

from bridge.algebra.linear import constant_value
from bridge.ir.terms import (
    FALSE,
    NIL,
    NONE,
    TRUE,
    App,
    Const,
    Op,
    Term,
    Var,
    conjunction,
    disjunction,
    free_variables,
    instantiation,
    ite,
)
from bridge.ir.types import Sort
from bridge.ir.values import Address
from bridge.solver.encoding import NATIVE, numbered_text
from bridge.solver.engine import Node
from bridge.solver.session import Session

_CONSTANTS = {"none": NONE, "unit": NIL, "yes": TRUE, "no": FALSE, "true": TRUE, "false": FALSE}
_OPERATORS = {name: op for op, name in NATIVE.items()}


class Decoder:
    def __init__(self, session: Session, formulas: Iterable[Term]) -> None:
        self._session = session
        self._variables = {(v.sort, v.index): v for v in free_variables(formulas)}
        self._done: dict[Node, Term] = {}

    def __call__(self, node: Node) -> Term:
        term = self._done.get(node)
        if term is None:
            term = self._done[node] = self._decode(node)
        return term

    def _decode(self, node: Node) -> Term:
        engine = self._session.engine
        head = engine.head(node)
        args = [self(arg) for arg in engine.arguments(node)]
        if symbol := self._session.symbols.get(head):
            if isinstance(meaning := symbol.meaning, Var):
                return self._variables[meaning.sort, meaning.index]
            return instantiation(args)(meaning)
        match head, args:
            case "Int", _:
                return Const(engine.number(node))
            case "address", [Const(int(number))]:
                return Const(Address(number))
            case "literal", [Const(int(number))]:
                return Const(numbered_text(number))
            case "box" | "flag", [value]:
                return value
            case "unbox", [value]:
                return App(Op.CAST, (value,), Sort.INT)
            case "if", _:
                return ite(*args)
            case "and" | "or", _:
                return conjunction(args) if head == "and" else disjunction(args)
            case "+", _:
                return _sum(args)
            case "-", [operand]:
                return Op.SUB(Const(0), operand)
            case "*" | "-", _:
                return reduce(_OPERATORS[head], args)
            case ">=" | ">", _:
                return _OPERATORS[head.replace(">", "<")](*args[::-1])
        return _OPERATORS[head](*args) if args else _CONSTANTS[head]


def _sum(parts: list[Term]) -> Term:
    """As people write it, so that it is often the very term that the goal has."""
    added: list[Term] = []
    taken: list[Term] = []
    for part in sorted(parts, key=lambda part: isinstance(part, Const)):
        if isinstance(part, Const) and (number := constant_value(part) or 0) < 0:
            taken.append(Const(-number))
        elif part.op is Op.MUL and part.args[0] is Const(-1):
            taken.append(part.args[1])
        else:
            added.append(part)
    return reduce(Op.SUB, taken, reduce(Op.ADD, added or [Const(0)]))
