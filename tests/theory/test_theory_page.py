"""docs/theory.md names real results, and none of them rests on an axiom."""

import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGE = (ROOT / "docs" / "theory.md").read_text(encoding="utf-8")


def rows():
    """The description, the names and the module of each row of the page's tables of results."""
    for table in re.findall(r"\| Coq \| File \|\n[-|]+\n((?:\|.*\n)+)", PAGE):
        for line in table.splitlines():
            description, names, file = line.strip("| ").split(" | ")
            module = file.strip("`").removesuffix(".v").replace("/", ".")
            yield description, [name.strip("`") for name in names.split(", ")], module


def requiring(modules):
    return "".join(f"From Heapbridge Require {module}.\n" for module in modules)


def test_every_name_is_in_its_file_and_has_no_assumptions(coq):
    names = [f"@Heapbridge.{module}.{name}" for _, names, module in rows() for name in names]
    output = coq(
        requiring(sorted({module for _, _, module in rows()}))
        + "".join(f"Definition result{i} := {name}.\n" for i, name in enumerate(names))
        + "Definition results := "
        + "".join(f"let _ := result{i} in " for i in range(len(names)))
        + "I.\nPrint Assumptions results.\n"
    )
    assert output.strip() == "Closed under the global context"


@pytest.mark.parametrize(
    ("kind", "count"), [("Definition", 15), ("Theorem", 4), ("Corollary", 2), ("Lemma", 1)]
)
def test_every_numbered_result_of_the_paper_has_a_row(kind, count):
    found = [re.match(rf"{kind} (\d+),", description) for description, _, _ in rows()]
    assert [int(match[1]) for match in found if match] == list(range(1, count + 1))


@pytest.mark.parametrize(
    ("module", "used", "unused"),
    [
        ("Bridge.Noninterference", "Theory.Compound", ("Theory.Classical", "Theory.Examples")),
        ("Bridge.Models", "Spec.Goals", ("Theory", "Logic", "Lang")),
    ],
)
def test_generated_files_load_only_what_they_need(coq, module, used, unused):
    output = coq(requiring([module]) + "Print Libraries.\n")
    loaded = re.findall(r"Heapbridge\.([\w.]+)", output)
    assert used in loaded
    assert [name for name in loaded if name.startswith(unused)] == []
