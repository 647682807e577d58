"""Small specs that the pipeline's tests share, and ways to read their reports."""

from bridge.results import Status

GAUGE = """
from bridge import Model, Nat, commutes


class Gauge(Model):
    level: Nat

    def up(self) -> None:
        self.level += 1

    def down(self) -> None:
        self.level = max(0, self.level - 1)
"""

DIAL = """
from bridge import Cell, Heap, points_to


class Dial(Heap, model=Gauge):
    p: Cell

    def layout(self, s):
        return points_to(self.p, s.level)

    def up(self) -> None:
        self.p.value = self.p.value + 1

    def down(self) -> None:
        if self.p.value > 0:
            self.p.value = self.p.value - 1
"""

CLAIM = """
@commutes(Gauge.up, Gauge.down)
def positive(s, a, b):
    return s.level > 0
"""


def statuses(report):
    """Each result's status by its label."""
    return {one.label: str(one.status) for s in report.structures for one in s.results}


def result(report, label):
    return next(one for s in report.structures for one in s.results if one.label == label)


def unproved(report):
    return {label: status for label, status in statuses(report).items() if status != Status.PROVED}
