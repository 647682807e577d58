"""Files, folders and imports."""

import linecache
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest

from bridge.errors import SpecError
from bridge.frontend import load, translate, translate_all
from bridge.ir.evaluate import evaluate

PAPER = Path(__file__).parents[2] / "examples/paper"
STACK = (PAPER / "stack.py").read_text()


def model(name="M", result="1", before=""):
    return (
        f"from bridge import *\n{before}\nclass {name}(Model):\n    def f(self): return {result}\n"
    )


def names(found):
    return [loaded.structure.name for loaded in found]


def results(found):
    return [evaluate(loaded.structure.model.methods[0].result, ()) for loaded in found]


def without_places(structure):
    return re.sub(r"Span\(file=.*?text=(['\"]).*?\1\)", "", repr(structure))


def test_imported_structures_appear_once():
    found = load([PAPER / "counted_stack.py", PAPER, PAPER / "stack.py"])
    assert names(found) == ["CellCounter", "LinkedStack", "CountedStack", "SlotSet"]
    assert sum(len(loaded.structure.claims) for loaded in found) == 28
    assert sorted(found[0].sources) == sorted(PAPER.resolve().glob("*.py"))
    assert pickle.loads(pickle.dumps(found[2].structure)) == found[2].structure


@pytest.mark.parametrize(
    "data",
    [
        STACK.encode("utf-8-sig"),
        STACK.replace("\n", "\r\n").encode(),
        STACK.replace("\n", "\r").encode(),
        STACK.replace("    ", "\t").encode(),
        STACK.replace("\n\n\n", "\n\f\n# \u2028\n").encode(),
        ("# coding: latin-1\n# café\n" + STACK).encode("latin-1"),
        STACK.replace("from bridge", "from __future__ import annotations\nfrom bridge").encode(),
        re.sub(r"( *)def .*\n", lambda m: f'{m[0]}{m[1]}    """Words."""\n', STACK).encode(),
        re.sub(r"\b(Elem|Heap|exists|predicate|commutes|free)\b(?!,)", r"b.\1", STACK)
        .replace("from bridge", "import bridge as b\nfrom bridge")
        .encode(),
        STACK.replace("points_to,", "points_to as at,").replace("points_to(", "at(").encode(),
    ],
    ids=["bom", "crlf", "cr", "tabs", "feeds", "coding", "future", "docs", "module", "alias"],
)
def test_ordinary_files_give_the_same_structure(tmp_path, data):
    path = tmp_path / "my specs é" / "a stack.v2.py"
    path.parent.mkdir()
    path.write_bytes(data)
    (found,), (expected,) = load([path]), load([PAPER / "stack.py"])
    assert without_places(found.structure) == without_places(expected.structure)


def test_modules_of_one_name_in_two_folders_stay_apart(write_spec, tmp_path):
    for folder, number in (("a", 1), ("b", 2)):
        write_spec(f"N = {number}", f"{folder}/settings.py")
        write_spec(model(result="N", before="from settings import N"), f"{folder}/spec.py")
    found = load([tmp_path])
    assert (names(found), results(found)) == (["M", "M_2"], [1, 2])


def test_a_spec_may_share_its_name_with_a_library_module(write_spec):
    import queue

    write_spec(model("Mine"), "queue.py")
    assert names(load([write_spec(model(before="from queue import Mine"))])) == ["Mine", "M"]
    assert sys.modules["queue"] is queue


def test_each_load_is_fresh_and_leaves_nothing_behind(write_spec, tmp_path):
    spec = write_spec(model(result="N", before="from common.settings import N"))
    path, finders = list(sys.path), list(sys.meta_path)
    for number in (1, 2, 3):
        settings = write_spec(f"N = {number}", "common/settings.py")
        found = load([spec])
        assert results(found) == [number]
    assert found[0].sources == (spec, settings)
    assert not list(tmp_path.rglob("__pycache__"))
    assert (sys.path, sys.meta_path) == (path, finders)
    assert not {"spec", "common", "common.settings"} & set(sys.modules)


def test_files_are_reported_even_when_loading_fails(write_spec):
    broken, spec = write_spec("x = 1 // 0", "broken.py"), write_spec("import broken")
    read = {}
    with pytest.raises(SpecError, match=r"broken.py:1:5: .*ZeroDivisionError"):
        load([spec], read.__setitem__)
    assert read == {spec: b"import broken", broken: b"x = 1 // 0"}


def test_prints_go_to_standard_error(write_spec, capsys):
    load([write_spec(model(before="print('hello')"))])
    assert capsys.readouterr() == ("", "hello\n")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "defines no Model or Heap"),
        (b"from bridge import Model", "defines no Model or Heap"),
        (b"\nraise KeyError('x')", "spec.py:2:1: loading the spec raised KeyError"),
        (b"import sys\nsys.exit(0)", "spec.py:2:1: the spec exits"),
        (b"import no_such_module", "spec.py:1:1: .*no_such_module"),
        ("é = = 1".encode(), "spec.py:1:5: syntax error"),
        (b"\n\n# caf\xe9", "spec.py:3:1: cannot decode"),
        (b"# coding: nonsense", "cannot decode"),
        ("x = 1".encode("utf-16"), "UTF-16"),
    ],
)
def test_bad_files(tmp_path, data, message):
    (tmp_path / "spec.py").write_bytes(data)
    with pytest.raises(SpecError, match=message):
        load([tmp_path / "spec.py"])


def test_bad_paths(tmp_path):
    with pytest.raises(SpecError, match=r"missing\.py: No such file"):
        load([tmp_path / "missing.py"])
    with pytest.raises(SpecError, match="no Python files"):
        load([tmp_path])


def test_claims_on_a_model_reach_each_of_its_heaps(write_spec):
    more = """
        class Other(LinkedStack):
            pass

        @commutes(Other.pop, Other.peek)
        def own(s, a, b):
            return False
    """
    write_spec(STACK, "stack.py")
    first, second = load([write_spec("\n        from stack import *" + more)])
    assert [claim.name for claim in second.structure.claims] == [
        *(claim.name for claim in first.structure.claims),
        "own",
    ]
    assert second.structure.heap.methods["pop"] == "Other.pop"


def test_classes_of_notebook_cells(monkeypatch):
    scope = {"__name__": "__main__"}

    def run(number, text):
        name = f"<cell-{number}>"
        monkeypatch.setitem(linecache.cache, name, (len(text), None, text.splitlines(True), name))
        exec(compile(text, name, "exec"), scope)

    run(1, model(result="7"))
    run(2, "@commutes(M.f, M.f)\ndef claim(s, a, b): return False")
    run(3, "@commutes(M.f, M.f)\ndef claim(s, a, b): return True")
    found = translate(scope["M"])
    assert results([found]) == [7]
    assert [claim.span.file for claim in found.structure.claims] == ["<cell-3>"]


def test_claims_made_in_a_loop_all_stand(write_spec):
    claims = """
def claim(answer):
    @commutes(M.f, M.f)
    def made(s, a, b): return answer
for answer in (False, True):
    claim(answer)
"""
    (found,) = load([write_spec(model() + claims)])
    assert [function(None, None, None) for function in found.claims] == [False, True]


def test_a_claim_brings_a_class_that_was_redefined(write_spec):
    claim = "@commutes(M.f, M.f)\ndef claim(s, a, b): return True\n"
    found = load([write_spec(model(result="1") + claim + model(result="2"))])
    assert results(found) == [1, 2]
    assert [len(loaded.structure.claims) for loaded in found] == [1, 0]


def test_classes_bring_their_parts_and_hide_their_models():
    *_, composite = load([PAPER / "counted_stack.py"])
    found = translate_all([composite.cls, composite.parts[0].shape.cls])
    assert names(found) == ["CellCounter", "LinkedStack", "CountedStack"]


def test_specs_do_not_import_the_verifier():
    code = "import bridge, sys; print([m for m in sys.modules if m.startswith('bridge.')])"
    output = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert {name.split(".")[1] for name in re.findall(r"'(.*?)'", output.stdout)} == {"language"}
