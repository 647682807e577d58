"""The proved conditions as a Python module that needs only the standard library."""

import unicodedata
from itertools import product
from typing import NamedTuple

from bridge.obligations.identifiers import Namespace
from bridge.report.pair_orders import Ordered, ordered_pairs
from bridge.report.templates import fill
from bridge.results import Report, StatelessResult, Status


class _Guard(NamedTuple):
    key: tuple[str, str, str]
    function: str
    proved: Ordered | None


class _Stateless(NamedTuple):
    key: tuple[str, str, str]
    function: str
    result: StatelessResult
    python: str | None


def render(report: Report) -> str:
    functions, guards = Namespace(), []
    for result in report.structures:
        pairs = ordered_pairs(result, report.relation)
        for first, second in product(result.structure.model.methods, repeat=2):
            key, pair = (result.name, first.name, second.name), pairs.get((first.name, second.name))
            proved = pair if pair and pair.result.status is Status.PROVED else None
            guards.append(_Guard(key, functions.fresh(_identifier(*key)), proved))
    stateless = [
        _Stateless(guard.key, functions.fresh(f"{guard.function}__{one.kind}"), one, python)
        for guard in guards
        if guard.proved
        for one, python in guard.proved.stateless
        if one.status is Status.PROVED
    ]
    return fill("guards.py", {"literal": repr}, report=report, guards=guards, stateless=stateless)


def _identifier(*names: str) -> str:
    """The two `__` keep it apart from keywords, builtins and the module's other names."""
    text = unicodedata.normalize("NFKC", "__".join(names))
    text = "".join(letter if f"_{letter}".isidentifier() else "_" for letter in text)
    return text if text.isidentifier() else f"_{text}"
