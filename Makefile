# Needs only Python 3.11 or later. To choose one: make demo PYTHON=python3.12
PYTHON ?= python3
SIZES ?= 1000 10000
BIN := .venv/bin
INSTALL := $(BIN)/python -m pip install -qq --disable-pip-version-check --editable

.PHONY: demo serve test lint docs bench compiled

demo: .venv/.installed
	@$(BIN)/tracker demo

serve: demo
	@$(BIN)/tracker --db demo.db serve

test: .venv/.installed-dev compiled
	PYTHONDONTWRITEBYTECODE= $(BIN)/python -m pytest --numprocesses auto --dist worksteal --quiet -rfEs \
		$(if $(SLOW),,-m "not slow") $(PYTEST_FLAGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.installed
	$(BIN)/python docs/generate.py

bench: .venv/.installed-dev .venv/stock/.installed compiled
	@$(BIN)/python -m bench .venv/stock/bin/python $(SIZES)

# As an installed copy is. Where Python may not write bytecode, every command would otherwise compile it all again.
compiled: .venv/.installed-dev
	@$(BIN)/python -m compileall -qq tracker

# The reference needs an older SQLAlchemy than the product, and so an environment of its own.
.venv/stock/.installed: | $(BIN)/pip
	@$(BIN)/python -m venv .venv/stock
	@.venv/stock/bin/python -m pip install -qq --disable-pip-version-check 'eventsourcing>=9.5,<10' eventsourcing-sqlalchemy
	@touch $@

# pip is the last thing that venv makes, so an attempt that failed halfway is made again.
$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null || { \
		echo "Python 3.11 or later is needed, and $(PYTHON) is older or missing." >&2; \
		echo "Name another, as in: make $(or $(MAKECMDGOALS),demo) PYTHON=python3.12" >&2; exit 1; }
	@$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv ..." >&2
	@$(INSTALL) .
	@touch $@

.venv/.installed-dev: pyproject.toml | $(BIN)/pip
	@echo "Installing into .venv, with the development tools ..." >&2
	@$(INSTALL) '.[dev,postgres]'
	@touch .venv/.installed $@
