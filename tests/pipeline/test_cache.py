import dataclasses
import shutil

import pytest
from specimens import CLAIM, DIAL, GAUGE, result, unproved

from bridge import verify
from bridge.errors import ToolError
from bridge.pipeline import cache, cached_checks
from bridge.pipeline.cache import CACHE_FILE
from bridge.pipeline.tasks import Task
from bridge.pipeline.workers import Workers
from bridge.report import render

FILES = {
    "limits.py": "STEP = 1\n",
    "gauge.py": "from limits import STEP\n" + GAUGE.replace("+= 1", "+= STEP") + CLAIM,
    "dial.py": "from gauge import Gauge\n" + DIAL,
}


@pytest.fixture(scope="module")
def verified(tmp_path_factory):
    folder = tmp_path_factory.mktemp("verified")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    assert verify(folder / "dial.py", out=folder / "out").ok
    return folder


@pytest.fixture
def again(verified, tmp_path, monkeypatch):
    """Edits a copy of a verified folder and verifies it. `again.searched` lists the searches."""
    folder = shutil.copytree(verified, tmp_path / "copy")
    submit = Workers.submit

    def noting(workers, task, **options):
        if isinstance(task, Task):
            run.searched.append(task.module)
        submit(workers, task, **options)

    def run(name="dial.py", old="", new="", spec="dial.py", **settings):
        text = (folder / name).read_text()
        assert old in text
        (folder / name).write_text(text.replace(old, new, 1))
        run.searched = []
        return verify(folder / spec, out=folder / "out", **settings)

    monkeypatch.setattr(Workers, "submit", noting)
    run.folder = folder
    return run


def test_a_comment_checks_nothing_again_and_moves_every_place(again, wrap_coqc):
    broken = again("dial.py", "> 0", "> 1")
    line = result(broken, "Dial: soundness of down").span.line
    wrap_coqc("exit 1")
    moved = again("dial.py", "class Dial", "# One.\n# Two.\nclass Dial")
    assert (moved.checked, again.searched) == (0, [])
    assert unproved(moved) == unproved(broken)
    assert result(moved, "Dial: soundness of down").span.line == line + 2
    assert f"dial.py:{line}:" not in render(moved, "text")
    assert "dial.py:8: class Dial" in (again.folder / "out/Dial/Definitions.v").read_text()


def test_editing_one_heap_method_searches_only_for_it(again):
    report = again("dial.py", "self.p.value + 1", "self.p.value + 2\n        self.p.value -= 1")
    assert report.ok
    assert set(again.searched) == {"Dial.up_soundness"}
    assert report.reused == 0


@pytest.mark.parametrize(
    ("name", "old", "new", "label"),
    [
        ("dial.py", "+ 1", "+ 2", "soundness of up"),
        ("dial.py", "s.level)", "s.level + 1)", "soundness of down"),
        ("gauge.py", "max(0,", "max(1,", "soundness of down"),
        ("gauge.py", "level: Nat", "level: int", "soundness of down"),
        ("gauge.py", "> 0", ">= 0", "claim positive on up, down"),
        ("limits.py", "1", "2", "soundness of up"),
    ],
)
def test_no_edit_leaves_a_stale_proof(again, name, old, new, label):
    only = f"Dial.{label.split()[1 if 'claim' in label else -1]}"
    assert f"Dial: {label}" in unproved(again(name, old, new, only=only))


def test_a_damaged_cache_or_no_cache_checks_anew(again):
    settings = {"only": "Dial.up.up"}
    assert again(**settings).checked == 0
    assert again(cache=False, **settings).reused == 0
    stored = again.folder / "out" / CACHE_FILE
    stored.write_bytes(stored.read_bytes()[:-1])
    report = again(**settings)
    assert report.ok
    assert report.reused == 0


@pytest.mark.parametrize("changed", ["tool", "library", "coq", "relation"])
def test_the_key_holds_all_that_a_verdict_depends_on(again, changed, monkeypatch, wrap_coqc):
    settings = {"relation": "agree"} if changed == "relation" else {}
    if changed == "tool":
        for module in (cached_checks, cache):
            monkeypatch.setattr(module, "tool_digest", lambda: "another")
    elif changed == "library":
        monkeypatch.setattr(cached_checks.Sources, "digest", lambda sources, name: "another")
    elif changed == "coq":
        monkeypatch.setattr(
            cached_checks.Checks, "__init__", _with_another_coq(cached_checks.Checks.__init__)
        )
    wrap_coqc("exit 1")
    with pytest.raises(ToolError, match="Coq cannot load"):
        again(**settings)


def _with_another_coq(initialize):
    def patched(self, toolchain, *rest):
        initialize(self, toolchain, *rest)
        self._toolchain = dataclasses.replace(toolchain, identity="another")

    return patched


PANEL = """
from bridge import Heap
from dial import Dial


class Panel(Heap):
    left: Dial

    def raise_it(self) -> None:
        self.left.up()

    def lower_it(self) -> None:
        self.left.down()
"""


def test_editing_a_parts_method_searches_only_for_what_calls_it(again):
    (again.folder / "panel.py").write_text(PANEL)
    assert again(spec="panel.py").ok
    edit = "self.p.value + 1", "self.p.value + 2\n        self.p.value -= 1"
    assert again("dial.py", *edit, spec="panel.py").ok
    assert set(again.searched) == {"Dial.up_soundness", "Panel.raise_it_soundness"}
    broken = unproved(again("dial.py", "-= 1", "-= 2", spec="panel.py"))
    assert "Panel: soundness of raise_it" in broken
