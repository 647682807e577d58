"""Small values that make formulas true. Here Z3 knows the operators' real meaning."""

import re
from collections.abc import Container, Iterator, Sequence
from functools import lru_cache
from itertools import count, product
from string import ascii_lowercase
from typing import Any

from bridge.algebra.folding import operands
from bridge.algebra.knowledge import knowing
from bridge.algebra.samples import SMALLEST, Sampler, seeded, texts_in
from bridge.algebra.slots import Slots
from bridge.ir import types, values
from bridge.ir.evaluate import holds
from bridge.ir.terms import (
    App,
    Const,
    Op,
    Term,
    Var,
    conjunction,
    free_variables,
    independent_groups,
    subterms,
)
from bridge.ir.types import Kind, Sort, Type
from bridge.ir.values import Address, Boxed, Data, Tagged, Value
from bridge.solver.encoding import by_name, encode, numbered_text
from bridge.solver.engine import Answer, Engine, Node
from bridge.solver.expansion import Expansion
from bridge.solver.smt_values import BOX_KINDS, definition, prelude, reads_letters
from bridge.theories import containers, dicts, lists, records, sets, tuples

_STEPS = 2_000_000
_STEPS_PER_WISH = 30_000
_WISHES_PER_GROUP = 24
_USUAL_SIZE = 20_000  # Characters. Each wish solves the formula again, so a larger one gets fewer.
_CAPACITIES = (1, 2, 4, 8, 12)
_LARGEST_OF_ANY_VALUES = 2
_LARGEST_CAPACITY = 40
_DRAWS = 2000
# What a reader would like each unknown to be, best first.
_SHORT = [f"(<= {{0}} {length})" for length in (0, 1, 3, 5, 6, 7, 9, 10, 11)]
_WISHES = {
    Sort.INT: ["(<= 0 {0} 3)", "(<= (- 12) {0} 12)", "(<= (- 1000) {0} 1000)"],
    Sort.VAL: ["(plain {0})", "(row4 {0})", "(readable {0})", "(<= (- 1000) (unbox {0}) 1000)"],
}
_CONSTANTS: dict[str, Value] = {"none": None, "unit": ()}
_CONSTANTS |= {"yes": values.TRUE, "true": values.TRUE, "no": values.FALSE, "false": values.FALSE}


class _Model:
    """Reads data off the values that Z3 chose for the unknowns."""

    def __init__(self, trees: dict[int, Any], expansion: Expansion, texts: set[str]) -> None:
        self._trees = trees
        self._expansion = expansion
        words = ("".join(w) for n in count(1) for w in product(ascii_lowercase, repeat=n))
        self._unused = (word for word in words if word not in texts)
        self._names: dict[int, str] = {}

    def of(self, term: Term) -> Any:
        if isinstance(term, Const):
            return term.value
        assert isinstance(term, Var)
        return self._value(self._trees[term.index])

    def collection(
        self, sort: Sort, content: Slots
    ) -> list[Value] | frozenset[Value] | dict[Value, Value]:
        present = content.slots[: self.of(content.size)]
        entries = {self.of(key): self.of(value) for _, key, value in present}
        return (
            entries
            if sort is Sort.MAP
            else frozenset(entries)
            if sort is Sort.SET
            else [*entries.values()]
        )

    def _value(self, tree: Any) -> Value:
        match tree:
            case int() | str():
                return tree
            case "box", int(number):
                return number
            case "address", int(place):
                return Address(max(place, 1))
            case "pair", first, rest:
                tail = self._value(rest)
                return (self._value(first), *(tail if isinstance(tail, tuple) else ()))
            case "tagged", int(tag), payload:
                return Tagged(tag, self._value(payload))
            case "text", str(text):
                return text
            case "text", int(number):
                if number not in self._names:
                    known = numbered_text(number)
                    self._names[number] = next(self._unused) if known is None else known
                return self._names[number]
            case "boxed", int(kind), int(handle):
                for box in self._expansion.unknown_boxes:
                    if BOX_KINDS[box.sort] == kind and self._trees[box.value.index] == tree:
                        self._trees[box.value.index] = ("none",)  # A box does not hold itself.
                        content = self.collection(box.sort, box.content)
                        self._trees[box.value.index] = tree
                        return Boxed(content)
                return Boxed([handle, kind] if handle else [])
        return _CONSTANTS[tree[0]]


def _tree(engine: Engine, node: Node) -> Any:
    head = engine.head(node)
    if head == "Int":
        return engine.number(node)
    if head == "String":
        return re.sub(r"\\u\{(\w+)\}", lambda code: chr(int(code[1], 16)), engine.text(node))
    parts = [_tree(engine, arg) for arg in engine.arguments(node)]
    if head == "str.++":  # Z3 writes a long string in pieces.
        return "".join(parts)
    return parts[0] * parts[1] if head == "str.power" else (head, *parts)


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
        parts += [p for box in self._expansion.unknown_boxes for s in box.content.slots for p in s]
        claim = conjunction([*claims, *self._expansion.constraints])
        unknowns = self._unknowns = {encode(v).text: v for v in free_variables([*parts, claim])}
        self._texts = texts_in([claim])
        functions = by_name(encode(claim).functions)
        self._engine = Engine({"rlimit": _STEPS})
        self._engine.add(
            prelude(sorted(self._texts) if reads_letters(functions) else None)
            + "".join([encode(v).variables[0].declaration for v in unknowns.values()])
            + "".join(map(definition, functions))
            + "".join([f"(assert (sound {n}))" for n, v in unknowns.items() if v.sort is Sort.VAL])
            + f"(assert {encode(claim).text})"
        )
        self._found: dict[int, Any] = {}
        self._size, self._wishes_left = len(encode(claim).text), 0

    def _parts(self, variable: Var) -> list[Term]:
        if not variable.sort.is_collection:
            return [variable]
        content = self._expansion.collection(variable)
        return [content.size, *[part for slot in content.slots for part in slot]]

    def search(self) -> Answer:
        engine = self._engine
        answer = engine.check()
        if answer is Answer.SATISFIABLE:
            named = engine.parse("".join([f"(assert (= {n} {n}))" for n in self._unknowns]))
            nodes = engine.values([engine.arguments(equation)[0] for equation in named])
            indices = [variable.index for variable in self._unknowns.values()]
            self._found = {i: _tree(engine, node) for i, node in zip(indices, nodes, strict=True)}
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
            self._wishes_left = _WISHES_PER_GROUP // (1 + self._size // _USUAL_SIZE) + 1
            for wish in wishes:
                names = self._grant_most(wish, names)

    def data(self, variables: Sequence[Var]) -> dict[int, Data]:
        model = _Model(self._found, self._expansion, self._texts)
        return {
            v.index: model.collection(v.sort, self._expansion.collection(v))
            if v.sort.is_collection
            else model.of(v)
            for v in variables
        }


def _names_other_values(formulas: Sequence[Term]) -> bool:
    """Whether an element is said to be, or to hold, a tuple, an address or a truth value."""
    holders = (Op.EQ, sets.MEMBER, lists.SINGLE, sets.SINGLETON, dicts.PUT)
    return any(
        arg.op is tuples.CONS
        or (isinstance(arg, Const) and not isinstance(arg.value, int | None))
        or arg.op in (containers.BOX, records.WRAP)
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


def _has_collections(term: Term) -> bool:
    if isinstance(term, App) and isinstance(term.parameter, Type):
        return any(part.sort.is_collection for part in types.parts_of(term.parameter))
    return term.sort.is_collection and term.op in (None, containers.UNBOX)


def _capacities(formulas: Sequence[Term], variables: Sequence[Var]) -> Iterator[int]:
    if not any(map(_has_collections, [*variables, *subterms(formulas)])):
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
    parts = [part for formula in formulas for part in operands(Op.AND, formula)]
    # Only the index identifies a variable, so each is linked to its other spellings.
    named = [*variables, *free_variables(parts)]
    first = {variable.index: variable for variable in reversed(named)}
    links = [Op.EQ(v, first[v.index]) for v in named if v is not first[v.index]]
    parts += [Op.EQ(variable, variable) for variable in variables]
    found: dict[int, Data] = {}
    for group in sorted(
        independent_groups(list(dict.fromkeys(parts)), links), key=len, reverse=True
    ):
        if (some := _solved(tuple(group), largest)) is None:
            return None
        found |= some
    return {variable: found[variable.index] for variable in variables}


@lru_cache(maxsize=512)
def _solved(formulas: tuple[Term, ...], largest: int | None) -> dict[int, Data] | None:
    unknowns = free_variables(formulas)
    formulas = tuple(f for f in formulas if f.op is not Op.EQ or f.args[0] is not f.args[1])
    for capacity in _capacities(formulas, unknowns) if largest is None else [largest]:
        attempt = _Attempt(formulas, unknowns, capacity)
        answer = attempt.search()
        if answer is Answer.UNKNOWN:
            return _by_chance(formulas, unknowns) if largest is None else None
        if answer is Answer.SATISFIABLE:
            attempt.shrink()
            environment = attempt.data(unknowns)
            if all(holds(formula, environment) for formula in formulas):
                return environment
    return None


def _by_chance(formulas: Sequence[Term], unknowns: Sequence[Var]) -> dict[int, Data] | None:
    """Z3 gives up on some goals, as on the order of strings, that many small values meet."""
    known = knowing(formula for formula in formulas if formula.op is Op.IS)
    palette = SMALLEST._replace(texts=(*SMALLEST.texts, *sorted(texts_in(formulas))))
    sampler = Sampler(seeded(0), palette)
    for _ in range(_DRAWS):
        environment = {v.index: sampler.data(known.type_of(v)) for v in unknowns}
        if all(holds(formula, environment) for formula in formulas):
            return environment
    return None
