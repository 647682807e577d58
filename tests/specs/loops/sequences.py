"""Lists that are filtered, searched and used up."""

from collections import deque
from dataclasses import dataclass

from bridge import Model, Nat


class Window(Model):
    times: deque[int]

    def hit(self, now: int) -> None:
        self.times.append(now)

    def expire(self, oldest: int) -> None:
        while self.times and self.times[0] < oldest:
            self.times.popleft()

    def trim(self, size: Nat) -> None:
        while len(self.times) > size:
            self.times.popleft()

    def count(self) -> int:
        return len(self.times)


class Readings(Model):
    values: list[int]

    def add(self, value: int) -> None:
        self.values.append(value)

    def drop_below(self, limit: int) -> None:
        self.values = [value for value in self.values if value >= limit]

    def find(self, wanted: int) -> int:
        for position, value in enumerate(self.values):
            if value == wanted:
                return position
        return -1

    def peak(self) -> int | None:
        best = None
        for value in self.values:
            if best is None or value > best:
                best = value
        return best

    def first_above(self, limit: int) -> int | None:
        return next((value for value in self.values if value > limit), None)


@dataclass
class Task:
    name: str
    done: bool = False


class Todo(Model):
    tasks: list[Task]

    def add(self, name: str) -> None:
        self.tasks.append(Task(name))

    def finish(self, name: str) -> bool:
        for task in self.tasks:
            if task.name == name:
                task.done = True
                return True
        return False

    def purge(self) -> None:
        self.tasks = [task for task in self.tasks if not task.done]

    def remaining(self) -> int:
        return len([task for task in self.tasks if not task.done])


class Checksum(Model):
    data: list[int]

    def append(self, byte: int) -> None:
        self.data.append(byte)

    def digest(self) -> int:
        state = 0
        for byte in self.data:
            state = 31 * state + byte
        return state
