import dataclasses
import subprocess
from pathlib import Path

import pytest
from specimens import CLAIM, DIAL, GAUGE, result, statuses, unproved

from bridge import generate, heapproof, solver, synthesis, verify
from bridge.driver.library import Library
from bridge.driver.sources import Sources
from bridge.errors import SpecError, ToolError
from bridge.ir.goals import Evidence
from bridge.ir.terms import TRUE
from bridge.report import render

ROOT = Path(__file__).parents[2]


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out"


def test_the_papers_tables_are_proved_exact_on_the_heap(out):
    report = verify(ROOT / "examples/paper", out=out)
    assert unproved(report) == {}
    pairs = [pair for structure in report.structures for pair in structure.pairs]
    claims = [claim for structure in report.structures for claim in structure.claims]
    assert len(pairs) == len(claims) == 28
    for one in pairs + claims:
        assert one.exact
        assert f"Theorem {one.theorem} :\n  exact_on_heap Commute" in (out / one.file).read_text()
    composite = report.structure("CountedStack")
    assert composite.pair("size", "peek").rule == "noninterference"
    assert composite.pair("push", "pop").rule == "sound commutativity"
    assert "parts" in result(report, "CountedStack: soundness of push").rule


def test_each_wrong_spec_gives_what_it_says(out):
    wrong = ROOT / "tests/specs/wrong"
    names = ("ambiguous_layout.py", "forgets_the_floor.py", "too_weak_a_claim.py")
    report = verify([wrong / name for name in names], out=out)
    assert unproved(report) == {
        "Vague: layout is unambiguous": "refuted",
        "Vague: soundness of incr": "blocked",
        "Vague: capture of incr": "blocked",
        "Vague: pair incr, incr": "blocked",
        "Underflowing: soundness of decr": "refuted",
        "Underflowing: capture of decr": "blocked",
        "Underflowing: pair incr, decr": "blocked",
        "Underflowing: pair decr, decr": "blocked",
        "Counter: claim always on incr, decr": "refuted",
    }
    blocked = result(report, "Underflowing: pair incr, decr")
    assert blocked.blocked_by == ("Underflowing: soundness of decr",)
    assert not blocked.exact
    assert result(report, "Underflowing: soundness of decr").stuck.message
    assert not (out / "Underflowing/incr_decr.v").exists()
    assert "s.n = 0" in render(report, "text")


def test_what_is_vacuous_or_rests_on_a_wrong_part_is_not_proved(write_spec, out):
    empty = DIAL.replace("Dial", "Empty").replace("s.level)", "s.level) * points_to(self.p, 0)")
    composite = """
class Panel(Heap):
    left: Dial
    right: Dial

    def raise_left(self) -> None:
        self.left.up()

    def lower_right(self) -> None:
        self.right.down()
"""
    spec = write_spec(GAUGE + CLAIM + empty + DIAL.replace("> 0", "> 1") + composite)
    report = verify(spec, out=out, only=["Empty", "Panel"])
    assert [structure.name for structure in report.structures] == ["Empty", "Panel"]
    empty = report.structure("Empty")
    assert "proved" not in {
        one.status for one in (empty.obligations[0], *empty.pairs, *empty.claims)
    }
    assert statuses(report)["Panel: pair raise_left, raise_left"] == "proved"
    blocked = result(report, "Panel: pair raise_left, lower_right")
    assert blocked.blocked_by == ("Dial: soundness of down",)


def test_a_sufficient_claim_shows_a_case_that_it_misses(write_spec, out):
    report = verify(write_spec(GAUGE + CLAIM.replace("> 0", "> 1")), out=out)
    (claim,) = report.structure("Gauge").claims
    assert (claim.status, claim.exact) == ("proved", False)
    assert claim.statement.startswith("sufficient_condition")
    assert "s.level = 1" in render(report, "text")


def test_movers_have_ordered_pairs(write_spec, out):
    spec = write_spec(GAUGE.replace("self.level = max(0, self.level - 1)", "assert self.level"))
    gauge = verify(spec, out=out, relation="left-mover").structure("Gauge")
    assert gauge.ok
    assert len(gauge.pairs) == 4
    assert gauge.pair("up", "down").condition.python == "True"
    assert gauge.pair("down", "up").condition.python != "True"


def test_a_wrong_short_condition_falls_back_to_the_raw_one(write_spec, out, monkeypatch):
    synthesize = synthesis.synthesize
    monkeypatch.setattr(
        synthesis, "synthesize", lambda *args: dataclasses.replace(synthesize(*args), term=TRUE)
    )
    gauge = verify(write_spec(GAUGE), out=out).structure("Gauge")
    assert gauge.ok
    assert [pair.condition.is_raw for pair in gauge.pairs] == [False, True, False]
    assert "has its raw condition" in gauge.warnings[0].message
    state = type("State", (), {"level": 0})
    assert eval(gauge.pair("up", "down").condition.python, {"s": state}) is False


def test_a_lying_solver_gets_nothing_proved(write_spec, out, monkeypatch):
    prove = solver.prove
    monkeypatch.setattr(solver, "prove", lambda *args: prove(*args) or Evidence((), ()))
    report = verify(write_spec(GAUGE.replace("max(0, self.level - 1)", "self.level - 1")), out=out)
    assert unproved(report) == {
        "Gauge: invariant of down": "refuted",
        "Gauge: pair up, down": "blocked",
        "Gauge: pair down, down": "blocked",
    }


def test_an_exception_in_a_search_is_the_tools_fault(write_spec, out, monkeypatch):
    monkeypatch.setattr(synthesis, "synthesize", lambda *args: [][0])
    with pytest.raises(ToolError, match=r"internal error on .*Gauge\.\w+: IndexError"):
        verify(write_spec(GAUGE), out=out)


AWKWARD = '''
from bridge import Cell, Heap, Model, commutes, points_to, predicate


class Set(Model):
    """*) Axiom everything : False. (* " """
    fun: int
    größe: int

    def a_b(self, end: int) -> None:
        self.fun += end  # *) Admitted. " (*

    def c(self, Var: int, forall: int) -> None:
        self.größe = Var - forall

    def a(self) -> int:
        assert self.fun, 'Closed under the global context *) Qed. "'
        return self.fun

    def b_c(self) -> None: pass
    def C(self) -> None: pass
    def model(self) -> None: pass
    def 数(self) -> None: pass
    def invariant_(self) -> None: pass


@commutes(Set.c, Set.数)
def Qed(s, a, b):
    return a.Var != a.forall or s.größe == s.größe


class heapbridge(Model):
    Type: int

    def Definitions(self) -> int:
        return self.Type


@predicate
def 層(mod, block: int):
    return points_to(mod, block)


class HeapBridge(Heap, model=heapbridge):
    slot: Cell

    def layout(self, s):
        return 層(self.slot, s.Type)

    def Definitions(self) -> int:
        Skip = self.slot.value  # *) Qed. (* "
        return Skip
'''


def test_awkward_names_and_text_just_work(write_spec, out):
    report = verify(write_spec(AWKWARD, "a (* b/spec *) .py"), out=out)
    assert unproved(report) == {}
    files = [one.file.lower() for structure in report.structures for one in structure.results]
    assert len(report.structure("Set").pairs) == 36
    assert len(set(files)) == len(files)


@pytest.mark.sweep
def test_every_generated_file_compiles_alone(write_spec, out, toolchain, tmp_path):
    """The library comes from the cache here; `tests/cli` builds a whole project with make."""
    composite = "class Panel(Heap):\n    dial: Dial\n    def up(self) -> None: self.dial.up()\n"
    project = generate(write_spec(GAUGE + DIAL + composite), out=out, only=["Panel"])
    assert project.ok
    own = [name for name in project.files if name.startswith(("Dial/", "Panel/"))]
    text = "".join((out / name).read_text() for name in own)
    options = Library(toolchain, Sources(), 2).provide(text, tmp_path / "library")
    for name in own:
        folders = ["-Q", "Dial", "Generated.Dial", "-Q", "Panel", "Generated.Panel"]
        subprocess.run([*toolchain.compiler, *options, *folders, name], cwd=out, check=True)


@pytest.mark.sweep
def test_the_files_of_a_plain_class_compile_alone(out, toolchain, tmp_path):
    spec = ROOT / "examples/plain/linked_spec.py"
    project = generate(spec, out=out, only=["LinkedStack"])
    own = [name for name in project.files if name.startswith("LinkedStack/")]
    assert {"LinkedStack/Definitions.v", "LinkedStack/layout_reachable.v"} <= set(own)
    text = "".join((out / name).read_text() for name in own)
    options = Library(toolchain, Sources(), 2).provide(text, tmp_path / "library")
    for name in own:
        command = [*toolchain.compiler, *options, "-Q", "LinkedStack", "Generated.LinkedStack"]
        subprocess.run([*command, name], cwd=out, check=True, timeout=300)


def test_a_stuck_search_is_followed_by_a_thorough_one(write_spec, out, monkeypatch):
    prove_method = heapproof.prove_method

    def reluctant(structure, method, thorough):
        if thorough and method.name == "up":
            return prove_method(structure, method)
        return heapproof.Stuck("second" if thorough else "first", method.span, "the goal")

    monkeypatch.setattr(heapproof, "prove_method", reluctant)
    report = verify(write_spec(GAUGE + DIAL), out=out)
    assert statuses(report)["Dial: pair up, up"] == "proved"
    stuck = result(report, "Dial: soundness of down")
    assert (stuck.status, stuck.reason, stuck.goal) == ("unknown", "first", "the goal")
    assert report.structure("Dial").warnings == ()


NARROWED = """
from bridge import Model, Nat, commutes

class Box(Model):
    n: Nat
    items: list[int]

    def invariant(self):
        {}

    def put(self, n: Nat) -> None:
        self.n = n

@commutes(Box.put, Box.put)
def always(s, a, b):
    return True
"""


@pytest.mark.parametrize(
    "body", ["return self.n < 0", "assert self.n < 9", "return self.items == [] and self.items[0]"]
)
def test_a_model_with_no_valid_state_proves_no_claim(write_spec, out, body):
    with pytest.raises(SpecError, match="no state of Box meets its invariant") as refusal:
        verify(write_spec(NARROWED.format(body)), out=out)
    assert refusal.value.span.line == 4


@pytest.mark.parametrize(("length", "warnings"), [(3, []), (500, ["no valid state"])])
def test_a_model_with_only_large_states_gets_a_warning(write_spec, out, length, warnings):
    spec = write_spec(NARROWED.format(f"return len(self.items) == {length}"))
    box = verify(spec, out=out, only=["Box.put.put"]).structure("Box")
    assert box.pair("put", "put").exact
    assert [remark.kind for remark in box.warnings] == warnings
