"""Dicts in conditions. No form here reads a missing key, which would change a defaultdict."""

from bridge.algebra import hooks, lattice
from bridge.algebra.lowering import lower
from bridge.ir import types
from bridge.ir.terms import App, Op, Term
from bridge.ir.types import Kind, Sort, Type
from bridge.printing.code import Code, Level, listed
from bridge.printing.writer import Writer, writes, writes_test, written_as
from bridge.theories import dicts, sets
from bridge.theories.containers import has_key
from bridge.theories.sets.printing import iterable

_PLAINEST = {Kind.INT: "0", Kind.STR: "''", Kind.LIST: "[]", Kind.SET: "set()", Kind.DICT: "{}"}

written_as(dicts.EMPTY_MAP, "{{}}")
written_as(dicts.MERGE, "{0:UNION} | {1:XOR}", Level.UNION)
writes(dicts.KEYS)(lambda w, term: Code(f"set({w.uncopied(term.args[0])})"))


def held_or(w: Writer, default: Code | None, entries: Term, key: Term) -> Code:
    w.will_hash(w.known.type_of(key))
    if w.is_safe and w.known.shows(has_key(entries, key)):
        return Code(f"{w.uncopied(entries):ATOM}[{w.code(key)}]")
    return Code(f"{w.uncopied(entries):ATOM}.get({listed(filter(None, [w.code(key), default]))})")


writes(dicts.GET)(lambda w, term: held_or(w, None, *term.args))


@writes(Op.CAST)
def _number_held(w: Writer, term: App) -> Code | None:
    (held,) = term.args
    if held.op is dicts.GET and term.sort is Sort.INT:
        is_number = not w.is_safe or lattice.within(w.known.items(held.args[0], 1), types.INT)
        return held_or(w, Code("0"), *held.args) if is_number else None
    return None


@writes(Op.ITE)
def _with_default(w: Writer, term: App) -> Code | None:
    match term.args:
        case App(sets.MEMBER, (key, App(dicts.KEYS, (entries,)))) as test, yes, no:
            found, wanted = (
                dicts.GET(entries, key),
                types.INT if yes.sort is Sort.INT else types.BOOL,
            )
            is_cast = yes.op is Op.CAST and yes.args[0] is found
            if yes is found or (is_cast and w.known.assuming(test).has_type(found, wanted)):
                return held_or(w, w.code(no), entries, key)
    return None


@writes_test(Op.IS)
def _of_class_if_there(w: Writer, test: App, holds: bool) -> Code | None:
    """`isinstance(d.get(k, []), list)`, where None stands only for a missing key."""
    (held,), kind_of = test.args, test.parameter
    assert isinstance(kind_of, Type)
    if held.op is not dicts.GET or not (w.is_safe and w.is_live):
        return None
    items, wanted = w.known.items(held.args[0], 1), lattice.without(kind_of, types.NONE)
    default = _PLAINEST.get(wanted.kind)
    if not default or wanted == kind_of or not lattice.within(items, types.ELEM):
        return None
    code = w.view.has_type(held_or(w, Code(default), *held.args), wanted, items)
    return code if holds else Code(f"not {code:ATOM}", Level.NOT)


@writes(dicts.VALUES, dicts.TOTAL)
def _of_values(w: Writer, term: App) -> Code:
    held, kind_of = iterable(w, dicts.VALUES(*term.args)), w.known.items(term.args[0], 1)
    if term.op is dicts.TOTAL:
        return Code(f"sum({w.numbers(held, kind_of)})")
    w.will_hash(kind_of)
    return Code(f"set({held})")


@writes(dicts.PUT, dicts.REMOVE, dicts.RESTRICT)
def _changed(w: Writer, term: App) -> Code:
    entries, other = w.uncopied(term.args[0]), w.code(term.args[1])
    if term.op is dicts.PUT:
        w.will_hash(w.known.type_of(term.args[1]))
        return Code(f"{{**{entries:UNION}, {other}: {w.code(term.args[2])}}}")
    k, v = w.fresh("k"), w.fresh("v")
    kept = f"{k} {'!=' if term.op is dicts.REMOVE else 'in'} {other:UNION}"
    return Code(f"{{{k}: {v} for {k}, {v} in {entries:ATOM}.items() if {kept}}}")


hooks.suggests(dicts.GET)(lambda term: [lower(has_key(*term.args))])
hooks.burdens(dicts.PUT, dicts.REMOVE)(lambda term: 1 / 2)
