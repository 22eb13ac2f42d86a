# Every target sets up what it needs in .venv, given Python 3.11 or later.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PYTEST_FLAGS ?= --numprocesses auto --maxprocesses 4 --dist loadfile --durations 10

.PHONY: demo test test-fast test-long test-firefox lint format pin benchmark benchmark-faults fault-trial seeded-trial soak check-install check-cluster setup

## demo: solve a capacity expansion on Ray, and check its proof
demo: $(VENV)/.base
	$(precompile)
	$(BIN)/arrowlp example capacity build/demo
	$(BIN)/arrowlp solve build/demo/capacity.mps --executor ray --workers 2 --output build/demo/plan.json
	$(BIN)/arrowlp verify build/demo/capacity.mps build/demo/plan.json

## setup: install the package and the tools that develop it
setup: $(VENV)/.dev

## test: run the tests; those on public problems need ARROWLP_TEST_DATA
test: setup
	$(precompile)
	$(BIN)/pytest $(PYTEST_FLAGS) -m "not long"

## test-fast: about a minute of them, with no Ray, service or browser
test-fast: setup
	$(precompile)
	$(BIN)/pytest $(PYTEST_FLAGS) -m "not long" --fast tests/core tests/workers \
		$(addprefix tests/master/,driver methods/newton methods/whole pools rounds)

## test-long: run the few tests that would take CI past a quarter of an hour
test-long: setup
	$(precompile)
	$(BIN)/pytest $(PYTEST_FLAGS) -m long

## test-firefox: the tests of the pages, in Debian's firefox-esr where the others use Chromium
test-firefox: setup
	$(precompile)
	ARROWLP_TEST_BROWSER=firefox $(BIN)/pytest $(PYTEST_FLAGS) tests/service/dashboard

## lint: check style, types and the layers' imports
lint: setup
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

## format: apply the style
format: setup
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format

## benchmark: time arrowlp beside HiGHS; ARGS=--help lists the choices
benchmark: setup
	$(BIN)/python -m benchmarks $(ARGS)

## benchmark-faults: kill workers and masters in 30 solves, and time a warm start; needs ARROWLP_TEST_DATA
benchmark-faults: setup
	$(BIN)/python -m benchmarks.faults $(ARGS)

## fault-trial: 200 seeded faults on a service, of every kind and under every method; ARGS="--runs 12" is short
fault-trial: setup
	$(precompile)
	$(BIN)/python -m benchmarks.fault_trial $(ARGS)

## seeded-trial: 20,000 seeded LPs of the hard kinds, with counts of wrong answers and stalls; ARGS=--help lists the choices
seeded-trial: setup
	$(precompile)
	$(BIN)/python -m benchmarks.seeded $(ARGS)

## soak: 5,000 small jobs through one service, whose memory, open files and processes must stay flat
soak: setup
	$(precompile)
	$(BIN)/python -m benchmarks.soak $(ARGS)

## check-install: install from a wheel and from a git URL outside the checkout, and solve on Ray with each
check-install: $(BIN)/uv
	UV=$(abspath $(BIN)/uv) bash .ci/check-install

## check-cluster: as root, solve on a head and two nodes in network namespaces; again with one killed, and one cut off
check-cluster: $(VENV)/.base
	$(BIN)/python -m deploy.check_cluster $(ARGS)

## pin: bring constraints.txt in line with pyproject.toml; ARGS=--upgrade takes the newest versions
pin: $(BIN)/uv
	$(BIN)/uv pip compile pyproject.toml --extra dev --universal --python-version 3.11 --quiet \
		--no-header --no-annotate --output-file constraints.txt $(ARGS)

# Once, where otherwise each process that needs them would compile our modules and kernels.
precompile = $(BIN)/python -m compileall -q arrowlp core master service workers \
	&& $(BIN)/python -m arrowlp_workers.compiling

# uv is quicker. pip is the fallback, because only pip knows a mirror that is set in its own configuration.
install = $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt -e '$(1)' \
	|| $(BIN)/python -m pip install --quiet -c constraints.txt -e '$(1)'

$(VENV)/.base: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install,.)
	@touch $@

$(VENV)/.dev: pyproject.toml constraints.txt | $(BIN)/uv
	$(call install,.[dev])
	@touch $@ $(VENV)/.base

$(BIN)/uv:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("arrowlp needs Python 3.11 or later: set PYTHON")'
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check uv
