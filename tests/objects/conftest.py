import textwrap

import pytest

from bridge.errors import SpecError
from bridge.frontend import load


@pytest.fixture
def refused(write_spec):
    """`refused(text, message)` expects that refusal on the line that `→` marks."""

    def check(marked, message, suffix=""):
        text = textwrap.dedent(marked)
        with pytest.raises(SpecError) as caught:
            load([f"{write_spec(text.replace('→', ''))}{suffix}"])
        error = caught.value
        assert message in error.message, str(error)
        assert error.span.line == text[: text.index("→")].count("\n") + 1, str(error)

    return check
