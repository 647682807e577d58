"""The report as GitHub Actions workflow commands, which annotate the spec's lines."""

import os
from pathlib import Path

from bridge.errors import BridgeError
from bridge.report import notices, wording
from bridge.report.notices import Notice
from bridge.results import Report, StructureResult

_IN_MESSAGES = str.maketrans({"%": "%25", "\n": "%0A"})
_IN_PROPERTIES = _IN_MESSAGES | str.maketrans({":": "%3A", ",": "%2C"})


def render(report: Report) -> str:
    found = [notice for result in report.structures for notice in notices.of_structure(result)]
    found += [_stateless(result) for result in report.structures if result.stateless]
    outcome = "passed" if report.ok else "failed"
    summary = "\n".join(wording.summary(report))
    last = Notice("notice" if report.ok else "error", "heapbridge", outcome, None, summary)
    return "".join(map(_command, [*found, *notices.of_baseline(report), last]))


def _stateless(result: StructureResult) -> Notice:
    lines = [
        f"{one.first}, {one.second}, {one.kind} ({wording.verdict(one)}): {one.python or '?'}"
        for one in result.stateless
    ]
    title = f"{result.name}: conditions that need no state"
    return Notice("notice", "note", title, result.structure.span, "\n".join(lines))


def render_error(error: BridgeError) -> str:
    """For a run that ends without a report."""
    commands = []
    for one in error.each:
        text = "\n".join(filter(None, [one.message, one.hint and f"hint: {one.hint}"]))
        commands.append(_command(Notice("error", "heapbridge", "cannot verify", one.span, text)))
    return "".join(commands)


def _command(notice: Notice) -> str:
    properties: dict[str, object] = {}
    if span := notice.span:
        properties = {"file": _in_repository(span.file), "line": span.line, "col": span.column}
    properties["title"] = f"{notice.word}: {notice.title}" if notice.body else notice.word
    listed = ",".join(
        f"{name}={wording.printable(str(value)).translate(_IN_PROPERTIES)}"
        for name, value in properties.items()
    )
    message = wording.printable(notice.body or notice.title).translate(_IN_MESSAGES)
    return f"::{notice.severity} {listed}::{message}\n"


def _in_repository(file: str) -> str:
    """GitHub reads paths from the top of the checkout, wherever the step runs."""
    path, top = Path(file).resolve(), Path(os.environ.get("GITHUB_WORKSPACE", ".")).resolve()
    return path.relative_to(top).as_posix() if path.is_relative_to(top) else file
