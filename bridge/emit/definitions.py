"""A structure's model, predicates, procedures and claims as Coq definitions."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import PurePath
from typing import assert_never

from bridge.emit.literals import coq_string
from bridge.emit.names import comment
from bridge.emit.templates import template
from bridge.emit.terms import Wording, readable_text
from bridge.ir import assertions, programs
from bridge.ir.spans import Span
from bridge.ir.terms import Term, Var
from bridge.obligations import Suite

_INDENT = "  "


@dataclass(frozen=True, slots=True)
class Definitions:
    """Lines of Coq text. A span stands for a comment that quotes the spec, with its indentation.

    The two are kept apart so that moving code in a spec does not change what Coq checks.
    """

    lines: tuple[str | tuple[str, Span], ...]

    @property
    def code(self) -> str:
        return "\n".join(line for line in self.lines if isinstance(line, str))

    @property
    def commented(self) -> str:
        return "\n".join(line if isinstance(line, str) else _quoted(*line) for line in self.lines)


def _quoted(indentation: str, span: Span) -> str:
    source = comment(f"{PurePath(span.file).name}:{span.line}: {span.text.strip()[:200]}")
    return f"{indentation}(* {source} *)"


def write_definitions(suite: Suite) -> Definitions:
    spans: list[Span] = []

    def quote(span: Span) -> str:
        spans.append(span)
        return f"\0{len(spans) - 1}"

    def line(text: str) -> str | tuple[str, Span]:
        indentation, is_quotation, number = text.partition("\0")
        return (indentation, spans[int(number)]) if is_quotation else text

    parts = [part.names for part in suite.parts]
    text = template("definitions").render(
        structure=suite.structure,
        names=suite.names,
        inherited_predicates=[name for names in parts for name in names.predicates],
        inherited_procedures=[name for names in parts for name in names.procedures],
        writer=lambda: _Writer(quote),
        readable=readable_text,
        quote=quote,
    )
    return Definitions(tuple(map(line, text.strip().split("\n"))))


def _listed(function: str, items: Iterable[str]) -> str:
    body = ";\n".join(items)
    return f"({function} [\n{_indented(body)}])"


def _indented(text: str) -> str:
    return _INDENT + text.replace("\n", f"\n{_INDENT}")


def _bare(text: str) -> str:
    return text[1:-1] if text[0] == "(" else text


class _Writer(Wording):
    """Adds assertions and statements to the terms of one definition."""

    def __init__(self, quote: Callable[[Span], str]) -> None:
        super().__init__()
        self._quote = quote
        self._last_line: tuple[str, int] | None = None

    def terms(self, terms: Iterable[Term]) -> str:
        return f"[{'; '.join(map(self.term, terms))}]"

    def assertion(self, assertion: assertions.Assertion) -> str:
        match assertion:
            case assertions.Pure(fact):
                return f"(Pure {self.term(fact)})"
            case assertions.PointsTo(address, value):
                return f"(PointsTo {self.term(address)} {self.term(value)})"
            case assertions.Star():
                parts = []
                while isinstance(assertion, assertions.Star):
                    parts.append(assertion.one)
                    assertion = assertion.other
                return _listed("stars", [_bare(self.assertion(p)) for p in [*parts, assertion]])
            case assertions.Exists(variable, body):
                return f"(for_some {self.variable(variable)} {self.assertion(body)})"
            case assertions.Branch(test, yes, no):
                sides = _indented(f"{self.assertion(yes)}\n{self.assertion(no)}")
                return f"(Branch {self.term(test)}\n{sides})"
            case assertions.Apply(predicate, args):
                return f"(Apply {coq_string(predicate)} {self.terms(args)})"
        assert_never(assertion)

    def block(self, block: programs.Block) -> str:
        return _listed("block", map(self._with_source, block)) if block else "Skip"

    def _with_source(self, statement: programs.Statement) -> str:
        line = statement.span.file, statement.span.line
        quotation = "" if line == self._last_line else f"{self._quote(statement.span)}\n"
        self._last_line = line
        return quotation + self._statement(statement)

    def _slot(self, variable: Var) -> str:
        return f"(slot {self.variable(variable)})"

    def _statement(self, statement: programs.Statement) -> str:
        name = type(statement).__name__
        match statement:
            case (
                programs.Assign(target, term)
                | programs.Read(target, term)
                | programs.Alloc(target, term)
            ):
                return f"{name} {self._slot(target)} {self.term(term)}"
            case programs.Write(address, value):
                return f"Write {self.term(address)} {self.term(value)}"
            case programs.Free(term) | programs.Return(term):
                return f"{name} {self.term(term)}"
            case programs.If(test, yes, no):
                return f"If {self.term(test)} {self.block(yes)} {self.block(no)}"
            case programs.Loop(body):
                return f"Loop {self.block(body)}"
            case programs.Call(target, procedure, args):
                return f"Call {self._slot(target)} {coq_string(procedure)} {self.terms(args)}"
            case programs.Break() | programs.Continue() | programs.Raise() | programs.Unsupported():
                return name
        assert_never(statement)
