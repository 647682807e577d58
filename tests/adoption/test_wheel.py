"""The wheel, built from the source distribution and installed in an environment of its own.

That environment borrows the dependencies of this one, so the tests need no network.
"""

import json
import re
import shutil
import subprocess
import sys
import sysconfig
import tarfile
import venv
import zipfile
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).parents[2]


def run(*command, cwd):
    return subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=900)


def build(target, source, folder):
    done = run(sys.executable, "-m", "hatchling", "build", "-t", target, "-d", folder, cwd=source)
    assert done.returncode == 0, done.stderr
    return next(folder.iterdir())


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    root = tmp_path_factory.mktemp("wheel")
    with tarfile.open(build("sdist", CHECKOUT, root / "sdist")) as sdist:
        sdist.extractall(root / "source", filter="data")
    return build("wheel", next((root / "source").iterdir()), root / "wheel")


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """The new environment's `bin`."""
    home = tmp_path_factory.mktemp("environment")
    venv.create(home, symlinks=True)
    pip = (sys.executable, "-m", "pip", "--python", home / "bin" / "python")
    done = run(*pip, "install", "--no-deps", "--no-index", "--no-compile", wheel, cwd=home)
    assert done.returncode == 0, done.stderr
    [packages] = home.glob("lib/*/site-packages")
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    return home / "bin"


def test_it_carries_the_library_the_templates_and_the_licence(wheel):
    names = set(zipfile.ZipFile(wheel).namelist())
    data = [*CHECKOUT.glob("coq/**/*.v"), *CHECKOUT.glob("templates/**/*")]
    files = [file for file in data if file.is_file() and file.suffix != ".pyc"]
    assert {f"bridge/data/{file.relative_to(CHECKOUT)}" for file in files} <= names
    assert "bridge/py.typed" in names
    assert any(name.endswith("/share/jupyter/kernels/heapbridge/kernel.json") for name in names)
    assert any(name.endswith("/LICENSE") for name in names)


def test_it_verifies_the_starter_spec_in_any_folder(installed, tmp_path):
    command = installed / "heapbridge"
    assert re.fullmatch(
        r"heapbridge, version \S+\n", run(command, "--version", cwd=tmp_path).stdout
    )
    doctor = run(command, "doctor", cwd=tmp_path)
    assert doctor.returncode == 0
    assert re.search(f"library in {re.escape(str(installed.parent))}.*/data/coq", doctor.stdout)
    assert run(command, "init", cwd=tmp_path).returncode == 0
    done = run(command, "verify", "spec.py", "--format", "json", cwd=tmp_path)
    assert done.returncode == 0, done.stdout + done.stderr
    [structure] = json.loads(done.stdout)["structures"]
    assert [one["exact"] for one in structure["pairs"] + structure["claims"]] == [True] * 4


def test_a_type_checker_sees_its_types(installed, tmp_path):
    shutil.copy(CHECKOUT / "templates" / "starter.py", tmp_path)
    shutil.copy(CHECKOUT / "examples" / "paper" / "counter.py", tmp_path)
    (tmp_path / "use.py").write_text(
        "import bridge\nfrom starter import Stock\n"
        "reveal_type(bridge.verify(Stock).structures[0].pairs[0].exact)\n"
        "reveal_type(bridge.alloc(Stock(count=1).take()))\n"
        "Stock(count='many')\n"
    )
    mypy = (sys.executable, "-m", "mypy", "--python-executable", installed / "python")
    lines = run(*mypy, "--no-error-summary", ".", cwd=tmp_path).stdout.splitlines()
    assert [line.partition(": ")[0] for line in lines] == ["use.py:3", "use.py:4", "use.py:5"]
    assert 'bool"' in lines[0] and 'Cell"' in lines[1] and "[arg-type]" in lines[2]
