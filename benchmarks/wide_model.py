"""A generated model with many methods, of the kinds that the classic data types have."""

from itertools import cycle, islice

_FIELDS = ["n: Nat", "items: set[Elem]", "table: dict[Elem, Elem]", "stack: list[Elem]"]
_METHODS = [
    ("grow", "k: Nat", "None", ["self.n += k + {j}"]),
    ("shrink", "", "None", ["assert self.n > {j}", "self.n -= {j} + 1"]),
    ("is_at", "", "bool", ["return self.n == {j}"]),
    ("add", "v: Elem", "bool", ["new = v not in self.items", "self.items.add(v)", "return new"]),
    ("discard", "v: Elem", "None", ["self.items.discard(v)"]),
    ("exceeds", "", "bool", ["return len(self.items) > {j}"]),
    ("put", "k: Elem, v: Elem", "None", ["self.table[k] = v"]),
    ("get", "k: Elem", "Elem", ["return self.table[k]"]),
    ("push", "v: Elem", "None", ["self.stack.append(v)"]),
    ("pop", "", "Elem", ["return self.stack.pop()"]),
]


def wide_model(methods: int) -> str:
    lines = ["from bridge import Elem, Model, Nat", "", "", "class Wide(Model):"]
    lines += [f"    {field}" for field in _FIELDS]
    for number, (name, parameters, result, body) in enumerate(islice(cycle(_METHODS), methods)):
        signature = ", ".join(filter(None, ["self", parameters]))
        lines += ["", f"    def {name}{number}({signature}) -> {result}:"]
        lines += [f"        {line.format(j=number // len(_METHODS))}" for line in body]
    return "\n".join(lines) + "\n"
