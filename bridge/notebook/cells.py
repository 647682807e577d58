"""What a notebook says: generated proofs to step through, or the start of one by hand."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from bridge.emit.files import certificate_module, hand_proof_skeleton, path_of
from bridge.emit.imports import library_imports
from bridge.emit.units import ROOT, File
from bridge.notebook.ipynb import Cell
from bridge.notebook.loading import load_paths, quoted_path
from bridge.notebook.sentences import split_steps, with_short_lines
from bridge.notebook.support import Support
from bridge.obligations import HAND_PROOF_FOLDER, Obligation, Suite
from bridge.pipeline.hand_proofs import find_hand_proof, hand_proof_path
from bridge.results import Kind, Result

_REQUIRED = re.compile(rf"^(?:From {ROOT} Require Import |Require {ROOT}\.)(.*?)\.$", re.M | re.S)
_OPENING_TACTICS = {Kind.SOUNDNESS: "ximplements.", Kind.UNAMBIGUOUS: "xunambiguous."}
_EARLIER = "Earlier"  # One module for all the theorems that a notebook uses and does not show.
# The kernel tries Coq again at every dot and sign of a sentence, so long data is loaded from files.
_LONGEST_DEFINITION = 300


@dataclass(frozen=True, slots=True)
class Places:
    project: Path  # As `verify` wrote it.
    support: Path
    notebooks: Path
    kernel: str

    def read(self, module: str) -> File:
        content = (self.project / path_of(module)).read_bytes()
        return File(path_of(module), content.decode("utf-8", "surrogateescape"))


@dataclass(frozen=True, slots=True)
class Contents:
    cells: list[Cell]
    support: Support


def generated_proofs(
    title: str, proved: Sequence[Obligation], omitted: Sequence[Result], places: Places
) -> Contents:
    suite = proved[0].suite
    files = _with_requirements([obligation.module for obligation in proved], places)
    shown = {obligation.module: obligation for obligation in proved}
    alone = [module for module in files if not _is_theorem(module)]
    hidden = [files[module] for module in files if _is_theorem(module) and module not in shown]
    header = [library_imports(suite.structure.heap is not None)]
    header += [f"Require Import {ROOT}.{member.definitions}." for member in suite.family()]
    compiled = [files[module] for module in alone]
    if hidden:
        compiled.append(File(path_of(_EARLIER), "\n\n".join([*header, *map(_body, hidden)])))
        header.append(f"Require Import {ROOT}.{_EARLIER}.")
    introduction = (
        f"# {_plain(title)}\n\nRun the cells in order: each shows the goals that it leaves. A"
        " certificate is data that the search found. `refine` reduces a theorem to running a"
        " verified checker on it, and Coq does that at `Qed`."
    )
    if omitted:
        listed = "\n".join(f"- {_plain(result.label)} ({result.status})" for result in omitted)
        introduction += f"\n\nThese are not proved, and so are left out:\n\n{listed}"
    cells = [*_opening(introduction, suite, places), Cell("code", "\n".join(header))]
    loaded: list[File] = []
    for module in files:
        if module in shown:
            cells.append(Cell("markdown", f"## {_plain(shown[module].label)}"))
            cells += _code(_proof_steps(_body(files[module]), loaded, places))
    everything = ",\n   ".join(obligation.theorem for obligation in proved)
    audit = f"Definition everything :=\n  ({everything}).\nPrint Assumptions everything."
    cells += [Cell("markdown", "## No axioms"), Cell("code", audit)]
    return Contents(cells, Support(header[0], compiled, loaded))


def proof_by_hand(obligation: Obligation, result: Result, places: Places) -> Contents:
    """The user's own file if there is one, and otherwise its skeleton with the first step."""
    skeleton = hand_proof_skeleton(obligation)
    if hand_proof := find_hand_proof(obligation, ()):
        text = Path(hand_proof.source).read_text(encoding="utf-8-sig", errors="replace")
        proof = _code(split_steps(text))
    else:
        text = skeleton
        *opening, statement, start, _ = split_steps(skeleton)
        first = filter(None, [_OPENING_TACTICS.get(obligation.kind)])
        proof = _code(["\n".join(opening), statement, start, *first, "", "Qed."])
    paragraphs = [
        f"# {_plain(obligation.label)}",
        "Run the cells in order, and add your own steps before `Qed`. Then copy the cells under"
        f" *Proof* into {_plain(str(hand_proof_path(obligation)))}, where `heapbridge verify`"
        " checks them.",
    ]
    if result.reason:
        stop = "\n".join(filter(None, [f"{result.span}: {result.reason}", result.goal]))
        paragraphs += ["This is where the last attempt stopped:", _fenced(stop)]
    suite = obligation.suite
    cells = [
        *_opening("\n\n".join(paragraphs), suite, places),
        Cell("markdown", "## Proof"),
        *proof,
    ]
    definitions = [places.read(member.definitions) for member in suite.family()]
    return Contents(cells, Support(f"{skeleton}\n{text}", definitions, ()))


def _opening(introduction: str, suite: Suite, places: Places) -> list[Cell]:
    definitions = _fenced(_body(places.read(suite.definitions)), "coq")
    return [
        Cell("markdown", introduction),
        Cell("markdown", f"## Definitions\n\nThese are compiled already.\n\n{definitions}"),
        *_code([load_paths(places.kernel, places.support, places.notebooks)]),
    ]


def _with_requirements(modules: Iterable[str], places: Places) -> dict[str, File]:
    """These generated modules and those that they require, each after its own."""
    files: dict[str, File] = {}

    def visit(module: str) -> None:
        if module not in files:
            file = places.read(module)
            required = _required(file)
            if (certificates := certificate_module(module)) in required:
                # A notebook has the two files as one.
                required = [*_required(own := places.read(certificates)), *required]
                required.remove(certificates)
                file = File(file.path, f"{own.text}\n{_body(file)}")
            for other in required:
                visit(other)
            files[module] = file

    for module in modules:
        visit(module)
    return files


def _required(file: File) -> list[str]:
    return " ".join(_REQUIRED.findall(file.text)).split()


def _is_theorem(module: str) -> bool:
    folder, _, name = module.partition(".")
    return folder != HAND_PROOF_FOLDER and name != "Definitions"


def _body(file: File) -> str:
    """Without the heading and the `Require` lines."""
    return file.text.partition("\nFrom Heapbridge ")[2].partition("\n\n")[2].strip()


def _proof_steps(text: str, loaded: list[File], places: Places) -> Iterator[str]:
    """Adds each long definition to `loaded`."""
    for step in split_steps(text):
        defined = re.search(r"^Definition (\w+)", step, flags=re.MULTILINE)
        if defined and len(step) > _LONGEST_DEFINITION:
            loaded.append(File(path_of(defined[1]), f"{step}\n"))
            yield f"Load {quoted_path(places.support / ROOT / defined[1], places.notebooks)}."
        elif chained := re.fullmatch(r"(refine .*);\s+(vm_cast_no_check .*)", step, re.DOTALL):
            yield from (f"{chained[1]}.", f"all: {chained[2]}")
        else:
            yield step


def _code(steps: Iterable[str]) -> list[Cell]:
    """`Proof.` shows no new goal, so it shares the cell of its statement."""
    joined: list[str] = []
    for step in steps:
        if step == "Proof." and joined:
            joined[-1] += f"\n{step}"
        else:
            joined.append(step)
    return [Cell("code", with_short_lines(step)) for step in joined]


def _plain(text: str) -> str:
    """Markdown that shows as this text."""
    return re.sub(r"[\\`*_\[\]<>&$#|~\n]", lambda found: f"&#{ord(found[0])};", text)


def _fenced(text: str, language: str = "text") -> str:
    fence = "`" * max([3, *(len(run) + 1 for run in re.findall("`+", text))])
    return f"{fence}{language}\n{text}\n{fence}"
