"""Gathers the files of the generated project."""

from collections.abc import Iterable

from bridge.driver.sources import Sources
from bridge.emit.files import (
    definitions_file,
    library_file,
    library_imports,
    project_file,
    theorem_files,
)
from bridge.emit.plans import Plan
from bridge.emit.units import File
from bridge.pipeline.conclusions import Conclusions
from bridge.pipeline.findings import Findings
from bridge.results import Status


def project_files(
    plans: Iterable[Plan], findings: Findings, conclusions: Conclusions, sources: Sources
) -> list[File]:
    """Only proved theorems have a file, so the project builds even when some are not."""
    files: list[File] = []
    openings: list[str] = []
    for plan in dict.fromkeys(member for listed in plans for member in listed.family()):
        files.append(definitions_file(plan, findings.definitions[plan]))
        openings += [library_imports(plan.structure.heap is not None), files[-1].text]
        for obligation in plan.obligations:
            theorem = findings.theorems.get(obligation.module)
            if theorem and conclusions.status(obligation) is Status.PROVED:
                if written := theorem.unit.written:
                    files.append(written.file)
                    openings.append(written.file.text)
                files += theorem_files(obligation, theorem)
    modules = sources.closure(sources.imported_by("\n".join(openings)))
    files = [*(library_file(module.name, module.text) for module in modules), *files]
    return [*files, project_file(files)]
