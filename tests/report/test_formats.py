"""Each format is read back by something that understands it."""

import json
import re
import shutil
import subprocess
import sys
from copy import deepcopy
from dataclasses import replace
from itertools import product
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import unquote
from xml.etree import ElementTree

import jsonschema
import pytest
from markdown_it import MarkdownIt
from specimens import GAUGE, result, statuses

import bridge
from bridge import frontend
from bridge.report import FORMATS
from bridge.results import Status

SOUND = Path(__file__).parent / "specs/sound.py"
COMMENT = "</pre><script>alert(1)</script> ]]> ``` [bold]x %0A \\x1b[2J\\x07"


def imported(text):
    names = {}
    exec(compile(text, "guards.py", "exec"), names)
    return SimpleNamespace(**names)


@pytest.mark.parametrize("format", FORMATS)
def test_no_format_passes_on_a_control_character(format, failing):
    text = failing.render(format)
    assert text.endswith("\n")
    assert not re.search("[\0-\x08\x0b-\x1f]", text)


def test_reports_of_every_status_meet_the_schema(passing, failing, check_schema):
    assert set(statuses(failing).values()) == set(Status)
    check_schema(json.loads(passing.render("json")))
    check_schema(document := json.loads(failing.render("json")))
    document["structures"][0]["pairs"][0]["theorem"] = None
    with pytest.raises(jsonschema.ValidationError):
        check_schema(document)


def test_the_schema_command_prints_a_valid_schema(heapbridge, failing):
    schema = json.loads(heapbridge("schema").stdout)
    jsonschema.Draft202012Validator.check_schema(schema)
    jsonschema.validate(json.loads(failing.render("json")), schema)


def test_markdown_keeps_the_users_text_as_text(failing):
    tokens = MarkdownIt("commonmark").enable("table").parse(failing.render("markdown"))
    inline = [child for token in tokens for child in token.children or ()]
    assert not [one for one in (*tokens, *inline) if one.type.startswith(("html", "link", "em_"))]
    codes = [one.content for one in inline if one.type == "code_inline"]
    assert failing.structures[0].structure.span.file in codes
    assert any(COMMENT in token.content for token in tokens if token.type == "fence")


def test_a_markdown_cell_holds_its_whole_condition(passing):
    pairs = passing.structures[0].pairs
    barred = replace(pairs[1], condition=replace(pairs[1].condition, python="s.x | s.y <= b.z"))
    report = replace(passing, structures=(replace(passing.structures[0], pairs=(barred,)),))
    page = MarkdownIt("commonmark").enable("table").render(report.render("markdown"))
    assert "<td><code>s.x | s.y &lt;= b.z</code></td>" in page


def test_junit_fails_just_what_is_not_proved(failing):
    root = ElementTree.fromstring(failing.render("junit").encode())
    cases = {f"{one.get('classname')}: {one.get('name')}": one for one in root.iter("testcase")}
    failures = {label: case.find("failure") for label, case in cases.items()}
    seen = {label: "proved" if f is None else f.get("type") for label, f in failures.items()}
    assert seen == statuses(failing)
    assert int(root.get("failures")) == sum(status != "proved" for status in seen.values())
    assert int(root.get("tests")) == sum(int(suite.get("tests")) for suite in root) == len(cases)
    assert COMMENT in failures["Tangled: soundness of drop"].text


def test_github_annotates_each_failing_line(failing, monkeypatch):
    span = (refuted := result(failing, "Tangled: soundness of drop")).span
    monkeypatch.setenv("GITHUB_WORKSPACE", str((top := Path(span.file).parents[1]).resolve()))
    lines = failing.render("github").splitlines()
    commands = [re.fullmatch(r"::(\w+) ([^:]*)::(.*)", line).groups() for line in lines]
    assert [level for level, *_ in commands] == ["error"] * 2 + ["warning"] + ["error"] * 3
    properties = dict(one.split("=", 1) for one in commands[0][1].split(","))
    assert top / unquote(properties["file"]) == Path(span.file)
    assert int(properties["line"]) == span.line
    assert refuted.counterexample.as_text() in unquote(commands[0][2])


def test_github_annotates_a_spec_that_does_not_load(heapbridge, write_spec, tmp_path):
    spec, top = write_spec("x = 1\ndef ("), {"GITHUB_WORKSPACE": str(tmp_path)}
    finished = heapbridge("verify", spec, "--format", "github", env=top)
    assert finished.returncode == 2
    assert finished.stdout.startswith("::error file=spec.py,line=2,")


def test_latex_shows_no_unproved_condition(failing):
    rows = [line for line in failing.render("latex").splitlines() if r"\texttt{drop}" in line]
    assert len(rows) == 4
    assert all("not proved (blocked)" in row and "items" not in row for row in rows)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not on the PATH")
def test_latex_compiles_and_fits_the_page(passing, failing, tmp_path):
    listed = passing.structures[1]
    odd = replace(listed.pairs[0].condition, python="{a.v} & ~x ^ y % 2 # $\\ " * 5 + "_x" * 60)
    many = replace(listed, pairs=(replace(listed.pairs[0], condition=odd), *listed.pairs * 9))
    reports = passing, failing, replace(passing, structures=(many,))
    (tmp_path / "table.tex").write_text("".join(one.render("latex") for one in reports), "utf-8")
    paper = r"\documentclass{article}\begin{document}\input{table}\end{document}"
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", paper]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, timeout=120).stdout
    assert b"Output written" in log, log
    assert b"Overfull" not in log and b"too large" not in log, log


@pytest.mark.parametrize("relation", ["commute", "left-mover"])
def test_guards_match_running_both_orders(relation, write_spec, tmp_path):
    bounded = f"{GAUGE}\n    def take(self, n: Nat) -> None:\n        assert n <= self.level\n"
    (loaded,) = frontend.load([spec := write_spec(f"{bounded}        self.level -= n\n")])
    guards = imported(bridge.verify(spec, out=tmp_path / "out", relation=relation).render("python"))
    calls = [("up", {}), ("down", {}), *(("take", {"n": n}) for n in range(3))]
    for level, a, b in product(range(5), calls, calls):
        s = loaded.state([level])
        forward, backward = outcome(s, a, b), outcome(s, b, a)
        moves = backward is None or forward == backward
        expected = (
            moves if relation == "left-mover" else forward is not None and forward == backward
        )
        assert guards.may_reorder("Gauge", a[0], b[0], s, a[1], b[1]) is expected, (s, a, b)


def outcome(state, *calls):
    state = deepcopy(state)
    try:
        for method, arguments in calls:
            getattr(state, method)(**arguments)
    except AssertionError:
        return None
    return state


def test_guards_keep_odd_names_and_both_orders_apart(passing):
    guards = imported(passing.render("python"))
    assert len(set(guards.GUARDS.values())) == len(guards.GUARDS) == 4 + 16
    s = SimpleNamespace(a={1}, b={0})
    for asked, expected in (0, False), (1, True):
        assert guards.may_reorder("guard", "x__x", "λ", s, {"b": asked}, {"n": 2}) is expected
        assert guards.may_reorder("guard", "λ", "x__x", s, {"n": 2}, {"b": asked}) is expected
    assert guards.guard("guard", "größe", "x")(s, None, SimpleNamespace(a=5)) is False
    with pytest.raises(KeyError, match="'nothing'"):
        guards.guard("guard", "x", "nothing")


def test_only_a_proved_guard_answers_true(failing, tmp_path):
    guards, s = imported(failing.render("python")), SimpleNamespace(items=[])
    assert result(failing, "Tangled: pair drop, drop").condition.python == "True"
    assert not guards.may_reorder("Tangled", "drop", "drop", s)
    assert ("Tangled", "clear", "drop") in guards.UNPROVED
    assert guards.may_reorder("Tangled", "clear", "clear", s)
    guards = imported(bridge.verify(SOUND, only="guard.x.x", out=tmp_path).render("python"))
    assert len(guards.UNPROVED) == 15
    assert not guards.may_reorder("guard", "λ", "λ", None)


def test_guards_stand_alone_and_are_typed(passing, tmp_path):
    (tmp_path / "guards.py").write_text(passing.render("python"), encoding="utf-8")
    for command in ["-S", "-I", "guards.py"], ["-m", "mypy", "--strict", "guards.py"]:
        subprocess.run([sys.executable, *command], cwd=tmp_path, check=True, timeout=120)
