"""Reads a condition from its text. The text is compiled and translated, but never run."""

import ast
from types import CodeType, FunctionType

from bridge.errors import SpecError
from bridge.frontend.formulas.models import translate_claim
from bridge.frontend.loaded import Loaded
from bridge.frontend.reading.sources import Sources
from bridge.ir.structures import Claim
from bridge.language.structures import Origin, StatedClaim

_FILE = "<condition>"


def read_condition(loaded: Loaded, first: str, second: str, expression: str) -> Claim:
    """The claim that an expression over `s`, `a`, `b` and builtins makes about a pair."""
    sources = Sources()
    try:
        body = ast.unparse(ast.parse(expression, mode="eval"))
    except (SyntaxError, ValueError, RecursionError, MemoryError):
        raise SpecError("this is not a Python expression") from None
    module = sources.add(_FILE, f"def condition(s, a, b):\n    return ({body})\n").compiled(_FILE)
    code = next(constant for constant in module.co_consts if isinstance(constant, CodeType))
    stated = StatedClaim(FunctionType(code, {}), first, second, Origin(_FILE, 1, 0, {}))
    return translate_claim(sources, loaded.shape, stated)
