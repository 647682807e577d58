"""Notebooks, run on the real kernel, which is registered in the test's own folder."""

import json
import shutil
import subprocess
import sys

import nbformat
import pytest
from jupyter_client.manager import start_new_kernel
from specimens import CLAIM, DIAL, GAUGE

from bridge import api
from bridge.errors import SpecError
from bridge.notebook.loading import OWN_KERNEL, OWN_KERNEL_FOLDER
from bridge.notebook.sentences import split_steps, with_short_lines

CUBES = """
from bridge import Model


class Cubes(Model):
    x: int
    y: int
    z: int

    def invariant(self):
        return self.x > 0 and self.y > 0 and self.z > 0

    def swap(self) -> None:
        if self.x**3 + self.y**3 == self.z**3:
            self.x = 0
"""


@pytest.fixture
def run_notebook(tmp_path, monkeypatch):
    """Runs a notebook's code cells, and gives whether Coq took each, and what it printed."""
    home = tmp_path / "jupyter"
    for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR", "IPYTHONDIR"):
        monkeypatch.setenv(name, str(home / name))
    monkeypatch.setenv("JUPYTER_DATA_DIR", str(home / "share" / "jupyter"))
    install = [sys.executable, "-m", "coq_jupyter.install", "--prefix", str(home)]
    subprocess.run(install, check=True, capture_output=True, timeout=120)
    shutil.copytree(OWN_KERNEL_FOLDER, home / "share" / "jupyter" / "kernels" / OWN_KERNEL)

    def run(file, edit=lambda source: source):
        notebook = nbformat.read(file, as_version=4)
        nbformat.validate(notebook)
        kernel = notebook.metadata.kernelspec.name
        manager, client = start_new_kernel(120, kernel_name=kernel, cwd=str(file.parent))
        messages = []
        try:
            for cell in notebook.cells:
                if cell.cell_type == "code":
                    source = edit(cell.source)
                    client.execute_interactive(source, timeout=120, output_hook=messages.append)
        finally:
            client.stop_channels()
            manager.shutdown_kernel(now=True)
        results = [one["content"] for one in messages if one["msg_type"] == "execute_result"]
        return [(r["metadata"]["coq_kernel_evaluated"], r["data"]["text/plain"]) for r in results]

    return run


def code_of(file):
    return [c.source for c in nbformat.read(file, as_version=4).cells if c.cell_type == "code"]


@pytest.mark.sweep
def test_a_structure_runs_on_the_kernel(write_spec, heapbridge, run_notebook, tmp_path):
    text = (GAUGE.partition("    def down")[0] + DIAL).partition("    def down")[0]
    done = heapbridge("notebook", write_spec(text), "Dial", "--to", 'my "notes"')
    assert done.returncode == 0, done.stderr
    file = tmp_path / 'my "notes"' / "Dial.ipynb"
    steps = run_notebook(file)
    assert [output for taken, output in steps if not taken] == []
    assert len(steps) == len(code_of(file))
    assert any("check_implements" in output for _, output in steps)
    assert "Closed under the global context" in steps[-1][1]


@pytest.mark.sweep
def test_a_proof_finished_in_a_notebook_is_one_that_verify_takes(
    write_spec, run_notebook, tmp_path
):
    spec, out = write_spec(GAUGE + DIAL), tmp_path / "out"
    [notebook] = api.notebook(spec, "Dial.up", to=tmp_path, by_hand=True, out=out)
    own = 'intros W HW p n _ _. xunfold "Dial.layout". xsteps. xfold "Dial.layout". xsimpl.'
    steps = run_notebook(notebook.path, lambda source: source or own)
    assert [output for taken, output in steps if not taken] == []
    assert "triple" in steps[-3][1]
    proof = "\n".join(source or own for source in code_of(notebook.path)[1:])
    notebook.path.with_suffix(".v").write_text(proof)
    report = api.verify(spec, out=out)
    assert report.ok
    assert [one.label for one in report.structures[0].results if one.hand_written] == [
        "Dial: soundness of up"
    ]
    [again] = api.notebook(spec, "Dial.up", to=tmp_path, out=out)
    assert own in code_of(again.path)


def test_an_open_obligation_gets_its_skeleton(write_spec, tmp_path):
    written = api.notebook(write_spec(CUBES), to=tmp_path, out=tmp_path / "out", timeout=3)
    assert [notebook.path.name for notebook in written] == ["Cubes_swap_invariant.ipynb"]
    assert code_of(written[0].path)[-3:] == [
        "Theorem by_hand : keeps_invariant Cubes_model Cubes_swap.\nProof.",
        "",
        "Qed.",
    ]


def test_only_an_unedited_notebook_is_replaced(write_spec, tmp_path):
    def write(text):
        [notebook] = api.notebook(write_spec(text), to=tmp_path, out=tmp_path / "out")
        return notebook

    file = write(GAUGE).path
    assert not write(GAUGE + CLAIM).is_edited
    assert "claim_positive" in file.read_text()
    document = json.loads(file.read_text())
    document["cells"][-1]["source"].append("\nCheck 1.")
    file.write_text(edited := json.dumps(document))
    assert write(GAUGE).is_edited
    assert file.read_text() == edited
    file.write_text("mine")
    with pytest.raises(SpecError, match="is in the way"):
        write(GAUGE)
    assert file.read_text() == "mine"


@pytest.mark.parametrize(
    ("name", "complaint"),
    [("Dial.upp", "did you mean Dial.up?"), ("Dial.up", "soundness of up is refuted")],
)
def test_a_name_without_a_proof_is_refused(write_spec, heapbridge, tmp_path, name, complaint):
    done = heapbridge("notebook", write_spec(GAUGE + DIAL.replace("+ 1", "+ 2")), name)
    assert (done.returncode, complaint in done.stderr) == (2, True), done.stderr
    assert not list(tmp_path.glob("*.ipynb"))


def test_steps_end_only_where_a_sentence_does():
    text = 'Proof. (* One.\n Two. *)\n  xfold "a.\n*)".\n  { done. }\n  - apply {| x := 1 |}\n  .\n'
    assert split_steps(f"{text}(* The end. *)") == [
        "Proof.",
        '(* One.\n Two. *)\n  xfold "a.\n*)".',
        "{ done. }",
        "- apply {| x := 1 |}\n  .",
    ]


def test_long_lines_are_broken_between_words():
    step = "Check (" + ' ++ "a b"%string' * 1000 + ")."
    lines = with_short_lines(step).splitlines()
    assert max(map(len, lines)) <= 700
    assert "".join(lines).strip() == step
    assert all(line.count('"') % 2 == 0 for line in lines)
