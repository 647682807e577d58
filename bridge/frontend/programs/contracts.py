"""Translates the hints in heap code: loop invariants, and the contracts of helpers."""

import ast
from collections.abc import Mapping, Sequence
from functools import partial

from bridge.algebra import folding
from bridge.frontend.formulas import paths
from bridge.frontend.formulas.models import Shape
from bridge.frontend.formulas.predicates import (
    AssertionExecutor,
    Predicates,
    conjoined,
    quantified,
    typing,
)
from bridge.frontend.programs.emitter import Emitter
from bridge.frontend.python import calls
from bridge.frontend.python.machine import placeholder
from bridge.frontend.reading.annotations import annotation_of
from bridge.frontend.reading.syntax import parameters_of
from bridge.frontend.values.symbolic import Closure, Frame, Scalar, Value, variable_value
from bridge.ir import types
from bridge.ir.assertions import Assertion
from bridge.ir.programs import Contract, Invariant
from bridge.ir.terms import FALSE, Term, Var
from bridge.ir.types import Sort, Type
from bridge.language import assertions as language

_GHOST = "a ghost"


def leading_calls(m: Emitter, block: Sequence[ast.stmt], *functions: object) -> list[ast.Call]:
    """The calls of the given functions with which a block begins."""
    found = []
    for node in block:
        if not (isinstance(node, ast.Expr) and isinstance(node.value, ast.Call)):
            break
        if not any(calls.resolved(m.frame, node.value.func) is function for function in functions):
            break
        found.append(node.value)
    return found


class Hints:
    """Reads the hints of one procedure."""

    def __init__(self, code: Emitter, predicates: Predicates, shape: Shape | None) -> None:
        self._code = code
        self._predicates = predicates
        self._shape = shape
        self._universal: dict[str, Value] = {}

    def _reader(self, names: Mapping[str, Value]) -> "_Reader":
        frame = Frame(self._code.root.definition, {**self._code.root.names, **names})
        return _Reader(self._predicates, frame, is_hint=True)

    def invariant(self, nodes: Sequence[ast.Call], names: Mapping[str, Value]) -> Invariant:
        """`names` overrides what some locals mean at the head of the loop."""
        m, values = self._reader(names), dict(self._universal)
        state: tuple[Var, ...] = ()
        ghosts: dict[Var, Type] = {}
        bodies, variants = [], []
        for node in nodes:
            with m.at(node):
                body, keywords = m.lambda_of(node)
                variants += (
                    [m.closure(keywords.pop("decreases"))] if "decreases" in keywords else []
                )
                bodies.append((body, keywords))
                named = [p.arg for c in (body, *variants) for p in parameters_of(c.node)]
                if "s" in named and "s" not in values:
                    if self._shape is None:
                        hint = "give the helper a contract, and name its ghosts here"
                        raise m.error("there is no state `s` outside the methods of a Heap", hint)
                    fields = self._shape.model.fields
                    state = tuple(self._code.fresh(f.type.sort, f"s.{f.name}") for f in fields)
                    values["s"] = self._shape.state(iter(state), _GHOST)
        for name, kind_of in m.shared_ghosts(bodies, list(values)).items():
            variable = self._code.fresh(kind_of.sort, name)
            ghosts[variable], values[name] = kind_of, variable_value(variable, kind_of, _GHOST)
        parts = [*map(typing, ghosts, ghosts.values()), *(m.read(b, values) for b, _ in bodies)]
        with m.at(nodes[0]):
            assertion = m.numbered(conjoined(parts), self._code.fresh)
            return Invariant(state, tuple(ghosts), assertion, m.variant(variants, values), m.span)

    def contract(self, nodes: Sequence[ast.Call]) -> Contract:
        code, definition = self._code, self._code.root.definition
        declared = {
            name: annotation.as_type()
            for name in [*code.locals, "return"]
            if (annotation := annotation_of(definition, name))
        }
        returns = declared.pop("return", types.ANY)
        m = self._reader({name: Scalar(code.locals[name], t) for name, t in declared.items()})
        before = [n for n in nodes if calls.resolved(m.frame, n.func) is language.requires]
        after = [node for node in nodes if node not in before]
        if not before or not after:
            with m.at(nodes[0]):
                hint = (
                    "state what the helper needs with requires(...), and leaves with ensures(...)"
                )
                raise m.error("a contract needs both `requires` and `ensures`", hint)
        needs, leaves = m.lambdas(before), m.lambdas(after)
        variants = [m.closure(k.pop("decreases")) for _, k in needs if "decreases" in k]
        failures = [m.closure(k.pop("fails")) for _, k in needs if "fails" in k]
        ghosts = {self._code.fresh(t.sort, n): t for n, t in m.shared_ghosts(needs, []).items()}
        values = {v.name: variable_value(v, kind_of, _GHOST) for v, kind_of in ghosts.items()}
        self._universal = values
        typed = {code.locals[name]: kind_of for name, kind_of in declared.items()} | ghosts
        stated = [m.read(body, values) for body, _ in needs]
        requires = conjoined([*map(typing, typed, typed.values()), *stated])
        fails = folding.either(FALSE, *(m.test(failure, values) for failure in failures))
        result = self._code.fresh(Sort.VAL, "result")
        ensures = m.postcondition(leaves, values, Scalar(result, returns))
        span = m.frame.definition.source.span
        return Contract(
            tuple(ghosts),
            m.numbered(requires, self._code.fresh),
            fails,
            result,
            m.numbered(ensures, self._code.fresh),
            m.variant(variants, values),
            span(before[0]),
            span(after[0]),
        )


_Lambdas = Sequence[tuple[Closure, dict[str, ast.expr]]]


class _Reader(AssertionExecutor):
    def unbound(self, name: str) -> Exception:
        hint = "assign it beforehand, or make it a parameter of the lambda"
        return self.error(f"`{name}` may have no value where this must hold", hint)

    def lambdas(self, nodes: Sequence[ast.Call]) -> _Lambdas:
        found = []
        for node in nodes:
            with self.at(node):
                found.append(self.lambda_of(node))
        return found

    def shared_ghosts(self, lambdas: _Lambdas, known: Sequence[str]) -> dict[str, Type]:
        """The new parameters of several lambdas. A keyword on any of them gives a type to all."""
        found: dict[str, Type] = {}
        for closure, keywords in lambdas:
            for name, kind_of in self.parameter_types(closure, keywords).items():
                if name not in known and (
                    name in keywords or found.get(name, types.ANY) == types.ANY
                ):
                    found[name] = kind_of
        return found

    def read(self, closure: Closure, values: Mapping[str, Value]) -> Assertion:
        with self.at(closure.node):
            self.demand(closure.node.body)
            return self.assertion(partial(self.apply, closure, values))

    def test(self, closure: Closure, values: Mapping[str, Value]) -> Term:
        with self.at(closure.node):
            return paths.holds(self.explore_purely(lambda: self.truth(self.apply(closure, values))))

    def variant(self, closures: Sequence[Closure], values: Mapping[str, Value]) -> Term | None:
        if not closures:
            return None
        with self.at(closures[-1].node):
            if len(closures) > 1:
                raise self.error("`decreases` is given twice", "keep one of them")
            tree = self.explore_purely(lambda: self.number(self.apply(closures[0], values)))
            if (variant := paths.merge(tree, lambda term: term, folding.choice)) is None:
                raise self.error("`decreases` must give an integer", "try len(...) of a ghost")
            return variant

    def postcondition(
        self, lambdas: _Lambdas, values: dict[str, Value], result: Scalar
    ) -> Assertion:
        ghosts = self.shared_ghosts(lambdas, list(values))
        returned = ghosts.pop("result", types.ANY)
        returned = returned if result.type == types.ANY else result.type
        if returned.sort.is_collection:
            raise self.error("the `result` of heap code cannot be a collection")
        bound = {placeholder(kind_of.sort, name): kind_of for name, kind_of in ghosts.items()}
        values = values | {v.name: variable_value(v, t, _GHOST) for v, t in bound.items()}
        values["result"] = Scalar(result.term, returned)
        parts = [
            typing(result.term, returned),
            *(self.read(closure, values) for closure, _ in lambdas),
        ]
        return quantified(bound, conjoined(parts))
