"""Numbers, strings, lists, types and data as Coq text.

Every function returns text that can stand as an argument and that means the same in any scope.
None leaves Coq an implicit argument to infer; `coq/Terms/Notations.v` says why.
"""

import re
from collections.abc import Iterable

from bridge.ir.types import Kind, Type
from bridge.ir.values import Address, Boxed, Data, Tagged, Truth, Value

_BITWISE_BELOW = 16  # Coq reads a few constructors faster than it interprets a numeral.


def applied(function: str, *args: str) -> str:
    return f"({function} {' '.join(args)})" if args else function


def coq_bool(flag: bool) -> str:
    return "true" if flag else "false"


def coq_positive(number: int) -> str:
    if number >= _BITWISE_BELOW:
        # Python refuses to print very long decimals.
        return f"{number if number < 10**100 else hex(number)}%positive"
    if number == 1:
        return "xH"
    return applied("xI" if number % 2 else "xO", coq_positive(number // 2))


def coq_n(number: int) -> str:
    return applied("Npos", coq_positive(number)) if number else "N0"


def coq_z(number: int) -> str:
    return applied("Zpos" if number > 0 else "Zneg", coq_positive(abs(number))) if number else "Z0"


def coq_string(text: str) -> str:
    """Distinct texts give distinct strings, which hold no quote, bracket or non-ASCII byte."""
    escaped = re.sub(r"[^\w.#-]", lambda found: f"\\{ord(found[0]):x};", text, flags=re.ASCII)
    return f'"{escaped}"%string'


def coq_list(item_type: str, items: Iterable[str], separator: str = " ") -> str:
    opened = [f"(@cons {item_type} {item}{separator}" for item in items]
    return f"{''.join(opened)}(@nil {item_type}){')' * len(opened)}"


def coq_pair(first_type: str, second_type: str, first: str, second: str) -> str:
    return applied("@pair", first_type, second_type, first, second)


def coq_type(kind_of: Type) -> str:
    parts = list(map(coq_value_type, kind_of.args))
    if kind_of.value is not None:
        parts.insert(0, (coq_value if kind_of.kind is Kind.LITERAL else coq_z)(kind_of.value))
    return applied(kind_of.kind.value, *parts)


def coq_value_type(kind_of: Type) -> str:
    """The type in a place for a value, where a collection is boxed."""
    return applied("TBoxed", coq_type(kind_of)) if kind_of.sort.is_collection else coq_type(kind_of)


def coq_value(value: Value) -> str:
    match value:
        case None:
            return "VNone"
        case Truth():
            return applied("VBool", coq_bool(bool(value)))
        case int():
            return applied("VInt", coq_z(value))
        case Address(number):
            return applied("VLoc", coq_positive(number))
        case str():
            return applied("VStr", coq_list("Z", (coq_z(ord(letter)) for letter in value)))
        case Boxed(content):
            return applied("boxed", coq_data(content))
        case Tagged(tag, payload):
            return applied("VTagged", coq_z(tag), coq_value(payload))
        case tuple():
            opened = [f"(VCons {coq_value(item)} " for item in value]
            return f"{''.join(opened)}VNil{')' * len(opened)}"


def coq_data(data: Data) -> str:
    match data:
        case list():
            return applied("DList", coq_list("val", map(coq_value, data)))
        case frozenset():
            members = coq_list("val", sorted(map(coq_value, data)))
            return applied("DSet", applied("set_of_values", members))
        case dict():
            entries = [coq_pair("val", "val", coq_value(k), coq_value(v)) for k, v in data.items()]
            return applied("DMap", applied("map_of_entries", coq_list("(prod val val)", entries)))
        case _:
            return applied("DVal", coq_value(data))
