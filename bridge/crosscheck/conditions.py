"""Check 3: a condition, evaluated by CPython from its printed text, against both orders."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property, partial
from itertools import accumulate, pairwise
from types import CodeType
from typing import Any

from bridge.algebra.samples import Pick, seeded
from bridge.crosscheck import cpython, formatting
from bridge.crosscheck.conflation import expression_conflates
from bridge.crosscheck.heaps import HeapSampler
from bridge.crosscheck.orders import Inconclusive, InCPython, OnHeap, described
from bridge.crosscheck.runner import Details, Mismatch, Trial
from bridge.frontend import Loaded
from bridge.interpreter.inputs import Inputs, solved
from bridge.interpreter.models import ORDERS, Case, is_valid, related, step
from bridge.ir.evaluate import holds
from bridge.ir.goals import Pair
from bridge.ir.terms import Const, Op
from bridge.results import Condition
from bridge.results.validation import Count

_TRIES_FOR_SIDE = 3
_TRIES_FOR_MISSED_SIDE = 40
_SIDES = {True: Count.INSIDE, False: Count.OUTSIDE}


class ConditionCheck:
    """With `heaps` the calls run on the heap, and otherwise on the model."""

    def __init__(
        self,
        loaded: Loaded,
        inputs: Inputs,
        heaps: HeapSampler | None,
        pair: Pair,
        condition: Condition,
    ) -> None:
        self._loaded = loaded
        self._inputs = inputs
        self._heaps = heaps
        self._pair = pair
        self._methods = pair.first, pair.second
        self._condition = condition

    def trial(self, pick: Pick) -> Count:
        tries = 1 if isinstance(self._condition.term, Const) else _TRIES_FOR_SIDE
        cases = list(self._cases(pick, pick(2) == 0, tries))
        return self._judge(cases[-1], pick) if cases else Count.SKIPPED

    def missed_sides(self, counts: Counter[Count]) -> Iterator[Trial]:
        """A case inside the condition if there has been none, and likewise outside."""
        term, pair = self._condition.term, self._pair
        for inside, side in _SIDES.items():
            if counts[side] or isinstance(term, Const):
                continue
            cases = list(self._cases(seeded(side), inside, _TRIES_FOR_MISSED_SIDE))
            if cases and self._is_inside(cases[-1]) == inside:
                yield partial(self._judge, cases[-1])
            elif flat := solved(
                [*pair.hypotheses, term if inside else Op.NOT(term)], pair.variables
            ):
                ends = accumulate(map(len, (pair.state, pair.a, pair.b)), initial=0)
                yield partial(self._judge, [flat[start:end] for start, end in pairwise(ends)])

    def _cases(self, pick: Pick, inside: bool, tries: int) -> Iterator[Case]:
        """Up to the first on the wanted side."""
        for _ in range(tries):
            if case := self._inputs.call(pick, *self._methods):
                yield case
                if self._is_inside(case) == inside:
                    return

    def _is_inside(self, case: Case) -> bool:
        return holds(self._condition.term, [value for values in case for value in values])

    @cached_property
    def _code(self) -> CodeType:
        return compile(self._condition.python, "<condition>", "eval", dont_inherit=True)

    def _names(self, case: Case) -> dict[str, Any]:
        arguments = cpython.pair_arguments(self._loaded, self._methods, case)
        return dict(zip("sab", arguments, strict=True))

    def _judge(self, case: Case, pick: Pick) -> Count:
        names = self._names(case)
        try:
            inside = bool(eval(self._code, names))
        except Exception as error:
            summary = f"the condition raises {type(error).__name__}: {error}"
            raise self._mismatch(summary, case, []) from None
        in_cpython = InCPython(self._loaded, self._methods, case)
        runner: InCPython | OnHeap = in_cpython
        details = []
        if self._heaps:
            sample = self._heaps.of(pick, case[0])
            runner = OnHeap(self._heaps, sample, pick, self._methods, case)
            details.append(("heap", formatting.heap(sample.cells)))
        try:
            forward, backward = map(runner.observed, ORDERS)
        except Inconclusive:
            return Count.SKIPPED
        model, relation = self._pair.model, self._pair.relation
        if inside == related(relation, forward, backward):
            return _SIDES[inside]
        if self._breaks_invariant(case):
            return Count.SKIPPED
        if self._loaded.has_opaque_values and (
            expression_conflates(self._condition.python, self._names(case))
            or (runner is in_cpython and in_cpython.conflates())
        ):
            return Count.SKIPPED
        details += [
            ("a then b", described(model, forward)),
            ("b then a", described(model, backward)),
        ]
        verdict = f"'{relation.value}' {'does not hold' if inside else 'holds'}"
        raise self._mismatch(f"the condition is {inside} where {verdict}", case, details)

    def _breaks_invariant(self, case: Case) -> bool:
        """A method that breaks the invariant is refuted, and what follows it means nothing."""
        steps = [step(m, case[0], args) for m, args in zip(self._methods, case[1:], strict=True)]
        return any(after and not is_valid(self._pair.model, after.state) for after in steps)

    def _mismatch(self, summary: str, case: Case, details: Details) -> Mismatch:
        shown = formatting.pair_case(self._pair.model, self._methods, case)
        condition = "condition", self._condition.python
        return Mismatch(summary, self._pair.first.span, [condition, *shown, *details])
