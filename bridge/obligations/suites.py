"""Lists every obligation of a structure, with its Coq names and what it rests on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from bridge.ir.goals import Pair
from bridge.ir.programs import Call, statements
from bridge.ir.spans import Span
from bridge.ir.structures import Claim, Method, Relation, Structure
from bridge.obligations.identifiers import Namespace, global_name, identifier
from bridge.results import Kind

LIBRARY_FOLDER = "Heapbridge"
HAND_PROOF_FOLDER = "Written"

_BY_HAND = (
    Kind.SATISFIABLE,
    Kind.UNAMBIGUOUS,
    Kind.INVARIANT,
    Kind.SOUNDNESS,
    Kind.CLAIM,
    Kind.CONSTRUCTOR,
)
_LAYOUT_KINDS = (Kind.SATISFIABLE, Kind.LOCAL, Kind.UNAMBIGUOUS)
# A theorem's file may also define its name with these added.
_SUFFIXES = (
    *("_lemma", "_condition", "_certificate", "_sufficiency", "_necessity", "_composed"),
    *(
        "_parts",
        "_scope",
        "_accepted",
        "_validity",
        "_witnesses",
        "_first",
        "_second",
        "_first_certificate",
        "_second_certificate",
    ),
)


@dataclass(frozen=True, slots=True)
class Names:
    """What a structure's definitions are called in Coq."""

    folder: str
    model: str
    structure: str
    methods: Mapping[str, str]
    predicates: Mapping[str, str]  # These two include the parts'.
    procedures: Mapping[str, str]
    claims: tuple[str, ...]
    constructor: str  # Of a plain class.


@dataclass(frozen=True, eq=False, slots=True)
class Obligation:
    suite: Suite
    kind: Kind
    methods: tuple[Method, ...]
    claim: Claim | None
    module: str  # As in `Struct.f_g`.
    theorem: str
    condition: str  # The name of a pair's or a claim's condition.
    needs: tuple[Obligation, ...]

    @property
    def structure(self) -> Structure:
        return self.suite.structure

    @property
    def pair(self) -> Pair:
        return Pair(self.suite.relation, self.structure.model, *self.methods)

    @property
    def subject(self) -> str:
        if self.kind is Kind.CONSTRUCTOR:
            return "__init__"
        return ", ".join(method.name for method in self.methods) or "layout"

    @property
    def label(self) -> str:
        if self.kind in _LAYOUT_KINDS:
            what = f"layout is {self.kind}"
        elif self.kind is Kind.CONSTRUCTOR:
            what = "constructor"
        elif self.kind is Kind.REACHABLE:
            what = "reachable objects have the layout"
        elif self.claim:
            what = f"claim {self.claim.name} on {self.subject}"
        elif self.kind.is_stateless:
            what = f"pair {self.subject} {self.kind.replace('_', ' ')}"
        else:
            what = f"{self.kind} {'' if self.kind is Kind.PAIR else 'of '}{self.subject}"
        return f"{self.structure.name}: {what}"

    @property
    def span(self) -> Span:
        heap = self.structure.heap
        if self.claim:
            return self.claim.span
        if heap is None or self.kind is Kind.INVARIANT:
            return self.methods[0].span
        if self.methods:
            return heap.procedures[heap.methods[self.methods[0].name]].span
        if self.kind is Kind.CONSTRUCTOR and heap.constructor:
            return heap.procedures[heap.constructor.procedure].span
        return heap.predicates[heap.layout].span

    @property
    def procedures(self) -> list[str]:
        """Those of its methods or its constructor, and all that they can call."""
        heap = self.structure.heap
        assert heap is not None
        names = [heap.methods[method.name] for method in self.methods]
        if self.kind is Kind.CONSTRUCTOR and heap.constructor:
            names.append(heap.constructor.procedure)
        for name in names:  # Grows as it goes.
            for step in statements(heap.procedures[name].body):
                if isinstance(step, Call) and step.procedure not in names:
                    names.append(step.procedure)
        return names

    @property
    def scope(self) -> dict[str, str]:
        """The procedures that its certificate may rest on, with their names in Coq."""
        names = self.suite.names.procedures
        inherited = [name for part in self.suite.parts for name in part.names.procedures]
        return {name: names[name] for name in [*inherited, *self.procedures]}

    @property
    def takes_hand_proof(self) -> bool:
        """The others follow from the library's theorems, or always have a raw condition."""
        return self.kind in _BY_HAND


class Suite:
    """All the obligations of one structure, and the names of its definitions in Coq."""

    def __init__(
        self,
        structure: Structure,
        relation: Relation,
        parts: tuple[Suite, ...],
        folders: Namespace,
        identifiers: Namespace,
    ) -> None:
        self.structure = structure
        self.relation = relation
        self.parts = parts
        self._identifiers = identifiers
        self._prefix = folders.fresh(global_name(structure.name))
        self._files = Namespace("Definitions")
        self.names = self._names()
        self.definitions = f"{self._prefix}.Definitions"
        self.obligations: list[Obligation] = []
        self._by_subject: dict[tuple[Kind, str | None], Obligation] = {}
        self._add_obligations()

    def obligation(self, kind: Kind, method: str | None = None) -> Obligation:
        return self._by_subject[kind, method]

    def add_stateless(self) -> None:
        """Results depend on the order of the calls, so a symmetric pair has both orders."""
        for pair in [one for one in self.obligations if one.kind is Kind.PAIR]:
            self._add(Kind.BY_ARGUMENTS, pair.methods, [pair])
            self._add(Kind.BY_RESULTS, pair.methods, [pair])
            if self.relation.is_symmetric and pair.methods[0] is not pair.methods[1]:
                self._add(Kind.BY_RESULTS, pair.methods[::-1], [pair])

    def family(self) -> list[Suite]:
        """The parts at every depth, each after its own, and then this suite."""
        below = [suite for part in self.parts for suite in part.family()]
        return list(dict.fromkeys([*below, self]))

    def _name(self, *words: str) -> str:
        return self._identifiers.fresh("_".join([self._prefix, *map(identifier, words)]))

    def _names(self) -> Names:
        structure, heap = self.structure, self.structure.heap

        def table(names: Iterable[str], inherited: Mapping[str, str], noun: str) -> dict[str, str]:
            own = f"{structure.name}."
            return {n: inherited.get(n) or self._name(n.removeprefix(own), noun) for n in names}

        predicates = {k: v for part in self.parts for k, v in part.names.predicates.items()}
        procedures = {k: v for part in self.parts for k, v in part.names.procedures.items()}
        return Names(
            self._prefix,
            self._name("model"),
            self._name("structure"),
            {method.name: self._name(method.name) for method in structure.model.methods},
            table(heap.predicates if heap else (), predicates, "predicate"),
            table(heap.procedures if heap else (), procedures, "code"),
            tuple(self._name(c.name, c.first, c.second, "claimed") for c in structure.claims),
            self._name("constructor") if heap and heap.constructor else "",
        )

    def _add_obligations(self) -> None:
        structure, methods = self.structure, self.structure.model.methods
        layout = [self._add(kind, (), ()) for kind in _LAYOUT_KINDS] if structure.heap else []
        is_plain = structure.heap is not None and structure.heap.constructor is not None
        layout += [self._add(Kind.CONSTRUCTOR, (), ())] if is_plain else []
        support = {m.name: [self._add(Kind.INVARIANT, (m,), ())] for m in methods}
        for method in methods if structure.heap else ():
            unambiguous, own = self.obligation(Kind.UNAMBIGUOUS), support[method.name]
            own.append(self._add(Kind.SOUNDNESS, (method,), (unambiguous, own[0])))
            own.append(self._add(Kind.CAPTURE, (method,), (unambiguous, own[1])))
        if is_plain:
            kept = [one for own in support.values() for one in own[:2]]
            self._add(Kind.REACHABLE, (), [self.obligation(Kind.CONSTRUCTOR), *kept])
        for first, second in structure.pairs(self.relation):
            needs = [*layout, *support[first.name], *support[second.name]]
            self._add(Kind.PAIR, (first, second), needs)
        for claim, condition in zip(structure.claims, self.names.claims, strict=True):
            both = structure.model.method(claim.first), structure.model.method(claim.second)
            needs = [*layout, *support[claim.first], *support[claim.second]]
            self._add(Kind.CLAIM, both, needs, claim, condition)

    def _add(
        self,
        kind: Kind,
        methods: tuple[Method, ...],
        needs: Iterable[Obligation],
        claim: Claim | None = None,
        condition: str = "",
    ) -> Obligation:
        words = [identifier(method.name) for method in methods] or ["layout"]
        if claim:
            words = ["claim", identifier(claim.name), *words]
        elif kind is not Kind.PAIR:
            words.append(kind)
        stem = self._files.fresh("_".join(words))
        if not stem[0].isalpha():
            stem = self._files.fresh(f"x{stem}")
        theorem = self._identifiers.fresh(f"{self._prefix}_{stem}", *_SUFFIXES)
        obligation = Obligation(
            self,
            kind,
            methods,
            claim,
            f"{self._prefix}.{stem}",
            theorem,
            condition or f"{theorem}_condition",
            tuple(dict.fromkeys(needs)),
        )
        self.obligations.append(obligation)
        if len(methods) < 2:
            self._by_subject[kind, methods[0].name if methods else None] = obligation
        return obligation


def make_suites(
    structures: Iterable[Structure], relation: Relation, stateless: bool = False
) -> list[Suite]:
    """One suite for each structure. A part has one suite, however many composites hold it."""
    folders = Namespace(LIBRARY_FOLDER, HAND_PROOF_FOLDER, "Makefile", "CoqMakefile")
    identifiers = Namespace()
    made: dict[tuple[str, Span], Suite] = {}

    def suite(structure: Structure) -> Suite:
        key = structure.name, structure.span
        if key not in made or made[key].structure != structure:
            parts = (
                tuple(suite(p.structure) for p in structure.heap.parts) if structure.heap else ()
            )
            made[key] = Suite(structure, relation, parts, folders, identifiers)
        return made[key]

    suites = [suite(structure) for structure in structures]
    for one in dict.fromkeys(suites) if stateless else ():
        one.add_stateless()  # Last, so that no other name depends on it.
    return suites
