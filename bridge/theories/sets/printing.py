"""Sets in conditions: how they are written, and which tests on them read well."""

from collections.abc import Iterator

from bridge.algebra import hooks
from bridge.algebra.folding import operands
from bridge.algebra.lowering import lower
from bridge.algebra.simplify import make, negation, simplify
from bridge.ir.terms import FALSE, ONE, TRUE, ZERO, App, Op, Term, body_at, replace
from bridge.ir.types import Sort
from bridge.printing.code import Code, Level, infix, listed
from bridge.printing.writer import Writer, writes, writes_test, written_as
from bridge.theories import dicts, folds, lists, sets
from bridge.theories.containers import size_of
from bridge.theories.folds.binders import unused
from bridge.theories.sets.solving import tested_for_emptiness

written_as(sets.EMPTY_SET, "set()")
# Few readers know how these operators bind, so their operands are always bracketed.
written_as(sets.UNION, "{0:ATOM} | {1:ATOM}", Level.UNION)
written_as(sets.INTER, "{0:ATOM} & {1:ATOM}", Level.INTERSECTION)
written_as(sets.DIFF, "{0:ATOM} - {1:ATOM}", Level.SUM)
written_as(sets.SUBSET, "{0:UNION} <= {1:UNION}", Level.COMPARISON)


def iterable(w: Writer, members: Term) -> Code:
    """Something with the same members as a set, for `in` and for loops."""
    if members.op is lists.ELEMENTS and members.args[0].op is folds.RANGE:
        return Code(f"range({w.code(members.args[0].args[0])})")
    if members.op is dicts.VALUES and members.args[0].op is dicts.REMOVE:
        (entries, key), k, v = members.args[0].args, w.fresh("k"), w.fresh("v")
        pairs = f"{w.uncopied(entries):ATOM}.items()"
        return Code(f"[{v} for {k}, {v} in {pairs} if {k} != {w.code(key):UNION}]")
    if members.op is dicts.VALUES:
        return Code(f"{w.uncopied(members.args[0]):ATOM}.values()")
    return w.uncopied(members.args[0] if members.op in (dicts.KEYS, lists.ELEMENTS) else members)


@writes(sets.SINGLETON, sets.UNION)
def _display(w: Writer, term: App) -> Code | None:
    parts = operands(sets.UNION, term)
    if any(part.op is not sets.SINGLETON for part in parts):
        return None
    w.will_hash(w.known.items(term))
    return Code(f"{{{listed(w.code(part.args[0]) for part in parts)}}}")


@writes(sets.SIZE)
def _size(w: Writer, term: App) -> Code:
    (members,) = term.args
    return Code(f"len({iterable(w, members) if members.op is dicts.KEYS else w.code(members)})")


def _has_any(members: Term) -> Term:
    counted = members.args[0] if members.op in (lists.ELEMENTS, dicts.VALUES) else members
    return make(Op.LT, ZERO, size_of(counted))


@writes(sets.MIN, sets.MAX)
def _extreme(w: Writer, term: App) -> Code:
    (members,) = term.args
    numbers = w.numbers(iterable(w, members), w.known.items(members))
    default = "" if w.trusts(_has_any(members)) else ", default=0"
    return Code(f"{term.op.name.lower()}({numbers}{default})")


def _loop(w: Writer, selection: Term) -> tuple[Writer, str, str, Term]:
    """The writer of the test, the variable, the `for` clause and the test."""
    members = selection.args[0]
    inner, (member,), test = w.loop(selection, x=w.known.items(members))
    base = members.args[0] if members.op is sets.SELECT else members
    clause = f"for {member.name} in {iterable(w, base):OR}"
    inner = inner.given(sets.MEMBER(member, base)).drawing(member, holder(base))
    if members is not base:
        kept = simplify(body_at(members, member))
        inner, clause = inner.given(kept), f"{clause} if {inner.code(kept):OR}"
    return inner, member.name, clause, test


def holder(members: Term) -> Term:
    """The list or the dict of which this is a view, or else the collection itself."""
    return members.args[0] if members.op in (lists.ELEMENTS, dicts.KEYS, dicts.VALUES) else members


def as_selection(members: Term) -> Term:
    """A set without some of its own members, as the selection of the others."""
    match members:
        case App(sets.DIFF, (whole, App(sets.SELECT, (same, *_)) as rejected)) if same is whole:
            x = unused(members)
            return sets.select(x, negation(simplify(body_at(rejected, x))), whole)
    return members


@writes(sets.DIFF)
def _rejected(w: Writer, term: App) -> Code | None:
    return None if (selection := as_selection(term)) is term else w.code(selection)


@writes_test(Op.EQ, Op.LE, Op.LT)
def _none_selected(w: Writer, test: App, holds: bool) -> Code | None:
    members = tested_for_emptiness(test)
    if members is None or members.op is not sets.SELECT:
        return None
    verdicts = [simplify(replace(test, {sets.SIZE(members): size})) for size in (ZERO, ONE)]
    if set(verdicts) != {TRUE, FALSE}:
        return None
    inner, _, clause, each = _loop(w, members)
    some = f"any({inner.code(each)} {clause})"
    return Code(f"not {some}", Level.NOT) if (verdicts[0] is TRUE) == holds else Code(some)


@writes(sets.SELECT)
def _comprehension(w: Writer, term: App) -> Code:
    w.will_hash(w.known.items(term))
    inner, name, clause, test = _loop(w, term)
    return Code(f"{{{name} {clause} if {inner.code(test):OR}}}")


@writes_test(sets.SUBSET)
def _universal(w: Writer, test: App, holds: bool) -> Code | None:
    members, selection = test.args
    if selection.op is not sets.SELECT or selection.args[0] is not members:
        return None
    inner, _, clause, each = _loop(w, selection)
    return Code(
        f"{'all' if holds else 'any'}({inner.code(each if holds else negation(each))} {clause})"
    )


@writes_test(sets.MEMBER)
def _membership(w: Writer, test: App, holds: bool) -> Code:
    member, members = test.args
    if members.op in (lists.ELEMENTS, dicts.VALUES):
        w.will_compare(w.known.type_of(member), w.known.items(members))
    else:
        w.will_hash(w.known.type_of(member))
    return infix(
        w.code(member), "in" if holds else "not in", iterable(w, members), Level.COMPARISON
    )


hooks.requires(sets.MIN, sets.MAX)(lambda term: [_has_any(term.args[0])])
hooks.burdens(sets.SELECT)(lambda term: 1 / 4)
hooks.burdens(sets.UNION, sets.DIFF, sets.SUBSET)(lambda term: 1 / 16)


@hooks.suggests(Op.EQ)
def _inclusions(test: App) -> Iterator[Term]:
    left, right = test.args
    if left.sort is Sort.SET:
        yield from (make(sets.SUBSET, left, right), make(sets.SUBSET, right, left))
    for side in left, right:
        if side.op is sets.SIZE and side.args[0].op is sets.DIFF:
            yield sets.SUBSET(*side.args[0].args)


@hooks.suggests(sets.SUBSET)
def _small_subsets(test: App) -> Iterator[Term]:
    small, large = test.args
    yield from (make(Op.EQ, size_of(small), size) for size in (ZERO, ONE))
    for part in operands(sets.UNION, large):
        if part.op is sets.SINGLETON:
            yield lower(sets.MEMBER(part.args[0], small))
