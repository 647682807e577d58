"""Reads the pages of the manual, and runs their examples.

A comment on the line before a fenced block says what to do with it:

    <!-- file: NAME -->     it is that file
    <!-- append: NAME -->   it continues that file
    <!-- edit: NAME -->     it is a diff to that file, or to a copy of that source file
    <!-- from: PATH -->     it is an excerpt of that file of the checkout, with `...` for gaps
    <!-- not run: WHY -->   it is left alone

Otherwise a `console` block's commands are run, and must print what it shows, with `...` for any
text. An `sh` block is run if it has only `heapbridge` commands. A `python` block with imports is
run, or verified if it is a spec; one without is parsed.
"""

import ast
import doctest
import os
import re
import shutil
import subprocess
import sys
import textwrap
from dataclasses import dataclass
from pathlib import Path

from markdown_it import MarkdownIt

CHECKOUT = Path(__file__).parents[1]
SOURCES = ("bridge/", "coq/", "templates/")
PAGES = [CHECKOUT / "README.md", *sorted((CHECKOUT / "docs").glob("*.md"))]


@dataclass(frozen=True)
class Block:
    place: str
    language: str
    text: str
    action: str
    argument: str

    @property
    def commands(self):
        """Each command of a `console` block, with the output that is shown for it."""
        parts = re.split(r"^\$ ((?:.*\\\n)*.*)\n", self.text, flags=re.MULTILINE)
        return list(zip(parts[1::2], parts[2::2], strict=True))


def tokens(page):
    return MarkdownIt("commonmark").enable("table").parse(page.read_text(encoding="utf-8"))


def blocks(page):
    before = ""
    for token in tokens(page):
        if token.type == "fence":
            marker = re.fullmatch(r"<!-- ([a-z ]+): (.*) -->\s*", before)
            action, argument = marker.groups() if marker else ("", "")
            place = f"{page.name}:{token.map[0] + 1}"
            yield Block(place, token.info, token.content, action, argument)
        before = token.content if token.type == "html_block" else ""


class Reader:
    """Follows one page in an empty folder, which has the checkout's examples."""

    def __init__(self, folder):
        self.folder = folder
        for name in ("examples", "tests/specs"):
            shutil.copytree(CHECKOUT / name, folder / name)

    def follow(self, block):
        file = self.folder / block.argument
        match block.action, block.language:
            case "file", _:
                file.parent.mkdir(parents=True, exist_ok=True)
                file.write_text(block.text, encoding="utf-8")
            case "append", _:
                file.write_text(f"{file.read_text('utf-8')}\n\n{block.text}", encoding="utf-8")
            case "edit", _:
                for name in SOURCES if block.argument.startswith(SOURCES) else ():
                    if not (self.folder / name).exists():
                        shutil.copytree(CHECKOUT / name, self.folder / name)
                self._edit(block, file)
            case "from", _:
                whole = (CHECKOUT / block.argument).read_text(encoding="utf-8")
                flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
                assert _matches(f"... {block.text} ...", f"< {whole} >", flags), block.place
            case "", "console":
                for command, shown in block.commands:
                    self.compare(block, command, shown)
            case "", "sh" if re.fullmatch(r"(heapbridge .*\n)+", block.text):
                for command in block.text.splitlines():
                    self.compare(block, command, "")
            case "", "python":
                self._python(block)
            case action, _:
                assert action in ("", "not run"), f"{block.place}: no action is called {action}"

    def run(self, command):
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        return subprocess.run(
            command,
            shell=True,
            cwd=self.folder,
            env=os.environ | {"PATH": path, "COLUMNS": "80"},
            capture_output=True,
            encoding="utf-8",
            timeout=900,
        )

    def compare(self, block, command, shown):
        if command.startswith("make "):  # It needs the checkout, where .ci/run runs it.
            return
        done = self.run(command)
        context = f"{block.place}: $ {command}\n{done.stdout}{done.stderr}"
        if not shown.strip():
            assert done.returncode in (0, 1) and "Traceback" not in done.stderr, context
        elif done.returncode in (0, 1):
            assert _matches(shown, done.stdout, doctest.ELLIPSIS), context
        else:  # Progress may come before an error.
            assert _matches(f"...{shown}", done.stderr, doctest.ELLIPSIS), context

    def _edit(self, block, file):
        lines = block.text.splitlines()
        old = "".join(f"{line[1:]}\n" for line in lines if not line.startswith("+"))
        new = "".join(f"{line[1:]}\n" for line in lines if not line.startswith("-"))
        text = file.read_text(encoding="utf-8")
        assert text.count(old) == 1, f"{block.place}: the diff does not apply"
        file.write_text(text.replace(old, new), encoding="utf-8")

    def _python(self, block):
        ast.parse(textwrap.dedent(block.text), block.place)
        if re.search(r"^(from|import) ", block.text, flags=re.MULTILINE):
            (self.folder / "shown.py").write_text(block.text, encoding="utf-8")
            is_spec = "\nclass " in block.text and "verify(" not in block.text
            done = self.run(f"{'heapbridge verify' if is_spec else 'python'} shown.py")
            assert done.returncode == 0, f"{block.place}\n{done.stdout}{done.stderr}"


def _matches(shown, actual, flags):
    return doctest.OutputChecker().check_output(f"{shown.strip()}\n", f"{actual.strip()}\n", flags)
