"""Gathers the files of the generated project."""

from collections.abc import Iterable

from bridge.driver.sources import Sources
from bridge.emit.files import definitions_file, library_file, project_file, theorem_files
from bridge.emit.imports import generated_imports, imports_of, requiring
from bridge.emit.units import File
from bridge.obligations import Suite
from bridge.pipeline.conclusions import Conclusions
from bridge.pipeline.run_state import RunState
from bridge.results import Status


def project_files(
    suites: Iterable[Suite], state: RunState, conclusions: Conclusions, sources: Sources
) -> list[File]:
    """Only proved theorems have a file, so the project builds even when some are not."""
    files: list[File] = []
    openings: list[str] = []
    for suite in dict.fromkeys(member for listed in suites for member in listed.family()):
        files.append(definitions_file(suite, state.definitions[suite]))
        openings += [generated_imports([suite.structure]), files[-1].text]
        for obligation in suite.obligations:
            theorem = state.theorems.get(obligation.module)
            if theorem and conclusions.status(obligation) is Status.PROVED:
                if hand_proof := theorem.unit.hand_proof:
                    files.append(hand_proof.file)
                    openings.append(hand_proof.file.text)
                openings += [imports_of(obligation), requiring(theorem.unit.theories)]
                files += theorem_files(obligation, theorem)
    modules = sources.closure(sources.imported_by("\n".join(dict.fromkeys(openings))))
    files = [*(library_file(module.name, module.text) for module in modules), *files]
    return [*files, project_file(files)]
