"""Finding a short condition that is equivalent to a pair's raw one, with evidence for Coq."""

from bridge.synthesis.conditions import Condition, Judgement, judge_claim, synthesize

__all__ = ["Condition", "Judgement", "judge_claim", "synthesize"]
