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
from bridge.errors import BridgeError, ToolError
from bridge.notebook.loading import OWN_KERNEL_FOLDER, PLAIN_KERNEL, kernel_for
from bridge.pipeline.options import OnProgress
from bridge.resources import COQ_SOURCES, TEMPLATES
from bridge.results import Status

TESTED_PYTHONS = ("3.11", "3.12", "3.13", "3.14")
TESTED_COQS = {(8, 16): "1.8", (8, 20): "1.11", (9, 2): "1.13"}  # Each with its std++.

_DISTRIBUTIONS = {
    "z3": "z3-solver",
    "hypothesis": "hypothesis",
    "jinja2": "jinja2",
    "nbformat": "nbformat",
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
    return [_python(), _own_files(), packages, *_coq(packages.state == "ok"), _cache()]


def trial_proof(progress: OnProgress) -> Check:
    """Verify the spec that `init` writes, which takes everything that any spec does."""
    from bridge import api

    remedy = f"use a tested version ({_tested_coqs()}): {install_hint()}"
    with tempfile.TemporaryDirectory(prefix="heapbridge-") as folder:
        spec = shutil.copy(TEMPLATES / "starter.py", folder)
        try:
            report = api.verify(
                spec, out=Path(folder, "out"), timeout=_TRIAL_SECONDS, progress=progress
            )
        except BridgeError as error:
            return Check("proof", "missing", error.message, error.hint or remedy)
    for result in report.structures[0].results:
        if result.status is Status.UNKNOWN:
            found = f"{result.label} is not proved: {result.reason}\n{result.goal or ''}"
            return Check("proof", "missing", found.strip(), remedy)
    if not report.ok:
        return Check("proof", "missing", "a correct spec is not proved", remedy)
    return Check("proof", "ok", f"Coq accepted the {report.checked} theorems of a small spec")


def _tested_coqs() -> str:
    return ", ".join(
        f"{'Coq' if major < 9 else 'Rocq'} {major}.{minor} with std++ {stdpp}"
        for (major, minor), stdpp in TESTED_COQS.items()
    )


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
    if toolchain.series in TESTED_COQS:
        coq = Check("Coq", "ok", found)
    else:
        coq = Check("Coq", "untested", f"{found}\ntested: {_tested_coqs()}")
    stdpp = [_stdpp(toolchain)] if can_compile else []
    return [coq, *stdpp, _coqchk(toolchain), notebook_kernel(toolchain)]


def _stdpp(toolchain: Toolchain) -> Check:
    """Its files can be there and yet be compiled for another Coq, so this loads them."""
    with tempfile.TemporaryDirectory(prefix="heapbridge-") as folder:
        Path(folder, "Trial.v").write_text("From stdpp Require Import gmap.\n")
        finished = run([*toolchain.compiler, *QUIET, "Trial.v"], Path(folder), _TRIAL_SECONDS)
    if finished.failure:
        complaint = " ".join(finished.output.rpartition("Error:")[2].split()) or finished.failure
        return Check("std++", "missing", f"Coq cannot load it: {complaint}", install_hint())
    place = f" from {toolchain.stdpp}" if toolchain.stdpp else ""
    return Check("std++", "ok", f"loads{place}")


def _coqchk(toolchain: Toolchain) -> Check:
    try:
        return Check("coqchk", "ok", " ".join(toolchain.checker()))
    except ToolError as error:
        found = "not found; only --recheck and proofs by hand need it"
        return Check("coqchk", "optional", found, error.hint)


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


def notebook_kernel(toolchain: Toolchain) -> Check:
    kernel = kernel_for(toolchain)
    folders = os.get_exec_path()
    remedies = [_python_command("pip", "install", "coq-jupyter")]
    if kernel == PLAIN_KERNEL:
        register = _python_command("coq_jupyter.install", "--sys-prefix")
        remedies.append(register)
    else:
        options = ("--sys-prefix", "--name", kernel, str(OWN_KERNEL_FOLDER))
        register = _python_command("jupyter", "kernelspec", "install", *options)
        folders.append(str(Path(toolchain.compiler[0]).parent))
    if importlib.util.find_spec("coq_jupyter") is None:
        found = "the notebook extra is not installed; only running notebooks needs it"
        return Check("notebook", "optional", found, " && ".join(remedies))
    places = import_module("jupyter_core.paths").jupyter_path("kernels", kernel)
    if not any(os.path.isfile(os.path.join(place, "kernel.json")) for place in places):
        return Check("notebook", "optional", f"Jupyter has no kernel called {kernel}", register)
    path = os.pathsep.join(folders)
    if not any(shutil.which(name, path=path) for name in ("coqidetop.opt", "coqidetop")):
        remedy = "add Coq's folder to the PATH; with opam, first `opam install coqide-server`"
        return Check("notebook", "optional", "the kernel finds no coqidetop on the PATH", remedy)
    found = f"the kernel {kernel}, on coq-jupyter {metadata.version('coq-jupyter')}"
    return Check("notebook", "ok", found)
