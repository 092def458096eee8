PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CERTKIT := $(BIN)/certkit
PAPER := proofs/tong-xu-1.3168

.PHONY: verify test test-slow lint bench proofs

# Check the paper's certificate.
verify: $(VENV)/.core
	$(CERTKIT) check

test: $(VENV)/.dev
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal

test-slow: $(VENV)/.dev
	$(BIN)/pytest -q -m slow

lint: $(VENV)/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

# Speed targets. `make bench ONLY=check` runs tests/benchmarks/test_check*.py alone.
# Compiling first gives the checkout the bytecode that an installed wheel has.
bench: $(VENV)/.bench
	$(BIN)/python -m compileall -q src backends
	$(BIN)/pytest -q -s -m "" tests/benchmarks/test_$(ONLY)*.py

# Write the log of every certificate in proofs/ anew, and audit it.
proofs: $(VENV)/.core
	@set -e; for file in proofs/*.toml; do \
	  name=$${file%.toml}; log=$$name.jsonl.gz; \
	  if [ $$name = $(PAPER) ]; then log=$$name.jsonl; fi; \
	  $(CERTKIT) check $$file --log $$log; \
	  $(CERTKIT) audit $$log --certificate $$file; \
	done

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and \
	  "certkit needs Python 3.11 or newer; try: make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV) || { rm -f $@; exit 1; }

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[all,dev]"
	@touch $@ $(VENV)/.core

$(VENV)/.bench: $(VENV)/.dev
	$(BIN)/python -m pip install -q -e ".[bench]"
	@touch $@
