"""Leaves out of generated text what a Coq process has already accepted."""

import re
from collections.abc import Iterator

_DECLARED = re.compile(r"^(?:Definition|Lemma|Theorem) ([\w']+)", re.MULTILINE)
_WORD = re.compile(r"[\w']+")


class Earlier:
    """The declarations that a process was given before the specs last changed.

    One still stands if its text is the same, and so is that of every declaration that it mentions.
    Generated text declares no notation, instance or hint, so nothing else bears on its meaning.
    """

    def __init__(self) -> None:
        self._texts: dict[str, str] = {}
        self._standing: set[str] = set()
        self._restated: set[str] = set()

    def add(self, text: str) -> None:
        self._texts |= {name: body for name, body in _declarations(text) if name}

    def news_in(self, text: str) -> str:
        """The part that Coq needs. It has been told the news in all that this text rests on."""
        if not self._texts:
            return text
        return "".join(body for name, body in _declarations(text) if not self._stands(name, body))

    def _stands(self, name: str, body: str) -> bool:
        stands = self._texts.get(name) == body and all(
            word in self._standing
            for word in set(_WORD.findall(body)) - {name}
            if word in self._texts or word in self._restated
        )
        if stands and name not in self._restated:
            self._standing.add(name)
            return True
        self._standing.discard(name)
        self._restated.add(name)
        return False


def _declarations(text: str) -> Iterator[tuple[str, str]]:
    """Each name with its text, which runs up to the next. What comes before the first has none."""
    found = list(_DECLARED.finditer(text))
    starts = [0, *(one.start() for one in found), len(text)]
    for index, name in enumerate(["", *(one[1] for one in found)]):
        yield name, f"{text[starts[index] : starts[index + 1]].rstrip()}\n"
