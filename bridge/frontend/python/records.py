"""NamedTuples and dataclasses, and the attributes of all the classes whose objects are values."""

import dataclasses
from collections.abc import Mapping, Sequence
from functools import partial
from types import FunctionType
from typing import Any

from bridge.algebra import folding, lattice
from bridge.frontend.python import aliasing, enums, members, sequences
from bridge.frontend.python.machine import Machine
from bridge.frontend.values import classes, places
from bridge.frontend.values.places import Step
from bridge.frontend.values.symbolic import (
    Bound,
    Held,
    Row,
    Scalar,
    Static,
    Value,
    describe,
    variable_value,
)
from bridge.ir import types
from bridge.ir.terms import FALSE, NONE, Const
from bridge.ir.types import Form, Kind, PythonClass, Type
from bridge.theories import records, tuples

FORMS = (Form.NAMED_TUPLE, Form.DATACLASS)


def label_of(value: Value) -> PythonClass | None:
    """The user's class that a value is known to have."""
    if isinstance(value, Row):
        return value.cls
    if not isinstance(value, Scalar | Held):
        return None
    labels = {one.python for one in lattice.alternatives(value.type)}
    label = labels.pop() if len(labels) == 1 else None
    return label if label and label.form in (*FORMS, *enums.FORMS) else None


def _steps(label: PythonClass, position: int) -> tuple[Step, Step]:
    return Step(Kind.TAGGED, Const(label.tag)), Step(Kind.CONS, Const(position))


def field(m: Machine, record: Value, label: PythonClass, position: int) -> Value:
    if label.form is Form.NAMED_TUPLE:
        return sequences.pieces(m, record, len(label.members), None)[position]
    assert isinstance(record, Scalar | Held)
    return m.part(record, *_steps(label, position))


def fields(m: Machine, record: Value, label: PythonClass) -> list[Value]:
    return [field(m, record, label, position) for position in range(len(label.members))]


def _check_class(m: Machine, label: PythonClass, position: int, given: Type) -> None:
    declared = classes.item_types(m.class_type(m.sources.classes[label]) or lattice.NEVER)[position]
    if declared.kind is not Kind.ANY:
        m.check_classes(given, declared, f"the field `{label.members[position]}`")


def made(m: Machine, label: PythonClass, items: Sequence[Value]) -> Value:
    scalars = [m.snapshot(item) for item in items]
    for position, scalar in enumerate(scalars):
        _check_class(m, label, position, scalar.type)
    if label.form is Form.NAMED_TUPLE:
        return Row(tuple(items), cls=label)
    scalars = scalars or [Scalar(NONE, types.NONE)]  # An object is true, so its payload must be.
    term = records.wrap(label, tuples.tuple_term(scalar.term for scalar in scalars))
    record = variable_value(term, types.record_of(label, (scalar.type for scalar in scalars)))
    if isinstance(record, Held):
        for position, item in enumerate(items):
            aliasing.adopt(m, record, item, *_steps(label, position))
    return record


def construct(m: Machine, cls: Any, args: Sequence[Value], keywords: Mapping[str, Value]) -> Value:
    m.class_type(cls)
    label = m.sources.classes.labels[cls]
    given = members.bound_arguments(m, cls, args, keywords)
    if label.form is Form.NAMED_TUPLE:
        defaults = cls._field_defaults
        return made(m, label, [given.get(k) or m.constant(defaults[k]) for k in label.members])
    items = [given.get(one.name) or _default(m, one) for one in dataclasses.fields(cls)]
    record = made(m, label, items)
    m.special(record, "__post_init__")
    return record


def _default(m: Machine, one: dataclasses.Field[Any]) -> Value:
    if one.default_factory is not dataclasses.MISSING:
        return m.apply_value(m.constant(one.default_factory), [])
    if one.default is dataclasses.MISSING:
        raise m.error(f"the field `{one.name}` starts without a value", "give it a default")
    return m.constant(one.default)


def replace(m: Machine, record: Value, /, **changes: Value) -> Value:
    """`dataclasses.replace`, which calls the constructor."""
    record, label = _expect_record(m, record, Form.DATACLASS)
    cls: Any = m.sources.classes[label]
    old = zip(dataclasses.fields(cls), fields(m, record, label), strict=True)
    return construct(m, cls, [], {one.name: value for one, value in old if one.init} | changes)


def replace_items(m: Machine, record: Value, /, **changes: Value) -> Value:
    """A NamedTuple's `_replace`."""
    record, label = _expect_record(m, record, Form.NAMED_TUPLE)
    old = dict(zip(label.members, fields(m, record, label), strict=True))
    return construct(m, m.sources.classes[label], [], old | changes)


def _expect_record(m: Machine, value: Value, form: Form) -> tuple[Value, PythonClass]:
    if form is Form.DATACLASS:
        m.not_none(value)
    if isinstance(value, Scalar) and not label_of(value):
        found = [one for one in candidates(m, value) if one.form is form]
        value = m.expect(value, found[0], "a record") if len(found) == 1 else value
    if (label := label_of(value)) is None or label.form is not form:
        raise m.error(
            f"this takes a record of one known class, not {describe(value)}",
            "test for its class first, with isinstance",
        )
    return value, label


def candidates(m: Machine, value: Scalar) -> list[Type]:
    """A type for each of the user's classes that the value may have."""
    own = lattice.alternatives(m.snapshot(value).type)
    found = [_untyped(one) for one in m.untyped_classes()] if types.ANY in own else own
    labels = dict.fromkeys(one.python for one in found if one.form in (*FORMS, *enums.FORMS))
    return [lattice.join(*(one for one in found if one.python == label)) for label in labels]


def _untyped(kind_of: Type) -> Type:
    """Nothing checks what heap code puts in a record's fields."""
    if not kind_of.python or kind_of.form not in FORMS:
        return kind_of
    row = types.tuple_of(*(types.ANY for _ in classes.item_types(kind_of)))
    return kind_of.with_args([row]) if kind_of.kind is Kind.TAGGED else row.labelled(kind_of.python)


def ordered_fields(m: Machine, left: Value, right: Value) -> tuple[list[Value], list[Value]] | None:
    """What `<` compares, if it is applied to a dataclass."""
    sides = [m.snapshot(side) for side in (left, right) if isinstance(side, Scalar | Held)]
    found = [
        one
        for side in sides
        for one in lattice.alternatives(side.type)
        if one.form is Form.DATACLASS
    ]
    if not found or not (label := found[0].python):
        return None
    cls: Any = m.sources.classes[label]
    if (
        not cls.__dataclass_params__.order
        or "__lt__" not in vars(cls)
        or any(one.python != label for one in found)
    ):
        raise m.error(
            f"a {label.name} has no order", "write @dataclass(order=True), or compare its fields"
        )
    rows = []
    for side in (left, right):
        if not isinstance(side, Held):
            kind_of = _untyped(found[0])
            m.check(m.has_type(side, kind_of), f"expected a {label.name}", TypeError)
            side = Scalar(m.scalar(side).term, lattice.meet(m.scalar(side).type, kind_of))
        rows.append(fields(m, side, label))
    return rows[0], rows[1]


def note_stored(m: Machine, value: Value) -> None:
    """Heap code that reads tuples by their fields' names must store no others of that length."""
    pending = [m.snapshot(value).type] if isinstance(value, Scalar | Row) else []
    for kind_of in pending:  # Grows as it goes.
        for one in lattice.alternatives(kind_of):
            items = classes.item_types(one) if one.kind in (Kind.CONS, Kind.TAGGED) else []
            pending += items
            if items and one.kind is Kind.CONS:
                m.sources.classes.note_row(m.span, len(items), one.python, is_read=False)


def _has(m: Machine, kind_of: Type, name: str) -> bool:
    label = lattice.alternatives(kind_of)[0].python
    assert label
    cls: Any = m.sources.classes[label]
    if label.form in FORMS:
        return name in label.members or (hasattr(cls, name) and not hasattr(tuple, name))
    inherited = label.form is Form.VALUE_ENUM and hasattr(label.values[0], name)
    is_shared = any(name in vars(base) for base in cls.__mro__)
    return not inherited and (is_shared or all(name in vars(one) for one in cls))


def attribute(m: Machine, owner: Value, name: str) -> Value | None:
    """None unless the owner may be of a user's class that has the attribute."""
    if isinstance(owner, Scalar):
        owner = m.snapshot(owner)
    if label := label_of(owner):
        return _attribute(m, owner, label, name) if _has(m, m.snapshot(owner).type, name) else None
    if not isinstance(owner, Scalar):
        return None
    found = [one for one in candidates(m, owner) if _has(m, one, name)]
    if found and name == "value" and lattice.overlap(owner.type, types.CELL) and m.has_cells:
        return _value_or_cell(m, owner, found)
    return _of_one(m, owner, found, name) if found else None


def _value_or_cell(m: Machine, owner: Scalar, found: list[Type]) -> Value:
    is_cell = m.has_type(owner, types.CELL)
    return m.choose(
        is_cell, partial(m.load_cell, owner), partial(_of_one, m, owner, found, "value")
    )


def _of_one(m: Machine, owner: Scalar, found: list[Type], name: str) -> Value:
    kind_of, *others = found
    shapes = [one.unlabelled() for one in found]
    if any(lattice.overlap(shapes[0], other) for other in shapes[1:]):
        hint = "make them frozen dataclasses, which can be told apart"
        raise m.error(f"several classes with `.{name}` could have made this value", hint)

    def read() -> Value:
        record = Scalar(owner.term, kind_of)
        label = label_of(record)
        assert label
        return _attribute(m, record, label, name)

    if kind_of.python and kind_of.form is Form.NAMED_TUPLE and classes.is_opaque(owner.type):
        m.sources.classes.note_row(
            m.span, len(kind_of.python.members), kind_of.python, is_read=True
        )
    test = m.has_type(owner, kind_of if classes.is_opaque(owner.type) else classes.outline(kind_of))
    if others:
        return m.choose(test, read, partial(_of_one, m, owner, others, name))
    has_own = any(hasattr(cls, name) for cls in (str, tuple, int))
    unless = folding.negate(m.has_type(owner, types.NONE)) if has_own else FALSE
    m.check(test, f"expected a value with `.{name}`", AttributeError, unless)
    return read()


def _attribute(m: Machine, owner: Value, label: PythonClass, name: str) -> Value:
    if label.form in FORMS and name in label.members:
        return field(m, owner, label, label.members.index(name))
    if label.form is Form.NAMED_TUPLE and name == "_replace":
        return Bound(owner, Static(replace_items))
    if (
        isinstance(owner, Scalar)
        and label.form in enums.FORMS
        and (own := enums.attribute(m, owner, label, name))
    ):
        return own
    cls = m.sources.classes[label]
    return members.member(m, owner, cls, cls.__mro__, name)


def set_attribute(m: Machine, owner: Value, name: str, value: Value) -> bool:
    """Whether the owner is a record."""
    if (label := label_of(owner)) is None:
        return False
    setter = getattr(getattr(m.sources.classes[label], name, None), "fset", None)
    if isinstance(setter, FunctionType) and not label.frozen:
        m.apply_value(Static(setter), [owner, value])
        return True
    if label.form is not Form.DATACLASS or label.frozen or not isinstance(owner, Held):
        rewrite = (
            f"old._replace({name}=...)"
            if label.form is Form.NAMED_TUPLE
            else f"dataclasses.replace(old, {name}=...)"
        )
        raise m.error(f"a {label.name} cannot be changed", f"store a new one: {rewrite}")
    if name not in label.members:
        raise m.error(
            f"`{name}` is not a field of {label.name}", f"declare it, as in `{name}: int`"
        )
    position = label.members.index(name)
    opening, step = _steps(label, position)
    if not aliasing.is_at(m, value, owner, opening, step):
        item = m.snapshot(value)
        _check_class(m, label, position, item.type)
        old = opening.read(owner.term)
        items = [
            item.term if i == position else _steps(label, i)[1].read(old)
            for i in range(len(label.members))
        ]
        kind_of = step.retyped(owner.type.args[0], lambda before: m.united(before, item.type))
        moves = places.all_but(step.key)
        aliasing.write(
            m, aliasing.here(m, owner).inside(opening), tuples.tuple_term(items), kind_of, moves
        )
        aliasing.adopt(m, owner, value, opening, step)
    return True
