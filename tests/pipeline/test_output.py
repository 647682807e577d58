import errno
import pathlib

import pytest
from specimens import GAUGE

from bridge import generate
from bridge.errors import SpecError, ToolError


@pytest.fixture
def out(tmp_path):
    return tmp_path / "the project"


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_stale_files_go_and_the_users_files_stay(write_spec, out):
    generate(write_spec(GAUGE), out=out)
    (out / "Gauge/mine.v").write_bytes((out / "Gauge/up_up.v").read_bytes())
    (out / "notes.txt").write_text("keep")
    generate(write_spec(GAUGE.replace("Gauge", "Meter")), out=out)
    assert [path.name for path in (out / "Gauge").iterdir()] == ["mine.v"]
    assert (out / "notes.txt").read_text() == "keep"
    assert (out / "Meter/up_up.v").is_file()


@pytest.mark.parametrize("name", ["_CoqProject", "report.json", "Gauge/up_down.v", "Gauge"])
def test_a_users_file_in_the_way_is_an_error_and_nothing_is_written(name, write_spec, out):
    mine = write_spec("mine", f"{out.name}/{name}")
    with pytest.raises(SpecError, match="is in the way"):
        generate(write_spec(GAUGE), out=out)
    assert contents(out) == {mine: b"mine"}


def test_an_altered_or_emptied_generated_file_is_restored(write_spec, out):
    generate(write_spec(GAUGE), out=out)
    before = contents(out)
    altered = out / "Gauge/up_down.v"
    altered.write_text(altered.read_text().replace("Qed", "Abort"))
    (out / "Gauge/up_up.v").write_text("")
    generate(write_spec(GAUGE), out=out)
    assert contents(out) == before


def test_a_full_disk_leaves_the_earlier_output_whole(write_spec, out, monkeypatch):
    generate(write_spec(GAUGE), out=out)
    before, written, write_bytes = contents(out), [], pathlib.Path.write_bytes

    def until_full(path, content):
        written.append(path)
        write_bytes(path, content if len(written) < 3 else content[:10])
        if len(written) == 3:
            raise OSError(errno.ENOSPC, "No space left on device")

    edited = write_spec(GAUGE.replace("+= 1", "+= 2"))
    monkeypatch.setattr(pathlib.Path, "write_bytes", until_full)
    with pytest.raises(ToolError, match="No space left"):
        generate(edited, out=out)
    assert contents(out) == before
