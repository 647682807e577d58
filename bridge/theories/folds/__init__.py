"""What loops and comprehensions compute: maps, filters, tables and ranges, and any other fold."""

from collections.abc import Callable
from functools import reduce
from typing import Any

from bridge.algebra import folding
from bridge.ir.terms import FALSE, TRUE, ZERO, Op, Term, Var, binding, free_variables
from bridge.ir.types import Sort
from bridge.ir.values import Boxed
from bridge.theories import dicts, lists, sets

_VAL, _INT, _LIST, _SET, _MAP = Sort.VAL, Sort.INT, Sort.LIST, Sort.SET, Sort.MAP


def _united(boxes: frozenset[Any]) -> frozenset[Any]:
    contents = (box.content for box in boxes if isinstance(box, Boxed))
    return frozenset(x for content in contents if isinstance(content, frozenset) for x in content)


def _reduced(step: Callable[[Any, Any], Any], items: list[Any]) -> Any:
    return reduce(step, items) if items else None


MAP = Op("MAP", (_LIST,), _LIST, lambda f, items: list(map(f, items)), binds=1)
FILTER = Op("FILTER", (_LIST,), _LIST, lambda test, items: list(filter(test, items)), binds=1)
TABULATE = Op("TABULATE", (_SET,), _MAP, lambda f, keys: {k: f(k) for k in keys}, binds=1)
FOLD = Op("FOLD", (_LIST,), _VAL, _reduced, binds=2)  # The first item is the starting value.
RANGE = Op("RANGE", (_INT,), _LIST, lambda count: list(range(count)))
UNITE = Op("UNITE", (_SET,), _SET, _united)  # The union of the boxed sets in a set.
KEEP = Op("KEEP", (_LIST, _SET), _LIST, None)  # The items that are in the set.
HOLDER = Op("HOLDER", (_SET, _VAL), _VAL, None)  # A boxed set that has the member.
EXCESS = Op("EXCESS", (_LIST, _LIST), _INT, None)  # Where the first has the greater number.
EXCESS_KEY = Op("EXCESS_KEY", (_MAP, _MAP), _VAL, None)


def mentions(term: Term, *variables: Term) -> bool:
    return any(variable in variables for variable in free_variables([term]))


def _is_table(number: Term) -> bool:
    if number.op is Op.ITE:
        return all(map(_is_table, number.args[1:]))
    return folding.integer(number) is not None


def _by_cases(value: Term) -> Term:
    """A product with a table of constants, as in a weighted sum, is linear in each case."""
    for table, factor in (value.args, value.args[::-1]) if value.op is Op.MUL else ():
        if table.op is Op.ITE and _is_table(table):
            cases = (_by_cases(folding.multiply(case, factor)) for case in table.args[1:])
            return folding.choice(table.args[0], *cases)
    return value


def mapped(element: Var, value: Term, items: Term) -> Term:
    """`[value for element in items]`."""
    return items if value is element else binding(MAP, [element], _by_cases(value), items)


def filtered(element: Var, test: Term, items: Term) -> Term:
    """`[element for element in items if test]`."""
    if not mentions(test, element):
        return folding.choice(test, items, lists.EMPTY)
    return binding(FILTER, [element], test, items)


def selected(element: Var, test: Term, members: Term) -> Term:
    """`{element for element in members if test}`."""
    if test in (TRUE, FALSE):
        return members if test is TRUE else sets.EMPTY
    return sets.select(element, test, members)


def tabulated(key: Var, value: Term, keys: Term) -> Term:
    """`{key: value for key in keys}`."""
    return dicts.EMPTY if keys is sets.EMPTY else binding(TABULATE, [key], _by_cases(value), keys)


def folded(so_far: Var, element: Var, step: Term, start: Term, items: Term) -> Term:
    """What `so_far` is after `so_far = start` and `for element in items: so_far = step`."""
    return binding(FOLD, [so_far, element], step, lists.APPEND(lists.SINGLE(start), items))


def integers_below(count: Term) -> Term:
    return lists.EMPTY if count is ZERO else RANGE(count)
