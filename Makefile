PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
DEV_INSTALLED := .venv/dev-installed
PYTEST := $(BIN)/pytest -q -n auto --maxprocesses 4

.PHONY: book lab test verify data record dev lint check-site bench sizes scores clean

# Runs the notebooks that changed; `make book FRESH=1` runs them all.
# `make book STRICT=1` fails on any warning.
book: $(INSTALLED)
	$(BIN)/tailbook build --out _build/html $(if $(FRESH),--fresh) $(if $(STRICT),--strict)

test: $(INSTALLED)
	$(PYTEST)

lab: $(INSTALLED) .venv/lab-installed
	$(BIN)/tailbook lab $(if $(LAB_OPTIONS),-- $(LAB_OPTIONS))

verify: $(INSTALLED)
	$(PYTEST) --dist loadgroup -m verify

data: $(INSTALLED)
	$(BIN)/tailbook data fetch

# Needs all the downloads.
record: $(INSTALLED)
	$(BIN)/python scripts/write_record.py

dev: $(DEV_INSTALLED)

lint: $(DEV_INSTALLED)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Needs Chromium, and a book built by `make book`.
check-site: $(DEV_INSTALLED)
	$(PYTEST) --dist loadgroup -m site

bench: $(INSTALLED)
	$(BIN)/python -m pip install -q -c requirements.txt scivol==0.3.0 multiarch==0.2.0 multigarch==0.5.0
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/direct_speed.py
	$(BIN)/python benchmarks/waits.py
	$(BIN)/python benchmarks/scale.py
	$(BIN)/python benchmarks/many_assets.py
	$(BIN)/python benchmarks/optima.py

sizes: $(INSTALLED)
	$(BIN)/python benchmarks/sizes.py
	$(BIN)/python benchmarks/overlap_sizes.py
	$(BIN)/python benchmarks/direct_coverage.py

scores: book
	$(BIN)/python scripts/write_scores.py _build/html/results

clean:
	rm -rf _build

$(INSTALLED): requirements.txt pyproject.toml
	@echo "installing into .venv, which takes a minute or two"
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -r requirements.txt
	$(BIN)/python -m pip install -q --no-deps -e .
	$(BIN)/python -m compileall -q lib
	touch $@

$(DEV_INSTALLED): $(INSTALLED) requirements-dev.txt
	@echo "installing the linters, the browser driver, JupyterLab and Dask"
	$(BIN)/python -m pip install -q -r requirements-dev.txt
	touch $@

.venv/lab-installed: $(INSTALLED)
	@echo "installing JupyterLab"
	$(BIN)/python -m pip install -q -c requirements.txt "jupyterlab>=4.4,<5"
	touch $@
