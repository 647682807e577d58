"""Strings, enums, flags and records in cells."""

from dataclasses import dataclass, replace
from enum import Enum, Flag, auto
from typing import NamedTuple

from bridge import Cell, Heap, Model, alloc, exists, free, points_to, predicate, pure


class State(Enum):
    DRAFT = auto()
    SENT = auto()


class Mark(Flag):
    SEEN = auto()
    STARRED = auto()


@dataclass(frozen=True, order=True)
class Stamp:
    day: int
    author: str


class Letter(Model):
    text: str
    state: State
    marks: Mark
    stamp: Stamp

    def write(self, more: str) -> int:
        if self.state is State.DRAFT and not self.text.endswith("."):
            self.text += more
        return len(self.text)

    def send(self) -> str:
        name = self.state.name
        self.state = State.SENT
        return name

    def mark(self, marks: Mark) -> bool:
        self.marks |= marks
        return Mark.SEEN in self.marks

    def sign(self, stamp: Stamp) -> str:
        if stamp > self.stamp:
            self.stamp = replace(stamp, day=self.stamp.day + 1)
        return self.stamp.author


class CellLetter(Heap, model=Letter):
    text: Cell
    state: Cell
    marks: Cell
    stamp: Cell

    def layout(self, s):
        return (
            points_to(self.text, s.text)
            * points_to(self.state, s.state)
            * points_to(self.marks, s.marks)
            * points_to(self.stamp, s.stamp)
        )

    def write(self, more):
        if self.state.value is State.DRAFT and not self.text.value.endswith("."):
            self.text.value += more
        return len(self.text.value)

    def send(self):
        name = self.state.value.name
        self.state.value = State.SENT
        return name

    def mark(self, marks):
        self.marks.value |= marks
        return Mark.SEEN in self.marks.value

    def sign(self, stamp):
        if stamp > self.stamp.value:
            self.stamp.value = replace(stamp, day=self.stamp.value.day + 1)
        return self.stamp.value.author


class Node(NamedTuple):
    word: str
    next: Cell | None


class Words(Model):
    words: list[str]

    def push(self, word: str) -> None:
        self.words.insert(0, word)

    def pop(self) -> str | None:
        return self.words.pop(0) if self.words else None


@predicate
def chain(words: list[str], p):
    if not words:
        return pure(p is None)
    return exists(lambda q: points_to(p, Node(words[0], q)) * chain(words[1:], q))


class LinkedWords(Heap, model=Words):
    top: Cell

    def layout(self, s):
        return exists(lambda p: points_to(self.top, p) * chain(s.words, p))

    def push(self, word):
        self.top.value = alloc(Node(word, self.top.value))

    def pop(self):
        p = self.top.value
        if p is None:
            return None
        node = p.value
        self.top.value = node.next
        free(p)
        return node.word
