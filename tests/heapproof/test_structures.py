"""Structures in many styles are proved on the heap, with no help but what their specs give."""

from pathlib import Path

import pytest
from specimens import unproved

from bridge import frontend, heapproof, verify

ROOT = Path(__file__).parents[2]
STYLES = sorted(
    {*(ROOT / "tests/specs/heaps").glob("*.py"), *(ROOT / "tests/specs/classes").glob("*.py")}
    - {ROOT / "tests/specs/heaps/collections_models.py"}
)


@pytest.mark.sweep
def test_every_pair_of_the_shipped_structures_is_exact_on_the_heap(tmp_path):
    report = verify(ROOT / "examples/structures", out=tmp_path)
    assert unproved(report) == {}
    assert {s.name for s in report.structures} == {"LinkedQueue", "ListMap", "ListSet", "TreeSet"}
    for structure in report.structures:
        assert structure.level == "heap"
        assert all(pair.exact for pair in structure.pairs)
        assert not any(result.hand_written for result in structure.results)


@pytest.mark.parametrize("spec", STYLES, ids=lambda path: path.stem)
@pytest.mark.sweep
def test_other_styles_are_proved(spec, tmp_path):
    report = verify(spec, out=tmp_path, timeout=300)
    assert any(structure.level == "heap" for structure in report.structures)
    assert unproved(report) == {}


def test_a_certificate_does_not_depend_on_earlier_searches():
    structures = [loaded.structure for loaded in frontend.load([ROOT / "examples/structures"])]
    methods = [(s, method) for s in structures for method in s.model.methods]
    forwards = [heapproof.prove_method(*one) for one in methods]
    backwards = [heapproof.prove_method(*one) for one in reversed(methods)]
    assert all(isinstance(proof, heapproof.Proof) for proof in forwards)
    assert forwards == backwards[::-1]
