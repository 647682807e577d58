"""An engine together with what has been declared to it."""

from collections.abc import Iterable, Sequence

from bridge.algebra.hooks import Effort
from bridge.ir.goals import Fact
from bridge.ir.terms import Const, Term
from bridge.solver.axioms import Axiom
from bridge.solver.encoding import PRELUDE, Symbol, by_name, encode
from bridge.solver.engine import Engine, Node
from bridge.solver.laws import formula_of
from bridge.theories import integers

_MOST_INSTANCES = 20_000
# Z3 may instantiate an axiom only by its triggers, and only on terms that the branch needs.
_OPTIONS = {
    "auto_config": False,
    "mbqi": False,
    "case_split": 3,
    "arith.solver": 2,
    "model": False,
}


def functions_in(formulas: Iterable[Term]) -> frozenset[Symbol]:
    return frozenset().union(*[encode(formula).functions for formula in formulas])


def divides(functions: Iterable[Symbol]) -> bool:
    """Whether there are several divisions by constants."""
    meanings = [f.meaning for f in functions if f.meaning.op in (integers.DIV, integers.MOD)]
    return sum(isinstance(meaning.args[1], Const) for meaning in meanings) > 1


def with_facts(formulas: Sequence[Term], facts: Iterable[Fact]) -> list[Term]:
    return [*formulas, *map(formula_of, facts)]


class Session:
    """`steps` bounds each check by Z3's own count of its work, which is the same on every run."""

    def __init__(
        self, effort: Effort, steps: int, *, proofs: bool = False, divides: bool = False
    ) -> None:
        # Left to itself, Z3 matches a rule's triggers of several patterns only twice in a check.
        # That is quicker and mostly enough.
        eager = 0 if effort is Effort.BASIC else 9
        options = {**_OPTIONS, "rlimit": steps, "qi.max_multi_patterns": eager}
        if proofs:  # Z3 leaves some of the cost of instances out of its count of steps.
            options["qi.max_instances"] = _MOST_INSTANCES
        if divides:  # The older arithmetic is quicker, but can branch for ever on quotients.
            options["arith.solver"] = 6
        self.engine = Engine(options, proofs=proofs)
        self.engine.add(PRELUDE)
        self.symbols: dict[str, Symbol] = {}

    def _declarations(self, symbols: Iterable[Symbol]) -> str:
        new = {symbol.name: symbol for symbol in symbols if symbol.name not in self.symbols}
        self.symbols |= new
        return "".join([symbol.declaration for symbol in by_name(new.values())])

    def add_axioms(self, axioms: Sequence[Axiom]) -> list[Node]:
        declarations = self._declarations(frozenset().union(*[a.functions for a in axioms]))
        return self.engine.add(declarations + "".join([axiom.text for axiom in axioms]))

    def add_formulas(self, formulas: Iterable[Term]) -> list[Node]:
        encoded = [encode(formula) for formula in formulas]
        declarations = self._declarations(
            [s for e in encoded for s in (*e.functions, *e.variables)]
        )
        return self.engine.add(declarations + "".join([f"(assert {e.text})" for e in encoded]))
