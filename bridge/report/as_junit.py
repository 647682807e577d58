"""The report as JUnit XML: a suite for each structure, and a test for each result."""

from collections.abc import Iterable
from xml.etree import ElementTree
from xml.etree.ElementTree import Element, SubElement

from bridge.report import notices, wording
from bridge.report.notices import Notice
from bridge.report.text_blocks import notice_block, plain
from bridge.results import (
    ClaimResult,
    PairResult,
    Report,
    Result,
    StatelessResult,
    Status,
    StructureResult,
)


def render(report: Report) -> str:
    root = Element("testsuites", name="heapbridge")
    root.extend(map(_structure, report.structures))
    if report.baseline:
        root.append(
            _baseline(wording.baseline_summary(report.baseline), notices.of_baseline(report))
        )
    for element in (root, *root):
        cases, failures = element.findall(".//testcase"), element.findall(".//failure")
        element.attrib |= {"tests": str(len(cases)), "failures": str(len(failures)), "errors": "0"}
    ElementTree.indent(root)
    text = wording.printable(ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="utf-8"?>\n{text}\n'


def _structure(result: StructureResult) -> Element:
    suite = Element("testsuite", name=result.name, file=result.structure.span.file, skipped="0")
    for one in (*result.results, *result.stateless):
        name = one.label.removeprefix(f"{result.name}: ")
        place = {"file": one.span.file, "line": str(one.span.line)}
        case = SubElement(suite, "testcase", {"classname": result.name, "name": name} | place)
        if one.status is Status.PROVED:
            SubElement(case, "system-out").text = _proof(one)
        else:
            _fail(case, notices.of_result(one))
    _remark(suite, notices.of_structure(result))
    return suite


def _baseline(summary: str, differences: list[Notice]) -> Element:
    suite = Element("testsuite", name="baseline", skipped="0")
    failures = [notice for notice in differences if notice.severity == "error"]
    for notice in failures:
        _fail(SubElement(suite, "testcase", classname="baseline", name=notice.title), notice)
    if not failures:
        case = SubElement(suite, "testcase", classname="baseline", name="no condition has changed")
        SubElement(case, "system-out").text = summary
    _remark(suite, differences)
    return suite


def _proof(result: Result) -> str:
    lines = [wording.verdict(result), f"{result.theorem} : {result.statement}"]
    if isinstance(result, PairResult | StatelessResult) and result.condition:
        lines.append(f"condition: {result.condition.python}")
    if isinstance(result, ClaimResult) and result.python:
        lines.append(f"condition: {result.python}")
    return "\n".join(lines)


def _fail(case: Element, notice: Notice) -> None:
    failure = SubElement(case, "failure", type=notice.word, message=notice.reason or notice.word)
    failure.text = plain([notice_block(notice)])


def _remark(suite: Element, found: Iterable[Notice]) -> None:
    if remarks := [notice_block(notice) for notice in found if notice.severity != "error"]:
        SubElement(suite, "system-out").text = plain(remarks)
