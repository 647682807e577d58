"""A result's file can be read: its certificates are elsewhere."""

from pathlib import Path

import pytest

from bridge import generate

PAPER = Path(__file__).parents[2] / "examples" / "paper"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    project = generate(PAPER, out=tmp_path_factory.mktemp("paper"), timeout=300)
    assert project.ok
    return {name: (project.out / name).read_text("utf-8") for name in project.files}


def test_every_result_of_the_paper_fits_on_a_screen(files):
    results = {
        name: text.splitlines()
        for name, text in files.items()
        if "\nTheorem " in text and not name.startswith("Heapbridge/")
    }
    assert len(results) == 107
    assert [name for name, lines in results.items() if len(lines) > 45] == []
    assert [name for name, lines in results.items() if max(map(len, lines)) > 120] == []
    assert [name for name in results if "Evidence" in files[name]] == []


def test_a_pair_gives_its_words_its_python_its_condition_and_then_its_theorem(files):
    text = " ".join(files["LinkedStack/push_pop.v"].split())
    parts = [
        "the calls a = push(v) and b = pop() commute exactly when s.items[:1] == [a.v]",
        "self.items = [v, *self.items]",
        "return self.items.pop(0)",
        "`T.nth s_items 0` is `s.items[0] if s.items else None`. No Elem is None",
        "Definition LinkedStack_push_pop_condition",
        "Theorem LinkedStack_push_pop : exact_on_heap",
    ]
    assert sorted(parts, key=text.index) == parts
    assert "Evidence" in files["LinkedStack/certificates/push_pop.v"]


def test_quoted_python_cannot_leave_its_comment(write_spec, tmp_path, coq):
    spec = """
    from bridge import Model

    class Odd(Model):
        n: int

        def up(self) -> None:  # *) Check nope. (* "
            self.n += 1  # (*) "
    """
    project = generate(write_spec(spec), out=tmp_path / "out", relation="left-mover")
    heading = (project.out / "Odd/up_up.v").read_text("utf-8").partition("\nFrom ")[0]
    assert "the call a = up() moves left of b = up() exactly when" in heading
    assert "Check nope." in heading
    assert "True" in coq(f"{heading}\nCheck I.")
