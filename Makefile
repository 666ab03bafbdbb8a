PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
DEMO_RELEASE := 4.3.0
DEMO_LIBRARY := $(VENV)/humanize-$(DEMO_RELEASE)
# One more than there are cores, since many tests wait for a timeout.
PROCESSES := $$(($$(getconf _NPROCESSORS_ONLN) + 1))

.PHONY: demo test test-libraries lint bench bytecode

# The bugs are meant to be found, so they do not fail the demo.
demo: $(VENV)/installed $(DEMO_LIBRARY) bytecode
	rm -rf .fuzzgauge/humanize
	PYTHONPATH=$(DEMO_LIBRARY) $(BIN)/fuzzgauge run profiles/humanize.yaml --time 10s --seed 1 --exit-zero

test: $(VENV)/installed-dev bytecode
	$(BIN)/python -m pytest -n $(PROCESSES) --dist worksteal -rs -m "not heavy"

# These are slow, or need heavy libraries, a browser or a C compiler.
test-libraries: $(VENV)/installed-libraries bytecode
	$(BIN)/python -m pytest -n auto -rs tests/libraries
	$(BIN)/python -m pytest -n $(PROCESSES) --dist worksteal -rs -m heavy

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

$(VENV)/installed: pyproject.toml setup.py constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e .
	touch $@

$(VENV)/installed-dev: pyproject.toml setup.py constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -q -c constraints.txt -e '.[dev]'
	touch $@ $(VENV)/installed

# In a folder of its own, so that the old release replaces nothing.
$(DEMO_LIBRARY): | $(BIN)/python
	$(BIN)/python -m pip install -q --no-deps --target $@ humanize==$(DEMO_RELEASE)

$(VENV)/installed-libraries: tests/libraries/requirements.txt $(VENV)/installed-dev
	$(BIN)/python -m pip install -q -c constraints.txt -r $<
	touch $@
