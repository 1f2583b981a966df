PYTHON ?= python3
VENV ?= .venv
PACKAGES := $(wildcard analytical simulation waitline)
# A submission has the program alone, so it offers only the targets that work there.
CHECKOUT := $(wildcard tests)
MAKEFLAGS += --no-print-directory

.PHONY: all run clean test test-windows lint docs bench submission

all:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 9) and "Waitline needs Python 3.9 or newer.")' </dev/null
	@$(PYTHON) -m compileall -q *.py $(PACKAGES) </dev/null
	@echo 'make run         ask for n, lambda, mu and M, and print the report'
	@echo '                 (with options: make run SEED=7, make run ARGS="--trace")'
	@echo 'make clean       remove caches and build products'
ifneq ($(CHECKOUT),)
	@echo 'make test        run the tests, in an environment of their own'
	@echo 'make test-windows  run the prompts and the examples under wine'
	@echo 'make lint        run ruff and mypy'
	@echo 'make docs        rebuild the two PDFs'
	@echo 'make bench       measure speed and memory beside other simulators'
	@echo 'make submission  write NAME.zip to hand in: make submission NAME=lastname-f-p2'
	@echo '                 (with WHOLE=1 it has every command, in folders)'
endif

run:
	@$(PYTHON) main.py $(ARGS) $(if $(SEED),--seed=$(SEED))

clean:
	@find . -name '.?*' -prune -o -name __pycache__ -prune -exec rm -rf {} +
	@rm -rf build dist *.egg-info .pytest_cache .mypy_cache .ruff_cache .hypothesis

ifneq ($(CHECKOUT),)
$(VENV)/ready: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(VENV)/bin/python -m pip install --quiet --upgrade pip
	$(VENV)/bin/python -m pip install --quiet --no-compile --editable ".[dev]"
	@touch $@

test: $(VENV)/ready
	$(VENV)/bin/python -m pytest -q -n auto --maxprocesses 4

test-windows:
	@PYTHON=$(PYTHON) bash tools/windows.sh

lint: $(VENV)/ready
	$(VENV)/bin/python -m ruff check .
	$(VENV)/bin/python -m ruff format --check .
	$(VENV)/bin/python -m mypy

docs: $(VENV)/ready
	$(VENV)/bin/python -m tools.pdfs

bench: $(VENV)/ready
	$(VENV)/bin/python -m pip install --quiet --editable ".[bench]"
	$(VENV)/bin/python -m benchmarks speed scaling answers planning networks

submission:
	@$(PYTHON) -m tools.submission "$(if $(findstring command,$(origin NAME)),$(NAME))" \
	$(if $(filter-out 0,$(WHOLE)),--whole)
endif
