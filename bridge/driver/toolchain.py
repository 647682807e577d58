"""Finds Coq and says which one it is."""

import contextlib
import os
import re
import shutil
import signal
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from bridge.errors import ToolError

_ANSWER_SECONDS = 20
# Coq has one program for each job; Rocq has subcommands.
_SPELLINGS = {
    "compile": (("coqc",), ("rocq", "compile")),
    "check": (("coqchk",), ("rocq", "check")),
}


@dataclass(frozen=True, slots=True)
class Toolchain:
    compiler: tuple[str, ...]
    version: str
    stdpp: Path | None  # None if std++ is in none of the usual places.
    identity: str  # Changes whenever compiled files would no longer load.

    def checker(self) -> tuple[str, ...]:
        """The command for `coqchk`, from beside the compiler if it is there."""
        command = _command("check", str(Path(self.compiler[0]).parent)) or _command("check", None)
        if command is None:
            raise ToolError("coqchk was not found", hint=install_hint())
        return command


def install_hint() -> str:
    if shutil.which("apt-get"):
        command = "sudo apt-get install coq libcoq-stdpp"
    else:
        command = (
            "opam repo add coq-released https://coq.inria.fr/opam/released"
            " && opam install coq.8.16.1 coq-stdpp.1.8.0"
        )
        if sys.platform == "darwin":
            command = f"brew install opam && opam init && {command}"
    return f"install Coq and std++ with `{command}`, or set COQBIN to the folder that holds coqc"


def find_toolchain() -> Toolchain:
    folder = os.environ.get("COQBIN") or None
    compiler = _command("compile", folder)
    if compiler is None:
        place = f"in COQBIN ({folder})" if folder else "on the PATH"
        raise ToolError(f"Coq was not found: no coqc or rocq {place}", hint=install_hint())
    versions, _, home = _ask(compiler, "-print-version", "-where").partition("\n")
    version = re.match(r"\d+\.\d+\S*", versions)
    if version is None:
        raise ToolError(f"{compiler[0]} does not report a version of Coq", hint=install_hint())
    home = home.strip() or _ask(compiler, "-where")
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
    search = [os.environ.get(name, "") for name in ("ROCQPATH", "COQPATH")]
    folders = [Path(folder) for path in search for folder in path.split(os.pathsep) if folder]
    candidates = [folder / "stdpp" for folder in (*folders, home / "user-contrib")]
    return next((found for found in candidates if (found / "gmap.vo").is_file()), None)


def _ask(compiler: tuple[str, ...], *options: str) -> str:
    # This runs even when all else is cached, so it does without pexpect's import time.
    try:
        with subprocess.Popen(
            [*compiler, *options],
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            errors="replace",
            start_new_session=True,
        ) as process:
            try:
                answer, complaint = process.communicate(timeout=_ANSWER_SECONDS)
            except BaseException:
                kill_group(process.pid)
                raise
    except subprocess.TimeoutExpired:
        raise ToolError(f"{compiler[0]} gave no answer in {_ANSWER_SECONDS} s") from None
    except OSError as error:
        raise ToolError(f"cannot run {compiler[0]}: {error}", hint=install_hint()) from None
    if process.returncode != 0:
        message = f"{compiler[0]} is unusable: it exits with {process.returncode}. {complaint}"
        raise ToolError(message.strip(), hint=install_hint())
    return answer.strip()


def kill_group(leader: int) -> None:
    """End a process and its children: `coqc` is often a script that starts the real one."""
    with contextlib.suppress(ProcessLookupError, PermissionError):
        os.killpg(leader, signal.SIGKILL)
