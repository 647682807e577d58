"""Layouts, predicates, loop invariants, contracts and composites."""

import re
from pathlib import Path

import pytest

from bridge.frontend import limits, load
from bridge.ir import types
from bridge.ir.assertions import Apply, Branch, Exists, PointsTo, Pure, Star, star, subassertions
from bridge.ir.evaluate import evaluate, holds
from bridge.ir.programs import Assign, Call, If, Loop, statements
from bridge.ir.terms import FALSE, NONE, Const, Op, is_a
from bridge.ir.types import Sort
from bridge.theories import lists
from bridge.theories.tuples import tuple_term

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def structures():
    found = load([ROOT / "tests/specs/translation/linked.py", ROOT / "examples/paper/stack.py"])
    return {loaded.structure.name: loaded.structure for loaded in found}


def facts(assertion):
    return [part.fact for part in subassertions(assertion) if isinstance(part, Pure)]


def loops(procedure):
    return [one for one in statements(procedure.body) if isinstance(one, Loop)]


def test_a_match_becomes_a_branch_after_the_typing(structures):
    chain = structures["LinkedStack"].heap.predicates["chain"]
    items, p = chain.parameters
    (q,) = [part.variable for part in subassertions(chain.body) if isinstance(part, Exists)]
    node = PointsTo(p, tuple_term([lists.NTH(items, Const(0)), q]))
    assert chain.body == star(
        [
            Pure(is_a(types.list_of(types.ELEM), items)),
            Pure(is_a(types.union_of(types.CELL, types.NONE), p)),
            Branch(
                Op.EQ(lists.LENGTH(items), Const(0)),
                Pure(Op.EQ(p, NONE)),
                Exists(q, Star(node, Apply("chain", (lists.DROP(items, Const(1)), q)))),
            ),
        ]
    )


def test_a_layout_is_false_where_it_would_raise_or_pass_the_wrong_type(structures):
    layout = structures["Linked"].heap.predicates["Linked.layout"]

    def allows(items, k):
        return all(holds(fact, [None, items, None, k]) for fact in facts(layout.body))

    assert allows([-2], 0)
    assert not allows([], 1)
    assert not allows([-2], None)


def test_a_predicate_that_ends_without_returning_is_false(structures):
    odd = structures["Linked"].heap.predicates["odd"]
    assert odd.body.other.no == Pure(FALSE)
    assert odd.body.other.yes.predicate == "even"


def test_unannotated_parameters_take_their_sorts_from_their_uses(structures):
    segment = structures["Linked"].heap.predicates["segment"]
    assert [v.sort for v in segment.parameters] == [Sort.LIST, Sort.VAL, Sort.VAL]


def test_a_recursive_use_widens_a_parameter(write_spec):
    spec = """
        from bridge import *

        @predicate
        def after(last, p):
            if p is None:
                return pure(True)
            return exists(lambda v, q: points_to(p, (v, q)) * pure(v != last) * after(v, q))

        class M(Model):
            def f(self): pass

        class H(Heap, model=M):
            p: Cell
            def layout(self, s): return after(0, self.p)
            def f(self): pass
    """
    (loaded,) = load([write_spec(spec)])
    assert loaded.structure.heap.predicates["after"].parameters[0].sort is Sort.VAL


def test_invariants_are_joined_and_share_their_ghosts(structures):
    walk, _ = loops(structures["Linked"].heap.procedures["Linked.size"])
    stated = walk.invariant
    assert [v.name for v in stated.state] == ["s.items"]
    assert [(v.name, v.sort) for v in stated.ghosts] == [
        ("first", Sort.VAL),
        ("seen", Sort.LIST),
        ("rest", Sort.LIST),
    ]
    assert stated.variant is lists.LENGTH(stated.ghosts[2])
    assert sum(isinstance(part, Apply) for part in subassertions(stated.assertion)) == 2


def test_a_range_counts_down_to_its_end(structures):
    procedure = structures["Linked"].heap.procedures["Linked.size"]
    assigned = {s.target.name: s.target.index for s in procedure.body if isinstance(s, Assign)}
    variant = loops(procedure)[1].invariant.variant
    assert evaluate(variant, {assigned["n"]: 5, assigned["next i"]: 2}) == 3


def test_a_contract(structures):
    procedure = structures["Linked"].heap.procedures["Linked._unlink"]
    contract, (_, p) = procedure.contract, procedure.parameters
    (items,) = contract.ghosts
    assert holds(contract.fails, {items.index: []})
    assert not holds(contract.fails, {items.index: [1]})
    assert is_a(types.union_of(types.CELL, types.NONE), p) in facts(contract.requires)
    assert is_a(types.INT, contract.result) in facts(contract.ensures)
    assert contract.ensures.variable.name == "q"


def test_a_composite_is_made_of_its_parts(structures):
    heap = structures["Triple"].heap
    assert heap.roots == ("spare.top", "twins.left.top", "twins.right.top")
    assert [(part.first_root, part.first_field) for part in heap.parts] == [(0, 0), (1, 1)]
    v = heap.predicates[heap.layout].parameters
    assert heap.predicates[heap.layout].body == Star(
        Apply("Linked.layout", (v[0], v[3])), Apply("Twins.layout", (v[1], v[2], v[4], v[5]))
    )
    assert heap.procedures.items() >= structures["Twins"].heap.procedures.items()


def test_a_composite_can_pick_a_part(structures):
    procedure = structures["Twins"].heap.procedures["Twins.pop"]
    left, right, _ = procedure.parameters
    match procedure.body:
        case If(_, (Assign(one, yes),), (Assign(other, no),)), Call(_, "Linked.pop", (root,)), _:
            assert (one, other, yes, no) == (root, root, left, right)
        case body:
            pytest.fail(repr(body))


def test_the_reference_states_the_limits_and_its_example_loads(write_spec):
    page = (ROOT / "docs/spec.md").read_text()
    table = page[page.index("## Limits") :]
    stated = {int(number.replace(",", "")) for number in re.findall(r"\d[\d,]*", table)}
    assert stated == {value for name, value in vars(limits).items() if name.isupper()}
    (loaded,) = load([write_spec(re.search(r"```python\n(.*?)```", page, re.S)[1])])
    assert [claim.name for claim in loaded.structure.claims] == ["positive"]
