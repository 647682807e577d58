"""Runs a model on random states of any types, in CPython and by its translation."""

from bridge.algebra import lattice
from bridge.crosscheck.cpython import Session
from bridge.frontend.conversion import misfit, mutable_parts
from bridge.interpreter import step
from bridge.ir.evaluate import holds
from bridge.ir.types import Kind
from bridge.ir.values import Tagged, boxed, truth


def draw(rng, kind_of):
    """Few distinct values, so that keys and indices often coincide."""

    def some(item):
        return [boxed(draw(rng, item)) for _ in range(rng.choice([0, 1, 2, 2, 3, 4]))]

    args = kind_of.args
    match kind_of.kind:
        case Kind.INT:
            return rng.choice([-1, 0, 0, 1, 1, 2])
        case Kind.NAT:
            return rng.randrange(3)
        case Kind.ELEM | Kind.ANY:
            return rng.choice([2, 3, ()])
        case Kind.BOOL:
            return truth(rng.randrange(2))
        case Kind.STR:
            return rng.choice(["", "a", "b", "ab", "aba", "é"])
        case Kind.LITERAL:
            return kind_of.value
        case Kind.BITS:
            return rng.getrandbits(8) & kind_of.value
        case Kind.UNION:
            return boxed(draw(rng, rng.choice(lattice.alternatives(kind_of))))
        case Kind.CONS:
            return (boxed(draw(rng, args[0])), *draw(rng, args[1]))
        case Kind.TUPLE:
            return tuple(some(args[0]))
        case Kind.TAGGED:
            return Tagged(kind_of.value, draw(rng, args[0]))
        case Kind.LIST:
            return some(args[0])
        case Kind.SET:
            return frozenset(some(args[0]))
        case Kind.DICT:
            return {key: boxed(draw(rng, args[1])) for key in some(args[0]) + some(args[0])}
    return {Kind.NONE: None, Kind.NIL: ()}[kind_of.kind]


def check_methods(loaded, rng, count):
    """Returns how many calls succeeded."""
    model, succeeded = loaded.structure.model, 0
    for _ in range(count):
        state = [draw(rng, field.type) for field in model.fields]
        for method in model.methods if holds(model.invariant, state) else ():
            args = [draw(rng, parameter.type) for parameter in method.parameters]
            session = Session.at(loaded, state)
            try:
                result = session.call(method, args)
            except Exception:
                expected = None
            else:
                expected, succeeded = (session.state, result), succeeded + 1
                fields = loaded.values(session.instance)
                objects = [id(part) for part in mutable_parts(fields)]
                assert len(objects) == len(set(objects)), "the state is no tree"
                for field, value in zip(model.fields, fields, strict=True):
                    assert not misfit(loaded.classes, lattice.signed(field.type), value)
            assert step(method, state, args) == expected, (method.name, state, args)
    return succeeded
