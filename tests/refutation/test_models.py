"""Counterexamples to invariants and claims, and cases on each side of a condition."""

import pytest

from bridge import frontend, refutation
from bridge.ir.goals import Pair
from bridge.ir.structures import Relation
from bridge.results import Finding

SPEC = """
from bridge import Model, Nat, commutes

class Purse(Model):
    coins: Nat

    def invariant(self):
        return 7 * self.coins != 53580247

    def earn(self) -> None:
        self.coins += 1

    def spend(self) -> None:
        assert self.coins > 0
        self.coins -= 1

    def lose(self, k: Nat) -> None:
        self.coins -= k

    def count(self) -> Nat:
        return self.coins

    def short(self) -> Nat:
        return 3 - self.coins

    def lucky(self) -> bool:
        return 11 * self.coins == 13580237

@commutes(Purse.earn, Purse.spend)
def always(s, a, b):
    return True

@commutes(Purse.earn, Purse.spend)
def plenty(s, a, b):
    return s.coins > 2

@commutes(Purse.earn, Purse.lucky)
def unaffected(s, a, b):
    return True
"""


@pytest.fixture
def purse(write_spec):
    return frontend.load([write_spec(SPEC)])[0].structure


def pair(structure, first, second, relation=Relation.COMMUTE):
    model = structure.model
    return Pair(relation, model, model.method(first), model.method(second))


def claim(structure, name, relation=Relation.COMMUTE):
    found = next(one for one in structure.claims if one.name == name)
    return structure, pair(structure, found.first, found.second, relation), found


@pytest.mark.parametrize(
    ("method", "kind", "summary"),
    [
        ("lose", Finding.WRONG_TYPE, "lose leaves s.coins = -1, but its type is Nat"),
        ("short", Finding.WRONG_TYPE, "short returns -1, but its return type is Nat"),
        ("earn", Finding.BROKEN_INVARIANT, "earn leaves s.coins = 7654321, which breaks"),
    ],
)
def test_a_method_that_leaves_its_types_or_the_invariant(purse, method, kind, summary):
    found = refutation.refute_invariant(purse, purse.model.method(method))
    assert found.kind is kind
    assert found.summary.startswith(summary)


def test_a_method_that_keeps_them(purse):
    assert refutation.refute_invariant(purse, purse.model.method("count")) is None


@pytest.mark.parametrize("relation", Relation)
def test_a_claim_is_judged_by_the_relation(purse, relation):
    found = refutation.refute_claim(*claim(purse, "always", relation))
    if relation is Relation.LEFT_MOVER:
        assert found is None
    else:
        assert found.state == (("s.coins", "0"),)
        assert found.summary.endswith("only b then a fails")
        assert found.traces[1].events == ("b: spend() fails",)


def test_a_claim_that_is_false_at_two_integers_in_millions(purse):
    found = refutation.refute_claim(*claim(purse, "unaffected"))
    assert found.state[0][1] in ("1234566", "1234567")
    assert "b returns" in found.summary


def test_a_sufficient_claim_has_a_missed_case_and_no_counterexample(purse):
    assert refutation.refute_claim(*claim(purse, "plenty")) is None
    assert refutation.missed_case(*claim(purse, "plenty")).state == (("s.coins", "1"),)
    assert refutation.missed_case(*claim(purse, "always")) is None


def test_examples_prefer_cases_in_which_nothing_fails(purse):
    apart = refutation.example(purse, pair(purse, "spend", "count"), commutes=False)
    assert apart.state == (("s.coins", "1"),)
    assert refutation.example(purse, pair(purse, "spend", "count"), commutes=True) is None
    failing = refutation.example(purse, pair(purse, "spend", "spend"), commutes=False)
    assert failing.summary == "the calls do not commute: both orders fail"
