"""What the manual names exists, and what exists is named."""

import inspect
import re
from types import SimpleNamespace

import click
import pytest
from manual import CHECKOUT, PAGES, tokens

from bridge import api, diagnosis, pytest_plugin
from bridge.cli import COMMANDS, heapbridge

FOLDERS = ("bridge", "coq", "docs", "examples", "scripts", "templates", "tests", r"\.github")


def read(name):
    return (CHECKOUT / name).read_text(encoding="utf-8")


def inline(page, kind):
    return [child for token in tokens(page) for child in token.children or () if child.type == kind]


def anchors(page):
    found = tokens(page)
    titles = [found[i + 1].content for i, token in enumerate(found) if token.type == "heading_open"]
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


def section(title):
    return read("docs/commands.md").partition(f"\n## {title}\n")[2].partition("\n## ")[0]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in (one.attrs["href"] for one in inline(page, "link_open")):
        if not link.startswith("https://"):
            path, _, anchor = link.partition("#")
            target = page.parent / path if path else page
            assert target.exists(), link
            assert not anchor or anchor in anchors(target), link


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_paths_that_a_page_names_exist(page):
    names = [code.content for code in inline(page, "code_inline")]
    paths = [name for name in names if re.fullmatch(rf"({'|'.join(FOLDERS)})/[\w./-]*", name)]
    assert [path for path in paths if not (CHECKOUT / path).exists()] == []


def test_the_readme_lists_every_page_and_the_tested_versions():
    readme = read("README.md")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []
    for version in diagnosis.TESTED_PYTHONS:
        assert version in readme
    for (major, minor), stdpp in diagnosis.TESTED_COQS.items():
        assert f" {major}.{minor} | {stdpp} |" in readme


@pytest.mark.parametrize("name", COMMANDS)
def test_the_reference_has_every_option_of_a_command(name):
    command = heapbridge.get_command(click.Context(heapbridge), name)
    options = [option for option in command.params if isinstance(option, click.Option)]
    own = section(f"`{name}`")
    assert f"heapbridge {name}" in own
    rows = re.findall(r"^\| `-.*", own, flags=re.MULTILINE)
    rows += [row for row in section("Shared options").splitlines() if f"`{name}`" in row]
    listed = {flag for row in rows for flag in re.findall(r"`(-[\w-]+)", row.split(" | ")[0])}
    assert listed == {flag for option in options for flag in option.opts + option.secondary_opts}
    for option in options:
        for choice in getattr(option.type, "choices", ()):
            assert f"`{choice}`" in own + section("Shared options")


def test_the_reference_has_every_environment_variable():
    code = "".join(file.read_text("utf-8") for file in (CHECKOUT / "bridge").rglob("*.py"))
    names = set(re.findall(r'(?:environ\.get\(|environ\[|getenv\()"(\w+)"', code))
    assert "COQBIN" in names
    assert {name for name in names if f"`{name}`" not in section("Environment")} == set()


def test_the_reference_has_the_whole_api():
    functions = [getattr(api, name) for name in api.__all__ if name.islower()]
    text = section("Python API")
    for function in functions:
        [signature] = re.findall(rf"^\| `{function.__name__}\((.*?)\)`", text, flags=re.MULTILINE)
        assert re.findall(r"(?:^|, )\**(\w+)", signature) == [
            *inspect.signature(function).parameters
        ]
    assert [name for name in api.Settings.__annotations__ if f"`{name}`" not in text] == []


def test_the_pytest_plugin_is_documented():
    names = []
    group = SimpleNamespace(addoption=lambda name, **_: names.append(name))
    parser = SimpleNamespace(getgroup=lambda *_: group, addini=lambda n, *_, **__: names.append(n))
    pytest_plugin.pytest_addoption(parser)
    assert [name for name in names if f"`{name}" not in read("docs/ci.md")] == []


def test_every_tactic_is_documented():
    text = read("coq/Logic/Tactics.v") + read("coq/Logic/Simplification.v")
    tactics = re.findall(r'^(?:Ltac |Tactic Notation ")(\w+)', text, flags=re.MULTILINE)
    assert "xsimpl" in tactics
    assert [name for name in tactics if f"`{name}" not in read("docs/by-hand.md")] == []


def test_the_architecture_has_every_folder():
    folders = [
        folder.relative_to(CHECKOUT)
        for root, kind in (("bridge", "*.py"), ("coq", "*.v"))
        for folder in (CHECKOUT / root).iterdir()
        if any(folder.glob(kind))
    ]
    assert [
        folder for folder in folders if f"`{folder}/`" not in read("docs/architecture.md")
    ] == []


def test_imports_run_in_the_order_that_the_architecture_gives():
    order = re.findall(r"^\| `bridge/(\w+)/` \|", read("docs/architecture.md"), flags=re.MULTILINE)
    upward = [
        (str(file.relative_to(CHECKOUT)), imported)
        for rank, folder in enumerate(order)
        for file in (CHECKOUT / "bridge" / folder).rglob("*.py")
        for names in re.findall(r"from bridge(?:\.(\w+)| import (.*))", file.read_text("utf-8"))
        for imported in re.findall(r"\w+", " ".join(names))
        if imported in order[rank + 1 :]
    ]
    assert upward == []
