"""Generated Coq text, in the pieces that the driver checks."""

from dataclasses import dataclass

ROOT = "Generated"  # The logical name under which Coq finds the files.


@dataclass(frozen=True, slots=True)
class File:
    path: str  # Relative to the generated project, as in `Struct/f_g.v`.
    text: str

    @property
    def content(self) -> bytes:
        return self.text.encode("utf-8", "surrogateescape")

    @property
    def module(self) -> str:
        return self.path.removesuffix(".v").replace("/", ".")


@dataclass(frozen=True, slots=True)
class HandProof:
    """A user's Coq file, and the generated files that it may require, in order."""

    source: str
    module: str
    file: File
    prerequisites: tuple[File, ...]


@dataclass(frozen=True, slots=True)
class Unit:
    """A generated file and its certificates, without their `Require` lines.

    It is proved when Coq accepts it after the units that it needs, and finds that `theorem` has
    the type `statement` and no assumptions. A unit of definitions has no theorem.
    """

    name: str
    needs: tuple[str, ...]
    definitions: str
    theorem: str = ""
    statement: str = ""
    proof: str = ""
    hand_proof: HandProof | None = None
    certificates: str = ""  # What the search found. It goes before the proof, in its own file.
    is_routine: bool = False  # It holds nothing from a search, so a short time limit spares it.
    theories: tuple[str, ...] = ()  # The library's modules whose laws the certificates cite.
