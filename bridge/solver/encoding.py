"""Terms as SMT-LIB text, in a theory no stronger than the one `coq/Prover/` decides.

Booleans and linear arithmetic keep their meaning. Every other operator becomes an uninterpreted
function. An integer or a boolean that stands as a heap value is wrapped in `box` or `flag`.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache
from hashlib import blake2s

from bridge.algebra.linear import constant_value, is_nonlinear
from bridge.ir.terms import App, Const, Op, Parameter, Term, Var, free_variables, subterms
from bridge.ir.types import Sort, Type
from bridge.ir.values import Address
from bridge.theories import integers, sets

SORT_NAMES = {
    Sort.VAL: "V",
    Sort.INT: "Int",
    Sort.BOOL: "Bool",
    Sort.LIST: "L",
    Sort.SET: "S",
    Sort.MAP: "M",
}
NATIVE = {
    Op.NOT: "not",
    Op.AND: "and",
    Op.OR: "or",
    Op.EQ: "=",
    Op.ITE: "ite",
    Op.ADD: "+",
    Op.SUB: "-",
    Op.MUL: "*",
    Op.LE: "<=",
    Op.LT: "<",
}
# `tag` keeps constants apart: 0 for integers, and one number for each other constant.
PRELUDE = """
(declare-sort V)(declare-sort L)(declare-sort S)(declare-sort M)
(declare-fun box (Int) V)(declare-fun flag (Bool) V)(declare-fun address (Int) V)
(declare-fun literal (Int) V)(declare-fun unbox (V) Int)(declare-fun tag (V) Int)
(declare-const none V)(declare-const unit V)(declare-const yes V)(declare-const no V)
(assert (and (= (tag none) (- 1)) (= (tag unit) (- 2)) (= (tag yes) (- 3)) (= (tag no) (- 4))
  (= (unbox none) 0) (= (unbox unit) 0) (= (unbox yes) 1) (= (unbox no) 0)
  (distinct none unit yes no)))
(assert (forall ((n Int))
  (! (and (= (unbox (box n)) n) (= (tag (box n)) 0)) :pattern ((box n)) :weight 0 :qid ground)))
(assert (forall ((n Int))
  (! (= (tag (address n)) n) :pattern ((address n)) :weight 0 :qid ground)))
(assert (forall ((n Int))
  (! (and (= (tag (literal n)) (- (- 4) n)) (= (unbox (literal n)) 0))
    :pattern ((literal n)) :weight 0 :qid ground)))
(assert (forall ((p Bool))
  (! (= (flag p) (ite p yes no)) :pattern ((flag p)) :weight 0 :qid ground)))
"""
_LARGEST_UNSHARED = 12
_TEXT_NUMBERS: dict[str, int] = {}


@dataclass(frozen=True, eq=False, slots=True)
class Symbol:
    """An uninterpreted function or constant. `meaning` applies it to variables 0, 1, ..."""

    name: str
    declaration: str
    meaning: Term


@dataclass(frozen=True, slots=True)
class Encoded:
    text: str
    functions: frozenset[Symbol]
    variables: tuple[Symbol, ...]


def outsider(a: Term, b: Term) -> Term:
    """A member of `a` and not of `b`, if there is one."""
    return sets.PICK(sets.DIFF(a, b))


def difference(a: Term, b: Term) -> Term:
    """A member of just one of the sets, if there is one."""
    return sets.PICK(sets.UNION(sets.DIFF(a, b), sets.DIFF(b, a)))


# To Z3 these witnesses are single functions, lest the sets inside them set off more laws.
_SETS = Var(Sort.SET, 0, "_0"), Var(Sort.SET, 1, "_1")
_OUTSIDER = Symbol("outsider", "(declare-fun outsider (S S) V)", outsider(*_SETS))
_DIFFERENCE = Symbol("difference", "(declare-fun difference (S S) V)", difference(*_SETS))


def numeral(number: int) -> str:
    return str(number) if number >= 0 else f"(- {-number})"


@cache
def _variable(sort: Sort, index: int) -> Symbol:
    name = f"{SORT_NAMES[sort]}.{index}"
    return Symbol(name, f"(declare-const {name} {SORT_NAMES[sort]})", Var(sort, index, name))


def _spelling(parameter: Parameter) -> str:
    """A name that depends on the parameter alone, since names steer Z3's search."""
    match parameter:
        case Type(kind, parts, value):
            own = [] if value is None else [repr(value).encode().hex()]
            return ".".join([kind.value, *own, *map(_spelling, parts)])
        case Term():
            encoded = encode(parameter)
            return blake2s(encoded.text.encode(), digest_size=12).hexdigest()
    return "" if parameter is None else parameter.value


@cache
def _function(op: Op, parameter: Parameter, sorts: tuple[Sort, ...], divisor: int | None) -> Symbol:
    args: list[Term] = [Var(sort, index, f"_{index}") for index, sort in enumerate(sorts)]
    meaning = App(op, tuple(args if divisor is None else [*args, Const(divisor)]), parameter)
    if op is Op.CAST and parameter is Sort.INT and sorts == (Sort.VAL,):
        return Symbol("unbox", "", meaning)
    inputs = [SORT_NAMES[sort] for sort in sorts]
    name = "_".join([op.coq_name, _spelling(parameter), *inputs])
    name += "" if divisor is None else f"_{divisor}"
    declaration = f"(declare-fun {name} ({' '.join(inputs)}) {SORT_NAMES[meaning.sort]})"
    return Symbol(name, declaration, meaning)


def _widened(sort: Sort) -> Sort:
    return sort if sort.is_collection else Sort.VAL


def _operand_sorts(term: App) -> tuple[Sort, ...]:
    if isinstance(term.parameter, Term):
        read = {variable.index: variable.sort for variable in free_variables([term.parameter])}
        count, bound = len(term.op.operands), term.op.binds
        own = [s or _widened(a.sort) for s, a in zip(term.op.operands, term.args, strict=False)]
        return *own, *[
            read.get(i, _widened(a.sort)) for i, a in enumerate(term.args[count:], bound)
        ]
    return tuple([s or _widened(a.sort) for s, a in zip(term.op.operands, term.args, strict=True)])


@cache
def _application(term: App) -> tuple[Symbol | str, tuple[tuple[Term, Sort], ...]]:
    """What a term applies, and to which operands, each with the sort at which it is passed."""
    op, args = term.op, term.args
    head: Symbol | str
    if op is Op.CAST and (number := constant_value(term)) is not None:
        return numeral(number), ()
    if op is Op.EQ and _widened(args[0].sort) is not _widened(args[1].sort):
        return "false", ()
    if op is Op.EQ:
        head, sorts = "=", (args[0].sort if args[0].sort is args[1].sort else Sort.VAL,) * 2
    elif op is Op.ITE:
        return "ite", ((args[0], Sort.BOOL), (args[1], term.sort), (args[2], term.sort))
    elif op in NATIVE and not is_nonlinear(term):
        return NATIVE[op], tuple([(arg, arg.sort) for arg in args])
    elif op in (integers.DIV, integers.MOD) and (divisor := constant_value(args[1])) is not None:
        return _function(op, None, (Sort.INT,), divisor), ((args[0], Sort.INT),)
    elif op is sets.PICK and args[0].op is sets.DIFF:
        return _OUTSIDER, tuple([(arg, Sort.SET) for arg in args[0].args])
    elif op is sets.PICK and args[0].op is sets.UNION and _is_difference(term):
        return _DIFFERENCE, tuple([(arg, Sort.SET) for arg in args[0].args[0].args])
    else:
        return _uninterpreted(term)
    return head, tuple(zip(args, sorts, strict=True))


def _is_difference(pick: Term) -> bool:
    left = pick.args[0].args[0]
    return left.op is sets.DIFF and pick is difference(*left.args)


def _uninterpreted(term: App) -> tuple[Symbol, tuple[tuple[Term, Sort], ...]]:
    sorts = _operand_sorts(term)
    parameter = term.parameter.unlabelled() if isinstance(term.parameter, Type) else term.parameter
    return _function(term.op, parameter, sorts, None), tuple(zip(term.args, sorts, strict=True))


def text_number(text: str) -> int:
    """A number from 1 that stands for this string alone."""
    return _TEXT_NUMBERS.setdefault(text, 1 + int.from_bytes(_digest(text)) if text else 1)


def _digest(text: str) -> bytes:
    return blake2s(text.encode(errors="surrogatepass"), digest_size=8).digest()


def numbered_text(number: int) -> str | None:
    return next((text for text, own in _TEXT_NUMBERS.items() if own == number), None)


def _constant(term: Const) -> str:
    match term.value:
        case int(number):
            return numeral(number)
        case Address(number):
            return f"(address {number})"
        case str(text):
            return f"(literal {text_number(text):d})"
    return "none" if term.value is None else "unit" if term.value == () else str(term).lower()


def _as_value(sort: Sort, text: str) -> str:
    if sort is Sort.INT:
        return f"(box {text})"
    return "yes" if text == "true" else "no" if text == "false" else f"(flag {text})"


@cache
def encode(term: Term, largest_unshared: int = _LARGEST_UNSHARED) -> Encoded:
    texts: dict[Term, str] = {}
    lets: list[str] = []
    functions: set[Symbol] = set()
    variables: list[Symbol] = []
    for part in subterms([term]):
        if isinstance(part, App):
            head, operands = _application(part)
            if isinstance(head, Symbol):
                functions.add(head)
                head = head.name
            words = [
                texts[arg] if arg.sort is sort else _as_value(arg.sort, texts[arg])
                for arg, sort in operands
            ]
            text = f"({head} {' '.join(words)})" if words else head
            if part.size > largest_unshared and part is not term:
                lets.append(f"(let ((t{len(lets)} {text})) ")
                text = f"t{len(lets) - 1}"
        elif isinstance(part, Var):
            variables.append(_variable(part.sort, part.index))
            text = variables[-1].name
        else:
            assert isinstance(part, Const)
            text = _constant(part)
        texts[part] = text
    whole = "".join(lets) + texts[term] + ")" * len(lets)
    return Encoded(whole, frozenset(functions), tuple(variables))


def by_name(symbols: Iterable[Symbol]) -> list[Symbol]:
    return sorted(symbols, key=lambda symbol: symbol.name)
