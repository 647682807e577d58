"""The user's Python, for the comment that opens a generated file."""

import linecache
from functools import cache
from pathlib import PurePath

from bridge.emit.names import comment
from bridge.ir.spans import Span
from bridge.obligations import Obligation
from bridge.results import Kind

_MOST_LINES = {Kind.PAIR: 5}  # Of each definition. A pair's file has the most else to say.
_WIDEST = 112


def quoted_sources(obligation: Obligation) -> list[str]:
    """The definitions that the theorem is about, as lines that are safe in a Coq comment."""
    spans = [method.span for method in obligation.methods]
    if obligation.kind is not Kind.PAIR:
        spans = [*spans, obligation.span] if obligation.claim is None else [obligation.span]
    most = _MOST_LINES.get(obligation.kind, 10)
    return [line for span in dict.fromkeys(spans) for line in _definition(span, most)]


def _definition(span: Span, most: int) -> list[str]:
    """It is the span's own line alone if the file is not there, or has changed."""
    linecache.checkcache(span.file)
    following = linecache.getlines(span.file)[span.line - 1 :]
    if not following or following[0].strip() != span.text.strip():
        following = [span.text]
    margin, block = _indentation(following[0]), [following[0]]
    for line in filter(str.strip, following[1:]):
        continues = block[-1].lstrip().startswith("@") or line.lstrip().startswith(")")
        if len(block) > most or (_indentation(line) <= margin and not continues):
            break
        block.append(line)
    return _shown(tuple(block), span, most)


@cache
def _shown(block: tuple[str, ...], span: Span, most: int) -> list[str]:
    margin = _indentation(block[0])
    lines = [" " * (_indentation(line) - margin) + comment(line) for line in block]
    lines[0] += f"  # {comment(PurePath(span.file).name)}:{span.line}"
    lines = lines if len(lines) <= most else [*lines[: most - 1], "    ..."]
    return [line if len(line) <= _WIDEST else f"{line[: _WIDEST - 3]}..." for line in lines]


def _indentation(line: str) -> int:
    return len(line) - len(line.lstrip())
