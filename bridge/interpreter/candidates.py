"""Likely values for an unknown that no fact forces. The facts themselves then test each guess."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, combinations, islice, permutations
from typing import Any, TypeAlias

from bridge.interpreter.constraints import OPEN, Constraints, Fact, Scope, Unknown, indices
from bridge.interpreter.values import constants, leaves, order
from bridge.ir.terms import Op, Term, Var, subterms
from bridge.ir.types import Sort
from bridge.ir.values import FALSE, TRUE, Address, Data, Value, as_int
from bridge.theories import dicts, lists, sets, tuples
from bridge.theories.monoids import PROJECTIONS

Candidates: TypeAlias = tuple[Unknown, list[Data]]

_MOST_CANDIDATES = 256
_MOST_ROWS = 24
_JOINS = {sets.UNION, lists.APPEND, dicts.MERGE, sets.SINGLETON, lists.SINGLE, dicts.PUT}
_JOINS |= {lists.ELEMENTS, dicts.KEYS, sets.DIFF, lists.REVERSE}


def part_of_known(constraints: Constraints) -> Candidates | None:
    """An unknown that some fact places within a known collection, with that collection's parts."""
    found: list[tuple[Unknown, Any, Fact]] = []
    for term, scope in constraints.facts:
        if term.op in (sets.MEMBER, sets.SUBSET, Op.EQ) and term.args[1].sort.is_collection:
            for part, whole in term.args, term.args[::-1]:
                if (known := constraints.value(whole, scope)) is not OPEN:
                    found += [
                        (u, known, Fact(part, scope)) for u in _joined(constraints, part, scope)
                    ]
                if term.op is not Op.EQ:
                    break
    if not found:
        return None
    # A member is the smaller choice, and it often decides the collections around it.
    unknown, whole, built = min(found, key=lambda entry: entry[0].sort.is_collection)
    options = _parts(unknown.sort, whole)
    if unknown.sort is Sort.SET and built.term.op is sets.UNION:
        options = _shares(whole, _known_members(constraints, *built))
    elif isinstance(whole, dict) and built.term.op in (dicts.PUT, dicts.MERGE):
        options = _dict_parts(constraints, unknown, whole, built) or options
    return unknown, list(islice(options, _MOST_CANDIDATES))


def _dict_parts(
    constraints: Constraints, unknown: Unknown, whole: dict[Value, Value], built: Fact
) -> Iterable[Data] | None:
    """What an unknown can be in a dict that is built by storing entries."""
    term, scope = built
    stores = [part.args[1:] for part in subterms([term]) if part.op is dicts.PUT]
    keys = [constraints.value(key, scope) for key, _ in stores]
    for key, (place, value) in zip(keys, stores, strict=True):
        if isinstance(place, Var) and scope[place.index] is unknown:
            return sorted(whole, key=order)
        if isinstance(value, Var) and scope[value.index] is unknown and key in whole:
            return [whole[key]]
    if unknown.sort is not Sort.MAP or not keys or any(key not in whole for key in keys):
        return None
    shares: Iterable[Any] = _shares(whole, frozenset(keys))
    # A stored count may be one more than the count that it replaces.
    fewer = [whole | {key: n - 1} for key in keys if isinstance(n := whole[key], int) and n > 1]
    if any(value.op is Op.ADD for _, value in stores):
        return fewer or [{key: value for key, value in whole.items() if key not in keys}]
    return ({key: whole[key] for key in sorted(share, key=order)} for share in shares)


def _known_members(constraints: Constraints, union: Term, scope: Scope) -> frozenset[Value]:
    if (known := constraints.value(union, scope)) is not OPEN:
        return frozenset(known)
    sides = union.args if union.op is sets.UNION else ()
    return frozenset().union(*(_known_members(constraints, side, scope) for side in sides))


def _shares(whole: Iterable[Value], taken: frozenset[Value]) -> Iterable[Data]:
    """Parts of what is left of a union. Ordered structures divide it at what has been taken."""
    left = frozenset(whole) - taken
    pivot = min(map(order, taken), default=())
    below = frozenset(member for member in left if order(member) < pivot)
    return _once(chain([below, left - below], _parts(Sort.SET, left)))


def _joined(constraints: Constraints, term: Term, scope: Scope) -> Iterator[Unknown]:
    if isinstance(term, Var):
        yield from constraints.unknowns(term, scope)
    elif term.op in _JOINS:
        for arg in term.args[: 1 if term.op is sets.DIFF else None]:
            may_hold_more = term.op is sets.DIFF and arg.sort.is_collection
            if not (may_hold_more and isinstance(arg, Var)):
                yield from _joined(constraints, arg, scope)


def _parts(sort: Sort, whole: Any) -> Iterable[Data]:
    members = sorted(whole, key=order) if isinstance(whole, dict) else leaves(whole)
    if not sort.is_collection:
        return dict.fromkeys([*leaves(whole), None])  # None is how an empty slot is written.
    if sort is Sort.LIST and isinstance(whole, list):
        ends = range(len(whole) + 1)
        return [[], *(whole[start:end] for start, end in combinations(ends, 2))]
    if sort is Sort.LIST:
        return map(list, permutations(members))
    # Runs of neighbours come first, as ordered structures divide their contents so.
    runs = [tuple(members[i:j]) for i, j in combinations(range(len(members) + 1), 2)]
    chosen = chain([()], runs, (some for some in _sublists(members) if some and some not in runs))
    if sort is Sort.SET:
        return map(frozenset, chosen)
    return ({key: whole[key] for key in keys} for keys in chosen if isinstance(whole, dict))


def _sublists(items: Sequence[Any]) -> Iterator[tuple[Any, ...]]:
    """The longest first."""
    return chain.from_iterable(combinations(items, n) for n in range(len(items), -1, -1))


def item_of_argument(constraints: Constraints) -> Candidates | None:
    """An unknown item that keeps a collection from being known, as in `chain([dummy] + items)`."""
    for fact in constraints.facts:
        if fact.term.op is Op.EQ and (built := fact.term.args[0]).sort.is_collection:
            unknowns = constraints.unknowns(built, fact.scope)
            if unknowns and not any(one.sort.is_collection for one in unknowns):
                is_cut = built.op in PROJECTIONS and built.sort is not Sort.LIST
                whole = constraints.value(built.args[0], fact.scope) if is_cut else OPEN
                if whole is not OPEN and whole:  # Only taking out a member makes progress.
                    return unknowns[0], sorted(whole, key=order)
                return _made_from(constraints, unknowns[0], [fact])
    return None


def from_surroundings(constraints: Constraints, wanted: Iterable[Unknown]) -> Candidates | None:
    """The newest open unknown, which is the innermost, with values made of those beside it.

    Collections come first. A scalar that an equation defines comes last, as the rest decide it.
    """
    mentions: dict[Unknown, list[Fact]] = {u: [] for u in wanted if u not in constraints.values}
    defined: set[Unknown] = set()
    for fact in constraints.facts:
        for unknown in (present := constraints.unknowns(*fact)):
            mentions.setdefault(unknown, []).append(fact)
        if fact.term.op is Op.EQ and len(present) > 1 and not present[0].sort.is_collection:
            for side in fact.term.args:
                if isinstance(side, Var):
                    defined.update(constraints.unknowns(side, fact.scope))
    if not mentions:
        return None
    unknown = max(
        mentions, key=lambda one: (one not in defined, one.sort.is_collection, one.number)
    )
    return _made_from(constraints, unknown, mentions[unknown])


def _made_from(constraints: Constraints, unknown: Unknown, facts: list[Fact]) -> Candidates:
    beside = [data for fact in facts for data in _known_in(constraints, fact)]
    written = list(constants([fact.term for fact in facts]))
    options = _assembled(unknown.sort, beside, written)
    if any(part.op is tuples.HEAD for part in subterms([fact.term for fact in facts])):
        # The values beside it may be the fields of a tuple that was taken apart.
        fields = [data for data in beside if not _is_collection(data)]
        rest = [data for data in beside if _is_collection(data)]
        rows = islice(chain.from_iterable(map(permutations, _sublists(fields))), _MOST_ROWS)
        joined = (_assembled(unknown.sort, [row, *rest], written) for row in rows)
        options = _once(chain(*joined, options))
    return unknown, list(islice(options, _MOST_CANDIDATES))


def _known_in(constraints: Constraints, fact: Fact) -> Iterator[Data]:
    for index in indices(fact.term):
        if not isinstance(held := fact.scope[index], Unknown):
            yield held
        elif held in constraints.values:
            yield constraints.values[held]


def _is_collection(data: Data) -> bool:
    return isinstance(data, list | frozenset | dict)


def _assembled(sort: Sort, beside: list[Any], written: list[Value]) -> Iterable[Data]:
    scalars = [data for data in beside if not _is_collection(data)]
    distinct = list(dict.fromkeys(scalars))
    if sort is Sort.LIST:
        pieces = [data for data in beside if isinstance(data, list)] + [[x] for x in scalars]
        pieces += [leaves(data) for data in beside if isinstance(data, frozenset)]
        arrangements = chain.from_iterable(map(permutations, _sublists(pieces)))
        wholes = [list(chain.from_iterable(one)) for one in islice(arrangements, _MOST_CANDIDATES)]
        # One end may belong to a dummy node.
        return _once([*wholes, *(w[1:] for w in wholes), *(w[:-1] for w in wholes)])
    if sort is Sort.SET:
        held = [x for data in beside if isinstance(data, list | frozenset) for x in data]
        return _once(map(frozenset(held).union, islice(_sublists(distinct), _MOST_CANDIDATES)))
    if sort is Sort.MAP:
        known = {k: v for data in beside if isinstance(data, dict) for k, v in data.items()}
        values = [*distinct, *written]
        grown = [known | {k: v} for k in distinct for v in [*values, as_int(known.get(k)) + 1]]
        return _once([*grown, known])
    if sort is Sort.BOOL:
        return FALSE, TRUE
    nearby = [*(x for data in beside for x in leaves(data)), *written]
    nearby += [len(data) for data in beside if _is_collection(data)]
    numbers = [n + d for d in (0, 1, -1) for n in nearby if isinstance(n, int)]
    if sort is Sort.INT:
        return dict.fromkeys([*numbers, 0, 1])
    assert sort is Sort.VAL, sort
    others = [x for x in nearby if not isinstance(x, Address)]
    return dict.fromkeys([None, *others, *numbers, 0, *([FALSE, TRUE] if nearby else []), *nearby])


def _once(options: Iterable[Data]) -> Iterator[Data]:
    seen: list[Data] = []
    for option in options:
        if option not in seen:
            seen.append(option)
            yield option
