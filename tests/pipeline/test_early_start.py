"""Coq loads while the specs are read, and that changes no outcome."""

import os

import pytest
from specimens import DIAL, GAUGE

from bridge import verify
from bridge.errors import SpecError, ToolError


@pytest.fixture
def started(wrap_coqc, tmp_path):
    """The file that has a line for each `coqc` that was started for a batch: its process."""
    noted = tmp_path / "started"
    noted.touch()
    wrap_coqc(f'echo $$ >> "{noted}"; coq "$@"')
    return noted


def after_coq_has_started(noted, text):
    waiting = f"while not pathlib.Path({str(noted)!r}).read_text(): time.sleep(0.01)"
    limit = "; assert time.monotonic() < deadline"
    return f"import pathlib, time\ndeadline = time.monotonic() + 30\n{waiting}{limit}\n{text}"


def test_the_early_process_checks_the_run_and_an_unchanged_run_starts_none(
    write_spec, started, tmp_path
):
    verify(write_spec(GAUGE + DIAL), out=tmp_path / "compiling", jobs=1)
    started.write_text("")
    spec = write_spec(after_coq_has_started(started, GAUGE + DIAL))
    report = verify(spec, out=tmp_path / "out", jobs=1)
    assert (report.ok, report.reused) == (True, 0)
    assert verify(spec, out=tmp_path / "out").checked == 0
    assert len(started.read_text().split()) == 1


def test_a_bad_spec_leaves_no_process(write_spec, started, tmp_path):
    verify(write_spec(GAUGE), out=tmp_path / "compiling")
    started.write_text("")
    spec = write_spec(after_coq_has_started(started, GAUGE.replace("Nat\n", "float\n")))
    with pytest.raises(SpecError, match="float"):
        verify(spec, out=tmp_path / "out")
    with pytest.raises(ProcessLookupError):
        os.kill(int(started.read_text()), 0)


def test_a_fault_in_the_spec_is_reported_before_a_missing_coq(write_spec, tmp_path, monkeypatch):
    monkeypatch.setenv("COQBIN", str(tmp_path))
    with pytest.raises(SpecError, match="float"):
        verify(write_spec(GAUGE.replace("Nat\n", "float\n")), out=tmp_path / "out")


def test_a_spec_can_choose_its_coq(write_spec, tmp_path, monkeypatch):
    monkeypatch.setenv("COQBIN", os.environ.get("COQBIN", ""))
    spec = write_spec(f"import os\nos.environ['COQBIN'] = {str(tmp_path)!r}\n{GAUGE}")
    with pytest.raises(ToolError, match="Coq was not found"):
        verify(spec, out=tmp_path / "out")
