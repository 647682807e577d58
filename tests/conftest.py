"""Fixtures that run the real Coq and the real command."""

import os
import shlex
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

import pytest

from bridge.driver.library import Library
from bridge.driver.process import QUIET, run
from bridge.driver.sources import Sources
from bridge.driver.toolchain import find_toolchain
from bridge.pipeline.preloading import preload_everything


@pytest.fixture(scope="session", autouse=True)
def preloaded():
    """Otherwise each run's forked workers would compile the templates and the laws again."""
    preload_everything()


@pytest.fixture(scope="session")
def toolchain():
    return find_toolchain()


@pytest.fixture(scope="session")
def coq(toolchain, tmp_path_factory):
    """`coq(text)` compiles Coq text, after the library modules that it requires.

    It returns Coq's output, and fails the test if Coq rejects the text. With `accepts=False` it
    fails the test unless Coq rejects it.
    """
    library = Library(toolchain, Sources(), jobs=os.cpu_count() or 1)
    root = tmp_path_factory.mktemp("coq")

    def compile_text(text, accepts=True, seconds=300):
        options = library.provide(text, root / "library")
        folder = Path(tempfile.mkdtemp(dir=root))
        (folder / "Test.v").write_text(text, encoding="utf-8")
        finished = run([*toolchain.compiler, *QUIET, *options, "Test.v"], folder, seconds)
        expected = "" if accepts else "exited with status 1"
        assert finished.failure == expected, f"{folder / 'Test.v'}\n{finished.output}"
        return finished.output

    return compile_text


@pytest.fixture
def write_spec(tmp_path):
    """`write_spec(text, name)` writes a file in the test's folder and returns its path."""

    def write(text, name="spec.py"):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text), encoding="utf-8")
        return path

    return write


@pytest.fixture
def heapbridge(tmp_path):
    """`heapbridge("verify", path, env={...})` runs the command in the test's folder."""

    def command(*args, env=None):
        return subprocess.run(
            [sys.executable, "-m", "bridge", *map(str, args)],
            cwd=tmp_path,
            env=os.environ | (env or {}),
            capture_output=True,
            encoding="utf-8",
            timeout=900,
        )

    return command


@pytest.fixture
def wrap_coqc(toolchain, tmp_path, monkeypatch):
    """`wrap_coqc(script)` has shell text run in place of each batch's `coqc`.

    In it, `coq "$@"` is the real one. Other uses of `coqc` go straight to the real one.
    """

    def wrap(script):
        wrapper = tmp_path / "bin" / "coqc"
        wrapper.parent.mkdir(exist_ok=True)
        wrapper.write_text(
            f'#!/bin/sh\ncoq() {{ {shlex.join(toolchain.compiler)} "$@"; }}\n'
            f'case "$*" in *\\ Batch*.v) ;; *) coq "$@"; exit ;; esac\n{script}\n'
        )
        wrapper.chmod(0o755)
        monkeypatch.setenv("COQBIN", str(wrapper.parent))

    return wrap
