"""`init` and `doctor`. The starter spec is verified in test_wheel.py."""

import re
import shlex

import pytest


def test_init_never_overwrites(heapbridge, tmp_path):
    assert heapbridge("init").returncode == 0
    assert "class Stock(Model)" in (tmp_path / "spec.py").read_text()
    (tmp_path / "spec.py").write_text("mine")
    (tmp_path / "link.py").symlink_to("absent.py")
    for args in ([], ["."], ["link.py"], ["spec.py/inner.py"]):
        done = heapbridge("init", *args)
        assert done.returncode == 2
        assert re.search("already exists|is not a folder", done.stderr)
    assert (tmp_path / "spec.py").read_text() == "mine"
    assert not (tmp_path / "absent.py").exists()


@pytest.mark.parametrize(("path", "file"), [("a b", "a b/spec.py"), ("a/b.py", "a/b.py")])
def test_init_takes_a_file_or_a_folder(heapbridge, tmp_path, path, file):
    done = heapbridge("init", path)
    assert shlex.split(done.stdout.splitlines()[-1]) == ["heapbridge", "verify", file]
    assert (tmp_path / file).is_file()


def states(done):
    return {name: state for state, name in re.findall(r"^(\w+) +(\S+)", done.stdout, re.MULTILINE)}


def fake_coq(folder, name, script):
    (folder / name).write_text(f"#!/bin/sh\n{script}\n")
    (folder / name).chmod(0o755)
    return {"COQBIN": str(folder)}


def test_doctor_passes_a_working_machine_and_leaves_nothing_behind(heapbridge, tmp_path):
    done = heapbridge("doctor")
    assert done.returncode == 0, done.stdout
    for name in ("Python", "Coq", "std++", "cache", "packages", "proof"):
        assert states(done)[name] == "ok"
    assert not list(tmp_path.iterdir())


def test_doctor_is_not_ready_if_coq_loads_stdpp_but_proves_nothing(heapbridge, wrap_coqc):
    wrap_coqc('echo "Error: no such lemma."; exit 1')
    done = heapbridge("doctor")
    assert done.returncode == 3
    assert (states(done)["std++"], states(done)["proof"]) == ("ok", "missing")
    assert re.search(r"(?s)no such lemma.*fix: .*Not ready to verify: proof", done.stdout)


def test_doctor_names_every_fault_with_its_remedy(heapbridge, write_spec, tmp_path):
    blocker = write_spec("raise OSError('libz3 not found')", "broken/z3.py")
    environment = {
        "COQBIN": str(tmp_path),
        "HEAPBRIDGE_CACHE": str(blocker / "cache"),
        "PYTHONPATH": str(blocker.parent),
    }
    done = heapbridge("doctor", env=environment)
    assert done.returncode == 3
    assert "Not ready to verify: packages, Coq, cache." in done.stdout
    for remedy in ("pip install --force-reinstall z3-solver", "COQBIN", "export HEAPBRIDGE_CACHE"):
        assert re.search(f"fix: .*{remedy}", done.stdout)


def test_doctor_loads_stdpp_and_knows_an_untested_coq(heapbridge, tmp_path):
    script = """case "$*" in
      *-print-version*) echo 8.12.0 4.14.1; echo /nowhere ;;
      *) echo "Error: Cannot find a physical path bound to logical path gmap."; exit 1 ;;
    esac"""
    done = heapbridge("doctor", env=fake_coq(tmp_path, "coqc", script))
    assert done.returncode == 3
    assert (states(done)["Coq"], states(done)["std++"]) == ("untested", "missing")
    assert re.search(r"tested: Coq 8\.16 .* Coq 8\.20 .* Rocq 9", done.stdout)
    assert re.search(r"Cannot find a physical path.*\n +fix: .*stdpp", done.stdout)


def test_doctor_finds_rocq(heapbridge, toolchain, tmp_path):
    script = f'[ "$1" = compile ] && shift && exec {shlex.join(toolchain.compiler)} "$@"'
    done = heapbridge("doctor", env=fake_coq(tmp_path, "rocq", script))
    assert done.returncode == 0, done.stdout
    assert "rocq compile (from COQBIN)" in done.stdout
