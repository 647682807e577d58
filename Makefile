# `make verify` proves the paper's examples and a plain class; `make test` runs the linters and the
# tests; `make test-sweeps` runs the long ones; `make test-toolchains` tests on newer systems;
# `make bench` measures speed. Each first sets up whatever is missing.

PYTHON ?= python3
SPECS ?= examples/paper examples/plain/library_style.py
SUITES ?= trixie testing
VENV := .venv
BIN := $(VENV)/bin
INSTALLED := $(VENV)/.installed

.PHONY: verify test test-sweeps test-toolchains bench lint setup coq clean

verify: setup
	$(BIN)/heapbridge verify $(SPECS) $(FLAGS)

test: lint coq
	$(BIN)/pytest --numprocesses auto --dist loadfile -m "not sweep" $(FLAGS)

test-sweeps: setup
	$(BIN)/pytest --numprocesses auto -m sweep $(FLAGS)

test-toolchains:
	sh scripts/test-toolchains.sh $(SUITES)

bench: setup
	$(BIN)/python benchmarks/speed.py $(FLAGS)

lint: $(INSTALLED)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy

setup: $(INSTALLED) coq

coq:
	@sh scripts/ensure-coq.sh

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
	  { echo "heapbridge needs Python 3.11 or later: run make PYTHON=python3.11" >&2; exit 1; }
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[dev]'
	@touch $@

clean:
	rm -rf build/heapbridge
