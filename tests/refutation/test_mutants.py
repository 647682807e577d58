"""A sample of the mutation test, with the real prover."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
SCRIPT = Path(__file__).parents[2] / "benchmarks/mutation.py"


def outcomes(*args):
    command = [sys.executable, SCRIPT, "--seed", "1", *map(str, args)]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=900)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    return {name: int(n) for n, name in re.findall(r"^ *(\d+) (.*)$", ran.stdout, re.MULTILINE)}


@pytest.mark.parametrize("folders", [["paper", "structures"], ["plain"]], ids=["heaps", "plain"])
@pytest.mark.sweep
def test_wrong_mutants_are_refuted_and_never_proved(folders):
    counts = outcomes("--sample", 10, *(EXAMPLES / folder for folder in folders))
    assert counts["wrong, PROVED"] == 0
    assert counts["wrong, refuted"] >= 5


def test_refutation_alone_needs_no_coq(monkeypatch, tmp_path):
    monkeypatch.setenv("COQBIN", str(tmp_path))
    counts = outcomes("--refute-only", "--sample", 14, EXAMPLES / "plain" / "linked_spec.py")
    assert "wrong, PROVED" not in counts and counts["wrong, refuted"] >= 4
