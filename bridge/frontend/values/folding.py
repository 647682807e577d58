"""Term constructors that fold constants and drop what is plainly redundant."""

from collections.abc import Iterable
from functools import reduce

from bridge.ir import values
from bridge.ir.evaluate import evaluate
from bridge.ir.terms import FALSE, NONE, TRUE, App, Const, Op, Term, coerce, ite
from bridge.ir.types import Sort

ZERO: Term = Const(0)
ONE: Term = Const(1)
EMPTY_LIST, EMPTY_SET, EMPTY_MAP = Op.EMPTY_LIST(), Op.EMPTY_SET(), Op.EMPTY_MAP()
_DEFAULTS = {term.sort: term for term in (NONE, ZERO, FALSE, EMPTY_LIST, EMPTY_SET, EMPTY_MAP)}


def default(sort: Sort) -> Term:
    """Some term of a sort. For a collection, it is the empty one."""
    return _DEFAULTS[sort]


def integer(term: Term) -> int | None:
    return term.value if isinstance(term, Const) and isinstance(term.value, int) else None


def _folded(term: Term) -> Term:
    if term.args and all(isinstance(arg, Const) for arg in term.args):
        value = evaluate(term, ())
        assert isinstance(value, int | values.Truth)
        return Const(value)
    return term


def cast(sort: Sort, term: Term) -> Term:
    return term if term.sort.within(sort) else _folded(coerce(sort, term))


def negate(p: Term) -> Term:
    return p.args[0] if p.op is Op.NOT else _folded(Op.NOT(p))


def operands(op: Op, term: Term) -> list[Term]:
    """The leaves of a nest of one associative operator."""
    found, pending = [], [term]
    while pending:
        term = pending.pop()
        if term.op is op:
            pending += reversed(term.args)
        else:
            found.append(term)
    return found


def _connect(op: Op, unit: Term, parts: Iterable[Term]) -> Term:
    kept = dict.fromkeys(leaf for p in parts for leaf in operands(op, p) if leaf is not unit)
    if negate(unit) in kept or any(p.op is Op.NOT and p.args[0] in kept for p in kept):
        return negate(unit)
    return reduce(lambda rest, p: op(p, rest), reversed(kept)) if kept else unit


def both(*parts: Term) -> Term:
    return _connect(Op.AND, TRUE, parts)


def either(*parts: Term) -> Term:
    return _connect(Op.OR, FALSE, parts)


def choice(test: Term, yes: Term, no: Term) -> Term:
    if test is TRUE or yes is no:
        return yes
    if test is FALSE:
        return no
    if yes.sort is no.sort is Sort.BOOL:
        if no is FALSE or no is test:
            return both(test, yes)
        if yes is TRUE or yes is test:
            return either(test, no)
        if yes is FALSE:
            return both(negate(test), no)
        if no is TRUE:
            return either(negate(test), yes)
    if yes.op is Op.ITE and yes.args[2] is no:
        return choice(both(test, yes.args[0]), yes.args[1], no)
    if no.op is Op.ITE and no.args[1] is yes:
        return choice(either(test, no.args[0]), yes, no.args[2])
    return ite(test.args[0], no, yes) if test.op is Op.NOT else ite(test, yes, no)


def equal(a: Term, b: Term) -> Term:
    if a is b:
        return TRUE
    if not (a.sort.within(b.sort) or b.sort.within(a.sort)):
        return FALSE
    if a.op is b.op is Op.CONS:
        return both(*map(equal, a.args, b.args))
    if isinstance(a, Const) and not isinstance(b, Const):
        a, b = b, a
    if a.sort is Sort.BOOL and b in (TRUE, FALSE):
        return a if b is TRUE else negate(a)
    return _folded(Op.EQ(a, b))


def offset(term: Term) -> tuple[Term, int]:
    """The term as `base + constant`."""
    if (constant := integer(term)) is not None:
        return ZERO, constant
    if term.op in (Op.ADD, Op.SUB) and (constant := integer(term.args[1])) is not None:
        return term.args[0], constant if term.op is Op.ADD else -constant
    return term, 0


def shift(term: Term, amount: int) -> Term:
    base, constant = offset(term)
    amount += constant
    if base is ZERO or amount == 0:
        return Const(amount) if base is ZERO else base
    return Op.ADD(base, Const(amount)) if amount > 0 else Op.SUB(base, Const(-amount))


def add(a: Term, b: Term) -> Term:
    if isinstance(a, Const):
        a, b = b, a
    return Op.ADD(a, b) if (amount := integer(b)) is None else shift(a, amount)


def subtract(a: Term, b: Term) -> Term:
    if a is b:
        return ZERO
    return Op.SUB(a, b) if (amount := integer(b)) is None else shift(a, -amount)


def multiply(a: Term, b: Term) -> Term:
    if ZERO in (a, b):
        return ZERO
    return a if b is ONE else b if a is ONE else _folded(Op.MUL(a, b))


def divide(a: Term, b: Term) -> Term:
    return a if b is ONE else _folded(Op.DIV(a, b))


def modulo(a: Term, b: Term) -> Term:
    return _folded(Op.MOD(a, b))


def at_most(a: Term, b: Term) -> Term:
    return TRUE if a is b else _folded(Op.LE(a, b))


def less(a: Term, b: Term) -> Term:
    return FALSE if a is b else _folded(Op.LT(a, b))


def head(row: Term) -> Term:
    return row.args[0] if row.op is Op.CONS else Op.HEAD(row)


def tail(row: Term) -> Term:
    return row.args[1] if row.op is Op.CONS else Op.TAIL(row)


def list_term(items: Iterable[Term]) -> Term:
    return append(*map(Op.SINGLE, items))


def list_items(items: Term) -> list[Term] | None:
    """The items of a list whose length is known."""
    parts = [part for part in operands(Op.APPEND, items) if part is not EMPTY_LIST]
    return [part.args[0] for part in parts] if all(p.op is Op.SINGLE for p in parts) else None


def append(*lists: Term) -> Term:
    parts = [part for part in lists if part is not EMPTY_LIST]
    return reduce(lambda rest, part: Op.APPEND(part, rest), parts[::-1]) if parts else EMPTY_LIST


def size(collection: Term) -> Term:
    if collection in (EMPTY_LIST, EMPTY_SET, EMPTY_MAP):
        return ZERO
    if collection.op in (Op.SINGLE, Op.SINGLETON):
        return ONE
    if collection.op is Op.APPEND:
        return reduce(add, map(size, operands(Op.APPEND, collection)))
    if collection.sort is Sort.LIST:
        return Op.LENGTH(collection)
    return Op.SIZE(members(collection))


def nth(items: Term, index: Term) -> Term:
    known, position = list_items(items), integer(index)
    if known and position is not None and 0 <= position < len(known):
        return known[position]
    return Op.NTH(items, index)


def take(items: Term, count: Term) -> Term:
    known, amount = list_items(items), integer(count)
    if known is not None and amount is not None:
        return list_term(known[: max(amount, 0)])
    return EMPTY_LIST if count is ZERO else items if count is size(items) else Op.TAKE(items, count)


def drop(items: Term, count: Term) -> Term:
    known, amount = list_items(items), integer(count)
    if known is not None and amount is not None:
        return list_term(known[max(amount, 0) :])
    return items if count is ZERO else EMPTY_LIST if count is size(items) else Op.DROP(items, count)


def reverse(items: Term) -> Term:
    known = list_items(items)
    return Op.REVERSE(items) if known is None else list_term(known[::-1])


def set_term(items: Iterable[Term]) -> Term:
    return reduce(union, map(Op.SINGLETON, dict.fromkeys(items)), EMPTY_SET)


def union(a: Term, b: Term) -> Term:
    return b if a is EMPTY_SET else a if b in (EMPTY_SET, a) else Op.UNION(a, b)


def intersection(a: Term, b: Term) -> Term:
    return EMPTY_SET if EMPTY_SET in (a, b) else Op.INTER(a, b)


def difference(a: Term, b: Term) -> Term:
    return a if EMPTY_SET in (a, b) else Op.DIFF(a, b)


def subset(a: Term, b: Term) -> Term:
    return TRUE if a in (EMPTY_SET, b) else Op.SUBSET(a, b)


def members(collection: Term) -> Term:
    """The set of what `in` finds."""
    if collection.sort is Sort.MAP:
        return EMPTY_SET if collection is EMPTY_MAP else Op.KEYS(collection)
    if collection.sort is Sort.LIST:
        known = list_items(collection)
        return Op.ELEMENTS(collection) if known is None else set_term(known)
    return collection


def member(item: Term, among: Term) -> Term:
    if among.op is Op.KEYS and among.args[0].op is Op.PUT:
        entries, key, _ = among.args[0].args
        return either(equal(item, key), member(item, members(entries)))
    parts = [part for part in operands(Op.UNION, among) if part is not EMPTY_SET]
    if all(part.op is Op.SINGLETON for part in parts):
        return either(*(equal(item, part.args[0]) for part in parts))
    return TRUE if Op.SINGLETON(item) in parts else Op.MEMBER(item, among)


def get(entries: Term, key: Term) -> Term:
    match entries:
        case App(Op.PUT, (before, stored, value)) if equal(key, stored) in (TRUE, FALSE):
            return value if equal(key, stored) is TRUE else get(before, key)
    return Op.GET(entries, key)


def put(entries: Term, key: Term, value: Term) -> Term:
    overwritten = entries.op is Op.PUT and entries.args[1] is key
    return Op.PUT(entries.args[0] if overwritten else entries, key, value)
