"""One `coqc` that is given its text step by step, so that it works while the search goes on.

Its file loads a named pipe. After each step Coq prints an S-expression with a nonce, which no
text from a spec can know, and which is never written to disk.
"""

import contextlib
import errno
import os
import time
from collections.abc import Sequence
from pathlib import Path

from bridge.driver.process import Process

# Coq looks for this mark, and when it is absent seeks back, which a pipe cannot do.
_BYTE_ORDER_MARK = "\ufeff"
_CONNECT_SECONDS = 0.01


class Session:
    """Step 0 is Coq's start-up. Nothing here waits: call `advance` when a descriptor is ready."""

    def __init__(self, command: Sequence[str], file: Path, header: str, seconds: float) -> None:
        self._pipe = file.with_name(f"{file.stem}_steps.v")
        os.mkfifo(self._pipe, 0o600)
        file.write_text(f'{header}\nLoad "./{self._pipe.name}".\n', encoding="utf-8")
        self._nonce = f"n{os.urandom(12).hex()}"
        self._writer: int | None = None
        self._unsent = bytearray(_BYTE_ORDER_MARK.encode())
        self._is_closed = False
        self._limits: list[float] = []
        self._step_began = 0.0
        self._printed: list[str] = []
        self.outputs: list[str] = []  # What each finished step printed.
        self.failure: str | None = None  # Once it is over: empty if every step succeeded.
        self.timed_out = False
        self.send("Set Printing Depth 20.", seconds)
        self._process = Process([*command, file.name], file.parent)

    def send(self, text: str, seconds: float) -> None:
        step = len(self._limits)
        if step == len(self.outputs):
            self._step_began = time.monotonic()
        self._limits.append(seconds)
        receipt = f'Goal True. idtac "({self._nonce} finished {step})". Abort.'
        self._unsent += f"{text}\n{receipt}\n".encode()

    def close(self, seconds: float) -> None:
        """No more steps will come. Coq has `seconds` to exit after the last."""
        self._is_closed = True
        if len(self._limits) == len(self.outputs):
            self._step_began = time.monotonic()
        self._limits.append(seconds)

    @property
    def readers(self) -> list[int]:
        return [self._process.fileno()]

    @property
    def writers(self) -> list[int]:
        return [self._writer] if self._writer is not None and self._unsent else []

    @property
    def patience(self) -> float:
        """Seconds until `advance` must be called even if nothing is ready."""
        if self._writer is None and self._unsent:
            return min(_CONNECT_SECONDS, self._time_left())
        return 0 if self._is_closed and self._writer and not self._unsent else self._time_left()

    @property
    def seconds_in_step(self) -> float:
        return time.monotonic() - self._step_began

    @property
    def complaint(self) -> str:
        """What Coq has printed since the last finished step."""
        lines = [*self._printed, self._process.output]
        return "\n".join(line for line in lines if not line.startswith('File "./')).strip()

    def advance(self) -> None:
        if self.failure is not None:
            return
        self._write()
        self._process.read()
        *lines, self._process.output = self._process.output.split("\n")
        for line in lines:
            if self._is_next_receipt(line):
                self.outputs.append("\n".join(self._printed).strip())
                self._printed.clear()
                self._step_began = time.monotonic()
            else:
                self._printed.append(line)
        if self._process.ending is not None:
            is_complete = self._is_closed and len(self.outputs) == len(self._limits) - 1
            self.failure = self._process.ending or ("" if is_complete else "gave no full answer")
        elif self._time_left() <= 0:
            self.timed_out = True
            self.failure = f"did not finish in {self._limits[len(self.outputs)]:g} s"
        if self.failure is not None:
            self.stop()

    def stop(self) -> None:
        self._process.stop()
        self._hang_up()

    def _time_left(self) -> float:
        if len(self.outputs) >= len(self._limits):
            return float("inf")
        return self._limits[len(self.outputs)] - self.seconds_in_step

    def _is_next_receipt(self, line: str) -> bool:
        if not (line.startswith(f"({self._nonce} ") and line.endswith(")")):
            return False
        import sexpdata

        with contextlib.suppress(Exception):  # sexpdata's errors share no narrower class.
            _, word, step = sexpdata.loads(line)
            return str(word) == "finished" and step == len(self.outputs) < len(self._limits)
        return False

    def _write(self) -> None:
        try:
            if self._unsent:
                if self._writer is None:
                    self._writer = os.open(self._pipe, os.O_WRONLY | os.O_NONBLOCK)
                    self._step_began = time.monotonic()  # Coq may have waited long for us.
                del self._unsent[: os.write(self._writer, self._unsent)]
        except OSError as error:
            if error.errno == errno.EPIPE:
                self._hang_up()
            elif error.errno not in (errno.ENXIO, errno.EAGAIN):  # Not open yet; full.
                raise
        if self._is_closed and not self._unsent:
            self._hang_up()

    def _hang_up(self) -> None:
        if self._writer is not None:
            os.close(self._writer)
            self._writer = None
