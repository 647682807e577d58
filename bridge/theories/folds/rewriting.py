"""Lowering terms on folds, and what is known of their items."""

from functools import reduce

from bridge.algebra import hooks, lattice
from bridge.algebra.folding import operands
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import Linear, difference, linear
from bridge.algebra.lowering import lower, lower_given
from bridge.algebra.simplify import cast, make, simplify
from bridge.ir import types
from bridge.ir.terms import (
    FALSE,
    NONE,
    ONE,
    TRUE,
    ZERO,
    App,
    Const,
    Op,
    Term,
    binding,
    body_at,
    indicator,
    is_a,
    ite,
    replace,
    subterms,
)
from bridge.ir.types import Sort, Type
from bridge.theories import containers, dicts, folds, lists, sets
from bridge.theories.folds import FILTER, FOLD, MAP, RANGE, TABULATE, UNITE, mentions
from bridge.theories.folds.binders import flattened, over, point_in, unused, within

_LARGEST_REWRITTEN = 150
_MOST_WIDENINGS = 4


@hooks.simplifies(MAP, FILTER, TABULATE, lists.LENGTH, dicts.KEYS)
def _plain_cases(term: App) -> Term | None:
    source = term.args[0]
    if term.op.binds:
        return containers.default(term.sort) if source in containers.EMPTIES else None
    if source.op is RANGE:
        (count,) = source.args
        return simplify(ite(Op.LT(count, ZERO), ZERO, count))
    if source.op is MAP:
        return make(lists.LENGTH, source.args[0])
    return source.args[0] if source.op is TABULATE else None


@hooks.lowers(MAP, FILTER, FOLD)
def _piece_by_piece(term: App, known: Knowledge) -> Term | None:
    source = term.args[0]
    if term.op is FOLD:
        *front, last = operands(lists.APPEND, source)
        if last.op is not lists.SINGLE or (front and front[0].op is not lists.SINGLE):
            return None
        if not front:
            return last.args[0]
        return body_at(term, over(term, lists.append(*front)), last.args[0])
    if source.op is lists.APPEND:
        return lists.APPEND(*(over(term, part) for part in source.args))
    if source.op is lists.SINGLE:
        result = body_at(term, source.args[0])
        return lists.SINGLE(result) if term.op is MAP else ite(result, source, lists.EMPTY)
    x = unused(term)
    if source.op is MAP:
        inner = binding(term.op, [x], body_at(term, body_at(source, x)), source.args[0])
        return inner if term.op is MAP else over(source, inner)
    if source.op is term.op is FILTER:
        return binding(FILTER, [x], Op.AND(body_at(source, x), body_at(term, x)), source.args[0])
    return None


@hooks.lowers(MAP, FILTER, TABULATE, sets.SELECT)
def _inside(term: App, known: Knowledge) -> Term | None:
    """A function that captures an updated collection looks through the update."""
    source, *captured = term.args
    if not any(arg.op and arg.sort.is_collection for arg in captured):
        return None
    x = unused(term)
    body = body_at(term, x)
    if body.size > _LARGEST_REWRITTEN:
        return None
    known = within(known, x, source)
    return binding(term.op, [x], flattened(lower_given(simplify(body), known), known), source)


@hooks.lowers(sets.SIZE)
def _counted(term: App, known: Knowledge) -> Term | None:
    """A count, with the element that an update has singled out taken by itself."""
    (selection,), x = term.args, unused(term)
    if selection.op is not sets.SELECT:
        return None
    body, source = simplify(body_at(selection, x)), selection.args[0]
    splits = [part.args[0] for part in subterms([body]) if part.op is Op.ITE]
    if fixed := next((test for test in splits if not mentions(test, x)), None):
        cases = (simplify(replace(body, {fixed: outcome})) for outcome in (TRUE, FALSE))
        return ite(fixed, *(sets.SIZE(sets.select(x, case, source)) for case in cases))
    if not (found := point_in(body, x)):
        return None
    test, point = found
    there, elsewhere = (simplify(replace(body, {test: outcome})) for outcome in (TRUE, FALSE))
    gained, lost = (indicator(replace(case, {x: point})) for case in (there, elsewhere))
    change = ite(sets.MEMBER(point, source), Op.SUB(gained, lost), ZERO)
    return Op.ADD(sets.SIZE(folds.selected(x, elsewhere, source)), change)


@hooks.simplifies(dicts.MERGE)
def _all_replaced(term: App) -> Term | None:
    under, table = term.args
    return table if table.op is TABULATE and table.args[0] is make(dicts.KEYS, under) else None


@hooks.lowers(lists.NTH, lists.LENGTH, lists.SUM, dicts.GET, dicts.TOTAL)
def _observed(term: App, known: Knowledge) -> Term | None:
    source = term.args[0]
    match term.op, source.op:
        case lists.NTH, folds.MAP | folds.RANGE:
            position = term.args[1]
            inside = Op.AND(Op.LE(ZERO, position), Op.LT(position, lists.LENGTH(source)))
            is_map = source.op is MAP
            item = body_at(source, lists.NTH(source.args[0], position)) if is_map else position
            return ite(inside, item, NONE)
        case dicts.GET, folds.TABULATE:
            key = term.args[1]
            return ite(sets.MEMBER(key, source.args[0]), body_at(source, key), NONE)
        case (lists.SUM, folds.MAP) | (dicts.TOTAL, folds.TABULATE):
            return _summed(term, known)
    return None


def _summed(total: App, known: Knowledge) -> Term | None:
    """A sum, without the parts that are the same in each round or that one element adds."""
    binder = total.args[0]
    source, x = binder.args[0], unused(total)
    body = cast(Sort.INT, simplify(body_at(binder, x)))

    def sum_of(summand: Term, among: Term = source) -> Term:
        if binder.op is MAP and summand is cast(Sort.INT, x):
            return lists.SUM(among)
        if among.op is dicts.KEYS and summand is cast(Sort.INT, dicts.GET(among.args[0], x)):
            return dicts.TOTAL(among.args[0])
        return total.op(binding(MAP if binder.op is MAP else TABULATE, [x], summand, among))

    if source.op in (sets.UNION, sets.DIFF) and source.args[1].op is sets.SINGLETON:
        rest, (point,) = source.args[0], source.args[1].args
        change = Op.SUB(*(indicator(sets.MEMBER(point, side)) for side in (source, rest)))
        return Op.ADD(sum_of(body, rest), Op.MUL(change, replace(body, {x: point})))
    if source.op in (sets.SELECT, sets.INTER, sets.DIFF):
        base = source.args[0]
        kept = lower(sets.MEMBER(x, source))
        return sum_of(within(known, x, base).prune(simplify(ite(kept, body, ZERO))), base)
    if binder.op is TABULATE and (found := point_in(body, x)):
        test, point = found
        elsewhere = replace(body, {test: FALSE})
        extra = replace(Op.SUB(replace(body, {test: TRUE}), elsewhere), {x: point})
        return Op.ADD(sum_of(simplify(elsewhere)), ite(sets.MEMBER(point, source), extra, ZERO))
    whole = linear(body)
    varying = Linear(tuple(part for part in whole.parts if mentions(part[0], x)))
    if varying == whole and len(whole.parts) == 1 and whole.parts[0][1] == 1:
        plain = sum_of(body)
        return None if plain.args[0].op is binder.op else plain
    fixed = Op.MUL(whole.plus(varying, -1).term(), containers.size(source))
    return reduce(Op.ADD, [Op.MUL(Const(n), sum_of(part)) for part, n in varying.parts], fixed)


@hooks.lowers(lists.ELEMENTS, sets.MEMBER, sets.MIN, sets.MAX)
def _of_elements(term: App, known: Knowledge) -> Term | None:
    source = term.args[-1]
    if term.op is lists.ELEMENTS:
        is_filter = source.op is FILTER
        return over(source, lists.ELEMENTS(source.args[0]), sets.SELECT) if is_filter else None
    made = source.args[0] if source.op in (lists.ELEMENTS, dicts.VALUES) else source
    if term.op is sets.MEMBER:
        if made.op is not RANGE:
            return None
        number = cast(Sort.INT, term.args[0])
        inside = Op.AND(Op.LE(ZERO, number), Op.LT(number, made.args[0]))
        return Op.AND(is_a(types.INT, term.args[0]), inside)
    if made.op not in (MAP, TABULATE):
        return None
    x, among = unused(term), made.args[0]
    whole = linear(cast(Sort.INT, simplify(body_at(made, x))))
    varying = Linear(tuple(part for part in whole.parts if mentions(part[0], x)))
    if varying.term() is cast(Sort.INT, x):
        plain = containers.members(among)
    elif among.op is dicts.KEYS and varying.term() is cast(Sort.INT, dicts.GET(among.args[0], x)):
        plain = dicts.VALUES(among.args[0])
    else:
        return None
    shifted = Op.ADD(term.op(plain), whole.plus(varying, -1).term())
    return ite(Op.LE(ONE, containers.size(among)), shifted, ZERO)


@hooks.bounds(sets.MEMBER)
def _below_count(test: App) -> list[Linear]:
    member, members = test.args
    if members.op is not lists.ELEMENTS or members.args[0].op is not RANGE:
        return []
    return [difference(members.args[0].args[0], cast(Sort.INT, member)).shifted(-1)]


def image_type(binder: Term, known: Knowledge) -> Type:
    x = unused(binder)
    return within(known, x, binder.args[0]).type_of(body_at(binder, x))


def fold_type(fold: Term, known: Knowledge) -> Type:
    """The type of each value that the fold goes through."""
    start, *rest = operands(lists.APPEND, fold.args[0])
    if start.op is not lists.SINGLE:
        start, rest = lists.SINGLE(lists.NTH(fold.args[0], ZERO)), [fold.args[0]]
    x = unused(fold)
    so_far, kind_of = unused(fold, x), known.type_of(start.args[0])
    known = within(known, x, lists.append(*rest))
    for _ in range(_MOST_WIDENINGS):
        after = known.with_type(so_far, kind_of).type_of(body_at(fold, so_far, x))
        if lattice.within(after, kind_of):
            return kind_of
        kind_of = lattice.join(kind_of, after)
    return types.ANY


@hooks.infers(MAP, FILTER, TABULATE, FOLD, RANGE, UNITE)
def _type(term: App, known: Knowledge) -> Type:
    source = term.args[0]
    if term.op is FOLD:
        return fold_type(term, known)
    if term.op is TABULATE:
        return types.dict_of(known.items(source), image_type(term, known))
    if term.op is UNITE:
        boxes = [one for one in lattice.alternatives(known.items(source)) if one.sort is Sort.SET]
        is_open = lattice.within(types.INT, known.items(source))
        return types.set_of(types.ANY if is_open else lattice.join(*(box.args[0] for box in boxes)))
    if term.op is RANGE:
        return types.list_of(types.NAT)
    return types.list_of(image_type(term, known) if term.op is MAP else known.items(source))
