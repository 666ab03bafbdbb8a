PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-libraries lint bench bytecode

# The planted faults are meant to be found, so they do not fail the demo.
demo: $(VENV)/installed bytecode
	rm -rf .fuzzgauge/shipping
	$(BIN)/fuzzgauge run profiles/shipping.yaml --time 10s --seed 1 --exit-zero

test: $(VENV)/installed-dev bytecode
	$(BIN)/python -m pytest -n auto -rs

# These need heavy libraries and a C compiler.
test-libraries: $(VENV)/installed-libraries bytecode
	$(BIN)/python -m pytest -n auto -rs tests/libraries

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

bench: $(VENV)/installed-dev bytecode
	$(BIN)/python -m pip install -q -c constraints.txt -r benchmarks/requirements.txt
	$(BIN)/python benchmarks/speed.py

# Where PYTHONDONTWRITEBYTECODE is set, every worker would otherwise compile the package anew.
bytecode: | $(BIN)/python
	$(BIN)/python -m compileall -q harness

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e .
	touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e '.[dev]'
	touch $@ $(VENV)/installed

$(VENV)/installed-libraries: tests/libraries/requirements.txt $(VENV)/installed-dev
	$(BIN)/python -m pip install -q -c constraints.txt -r $<
	touch $@
