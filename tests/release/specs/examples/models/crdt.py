"""Replicated data types. Replicas converge when their updates commute; reads need not."""

from bridge import Elem, Model, Nat, commutes


class TwoPhaseSet(Model):
    """A set from which an element, once removed, is gone for good."""

    added: set[Elem]
    removed: set[Elem]

    def add(self, v: Elem) -> None:
        self.added.add(v)

    def remove(self, v: Elem) -> None:
        self.removed.add(v)

    def contains(self, v: Elem) -> bool:
        return v in self.added and v not in self.removed


class GrowOnlyCounter(Model):
    """Each replica counts its own increments, and learns of the others' by merging."""

    counts: dict[Elem, Nat]

    def increment(self, replica: Elem) -> None:
        self.counts[replica] = self.counts.get(replica, 0) + 1

    def merge(self, replica: Elem, count: Nat) -> None:
        self.counts[replica] = max(self.counts.get(replica, 0), count)

    def value(self) -> int:
        return sum(self.counts.values())


class LastWriterWins(Model):
    """A register that keeps the write with the latest timestamp."""

    value: Elem | None
    time: Nat

    def write(self, value: Elem, time: Nat) -> None:
        if time > self.time:
            self.value, self.time = value, time

    def read(self) -> Elem | None:
        return self.value


@commutes(TwoPhaseSet.add, TwoPhaseSet.add)
@commutes(TwoPhaseSet.add, TwoPhaseSet.remove)
@commutes(TwoPhaseSet.remove, TwoPhaseSet.remove)
@commutes(GrowOnlyCounter.increment, GrowOnlyCounter.increment)
@commutes(GrowOnlyCounter.merge, GrowOnlyCounter.merge)
def updates_converge(s, a, b):
    return True


@commutes(LastWriterWins.write, LastWriterWins.write)
def timestamps_differ(s, a, b):
    return a.time != b.time
