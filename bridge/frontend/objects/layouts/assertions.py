"""Writes a case as an assertion, with no variable that an equation gives outright."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from bridge.algebra import folding
from bridge.algebra.folding import operands
from bridge.algebra.linear import linear
from bridge.frontend.formulas.predicates import conjoined
from bridge.frontend.objects.layouts import forms
from bridge.frontend.objects.layouts.cases import Case, Cell, Chain
from bridge.frontend.objects.layouts.reads import FIRST, IS_SET, REST, TAG
from bridge.frontend.objects.schema import Class
from bridge.frontend.python.machine import placeholder
from bridge.ir import types
from bridge.ir.assertions import Apply, Assertion, Branch, Exists, PointsTo, Pure
from bridge.ir.terms import NIL, NONE, ONE, ZERO, Const, Op, Term, Var, free_variables, is_a, ite
from bridge.ir.types import Sort
from bridge.theories import containers, lists, tuples


def _copy(case: Case) -> Case:
    cells, calls = [replace(cell) for cell in case.cells], [replace(call) for call in case.calls]
    return Case(list(case.facts), dict(case.results), cells, calls)


def written(case: Case, bound: Sequence[Var], names: Mapping[Chain, str]) -> Assertion:
    case = _copy(case)
    case.facts += [Op.EQ(output, term) for output, term in case.results.items()]
    case.results = {}
    for cell in [cell for cell in case.cells if not cell.classes]:
        case.cells.remove(cell)
        first, rest = lists.NTH(cell.address, ZERO), lists.DROP(cell.address, ONE)
        case.replace({cell.fields[FIRST]: first, cell.fields[REST]: rest})
    for cell in case.cells:
        tag, known = cell.fields[TAG], Const(cell.classes[0].tag)
        if len(cell.classes) == 1 and tag in bound:
            case.facts.append(Op.EQ(tag, known))
        elif len(cell.classes) == 1:
            case.replace({tag: known})
    return _written(case, list(bound), names)


def _written(case: Case, bound: list[Var], names: Mapping[Chain, str]) -> Assertion:
    doubtful = next((cell for cell in case.cells if cell.may_be_none), None)
    if doubtful is None:
        for call in case.calls:
            case.facts, call.facts = case.facts + call.facts, []
        for cell in case.cells:
            case.rewrite(lambda t: forms.given(t, forms.equal(cell.address, NONE), False))  # noqa: B023
        _eliminate(case, bound)
        calls = [
            Apply(names[c.chain], tuple(c.args[p] for p in c.chain.parameters)) for c in case.calls
        ]
        body = conjoined([*map(_owned, case.cells), *map(Pure, case.facts), *calls])
        return _closed(body, list(case.terms()), bound)
    # The first of these is not behind another, as a cell is listed once its address is read.
    doubtful = next(c for c in case.cells if c.may_be_none and not _is_behind(c, case))
    sure = [cell for cell in case.cells if not cell.may_be_none and not _is_behind(cell, case)]
    terms = [term for cell in sure for term in (cell.address, *cell.fields.values())]
    inner = [*bound, *free_variables(terms)]
    is_none, sides = forms.equal(doubtful.address, NONE), []
    for outcome in (True, False):
        side = _copy(replace(case, cells=[cell for cell in case.cells if cell not in sure]))
        cell = next(cell for cell in side.cells if cell.address is doubtful.address)
        cell.may_be_none = False
        if outcome:
            _disown(side, cell, inner)
        side.rewrite(lambda term: forms.given(term, is_none, outcome))  # noqa: B023
        sides.append(_written(side, inner, names))
    return _closed(conjoined([*map(_owned, sure), Branch(is_none, *sides)]), terms, bound)


def _is_behind(cell: Cell, case: Case) -> bool:
    """Whether it is reached through an object that may not be there."""
    holders = [other for other in case.cells if cell.address in other.fields.values()]
    return any(other.may_be_none or _is_behind(other, case) for other in holders)


def _disown(case: Case, cell: Cell, bound: Sequence[Var]) -> None:
    """Reading an object that is not there fails, so what it would hold plays no part."""
    gone = list(cell.fields.values())
    case.cells.remove(cell)
    for other in [other for other in case.cells if other.address in gone]:
        _disown(case, other, bound)
    case.calls = [call for call in case.calls if call.start not in gone]
    case.replace(
        {t: containers.default(t.sort) for t in gone if isinstance(t, Var) and t not in bound}
    )


def _closed(body: Assertion, terms: list[Term], bound: Sequence[Var]) -> Assertion:
    for variable in reversed(free_variables(terms)):
        body = body if variable in bound else Exists(variable, body)
    return body


def _contents(cell: Cell, owner: Class) -> Term:
    def held(name: str) -> Term:
        if name not in owner.optional:
            return containers.box(cell.fields[name])
        wrapped = tuples.tuple_term([cell.fields[name]])
        return forms.replaced(ite(cell.fields[name + IS_SET], wrapped, NIL), {})

    return tuples.tuple_term([Const(owner.tag), *map(held, owner.fields)])


def _owned(cell: Cell) -> Assertion:
    *others, last = cell.classes
    tag = cell.fields[TAG]
    is_last = Pure(forms.equal(tag, Const(last.tag)))
    owned = conjoined([is_last, PointsTo(cell.address, _contents(cell, last))])
    for owner in reversed(others):
        one = PointsTo(cell.address, _contents(cell, owner))
        owned = Branch(forms.equal(tag, Const(owner.tag)), one, owned)
    return owned


def _eliminate(case: Case, bound: Sequence[Var]) -> None:
    case.replace({})
    while solution := next(_solutions(case, bound), None):
        fact, values, facts = solution
        case.facts[case.facts.index(fact) : case.facts.index(fact) + 1] = facts
        case.replace(values)


def _solutions(
    case: Case, bound: Sequence[Var]
) -> Iterator[tuple[Term, dict[Term, Term], list[Term]]]:
    """Equations that give an existential, each with its value and the facts that remain."""
    for fact in case.facts:
        if isinstance(fact, Var) and fact not in bound:
            yield fact, {fact: Const(True)}, []
        held = fact.args[0] if fact.args else None
        if isinstance(held, Var) and held not in bound and fact is is_a(types.INT, held):
            yield fact, {held: placeholder(Sort.INT, held.name)}, []
    equations = [
        (f, *sides) for f in case.facts if f.op is Op.EQ for sides in (f.args, f.args[::-1])
    ]
    for fact, unknown, value in equations:
        if _is_free(unknown, value, bound) and value.sort.within(unknown.sort):
            yield fact, {unknown: value}, []
    outs = [call.args[output] for call in case.calls for output in call.chain.outputs]
    for fact, pattern, whole in equations:
        if whole not in bound:
            continue
        if pattern.op is lists.REVERSE:
            yield fact, {}, [Op.EQ(pattern.args[0], lists.REVERSE(whole))]
        elif pattern.sort is whole.sort is Sort.INT:
            found = [part for part, factor in linear(pattern).parts if part in outs and factor == 1]
            rest = forms.replaced(pattern, {found[0]: ZERO}) if len(found) == 1 else None
            if rest and _is_free(found[0], rest, bound):
                yield fact, {found[0]: Op.SUB(whole, rest)}, []
        elif pattern.op is lists.APPEND and (taken := _taken_apart(pattern, whole, bound)):
            yield fact, *taken


def _is_free(unknown: Term, value: Term, bound: Sequence[Var]) -> bool:
    return isinstance(unknown, Var) and unknown not in bound and not forms.mentions(value, unknown)


def _taken_apart(
    pattern: Term, whole: Term, bound: Sequence[Var]
) -> tuple[dict[Term, Term], list[Term]] | None:
    """`whole == [x] + rest + [y]`, solved for the rest."""
    parts = operands(lists.APPEND, pattern)
    lists_ = [i for i, part in enumerate(parts) if part.op is not lists.SINGLE]
    if len(lists_) != 1:
        return None
    front, rest, back = parts[: lists_[0]], parts[lists_[0]], parts[lists_[0] + 1 :]
    if not all(_is_free(rest, item, bound) for item in front + back):
        return None
    length = lists.LENGTH(whole)
    facts = [Op.LT(Const(len(parts) - 2), length)]
    places = [
        *map(Const, range(len(front))),
        *(folding.shift(length, i) for i in range(-len(back), 0)),
    ]
    facts += [
        Op.EQ(item.args[0], lists.NTH(whole, i))
        for item, i in zip(front + back, places, strict=True)
    ]
    middle = lists.TAKE(whole, folding.shift(length, -len(back))) if back else whole
    return {rest: lists.drop(middle, Const(len(front)))}, facts
