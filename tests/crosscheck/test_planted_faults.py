"""A fault in the translator, the printer or the interpreter ends the real command with exit 3."""

import json
import subprocess
import sys
from pathlib import Path

import pytest

STACK = Path(__file__).parents[2] / "examples" / "paper" / "stack.py"
LINKED = STACK.parents[1] / "plain" / "linked_spec.py"

TANK = """
from bridge import Model


class Tank(Model):
    level: int

    def fill(self) -> None:
        if self.level < 3:
            self.level += 1

    def halve(self) -> int:
        return self.level // 2
"""

LESS_IS_AT_MOST = """
from bridge.algebra import folding
folding.less = folding.at_most
"""

# A leak is sound, so every proof still goes through.
FREE_IS_DROPPED = """
from bridge.frontend.programs.emitter import Emitter
from bridge.ir.programs import Free
emit = Emitter.emit
Emitter.emit = lambda self, statement: None if type(statement) is Free else emit(self, statement)
"""

GUARD_IS_OFF_BY_ONE = """
from bridge import printing
guard = printing.python_guard
printing.python_guard = lambda *args: guard(*args).replace("len(s.items) > 1", "len(s.items) > 2")
"""

GUARD_LOSES_ITS_TEST = """
from bridge import printing
guard = printing.python_guard
printing.python_guard = lambda *args: guard(*args).replace("len(s.items) > 1 and ", "")
"""

STORES_ARE_LOST = """
from bridge.interpreter.execution import _Machine
_Machine._store = lambda self, at, value: self.cells.setdefault(at, value)
"""

DIVISION_TRUNCATES = """
from bridge.theories import integers
integers.DIV.value = lambda a, b: int(a / b) if b else 0
"""

# This mends a wrong class, which would then be proved.
TWO_IS_READ_AS_ONE = """
import ast
from bridge.frontend.objects.definitions import ClassSources
spelled_out = ClassSources._spelled_out
def faulty(self, function):
    found = spelled_out(self, function)
    for node in ast.walk(found.node):
        if isinstance(node, ast.Constant) and node.value == 2:
            node.value = 1
    return found
ClassSources._spelled_out = faulty
"""

AUDITS_FAIL = """
from bridge.driver import batches
batches._NO_ASSUMPTIONS = "not what Coq prints"
"""


@pytest.fixture
def faulty(tmp_path):
    def command(fault, *args):
        program = f"{fault}\nfrom bridge.cli import main\nmain()"
        arguments = [sys.executable, "-c", program, *map(str, args), "--out", "out"]
        return subprocess.run(arguments, cwd=tmp_path, capture_output=True, text=True, timeout=900)

    return command


def test_a_mistranslated_comparison_withholds_the_result(faulty, write_spec, tmp_path):
    ran = faulty(LESS_IS_AT_MOST, "verify", write_spec(TANK))
    assert (ran.returncode, ran.stdout) == (3, "")
    assert "spec.py:9:9: cross-validation of Tank.fill: CPython and the translation" in ran.stderr
    assert "state:       level = 3\n" in ran.stderr
    assert "if self.level < 3:" in ran.stderr
    assert "Traceback" not in ran.stderr
    assert not list((tmp_path / "out").iterdir())


@pytest.mark.parametrize(
    ("fault", "only", "complaint"),
    [
        (FREE_IS_DROPPED, "pop", "LinkedStack.pop: CPython and the translation differ"),
        (GUARD_IS_OFF_BY_ONE, "pop.pop", "the condition is False where 'commute' holds"),
        (GUARD_LOSES_ITS_TEST, "pop.pop", "the condition raises IndexError"),
        (STORES_ARE_LOST, "push.push", "the interpreter and Coq's semantics differ"),
    ],
    ids=["translator", "printer", "raising guard", "interpreter"],
)
def test_the_quick_round_catches_a_fault_on_the_heap(faulty, fault, only, complaint):
    ran = faulty(fault, "verify", STACK, "--only", f"LinkedStack.{only}")
    assert (ran.returncode, ran.stdout) == (3, "")
    assert complaint in ran.stderr


def test_a_mistranslated_plain_class_withholds_the_result(faulty, write_spec):
    write_spec(LINKED.with_name("linked.py").read_text().replace("+= 1", "+= 2"), "linked.py")
    spec = write_spec(LINKED.read_text())
    ran = faulty(TWO_IS_READ_AS_ONE, "verify", spec, "--only", "LinkedStack.push.push")
    assert (ran.returncode, ran.stdout) == (3, "")
    assert "LinkedStack.push: CPython and the translation differ" in ran.stderr
    assert "linked.py:17:9: " in ran.stderr


@pytest.mark.sweep
def test_the_deep_round_lists_each_disagreement_at_its_smallest(faulty, write_spec):
    ran = faulty(DIVISION_TRUNCATES, "crosscheck", write_spec(TANK), "--format", "json")
    assert ran.returncode == 3
    found = {one["check"]: one for one in json.loads(ran.stdout)["disagreements"]}
    assert found["translation"]["details"]["state"] == "level = -1"
    assert found["translation"]["span"]["text"].strip() == "return self.level // 2"
    assert found["semantics"]["subject"] == "Tank.halve"
    assert all(one["concerns_proof"] for one in found.values())


def test_a_fault_that_touches_no_proved_result_is_a_warning(faulty, write_spec):
    spec = write_spec(STACK.read_text().replace("        return v\n", "        return q\n"))
    ran = faulty(FREE_IS_DROPPED, "verify", spec, "--only", "LinkedStack.pop.pop", "--format=json")
    assert ran.returncode == 1
    (structure,) = json.loads(ran.stdout)["structures"]
    assert "cross-validation" in [warning["kind"] for warning in structure["warnings"]]


@pytest.mark.sweep
def test_what_ran_during_an_audit_is_dropped_if_the_audit_fails(faulty):
    only = "--only=LinkedStack.pop.pop"
    ran = faulty(FREE_IS_DROPPED + AUDITS_FAIL, "verify", STACK, only, "--format=json")
    assert ran.returncode == 1
    (structure,) = json.loads(ran.stdout)["structures"]
    assert "proved" not in [obligation["status"] for obligation in structure["obligations"]]
    assert "cross-validation" in [warning["kind"] for warning in structure["warnings"]]
