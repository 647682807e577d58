"""The closed form of one variable, from what a round of the loop does to it.

Each recogniser goes by the meaning of the step, so it does not matter how the loop is spelled.
"""

from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from bridge.algebra import folding
from bridge.algebra.folding import operands
from bridge.algebra.linear import Linear, difference, slack
from bridge.algebra.simplify import make, negation, simplify
from bridge.frontend.loops.domains import Domain, variable
from bridge.frontend.values.places import boxed
from bridge.ir.terms import FALSE, NONE, TRUE, Op, Term, Var, replace, subterms
from bridge.ir.types import Sort
from bridge.theories import containers, lists, records, sets, tuples
from bridge.theories.folds import mentions

# The variable's value after the rounds of a domain, given its value before them.
ClosedForm = Callable[[Domain, Term], Term]


def given(term: Term, values: dict[Term, Term]) -> Term:
    return simplify(replace(term, values))


def as_sort(sort: Sort, value: Term) -> Term:
    if sort.is_collection:
        return value if value.sort is sort else containers.unbox(sort, value)
    return folding.cast(sort, value)


def leafwise(step: Term, read: Callable[[Term], Term | None]) -> Term | None:
    """The conditional with each of its outcomes read, if each can be."""
    if step.op is not Op.ITE:
        return read(step)
    yes, no = (leafwise(branch, read) for branch in step.args[1:])
    return yes and no and folding.choice(step.args[0], yes, no)


def outcomes(step: Term) -> list[Term]:
    return [*outcomes(step.args[1]), *outcomes(step.args[2])] if step.op is Op.ITE else [step]


class Change(NamedTuple):
    when: Term
    value: Term


def change(step: Term, unchanged: Term) -> Change:
    """When the step gives something else, and what."""
    if step.op is not Op.ITE:
        return Change(FALSE if step is unchanged else TRUE, step)
    test, (yes, no) = step.args[0], (change(branch, unchanged) for branch in step.args[1:])
    value = folding.choice(test, yes.value, no.value)
    value = no.value if yes.when is FALSE else yes.value if no.when is FALSE else value
    return Change(simplify(folding.choice(test, yes.when, no.when)), value)


def _sum(domain: Domain, own: Var, step: Term) -> ClosedForm | None:
    if own.sort is not Sort.INT:
        return None
    added = leafwise(step, lambda n: difference(folding.cast(Sort.INT, n), own).term())
    if added is None or mentions(added, own):
        return None
    return lambda rounds, start: simplify(folding.add(start, rounds.total(added)))


def _flag(domain: Domain, own: Var, step: Term) -> ClosedForm | None:
    if own.sort is not Sort.BOOL:
        return None
    if_true, if_false = (given(step, {own: value}) for value in (TRUE, FALSE))
    if if_true is TRUE:
        return lambda rounds, start: folding.either(start, rounds.some(if_false))
    if if_false is FALSE:
        return lambda rounds, start: folding.both(start, rounds.every(if_true))
    return None


def _overwritten(domain: Domain, own: Var, step: Term) -> ClosedForm | None:
    """The last value that is assigned; or the first, if it is assigned only while it is None."""
    when, value = change(step, own)
    if mentions(value, own) or (mentions(value, domain.element) and not domain.is_ordered):
        return None
    is_none, is_last = make(Op.EQ, own, NONE), not mentions(when, own)
    if not is_last:
        is_once = given(when, {is_none: FALSE}) is FALSE and not domain.may_be_none(value)
        if not is_once or mentions(when := given(when, {is_none: TRUE}), own):
            return None

    def closed(rounds: Domain, start: Term) -> Term:
        is_free = TRUE if is_last else make(Op.EQ, start, NONE)
        found = as_sort(own.sort, rounds.where(when).end(boxed(value), last=is_last))
        return folding.choice(folding.both(is_free, rounds.some(when)), found, start)

    return closed


class Extreme(NamedTuple):
    """`if guard and (own is None or measure < key): own = value`, or with another comparison."""

    own: Var
    change: Change
    guard: Term
    measure: Term  # Of the variable.
    key: Term  # The same, of the new value.
    op: Op
    is_strict: bool
    is_none: Term

    def best(self, rounds: Domain) -> Term:
        return self.op(rounds.where(self.guard).image(self.key))

    def improves(self, rounds: Domain, start: Term) -> Term:
        sides = given(self.measure, {self.own: start}), self.best(rounds)
        compare = folding.less if self.is_strict else folding.at_most
        beats = compare(*(sides if self.op is sets.MAX else sides[::-1]))
        was_none = given(self.is_none, {self.own: start})
        return folding.both(rounds.some(self.guard), folding.either(was_none, beats))

    def winner(self, rounds: Domain, value: Term) -> Term:
        """What is assigned along with the best key."""
        if value is self.key or not mentions(value, rounds.element):
            return self.best(rounds) if value is self.key else value
        contenders, best = rounds.where(self.guard), self.best(rounds)
        found = contenders.pick(boxed(value), self.key, best, last=not self.is_strict)
        return as_sort(value.sort, found)


def extreme(domain: Domain, own: Var, step: Term) -> Extreme | None:
    made = when, value = change(step, own)
    if mentions(value, own):
        return None
    is_none = make(Op.EQ, own, NONE) if own.sort is Sort.VAL else FALSE
    is_none = is_none if is_none in subterms([when]) else FALSE
    if is_none is not FALSE and domain.may_be_none(value):
        return None
    for test, measure, key in _comparisons(when, own, value):
        settled = {is_none: FALSE} if is_none is not FALSE else {}
        if_true, if_false = (given(when, {**settled, test: t}) for t in (TRUE, FALSE))
        guard, beats = (if_true, test) if if_false is FALSE else (if_false, negation(test))
        if FALSE not in (if_true, if_false) or mentions(guard, own):
            continue
        if is_none is not FALSE and given(when, {is_none: TRUE}) is not guard:
            continue
        for op, gain in (sets.MAX, difference(key, measure)), (sets.MIN, difference(measure, key)):
            if (margin := slack(beats).plus(gain, -1)) in (Linear(), Linear((), -1)):
                return Extreme(own, made, guard, measure, key, op, bool(margin.constant), is_none)
    return None


def _comparisons(when: Term, own: Var, value: Term) -> Iterator[tuple[Term, Term, Term]]:
    for test in subterms([when]):
        if test.op in (Op.LE, Op.LT):
            for measure, key in test.args, test.args[::-1]:
                if mentions(measure, own) and given(measure, {own: value}) is key:
                    yield test, measure, key


def _best(domain: Domain, own: Var, step: Term) -> ClosedForm | None:
    found = extreme(domain, own, step)
    if not found or mentions(found.measure, domain.element):
        return None
    return companion(domain, found, found.change.value)


def companion(
    domain: Domain, leader: Extreme, value: Term, lead: Term | None = None
) -> ClosedForm | None:
    """A variable that is assigned whenever the leader is. `lead` is the leader's first value."""
    value = leader.key if value is domain.bare(leader.key) else value
    if not domain.is_ordered and value is not leader.key and mentions(value, domain.element):
        return None
    return lambda rounds, start: folding.choice(
        leader.improves(rounds, lead or start), leader.winner(rounds, value), start
    )


def _extended(domain: Domain, own: Var, step: Term) -> ClosedForm | None:
    """A list that gains an item at one end."""
    when, value = change(step, own)
    if own.sort is not Sort.LIST or not domain.is_ordered or mentions(when, own):
        return None
    for end in 1, 0:

        def added(longer: Term, end: int = end) -> Term | None:
            parts = operands(lists.APPEND, longer)
            is_one = len(parts) == 2 and parts[1 - end] is own and parts[end].op is lists.SINGLE
            return parts[end].args[0] if is_one else None

        if (item := leafwise(value, added)) and not mentions(item, own):
            break
    else:
        return None

    def closed(rounds: Domain, start: Term) -> Term:
        items = rounds.where(when).listed(item)
        return lists.append(start, items) if end else lists.append(lists.reverse(items), start)

    return closed


def _gathered(domain: Domain, own: Var, step: Term) -> ClosedForm | None:
    """A set that only gains members, or only loses them."""
    when, value = change(step, own)
    for op in sets.UNION, sets.DIFF:

        def operand(changed: Term, op: Op = op) -> Term | None:
            if changed.op is op and changed.args[0] is own:
                return changed.args[1]
            return (
                changed.args[0] if op is changed.op is sets.UNION and own in changed.args else None
            )

        if (others := leafwise(value, operand)) and not mentions(others, own):
            break
    else:
        return None
    if member := leafwise(others, lambda one: one.args[0] if one.op is sets.SINGLETON else None):
        others = sets.SINGLETON(member)  # Adding what is there already changes nothing.
        when = given(when, {sets.MEMBER(member, own): FALSE if op is sets.UNION else TRUE})
    if mentions(when, own):
        return None
    combine = sets.union if op is sets.UNION else sets.difference
    return lambda rounds, start: combine(start, rounds.where(when).union(others))


def _fieldwise(domain: Domain, own: Var, step: Term) -> ClosedForm | None:
    """A record or a tuple whose fields change independently of one another."""
    when, value = change(step, own)
    if own.sort is not Sort.VAL or mentions(when, own):
        return None
    readers: list[Callable[[Term], Term]]
    rebuilt: Callable[..., Term]
    if value.sort is Sort.INT:
        readers, rebuilt = [partial(folding.cast, Sort.INT)], lambda number: number
    elif value.op is records.WRAP and not mentions(value.args[0], own, domain.element):
        readers, rebuilt = [records.unwrap], partial(records.WRAP, value.args[0])
    elif value.op is tuples.CONS:
        readers, rebuilt = [tuples.head, tuples.tail], tuples.CONS
    else:
        return None
    forms = []
    for read in readers:
        part = variable(read(own).sort, "part")
        own_step = given(simplify(read(value)), {read(own): part})
        if mentions(own_step, own) or not (form := closed_form(domain, part, own_step)):
            return None
        forms.append((form, read))

    def closed(rounds: Domain, start: Term) -> Term:
        parts = (form(rounds.where(when), read(start)) for form, read in forms)
        return folding.choice(rounds.some(when), rebuilt(*parts), start)

    return closed


def closed_form(domain: Domain, own: Var, step: Term) -> ClosedForm | None:
    """For a step that mentions no other variable that the loop changes."""
    if step is own:
        return lambda rounds, start: start
    recognisers = _sum, _flag, _best, _extended, _gathered, _overwritten, _fieldwise
    return next(filter(None, (recognise(domain, own, step) for recognise in recognisers)), None)


def any_form(own: Var, step: Term) -> ClosedForm:
    """The fold itself, which is exact on any list, but of which few things can be proved."""
    so_far = variable(Sort.VAL, "so_far")
    body = boxed(replace(step, {own: as_sort(own.sort, so_far)}))
    return lambda rounds, start: as_sort(own.sort, rounds.fold(so_far, boxed(start), body))
