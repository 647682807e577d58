"""The patterns of `match`."""

import ast

from bridge.algebra import folding
from bridge.frontend.python import functions, operators, sequences
from bridge.frontend.python.machine import Machine
from bridge.frontend.values.symbolic import Collection, Row, Sorted, Value
from bridge.ir.terms import FALSE, TRUE, Term
from bridge.ir.types import Sort

Captures = dict[str, Value]


def matching(m: Machine, pattern: ast.pattern, subject: Value) -> tuple[Term, Captures]:
    """When the pattern matches, and what it then captures."""
    with m.at(pattern):
        match pattern:
            case ast.MatchValue(node):
                return operators.equal(m, subject, m.evaluate(node)), {}
            case ast.MatchSingleton(constant):
                literal = m.evaluate(ast.copy_location(ast.Constant(constant), pattern))
                return operators.identical(m, subject, literal), {}
            case ast.MatchStar(name):
                return TRUE, {name: subject} if name else {}
            case ast.MatchAs(inner, name):
                test, captures = matching(m, inner, subject) if inner else (TRUE, {})
                return test, captures | ({name: subject} if name else {})
            case ast.MatchOr(options):
                return _any_of(m, options, subject)
            case ast.MatchSequence(parts):
                return _sequence(m, parts, subject)
            case ast.MatchClass(cls, ([] | [ast.MatchAs(None)]) as parts, []):
                test = functions.is_instance(m, subject, m.evaluate(cls))
                return test, matching(m, parts[0], subject)[1] if parts else {}
        hint = "patterns are literals, names, sequences, `|`, and classes such as int()"
        raise m.error("this pattern is not supported", hint)


def _any_of(m: Machine, options: list[ast.pattern], subject: Value) -> tuple[Term, Captures]:
    test, captures = matching(m, options[0], subject)
    if len(options) == 1:
        return test, captures
    later, others = _any_of(m, options[1:], subject)
    if FALSE in (test, later):
        return (later, others) if test is FALSE else (test, captures)
    chosen = {name: _either(m, test, captures[name], others[name]) for name in captures}
    return folding.either(test, later), chosen


def _either(m: Machine, test: Term, yes: Value, no: Value) -> Value:
    return m.choose(test, lambda: yes, lambda: no)


def _sequence(m: Machine, parts: list[ast.pattern], subject: Value) -> tuple[Term, Captures]:
    if isinstance(subject, Collection) and subject.sort is not Sort.LIST:
        return FALSE, {}
    if not isinstance(subject, Collection | Row | Sorted):
        subject = m.scalar(subject)
    star = next((i for i, part in enumerate(parts) if isinstance(part, ast.MatchStar)), None)
    tests, captures = [sequences.fits(m, subject, len(parts), star)], {}
    if tests[0] is FALSE:
        return FALSE, {}
    for part, piece in zip(parts, sequences.pieces(m, subject, len(parts), star), strict=True):
        test, found = matching(m, part, piece)
        tests.append(test)
        captures.update(found)
    return folding.both(*tests), captures
