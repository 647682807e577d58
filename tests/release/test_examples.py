"""The release's examples give the release's results, reports and guards."""

import inspect
import itertools
import json
import runpy
from functools import cache
from pathlib import Path
from types import SimpleNamespace

import jsonschema
import pytest

import bridge

EXAMPLES = Path(__file__).parent / "specs" / "examples"
STORED = Path(__file__).parent / "stored"
FOLDERS = ["paper", "classic", "composites", "models", "structures"]
# Sets have at most two members, so that every state is valid for the two-set too.
SAMPLES = {
    "Nat": [0, 1, 2],
    "int": [-1, 0, 1],
    "Elem": ["x", "y", "z"],
    "list[Elem]": [[], ["x"], ["x", "x"], ["x", "y"], ["y", "x", "x"]],
    "set[Elem]": [set(), {"x"}, {"x", "y"}],
    "dict[Elem, Elem]": [{}, {"x": "x"}, {"x": "y", "y": "y"}],
}


def stored(name):
    return json.loads((STORED / f"{name}.json").read_text("utf-8"))


@pytest.fixture(scope="module")
def verified(tmp_path_factory):
    @cache
    def verify(folder):
        out, baseline = tmp_path_factory.mktemp(folder), STORED / f"{folder}.json"
        return bridge.verify(EXAMPLES / folder, out=out, baseline=baseline, timeout=300)

    return verify


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_condition_means_what_it_did(verified, folder):
    report = verified(folder)
    assert report.ok, str(report)
    pairs = sum(len(structure["pairs"]) for structure in stored(folder)["structures"])
    assert report.baseline.same == pairs


def results(document):
    identity = ("kind", "subject", "name", "first", "second")
    return {
        (structure["name"], group, *map(result.get, identity)): result
        for structure in document["structures"]
        for group in ("obligations", "pairs", "claims")
        for result in structure[group]
    }


@pytest.mark.parametrize("folder", FOLDERS)
def test_every_theorem_keeps_its_name_its_statement_and_its_file(verified, folder):
    report = verified(folder)
    now = results(json.loads(report.render("json")))
    for key, was in results(stored(folder)).items():
        for member in ("status", "theorem", "statement", "file"):
            assert now[key][member] == was[member], key
        assert now[key].get("exact") or not was.get("exact"), key
        assert f"Theorem {was['theorem']} " in (report.out / was["file"]).read_text("utf-8")


def members(value, path=""):
    """Each path into a JSON value, with the type that is found there."""
    if isinstance(value, dict):
        return {one for name, item in value.items() for one in members(item, f"{path}.{name}")}
    if isinstance(value, list):
        return {(path, list)} | {one for item in value for one in members(item, f"{path}[]")}
    return {(path, type(value))}


@pytest.mark.parametrize("folder", FOLDERS)
def test_the_json_report_keeps_its_members(verified, folder):
    was, now = stored(folder), json.loads((verified(folder).out / "report.json").read_text("utf-8"))
    assert members(was) - members(now) == set()
    jsonschema.validate(now, stored("report.schema"))
    for member in ("name", "level", "model", "fields", "methods"):
        assert [s[member] for s in now["structures"]] == [s[member] for s in was["structures"]]


def test_the_results_keep_their_documented_attributes(verified):
    report = verified("paper")
    structure = report.structure("LinkedStack")
    pair = structure.pair("pop", "push")
    common = "label status span statement theorem file rule hand_written reason counterexample goal"
    for value, names in [
        (report, "ok structures relation coq out cross_validation"),
        (structure, "name level ok obligations pairs claims results warnings"),
        (structure.obligations[0], f"{common} blocked_by kind subject"),
        (pair, f"{common} blocked_by first second exact condition"),
        (pair.condition, "python coq heap"),
        (structure.claims[0], f"{common} blocked_by name first second exact missed_case"),
    ]:
        assert [name for name in names.split() if not hasattr(value, name)] == []
    assert (pair.status, pair.first, pair.second, pair.exact) == ("proved", "push", "pop", True)
    for name in ("text", "json", "markdown", "junit", "latex", "python", "html"):
        assert "LinkedStack" in report.render(name)


def objects(bindings):
    """Every sample object with these attributes. A dotted name is an attribute of an attribute."""
    for values in itertools.product(*(SAMPLES[binding["type"]] for binding in bindings)):
        whole = SimpleNamespace()
        for binding, value in zip(bindings, values, strict=True):
            *owners, name = binding["name"].split(".")
            owner = whole
            for step in owners:
                owner = vars(owner).setdefault(step, SimpleNamespace())
            setattr(owner, name, value)
        yield whole


def test_the_stored_guards_still_answer():
    may_reorder = runpy.run_path(str(STORED / "paper_guards.txt"))["may_reorder"]
    state = SimpleNamespace(items=[7, 3])
    assert may_reorder("LinkedStack", "push", "pop", state, a={"v": 7}) is True
    assert may_reorder("LinkedStack", "pop", "push", state, b={"v": 3}) is False


@pytest.mark.parametrize("folder", ["paper", "classic"])
def test_new_guards_have_the_same_interface_and_answers(verified, folder, tmp_path):
    (tmp_path / "guards.py").write_text(verified(folder).render("python"), "utf-8")
    was = runpy.run_path(str(STORED / f"{folder}_guards.txt"))
    now = runpy.run_path(str(tmp_path / "guards.py"))
    for name in ("guard", "may_reorder", *(guard.__name__ for guard in was["GUARDS"].values())):
        assert [*inspect.signature(now[name]).parameters] == [
            *inspect.signature(was[name]).parameters
        ]
    assert now["GUARDS"].keys() == was["GUARDS"].keys()
    assert (now["UNPROVED"], now["RELATION"]) == (was["UNPROVED"], was["RELATION"])
    assert now["COQ"] == verified(folder).coq
    with pytest.raises(KeyError):
        now["guard"]("Nothing", "f", "g")
    for structure in stored(folder)["structures"]:
        for first, second in itertools.product(structure["methods"], repeat=2):
            key = structure["name"], first["name"], second["name"]
            cases = map(objects, [structure["fields"], first["parameters"], second["parameters"]])
            for s, a, b in itertools.product(*cases):
                answer = was["guard"](*key)(s, a, b)
                assert now["guard"](*key)(s, a, b) is answer, (key, s, a, b)
                assert now["may_reorder"](*key, s, vars(a), vars(b)) is answer
