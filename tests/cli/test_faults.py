"""Runs that are cut short, that overlap, or that never end by themselves."""

import json
import os
import signal
import subprocess
import sys
import time

import pytest
from specimens import CLAIM, GAUGE


def as_under_nohup():
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)


@pytest.fixture
def start(tmp_path):
    """Starts the command in a process group and with a temporary folder of its own."""
    (tmp_path / "temporary").mkdir()
    started = []

    def command(*args):
        started.append(
            subprocess.Popen(
                [sys.executable, "-m", "bridge", *map(str, args)],
                cwd=tmp_path,
                env=os.environ | {"TMPDIR": str(tmp_path / "temporary")},
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                text=True,
                start_new_session=True,
                preexec_fn=as_under_nohup,
            )
        )
        return started[-1]

    yield command
    for process in started:
        process.kill()
        process.communicate()


def eventually(condition):
    deadline = time.monotonic() + 600
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def has_ended(group):
    listing = subprocess.run(["ps", "-A", "-o", "pgid=,stat="], capture_output=True, text=True)
    rows = [line.split() for line in listing.stdout.splitlines()]
    return all(state.startswith("Z") for pgid, state in rows if int(pgid) == group)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
@pytest.mark.parametrize("is_proving", [False, True])
def test_a_signal_leaves_no_process_and_no_output(
    number, is_proving, start, write_spec, wrap_coqc, tmp_path
):
    noted = tmp_path / "pid"
    wrap_coqc(f'echo $$ > "{noted}"; sleep 900')
    process = start("verify", write_spec(GAUGE), "--out", "out")
    eventually(lambda: noted.exists() and noted.read_text())
    if is_proving:
        eventually((tmp_path / "out").exists)
    process.send_signal(number)
    _, errors = process.communicate(timeout=60)
    eventually(lambda: has_ended(process.pid) and has_ended(int(noted.read_text())))
    assert "Traceback" not in errors
    assert list(tmp_path.glob("out/*")) == []
    if number != signal.SIGKILL:
        assert process.returncode == 128 + number
        assert list((tmp_path / "temporary").iterdir()) == []


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_that_strikes_in_a_finalizer_still_ends_the_run(number, start, write_spec):
    spec = f"""
import signal, time
class Dropped:
    def __del__(self):
        signal.raise_signal({int(number)})
Dropped()
time.sleep(600)
"""
    process = start("verify", write_spec(spec))
    assert "Traceback" not in process.communicate(timeout=120)[1]
    assert process.returncode != 0


def test_a_timeout_is_unknown_and_more_time_mends_it(heapbridge, write_spec):
    arguments = ("verify", write_spec(GAUGE), "--format", "json")
    finished = heapbridge(*arguments, "--timeout", "0.0001")
    assert finished.returncode == 1
    (gauge,) = json.loads(finished.stdout)["structures"]
    assert [bool(pair["condition"]["python"]) for pair in gauge["pairs"]] == [True] * 3
    assert "did not finish in 0.0001 s" in finished.stdout
    assert heapbridge(*arguments).returncode == 0


def test_two_runs_at_once_share_a_folder(start, write_spec, tmp_path):
    runs = [start("verify", write_spec(GAUGE), "--out", "out", "--format", "json") for _ in "ab"]
    first, second = (json.loads(run.communicate(timeout=900)[0]) for run in runs)
    assert first == second
    assert json.loads((tmp_path / "out/report.json").read_text())["ok"]
    assert not list(tmp_path.glob("out/**/*pending"))


def next_round(process):
    lines = []
    while "Watching" not in (line := process.stderr.readline()):
        assert line
        lines.append(line)
    return "".join(lines)


def test_watch_follows_an_imported_spec_through_an_error(start, write_spec, tmp_path):
    write_spec(GAUGE + CLAIM, "gauge.py")
    process = start("verify", write_spec("from gauge import Gauge"), "--watch")
    next_round(process)
    write_spec("def broken(:", "gauge.py")
    assert "gauge.py:1" in next_round(process)
    write_spec(GAUGE + CLAIM.replace("> 0", ">= 0"), "gauge.py")
    next_round(process)
    process.send_signal(signal.SIGINT)
    reports = process.communicate(timeout=60)[0]
    assert reports.index("Proved: ") < reports.index("1 refuted")
    assert not list((tmp_path / "temporary").iterdir())


def test_watch_follows_an_installed_module_through_an_error(start, write_spec, monkeypatch):
    installed = write_spec("LEAST = 0", "site-packages/limits.py")
    monkeypatch.setenv("PYTHONPATH", str(installed.parent), prepend=os.pathsep)
    spec = "from limits import LEAST\n" + GAUGE + CLAIM.replace("> 0", "> LEAST")
    process = start("verify", write_spec(spec, "specs/gauge.py"), "--watch")
    next_round(process)
    installed.write_text("LEAST = (")
    assert "SyntaxError" in next_round(process)
    installed.write_text("LEAST = -100")
    next_round(process)
    process.send_signal(signal.SIGINT)
    reports = process.communicate(timeout=60)[0]
    assert reports.index("Proved: ") < reports.index("1 refuted")
