"""Tries each thing that heapbridge needs of the machine, for `heapbridge doctor`."""

import importlib.util
import os
import platform
import shlex
import shutil
import sys
import tempfile
from dataclasses import dataclass
from importlib import import_module, metadata
from pathlib import Path
from typing import Literal

from bridge.driver.library import cache_folder
from bridge.driver.process import QUIET, run
from bridge.driver.toolchain import Toolchain, find_toolchain, install_hint
from bridge.errors import ToolError
from bridge.notebook.documents import KERNEL
from bridge.resources import COQ_SOURCES, TEMPLATES

TESTED_PYTHONS = ("3.11", "3.12", "3.13")
TESTED_COQ = "8.16.1"
TESTED_STDPP = "1.8.0"

_DISTRIBUTIONS = {
    "z3": "z3-solver",
    "hypothesis": "hypothesis",
    "jinja2": "jinja2",
    "pexpect": "pexpect",
    "rich": "rich",
    "sexpdata": "sexpdata",
}
_TRIAL_SECONDS = 120


@dataclass(frozen=True, slots=True)
class Check:
    name: str
    state: Literal["ok", "untested", "optional", "missing"]
    found: str
    remedy: str = ""


def diagnose() -> list[Check]:
    packages = _packages()
    return [_python(), _own_files(), packages, *_coq(packages.state == "ok"), _cache(), _notebook()]


def _python_command(*words: str) -> str:
    return shlex.join([sys.executable, "-m", *words])


def _python() -> Check:
    found = f"{platform.python_version()} at {sys.executable}"
    if ".".join(platform.python_version_tuple()[:2]) in TESTED_PYTHONS:
        return Check("Python", "ok", found)
    return Check("Python", "untested", f"{found}; tested: {', '.join(TESTED_PYTHONS)}")


def _own_files() -> Check:
    for folder, pattern in ((COQ_SOURCES, "*.v"), (TEMPLATES, "*.j2")):
        if not any(folder.rglob(pattern)):
            remedy = "install heapbridge again, with `pip install --force-reinstall`"
            return Check("heapbridge", "missing", f"there is nothing in {folder}", remedy)
    found = f"{metadata.version('heapbridge')}, with its Coq library in {COQ_SOURCES}"
    return Check("heapbridge", "ok", found)


def _packages() -> Check:
    broken: dict[str, str] = {}
    for module, distribution in _DISTRIBUTIONS.items():
        try:
            import_module(module)
        except Exception as error:  # Z3 raises its own kind when its binary does not load.
            broken[distribution] = f"{distribution} cannot be imported: {error}"
    if broken:
        remedy = _python_command("pip", "install", "--force-reinstall", *broken)
        return Check("packages", "missing", "\n".join(broken.values()), remedy)
    z3_version = import_module("z3").get_version_string()
    return Check("packages", "ok", ", ".join([f"z3 {z3_version}", *list(_DISTRIBUTIONS)[1:]]))


def _coq(can_compile: bool) -> list[Check]:
    try:
        toolchain = find_toolchain()
    except ToolError as error:
        remedy = error.hint or install_hint()
        if os.environ.get("COQBIN") and (shutil.which("coqc") or shutil.which("rocq")):
            remedy = "`unset COQBIN` to use the Coq on the PATH, or set it to the folder of another"
        return [Check("Coq", "missing", error.message, remedy)]
    found = f"{toolchain.version} at {' '.join(toolchain.compiler)}"
    found += " (from COQBIN)" if os.environ.get("COQBIN") else ""
    if toolchain.version == TESTED_COQ:
        coq = Check("Coq", "ok", found)
    else:
        found += f"; tested: {TESTED_COQ} with std++ {TESTED_STDPP}"
        coq = Check("Coq", "untested", found, f"if the library does not compile, {install_hint()}")
    return [coq, *([_stdpp(toolchain)] if can_compile else []), _coqchk(toolchain)]


def _stdpp(toolchain: Toolchain) -> Check:
    """Its files can be there and yet be compiled for another Coq, so this loads them."""
    with tempfile.TemporaryDirectory(prefix="heapbridge-") as folder:
        Path(folder, "Trial.v").write_text("From stdpp Require Import gmap.\n")
        finished = run([*toolchain.compiler, *QUIET, "Trial.v"], Path(folder), _TRIAL_SECONDS)
    if finished.failure:
        complaint = " ".join(finished.output.rpartition("Error:")[2].split()) or finished.failure
        return Check("std++", "missing", f"Coq cannot load it: {complaint}", install_hint())
    place = f" from {toolchain.stdpp}" if toolchain.stdpp else ""
    return Check("std++", "ok", f"loads{place} (tested: {TESTED_STDPP})")


def _coqchk(toolchain: Toolchain) -> Check:
    try:
        return Check("coqchk", "ok", " ".join(toolchain.checker()))
    except ToolError as error:
        return Check("coqchk", "optional", "not found; only --recheck needs it", error.hint)


def _cache() -> Check:
    folder = cache_folder()
    try:
        nearest = next(place for place in (folder, *folder.parents) if os.path.lexists(place))
        with tempfile.TemporaryFile(dir=nearest, buffering=0) as trial:
            trial.write(b"heapbridge")
    except OSError as error:
        remedy = "`export HEAPBRIDGE_CACHE=FOLDER`, with a writable folder"
        return Check("cache", "missing", f"cannot write to {folder}: {error.strerror}", remedy)
    return Check("cache", "ok", f"{folder} is writable")


def _notebook() -> Check:
    register = _python_command("coq_jupyter.install", "--sys-prefix")
    if importlib.util.find_spec("coq_jupyter") is None:
        remedy = f"{_python_command('pip', 'install', 'coq-jupyter')} && {register}"
        found = "the notebook extra is not installed; only running notebooks needs it"
        return Check("notebook", "optional", found, remedy)
    folders = import_module("jupyter_core.paths").jupyter_path("kernels", KERNEL)
    if not any(os.path.isfile(os.path.join(folder, "kernel.json")) for folder in folders):
        return Check("notebook", "optional", f"Jupyter has no kernel called {KERNEL}", register)
    if not (shutil.which("coqidetop.opt") or shutil.which("coqidetop")):
        remedy = "add Coq's folder to the PATH; with opam, first `opam install coqide-server`"
        return Check("notebook", "optional", "the kernel finds no coqidetop on the PATH", remedy)
    return Check("notebook", "ok", f"coq-jupyter {metadata.version('coq-jupyter')}")
