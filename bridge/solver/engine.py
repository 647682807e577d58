"""A Z3 solver, reached through its C interface.

Z3's own Python layer takes longer to import than most runs spend solving, so the few functions
that are needed are bound here. Formulas go in as SMT-LIB text. `pyproject.toml` bounds Z3's
version to those whose signatures these are.
"""

import ctypes
import importlib.util
from collections.abc import Iterator, Mapping
from ctypes import c_bool, c_char_p, c_double, c_int, c_uint, c_void_p
from enum import Enum
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import NewType

Node = NewType("Node", int)  # A formula, term or proof step. It lives as long as its engine.

_CODES = {
    "p": c_void_p,
    "s": c_char_p,
    "i": c_int,
    "u": c_uint,
    "b": c_bool,
    "d": c_double,
    "-": None,
}
# The type of the result, then those of the arguments.
_SIGNATURES = {
    "mk_config": "p",
    "del_config": "-p",
    "set_param_value": "-pss",
    "mk_context": "pp",
    "del_context": "-p",
    "set_error_handler": "-pp",
    "get_error_code": "ip",
    "get_error_msg": "spi",
    "mk_string_symbol": "pps",
    "get_symbol_string": "spp",
    "mk_params": "pp",
    "params_inc_ref": "-pp",
    "params_dec_ref": "-pp",
    "params_set_bool": "-pppb",
    "params_set_uint": "-pppu",
    "params_set_double": "-pppd",
    "mk_parser_context": "pp",
    "parser_context_inc_ref": "-pp",
    "parser_context_dec_ref": "-pp",
    "parser_context_from_string": "ppps",
    "ast_vector_inc_ref": "-pp",
    "ast_vector_size": "upp",
    "ast_vector_get": "pppu",
    "mk_simple_solver": "pp",
    "solver_inc_ref": "-pp",
    "solver_dec_ref": "-pp",
    "solver_set_params": "-ppp",
    "solver_assert": "-ppp",
    "solver_push": "-pp",
    "solver_pop": "-ppu",
    "solver_check": "ipp",
    "solver_get_proof": "ppp",
    "solver_get_model": "ppp",
    "model_inc_ref": "-pp",
    "model_dec_ref": "-pp",
    "model_eval": "bpppbp",
    "get_app_decl": "ppp",
    "get_app_num_args": "upp",
    "get_app_arg": "pppu",
    "get_decl_name": "ppp",
    "get_decl_num_parameters": "upp",
    "get_decl_ast_parameter": "pppu",
    "get_quantifier_id": "ppp",
    "get_numeral_string": "spp",
    "get_string": "spp",
}


@cache
def load_z3() -> SimpleNamespace:
    package = importlib.util.find_spec("z3")
    assert package is not None and package.origin is not None, "z3-solver is a dependency"
    folder = Path(package.origin).parent / "lib"
    shipped = [folder / f"libz3.{suffix}" for suffix in ("so", "dylib", "dll")]
    library = ctypes.CDLL(next((str(path) for path in shipped if path.exists()), "libz3.so"))
    functions = SimpleNamespace()
    for name, codes in _SIGNATURES.items():
        function = getattr(library, f"Z3_{name}")
        function.restype, function.argtypes = _CODES[codes[0]], [_CODES[code] for code in codes[1:]]
        setattr(functions, name, function)
    return functions


class Answer(Enum):
    UNSATISFIABLE = -1
    UNKNOWN = 0
    SATISFIABLE = 1


class Engine:
    """Each engine has a Z3 context of its own, so what it does depends on no other's history."""

    def __init__(self, options: Mapping[str, float], *, proofs: bool = False) -> None:
        z3 = self._z3 = load_z3()
        config = z3.mk_config()
        z3.set_param_value(config, b"proof", b"true" if proofs else b"false")
        context = self._context = z3.mk_context(config)
        z3.del_config(config)
        z3.set_error_handler(context, None)
        self._parser = z3.mk_parser_context(context)
        z3.parser_context_inc_ref(context, self._parser)
        self._solver = z3.mk_simple_solver(context)
        z3.solver_inc_ref(context, self._solver)
        self._names: dict[int, str] = {}
        self.configure({"ctrl_c": False, **options})  # Python must see Ctrl-C.

    def __del__(self) -> None:
        self._z3.solver_dec_ref(self._context, self._solver)
        self._z3.parser_context_dec_ref(self._context, self._parser)
        self._z3.del_context(self._context)

    def configure(self, options: Mapping[str, float]) -> None:
        z3, context = self._z3, self._context
        params = z3.mk_params(context)
        z3.params_inc_ref(context, params)
        setters = {bool: z3.params_set_bool, int: z3.params_set_uint, float: z3.params_set_double}
        for name, value in options.items():
            setters[type(value)](
                context, params, z3.mk_string_symbol(context, name.encode()), value
            )
        z3.solver_set_params(context, self._solver, params)
        self._raise_any_error()
        z3.params_dec_ref(context, params)

    def _raise_any_error(self) -> None:
        if code := self._z3.get_error_code(self._context):
            raise RuntimeError(f"Z3: {self._z3.get_error_msg(self._context, code).decode()}")

    def parse(self, script: str) -> list[Node]:
        """The formulas in a script's `assert` commands. Its declarations last, even past `pop`."""
        z3, context = self._z3, self._context
        parsed = z3.parser_context_from_string(context, self._parser, script.encode())
        self._raise_any_error()
        z3.ast_vector_inc_ref(context, parsed)  # The context frees it, at its end.
        count = z3.ast_vector_size(context, parsed)
        return [z3.ast_vector_get(context, parsed, index) for index in range(count)]

    def add(self, script: str) -> list[Node]:
        formulas = self.parse(script)
        for formula in formulas:
            self._z3.solver_assert(self._context, self._solver, formula)
        return formulas

    def push(self) -> None:
        self._z3.solver_push(self._context, self._solver)

    def pop(self, scopes: int = 1) -> None:
        self._z3.solver_pop(self._context, self._solver, scopes)

    def check(self) -> Answer:
        return Answer(self._z3.solver_check(self._context, self._solver))

    def proof(self) -> Node:
        return Node(self._z3.solver_get_proof(self._context, self._solver))

    def values(self, terms: list[Node]) -> list[Node]:
        """The terms' values in the model that the last check found."""
        z3, context = self._z3, self._context
        model = z3.solver_get_model(context, self._solver)
        z3.model_inc_ref(context, model)
        value, found = c_void_p(), []
        for term in terms:
            z3.model_eval(context, model, term, True, ctypes.byref(value))
            found.append(Node(value.value or 0))
        z3.model_dec_ref(context, model)
        return found

    def head(self, node: Node) -> str:
        """The name of an application's function, or of a proof step's rule."""
        z3, context = self._z3, self._context
        function = z3.get_app_decl(context, node)
        name = self._names.get(function)
        if name is None:
            symbol = z3.get_decl_name(context, function)
            name = self._names[function] = z3.get_symbol_string(context, symbol).decode()
        return name

    def arguments(self, node: Node) -> list[Node]:
        argument, context = self._z3.get_app_arg, self._context
        return [argument(context, node, i) for i in range(self._z3.get_app_num_args(context, node))]

    def number(self, node: Node) -> int:
        return int(self._z3.get_numeral_string(self._context, node))

    def text(self, node: Node) -> str:
        """A string's letters, with SMT-LIB's escapes."""
        return str(self._z3.get_string(self._context, node).decode())

    def label(self, quantifier: Node) -> str:
        symbol = self._z3.get_quantifier_id(self._context, quantifier)
        return str(self._z3.get_symbol_string(self._context, symbol).decode())

    def bindings(self, instantiation: Node) -> Iterator[Node]:
        """The terms that a `quant-inst` step gives to the bound variables, in their order."""
        z3, context = self._z3, self._context
        rule = z3.get_app_decl(context, instantiation)
        for index in range(z3.get_decl_num_parameters(context, rule)):
            yield z3.get_decl_ast_parameter(context, rule, index)
