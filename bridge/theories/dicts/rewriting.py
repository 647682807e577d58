"""Simplifying and lowering terms on dicts, and what is known of their entries."""

from bridge.algebra import hooks, lattice
from bridge.algebra.folding import operands
from bridge.algebra.knowledge import Knowledge
from bridge.algebra.simplify import folds, make, simplify
from bridge.ir import types
from bridge.ir.terms import NONE, TRUE, App, Op, Term, coerce, conjunction, ite
from bridge.ir.types import Sort, Type
from bridge.theories import containers, dicts, sets
from bridge.theories.containers import has_key
from bridge.theories.sets.rewriting import listing

folds(dicts.KEYS, dicts.keys)
folds(dicts.GET, dicts.get)
folds(dicts.PUT, dicts.put)


@hooks.simplifies(dicts.MERGE, dicts.VALUES, dicts.REMOVE, dicts.RESTRICT, dicts.GET, dicts.PUT)
def _plain_cases(term: App) -> Term | None:
    match term.op, term.args:
        case dicts.MERGE, (one, other) if one is other or dicts.EMPTY in term.args:
            return other if one is dicts.EMPTY else one
        case dicts.VALUES | dicts.REMOVE | dicts.RESTRICT | dicts.GET, (App(dicts.EMPTY_MAP), *_):
            return containers.default(term.sort)
        case dicts.GET, (App(dicts.REMOVE, (_, key)), asked) if key is asked:
            return NONE
        case dicts.PUT | dicts.REMOVE, (
            App(dicts.PUT | dicts.REMOVE, (entries, key, *_)),
            again,
            *value,
        ):
            return make(term.op, entries, key, *value) if key is again else None
    return None


@hooks.simplifies(Op.ITE)
def _needless_test(term: App) -> Term | None:
    """A missing key reads as None, and so as 0 or as an empty collection."""
    test, yes, no = term.args
    if no is not containers.default(yes.sort):
        return None
    found = yes.args[0] if yes.op in (Op.CAST, containers.UNBOX) else yes
    if found.op is not dicts.GET:
        return None
    needed = [has_key(*found.args)]
    while (box := found.args[0]).op is containers.UNBOX and box.args[0].op is dicts.GET:
        found = box.args[0]
        needed.append(has_key(*found.args))
    parts = [test] if test is needed[0] else operands(Op.AND, test)
    return yes if all(part in needed for part in parts) else None


@hooks.infers(dicts.GET)
def _held_type(term: App, known: Knowledge) -> Type:
    held = known.items(term.args[0], 1)
    return held if known.shows(has_key(*term.args)) else lattice.join(held, types.NONE)


@hooks.infers(dicts.KEYS, dicts.VALUES)
def _view_type(term: App, known: Knowledge) -> Type:
    return types.set_of(known.items(term.args[0], int(term.op is dicts.VALUES)))


@hooks.infers(dicts.EMPTY_MAP, dicts.PUT, dicts.REMOVE, dicts.RESTRICT, dicts.MERGE)
def _dict_type(term: App, known: Knowledge) -> Type:
    parts = [known.type_of(arg).labelled(None) for arg in term.args if arg.sort is Sort.MAP]
    if term.op is dicts.PUT:
        parts.append(types.dict_of(*map(known.type_of, term.args[1:])))
    return lattice.join(types.dict_of(lattice.NEVER, lattice.NEVER), *parts)


@hooks.lowers(dicts.GET, dicts.KEYS, dicts.VALUES, dicts.TOTAL)
def _of_dict(term: App, known: Knowledge) -> Term | None:
    match term.op, term.args:
        case dicts.GET, (App(dicts.PUT | dicts.REMOVE, (entries, key, *value)), asked):
            held = containers.spelled_with(asked, key, value[0]) if value else NONE
            return ite(Op.EQ(key, asked), held, dicts.GET(entries, asked))
        case dicts.GET, (App(dicts.MERGE, (under, over)), asked):
            return ite(has_key(over, asked), dicts.GET(over, asked), dicts.GET(under, asked))
        case dicts.GET, (App(dicts.RESTRICT, (entries, keys)), asked):
            return ite(sets.MEMBER(asked, keys), dicts.GET(entries, asked), NONE)
        case dicts.KEYS, (App(dicts.PUT | dicts.REMOVE, (entries, key, *value)),):
            return (sets.UNION if value else sets.DIFF)(dicts.KEYS(entries), sets.SINGLETON(key))
        case dicts.KEYS, (App(dicts.MERGE, (under, over)),):
            return sets.UNION(dicts.KEYS(under), dicts.KEYS(over))
        case dicts.KEYS, (App(dicts.RESTRICT, (entries, keys)),):
            return sets.INTER(dicts.KEYS(entries), keys)
        case dicts.VALUES, (App(dicts.PUT, (entries, key, new)),):
            return sets.UNION(dicts.VALUES(dicts.REMOVE(entries, key)), sets.SINGLETON(new))
        case dicts.TOTAL, (App(dicts.PUT | dicts.REMOVE, (entries, key, *value)),):
            rest = Op.SUB(dicts.TOTAL(entries), coerce(Sort.INT, dicts.GET(entries, key)))
            return Op.ADD(rest, coerce(Sort.INT, value[0])) if value else rest
    return None


@hooks.lowers_if(dicts.GET, Op.EQ)
def _key_by_key(term: App) -> tuple[Term, Term] | None:
    """Lowering the dicts first would split them on each test in each value that they were given."""
    if term.args[0].op not in (dicts.PUT, dicts.REMOVE):
        return None
    pushed = (_of_dict if term.op is dicts.GET else _equal_dicts)(term, Knowledge())
    return (TRUE, simplify(pushed)) if pushed else None


@hooks.lowers(Op.EQ)
def _equal_dicts(term: App, known: Knowledge) -> Term | None:
    left, right = term.args
    keys: dict[Term, None] = {}
    bases = []
    for entries in left, right:
        while entries.op in (dicts.PUT, dicts.REMOVE):
            keys[entries.args[1]] = None
            entries = entries.args[0]
        bases.append(entries)
    if not keys or (bases[0] is not bases[1] and dicts.EMPTY not in bases):
        return None
    same = [
        Op.EQ(look(left, key), look(right, key)) for key in keys for look in (has_key, dicts.GET)
    ]
    if bases[0] is not bases[1]:
        other = bases[1] if bases[0] is dicts.EMPTY else bases[0]
        same.append(sets.SUBSET(dicts.KEYS(other), listing(list(keys))))
    return conjunction(same)
