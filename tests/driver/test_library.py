import subprocess
import sys

import pytest

from bridge.driver.library import Library
from bridge.driver.process import QUIET, run
from bridge.driver.sources import Sources
from bridge.driver.toolchain import find_toolchain
from bridge.errors import ToolError

WANTED = "From Heapbridge Require Import Top.Two."


@pytest.fixture
def provide(toolchain, tmp_path, write_spec, monkeypatch):
    """Builds a library of three modules, and returns the names of those that it compiled."""
    monkeypatch.setenv("HEAPBRIDGE_CACHE", str(tmp_path / "cache"))
    write_spec("Definition one := 1.", "coq/Base/One.v")
    write_spec("Require Export Heapbridge.Base.One.\nDefinition two := S one.", "coq/Top/Two.v")
    write_spec("This does not compile.", "coq/Top/Unused.v")

    def build():
        compiled = []
        sources = Sources(tmp_path / "coq")
        library = Library(toolchain, sources, 2, lambda name, *counts: compiled.append(name))
        view = tmp_path / f"view{len(list(tmp_path.glob('view*')))}"
        options = library.provide(WANTED, view)
        write_spec(f"{WANTED} Check two.", "Use.v")
        assert run([*toolchain.compiler, *QUIET, *options, "Use.v"], tmp_path, 60).failure == ""
        return compiled

    return build


def test_only_what_is_imported_and_has_changed_is_compiled(provide, write_spec):
    assert provide() == ["Base.One", "Top.Two"]
    assert provide() == []
    write_spec("From Heapbridge Require Base.One.\nDefinition two := 2.", "coq/Top/Two.v")
    assert provide() == ["Top.Two"]
    write_spec("Definition one := 0.", "coq/Base/One.v")
    assert provide() == ["Base.One", "Top.Two"]


def test_a_damaged_module_is_compiled_again(provide, tmp_path):
    provide()
    next(tmp_path.glob("cache/*/Top.Two-*/module.vo")).write_bytes(b"")
    assert provide() == ["Top.Two"]


def test_runs_at_once_compile_each_module_once(provide, tmp_path):
    script = f"""
import pathlib, sys
from bridge.driver import library, sources, toolchain
built = library.Library(
    toolchain.find_toolchain(), sources.Sources(pathlib.Path("coq")), 1, lambda n, *_: print(n)
)
built.provide({WANTED!r}, pathlib.Path(sys.argv[1]).absolute())
"""
    runs = [
        subprocess.Popen([sys.executable, "-c", script, name], cwd=tmp_path, stdout=subprocess.PIPE)
        for name in "abc"
    ]
    printed = b"".join(one.communicate(timeout=120)[0] for one in runs)
    assert [one.returncode for one in runs] == [0, 0, 0]
    assert sorted(printed.split()) == [b"Base.One", b"Top.Two"]
    assert provide() == []


def test_a_module_that_does_not_compile_is_named(provide, write_spec):
    write_spec("Definition one := nope.", "coq/Base/One.v")
    with pytest.raises(ToolError, match=r"(?s)cannot compile the library's Base/One\.v.*nope"):
        provide()


def test_an_unusable_cache_folder_says_how_to_choose_another(provide, write_spec):
    write_spec("", "cache")
    with pytest.raises(ToolError, match="HEAPBRIDGE_CACHE"):
        provide()


def test_rocq_is_found_where_there_is_no_coqc(write_spec, monkeypatch):
    rocq = write_spec('#!/bin/sh\n[ "$1" = compile ] && printf "9.0.0 4.14.2\\n/x\\n"', "bin/rocq")
    rocq.chmod(0o755)
    monkeypatch.setenv("COQBIN", str(rocq.parent))
    found = find_toolchain()
    assert (found.compiler, found.version) == ((str(rocq), "compile"), "9.0.0")


@pytest.mark.parametrize("script", ["exit 0", "exit 7", "echo hello"])
def test_a_coqc_that_is_not_coq_is_refused(script, write_spec, monkeypatch):
    coqc = write_spec(f"#!/bin/sh\n{script}\n", "bin/coqc")
    coqc.chmod(0o755)
    monkeypatch.setenv("COQBIN", str(coqc.parent))
    with pytest.raises(ToolError, match="COQBIN"):
        find_toolchain()
