"""`heapbridge run`."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from pathlib import Path

import click

from bridge import frontend
from bridge.cli.calls import parse_call, parse_fields
from bridge.errors import SpecError
from bridge.interpreter import Cells, Ending, Layout, run, show, step
from bridge.interpreter.diagrams import draw_heap
from bridge.interpreter.enumeration import small_states
from bridge.interpreter.formatting import show_call
from bridge.interpreter.inputs import solved
from bridge.interpreter.models import is_valid
from bridge.interpreter.values import literal
from bridge.ir.goals import validity, variables
from bridge.ir.structures import Method, Model, Structure
from bridge.ir.terms import Op
from bridge.ir.values import Data
from bridge.refutation.counterexamples import outcome, state_of, state_text
from bridge.results.counterexamples import situation

Call = tuple[Method, list[Data]]

_FUEL = 100_000
_STATES_TRIED = 50


@click.command("run")
@click.argument("spec", type=click.Path(path_type=Path))
@click.argument("name", metavar="STRUCT")
@click.argument("calls", nargs=-1, metavar="CALL...")
@click.option(
    "--state",
    "fields",
    multiple=True,
    metavar="FIELD=VALUE",
    help="A field's first value, as in 'items=[1, 2]'. Repeatable.  [default: the smallest]",
)
@click.pass_context
def command(
    ctx: click.Context, spec: Path, name: str, calls: tuple[str, ...], fields: tuple[str, ...]
) -> None:
    """Run calls such as 'push(1)', and show the heap and the abstract value after each.

    The exit status is 1 if a call fails, does not end, or does not do what its model does. The
    calls after it are not run.
    """
    structure = _named(name, [loaded.structure for loaded in frontend.load([spec])])
    parsed = [parse_call(structure.model, text) for text in calls]
    states = _first_states(structure.model, parse_fields(structure.model, fields))
    if structure.heap and structure.name == name:
        completed = _on_heap(structure, states, parsed)
    else:
        completed = _on_model(structure.model, states[0], parsed)
    ctx.exit(0 if completed else 1)


def _named(name: str, structures: Sequence[Structure]) -> Structure:
    by_name = {one.model.name: one for one in structures} | {one.name: one for one in structures}
    if name not in by_name:
        hint = f"it has {', '.join(sorted(by_name))}"
        raise SpecError(f"the spec has no Heap or Model named {name!r}", hint=hint)
    return by_name[name]


def _first_states(model: Model, given: Mapping[int, Data]) -> list[list[Data]]:
    """Valid states with the given fields, the smallest first."""
    states: list[list[Data]] = []
    for small in islice(small_states(model), _STATES_TRIED):
        state = [given.get(position, value) for position, value in enumerate(small)]
        if state not in states and is_valid(model, state):
            states.append(state)
    if states:
        return states
    fields = variables(0, model.fields)
    wishes = [Op.EQ(fields[position], literal(value)) for position, value in given.items()]
    whole = [given[position] for position in sorted(given)]
    found = (
        whole if len(whole) == len(fields) else solved([*validity(model, fields), *wishes], fields)
    )
    if found is None or not is_valid(model, found):
        which = "with these fields " if given else ""
        message = f"no state {which}was found that meets the invariant of {model.name}"
        raise SpecError(message, model.span, "give each field a valid value with --state")
    return [found]


def _report(title: str, lines: Iterable[str]) -> None:
    click.echo("\n".join([title, *(f"  {line}" for line in lines)]))


def _on_model(model: Model, state: list[Data], calls: Sequence[Call]) -> bool:
    _report("at the start", situation(state_of(model, state), None))
    for method, args in calls:
        if (stepped := step(method, state, args)) is None:
            _report(f"{show_call(method, args)} fails", [f"at {method.span}"])
            return False
        state = stepped.state
        title = f"{show_call(method, args)} returns {show(stepped.result)}"
        _report(title, situation(state_of(model, state), None))
        if not is_valid(model, state):
            click.echo("  This state breaks the model's types or its invariant.")
            return False
    return True


def _on_heap(structure: Structure, states: Sequence[list[Data]], calls: Sequence[Call]) -> bool:
    assert structure.heap is not None
    model, code, layout = structure.model, structure.heap, Layout(structure)
    starts = ((state, cells) for state in states for cells in layout.heaps(state))
    if (start := next(starts, None)) is None:
        message = f"no heap was found that stands for {state_text(model, states[0])}"
        raise SpecError(message, code.predicates[code.layout].span, "try another --state")
    state, cells = start
    _report("at the start", situation(state_of(model, state), draw_heap(code, cells)))
    for method, args in calls:
        ran = run(code, code.methods[method.name], [*layout.roots, *args], cells, fuel=_FUEL)
        expected = step(method, state, args)
        has_returned = ran.ending is Ending.RETURNED
        is_valid_step = expected is not None and is_valid(model, expected.state)
        footprint = None
        if expected and is_valid_step and has_returned:
            footprint = layout.footprint(ran.cells, expected.state)
        leaked = ran.cells.keys() - footprint if footprint is not None else ()
        lines = situation(None, draw_heap(code, ran.cells, cells, leaked))
        if not has_returned:
            lines.insert(0, f"at {ran.span}: {ran.span.text.strip()}")
        elif expected and footprint is not None:
            lines[:0] = situation(state_of(model, expected.state), None)
        else:
            lines.insert(0, _meaning(model, layout, ran.cells))
        agrees = expected and footprint is not None and expected.result == ran.result
        if expected is None:
            lines.append("The model fails too." if ran.failed else "But the model fails.")
        elif not agrees:
            after = state_text(model, expected.state) + (
                "" if is_valid_step else ", which is invalid"
            )
            lines.append(f"The model returns {show(expected.result)} and leaves {after}.")
        _report(f"{show_call(method, args)} {outcome(ran)}", lines)
        if not (expected and agrees):
            return False
        state, cells = expected.state, ran.cells
    return True


def _meaning(model: Model, layout: Layout, cells: Cells) -> str:
    if found := next(layout.project(cells), None):
        return f"state: {state_text(model, found.state)}"
    if layout.is_meaningless(cells):
        return "state: none, as the heap does not have the layout of any valid state"
    return "state: none was found"
