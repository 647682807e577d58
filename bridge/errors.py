"""The errors that end a command with a message instead of a traceback."""

import os
from typing import Self

from bridge.ir.spans import Span


class BridgeError(Exception):
    """A problem with its cause, its place if it has one, and what to do about it."""

    exit_code = 3

    def __init__(self, message: str, span: Span | None = None, hint: str = "") -> None:
        super().__init__(message, span, hint)
        self.message = message
        self.span = span
        self.hint = hint
        self.others: tuple[Self, ...] = ()  # Further problems that the same run found.

    @property
    def each(self) -> list[Self]:
        """The problems one by one."""
        return [type(self)(self.message, self.span, self.hint), *self.others]

    def __str__(self) -> str:
        lines = [f"{self.span}: {self.message}" if self.span else self.message]
        if self.span and self.span.text:
            before = self.span.text[: self.span.column - 1]
            indent = "".join(c if c == "\t" else " " for c in before)
            lines += [f"    {self.span.text}", f"    {indent}^"]
        if self.hint:
            lines.append(f"hint: {self.hint}")
        return "\n\n".join(["\n".join(lines), *map(str, self.others)])


class SpecError(BridgeError):
    """The spec or the request is at fault."""

    exit_code = 2


class ToolError(BridgeError):
    """Coq is missing or unusable, or heapbridge found itself at fault."""

    @classmethod
    def internal(cls, error: Exception, occasion: str = "") -> "ToolError":
        """A fault of heapbridge's own, with its traceback only if that was asked for."""
        import traceback

        what = " ".join(filter(None, ["internal error", occasion]))
        frames = traceback.extract_tb(error.__traceback__)
        place = f" at {os.path.basename(frames[-1].filename)}:{frames[-1].lineno}" if frames else ""
        message = f"{what}: {type(error).__name__}{place}: {error}"
        if os.environ.get("HEAPBRIDGE_DEBUG"):
            return cls("\n".join([message, "".join(traceback.format_exception(error))]))
        hint = "this is a fault in heapbridge, not in the spec; HEAPBRIDGE_DEBUG=1 shows more"
        return cls(message, hint=hint)
