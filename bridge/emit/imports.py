"""Which modules of the library generated text requires."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cache
from typing import TYPE_CHECKING

from bridge.resources import COQ_SOURCES

if TYPE_CHECKING:  # Coq is started before these are imported.
    from bridge.ir.structures import Structure
    from bridge.obligations import Obligation

COMMON = "Prover.Check"  # All generated text requires it.
EVALUATOR = "Lang.Evaluator"  # Only cross-validation does.
_FOR_MODELS = (COMMON, "Bridge.Models", "Terms.Notations")
_FOR_HEAPS = (COMMON, "Checker.Obligations", "Bridge.Heaps", "Spec.Notations")
_FOR_COMPOSITES = (*_FOR_HEAPS[:-1], "Bridge.Noninterference", _FOR_HEAPS[-1])
_STATELESS_MODELS, _STATELESS_HEAPS = "Bridge.StatelessModels", "Bridge.StatelessHeaps"
_QUALIFIER = re.compile(r"\b([A-Z]\w+)\.(?=\w)")


def library_imports(has_heap: bool, stateless: bool = False) -> str:
    """For a person, whose proof may use any law."""
    return _line(has_heap, has_heap, stateless, "Facts.All")


def generated_imports(structures: Iterable[Structure], stateless: bool = False) -> str:
    """What generated proofs about these structures need, other than the laws that they cite."""
    heaps = [structure.heap for structure in structures if structure.heap]
    return _line(bool(heaps), any(heap.parts for heap in heaps), stateless)


def imports_of(obligation: Obligation) -> str:
    return generated_imports([obligation.structure], obligation.kind.is_stateless)


@cache
def theories() -> tuple[str, ...]:
    """The modules in which the solver may find laws."""
    return tuple(f"Facts.{file.stem}" for file in sorted((COQ_SOURCES / "Facts").glob("*.v")))


def loadable() -> tuple[str, ...]:
    """The modules that any run's generated text may require."""
    openings = *_FOR_MODELS, *_FOR_COMPOSITES, _STATELESS_MODELS, _STATELESS_HEAPS
    return *openings, EVALUATOR, *theories()


def cited_theories(certificates: str) -> tuple[str, ...]:
    """A law is always cited with its module, as in `Sets.member_union`."""
    cited = {f"Facts.{qualifier}" for qualifier in set(_QUALIFIER.findall(certificates))}
    return tuple(theory for theory in theories() if theory in cited)


def requiring(modules: Iterable[str]) -> str:
    """The sentence that loads modules of the library without importing them, if there are any."""
    names = " ".join(modules)
    return names and f"From Heapbridge Require {names}."


def _line(has_heap: bool, has_parts: bool, stateless: bool, *last: str) -> str:
    first = [_STATELESS_HEAPS if has_heap else _STATELESS_MODELS] if stateless else []
    modules = _FOR_COMPOSITES if has_parts else _FOR_HEAPS if has_heap else _FOR_MODELS
    return f"From Heapbridge Require Import {' '.join([*first, *modules, *last])}."
