"""Terms as Python. This knows the core operators; the theories add theirs through the hooks here.

Operators are total and Python's are not. A guard writes each plainly where the types and the
tests evaluated before it show that it is defined, and spells out its default elsewhere. A
description is for a reader, so there `xs[i]` stays `xs[i]` even where CPython would raise.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from copy import copy
from itertools import count

from bridge.algebra import lattice
from bridge.algebra.folding import operands
from bridge.algebra.hooks import Hook
from bridge.algebra.knowledge import Knowledge, knowing
from bridge.algebra.linear import as_builtin, is_count, rank
from bridge.algebra.simplify import make, negation, simplify
from bridge.ir import types
from bridge.ir.terms import (
    FALSE,
    NONE,
    TRUE,
    ZERO,
    App,
    Const,
    Op,
    Term,
    Var,
    body_at,
    free_variables,
)
from bridge.ir.types import Form, Kind, Sort, Type, describe_type
from bridge.printing.code import Code, Level, guarded, infix, is_long, listed, using
from bridge.printing.idioms import IDIOMS
from bridge.printing.sharing import shared
from bridge.printing.views import FrozenView, LiveView, NeedsFrozenView

# A term's text, where it is not what `written_as` says.
writes: Hook[Callable[[Writer, App], Code | None]] = Hook()
# The text of a test, or of its negation if the flag is false.
writes_test: Hook[Callable[[Writer, App, bool], Code | None]] = Hook()
# Something of another class that has a collection's items, where that is shorter.
writes_uncopied: Hook[Callable[[Writer, App], Code | None]] = Hook()
_LONGEST_PLAIN, _LONGEST_SHORTENED = 80, 2000  # Characters, between which idioms are tried.
_USUAL_FORMS: dict[Op, tuple[str, Level]] = {}
_CONVERSIONS = {
    Form.DEQUE: "list",
    Form.COUNTER: "dict",
}  # These classes slice or compare otherwise.


def written_as(op: Op, template: str, level: Level = Level.ATOM) -> None:
    """In the template, `{0:SUM}` is the first operand, fit to stand where a sum can."""
    _USUAL_FORMS[op] = template, level


written_as(Op.ADD, "{0:SUM} + {1:PRODUCT}", Level.SUM)
written_as(Op.SUB, "{0:SUM} - {1:PRODUCT}", Level.SUM)
written_as(Op.MUL, "{0:PRODUCT} * {1:SIGN}", Level.PRODUCT)


def describe(term: Term) -> str:
    return Writer(Knowledge(), term, LiveView(), is_safe=False).text(term)


def python_guard(term: Term, hypotheses: Iterable[Term] = ()) -> str:
    """An expression that has the term's value wherever the hypotheses hold, and never raises."""
    known = knowing(hypotheses)
    try:
        return Writer(known, term, LiveView(), is_safe=True).text(term)
    except NeedsFrozenView:
        return Writer(known, term, FrozenView(), is_safe=True).text(term)


class Writer:
    """Writes simplified terms at one place in an expression, where `known` holds."""

    def __init__(self, known: Knowledge, whole: Term, view: LiveView, *, is_safe: bool) -> None:
        self.known, self.view, self.is_safe = known, view, is_safe
        self.is_live = not isinstance(view, FrozenView)
        self.is_terse = False
        self._declared = known
        self._given_items: frozenset[Term] = frozenset()
        self._taken = {variable.name.partition(".")[0] for variable in free_variables([whole])}

    def text(self, term: Term) -> str:
        """The whole of a term, simplified. A huge one names its parts: `(_1 := ..., ...)[-1]`."""
        definitions, term = shared(term, self.known)
        writer, steps = copy(self), []
        for name, value in definitions:
            steps.append(f"{name.name} := {writer.code(value)}")
            writer.known = writer.known.with_type(name, writer.known.type_of(value))
        last = writer.code(term).text
        if _LONGEST_PLAIN < len(last) < _LONGEST_SHORTENED and self.is_safe:
            writer.is_terse = True
            last = min(last, writer.code(term).text, key=len)
        return f"({', '.join([*steps, last])})[-1]" if steps else last

    def given(self, fact: Term, outcome: bool = True) -> Writer:
        writer = copy(self)
        writer.known = self.known.assuming(fact, outcome)
        return writer

    def trusts(self, fact: Term) -> bool:
        """Whether the text may count on a fact."""
        return not self.is_safe or self.known.shows(fact)

    def trusts_type(self, term: Term, kind_of: Type) -> bool:
        return not self.is_safe or self.known.has_type(term, kind_of)

    def is_nonzero(self, number: Term) -> bool:
        return self.trusts(negation(make(Op.EQ, number, ZERO)))

    def is_given(self, term: Term) -> bool:
        """Whether the value is looked up in the user's own object, and so has its class."""
        while term.op and term.op.projects:
            term = term.args[0]
        is_declared = isinstance(term, Var) and term.index >= 0
        return self.is_live and (is_declared or term in self._given_items)

    def drawing(self, item: Var, collection: Term) -> Writer:
        """The writer for a loop whose variable goes through that collection."""
        writer = copy(self)
        if self.is_given(collection):
            writer._given_items = self._given_items | {item}
        return writer

    def will_hash(self, kind_of: Type) -> None:
        for part in types.parts_of(kind_of) if self.is_safe and self.is_live else ():
            is_mutable = part.form is Form.DATACLASS and not (part.python and part.python.frozen)
            if is_mutable or (part.sort.is_collection and part.form is not Form.FROZENSET):
                raise NeedsFrozenView

    def will_compare(self, *compared: Type) -> None:
        forms = {part.form for kind_of in compared for part in types.parts_of(kind_of)}
        if self.is_safe and self.is_live and forms & _CONVERSIONS.keys():
            raise NeedsFrozenView

    def fresh(self, stem: str) -> str:
        names = (f"{stem}{number if number > 1 else ''}" for number in count(1))
        return next(name for name in names if name not in self._taken)

    def loop(self, function: Term, **bound: Type) -> tuple[Writer, list[Var], Term]:
        """For a binder: the writer of its body, its variables, named like the keywords, and it."""
        writer, variables = copy(self), []
        for stem, kind_of in bound.items():
            variables.append(variable := Var(Sort.VAL, -len(writer._taken) - 1, writer.fresh(stem)))
            writer.known = writer.known.with_type(variable, kind_of)
            writer._taken = writer._taken | {variable.name}
        return writer, variables, simplify(body_at(function, *variables))

    def code(self, term: Term) -> Code:
        """The term, with a collection as a builtin one."""
        code = self._written(term)
        if term.sort.is_collection and self.is_live:
            form = self.known.type_of(term).form
            if form is not None and form in _CONVERSIONS:
                return Code(f"{_CONVERSIONS[form]}({code})")
        return code

    def uncopied(self, term: Term) -> Code:
        """The term, where a deque or a tuple will do for a list, and a Counter for a dict."""
        for rule in writes_uncopied[term.op]:
            assert isinstance(term, App)
            if code := rule(self, term):
                return code
        return self._written(term)

    def _written(self, term: Term) -> Code:
        match term:
            case Var(index, name):
                declared = self._declared.type_of(term)
                return self.view.variable(Code(name), declared) if index >= 0 else Code(name)
            case Const(value):
                return Code(repr(value), Level.SIGN if isinstance(value, int) else Level.ATOM)
        assert isinstance(term, App)
        for rule in reversed(writes[term.op]):  # A theory refines those that it imports.
            if code := rule(self, term):
                return code
        return self._test(term, holds=True) or self._core(term) or self.usual(term)

    def usual(self, term: App) -> Code:
        codes = [self.code(arg) for arg in term.args]
        if term.op not in _USUAL_FORMS and not self.is_safe:
            return Code(f"{term.op.name.lower()}({listed(codes)})")
        template, level = _USUAL_FORMS[term.op]
        return Code(template.format(*codes), level)

    def _core(self, term: App) -> Code | None:
        match term.op, term.args:
            case Op.NOT, (test,):
                return self._test(test, holds=False) or Code(
                    f"not {self.code(test):ATOM}", Level.NOT
                )
            case Op.ITE, _ if call := as_builtin(term):
                return Code(f"{call[0]}({listed(map(self.code, call[1]))})")
            case Op.ITE, (test, yes, no):
                then, otherwise = self.given(test).code(yes), self.given(test, False).code(no)
                return Code(f"{then:OR} if {self.code(test):OR} else {otherwise:OR}", Level.CHOICE)
            case Op.CAST, (value,):
                return self._cast(term.sort, value)
            case Op.SUB, (Const(0), number):
                return Code(f"-{self.code(number):ATOM}", Level.SIGN)
        return None

    def _test(self, test: Term, holds: bool) -> Code | None:
        if not isinstance(test, App):
            return None
        for rule in writes_test[test.op]:
            if code := rule(self, test, holds):
                return code
        match test:
            case App(Op.AND | Op.OR as op):
                parts = operands(op, test)
                dual = Op.OR if op is Op.AND else Op.AND
                return self._connective(*((op, parts) if holds else (dual, map(negation, parts))))
            case App(Op.EQ, (left, right)):
                return self._equality(left, right, holds)
            case App(Op.LE | Op.LT, (low, high)):
                return self.order(low, high, test.op is Op.LT, holds)
            case App(Op.IS, (value,), Type() as kind_of):
                return self._type_test(value, kind_of, holds)
        return None

    def _connective(self, op: Op, parts: Iterable[Term]) -> Code:
        writer, codes, waiting = self, [], list(parts)
        while waiting:
            code, written = writer._next(op, waiting)
            codes.append(code)
            waiting = [part for part in waiting if part not in written]
            for part in written:
                writer = writer.given(part, op is Op.AND)
        if len(codes) == 1:
            return codes[0]
        return Code(
            f" {op.name.lower()} ".join(code.at(Level.NOT) for code in codes), Level[op.name]
        )

    def _next(self, op: Op, parts: list[Term]) -> tuple[Code, Sequence[Term]]:
        """The text of the first part, and of those that an idiom writes along with it."""
        for idiom in IDIOMS if self.is_terse else ():
            with suppress(NeedsFrozenView):
                found = idiom(self, op, parts)
                if found and len(found[0].text) < self._length(op, parts, found[1]):
                    return found
        return self.code(parts[0]), parts[:1]

    def _length(self, op: Op, parts: list[Term], chosen: Sequence[Term]) -> int:
        """Of some of the parts, each written where it stands."""
        writer, length = copy(self), 0
        writer.is_terse = False
        for part in parts:
            length += len(writer.code(part).text) + len(op.name) + 2 if part in chosen else 0
            writer = writer.given(part, op is Op.AND)
        return length - len(op.name) - 2

    def order(self, low: Term, high: Term, is_strict: bool, holds: bool) -> Code:
        if is_count(empty := low if holds else high) and ZERO in (low, high) and is_strict != holds:
            return self._equality(empty, ZERO, holds=True)
        flipped = rank(high)[0] < rank(low)[0]
        left, right = (high, low) if flipped else (low, high)
        symbol = ("<" if holds != flipped else ">") + ("" if is_strict == holds else "=")
        return infix(self.code(left), symbol, self.code(right), Level.COMPARISON)

    def _equality(self, left: Term, right: Term, holds: bool) -> Code:
        if right in (TRUE, FALSE) and self.is_safe and self.known.has_type(left, types.BOOL):
            flag = self.code(left)
            return flag if holds == (right is TRUE) else Code(f"not {flag:ATOM}", Level.NOT)
        if right in (NONE, TRUE, FALSE):
            symbol = "is" if holds else "is not"
        else:
            symbol = "==" if holds else "!="
            for side in left, right:
                kind_of = self.known.type_of(side)
                self.will_compare(*(kind_of.args if side.sort.is_collection else [kind_of]))
        return infix(self.code(left), symbol, self.code(right), Level.COMPARISON)

    def _type_test(self, value: Term, kind_of: Type, holds: bool) -> Code | None:
        known = self.known.type_of(value)
        if kind_of.kind is Kind.ELEM or (
            lattice.without(known, kind_of) == types.NONE
            and not lattice.within(types.NONE, kind_of)
        ):
            return self._equality(value, NONE, not holds)
        if not holds:
            is_class = kind_of.kind is Kind.TAGGED and self.is_live and self.is_safe
            own = lattice.meet(known, kind_of.with_args([types.ANY])) if is_class else kind_of
            if is_class and own.python and lattice.within(own, kind_of):
                return self.view.has_name(self.code(value), own.python, holds=False)
            return None
        code = self.code(value)
        if not self.is_safe:
            return Code(f"isinstance({code}, {describe_type(kind_of)})")
        if value.sort.is_collection:
            return self.view.holds(code, kind_of)
        if is_long(code):
            return using(code, lambda name: self.view.has_type(name, kind_of, known).text)
        return self.view.has_type(code, kind_of, known)

    def _cast(self, sort: Sort, value: Term) -> Code:
        code, possible = self.code(value), self.known.type_of(value)
        if not self.is_safe:
            return Code(f"int({code})") if value.sort is Sort.BOOL else code
        if lattice.within(possible, types.INT if sort is Sort.INT else types.BOOL):
            return code
        if sort is Sort.BOOL:
            opened = "{0:OR} if type({0}) is not frozenset else next(iter({0}))[1]"
            return Code(f"bool({code if self.is_live else guarded(opened, code)})")
        if lattice.within(possible, lattice.NUMBER):
            return Code(f"int({code})")
        if lattice.within(possible, types.union_of(types.INT, types.NONE)):
            return Code(f"{code:NOT} or 0", Level.OR)
        return guarded("int({0}) if isinstance({0}, int) else 0", code)

    def numbers(self, items: Code, kind_of: Type) -> Code:
        """Items of this type, each as the integer that Coq reads it as."""
        if not self.is_safe or lattice.within(kind_of, types.INT):
            return items
        return Code(f"[int(n) if isinstance(n, int) else 0 for n in {items:OR}]")
