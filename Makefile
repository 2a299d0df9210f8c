PYTHON ?= python3
CORES ?= all
BIN := $(CURDIR)/.venv/bin
INSTALL := "$(BIN)/python" -m pip install --quiet --constraint constraints.txt --editable
RUN := PATH="$(BIN):$$PATH"

.PHONY: all test lint test-wheel test-cluster bench clean

all: .venv/run.stamp
	$(RUN) snakemake --cores $(CORES)

test: .venv/dev.stamp
	$(RUN) pytest --numprocesses auto --maxprocesses 4 --dist loadfile

lint: .venv/dev.stamp
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) lint-imports
	$(RUN) snakefmt --check Snakefile workflow
	$(RUN) snakemake --lint

test-wheel: .venv/dev.stamp
	$(RUN) pytest -m wheel

test-cluster: .venv/dev.stamp
	$(RUN) bash tests/cluster/with-slurm.sh pytest -m cluster

bench: .venv/dev.stamp
	$(RUN) python -m benchmarks

clean:
	rm -rf data/results logs report .snakemake figures/*/

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "zeno needs Python 3.11 or newer: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/run.stamp: .venv/pyvenv.cfg pyproject.toml constraints.txt
	$(INSTALL) .
	touch $@

.venv/dev.stamp: .venv/run.stamp
	$(INSTALL) '.[cluster,dev]'
	touch $@
