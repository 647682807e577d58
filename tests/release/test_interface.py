"""The release's Python API, flags, exit codes, Coq names and proofs by hand."""

import inspect
import json
from pathlib import Path

import click
import pytest

import bridge
from bridge import api
from bridge.cli import heapbridge as commands
from bridge.errors import SpecError, ToolError

SPECS = Path(__file__).parent / "specs"
INTERFACE = json.loads((Path(__file__).parent / "stored" / "interface.json").read_text("utf-8"))


def test_the_package_keeps_its_names_and_settings():
    assert [name for name in INTERFACE["names"] if not hasattr(bridge, name)] == []
    assert set(INTERFACE["settings"]) <= api.Settings.__annotations__.keys()


@pytest.mark.parametrize("name", INTERFACE["functions"])
def test_a_function_keeps_its_parameters(name):
    now = [
        [one.name, one.kind.name, None if one.default is one.empty else repr(one.default)]
        for one in inspect.signature(getattr(api, name)).parameters.values()
    ]
    was = INTERFACE["functions"][name]
    assert [one for one in now if one in was] == was
    assert all(one[1] == "KEYWORD_ONLY" and one[2] for one in now if one not in was)


@pytest.mark.parametrize("name", INTERFACE["commands"])
def test_a_command_keeps_its_flags(name):
    command = commands.get_command(click.Context(commands), name)
    now = {flag: one for one in command.params for flag in one.opts + one.secondary_opts}
    for was in INTERFACE["commands"][name]:
        for flag in was["flags"]:
            assert set(was["choices"]) <= set(getattr(now[flag].type, "choices", ()))
            assert was["default"] in (None, str(now[flag].default))


def test_the_exit_codes(heapbridge, tmp_path):
    counter = SPECS / "examples" / "paper" / "counter.py"
    assert heapbridge("verify", counter, "--only", "Counter.incr.read").returncode == 0
    refuted = heapbridge("verify", SPECS / "too_weak_a_claim.py", "--format", "json")
    assert refuted.returncode == 1
    [claim] = json.loads(refuted.stdout)["structures"][0]["claims"]
    assert claim["status"] == "refuted" and claim["counterexample"]
    assert heapbridge("verify", "absent.py").returncode == 2
    assert heapbridge("verify", counter, env={"COQBIN": str(tmp_path)}).returncode == 3


def test_the_errors_of_the_api(tmp_path, monkeypatch):
    with pytest.raises(SpecError) as caught:
        bridge.verify(tmp_path / "absent.py", out=tmp_path)
    assert "absent.py" in caught.value.message
    assert hasattr(caught.value, "span") and hasattr(caught.value, "hint")
    monkeypatch.setenv("COQBIN", str(tmp_path))
    with pytest.raises(ToolError):
        bridge.verify(SPECS / "by_hand" / "gauge.py", out=tmp_path)


def test_generate_explain_and_crosscheck(tmp_path):
    spec = SPECS / "by_hand" / "stock.py"
    settings = {"out": tmp_path, "timeout": 300}
    project = bridge.generate(SPECS / "examples" / "paper" / "counter.py", **settings)
    assert project.ok and project.out == tmp_path and not project.omitted
    assert {"_CoqProject", "CellCounter/Definitions.v"} <= set(project.files)
    [explanation] = api.explain(spec, "Stock.take", "Stock.take", **settings)
    assert explanation.inside and explanation.outside
    report = api.crosscheck(spec, examples=2, only=["Stock.take.take"], **settings)
    assert report.ok and not report.cross_validation.disagreements


def test_the_six_proofs_by_hand_are_accepted(tmp_path):
    report = bridge.verify(SPECS / "by_hand", out=tmp_path, timeout=300)
    assert report.ok, str(report)
    used = [one.hand_written for s in report.structures for one in s.results if one.hand_written]
    assert {Path(file).resolve() for file in used} == set((SPECS / "by_hand").resolve().glob("*.v"))
    assert len(used) == 6


def test_each_documented_coq_name_comes_with_its_documented_module(coq):
    lines = [f"From Heapbridge Require {module}." for module in INTERFACE["coq"]]
    for number, (module, names) in enumerate(INTERFACE["coq"].items()):
        lines += [f"Section module{number}.", f"Import Heapbridge.{module}."]
        lines += [f"Check @{name}." for name in names.split()]
        lines += [f"End module{number}."]
    lines += ["Import Heapbridge.Logic.Tactics."]
    lines += [f"Ltac uses_{name} := {name}." for name in INTERFACE["tactics"]]
    assert "sound_commutativity" in coq("\n".join(lines), seconds=900)
