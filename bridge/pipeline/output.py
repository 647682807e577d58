"""Writes the output folder. Only files that carry our signature are replaced or removed."""

import contextlib
import fcntl
import os
from collections.abc import Iterator, Sequence
from pathlib import Path

from bridge.emit.files import PROJECT_FILE, REPORT_FILE, signature
from bridge.emit.units import File
from bridge.errors import SpecError, ToolError
from bridge.pipeline.cache import CACHE_FILE, Cache

_PENDING = ".heapbridge-pending"  # Added to a file's name until all are written.
_ELSEWHERE = "choose another folder with --out"


def prepare(folder: Path) -> None:
    """Fail now, and not after the work, if the folder cannot be used."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise SpecError(f"{folder} is not a folder", hint=_ELSEWHERE) from None
    except OSError as error:
        raise _unwritable(folder, error) from None
    for name in (PROJECT_FILE, REPORT_FILE):
        _check_replaceable(folder, name)


def write_output(folder: Path, files: Sequence[File], cache: Cache, prune: bool) -> None:
    """Write all the files or, short of a crash among the last renames, none.

    `prune` removes what earlier runs generated and this one did not.
    """
    try:
        with _locked(folder):
            changed = {f.path: f.content for f in files if _read(folder / f.path) != f.content}
            for path in changed:
                _check_replaceable(folder, path)
            current = {file.path for file in files}
            stale = _generated(folder, current) if prune else []
            if (content := cache.content()) is not None:
                changed[CACHE_FILE] = content
            _replace_all(folder, changed)
            for path in stale:
                _remove(folder, path)
    except OSError as error:
        raise _unwritable(folder, error) from None


def _unwritable(folder: Path, error: OSError) -> ToolError:
    return ToolError(f"cannot write to {folder}: {error.strerror or error}", hint=_ELSEWHERE)


@contextlib.contextmanager
def _locked(folder: Path) -> Iterator[None]:
    folder.mkdir(parents=True, exist_ok=True)
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):  # Some network file systems lock no folder.
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        yield
    finally:
        os.close(descriptor)


def _read(file: Path, size: int = -1) -> bytes | None:
    try:
        with file.open("rb") as stream:
            return stream.read(size)
    except OSError:
        return None


def _check_replaceable(folder: Path, path: str) -> None:
    file, expected = folder / path, signature(path).encode()
    if os.path.lexists(file):
        # A file that was cut short within its signature holds nothing of anyone's.
        start = None if file.is_symlink() else _read(file, len(expected))
        if start is None or not expected.startswith(start):
            message = f"{file} is in the way, and heapbridge did not generate it"
            raise SpecError(message, hint=f"move it, or {_ELSEWHERE}")
    for parent in Path(path).parents:
        if os.path.lexists(folder / parent) and not (folder / parent).is_dir():
            raise SpecError(f"{folder / parent} is in the way", hint=f"move it, or {_ELSEWHERE}")


def _generated(folder: Path, current: set[str]) -> list[str]:
    """Our files, other than the current ones, in the folders of this project or the last."""
    listed = (_read(folder / PROJECT_FILE) or b"").decode(errors="replace").splitlines()
    roots = {line.split()[1] for line in listed if line.startswith("-Q ") and line.count(" ") == 2}
    roots |= {path.partition("/")[0] for path in current if "/" in path}
    candidates = [REPORT_FILE] + [
        os.path.relpath(os.path.join(place, name), folder)
        for root in sorted(roots)
        if root.isidentifier()
        for place, _, names in os.walk(folder / root)
        for name in names
        if name.endswith(".v")
    ]
    return [
        path
        for path in candidates
        if path not in current
        for expected in [os.fsencode(signature(path))]
        if _read(folder / path, len(expected)) == expected
    ]


def _replace_all(folder: Path, contents: dict[str, bytes]) -> None:
    pending = {folder / f"{path}{_PENDING}": folder / path for path in contents}
    try:
        for file, content in zip(pending, contents.values(), strict=True):
            file.parent.mkdir(parents=True, exist_ok=True)
            file.unlink(missing_ok=True)
            file.write_bytes(content)
        for file, target in pending.items():
            file.replace(target)
    except BaseException:
        for file in pending:
            with contextlib.suppress(OSError):
                file.unlink()
        raise


def _remove(folder: Path, path: str) -> None:
    (folder / path).unlink()
    for parent in Path(path).parents[:-1]:
        with contextlib.suppress(OSError):  # It still holds something.
            (folder / parent).rmdir()
