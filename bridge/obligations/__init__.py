"""What has to be proved of each structure: the obligations, their names and what each rests on."""

from bridge.obligations.suites import (
    HAND_PROOF_FOLDER,
    LIBRARY_FOLDER,
    Obligation,
    Suite,
    make_suites,
)

__all__ = ["HAND_PROOF_FOLDER", "LIBRARY_FOLDER", "Obligation", "Suite", "make_suites"]
