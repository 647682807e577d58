"""Certificates and witnesses as closed Coq expressions, for `coq/Checker/Obligations.v`."""

from collections.abc import Iterable, Sequence
from typing import assert_never

from bridge.emit.literals import (
    applied,
    coq_bool,
    coq_data,
    coq_list,
    coq_n,
    coq_pair,
    coq_positive,
    coq_string,
)
from bridge.emit.terms import Sharing
from bridge.heapproof import scripts as steps
from bridge.heapproof.scripts import Cut, Match, Proof, Rule, Script, Specification, Step, Witness
from bridge.ir.assertions import Apply, Assertion, Branch, Exists, PointsTo, Pure, Star
from bridge.ir.terms import Var


def proof_text(proof: Proof, theorems: Sequence[str]) -> str:
    """A `certificate`. The `theorems` are the Coq names of what the proof imports, in order."""
    writer = _Writer()
    parts = [
        applied("PartUnambiguous" if imported.method is None else "PartImplements", theorem)
        for imported, theorem in zip(proof.imports, theorems, strict=True)
    ]
    wands = [
        (coq_string(name), coq_list("wand_rule", map(writer.rule, rules)))
        for name, rules in proof.wands.items()
    ]
    auxiliary = [
        (writer.contract(specification), writer.scripts(scripts))
        for specification, scripts in proof.auxiliary
    ]
    # The parts have implicit arguments, so they stay outside the `let`s.
    scripts = applied(
        "Scripts",
        _pairs("string", "(list wand_rule)", wands),
        _pairs("contract", "(list script)", auxiliary),
        writer.scripts(proof.main),
    )
    return applied("Certificate", coq_list("part_theorem", parts), writer.close(scripts))


def witness_text(witness: Witness) -> str:
    """A `witness`. Coq builds the cells itself."""
    return applied(
        "Witness",
        coq_list("loc", [coq_positive(root.number) for root in witness.roots]),
        coq_list("data", map(coq_data, witness.state)),
        coq_list("data", map(coq_data, witness.existentials)),
    )


def _pairs(first: str, second: str, entries: Iterable[tuple[str, str]]) -> str:
    pairs = [coq_pair(first, second, *entry) for entry in entries]
    return coq_list(applied("prod", first, second), pairs, "\n  ")


def _sorts(parameters: Iterable[Var]) -> str:
    return coq_list("sort", [parameter.sort.value for parameter in parameters])


def _positions(positions: Iterable[int]) -> str:
    return coq_list("N", map(coq_n, positions))


class _Writer(Sharing):
    def formula(self, assertion: Assertion, prefix: str = "C") -> str:
        """A `claim`, or without the prefix of its constructors, an `assertion`."""
        match assertion:
            case Pure(fact):
                return applied(f"{prefix}Pure", self.term(fact))
            case PointsTo(address, value):
                return applied(f"{prefix}PointsTo", self.term(address), self.term(value))
            case Star(one, other):
                return applied(f"{prefix}Star", *[self.formula(a, prefix) for a in (one, other)])
            case Exists(variable, body):
                binder = variable.sort.value, coq_n(variable.index)
                # Unqualified, `Exists` may be that of lists.
                constructor = f"{prefix or 'Assertions.'}Exists"
                return applied(constructor, *binder, self.formula(body, prefix))
            case Branch(test, yes, no):
                sides = [self.formula(side, prefix) for side in (yes, no)]
                return applied(f"{prefix}Branch", self.term(test), *sides)
            case Apply():
                reading = [self._reading(assertion)] if prefix else []
                return applied(f"{prefix}Apply", *reading, *self._call(assertion))
        assert_never(assertion)

    def rule(self, rule: Rule) -> str:
        sides = [self.formula(side, prefix="") for side in (rule.premise, rule.conclusion)]
        return applied("WandRule", _sorts(rule.parameters), *sides)

    def contract(self, specification: Specification) -> str:
        match specification:
            case steps.Lemma(ensures=ensures):
                promise = applied("Entails", self.formula(ensures))
            case steps.Agreement(also=also, conclusion=conclusion):
                promise = applied("Agrees", self.formula(also), self.term(conclusion))
            case steps.Triple(procedure=procedure, arity=arity, fails=fails, ensures=ensures):
                call = coq_string(procedure), coq_n(arity)
                promise = applied("Runs", *call, self.term(fails), self.formula(ensures))
        return applied(
            "Contract",
            _sorts(specification.parameters),
            self.formula(specification.requires),
            promise,
            self.term(specification.variant),
        )

    def scripts(self, scripts: Sequence[Script]) -> str:
        """A script is as deep as its longest path, so this keeps its own stack."""
        written: list[str] = []
        pending: list[str | Sequence[Script]] = [scripts]
        while pending:
            item = pending.pop()
            if isinstance(item, str):
                written.append(item)
            elif not item:
                written.append("(@nil script)")
            else:
                first = item[0]
                reasons = coq_list("evidence", map(self.evidence, first.evidence), "\n  ")
                written.append(f"\n  (@cons script (Script {self._move(first.step)} {reasons} ")
                pending += [")", item[1:], ") ", first.rest]
        return "".join(written)

    def _reading(self, call: Apply) -> str:
        if isinstance(call, steps.Ranked):
            return applied("AsRanked", self.term(call.rank))
        return "AsWand" if isinstance(call, steps.Wand) else "AsPredicate"

    def _call(self, call: Apply) -> tuple[str, str]:
        return coq_string(call.predicate), self.terms(call.args)

    def _choices(self, match: Match) -> str:
        sides = coq_list("bool", map(coq_bool, match.sides))
        return applied("Choices", self.terms(match.witnesses), sides, _positions(match.picks))

    def _cut(self, cut: Cut) -> str:
        store = _pairs("N", "term", [(coq_n(local), self.term(t)) for local, t in cut.store])
        invariant = self.formula(cut.assertion)
        return applied("LoopCut", _sorts(cut.parameters), invariant, store, self.term(cut.variant))

    def _move(self, step: Step) -> str:
        return applied(f"Do{type(step).__name__}", *self._arguments(step))

    def _arguments(self, step: Step) -> list[str]:
        match step:
            case steps.Absurd() | steps.Swap() | steps.Next() | steps.Fault():
                return []
            case steps.Case(test):
                return [self.term(test)]
            case steps.Unfold(position) | steps.Rank(position) | steps.Access(position):
                return [coq_n(position)]
            case steps.Fold(folded, match):
                return [self._reading(folded), *self._call(folded), self._choices(match)]
            case steps.Package(wand, picks):
                return [*self._call(wand), _positions(picks)]
            case steps.Redeem(position, rule, args, match):
                return [coq_n(position), coq_n(rule), self.terms(args), self._choices(match)]
            case steps.UseLemma(number, args, match) | steps.UseTriple(number, args, match):
                return [coq_n(number), self.terms(args), self._choices(match)]
            case steps.Link(position, shadow_position):
                return [coq_n(position), coq_n(shadow_position)]
            case steps.UseAgreement(number, args, match, shadow_match):
                return [coq_n(number), self.terms(args), *map(self._choices, (match, shadow_match))]
            case steps.Finish(match):
                return [self._choices(match)]
            case steps.Establish(cut, args, match):
                terms = self.terms(cut.captured), self.terms(args)
                return [self._cut(cut), *terms, self._choices(match)]
            case steps.Preserve(args, match):
                return [self.terms(args), self._choices(match)]
        assert_never(step)
