"""The scripts that set a machine up, on a machine that has no package manager."""

import shutil
import subprocess
from pathlib import Path

import pytest

SCRIPTS = Path(__file__).parents[2] / "scripts"


@pytest.fixture
def run_script(tmp_path):
    for program in ("sh", "dirname", "uname"):
        (tmp_path / program).symlink_to(shutil.which(program))

    def run(name, *arguments):
        command = [tmp_path / "sh", SCRIPTS / name, *arguments]
        environment = {"PATH": str(tmp_path)}
        return subprocess.run(command, env=environment, capture_output=True, text=True, timeout=60)

    return run


def test_a_root_that_cannot_be_built_is_a_loud_skip(run_script):
    done = run_script("test-toolchains.sh", "trixie")
    assert done.returncode == 0
    assert "Debian trixie: SKIPPED" in done.stdout
    assert "no apt-get" in done.stderr


def test_without_coq_the_opam_command_is_named(run_script):
    done = run_script("ensure-coq.sh")
    assert done.returncode == 3
    assert "opam install rocq-core" in done.stderr
