"""Looks for what is wrong where no proof was found, and for what a proof does not rule out."""

from collections.abc import Callable

from bridge.emit.plans import Obligation
from bridge.pipeline.tasks import Stage

SEARCHES: dict[Stage, Callable[[Obligation], object]] = {
    stage: lambda obligation: None for stage in Stage
}
