"""Cuts Coq text into the steps that a notebook's cells hold."""

import re

_TOKEN = re.compile(r'"[^"]*"|\(\*|\*\)|\S|\n')
# The kernel writes to Coq through a terminal, whose lines hold 4,096 bytes, and its XML takes up
# to five bytes for a character.
_LONGEST_LINE = 700
_WORD = re.compile(r'(?:"[^"]*"|[^\s"]|")+')


def split_steps(text: str) -> list[str]:
    """A step ends with a line that ends a sentence. Comments after the last one are dropped."""
    steps: list[str] = []
    start = depth = 0
    is_complete = False
    for token in _TOKEN.finditer(f"{text}\n"):
        if token[0] == "(*":
            depth += 1
        elif depth:
            depth -= token[0] == "*)"
        elif token[0] != "\n":
            # A brace after a sentence closes a subproof. Elsewhere it belongs to a term.
            is_complete = token[0] == "." or (token[0] == "}" and is_complete)
            end = token.end()
        elif is_complete:
            steps.append(text[start:end].strip())
            start, is_complete = end, False
    rest = text[start:].strip()
    return [*steps, rest] if re.sub(r"\(\*.*?\*\)|\s", "", rest, flags=re.DOTALL) else steps


def with_short_lines(step: str) -> str:
    return "\n".join(piece for line in step.split("\n") for piece in _pieces(line))


def _pieces(line: str) -> list[str]:
    if len(line) <= _LONGEST_LINE:
        return [line]
    pieces = [""]
    for word in _WORD.findall(line):
        if len(pieces[-1]) + len(word) >= _LONGEST_LINE:
            pieces.append("")
        pieces[-1] += f" {word}"
    return pieces
