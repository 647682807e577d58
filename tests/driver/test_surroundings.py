"""heapbridge works in whatever surroundings its parent process leaves it."""

import signal
import subprocess
import sys

import pytest
from specimens import GAUGE

from bridge.driver.process import QUIET, run
from bridge.driver.toolchain import find_toolchain, makefile_command


def test_a_relative_coqpath_starts_from_our_folder(toolchain, write_spec, tmp_path, monkeypatch):
    write_spec("Definition one := 1.", "libraries/Mine/One.v")
    write_spec("From Mine Require One.", "elsewhere/Use.v")
    write_spec("", "other/stdpp/gmap.vo")
    compiler = [*toolchain.compiler, *QUIET]
    assert not run(
        [*compiler, "-Q", "Mine", "Mine", "Mine/One.v"], tmp_path / "libraries", 60
    ).failure
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COQPATH", "absent:libraries")
    assert run([*compiler, "Use.v"], tmp_path / "elsewhere", 60).failure == ""
    monkeypatch.setenv("COQPATH", "other")
    assert find_toolchain().stdpp == tmp_path / "other" / "stdpp"


def ignoring_sigchld(*arguments, cwd):
    return subprocess.run(
        [sys.executable, *arguments],
        cwd=cwd,
        preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN),
        capture_output=True,
        text=True,
        timeout=900,
    )


@pytest.mark.parametrize("command", ["verify", "generate"])
def test_a_parent_may_ignore_sigchld(command, write_spec, tmp_path):
    done = ignoring_sigchld("-m", "bridge", command, write_spec(GAUGE), "--out", "o", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert (tmp_path / "o" / "Gauge" / "Definitions.v").is_file()


def test_a_thread_that_cannot_stop_ignoring_sigchld_says_what_to_do(tmp_path):
    script = (
        "from concurrent.futures import ThreadPoolExecutor\n"
        "from bridge.driver.toolchain import find_toolchain\n"
        "print(ThreadPoolExecutor().submit(find_toolchain).exception())"
    )
    assert "in the main thread first" in ignoring_sigchld("-c", script, cwd=tmp_path).stdout


@pytest.mark.parametrize(
    ("programs", "command"),
    [([], "coq_makefile"), (["rocq"], "rocq makefile"), (["rocq", "coq_makefile"], "coq_makefile")],
)
def test_a_project_is_built_with_what_is_there(
    programs, command, write_spec, tmp_path, monkeypatch
):
    for program in programs:
        write_spec("", program).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    assert makefile_command() == command


def test_a_link_to_rocq_is_followed_for_its_checker(write_spec, tmp_path, monkeypatch):
    rocq = write_spec('#!/bin/sh\nprintf "9.2 5.4.1\\n/x\\n"', "installed/rocq")
    rocq.chmod(0o755)
    (tmp_path / "rocq").symlink_to(rocq)
    monkeypatch.setenv("COQBIN", str(tmp_path))
    assert find_toolchain().checker() == (str(rocq), "check")
