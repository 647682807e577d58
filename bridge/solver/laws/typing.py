"""What it is to have each type, as in `coq/Facts/Typing.v`."""

from bridge.ir import types
from bridge.ir.terms import FALSE, NIL, NONE, TRUE, App, Op, Term, implication, is_a
from bridge.ir.types import Kind, Type
from bridge.solver.laws.scalars import as_int, is_compound, is_pair
from bridge.solver.laws.schema import (
    ZERO,
    Rule,
    a,
    between,
    both,
    d,
    differ,
    either,
    i,
    k,
    law,
    rule,
    x,
    xs,
)
from bridge.theories import containers, dicts, lists, sets, tuples

EQ, NOT, MEMBER, KEYS, GET, NTH = Op.EQ, Op.NOT, sets.MEMBER, dicts.KEYS, dicts.GET, lists.NTH


@law(is_a(types.ANY, x))
def is_any(x: Term) -> Term:
    return is_a(types.ANY, x)


@law(is_a(types.ELEM, x))
def is_elem(x: Term) -> Term:
    return EQ(is_a(types.ELEM, x), differ(x, NONE))


@law(is_a(types.INT, x))
def is_int(x: Term) -> Term:
    return EQ(is_a(types.INT, x), EQ(x, as_int(x)))


@law(is_a(types.NAT, x))
def is_nat(x: Term) -> Term:
    return EQ(is_a(types.NAT, x), both(EQ(x, as_int(x)), Op.LE(ZERO, as_int(x))))


@law(is_a(types.BOOL, x))
def is_bool(x: Term) -> Term:
    return EQ(is_a(types.BOOL, x), either(EQ(x, TRUE), EQ(x, FALSE)))


@law(is_a(types.NONE, x))
def is_none(x: Term) -> Term:
    return EQ(is_a(types.NONE, x), EQ(x, NONE))


@law(is_a(types.NIL, x))
def is_nil(x: Term) -> Term:
    return EQ(is_a(types.NIL, x), EQ(x, NIL))


@law(is_a(types.CELL, x))
def is_cell(x: Term) -> Term:
    return implication(is_a(types.CELL, x), is_compound(x))


@law()
def address_is_cell(address: Term) -> Term:
    return is_a(types.CELL, address)


@law()
def is_cons(t: Type, u: Type, x: Term) -> Term:
    parts = both(is_pair(x), is_a(t, tuples.HEAD(x)), is_a(u, tuples.TAIL(x)))
    return EQ(is_a(Type(Kind.CONS, (t, u)), x), parts)


@law()
def is_union(t: Type, u: Type, x: Term) -> Term:
    return EQ(is_a(types.union_of(t, u), x), either(is_a(t, x), is_a(u, x)))


@law()
def item_type(t: Type, xs: Term, i: Term) -> Term:
    premise = both(is_a(types.list_of(t), xs), between(ZERO, i, lists.LENGTH(xs)))
    return implication(premise, is_a(t, NTH(xs, i)))


@law()
def element_type(t: Type, xs: Term, x: Term) -> Term:
    return implication(both(is_a(types.list_of(t), xs), MEMBER(x, lists.ELEMENTS(xs))), is_a(t, x))


@law()
def stray_item(t: Type, xs: Term) -> Term:
    stray = App(containers.STRAY, (xs,), types.list_of(t))
    found = both(MEMBER(stray, lists.ELEMENTS(xs)), NOT(is_a(t, stray)))
    return either(is_a(types.list_of(t), xs), found)


@law()
def member_type(t: Type, a: Term, x: Term) -> Term:
    return implication(both(is_a(types.set_of(t), a), MEMBER(x, a)), is_a(t, x))


@law()
def stray_member(t: Type, a: Term) -> Term:
    stray = App(containers.STRAY, (a,), types.set_of(t))
    return either(is_a(types.set_of(t), a), both(MEMBER(stray, a), NOT(is_a(t, stray))))


@law()
def entry_type(t: Type, u: Type, d: Term, k: Term) -> Term:
    premise = both(is_a(types.dict_of(t, u), d), MEMBER(k, KEYS(d)))
    return implication(premise, both(is_a(t, k), is_a(u, GET(d, k))))


@law()
def stray_entry(t: Type, u: Type, d: Term) -> Term:
    stray = App(containers.STRAY, (d,), types.dict_of(t, u))
    found = both(MEMBER(stray, KEYS(d)), NOT(both(is_a(t, stray), is_a(u, GET(d, stray)))))
    return either(is_a(types.dict_of(t, u), d), found)


def rules_of_type(kind_of: Type) -> list[Rule]:
    """The rules for a type that is made of others."""
    parts = kind_of.args
    match kind_of.kind:
        case Kind.CONS:
            return [rule(is_cons(*parts, x), is_a(kind_of, x))]
        case Kind.UNION:
            return [rule(is_union(*parts, x), is_a(kind_of, x))]
        case Kind.LIST:
            typed = is_a(kind_of, xs)
            return [
                rule(stray_item(*parts, xs), typed),
                rule(item_type(*parts, xs, i), (typed, NTH(xs, i))),
                rule(element_type(*parts, xs, x), (typed, MEMBER(x, lists.ELEMENTS(xs)))),
            ]
        case Kind.SET:
            typed = is_a(kind_of, a)
            return [
                rule(stray_member(*parts, a), typed),
                rule(member_type(*parts, a, x), (typed, MEMBER(x, a))),
            ]
        case Kind.DICT:
            typed = is_a(kind_of, d)
            return [
                rule(stray_entry(*parts, d), typed),
                rule(entry_type(*parts, d, k), (typed, MEMBER(k, KEYS(d)))),
            ]
    return []
