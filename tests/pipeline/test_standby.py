"""What `--watch` keeps between runs spares Coq work, and never changes a verdict."""

import contextlib
import re
import time

import pytest
from specimens import CLAIM, DIAL, GAUGE, unproved

from bridge import verify
from bridge.driver.children import kill_group
from bridge.driver.earlier import Earlier
from bridge.driver.session import Session
from bridge.driver.standby import Standby

SPEC = GAUGE + CLAIM + DIAL
HARMLESS = "self.p.value + 1", "self.p.value + 2\n        self.p.value -= 1"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return tmp_path_factory.mktemp("out")


@pytest.fixture
def edited(write_spec, out, monkeypatch):
    """Verifies an edit once the standby is ready. `edited.sent` is what Coq is given after that."""
    send = Session.send

    def noting(session, text, seconds):
        run.sent += text
        send(session, text, seconds)

    def run(old, new, meanwhile=lambda standby: None, **settings):
        assert old in SPEC
        assert verify(write_spec(SPEC), out=out, standby=standby, **settings).ok
        while not standby.is_ready:
            standby.advance()
            time.sleep(0.01)
        meanwhile(standby)
        run.sent = ""
        spec = write_spec(SPEC.replace(old, new, 1))
        return verify(spec, out=out, standby=standby, **settings)

    run.sent = ""
    monkeypatch.setattr(Session, "send", noting)
    with contextlib.closing(Standby()) as standby:
        yield run


def test_after_an_edit_only_that_methods_certificate_is_checked(edited):
    report = edited(*HARMLESS)
    assert report.ok
    assert re.findall(r"Lemma (\w+)_accepted", edited.sent) == ["Dial_up_soundness"]
    assert "check_sound" not in edited.sent
    audit = edited.sent.partition("Definition audit'")[2]
    assert audit.count("'checked") == report.checked > 0


@pytest.mark.parametrize(
    ("old", "new", "label"),
    [
        ("self.p.value + 1", "self.p.value + 2", "soundness of up"),
        ("s.level)", "s.level + 1)", "soundness of down"),
        ("> 0", ">= 0", "claim positive on up, down"),
    ],
)
def test_no_edit_leaves_a_stale_proof(edited, old, new, label):
    assert f"Dial: {label}" in unproved(edited(old, new))


def test_a_standby_that_has_died_is_replaced(edited):
    def kill(standby):
        kill_group(standby._session._process._child.pid)

    assert edited(
        "self.p.value + 1", "self.p.value + 3\n        self.p.value -= 2", meanwhile=kill
    ).ok
    assert "Dial_down_soundness_accepted :" in edited.sent


def test_a_declaration_stands_only_if_all_that_it_mentions_does():
    text = "Definition a := {}.\nDefinition b := a.\nLemma c : b = 1.\nDefinition d := 1.\n"
    earlier = Earlier()
    earlier.add(text.format(1))
    assert earlier.news_in(text.format(2)).split() == text.format(2).split()[:-4]
    assert "Check d." in earlier.news_in("Check d.")


def test_a_declaration_does_not_stand_on_one_that_is_gone():
    earlier = Earlier()
    earlier.add("Definition a := 1.\nDefinition b := a.")
    assert "Definition b" in earlier.news_in("Definition b := a.")
