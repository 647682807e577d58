"""Conditions that need no state, shorter claims and long conditions, in every format."""

import ast
import html
import json

import pytest

import bridge
from bridge import api
from bridge.report import FORMATS, explanations, text_blocks
from bridge.report.cases import by_cases
from bridge.report.pair_orders import with_calls_swapped

BAG = """
from bridge import Elem, Model

class Bag(Model):
    items: set[Elem]

    def add(self, v: Elem) -> bool:
        is_new = v not in self.items
        self.items.add(v)
        return is_new

    def has(self, w: Elem) -> bool:
        return w in self.items
"""
BOX = """
from bridge import Model, commutes

class Box(Model):
    horizontal_position_in_millimetres: int
    vertical_position_in_millimetres: int
    distance_from_the_floor_in_millimetres: int

    def move(self, n: int) -> None:
        self.horizontal_position_in_millimetres = n
        self.vertical_position_in_millimetres = n
        self.distance_from_the_floor_in_millimetres = n

    def where(self) -> tuple[int, int, int]:
        x, y = self.horizontal_position_in_millimetres, self.vertical_position_in_millimetres
        return x, y, self.distance_from_the_floor_in_millimetres

class Dice(Model):
    face: int

    def roll(self, n: int) -> None:
        self.face = n

    def is_same(self, n: int) -> bool:
        return self.face == n

@commutes(Dice.is_same, Dice.roll)
def unseen(s, a, b):
    return (s.face, b.n).count(a.n) != 1
"""


@pytest.fixture(scope="module")
def bag(tmp_path_factory):
    spec = tmp_path_factory.mktemp("bag") / "bag.py"
    spec.write_text(BAG)
    return spec, bridge.verify(spec, out=spec.parent / "out", conditions="all")


@pytest.mark.parametrize("format", FORMATS)
def test_every_format_has_both_kinds(bag, format):
    text = html.unescape(bag[1].render(format))
    text = text.replace(r"\symbol{95}", "_").replace(r"\symbol{33}", "!")
    by_results = bag[1].structure("Bag").pair("add", "has").by_results.python
    assert "result_a" in by_results and by_results in text
    assert text.replace(by_results, "").count("a.v != b.w") >= 1
    assert "weakest" in text


def test_the_json_has_the_designed_members(bag, check_schema):
    check_schema(document := json.loads(bag[1].render("json")))
    pair = document["structures"][0]["pairs"][1]
    assert {name: pair["by_arguments"][name] for name in ("python", "status", "weakest")} == {
        "python": "a.v != b.w",
        "status": "proved",
        "weakest": True,
    }
    assert pair["by_results"]["theorem"] == "Bag_add_has_by_results"
    assert pair["by_results_reversed"]["file"] == "Bag/has_add_by_results.v"
    assert document["cross_validation"]["stateless"] > 0


def test_explain_gives_the_results_of_the_order_that_is_asked_for(bag):
    spec, report = bag
    [found] = api.explain(spec, "has", "add", out=report.out, conditions="all")
    text = text_blocks.plain(explanations.blocks(found))
    assert "in every state when\n  b.v != a.w\n" in text
    assert "Bag_has_add_by_results" in text and "Bag_add_has_by_results" not in text


@pytest.mark.parametrize(
    ("member", "stored", "change"),
    [
        ("by_arguments", "not b.w == a.v", "respelled"),
        ("by_arguments", "True", "changed"),
        ("by_arguments", "False", "changed"),
        ("by_results", "a.v != b.w or (result_b and not result_a)", "respelled"),
        ("by_results", "a.v != b.w or result_b", "changed"),
        ("by_results_reversed", "a.w != b.v", "changed"),
        ("by_results", "result_c", "undecided"),
    ],
)
def test_a_baseline_compares_them_by_meaning(bag, tmp_path, member, stored, change):
    spec, report = bag
    document = json.loads(report.render("json"))
    document["structures"][0]["pairs"][1][member]["python"] = stored
    (baseline := tmp_path / "baseline.json").write_text(json.dumps(document))
    compared = bridge.verify(spec, out=report.out, conditions="all", baseline=baseline).baseline
    assert [one.change for one in compared.differences] == [change]
    assert compared.same == 9 + (change == "respelled")
    assert bridge.verify(spec, out=report.out, baseline=baseline).ok


def test_a_shorter_claim_and_a_long_condition(write_spec, tmp_path, check_schema):
    report = bridge.verify(write_spec(BOX), out=tmp_path / "out")
    check_schema(document := json.loads(report.render("json")))
    box, dice = (structure["pairs"][1] for structure in document["structures"])
    assert box["condition"]["long"] and not dice["condition"]["long"]
    assert dice["shorter_claim"] == {"name": "unseen", "python": "(s.face, a.n).count(b.n) != 1"}
    for format in ("text", "markdown", "html"):
        text = html.unescape(report.render(format))
        assert "(s.face, a.n).count(b.n) != 1" in text and "the claim unseen" in text
        assert "a long condition" in text
    cases = by_cases(box["condition"]["python"])
    assert len(cases.splitlines()) == 2 and cases in report.render("html")
    assert all(f" {line}\n" in str(report) for line in cases.splitlines())


def test_a_layout_by_cases_changes_only_spaces():
    x, y = "s.größe_" + "x" * 30, "s.y == ' or '"
    condition = f"{x} or ({x} and {y} and ({x} if {x} else {x} if {y} else {x})) or {y}"
    lines = by_cases(condition).splitlines()
    assert " ".join(map(str.strip, lines)) == condition
    assert [line.split()[0] for line in lines[1:]] == [
        "or",
        "and",
        "and",
        "if",
        "else",
        "if",
        "else",
        "or",
    ]
    assert ast.parse(f"({by_cases(condition)})")


def test_swapping_the_calls_leaves_strings_and_fields_alone():
    text = """a.v == ' a.v' or s.a.b == "it's b.w" or ~b.w"""
    assert with_calls_swapped(text) == """b.v == ' a.v' or s.a.b == "it's b.w" or ~a.w"""
