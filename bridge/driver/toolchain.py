"""Finds Coq and says which one it is."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path

from bridge.driver.children import keep_exit_statuses, kill_group
from bridge.errors import ToolError

_ANSWER_SECONDS = 20
# Coq has one program for each job; Rocq has subcommands.
_SPELLINGS = {
    "compile": (("coqc",), ("rocq", "compile")),
    "check": (("coqchk",), ("rocq", "check")),
    "makefile": (("coq_makefile",), ("rocq", "makefile")),
}
_SEARCH_PATHS = ("ROCQPATH", "COQPATH")
_FOLDER_VARIABLES = (*_SEARCH_PATHS, "ROCQLIB", "COQLIB", "OCAMLPATH")


@dataclass(frozen=True, slots=True)
class Toolchain:
    compiler: tuple[str, ...]
    version: str
    stdpp: Path | None  # None if std++ is in none of the usual places.
    identity: str  # Changes whenever compiled files would no longer load.

    @property
    def series(self) -> tuple[int, int]:
        """As in (8, 20) for 8.20.1."""
        major, minor = re.findall(r"\d+", self.version)[:2]
        return int(major), int(minor)

    def checker(self) -> tuple[str, ...]:
        """The command for `coqchk`, from beside the compiler if it is there."""
        command = _command("check", str(Path(self.compiler[0]).parent)) or _command("check", None)
        if command is None:
            raise ToolError("coqchk was not found", hint=install_hint())
        # `rocq check` looks for its helper beside the path that it was called by, even a link.
        target = Path(command[0]).resolve()
        return (str(target), *command[1:]) if target.name == "rocq" else command


def install_hint() -> str:
    if shutil.which("apt-get"):
        command = "sudo apt-get install coq libcoq-stdpp"
    else:
        command = (
            "opam repo add rocq-released https://rocq-prover.org/opam/released"
            " && opam install rocq-core.9.2.0 rocq-stdlib rocq-stdpp.1.13.0"
        )
        if sys.platform == "darwin":
            command = f"brew install opam && opam init && {command}"
    return f"install Coq and std++ with `{command}`, or set COQBIN to the folder of coqc or rocq"


def makefile_command() -> str:
    """What makes a project's Makefile, as one types it here. Coq need not be installed."""
    program, *subcommand = _command("makefile", None) or _SPELLINGS["makefile"][0]
    return " ".join([Path(program).name, *subcommand])


def coq_environment() -> dict[str, str]:
    """Ours, with absolute folders, since Coq runs in a folder of its own."""
    environment = dict(os.environ)
    for name in _FOLDER_VARIABLES:
        if folders := _folders(name):
            environment[name] = os.pathsep.join(map(str, folders))
    return environment


def _folders(variable: str) -> list[Path]:
    return [Path(one).absolute() for one in os.environ.get(variable, "").split(os.pathsep) if one]


def find_toolchain() -> Toolchain:
    with finding_toolchain() as found:
        return found()


@contextmanager
def finding_toolchain() -> Iterator[Callable[[], Toolchain]]:
    """Asks Coq at once, and gives a function that waits for the answer."""
    folder, environment = os.environ.get("COQBIN") or None, coq_environment()
    compiler = _command("compile", folder)
    if compiler is None:
        place = f"in COQBIN ({folder})" if folder else "on the PATH"
        raise ToolError(f"Coq was not found: no coqc or rocq {place}", hint=install_hint())
    with _asking(compiler, "-print-version", "-where") as answer:
        found = cache(lambda: _described(compiler, answer()))
        # A spec that was run in the meantime may have chosen another Coq.
        yield lambda: found() if coq_environment() == environment else find_toolchain()


def _described(compiler: tuple[str, ...], answer: str) -> Toolchain:
    versions, _, home = answer.partition("\n")
    version = re.match(r"\d+\.\d+\S*", versions)
    if version is None:
        raise ToolError(f"{compiler[0]} does not report a version of Coq", hint=install_hint())
    if not (home := home.strip()):
        with _asking(compiler, "-where") as where:
            home = where()
    stdpp = _find_stdpp(Path(home))
    stamps = [versions.strip(), home]
    for compiled in (Path(home, "theories/Init/Prelude.vo"), stdpp and stdpp / "gmap.vo"):
        if compiled and compiled.is_file():
            status = compiled.stat()
            stamps.append(f"{status.st_size} {status.st_mtime_ns}")
    return Toolchain(compiler, version[0], stdpp, "\n".join(stamps))


def _command(job: str, folder: str | None) -> tuple[str, ...] | None:
    for program, *subcommand in _SPELLINGS[job]:
        if found := shutil.which(program, path=folder):
            return os.path.abspath(found), *subcommand
    return None


def _find_stdpp(home: Path) -> Path | None:
    folders = [folder for name in _SEARCH_PATHS for folder in _folders(name)]
    candidates = [folder / "stdpp" for folder in (*folders, home / "user-contrib")]
    return next((found for found in candidates if (found / "gmap.vo").is_file()), None)


@contextmanager
def _asking(compiler: tuple[str, ...], *options: str) -> Iterator[Callable[[], str]]:
    # This runs even when all else is cached, so it does without pexpect's import time.
    keep_exit_statuses()
    try:
        process = subprocess.Popen(
            [*compiler, *options],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=coq_environment(),
            errors="replace",
            start_new_session=True,
        )
    except OSError as error:
        raise ToolError(f"cannot run {compiler[0]}: {error}", hint=install_hint()) from None

    def answer() -> str:
        try:
            printed, complaint = process.communicate(timeout=_ANSWER_SECONDS)
        except subprocess.TimeoutExpired:
            raise ToolError(f"{compiler[0]} gave no answer in {_ANSWER_SECONDS} s") from None
        if process.returncode != 0:
            message = f"{compiler[0]} is unusable: it exits with {process.returncode}. {complaint}"
            raise ToolError(message.strip(), hint=install_hint())
        return printed.strip()

    with process:
        try:
            yield answer
        finally:
            if process.returncode is None:
                kill_group(process.pid)
