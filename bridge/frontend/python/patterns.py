"""The patterns of `match`."""

import ast
from collections.abc import Iterable

from bridge.algebra import folding, lattice
from bridge.frontend.python import comparisons, instances, records, sequences
from bridge.frontend.python.machine import Machine
from bridge.frontend.values.symbolic import Collection, Held, Row, Scalar, Sorted, Static, Value
from bridge.ir.terms import FALSE, TRUE, Term
from bridge.ir.types import Sort

Captures = dict[str, Value]
_MATCH_THEMSELVES = (bool, dict, frozenset, int, list, set, str, tuple)


def matching(m: Machine, pattern: ast.pattern, subject: Value) -> tuple[Term, Captures]:
    """When the pattern matches, and what it then captures."""
    with m.at(pattern):
        match pattern:
            case ast.MatchValue(node):
                return comparisons.equal(m, m.opened(subject), m.evaluate(node)), {}
            case ast.MatchSingleton(constant):
                return comparisons.identical(m, subject, m.constant(constant)), {}
            case ast.MatchStar(name):
                return TRUE, {name: subject} if name else {}
            case ast.MatchAs(inner, name):
                test, captures = matching(m, inner, subject) if inner else (TRUE, {})
                return test, captures | ({name: subject} if name else {})
            case ast.MatchOr(options):
                return _any_of(m, options, subject)
            case ast.MatchSequence(parts):
                return _sequence(m, parts, m.opened(subject))
            case ast.MatchClass():
                return _instance(m, pattern, m.opened(subject))
            case ast.MatchMapping(_, _, None):
                return _mapping(m, pattern, m.opened(subject))
        raise m.error("this pattern is not supported", "leave out `**rest`")


def _all_of(
    m: Machine, test: Term, parts: Iterable[tuple[ast.pattern, Value]]
) -> tuple[Term, Captures]:
    tests, captures = [test], {}
    for part, piece in parts:
        inner, found = matching(m, part, piece)
        tests.append(inner)
        captures.update(found)
    return folding.both(*tests), captures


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
    if isinstance(subject, Held) or (
        isinstance(subject, Collection) and subject.sort is not Sort.LIST
    ):
        return FALSE, {}
    if not isinstance(subject, Collection | Row | Sorted):
        subject = m.scalar(subject)
    star = next((i for i, part in enumerate(parts) if isinstance(part, ast.MatchStar)), None)
    if (fits := sequences.fits(m, subject, len(parts), star)) is FALSE:
        return FALSE, {}
    return _all_of(m, fits, zip(parts, sequences.pieces(m, subject, len(parts), star), strict=True))


def _mapping(m: Machine, pattern: ast.MatchMapping, subject: Value) -> tuple[Term, Captures]:
    if not (isinstance(subject, Collection) and subject.sort is Sort.MAP):
        m.snapshot(subject)
        return FALSE, {}
    found = [sequences.has_key(m, subject, m.evaluate(key)) for key in pattern.keys]
    pieces = (sequences.entry_at(m, subject, key) for _, key in found)
    present = folding.both(*(test for test, _ in found))
    return (
        (FALSE, {})
        if present is FALSE
        else _all_of(m, present, zip(pattern.patterns, pieces, strict=True))
    )


def _instance(m: Machine, pattern: ast.MatchClass, subject: Value) -> tuple[Term, Captures]:
    tested = m.evaluate(pattern.cls)
    test = instances.is_instance(m, subject, tested)
    cls = tested.object if isinstance(tested, Static) else None
    if test is FALSE or not (pattern.patterns or pattern.kwd_patterns):
        return test, {}
    if cls in _MATCH_THEMSELVES and len(pattern.patterns) == 1 and not pattern.kwd_patterns:
        return _all_of(m, test, [(pattern.patterns[0], subject)])
    positional = getattr(cls, "__match_args__", ())[: len(pattern.patterns)]
    names = [*positional, *pattern.kwd_attrs]
    if isinstance(subject, Scalar) and isinstance(cls, type):
        own = records.candidates(m, subject)
        fitting = (
            one
            for one in own
            if issubclass(instances.class_of(m, lattice.alternatives(one)[0]), cls)
        )
        subject = Scalar(subject.term, lattice.join(*fitting))
    label = records.label_of(subject)
    parts = [*pattern.patterns, *pattern.kwd_patterns]
    if (
        not label
        or label.form not in records.FORMS
        or len(set(names) & set(label.members)) != len(parts)
    ):
        hint = "a class pattern takes the fields of one NamedTuple or dataclass, each once"
        raise m.error("this pattern is not supported", hint)
    pieces = (records.field(m, subject, label, label.members.index(name)) for name in names)
    return _all_of(m, test, zip(parts, pieces, strict=True))
