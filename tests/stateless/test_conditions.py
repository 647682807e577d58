"""Conditions by arguments and by results, against CPython running the models in both orders."""

import copy
import itertools
import json
import runpy
import subprocess
from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import pytest
from specimens import DIAL, GAUGE

import bridge
from bridge import frontend, printing, synthesis
from bridge.driver.library import Library
from bridge.driver.sources import Sources
from bridge.errors import SpecError, ToolError
from bridge.ir.goals import Evidence
from bridge.ir.terms import TRUE
from bridge.ir.types import describe_type
from bridge.stateless import search

EXAMPLES = Path(__file__).parents[2] / "examples"
ELEMS = "xyz"
SUBSETS = [set(some) for size in range(4) for some in itertools.combinations(ELEMS, size)]
# A state has one more element than arguments do, so that every witness is among the states.
STATES = {
    "Nat": range(5),
    "int": range(-2, 3),
    "list[Elem]": [list(xs) for n in range(4) for xs in itertools.product(ELEMS, repeat=n)],
    "set[Elem]": SUBSETS,
    "dict[Elem, Elem]": [
        dict(zip(sorted(keys), values, strict=True))
        for keys in SUBSETS
        for values in itertools.product(ELEMS, repeat=len(keys))
    ],
}
ARGUMENTS = {"Elem": "xy", "int": (-1, 0, 1)}


@pytest.fixture(scope="module")
def verified(tmp_path_factory):
    @cache
    def verify(spec, relation="commute"):
        out = tmp_path_factory.mktemp("out")
        settings = {"out": out, "relation": relation, "conditions": "all", "timeout": 300}
        report = bridge.verify(EXAMPLES / spec, **settings)
        (out / "guards.py").write_text(report.render("python"), "utf-8")
        return report, SimpleNamespace(**runpy.run_path(str(out / "guards.py")))

    return verify


def tables(bindings, domains):
    names = [binding.name for binding in bindings]
    rows = itertools.product(*(domains[describe_type(binding.type)] for binding in bindings))
    return [dict(zip(names, row, strict=True)) for row in rows]


def run(loaded, fields, calls):
    """The results and the final state, or None if a call raises."""
    state = loaded.state(copy.deepcopy(list(fields.values())))
    try:
        return [getattr(state, name)(**args) for name, args in calls], loaded.values(state)
    except (AssertionError, LookupError):
        return None


def is_related(relation, forward, backward):
    same = bool(forward and backward) and (forward[0][::-1], forward[1]) == backward
    return same or {"commute": False, "right-mover": not forward}[relation]


@pytest.mark.parametrize(
    ("spec", "relation"),
    [("paper", "commute"), ("classic", "commute"), ("paper/stack.py", "right-mover")],
)
@pytest.mark.sweep
def test_the_guards_hold_just_where_no_state_gives_a_conflict(verified, spec, relation):
    report, guards = verified(spec, relation)
    assert report.ok and not any(structure.warnings for structure in report.structures)
    assert all(one.weakest for structure in report.structures for one in structure.stateless)
    for loaded in frontend.load([EXAMPLES / spec]):
        model = loaded.structure.model
        states = tables(model.fields, STATES)
        states = [one for one in states if loaded.invariant(loaded.state(one.values()))]
        for f, g in itertools.product(model.methods, repeat=2):
            key = loaded.structure.name, f.name, g.name
            for a, b in itertools.product(*(tables(m.parameters, ARGUMENTS) for m in (f, g))):
                by_results = defaultdict(list)
                for state in states:
                    calls = [(f.name, a), (g.name, b)]
                    forward, backward = run(loaded, state, calls), run(loaded, state, calls[::-1])
                    results = forward and tuple(forward[0])
                    by_results[results].append(is_related(relation, forward, backward))
                assert guards.never_conflict(*key, a, b) == all(map(all, by_results.values())), key
                for results, related in by_results.items():
                    # The witness for the largest size is a larger state than any here.
                    if results and not any(type(one) is int and one >= 3 for one in results):
                        assert guards.commuted(*key, a, b, *results) == all(related), (key, results)


@pytest.mark.sweep
def test_the_theorems_are_on_the_heap_and_build_alone(verified, toolchain, tmp_path):
    report, _ = verified("paper")
    found = report.structure("CellCounter").pair("decr", "read").by_results_reversed
    assert (found.first, found.second, found.python) == ("read", "decr", "result_a == 0")
    assert found.statement.startswith("safe_on_heap ByResults Commute CellCounter_structure")
    assert "/\\ weakest_condition ByResults" in found.statement
    for one in (one for structure in report.structures for one in structure.stateless):
        lines = (report.out / one.file).read_text("utf-8").splitlines()
        assert len(lines) <= 45 and max(map(len, lines)) <= 120, one.file
    only = "Counter.decr.decr"
    project = bridge.generate(EXAMPLES / "paper", out=tmp_path, conditions="all", only=only)
    assert "Heapbridge/Bridge/StatelessHeaps.v" in project.files
    own = [name for name in project.files if name.startswith("CellCounter/")]
    assert own[-1] == "CellCounter/decr_decr_by_results.v"
    library = Library(toolchain, Sources(), 2)
    text = "".join((tmp_path / name).read_text("utf-8") for name in own)
    options = library.provide(text, tmp_path / "library")
    for name in own:
        command = [*toolchain.compiler, *options, "-Q", "CellCounter", "Generated.CellCounter"]
        subprocess.run([*command, name], cwd=tmp_path, check=True)


@pytest.fixture
def up_down(write_spec, tmp_path):
    def verify(text=GAUGE, **settings):
        settings = {"out": tmp_path / "out", "only": "Gauge.up.down", **settings}
        report = bridge.verify(write_spec(text), conditions="all", **settings)
        return report, report.structures[0].pair("up", "down")

    return verify


@pytest.mark.parametrize(
    "forge",
    [
        lambda found: replace(found, term=TRUE),
        lambda found: replace(found, witnesses=(), conflicts=Evidence((), ())),
    ],
    ids=["unsafe", "no witness"],
)
def test_coq_refuses_what_the_search_only_asserts(up_down, monkeypatch, forge):
    honest = search.weakest
    monkeypatch.setattr(search, "weakest", lambda *args: forge(honest(*args)))
    report, pair = up_down()
    assert [(one.python, one.status, one.weakest) for one in pair.stateless] == [
        ("False", "proved", False)
    ] * 3
    assert "may be stronger than it need be: Coq exited" in str(report)


def test_they_follow_a_pair_that_falls_back_on_its_raw_condition(up_down, monkeypatch):
    wrong = synthesis.Condition(TRUE, Evidence((), ()), Evidence((), ()))
    monkeypatch.setattr(synthesis, "synthesize", lambda *args: wrong)
    report, pair = up_down()
    assert report.ok and pair.condition.is_raw
    assert [(one.python, one.weakest) for one in pair.stateless] == [("False", True)] * 3


def test_they_are_blocked_with_their_pair(write_spec, tmp_path):
    spec = write_spec(GAUGE + DIAL.replace("+ 1", "+ 2"))
    report = bridge.verify(spec, out=tmp_path / "out", conditions="all", only="Dial.up.up")
    [pair] = report.structures[0].pairs
    assert [(one.status, one.weakest) for one in pair.stateless] == [("blocked", False)] * 2
    guards = {}
    exec(report.render("python"), guards)
    assert not guards["never_conflict"]("Dial", "up", "up")


def test_cross_validation_catches_a_misprinted_condition(up_down, monkeypatch):
    honest = printing.python_guard
    monkeypatch.setattr(
        printing, "python_guard", lambda term, known: honest(term, known).replace("False", "True")
    )
    with pytest.raises(ToolError, match="by_arguments: the condition is True"):
        up_down()


def test_they_are_stored_and_are_absent_unless_asked_for(up_down, tmp_path):
    assert up_down()[0].checked == 6
    assert up_down()[0].checked == 0
    plain = bridge.verify(tmp_path / "spec.py", out=tmp_path / "out", only="Gauge.up.down")
    assert plain.checked == 0
    assert "by_arguments" not in json.loads(plain.render("json"))["structures"][0]["pairs"][0]
    with pytest.raises(SpecError, match="conditions must be exact or all"):
        bridge.verify(tmp_path / "spec.py", conditions="some")


STYLES = """
from bridge import Elem, Model, Nat

class Dial(Model):
    n: Nat
    def is_one(self) -> bool:
        return self.n == 1
    def grow(self, k: Nat) -> None:
        self.n += k

class Seen(Model):
    keys: set[Elem]
    count: Nat
    def invariant(self):
        return self.count == len(self.keys)
    def see(self, k: Elem) -> None:
        self.count += k not in self.keys
        self.keys.add(k)
    def size(self) -> Nat:
        return self.count

class Capped(Model):
    level: Nat
    def invariant(self):
        return self.level <= 1000
    def put(self, n: Nat) -> bool:
        fits = self.level + n <= 1000
        self.level += n if fits else 0
        return fits
    def read(self) -> Nat:
        return self.level
"""


def test_witnesses_for_boundaries_stored_sizes_and_caps(write_spec, tmp_path):
    report = bridge.verify(write_spec(STYLES), out=tmp_path, conditions="all", timeout=300)
    assert report.ok
    assert [one.label for s in report.structures for one in s.stateless if not one.weakest] == []
    guards = {}
    exec(report.render("python"), guards)
    grown = [
        guards["commuted"]("Dial", "is_one", "grow", {}, {"k": k}, False, None) for k in (0, 1, 2)
    ]
    assert grown == [True, False, True]
    put = [guards["never_conflict"]("Capped", "put", "read", {"n": n}) for n in (0, 1, 1000, 1001)]
    assert put == [True, False, False, True]
