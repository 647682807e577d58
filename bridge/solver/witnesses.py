"""Small values that make formulas true. Here Z3 knows the operators' real meaning."""

from collections.abc import Container, Iterator, Sequence
from typing import cast

from bridge.ir import values
from bridge.ir.evaluate import evaluate, holds
from bridge.ir.terms import App, Const, Op, Term, Var, conjunction, free_variables, subterms
from bridge.ir.types import Kind, Sort, Type
from bridge.ir.values import Address, Data, Value
from bridge.solver.encoding import SORT_NAMES, Symbol, by_name, encode
from bridge.solver.engine import Answer, Engine, Node
from bridge.solver.expansion import Expansion
from bridge.theories import dicts, integers, lists, sets, tuples

_STEPS = 2_000_000
_STEPS_PER_WISH = 30_000
_WISHES_PER_GROUP = 24
_CAPACITIES = (1, 2, 4, 8, 12)
_LARGEST_OF_ANY_VALUES = 2
_LARGEST_CAPACITY = 40
_PRELUDE = """
(declare-datatypes ((V 0))
  (((box (number Int)) (none) (unit) (yes) (no) (address (place Int)) (pair (first V) (rest V)))))
(define-fun flag ((p Bool)) V (ite p yes no))
(define-fun unbox ((v V)) Int (ite (is-box v) (number v) (ite (= v yes) 1 0)))
(define-fun quotient ((a Int) (b Int)) Int
  (ite (= b 0) 0 (ite (< b 0) (div (- a) (- b)) (div a b))))
(define-fun remainder ((a Int) (b Int)) Int
  (ite (= b 0) a (ite (< b 0) (- (mod (- a) (- b))) (mod a b))))
(define-fun sound ((v V)) Bool
  (and (=> (is-address v) (< 0 (place v)))
       (=> (is-pair v) (or (is-pair (rest v)) (= (rest v) unit)))))
(define-fun plain ((v V)) Bool (or (= v none) (and (is-box v) (<= 0 (number v) 12))))
(define-fun row0 ((v V)) Bool (= v unit))
""" + "".join(
    f"(define-fun row{n + 1} ((v V)) Bool"
    f" (or (= v unit) (and (is-pair v) (plain (first v)) (row{n} (rest v)))))"
    for n in range(4)
)
_BODIES = {
    tuples.CONS: "(pair {0} (ite (is-pair {1}) {1} unit))",
    tuples.HEAD: "(ite (is-pair {0}) (first {0}) none)",
    tuples.TAIL: "(ite (is-pair {0}) (rest {0}) none)",
    Op.CAST: "(not (or (= {0} none) (= {0} unit) (= {0} no) (= {0} (box 0))))",
    Op.MUL: "(* {0} {1})",
    integers.DIV: "(quotient {0} {1})",
    integers.MOD: "(remainder {0} {1})",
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
_SHORT = [f"(<= {{0}} {length})" for length in (0, 1, 3, 5, 6, 7, 9, 10, 11)]
_WISHES = {
    Sort.INT: ["(<= 0 {0} 3)", "(<= (- 12) {0} 12)", "(<= (- 1000) {0} 1000)"],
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
        # In long collections, only integers are tried for elements that could be anything.
        narrowed = capacity > _LARGEST_OF_ANY_VALUES and not _names_other_values(formulas)
        kinds = [Kind.INT, Kind.NAT] + [Kind.ELEM, Kind.ANY] * narrowed
        first_free = 1 + max([variable.index for variable in variables], default=0)
        self._expansion = Expansion(capacity, first_free, _integer_parts(formulas, kinds))
        claims = [self._expansion.scalar(formula) for formula in formulas]
        parts = [part for variable in variables for part in self._parts(variable)]
        claim = conjunction([*claims, *self._expansion.constraints])
        unknowns = self._unknowns = {encode(v).text: v for v in free_variables([*parts, claim])}
        self._engine = Engine({"rlimit": _STEPS})
        self._engine.add(
            _PRELUDE
            + "".join([encode(v).variables[0].declaration for v in unknowns.values()])
            + "".join(map(_definition, by_name(encode(claim).functions)))
            + "".join([f"(assert (sound {n}))" for n, v in unknowns.items() if v.sort is Sort.VAL])
            + f"(assert {encode(claim).text})"
        )
        self._found: dict[int, Data] = {}
        self._wishes_left = 0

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

    def _grant_most(self, wish: str, names: list[str]) -> list[str]:
        """Grant a wish for as many of the unknowns as will have it, and return the others."""
        if not names or self._wishes_left <= 0:
            return []
        self._wishes_left -= 1
        if self._grant(f"(and {' '.join(map(wish.format, names))})"):
            return []
        if len(names) == 1:
            return names
        half = len(names) // 2
        return self._grant_most(wish, names[:half]) + self._grant_most(wish, names[half:])

    def shrink(self) -> None:
        self._engine.configure({"rlimit": _STEPS_PER_WISH})
        lengths = [encode(length).text for length in self._expansion.lengths]
        groups = [(_SHORT, lengths)] + [
            (wishes, [n for n, v in self._unknowns.items() if v.sort is sort and n not in lengths])
            for sort, wishes in _WISHES.items()
        ]
        for wishes, names in groups:
            self._wishes_left = _WISHES_PER_GROUP
            for wish in wishes:
                names = self._grant_most(wish, names)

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


def _names_other_values(formulas: Sequence[Term]) -> bool:
    """Whether an element is said to be, or to hold, a tuple, an address or a truth value."""
    holders = (Op.EQ, sets.MEMBER, lists.SINGLE, sets.SINGLETON, dicts.PUT)
    return any(
        arg.op is tuples.CONS or (isinstance(arg, Const) and not isinstance(arg.value, int | None))
        for term in subterms(formulas)
        if term.op in holders
        for arg in term.args
    )


def _integer_parts(
    formulas: Sequence[Term], kinds: Container[Kind]
) -> dict[int, tuple[bool, bool]]:
    """For each typed collection variable, whether its keys and its values have these kinds."""
    found, pending = {}, list(formulas)
    while pending:
        match pending.pop():
            case App(Op.AND, parts):
                pending += parts
            case App(Op.IS, (Var(index),), Type() as kind_of) if kind_of.sort.is_collection:
                found[index] = kind_of.args[0].kind in kinds, kind_of.args[-1].kind in kinds
    return found


def _capacities(formulas: Sequence[Term], variables: Sequence[Var]) -> Iterator[int]:
    if not any(variable.sort.is_collection for variable in variables):
        yield 0
        return
    yield from _CAPACITIES
    terms = list(subterms(formulas))
    limits = [t.value + 1 for t in terms if isinstance(t, Const) and isinstance(t.value, int)]
    beyond = [limit for limit in limits if _CAPACITIES[-1] < limit <= _LARGEST_CAPACITY]
    if beyond and any(term.op in (lists.LENGTH, sets.SIZE) for term in terms):
        yield max(beyond)


def find_values(
    formulas: Sequence[Term], variables: Sequence[Var], largest: int | None = None
) -> dict[Var, Data] | None:
    """Values under which every formula evaluates to true, or None if none are found.

    With `largest`, there is one attempt, among collections of at most that size.
    """
    unknowns = list(dict.fromkeys([*variables, *free_variables(formulas)]))
    for capacity in _capacities(formulas, unknowns) if largest is None else [largest]:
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
