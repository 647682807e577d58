"""Data as the Python that would build it."""

from bridge.ir.types import ANY, Form, Kind, Type, alternatives
from bridge.ir.values import Data, Tagged, has_type, order, unboxed

_MOST_BITS = 10_000  # Python refuses to print integers that are much longer.


def describe_value(data: Data, kind_of: Type = ANY) -> str:
    """The type supplies the classes. Members and keys are sorted, so the text never varies."""
    own = next((one for one in alternatives(kind_of) if has_type(one, data)), ANY)
    cls, data = own.python, unboxed(data)
    parts = own.args or (ANY, ANY)
    match data:
        case list():
            text = f"[{', '.join(describe_value(item, parts[0]) for item in data)}]"
            return f"deque({text})" if cls else text
        case frozenset():
            members = ", ".join(describe_value(m, parts[0]) for m in sorted(data, key=order))
            if cls:
                return f"frozenset({{{members}}})" if data else "frozenset()"
            return f"{{{members}}}" if data else "set()"
        case dict():
            entries = ", ".join(
                f"{describe_value(key, parts[0])}: {describe_value(data[key], parts[1])}"
                for key in sorted(data, key=order)
            )
            if cls and cls.form is Form.DEFAULTDICT and cls.values:
                return f"defaultdict({_factory(cls.values[0], parts[1])}, {{{entries}}})"
            return f"Counter({{{entries}}})" if own.form is Form.COUNTER else f"{{{entries}}}"
        case Tagged(_, int(number)) if cls and cls.form is Form.FLAG:
            named = [n for n, v in zip(cls.members, cls.values, strict=True) if _is_bit(v, number)]
            is_whole = number and len(named) == number.bit_count()
            return (
                " | ".join(f"{cls.name}.{n}" for n in named)
                if is_whole
                else f"{cls.name}({number})"
            )
        case Tagged(_, int(number)) if cls:
            return f"{cls.name}.{cls.members[number - 1]}"
        case Tagged(_, tuple(row)) | tuple(row):
            items = _items(row, parts[0] if own.kind is Kind.TAGGED else own)
            if cls:
                fields = (f"{n}={item}" for n, item in zip(cls.members, items, strict=False))
                return f"{cls.name}({', '.join(fields)})"
            return (
                repr(data)
                if isinstance(data, Tagged)
                else f"({', '.join(items)}{',' * (len(row) == 1)})"
            )
    if cls and cls.form is Form.VALUE_ENUM:
        is_named = data in cls.values  # An IntFlag's combinations have no name.
        return (
            f"{cls.name}.{cls.members[cls.values.index(data)]}"
            if is_named
            else f"{cls.name}({data})"
        )
    return hex(data) if isinstance(data, int) and data.bit_length() > _MOST_BITS else repr(data)


def _items(row: tuple[Data, ...], kind_of: Type) -> list[str]:
    items = []
    for item in row:
        items.append(describe_value(item, kind_of.args[0] if kind_of.args else ANY))
        kind_of = kind_of.args[1] if kind_of.kind is Kind.CONS else kind_of
    return items


def _factory(default: Data, kind_of: Type) -> str:
    text = describe_value(default, kind_of)
    builtins = {"0": "int", "[]": "list", "set()": "set", "{}": "dict", "''": "str"}
    return builtins.get(text, f"lambda: {text}")


def _is_bit(value: int, number: int) -> bool:
    return value.bit_count() == 1 and bool(value & number)
