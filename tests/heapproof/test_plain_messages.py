"""Where the search stops in a plain class, it speaks of the user's objects, and gives advice."""

import re
from pathlib import Path

import pytest

from bridge import frontend, heapproof

PLAIN = Path(__file__).parents[2] / "examples" / "plain"
CONTAINERS = Path(__file__).parents[1] / "crosscheck" / "specs" / "containers.py"
INTERNAL = r"points_to|pure\(|nodes_by|\.layout|cells_passed|self\.self|\.value\[\d|\(\d, |<hash>"


@pytest.fixture
def stuck(write_spec):
    def search(subject, old, new, spec=PLAIN / "linked_spec.py"):
        texts = {path.name: path.read_text() for path in (PLAIN / "linked.py", spec)}
        assert any(old in text for text in texts.values())
        paths = [write_spec(text.replace(old, new), name) for name, text in texts.items()]
        name, method = subject.split(".")
        (structure,) = (s.structure for s in frontend.load(paths[-1:]) if s.structure.name == name)
        if method == "__init__":
            found = heapproof.prove_constructor(structure)
        else:
            found = heapproof.prove_method(structure, structure.model.method(method))
        assert not re.search(INTERNAL, f"{found.reason}\n{found.goal}"), found.goal
        return found

    return search


def test_a_field_that_the_abstraction_ignores_is_named(stuck):
    found = stuck("LinkedStack.__len__", "assert stack._size == len(items)", "pass")
    assert "`assert` in the abstraction function about `LinkedStack._size`" in found.reason
    assert found.span.text.strip() == "return self._size"
    assert "self is LinkedStack(_top=self._top, _size=self._size)" in found.goal


def test_a_pointer_to_nothing_known_is_named(stuck):
    found = stuck("LinkedQueue.enqueue", "assert queue.tail is last", "pass")
    assert "`LinkedQueue.tail`" in found.reason
    assert found.span.file.endswith("linked.py")


def test_a_loop_is_given_the_hint_that_it_needs(stuck):
    found = stuck(
        "LinkedQueue.__contains__", "            node = node.next\n", "            pass\n"
    )
    assert "`@loop_invariant(LinkedQueue.__contains__)`" in found.reason
    assert found.span.text.strip().startswith("while node")


def test_a_constructor_has_its_own_words(stuck):
    found = stuck("LinkedStack.__init__", "self._size = 0", "self._size = 1")
    assert found.reason.startswith("the new object may stand for no valid state")
    assert "LinkedStack(_top=None, _size=1)" in found.goal


def test_a_collection_goes_by_its_field(stuck):
    found = stuck("TwoLists.put", "inbox.append(item)", "inbox.insert(0, item)", CONTAINERS)
    assert "the list self.inbox holds [item] + list(self.inbox)" in found.goal
