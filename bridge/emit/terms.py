"""Terms, sequents and evidence as Coq text, over `coq/Terms/Notations.v`.

`Sharing` writes what only Coq reads, and `Wording` writes what people read too.
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from bridge.emit.literals import (
    applied,
    coq_list,
    coq_n,
    coq_positive,
    coq_type,
    coq_value,
    coq_value_type,
    coq_z,
)
from bridge.emit.names import local_name
from bridge.ir.goals import Evidence, Fact, Sequent
from bridge.ir.terms import App, Const, Op, Term, Var
from bridge.ir.types import Sort, Type
from bridge.ir.values import Address, Truth
from bridge.obligations.identifiers import Namespace
from bridge.theories import lists, sets

_INFIX = {
    Op.AND: "&&", Op.OR: "||", Op.EQ: "=?", Op.LE: "<=", Op.LT: "<",
    Op.ADD: "+", Op.SUB: "-", Op.MUL: "*", lists.APPEND: "++",
    sets.MEMBER: "∈", sets.SUBSET: "⊆", sets.UNION: "∪", sets.INTER: "∩", sets.DIFF: "∖",
}  # fmt: skip
_LONGEST_INLINE = 600  # Characters. Some front ends of Coq hang on very long lines.
_WORTH_A_NAME = 24  # Characters from which a repeated term is easier to read by name.
_PLACEHOLDER = re.compile("\0(\\d+)\0")


def _children(term: Term) -> tuple[Term, ...]:
    if isinstance(term, App) and isinstance(term.parameter, Term):
        return term.parameter, *term.args
    return term.args


def _uses(roots: Sequence[Term]) -> dict[Term, int]:
    """How often each subterm is written once repeats are shared, with arguments first."""
    counts = Counter(roots)
    order: list[Term] = []
    seen: set[Term] = set()
    stack = [(root, False) for root in reversed(roots)]
    while stack:
        term, expanded = stack.pop()
        if expanded:
            order.append(term)
        elif term not in seen:
            seen.add(term)
            stack.append((term, True))
            for child in reversed(_children(term)):
                counts[child] += 1
                stack.append((child, False))
    return {term: counts[term] for term in order}


def _prefix_form(term: Term, written: Callable[[Term], str]) -> str:
    match term:
        case Var(index):
            return applied("Var", term.sort.value, coq_n(index))
        case Const(None):
            return "T.none"
        case Const(Truth() as flag):
            return "T.true" if flag else "T.false"
        case Const(int(number)):
            return applied("T.int", coq_z(number))
        case Const(Address(number)):
            return applied("T.address", coq_positive(number))
        case Const(()):
            return "T.nil"
        case Const(value):
            return applied("Const", coq_value(value))
        case App(op, args, Term() as body):
            return applied("Bind", op.coq_name, written(body), coq_list("term", map(written, args)))
        case App(op, args, Sort() as sort):
            return applied(op.notation, sort.value, *map(written, args))
        case App(op, args, Type() as kind_of):
            spelled = coq_type if args[0].sort.is_collection else coq_value_type
            return applied(op.notation, spelled(kind_of), *map(written, args))
        case App(op, args):
            return applied(op.notation, *map(written, args))
    raise ValueError(f"{term!r} has no form in Coq")


class Sharing:
    """Writes each repeated subterm of one Coq expression once.

    The methods return text with placeholders; `close` fills them and puts `let`s in front. The
    text around the placeholders must leave no implicit argument to infer: use `emit.literals`.
    """

    def __init__(self) -> None:
        self._terms: list[Term] = []

    def term(self, term: Term) -> str:
        self._terms.append(term)
        return f"\0{len(self._terms) - 1}\0"

    def terms(self, terms: Iterable[Term]) -> str:
        return coq_list("term", map(self.term, terms))

    def sequent(self, sequent: Sequent) -> str:
        return applied("Sequent", self.terms(sequent.hypotheses), self.term(sequent.conclusion))

    def fact(self, fact: Fact) -> str:
        args = [
            coq_value_type(arg) if isinstance(arg, Type) else self.term(arg) for arg in fact.args
        ]
        return applied(fact.name, *args)

    def evidence(self, evidence: Evidence) -> str:
        used = coq_list("N", map(coq_n, evidence.used))
        facts = [*map(self.fact, evidence.facts)] + [
            applied("checked_fact", self.sequent(lemma), self.evidence(reasons))
            for lemma, reasons in evidence.lemmas
        ]
        return applied("Evidence", used, coq_list("fact", facts, "\n  "))

    def close(self, body: str) -> str:
        roots = [self._terms[int(number)] for number in _PLACEHOLDER.findall(body)]
        written: dict[Term, str] = {}
        bindings: list[str] = []
        for term, uses in _uses(roots).items():
            text = _prefix_form(term, written.__getitem__)
            if (uses > 1 and text[0] == "(") or len(text) > _LONGEST_INLINE:
                name = f"t'{len(bindings)}"
                bindings.append(f"let {name} := {text[1:-1]} in\n  ")
                text = name
            written[term] = text
        body = _PLACEHOLDER.sub(lambda found: written[self._terms[int(found[1])]], body)
        return f"({''.join(bindings)}{body})" if bindings else body


def evidence_text(evidence: Evidence) -> str:
    sharing = Sharing()
    return sharing.close(sharing.evidence(evidence))


class Wording:
    """Writes the terms of one definition with infix operators and the user's names.

    The text is read in `term_scope`, after the `let`s in `bindings`.
    """

    def __init__(self) -> None:
        self._namespace = Namespace()
        self._names: dict[Var, str] = {}

    def variable(self, variable: Var) -> str:
        if variable not in self._names:
            self._names[variable] = self._namespace.fresh(local_name(variable.name))
        return self._names[variable]

    def term(self, term: Term) -> str:
        written: dict[Term, str] = {}
        bindings: list[str] = []
        for subterm, uses in _uses([term]).items():
            text = self._form(subterm, written.__getitem__)
            if text[0] == "(" and len(text) > (_WORTH_A_NAME if uses > 1 else _LONGEST_INLINE):
                name = f"t'{len(bindings)}"
                bindings.append(f"let {name} := {text[1:-1]} in\n      ")
                text = name
            written[subterm] = text
        return f"({''.join(bindings)}{written[term]})" if bindings else written[term]

    @property
    def bindings(self) -> list[str]:
        """One `let` for each variable met so far."""
        by_index = sorted(self._names.items(), key=lambda entry: entry[0].index)
        return [f"let {name} := Var {v.sort.value} {v.index} in" for v, name in by_index]

    def _form(self, term: Term, written: Callable[[Term], str]) -> str:
        match term:
            case Var():
                return self.variable(term)
            case Const(int(number)) if abs(number) < 10**100:
                return str(number) if number >= 0 else f"({number})"
            case App(op, (left, right)) if op in _INFIX:
                sides = [
                    text[1:-1] if side.op not in _INFIX and text[:3] == "(T." else text
                    for side in (left, right)
                    for text in [written(side)]
                ]
                return f"({sides[0]} {_INFIX[op]} {sides[1]})"
        return _prefix_form(term, written)


def readable_text(term: Term, separator: str = " ") -> str:
    """A closed expression for `term` that a person can read."""
    wording = Wording()
    body = wording.term(term)
    return separator.join([*wording.bindings, f"{body}%term"])
