PYTHON ?= python3
VENV ?= .venv
PORT ?= 8000
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
BIOME := npx --yes @biomejs/biome@2.6.11

.PHONY: demo install test lint format bench constraints

demo: install
	$(BIN)/wearline demo --port $(PORT)

install: $(VENV)/.installed

# The tests fill the cores already, so threads for linear algebra would only get in each other's way.
test: $(VENV)/.installed-test
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal --durations 12

lint: $(VENV)/.installed-test $(VENV)/.installed-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIOME) ci --error-on-warnings

format: $(VENV)/.installed-lint
	$(BIN)/ruff format .
	$(BIOME) check --write

# The peers pin libraries of their own, so they get an environment of their own.
bench: | $(BIN)/python
	$(BIN)/python -m venv $(VENV)/bench
	$(VENV)/bench/bin/pip install --quiet --disable-pip-version-check -e ".[peers]"
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(VENV)/bench/bin/python -m benchmarks

constraints: | $(BIN)/python
	$(PIP) uv
	$(BIN)/uv pip compile pyproject.toml --extra test --extra lint --universal --python-version 3.11 \
		--upgrade --no-header --no-annotate --quiet --output-file constraints.txt

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || \
		{ echo "Wearline needs Python 3.11 or later: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml constraints.txt | $(BIN)/python
	$(PIP) -c constraints.txt -e .
	@touch $@

$(VENV)/.installed-%: $(VENV)/.installed
	$(PIP) -c constraints.txt -e ".[$*]"
	@touch $@
