"""Wrong plain classes are refuted, and each script is run by a CPython of its own."""

import html
import json
import subprocess
import sys
from pathlib import Path

import jsonschema
import pytest

import bridge
from bridge import frontend
from bridge.ir.goals import Pair
from bridge.ir.structures import Relation
from bridge.refutation.objects import refute_claim, refute_constructor, refute_operation
from bridge.report import render
from bridge.results import Finding

PLAIN = Path(__file__).parents[2] / "examples" / "plain"
CONTAINERS = Path(__file__).parents[1] / "crosscheck" / "specs" / "containers.py"
SPECS = {"linked.py": "linked_spec.py"}

TWO_PILES = """
from bridge import Elem, Model, abstraction


class Node:
    def __init__(self, value=None, next=None):
        self.value, self.next = value, next


class Piles:
    def __init__(self):
        self.left = Node()
        self.right = Node()

    def put_left(self, value):
        self.left.next = Node(value, self.left.next)

    def empty_right(self):
        self.right = Node()


class Pair(Model):
    left: list[Elem]
    right: list[Elem]

    def put_left(self, value: Elem) -> None:
        self.left.insert(0, value)

    def empty_right(self) -> None:
        self.right = []


def values(node):
    return [] if node is None else [node.value] + values(node.next)


@abstraction
def as_pair(piles: Piles) -> Pair:
    return Pair(left=values(piles.left.next), right=values(piles.right.next))
"""


LOG = """
from dataclasses import dataclass
from enum import Enum


class Level(Enum):
    LOW = 1
    HIGH = 2


@dataclass(frozen=True, eq=False)
class Entry:
    text: str
    is_alarm: bool
    earlier: "Entry | None"


class Log:
    def __init__(self):
        self.last, self.count = None, 0

    def add(self, message, *, level):
        self.last = Entry(message, level is Level.HIGH, self.last)
        self.count += 1 if self.last.is_alarm else 0
        return self

    @property
    def alarms(self):
        return self.count
"""

LOG_SPEC = """
from typing import Self

import logs.linked
from bridge import Model, abstraction
from logs.linked import Level


class Texts(Model):
    texts: list[str]
    high: int

    def add(self, text: str, level: Level) -> Self:
        self.texts.insert(0, text)
        self.high += 1 if level is Level.HIGH else 0
        return self

    def alarms(self) -> int:
        return self.high


@abstraction
def as_texts(log: logs.linked.Log) -> Texts:
    texts, count, entry = [], 0, log.last
    while entry is not None:
        texts.append(entry.text)
        count += 1 if entry.is_alarm else 0
        entry = entry.earlier
    assert log.count == count
    return Texts(texts=texts, high=count)
"""


def run_script(script, folder):
    command = [sys.executable, "-B", "-c", script]
    return subprocess.run(command, cwd=folder, capture_output=True, text=True, timeout=120)


@pytest.fixture
def wrong(write_spec, tmp_path, monkeypatch):
    """`wrong(file, old, new)` copies the examples with one change, and returns the spec."""
    monkeypatch.chdir(tmp_path)

    def copy(file, old="", new="", name=None):
        for source in PLAIN.glob("linked*.py"):
            write_spec(source.read_text(), source.name)
        source = CONTAINERS if file == CONTAINERS.name else PLAIN / file
        text = TWO_PILES if file == "piles.py" else source.read_text()
        assert old in text
        write_spec(text.replace(old, new, 1), name or file)
        return tmp_path / (name or SPECS.get(file, file))

    return copy


def refuted(spec, subject):
    name, method = subject.split(".")
    loaded = next(one for one in frontend.load([spec]) if one.structure.name == name)
    if method == "__init__":
        return refute_constructor(loaded)
    return refute_operation(loaded, loaded.structure.model.method(method))


FOOLS_A_TEST = "self.next = next\n\n    def __bool__(self):\n        return bool(self.value)\n"
FAULTS = {
    "constructor": (
        ("linked.py", "self._size = 0", "self._size = 1"),
        ("LinkedStack.__init__", Finding.BROKEN_LAYOUT, "assert stack._size == len(items)"),
    ),
    "constructor for some arguments": (
        ("library_style.py", "room >= 0", "room >= -1"),
        ("Rack.__init__", Finding.BROKEN_LAYOUT, "AssertionError"),
    ),
    "constructor that always fails": (
        ("linked.py", "self._size = 0", "self._size = self._top.value"),
        ("LinkedStack.__init__", Finding.UNEXPECTED_FAILURE, "AttributeError"),
    ),
    "stale pointer": (
        ("linked.py", "            self.tail = None\n", "            pass\n"),
        ("LinkedQueue.dequeue", Finding.BROKEN_LAYOUT, "assert queue.tail is last"),
    ),
    "stale back pointer": (
        ("sentinel_list.py", "        self.next.prev = self.prev\n", ""),
        ("SentinelList.pop", Finding.BROKEN_LAYOUT, "assert link.next.prev is link"),
    ),
    "__bool__": (
        ("linked.py", "self.next = next\n", FOOLS_A_TEST),
        ("LinkedQueue.dequeue", Finding.WRONG_RESULT, "AssertionError: None"),
    ),
    "shared by the constructor": (
        ("piles.py", "self.right = Node()", "self.right = self.left"),
        ("Piles.__init__", Finding.WRONG_STATE, "Pair(left=[1], right=[1])"),
    ),
    "shared by a method": (
        ("piles.py", "(self):\n        self.right = Node()", "(self):\n        self.right = "
         "Node() if self.left.next else self.left"),
        ("Piles.empty_right", Finding.WRONG_STATE, "Pair(left=[1], right=[1])"),
    ),
    "a list that is not emptied": (
        ("containers.py", "self.inbox = []", "self.inbox = self.inbox"),
        ("TwoLists.take", Finding.WRONG_STATE, "Fifo(items=[1])"),
    ),
    "wrong bucket": (
        ("containers.py", "name in self._half(name)", "name in self.even"),
        ("Register.knows", Finding.WRONG_RESULT, "AssertionError: False"),
    ),
    "missing failure": (
        ("linked.py", 'raise IndexError("pop from an empty stack")', "return None"),
        ("LinkedStack.pop", Finding.MISSING_FAILURE, "the model fails here"),
    ),
    "endless loop": (
        ("linked.py", "            node = node.next\n", "            pass\n"),
        ("LinkedQueue.__contains__", Finding.NEVER_ENDS, "in __contains__"),
    ),
    "a result that `in` would hide": (
        ("linked.py", "return node is not None", "return 1 if node else 0"),
        ("LinkedQueue.__contains__", Finding.WRONG_RESULT, "AssertionError: 0"),
    ),
    "one value in millions": (
        ("tree_map.py", "if key == node.key:", "if key == node.key and key * 3 != 22_962_963:"),
        ("TreeMap.get", Finding.WRONG_RESULT, "AssertionError: None"),
    ),
    "deep in a tree": (
        ("tree_map.py", "while successor.left", "if successor.left"),
        ("TreeMap.delete", Finding.BROKEN_LAYOUT, "assert all(k < node.key"),
    ),
}  # fmt: skip


@pytest.mark.parametrize(("change", "expected"), FAULTS.values(), ids=FAULTS)
def test_a_script_fails_until_the_class_is_mended(wrong, tmp_path, change, expected):
    subject, kind, complaint = expected
    found = refuted(wrong(*change), subject)
    assert (found.kind, found.is_reachable) == (kind, True)
    ran = run_script(found.script, tmp_path)
    assert ran.returncode == 1 and complaint in ran.stderr, found.script + ran.stderr
    if change[1] != "room >= 0":  # That fault is in the spec.
        wrong(change[0])
        assert run_script(found.script, tmp_path).returncode == 0


def test_sharing_is_blamed_on_the_step_that_brings_it_about(wrong):
    spec = wrong(*FAULTS["shared by the constructor"][0])
    found = refuted(spec, "Piles.__init__")
    assert found.summary.startswith("the constructor makes self.left and self.right share an")
    assert "self @1 -> Piles(left=@2, right=@2)" in found.as_text()
    assert refuted(spec, "Piles.put_left") is None


@pytest.mark.parametrize(
    ("assertion", "subject", "drawn"),
    [
        ("assert queue.tail is last", "LinkedQueue.enqueue", "LinkedQueue(head=@2, tail=None)"),
        ("assert stack._size == len(items)", "LinkedStack.__len__", "LinkedStack(_top="),
    ],
)
def test_an_unreachable_object_asks_for_an_assert(wrong, tmp_path, assertion, subject, drawn):
    found = refuted(wrong("linked_spec.py", assertion, "pass"), subject)
    assert found.is_reachable is False
    assert "unreachable, and an `assert` is missing from as_" in found.summary
    assert drawn in found.as_text()
    assert "AssertionError" in run_script(found.script, tmp_path).stderr


def test_an_unreachable_object_is_built_with_its_collections_and_its_hashes(wrong, tmp_path):
    found = refuted(wrong("containers.py"), "Register.knows")
    assert found.is_reachable is False and "<hash>" not in found.as_text()
    assert "AssertionError: False" in run_script(found.script, tmp_path).stderr


@pytest.mark.parametrize("relation", Relation)
def test_a_false_claim_has_a_script_with_both_orders(wrong, tmp_path, relation):
    claim = "@commutes(Stack.pop, Stack.pop)\ndef two(s, a, b):\n    return len(s.items) > 1\n"
    spec = wrong("linked_spec.py", "def values", f"from bridge import commutes\n{claim}def values")
    loaded = frontend.load([spec])[0]
    model, (stated,) = loaded.structure.model, loaded.structure.claims
    pair = Pair(relation, model, model.method("pop"), model.method("pop"))
    ran = run_script(refute_claim(loaded, pair, stated).script, tmp_path)
    assert "AssertionError: ((1, 2, Stack(items=[])), (2, 1, Stack(items=[])))" in ran.stderr


@pytest.mark.parametrize(
    ("old", "new", "method", "line"),
    [
        ("        return self\n", "", "add", "assert result is log"),
        ("level is Level.HIGH", "level is Level.LOW", "add", "log.add('a', level=Level.LOW)"),
        ("return self.count", "return self.count - 1", "alarms", "result = log.alarms"),
        ("log.count == count", "log.count == count or texts", "alarms", "object.__setattr__("),
    ],
    ids=["self", "keyword and enum", "property", "frozen"],
)
def test_a_script_calls_a_package_as_its_clients_do(
    write_spec, tmp_path, monkeypatch, old, new, method, line
):
    monkeypatch.chdir(tmp_path)
    write_spec("", "logs/__init__.py")
    write_spec(LOG.replace(old, new), "logs/linked.py")
    spec = write_spec(LOG_SPEC.replace(old, new) if "log." in old else LOG_SPEC)
    found = refuted(spec, f"Log.{method}")
    assert line in found.script
    assert "AssertionError" in run_script(found.script, tmp_path).stderr


def test_garbage_is_neither_drawn_nor_a_fault(wrong):
    assert refuted(wrong("linked.py"), "LinkedStack.pop") is None
    found = refuted(wrong("linked.py", "self._size -= 1", "pass"), "LinkedStack.pop")
    assert [box.class_name for box in found.heap.boxes] == ["LinkedStack", "Node"]
    assert [box.class_name for box in found.traces[1].heap.boxes] == ["LinkedStack"]


@pytest.mark.parametrize("name", ["my piles.py", "queue.py", "deep/er/piles.py"])
def test_a_script_finds_its_spec_whatever_its_name(wrong, tmp_path, name):
    found = refuted(wrong(*FAULTS["shared by the constructor"][0], name=name), "Piles.__init__")
    assert "AssertionError: Pair(" in run_script(found.script, tmp_path).stderr


def test_every_format_that_shows_a_counterexample_has_the_script(wrong, tmp_path):
    spec = wrong(*FAULTS["stale pointer"][0])
    only = ["LinkedQueue.dequeue.dequeue"]
    report = bridge.verify(spec, out=tmp_path / "out", only=only, timeout=300)
    written = json.loads(render(report, "json"))
    schema = Path(bridge.__file__).parent / "report" / "report.schema.json"
    jsonschema.validate(written, json.loads(schema.read_text()))
    (found,) = filter(None, (o["counterexample"] for o in written["structures"][0]["obligations"]))
    assert found["reachable"] and run_script(found["script"], tmp_path).returncode == 1
    assert [slot["field"] for slot in found["heap"][0]["slots"]] == ["head", "tail"]
    for form in ("text", "markdown", "html", "junit", "github"):
        text = html.unescape(render(report, form))
        assert all(line in text for line in found["script"].splitlines()), form
        assert "LinkedQueue(head=None, tail=@2)" in text, form
