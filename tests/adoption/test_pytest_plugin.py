import re
import subprocess
import sys

import pytest
from specimens import CLAIM, DIAL, GAUGE

ENABLED = ("-p", "bridge.pytest_plugin")


@pytest.fixture
def run_pytest(tmp_path):
    def run(*args):
        command = [sys.executable, "-m", "pytest", "-v", *args]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=900)
        outcomes = re.findall(r"^(\S+::\S+) (PASSED|FAILED|ERROR)", done.stdout, re.MULTILINE)
        assert len(dict(outcomes)) == len(outcomes)
        return done, dict(outcomes)

    return run


def test_each_result_is_a_test_and_a_failure_explains_itself(write_spec, run_pytest):
    write_spec(GAUGE + CLAIM, "specs/gauge.py")
    write_spec("from gauge import Gauge" + DIAL.replace("> 0", "> 1"), "specs/dial.py")
    write_spec("def test_own():\n    pass\n", "tests/test_own.py")
    done, outcomes = run_pytest(*ENABLED, "tests", "--heapbridge", "specs")
    assert done.returncode == 1
    assert len(outcomes) == 1 + 9 + 3 + 1
    assert {name.rpartition("::")[2] for name in outcomes if outcomes[name] != "PASSED"} == {
        "soundness[down]",
        "capture[down]",
        "pair[up-down]",
        "pair[down-down]",
        "claim[positive-up-down]",
    }
    assert re.search(r"specs/dial.py:\d+:\d+: refuted: Dial: soundness of down", done.stdout)
    assert "s.level = 1" in done.stdout
    assert "waits on Dial: soundness of down" in done.stdout
    assert "Traceback" not in done.stdout

    one = "specs/dial.py::Dial::pair[up-up]"
    assert run_pytest(*ENABLED, "--heapbridge", "specs", one)[1] == {one: "PASSED"}


def test_the_configuration_file_enables_it_and_collecting_needs_no_coq(
    write_spec, run_pytest, tmp_path, monkeypatch
):
    write_spec(GAUGE, "specs/gauge.py")
    write_spec(
        "[pytest]\naddopts = -p bridge.pytest_plugin\nheapbridge_specs = specs", "pytest.ini"
    )
    monkeypatch.setenv("COQBIN", str(tmp_path))
    done, _ = run_pytest("--collect-only", "-m", "heapbridge", "--heapbridge-relation=left-mover")
    assert done.returncode == 0
    assert "pair[down-up]" in done.stdout
    assert not (tmp_path / "build").exists()
    done, outcomes = run_pytest()
    assert set(outcomes.values()) == {"ERROR"}
    assert "Coq was not found" in done.stdout


def test_a_bad_spec_is_one_collection_error(write_spec, run_pytest):
    write_spec(GAUGE.replace("+= 1", "/= 2"), "specs/gauge.py")
    write_spec("import gauge", "specs/other.py")
    done, _ = run_pytest(*ENABLED, "--heapbridge", "specs")
    assert done.returncode == pytest.ExitCode.INTERRUPTED
    assert "self.level /= 2" in done.stdout
    assert "1 error" in done.stdout
    done, _ = run_pytest(*ENABLED, "--heapbridge", "nowhere")
    assert done.returncode == pytest.ExitCode.USAGE_ERROR
    assert "cannot read" in done.stderr


def test_nothing_is_imported_unless_it_is_enabled(write_spec, run_pytest):
    write_spec("import sys\ndef test_it():\n    assert 'bridge' not in sys.modules", "test_it.py")
    assert run_pytest()[1] == {"test_it.py::test_it": "PASSED"}
