"""Decides what has become of each of a baseline's pairs."""

from collections.abc import Iterator, Sequence

from bridge.baseline import name_matching
from bridge.baseline.stored_reports import Baseline, StoredStructure
from bridge.frontend import Loaded
from bridge.ir.structures import Model, Relation
from bridge.results import (
    Change,
    Comparison,
    Difference,
    Kind,
    PairResult,
    Report,
    StatelessResult,
    Status,
)

Compared = PairResult | StatelessResult


def compare(
    baseline: Baseline, report: Report, loaded: Sequence[Loaded], notes_removals: bool
) -> Comparison:
    """Pairs that were loaded but not selected for this run are left alone."""
    by_name = {one.structure.name: one for one in loaded}
    names = name_matching.structures(baseline.structures, [one.structure for one in loaded])
    predecessors = {names[old.name]: old for old in baseline.structures if old.name in names}
    same, found = 0, list[Difference]()
    for result in report.structures:
        if (stored := predecessors.get(result.name)) is None:
            reason = "the baseline does not have this structure"
            found.append(Difference(Change.ADDED, result.name, reason, result.structure.span))
            continue
        history = _History(stored, by_name[result.name], report.relation)
        found += history.renamed_and_removed()
        if result.stateless and not stored.stateless:
            reason = "the baseline has no conditions by arguments or by results"
            found.append(Difference(Change.ADDED, result.name, reason, result.structure.span))
        compared: list[Compared] = [*result.pairs, *(result.stateless if stored.stateless else ())]
        for pair in compared:
            difference = history.difference(pair)
            found += [difference] if difference else []
            is_kept = difference is None or difference.change is Change.RESPELLED
            same += is_kept and pair.status is Status.PROVED
    for old in baseline.structures:
        if old.name not in names and old.conditions:
            reason = "the baseline has proved pairs of this structure, and no spec defines it"
            found.append(Difference(Change.REMOVED, old.name, reason))
    kept = [one for one in found if notes_removals or one.change is not Change.REMOVED]
    return Comparison(baseline.path, same, tuple(kept))


class _History:
    """One structure, then and now."""

    def __init__(self, stored: StoredStructure, loaded: Loaded, relation: Relation) -> None:
        self._stored = stored
        self._loaded = loaded
        self._relation = relation
        self._model: Model = loaded.structure.model
        self._old_names = {
            now: was for was, now in name_matching.methods(stored, self._model).items()
        }

    def renamed_and_removed(self) -> Iterator[Difference]:
        structure = self._loaded.structure
        if self._stored.name != structure.name:
            reason = f"it is compared with the baseline's {self._stored.name}"
            yield Difference(Change.RENAMED, structure.name, reason, structure.span)
        for now, was in self._old_names.items():
            if now != was:
                label, span = f"{structure.name}.{now}", self._model.method(now).span
                yield Difference(
                    Change.RENAMED, label, f"it is compared with the baseline's {was}", span
                )
        for was in dict.fromkeys(name for pair in self._stored.conditions for name in pair):
            if was not in self._old_names.values():
                reason = "the baseline has proved pairs of this method, and the model has lost it"
                yield Difference(Change.REMOVED, f"{structure.name}.{was}", reason, structure.span)

    def difference(self, pair: Compared) -> Difference | None:
        before = self._stored_condition(pair)
        if pair.status is not Status.PROVED:
            reason = f"the baseline has it proved, and now it is {pair.status}"
            lost = Difference(Change.UNPROVED, pair.label, reason, pair.span, before)
            return lost if before else None
        assert pair.condition is not None
        after = pair.condition.python
        if before is None:
            reason = "the baseline has no proved condition for it"
            return Difference(Change.ADDED, pair.label, reason, pair.span, after=after)
        if before == name_matching.respelled(after, {}):
            return None
        from bridge.baseline.equivalence import judge  # It loads the solver.

        change, reason, example = judge(self._loaded, self._relation, pair, before)
        return Difference(change, pair.label, reason, pair.span, before, after, example)

    def _stored_condition(self, pair: Compared) -> str | None:
        """In today's names, and for today's order of the two methods."""
        calls = [("a", pair.first), ("b", pair.second)]
        stored, may_turn = self._stored.conditions, self._relation.is_symmetric
        if isinstance(pair, StatelessResult):
            stored = self._stored.stateless.get(pair.kind, {})
            may_turn &= pair.kind is Kind.BY_ARGUMENTS
        for order in (calls, calls[::-1]) if may_turn else (calls,):
            first, second = (self._old_names.get(method, "") for _, method in order)
            if (condition := stored.get((first, second))) is None:
                continue
            fields = name_matching.bindings(self._stored.fields, self._model.fields)
            paths = {f"s.{was}": f"s.{now}" for was, now in fields.items()}
            for old_call, (call, method) in zip("ab", order, strict=True):
                signature = self._stored.methods[self._old_names[method]] or {}
                parameters = name_matching.bindings(
                    signature, self._model.method(method).parameters
                )
                paths |= {f"{old_call}.{was}": f"{call}.{now}" for was, now in parameters.items()}
                paths[old_call] = call
            return name_matching.respelled(condition, paths)
        return None
