"""Verifies one pair, and finds a case on each side of its condition."""

import difflib
from collections.abc import Sequence
from dataclasses import replace

from bridge import refutation
from bridge.errors import SpecError
from bridge.frontend import Loaded
from bridge.ir.goals import Pair
from bridge.ir.structures import Structure
from bridge.pipeline import runs
from bridge.pipeline.options import Options
from bridge.results import Explanation, PairResult, Report, Result, Status


def explain(loaded: Sequence[Loaded], names: Sequence[str], options: Options) -> list[Explanation]:
    """A model's name stands for each structure that implements it."""
    structures = [one.structure for one in loaded]
    (ones, first), (others, second) = (_method(structures, name) for name in names)
    if not (chosen := [structure for structure in ones if structure in others]):
        message = f"{names[0]} and {names[1]} are methods of different structures"
        raise SpecError(message, hint="a pair is two methods of one structure")
    only = tuple(f"{structure.name}.{first}.{second}" for structure in chosen)
    report = runs.verify(loaded, replace(options, only=only))
    explanations = []
    for structure in chosen:
        model = structure.model
        pair = Pair(options.relation, model, model.method(first), model.method(second))
        cases = (refutation.example(structure, pair, commutes) for commutes in (True, False))
        result = report.structure(structure.name)
        failures = _failures(result.pair(first, second), report, loaded, options)
        explanations.append(Explanation(result, options.relation, first, second, failures, *cases))
    return explanations


def _failures(
    pair: PairResult, report: Report, loaded: Sequence[Loaded], options: Options
) -> tuple[Result, ...]:
    if not pair.blocked_by:
        return () if pair.status is Status.PROVED else (pair,)
    owners = dict.fromkeys(label.rpartition(": ")[0] for label in pair.blocked_by)
    listed = list(report.structures)
    # A composite may wait on a part, which a report of the composite's pair leaves out.
    if parts := tuple(name for name in owners if name not in [one.name for one in listed]):
        listed += runs.verify(loaded, replace(options, only=parts)).structures
    return tuple(one for result in listed for one in result.results if one.label in pair.blocked_by)


def _method(structures: Sequence[Structure], name: str) -> tuple[list[Structure], str]:
    """The structures that `Struct.method` or a bare `method` may mean, and the method."""
    owner, _, method = name.rpartition(".")
    owners = [one for one in structures if owner in ("", one.name)]
    if not (owners := owners or [one for one in structures if one.model.name == owner]):
        known = [known for one in structures for known in (one.name, one.model.name)]
        raise _unknown(f"no structure is called {owner}", owner, "structures", known)
    if found := [one for one in owners if method in [known.name for known in one.model.methods]]:
        return found, method
    methods = [known.name for one in owners for known in one.model.methods]
    lacks = f"{owner} has no method" if owner else "no structure has a method"
    raise _unknown(f"{lacks} called {method!r}", method, "methods", methods)


def _unknown(message: str, name: str, noun: str, known: list[str]) -> SpecError:
    hint = f"the {noun} are {', '.join(dict.fromkeys(known))}"
    if close := difflib.get_close_matches(name, known, n=1):
        hint = f"did you mean {close[0]}? {hint.replace('the', 'The', 1)}"
    return SpecError(message, hint=hint)
