"""Finds the hand-written proofs that lie beside a spec."""

from collections.abc import Iterable
from pathlib import Path

from bridge.emit.files import written_file, written_skeleton
from bridge.emit.plans import WRITTEN_FOLDER, Obligation
from bridge.emit.units import ROOT, File, WrittenProof
from bridge.errors import SpecError
from bridge.ir.structures import Relation
from bridge.results import HandProofGuide


def written_path(obligation: Obligation) -> Path:
    name, relation = obligation.theorem, obligation.plan.relation
    if obligation.claim and relation is not Relation.COMMUTE:
        name = f"{name}_{relation.name.lower()}"
    return Path(obligation.structure.span.file).parent / f"{name}.v"


def find_written(obligation: Obligation, definitions: Iterable[File]) -> WrittenProof | None:
    """`definitions` are the files that the proof may require; they are read only if it exists."""
    if not obligation.takes_hand_proof:
        return None
    path = written_path(obligation)
    try:
        text = path.read_bytes().decode("utf-8-sig", "surrogateescape")
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise SpecError(f"cannot read the hand-written proof {path}: {error.strerror}") from None
    module = f"{ROOT}.{WRITTEN_FOLDER}.{path.stem}"
    return WrittenProof(str(path), module, written_file(path.stem, text), tuple(definitions))


def guide(obligation: Obligation) -> HandProofGuide | None:
    if not obligation.takes_hand_proof:
        return None
    return HandProofGuide(str(written_path(obligation)), written_skeleton(obligation))
