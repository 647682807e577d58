"""An open goal about a plain class, in terms of its objects and their fields."""

from collections.abc import Iterator, Sequence

from bridge.algebra.simplify import simplify
from bridge.heapproof.open_goals import MAX_FACTS, distinct_names, is_bookkeeping, parts
from bridge.heapproof.scripts import Wand
from bridge.heapproof.search.predicates import conjuncts, row_items
from bridge.heapproof.search.proof_trees import Failure
from bridge.heapproof.search.substitution import variables_of
from bridge.ir.assertions import Apply, Assertion, Branch, Exists, PointsTo, Pure, Star
from bridge.ir.structures import HASH, Implementation, ObjectClass
from bridge.ir.terms import FALSE, Const, Op, Term, Var, free_variables, replace, subterms
from bridge.printing import describe
from bridge.theories import containers, tuples

_WHOLE = ".value"  # Ends the name of all that a cell holds.


def class_of(heap: Implementation, row: Term) -> ObjectClass | None:
    """If the term is the cell of an object, written out."""
    tag, *fields = row_items(row) or [row]
    is_tag = isinstance(tag, Const)
    return next(
        (
            c
            for c in heap.classes
            if is_tag and tag is Const(c.tag) and len(c.fields) == len(fields)
        ),
        None,
    )


class ObjectGoal:
    def __init__(self, heap: Implementation, failure: Failure) -> None:
        self._heap = heap
        self._failure = failure
        self._names: dict[Term, Term] = {}  # Choosing the facts to show does without them.
        state = failure.point.state
        self._chunks = [*state.heap, *state.shadow]
        known = [part for fact in state.facts for part in conjuncts(simplify(fact))]
        self._tags = dict(filter(None, map(self._tag_in, known)))
        addresses = [chunk.address for chunk in self._chunks if isinstance(chunk, PointsTo)]
        self._facts = [
            fact
            for fact in dict.fromkeys(known)
            if not is_bookkeeping(fact, addresses) and not self._is_about_cells(fact)
        ][-MAX_FACTS:]
        shown = [*self._chunks, *filter(None, [failure.wanted, failure.missing])]
        variables = free_variables([*self._facts, *(v for a in shown for v in variables_of(a))])
        self._names = self._named(variables)

    def text(self) -> str:
        failure, state = self._failure, self._failure.point.state
        rows = [("known", self.term(fact)) for fact in self._facts]
        for heap in state.heap, state.shadow:
            rows += [("objects", line) for chunk in heap for line in self._lines(chunk)]
        if failure.wanted and list(parts(failure.wanted)) != [failure.missing]:
            rows += [("wanted", line) for line in self._lines(failure.wanted)]
        if failure.missing:
            rows += [("missing", line) for line in self._lines(failure.missing)]
        rows = [row for row in dict.fromkeys(rows) if not _says_nothing(row[1])]
        return "\n".join(f"{label + ':':9}{line}" for label, line in rows)

    def term(self, term: Term) -> str:
        term = simplify(term)
        fields = {part: named for part in subterms([term]) if (named := self._field(part))}
        return describe(replace(term, {**self._names, **fields}))

    def _named(self, variables: Sequence[Var]) -> dict[Term, Term]:
        plain = [Var(v.sort, v.index, v.name.replace("self.self", "self")) for v in variables]
        names = distinct_names(plain)
        return {variable: names[variable.index] for variable in variables}

    def _tag_in(self, fact: Term) -> tuple[Term, ObjectClass] | None:
        """A cell whose class the fact gives."""
        for one, other in (fact.args, fact.args[::-1]) if fact.op is Op.EQ else ():
            if one.op is tuples.HEAD and _is_whole(one.args[0]):
                found = [cls for cls in self._heap.classes if other is Const(cls.tag)]
                return (one.args[0], found[0]) if found else None
            if isinstance(one, Var) and (cls := class_of(self._heap, other)):
                return one, cls
        return None

    def _is_about_cells(self, fact: Term) -> bool:
        inner = fact.args[0] if fact.op is Op.NOT else fact
        return bool(self._tag_in(inner)) or any(
            self._field(side) and self._tags[tuples.path_to(side)[0]].contents
            for side in (inner.args if inner.op is Op.EQ else ())
        )

    def _field(self, term: Term) -> Term | None:
        """An item of a cell's tuple, as a variable with the field's name."""
        part = term.args[0] if term.op is containers.UNBOX else term
        if part.op is not tuples.HEAD:
            return None
        cell, position = tuples.path_to(part)
        cls = self._tags.get(cell)
        if cls is None or not isinstance(cell, Var) or position > len(cls.fields):
            return None
        if position == 0:
            return Const(cls.tag)
        name = describe(self._names.get(cell, cell)).replace(_WHOLE, "").lstrip("*")
        return Var(
            term.sort, cell.index, name if cls.contents else f"{name}.{cls.fields[position - 1]}"
        )

    def _lines(self, assertion: Assertion) -> Iterator[str]:
        match assertion:
            case Pure(fact) if simplify(fact) is FALSE:
                yield "this case must not arise"
            case Pure(fact):
                yield from (
                    self.term(f) for f in conjuncts(simplify(fact)) if not self._is_about_cells(f)
                )
            case Star():
                yield from (line for part in parts(assertion) for line in self._lines(part))
            case Exists(_, body):
                yield from self._lines(body)
            case Branch(test, yes, no):
                for when, side in (test, yes), (Op.NOT(test), no):
                    yield from (f"if {self.term(when)}: {line}" for line in self._lines(side))
            case PointsTo(address, value):
                yield self._object(self.term(address), value)
            case Wand():
                yield "the objects that have been passed on the way"
            case Apply(name, args):
                yield self._structure(name, args)

    def _object(self, name: str, cell: Term) -> str:
        cls, items = class_of(self._heap, cell), row_items(cell)
        if cls is None and items and (tag := self._field(items[0])):
            cls = next((one for one in self._heap.classes if tag is Const(one.tag)), None)
        if cls is None:
            known = self._tags.get(cell)
            return f"{name} is {f'a {known.name}' if known else 'an object of the structure'}"
        if cls.contents:
            return f"the {cls.name} {name} holds {self.term(items[1])}"
        fields = [
            f"{field}={self.term(_opened(item) if field in cls.optional else item)}"
            for field, item in zip(cls.fields, items[1:], strict=False)
            if field != HASH
        ]
        return f"{name} is {cls.name}({', '.join(fields)})"

    def _structure(self, predicate: str, args: Sequence[Term]) -> str:
        start, *rest = map(self.term, args)
        names = [one.name for one in self._heap.predicates[predicate].parameters[1:]]
        given = ", ".join(
            f"{name.removeprefix('s.')} = {text}" for name, text in zip(names, rest, strict=True)
        )
        if predicate == self._heap.layout:
            return f"{start} stands for a state" + (f" with {given}" if given else "")
        return f"the objects that {start} leads to" + (f", with {given}" if given else "")


def _is_whole(term: Term) -> bool:
    return isinstance(term, Var) and (_WHOLE in term.name or term.name.startswith("*"))


def _opened(optional: Term) -> Term:
    """A field that may be missing is a tuple of at most one item."""
    return next(iter(row_items(optional)), optional)


def _says_nothing(line: str) -> bool:
    left, is_equation, right = line.partition(" == ")
    return line == "True" or (bool(is_equation) and left == right)
