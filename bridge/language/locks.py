"""Python's locks. The theorems run one call at a time, so only a call's wait for itself matters."""

import _thread

RETAKEN_HINT = "a Lock would wait for ever; use an RLock, or a helper that does not lock"
_KINDS: dict[type, str] = {_thread.LockType: "Lock", _thread.RLock: "RLock"}


def kind_of_lock(python: object) -> str | None:
    """None for anything but a lock."""
    return _KINDS.get(type(python))


def kind_made_by(factory: object) -> str | None:
    import threading  # Not at the top, where a spec's own `threading.py` could hide it.

    return next((kind for kind in _KINDS.values() if factory is getattr(threading, kind)), None)


def new_lock(kind: str) -> object:
    return _thread.allocate_lock() if kind == "Lock" else _thread.RLock()
