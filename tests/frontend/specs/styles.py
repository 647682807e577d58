"""Models in many styles, which use strings, enums, records and the classes of `collections`."""

from __future__ import annotations

import collections
import dataclasses
import typing
from collections import Counter, defaultdict, deque, namedtuple
from dataclasses import dataclass, field
from enum import Enum, IntEnum, IntFlag, StrEnum, auto
from functools import total_ordering
from types import MappingProxyType
from typing import ClassVar, Final, Generic, Literal, NamedTuple, NewType, Optional, TypeVar

from bridge import Elem, Model, Nat, commutes

Address = NewType("Address", str)
T = TypeVar("T")


class BankError(Exception):
    pass


class InsufficientFunds(BankError):
    def __init__(self, who: str, missing: int):
        super().__init__(f"{who} lacks {missing}")
        self.missing = missing


@dataclass(slots=True)
class Account:
    owner: str
    balance: int = 0
    frozen: bool = False
    history: list[int] = field(default_factory=list)

    @property
    def is_open(self) -> bool:
        return not self.frozen

    @classmethod
    def empty(cls, owner: str) -> Account:
        return cls(owner=owner)

    def withdraw(self, amount: int) -> None:
        if amount > self.balance:
            raise InsufficientFunds(self.owner, amount - self.balance)
        self.balance -= amount
        self.history.append(-amount)


class Bank(Model):
    accounts: dict[Address, Account] = field(default_factory=dict)

    def open(self, who: Address) -> None:
        self.accounts.setdefault(who, Account.empty(who))

    def transfer(self, source: Address, target: Address, amount: Nat) -> bool:
        giver, taker = self.accounts[source], self.accounts[target]
        try:
            giver.withdraw(amount)
        except BankError:
            return False
        else:
            taker.balance += amount
            return True

    def freeze(self, who: Address) -> None:
        if (account := self.accounts.get(who)) and account.is_open:
            account.frozen = True

    def close(self, who: Address) -> Optional[Account]:
        return self.accounts.pop(who, None)


class Order(Model):
    class Status(StrEnum):
        NEW = auto()
        PAID = auto()
        SHIPPED = auto()

    NEXT: ClassVar = MappingProxyType(
        {Status.NEW: {Status.PAID}, Status.PAID: {Status.NEW, Status.SHIPPED}, Status.SHIPPED: set()}
    )
    status: Status = Status.NEW
    mode: Literal["fast", "slow"] | None = None

    def move(self, to: Status) -> bool:
        if to not in self.NEXT[self.status]:
            return False
        self.status = to
        return True

    def label(self) -> str:
        return f"{self.status}:{self.mode or 'none'}"

    def parse(self, text: str) -> None:
        try:
            self.status = self.Status(text)
        except ValueError:
            pass

    def is_done(self) -> bool:
        return self.status is Order.Status.SHIPPED or self.status.value.startswith("sh")


class Mode(IntFlag):
    R = 4
    W = 2
    X = 1


@dataclass(frozen=True)
class File:
    text: str = ""
    mode: Mode = Mode.R | Mode.W


@dataclass(frozen=True)
class Link:
    target: str


class FileSystem(Model):
    nodes: dict[tuple[str, ...], File | Link | set[str]]

    def mkdir(self, parent: tuple[str, ...], name: str) -> None:
        match self.nodes.get(parent):
            case set() as names if name not in names:
                names.add(name)
                self.nodes[(*parent, name)] = set()
            case None:
                raise FileNotFoundError("/".join(parent))
            case _:
                raise NotADirectoryError

    def read(self, path: tuple[str, ...]) -> str:
        node = self.nodes[path]
        if isinstance(node, Link):
            node = self.nodes[path[:-1] + (node.target,)]
        assert isinstance(node, File) and node.mode & Mode.R
        return node.text

    def chmod(self, path: tuple[str, ...], off: Mode) -> None:
        match self.nodes[path]:
            case File(mode=mode) as file:
                self.nodes[path] = dataclasses.replace(file, mode=mode & ~off)


@total_ordering
class Level(Enum):
    LOW = 1
    HIGH = 2

    def __lt__(self, other):
        if self.__class__ is other.__class__:
            return self.value < other.value
        return NotImplemented


class Priority(IntEnum):
    LATER = 0
    NOW = 1


@dataclass(order=True, frozen=True)
class Task(Generic[T]):
    priority: Priority
    payload: T


class Scheduler(Model):
    lanes: dict[Priority, collections.deque[Task[int]]]
    level: Level
    recent: deque[int]

    def __init__(self):
        self.lanes = {priority: deque() for priority in Priority}
        self.level = Level.LOW
        self.recent = deque(maxlen=2)

    def add(self, task: Task[int]) -> None:
        self.lanes[task.priority].append(task)
        self.recent.append(task.payload)

    def next(self) -> int | None:
        for priority in sorted(Priority, reverse=True):
            if lane := self.lanes[priority]:
                return lane.popleft().payload
        return None

    def escalate(self, level: Level) -> bool:
        self.level = max(self.level, level)
        return level >= self.level


Version = namedtuple("Version", "number value")


class Cell2(NamedTuple):
    value: str
    version: Nat = 0

    @property
    def bumped(self) -> Cell2:
        return Cell2(self.value, self.version + 1)


class Store(Model):
    cells: typing.DefaultDict[str, list[Cell2]]
    quota: defaultdict[str, int]
    hits: typing.Counter[str]
    PREFIX: Final = "tmp/"

    def __init__(self):
        self.cells = defaultdict(list)
        self.quota = defaultdict(lambda: 2)
        self.hits = Counter()

    def __contains__(self, key):
        return key in self.cells

    def put(self, key: str, value: str) -> int:
        versions = self.cells[key.removeprefix(self.PREFIX)]
        self.quota[key] -= 1
        versions.append(versions[-1].bumped._replace(value=value) if versions else Cell2(value))
        return versions[-1].version

    def get(self, key: str) -> str | None:
        self.hits[key] += 1
        if key not in self or not self.cells[key]:
            return None
        value, _ = self.cells[key][-1]
        return value

    def history(self, key: str) -> tuple[Cell2, ...]:
        return tuple(self.cells.get(key, ()))


class Bitmap(Model):
    bits: Nat

    def set(self, i: Nat) -> None:
        self.bits |= 1 << i

    @property
    def low(self) -> bool:
        return self.test(0)

    @low.setter
    def low(self, on: bool) -> None:
        self.bits = self.bits & ~1 | on

    def copy_low(self, source: typing.Sequence[bool]) -> None:
        self.low = source[0]

    def clear(self, i: Nat) -> None:
        self.bits &= ~(1 << i)

    def test(self, i: Nat) -> bool:
        return bool(self.bits >> i & 1)


class Graph(Model):
    edges: defaultdict[Elem, set[Elem]]
    groups: set[frozenset[Elem]]

    def link(self, a: Elem, b: Elem) -> None:
        self.edges[a].add(b)
        self.edges[b] |= {a}
        self.groups.add(frozenset((a, b)))

    def unlink(self, a: Elem, b: Elem) -> bool:
        try:
            self.edges[a].remove(b)
        except KeyError as error:
            raise LookupError(f"no edge {a!r} -> {b!r:>10}") from error
        finally:
            self.groups -= {frozenset({a, b})}
        if not self.edges[a]:
            del self.edges[a]
        return True

    def neighbours(self, a: Elem) -> frozenset[Elem]:
        return frozenset(self.edges.get(a, frozenset()))


@commutes(Graph.link, Graph.neighbours)
def elsewhere(s, a, b):
    return b.a not in (a.a, a.b) or {a.a, a.b} <= s.edges.get(b.a, set())


@dataclass
class Settings:
    limit: Nat
    tags: set[str]

    def __post_init__(self):
        if self.limit > 2:
            raise ValueError("too high: %d" % self.limit)


class Board(Model):
    grid: list[list[Literal["X", "O", ""]]]
    settings: Settings
    backup: Settings | None

    def place(self, row: int, column: int, mark: Literal["X", "O"]) -> bool:
        if self.grid[row][column]:
            return False
        self.grid[row][column] = mark
        return True

    def reset(self, limit: Nat) -> None:
        self.grid = [[""] * 2 for _ in range(2)]
        self.backup, self.settings = self.settings, Settings(limit, set())

    def restore(self) -> None:
        if self.backup is not None:
            self.settings, self.backup = self.backup, None
            self.settings.tags.add("restored")

    def describe(self) -> tuple[int, list[str]]:
        return self.settings.limit, list(self.grid[0])
