"""A plain class's real objects against its translation, its layout and its conditions."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from bridge import frontend
from bridge.crosscheck import objects
from bridge.crosscheck.histories import ObjectSampler
from bridge.crosscheck.live_guards import guard_trial
from bridge.crosscheck.runner import Experiment, Round
from bridge.interpreter.inputs import Inputs
from bridge.ir.goals import Pair
from bridge.ir.structures import Relation
from bridge.ir.terms import TRUE
from bridge.live import History, LiveClass, Objects
from bridge.live.objects import are_objects
from bridge.results import Condition, Count

PLAIN = Path(__file__).parents[2] / "examples" / "plain"
FILES = [file for file in sorted(PLAIN.glob("*.py")) if "@abstraction" in file.read_text()]
CONTAINERS = Path(__file__).parent / "specs" / "containers.py"


def sampler_of(loaded):
    return ObjectSampler(LiveClass(loaded), Inputs(loaded.structure.model))


def outcome(trial, cases=16):
    return Round().run(Experiment(Count.TRANSLATION, "subject", True, trial, cases))


@pytest.fixture
def edited(write_spec):
    """`edited(file, old, new)` loads the linked stack and queue with one change."""

    def load(file="linked.py", old="", new=""):
        for name in ("linked.py", "linked_spec.py"):
            text = (PLAIN / name).read_text()
            assert name != file or old in text
            path = write_spec(text.replace(old, new) if name == file else text, name)
        return frontend.load([path])

    return load


@pytest.mark.parametrize("file", [*FILES, CONTAINERS], ids=lambda file: file.stem)
def test_the_examples_agree_with_cpython(file):
    for loaded in frontend.load([file]):
        sampler = sampler_of(loaded)
        trials = [partial(objects.method_trial, sampler, m) for m in loaded.structure.model.methods]
        trials += [partial(objects.constructor_trial, sampler)]
        trials += [partial(objects.abstraction_trial, sampler, True)]
        for trial in trials:
            counts, disagreement = outcome(trial)
            assert disagreement is None, disagreement.message
            assert counts[Count.TRANSLATION] >= 8


@pytest.mark.parametrize(
    ("old", "new", "method"),
    [
        ("self._size -= 1", "pass", "pop"),
        ("return node.value", "return node.value if node.next else 0", "pop"),
        ("Node(value, self._top)", "Node(value, self._top and self._top.next)", "push"),
        # The same values, in a copy of the node.
        ("= node.next\n        self._size", "= node.next and Node(node.next.value, node.next.next)"
         "\n        self._size", "pop"),
    ],
)  # fmt: skip
@pytest.mark.sweep
def test_a_translation_of_other_code_is_caught(edited, old, new, method):
    other = edited("linked.py", old, new)[0].structure
    sampler = sampler_of(replace(edited()[0], structure=other))
    _, disagreement = outcome(partial(objects.method_trial, sampler, other.model.method(method)))
    assert disagreement.summary == "CPython and the translation differ"
    assert "LinkedStack(_top=" in dict(disagreement.details)["objects"]


def test_a_translation_that_copies_a_list_is_caught(write_spec):
    text = CONTAINERS.read_text().replace("self.inbox = []", "self.inbox.clear()")
    other = frontend.load([write_spec(text)])[0]
    real = frontend.load([CONTAINERS])[0]
    mixed = replace(other, cls=real.cls, object_classes=(real.cls, *other.object_classes[1:]))
    take = mixed.structure.model.method("take")
    _, disagreement = outcome(partial(objects.method_trial, sampler_of(mixed), take), 48)
    assert "-> deque([" in dict(disagreement.details)["objects"]


def test_a_translation_of_another_constructor_is_caught(edited):
    other = edited("linked.py", "self._size = 0", "self._size = 1")[0].structure
    sampler = sampler_of(replace(edited()[0], structure=other))
    _, disagreement = outcome(partial(objects.constructor_trial, sampler))
    assert "_size=0" in dict(disagreement.details)["CPython"]


@pytest.mark.parametrize(
    ("which", "old", "new"),
    [
        (0, "    assert stack._size == len(items)\n", ""),
        (0, "[node.value] + values(node.next)", "values(node.next) + [node.value]"),
        (1, "    assert queue.tail is last\n", ""),
    ],
    ids=["lost count", "reversed", "lost tail"],
)
def test_a_layout_of_another_function_is_caught(edited, which, old, new):
    other = edited("linked_spec.py", old, new)[which].structure
    sampler = sampler_of(replace(edited()[which], structure=other))
    _, disagreement = outcome(partial(objects.abstraction_trial, sampler, False), 32)
    assert disagreement.summary == "the abstraction function and the derived layout differ"


@pytest.mark.sweep
def test_a_guard_is_held_to_both_orders_on_live_objects(edited):
    sampler = sampler_of(edited()[0])
    model = sampler.cls.model
    pair = Pair(Relation.COMMUTE, model, model.method("push"), model.method("pop"))

    def tried(python):
        condition = Condition(TRUE, python, "", None, is_raw=False)
        return outcome(partial(guard_trial, sampler, pair, condition), 32)

    counts, disagreement = tried("s.items[:1] == [a.value]")
    assert disagreement is None and counts[Count.INSIDE] and counts[Count.OUTSIDE]
    assert "is True where 'commute' does not hold" in tried("len(s.items) > 0")[1].summary
    assert "raises IndexError" in tried("s.items[0] == a.value")[1].summary


def test_objects_are_rebuilt_from_their_cells():
    (loaded,) = frontend.load([PLAIN / "sentinel_list.py"])
    instance = LiveClass(loaded).built(History())
    for item in ("a", (1, None), 3):
        instance.made.append(item)
    cells = instance.cells()
    assert are_objects(loaded, cells) and len(cells) == 5
    twin = Objects(loaded).build(cells)
    assert twin is not instance.made and twin.ends.next.prev is twin.ends
    assert loaded.abstraction(twin).items == ["a", (1, None), 3]
    assert not are_objects(loaded, dict(list(cells.items())[:-1]))
