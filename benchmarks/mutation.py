"""The mutation test: wrong code is never proved, and is nearly always refuted.

    python benchmarks/mutation.py [--sample N] [--seed N] [--list] [--refute-only] [SPEC_OR_DIR...]

A mutant is wrong if a plain random test shows that it is. A plain class counts as refuted only if
the counterexample's script fails in a CPython of its own.
"""

import argparse
import random
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

from mutants import Mutant, mutants
from oracles import CONSTRUCTOR, is_shown_wrong, suspects

from bridge import api, frontend, refutation
from bridge.errors import SpecError
from bridge.frontend import Loaded
from bridge.ir.structures import Structure
from bridge.refutation.objects import refute_constructor, refute_operation
from bridge.results import Counterexample, Kind, Status

_EXAMPLES = Path(__file__).parents[1] / "examples"
_LEAST_REFUTED = 0.95

REFUSED, NOT_SHOWN = "refused by the frontend", "not shown wrong"
REFUTED, UNREFUTED, PROVED = "wrong, refuted", "wrong, not refuted", "wrong, PROVED"


def judge(mutant: Mutant, folder: Path, with_coq: bool) -> str:
    specs = shutil.copytree(mutant.spec.parent, folder / "specs", dirs_exist_ok=True)
    (specs / mutant.path.relative_to(mutant.spec.parent)).write_text(mutant.source, "utf-8")
    try:
        every = frontend.load([path := specs / mutant.spec.name])
    except SpecError:
        return REFUSED
    loaded = next(one for one in every if one.structure.name == mutant.structure)
    out = folder / "out" if with_coq else None
    if loaded.object_classes:
        return _judge_plain(loaded, path, out)
    return _judge_heap(loaded.structure, path, out)


def _judge_heap(structure: Structure, path: Path, out: Path | None) -> str:
    methods = [m for m in structure.model.methods if is_shown_wrong(structure, m)]
    if not (wrong := [method.name for method in methods]):
        return NOT_SHOWN
    if out is None:
        is_refuted = all(refutation.refute_method(structure, method) for method in methods)
        return REFUTED if is_refuted else UNREFUTED
    report = api.verify(path, out=out, only=[f"{structure.name}.{m}.{m}" for m in wrong])
    result = report.structure(structure.name)
    if report.ok or any(map(result.is_sound, wrong)):
        return PROVED
    verdicts = [o for o in result.obligations if o.kind is Kind.SOUNDNESS and o.subject in wrong]
    is_refuted = all(o.status is Status.REFUTED and o.counterexample for o in verdicts)
    return REFUTED if is_refuted and len(verdicts) == len(wrong) else UNREFUTED


def _judge_plain(loaded: Loaded, path: Path, out: Path | None) -> str:
    if not (steps := suspects(loaded)):
        return NOT_SHOWN
    name, model = loaded.structure.name, loaded.structure.model
    if out is None:
        found = (
            refute_constructor(loaded)
            if step == CONSTRUCTOR
            else refute_operation(loaded, model.method(step))
            for step in steps
        )
        return REFUTED if any(map(_is_shown, found)) else UNREFUTED
    methods = [step for step in steps if step != CONSTRUCTOR] or [model.methods[0].name]
    report = api.verify(path, out=out, only=[f"{name}.{m}.{m}" for m in methods])
    verdicts = [
        one
        for one in report.structure(name).obligations
        if one.kind in (Kind.SOUNDNESS, Kind.CONSTRUCTOR) and one.subject in steps
    ]
    if all(one.status is Status.PROVED for one in verdicts):
        return PROVED
    return REFUTED if any(_is_shown(one.counterexample) for one in verdicts) else UNREFUTED


def _is_shown(found: Counterexample | None) -> bool:
    if not (found and found.script and found.is_reachable):
        return False
    command = [sys.executable, "-B", "-c", found.script]
    ran = subprocess.run(command, capture_output=True, text=True, timeout=120)
    is_broken = any(f"\n{name}" in ran.stderr for name in ("ImportError", "ModuleNot", "Syntax"))
    return ran.returncode == 1 and not is_broken


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    usual = [_EXAMPLES / "paper", _EXAMPLES / "structures", _EXAMPLES / "plain"]
    parser.add_argument("specs", nargs="*", type=Path, default=usual)
    parser.add_argument("--sample", type=int, help="how many mutants to draw; all by default")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--list", action="store_true", help="print every mutant's outcome")
    parser.add_argument(
        "--refute-only", action="store_true", help="look for no proofs, and so run no Coq"
    )
    options = parser.parse_args()
    chosen = [mutant for path in frontend.spec_files(options.specs) for mutant in mutants(path)]
    if options.sample is not None:
        chosen = random.Random(options.seed).sample(chosen, min(options.sample, len(chosen)))
    counts: Counter[str] = Counter()
    with tempfile.TemporaryDirectory(prefix="heapbridge-") as folder:
        for mutant in chosen:
            counts[outcome := judge(mutant, Path(folder), not options.refute_only)] += 1
            if options.list or outcome in (UNREFUTED, PROVED):
                print(f"{outcome}: {mutant}", flush=True)
    print(f"{len(chosen):4} mutants")
    for outcome in REFUSED, NOT_SHOWN, REFUTED, UNREFUTED, *[PROVED] * (not options.refute_only):
        print(f"{counts[outcome]:4} {outcome}")
    wrong = counts[REFUTED] + counts[UNREFUTED] + counts[PROVED]
    return int(counts[PROVED] > 0 or counts[REFUTED] < _LEAST_REFUTED * wrong)


if __name__ == "__main__":
    sys.exit(main())
