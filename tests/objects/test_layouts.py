"""Every way of writing one abstraction gives one layout."""

import textwrap
from pathlib import Path

import pytest

from bridge import heapproof
from bridge.frontend import load
from bridge.ir.assertions import Apply, PointsTo, subassertions

SPEC = """
from bridge import *

class Node:
    def __init__(self, item, next):
        self.item, self.next, self.prev = item, next, None
        if next:
            next.prev = self

class Chain:
    def __init__(self):
        self.head, self.size = None, 0
    def __iter__(self):
        node = self.head
        while node:
            yield node.item
            node = node.next
    def push(self, v):
        self.head = Node(v, self.head)
        self.size += 1

class Stack(Model):
    items: list[Elem]
    def push(self, v: Elem) -> None:
        self.items.insert(0, v)

def items(node):
    return [] if node is None else [node.item] + items(node.next)

def length(node):
    return 1 + length(node.next) if node else 0

def collect(node, found):
    if node is not None:
        found.append(node.item)
        collect(node.next, found)
    return found

def nodes(node):
    if node:
        yield node
        yield from nodes(node.next)

@abstraction
def as_stack(chain: Chain) -> Stack:
"""
LOOP = "xs, node = [], chain.head\nwhile node:\n    xs.append(node.item)\n    node = node.next\n"


def spec_with(body):
    return SPEC + textwrap.indent(body, " " * 4) + "\n"


@pytest.fixture
def predicates(write_spec):
    def derive(body, name):
        (loaded,) = load([write_spec(spec_with(body), name)])
        return list(loaded.structure.heap.predicates.values())

    return derive


def outline(predicate):
    parts = list(subassertions(predicate.body))
    counts = [sum(isinstance(part, kind) for part in parts) for kind in (PointsTo, Apply)]
    return [parameter.sort for parameter in predicate.parameters], counts


@pytest.mark.parametrize(
    "body",
    [
        f"{LOOP}return Stack(items=xs)",
        "return Stack(items=list(chain))",
        "return Stack(items=[*chain])",
        "return Stack(items=collect(chain.head, []))",
        "return Stack(items=[node.item for node in nodes(chain.head)])",
        "assert chain.size == length(chain.head)\nreturn Stack(items=items(chain.head))",
        "assert chain.size == sum(1 for _ in chain)\nreturn Stack(items=list(chain))",
    ],
)
def test_a_style_gives_the_predicates_of_plain_recursion(predicates, body):
    expected = predicates("return Stack(items=items(chain.head))", "recursive.py")
    assert list(map(outline, predicates(body, "other.py"))) == list(map(outline, expected))


def test_a_pointer_that_is_only_compared_owns_nothing(predicates):
    body = """\
before = None
for node in nodes(chain.head):
    assert node.prev is before
    before = node
return Stack(items=items(chain.head))"""
    layout, chain = predicates(body, "spec.py")
    assert outline(layout)[1] == outline(chain)[1] == [1, 1]


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("→chain.size = 0\nreturn Stack(items=[])", "must not change its object"),
        ("→return Stack(list(chain))", "by keyword"),
        ("→try:\n    pass\nfinally:\n    pass", "try"),
        ("n = chain.size\n→while n > 1:\n    n //= 2\nreturn Stack(items=[])", "follows no links"),
    ],
)
def test_what_has_no_layout_is_refused(refused, body, message):
    refused(spec_with(body), message)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("return items(chain.head)", "can return"),
        ("return Stack(items=[chain.head])", "the structure's own objects"),
        ("return Stack(items=set(chain))", "has type list"),
    ],
)
def test_a_wrong_state_is_refused_at_the_function(refused, body, message):
    refused(spec_with(body).replace("def as_stack", "→def as_stack"), message)


@pytest.mark.parametrize("name", ["Carousel", "Buckets"])
def test_a_walk_by_index_gives_a_layout_that_the_search_knows(name):
    (loaded,) = load([f"{Path(__file__).parents[1]}/specs/plain/by_index.py:{name}"])
    for method in loaded.structure.model.methods:
        assert not isinstance(heapproof.prove_method(loaded.structure, method), heapproof.Stuck)


def test_a_cursor_is_its_end_after_the_walk():
    (loaded,) = load([f"{Path(__file__).parents[1]}/specs/classes/circles.py:ByLast"])
    assert len(loaded.structure.heap.predicates) == 2
