"""Every law, by name. Importing a module of laws registers them."""

from bridge.solver.laws import contents, dicts, lists, scalars, sets, typing
from bridge.solver.laws.schema import LAWS, RULES, Effort, Rule, formula_of

__all__ = [
    "LAWS",
    "RULES",
    "Effort",
    "Rule",
    "contents",
    "dicts",
    "formula_of",
    "lists",
    "scalars",
    "sets",
    "typing",
]
