"""Local rewriting that keeps a term's total meaning in every environment.

The result's sort may be narrower than the original's. Comparisons and sums keep the form in which
they were written unless their normal form is smaller.
"""

from collections.abc import Callable, Iterable
from functools import cache

from bridge.algebra.linear import difference, integer, linear, nonnegative, rank, slack, zero
from bridge.ir.evaluate import evaluate
from bridge.ir.terms import (
    FALSE,
    NIL,
    NONE,
    TRUE,
    App,
    Const,
    Op,
    Parameter,
    Term,
    coerce,
    conjunction,
    disjunction,
    is_a,
    ite,
)
from bridge.ir.types import Kind, Sort, Type
from bridge.theories import containers, dicts, integers, lists, sets, tuples

ZERO, ONE = Const(0), Const(1)
EMPTY_LIST, EMPTY_SET, EMPTY_MAP = lists.EMPTY_LIST(), sets.EMPTY_SET(), dicts.EMPTY_MAP()
EMPTIES = (EMPTY_LIST, EMPTY_SET, EMPTY_MAP)
_NOT_FOLDED = (
    tuples.CONS,
    tuples.TO_TUPLE,
    sets.PICK,
    lists.MISMATCH,
    dicts.DIFF_KEY,
    dicts.KEY_OF,
    containers.STRAY,
)


@cache
def simplify(term: Term) -> Term:
    if not isinstance(term, App):
        return term
    parameter = simplify(term.parameter) if isinstance(term.parameter, Term) else term.parameter
    return build(term.op, tuple([simplify(arg) for arg in term.args]), parameter)


def build(op: Op, args: tuple[Term, ...], parameter: Parameter = None) -> Term:
    """Apply an operator to simplified arguments, and simplify at the top."""
    return _step(App(op, args, parameter))


def make(op: Op, *args: Term) -> Term:
    return _step(App(op, args))


def negation(term: Term) -> Term:
    return _step(App(Op.NOT, (term,)))


def choice(test: Term, yes: Term, no: Term) -> Term:
    return _step(ite(test, yes, no))


def cast(sort: Sort, term: Term) -> Term:
    return term if term.sort.within(sort) else _step(coerce(sort, term))


def operands(op: Op, term: Term) -> list[Term]:
    """The leaves of a nest of one associative operator, from left to right."""
    leaves, pending = [], [term]
    while pending:
        term = pending.pop()
        if term.op is op:
            pending.extend(reversed(term.args))
        else:
            leaves.append(term)
    return leaves


def all_of(terms: Iterable[Term]) -> Term:
    return _connected(Op.AND, terms)


def any_of(terms: Iterable[Term]) -> Term:
    return _connected(Op.OR, terms)


def size_of(collection: Term) -> Term:
    if collection.sort is Sort.LIST:
        return make(lists.LENGTH, collection)
    return make(
        sets.SIZE, make(dicts.KEYS, collection) if collection.sort is Sort.MAP else collection
    )


def has_key(entries: Term, key: Term) -> Term:
    return make(sets.MEMBER, key, make(dicts.KEYS, entries))


@cache
def _step(term: App) -> Term:
    is_closed = all([isinstance(arg, Const) or arg in EMPTIES for arg in term.args])
    if is_closed and not term.sort.is_collection and term.op not in _NOT_FOLDED:
        value = evaluate(term, ())
        assert not isinstance(value, list | frozenset | dict)
        return Const(value)
    return _RULES.get(term.op, _collection)(term) or term


def _connected(op: Op, terms: Iterable[Term]) -> Term:
    unit, absorbing = (TRUE, FALSE) if op is Op.AND else (FALSE, TRUE)
    parts = {part: None for term in terms for part in operands(op, term) if part is not unit}
    if absorbing in parts or (len(parts) > 1 and any(negation(part) in parts for part in parts)):
        return absorbing
    return (conjunction if op is Op.AND else disjunction)(parts)


def _not(term: App) -> Term | None:
    match term.args[0]:
        case App(Op.NOT, (inner,)):
            return inner
        case App(Op.LE, (low, high)):
            return Op.LT(high, low)
        case App(Op.LT, (low, high)):
            return Op.LE(high, low)
    return None


def _ite(term: App) -> Term | None:
    test = term.args[0]
    yes, no = (cast(term.sort, branch) for branch in term.args[1:])
    if isinstance(test, Const) or yes is no:
        return yes if test is TRUE else no
    if test.op is Op.NOT:
        return choice(test.args[0], no, yes)
    if yes.op is Op.ITE and yes.args[0] is test:
        return choice(test, yes.args[1], no)
    if no.op is Op.ITE and no.args[0] is test:
        return choice(test, yes, no.args[2])
    if yes.sort is no.sort is Sort.BOOL:
        if yes in (TRUE, FALSE, test):
            return all_of([negation(test), no]) if yes is FALSE else any_of([test, no])
        if no in (TRUE, FALSE, test):
            return any_of([negation(test), yes]) if no is TRUE else all_of([test, yes])
    match test:
        case App(sets.MEMBER, (key, App(dicts.KEYS, (entries,)))):
            if yes is coerce(yes.sort, dicts.GET(entries, key)) and no is cast(yes.sort, NONE):
                return yes
        case App(Op.EQ, sides) if sides in ((yes, no), (no, yes)):
            return no
    return ite(test, yes, no)


def _cast(term: App) -> Term | None:
    (value,) = term.args
    if value.sort.within(term.sort):
        return value
    if value.op is Op.ITE:
        test, yes, no = value.args
        return choice(test, cast(term.sort, yes), cast(term.sort, no))
    if term.sort is Sort.BOOL and value.sort is Sort.INT:
        return negation(make(Op.EQ, value, ZERO))
    return TRUE if term.sort is Sort.BOOL and value.op is tuples.CONS else None


def _is(term: App) -> Term | None:
    kind_of, (value,) = term.parameter, term.args
    assert isinstance(kind_of, Type)
    if value.sort.is_collection:
        return None
    match kind_of.kind:
        case Kind.ANY:
            return TRUE
        case Kind.NONE:
            return make(Op.EQ, value, NONE)
        case Kind.NIL:
            return make(Op.EQ, value, NIL)
        case Kind.UNION if value.sort is not Sort.VAL or value.op is tuples.CONS:
            return any_of(_step(is_a(part, value)) for part in kind_of.args)
        case Kind.CONS if value.op is tuples.CONS:
            return all_of(map(_step, map(is_a, kind_of.args, value.args)))
        case Kind.NAT if value.sort is Sort.INT:
            return make(Op.LE, ZERO, value)
        case kind if value.sort is not Sort.VAL or value.op is tuples.CONS:
            return Const(kind is Kind.ELEM or (kind_of.sort is value.sort is not Sort.VAL))
    return None


def _shape(term: Term) -> Sort | Op | Term | None:
    """What is plain about a value from its outermost form. Different shapes are never equal."""
    if term.sort is not Sort.VAL:
        return term.sort
    return term if isinstance(term, Const) else tuples.CONS if term.op is tuples.CONS else None


def _equal(term: App) -> Term | None:
    left, right = sorted(term.args, key=rank)
    if left is right:
        return TRUE
    shapes = _shape(left), _shape(right)
    if None not in shapes and shapes[0] is not shapes[1]:
        return FALSE
    if left.sort is right.sort is Sort.INT:
        return _smaller(zero(difference(left, right)), Op.EQ(left, right))
    if left.sort is right.sort is Sort.BOOL:
        if isinstance(right, Const):
            return left if right is TRUE else negation(left)
        return FALSE if negation(left) is right else Op.EQ(left, right)
    if left.op is right.op and left.op in (tuples.CONS, lists.SINGLE, sets.SINGLETON):
        return all_of(make(Op.EQ, *sides) for sides in zip(left.args, right.args, strict=True))
    for one, other in (left, right), (right, left):
        if other in EMPTIES:
            return make(Op.EQ, size_of(one), ZERO)
    return Op.EQ(left, right)


def _smaller(normal: Term, written: Term) -> Term:
    return normal if normal.size < written.size else written


def _divide(term: App) -> Term | None:
    dividend, divisor = linear(term.args[0]), integer(term.args[1])
    if not divisor:
        return None
    if all(factor % divisor == 0 for _, factor in dividend.parts):
        if term.op is integers.MOD:
            return Const(dividend.constant % divisor)
        parts = tuple((part, factor // divisor) for part, factor in dividend.parts)
        return dividend._replace(parts=parts, constant=dividend.constant // divisor).term()
    if term.op is integers.MOD:
        for part, factor in dividend.parts:
            if (
                part.op is integers.MOD
                and (inner := integer(part.args[1]))
                and inner % divisor == 0
            ):
                dividend = dividend.plus(difference(part.args[0], part), factor)
        return _smaller(integers.MOD(dividend.term(), term.args[1]), term)
    return None


def _tuple(term: App) -> Term | None:
    match term.op, term.args[0]:
        case tuples.HEAD, App(tuples.CONS, (head, _)):
            return head
        case tuples.TAIL, App(tuples.CONS, (_, tail)):
            return tail
        case tuples.HEAD | tuples.TAIL, App(Op.ITE, (test, yes, no)) if tuples.CONS in (
            yes.op,
            no.op,
        ):
            return choice(test, make(term.op, yes), make(term.op, no))
        case tuples.TO_LIST, App(tuples.CONS, (head, tail)):
            return make(lists.APPEND, lists.SINGLE(head), make(tuples.TO_LIST, tail))
        case tuples.TO_LIST, App(tuples.TO_TUPLE, (items,)):
            return items
        case tuples.TO_LIST, Const():
            return EMPTY_LIST
    return None


def _position(term: App) -> Term | None:
    """Indexing and slicing, where the position is plainly at or past one end."""
    op, (items, position) = term.op, term.args
    number, beyond = integer(position), difference(position, size_of(items))
    if number is not None and number < (0 if op is lists.NTH else 1):
        return NONE if op is lists.NTH else EMPTY_LIST if op is lists.TAKE else items
    if items is EMPTY_LIST or nonnegative(beyond) is TRUE:
        return NONE if op is lists.NTH else items if op is lists.TAKE else EMPTY_LIST
    match items:
        case App(lists.SINGLE, (item,)) if op is lists.NTH and number == 0:
            return item
        case App(lists.APPEND, (front, back)):
            rest = difference(position, size_of(front))
            if nonnegative(rest) is TRUE:
                within = make(op, back, rest.term())
                return make(lists.APPEND, front, within) if op is lists.TAKE else within
            if nonnegative(rest.times(-1).shifted(-1 if op is lists.NTH else 0)) is TRUE:
                within = make(op, front, position)
                return make(lists.APPEND, within, back) if op is lists.DROP else within
        case App(lists.DROP, (whole, Const(int(skipped)))) if (
            op is not lists.TAKE and number is not None
        ):
            return make(op, whole, Const(skipped + number))
    return None


def _collection(term: App) -> Term | None:
    match term.op, term.args:
        case lists.APPEND | sets.UNION | dicts.MERGE, (one, other) if (
            one in EMPTIES or other in EMPTIES
        ):
            return other if one in EMPTIES else one
        case sets.UNION | sets.INTER | dicts.MERGE, (one, other) if one is other:
            return one
        case sets.INTER, sides if EMPTY_SET in sides:
            return EMPTY_SET
        case sets.DIFF, (one, other) if one is other or EMPTY_SET in term.args:
            return one if other is EMPTY_SET else EMPTY_SET
        case sets.SUBSET, (one, other) if one is other or one is EMPTY_SET:
            return TRUE
        case sets.SUBSET, (App(sets.SINGLETON, (member,)), members):
            return make(sets.MEMBER, member, members)
        case sets.MEMBER, (one, App(sets.SINGLETON, (other,))):
            return make(Op.EQ, one, other)
        case sets.MEMBER, (_, App(sets.EMPTY_SET)):
            return FALSE
        case lists.LENGTH | sets.SIZE, (App(lists.SINGLE | sets.SINGLETON),):
            return ONE
        case lists.LENGTH | lists.SUM, (App(lists.APPEND, (front, back)),):
            return make(Op.ADD, make(term.op, front), make(term.op, back))
        case lists.SUM, (App(lists.SINGLE, (item,)),):
            return cast(Sort.INT, item)
        case lists.LENGTH | lists.SUM | lists.ELEMENTS, (App(lists.REVERSE, (items,)),):
            return make(term.op, items)
        case lists.REVERSE, (App(lists.REVERSE, (items,)),):
            return items
        case lists.REVERSE, (App(lists.EMPTY_LIST | lists.SINGLE) as items,):
            return items
        case lists.ELEMENTS, (App(lists.SINGLE, (item,)),):
            return sets.SINGLETON(item)
        case lists.ELEMENTS | dicts.KEYS | dicts.VALUES | sets.SELECT, (source, *_) if (
            source in EMPTIES
        ):
            return EMPTY_SET
        case dicts.REMOVE | dicts.RESTRICT, (App(dicts.EMPTY_MAP), _):
            return EMPTY_MAP
        case dicts.GET, (App(dicts.EMPTY_MAP), _):
            return NONE
        case dicts.GET, (App(dicts.PUT | dicts.REMOVE as change, (_, key, *value)), asked) if (
            key is asked
        ):
            return value[0] if change is dicts.PUT else NONE
        case dicts.PUT | dicts.REMOVE, (
            App(dicts.PUT | dicts.REMOVE, (entries, key, *_)),
            again,
            *value,
        ):
            return make(term.op, entries, key, *value) if key is again else None
    return None


_RULES: dict[Op, Callable[[App], Term | None]] = {
    Op.NOT: _not,
    Op.EQ: _equal,
    Op.ITE: _ite,
    Op.IS: _is,
    Op.CAST: _cast,
    **dict.fromkeys([Op.AND, Op.OR], lambda term: _connected(term.op, term.args)),
    **dict.fromkeys([Op.LE, Op.LT], lambda term: _smaller(nonnegative(slack(term)), term)),
    **dict.fromkeys([Op.ADD, Op.SUB, Op.MUL], lambda term: _smaller(linear(term).term(), term)),
    **dict.fromkeys([integers.DIV, integers.MOD], _divide),
    **dict.fromkeys([tuples.HEAD, tuples.TAIL, tuples.TO_LIST], _tuple),
    **dict.fromkeys([lists.NTH, lists.TAKE, lists.DROP], _position),
}
