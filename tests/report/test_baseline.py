import json
import re

import pytest
from specimens import DIAL, GAUGE

import bridge
from bridge.digests import digest
from bridge.errors import SpecError
from bridge.report import FORMATS

BAG = """
from bridge import Elem, Model


class Bag(Model):
    items: set[Elem]
"""
ADD = """
    def add(self, v: Elem) -> None:
        self.items.add(v)
"""
HAS = """
    def has(self, w: Elem) -> bool:
        return w in self.items
"""


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("out")


@pytest.fixture
def compare(write_spec, tmp_path, out, check_schema):
    """Verifies `new` against the report of `old`, whose second condition may be replaced."""

    def verify(spec, **settings):
        """A folder for each spec keeps its proofs from one test to the next."""
        folder = out / digest(spec, settings.get("relation", ""))
        return bridge.verify(write_spec(spec), out=folder, **settings)

    def run(old, new=None, condition=None, **settings):
        same = {name: value for name, value in settings.items() if name == "relation"}
        stored = json.loads(verify(old, **same).render("json"))
        if condition:
            stored["structures"][0]["pairs"][1]["condition"]["python"] = condition
        (baseline := tmp_path / "baseline.json").write_text(json.dumps(stored))
        report = verify(new or old, baseline=baseline, **settings)
        check_schema(json.loads(report.render("json")))
        return report

    return run


def changes(report):
    return [(str(one.change), one.label) for one in report.baseline.differences]


@pytest.mark.parametrize(
    "condition",
    [
        "2 * s.level > 1",
        "(s.level # why\n >= 1)",
        "(lambda p, q: p // q if q else 0)(s.level, 1) > 0",
        "type(s.level) is int and not type(s.level).__name__ == 'Cell' and bool(s.level)",
    ],
)
def test_another_spelling_passes(condition, compare):
    report = compare(GAUGE, condition=condition)
    assert (report.ok, report.baseline.same) == (True, 3)
    assert changes(report) == [("respelled", "Gauge: pair up, down")]


@pytest.mark.parametrize(
    ("condition", "level"), [("True", 0), ("s.level > 1", 1), ("0 < s.level != 123457", 123457)]
)
def test_another_meaning_fails_with_a_state(condition, level, compare):
    report = compare(GAUGE, condition=condition)
    assert (report.ok, report.is_proved) == (False, True)
    assert changes(report) == [("changed", "Gauge: pair up, down")]
    assert report.baseline.differences[0].example.state == (("s.level", str(level)),)
    for format in set(FORMATS) - {"latex", "python"}:
        assert re.search("s condition (holds|does not hold) here", report.render(format)), format


def test_what_cannot_be_decided_fails_and_is_never_run(compare, tmp_path):
    mark = tmp_path / "ran"
    for condition in "s.depth > 0", f"open({str(mark)!r}, 'w')", "(yield)":
        report = compare(GAUGE, condition=condition)
        assert (report.ok, changes(report)) == (False, [("undecided", "Gauge: pair up, down")])
    assert not mark.exists()


def test_new_names_and_a_new_order_change_nothing(compare):
    renamed = BAG + HAS.replace("has", "holds").replace("w", "v") + ADD.replace("v", "x")
    report = compare(BAG + ADD + HAS, renamed.replace("items", "kept"))
    assert (report.ok, report.baseline.same) == (True, 3)
    assert [one for one in changes(report) if one[0] != "respelled"] == [("renamed", "Bag.holds")]


def test_a_rename_hides_no_change(compare):
    other = (BAG + ADD + HAS).replace("Bag", "Sack").replace("items.add", "items.discard")
    report = compare(BAG + ADD + HAS, other)
    assert changes(report) == [("renamed", "Sack"), ("changed", "Sack: pair add, has")]


def test_a_mover_keeps_its_two_orders_apart(compare):
    report = compare(BAG + ADD + HAS, BAG + HAS + ADD, relation="left-mover")
    assert (report.ok, report.baseline.same) == (True, 4)


def test_additions_pass_and_removals_fail(compare):
    grown = compare(BAG + ADD, BAG + ADD + HAS)
    assert grown.ok and [change for change, _ in changes(grown)] == ["added", "added"]
    shrunk = compare(GAUGE + BAG + ADD + HAS, BAG + ADD)
    assert not shrunk.ok and changes(shrunk) == [("removed", "Bag.has"), ("removed", "Gauge")]
    assert compare(GAUGE + BAG + ADD + HAS, BAG + ADD + HAS, only="Bag.add.has").ok
    assert compare(GAUGE + BAG + ADD + HAS, shard=(2, 2)).ok


def test_a_pair_that_loses_its_proof_is_named(compare):
    report = compare(GAUGE, GAUGE + DIAL.replace("> 0", "> 1"))
    lost = [("no longer proved", f"Dial: pair {first}, down") for first in ("up", "down")]
    assert changes(report) == [("renamed", "Dial"), *lost]


def report_with(**pair):
    structure = {"name": "G", "pairs": [{"first": "f", "second": "g", "status": "proved"} | pair]}
    return json.dumps({"schema": 1, "relation": "commute", "structures": [structure]}).encode()


@pytest.mark.parametrize(
    ("content", "complaint"),
    [
        (None, "No such file"),
        (b"", "is empty"),
        (b'{"schema": 1,', "not JSON: .* line 1"),
        (b"\xff\xfe\xfd", "not JSON"),
        (b"[" * 100_000, "not JSON"),
        (b"[]", "it is not an object"),
        (b'{"schema": 2}', "its schema is 2"),
        (b'{"schema": 1, "relation": "commute"}', "structures is missing"),
        (b'{"schema": 1, "relation": "agree", "structures": []}', "add --relation agree"),
        (report_with(status="Proved"), r"pairs\[0\].status is 'Proved'"),
        (report_with(condition=None), "condition is not an object"),
        (report_with(condition={"python": "s.n >"}), "not a Python expression"),
        (report_with(condition={"python": "+".join("1" * 900)}), "nested too deeply"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_baseline_is_refused_before_any_work(content, complaint, write_spec, tmp_path):
    if content is not None:
        (tmp_path / "old.json").write_bytes(content)
    with pytest.raises(SpecError, match=complaint):
        bridge.verify(write_spec(GAUGE), baseline=tmp_path / "old.json", out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_the_command_can_compare_with_its_own_last_report(heapbridge, write_spec, out):
    bridge.verify(write_spec(GAUGE), out=out)
    spec = write_spec(GAUGE.replace("+= 1", "+= 2").replace("- 1", "- 2"))
    command = "verify", spec, "--out", out, "--baseline"
    finished = heapbridge(*command, out / "report.json")
    assert finished.returncode == 1
    assert "changed: Gauge: pair up, down" in finished.stdout
    assert "state: s.level = 1" in finished.stdout
    assert heapbridge(*command, out / "report.json").returncode == 0
    assert heapbridge(*command, spec).returncode == 2
