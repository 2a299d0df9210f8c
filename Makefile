PYTHON ?= python3
# For the default target: make CORES=2 ARGS='studies --full-output'
CORES ?=
ARGS ?=
BIN := $(CURDIR)/.venv/bin
INSTALL := "$(BIN)/python" -m pip install --quiet --disable-pip-version-check --constraint constraints.txt --editable
RUN := PATH="$(BIN):$$PATH"
MINIMUM_TESTS := tests/workflow/test_surroundings.py tests/workflow/test_launcher.py tests/release/test_interface.py \
	tests/workflow/test_changes.py tests/operators/test_gates.py \
	tests/exports tests/operators/test_libraries.py tests/systems/test_space.py tests/systems/test_subspace.py \
	tests/systems/test_systems.py tests/test_invariance.py \
	'tests/test_docs.py::test_examples[docs/exports.md]' tests/test_docs.py::test_docstrings
# The library's quicker tests. None of them runs the workflow.
QUICK_TESTS := tests/systems tests/sequences tests/theory tests/display tests/test_definitions.py \
	$(addprefix tests/evolution/test_,$(addsuffix .py,reference sweep pulses several_pulses laboratory penalty noise kicks)) \
	$(addprefix tests/planning/test_,$(addsuffix .py,advice causes screen smooth extrapolation)) \
	$(addprefix tests/operators/test_,$(addsuffix .py,readers_text readers_binary printouts cases)) \
	tests/exports/test_export.py tests/pipeline/test_config.py
MINIMUM_TOOLS := 'pytest>=8' 'pytest-xdist>=3.5' 'mpmath>=1.3' 'nbclient>=0.10' 'qutip>=5.0.4' \
	'qiskit-aer>=0.17'

.PHONY: all test test-quick coverage lint docs test-wheel test-minimum peers test-peers test-giac test-cluster bench clean

all: .venv/run.stamp
	@$(RUN) zeno run $(ARGS) $(if $(CORES),--cores $(CORES))

test: .venv/dev.stamp
	$(RUN) pytest --numprocesses auto --maxprocesses 4 --dist loadfile $(PYTEST_ARGS)

test-quick:
	@$(MAKE) --no-print-directory test PYTEST_ARGS='--quiet $(QUICK_TESTS)'

coverage:
	@$(MAKE) --no-print-directory test PYTEST_ARGS=--cov

docs: .venv/dev.stamp
	$(RUN) sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs/site --doctree-dir site/doctrees . site/html

lint: .venv/dev.stamp
	$(RUN) ruff check .
	$(RUN) ruff format --check .
	$(RUN) mypy
	$(RUN) lint-imports
	$(RUN) snakefmt --check Snakefile workflow
	$(RUN) snakemake --lint

test-wheel: .venv/dev.stamp
	$(RUN) pytest -m wheel

# The oldest release of each dependency that pyproject.toml allows.
test-minimum: .venv/dev.stamp
	$(RUN) uv venv --quiet --clear --python "$(BIN)/python" .venv/minimum
	$(RUN) uv pip install --quiet --native-tls --compile-bytecode --python .venv/minimum \
		--resolution lowest-direct --editable . --requirements pyproject.toml --extra cluster --extra qiskit $(MINIMUM_TOOLS)
	.venv/minimum/bin/pytest --numprocesses 2 $(MINIMUM_TESTS)

# The libraries whose operators are read, and filter_functions. Some need an older pandas, and so an environment.
peers: .venv/dev.stamp
	$(RUN) uv venv --quiet --allow-existing --python "$(BIN)/python" .venv/peers
	$(RUN) uv pip install --quiet --native-tls --python .venv/peers --constraint constraints-peers.txt --group peers --editable .

test-peers: peers
	.venv/peers/bin/pytest -m peers tests/operators/test_peers.py tests/evolution/test_filter_functions.py

test-giac: .venv/dev.stamp
	$(RUN) pytest -m giac tests/discovery/test_giac.py

test-cluster: .venv/dev.stamp
	$(RUN) bash tests/cluster/with-slurm.sh pytest -m cluster

bench: peers
	$(RUN) python -m benchmarks
	.venv/peers/bin/python -m benchmarks spectra

clean: .venv/run.stamp
	@$(RUN) zeno clean

.venv/pyvenv.cfg:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "zeno needs Python 3.11 or newer: make PYTHON=python3.11")'
	@$(PYTHON) -m venv .venv

.venv/run.stamp: .venv/pyvenv.cfg pyproject.toml constraints.txt
	@echo 'Installing the pinned dependencies into .venv'
	@$(INSTALL) .
	@"$(BIN)/python" -m compileall -q zeno_lib
	@touch $@

.venv/dev.stamp: .venv/run.stamp
	$(INSTALL) '.[cluster,dev,docs]'
	touch $@
