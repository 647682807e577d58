"""The files of a generated project, which builds with `coq_makefile` alone."""

import textwrap
from collections.abc import Iterable, Sequence

from bridge.emit.definitions import Definitions
from bridge.emit.names import comment
from bridge.emit.plans import LIBRARY_FOLDER, WRITTEN_FOLDER, Obligation, Plan
from bridge.emit.theorems import Theorem
from bridge.emit.units import ROOT, File
from bridge.results import Kind

PROJECT_FILE = "_CoqProject"
REPORT_FILE = "report.json"

_MODEL_IMPORTS = "Prover.Check Bridge.Models Terms.Notations Facts.All"
_HEAP_IMPORTS = (
    "Prover.Check Checker.Obligations Bridge.Heaps Bridge.Noninterference Spec.Notations Facts.All"
)


def signature(path: str) -> str:
    """How a generated file begins. It names the file, so that a user's copy is the user's."""
    text = f"heapbridge generated {path} and will overwrite it."
    if path.endswith(".json"):
        return f'{{\n  "note": "{text}",'
    return f"(* {text} *)" if path.endswith(".v") else f"# {text}"


def library_imports(has_heap: bool) -> str:
    return f"From Heapbridge Require Import {_HEAP_IMPORTS if has_heap else _MODEL_IMPORTS}."


def path_of(module: str) -> str:
    return f"{module.replace('.', '/')}.v"


def definitions_file(plan: Plan, definitions: Definitions) -> File:
    structure = plan.structure
    notations = "Spec.Notations" if structure.heap else "Spec.Models Terms.Notations"
    requires = [f"From Heapbridge Require Import {notations}."]
    requires += _requires(part.definitions for part in plan.family()[:-1])
    about = f"{structure.name}, as translated from its spec. The theorems beside this file use it."
    return _file(plan.definitions, about, requires, [definitions.commented])


def theorem_file(obligation: Obligation, theorem: Theorem) -> File:
    unit = theorem.unit
    modules = dict.fromkeys([*(plan.definitions for plan in obligation.plan.family()), *unit.needs])
    requires = [library_imports(obligation.structure.heap is not None), *_requires(modules)]
    written = f"Require {unit.written.module}." if unit.written else ""
    about = f"{obligation.label}. {theorem.about}"
    return _file(unit.name, about, requires, [unit.definitions, written, unit.proof])


def written_file(name: str, text: str) -> File:
    """A copy of a user's proof. Its lines keep their numbers."""
    path = f"{WRITTEN_FOLDER}/{name}.v"
    return File(path, f"{signature(path)} {text}")


def written_skeleton(obligation: Obligation) -> str:
    """How a hand-written proof of this obligation starts."""
    lines = [library_imports(obligation.structure.heap is not None)]
    if obligation.structure.heap and obligation.kind not in (Kind.INVARIANT, Kind.CLAIM):
        lines.append("From Heapbridge Require Import Logic.Tactics.")
    lines += _requires(plan.definitions for plan in obligation.plan.family())
    lines += ["", f"Theorem by_hand : {obligation.premise}.", "Proof.", "  (* ... *)", "Qed."]
    return "\n".join(lines)


def library_file(module: str, text: str) -> File:
    path = f"{LIBRARY_FOLDER}/{path_of(module)}"
    return File(path, f"{signature(path)}\n{text}")


def project_file(files: Sequence[File]) -> File:
    folders = dict.fromkeys(file.path.partition("/")[0] for file in files)
    lines = [
        signature(PROJECT_FILE),
        f"# Build with: coq_makefile -f {PROJECT_FILE} -o Makefile && make",
        "# Where there is only Rocq, write `rocq makefile` for `coq_makefile`.",
        *(f"-Q {f} {f if f == LIBRARY_FOLDER else f'{ROOT}.{f}'}" for f in folders),
        *(file.path for file in files),
    ]
    return File(PROJECT_FILE, "\n".join(lines) + "\n")


def report_file(json_text: str) -> File:
    """The JSON report, with the signature as its first member."""
    return File(REPORT_FILE, signature(REPORT_FILE) + json_text.removeprefix("{"))


def _requires(modules: Iterable[str]) -> list[str]:
    return [f"Require Import {ROOT}.{module}." for module in modules]


def _file(module: str, about: str, requires: Iterable[str], sections: Iterable[str]) -> File:
    path = path_of(module)
    heading = f"(** {comment(about)} *)"
    if len(heading) > 96:
        heading = textwrap.fill(heading, 96, subsequent_indent="    ", break_long_words=False)
    opening = "\n".join([signature(path), heading, *requires])
    return File(path, "\n\n".join([opening, *filter(None, sections)]) + "\n")
