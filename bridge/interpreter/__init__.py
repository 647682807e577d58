"""The reference interpreter: it runs heap programs, and relates heaps to abstract states."""

from bridge.interpreter.execution import Cells, Ending, Run, run, runs
from bridge.interpreter.formatting import show
from bridge.interpreter.layouts import Layout, Projection
from bridge.interpreter.models import Step, step

__all__ = ["Cells", "Ending", "Layout", "Projection", "Run", "Step", "run", "runs", "show", "step"]
