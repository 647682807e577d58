"""Which kernel runs a notebook, and how its first cell shows Coq the compiled files."""

import os
import re
from pathlib import Path

from bridge.driver import sources
from bridge.driver.toolchain import Toolchain
from bridge.emit.units import ROOT

PLAIN_KERNEL = "coq"  # coq-jupyter's own.
OWN_KERNEL = "heapbridge"
OWN_KERNEL_FOLDER = Path(__file__).with_name("kernelspec")

_FIRST_WITHOUT_ADD_LOADPATH = (8, 18)
_OPTION = re.compile(r'^\(\* -Q "((?:[^"]|"")*)" (\w+) \*\)$', re.MULTILINE)


def kernel_for(toolchain: Toolchain) -> str:
    return PLAIN_KERNEL if toolchain.series < _FIRST_WITHOUT_ADD_LOADPATH else OWN_KERNEL


def quoted_path(path: Path, start: Path) -> str:
    """A Coq string that leads there from `start`, the folder in which the kernel runs."""
    relative = os.path.relpath(path.resolve(), start.resolve())
    return '"' + os.path.join(".", relative).replace('"', '""') + '"'


def load_paths(kernel: str, folder: Path, start: Path) -> str:
    form = "Add LoadPath {} as {}." if kernel == PLAIN_KERNEL else "(* -Q {} {} *)"
    lines = [form.format(quoted_path(folder / root, start), root) for root in (sources.ROOT, ROOT)]
    return "\n".join(['Set Warnings "-deprecated".', *lines])


def load_options(cell: str) -> list[str]:
    """The options for Coq that `load_paths` wrote into a cell for heapbridge's kernel."""
    found = _OPTION.findall(cell)
    return [word for path, name in found for word in ("-Q", path.replace('""', '"'), name)]
