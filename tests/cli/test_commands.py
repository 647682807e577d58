import json
import subprocess

import pytest
from specimens import CLAIM, DIAL, GAUGE


def test_verify_prints_the_documented_json(heapbridge, write_spec, tmp_path):
    spec = write_spec(f"print('noise')\n{GAUGE}{CLAIM}{DIAL}")
    finished = heapbridge("verify", spec, "--format", "json")
    assert finished.returncode == 0, finished.stderr
    report = json.loads(finished.stdout)
    assert (report["schema"], report["ok"], report["relation"]) == (1, True, "commute")
    (dial,) = report["structures"]
    assert (dial["name"], dial["level"], dial["source"]) == ("Dial", "heap", "spec.py")
    kinds = {"satisfiable", "local", "unambiguous", "invariant", "soundness", "capture"}
    assert {obligation["kind"] for obligation in dial["obligations"]} == kinds
    pair = dial["pairs"][1]
    assert (pair["first"], pair["second"], pair["exact"]) == ("up", "down", True)
    assert pair["condition"]["python"] in ("s.level > 0", "s.level != 0", "s.level >= 1")
    assert pair["condition"]["coq"] and pair["condition"]["heap"]
    out = tmp_path / "build/heapbridge"
    assert pair["theorem"] in (out / pair["file"]).read_text()
    assert dial["claims"][0].items() >= {"exact": True, "counterexample": None}.items()
    assert json.loads((out / "report.json").read_text())["structures"] == [dial]
    assert heapbridge("verify", spec, "--format", "json").stdout == finished.stdout


def test_a_refuted_claim_is_exit_1_with_a_whole_report(heapbridge, write_spec):
    finished = heapbridge("verify", write_spec(GAUGE + CLAIM.replace("> 0", ">= 0")))
    assert finished.returncode == 1
    assert "refuted: Gauge: claim positive on up, down" in finished.stdout
    assert "3 pairs; 0 of 1 claims (1 refuted)" in finished.stdout


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["missing.py"], "missing.py"),
        (["spec.py", "--jobs", "0"], "at least 1"),
        (["spec.py", "--timeout", "nan"], "positive"),
        (["spec.py", "--shard", "3/2"], "no shard 3/2"),
        (["spec.py", "--shard", "x"], "I/N"),
        (["spec.py", "--only", "Gage"], "did you mean Gauge?"),
        (["spec.py", "--out", "spec.py"], "not a folder"),
    ],
)
def test_bad_usage_is_exit_2(arguments, complaint, heapbridge, write_spec):
    write_spec(GAUGE)
    finished = heapbridge("verify", *arguments)
    assert (finished.returncode, finished.stdout) == (2, "")
    assert complaint in finished.stderr
    assert "Traceback" not in finished.stderr


def test_without_coq_verify_is_exit_3_and_generate_works(heapbridge, write_spec, tmp_path):
    spec, no_coq = write_spec(GAUGE), {"COQBIN": str(tmp_path)}
    finished = heapbridge("verify", spec, env=no_coq)
    assert finished.returncode == 3
    assert "Coq was not found" in finished.stderr
    assert heapbridge("generate", spec, "--out", "project", env=no_coq).returncode == 0


@pytest.mark.sweep
def test_a_generated_project_builds_with_coq_makefile_alone(heapbridge, write_spec, tmp_path):
    finished = heapbridge("generate", write_spec(GAUGE + CLAIM), "--out", "my project")
    assert finished.returncode == 0
    build = finished.stdout.splitlines()[-1]
    built = subprocess.run(
        f"{build} -j2", shell=True, cwd=tmp_path, capture_output=True, text=True, timeout=900
    )
    assert (built.returncode, built.stderr) == (0, "")  # Not even a warning.
    assert (tmp_path / "my project/Gauge/claim_positive_up_down.vo").is_file()


def test_a_spec_may_have_the_name_of_a_standard_module(heapbridge, write_spec):
    write_spec("", "select.py")
    finished = heapbridge("verify", write_spec(GAUGE, "token.py"))
    assert finished.returncode == 0, finished.stderr
