"""Stored results of searches and checks, each under a key for all that it depends on."""

import contextlib
import io
import pickle
from collections.abc import Callable, Sequence
from functools import cache
from pathlib import Path

from bridge.digests import digest
from bridge.ir.spans import Span
from bridge.pipeline.fingerprints import Fingerprints, tool_digest

CACHE_FILE = ".heapbridge-cache"
_SPARE_BYTES = 8 << 20  # Kept beyond what the latest run used, so that an undone edit is free.

Places = Callable[[], Sequence[Span]]


class Cache:
    """One file in the output folder. If it is damaged in any way, it counts as empty."""

    def __init__(self, folder: Path, reuse: bool) -> None:
        self._file = folder / CACHE_FILE
        self._stored = self._read() if reuse else {}
        self._current: dict[str, bytes] = {}
        self._dropped: set[str] = set()
        self._has_changed = False
        self._fingerprints = Fingerprints()

    def key(self, depends_on: object) -> str:
        """For a result that this tool computes from these pieces of the IR."""
        return digest(tool_digest(), self._fingerprints.of(depends_on))

    def get(self, key: str) -> bytes | None:
        if key in self._stored:
            self._current.setdefault(key, self._stored[key])
        return self._current.get(key)

    def put(self, key: str, value: bytes) -> None:
        self._current[key] = value
        self._has_changed = True

    def drop(self, key: str) -> None:
        self._stored.pop(key, None)
        self._current.pop(key, None)
        self._dropped.add(key)
        self._has_changed = True

    def keep_only_drops(self) -> bool:
        """Forget what this run has stored. Returns whether the file still has to change."""
        self._current.clear()
        return not self._dropped.isdisjoint(self._read())

    def content(self) -> bytes | None:
        """The file's next content, with what other runs have stored meanwhile. None if no news."""
        if not self._has_changed:
            return None
        entries, room = dict(self._current), _SPARE_BYTES
        for key, value in self._read().items():
            room -= 0 if key in entries else len(key) + len(value)
            if room > 0 and key not in self._dropped:
                entries.setdefault(key, value)
        body = pickle.dumps(entries)
        return f"{digest(body)}\n".encode() + body

    def _read(self) -> dict[str, bytes]:
        with contextlib.suppress(OSError, ValueError, pickle.UnpicklingError):
            checksum, _, body = self._file.read_bytes().partition(b"\n")
            if checksum == digest(body).encode():
                entries: dict[str, bytes] = pickle.loads(body)
                return entries
        return {}


def pack(value: object, places: Places) -> tuple[bytes, bool]:
    """Pickle a value with each span as its position in `places`, so that it follows moved code.

    The flag is false if some span is not among them; such bytes must not outlive the run.
    """
    positions = cache(lambda: {span: i for i, span in reversed(list(enumerate(places())))})
    strays: list[Span] = []

    class Packer(pickle.Pickler):
        def persistent_id(self, item: object) -> int | None:
            if not isinstance(item, Span):
                return None
            if item not in positions():
                strays.append(item)
            return positions().get(item)

    buffer = io.BytesIO()
    Packer(buffer).dump(value)
    return buffer.getvalue(), not strays


class _Unpacker(pickle.Unpickler):
    def __init__(self, packed: bytes, places: Places) -> None:
        super().__init__(io.BytesIO(packed))
        self._places = places
        self._spans: Sequence[Span] = ()

    def persistent_load(self, position: int) -> Span:
        self._spans = self._spans or self._places()
        return self._spans[position]


def unpack(packed: bytes, places: Places) -> object:
    return _Unpacker(packed, places).load()
