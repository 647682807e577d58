"""The files of a generated project, which builds with `coq_makefile` alone."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

from bridge.emit.definitions import Definitions
from bridge.emit.imports import imports_of, library_imports, requiring
from bridge.emit.names import comment
from bridge.emit.quoting import quoted_sources
from bridge.emit.statements import premise
from bridge.emit.theorems import Theorem, wrapped
from bridge.emit.units import ROOT, File
from bridge.obligations import HAND_PROOF_FOLDER, LIBRARY_FOLDER, Obligation, Suite
from bridge.results import Kind

PROJECT_FILE = "_CoqProject"
REPORT_FILE = "report.json"
CERTIFICATE_FOLDER = "certificates"  # In each structure's folder.


def signature(path: str) -> str:
    """How a generated file begins. It names the file, so that a user's copy is the user's."""
    text = f"heapbridge generated {path} and will overwrite it."
    if path.endswith(".json"):
        return f'{{\n  "note": "{text}",'
    return f"(* {text} *)" if path.endswith(".v") else f"# {text}"


def path_of(module: str) -> str:
    return f"{module.replace('.', '/')}.v"


def certificate_module(module: str) -> str:
    folder, _, stem = module.partition(".")
    return f"{folder}.{CERTIFICATE_FOLDER}.{stem}"


def definitions_file(suite: Suite, definitions: Definitions) -> File:
    structure = suite.structure
    notations = "Spec.Notations" if structure.heap else "Spec.Models Terms.Notations"
    if structure.heap and structure.heap.constructor:
        notations = f"Spec.Constructors {notations}"
    library = f"From Heapbridge Require Import {notations}."
    about = f"{structure.name}, as translated from its spec. The theorems beside this file use it."
    parts = [part.definitions for part in suite.family()[:-1]]
    return _file(suite.definitions, wrapped(comment(about)), library, parts, definitions.commented)


def theorem_files(obligation: Obligation, theorem: Theorem) -> list[File]:
    """The certificates, if there are any, and then the file that states the theorem."""
    unit, files = theorem.unit, []
    library = imports_of(obligation)
    definitions = [suite.definitions for suite in obligation.suite.family()]
    required = [definitions[-1], *theorem.cites]
    if unit.certificates:
        required.append(module := certificate_module(unit.name))
        about = f"What the search found. Coq checks it in {path_of(unit.name)}."
        own = {need.module for need in obligation.needs}
        of_parts = [need for need in unit.needs if need not in own]
        with_laws = "\n".join(filter(None, [library, requiring(unit.theories)]))
        files.append(_file(module, about, with_laws, definitions + of_parts, unit.certificates))
    quoted = [f"    {line}" for line in quoted_sources(obligation)]
    about = "\n".join([theorem.about, "", *quoted])
    hand_proof = f"Require {unit.hand_proof.module}." if unit.hand_proof else ""
    body = "\n\n".join(filter(None, [unit.definitions, hand_proof, unit.proof]))
    return [*files, _file(unit.name, about, library, required, body)]


def hand_proof_file(name: str, text: str) -> File:
    """A copy of a user's proof. Its lines keep their numbers."""
    path = f"{HAND_PROOF_FOLDER}/{name}.v"
    return File(path, f"{signature(path)} {text}")


def hand_proof_skeleton(obligation: Obligation) -> str:
    """How a hand-written proof of this obligation starts."""
    lines = [library_imports(obligation.structure.heap is not None)]
    if obligation.structure.heap and obligation.kind not in (Kind.INVARIANT, Kind.CLAIM):
        lines.append("From Heapbridge Require Import Logic.Tactics.")
    lines += [f"Require Import {ROOT}.{suite.definitions}." for suite in obligation.suite.family()]
    lines += ["", f"Theorem by_hand : {premise(obligation)}.", "Proof.", "  (* ... *)", "Qed."]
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
        f"-docroot {ROOT}",  # Without it, having two logical roots draws a warning.
        *(f"-Q {f} {f if f == LIBRARY_FOLDER else f'{ROOT}.{f}'}" for f in folders),
        *(file.path for file in files),
    ]
    return File(PROJECT_FILE, "\n".join(lines) + "\n")


def report_file(json_text: str) -> File:
    """The JSON report, with the signature as its first member."""
    return File(REPORT_FILE, signature(REPORT_FILE) + json_text.removeprefix("{"))


def _file(module: str, about: str, library: str, required: Iterable[str], body: str) -> File:
    path = path_of(module)
    lines = [signature(path), f"(** {about} *)", _wrapped_imports(library)]
    if modules := " ".join(dict.fromkeys(required)):
        lines.append(_wrapped_imports(f"From {ROOT} Require Import {modules}."))
    return File(path, "\n".join([*lines, "", body, ""]))


_wrapped_imports = lru_cache(maxsize=16)(wrapped)
