"""The closed form of a collection in which each round changes one entry."""

from typing import NamedTuple

from bridge.algebra import folding, lattice
from bridge.algebra.folding import operands
from bridge.algebra.linear import Linear, difference
from bridge.algebra.simplify import make, simplify
from bridge.frontend.loops import steps
from bridge.frontend.loops.domains import Domain, variable
from bridge.frontend.loops.steps import ClosedForm, as_sort, given, leafwise
from bridge.frontend.values.places import boxed
from bridge.ir import types
from bridge.ir.terms import FALSE, NONE, TRUE, App, Const, Op, Term, Var, replace, subterms
from bridge.ir.types import Sort, Type
from bridge.theories import containers, dicts, folds, lists, sets
from bridge.theories.folds import mentions


class Entry(NamedTuple):
    """The one key, position or member that a round touches, and what it leaves there."""

    own: Var
    key: Term
    written: Term
    present: Term
    value: Term

    def has(self, collection: Term) -> Term:
        if collection.sort is Sort.LIST:
            return make(Op.LT, self.key, containers.size(collection))
        return containers.member(self.key, containers.members(collection))

    def held(self, collection: Term) -> Term:
        if collection.sort is Sort.SET:
            return NONE
        return (lists.NTH if collection.sort is Sort.LIST else dicts.GET)(collection, self.key)

    @property
    def terms(self) -> tuple[Term, ...]:
        return self[1:]


def _touch(changed: Term) -> tuple[Term, Term, Term | None] | None:
    """The collection before a change, the key, and the new value unless the key is removed."""
    match changed:
        case App(dicts.PUT | dicts.REMOVE, (before, key, *value)):
            return before, key, value[0] if value else None
        case App(sets.UNION | sets.DIFF as op, (before, App(sets.SINGLETON, (key,)))):
            return before, key, NONE if op is sets.UNION else None
    match operands(lists.APPEND, changed):
        case [
            App(lists.TAKE, (front, at)),
            App(lists.SINGLE, (item,)),
            App(lists.DROP, (back, to)),
        ]:
            if front is back and difference(to, at) == Linear((), 1):
                return front, at, item
    return None


def entry_of(own: Var, step: Term) -> Entry | None:
    keys: dict[Term, None] = {}
    for changed in steps.outcomes(step) if own.sort.is_collection else ():
        while touch := _touch(changed):
            changed, keys[touch[1]] = touch[0], None
        if changed is not own:
            return None
    if len(keys) != 1 or mentions(key := next(iter(keys)), own):
        return None
    blank = Entry(own, key, FALSE, FALSE, NONE)

    def left(changed: Term) -> tuple[Term, Term]:
        if not (touch := _touch(changed)):
            return blank.has(own), blank.held(own)
        return Const(touch[2] is not None), touch[2] or NONE

    present, value = (leafwise(step, lambda c, n=n: left(c)[n]) for n in (0, 1))  # type: ignore[misc]
    assert present and value
    return Entry(own, key, steps.change(step, own).when, present, value)


def through_stores(term: Term, entry: Entry) -> Term:
    """The term, where it reads a list that the round has stored in, at a position in range."""
    done: dict[Term, Term] = {}
    for part in subterms([term]):
        if not isinstance(part, App):
            continue
        new: Term = App(part.op, tuple(done.get(arg, arg) for arg in part.args), part.parameter)
        touch = _touch(new.args[0]) if new.op is lists.NTH and new.args[1] is entry.key else None
        done[part] = touch[2] if touch and touch[2] and touch[1] is entry.key else new
    return done.get(term, term)


def keeps_keys(entry: Entry, goes_on: Term) -> bool:
    """Whether a round that ends normally adds and removes nothing."""
    has = entry.has(entry.own)
    if entry.own.sort is Sort.LIST:
        return given(folding.both(goes_on, entry.written), {has: FALSE}) is FALSE
    stays, appears = given(entry.present, {has: TRUE}), folding.both(goes_on, entry.present)
    return stays is TRUE and given(appears, {has: FALSE}) is FALSE


def pointwise(entry: Entry) -> ClosedForm:
    """For an entry that no other round touches, and whose terms mention only the element."""

    def closed(rounds: Domain, start: Term) -> Term:
        if start.sort is Sort.LIST:
            return _stored(entry, rounds, start)
        touched = rounds.where(entry.written)
        present = (
            given(entry.present, {entry.written: TRUE}) if entry.written.args else entry.present
        )
        kept, lost = touched.where(present), touched.where(folding.negate(present)).members()
        if start.sort is Sort.SET:
            return sets.union(sets.difference(start, lost), kept.members())
        if lost is not sets.EMPTY:
            start = dicts.RESTRICT(start, sets.DIFF(dicts.keys(start), lost))
        if kept.guard is FALSE:
            return start
        value = given(entry.value, {entry.written: TRUE}) if entry.written.args else entry.value
        return merged(start, kept.table(value))

    return closed


def merged(under: Term, over: Term) -> Term:
    return over if under is dicts.EMPTY else dicts.MERGE(under, over)


def _stored(entry: Entry, rounds: Domain, start: Term) -> Term:
    size, i = containers.size(start), variable(Sort.INT, "i")
    reached = TRUE if rounds.source is size else folding.less(i, rounds.source)
    item = folding.choice(reached, rounds.at(entry.value, i), lists.NTH(start, i))
    return Domain(i, size).listed(item)


def by_key(domain: Domain, entry: Entry, held: Type, *, has_same_keys: bool) -> ClosedForm | None:
    """For a dict in which several rounds may touch one key: each key has a loop of its own."""
    own, key = entry.own, entry.key
    has, get, wanted = entry.has(own), entry.held(own), variable(Sort.VAL, "k")
    stays = given(entry.present, {has: TRUE})
    appears = FALSE if has_same_keys else given(entry.present, {has: FALSE, get: NONE})
    if mentions(stays, own) or mentions(appears, own):
        return None
    if stays is not TRUE:
        is_removal = appears is FALSE and all(v in (get, NONE) for v in steps.outcomes(entry.value))
        return _removed(key, folding.negate(stays)) if is_removal else None
    when, value = steps.change(entry.value, get)
    value = replace(value, {domain.bare(key): wanted})
    if not (mentions(when, own) or mentions(value, own, domain.element)):
        return lambda rounds, start: merged(
            start, folds.tabulated(wanted, value, rounds.where(when).image(key))
        )
    if not (found := _one_key(domain, entry, held, appears)):
        return None
    form, sort, default = found

    def closed(rounds: Domain, start: Term) -> Term:
        first = as_sort(sort, dicts.get(start, wanted))
        first = simplify(folding.choice(dicts.has_key(start, wanted), first, default))
        last = boxed(form(rounds.where(folding.equal(key, wanted)), first))
        keys = rounds.where(appears).image(key) if appears is not FALSE else sets.EMPTY
        if appears is TRUE:
            return merged(start, folds.tabulated(wanted, last, keys))
        return folds.tabulated(wanted, last, sets.union(dicts.keys(start), keys))

    return closed


def _removed(key: Term, when: Term) -> ClosedForm:
    return lambda rounds, start: dicts.RESTRICT(
        start, sets.DIFF(dicts.keys(start), rounds.where(when).image(key))
    )


def _one_key(
    domain: Domain, entry: Entry, held: Type, appears: Term
) -> tuple[ClosedForm, Sort, Term] | None:
    """The closed form of one key's value, its sort, and the value that a missing key acts as."""
    has, get = entry.has(entry.own), entry.held(entry.own)

    def after(present: Term, value: Term, sort: Sort) -> Term:
        step = given(entry.value, {has: present, get: boxed(value)})
        return simplify(leafwise(step, lambda leaf: as_sort(sort, leaf)) or step)

    sort = held.sort
    so_far, fresh = variable(sort, "so_far"), after(FALSE, NONE, sort)
    step = after(TRUE, so_far, sort)
    constants = [t for t in subterms([entry.value]) if isinstance(t, Const) and t.sort is sort]
    for default in containers.default(sort), *constants:
        expected = given(step, {so_far: default})
        is_alike = simplify(folding.choice(appears, fresh, default)) is expected
        if appears is FALSE or is_alike or not mentions(step, so_far):
            form = None if mentions(step, entry.own) else steps.closed_form(domain, so_far, step)
            is_sound = appears is FALSE or is_alike or (appears is TRUE and fresh is step)
            return (form, sort, default) if form and is_sound else None
    if not lattice.within(held, types.INT):
        return None
    so_far = variable(Sort.VAL, "so_far")
    first = folding.choice(appears, given(entry.value, {has: FALSE, get: NONE}), so_far)
    later = given(entry.value, {has: TRUE, get: so_far})
    step = folding.choice(make(Op.EQ, so_far, NONE), first, later)
    form = None if mentions(step, entry.own) else steps.closed_form(domain, so_far, step)
    return (form, Sort.VAL, NONE) if form else None
