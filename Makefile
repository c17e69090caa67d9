PYTHON ?= python3
BIN := .venv/bin

.PHONY: install demo test test-floors lint docs bench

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
	$(BIN)/pytest --quiet -rsf --numprocesses auto --dist loadfile

# A quick part of the tests, on the lowest versions that pyproject.toml allows. Those need Python 3.11.
# Older versions of rich import more at start-up, so the test of that is left out. One test of the page is enough.
test-floors: .venv-floors/.installed
	.venv-floors/bin/pytest --quiet tests/test_libraries.py tests/readers tests/render \
		-k "not nothing_heavy and not a_drag and not an_id_shows"

.venv-floors/.installed: pyproject.toml .ci/floors.py
	$(PYTHON) -m venv --clear .venv-floors
	$(PYTHON) .ci/floors.py > .venv-floors/floors.txt
	.venv-floors/bin/pip install --quiet --no-compile --constraint .venv-floors/floors.txt --editable '.[dev]'
	touch $@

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
