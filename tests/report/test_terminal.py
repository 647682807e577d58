"""The terminal view, `explain`, and a report in a notebook."""

import io
import os
import re
import shlex
import sys
from pathlib import Path

import pexpect
import pytest
from IPython.core.interactiveshell import InteractiveShell
from rich.console import Console
from specimens import DIAL, GAUGE

from bridge import api
from bridge.errors import SpecError
from bridge.report import as_text, explanations, terminal, text_blocks

SOUND = Path(__file__).parent / "specs/sound.py"


def on_a_terminal(folder, *args, **env):
    env = {name: value for name, value in os.environ.items() if name != "NO_COLOR"} | env
    command = [sys.executable, "-m", "bridge", *map(str, args)]
    return pexpect.run(shlex.join(command), cwd=folder, env=env, encoding="utf-8", timeout=900)


@pytest.mark.parametrize("width", [20, 45, 60, 200])
def test_a_terminal_of_any_width_loses_no_text(width, passing, failing):
    for report in passing, failing:
        console = Console(file=io.StringIO(), width=width, force_terminal=False)
        terminal.show(as_text.blocks(report), console)
        shown, piped = console.file.getvalue(), report.render()
        # A heading that wraps is out of order, so only its letters are compared.
        assert sorted(re.sub(r"[\s─]", "", shown)) == sorted(re.sub(r"\s", "", piped))
        for pair in report.structures[0].pairs:
            assert "".join(pair.condition.python.split()) in "".join(shown.split())


def test_only_a_terminal_has_colour_and_live_progress(write_spec, heapbridge, tmp_path):
    command = "verify", write_spec(GAUGE)
    live = on_a_terminal(tmp_path, *command, TERM="xterm")
    assert "proving" in live and "\x1b[32mproved" in live
    assert live.rindex("\x1b[?25h") > live.rindex("\x1b[?25l")  # The cursor is back.
    piped = heapbridge(*command, env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert "\x1b" not in piped.stdout + piped.stderr
    assert not re.search(r"\| +(rich|jinja2|z3)$", piped.stderr, re.MULTILINE)
    plain = on_a_terminal(tmp_path, *command, TERM="xterm", NO_COLOR="1")
    assert plain.replace("\r", "").endswith(piped.stdout) and "\x1b" not in plain


def test_explain_follows_the_order_that_is_asked_for(heapbridge, passing):
    finished = heapbridge("explain", SOUND, "CellSlot.holds", "Slot.put", "--out", passing.out)
    assert finished.returncode == 0, finished.stderr
    head, python, heap, theorem, inside, outside = finished.stdout.split("\n\n")
    assert "a: holds(w: Elem) -> bool" in head
    assert "a.w" in python and "b.v" in python and "a.v" not in python
    assert "&a.w ↦ a.w" in heap and "points_to(self.p, s.held)" in heap
    assert passing.structure("CellSlot").pair("put", "holds").statement in theorem
    assert "the calls commute" in inside and "a: holds(w=" in inside
    assert "the calls do not commute" in outside and "self.p @1" in outside


def test_explain_says_when_a_side_has_no_case(passing):
    (found,) = api.explain(SOUND, "guard.x", "x", out=passing.out)
    text = text_blocks.plain(explanations.blocks(found))
    assert text.endswith("A non-commuting case\n  There is none: the exact condition is True.\n")


def test_explain_shows_why_a_pair_is_not_proved(heapbridge, write_spec):
    panel = "class Panel(Heap):\n    dial: Dial\n    def dim(self):\n        self.dial.down()\n"
    spec = write_spec(GAUGE + DIAL.replace("> 0", "> 1") + panel)
    finished = heapbridge("explain", spec, "Panel.dim", "Panel.dim")
    assert finished.returncode == 1
    assert "In Python (not proved)" in finished.stdout
    assert "refuted: Dial: soundness of down" in finished.stdout


@pytest.mark.parametrize(
    ("first", "second", "complaint"),
    [
        ("Slott.put", "Slot.put", "no structure is called Slott\nhint: did you mean Slot?"),
        ("Slot.put", "Slot.hold", "Slot has no method called 'hold'\nhint: did you mean holds?"),
        ("Slot.put", "zzz", "no structure has a method called 'zzz'"),
        ("Slot.put", "guard.x", "methods of different structures"),
    ],
)
def test_explain_refuses_unknown_names(first, second, complaint, tmp_path):
    with pytest.raises(SpecError, match=re.escape(complaint)):
        api.explain(SOUND, first, second, out=tmp_path)


def test_a_structure_from_notebook_cells_shows_its_report(tmp_path, monkeypatch):
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])  # The shell replaces it.
    shell = InteractiveShell()
    for cell in GAUGE, DIAL, f"import bridge\nreport = bridge.verify(Dial, out={str(tmp_path)!r})":
        shell.run_cell(cell, store_history=True).raise_error()
    shell.display_formatter.active_types = ["text/plain", "text/html"]
    shown, _ = shell.display_formatter.format(shell.user_ns["report"])
    assert shown["text/plain"].startswith("Dial (heap for Gauge")
    assert "Dial_up_down" in shown["text/html"] and "<html" not in shown["text/html"]
