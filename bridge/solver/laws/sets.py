"""Laws of membership, size, extremes and selection, as in `coq/Facts/Sets.v`."""

from bridge.ir import types
from bridge.ir.terms import App, Op, Term, Var, implication, instantiation, is_a, ite, subterms
from bridge.solver.encoding import difference, outsider
from bridge.solver.laws.scalars import as_int
from bridge.solver.laws.schema import (
    ONE,
    PLACEHOLDERS,
    RULES,
    ZERO,
    Effort,
    Rule,
    a,
    b,
    both,
    differ,
    either,
    law,
    rule,
    x,
    y,
)
from bridge.theories import sets

EQ, NOT, LE, LT, ADD, SUB = Op.EQ, Op.NOT, Op.LE, Op.LT, Op.ADD, Op.SUB
SINGLETON, UNION, INTER, DIFF, EMPTY = (
    sets.SINGLETON,
    sets.UNION,
    sets.INTER,
    sets.DIFF,
    sets.EMPTY_SET(),
)
MEMBER, SUBSET, SIZE, MIN, MAX = sets.MEMBER, sets.SUBSET, sets.SIZE, sets.MIN, sets.MAX
INTEGERS = types.set_of(types.INT)


def _down_and_up(op: Op) -> tuple[Term | tuple[Term, ...], ...]:
    return MEMBER(x, op(a, b)), (MEMBER(x, a), op(a, b)), (MEMBER(x, b), op(a, b))


@law()
def same_sets(a: Term, b: Term) -> Term:
    witness = difference(a, b)
    return either(EQ(a, b), differ(MEMBER(witness, a), MEMBER(witness, b)))


@law(MEMBER(x, EMPTY))
def member_empty(x: Term) -> Term:
    return NOT(MEMBER(x, EMPTY))


@law(MEMBER(x, SINGLETON(y)))
def member_singleton(x: Term, y: Term) -> Term:
    return EQ(MEMBER(x, SINGLETON(y)), EQ(x, y))


@law(*_down_and_up(UNION))
def member_union(x: Term, a: Term, b: Term) -> Term:
    return EQ(MEMBER(x, UNION(a, b)), either(MEMBER(x, a), MEMBER(x, b)))


@law(*_down_and_up(INTER))
def member_inter(x: Term, a: Term, b: Term) -> Term:
    return EQ(MEMBER(x, INTER(a, b)), both(MEMBER(x, a), MEMBER(x, b)))


@law(*_down_and_up(DIFF))
def member_diff(x: Term, a: Term, b: Term) -> Term:
    return EQ(MEMBER(x, DIFF(a, b)), both(MEMBER(x, a), NOT(MEMBER(x, b))))


@law((SUBSET(a, b), MEMBER(x, a)))
def subset_member(x: Term, a: Term, b: Term) -> Term:
    return implication(both(SUBSET(a, b), MEMBER(x, a)), MEMBER(x, b))


@law(SUBSET(a, b))
def subset_witness(a: Term, b: Term) -> Term:
    return either(SUBSET(a, b), both(MEMBER(outsider(a, b), a), NOT(MEMBER(outsider(a, b), b))))


@law(SIZE(a))
def size_bound(a: Term) -> Term:
    return LE(ZERO, SIZE(a))


@law((SIZE(a), MEMBER(x, a)))
def size_member(x: Term, a: Term) -> Term:
    return implication(MEMBER(x, a), LE(ONE, SIZE(a)))


@law((SIZE(a), MEMBER(x, a), MEMBER(y, a)), effort=Effort.DEEP, weight=4)
def size_two_members(x: Term, y: Term, a: Term) -> Term:
    return implication(both(MEMBER(x, a), MEMBER(y, a), differ(x, y)), LT(ONE, SIZE(a)))


@law(SIZE(a), effort=Effort.DEEP, weight=4)
def size_witness(a: Term) -> Term:
    return either(EQ(a, EMPTY), MEMBER(sets.PICK(a), a))


@law(SIZE(EMPTY))
def size_empty() -> Term:
    return EQ(SIZE(EMPTY), ZERO)


@law(SIZE(SINGLETON(x)))
def size_singleton(x: Term) -> Term:
    return EQ(SIZE(SINGLETON(x)), ONE)


@law(SIZE(UNION(a, SINGLETON(x))))
def size_add(x: Term, a: Term) -> Term:
    return EQ(SIZE(UNION(a, SINGLETON(x))), ite(MEMBER(x, a), SIZE(a), ADD(SIZE(a), ONE)))


@law(SIZE(UNION(SINGLETON(x), a)))
def size_add_left(x: Term, a: Term) -> Term:
    return EQ(SIZE(UNION(SINGLETON(x), a)), ite(MEMBER(x, a), SIZE(a), ADD(SIZE(a), ONE)))


@law(SIZE(DIFF(a, SINGLETON(x))))
def size_remove(x: Term, a: Term) -> Term:
    return EQ(SIZE(DIFF(a, SINGLETON(x))), ite(MEMBER(x, a), SUB(SIZE(a), ONE), SIZE(a)))


@law(SIZE(UNION(a, b)), effort=Effort.DEEP)
def size_union(a: Term, b: Term) -> Term:
    return EQ(ADD(SIZE(UNION(a, b)), SIZE(INTER(a, b))), ADD(SIZE(a), SIZE(b)))


@law(SIZE(DIFF(a, b)), effort=Effort.DEEP)
def size_diff(a: Term, b: Term) -> Term:
    return EQ(ADD(SIZE(DIFF(a, b)), SIZE(INTER(a, b))), SIZE(a))


@law()
def size_without_part(a: Term, b: Term) -> Term:
    return implication(SUBSET(b, a), EQ(ADD(SIZE(DIFF(a, b)), SIZE(b)), SIZE(a)))


@law((SUBSET(a, b), SIZE(a)), (SUBSET(a, b), SIZE(b)), effort=Effort.WIDE)
def size_subset(a: Term, b: Term) -> Term:
    return implication(SUBSET(a, b), either(LT(SIZE(a), SIZE(b)), EQ(a, b)))


@law((MIN(a), MEMBER(x, a)))
def min_bound(x: Term, a: Term) -> Term:
    return implication(MEMBER(x, a), LE(MIN(a), as_int(x)))


@law((MAX(a), MEMBER(x, a)))
def max_bound(x: Term, a: Term) -> Term:
    return implication(MEMBER(x, a), LE(as_int(x), MAX(a)))


def _attained(extreme: Term, a: Term) -> Term:
    absent = both(EQ(a, EMPTY), EQ(extreme, ZERO))
    return implication(is_a(INTEGERS, a), either(MEMBER(extreme, a), absent))


@law(MIN(a))
def min_member(a: Term) -> Term:
    return _attained(MIN(a), a)


@law(MAX(a))
def max_member(a: Term) -> Term:
    return _attained(MAX(a), a)


RULES += [
    rule(member_singleton(x, x), SINGLETON(x)),
    rule(size_subset(INTER(a, b), a), SIZE(INTER(a, b)), effort=Effort.DEEP),
    rule(size_subset(INTER(a, b), b), SIZE(INTER(a, b)), effort=Effort.DEEP),
]


def _selected(selection: Term, a: Term) -> Term:
    """The members of `a` that pass the test of `selection`."""
    assert isinstance(selection, App)
    return App(sets.SELECT, (a, *selection.args[1:]), selection.parameter)


def passes(selection: Term, x: Term) -> Term:
    assert isinstance(selection, App) and isinstance(selection.parameter, Term)
    return instantiation([x, *selection.args[1:]])(selection.parameter)


@law()
def member_select(selection: Term, x: Term, a: Term) -> Term:
    return EQ(MEMBER(x, _selected(selection, a)), both(MEMBER(x, a), passes(selection, x)))


@law()
def select_singleton(selection: Term, x: Term) -> Term:
    return EQ(_selected(selection, SINGLETON(x)), ite(passes(selection, x), SINGLETON(x), EMPTY))


@law()
def select_union(selection: Term, a: Term, b: Term) -> Term:
    parts = UNION(_selected(selection, a), _selected(selection, b))
    return EQ(_selected(selection, UNION(a, b)), parts)


@law()
def select_diff(selection: Term, a: Term, b: Term) -> Term:
    return EQ(_selected(selection, DIFF(a, b)), DIFF(_selected(selection, a), b))


def rules_of_selection(example: App) -> tuple[list[Rule], list[Term]]:
    """The rules for selections with the test of `example`, the first of which unfolds the test.

    Also the subterms of the test as that rule has them.
    """
    first = len(PLACEHOLDERS)
    captured = [Var(arg.sort, first + n, f"c{n}") for n, arg in enumerate(example.args[1:])]
    like = App(sets.SELECT, (EMPTY, *captured), example.parameter)
    chosen = _selected(like, a)

    def size_of(members: Term) -> Term:
        return SIZE(_selected(like, members))

    rules = [
        rule(member_select(like, x, a), MEMBER(x, chosen), (MEMBER(x, a), chosen)),
        rule(select_singleton(like, x), size_of(SINGLETON(x))),
        rule(select_union(like, a, b), size_of(UNION(a, b))),
        rule(select_diff(like, a, b), size_of(DIFF(a, b))),
        rule(size_subset(chosen, a), SIZE(chosen), effort=Effort.WIDE),
    ]
    return rules, list(subterms([passes(like, x)]))
