#!/bin/sh
# Installs heapbridge's wheel into the virtual environment that is first on the PATH, and runs the
# examples and the tests that depend on the version of Coq or Python.
set -eu
cd "$(dirname "$0")/.."
unset PYTHONPATH MAKEFLAGS
export PYTHONDONTWRITEBYTECODE=1
venv=$(python3 -c 'import sys; assert sys.prefix != sys.base_prefix; print(sys.prefix)')
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

pip="python3 -m pip -qq --disable-pip-version-check"
$pip wheel --no-deps --wheel-dir "$scratch" .
wheel=$(ls "$scratch"/*.whl)
$pip uninstall --yes heapbridge
$pip install "$wheel[notebook]" jsonschema markdown-it-py nbformat pytest

heapbridge doctor
make verify VENV="$venv" --assume-old="$venv/.installed" FLAGS="--out $scratch/out"

# Debian adds Coq's old commands to Rocq, and opam does not. The rest runs without them.
if command -v rocq >/dev/null; then
  mkdir "$scratch/bin"
  find /usr/bin -mindepth 1 -maxdepth 1 \( ! -name 'coq*' -o -name coqidetop \) \
    -exec ln -s -t "$scratch/bin" {} +
  PATH=$venv/bin:$scratch/bin
fi
heapbridge verify examples --out "$scratch/out" >"$scratch/report" || { cat "$scratch/report"; exit 1; }
tail -n 3 "$scratch/report"
pytest -q -p no:cacheprovider --basetemp "$scratch/tests" $(grep -v '^#' tests/on-each-toolchain.txt)
