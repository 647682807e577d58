"""Procedures are translated again only when a type that they read has changed."""

from pathlib import Path

import pytest

from bridge import frontend
from bridge.frontend.objects.code.procedures import Procedures

ROOT = Path(__file__).parents[2]


@pytest.mark.parametrize("folder", ["examples/plain", "tests/specs/plain"])
def test_one_more_round_over_all_of_them_changes_nothing(folder, monkeypatch):
    table, compared = Procedures.table, []

    def twice(procedures):
        settled = table(procedures)
        procedures.schema.version += 1
        version = procedures.schema.version
        compared.append((table(procedures), procedures.schema.version) == (settled, version))
        return settled

    monkeypatch.setattr(Procedures, "table", twice)
    frontend.load([ROOT / folder])
    assert compared
    assert all(compared)
