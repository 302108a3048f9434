PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
OLDEST := $(VENV)/oldest
INSTALL := $(BIN)/python -m pip install --quiet --editable

.PHONY: demo test test-oldest lint bench

demo: $(VENV)/.core
	$(BIN)/rnimap zones data/sites.geojson --buildings data/buildings.geojson -o out

test: $(VENV)/.test
	$(BIN)/python -m pytest --numprocesses auto

# The tests that lean most on other libraries, with the oldest versions that pyproject.toml allows.
test-oldest:
	$(PYTHON) -m venv $(OLDEST)
	$(PYTHON) .ci/oldest.py > $(OLDEST)/constraints.txt
	$(OLDEST)/bin/python -m pip install --quiet --constraint $(OLDEST)/constraints.txt --editable ".[test]"
	$(OLDEST)/bin/python -m pytest --numprocesses auto tests/common tests/readers tests/sites tests/outputs/gis \
		tests/cli/test_french.py tests/editor/test_guard.py tests/editor/test_answers.py tests/zones/test_buffers.py

lint: $(VENV)/.lint node_modules/.package-lock.json
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	npm run --silent lint

bench: $(VENV)/.core
	$(BIN)/python benchmarks/editor.py
	$(BIN)/python benchmarks/editor_among_buildings.py
	$(BIN)/python benchmarks/run.py

$(VENV)/.core: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) .
	touch $@

$(VENV)/.test: $(VENV)/.core
	$(INSTALL) ".[test]"
	$(INSTALL) ".[nec]" || echo "PyNEC did not install, so the full-wave tests will be skipped."
	touch $@

$(VENV)/.lint: $(VENV)/.core
	$(INSTALL) ".[lint]"
	touch $@

node_modules/.package-lock.json: package-lock.json
	npm ci --silent --no-audit --no-fund --ignore-scripts
