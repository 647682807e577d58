"""Folds in conditions, which are written as comprehensions."""

from collections.abc import Iterator
from itertools import product

from bridge.algebra import hooks, lattice
from bridge.algebra.linear import difference, signs
from bridge.algebra.simplify import all_of, cast, make, negation, simplify
from bridge.ir import types
from bridge.ir.terms import (
    NONE,
    ONE,
    TRUE,
    ZERO,
    App,
    Op,
    Term,
    Var,
    body_at,
    ite,
    replace,
    subterms,
)
from bridge.ir.types import Sort
from bridge.printing.code import Code, Level
from bridge.printing.views import FrozenView
from bridge.printing.writer import Writer, writes, written_as
from bridge.theories import containers, dicts, lists, sets
from bridge.theories.dicts import printing as dict_printing  # noqa: F401  Its rules come first.
from bridge.theories.folds import FILTER, FOLD, MAP, RANGE, TABULATE, UNITE, tabulated
from bridge.theories.folds.binders import unused, within
from bridge.theories.folds.rewriting import fold_type, image_type
from bridge.theories.lists import printing  # noqa: F401  Its rules must come before these.
from bridge.theories.sets.printing import as_selection, holder, iterable

written_as(RANGE, "list(range({0}))")
_CUTS = lists.TAKE, lists.DROP


def _clauses(w: Writer, binder: Term) -> tuple[Writer, Var, str, Term]:
    """The writer of the body, the variable, the `for` and `if` clauses, and the body."""
    source = binder.args[0]
    is_filtered = source.op in (FILTER, sets.SELECT)
    base = source.args[0] if is_filtered else source
    stem = "i" if base.op is RANGE else "k" if base.op is dicts.KEYS else "x"
    inner, (x,), body = w.loop(binder, **{stem: w.known.items(base)})
    inner = inner.drawing(x, holder(base))
    inner.known = within(inner.known, x, base)
    if base.op is RANGE:
        items = Code(f"range({w.code(base.args[0])})")
    else:
        # A set must be made, or its repeats would be counted.
        items = iterable(w, base) if base.op is dicts.KEYS else w.uncopied(base)
    clauses = f"for {x.name} in {items:OR}"
    if is_filtered:
        test = simplify(body_at(source, x))
        clauses += f" if {inner.code(test):OR}"
        inner = inner.given(test)
    return inner, x, clauses, body


@writes(MAP, FILTER, TABULATE)
def _comprehension(w: Writer, term: App) -> Code:
    inner, x, clauses, body = _clauses(w, term)
    if term.op is TABULATE:
        return Code(f"{{{x.name}: {inner.code(body)} {clauses}}}")
    if term.op is FILTER:
        return Code(f"[{x.name} {clauses} if {inner.code(body):OR}]")
    return Code(f"[{inner.code(body)} {clauses}]")


@writes(dicts.RESTRICT)
def _sieved(w: Writer, term: App) -> Code | None:
    entries, keys = term.args[0], as_selection(term.args[1])
    if keys.op is not sets.SELECT or keys.args[0] is not dicts.KEYS(entries):
        return None
    return w.code(tabulated(x := unused(term), dicts.GET(entries, x), keys))


@writes(dicts.GET, Op.CAST)
def _looked_up(w: Writer, term: App) -> Code | None:
    """One entry of a comprehension, without the others."""
    entry = term.args[0] if term.op is Op.CAST else term
    if entry.op is not dicts.GET or entry.args[0].op is not TABULATE:
        return None
    table, key = entry.args
    held = ite(sets.MEMBER(key, table.args[0]), body_at(table, key), NONE)
    return w.code(w.known.prune(simplify(held if term is entry else cast(term.sort, held))))


@writes(lists.SUM, dicts.TOTAL)
def _sum(w: Writer, term: App) -> Code | None:
    if term.args[0].op not in (MAP, TABULATE):
        return None
    inner, _, clauses, body = _clauses(w, term.args[0])
    tests = []
    while body.op is Op.ITE and ZERO in body.args[1:]:
        test, yes, no = body.args
        test, body = (test, yes) if no is ZERO else (negation(test), no)
        tests.append(test)
    if tests:
        test, summand = inner.known.prune(all_of(tests)), cast(Sort.INT, body)
        return Code(f"sum({inner.given(test).code(summand)} {clauses} if {inner.code(test):OR})")
    summand = body if body.sort is Sort.BOOL else cast(Sort.INT, body)
    return Code(f"sum({inner.code(summand)} {clauses})")


@writes(sets.MIN, sets.MAX)
def _extreme(w: Writer, term: App) -> Code | None:
    (members,) = term.args
    if members.op not in (lists.ELEMENTS, dicts.VALUES) or members.args[0].op not in (
        MAP,
        TABULATE,
    ):
        return None
    inner, _, clauses, body = _clauses(w, members.args[0])
    name, items = term.op.name.lower(), f"{inner.code(cast(Sort.INT, body))} {clauses}"
    if w.trusts(_has_items(members.args[0])):
        return Code(f"{name}({items})")
    return Code(f"{name}(({items}), default=0)")


@writes(lists.ELEMENTS, dicts.VALUES)
def _image(w: Writer, term: App) -> Code | None:
    if term.args[0].op not in (MAP, TABULATE):
        return None
    w.will_hash(image_type(term.args[0], w.known))
    inner, _, clauses, body = _clauses(w, term.args[0])
    return Code(f"{{{inner.code(body)} {clauses}}}")


@writes(lists.INDEX)
def _first(w: Writer, term: App) -> Code | None:
    tests, sought = term.args
    if tests.op is not MAP or sought is not TRUE or tests.args[0].op is FILTER:
        return None
    source = tests.args[0]
    inner, x, clauses, test = _clauses(w, tests)
    if test.sort is not Sort.BOOL:
        return None
    position = x.name
    if source.op is not RANGE:
        position = inner.fresh("i")
        clauses = f"for {position}, {x.name} in enumerate({w.uncopied(source)})"
    end = w.code(containers.size_of(source))
    return Code(f"next(({position} {clauses} if {inner.code(test):OR}), {end})")


@writes(lists.INDEX)
def _position_of_extreme(w: Writer, term: App) -> Code | None:
    items, sought = term.args
    if sought.op not in (sets.MIN, sets.MAX) or sought.args[0] is not lists.ELEMENTS(items):
        return None
    is_found = w.trusts(_has_items(items)) and w.trusts_type(items, types.list_of(types.INT))
    return Code(f"{w.uncopied(items):ATOM}.index({w.code(sought)})") if is_found else None


def _has_items(items: Term) -> Term:
    return make(Op.LT, ZERO, containers.size_of(items))


@writes(lists.NTH, Op.CAST)
def _first_item(w: Writer, term: App) -> Code | None:
    """The item at the position that a search finds."""
    item = term.args[0] if term.op is Op.CAST else term
    if item.op is not lists.NTH or (search := item.args[1]).op is not lists.INDEX:
        return None
    items, (tests, sought) = item.args[0], search.args
    if tests.op is not MAP or tests.args[0] is not items or sought is not TRUE:
        return None
    is_number = term.sort is Sort.INT and lattice.within(w.known.items(items), types.INT)
    inner, x, clauses, test = _clauses(w, tests)
    if test.sort is not Sort.BOOL or not (is_number or term is item):
        return None
    default = 0 if is_number else None
    return Code(f"next(({x.name} {clauses} if {inner.code(test):OR}), {default})")


@writes(UNITE)
def _united(w: Writer, term: App) -> Code:
    (boxes,) = term.args
    box, wanted = Code(w.fresh("part")), containers.any_of_sort(Sort.SET)
    is_plain = not isinstance(w.view, FrozenView) and w.trusts_type(boxes, types.set_of(wanted))
    if is_plain:
        return Code(f"set().union(*{iterable(w, boxes):ATOM})")
    content, test = w.view.content(box, wanted), w.view.is_instance(box, wanted)
    return Code(f"set().union(*[{content} for {box} in {iterable(w, boxes):OR} if {test:OR}])")


@writes(FOLD)
def _fold(w: Writer, term: App) -> Code:
    """A `for` clause over a list of one item assigns a name in a comprehension."""
    source = term.args[0]
    if source.op is lists.APPEND and source.args[0].op is lists.SINGLE:
        start, items = source.args[0].args[0], source.args[1]
    else:
        start, items = make(lists.NTH, source, ZERO), make(lists.DROP, source, ONE)
    kind_of = lattice.inhabited(fold_type(term, w.known))
    inner, (so_far, x), step = w.loop(term, r=kind_of, x=w.known.items(items))
    inner.known = within(inner.known, x, items)
    first, r = f"[{w.code(start)}]", so_far.name
    rounds = f"for {x.name} in {w.uncopied(items):OR} for {r} in [{inner.code(step)}]"
    return Code(f"([{r} for {r} in {first} {rounds}] or {first})[-1]", Level.ATOM)


hooks.burdens(MAP, FILTER, TABULATE, UNITE)(lambda term: 1 / 4)
hooks.burdens(FOLD)(lambda term: 1)
hooks.burdens(lists.INDEX)(lambda search: search.args[0].op is MAP)


@hooks.burdens(MAP, FILTER, TABULATE, FOLD)
def _long_body(term: App) -> float:
    assert isinstance(term.parameter, Term)
    return term.parameter.size / 16


@hooks.burdens(sets.MEMBER)
def _computed_member(test: App) -> float:
    """`n + 1 in xs` is seldom what a condition is about, though it may happen to fit."""
    return (test.args[0].op in (Op.ADD, Op.SUB) and test.args[1].op is lists.ELEMENTS) / 2


@hooks.suggests(Op.EQ, Op.LE, Op.LT)
def _whole_extremes(test: App) -> Iterator[Term]:
    """A test on the extreme of a slice may read better on the whole list, and where that is."""
    for extreme, cut in product(subterms([test]), _CUTS):
        if extreme.op not in (sets.MIN, sets.MAX) or extreme.args[0].op is not lists.ELEMENTS:
            continue
        if (part := extreme.args[0].args[0]).op is cut and test.args[0].sort is Sort.INT:
            items, position = part.args
            whole = extreme.op(lists.ELEMENTS(items))
            sides = [cast(Sort.INT, replace(side, {extreme: whole})) for side in test.args]
            yield from signs(difference(*sides))
            if cut is lists.TAKE:
                yield from signs(difference(lists.INDEX(items, whole), position))
