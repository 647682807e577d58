"""Messages of exceptions, `print` and `logging`. Their text is no part of any state."""

import ast
import sys
from collections.abc import Sequence
from contextlib import suppress
from types import FunctionType

from bridge.algebra import lattice
from bridge.frontend.python import calls, sequences
from bridge.frontend.python.machine import Machine
from bridge.frontend.reading.value_classes import is_generated
from bridge.frontend.values.symbolic import Mutable, Row, Scalar, Value
from bridge.ir import types
from bridge.ir.terms import FALSE, TRUE

_SHOWERS = (str, repr)
_SPELLERS = ("__str__", "__repr__", "__format__")
_LEVELS = ("debug", "info", "warning", "error", "exception", "critical")
# The keywords that cannot make a call raise, each with the classes of constant that it may have.
_OF_PRINT = {"sep": (str,), "end": (str,), "flush": (bool,)}
_OF_LOGGING = {"exc_info": (bool,), "stack_info": (bool,), "stacklevel": (int,)}


def is_output(m: Machine, call: ast.Call) -> bool:
    """Whether it prints, or logs by the module `logging` or by a logger that is a global."""
    match call.func:
        case ast.Name():
            return calls.resolved(m.frame, call.func) is print
        case ast.Attribute(ast.Name() as named, level) if level in _LEVELS and call.args:
            logging = sys.modules.get("logging")  # If it is not loaded, the spec does not use it.
            receiver = calls.resolved(m.frame, named)
            if logging is None or receiver is None:
                return False
            is_plain = type(receiver) in (logging.Logger, logging.RootLogger)
            return receiver is logging or (is_plain and level not in vars(receiver))
    return False


def write(m: Machine, call: ast.Call) -> None:
    """Nothing is left of such a call but the evaluation of its arguments."""
    named = call.func.value if isinstance(call.func, ast.Attribute) else call.func
    m.sources.constants.globals.add(getattr(named, "id", ""))
    allowed = _OF_PRINT if named is call.func else _OF_LOGGING
    for argument in call.args:
        for value in show(m, argument):
            _check_spelling(m, value)
    for keyword in call.keywords:
        given, name = keyword.value, keyword.arg or ""
        is_known = isinstance(given, ast.Constant) and type(given.value) in allowed.get(name, ())
        if not (is_known or (allowed is _OF_PRINT and name == "file" and _is_stream(m, given))):
            hint = f"these can be given constants: {', '.join(allowed)}"
            raise m.error(f"`{ast.unparse(keyword)}` cannot be passed here", hint)


def _is_stream(m: Machine, node: ast.expr) -> bool:
    match node:
        case ast.Attribute(module, "stdout" | "stderr"):
            return calls.resolved(m.frame, module) is sys
    return False


def _check_spelling(m: Machine, value: Value) -> None:
    """Turning it into text must run none of the user's code, which could raise or change things."""
    if isinstance(value, Row) and not value.cls:
        for item in value.items:
            _check_spelling(m, item)
        return
    if isinstance(value, Scalar | Row | Mutable):
        parts = types.parts_of(m.snapshot(value).type if isinstance(value, Row) else value.type)
        own = [m.sources.classes[part.python] for part in parts if part.python and part.python.name]
        spellers = [getattr(cls, name) for cls in own for name in _SPELLERS]
        is_custom = any(isinstance(f, FunctionType) and not is_generated(f) for f in spellers)
        if not is_custom and not any(part.is_object for part in parts):
            return
    raise m.error("showing an object is not supported", "show its fields")


def show(m: Machine, message: ast.expr) -> list[Value]:
    """Evaluate what goes into a message, which may raise or change something, and not its text."""
    parts: Sequence[ast.expr]
    match message:
        case ast.Constant():
            parts = ()
        case ast.JoinedStr(values) | ast.Tuple(values):
            parts = values
        case ast.FormattedValue(value, _, None):
            parts = [value]
        case ast.FormattedValue():
            parts = ()
            _check_format(m, message)
        case ast.Call(ast.Attribute(ast.Constant(str()), "join"), [items], []):
            parts = ()
            _check_texts(m, m.drained(items))
        case ast.BinOp(ast.Constant(str()) | ast.JoinedStr() as left, ast.Add(), right) if _is_text(
            m, right
        ):
            parts = [left, right]
        case ast.BinOp(left, ast.Add(), right) if _is_text(m, left) and _is_text(m, right):
            parts = [left, right]
        case ast.BinOp(ast.Constant(str(text)), ast.Mod(), right) if (
            text.count("%")
            == text.count("%s") + text.count("%r")
            == len(getattr(right, "elts", [right]))
        ):
            shown = show(m, right)
            is_plain = isinstance(right, ast.Tuple) or _is_text(m, right)
            if not is_plain and any(m.has_type(one, lattice.TUPLE) is not FALSE for one in shown):
                raise m.error("`%` raises if this is a tuple", "use an f-string")
            return shown
        case ast.Call(ast.Attribute(ast.Constant(str(text)), "format"), args, []) if (
            text.count("{") == text.count("{}") == text.count("}") == len(args)
        ):
            parts = args
        case ast.Call(_, [value], []) if _is_text(m, message):
            parts = [value]
        case _:
            return [m.evaluate(message)]
    return [value for part in parts for value in show(m, part)]


def _check_format(m: Machine, part: ast.FormattedValue) -> None:
    """A format that suits one integer or string suits them all, but for `c`."""
    value = m.evaluate(part.value)
    samples = [
        one
        for one, kind_of in ((0, types.INT), ("", types.STR))
        if m.has_type(value, kind_of) is TRUE
    ]
    _check_spelling(m, value)
    match part.format_spec, samples if part.conversion == -1 else [""]:
        case ast.JoinedStr([ast.Constant(str(spec))]), [sample] if not spec.endswith("c"):
            with suppress(ValueError):
                format(sample, spec)
                return
    raise m.error("this message cannot have a format that may raise", "leave it out")


def _check_texts(m: Machine, items: Value) -> None:
    if not lattice.within(sequences.members_of(m, items).type.args[0], types.STR):
        raise m.error("this message can only join strings", "show the collection itself")


def _is_text(m: Machine, node: ast.expr) -> bool:
    match node:
        case ast.Constant(str()) | ast.JoinedStr():
            return True
        case ast.BinOp(left, ast.Add(), right):
            return _is_text(m, left) and _is_text(m, right)
    return isinstance(node, ast.Call) and calls.resolved(m.frame, node.func) in _SHOWERS
