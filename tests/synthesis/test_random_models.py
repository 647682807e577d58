"""On random models, each printed condition agrees with running both orders under CPython."""

import random
from copy import deepcopy
from itertools import product
from types import SimpleNamespace

import pytest
from random_models import random_model

from bridge import frontend
from bridge.ir.goals import Pair
from bridge.ir.structures import Relation
from bridge.printing import python_guard
from bridge.synthesis import synthesize

MOST_CASES = 150


def outcome(loaded, values, calls):
    """The results by the calls' names and the final state, or None if a call raises."""
    state = loaded.state(deepcopy(values))
    try:
        results = {name: getattr(state, method)(**arguments) for name, method, arguments in calls}
    except (AssertionError, LookupError):
        return None
    return results, loaded.values(state)


def related(relation, forward, backward):
    return {
        Relation.COMMUTE: forward is not None and forward == backward,
        Relation.AGREE: forward == backward,
        Relation.LEFT_MOVER: backward is None or forward == backward,
        Relation.RIGHT_MOVER: forward is None or forward == backward,
    }[relation]


def assignments(bindings, domains):
    names = [binding.name for binding in bindings]
    return [dict(zip(names, row, strict=True)) for row in product(*map(domains.get, names))]


@pytest.mark.parametrize("relation", Relation)
@pytest.mark.parametrize("seed", range(10))
def test_conditions_equal_brute_force(seed, relation, tmp_path):
    rng = random.Random(f"{relation.value} {seed}")
    source, domains = random_model(rng, methods=3)
    (spec := tmp_path / "sample.py").write_text(source)
    (loaded,) = frontend.load([spec])
    model = loaded.structure.model
    for first, second in loaded.structure.pairs(relation):
        pair = Pair(relation, model, first, second)
        terms = synthesize(pair).term, pair.raw_condition
        guards = [python_guard(term, pair.hypotheses) for term in terms]
        codes = [compile(guard, "<guard>", "eval") for guard in guards]
        bindings = model.fields, first.parameters, second.parameters
        cases = list(product(*(assignments(each, domains) for each in bindings)))
        for fields, a, b in rng.sample(cases, min(len(cases), MOST_CASES)):
            values, calls = list(fields.values()), [("a", first.name, a), ("b", second.name, b)]
            orders = outcome(loaded, values, calls), outcome(loaded, values, calls[::-1])
            names = {
                "s": loaded.state(values),
                "a": SimpleNamespace(**a),
                "b": SimpleNamespace(**b),
            }
            for guard, code in zip(guards, codes, strict=True):
                assert eval(code, names) is related(relation, *orders), (
                    source,
                    guard,
                    fields,
                    calls,
                )
