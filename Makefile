# Each target sets up what it needs in .venv. Only Python 3.11+ and make are required.
PYTHON ?= python3
VENV ?= .venv
BIN = $(abspath $(VENV))/bin

.PHONY: replicate test lint typecheck

replicate: $(VENV)/.has-base
	$(BIN)/econ replicate --bundled --out output

test: $(VENV)/.has-test
	$(BIN)/python -m pytest -n auto

lint: $(VENV)/.has-dev typecheck
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy needs the installed layout, in which the four source folders are one package.
typecheck: $(VENV)/.has-dev
	stage=$$(mktemp -d) && trap 'rm -rf "$$stage"' EXIT && cd "$$stage" && \
	cp -R "$(CURDIR)/econ" . && \
	cp -R "$(CURDIR)/estimators" "$(CURDIR)/datasets" "$(CURDIR)/replication" econ && \
	$(BIN)/mypy --config-file "$(CURDIR)/pyproject.toml" --cache-dir "$(CURDIR)/.mypy_cache" --strict -p econ

$(VENV)/pyvenv.cfg:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.has-%: pyproject.toml | $(VENV)/pyvenv.cfg
	$(BIN)/python -m pip install --disable-pip-version-check --editable ".$(if $(filter base,$*),,[$*])"
	touch $@
