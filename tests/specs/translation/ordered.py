"""Collections read in order, and comprehensions that count or look up."""

from bridge import Model


class Ranking(Model):
    scores: set[int]
    names: dict[int, int]
    log: list[int]

    def podium(self):
        best, second, *rest = sorted(self.scores, reverse=True)
        return best, second, len(rest), 2 in rest

    def ends(self):
        ranked = sorted(self.scores)
        self.scores.clear()
        return ranked[1], ranked[-2], ranked[::-1][0]

    def trim(self):
        self.scores = set(sorted(self.scores)[1:-1])

    def shape(self, v: int):
        match sorted(self.names.items()):
            case []:
                return None
            case [(key, value)]:
                return key + value
            case [first, *middle, last]:
                return first, bool(middle), last, sorted(self.names) == [0, v]

    def median(self, x: int, y: int, z: int):
        return sorted([x, y, z])[1], tuple(sorted((x, y), reverse=True))

    def forget(self, k: int):
        self.names = {j: self.names[j] for j in self.names.keys() - {k}}

    def keep(self, k: int):
        self.names = {j: self.names[j] for j in self.scores if j < k}

    def occurrences(self, v: int):
        return sum(1 for x in self.log if x == v), sum(v + 1 == x for x in self.log)
