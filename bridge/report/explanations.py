"""What `heapbridge explain` prints."""

from collections.abc import Iterator

from bridge.ir.structures import Implementation, Method, Relation, Structure
from bridge.printing import describe_assertion, describe_type
from bridge.report import notices, wording
from bridge.report.cases import by_cases
from bridge.report.pair_orders import Ordered, ordered_pairs
from bridge.report.text_blocks import Block, Piece, Tone, indented, notice_block, tone_of
from bridge.results import Counterexample, Explanation, Status

_CASES = {
    Relation.COMMUTE: ("A commuting case", "A non-commuting case"),
    Relation.AGREE: ("A case where they agree", "A case where they do not agree"),
}
_MOVER_CASES = "A case where it moves", "A case where it does not move"


def blocks(explanation: Explanation) -> Iterator[Block]:
    structure, relation = explanation.structure.structure, explanation.relation
    pair = ordered_pairs(explanation.structure, relation)[explanation.first, explanation.second]
    is_proved = pair.result.status is Status.PROVED
    yield [
        Piece(f"{structure.name}: {pair.first}, {pair.second}: ", "strong"),
        Piece(wording.verdict(pair.result), tone_of(pair.result.status)),
        Piece(f"\n  s: {structure.model.name}"),
        Piece(f"\n  a: {_signature(structure.model.method(pair.first))}"),
        Piece(f"\n  b: {_signature(structure.model.method(pair.second))}"),
    ]
    if pair.python:
        lead = "In Python" if is_proved else "In Python (not proved)"
        yield _section(f"{lead}: {wording.HEADINGS[relation]}", _laid_out(pair.python), "code")
        if pair.claim:
            title = f"The claim {pair.claim.name} is exact too, and shorter"
            yield _section(title, _laid_out(pair.claim.python), "code")
        yield from _in_separation_logic(structure, pair)
    yield _theorem(pair)
    for one, python in pair.stateless:
        title = wording.stateless_heading(one.kind, relation).capitalize()
        where = f", by {one.theorem} in {one.file}" if one.theorem else ""
        pieces = _section(title, _laid_out(python or "?"), "code")
        yield [*pieces, Piece(f"\n  This is {wording.verdict(one)}{where}.")]
    yield from (notice_block(notices.of_result(one)) for one in explanation.failures)
    inside, outside = _CASES.get(relation, _MOVER_CASES)
    yield _case(inside, explanation.inside, pair, "False")
    yield _case(outside, explanation.outside, pair, "True")


def _section(title: str, text: str, tone: Tone = "plain") -> list[Piece]:
    return [Piece(title, "strong"), Piece(f"\n{indented(text)}", tone)]


def _laid_out(python: str) -> str:
    return f"# a long condition:\n{by_cases(python)}" if wording.is_long(python) else python


def _signature(method: Method) -> str:
    parameters = ", ".join(f"{one.name}: {describe_type(one.type)}" for one in method.parameters)
    return f"{method.name}({parameters}) -> {describe_type(method.returns)}"


def _in_separation_logic(structure: Structure, pair: Ordered) -> Iterator[Block]:
    if not (structure.heap and pair.heap):
        yield _section("In separation logic", "No Heap implements this model, so it has no layout.")
        return
    layout = describe_assertion(structure.heap.predicates[structure.heap.layout].body)
    key = f"\n  where layout⁺ is this layout beside any other cells:\n    {layout}"
    yield [*_section("In separation logic", pair.heap, "code"), Piece(key, "faint")]
    if structure.heap.classes:
        yield _section("The layout, as derived from the abstraction", _derived(structure.heap))


def _derived(heap: Implementation) -> str:
    lines = [
        f"A {one.name} is one cell, which holds ({', '.join([str(one.tag), *one.fields])})."
        for one in heap.classes
    ]
    for name, predicate in heap.predicates.items():
        parameters = ", ".join(parameter.name for parameter in predicate.parameters)
        lines += [
            f"{name}({parameters}), from {predicate.span}:",
            f"  {describe_assertion(predicate.body)}",
        ]
    return "\n".join(lines)


def _theorem(pair: Ordered) -> list[Piece]:
    result = pair.result
    if result.status is Status.PROVED:
        pieces = _section("The theorem", f"{result.theorem} :\n  {result.statement}", "code")
        remarks = [f"It is in {result.file}, by {result.rule}, and has no axioms."]
    else:
        pieces = _section("The theorem, which is not proved", result.statement, "code")
        remarks = [f"It {result.reason}."] if result.blocked_by else []
    if pair.is_swapped:
        remarks.append(f"It takes {result.first} first; the relation is symmetric.")
    return [*pieces, *(Piece(f"\n  {remark}") for remark in remarks)]


def _case(title: str, case: Counterexample | None, pair: Ordered, ruled_out_by: str) -> list[Piece]:
    if case:
        lead = "" if pair.result.status is Status.PROVED else "in the model, "
        return _section(title, f"{lead}{case.summary}\n{case.as_text()}")
    if pair.python == ruled_out_by and pair.result.exact:
        return _section(title, f"There is none: the exact condition is {ruled_out_by}.")
    return _section(title, "None was found.")
