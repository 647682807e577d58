"""A sample of the mutation test, with the real prover."""

import re
import subprocess
import sys
from pathlib import Path

SCRIPT = Path(__file__).parents[2] / "benchmarks/mutation.py"


def test_wrong_mutants_are_refuted_and_never_proved():
    command = [sys.executable, SCRIPT, "--sample", "10", "--seed", "1"]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=900)
    assert ran.returncode == 0, ran.stdout + ran.stderr
    counts = {name: int(n) for n, name in re.findall(r"^ *(\d+) (.*)$", ran.stdout, re.MULTILINE)}
    assert counts["wrong, PROVED"] == 0
    assert counts["wrong, refuted"] >= 5
