"""Checks 2 and 3 one at a time, on translations and conditions that are spoilt by hand."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from bridge import frontend, printing
from bridge.crosscheck import translation
from bridge.crosscheck.conditions import ConditionCheck
from bridge.crosscheck.cpython import attempt
from bridge.crosscheck.heaps import HeapSampler
from bridge.crosscheck.layouts import layout_trial
from bridge.crosscheck.runner import Experiment, Round
from bridge.interpreter.inputs import Inputs
from bridge.ir.goals import Pair
from bridge.ir.structures import Relation
from bridge.results import Condition, Count

SPECS = Path(__file__).parent / "specs"
ASSORTED = (SPECS / "assorted.py").read_text()
TWINS = (SPECS / "twins.py").read_text()


@pytest.fixture
def load(write_spec):
    """With an edit, CPython runs the spec as it is, and the translation is of the edited one."""

    def loaded(text, name, edit=None):
        def one(text, file):
            found = frontend.load([write_spec(text, file)])
            return next(each for each in found if each.structure.name == name)

        real = one(text, "real.py")
        if edit is None:
            return real
        assert edit[0] in text
        return replace(real, structure=one(text.replace(*edit), "edited.py").structure)

    return loaded


def outcome(trial, cases=60, follow_up=lambda counts: ()):
    return Round().run(Experiment(Count.TRANSLATION, "subject", True, trial, cases, follow_up))


def translation_trial(loaded, subject):
    model = loaded.structure.model
    inputs = Inputs(model)
    if subject == "layout":
        return partial(layout_trial, loaded, inputs)
    if subject == "invariant":
        return partial(translation.invariant_trial, loaded, inputs)
    if subject == "claim":
        return partial(translation.claim_trial, loaded, inputs, 0)
    if loaded.structure.heap:
        heaps = HeapSampler(loaded.structure, inputs)
        return partial(translation.heap_method_trial, loaded, heaps, model.method(subject))
    return partial(translation.model_method_trial, loaded, inputs, model.method(subject))


def condition_check(loaded, first, second, relation, printed_for=None):
    model = loaded.structure.model
    pair, inputs = Pair(relation, model, model.method(first), model.method(second)), Inputs(model)
    term = replace(pair, relation=printed_for or relation).raw_condition
    condition = Condition(term, printing.python_guard(term, pair.hypotheses), "", None, True)
    heaps = loaded.structure.heap and HeapSampler(loaded.structure, inputs)
    return ConditionCheck(loaded, inputs, heaps, pair, condition)


@pytest.mark.parametrize(
    ("text", "name", "subject", "edit"),
    [
        (ASSORTED, "Corners", "slide", ("n % -3", "-(n % 3)")),
        (ASSORTED, "Corners", "rebase", ("old or None", "old")),
        (ASSORTED, "Vault", "turn", ("twice += 3", "twice += 4")),
        (ASSORTED, "Vault", "invariant", ("370_371 + self.twice", "self.twice")),
        (ASSORTED, "FreshPile", "renew", ("node[-1]", "node[0]")),
        (ASSORTED, "FreshPile", "layout", ("(q, items[0])", "(items[0], q)")),
        (ASSORTED, "FreshPile", "layout", ("items[1:], q", "items[2:], q")),
        (ASSORTED, "FreshPile", "layout", ("pure(p is None)", "pure(True)")),
        (TWINS, "Twins", "claim", ("s.mixed != 0", "s.mixed != 2")),
        (TWINS, "Twins", "classify", ("case 1:", "case 2:")),
    ],
    ids=lambda value: value if isinstance(value, str) and value.isidentifier() else "",
)
def test_a_wrong_translation_is_told_from_a_right_one(load, text, name, subject, edit):
    counts, found = outcome(translation_trial(load(text, name), subject))
    assert found is None
    assert counts[Count.TRANSLATION] > 20
    _, found = outcome(translation_trial(load(text, name, edit), subject))
    assert found.message.count("CPython") == 2


@pytest.mark.parametrize(
    ("name", "subject"),
    [("Twins", one) for one in ("compare", "collect", "search", "classify")],
)
def test_taking_an_opaque_true_for_one_is_no_disagreement(load, name, subject):
    counts, found = outcome(translation_trial(load(TWINS, name), subject), cases=300)
    assert found is None
    assert counts[Count.SKIPPED] > 0
    assert counts[Count.TRANSLATION] > 0


def test_heap_code_takes_false_for_zero_as_cpython_does(load):
    counts, found = outcome(translation_trial(load(TWINS, "FalseForNone"), "is_empty"))
    assert (counts, found) == ({Count.TRANSLATION: 60}, None)


def test_objects_from_the_real_constructor_are_compared(load):
    text = """
        from bridge import Model

        class Log(Model):
            items: list[int]

            def __init__(self, first: int = 0):
                self.items = [first]

            def add(self, v: int) -> None:
                self.items.append(v)
    """

    def found_with(edit):
        loaded = load(text, "Log", edit)
        model = loaded.structure.model
        return outcome(partial(translation.constructed_trial, loaded, Inputs(model), model.methods))

    assert found_with(None) == ({Count.TRANSLATION: 60}, None)
    assert dict(found_with(("append(v)", "insert(0, v)"))[1].details)["object"].startswith("Log(")


def test_a_loop_that_never_ends_is_stopped(load):
    body = "        self.top.value = alloc((self.top.value, v))"
    endless = ASSORTED.replace(body, "        while v is not None: pass")
    counts, found = outcome(translation_trial(load(endless, "FreshPile"), "push"), cases=3)
    assert (counts, found) == ({Count.SKIPPED: 3}, None)
    ending = load(endless, "FreshPile", ("is not None: pass", "is None: pass"))
    _, found = Round(examples=1).run(
        Experiment(Count.TRANSLATION, "push", True, translation_trial(ending, "push"), 0)
    )
    assert dict(found.details)["CPython"] == "does not end"
    assert "while v is not None" in found.span.text


def test_a_recursion_that_never_ends_is_stopped():
    def forever():
        return forever()

    assert not attempt(forever).has_ended


@pytest.mark.parametrize("relation", Relation)
@pytest.mark.sweep
def test_each_relation_is_told_from_the_others(load, relation):
    pile, corners = load(ASSORTED, "FreshPile"), load(ASSORTED, "Corners")
    counts, found = outcome(condition_check(pile, "push", "renew", relation).trial)
    assert found is None
    assert counts[Count.INSIDE] > 0 < counts[Count.OUTSIDE]
    for printed_for in Relation:
        check = condition_check(corners, "slide", "slide", relation, printed_for)
        assert (outcome(check.trial, 300)[1] is None) == (printed_for is relation)


def test_the_solver_finds_the_side_that_chance_misses(load):
    check = condition_check(load(ASSORTED, "Vault"), "turn", "opens", Relation.COMMUTE)
    counts, found = outcome(check.trial, 5, check.missed_sides)
    assert (counts[Count.INSIDE], counts[Count.OUTSIDE], found) == (5, 1, None)


def test_a_change_to_an_unrelated_cell_is_caught(load, monkeypatch):
    run = HeapSampler.run

    def trampling(self, pick, method, args, cells):
        ran = run(self, pick, method, args, cells)
        unrelated = cells.keys() - self.layout.footprint(cells, next(self.layout.project(cells))[0])
        return replace(ran, cells={**ran.cells, **dict.fromkeys(unrelated, 99)})

    monkeypatch.setattr(HeapSampler, "run", trampling)
    check = condition_check(load(ASSORTED, "FreshPile"), "push", "push", Relation.COMMUTE)
    assert outcome(check.trial)[1].summary == "push changes an unrelated cell"
