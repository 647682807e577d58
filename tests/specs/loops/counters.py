"""Replicated counters: one keeps its counts by name, one by position, and one in a Counter."""

from collections import Counter

from bridge import Model, Nat


class GrowOnly(Model):
    counts: dict[str, Nat]

    def increment(self, node: str, by: Nat) -> None:
        self.counts[node] = self.counts.get(node, 0) + by

    def merge(self, other: dict[str, Nat]) -> None:
        self.counts = {
            node: max(self.counts.get(node, 0), other.get(node, 0))
            for node in self.counts.keys() | other.keys()
        }

    def value(self) -> int:
        total = 0
        for count in self.counts.values():
            total += count
        return total


class Slots(Model):
    counts: list[Nat]

    def increment(self, slot: Nat) -> None:
        self.counts[slot] += 1

    def merge(self, other: list[Nat]) -> None:
        if len(other) != len(self.counts):
            raise ValueError("the replicas differ in size")
        for i in range(len(self.counts)):
            self.counts[i] = max(self.counts[i], other[i])

    def reset(self) -> None:
        self.counts = [0] * len(self.counts)

    def value(self) -> int:
        return sum(self.counts)


class Words(Model):
    seen: Counter[str]

    def read(self, words: list[str]) -> None:
        self.seen.update(words)

    def absorb(self, other: Counter[str]) -> None:
        self.seen |= other

    def frequency(self, word: str) -> int:
        return self.seen[word]
