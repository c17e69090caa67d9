PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test lint docs bench

install: .venv/.installed

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --editable .
	$(BIN)/python -m compileall -q sched_cli
	touch $@

.venv/.installed-dev: .venv/.installed
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@

demo: install
	$(BIN)/schedsolve solve instances/ingot-soaking.yaml
	$(BIN)/schedsolve solve instances/oven-front.yaml --pick knee

test: .venv/.installed-dev
	$(BIN)/pytest --quiet --numprocesses auto --dist loadfile

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# SECTIONS chooses among them, as in: make bench SECTIONS='fronts peers:tardiness'
bench: install
	$(BIN)/pip install --quiet --editable '.[bench]'
	$(BIN)/python -m tests.benchmarks $(SECTIONS)

docs: .venv/.installed-dev
	$(BIN)/python -m tests.manual
