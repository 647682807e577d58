"""A run compiles, loads and copies only the theories whose laws its proofs cite."""

from bridge import verify
from bridge.driver.library import cache_folder

SPEC = """
from bridge import Model

class Store(Model):
    {field}

    def add(self, x: int) -> None:
        {body}
"""
SUMS = SPEC.format(field="total: int", body="self.total += x")
SETS = SPEC.format(field="seen: set[int]", body="self.seen.add(x)")


def test_a_theory_is_compiled_when_a_proof_first_cites_it(write_spec, tmp_path, monkeypatch):
    def run(spec):
        progress = []
        report = verify(write_spec(spec), out=tmp_path / "out", progress=progress.append)
        assert report.ok
        copied = {file.stem for file in (tmp_path / "out/Heapbridge/Facts").glob("*.v")}
        return [one.subject for one in progress if one.phase == "library"], copied

    verify(write_spec(SETS), write_spec(SUMS, "sums.py"), out=tmp_path / "first")
    (tmp_path / "cache").mkdir()
    for store in cache_folder().glob("coq-*"):
        (tmp_path / "cache" / store.name).mkdir()
        for module in store.iterdir():
            if not module.name.startswith(("Facts.Sets-", "Facts.Strings-", "Checker.")):
                (tmp_path / "cache" / store.name / module.name).symlink_to(module)
    monkeypatch.setenv("HEAPBRIDGE_CACHE", str(tmp_path / "cache"))

    compiled, copied = run(SUMS)
    assert compiled == [] and "Sets" not in copied
    compiled, copied = run(SETS)
    assert compiled == ["Facts.Sets"] and "Sets" in copied and "Strings" not in copied
