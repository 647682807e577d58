"""Fewer unknown collections, which are what the solver finds costly."""

from collections.abc import Iterable

from bridge.ir.terms import Op, Term, Var, free_variables, replace


def without_defined(facts: Iterable[Term]) -> tuple[list[Term], dict[Term, Term]]:
    """Replace each collection variable that an equation defines. Also gives the definitions."""
    kept: list[Term] = []
    defined: dict[Term, Term] = {}
    for fact in facts:
        fact = replace(fact, defined)
        sides = [fact.args[::-1], fact.args] if fact.op is Op.EQ else []
        for name, meaning in sides:
            is_unknown = isinstance(name, Var) and name.sort.is_collection
            if is_unknown and name not in free_variables([meaning]):
                defined = {one: replace(old, {name: meaning}) for one, old in defined.items()}
                defined[name] = meaning
                break
        else:
            kept.append(fact)
    return [replace(fact, defined) for fact in kept], defined
