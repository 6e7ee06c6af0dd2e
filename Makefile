PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
# `make test ALL=1` adds PostgreSQL and the slow tests, as CI does.
ALL ?=
# One more than the cores, since many tests wait for a server, a database or a browser.
WORKERS ?= $(shell $(PYTHON) -c 'import os; print(min(os.cpu_count() + 1, 4))')
# Without cached bytecode, every worker of every run compiles the tests and pytest's plugins anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test lint bench faults

demo: .venv/product
	$(BIN)/tieline demo --port $(PORT)

test: .venv/tools
	$(BIN)/pytest -n $(WORKERS) --dist worksteal $(if $(ALL),,-m 'not postgresql and not slow')

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/tools
	$(BIN)/python -m benchmarks

faults: .venv/tools
	$(BIN)/python -m benchmarks.mornings

.venv/product: pyproject.toml requirements.txt
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --constraint requirements.txt --editable .
	touch $@

.venv/tools: .venv/product
	$(BIN)/pip install --quiet --requirement requirements.txt
	touch $@
