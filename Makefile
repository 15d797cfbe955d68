PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4 --dist loadfile
# An editable install leaves this out, and Python may be set never to do it.
BYTECODE := $(BIN)/python -m compileall -q client generated server solver wire

.PHONY: demo install-dev test test-quick test-bounds test-windows lint docs protos wheel
.PHONY: release-contract bench

demo: $(VENV)/.installed
	$(BIN)/oddpath plan examples/riverton.osm --from Station --to Hospital --via "Mill Bridge"

install-dev: $(VENV)/.installed-dev

test: $(VENV)/.installed-dev $(if $(shell command -v npm),examples/node/node_modules)
	$(PYTEST) --no-loadscope-reorder

# The readers, the places, and one solver through a real call: little that needs compiling.
test-quick: $(VENV)/.installed-dev
	$(PYTEST) \
		tests/wire tests/client/graph tests/client/formats tests/client/places \
		tests/client/cli/test_help.py tests/solver/paths tests/test_traps.py

# Kernels check no bounds, so a stray index can pass the tests above unnoticed.
test-bounds: $(VENV)/.installed-dev
	NUMBA_BOUNDSCHECK=1 $(PYTEST) tests/solver tests/server/test_fuzzing.py

# The tests with Windows' Python, under Wine. The script says what that needs.
test-windows:
	scripts/test_on_wine.sh $(ONLY)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(BIN)/buf lint protos
	$(BIN)/buf breaking protos --against protos/released.binpb
	$(BIN)/python scripts/generate_stubs.py --check

docs: $(VENV)/.installed-dev
	$(BIN)/python scripts/build_docs.py build/api

protos: $(VENV)/.installed-dev
	$(BIN)/python scripts/generate_stubs.py

# The release wheel, with every kernel compiled.
wheel: $(VENV)/.installed
	$(BIN)/python scripts/build_wheel.py dist

# Run at each release: later changes to the contract must keep to this snapshot.
release-contract: $(VENV)/.installed-dev
	$(BIN)/buf build protos --exclude-source-info --output protos/released.binpb

bench: $(VENV)/.installed-dev $(VENV)/.installed-bench
	$(BIN)/python -m benchmarks $(ONLY)

# If this fails, the Node.js example's test skips; in CI it fails.
examples/node/node_modules: examples/node/package.json
	-npm install --prefix examples/node --no-package-lock --no-audit --no-fund && touch $@

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	$(BYTECODE)
	@touch $@

$(VENV)/.installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[$*]"
	$(BYTECODE)
	@touch $@ $(VENV)/.installed
