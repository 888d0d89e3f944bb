PYTHON ?= python3
BIN := .venv/bin
PINNED := --quiet --constraint envs/requirements.txt
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 MKL_NUM_THREADS=1 NUMBA_NUM_THREADS=1
EXTRAS := slurm,test,lint
PYTEST := $(ONE_THREAD) $(BIN)/pytest --numprocesses auto
UV := $(shell command -v uv)

# uv is several times as quick, but it does not read pip's settings, so pip stands behind it.
define install
	@$(if $(UV),$(UV) pip install --python $(BIN)/python --compile-bytecode $(PINNED) --editable '$(1)' ||) \
		$(BIN)/python -m pip install --disable-pip-version-check $(PINNED) --editable '$(1)'
endef

.PHONY: run paper install test test-slow test-all test-lowest lint lint-catalog format pins
.PHONY: peers benchmark planted replication network-edges answer traits questions proteins links

run: .venv/.runnable  # pass Snakemake's flags as ARGS="--configfile config/paper.yaml"
	@$(BIN)/snakemake --cores all $(ARGS)

paper: .venv/.runnable
	@$(BIN)/snakemake --cores all --configfile config/paper_offline.yaml $(ARGS)

install: .venv/.installed

.venv/.runnable: pyproject.toml envs/requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "prodselect needs Python 3.11 or later. Try: make PYTHON=python3.11")'
	@echo "Installing prodselect into .venv. This happens once, and takes a minute or so..."
	@$(PYTHON) -m venv .venv
	$(call install,.)
	@echo "Compiling the solvers for this processor..."
	@$(BIN)/python -m compileall -q src
	@$(BIN)/python -m prodselect.regression.precompile
	@touch $@

.venv/.installed: .venv/.runnable
	@echo "Adding the Slurm plugin and the tools for tests..."
	$(call install,.[$(EXTRAS)])
	@touch $@

test: install
	$(PYTEST) -m "not slow" $(ARGS)

test-slow: install
	$(PYTEST) -m slow $(ARGS)

test-all: install
	$(PYTEST) $(ARGS)

# The installed wheel runs the example, with each dependency at the bound that pyproject.toml gives.
test-lowest:
	$(PYTHON) -m venv .venv-lowest
	sed -n '/^dependencies/,/^]/s/^ *"\(.*\)>=\([^",]*\).*/\1==\2/p' pyproject.toml > .venv-lowest/pins.txt
	.venv-lowest/bin/python -m pip install --quiet --requirement .venv-lowest/pins.txt .
	rm -rf .venv-lowest/results .venv-lowest/cohorts
	cd .venv-lowest && bin/prodselect run --cores all --config "geo={offline: true}"
	cd .venv-lowest && for cache in empty filled; do PRODSELECT_COHORT_CACHE=cohorts bin/python -c \
		'from prodselect import Study; assert "GRB7" in Study(geo={"offline": True}).find("HER2").layers.neighbours' || exit; done

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint
	$(BIN)/snakemake --lint --configfile config/paper.yaml
	$(BIN)/snakemake --lint --configfile config/paper_offline.yaml
	$(BIN)/snakemake --lint --configfile config/simulations.yaml

# As Snakemake's workflow catalog does it, with nothing but Snakemake installed.
lint-catalog:
	$(PYTHON) -m venv .venv-catalog
	.venv-catalog/bin/python -m pip install $(PINNED) snakemake
	.venv-catalog/bin/snakemake --lint
	.venv-catalog/bin/snakemake --lint --snakefile workflow/Snakefile

format: install
	$(BIN)/ruff check --fix --quiet .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow

# The peers stay out of .venv. adelie needs an older numpy, so it has an environment of its own.
peers:
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install $(PINNED) celer skglm abess --editable .
	$(PYTHON) -m venv .venv-adelie
	.venv-adelie/bin/python -m pip install --quiet adelie

benchmark: install
	$(BIN)/snakemake --cores all --quiet all -- cohort
	$(ONE_THREAD) $(BIN)/python benchmarks/solvers.py
	$(ONE_THREAD) $(BIN)/python benchmarks/cel_to_frma.py
	$(ONE_THREAD) $(BIN)/python benchmarks/series_matrix.py
	$(ONE_THREAD) $(BIN)/python benchmarks/answer_speed.py
	$(ONE_THREAD) $(BIN)/python benchmarks/network_speed.py
	$(BIN)/python benchmarks/workflow.py

planted: install
	$(ONE_THREAD) $(firstword $(wildcard .venv-peers/bin/python) $(BIN)/python) \
		benchmarks/planted.py $(ARGS)

# The cohort that judges the genes. It is not bundled; docs/validation.md describes it.
SCANB ?= ../shared/data/cohorts/SCANB_GSE96058.tsv.gz

replication: install
	$(ONE_THREAD) $(BIN)/python benchmarks/replication.py $(SCANB) $(ARGS)

COHORTS ?= ../shared/data/cohorts

answer: install  # needs R with limma and metafor
	$(ONE_THREAD) $(BIN)/python benchmarks/answer.py $(COHORTS) $(ARGS)

traits: install  # needs R with limma
	$(ONE_THREAD) $(BIN)/python benchmarks/traits.py $(COHORTS) $(ARGS)

questions: install
	$(ONE_THREAD) $(BIN)/python benchmarks/questions.py $(COHORTS) $(ARGS)

proteins: install
	$(ONE_THREAD) $(BIN)/python benchmarks/proteins.py $(COHORTS) $(ARGS)

links: install
	$(ONE_THREAD) $(BIN)/python benchmarks/links.py $(ARGS)

COMPLEXES ?= ../shared/data/cohorts/ComplexPortal_2022.gmt

network-edges: install  # needs R with WGCNA
	$(BIN)/python benchmarks/network_edges.py $(SCANB) $(COMPLEXES) $(ARGS)

pins:  # needs uv; a test keeps envs/prodselect.yaml in step
	uv pip compile pyproject.toml --all-extras --universal --python-version 3.11 \
		--no-header --no-annotate --quiet --output-file envs/requirements.txt
