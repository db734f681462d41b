PYTHON ?= python3
BIN := .venv/bin
LOCK := requirements/lock.txt
# The tests start many processes, and each would compile every module again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test test-programs lint lock

demo: .venv/installed
	-scripts/need postgresql-postgis
	$(BIN)/atalaia demo

test: .venv/installed-dev test-programs
	scripts/need postgresql-postgis
	$(BIN)/python scripts/compile_kernels.py
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 3 --dist loadfile --no-loadscope-reorder

# A target of its own, so that `make --jobs` can install these while pip is at work.
test-programs: | $(BIN)/pip
	scripts/need chromium-headless-shell git

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Needs uv. It keeps the locked versions that still fit; `make lock UPGRADE=--upgrade` takes the newest.
lock:
	uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --no-annotate \
		--custom-compile-command 'make lock' --quiet --output-file $(LOCK) $(UPGRADE)

$(BIN)/pip:
	$(PYTHON) -c 'import sys; sys.exit("Atalaia needs Python 3.11 or later." if sys.version_info < (3, 11) else 0)'
	$(PYTHON) -c 'import ensurepip' 2>/dev/null || scripts/need python3-venv
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml $(LOCK) | $(BIN)/pip
	$(BIN)/pip install --quiet --constraint $(LOCK) --editable .
	touch $@

.venv/installed-dev: pyproject.toml $(LOCK) | $(BIN)/pip
	$(BIN)/pip install --quiet --no-compile --constraint $(LOCK) --editable '.[dev]'
	touch $@ .venv/installed
