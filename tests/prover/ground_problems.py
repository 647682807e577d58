"""Seeded random problems in the ground theory, and Z3's reading of that theory."""

import z3

from bridge.ir import values
from bridge.ir.goals import Sequent
from bridge.ir.terms import (
    FALSE,
    NIL,
    NONE,
    TRUE,
    App,
    Const,
    Op,
    Var,
    conjunction,
    disjunction,
    ite,
    subterms,
)
from bridge.ir.types import Sort
from bridge.theories import integers, lists, tuples

BOX = z3.Datatype("Box")
BOX.declare("integer", ("number", z3.IntSort()))
BOX.declare("boolean", ("truth", z3.BoolSort()))
BOX.declare("other", ("name", z3.IntSort()))
BOX = BOX.create()
Z3_SORTS = {Sort.INT: z3.IntSort(), Sort.BOOL: z3.BoolSort()}
OTHER_NUMBER = z3.Function("other_number", BOX, z3.IntSort())
TRUTH = z3.Function("cast_truth", BOX, z3.BoolSort())
CONNECTIVES = {
    Op.NOT: z3.Not,
    Op.AND: z3.And,
    Op.OR: z3.Or,
    Op.ADD: lambda a, b: a + b,
    Op.SUB: lambda a, b: a - b,
    Op.LE: lambda a, b: a <= b,
    Op.LT: lambda a, b: a < b,
}


def division(dividend, by):
    """What defines the quotient and the remainder."""
    divisor = Const(by)
    quotient, rest = integers.DIV(dividend, divisor), integers.MOD(dividend, divisor)
    split = Op.EQ(dividend, Op.ADD(Op.MUL(divisor, quotient), rest))
    return conjunction([split, Op.LE(Const(0), rest), Op.LT(rest, divisor)])


def boxed(formula):
    if z3.is_bool(formula):
        return BOX.boolean(formula)
    return BOX.integer(formula) if z3.is_int(formula) else formula


class Oracle:
    """Z3, told exactly what the prover knows."""

    def __init__(self):
        self.solver = z3.Solver()
        self.solver.set(rlimit=3_000_000)
        self.known = {}

    def assume(self, formula):
        for term in subterms([formula]):
            if term not in self.known:
                self.known[term] = self._encode(term, [self.known[arg] for arg in term.args])
        self.solver.add(self.known[formula])
        return self.solver.check()

    def _constant(self, value):
        if isinstance(value, int):
            constant = z3.IntVal(value)
        elif isinstance(value, values.Truth):
            constant = z3.BoolVal(value is values.TRUE)
        else:
            constant = BOX.other(int(value is None))
            self.solver.add(OTHER_NUMBER(constant) == 0)
        truth = value is values.TRUE or (isinstance(value, int) and value != 0)
        self.solver.add(TRUTH(boxed(constant)) == truth)
        return constant

    def _encode(self, term, args):
        result = Z3_SORTS.get(term.sort, BOX)
        if isinstance(term, Var):
            return z3.Const(term.name, result)
        if isinstance(term, Const):
            return self._constant(term.value)
        if term.op in CONNECTIVES:
            return CONNECTIVES[term.op](*args)
        if term.op is Op.MUL and isinstance(term.args[0], Const):
            return args[0] * args[1]
        boxes = [boxed(arg) for arg in args]
        if term.op is Op.EQ:
            return boxes[0] == boxes[1]
        if term.op is Op.ITE:
            return z3.If(args[0], *(boxes if result == BOX else args)[1:])
        if term.op is Op.CAST:
            (box,) = boxes
            if term.sort is Sort.BOOL:
                return z3.If(BOX.is_boolean(box), BOX.truth(box), TRUTH(box))
            rest = z3.If(BOX.is_boolean(box), z3.If(BOX.truth(box), 1, 0), OTHER_NUMBER(box))
            return z3.If(BOX.is_integer(box), BOX.number(box), rest)
        return z3.Function(term.op.name, *[BOX] * len(args), result)(*boxes)


class Terms:
    """Random terms that reuse each other, so that formulas are related."""

    def __init__(self, rng, sorts, factors, divisors):
        self.rng, self.sorts, self.factors, self.divisors = rng, sorts, factors, divisors
        self.definitions = []
        self.made = {
            sort: [Var(sort, 4 * n + i, f"v{4 * n + i}") for i in range(rng.randint(2, 4))]
            for n, sort in enumerate([Sort.INT, Sort.BOOL, Sort.VAL, Sort.LIST])
        }

    def term(self, sort, depth):
        if depth == 0 or self.rng.random() < (0.15 if sort is Sort.BOOL else 0.55):
            return self.rng.choice(self.made[sort])
        term = self.rng.choice(self._ways(sort, lambda sort: self.term(sort, depth - 1)))()
        if term.size < 60:
            self.made[sort].append(term)
        return term

    def _number(self):
        return Const(self.rng.choice([-1, 0, 0, 1, 1, 2, *self.factors]))

    def _divided(self, dividend):
        divisor = self.rng.choice(self.divisors)
        self.definitions.append(division(dividend, divisor))
        return self.rng.choice([integers.DIV, integers.MOD, integers.MOD])(dividend, Const(divisor))

    def _ways(self, sort, part):
        number, truth, value, items = Sort.INT, Sort.BOOL, Sort.VAL, Sort.LIST

        def applying(op, *sorts):
            return lambda: op(*map(part, sorts))

        ways = [lambda: ite(part(truth), part(sort), part(sort))]
        cast = [lambda: App(Op.CAST, (part(value),), sort)] if value in self.sorts else []
        if sort is number:
            ways += [self._number, applying(Op.ADD, sort, sort), applying(Op.SUB, sort, sort)]
            ways += [lambda: Op.ADD(part(sort), self._number())]
            ways += [lambda: Op.MUL(Const(self.rng.choice(self.factors)), part(sort)), *cast]
            ways += [lambda: self._divided(part(sort))] * (3 if self.divisors else 0)
            if items in self.sorts:
                ways += [applying(lists.LENGTH, items), applying(lists.COUNT, items, value)]
        elif sort is truth:
            ways += [applying(op, sort, sort) for op in (Op.AND, Op.OR, Op.EQ)]
            ways += [applying(Op.NOT, sort), *cast]
            ways += [applying(Op.EQ, other, other) for other in self.sorts] * 3
            if number in self.sorts:
                ways += [applying(Op.LE, number, number), applying(Op.LT, number, number)] * 2
        elif sort is value:
            ways += [lambda: self.rng.choice([NONE, NIL, TRUE, FALSE]), lambda: part(truth)]
            ways += [applying(tuples.HEAD, sort), applying(tuples.CONS, sort, sort)]
            if items in self.sorts:
                ways += [applying(lists.NTH, items, number)] * 3 + [lambda: part(number)] * 2
        else:
            ways += [applying(lists.TAKE, sort, number), applying(lists.REVERSE, sort)]
        return ways

    def formulas(self):
        literals = [self.term(Sort.BOOL, 4) for _ in range(self.rng.randint(1, 3))]
        clause = disjunction(p if self.rng.random() < 0.5 else Op.NOT(p) for p in literals)
        definitions, self.definitions = self.definitions, []
        return [*definitions, clause]


FAMILIES = {
    "equality": ([Sort.VAL], [], []),
    "arithmetic": ([Sort.INT], [-3, 2, 3, 5], []),
    "division": ([Sort.INT], [2, 3], [2, 2, 3, 4, 6, 10]),
    "large constants": ([Sort.INT], [2, 1000, 2**32], [2, 1000, 2**32]),
    "combined": ([Sort.INT, Sort.VAL, Sort.LIST], [2], [2]),
}


def borderline(rng, family):
    """A valid sequent, and an invalid one that lacks only its last formula."""
    while True:
        terms, oracle, formulas = Terms(rng, *FAMILIES[family]), Oracle(), []
        verdict = z3.sat
        while verdict == z3.sat:
            for formula in terms.formulas():
                if verdict == z3.sat:
                    formulas.append(formula)
                    verdict = oracle.assume(formula)
        if verdict == z3.unsat:
            *hypotheses, last = formulas
            return Sequent(tuple(hypotheses), Op.NOT(last)), Sequent(tuple(hypotheses), FALSE)
