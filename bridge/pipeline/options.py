"""What a caller may choose about a run, and what it is told while the run goes on."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from bridge.driver.standby import Standby
from bridge.driver.toolchain import Toolchain, find_toolchain
from bridge.errors import SpecError
from bridge.ir.structures import Relation

DEFAULT_OUT = Path("build/heapbridge")
DEFAULT_TIMEOUT = 60.0
DEFAULT_EXAMPLES = 100
CONDITIONS = ("exact", "all")
_GRACE_SECONDS = 15


@dataclass(frozen=True, slots=True)
class Progress:
    """`total` may grow during a phase. `subject` is the latest thing done or begun."""

    phase: Literal["library", "proving", "rechecking", "cross-checking"]
    done: int
    total: int
    subject: str


OnProgress = Callable[[Progress], None]
OnRead = Callable[[Path, bytes], object]


def available_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)
    return len(affinity(0)) if affinity else os.cpu_count() or 1


@dataclass(frozen=True, slots=True)
class Options:
    out: Path
    jobs: int
    timeout: float  # Seconds for each search, and for Coq on each obligation.
    cache: bool
    relation: Relation
    only: tuple[str, ...]
    shard: tuple[int, int] | None  # Which one, from 1, and of how many.
    recheck: bool
    progress: OnProgress
    examples: int | None = None  # For each comparison of a deep cross-validation.
    seed: int = 0
    conditions: str = CONDITIONS[0]
    standby: Standby | None = None
    toolchain: Callable[[], Toolchain] = find_toolchain

    @property
    def stateless(self) -> bool:
        return self.conditions == "all"

    @property
    def ample_timeout(self) -> float:
        """For work that involves no search, such as loading the library or a raw condition."""
        return self.timeout + _GRACE_SECONDS

    def __post_init__(self) -> None:
        if self.conditions not in CONDITIONS:
            message = f"conditions must be {' or '.join(CONDITIONS)}, not {self.conditions!r}"
            raise SpecError(message)
        if self.jobs < 1:
            raise SpecError(f"the number of jobs must be at least 1, not {self.jobs}")
        if math.isnan(self.timeout) or self.timeout <= 0:
            raise SpecError(f"the timeout must be a positive number of seconds, not {self.timeout}")
        if self.examples is not None and self.examples < 1:
            raise SpecError(f"the number of examples must be at least 1, not {self.examples}")
        if self.shard and not 1 <= self.shard[0] <= self.shard[1]:
            message = f"there is no shard {self.shard[0]}/{self.shard[1]}"
            raise SpecError(message, hint="shards are counted from 1, as in 1/4 to 4/4")
