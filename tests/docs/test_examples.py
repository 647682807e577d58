import re
import shlex

import click
import pytest
from manual import CHECKOUT, PAGES, Block, Reader, blocks

from bridge import api
from bridge.cli import heapbridge


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.sweep
def test_the_examples_do_what_the_page_shows(page, tmp_path):
    reader = Reader(tmp_path)
    for block in blocks(page):
        reader.follow(block)


def test_the_specs_behind_the_excerpts_verify(tmp_path):
    assert api.verify(CHECKOUT / "tests/docs/specs", out=tmp_path).ok


def test_output_that_differs_is_noticed(tmp_path):
    reader = Reader(tmp_path)
    reader.follow(Block("here", "console", "$ echo one two\none ...\n", "", ""))
    for text in ("$ echo one two\none\n", "$ exit 2\n"):
        with pytest.raises(AssertionError):
            reader.follow(Block("here", "console", text, "", ""))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_that_are_not_run_are_well_formed(page):
    targets = re.findall(r"^([\w-]+):", (CHECKOUT / "Makefile").read_text(), flags=re.MULTILINE)
    for block in blocks(page):
        if block.language in ("sh", "console"):
            for target in re.findall(r"^(?:\$ )?make (\w+)", block.text, flags=re.MULTILINE):
                assert target in targets, block.place
            for line in re.findall(r"^(?:\$ )?heapbridge (\w[^>|&\n]*)", block.text, re.MULTILINE):
                name, *args = shlex.split(line, comments=True)
                command = heapbridge.get_command(click.Context(heapbridge), name)
                assert command, block.place
                command.make_context(name, args)
