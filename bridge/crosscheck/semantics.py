"""Check 1: the interpreter against the evaluator of `coq/Lang/Evaluator.v`.

The interpreter runs each case first. Coq then gets the same case with the same allocations.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from bridge.algebra.samples import Pick, one_of
from bridge.crosscheck import formatting
from bridge.crosscheck.heaps import HeapSampler
from bridge.crosscheck.runner import Details, Experiment, Mismatch, Round
from bridge.emit import literals as coq
from bridge.errors import ToolError
from bridge.interpreter import Cells, Ending, Run, step
from bridge.interpreter.formatting import show_call, show_state
from bridge.interpreter.inputs import Inputs
from bridge.interpreter.models import is_valid
from bridge.ir.spans import Span
from bridge.ir.structures import Method
from bridge.ir.values import Address, Boxed, Tagged, Value, truth
from bridge.obligations import Suite
from bridge.results import Count, Disagreement, StructureResult

_QUICK_MODEL_CASES = 3
_QUICK_HEAP_CASES = 4
_CASES_A_QUERY = 100
_QUERY = """Section queries. Import Evaluator.Show. Local Open Scope Z_scope.
Local Set Printing Depth 1000000. Local Set Printing Width 4000.
Eval vm_compute in let fuel := Pos.to_nat 30000 in node group {}.
End queries."""

_DICT_TAG = 3
_RESERVED_TAGS: dict[int, Callable[[Any], Value]] = {
    1: lambda items: Boxed(list(items)),
    2: lambda members: Boxed(frozenset(members)),
    4: lambda code_points: "".join(map(chr, code_points)),
}

Answer = tuple[Any, ...]  # A tag of Coq's, and the data that follow it.


@dataclass(frozen=True, slots=True)
class Question:
    method: Method
    on_heap: bool
    text: str  # A Coq expression of type `sexp`.
    expected: Answer
    mismatch: Callable[[Answer], Mismatch]


def questions(suite: Suite, methods: Sequence[Method], round_: Round) -> list[list[Question]]:
    """In groups, each of which makes one query."""
    asked: dict[str, Question] = {}
    inputs, name = Inputs(suite.structure.model), suite.structure.name

    def keep(ask: Callable[[Pick], Question | None], pick: Pick) -> Count:
        if question := ask(pick):
            asked.setdefault(question.text, question)
        return Count.SEMANTICS

    askers: list[tuple[Method, Callable[[Pick], Question | None], int]]
    askers = [(m, partial(_on_model, suite, inputs, m), _QUICK_MODEL_CASES) for m in methods]
    if suite.structure.heap:
        heaps = HeapSampler(suite.structure, inputs)
        askers += [(m, partial(_on_heap, suite, heaps, m), _QUICK_HEAP_CASES) for m in methods]
    for method, ask, cases in askers:
        subject = f"{name}.{method.name}"
        round_.run(Experiment(Count.SEMANTICS, subject, True, partial(keep, ask), cases))
    listed = list(asked.values())
    return [listed[i : i + _CASES_A_QUERY] for i in range(0, len(listed), _CASES_A_QUERY)]


def query(group: Sequence[Question]) -> str:
    return _QUERY.format(coq.coq_list("sexp", (question.text for question in group), "\n"))


def judge(
    result: StructureResult, answered: Sequence[tuple[Sequence[Question], str]]
) -> tuple[Counter[str], list[Disagreement]]:
    """Given what Coq printed for each group, count the agreements by method."""
    counts: Counter[str] = Counter()
    found: dict[tuple[str, bool], list[Mismatch]] = {}
    for group, printed in answered:
        for question, answer in zip(group, _answers(printed, len(group)), strict=True):
            if answer == question.expected:
                counts[question.method.name] += 1
            else:
                key = question.method.name, question.on_heap
                found.setdefault(key, []).append(question.mismatch(answer))
    return counts, [
        min(mismatches, key=lambda one: one.size).about(
            Count.SEMANTICS, f"{result.name}.{name}", not on_heap or result.is_sound(name)
        )
        for (name, on_heap), mismatches in found.items()
    ]


def _on_model(suite: Suite, inputs: Inputs, method: Method, pick: Pick) -> Question:
    model, values = suite.structure.model, inputs.values(pick)
    drawn = inputs.call(pick, method) if pick(4) < 3 else None
    state, args = drawn or map(values.of_each, (model.fields, method.parameters))
    stepped, valid = step(method, state, args), truth(is_valid(model, state))
    expected = ("returned", valid, stepped.result, *stepped.state) if stepped else ("failed", valid)
    lists = [coq.coq_list("data", map(coq.coq_data, data)) for data in (state, args)]
    text = coq.applied("method_call", suite.names.model, suite.names.methods[method.name], *lists)

    def described(answer: Answer) -> str:
        validity = "a valid state" if answer[1] else "an invalid state"
        return f"from {validity}, {formatting.effect(model, answer[2:] or None)}"

    def mismatch(answer: Answer) -> Mismatch:
        case = [("state", show_state(model.fields, state)), ("call", show_call(method, args))]
        return _mismatch(method.span, case, described(expected), described(answer))

    return Question(method, False, text, expected, mismatch)


def _on_heap(suite: Suite, heaps: HeapSampler, method: Method, pick: Pick) -> Question | None:
    sample, args = heaps.for_call(pick, method)
    cells = _damaged(pick, sample.cells) if pick(4) == 3 else sample.cells
    ran = heaps.run(pick, method, args, cells)
    if (expected := _answer_for(ran)) is None:
        return None
    entries = [
        coq.coq_pair("loc", "val", coq.coq_positive(at.number), coq.coq_value(value))
        for at, value in cells.items()
    ]
    text = coq.applied(
        "procedure_call",
        f"(procedure_table (defined {suite.names.structure})) fuel",
        coq.coq_string(heaps.heap.methods[method.name]),
        coq.coq_list("data", map(coq.coq_data, [*heaps.layout.roots, *args])),
        coq.coq_list("(prod loc val)", entries),
        coq.coq_list("loc", (coq.coq_positive(at.number) for at in ran.allocated)),
    )

    def mismatch(answer: Answer) -> Mismatch:
        case = [
            ("heap", formatting.heap(cells)),
            ("call", show_call(method, args)),
            ("allocations", ", ".join(map(repr, ran.allocated)) or "none"),
        ]
        return _mismatch(ran.span, case, _described_run(expected), _described_run(answer))

    return Question(method, True, text, expected, mismatch)


def _damaged(pick: Pick, cells: Cells) -> Cells:
    """With a cell dead or overwritten, which reaches the rules for faults."""
    victim = one_of(pick, sorted(cells))
    rest = {at: value for at, value in cells.items() if at != victim}
    spoilt: list[Value] = [None, 1, truth(True), (), (victim, None), *cells.values()]
    return one_of(pick, [rest, rest | {victim: one_of(pick, spoilt)}])


def _answer_for(ran: Run) -> Answer | None:
    if ran.ending is Ending.RETURNED:
        return "returned", ran.result, dict(ran.cells), 0
    if ran.failed:
        return "failed", dict(ran.cells), 0
    return ("no_rule",) if ran.ending is Ending.UNSUPPORTED else None


def _described_run(answer: Answer) -> str:
    match answer:
        case "returned", result, cells, unused:
            ending = formatting.heap_effect(result, cells)
        case "failed", cells, unused:
            ending = f"fails and leaves {formatting.heap(cells)}"
        case _:
            return f"stops: {answer[0].replace('_', ' ')}"
    return f"{ending}, with {unused} fewer allocations" if unused else ending


def _mismatch(span: Span, case: Details, interpreter: str, in_coq: str) -> Mismatch:
    details = [*case, ("interpreter", interpreter), ("Coq", in_coq)]
    return Mismatch("the interpreter and Coq's semantics differ", span, details)


def _answers(printed: str, count: int) -> list[Answer]:
    import sexpdata

    try:
        _, *nodes = sexpdata.loads(printed[printed.index("(") : printed.rindex(")") + 1])
        answers = [(str(tag), *_each(items)) for tag, *items in nodes]
    except Exception:  # sexpdata's errors share no narrower class.
        answers = []
    if len(answers) != count:
        raise ToolError(f"cannot read the answer of Coq's evaluator: {printed[:200]}")
    return answers


def _each(nodes: Sequence[Any]) -> Iterator[Any]:
    for tag, *items in nodes:
        match str(tag):
            case "none":
                yield None
            case "bool":
                yield truth(items[0])
            case "int":
                yield items[0]
            case "cell":
                yield Address(items[0])
            case "improper":
                yield _tagged(*items)
            case collection:
                kinds = {"tuple": tuple, "list": list, "set": frozenset, "dict": dict}
                yield kinds[collection](_each(items))


def _tagged(node: Any, mark: Any) -> Any:
    """A pair that is no tuple: a payload and its tag, as `coq/Core/Values.v` has them."""
    [tag] = _each([mark])
    if tag == _DICT_TAG:
        return Boxed(dict(map(_entry, node[1:])))
    [payload] = _each([node])
    opened = _RESERVED_TAGS.get(tag)
    return opened(payload) if opened else Tagged(tag, payload)


def _entry(node: Any) -> tuple[Any, Any]:
    """A key paired with its value, which Coq prints as one tuple if the value is a tuple."""
    key, *held = _each(node[1:])
    return key, tuple(held) if str(node[0]) == "tuple" else held[0]
