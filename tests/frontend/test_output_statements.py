"""`print` and `logging` leave only the evaluation of their arguments."""

import pytest

from bridge.errors import SpecError
from bridge.frontend import load
from bridge.interpreter import step

HEAD = """
import enum, logging, sys
from bridge import Elem, Model
log = logging.getLogger("spec")
class Loud(enum.Enum):
    A = 1
    def __str__(self): raise ValueError
class M(Model):
    xs: list[int]
    def f(self, v: Elem) -> None:
"""


def method(write_spec, code):
    (loaded,) = load([write_spec(f"{HEAD}        {code}\n")])
    return loaded.structure.model.methods[0]


@pytest.mark.parametrize(
    "code",
    [
        "print('took', self.xs.pop(), v, file=sys.stderr, end='')",
        "log.warning('took %d', self.xs.pop(), exc_info=True)",
        "logging.debug(f'took {self.xs.pop():>4} for {v!r}')",
    ],
)
def test_arguments_can_raise_and_change_the_state(write_spec, code):
    translated = method(write_spec, code)
    assert step(translated, [[]], [7]) is None
    assert list(step(translated, [[1, 2]], [7]).state) == [[1]]


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("print(self)", "showing an object"),
        ("print([Loud.A])", "showing an object"),
        ("print(f'{v:d}')", "format that may raise"),
        ("print('%s' % v)", "raises if this is a tuple"),
        ("print(v, sep=1)", "`sep=1` cannot be passed"),
        ("log.info('x', extra={'name': 1})", "cannot be passed"),
        ("log.info()", "not supported"),
    ],
)
def test_output_that_could_raise_is_refused(write_spec, code, message):
    with pytest.raises(SpecError, match=message):
        method(write_spec, code)


def test_made_up_calls_reach_neither_the_terminal_nor_a_log(write_spec, heapbridge, tmp_path):
    logged = tmp_path / "app.log"
    setup = f"logging.basicConfig(filename={str(logged)!r})\nlog ="
    code = "print('noise'); log.error('noise'); print('noise', file=sys.stderr)"
    ran = heapbridge("verify", write_spec(f"{HEAD.replace('log =', setup)}        {code}\n"))
    assert ran.returncode == 0, ran.stderr
    assert "noise" not in ran.stdout + ran.stderr + logged.read_text()
