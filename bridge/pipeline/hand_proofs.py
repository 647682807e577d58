"""Finds the hand-written proofs that lie beside a spec."""

from collections.abc import Iterable
from pathlib import Path

from bridge.emit.files import hand_proof_file, hand_proof_skeleton
from bridge.emit.units import ROOT, File, HandProof
from bridge.errors import SpecError
from bridge.ir.structures import Relation
from bridge.obligations import HAND_PROOF_FOLDER, Obligation
from bridge.results import HandProofGuide


def hand_proof_path(obligation: Obligation) -> Path:
    name, relation = obligation.theorem, obligation.suite.relation
    if obligation.claim and relation is not Relation.COMMUTE:
        name = f"{name}_{relation.name.lower()}"
    return Path(obligation.structure.span.file).parent / f"{name}.v"


def find_hand_proof(obligation: Obligation, definitions: Iterable[File]) -> HandProof | None:
    """`definitions` are the files that the proof may require; they are read only if it exists."""
    if not obligation.takes_hand_proof:
        return None
    path = hand_proof_path(obligation)
    try:
        text = path.read_bytes().decode("utf-8-sig", "surrogateescape")
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise SpecError(f"cannot read the hand-written proof {path}: {error.strerror}") from None
    module = f"{ROOT}.{HAND_PROOF_FOLDER}.{path.stem}"
    return HandProof(str(path), module, hand_proof_file(path.stem, text), tuple(definitions))


def guide(obligation: Obligation) -> HandProofGuide | None:
    if not obligation.takes_hand_proof:
        return None
    return HandProofGuide(str(hand_proof_path(obligation)), hand_proof_skeleton(obligation))
