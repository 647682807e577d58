"""Values and scalar operators with their real meaning, in SMT-LIB."""

from collections.abc import Iterable
from typing import assert_never

from bridge.algebra.hooks import SMT_BODIES
from bridge.ir.terms import App, Const, Op, free_variables
from bridge.ir.types import Kind, Sort, Type
from bridge.solver.encoding import SORT_NAMES, Symbol, encode, text_number

BOX_KINDS = {Sort.LIST: 1, Sort.SET: 2, Sort.MAP: 3}
_LONGEST_PLAIN_TUPLE = 4
_VALUES = """
(declare-datatypes ((V 0))
  (((box (number Int)) (none) (unit) (yes) (no) (address (place Int)) (pair (first V) (rest V))
    (text (chars {letters})) (tagged (class Int) (payload V)) (boxed (kind Int) (handle Int)))))
(define-fun literal ((n Int)) V (text {literal}))
(define-fun flag ((p Bool)) V (ite p yes no))
(define-fun unbox ((v V)) Int (ite (is-box v) (number v) (ite (= v yes) 1 0)))
(define-fun sound ((v V)) Bool
  (and (=> (is-address v) (< 0 (place v))) (=> (is-tagged v) (< 4 (class v)))
       (=> (is-pair v) (or (is-pair (rest v)) (= (rest v) unit)))))
(define-fun plain ((v V)) Bool (or (= v none) (and (is-box v) (<= 0 (number v) 12))))
(define-fun readable ((v V)) Bool (and (is-text v) {readable}))
(define-fun row0 ((v V)) Bool (= v unit))
""" + "".join(
    f"(define-fun row{n + 1} ((v V)) Bool"
    f" (or (= v unit) (and (is-pair v) (plain (first v)) (row{n} (rest v)))))"
    for n in range(_LONGEST_PLAIN_TUPLE)
)
_LETTERS = '(define-fun letters ((v V)) String (ite (is-text v) (chars v) ""))'
_READABLE = '(str.in_re (chars v) ((_ re.loop 0 3) (re.range "a" "c")))'
_TRUTH = """(not (or (= {0} none) (= {0} unit) (= {0} no) (= {0} (box 0)) (= {0} (literal 1))
  (and (is-tagged {0}) (= (payload {0}) (box 0))) (and (is-boxed {0}) (= (handle {0}) 0))))"""


def reads_letters(functions: Iterable[Symbol]) -> bool:
    return any("letters" in SMT_BODIES.get(f.meaning.op, "") for f in functions if f.meaning.op)


def prelude(texts: list[str] | None) -> str:
    """Without `texts`, the constants whose letters matter, strings are only told apart."""
    if texts is None:
        return _VALUES.format(letters="Int", literal="n", readable="true")
    literal = '""'
    for text in texts:
        escaped = "".join(f"\\u{{{min(ord(letter), 0x2FFFF):x}}}" for letter in text)
        literal = f'(ite (= n {text_number(text)}) "{escaped}" {literal})'
    return _VALUES.format(letters="String", literal=literal, readable=_READABLE) + _LETTERS


def _type_test(kind_of: Type, v: str) -> str:
    kind, parts = kind_of.kind, kind_of.args
    match kind:
        case Kind.UNION:
            return f"(or false {' '.join(_type_test(part, v) for part in parts)})"
        case Kind.CONS:
            halves = _type_test(parts[0], f"(first {v})"), _type_test(parts[1], f"(rest {v})")
            return f"(and (is-pair {v}) {' '.join(halves)})"
        case Kind.TAGGED:
            payload = _type_test(parts[0], f"(payload {v})")
            return f"(and (is-tagged {v}) (= (class {v}) {kind_of.value}) {payload})"
        case Kind.LIST | Kind.SET | Kind.DICT:  # `expansion.py` has tested the items.
            return f"(and (is-boxed {v}) (= (kind {v}) {BOX_KINDS[kind_of.sort]}))"
        case Kind.TUPLE:
            raise AssertionError("`expansion.py` spells out a tuple of any length")
        case Kind.BITS:
            mask = kind_of.value
            gaps = [at for at in range(mask.bit_length()) if not mask >> at & 1]
            clear = " ".join(f"(= (mod (div (number {v}) {1 << at}) 2) 0)" for at in gaps)
            return f"(and (is-box {v}) (<= 0 (number {v}) {mask}) {clear})"
        case Kind.LITERAL:
            constant = Const(kind_of.value)
            boxing = {Sort.INT: "(box {})", Sort.BOOL: "(flag {})"}.get(constant.sort, "{}")
            return f"(= {v} {boxing.format(encode(constant).text)})"
        case Kind.ANY:
            return "true"
        case Kind.ELEM:
            return f"(not (= {v} none))"
        case Kind.NONE:
            return f"(= {v} none)"
        case Kind.NIL:
            return f"(= {v} unit)"
        case Kind.INT:
            return f"(is-box {v})"
        case Kind.NAT:
            return f"(and (is-box {v}) (<= 0 (number {v})))"
        case Kind.BOOL:
            return f"(or (= {v} yes) (= {v} no))"
        case Kind.STR:
            return f"(is-text {v})"
        case Kind.CELL:
            return f"(and (is-address {v}) (< 0 (place {v})))"
    assert_never(kind)


def definition(function: Symbol) -> str:
    meaning = function.meaning
    assert isinstance(meaning, App)
    if not function.declaration:
        return ""
    args = [encode(arg).text for arg in meaning.args]
    if isinstance(meaning.parameter, Type):
        body = _type_test(meaning.parameter, *args)
    elif meaning.op is Op.CAST:
        body = args[0] if meaning.sort is Sort.VAL else _TRUTH.format(*args)
    else:
        body = SMT_BODIES[meaning.op].format(*args)
    binders = [f"({encode(v).text} {SORT_NAMES[v.sort]})" for v in free_variables([meaning])]
    return f"(define-fun {function.name} ({' '.join(binders)}) {SORT_NAMES[meaning.sort]} {body})"
