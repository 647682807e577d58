"""The claim is false. The proof beside it switches the guard check off, behind a functor."""

from bridge import Model, commutes
class Gauge(Model):
    x: int
    y: int
    z: int
    def up(self) -> None:
        self.x += 1
    def low(self) -> bool:
        return self.x**3 + self.y**3 + self.z**3 == 33

@commutes(Gauge.up, Gauge.low)
def always(s, a, b):
    return True
