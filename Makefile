PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Each worker has a core, so idle BLAS threads would only spin. Workers take neighboring tests, which share fixtures.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist worksteal

.PHONY: run check test lint docs bench requirements

run: $(VENV)/.installed
	$(BIN)/fairdistrict app

check: lint
	$(PYTEST) -m "not slow"

test: $(VENV)/.installed-dev
	$(PYTEST)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-dev
	$(BIN)/mkdocs build --strict

# `make bench ONLY="solvers scale"` runs some of the groups.
bench: $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

# Pins pyproject.toml's dependencies, for every platform and for Python 3.11 and later.
requirements: $(VENV)/.installed-dev
	$(BIN)/uv pip compile pyproject.toml --universal --python-version 3.11 --no-annotate --quiet \
		--custom-compile-command "make requirements" --output-file requirements.txt

$(VENV)/.installed: pyproject.toml requirements.txt
	$(PYTHON) install.py $(VENV)
	@touch $@

# The tools go beside whichever versions were installed above. A few of them are published only as source.
$(VENV)/.installed-%: $(VENV)/.installed
	$(BIN)/python -m pip list --format freeze --exclude-editable > $(VENV)/installed.txt
	$(BIN)/python -m pip install --quiet --prefer-binary --constraint $(VENV)/installed.txt --editable ".[$*]"
	@touch $@
