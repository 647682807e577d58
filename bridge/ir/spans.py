"""Places in a spec."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Span:
    """A position in a file. Lines and columns count characters from 1."""

    file: str
    line: int
    column: int = 1
    text: str = ""  # The whole source line.

    def __str__(self) -> str:
        return f"{self.file}:{self.line}:{self.column}"
