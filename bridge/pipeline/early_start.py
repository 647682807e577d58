"""Starts Coq before the specs are read, since a short run spends a third of its time loading it."""

import contextlib
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from bridge.driver.library import Library
from bridge.driver.sources import Sources
from bridge.driver.standby import Standby
from bridge.driver.toolchain import find_toolchain
from bridge.driver.workspace import Workspace
from bridge.emit.imports import COMMON, requiring
from bridge.errors import ToolError
from bridge.pipeline.cache import CACHE_FILE
from bridge.pipeline.options import Options


@contextlib.contextmanager
def starting_early(options: Options, specs: Sequence[Path]) -> Iterator[Options]:
    """The options, with a standby if the run is likely to need Coq and has none."""
    if options.standby or options.recheck or _seems_unchanged(options, specs):
        yield options
        return
    with contextlib.closing(Standby()) as standby:
        # The run meets the same fault, and reports it after any in the specs.
        with contextlib.suppress(ToolError, OSError):
            toolchain = find_toolchain()
            library = Library(toolchain, Sources(), options.jobs)
            limits = options.timeout, options.ample_timeout
            standby.follow(Workspace(toolchain, library, requiring([COMMON]), *limits), ())
            standby.advance()
        yield replace(options, standby=standby)


def _seems_unchanged(options: Options, specs: Sequence[Path]) -> bool:
    """Only a guess, from the times of the files. Either mistake costs a little time."""
    try:
        stored = (options.out / CACHE_FILE).stat().st_mtime_ns
        folders = {spec if spec.is_dir() else spec.parent for spec in specs}
        files = [file for folder in folders for file in folder.glob("*.py")]
        return options.cache and all(file.stat().st_mtime_ns <= stored for file in files)
    except OSError:
        return False
