"""Values of a class that equals no other: a payload under the class's tag."""

from bridge.algebra import hooks, lattice
from bridge.algebra.folding import integer
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.simplify import choice, folds, make, negation, simplify, type_test
from bridge.ir import types
from bridge.ir.terms import FALSE, NIL, NONE, ZERO, App, Const, Op, Term, coerce, conjunction, is_a
from bridge.ir.types import Form, Kind, PythonClass, Sort, Type
from bridge.ir.values import Tagged
from bridge.printing.code import Code, Level, infix, using
from bridge.printing.views import FrozenView, NeedsFrozenView
from bridge.printing.writer import Writer, writes, writes_test
from bridge.theories import tuples

WRAP = Op("WRAP", (Sort.INT, Sort.VAL), Sort.VAL, Tagged, injective=True)
# Translation opens only what it knows to be tagged.
UNWRAP = Op(
    "UNWRAP",
    (Sort.VAL,),
    Sort.VAL,
    lambda v: v.payload if isinstance(v, Tagged) else None,
    projects=True,
)


def wrap(cls: PythonClass, payload: Term) -> Term:
    return WRAP(Const(cls.tag), payload)


def unwrap(value: Term) -> Term:
    return value.args[1] if value.op is WRAP else UNWRAP(value)


def bits_in(flags: Term) -> Term:
    return coerce(Sort.INT, unwrap(flags))


def any_of_class(tag: int) -> Type:
    return Type(Kind.TAGGED, (types.ANY,), tag)


def _classes(kind_of: Type) -> list[Type]:
    return [one for one in types.alternatives(kind_of) if one.kind is Kind.TAGGED]


folds(UNWRAP, unwrap)


@hooks.simplifies(Op.IS, Op.CAST, UNWRAP)
def _of_wrapped(term: App) -> Term | None:
    (value,), kind_of = term.args, term.parameter
    if term.op is UNWRAP:
        is_chosen = value.op is Op.ITE and WRAP in (value.args[1].op, value.args[2].op)
        return (
            choice(value.args[0], *[make(UNWRAP, v) for v in value.args[1:]]) if is_chosen else None
        )
    if value.op is not WRAP or (tag := integer(value.args[0])) is None:
        return None
    if not isinstance(kind_of, Type):
        return ZERO if term.sort is Sort.INT else None
    if not lattice.overlap(kind_of, any_of_class(tag)):
        return FALSE
    return type_test(kind_of.args[0], value.args[1]) if kind_of.kind is Kind.TAGGED else None


@hooks.infers(WRAP, UNWRAP)
def _type(term: App, known: Knowledge) -> Type | None:
    inner = known.type_of(term.args[-1])
    if term.op is WRAP:
        return any_of_class(tag).with_args([inner]) if (tag := integer(term.args[0])) else None
    if any(one.kind in (Kind.ANY, Kind.ELEM) for one in types.alternatives(inner)):
        return None
    others = [types.NONE] * (len(_classes(inner)) < len(types.alternatives(inner)))
    return lattice.join(*[one.args[0] for one in _classes(inner)], *others)


def _by_payload(test: App, known: Knowledge) -> Term | None:
    """An equation with a value that is built, as tests of the other side's class and fields."""
    for value, made in test.args, test.args[::-1]:
        if made.op is WRAP and (tag := integer(made.args[0])):
            own = lattice.meet(known.type_of(value), any_of_class(tag))
            if own.kind is not Kind.TAGGED:
                return FALSE
            payload, wanted = UNWRAP(value), made.args[1]
            same = [is_a(any_of_class(tag).labelled(own.python), value)]
            for _ in range(lattice.tuple_length(own.args[0]) or 0):
                if wanted.op is tuples.CONS:
                    same.append(Op.EQ(tuples.HEAD(payload), wanted.args[0]))
                    payload, wanted = tuples.TAIL(payload), wanted.args[1]
            if wanted.sort is Sort.INT and lattice.within(own.args[0], types.INT):
                payload = coerce(Sort.INT, payload)
            is_done = wanted is NIL and len(same) - 1 == lattice.tuple_length(own.args[0])
            return conjunction(same if is_done else [*same, Op.EQ(payload, wanted)])
    return None


@hooks.lowers(Op.EQ)
def _opened(test: App, known: Knowledge) -> Term | None:
    """A comparison with an enum's member reads best as it stands."""
    is_member = any(side.op is WRAP and isinstance(side.args[1], Const) for side in test.args)
    return None if is_member else _by_payload(test, known)


def _sure_class(w: Writer, value: Term, form: Form) -> PythonClass | None:
    kind_of = w.known.type_of(value)
    return (
        kind_of.python
        if w.is_live and kind_of.kind is Kind.TAGGED and kind_of.form is form
        else None
    )


@writes_test(Op.EQ)
def _comparison(w: Writer, test: App, holds: bool) -> Code | None:
    if w.is_live and w.is_safe and (opened := _by_payload(test, w.known)):
        opened = w.known.prune(simplify(opened))
        return w.code(opened if holds else negation(opened))
    left, position = test.args[0], integer(test.args[1])
    payload = left.args[0] if left.op is Op.CAST else left
    cls = _sure_class(w, payload.args[0], Form.ENUM) if payload.op is UNWRAP else None
    if cls and position and 0 < position <= len(cls.members):
        name, member = Code(f"{w.code(payload.args[0]):ATOM}.name"), cls.members[position - 1]
        return infix(name, "==" if holds else "!=", Code(repr(member)), Level.COMPARISON)
    return None


@writes(tuples.HEAD)
def _field(w: Writer, term: App) -> Code | None:
    row, skipped = tuples.path_to(term)
    if row.op is not UNWRAP:
        return None
    present = w.given(Op.EQ(row.args[0], NONE), False)
    cls = _sure_class(present, row.args[0], Form.DATACLASS)
    if cls is None or skipped >= len(cls.members):
        return None
    if w.trusts_type(row.args[0], types.ELEM):
        return Code(f"{w.code(row.args[0]):ATOM}.{cls.members[skipped]}")
    return Code(f"getattr({w.code(row.args[0])}, {cls.members[skipped]!r}, None)")


@writes(WRAP)
def _built(w: Writer, term: App) -> Code:
    tag, payload = integer(term.args[0]) or 0, w.code(term.args[1])
    if isinstance(w.view, FrozenView):
        return w.view.closed(payload, any_of_class(tag))
    if w.is_safe:
        raise NeedsFrozenView
    name = Tagged(tag, None).name
    return Code(f"{name}{payload}" if term.args[1].op is tuples.CONS else f"{name}({payload})")


@writes(UNWRAP)
def _payload(w: Writer, term: App) -> Code:
    (value,) = term.args
    kind_of = w.known.type_of(value)
    if not w.is_safe:
        return w.code(value)
    if kind_of.kind is Kind.TAGGED:
        return w.view.content(w.code(value), kind_of)

    def opened(name: Code) -> str:
        cases = [
            f"{w.view.content(name, one):OR} if {w.view.is_instance(name, one):OR} else "
            for one in _classes(kind_of)
        ]
        return f"{''.join(cases)}None"

    return using(w.code(value), opened)


hooks.burdens(WRAP)(lambda term: 0 if isinstance(term.args[1], Const) else 4)
hooks.SMT_BODIES[WRAP] = "(tagged {0} {1})"
hooks.SMT_BODIES[UNWRAP] = "(ite (is-tagged {0}) (payload {0}) none)"
