"""Positions in a list or a tuple, as Python writes them."""

from bridge.algebra.folding import integer
from bridge.algebra.linear import difference, linear
from bridge.ir.terms import ZERO, App, Const, Op, Term, ite
from bridge.printing.code import Code
from bridge.printing.writer import Writer
from bridge.theories import lists
from bridge.theories.containers import size_of


def fixed_position(items: Term, index: Term) -> int | None:
    """The index as Python counts it from either end, if that is a constant."""
    from_end = difference(index, size_of(items))
    return from_end.constant if not from_end.parts and from_end.constant < 0 else integer(index)


def sliced(w: Writer, whole: Code, cut: Term) -> Code:
    """A `TAKE` or a `DROP`, given the text of what it cuts."""
    items, index = cut.args
    bound = str(fixed_position(items, index))
    if bound == "None":
        is_natural = not w.is_safe or w.known.is_nonnegative(linear(index))
        bound = w.code(index).text if is_natural else f"max({w.code(index)}, 0)"
    return Code(f"{whole:ATOM}[{f':{bound}' if cut.op is lists.TAKE else f'{bound}:'}]")


def from_either_end(index: Term, length: Term) -> Term:
    """The position that Python gives to an index, which counts from the end if it is negative."""
    return ite(Op.LT(index, ZERO), Op.ADD(length, index), index)


def read_from_either_end(position: Term) -> tuple[Term, Term] | None:
    """The index and the length, if the position has that form."""
    match position:
        case App(Op.ITE, (App(Op.LT, (index, Const(0))), App(Op.ADD, sides), front)):
            if front is index and index in sides:
                return index, sides[sides[0] is index]
    return None
