"""Seeded random model specs, as source text, with small states and arguments for them."""

import re
from itertools import product

ELEMENTS = ["p", "q", "r"]
ARGUMENTS = {"v: Elem": ELEMENTS, "k: int": [-1, 0, 1, 2]}

# For each field: its states, and the tests, results and statements that may use it.
FIELDS = {
    "n: int": (
        range(-2, 5),
        ["self.n > 0", "self.n == k", "self.n + k <= 3", "self.n % 2 == 0", "abs(self.n) < 2"],
        [("self.n", "int"), ("self.n // 2", "int"), ("min(self.n, k)", "int")],
        ["self.n += 1", "self.n -= k", "self.n = k", "self.n = max(self.n, k)", "self.n *= 2"],
    ),
    "on: bool": (
        [False, True],
        ["self.on", "not self.on"],
        [("self.on", "bool")],
        ["self.on = not self.on", "self.on = True", "self.on = k > 0"],
    ),
    "slot: Elem | None": (
        [None, *ELEMENTS[:2]],
        ["self.slot is None", "self.slot == v"],
        [("self.slot", "Elem | None")],
        ["self.slot = v", "self.slot = None"],
    ),
    "at: tuple[int, int]": (
        list(product([0, 1, 2], [0, 1])),
        ["self.at[0] < self.at[1]", "self.at == (k, 0)"],
        [("self.at", "tuple[int, int]"), ("self.at[1]", "int")],
        ["self.at = (self.at[1], self.at[0])", "self.at = (self.at[0] + k, self.at[1])"],
    ),
    "xs: list[Elem]": (
        [list(items) for size in range(4) for items in product(ELEMENTS[:2], repeat=size)],
        ["self.xs", "len(self.xs) < 2", "self.xs[0] == v"],
        [("len(self.xs)", "int"), ("self.xs[-1]", "Elem"), ("self.xs.pop(0)", "Elem")],
        ["self.xs.append(v)", "self.xs.insert(0, v)", "self.xs.pop()", "self.xs = self.xs[1:]"],
    ),
    "seen: set[Elem]": (
        [set(members) for members in ["", "p", "q", "pq", "qr", "pqr"]],
        ["v in self.seen", "len(self.seen) < 2", "not self.seen"],
        [("len(self.seen)", "int")],
        ["self.seen.add(v)", "self.seen.remove(v)", "self.seen -= {v}", "self.seen ^= {v}"],
    ),
    "d: dict[Elem, int]": (
        [{}, {"p": 0}, {"p": 1}, {"q": 2}, {"p": 1, "q": 1}, {"p": -1, "q": 0, "r": 2}],
        ["v in self.d", "self.d.get(v, 0) >= k", "len(self.d) < 2"],
        [("self.d[v]", "int"), ("self.d.get(v)", "int | None"), ("self.d.pop(v, 0)", "int")],
        ["self.d[v] = k", "self.d[v] = self.d.get(v, 0) + k", "del self.d[v]", "self.d.clear()"],
    ),
}


def random_model(rng, methods):
    """The text of a spec with one model, `Sample`, and the values to try for each name in it."""
    fields = rng.sample(list(FIELDS), rng.choice([1, 1, 2]))
    lines = ["from bridge import Elem, Model", "class Sample(Model):", *indented(fields)]
    for number in range(methods):
        lines += indented(random_method(rng, f"m{number}", fields))
    domains = {field: FIELDS[field][0] for field in fields} | ARGUMENTS
    return "\n".join(lines) + "\n", {name.split(":")[0]: d for name, d in domains.items()}


def random_method(rng, name, fields):
    def pick(part):
        return rng.choice(FIELDS[rng.choice(fields)][part])

    result, result_type = pick(2)
    returns, *body = rng.choice(
        [
            ["None", pick(3)],
            ["None", pick(3), pick(3)],
            ["None", f"assert {pick(1)}", pick(3)],
            ["None", f"if {pick(1)}:", f"    {pick(3)}"],
            ["bool", f"if {pick(1)}:", "    return False", pick(3), "return True"],
            ["bool", f"return bool({pick(1)})"],
            [result_type, f"return {result}"],
            [result_type, pick(3), f"return {result}"],
        ]
    )
    words = re.findall(r"\w+", " ".join(body))
    parameters = ["self", *(parameter for parameter in ARGUMENTS if parameter[0] in words)]
    return [f"def {name}({', '.join(parameters)}) -> {returns}:", *indented(body)]


def indented(lines):
    return [f"    {line}" for line in lines]
