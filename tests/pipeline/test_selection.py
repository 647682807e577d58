from pathlib import Path

import pytest

from bridge import frontend
from bridge.errors import SpecError
from bridge.ir.structures import Relation
from bridge.obligations import make_suites
from bridge.pipeline.selection import select
from bridge.results import Kind

EXAMPLES = Path(__file__).parents[2] / "examples"


def plans_of(*paths):
    return make_suites([one.structure for one in frontend.load(paths)], Relation.COMMUTE)


def labels(selected, *kinds):
    return [one.label for listed in selected.values() for one in listed if one.kind in kinds]


def test_only_keeps_a_pair_with_what_it_rests_on():
    selected = select(plans_of(EXAMPLES / "paper"), ["LinkedStack.pop.push"], None)
    assert labels(selected, Kind.PAIR, Kind.SOUNDNESS, Kind.SATISFIABLE) == [
        "LinkedStack: layout is satisfiable",
        "LinkedStack: soundness of push",
        "LinkedStack: soundness of pop",
        "LinkedStack: pair push, pop",
    ]


def test_only_takes_models_methods_and_claims():
    suites = plans_of(EXAMPLES / "paper")
    assert [suite.structure.name for suite in select(suites, ["Counter"], None)] == ["CellCounter"]
    assert len(labels(select(suites, ["CountedStack.size"], None), Kind.PAIR)) == 4
    assert len(labels(select(suites, ["Stack.top_two_agree"], None), Kind.CLAIM)) == 2


def test_an_unknown_name_gets_a_suggestion():
    with pytest.raises(SpecError, match=r"did you mean LinkedStack\?"):
        select(plans_of(EXAMPLES / "paper"), ["LinkedStak"], None)


@pytest.mark.parametrize("count", [1, 3, 50])
def test_shards_divide_the_pairs_and_claims(count, write_spec):
    methods = "".join(f"    def m{i}(self) -> None:\n        self.n += {i}\n" for i in range(20))
    big = write_spec(f"from bridge import Model\nclass Big(Model):\n    n: int\n{methods}")
    suites = plans_of(EXAMPLES / "paper", big)
    shards = [select(suites, [], (number + 1, count)) for number in range(count)]
    shared = [label for shard in shards for label in labels(shard, Kind.PAIR, Kind.CLAIM)]
    assert sorted(shared) == sorted(labels(select(suites, [], None), Kind.PAIR, Kind.CLAIM))
    assert count == 1 or sum(suites[-1] in shard for shard in shards) > 1
