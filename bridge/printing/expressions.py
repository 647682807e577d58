"""Terms as plain Python, for a reader: `xs[i]` stays `xs[i]` even where CPython would raise."""

from __future__ import annotations

from copy import copy
from itertools import count
from typing import Self

from bridge.algebra.knowledge import Knowledge
from bridge.algebra.linear import as_builtin, difference, rank
from bridge.algebra.simplify import ZERO, negation, operands, simplify, size_of
from bridge.ir import types
from bridge.ir.terms import (
    FALSE,
    NIL,
    NONE,
    TRUE,
    App,
    Const,
    Op,
    Term,
    Var,
    free_variables,
    instantiation,
)
from bridge.ir.types import Kind, Sort, Type, describe_type
from bridge.printing.code import Code, Level, infix, listed
from bridge.printing.sharing import shared
from bridge.theories import dicts, integers, lists, sets, tuples

_INFIX = {
    Op.ADD: ("+", Level.SUM),
    Op.SUB: ("-", Level.SUM),
    Op.MUL: ("*", Level.PRODUCT),
    integers.DIV: ("//", Level.PRODUCT),
    integers.MOD: ("%", Level.PRODUCT),
    lists.APPEND: ("+", Level.SUM),
    sets.UNION: ("|", Level.UNION),
    sets.INTER: ("&", Level.INTERSECTION),
    sets.DIFF: ("-", Level.SUM),
    dicts.MERGE: ("|", Level.UNION),
    sets.SUBSET: ("<=", Level.COMPARISON),
}
_TEMPLATES = {
    tuples.TO_LIST: "list({0})",
    tuples.TO_TUPLE: "tuple({0})",
    lists.EMPTY_LIST: "[]",
    lists.SINGLE: "[{0}]",
    lists.REVERSE: "{0:ATOM}[::-1]",
    lists.LENGTH: "len({0})",
    lists.COUNT: "{0:ATOM}.count({1})",
    lists.INDEX: "{0:ATOM}.index({1})",
    lists.SUM: "sum({0})",
    lists.ELEMENTS: "set({0})",
    sets.EMPTY_SET: "set()",
    sets.SINGLETON: "{{{0}}}",
    sets.SIZE: "len({0})",
    sets.MIN: "min({0})",
    sets.MAX: "max({0})",
    dicts.EMPTY_MAP: "{{}}",
    dicts.PUT: "{{**{0:UNION}, {1}: {2}}}",
    dicts.GET: "{0:ATOM}.get({1})",
    dicts.KEYS: "set({0})",
    dicts.VALUES: "set({0:ATOM}.values())",
    dicts.TOTAL: "sum({0:ATOM}.values())",
}


def describe(term: Term) -> str:
    return Writer(Knowledge(), term).text(term)


class Writer:
    """Writes simplified terms at one place in an expression, where `known` holds."""

    def __init__(self, known: Knowledge, whole: Term) -> None:
        self.known = known
        self._taken = {variable.name.partition(".")[0] for variable in free_variables([whole])}

    def text(self, term: Term) -> str:
        """The whole of a term, simplified. A huge one names its parts: `(_1 := ..., ...)[-1]`."""
        definitions, term = shared(term, self.known)
        writer, steps = copy(self), []
        for name, value in definitions:
            steps.append(f"{name.name} := {writer.code(value)}")
            writer.known = writer.known.with_options(name, writer.known.options(value))
        last = writer.code(term).text
        return f"({', '.join([*steps, last])})[-1]" if steps else last

    def given(self, fact: Term) -> Self:
        writer = copy(self)
        writer.known = self.known.assuming(fact)
        return writer

    def fresh(self, stem: str) -> str:
        names = (f"{stem}{number if number > 1 else ''}" for number in count(1))
        return next(name for name in names if name not in self._taken)

    def code(self, term: Term) -> Code:
        match term:
            case Var(_, name):
                return Code(name)
            case Const(value):
                return Code(repr(value), Level.SIGN if isinstance(value, int) else Level.ATOM)
        assert isinstance(term, App)
        return self.applied(term)

    def applied(self, term: App) -> Code:
        op, args = term.op, term.args
        match op:
            case Op.NOT:
                return self._test(args[0], holds=False)
            case Op.AND | Op.OR:
                return self._connective(op, operands(op, term))
            case Op.EQ | Op.LE | Op.LT | sets.MEMBER:
                return self._test(term, holds=True)
            case sets.SUBSET if _is_universal(term):
                return self._test(term, holds=True)
            case Op.ITE if call := as_builtin(term):
                return Code(f"{call[0]}({listed(map(self.code, call[1]))})")
            case Op.ITE:
                return self._choice(*args)
            case Op.IS:
                assert isinstance(term.parameter, Type)
                return self.type_test(self.code(args[0]), term.parameter)
            case Op.CAST:
                return self.cast(term.sort, args[0])
            case tuples.CONS:
                return self._tuple(term)
            case tuples.HEAD | tuples.TAIL:
                row, skipped = args[0], 0
                while row.op is tuples.TAIL:
                    row, skipped = row.args[0], skipped + 1
                return self.tuple_part(op, row, skipped)
            case lists.NTH:
                return Code(f"{self.code(args[0]):ATOM}[{self.position(*args)}]")
            case lists.TAKE | lists.DROP:
                bound = self.bound(*args)
                inside = f":{bound}" if op is lists.TAKE else f"{bound}:"
                return Code(f"{self.code(args[0]):ATOM}[{inside}]")
            case lists.APPEND | sets.UNION if all(
                part.op in (lists.SINGLE, sets.SINGLETON) for part in operands(op, term)
            ):
                items = listed(self.code(part.args[0]) for part in operands(op, term))
                return Code(f"[{items}]" if op is lists.APPEND else f"{{{items}}}")
            case Op.SUB if args[0] is ZERO:
                return Code(f"-{self.code(args[1]):ATOM}", Level.SIGN)
            case sets.SIZE if args[0].op is dicts.KEYS:
                return Code(f"len({self.code(args[0].args[0])})")
            case sets.MIN | sets.MAX:
                return Code(_TEMPLATES[op].format(self.iterable(args[0])))
            case sets.SELECT:
                name, source, writer, test = self._selection(term)
                return Code(f"{{{name} for {name} in {source:OR} if {writer.code(test):OR}}}")
            case dicts.REMOVE | dicts.RESTRICT:
                k, v = self.fresh("k"), self.fresh("v")
                kept = f"{k} {'!=' if op is dicts.REMOVE else 'in'} {self.code(args[1]):UNION}"
                entries = f"{self.code(args[0]):ATOM}.items()"
                return Code(f"{{{k}: {v} for {k}, {v} in {entries} if {kept}}}")
        codes = [self.code(arg) for arg in args]
        if op in _INFIX:
            if term.sort is Sort.SET:  # Few readers know how these operators bind.
                codes = [Code(code.at(Level.ATOM)) for code in codes]
            return infix(codes[0], _INFIX[op][0], codes[1], _INFIX[op][1])
        if op in _TEMPLATES:
            return Code(_TEMPLATES[op].format(*codes))
        return Code(f"{op.name.lower()}({listed(codes)})")

    def _connective(self, op: Op, parts: list[Term]) -> Code:
        writer, texts = self, []
        for part in parts:
            texts.append(writer.code(part).at(Level.NOT))
            writer = writer.given(part if op is Op.AND else negation(part))
        return Code(f" {op.name.lower()} ".join(texts), Level[op.name])

    def _test(self, test: Term, holds: bool) -> Code:
        match test:
            case App(Op.AND | Op.OR as op) if not holds:
                dual = Op.OR if op is Op.AND else Op.AND
                return self._connective(dual, [negation(part) for part in operands(op, test)])
            case App(Op.EQ, (left, right)):
                return self.equality(left, right, holds)
            case App(Op.LE | Op.LT, (low, high)):
                strict = "" if (test.op is Op.LT) == holds else "="
                flipped = rank(high)[0] < rank(low)[0]
                left, right = (high, low) if flipped else (low, high)
                symbol = ("<" if holds != flipped else ">") + strict
                return infix(self.code(left), symbol, self.code(right), Level.COMPARISON)
            case App(sets.MEMBER, (member, members)):
                symbol = "in" if holds else "not in"
                return infix(self.code(member), symbol, self.iterable(members), Level.COMPARISON)
            case App(sets.SUBSET, (_, App() as selection)) if _is_universal(test):
                name, source, writer, each = self._selection(selection)
                body = writer.code(each if holds else negation(each))
                return Code(f"{'all' if holds else 'any'}({body} for {name} in {source:OR})")
        return Code(f"not {self.code(test):ATOM}", Level.NOT)

    def equality(self, left: Term, right: Term, holds: bool) -> Code:
        if right in (NONE, TRUE, FALSE):
            symbol = "is" if holds else "is not"
        else:
            symbol = "==" if holds else "!="
        return infix(self.code(left), symbol, self.code(right), Level.COMPARISON)

    def _choice(self, test: Term, yes: Term, no: Term) -> Code:
        match test:
            case App(sets.MEMBER, (key, App(dicts.KEYS, (entries,)))):
                found = dicts.GET(entries, key)
                if yes is found or (yes.args == (found,) and self.needs_no_cast(yes, test)):
                    return Code(f"{self.code(entries):ATOM}.get({self.code(key)}, {self.code(no)})")
        then, otherwise = self.given(test).code(yes), self.given(negation(test)).code(no)
        return Code(f"{then:OR} if {self.code(test):OR} else {otherwise:OR}", Level.CHOICE)

    def needs_no_cast(self, term: Term, fact: Term) -> bool:
        wanted = types.INT if term.sort is Sort.INT else types.BOOL
        return term.op is Op.CAST and self.known.assuming(fact).has_type(term.args[0], wanted)

    def _tuple(self, row: Term) -> Code:
        items = []
        while row.op is tuples.CONS:
            items.append(self.code(row.args[0]).text)
            row = row.args[1]
        if row is not NIL:
            items.append(f"*{self.tuple_items(row):UNION}")
        return Code(f"({', '.join(items)}{',' * (len(items) == 1)})")

    def _selection(self, selection: App) -> tuple[str, Code, Self, Term]:
        """The loop variable, what it ranges over, the writer for the loop's body, and the test."""
        members, *captured = selection.args
        assert isinstance(selection.parameter, Term)
        element = Var(Sort.VAL, -len(self._taken) - 1, self.fresh("x"))
        writer = self.given(sets.MEMBER(element, members))
        writer.known = writer.known.with_options(element, self.known.items(members))
        writer._taken = self._taken | {element.name}
        test = simplify(instantiation([element, *captured])(selection.parameter))
        return element.name, self.iterable(members), writer, test

    def iterable(self, members: Term) -> Code:
        """Something with the same members as a set, for `in` and for loops."""
        if members.op is dicts.VALUES:
            return Code(f"{self.code(members.args[0]):ATOM}.values()")
        return self.code(members.args[0] if members.op in (dicts.KEYS, lists.ELEMENTS) else members)

    def position(self, items: Term, index: Term) -> Code:
        """An index, counted from the end where it is the length less a constant."""
        from_end = difference(index, size_of(items))
        is_near_end = not from_end.parts and from_end.constant < 0
        return self.code(from_end.term() if is_near_end else index)

    def bound(self, items: Term, index: Term) -> Code:
        return self.position(items, index)

    def type_test(self, value: Code, kind_of: Type) -> Code:
        if kind_of.kind is Kind.ELEM:
            return infix(value, "is not", Code("None"), Level.COMPARISON)
        return Code(f"isinstance({value}, {describe_type(kind_of)})")

    def cast(self, sort: Sort, value: Term) -> Code:
        if value.op is dicts.GET and sort is Sort.INT:
            return Code(f"{self.code(value.args[0]):ATOM}.get({self.code(value.args[1])}, 0)")
        return Code(f"int({self.code(value)})") if value.sort is Sort.BOOL else self.code(value)

    def tuple_part(self, op: Op, row: Term, skipped: int) -> Code:
        return Code(f"{self.code(row):ATOM}[{skipped if op is tuples.HEAD else f'{skipped + 1}:'}]")

    def tuple_items(self, row: Term) -> Code:
        return self.code(row)


def _is_universal(test: Term) -> bool:
    members, selection = test.args
    return selection.op is sets.SELECT and selection.args[0] is members
