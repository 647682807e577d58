"""Seeded random terms over a fixed set of typed variables, and states for them."""

from collections import Counter, defaultdict, deque
from dataclasses import make_dataclass
from enum import Enum, Flag
from types import SimpleNamespace

from bridge.algebra.samples import Palette, Sampler
from bridge.ir import types, values
from bridge.ir.terms import (
    FALSE,
    NIL,
    NONE,
    OPERATORS,
    TRUE,
    App,
    Const,
    Op,
    Var,
    binding,
    coerce,
    is_a,
    ite,
)
from bridge.ir.types import Form, PythonClass, Sort
from bridge.printing import describe_value
from bridge.theories import bits, containers, dicts, folds, integers, records, sets, strings, tuples

OPTIONAL_INT = types.union_of(types.INT, types.NONE)
ROW = types.tuple_of(types.ELEM, types.INT)
LIGHT = PythonClass(Form.ENUM, "Light", ("RED", "GREEN"), (1, 2))
MODE = PythonClass(Form.FLAG, "Mode", ("R", "W", "X"), (1, 2, 8))
SEAT = PythonClass(Form.DATACLASS, "Seat", ("row", "guests"))
CLASSES = {
    "Light": Enum("Light", LIGHT.members),
    "Mode": Flag("Mode", dict(zip(MODE.members, MODE.values, strict=True))),
    "Seat": make_dataclass("Seat", SEAT.members),
    "deque": deque,
    "Counter": Counter,
    "defaultdict": defaultdict,
}
SEAT_TYPE = types.record_of(SEAT, [types.INT, types.list_of(types.STR)])
TYPES = {
    "s.items": types.list_of(types.ELEM),
    "s.numbers": types.list_of(types.INT),
    "s.seen": types.set_of(types.ELEM),
    "s.marks": types.set_of(types.INT),
    "s.table": types.dict_of(types.ELEM, types.INT),
    "s.links": types.dict_of(types.INT, types.union_of(ROW, types.NONE)),
    "s.n": types.NAT,
    "s.open": types.BOOL,
    "s.maybe": OPTIONAL_INT,
    "s.row": ROW,
    "a.v": types.ELEM,
    "a.k": types.INT,
    "s.grid": types.list_of(types.list_of(types.INT)),
    "s.tags": types.dict_of(types.INT, types.set_of(types.INT)).labelled(
        PythonClass(Form.DEFAULTDICT, values=(values.Boxed(frozenset()),))
    ),
    "s.tally": types.dict_of(types.STR, types.INT).labelled(PythonClass(Form.COUNTER)),
    "s.waiting": types.list_of(types.STR).labelled(PythonClass(Form.DEQUE)),
    "s.seats": types.dict_of(types.INT, SEAT_TYPE),
    "s.light": types.union_of(types.enum_of(LIGHT), types.NONE),
    "s.mode": types.flag_of(MODE),
    "s.either": types.union_of(types.STR, types.dict_of(types.INT, types.INT)),
    "a.name": types.STR,
    "a.path": types.tuples_of(types.INT),
}
VARIABLES = {name[2:]: Var(t.sort, i, name) for i, (name, t) in enumerate(TYPES.items())}
HYPOTHESES = tuple(map(is_a, TYPES.values(), VARIABLES.values()))
PALETTE = Palette(
    (0, 1, 2, 3, -1, -2), (2, 3, (), (2, 3)), ("", "a", "b", "ab"), (0, 1, 2, 3), (0, 1, 2)
)


def random_state(rng):
    sampler = Sampler(rng.randrange, PALETTE)
    return dict(enumerate(map(sampler.data, TYPES.values())))


def random_term(rng, sort, depth, bound=()):
    """Booleans never stand as values, since CPython cannot tell `True` from `1`."""

    def below(sort):
        return random_term(rng, sort, depth - rng.randint(1, 2), bound)

    def text():
        if rng.random() < 0.1:  # Translation gives a string's operators nothing else.
            return below(Sort.VAL)
        plain = [VARIABLES["name"], Const("a"), Const("")]
        return rng.choice([*plain, strings.CONCAT(*rng.sample(plain, 2))])

    if sort is Sort.VAL and rng.random() < 0.2:
        sort = Sort.INT
    if depth <= 0:
        constants = [NONE, NIL, TRUE, FALSE, *map(Const, [*range(-1, 3), "", "a"])]
        return rng.choice([t for t in [*VARIABLES.values(), *bound, *constants] if t.sort is sort])
    op = rng.choice([op for op in OPERATORS.values() if op.result in (sort, None) and op.value])
    if op.binds:
        names = [Var(Sort.VAL, 100 + len(bound) + i, "e") for i in range(op.binds)]
        result = Sort.BOOL if op in (sets.SELECT, folds.FILTER) else Sort.VAL
        body = random_term(rng, result, depth - 1, (*bound, *names, *names))
        return binding(op, names, body, *map(below, op.operands))
    match op:
        case Op.EQ:
            compared = rng.choice(list(Sort))
            return Op.EQ(below(compared), below(compared))
        case Op.IS:
            kind_of = rng.choice([*TYPES.values(), SEAT_TYPE, types.NONEMPTY_TUPLE])
            is_whole = kind_of.sort.is_collection and rng.random() < 0.7
            return is_a(kind_of, below(kind_of.sort if is_whole else Sort.VAL))
        case tuples.CONS:
            return tuples.CONS(below(Sort.VAL), rng.choice([NIL, VARIABLES["row"]]))
        case tuples.TO_LIST | tuples.HEAD | tuples.TAIL:  # As translation applies them.
            row = below(Sort.VAL)
            return op(ite(is_a(types.NONEMPTY_TUPLE, row), row, NONE))
        case records.UNWRAP:
            return op(
                rng.choice(
                    [
                        VARIABLES["light"],
                        VARIABLES["mode"],
                        dicts.GET(VARIABLES["seats"], below(Sort.INT)),
                    ]
                )
            )
        case containers.BOX:
            return op(below(rng.choice([Sort.LIST, Sort.SET, Sort.MAP])))
        case containers.UNBOX if sort.is_collection:
            return App(op, (below(Sort.VAL),), sort)
        case records.WRAP:
            seat = tuples.tuple_term([below(Sort.INT), containers.box(VARIABLES["waiting"])])
            return rng.choice([records.wrap(LIGHT, Const(2)), records.wrap(SEAT, seat)])
        case strings.CONCAT | strings.CONTAINS | strings.STR_LESS:
            return op(text(), text())
        case strings.STR_TAKE | strings.STR_DROP | strings.STR_LENGTH:
            return op(text(), *map(below, op.operands[1:]))
        case bits.POWER:
            return op(integers.MOD(below(Sort.INT), Const(rng.choice([5, -3]))))
        case Op.CAST if sort in (Sort.INT, Sort.BOOL):
            return coerce(sort, below(rng.choice([Sort.VAL, Sort.BOOL])))
        case Op.CAST | Op.ITE | containers.UNBOX:
            return ite(below(Sort.BOOL), below(sort), below(sort))
    return op(*map(below, op.operands))


def as_python(data, kind_of=types.ANY):
    return eval(describe_value(data, kind_of), dict(CLASSES))


def namespace(state):
    objects = {"s": SimpleNamespace(), "a": SimpleNamespace()}
    for index, (name, kind_of) in enumerate(TYPES.items()):
        setattr(objects[name[0]], name[2:], as_python(state[index], kind_of))
    return objects
