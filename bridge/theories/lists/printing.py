"""Lists in conditions: how they are written, and which tests on them read well."""

from collections.abc import Iterator

from bridge.algebra import hooks, lattice
from bridge.algebra.folding import integer, operands
from bridge.algebra.linear import Linear, linear
from bridge.algebra.lowering import lower
from bridge.algebra.simplify import make
from bridge.ir import types
from bridge.ir.terms import ONE, ZERO, App, Op, Term, subterms
from bridge.ir.types import Sort
from bridge.printing.code import Code, Level, guarded, infix, listed
from bridge.printing.writer import Writer, writes, writes_test, written_as
from bridge.theories import lists, records, sets
from bridge.theories.containers import size_of
from bridge.theories.lists.lowering import is_cut_twice
from bridge.theories.lists.rewriting import in_range
from bridge.theories.lists.slices import fixed_position, read_from_either_end, sliced

written_as(lists.EMPTY_LIST, "[]")
written_as(lists.SINGLE, "[{0}]")
written_as(lists.APPEND, "{0:SUM} + {1:PRODUCT}", Level.SUM)
written_as(lists.REVERSE, "{0:ATOM}[::-1]")
writes(lists.LENGTH)(lambda w, term: Code(f"len({w.uncopied(term.args[0])})"))
_CUTS = lists.TAKE, lists.DROP


@writes(lists.APPEND)
def _display(w: Writer, term: App) -> Code | None:
    items = lists.list_items(term)
    return None if items is None else Code(f"[{listed(map(w.code, items))}]")


@writes(lists.ELEMENTS, lists.SUM)
def _contents(w: Writer, term: App) -> Code:
    items, item_type = w.uncopied(term.args[0]), w.known.items(term.args[0])
    if term.op is lists.SUM:
        return Code(f"sum({w.numbers(items, item_type)})")
    w.will_hash(item_type)
    return Code(f"set({items})")


@writes(lists.COUNT, lists.INDEX)
def _search(w: Writer, term: App) -> Code:
    items, item = term.args
    w.will_compare(w.known.type_of(item), w.known.items(items))
    codes = w.uncopied(items), w.code(item)
    if term.op is lists.COUNT or w.trusts(_is_found(term)):
        return Code(f"{codes[0]:ATOM}.{term.op.name.lower()}({codes[1]})")
    return guarded("{0:ATOM}.index({1}) if {1:UNION} in {0:UNION} else len({0})", *codes)


def _is_found(search: Term) -> Term:
    return make(sets.MEMBER, search.args[1], make(lists.ELEMENTS, search.args[0]))


writes(*_CUTS)(lambda w, term: sliced(w, w.code(term.args[0]), term))


def _index_in_range(w: Writer, position: Term) -> tuple[Term, Term] | None:
    """The index and the length, for a position from either end that is known to exist."""
    if (read := read_from_either_end(position)) is None:
        return None
    index, length = read
    bounds = Op.LE(ZERO, Op.ADD(length, index)), Op.LT(index, length)
    return read if w.is_safe and all(map(w.trusts, bounds)) else None


@writes(Op.ITE)
def _position(w: Writer, term: App) -> Code | None:
    if (read := _index_in_range(w, term)) is None:
        return None
    return Code(f"{w.code(read[0]):PRODUCT} % {w.code(read[1]):SIGN}", Level.PRODUCT)


def item_or(w: Writer, default: str, items: Term, index: Term) -> Code:
    if (read := _index_in_range(w, index)) and read[1] is lists.LENGTH(items):
        return Code(f"{w.uncopied(items):ATOM}[{w.code(read[0])}]")
    position, code = fixed_position(items, index), w.uncopied(items)
    if not w.is_safe or in_range(w.known, items, index):
        return Code(f"{code:ATOM}[{w.code(index) if position is None else position}]")
    default = default.replace("{", "{{").replace("}", "}}")
    if position is None:
        template = f"{{0:ATOM}}[{{1}}] if 0 <= {{1:UNION}} < len({{0}}) else {default}"
        return guarded(template, code, w.code(index))
    before = position if position >= 0 else -position - 1
    test = f"len({{0}}) > {before}" if before else "{0:OR}"
    return guarded(f"{{0:ATOM}}[{position}] if {test} else {default}", code)


writes(lists.NTH)(lambda w, term: item_or(w, "None", *term.args))


@writes(Op.CAST)
def _number_at(w: Writer, term: App) -> Code | None:
    (item,) = term.args
    if item.op is lists.NTH and term.sort is Sort.INT:
        is_number = lattice.within(w.known.items(item.args[0]), types.INT)
        return item_or(w, "0", *item.args) if is_number else None
    return None


@writes_test(Op.EQ)
def _window(w: Writer, test: App, holds: bool) -> Code | None:
    """`xs[:1] == [v]`, which needs no test of the length."""
    for item, value in (test.args, test.args[::-1]) if w.is_safe else ():
        if item.op is not lists.NTH or in_range(w.known, *item.args):
            continue
        position = fixed_position(*item.args)
        is_built = value.op is records.WRAP
        if position is not None and not is_built and w.known.has_type(value, types.ELEM):
            w.will_compare(w.known.type_of(item), w.known.type_of(value))
            window = Code(f"{w.code(item.args[0]):ATOM}[{position or ''}:{position + 1 or ''}]")
            return infix(
                window, "==" if holds else "!=", Code(f"[{w.code(value)}]"), Level.COMPARISON
            )
    return None


def is_at_fixed_position(item: Term) -> bool:
    return item.op is lists.NTH and fixed_position(*item.args) is not None


@hooks.requires(lists.NTH)
def _in_bounds(term: App) -> list[Term]:
    items, position = term.args
    return [make(Op.LT, position, size_of(items)), make(Op.LE, ZERO, position)]


hooks.requires(lists.INDEX)(lambda term: [_is_found(term)])
hooks.suggests(lists.COUNT)(lambda term: [lower(_is_found(term))])
hooks.burdens(*_CUTS)(lambda term: 1 / 16)
hooks.burdens(lists.APPEND)(lambda term: 1 / 2)


@hooks.burdens(Op.EQ)
def _hidden_length_test(test: App) -> float:
    """A slice of a slice, at a bound that varies, hides a test of the length."""
    parts = subterms([test]) if test.args[0].sort is Sort.LIST else ()
    cuts = [part for part in parts if part.op in _CUTS and part.args[0].op in _CUTS]
    return 2 * any(integer(cut.args[1]) is None for cut in cuts)


@hooks.suggests(sets.MEMBER)
def _in_the_whole(test: App) -> Iterator[Term]:
    match test.args:
        case item, App(lists.ELEMENTS, (App(lists.TAKE | lists.DROP, (items, _)),)):
            yield lower(sets.MEMBER(item, lists.ELEMENTS(items)))


@hooks.suggests(Op.EQ)
def _item_by_item(test: App) -> Iterator[Term]:
    left, right = test.args
    if left.sort is Sort.LIST and not is_cut_twice(test):
        yield lower(Op.EQ(lists.LENGTH(left), lists.LENGTH(right)))
        ends = [ZERO, make(Op.SUB, size_of(left), ONE)]  # Slices may differ only there.
        for position in _positions(left) + _positions(right) or ends:
            yield lower(Op.EQ(lists.NTH(left, position), lists.NTH(right, position)))


def _positions(items: Term) -> list[Term]:
    """Where the items that a list names one by one stand in it."""
    positions, offset = [], Linear()
    for segment in operands(lists.APPEND, items):
        if segment.op is lists.SINGLE:
            positions.append(offset.term())
        offset = offset.plus(linear(size_of(segment)))
    return positions
