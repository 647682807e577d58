"""What a proof by hand may not do: switch a check off, or depend on a file that no key covers."""

import re
from collections.abc import Iterable

from bridge.emit.units import ROOT, HandProof

# A new version of any of these changes the keys of the stored results.
_TRACKED_ROOTS = ("Coq", "Corelib", "Stdlib", "Ltac2", "stdpp", "Heapbridge")
_MAY_REQUIRE = "Coq's own library, std++, heapbridge's library and its structure's Definitions"
_FORBIDDEN = {
    # Both `Print Assumptions` and coqchk can overlook these inside a module.
    r"Unset\s+(?:Guard|Positivity|Universe)\s+Checking|bypass_check|Set\s+Definitional\s+UIP": (
        "switches off one of Coq's checks"
    ),
    r'Load(?=\s*(?:Verbose\s*)?(?:"|[\w\']+\s*\.(?!\S)))|Extra\s+Dependency': (
        "reads another file, which could change unnoticed; copy its text into this one"
    ),
    r"Add\s+(?:Rec\s+)?LoadPath|Add\s+ML\s+Path|Declare\s+ML\s+Module|Cd(?=\s*\")": (
        f"reaches for other files; a proof by hand may require only {_MAY_REQUIRE}"
    ),
}


def forbidden_command(hand_proof: HandProof) -> str:
    """Why the file is refused without being compiled, with the line. Empty if it is not."""
    code = _without_comments(hand_proof.file.text)
    for pattern, offence in _FORBIDDEN.items():
        if found := re.search(rf"(?<![\w'])(?:{pattern})(?![\w'])", code):
            line = code.count("\n", 0, found.start()) + 1
            return f"{hand_proof.source}:{line}: `{' '.join(found[0].split())}` {offence}."
    return ""


def foreign_library(hand_proof: HandProof, loaded: Iterable[str]) -> str:
    """Why the compiled file is refused, given all the libraries that it loads."""
    own = {hand_proof.module, *(f"{ROOT}.{file.module}" for file in hand_proof.prerequisites)}
    for name in loaded:
        if name not in own and name.partition(".")[0] not in _TRACKED_ROOTS:
            return f"{hand_proof.source} requires {name}, but may require only {_MAY_REQUIRE}."
    return ""


def _without_comments(text: str) -> str:
    """Comments and the insides of strings become spaces, and lines keep their numbers."""
    kept, depth = [], 0
    for piece in re.split(r'("[^"]*"|\(\*|\*\))', text):
        depth += piece == "(*"
        blank = re.sub(r"[^\n]", " ", piece)
        kept.append(blank if depth else f'"{blank}"' if piece.startswith('"') else piece)
        depth -= piece == "*)" and depth > 0
    return "".join(kept)
