"""A lock manager that lets transactions share one object while their calls may be reordered.

It knows nothing of the object's class or state. A policy tells it which calls may pass each other.
"""

import copy
import threading
from typing import Any, NamedTuple


class Call(NamedTuple):
    method: str
    arguments: dict[str, Any]
    result: Any = None

    def run(self, target):
        """The same call, with what it returns on this object."""
        return self._replace(result=getattr(target, self.method)(*self.arguments.values()))


class Conflict(Exception):
    """The transaction has been rolled back, and may start again."""


def read_write(readers):
    """The policy of a read/write lock on the whole object."""
    return lambda earlier, later: earlier.method in readers and later.method in readers


def by_arguments(guards, structure):
    return lambda earlier, later: guards.never_conflict(
        structure, earlier.method, later.method, earlier.arguments, later.arguments
    )


def by_results(guards, structure):
    return lambda earlier, later: guards.commuted(
        structure, earlier.method, later.method,
        earlier.arguments, later.arguments, earlier.result, later.result,
    )


class LockManager:
    """A call stands only if it may pass every uncommitted call of the other transactions.

    Otherwise its transaction is rolled back at once. Nobody waits, so there is no deadlock.
    """

    def __init__(self, shared, may_pass):
        self.shared = shared
        self.conflicts = 0
        self._may_pass = may_pass
        self._committed = copy.deepcopy(shared)  # To roll back to.
        self._log = []  # The uncommitted calls in order, each with its transaction.
        self._latch = threading.Lock()  # The theorems are about calls that do not overlap.

    def call(self, transaction, call):
        with self._latch:
            done = call.run(self.shared)
            others = [earlier for owner, earlier in self._log if owner != transaction]
            if all(self._may_pass(earlier, done) for earlier in others):
                self._log.append((transaction, done))
                return done.result
            self.conflicts += 1
            self._take(transaction)
            self.shared = copy.deepcopy(self._committed)
            for earlier in others:
                earlier.run(self.shared)
            raise Conflict

    def commit(self, transaction):
        with self._latch:
            for call in self._take(transaction):
                call.run(self._committed)

    def _take(self, transaction):
        own = [call for owner, call in self._log if owner == transaction]
        self._log = [entry for entry in self._log if entry[0] != transaction]
        return own
