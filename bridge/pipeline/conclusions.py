"""Turns what a run learnt into results. This is the one place that says "proved"."""

from collections.abc import Sequence
from typing import Any

from bridge.emit.files import path_of
from bridge.emit.statements import premise, statement
from bridge.obligations import Obligation, Suite
from bridge.pipeline.claim_texts import as_written
from bridge.pipeline.hand_proofs import guide
from bridge.pipeline.run_state import RunState
from bridge.pipeline.tasks import Unproved
from bridge.results import (
    ClaimResult,
    Kind,
    ObligationResult,
    PairResult,
    StatelessResult,
    Status,
    StructureResult,
    rules,
)
from bridge.results.verdicts import STATELESS_MEMBERS


class Conclusions:
    def __init__(self, state: RunState) -> None:
        self._state = state
        self._statuses: dict[Obligation, Status] = {}

    def status(self, obligation: Obligation) -> Status:
        if obligation not in self._statuses:
            self._statuses[obligation] = self._decide(obligation)
        return self._statuses[obligation]

    def structure_result(self, suite: Suite, listed: Sequence[Obligation]) -> StructureResult:
        singles = [one for one in listed if len(one.methods) < 2]
        stateless: dict[Obligation, list[StatelessResult]] = {}
        for one in listed:
            if one.kind.is_stateless:
                stateless.setdefault(one.needs[0], []).append(self._stateless(one))
        remarks = [remark for one in listed for remark in self._state.remarks.get(one.module, ())]
        return StructureResult(
            suite.structure,
            tuple(
                ObligationResult(kind=one.kind, subject=one.subject, **self._common(one))
                for one in singles
            ),
            tuple(
                self._pair(one, stateless.get(one, [])) for one in listed if one.kind is Kind.PAIR
            ),
            tuple(self._claim(one) for one in listed if one.kind is Kind.CLAIM),
            tuple(dict.fromkeys(remarks)),
        )

    def _decide(self, obligation: Obligation) -> Status:
        failure = self._failure(obligation)
        if failure and failure.counterexample:
            return Status.REFUTED
        if self._unproved_needs(obligation):
            return Status.BLOCKED
        return Status.UNKNOWN if failure else Status.PROVED

    def _failure(self, obligation: Obligation) -> Unproved | None:
        state = self._state
        for module in (
            obligation.module,
            *(suite.definitions for suite in obligation.suite.family()),
        ):
            if module in state.failures:
                return state.failures[module]
        return None if obligation.module in state.accepted else Unproved("Coq did not check it")

    def _unproved_needs(self, obligation: Obligation) -> list[Obligation]:
        theorem = self._state.theorems.get(obligation.module)
        used = map(self._state.obligations.get, theorem.unit.needs if theorem else ())
        needs = dict.fromkeys([*obligation.needs, *filter(None, used)])
        return [need for need in needs if self.status(need) is not Status.PROVED]

    def _causes(self, obligation: Obligation) -> list[Obligation]:
        """The refuted or unknown obligations at the bottom of what blocks this one."""
        return [
            cause
            for need in self._unproved_needs(obligation)
            for cause in (self._causes(need) if self.status(need) is Status.BLOCKED else [need])
        ]

    def _common(self, obligation: Obligation) -> dict[str, Any]:
        status, theorem = self.status(obligation), self._state.theorems.get(obligation.module)
        hand_proof = self._state.hand_proofs.get(obligation.module)
        common: dict[str, Any] = {
            "label": obligation.label,
            "status": status,
            "span": obligation.span,
            "statement": statement(obligation, exact=obligation.kind is Kind.PAIR),
            "hand_written": hand_proof.source if hand_proof else None,
        }
        if status is Status.PROVED:
            assert theorem is not None
            return common | {
                "theorem": obligation.theorem,
                "statement": theorem.unit.statement,
                "file": path_of(obligation.module),
                "rule": self._rule(obligation),
            }
        if status is Status.BLOCKED:
            causes = tuple(dict.fromkeys(cause.label for cause in self._causes(obligation)))
            return common | {"blocked_by": causes, "reason": f"waits on {'; '.join(causes)}"}
        failure = self._failure(obligation)
        assert failure is not None
        is_unknown = status is Status.UNKNOWN
        return common | {
            "span": failure.span or obligation.span,
            "reason": failure.reason,
            "goal": (failure.goal or premise(obligation) or common["statement"])
            if is_unknown
            else None,
            "counterexample": failure.counterexample,
            "stuck": self._state.stuck.get(obligation.module),
            "guide": guide(obligation) if is_unknown else None,
        }

    def _rule(self, obligation: Obligation) -> str:
        """Capture has one proof, but rests on the parts just when the method's soundness does."""
        if obligation.kind is Kind.CAPTURE:
            soundness = obligation.suite.obligation(Kind.SOUNDNESS, obligation.subject)
            if self._rule(soundness) == rules.FROM_PARTS[Kind.SOUNDNESS]:
                return rules.FROM_PARTS[Kind.CAPTURE]
        return self._state.theorems[obligation.module].rule

    def _is_exact(self, obligation: Obligation) -> bool:
        is_proved = self.status(obligation) is Status.PROVED
        return is_proved and self._state.theorems[obligation.module].exact

    def _pair(self, obligation: Obligation, stateless: list[StatelessResult]) -> PairResult:
        theorem = self._state.theorems.get(obligation.module)
        members: dict[str, Any] = dict(zip(STATELESS_MEMBERS, stateless, strict=False))
        return PairResult(
            first=obligation.methods[0].name,
            second=obligation.methods[1].name,
            exact=self._is_exact(obligation),
            condition=theorem.condition if theorem else None,
            **self._common(obligation) | members,
        )

    def _stateless(self, obligation: Obligation) -> StatelessResult:
        theorem = self._state.theorems.get(obligation.module)
        return StatelessResult(
            kind=obligation.kind,
            first=obligation.methods[0].name,
            second=obligation.methods[1].name,
            weakest=self._is_exact(obligation),
            condition=theorem.condition if theorem else None,
            **self._common(obligation),
        )

    def _claim(self, obligation: Obligation) -> ClaimResult:
        assert obligation.claim is not None
        python = None
        if self._is_exact(obligation):
            printed = self._state.theorems[obligation.module].condition
            assert printed is not None
            python = min(as_written(obligation.claim) or printed.python, printed.python, key=len)
        return ClaimResult(
            python=python,
            name=obligation.claim.name,
            first=obligation.claim.first,
            second=obligation.claim.second,
            exact=self._is_exact(obligation),
            missed_case=self._state.missed_cases.get(obligation.module),
            **self._common(obligation),
        )
