"""The mutation test: wrong heap code is never proved, and is nearly always refuted.

    python benchmarks/mutation.py [--sample N] [--seed N] [--list] [SPEC_OR_DIR...]

A mutant is wrong if a plain random test in the interpreter shows that it is. That test shares no
search with refutation, so it can tell when refutation misses something.
"""

import argparse
import random
import shutil
import sys
import tempfile
from collections import Counter
from itertools import islice
from pathlib import Path

from mutants import Mutant, mutants

from bridge import api, frontend
from bridge.algebra.samples import seeded
from bridge.errors import SpecError
from bridge.interpreter import Ending, Layout, runs, step
from bridge.interpreter.inputs import Inputs
from bridge.ir.programs import If, statements
from bridge.ir.structures import Method, Structure
from bridge.results import Kind, Status

_EXAMPLES = Path(__file__).parents[1] / "examples"
_CASES = 600
_LEAST_REFUTED = 0.95

REFUSED, NOT_SHOWN = "refused by the frontend", "not shown wrong"
REFUTED, UNREFUTED, PROVED = "wrong, refuted", "wrong, not refuted", "wrong, PROVED"


def is_shown_wrong(structure: Structure, method: Method) -> bool:
    assert structure.heap is not None
    code, layout, pick = structure.heap, Layout(structure), seeded("mutation")
    bodies = [procedure.body for procedure in code.procedures.values()]
    tests = [s.test for body in bodies for s in statements(body) if isinstance(s, If)]
    inputs = Inputs(structure.model, tests)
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


def judge(mutant: Mutant, folder: Path) -> str:
    specs = shutil.copytree(mutant.path.parent, folder / "specs", dirs_exist_ok=True)
    (path := specs / mutant.path.name).write_text(mutant.source, encoding="utf-8")
    try:
        loaded = frontend.load([path])
    except SpecError:
        return REFUSED
    structure = next(one.structure for one in loaded if one.structure.name == mutant.structure)
    wrong = [m.name for m in structure.model.methods if is_shown_wrong(structure, m)]
    if not wrong:
        return NOT_SHOWN
    report = api.verify(path, out=folder / "out", only=[f"{structure.name}.{m}.{m}" for m in wrong])
    result = next(one for one in report.structures if one.name == structure.name)
    if report.ok or any(map(result.is_sound, wrong)):
        return PROVED
    verdicts = [o for o in result.obligations if o.kind is Kind.SOUNDNESS and o.subject in wrong]
    is_refuted = all(o.status is Status.REFUTED and o.counterexample for o in verdicts)
    return REFUTED if is_refuted and len(verdicts) == len(wrong) else UNREFUTED


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    usual = [_EXAMPLES / "paper", _EXAMPLES / "structures"]
    parser.add_argument("specs", nargs="*", type=Path, default=usual)
    parser.add_argument("--sample", type=int, help="how many mutants to draw; all by default")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--list", action="store_true", help="print every mutant's outcome")
    options = parser.parse_args()
    chosen = [mutant for path in frontend.spec_files(options.specs) for mutant in mutants(path)]
    if options.sample is not None:
        chosen = random.Random(options.seed).sample(chosen, min(options.sample, len(chosen)))
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory(prefix="heapbridge-") as folder:
        for mutant in chosen:
            counts[outcome := judge(mutant, Path(folder))] += 1
            if options.list or outcome in (UNREFUTED, PROVED):
                print(f"{outcome}: {mutant}", flush=True)
    print(f"{len(chosen):4} mutants")
    for outcome in REFUSED, NOT_SHOWN, REFUTED, UNREFUTED, PROVED:
        print(f"{counts[outcome]:4} {outcome}")
    wrong = counts[REFUTED] + counts[UNREFUTED] + counts[PROVED]
    return int(counts[PROVED] > 0 or counts[REFUTED] < _LEAST_REFUTED * wrong)


if __name__ == "__main__":
    sys.exit(main())
