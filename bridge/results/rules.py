"""The names of the rules that more than one module speaks of."""

from bridge.ir.structures import Structure
from bridge.results.verdicts import Kind

NONINTERFERENCE = "noninterference"
CAPTURE = "capture from soundness"
FROM_PARTS = {
    Kind.UNAMBIGUOUS: "conjunction of the parts' layouts",
    Kind.SOUNDNESS: "framing the parts' soundness theorems",
    Kind.CAPTURE: f"{CAPTURE}, and that from the parts' theorems",
}


def commutativity(structure: Structure) -> str:
    return "sound commutativity" if structure.heap else "abstract commutativity"
