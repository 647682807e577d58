"""Assertions are described as a spec would spell them."""

from bridge.ir.assertions import Apply, Branch, Exists, PointsTo, Pure, star
from bridge.ir.terms import NONE, TRUE, Const, Op, Var
from bridge.ir.types import Sort
from bridge.printing import describe_assertion
from bridge.theories import lists
from bridge.theories.tuples import tuple_term


def test_a_list_predicate_reads_like_its_source():
    items, p, q = Var(Sort.LIST, 0, "items"), Var(Sort.VAL, 1, "p"), Var(Sort.VAL, 2, "q")
    node = PointsTo(p, tuple_term([lists.NTH(items, Const(0)), q]))
    rest = Apply("chain", (lists.DROP(items, Const(1)), q))
    body = Branch(
        Op.EQ(items, lists.EMPTY_LIST()),
        Pure(Op.EQ(p, NONE)),
        Exists(q, star([Pure(TRUE), node, rest])),
    )
    assert describe_assertion(body) == (
        "(pure(p is None) if len(items) == 0"
        " else exists(lambda q: points_to(p, (items[0], q)) * chain(items[1:], q)))"
    )
