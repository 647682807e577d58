"""The user's Python, for the comment that opens a generated file."""

import linecache
from functools import cache
from pathlib import PurePath

from bridge.emit.names import comment
from bridge.ir.spans import Span
from bridge.obligations import Obligation

_MOST_LINES = 10  # Of a definition. A pair's file has more to say, and shows half of that.
_WIDEST = 112


def quoted_sources(obligation: Obligation) -> list[str]:
    """The definitions that the theorem is about, as lines that are safe in a Coq comment."""
    spans = [method.span for method in obligation.methods]
    if obligation.claim:
        spans = [obligation.span]
    elif len(spans) < 2:
        spans.append(obligation.span)
    most = _MOST_LINES // (2 if len(obligation.methods) == len(spans) == 2 else 1)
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
