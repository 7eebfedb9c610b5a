PYTHON ?= python3
BIN := .venv/bin
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile
PEERS := build/peers
# An installed package has its bytecode. Without it, every process would first compile the source.
unexport PYTHONDONTWRITEBYTECODE
export DO_NOT_TRACK := 1
export PREFECT_SERVER_ANALYTICS_ENABLED := false

.PHONY: demo test test-processes lint format docs messages bench clean

demo: .venv/installed
	$(BIN)/fleetlife demo demo

test: .venv/installed-dev
	$(PYTEST) -m "not processes and not slow"

test-processes: .venv/installed-dev
	$(PYTEST) -m "processes or slow" --dist worksteal

# mypy does not follow the package-dir mapping, so it gets the four folders under their installed name.
lint: .venv/installed-dev node_modules/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	mkdir -p build/types/fleetlife
	for folder in models fitting data flows; do ln -sfn ../../../$$folder build/types/fleetlife/$$folder; done
	cd build/types && ../../$(BIN)/mypy --config-file ../../pyproject.toml -p fleetlife
	node_modules/.bin/eslint flows/report/modules
	node_modules/.bin/tsc

format: .venv/installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

docs: .venv/installed
	$(BIN)/python docs/generate.py

# `make messages NEW=pl` also starts the catalogue of a new language.
messages: .venv/installed
	$(BIN)/python -m fleetlife.data.language.extraction $(NEW)

# `make bench ONLY=coverage` runs one of them.
ONLY ?= speed release suite causes repairs forecast planning review storage wear report loading sources simulator scaling sizes coverage hard_fleets programmes two_programmes spoiled_records advice
bench: .venv/installed-dev $(PEERS)/installed
	missed=0; for name in $(ONLY); do $(BIN)/python -m benchmarks.$$name || missed=1; done; exit $$missed

clean:
	rm -rf .venv node_modules build *.egg-info

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fleetlife needs Python 3.11 or later; try make PYTHON=python3.12")'
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/pip install --quiet --editable '.[dev]'
	touch $@ .venv/installed

# Only the checks of the report's modules need Node.js.
node_modules/installed: package.json
	npm install --silent --no-package-lock --no-audit --no-fund --no-update-notifier --ignore-scripts
	touch $@

$(PEERS)/installed: benchmarks/peers.txt
	$(PYTHON) -m venv $(PEERS)
	$(PEERS)/bin/pip install --quiet --requirement $<
	touch $@
