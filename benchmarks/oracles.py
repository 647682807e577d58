"""Plain random tests that tell whether a mutant is wrong. They share no search with refutation."""

from itertools import islice

from bridge.algebra.samples import Pick, one_of, seeded
from bridge.frontend import Loaded
from bridge.frontend.conversion import Unrepresentable, is_data
from bridge.interpreter import Ending, Layout, runs, step
from bridge.interpreter.inputs import Inputs
from bridge.interpreter.values import addresses
from bridge.ir.programs import If, statements
from bridge.ir.structures import Method, Structure
from bridge.ir.values import Truth, boxed, has_type
from bridge.live import Call, History, LiveClass
from bridge.live.classes import briefly

CONSTRUCTOR = "__init__"
_CASES = 600
_OBJECTS = 150
_CALLS_AN_OBJECT = 20


def _inputs(structure: Structure) -> Inputs:
    assert structure.heap is not None
    bodies = [procedure.body for procedure in structure.heap.procedures.values()]
    tests = [s.test for body in bodies for s in statements(body) if isinstance(s, If)]
    return Inputs(structure.model, tests)


def is_shown_wrong(structure: Structure, method: Method) -> bool:
    """For a `Heap`, in the interpreter."""
    assert structure.heap is not None
    code, layout, pick = structure.heap, Layout(structure), seeded("mutation")
    inputs = _inputs(structure)
    for state, args in filter(None, (inputs.call(pick, method) for _ in range(_CASES))):
        expected = step(method, state, args)
        for cells in islice(layout.heaps(state, pick), 1):
            every = runs(code, code.methods[method.name], [*layout.roots, *args], cells, 1_000)
            for ran in islice(every, 4):
                if ran.ending is Ending.LOOPS or (expected and ran.failed):
                    return True
                if ran.ending is Ending.RETURNED and (
                    not expected
                    or expected.result != ran.result
                    or layout.excludes(ran.cells, expected.state)
                ):
                    return True
    return False


def suspects(loaded: Loaded) -> list[str]:
    """For a plain class, in CPython: the steps of a run that goes wrong, from the last back.

    At least one of them is wrong. The list is empty if no run went wrong.
    """
    cls, inputs, pick = LiveClass(loaded), _inputs(loaded.structure), seeded("mutation")
    outcomes = []
    for _ in range(_OBJECTS):
        try:
            outcomes.append(steps := _wrong_run(cls, inputs, pick))
        except Unrepresentable:
            continue
        if steps:
            return list(dict.fromkeys(reversed(steps)))
    return [] if [] in outcomes else [CONSTRUCTOR]


def _wrong_run(cls: LiveClass, inputs: Inputs, pick: Pick) -> list[str] | None:
    """None if no object was made, and no steps if the object did what its model does."""
    values, steps = inputs.values(pick), [CONSTRUCTOR]
    args = values.of_each(cls.constructor.parameters)
    instance = briefly(lambda: cls.built(History(args))).value if cls.is_meant(args) else None
    if instance is None:
        return None
    state = briefly(instance.state).value
    if state is None or not is_data(state) or not inputs.is_valid(state):
        return steps
    for _ in range(_CALLS_AN_OBJECT):
        method = one_of(pick, cls.model.methods)
        call = Call(method, values.of_each(method.parameters))
        expected = step(method, state, call.args)
        if not _is_plain(call) or (expected is None and pick(3)):
            continue
        steps.append(method.name)
        ran = briefly(lambda: instance.call(call))  # noqa: B023
        if expected is None:
            return [] if ran.error else steps
        if ran.error or not ran.has_ended or ran.value != boxed(expected.result):
            return steps
        if (state := briefly(instance.state).value) != expected.state:
            return steps
    return []


def _is_plain(call: Call) -> bool:
    """Among opaque values, CPython would take True for 1."""
    typed = zip(call.method.parameters, call.args, strict=True)
    has_twin = any(isinstance(arg, Truth) and has_type(one.type, 1) for one, arg in typed)
    return not has_twin and not any(addresses(call.args))
