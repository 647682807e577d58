from bridge import Model, Nat


class Gauge(Model):
    level: Nat

    def up(self) -> None:
        self.level += 1
