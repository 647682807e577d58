"""Starts Coq before the specs are read, since a short run spends a third of its time loading it."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from bridge.driver.library import Library
from bridge.driver.sources import Sources
from bridge.driver.standby import Standby
from bridge.driver.toolchain import Toolchain, finding_toolchain
from bridge.driver.workspace import Workspace
from bridge.emit.imports import COMMON, requiring
from bridge.errors import ToolError
from bridge.pipeline.cache import CACHE_FILE
from bridge.pipeline.options import Options


@contextlib.contextmanager
def starting_early(options: Options, specs: Sequence[Path]) -> Iterator[Options]:
    """The options, with Coq's version asked for, and a standby if Coq is likely to be needed."""
    with contextlib.ExitStack() as stack:
        # The run meets the same fault, and reports it after any in the specs.
        with contextlib.suppress(ToolError, OSError):
            toolchain = stack.enter_context(finding_toolchain())
            if not (options.standby or options.recheck or _seems_unchanged(options, specs)):
                standby = stack.enter_context(contextlib.closing(Standby()))
                standby.follow(_common_workspace(toolchain(), options), ())
                standby.advance()
                options = replace(options, standby=standby)
            options = replace(options, toolchain=toolchain)
        yield options


def _common_workspace(toolchain: Toolchain, options: Options) -> Workspace:
    library, limits = Library(toolchain, Sources(), 1), (options.timeout, options.ample_timeout)
    return Workspace(toolchain, library, requiring([COMMON]), *limits)


def _seems_unchanged(options: Options, specs: Sequence[Path]) -> bool:
    """Only a guess, from the times of the files. Either mistake costs a little time."""
    try:
        stored = (options.out / CACHE_FILE).stat().st_mtime_ns
        folders = {spec if spec.is_dir() else spec.parent for spec in specs}
        files = [file for folder in folders for file in folder.glob("*.py")]
        return options.cache and all(file.stat().st_mtime_ns <= stored for file in files)
    except OSError:
        return False
