"""The checker on tiny units that need no library, so that each Coq process is quick."""

import pytest

from bridge.driver import screening
from bridge.driver.checker import Checker
from bridge.driver.library import Library
from bridge.driver.process import run, wait_for
from bridge.driver.sources import Sources
from bridge.driver.toolchain import Toolchain, find_toolchain
from bridge.driver.workspace import Workspace
from bridge.emit.units import File, HandProof, Unit
from bridge.errors import ToolError

FOREVER = "Proof. do 1000000 (do 1000000 idtac). exact I. Qed."


def unit(name, proof="Proof. exact I. Qed.", needs=(), statement="True", before=""):
    return Unit(name, tuple(needs), "", name, statement, f"{before} Theorem {name} : True. {proof}")


def by_hand(name, text, statement="True", needs=()):
    module = f"Generated.Written.{name}"
    written = HandProof(f"{name}.v", module, File(f"Written/{name}.v", text), ())
    proof = f"Theorem {name} : {statement}. Proof. exact {module}.by_hand. Qed."
    return Unit(name, tuple(needs), "", name, statement, proof, written)


def check(*units, seconds=60, jobs=2, recheck=False):
    """Each unit's failure, which is empty if it is proved. A blocked unit is absent."""
    verdicts, toolchain = {}, find_toolchain()
    workspace = Workspace(toolchain, Library(toolchain, Sources(), 1), "", seconds, 60)
    checker = Checker(workspace, jobs, verdicts.__setitem__)
    try:
        for one in units:
            checker.know(one)
            checker.request(one.name)
        while not checker.is_idle:
            sessions = checker.sessions
            readers = [reader for session in sessions for reader in session.readers]
            writers = [writer for session in sessions for writer in session.writers]
            wait_for(readers, checker.patience(more_to_come=False), writers)
            checker.advance(more_to_come=False)
        if recheck:
            verdicts["coqchk"] = workspace.recheck().failure
    finally:
        checker.stop()
        workspace.close()
    return verdicts


def test_a_failure_hides_no_other_verdict_and_blocks_its_dependents():
    verdicts = check(
        unit("before"),
        unit("wrong", "Proof. exact 0. Qed."),
        unit("dependent", needs=["wrong"]),
        unit("after", "Proof. exact before. Qed.", needs=["before"]),
    )
    assert 'The term "0" has type "nat"' in verdicts.pop("wrong")
    assert verdicts == {"before": "", "after": ""}


def test_a_unit_that_overruns_is_stopped_alone():
    verdicts = check(unit("before"), unit("slow", FOREVER), unit("after"), seconds=1.5)
    assert verdicts == {"before": "", "slow": "Coq did not finish in 1.5 s.", "after": ""}


def test_much_text_is_shared_between_batches(wrap_coqc, tmp_path):
    wrap_coqc(f'echo started >> "{tmp_path}/log"; coq "$@"')
    padding = f"(* {'x' * 40_000} *)"
    units = [unit(f"u{i}", needs=["base"], before=padding) for i in range(20)]
    verdicts = check(unit("base"), *units)
    assert verdicts == dict.fromkeys(["base", *(one.name for one in units)], "")
    assert (tmp_path / "log").read_text().count("started") == 2


LOOP = "Fixpoint loop (n : nat) : True := loop n."
UNSOUND = {
    "is admitted": ("", "Proof. Admitted.", "bad : True"),
    "uses an axiom": ("Axiom magic : True.", "Proof. exact magic. Qed.", "magic : True"),
    "skips the guard check": (
        f"Unset Guard Checking. {LOOP} Set Guard Checking.",
        "Proof. exact (loop 0). Qed.",
        "assumed to be guarded",
    ),
    "skips the positivity check": (
        "Unset Positivity Checking. Inductive N := C (f : N -> False). Set Positivity Checking.",
        "Proof. exact ((fun _ => I) C). Qed.",
        "assumed to be positive",
    ),
    "skips the universe check": (
        "Unset Universe Checking. Definition U : Set := Type. Set Universe Checking.",
        "Proof. exact ((fun _ => I) U). Qed.",
        "unsafe hierarchy",
    ),
}


@pytest.mark.parametrize("fault", UNSOUND)
def test_the_audit_singles_out_a_proof_that(fault):
    before, proof, complaint = UNSOUND[fault]
    verdicts = check(unit("good"), unit("bad", proof, before=before))
    assert verdicts["good"] == ""
    assert complaint in verdicts["bad"]


@pytest.mark.parametrize(
    "faulty",
    [
        unit("bad", statement="False"),
        Unit("bad", (), "", "bad", "True", "Theorem other : True. Proof. exact I. Qed."),
    ],
    ids=["altered", "missing"],
)
def test_a_theorem_must_have_its_generated_statement(faulty):
    verdicts = check(unit("good"), faulty)
    assert verdicts["good"] == ""
    assert "Error" in verdicts["bad"]


def test_printing_what_coq_would_print_proves_nothing():
    chatter = 'idtac "Closed under the global context"; idtac "(n0 finished 1)".'
    assert "bad : True" in check(unit("bad", f"Proof. {chatter} Admitted."))["bad"]


@pytest.mark.parametrize(
    "script",
    [
        'coq "$@"; kill -9 $$',
        'coq "$@" | sed -u "/Closed under/,\\$d"',
        'coq "$@" | sed -u "/Closed under/d"',
        'coq "$@" | sed -u "/finished 1/d"',
    ],
    ids=["killed at the end", "cut short", "no audit", "a receipt lost"],
)
def test_an_incomplete_answer_proves_nothing(script, wrap_coqc):
    wrap_coqc(script)
    assert check(unit("one"))["one"] != ""


def test_an_earlier_answer_proves_nothing(wrap_coqc, tmp_path):
    wrap_coqc(f'coq "$@" | tee "{tmp_path}/answer"')
    assert check(unit("one")) == {"one": ""}
    wrap_coqc(f'cat "{tmp_path}/answer"')
    with pytest.raises(ToolError, match="gave no full answer"):
        check(unit("one"))


def test_a_hand_written_proof_cannot_change_what_is_stated():
    text = """
    Theorem by_hand : True. Proof. exact I. Qed.
    Definition False := True.
    Global Notation "0 = 1" := True (at level 0).
    Module Coq. Module Init. Module Logic. Definition False := True. End Logic. End Init. End Coq.
    """
    for statement in ("False", "Coq.Init.Logic.False", "0 = 1"):
        assert "has type" in check(by_hand("mine", text, statement))["mine"]


HONEST = "Theorem by_hand : True. Proof. exact I. Qed."
BEHIND_A_FUNCTOR = """
Module Type S. Parameter Inline t : nat -> False. End S.
Module F (A : S). Definition run : nat -> False := A.t. End F.
Module X. Local Unset Guard Checking. Fixpoint t (n : nat) : False := t n. End X.
Module M := F X.
Theorem by_hand : False. Proof. exact (M.run O). Qed.
"""


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        (BEHIND_A_FUNCTOR, "mine.v is not accepted: coqchk exited"),
        *((f"{UNSOUND[fault][0]} {HONEST}", "as unchecked") for fault in list(UNSOUND)[2:]),
    ],
    ids=["a functor", "guard", "positivity", "universes"],
)
def test_coqchk_catches_a_switched_off_check_without_the_screening(text, complaint, monkeypatch):
    monkeypatch.setattr(screening, "_FORBIDDEN", {})
    statement = "False" if text is BEHIND_A_FUNCTOR else "True"
    assert complaint in check(by_hand("mine", text, statement))["mine"]


@pytest.mark.parametrize(
    "command",
    [
        "Global Unset (* why (* not *) *) Guard Checking.",
        "#[bypass_check(guard)] Fixpoint loop (n : nat) : False := loop n.",
        'Time Load Verbose "/somewhere/lemmas.v".',
        "Load lemmas.",
        'Add Rec LoadPath "/somewhere" as Mine.',
        'Declare ML Module "mine".',
    ],
)
def test_a_forbidden_command_is_refused_at_its_line(command):
    text = f'(* "*)" *) Check I.\n{command}\n{HONEST}'
    assert check(by_hand("mine", text))["mine"].startswith("mine.v:2: `")


def test_comments_strings_and_names_are_not_commands():
    text = f"""(* Load "it". Never Unset Guard Checking. *) Definition Loaded := I.
    Goal True. idtac "Load it. ""bypass_check"" (*". Abort. {HONEST}"""
    assert check(by_hand("mine", text)) == {"mine": ""}


def test_a_hand_written_proof_may_require_no_untracked_library(toolchain, tmp_path, monkeypatch):
    (tmp_path / "Mine").mkdir()
    (tmp_path / "Mine" / "Lemmas.v").write_text("Definition truth := I.")
    run([*toolchain.compiler, "-Q", "Mine", "Mine", "Mine/Lemmas.v"], tmp_path, 60)
    for name in ("COQPATH", "ROCQPATH"):
        monkeypatch.setenv(name, str(tmp_path), prepend=":")
    verdicts = check(
        by_hand("first", HONEST),
        by_hand("second", f"Require Generated.Written.first. {HONEST}"),
        by_hand("third", f"Require Mine.Lemmas. {HONEST}"),
    )
    assert verdicts["first"] == ""
    assert verdicts["second"].startswith("second.v requires Generated.Written.first, but")
    assert verdicts["third"].startswith("third.v requires Mine.Lemmas, but")


def test_a_hand_written_proofs_settings_reach_only_what_rests_on_it():
    two_goals = "Proof. assert True. exact I. exact I. Qed."
    verdicts = check(
        by_hand("strict", f'{HONEST} Global Set Default Goal Selector "!".'),
        by_hand("innocent", HONEST),
        unit("unrelated", two_goals),
        unit("on_innocent", two_goals, needs=["innocent"]),
        unit("on_strict", needs=["strict", "unrelated"]),
        unit("on_both", needs=["strict", "on_innocent"]),
    )
    assert "single focused goal" in verdicts.pop("on_both")
    assert set(verdicts.values()) == {""} and len(verdicts) == 5


def test_without_coqchk_a_hand_written_proof_does_not_count(monkeypatch):
    def absent(toolchain):
        raise ToolError("coqchk was not found")

    monkeypatch.setattr(Toolchain, "checker", absent)
    verdicts = check(by_hand("mine", HONEST), unit("other"))
    assert "needs coqchk" in verdicts["mine"]
    assert verdicts["other"] == ""


def test_errors_in_a_hand_written_proof_name_the_users_file():
    assert 'File "mine.v", line 2' in check(by_hand("mine", "Check I.\nCheck nope."))["mine"]


def test_coqchk_goes_over_the_batches(wrap_coqc):
    assert check(unit("one"), recheck=True) == {"one": "", "coqchk": ""}
    wrap_coqc('coq "$@" && for file in *.vo; do echo damaged > "$file"; done')
    assert "coqchk exited" in check(unit("one"), recheck=True)["coqchk"]
