"""Real reports, made once: one that passes, and one with every status and awkward text."""

import json
from pathlib import Path

import jsonschema
import pytest

import bridge
from bridge.report.as_json import SCHEMA_FILE

SPECS = Path(__file__).parent / "specs"
# Each format gives some of these characters a meaning.
ODD_FOLDER = "<img src=x> `a|b` $&%,'\"\\{é}"


@pytest.fixture(scope="session")
def passing(tmp_path_factory):
    report = bridge.verify(SPECS / "sound.py", out=tmp_path_factory.mktemp("out"))
    assert report.ok, str(report)
    return report


@pytest.fixture(scope="session")
def failing(tmp_path_factory):
    folder = tmp_path_factory.mktemp("specs") / ODD_FOLDER
    folder.mkdir()
    text = (SPECS / "faulty.py").read_text(encoding="utf-8")
    (folder / "faulty.py").write_text(text.replace("ESCAPE", "\x1b[2J\x07"), encoding="utf-8")
    return bridge.verify(folder / "faulty.py", out=tmp_path_factory.mktemp("out"))


@pytest.fixture(scope="session")
def check_schema():
    """The published schema allows later members. This also refuses any that it does not name."""

    def closed(part):
        is_whole = "required" in part and "allOf" not in part
        return part | {"unevaluatedProperties": False} if is_whole else part

    schema = json.loads(SCHEMA_FILE.read_bytes(), object_hook=closed)
    return jsonschema.Draft202012Validator(schema).validate
