"""From an abstraction function to the predicates of a layout."""

import ast
from collections.abc import Sequence
from contextlib import suppress

from bridge.algebra import folding, lattice
from bridge.algebra.simplify import simplify
from bridge.errors import SpecError
from bridge.frontend.formulas import paths
from bridge.frontend.formulas.models import Shape
from bridge.frontend.formulas.predicates import conjoined, numbered
from bridge.frontend.naming import Namer
from bridge.frontend.objects.definitions import ClassSources
from bridge.frontend.objects.layouts import forms, walks
from bridge.frontend.objects.layouts.assertions import written
from bridge.frontend.objects.layouts.cases import Case, Chain, Layout
from bridge.frontend.objects.layouts.executor import AbstractionExecutor, FoundRecursion
from bridge.frontend.objects.layouts.fusion import Fusion
from bridge.frontend.objects.layouts.ownership import Ownership, typing_of
from bridge.frontend.objects.layouts.reads import Reads, Untraceable
from bridge.frontend.objects.layouts.tidying import tidy
from bridge.frontend.objects.layouts.walks import Site
from bridge.frontend.objects.schema import Schema
from bridge.frontend.reading.sources import Definition
from bridge.frontend.values.symbolic import Record, Scalar, describe
from bridge.ir.assertions import Assertion, Branch, Predicate, Pure
from bridge.ir.spans import Span
from bridge.ir.terms import Op, Term, Var
from bridge.ir.types import Sort


def derive(
    sources: ClassSources, schema: Schema, namer: Namer, definition: Definition
) -> list[Predicate]:
    """The layout comes first. Where it holds, the function returns the state that it is given."""
    reads, shape = Reads(schema), schema.shape
    root = reads.itself
    state = [reads.variable(f"s.{field.name}", field.type) for field in shape.model.fields]
    try:
        top, sites = _run(sources, reads, definition, shape, root, state)
        layout = Fusion(reads, root).layout(top, sites)
        Ownership(reads, root, layout, definition.span).settle()
    except Untraceable:
        message = "this reaches an object in some other way than by following links"
        raise SpecError(
            message, definition.span, "keep each node in a variable of its own"
        ) from None
    tidy(layout)
    prefix = namer.for_class(schema.classes[0].python)
    names, found = _chain_predicates(layout, reads, namer, prefix)
    body = written(layout.top, [root, *state], names)
    return [
        _predicate(namer.fresh(f"{prefix}.layout"), [root, *state], body, definition.span),
        *found,
    ]


def _run(
    sources: ClassSources,
    reads: Reads,
    definition: Definition,
    shape: Shape,
    root: Var,
    state: list[Var],
) -> tuple[Case, list[Site]]:
    recursive: set[ast.AST] = set()

    def fields() -> list[Term]:
        made = m.inline(definition, {definition.parameters[0].arg: Scalar(root, reads.types[root])})
        if not (isinstance(made, Record) and made.cls is shape.cls):
            hint = f"end it with `return {shape.model.name}(...)`"
            raise m.error(f"`{definition.name}` can return {describe(made)}", hint)
        found = []
        for field in shape.model.fields:
            if field.name not in made.fields:
                raise m.error(f"the state that `{definition.name}` returns lacks `{field.name}`")
            value = m.data(m.settled(made.fields[field.name]))
            if lattice.has_objects(value.type):
                message = f"`{field.name}` is given the structure's own objects"
                raise m.error(message, "a state holds values, such as `node.item`")
            is_collection = value.term.sort.is_collection or field.type.sort.is_collection
            if is_collection and value.term.sort is not field.type.sort:
                kinds = f"{lattice.describe(field.type)}, but is given {describe(value)}"
                raise m.error(f"the field `{field.name}` has type {kinds}", "convert the value")
            found.append(value.term)
        return found

    while True:
        m = AbstractionExecutor(sources, reads, definition, recursive)
        with suppress(FoundRecursion):
            tree = m.explore_purely(fields)
            break
    facts = forms.conjuncts(simplify(paths.succeeds(tree)))
    for position, variable in enumerate(state):
        value = paths.merge(tree, lambda terms: terms[position], folding.choice)  # noqa: B023
        facts += [Op.EQ(variable, simplify(value))] if value else []
    return Case(facts), list(walks.used(reads, m.sites, facts))


def _chain_predicates(
    layout: Layout, reads: Reads, namer: Namer, prefix: str
) -> tuple[dict[Chain, str], list[Predicate]]:
    """Chains that come out alike share one predicate, so that nodes can move between them."""
    names: dict[Chain, str] = {}
    found: dict[object, Predicate] = {}

    def predicate(chain: Chain, name: str) -> Predicate:
        parameters, known = chain.parameters, {**names, chain: name}
        cases = (written(case, parameters, known) for case in (chain.base, chain.step))
        typed = [Pure(fact) for o in chain.outputs for fact in typing_of(o, reads.types[o])]
        body = conjoined([*typed, Branch(forms.equal(chain.cursor, chain.end), *cases)])
        return _predicate(name, parameters, body, chain.span)

    for chain in layout.chains[::-1]:  # A chain comes before those in its nodes.
        draft = predicate(chain, "")
        if (key := (draft.parameters, draft.body)) not in found:
            links = "_".join(link.strip("_") for link in chain.links)
            found[key] = predicate(chain, namer.fresh(f"{prefix}.nodes_by_{links}"))
        names[chain] = found[key].name
    return names, list(found.values())[::-1]


def _predicate(name: str, parameters: Sequence[Var], body: Assertion, span: Span) -> Predicate:
    names: list[str] = []

    def fresh(sort: Sort, word: str) -> Var:
        while word in names:
            word += "'"
        names.append(word)
        return Var(sort, len(names) - 1, word)

    final = tuple(fresh(old.sort, old.name) for old in parameters)
    return Predicate(
        name, final, numbered(body, fresh, span, dict(zip(parameters, final, strict=True))), span
    )
