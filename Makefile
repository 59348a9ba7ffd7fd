PYTHON ?= python3
BIN := .venv/bin

define install
	@echo "Installing the libraries, which takes about a minute."
	IRREGULATOR_COMPILE_LATER=1 $(BIN)/python -m pip install -q -c constraints.txt -e $(1)
	@echo "Compiling the solver's hot loops. The first time, that takes a minute or two."
	$(BIN)/python -m irregulator.core.compiled.build
endef

.PHONY: demo test lint docs check-install check-platforms

demo: .venv/.solver
	$(BIN)/irregulator solve examples/karate.edges

test: .venv/.tools
	$(BIN)/python -m irregulator.core.compiled.build
	$(BIN)/pytest -q -n 2 -rs

lint: .venv/.tools
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: .venv/.tools
	$(BIN)/mkdocs build --strict

check-install: .venv/.tools
	bash .ci/check-install

check-platforms: .venv/.tools
	$(BIN)/python -m emulation

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.solver: pyproject.toml constraints.txt | $(BIN)/python
	$(call install,.)
	touch $@

.venv/.tools: pyproject.toml constraints.txt | $(BIN)/python
	$(call install,'.[dev]')
	touch $@ .venv/.solver
