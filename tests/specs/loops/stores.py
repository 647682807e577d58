"""Dicts that are swept or searched as a whole."""

from dataclasses import dataclass

from bridge import Elem, Model, Nat


@dataclass
class Entry:
    value: Elem
    expires: int


class ExpiringCache(Model):
    entries: dict[str, Entry]

    def put(self, key: str, value: Elem, expires: int) -> None:
        self.entries[key] = Entry(value, expires)

    def get(self, key: str) -> Elem | None:
        return self.entries[key].value if key in self.entries else None

    def sweep(self, now: int) -> None:
        expired = [key for key, entry in self.entries.items() if entry.expires <= now]
        for key in expired:
            del self.entries[key]

    def extend_all(self, seconds: Nat) -> None:
        for entry in self.entries.values():
            entry.expires += seconds


class Inventory(Model):
    stock: dict[str, Nat]

    def restock(self, item: str, amount: Nat) -> None:
        self.stock[item] = self.stock.get(item, 0) + amount

    def order(self, wanted: dict[str, Nat]) -> bool:
        for item, amount in wanted.items():
            if self.stock.get(item, 0) < amount:
                return False
        for item, amount in wanted.items():
            self.stock[item] = self.stock.get(item, 0) - amount
        return True

    def low(self, level: int) -> set[str]:
        return {item for item, amount in self.stock.items() if amount < level}


class Leaderboard(Model):
    best: dict[str, int]

    def submit(self, player: str, score: int) -> None:
        self.best[player] = max(score, self.best.get(player, score))

    def record(self) -> int:
        return max(self.best.values(), default=0)

    def rank(self, player: str) -> int:
        return 1 + sum(score > self.best[player] for score in self.best.values())

    def halve(self) -> None:
        for player in self.best:
            self.best[player] //= 2


class Groups(Model):
    members: dict[str, set[int]]

    def join(self, group: str, user: int) -> None:
        self.members.setdefault(group, set()).add(user)

    def ban(self, user: int) -> None:
        for users in self.members.values():
            users.discard(user)

    def everyone(self) -> set[int]:
        return {user for users in self.members.values() for user in users}
