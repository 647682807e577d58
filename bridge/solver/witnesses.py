"""Small values that make formulas true. Here Z3 knows the operators' real meaning."""

from collections.abc import Iterator, Sequence
from typing import cast

from bridge.ir import values
from bridge.ir.evaluate import evaluate, holds
from bridge.ir.terms import App, Const, Op, Term, Var, conjunction, free_variables, subterms
from bridge.ir.types import Kind, Sort, Type
from bridge.ir.values import Address, Data, Value
from bridge.solver.encoding import SORT_NAMES, Symbol, by_name, encode
from bridge.solver.engine import Answer, Engine, Node
from bridge.solver.expansion import Expansion

_STEPS = 2_000_000
_CAPACITIES = (1, 2, 4, 8, 12)
_LARGEST_CAPACITY = 40
_PRELUDE = """
(declare-datatypes ((V 0))
  (((box (number Int)) (none) (unit) (yes) (no) (address (place Int)) (pair (first V) (rest V)))))
(define-fun flag ((p Bool)) V (ite p yes no))
(define-fun unbox ((v V)) Int (ite (is-box v) (number v) (ite (= v yes) 1 0)))
(define-fun quotient ((a Int) (b Int)) Int (ite (= b 0) 0 (ite (< b 0) (div (- a) (- b)) (div a b))))
(define-fun remainder ((a Int) (b Int)) Int (ite (= b 0) a (ite (< b 0) (- (mod (- a) (- b))) (mod a b))))
(define-fun sound ((v V)) Bool
  (and (=> (is-address v) (< 0 (place v))) (=> (is-pair v) (or (is-pair (rest v)) (= (rest v) unit)))))
(define-fun plain ((v V)) Bool (or (= v none) (and (is-box v) (<= 0 (number v) 12))))
(define-fun row0 ((v V)) Bool (= v unit))
""" + "".join(
    f"(define-fun row{n + 1} ((v V)) Bool"
    f" (or (= v unit) (and (is-pair v) (plain (first v)) (row{n} (rest v)))))"
    for n in range(4)
)
_BODIES = {
    Op.CONS: "(pair {0} (ite (is-pair {1}) {1} unit))",
    Op.HEAD: "(ite (is-pair {0}) (first {0}) none)",
    Op.TAIL: "(ite (is-pair {0}) (rest {0}) none)",
    Op.CAST: "(not (or (= {0} none) (= {0} unit) (= {0} no) (= {0} (box 0))))",
    Op.MUL: "(* {0} {1})",
    Op.DIV: "(quotient {0} {1})",
    Op.MOD: "(remainder {0} {1})",
}
_TYPE_TESTS = {
    Kind.ANY: "true",
    Kind.ELEM: "(not (= {0} none))",
    Kind.INT: "(is-box {0})",
    Kind.NAT: "(and (is-box {0}) (<= 0 (number {0})))",
    Kind.BOOL: "(or (= {0} yes) (= {0} no))",
    Kind.NONE: "(= {0} none)",
    Kind.CELL: "(and (is-address {0}) (< 0 (place {0})))",
    Kind.NIL: "(= {0} unit)",
}
# What a reader would like each unknown to be, best first.
_WISHES = {
    Sort.INT: ["(<= 0 {0} 1)", "(<= (- 3) {0} 3)", "(<= (- 12) {0} 12)", "(<= (- 1000) {0} 1000)"],
    Sort.VAL: ["(plain {0})", "(row4 {0})", "(<= (- 1000) (unbox {0}) 1000)"],
}
_CONSTANTS: dict[str, Value] = {"none": None, "unit": ()}
_CONSTANTS |= {"yes": values.TRUE, "true": values.TRUE, "no": values.FALSE, "false": values.FALSE}


def _type_test(kind_of: Type, value: str) -> str:
    match kind_of:
        case Type(Kind.UNION, (one, other)):
            return f"(or {_type_test(one, value)} {_type_test(other, value)})"
        case Type(Kind.CONS, (head, tail)):
            parts = _type_test(head, f"(first {value})"), _type_test(tail, f"(rest {value})")
            return f"(and (is-pair {value}) {' '.join(parts)})"
    return _TYPE_TESTS.get(kind_of.kind, "false").format(value)


def _definition(function: Symbol) -> str:
    meaning = function.meaning
    assert isinstance(meaning, App)
    if not function.declaration:
        return ""
    args = [encode(arg).text for arg in meaning.args]
    if isinstance(meaning.parameter, Type):
        body = _type_test(meaning.parameter, *args)
    else:
        body = args[0] if meaning.parameter is Sort.VAL else _BODIES[meaning.op].format(*args)
    binders = [f"({encode(v).text} {SORT_NAMES[v.sort]})" for v in free_variables([meaning])]
    return f"(define-fun {function.name} ({' '.join(binders)}) {SORT_NAMES[meaning.sort]} {body})"


def _value(engine: Engine, node: Node) -> Value:
    match engine.head(node), [_value(engine, arg) for arg in engine.arguments(node)]:
        case "Int", _:
            return engine.number(node)
        case "box", [number]:
            return number
        case "address", [int(place)]:
            return Address(max(place, 1))
        case "pair", [first, rest]:
            return (first, *rest) if isinstance(rest, tuple) else (first,)
    return _CONSTANTS[engine.head(node)]


class _Attempt:
    """A search among the values in which no collection variable exceeds a capacity."""

    def __init__(self, formulas: Sequence[Term], variables: Sequence[Var], capacity: int) -> None:
        self._expansion = Expansion(capacity, 1 + max([v.index for v in variables], default=0))
        claims = [self._expansion.scalar(formula) for formula in formulas]
        parts = [part for variable in variables for part in self._parts(variable)]
        claim = conjunction([*claims, *self._expansion.constraints])
        unknowns = {encode(v).text: v for v in free_variables([*parts, claim])}
        self._unknowns = dict(sorted(unknowns.items(), key=lambda u: u[1].sort is not Sort.INT))
        self._engine = Engine({"rlimit": _STEPS})
        self._engine.add(
            _PRELUDE
            + "".join([encode(v).variables[0].declaration for v in unknowns.values()])
            + "".join(map(_definition, by_name(encode(claim).functions)))
            + "".join([f"(assert (sound {n}))" for n, v in unknowns.items() if v.sort is Sort.VAL])
            + f"(assert {encode(claim).text})"
        )
        self._found: dict[int, Data] = {}

    def _parts(self, variable: Var) -> list[Term]:
        if not variable.sort.is_collection:
            return [variable]
        return [part for slot in self._expansion.collection(variable).slots for part in slot]

    def search(self) -> Answer:
        engine = self._engine
        answer = engine.check()
        if answer is Answer.SATISFIABLE:
            named = engine.parse("".join([f"(assert (= {n} {n}))" for n in self._unknowns]))
            nodes = engine.values([engine.arguments(equation)[0] for equation in named])
            indices = [variable.index for variable in self._unknowns.values()]
            self._found = {i: _value(engine, node) for i, node in zip(indices, nodes, strict=True)}
        return answer

    def _grant(self, wish: str) -> bool:
        self._engine.push()
        self._engine.add(f"(assert {wish})")
        granted = self.search() is Answer.SATISFIABLE
        if not granted:
            self._engine.pop()
        return granted

    def shrink(self) -> None:
        for sort, wishes in _WISHES.items():
            names = [name for name, variable in self._unknowns.items() if variable.sort is sort]
            if names and not self._grant(f"(and {' '.join(map(wishes[0].format, names))})"):
                for name in names:
                    any(self._grant(wish.format(name)) for wish in wishes)

    def data(self, variable: Var) -> Data:
        if not variable.sort.is_collection:
            return self._found[variable.index]
        entries = {
            evaluate(key, self._found): evaluate(value, self._found)
            for present, key, value in self._expansion.collection(variable).slots
            if holds(present, self._found)
        }
        shapes = {Sort.LIST: list(entries.values()), Sort.SET: frozenset(entries)}
        return cast("Data", shapes.get(variable.sort, entries))


def _capacities(formulas: Sequence[Term], variables: Sequence[Var]) -> Iterator[int]:
    if not any(variable.sort.is_collection for variable in variables):
        yield 0
        return
    yield from _CAPACITIES
    terms = list(subterms(formulas))
    limits = [t.value + 1 for t in terms if isinstance(t, Const) and isinstance(t.value, int)]
    beyond = [limit for limit in limits if _CAPACITIES[-1] < limit <= _LARGEST_CAPACITY]
    if beyond and any(term.op in (Op.LENGTH, Op.SIZE) for term in terms):
        yield max(beyond)


def find_values(formulas: Sequence[Term], variables: Sequence[Var]) -> dict[Var, Data] | None:
    """Values under which every formula evaluates to true, or None if none are found."""
    unknowns = list(dict.fromkeys([*variables, *free_variables(formulas)]))
    for capacity in _capacities(formulas, unknowns):
        attempt = _Attempt(formulas, unknowns, capacity)
        answer = attempt.search()
        if answer is Answer.UNKNOWN:
            break
        if answer is Answer.SATISFIABLE:
            attempt.shrink()
            environment = {variable.index: attempt.data(variable) for variable in unknowns}
            if all(holds(formula, environment) for formula in formulas):
                return {variable: environment[variable.index] for variable in variables}
    return None
