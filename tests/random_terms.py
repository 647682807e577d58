"""Seeded random terms over a fixed set of typed variables, and states for them."""

from types import SimpleNamespace

from bridge.ir import types, values
from bridge.ir.terms import FALSE, NIL, NONE, OPERATORS, TRUE, Const, Op, Var, coerce, is_a, ite
from bridge.ir.types import Kind, Sort
from bridge.theories import containers, dicts, lists, sets, tuples
from bridge.theories.sets import select

OPTIONAL_INT = types.union_of(types.INT, types.NONE)
ROW = types.tuple_of(types.ELEM, types.INT)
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
}
VARIABLES = {name[2:]: Var(t.sort, i, name) for i, (name, t) in enumerate(TYPES.items())}
HYPOTHESES = tuple(map(is_a, TYPES.values(), VARIABLES.values()))
SPECIAL = (Op.ITE, Op.IS, Op.CAST, Op.EQ, sets.SELECT, tuples.CONS)
WITNESSES = (sets.PICK, lists.MISMATCH, dicts.DIFF_KEY, dicts.KEY_OF, containers.STRAY)


def random_data(rng, kind_of):
    def some(part):
        return [random_data(rng, part) for _ in range(rng.randint(0, 3))]

    match kind_of.kind:
        case Kind.LIST:
            return some(kind_of.args[0])
        case Kind.SET:
            return frozenset(some(kind_of.args[0]))
        case Kind.DICT:
            return {key: random_data(rng, kind_of.args[1]) for key in some(kind_of.args[0])}
        case Kind.UNION:
            return random_data(rng, rng.choice(kind_of.args))
        case Kind.CONS:
            return (random_data(rng, kind_of.args[0]), *random_data(rng, kind_of.args[1]))
    return rng.choice(
        {
            Kind.ELEM: [2, 3, (), (2, 3)],
            Kind.INT: range(-2, 4),
            Kind.NAT: range(4),
            Kind.BOOL: [values.TRUE, values.FALSE],
            Kind.NONE: [None],
            Kind.NIL: [()],
        }[kind_of.kind]
    )


def random_state(rng):
    return {index: random_data(rng, kind_of) for index, kind_of in enumerate(TYPES.values())}


def random_term(rng, sort, depth, bound=()):
    """Booleans never stand as values, since CPython cannot tell `True` from `1`."""

    def below(sort):
        return random_term(rng, sort, depth - rng.randint(1, 2), bound)

    if sort is Sort.VAL and rng.random() < 0.3:
        sort = Sort.INT
    if depth <= 0:
        constants = [NONE, NIL, TRUE, FALSE, *map(Const, range(-1, 3))]
        return rng.choice([t for t in [*VARIABLES.values(), *bound, *constants] if t.sort is sort])
    op = rng.choice(
        [op for op in OPERATORS.values() if op.result in (sort, None) and op not in WITNESSES]
    )
    if op not in SPECIAL:
        return op(*map(below, op.operands))
    if op is Op.EQ:
        compared = rng.choice(list(Sort))
        return Op.EQ(below(compared), below(compared))
    if op is Op.IS:
        kind_of = rng.choice([*TYPES.values(), types.NONEMPTY_TUPLE])
        return is_a(kind_of, below(kind_of.sort if kind_of.sort.is_collection else Sort.VAL))
    if op is tuples.CONS:
        return tuples.CONS(below(Sort.VAL), rng.choice([NIL, VARIABLES["row"]]))
    if op is sets.SELECT:
        element = Var(Sort.VAL, 100 + len(bound), "e")
        test = random_term(rng, Sort.BOOL, depth - 1, (*bound, element, element))
        return select(element, test, below(Sort.SET))
    if op is Op.CAST and sort in (Sort.INT, Sort.BOOL):
        return coerce(sort, below(rng.choice([Sort.VAL, Sort.BOOL])))
    return ite(below(Sort.BOOL), below(sort), below(sort))


def as_python(data):
    if isinstance(data, dict):
        return {as_python(key): as_python(value) for key, value in data.items()}
    if isinstance(data, list | tuple | frozenset):
        return (set if isinstance(data, frozenset) else type(data))(map(as_python, data))
    return data.value if isinstance(data, values.Truth) else data


def namespace(state):
    objects = {"s": SimpleNamespace(), "a": SimpleNamespace()}
    for index, name in enumerate(TYPES):
        setattr(objects[name[0]], name[2:], as_python(state[index]))
    return objects
