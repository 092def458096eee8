PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
CERTKIT := $(BIN)/certkit
PAPER := proofs/tong-xu-1.3168
PLAIN := proofs/plain-1.3162
BEST := proofs/corrected-1.31044

.PHONY: verify test test-slow lint bench proofs certificates formal formal-paper require-coq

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

# Find the two improved certificates again, then write their logs.
certificates: $(VENV)/.dev
	$(CERTKIT) search --rho 2.143 --gamma 0.8886 --cells-per-unit 1100 --correction 0 \
	  --alpha 1.3162 -o $(PLAIN).toml
	$(CERTKIT) search --rho 2.395 --gamma 0.875 --cells-per-unit 2000 --correction 256 \
	  --alpha 1.31044 -o $(BEST).toml
	$(MAKE) proofs

# Prove the paper's certificate and the best one in Coq, and run the tests that need Coq.
formal: formal-paper $(VENV)/.dev
	$(CERTKIT) export coq $(BEST).toml -o build/coq/best
	$(MAKE) -C build/coq/best
	$(BIN)/pytest -q -m formal

formal-paper: require-coq $(VENV)/.core
	$(CERTKIT) export coq $(PAPER).toml -o build/coq/paper
	$(MAKE) -C build/coq/paper

require-coq:
	@sh proofs/coq/require-coq.sh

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
