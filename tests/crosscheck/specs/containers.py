"""Plain classes that keep collections and strings in their fields."""

from collections import deque

from bridge import Elem, Model, abstraction


class TwoLists:
    def __init__(self):
        self.inbox, self.outbox = [], deque()

    def put(self, item):
        self.inbox.append(item)

    def take(self):
        if not self.outbox:
            self.outbox.extend(self.inbox)
            self.inbox = []
        return self.outbox.popleft()


class Fifo(Model):
    items: list[Elem]

    def put(self, item: Elem) -> None:
        self.items.append(item)

    def take(self) -> Elem:
        return self.items.pop(0)


@abstraction
def as_fifo(queue: TwoLists) -> Fifo:
    return Fifo(items=list(queue.outbox) + queue.inbox)


class Register:
    def __init__(self):
        self.scores = {}
        self.odd, self.even = set(), set()
        self.last = ""

    def _half(self, name):
        return self.odd if hash(name) % 2 else self.even

    def enter(self, name, score):
        self.scores[name] = score
        self._half(name).add(name)
        self.last = name

    def knows(self, name):
        return name in self._half(name)


class Scores(Model):
    scores: dict[str, int]
    last: str

    def enter(self, name: str, score: int) -> None:
        self.scores[name] = score
        self.last = name

    def knows(self, name: str) -> bool:
        return name in self.scores


@abstraction
def as_scores(register: Register) -> Scores:
    assert register.odd | register.even == set(register.scores)
    return Scores(scores=register.scores, last=register.last)
